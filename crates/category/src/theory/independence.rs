//! Independence of steps, and the local Church-Rosser theorem.

use crate::rewriting::{NotApplied, Residual, Residuals, Semantics};
use crate::{
    Budget, Category, Cospan, Derivation, Error, Limit, Matching, Morphism, Pullbacks, Refusal,
    Rewriting, Rule, Step, Stopped,
};

/// Why two steps are not independent. Steps are numbered 0 and 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Dependence<V> {
    /// The step with this number deletes an item that the other one uses.
    #[error("step {0} deletes an item that the other step uses")]
    Deletes(usize),
    /// The step with this number copies an item that the other one uses.
    #[error("step {0} copies an item that the other step uses")]
    Copies(usize),
    /// Step 0 makes an item that step 1 uses.
    #[error("step 0 produces an item that step 1 uses")]
    Produces,
    /// The step with this number is refused when the order is changed.
    #[error("in the other order step {0} is refused: {1}")]
    Refused(usize, Refusal<V>),
    /// The steps do not fit together, or a construction failed.
    #[error(transparent)]
    Construction(#[from] Error),
    /// A step in the other order is too large to make.
    #[error(transparent)]
    Limit(Limit),
}

type Applied<'a, M> = (&'a Rule<M>, &'a Step<M>);
type Independent<S, T> = Result<T, Dependence<<S as Semantics>::Violation>>;

/// The match `other` after `step`, which has this number.
fn survivor<S: Residuals>(
    semantics: &S,
    number: usize,
    step: &Step<S::Morphism>,
    other: &S::Morphism,
) -> Independent<S, S::Morphism> {
    match semantics.residual(step, other)? {
        Residual::Kept(matched) => Ok(matched),
        Residual::Deleted => Err(Dependence::Deletes(number)),
        Residual::Copied => Err(Dependence::Copies(number)),
    }
}

/// The step with this number, made at the match that it has in the other order.
fn redo<S: Residuals>(
    semantics: &S,
    number: usize,
    rule: &Rule<S::Morphism>,
    matched: &S::Morphism,
) -> Independent<S, Step<S::Morphism>> {
    let step = semantics.step_at(rule, matched, &Budget::default());
    step.map_err(|why| match why {
        NotApplied::Refused(refusal) => Dependence::Refused(number, refusal),
        NotApplied::Stopped(Stopped::Failed(error)) => Dependence::Construction(error),
        NotApplied::Stopped(Stopped::Limit(limit)) => Dependence::Limit(limit),
    })
}

/// For `H₀ ⇐ G ⇒ H₁`: the second rule applied to `H₀`, and the first applied to `H₁`, at the same places.
///
/// It makes two steps. For the double pushout, `semantics` is the category.
///
/// # Errors
///
/// Why the steps are dependent.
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
/// let steps = graphs.try_steps(&cut, &path)?;
/// assert!(parallel_independence(&graphs, (&cut, &steps[0]), (&cut, &steps[1])).is_ok());
/// assert!(parallel_independence(&graphs, (&cut, &steps[0]), (&cut, &steps[0])).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn parallel_independence<S: Residuals>(
    semantics: &S,
    first: Applied<'_, S::Morphism>,
    second: Applied<'_, S::Morphism>,
) -> Independent<S, [Step<S::Morphism>; 2]> {
    Cospan::check(first.1.matched(), second.1.matched())?;
    let second_match = survivor(semantics, 0, first.1, second.1.matched())?;
    let first_match = survivor(semantics, 1, second.1, first.1.matched())?;
    Ok([
        redo(semantics, 1, second.0, &second_match)?,
        redo(semantics, 0, first.0, &first_match)?,
    ])
}

/// For `G ⇒ H ⇒ X`: the same two steps in the other order.
///
/// It makes two steps. For the double pushout, `semantics` is the category.
///
/// # Errors
///
/// Why the steps are dependent.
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
/// let first = graphs.try_steps(&cut, &path)?.remove(0);
/// let second = graphs.try_steps(&cut, first.result())?.remove(0);
/// let [_, last] = sequential_independence(&graphs, (&cut, &first), (&cut, &second))?;
/// assert_eq!(last.result(), second.result());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sequential_independence<S: Residuals>(
    semantics: &S,
    first: Applied<'_, S::Morphism>,
    second: Applied<'_, S::Morphism>,
) -> Independent<S, [Step<S::Morphism>; 2]> {
    let category = semantics.category();
    Cospan::check(first.1.comatch(), second.1.matched())?;
    let track = first.1.track();
    // The right leg may identify items, so the second match may have several origins.
    let mut origins = category.morphisms(
        second.1.matched().domain(),
        track.apex(),
        second.0.matching(),
    );
    origins
        .retain(|origin| category.compose(origin, &track.right).as_ref() == Ok(second.1.matched()));
    let mut outcome = Err(Dependence::Produces);
    for origin in origins {
        let matched = category.compose(&origin, &track.left)?;
        outcome = redo(semantics, 1, second.0, &matched).and_then(|early| {
            let [_, late] = parallel_independence(semantics, first, (second.0, &early))?;
            Ok([early, late])
        });
        // Another origin must not turn a failure into a dependence.
        if let Ok(_) | Err(Dependence::Construction(_) | Dependence::Limit(_)) = outcome {
            break;
        }
    }
    outcome
}

/// Two ways from `G` to the same result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diamond<M: Morphism> {
    /// Rule 0, then rule 1.
    pub left: Derivation<M>,
    /// Rule 1, then rule 0.
    pub right: Derivation<M>,
    /// From the left result to the right one, commuting with the two tracks.
    pub isomorphism: M,
}

/// Closes two parallel independent double-pushout steps to a diamond (Plump 1993, Theorem 3.8).
///
/// It makes two steps, and searches for one isomorphism.
///
/// # Errors
///
/// Why the steps are dependent.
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
/// let steps = graphs.try_steps(&cut, &path)?;
/// let diamond = church_rosser(&graphs, (&cut, &steps[0]), (&cut, &steps[1]))?;
/// assert_eq!(diamond.left.result(), &graph(3, &[]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn church_rosser<C: Rewriting + Pullbacks>(
    category: &C,
    first: Applied<'_, C::Morphism>,
    second: Applied<'_, C::Morphism>,
) -> Independent<C, Diamond<C::Morphism>> {
    let [second_late, first_late] = parallel_independence(category, first, second)?;
    let mut left = Derivation::new(first.1.host().clone());
    let mut right = left.clone();
    left.push(0, first.1.clone())?;
    left.push(1, second_late)?;
    right.push(1, second.1.clone())?;
    right.push(0, first_late)?;
    let left_track = left.track(category)?;
    let right_track = right.track(category)?;
    let survivors = category
        .lift(&left_track.left, &right_track.left)
        .ok_or(Error::NoMediator)?;
    let tracked = category.compose(&survivors, &right_track.right)?;
    let isomorphism = category
        .isomorphism_under(&left_track.right, &tracked)
        .ok_or(Error::NoMediator)?;
    Ok(Diamond {
        left,
        right,
        isomorphism,
    })
}
