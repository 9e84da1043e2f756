//! What exploration needs to know about a system.

use std::convert::Infallible;
use std::ops::ControlFlow;

use crate::program::Ending;
use crate::rewriting::ExistingSteps as _;
use crate::{Canonical, Limit, Rewriting, Rule};

/// The label of a transition by which a program takes steps back.
pub const UNDO: u32 = u32::MAX;

/// Receives a transition: its label, and the key and the data of its target. It may break the enumeration off.
pub type Emit<'a, S> = &'a mut dyn FnMut(u32, &[u8], S) -> ControlFlow<()>;

/// Like [`Emit`], and also receives how many equal transitions this one stands for.
pub type EmitCounted<'a, S> = &'a mut dyn FnMut(u32, &[u8], S, u64) -> ControlFlow<()>;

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

/// How the expansion of a state ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expansion {
    /// All transitions were emitted, unless the receiver broke off. A state with no transition
    /// and no ending succeeds.
    Complete(Endings),
    /// Transitions may be missing.
    Stopped(Limit),
}

/// A transition system whose states have canonical keys.
pub trait System: Sync {
    /// What is stored with each state beside its key. Use `()` if the key says everything.
    type State: Send + Sync;
    /// Working memory for one thread.
    type Scratch: Default + Send;
    /// Why a state could not be expanded.
    type Error: Send;

    /// The key and the data of the start state.
    fn start(&self) -> (Vec<u8>, Self::State);

    /// Emits every transition out of a state, in an order that depends on the state alone.
    fn successors(
        &self,
        key: &[u8],
        state: &Self::State,
        scratch: &mut Self::Scratch,
        emit: Emit<'_, Self::State>,
    ) -> Result<(), Self::Error>;

    /// What exploration calls. Override it if a state can be final although it has transitions, or
    /// if equal transitions can be counted without being made.
    fn expand(
        &self,
        key: &[u8],
        state: &Self::State,
        scratch: &mut Self::Scratch,
        emit: EmitCounted<'_, Self::State>,
    ) -> Result<Expansion, Self::Error> {
        self.successors(key, state, scratch, &mut |label, key, state| {
            emit(label, key, state, 1)
        })?;
        Ok(Expansion::Complete(Endings::default()))
    }

    /// The limit that `error` reports, if it reports one. Exploration then stops with what it has.
    fn limit_in(&self, _error: &Self::Error) -> Option<Limit> {
        None
    }

    /// The part of a final state's key that tells its result. Two final states that differ only in
    /// the rest count as one result for confluence.
    fn result_key<'k>(&self, key: &'k [u8]) -> &'k [u8] {
        key
    }

    /// Whether the search should stop at this state.
    fn is_goal(
        &self,
        _key: &[u8],
        _state: &Self::State,
        _scratch: &mut Self::Scratch,
    ) -> Result<bool, Self::Error> {
        Ok(false)
    }
}

/// Rules applied freely to a start object by the textbook construction. A label is the index of a rule.
#[derive(Debug)]
pub struct RuleSystem<'a, C: Rewriting> {
    category: &'a C,
    rules: &'a [Rule<C::Morphism>],
    start: C::Object,
}

impl<'a, C: Rewriting> RuleSystem<'a, C> {
    /// The system of everything that `rules` derive from `start`.
    pub fn new(category: &'a C, rules: &'a [Rule<C::Morphism>], start: C::Object) -> Self {
        Self {
            category,
            rules,
            start,
        }
    }
}

impl<C> System for RuleSystem<'_, C>
where
    C: Rewriting + Canonical + Sync,
    C::Object: Send + Sync,
    C::Morphism: Sync,
{
    type State = C::Object;
    type Scratch = ();
    type Error = Infallible;

    fn start(&self) -> (Vec<u8>, C::Object) {
        (self.category.canonical_key(&self.start), self.start.clone())
    }

    /// Panics where [`Rewriting::steps`] does. Exploration stops with a limit instead.
    fn successors(
        &self,
        _: &[u8],
        host: &C::Object,
        (): &mut (),
        emit: Emit<'_, C::Object>,
    ) -> Result<(), Infallible> {
        let emitted = self.emit_all(host, emit);
        assert!(
            emitted.is_ok(),
            "a construction failed, which `try_steps` reports"
        );
        Ok(())
    }

    fn expand(
        &self,
        _: &[u8],
        host: &C::Object,
        (): &mut (),
        emit: EmitCounted<'_, C::Object>,
    ) -> Result<Expansion, Infallible> {
        Ok(
            match self.emit_all(host, &mut |label, key, state| emit(label, key, state, 1)) {
                Ok(()) => Expansion::Complete(Endings::default()),
                Err(limit) => Expansion::Stopped(limit),
            },
        )
    }
}

impl<C: Rewriting + Canonical> RuleSystem<'_, C> {
    fn emit_all(&self, host: &C::Object, emit: Emit<'_, C::Object>) -> Result<(), Limit> {
        for (label, rule) in (0..).zip(self.rules) {
            let flow = self
                .category
                .for_each_existing_step(rule, host, &mut |step| {
                    let key = self.category.canonical_key(step.result());
                    emit(label, &key, step.result().clone())
                })?;
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }
}
