//! What exploration needs to know about a system.

use std::ops::ControlFlow;

use crate::ending::Ending;
use crate::{Budget, Stopped};

/// The label of a transition by which a program takes steps back.
pub const UNDO: u32 = u32::MAX;

/// Receives a transition: its label, the key and the data of its target, and how many equal transitions it stands for.
/// It may break the enumeration off.
pub type Emit<'a, S> = &'a mut dyn FnMut(u32, &[u8], S, u64) -> ControlFlow<()>;

/// The ways in which a program can end in a state. It may have transitions there all the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Endings {
    succeeds: bool,
    fails: bool,
    halts: bool,
}

impl Endings {
    /// Adds a way to end.
    pub fn add(&mut self, ending: Ending) {
        match ending {
            Ending::Success => self.succeeds = true,
            Ending::Failure => self.fails = true,
            Ending::Halt => self.halts = true,
        }
    }

    /// The same for a state that was expanded. With no transition and no ending, it succeeds.
    pub(crate) fn settled(mut self, has_transition: bool) -> Self {
        self.succeeds |= !has_transition && self == Self::default();
        self
    }

    pub(super) fn bits(self) -> u8 {
        u8::from(self.succeeds) | u8::from(self.fails) << 1 | u8::from(self.halts) << 2
    }

    pub(super) fn from_bits(bits: u8) -> Self {
        Self {
            succeeds: bits & 1 != 0,
            fails: bits & 2 != 0,
            halts: bits & 4 != 0,
        }
    }

    /// Whether it can end with the state's object as its result.
    pub fn succeeds(self) -> bool {
        self.succeeds
    }

    /// Whether it can succeed or fail. A state in which it can only halt is a deadlock, and not final.
    pub fn is_final(self) -> bool {
        self.succeeds || self.fails
    }

    /// Whether it can end in failure.
    pub fn fails(self) -> bool {
        self.fails
    }
}

/// The step at one match, with what becomes of the nodes. The key of a state numbers its nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TrackedStep {
    /// The label of its rule.
    pub label: u32,
    /// The images of that rule's nodes.
    pub matched: Vec<u32>,
    /// The key of its target.
    pub target: Vec<u8>,
    /// For each node of its source, its number in the target, unless it is deleted.
    pub track: Vec<Option<u32>>,
}

/// A transition system whose states have canonical keys.
///
/// ```
/// use dpo_category::explore::{Emit, Endings, Options, System, explore};
/// use dpo_category::{Budget, Stopped};
///
/// struct Countdown;
///
/// impl System for Countdown {
///     type State = ();
///     type Scratch = ();
///     type Error = std::convert::Infallible;
///
///     fn start(&self) -> (Vec<u8>, ()) {
///         (vec![9], ())
///     }
///
///     fn successors(&self, key: &[u8], _: &(), _: &mut (), _: &Budget, emit: Emit<'_, ()>)
///         -> Result<Endings, Stopped<Self::Error>>
///     {
///         if let Some(less) = key[0].checked_sub(1) {
///             _ = emit(0, &[less], (), 1);
///         }
///         Ok(Endings::default())
///     }
/// }
///
/// let Ok(space) = explore(&Countdown, &Options::default());
/// assert_eq!((space.states().len(), space.finals()), (10, &[9][..]));
/// ```
pub trait System: Sync {
    /// What is stored with each state beside its key. Use `()` if the key says everything.
    type State: Send + Sync;
    /// Working memory for one thread.
    type Scratch: Default + Send;
    /// Why a state could not be expanded.
    type Error: Send;

    /// The key and the data of the start state.
    fn start(&self) -> (Vec<u8>, Self::State);

    /// Emits every transition out of a state, in an order that depends on the state alone, and tells how a run can end
    /// there. A state with no transition and no ending succeeds. Long work should heed `budget`, that of the exploration.
    ///
    /// # Errors
    ///
    /// At a limit the exploration stops with what it has. A failure is its error.
    fn successors(
        &self,
        key: &[u8],
        state: &Self::State,
        scratch: &mut Self::Scratch,
        budget: &Budget,
        emit: Emit<'_, Self::State>,
    ) -> Result<Endings, Stopped<Self::Error>>;

    /// A step for each match in a state, with the targets that [`successors`](Self::successors) has; `None` if the system
    /// has no nodes to follow. [Fairness for each match](crate::logic::Checker::with_fair_matches) needs them.
    ///
    /// # Errors
    ///
    /// As for [`successors`](Self::successors).
    fn tracked_steps(
        &self,
        _key: &[u8],
        _state: &Self::State,
        _scratch: &mut Self::Scratch,
    ) -> Result<Option<Vec<TrackedStep>>, Stopped<Self::Error>> {
        Ok(None)
    }

    /// The part of a final state's key that tells its result. Two final states that differ only in
    /// the rest count as one result for confluence.
    fn result_key<'k>(&self, key: &'k [u8]) -> &'k [u8] {
        key
    }

    /// Today's key of a state that an earlier version of the system saved with `key`; `None` if keys of that form are
    /// still good. [`StateSpace::renew_keys`](super::StateSpace::renew_keys) asks for it.
    fn renewed_key(&self, _key: &[u8], _scratch: &mut Self::Scratch) -> Option<Vec<u8>> {
        None
    }

    /// Whether the search should stop at this state.
    ///
    /// # Errors
    ///
    /// As for [`successors`](Self::successors).
    fn is_goal(
        &self,
        _key: &[u8],
        _state: &Self::State,
        _scratch: &mut Self::Scratch,
    ) -> Result<bool, Stopped<Self::Error>> {
        Ok(false)
    }
}
