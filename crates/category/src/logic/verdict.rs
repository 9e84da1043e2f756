//! The answer to a formula.

use super::graph::Arc;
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

/// A path from the start state, which may end in a loop. It shows why a formula is false, or why a path exists.
///
/// For LTL it breaks the formula, however it goes on if it has no loop. For CTL it shows as much as one path can, which
/// is nothing if the formula says that a path exists.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counterexample {
    steps: Vec<Transition>,
    matches: Vec<usize>,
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

    /// Where [each match is fair](super::Checker::with_fair_matches), which of the [tracked steps](crate::explore::System::tracked_steps)
    /// of its source each transition is. Otherwise there are none, and any match will do.
    pub fn matches(&self) -> &[usize] {
        &self.matches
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
        let explored = &structure.explored;
        for step in steps.into_iter().map(|step| structure.original_step(step)) {
            let transition = explored.transitions[step];
            self.steps.push(transition);
            if explored.tracks.is_some() {
                let first = explored
                    .transitions
                    .partition_point(|own| own.source < transition.source);
                self.matches.push(step - first);
            }
        }
    }

    pub(super) fn close(&mut self, structure: &Structure<'_>, [stem, cycle]: &[Vec<Arc<'_>>; 2]) {
        self.extend(structure, stem.iter().filter_map(|arc| arc.step));
        self.loop_start = Some(self.steps.len());
        self.extend(structure, cycle.iter().filter_map(|arc| arc.step));
    }
}
