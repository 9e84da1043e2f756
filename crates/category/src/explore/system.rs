//! What exploration needs to know about a system.

use std::convert::Infallible;
use std::ops::ControlFlow;

use crate::{Canonical, Rewriting, Rule};

/// Receives a transition: its label, and the key and the data of its target. It may break the enumeration off.
pub type Emit<'a, S> = &'a mut dyn FnMut(u32, &[u8], S) -> ControlFlow<()>;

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

    fn successors(
        &self,
        _: &[u8],
        host: &C::Object,
        (): &mut (),
        emit: Emit<'_, C::Object>,
    ) -> Result<(), Infallible> {
        let _ = (0..).zip(self.rules).try_for_each(|(label, rule)| {
            self.category.for_each_step(rule, host, &mut |step| {
                emit(
                    label,
                    &self.category.canonical_key(step.result()),
                    step.result().clone(),
                )
            })
        });
        Ok(())
    }
}
