//! What each of the programs that are written for a frame is for.

use dpo_hypergraph::{Name, Program};

use super::commands::{any, either};
use super::frames::{FrameId, Standing, Target};

/// What a program is to do with the things that a state tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Goal {
    /// Make a transition and go on from its target, or end.
    Show,
    /// Make the steps of a transition to this frame.
    Offer(FrameId),
    /// End the main program without a step.
    Finish,
    /// Leave all recipes without a step.
    Leave,
    /// Come without a step to constraints that remove the state.
    Removal,
    /// Go on to the first state outside of all recipes, which must have this frame.
    End(FrameId),
    /// Go on until no transaction is under way.
    Steady,
}

/// How a program comes to its target.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Arrival {
    /// By a step, so that the state is new.
    Step,
    /// Without one, in a state that has yet to try its properties, or has done so.
    Unchecked,
    Checked,
}

/// What a program is for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Task {
    pub(super) target: Target,
    pub(super) arrival: Arrival,
    pub(super) goal: Goal,
}

impl Goal {
    /// The choice that suits it. All goals but the first are pursued inside transactions.
    pub(super) fn choice(self, parts: impl IntoIterator<Item = Program>) -> Program {
        if self == Self::Show {
            any(parts)
        } else {
            either(parts)
        }
    }
}

impl Task {
    /// But for `main`, it has a blank, which the name of a rule of GROOVE cannot.
    pub(super) fn name(self) -> Name {
        let place = match self.target {
            Target::Frame(FrameId(0)) if self.goal == Goal::Show => return "main".into(),
            Target::Frame(FrameId(frame)) => format!("location {frame}"),
            Target::Exit(exit) => {
                let base = match exit.base {
                    Standing::Steady => "",
                    Standing::Transient => " in a block",
                    Standing::Inner => " in a recipe",
                };
                format!("end of procedure {}{base}", exit.procedure)
            }
        };
        let arrival = match self.arrival {
            Arrival::Step => "",
            Arrival::Unchecked => ", unchecked",
            Arrival::Checked => ", checked",
        };
        let goal = match self.goal {
            Goal::Show => String::new(),
            Goal::Offer(FrameId(end)) => format!(": a transition to {end}"),
            Goal::Finish => ": finish".into(),
            Goal::Leave => ": leave".into(),
            Goal::Removal => ": be removed".into(),
            Goal::End(FrameId(end)) => format!(": on to {end}"),
            Goal::Steady => ": complete".into(),
        };
        format!("{place}{arrival}{goal}").into()
    }
}
