//! One rule from two: one after the other.
//!
//! Two steps in a row meet in an overlap of the first rule's right side with the second's left side. To undo the first
//! rule there gives all that the two steps need, and to apply the second gives all that they leave. Those are the two
//! sides of the concurrent rule.

use std::ops::ControlFlow;

use super::composition::{bare, common_kind, shift_all, unfit};
use super::quotients::{glues, keep_least};
use super::sameness::are_isomorphic;
use super::shift::Crossing;
use crate::approaches::{
    FinalComplements, NotApplied, PartialPushouts, Residuals, SesquiPushout, SinglePushout,
};
use crate::rewriting::without_limits;
use crate::traits::try_search;
use crate::{
    Budget, Category, Condition, Cospan, Error, Initial, MatchKind, Matching, Morphism, Overlaps,
    Pullbacks, Pushouts, Refusal, Rewriting, Rule, RuleName, Step, Stopped,
};

/// The concurrent rule: `first`, then `second`, where `overlap: R₀ → E ← L₁` says how the second match meets the first
/// comatch. The right leg of `first` must be in M.
///
/// Shifting the conditions can take exponential time.
///
/// # Errors
///
/// If the arguments do not fit together, or a construction fails.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let cut = cut.with_matching(MatchKind::Injective);
/// // The rule `cut` deletes an edge, and `path` has two.
/// // Cut an edge, and then another between the same nodes.
/// let overlap = Cospan { left: cut.left().clone(), right: graphs.identity(&edge) };
/// let twice = concurrent_rule(&graphs, &cut, &cut, &overlap)?;
/// assert!(graphs.isomorphism(twice.left().codomain(), &graph(2, &[[0, 1], [0, 1]])).is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn concurrent_rule<C: Rewriting + Pullbacks + Overlaps + Initial>(
    category: &C,
    first: &Rule<C::Morphism>,
    second: &Rule<C::Morphism>,
    overlap: &Cospan<C::Morphism>,
) -> Result<Rule<C::Morphism>, Error> {
    Cospan::check(&overlap.left, &overlap.right)?;
    common_kind(first, second)?;
    let undo = first.reversed(category)?;
    let meeting = Meeting {
        back: category.apply(&undo, &overlap.left).map_err(unfit)?,
        forth: (category.apply(&bare(second)?, &overlap.right)).map_err(unfit)?,
    };
    without_limits(|budget| meeting.rule(category, first, second, budget))
}

/// Two steps from one overlap: the first rule undone, and the second applied.
struct Meeting<M> {
    back: Step<M>,
    forth: Step<M>,
}

impl<M: Morphism> Meeting<M> {
    fn rule<C: Rewriting<Morphism = M> + Pullbacks + Overlaps + Initial>(
        &self,
        category: &C,
        first: &Rule<M>,
        second: &Rule<M>,
        budget: &Budget,
    ) -> Result<Rule<M>, Stopped> {
        let kind = first.matching();
        let [back, forth] = [self.back.track(), self.forth.track()];
        let kept = category.pullback(&back.left, &forth.left)?;
        let undo = Rule::new(category, back.left.clone(), back.right.clone())?.with_matching(kind);
        let between = shift_all(category, second, self.forth.matched())?;
        let span = Rule::cloning(
            category.compose(&kept.left, &back.right)?,
            category.compose(&kept.right, &forth.right)?,
        )?;
        Ok(span
            .with_matching(kind)
            .with_condition(shift_all(category, first, self.back.comatch())?)?
            .with_condition(Crossing { category, budget }.cross(&between, &undo)?)?)
    }

    /// Whether `special` only identifies more of the items that are there before and after both steps. Where matches
    /// need not be injective, the rule of `self` makes its steps too.
    fn covers<C: Rewriting<Morphism = M>>(
        &self,
        category: &C,
        special: &Self,
    ) -> Result<bool, Error> {
        let mut covers = Ok(false);
        let [general_match, special_match] = [self, special].map(|own| own.back.matched());
        let _ = category.for_each_extension(
            general_match,
            special_match,
            MatchKind::Any,
            &mut |rest| {
                if category.compose(self.forth.matched(), &rest).as_ref()
                    != Ok(special.forth.matched())
                {
                    return ControlFlow::Continue(());
                }
                covers = glues(category, &self.back.track().left, &rest)
                    .and_then(|back| Ok(back && glues(category, &self.forth.track().left, &rest)?));
                ControlFlow::Break(())
            },
        );
        covers
    }
}

/// An approach in which two steps in a row are one step of a concurrent rule. It unlocks [`compose`].
pub trait Concurrency: Residuals {
    /// Whether a step deletes what hangs on a deleted item. The theorem then holds only for injective matches.
    const DELETES_IN_CONTEXT: bool;
}

impl<C: Rewriting> Concurrency for C {
    const DELETES_IN_CONTEXT: bool = false;
}

impl<C: PartialPushouts + Pushouts + Matching> Concurrency for SinglePushout<'_, C> {
    const DELETES_IN_CONTEXT: bool = true;
}

impl<C: FinalComplements + Pushouts + Matching> Concurrency for SesquiPushout<'_, C> {
    const DELETES_IN_CONTEXT: bool = true;
}

/// A concurrent rule, and the overlap that it comes from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Concurrent<M> {
    /// The rule, with the conditions of both.
    pub rule: Rule<M>,
    /// `R₀ → E ← L₁`: how the second match meets the first comatch.
    pub overlap: Cospan<M>,
}

/// The concurrent rules of `first` and then `second`, each once up to isomorphism. One of them leads from `G` to `X`
/// exactly if `first` leads from `G` to some `H`, and `second` from there to `X`.
///
/// For the double pushout, `semantics` is the category. Where matches need not be injective, a rule is left out if it
/// only identifies kept items of another. There can be exponentially many.
///
/// # Errors
///
/// - [`Error::InRule`] if `first` merges or clones, or if `second` clones and the approach does not.
/// - [`Error::NeedsInjectiveMatches`] under an approach that deletes in context.
/// - [`Error::Opaque`] if a condition of `second` is a function.
/// - A limit, or a construction that fails.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// let add = graphs.initial_morphism(&graph(1, &[]));
/// let add = Rule::new(&graphs, graphs.identity(add.domain()), add)?;
/// let remove = add.reversed(&graphs)?;
///
/// // The node that is removed is another one, or the new one.
/// let both = compose(&graphs, &add, &remove, &Budget::default())?;
/// let mut needs: Vec<_> = both.iter().map(|own| own.rule.left().codomain().labels().len()).collect();
/// needs.sort();
/// assert_eq!(needs, [0, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compose<S>(
    semantics: &S,
    first: &Rule<S::Morphism>,
    second: &Rule<S::Morphism>,
    budget: &Budget,
) -> Result<Vec<Concurrent<S::Morphism>>, Stopped>
where
    S: Concurrency<Category: Rewriting + Pullbacks + Overlaps + Initial>,
{
    let category = semantics.category();
    let mut found: Vec<Concurrent<S::Morphism>> = Vec::new();
    for meeting in meetings(semantics, first, second, budget)? {
        budget.check()?;
        let rule = meeting.rule(category, first, second, budget)?;
        let never_applies = rule.conditions().iter().any(Condition::is_false);
        let is_known = |old: &Concurrent<_>| are_isomorphic(category, &old.rule, &rule);
        if !never_applies && !found.iter().any(is_known) {
            let overlap = Cospan {
                left: meeting.back.matched().clone(),
                right: meeting.forth.matched().clone(),
            };
            found.push(Concurrent { rule, overlap });
        }
    }
    Ok(found)
}

/// The overlaps in which `second` can follow `first`, whatever their conditions say.
fn meetings<S: Concurrency<Category: Rewriting + Overlaps>>(
    semantics: &S,
    first: &Rule<S::Morphism>,
    second: &Rule<S::Morphism>,
    budget: &Budget,
) -> Result<Vec<Meeting<S::Morphism>>, Stopped> {
    let category = semantics.category();
    let kind = common_kind(first, second)?;
    if S::DELETES_IN_CONTEXT && kind != MatchKind::Injective {
        return Err(Error::NeedsInjectiveMatches.into());
    }
    let blame = |rule| move |error: Error| error.in_rule(RuleName::Index(rule));
    if !category.is_in_m(first.left()) {
        return Err(blame(0)(Error::NotInM).into());
    }
    // In any approach a new item has nothing on it but what the rule makes. So the way back is a double pushout.
    let undo = first.reversed(category).map_err(blame(0))?;
    let second = bare(second)?;
    let demands = if S::DELETES_IN_CONTEXT {
        category.identity(second.left().codomain())
    } else if category.is_in_m(second.left()) {
        second.left().clone()
    } else {
        return Err(blame(1)(Error::NeedsSesquiPushout).into());
    };
    let mut found = Vec::new();
    let _ = try_search(
        |visit| Ok::<_, Stopped>(category.for_each_overlap(first.right(), &demands, kind, visit)),
        |overlap| {
            budget.check()?;
            let back = step(category, &undo, &overlap.left, budget)?;
            let forth = step(semantics, &second, &overlap.right, budget)?;
            match back.zip(forth).map(|(back, forth)| Meeting { back, forth }) {
                None => {}
                Some(meeting) if kind == MatchKind::Injective => found.push(meeting),
                Some(meeting) => keep_least(&mut found, meeting, |general, special| {
                    general.covers(category, special)
                })?,
            }
            Ok(ControlFlow::Continue(()))
        },
    )?;
    Ok(found)
}

/// The step at `matched`, unless it is refused there and in every context.
fn step<S: Residuals<Category: Pushouts>>(
    semantics: &S,
    rule: &Rule<S::Morphism>,
    matched: &S::Morphism,
    budget: &Budget,
) -> Result<Option<Step<S::Morphism>>, Stopped> {
    match semantics.step_at(rule, matched, budget) {
        Ok(step) => Ok(Some(step)),
        Err(NotApplied::Refused(Refusal::NotAMatch)) => {
            Err(unfit(Refusal::<Error>::NotAMatch).into())
        }
        // A pushout that the overlap lacks may exist in a larger object.
        Err(NotApplied::Refused(Refusal::Construction(error)))
            if !semantics.category().no_pushout_means_no_cocone() =>
        {
            Err(error.into())
        }
        Err(NotApplied::Refused(_)) => Ok(None),
        Err(NotApplied::Stopped(stopped)) => Err(stopped),
    }
}
