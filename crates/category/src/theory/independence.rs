//! Independence of steps, and the local Church-Rosser theorem.

use crate::{Cospan, Derivation, Error, Morphism, Pullbacks, Refusal, Rewriting, Rule, Step};

/// Why two steps are not independent. Steps are numbered 0 and 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Dependence<V> {
    /// The step with this number deletes an item that the other one uses.
    #[error("step {0} deletes an item that the other step uses")]
    Deletes(usize),
    /// Step 0 makes an item that step 1 uses.
    #[error("step 0 produces an item that step 1 uses")]
    Produces,
    /// The step with this number is refused when the order is changed.
    #[error("in the other order step {0} is refused: {1}")]
    Refused(usize, Refusal<V>),
    /// The steps do not fit together, or a construction failed.
    #[error(transparent)]
    Construction(#[from] Error),
}

type Applied<'a, M> = (&'a Rule<M>, &'a Step<M>);
type Independent<C, T> = Result<T, Dependence<<C as crate::Complements>::Violation>>;

/// For `H₀ ⇐ G ⇒ H₁`: the second rule applied to `H₀`, and the first applied to `H₁`, at the same places.
///
/// It makes two steps.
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
pub fn parallel_independence<C: Rewriting>(
    category: &C,
    first: Applied<'_, C::Morphism>,
    second: Applied<'_, C::Morphism>,
) -> Independent<C, [Step<C::Morphism>; 2]> {
    Cospan::check(first.1.matched(), second.1.matched())?;
    let second_match = first
        .1
        .follow(category, second.1.matched())
        .ok_or(Dependence::Deletes(0))?;
    let first_match = second
        .1
        .follow(category, first.1.matched())
        .ok_or(Dependence::Deletes(1))?;
    Ok([
        category
            .apply(second.0, &second_match)
            .map_err(|why| Dependence::Refused(1, why))?,
        category
            .apply(first.0, &first_match)
            .map_err(|why| Dependence::Refused(0, why))?,
    ])
}

/// For `G ⇒ H ⇒ X`: the same two steps in the other order.
///
/// It makes two steps.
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
pub fn sequential_independence<C: Rewriting>(
    category: &C,
    first: Applied<'_, C::Morphism>,
    second: Applied<'_, C::Morphism>,
) -> Independent<C, [Step<C::Morphism>; 2]> {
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
        let early = category.apply(second.0, &category.compose(&origin, &track.left)?);
        outcome = early
            .map_err(|why| Dependence::Refused(1, why))
            .and_then(|early| {
                let [_, late] = parallel_independence(category, first, (second.0, &early))?;
                Ok([early, late])
            });
        if outcome.is_ok() {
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

/// Closes two parallel independent steps to a diamond (Plump 1993, Theorem 3.8).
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
