//! Exploring independent transitions in one order only.
//!
//! Some transitions of a state form a *stubborn set* if no run that avoids them can tell whether one of them was taken
//! first. It is then enough to follow those, and to put the others off. Every final state is still found.
//!
//! A search that always puts the same transition off would never see what lies behind it. That is the *ignoring problem*,
//! and it matters for goals and errors. So a set is taken only if one of its transitions makes [`Headway`].

use std::ops::ControlFlow;

use super::search::{Chosen, resume_choosing};
use super::{Options, StateSpace, System};
use crate::{Budget, Stopped, Visitor};

/// Whether to take a transition brings the search nearer to those that it puts off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Headway {
    /// It does: no run has infinitely many such transitions, or nothing is lost if the others are put off for ever.
    Certain,
    /// It does if its target is still to be expanded. Transitions of this kind alone must reach only finitely many states.
    IfOpen,
    /// It may not.
    Unknown,
}

/// A transition of a stubborn set.
#[derive(Clone, Debug)]
pub struct Successor<S> {
    /// Its label.
    pub label: u32,
    /// The key of its target.
    pub key: Vec<u8>,
    /// The data of its target.
    pub state: S,
    /// What taking it does for the transitions outside the set.
    pub headway: Headway,
}

/// A system that knows which of its transitions are independent. [`explore_reduced`] has an example.
pub trait Reducible: System {
    /// Shows `visit` stubborn sets of a state, the best first, in an order that depends on the state alone. If it takes
    /// none, all [successors](System::successors) are followed.
    ///
    /// No run may end in a state that has such a set. Let `t` be in the set, and let `w` be a run that avoids the set. Then:
    ///
    /// - `t` is possible after `w`, and `t` followed by `w` leads to the same state. No run can end after `w`.
    /// - If `w` leads to a goal or an error, then so does `t` followed by `w`.
    ///
    /// # Errors
    ///
    /// As for [`successors`](System::successors).
    fn for_each_stubborn_set(
        &self,
        key: &[u8],
        state: &Self::State,
        scratch: &mut Self::Scratch,
        budget: &Budget,
        visit: Visitor<'_, Vec<Successor<Self::State>>>,
    ) -> Result<(), Stopped<Self::Error>>;
}

/// The first stubborn set of the state `source` that makes headway.
fn choose<Y: Reducible>(
    system: &Y,
    space: &StateSpace<Y::State>,
    source: usize,
    scratch: &mut Y::Scratch,
    budget: &Budget,
) -> Chosen<Y> {
    // States are expanded by their numbers, and an unknown one will get a higher number. So the answer does not depend
    // on how far other threads have got, and no cycle consists of open transitions alone.
    let makes_headway = |next: &Successor<Y::State>| match next.headway {
        Headway::Certain => true,
        Headway::IfOpen => space.find(&next.key).is_none_or(|target| target > source),
        Headway::Unknown => false,
    };
    let mut chosen = None;
    let mut visit = |set: Vec<Successor<Y::State>>| {
        if !set.iter().any(makes_headway) {
            return ControlFlow::Continue(());
        }
        chosen = Some(set);
        ControlFlow::Break(())
    };
    let state = &space.states()[source];
    system.for_each_stubborn_set(space.key(source), state, scratch, budget, &mut visit)?;
    Ok(chosen)
}

/// Like [`explore`](super::explore), but takes independent transitions in one order only.
///
/// It finds the same final states. If the whole space has a goal or an error, it stops at one, though not always at the
/// nearest. Its transitions are only some of the system's, so they tell nothing about formulas or confluence.
///
/// # Errors
///
/// Those of the system.
///
/// # Examples
///
/// ```
/// use dpo_category::explore::*;
/// use dpo_category::{Budget, Stopped, Visitor};
///
/// /// Ten lamps, each of which can be switched on.
/// struct Lamps;
///
/// fn successors(key: &[u8]) -> impl Iterator<Item = Vec<u8>> {
///     (0..10).filter(|&lamp| key[lamp] == 0).map(|lamp| [&key[..lamp], &[1], &key[lamp + 1..]].concat())
/// }
/// # impl System for Lamps {
/// #     type State = ();
/// #     type Scratch = ();
/// #     type Error = std::convert::Infallible;
/// #     fn start(&self) -> (Vec<u8>, ()) { (vec![0; 10], ()) }
/// #     fn successors(&self, key: &[u8], _: &(), _: &mut (), _: &Budget, emit: Emit<'_, ()>) -> Result<Endings, Stopped<Self::Error>> {
/// #         _ = successors(key).try_for_each(|next| emit(0, &next, (), 1));
/// #         Ok(Endings::default())
/// #     }
/// # }
///
/// impl Reducible for Lamps {
///     fn for_each_stubborn_set(&self, key: &[u8], _: &(), _: &mut (), _: &Budget, visit: Visitor<'_, Vec<Successor<()>>>)
///         -> Result<(), Stopped<Self::Error>>
///     {
///         let alone = |key| vec![Successor { label: 0, key, state: (), headway: Headway::Certain }];
///         _ = successors(key).map(alone).try_for_each(visit);
///         Ok(())
///     }
/// }
///
/// let Ok(whole) = explore(&Lamps, &Options::default());
/// let Ok(reduced) = explore_reduced(&Lamps, &Options::default());
/// assert_eq!((whole.states().len(), reduced.states().len(), reduced.finals().len()), (1024, 11, 1));
/// ```
pub fn explore_reduced<Y: Reducible>(
    system: &Y,
    options: &Options,
) -> Result<StateSpace<Y::State>, Y::Error> {
    let start = StateSpace::start(system, options);
    resume_reduced(system, start, options, &mut |_| ControlFlow::Continue(()))
}

/// Goes on with [`explore_reduced`], as [`resume`](super::resume) does with an ordinary exploration.
///
/// # Errors
///
/// Those of the system.
pub fn resume_reduced<Y: Reducible>(
    system: &Y,
    mut space: StateSpace<Y::State>,
    options: &Options,
    observer: &mut dyn FnMut(&StateSpace<Y::State>) -> ControlFlow<()>,
) -> Result<StateSpace<Y::State>, Y::Error> {
    space.reduced.get_or_insert(0);
    resume_choosing(system, Some(choose), space, options, observer)
}
