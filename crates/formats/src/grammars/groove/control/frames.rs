//! The frames of a program, which are locations with their call stacks, and all that a state tries at each.
//!
//! Calls are unfolded, so a frame knows its stack, down to the last call of a recursive procedure. Such a call is a
//! *site*. The sites below a frame, and the variables that wait there, are part of the graph.

use std::collections::BTreeMap;

use super::automaton::Variables;
use super::calls::{Content, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Standing {
    Steady,
    /// Inside an atomic block.
    Transient,
    /// Inside a recipe.
    Inner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FrameId(pub(super) usize);

/// The end of a recursive procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Exit {
    pub(super) procedure: usize,
    pub(super) base: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Frame(FrameId),
    /// Wherever the topmost site returns to.
    Exit(Exit),
}

/// Where a node or a value is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Slot {
    pub(super) variable: Variable,
    /// If it is on its way to a site, which of the step's sites that is.
    pub(super) site: Option<usize>,
}

/// What becomes of the variables. Those that it does not name stay.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Change {
    pub(super) dropped: Variables,
    pub(super) assigned: BTreeMap<Slot, Content>,
}

/// A rule with what it does to the variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Application {
    pub(super) action: usize,
    /// For each parameter.
    pub(super) inputs: Vec<Option<Content>>,
    pub(super) change: Change,
}

pub(super) struct Step {
    pub(super) application: Application,
    /// The sites that it enters, the outermost first.
    pub(super) sites: Vec<usize>,
    pub(super) target: Target,
    /// Whether its target may lie in more transactions than its source, or the grammar has the policy `remove`.
    pub(super) may_rise: bool,
    /// Whether it starts a recipe from outside of all others.
    pub(super) is_launch: bool,
    /// Whether its matches give its recipe different outputs.
    pub(super) is_counted: bool,
}

pub(super) struct Site {
    pub(super) exit: Exit,
    /// How many transactions it adds.
    pub(super) level: usize,
    pub(super) saved: Variables,
    /// What the return does, and where it leads.
    pub(super) change: Change,
    pub(super) target: Target,
}

/// What a state tries from some frame on.
pub(super) struct Cascade {
    pub(super) standing: Standing,
    /// How many transactions are under way, above the last site.
    pub(super) level: usize,
    /// The conditions and constraints, if they can be tried here.
    pub(super) properties: Vec<Step>,
    pub(super) offer: Offer,
}

pub(super) enum Offer {
    Stuck,
    /// The main program has ended.
    Done,
    Return(Exit),
    Trial {
        steps: Vec<Step>,
        /// What is tried if one of them applies, and what instead if none does and that matters.
        besides: Box<Cascade>,
        instead: Option<Box<Cascade>>,
    },
}

impl Cascade {
    /// Itself, and all that may be tried after it.
    pub(super) fn parts(&self) -> Vec<&Self> {
        let mut all = vec![self];
        if let Offer::Trial {
            besides, instead, ..
        } = &self.offer
        {
            all.extend(
                [besides]
                    .into_iter()
                    .chain(instead)
                    .flat_map(|own| own.parts()),
            );
        }
        all
    }

    pub(super) fn steps(&self) -> &[Step] {
        match &self.offer {
            Offer::Trial { steps, .. } => steps,
            Offer::Stuck | Offer::Done | Offer::Return(_) => &[],
        }
    }
}

/// The first frame is the start.
pub(super) struct Frames {
    pub(super) cascades: Vec<Cascade>,
    pub(super) sites: Vec<Site>,
    /// Whether each frame holds a variable.
    pub(super) has_variables: Vec<bool>,
}
