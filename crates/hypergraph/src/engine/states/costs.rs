//! What a state costs.

use std::cmp::Ordering;

use dpo_category::Stopped;
use itertools::Itertools;

use super::{Scratch, States};
use crate::{Fold, Name, Value, ValueError, ValueFault};

/// An integer or a real, in the order of their sizes.
#[derive(Clone, Debug)]
pub struct Cost(Value);

impl Cost {
    /// The number.
    pub fn value(&self) -> &Value {
        &self.0
    }

    /// The nearest real, and then the integer part, which tells large integers apart.
    fn rank(&self) -> (f64, i128) {
        let number = self.0.as_number().unwrap_or_default();
        (number, self.0.as_int().map_or(number as i128, i128::from))
    }
}

impl Ord for Cost {
    fn cmp(&self, other: &Self) -> Ordering {
        let [ours, theirs] = [self, other].map(Self::rank);
        ours.0.total_cmp(&theirs.0).then(ours.1.cmp(&theirs.1))
    }
}

impl PartialOrd for Cost {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cost {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cost {}

impl States {
    /// The function that gives the sum of the first values of a state's edges with this label. It fails if one of them is no
    /// number.
    ///
    /// ```
    /// use dpo_category::explore::{Options, Stop, cheapest_first};
    /// use dpo_hypergraph::engine::{Engine, Goal, Scratch};
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
    ///
    /// let go = |fare: i64| [Clause::Delete(vec![edge("home", [], [])]), Clause::Create(vec![edge("paid", [], []).with_value(fare)])];
    /// let away = [Clause::Forbid(vec![edge("home", [], [])], vec![])];
    /// let grammar = Grammar::builder().rule("taxi", go(9)).rule("bus", go(2)).condition("away", away).build()?;
    /// let (start, options) = (Hypergraph::from_items([edge("home", [], [])])?, Options::default());
    /// let states = Engine::new(&grammar).states(&start, Some(Goal::Satisfies(0)), &options.budget);
    /// let paid = states.costing("paid".into());
    /// let space = cheapest_first(&states, &paid, &options)?;
    /// let Stop::Found(goal) = space.stop() else { unreachable!() };
    /// assert_eq!(*paid(space.key(goal), &(), &mut Scratch::default()).unwrap().value(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn costing(
        &self,
        label: Name,
    ) -> impl Fn(&[u8], &(), &mut Scratch) -> Result<Cost, Stopped<ValueError>> + Sync + '_ {
        let vocabulary = &self.vocabulary;
        let kinds = vocabulary
            .kinds()
            .filter(|&kind| vocabulary[kind].label == label)
            .collect_vec();
        move |key, (), scratch| {
            self.check_types()?;
            self.load(key, scratch);
            let store = &scratch.rewriter.store;
            let first = |&edge| {
                let first = store
                    .edge_values(edge)
                    .first()
                    .filter(|value| value.as_number().is_some());
                first
                    .cloned()
                    .ok_or_else(|| ValueError::new(ValueFault::NoCost(label.clone())))
            };
            let parts = kinds
                .iter()
                .flat_map(|&kind| store.edges_of(kind))
                .map(first);
            let sum = Fold::Sum.apply(parts.try_collect()?);
            sum.map(Cost)
                .map_err(|cause| cause.in_rule(&Name::default()))
        }
    }

    /// The labels that a state can have.
    pub fn labels(&self) -> impl Iterator<Item = &Name> {
        self.vocabulary
            .kinds()
            .map(|kind| &self.vocabulary[kind].label)
    }
}
