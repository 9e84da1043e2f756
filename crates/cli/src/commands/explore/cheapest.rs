//! `dpo explore --minimize`.

use dpo_category::explore::{CostError, Options, StateSpace, Stop, cheapest_first};
use dpo_formats::reports::{Findings, Subject, rule_name};
use dpo_hypergraph::engine::Scratch;
use dpo_hypergraph::{Name, ReplayError};
use itertools::Itertools;

use crate::failure::{Failure, Outcome};

/// Explores by the sum of the edges with this label.
pub(super) fn explore(
    label: &str,
    subject: &Subject<'_>,
    options: &Options,
) -> Outcome<StateSpace<()>> {
    let (label, states) = (Name::from(label), subject.states);
    if !states.labels().contains(&label) {
        let hint = label.suggest(states.labels());
        return Err(Failure::input(format!(
            "--minimize: no graph or rule has the label `{label}`{hint}"
        )));
    }
    cheapest_first(states, &states.costing(label.clone()), options).map_err(|error| match error {
        CostError::Failed(error) => error.into(),
        CostError::Lowered(rule) => Failure::Program(format!(
            "a step of `{}` lowers the sum of `{label}`, so the first goal need not be the cheapest",
            rule_name(subject.model.grammar(), rule)
        )),
    })
}

/// Adds the cost of the goal, if one was found.
pub(super) fn add_cost(
    label: &str,
    subject: &Subject<'_>,
    space: &StateSpace<()>,
    findings: &mut Findings,
) -> Outcome {
    if let Stop::Found(goal) = space.stop() {
        let cost =
            subject.states.costing(label.into())(space.key(goal), &(), &mut Scratch::default());
        findings.add_cost(&cost.map_err(ReplayError::from)?);
    }
    Ok(())
}
