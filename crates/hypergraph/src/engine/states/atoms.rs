//! What formulas can say about one state.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use dpo_category::Stopped;
use dpo_category::program::split_position;
use indexmap::IndexSet;
use itertools::Itertools;

use super::net::Gauges;
use super::{Scratch, States};
use crate::engine::store::{EdgeSlot, KindId, NodeSlot, SortId, Store};
use crate::{Name, Operator, Signature, Value, ValueError, ValueFault};

/// A property of a state's graph, for [`dpo_category::logic`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Atom {
    /// The named condition with this index holds.
    Condition(usize),
    /// One of the rules with these indices has a match, whether or not the program allows it.
    Enabled(Vec<usize>),
    /// Two quantities compare so. With an operator that is no comparison it is false.
    Compare(Quantity, Operator, Quantity),
}

/// A number in an [`Atom`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// This number.
    Constant(i64),
    /// How many edges have one of these labels; a [counter](crate::Signature::add_counter) counts as its value.
    /// A name that is no label counts the nodes of that sort.
    Count(Vec<Name>),
}

/// What a name stands for, in the numbers of a vocabulary.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Countable {
    Edges(KindId),
    Counter(KindId),
    Nodes(SortId),
}

impl Countable {
    fn count(self, store: &Store, signature: &Signature) -> i128 {
        match self {
            Self::Edges(kind) => store.edges_of(kind).len() as i128,
            Self::Counter(kind) => {
                let content = |&edge: &EdgeSlot| {
                    store
                        .edge_values(edge)
                        .first()
                        .and_then(Value::as_int)
                        .unwrap_or(1)
                };
                store
                    .edges_of(kind)
                    .iter()
                    .map(content)
                    .map(i128::from)
                    .sum()
            }
            Self::Nodes(sort) => {
                let vocabulary = store.vocabulary();
                let is_below = |&&node: &&NodeSlot| {
                    signature.is_subsort(&vocabulary[store.sort(node)], &vocabulary[sort])
                };
                store
                    .nodes_of(vocabulary.family(sort))
                    .iter()
                    .filter(is_below)
                    .count() as i128
            }
        }
    }
}

/// A quantity, over the counts that are taken once in each state.
#[derive(Default)]
pub(super) struct Sum {
    pub(super) constant: i64,
    /// Indices into those counts.
    pub(super) terms: Vec<usize>,
}

impl Sum {
    /// Adds to `counted` what `quantity` needs.
    fn new(
        quantity: &Quantity,
        named: &HashMap<&Name, Vec<Countable>>,
        counted: &mut IndexSet<Countable>,
    ) -> Self {
        match quantity {
            Quantity::Constant(constant) => Self {
                constant: *constant,
                terms: Vec::new(),
            },
            Quantity::Count(names) => {
                let countables = names.iter().unique().filter_map(|name| named.get(name));
                Self {
                    constant: 0,
                    terms: countables
                        .flatten()
                        .map(|&own| counted.insert_full(own).0)
                        .collect(),
                }
            }
        }
    }

    fn value(&self, counts: &[i128]) -> i128 {
        self.terms.iter().map(|&term| counts[term]).sum::<i128>() + i128::from(self.constant)
    }
}

/// Whether two quantities that are in this order compare by `operator`.
pub(super) fn accepts(operator: Operator, order: Ordering) -> bool {
    match operator {
        Operator::Equal => order.is_eq(),
        Operator::NotEqual => order.is_ne(),
        Operator::Less => order.is_lt(),
        Operator::LessOrEqual => order.is_le(),
        Operator::Greater => order.is_gt(),
        Operator::GreaterOrEqual => order.is_ge(),
        _ => false,
    }
}

impl States {
    /// The labels and sorts that a state can have: the names that [`Quantity::Count`] can find.
    pub fn countable(&self) -> Vec<Name> {
        let vocabulary = &self.vocabulary;
        let labels = vocabulary.kinds().map(|kind| &vocabulary[kind].label);
        let sorts = vocabulary.sorts().map(|sort| &vocabulary[sort]);
        let signature = self.compiled.grammar.signature();
        let declared = signature
            .edges()
            .map(|(label, _)| label)
            .chain(signature.sorts());
        labels
            .chain(sorts)
            .chain(declared)
            .filter(|name| !name.is_empty())
            .unique()
            .cloned()
            .collect()
    }

    /// What each label and sort stands for. A label hides a sort of its name.
    fn countables(&self) -> HashMap<&Name, Vec<Countable>> {
        let vocabulary = &self.vocabulary;
        let counters: HashSet<_> = self.compiled.grammar.signature().counter_labels().collect();
        let edges = vocabulary.kinds().map(|kind| {
            let label = &vocabulary[kind].label;
            if counters.contains(label) {
                (label, Countable::Counter(kind))
            } else {
                (label, Countable::Edges(kind))
            }
        });
        let mut named = edges.into_group_map();
        for sort in vocabulary.sorts() {
            named
                .entry(&vocabulary[sort])
                .or_insert_with(|| vec![Countable::Nodes(sort)]);
        }
        named
    }

    /// The function that gives the values of `atoms` in a state.
    ///
    /// ```
    /// use dpo_category::explore::Options;
    /// use dpo_category::logic::{Checker, Formula, Temporal, Verdict};
    /// use dpo_hypergraph::engine::{Atom, Engine};
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, node};
    ///
    /// let grammar = Grammar::builder().rule("drop", [Clause::Delete(vec![node("x")])]).build()?;
    /// let engine = Engine::new(&grammar);
    /// let options = Options::default();
    /// let states = engine.states(&Hypergraph::from_items([node("a"), node("b")])?, None, &options.budget);
    /// let stuck = Formula::Not(Box::new(Formula::Atom(0)));
    /// let mut checker = Checker::new(vec![Formula::All(Box::new(Temporal::Eventually(stuck)))]);
    /// checker.explore(&states, &states.labelling(&[Atom::Enabled(vec![0])]), &options)?;
    /// assert_eq!(checker.verdicts(), [Verdict::Holds]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn labelling<'a>(
        &'a self,
        atoms: &'a [Atom],
    ) -> impl Fn(&[u8], &(), &mut Scratch) -> Result<Vec<bool>, Stopped<ValueError>> + Sync + 'a
    {
        let named = self.countables();
        let mut counted = IndexSet::new();
        let sums = |atom: &Atom| match atom {
            Atom::Compare(left, _, right) => {
                [left, right].map(|side| Sum::new(side, &named, &mut counted))
            }
            _ => Default::default(),
        };
        let sums = atoms.iter().map(sums).collect_vec();
        let gauges = |net| Gauges::new(net, &self.compiled.grammar, atoms, &sums, &counted);
        let gauges = self.net.as_ref().and_then(gauges).map(Arc::new);
        move |key, (), scratch| {
            self.check_types()?;
            if let Some(gauges) = &gauges
                && let Some(values) = scratch.readings.read(gauges, split_position(key).1)
            {
                return Ok(values);
            }
            self.load(key, scratch);
            let signature = self.compiled.grammar.signature();
            let counts = counted
                .iter()
                .map(|own| own.count(&scratch.rewriter.store, signature))
                .collect_vec();
            let mut enabled = vec![None; self.compiled.grammar.rules().len()];
            atoms
                .iter()
                .zip(&sums)
                .map(|(atom, sums)| self.holds(atom, sums, &counts, &mut enabled, scratch))
                .collect()
        }
    }

    fn is_enabled(&self, rule: usize, scratch: &mut Scratch) -> Result<bool, Stopped<ValueError>> {
        for variant in self.compiled.grammar.rules()[rule].general_variants() {
            if self.applies(self.compiled.compiled(variant), scratch)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `enabled` remembers which rules have a match in the loaded graph.
    fn holds(
        &self,
        atom: &Atom,
        [left, right]: &[Sum; 2],
        counts: &[i128],
        enabled: &mut [Option<bool>],
        scratch: &mut Scratch,
    ) -> Result<bool, Stopped<ValueError>> {
        match atom {
            Atom::Condition(index) => self.satisfies(*index, scratch),
            Atom::Enabled(rules) => {
                for &rule in rules {
                    let known = enabled
                        .get_mut(rule)
                        .ok_or_else(|| ValueError::new(ValueFault::NoSuchRule(rule)))?;
                    if known.is_none() {
                        *known = Some(self.is_enabled(rule, scratch)?);
                    }
                    if *known == Some(true) {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Atom::Compare(_, operator, _) => {
                let order = left.value(counts).cmp(&right.value(counts));
                Ok(accepts(*operator, order))
            }
        }
    }
}
