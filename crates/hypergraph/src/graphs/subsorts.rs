//! Subsorts and abstract sorts.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::sort_order::SortOrder;
use super::{GraphError, Name, NodeFault, Signature};

type Pairs = BTreeSet<(Name, Name)>;

/// The order on sorts. Sorts that it connects form a family, whose nodes the engine keeps together.
#[derive(Clone, Default)]
pub(crate) struct Subsorts {
    /// Pairs of a sort and a sort above it, as declared.
    declared: Pairs,
    /// The same pairs, turned round.
    downwards: Pairs,
    /// It is worked out at the first question after a declaration, and once for all clones.
    order: Arc<OnceLock<SortOrder>>,
    abstract_sorts: BTreeSet<Name>,
}

impl PartialEq for Subsorts {
    fn eq(&self, other: &Self) -> bool {
        self.declared == other.declared && self.abstract_sorts == other.abstract_sorts
    }
}

impl Eq for Subsorts {}

impl fmt::Debug for Subsorts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subsorts")
            .field("declared", &self.declared)
            .field("abstract_sorts", &self.abstract_sorts)
            .finish_non_exhaustive()
    }
}

/// The second sorts of the pairs that start with `first`.
fn seconds(pairs: &Pairs, first: Name) -> impl Iterator<Item = &Name> {
    let later = pairs.range((first.clone(), Name::default())..);
    later.map_while(move |(own, second)| (*own == first).then_some(second))
}

/// Follows `pairs` from `start`, and gives the end of each pair that it takes.
fn follow<'a>(pairs: &'a Pairs, start: &Name) -> impl Iterator<Item = &'a Name> + use<'a> {
    let mut seen = FxHashSet::default();
    let mut path = vec![seconds(pairs, start.clone())];
    std::iter::from_fn(move || {
        loop {
            let Some(next) = path.last_mut()?.next() else {
                path.pop();
                continue;
            };
            if seen.insert(next) {
                path.push(seconds(pairs, next.clone()));
            }
            return Some(next);
        }
    })
}

impl Subsorts {
    pub(super) fn order(&self) -> &SortOrder {
        self.order.get_or_init(|| SortOrder::new(&self.declared))
    }

    pub(crate) fn is_flat(&self) -> bool {
        self.declared.is_empty() && self.abstract_sorts.is_empty()
    }

    /// Whether each node of the sort `lower` is one of the sort `upper`.
    pub(crate) fn is_within(&self, lower: &Name, upper: &Name) -> bool {
        lower == upper || self.order().leads_up(lower, upper)
    }

    /// The first name in the family of `sort`.
    pub(crate) fn family<'a>(&'a self, sort: &'a Name) -> &'a Name {
        &self.order().family(sort)[0]
    }

    pub(crate) fn is_abstract(&self, sort: &Name) -> bool {
        self.abstract_sorts.contains(sort)
    }

    /// Whether every node of the family of `sort` is one of that sort.
    pub(crate) fn is_top(&self, sort: &Name) -> bool {
        let order = self.order();
        let is_above_all = |number| order.below(number).len() == order.family(sort).len();
        order.number(sort).is_none_or(is_above_all)
    }

    /// The sort of two merged nodes: the more special one, if one is.
    pub(crate) fn merged<'a>(&self, one: &'a Name, other: &'a Name) -> Option<&'a Name> {
        if self.is_within(one, other) {
            Some(one)
        } else {
            self.is_within(other, one).then_some(other)
        }
    }

    /// All sorts above `sort`. Some may come twice.
    pub(super) fn above<'a>(&'a self, sort: &Name) -> impl Iterator<Item = &'a Name> + use<'a> {
        follow(&self.declared, sort)
    }

    /// The sorts in the family of `sort` that a node can have.
    fn concrete_relatives<'a>(&'a self, sort: &'a Name) -> impl Iterator<Item = &'a Name> {
        let members = self.order().family(sort).iter();
        members.filter(|member| !self.is_abstract(member))
    }

    /// The most general sorts that a node can have if it counts as each of `sorts`, which are not none.
    pub(crate) fn greatest_below<'a>(&'a self, sorts: &[&'a Name]) -> Vec<&'a Name> {
        let is_below = |lower: &&Name| sorts.iter().all(|sort| self.is_within(lower, sort));
        if let Some(lowest) = sorts.iter().copied().find(is_below) {
            return vec![lowest];
        }
        let below = self
            .concrete_relatives(sorts[0])
            .filter(is_below)
            .collect_vec();
        let is_greatest = |own: &&Name| {
            below
                .iter()
                .all(|other| other == own || !self.is_within(own, other))
        };
        below.iter().copied().filter(is_greatest).collect()
    }

    /// Of the `wanted` sorts from `sort` upwards, the one that lies below all others, if there is one.
    pub(super) fn least_above<'a>(
        &'a self,
        sort: &'a Name,
        wanted: impl Fn(&Name) -> bool,
    ) -> Option<&'a Name> {
        if wanted(sort) {
            return Some(sort);
        }
        let relatives = self.concrete_relatives(sort);
        let above = relatives
            .filter(|upper| self.is_within(sort, upper) && wanted(upper))
            .collect_vec();
        above
            .iter()
            .copied()
            .find(|least| above.iter().all(|other| self.is_within(least, other)))
    }

    /// The most special sort above both, if there is one.
    pub(super) fn join<'a>(&'a self, one: &'a Name, other: &'a Name) -> Option<&'a Name> {
        if self.is_within(one, other) {
            return Some(other);
        }
        self.least_above(one, |upper| self.is_within(other, upper))
    }

    fn add(&mut self, lower: Name, upper: Name) {
        self.downwards.insert((upper.clone(), lower.clone()));
        self.declared.insert((lower, upper));
        self.order = Arc::default();
    }
}

impl Signature {
    /// Declares both sorts, and that a node of the first counts as one of the second: in the types of
    /// edges, and in patterns.
    ///
    /// ```
    /// use dpo_hypergraph::{EdgeType, Hypergraph, Signature, edge, node};
    ///
    /// let mut signature = Signature::default();
    /// signature.add_subsort("Dog", "Animal");
    /// signature.add_abstract("Animal");
    /// signature.add_edge("fed", EdgeType::new(["Animal"], []));
    /// let fed = |sort| Hypergraph::from_items([node("rex").of_sort(sort), edge("fed", ["rex"], [])]);
    /// assert!(fed("Dog")?.typed(&signature).is_ok());
    /// assert!(fed("Animal")?.typed(&signature).is_err());
    /// # Ok::<(), dpo_hypergraph::GraphError>(())
    /// ```
    pub fn add_subsort(&mut self, lower: impl Into<Name>, upper: impl Into<Name>) {
        let [lower, upper] = [lower.into(), upper.into()];
        self.add_sort(lower.clone());
        self.add_sort(upper.clone());
        self.roles.subsorts.add(lower, upper);
    }

    /// Whether a sort would lie below itself if `lower` were [declared](Self::add_subsort) below `upper`. Unlike
    /// [`is_subsort`](Self::is_subsort), this is quick between declarations.
    ///
    /// ```
    /// let mut signature = dpo_hypergraph::Signature::default();
    /// signature.add_subsort("Dog", "Animal");
    /// assert!(signature.would_be_circular(&"Animal".into(), &"Dog".into()));
    /// ```
    pub fn would_be_circular(&self, lower: &Name, upper: &Name) -> bool {
        let subsorts = &self.roles.subsorts;
        // Either search alone would tell. Side by side they end with the shorter one.
        let upwards = follow(&subsorts.declared, upper);
        let mut both = upwards.zip(follow(&subsorts.downwards, lower));
        lower == upper || both.any(|(above, below)| above == lower || below == upper)
    }

    /// Declares a sort that a node can have only through a subsort.
    pub fn add_abstract(&mut self, sort: impl Into<Name>) {
        let sort = sort.into();
        self.add_sort(sort.clone());
        self.roles.subsorts.abstract_sorts.insert(sort);
    }

    /// The sorts that `sort` is declared to lie directly below.
    pub fn supersorts<'a>(&'a self, sort: &'a str) -> impl Iterator<Item = &'a Name> {
        seconds(&self.roles.subsorts.declared, sort.into())
    }

    /// Whether each node of the sort `lower` is one of the sort `upper`.
    pub fn is_subsort(&self, lower: &Name, upper: &Name) -> bool {
        self.roles.subsorts.is_within(lower, upper)
    }

    /// Whether `sort` is abstract.
    pub fn is_abstract(&self, sort: &Name) -> bool {
        self.roles.subsorts.is_abstract(sort)
    }

    /// A sort that lies below itself, if there is one.
    pub(crate) fn circular_sort(&self) -> Option<&Name> {
        self.roles.subsorts.order().circular.as_ref()
    }

    /// Fails if a node would have an abstract sort.
    pub(crate) fn check_concrete(&self, node: usize, sort: &Name) -> Result<(), GraphError> {
        if self.is_abstract(sort) {
            return Err(GraphError::Node(
                node,
                NodeFault::AbstractSort(sort.clone()),
            ));
        }
        Ok(())
    }
}
