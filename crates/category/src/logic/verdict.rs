//! The answer to a formula.

use super::lasso::Arc;
use super::structure::Structure;
use crate::explore::Transition;

/// The answer for one formula, in the start state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is true.
    Holds,
    /// It is false.
    Fails(Counterexample),
    /// What was explored within the budget does not decide it.
    Unknown,
}

/// A path from the start state, which may end in a loop.
///
/// For LTL it breaks the formula, however it goes on if it has no loop. For CTL it shows as much as one path can, which
/// is nothing if the formula says that a path exists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counterexample {
    steps: Vec<Transition>,
    loop_start: Option<usize>,
}

/// A path without a loop.
impl From<Vec<Transition>> for Counterexample {
    fn from(steps: Vec<Transition>) -> Self {
        Self {
            steps,
            ..Self::default()
        }
    }
}

impl Counterexample {
    /// The transitions, those of the loop included.
    pub fn steps(&self) -> &[Transition] {
        &self.steps
    }

    /// The index of the first step that repeats for ever. It is the number of steps if the last state has no transition.
    pub fn loop_start(&self) -> Option<usize> {
        self.loop_start
    }

    pub(super) fn extend(
        &mut self,
        structure: &Structure<'_>,
        steps: impl IntoIterator<Item = usize>,
    ) {
        self.steps
            .extend(steps.into_iter().map(|step| structure.transitions[step]));
    }

    pub(super) fn close(&mut self, structure: &Structure<'_>, [stem, cycle]: &[Vec<Arc<'_>>; 2]) {
        self.extend(structure, stem.iter().filter_map(|arc| arc.step));
        self.loop_start = Some(self.steps.len());
        self.extend(structure, cycle.iter().filter_map(|arc| arc.step));
    }
}
