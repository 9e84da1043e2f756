//! Subsorts and abstract sorts.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::{GraphError, Name, NodeFault, Signature, Use};

/// The order on sorts. Sorts that it connects form a family, whose nodes the engine keeps together.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Subsorts {
    /// Pairs of a sort and a sort above it, as declared.
    declared: BTreeSet<(Name, Name)>,
    /// For each sort that has some, all sorts above it.
    above: BTreeMap<Name, BTreeSet<Name>>,
    /// For each sort in a declared pair, the first name of its family.
    families: BTreeMap<Name, Name>,
    abstract_sorts: BTreeSet<Name>,
}

impl Subsorts {
    pub(crate) fn is_flat(&self) -> bool {
        self.declared.is_empty() && self.abstract_sorts.is_empty()
    }

    /// Whether each node of the sort `lower` is one of the sort `upper`.
    pub(crate) fn is_within(&self, lower: &Name, upper: &Name) -> bool {
        lower == upper
            || self
                .above
                .get(lower)
                .is_some_and(|above| above.contains(upper))
    }

    pub(crate) fn family<'a>(&'a self, sort: &'a Name) -> &'a Name {
        self.families.get(sort).unwrap_or(sort)
    }

    pub(crate) fn is_abstract(&self, sort: &Name) -> bool {
        self.abstract_sorts.contains(sort)
    }

    /// Whether every node of the family of `sort` is one of that sort.
    pub(crate) fn is_top(&self, sort: &Name) -> bool {
        let family = self.family(sort);
        self.families
            .iter()
            .all(|(other, own)| own != family || self.is_within(other, sort))
    }

    /// The sort of two merged nodes: the more special one, if one is.
    pub(crate) fn merged<'a>(&self, one: &'a Name, other: &'a Name) -> Option<&'a Name> {
        if self.is_within(one, other) {
            Some(one)
        } else {
            self.is_within(other, one).then_some(other)
        }
    }

    /// The sorts in the family of `sort` that a node can have.
    fn concrete_relatives<'a>(&'a self, sort: &'a Name) -> impl Iterator<Item = &'a Name> {
        let family = self.family(sort);
        let members = self.families.iter().filter(move |(_, own)| *own == family);
        let alone = (!self.families.contains_key(sort)).then_some(sort);
        let all = members.map(|(member, _)| member).chain(alone);
        all.filter(|member| !self.is_abstract(member))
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
        let mut raised = self.above.get(&upper).cloned().unwrap_or_default();
        raised.insert(upper.clone());
        self.above.entry(lower.clone()).or_default();
        for (sort, above) in &mut self.above {
            if *sort == lower || above.contains(&lower) {
                above.extend(raised.iter().cloned());
            }
        }
        let joined = [&lower, &upper].map(|sort| {
            self.families
                .entry(sort.clone())
                .or_insert_with(|| sort.clone())
                .clone()
        });
        for family in self
            .families
            .values_mut()
            .filter(|family| joined.contains(family))
        {
            *family = (&joined[0]).min(&joined[1]).clone();
        }
        self.declared.insert((lower, upper));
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

    /// Declares a sort that a node can have only through a subsort.
    pub fn add_abstract(&mut self, sort: impl Into<Name>) {
        let sort = sort.into();
        self.add_sort(sort.clone());
        self.roles.subsorts.abstract_sorts.insert(sort);
    }

    /// The sorts that `sort` is declared to lie directly below.
    pub fn supersorts<'a>(&'a self, sort: &'a str) -> impl Iterator<Item = &'a Name> {
        let pairs = self.roles.subsorts.declared.iter();
        pairs
            .filter(move |(lower, _)| **lower == *sort)
            .map(|(_, upper)| upper)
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
        let mut all = self.roles.subsorts.above.iter();
        all.find(|(sort, above)| above.contains(*sort))
            .map(|(sort, _)| sort)
    }

    /// Whether a node of `sort` may stand where the declaration of `edge` has `wanted`.
    fn suits(&self, sort: &Name, wanted: &Name, edge: &Use<'_>) -> bool {
        self.is_subsort(sort, wanted) || (edge.is_matched && self.is_subsort(wanted, sort))
    }

    /// Gives each node without a sort the most general one that all its edges allow, and checks the edges.
    pub(super) fn infer_among_subsorts<'a>(
        &self,
        sorts: &mut [Name],
        edges: impl Iterator<Item = Use<'a>> + Clone,
    ) -> Result<(), GraphError> {
        let unstated = sorts.iter().positions(|sort| sort.is_empty());
        let mut open: BTreeMap<usize, Vec<&Name>> = unstated
            .map(|node| (node, self.sorts().collect()))
            .collect();
        let mut has_narrowed = true;
        while std::mem::take(&mut has_narrowed) {
            for (index, edge) in edges.clone().enumerate() {
                let allows = |node: usize, wanted: &Name| match open.get(&node) {
                    Some(possible) => possible.iter().any(|sort| self.is_subsort(sort, wanted)),
                    None => self.suits(&sorts[node], wanted, &edge),
                };
                let fitting = self.fitting(index, &edge, allows)?;
                for (place, node) in edge.nodes.iter().enumerate() {
                    if let Some(possible) = open.get_mut(node) {
                        let before = possible.len();
                        possible.retain(|sort| {
                            fitting
                                .iter()
                                .any(|known| self.is_subsort(sort, known.sort_at(place)))
                        });
                        has_narrowed |= possible.len() < before;
                    }
                }
            }
        }
        for (node, possible) in open {
            let top = possible
                .iter()
                .find(|top| possible.iter().all(|sort| self.is_subsort(sort, top)));
            let top = top.ok_or(GraphError::Node(node, NodeFault::NoSort))?;
            sorts[node] = (*top).clone();
        }
        for (index, edge) in edges.enumerate() {
            self.fitting(index, &edge, |node, wanted| {
                self.suits(&sorts[node], wanted, &edge)
            })?;
        }
        Ok(())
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
