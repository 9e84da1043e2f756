//! Decreasing diagrams for linear systems, with each step labelled by its rule.

use itertools::Itertools;

use super::Subject;
use crate::sat::{Bit, Circuit, Number};
use crate::terms::proof::{Confluence, Join};

/// So many reducts of each side are searched for joins.
const REDUCTS: usize = 60;
/// So many of the shortest joins of a pair are offered to the solver.
const MOST_JOINS: usize = 16;

/// Whether `steps` are some below `own`, at most one at most `other`, and some below either.
fn is_decreasing(
    circuit: &mut Circuit,
    steps: &[usize],
    [own, other]: [&Number; 2],
    labels: &[Number],
) -> Bit {
    let mut in_prefix = circuit.yes;
    let mut in_suffix = circuit.yes;
    for label in steps.iter().map(|&rule| &labels[rule]) {
        let below_own = circuit.greater(own, label);
        let below_other = circuit.greater(other, label);
        let within_other = circuit.at_least(other, label);
        in_suffix = circuit.any_pair([
            (in_prefix, within_other),
            (in_suffix, below_own),
            (in_suffix, below_other),
        ]);
        in_prefix = circuit.and(in_prefix, below_own);
    }
    in_suffix
}

impl Subject<'_> {
    pub(super) fn rule_labelling(&self) -> Option<Confluence> {
        let (labels, joins) = self.is_linear().then(|| self.decreasing_joins())??;
        Some(Confluence::RuleLabelling(labels, joins))
    }

    /// A label for each rule, and a decreasing join for each critical pair.
    pub(super) fn decreasing_joins(&self) -> Option<(Vec<usize>, Vec<Join>)> {
        let mut circuit = Circuit::new(self.effort, self.budget);
        let labels = self
            .system
            .rules()
            .iter()
            .map(|_| circuit.number(self.system.rules().len().min(6)))
            .collect_vec();
        let mut options = Vec::new();
        for pair in &self.pairs {
            let [one, other] = pair
                .results
                .each_ref()
                .map(|side| self.reducts(side, REDUCTS));
            let [outer, inner] = pair.rules.map(|rule| &labels[rule]);
            let meetings = one
                .states
                .iter()
                .enumerate()
                .filter_map(|(here, state)| Some((here, other.find(state)?)));
            let joins = meetings
                .sorted_by_key(|(here, there)| here + there)
                .take(MOST_JOINS)
                .map(|(here, there)| {
                    let sides = [
                        is_decreasing(&mut circuit, &one.labels(here), [outer, inner], &labels),
                        is_decreasing(&mut circuit, &other.labels(there), [inner, outer], &labels),
                    ];
                    (circuit.all(sides), [one.path(here), other.path(there)])
                });
            let joins = Some(joins.collect_vec()).filter(|joins| !joins.is_empty())?;
            circuit.require(joins.iter().map(|join| join.0));
            options.push(joins);
        }
        circuit.solve().ok()?;
        let joins = options
            .into_iter()
            .filter_map(|joins| Some(joins.into_iter().find(|join| circuit.holds(join.0))?.1));
        Some((
            labels
                .iter()
                .map(|label| circuit.value(label) as usize)
                .collect(),
            joins.collect(),
        ))
    }
}
