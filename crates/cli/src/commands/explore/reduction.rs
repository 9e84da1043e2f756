//! `dpo explore --reduce`.

use std::ops::ControlFlow;

use dpo_category::explore::{Options, StateSpace, resume_reduced};
use dpo_formats::reports::printable;
use dpo_hypergraph::engine::States;

use super::Arguments;
use crate::failure::{Failure, Outcome};
use crate::session::Session;

/// Refuses the questions whose answers a reduction may change.
pub(super) fn check(arguments: &Arguments) -> Outcome {
    let reason = if !arguments.reduce {
        return Ok(());
    } else if arguments.logic.has_formulas() {
        "formulas or fairness: they can tell in which order independent steps are taken"
    } else if arguments.properties {
        "--properties: those are about all states, and it leaves some out"
    } else if arguments.hosts.is_some() {
        "--hosts: it must know which states are expanded, and each process knows only its own"
    } else {
        return Ok(());
    };
    Err(Failure::input(format!(
        "--reduce does not go with {reason}"
    )))
}

/// Explores, and tells what kept the reduction small.
pub(super) fn resume(
    states: &States,
    space: StateSpace<()>,
    options: &Options,
    observer: &mut dyn FnMut(&StateSpace<()>) -> ControlFlow<()>,
    session: &Session,
) -> Outcome<StateSpace<()>> {
    let reduced = states.reduced();
    for hindrance in reduced.hindrances() {
        session.note(format_args!(
            "note: --reduce: {}",
            printable(&hindrance.to_string())
        ));
    }
    let is_fresh = space.expanded() == 0;
    let space = resume_reduced(&reduced, space, options, observer)?;
    if is_fresh && space.reduced() == Some(0) {
        session.note("note: --reduce found no step that it could put off");
    }
    Ok(space)
}
