//! One rule from two: side by side. And what that shares with the concurrent rule.

use super::shift::shift;
use crate::{
    Condition, Cospan, Error, Initial, MatchKind, Morphism, Overlaps, Pushouts, Refusal, Rewriting,
    Rule,
};

/// The coproduct of two objects, with its injections. [`Pushouts::pushout_mediator`] gives morphisms out of it.
///
/// # Errors
///
/// If the pushout fails.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// assert_eq!(coproduct(&graphs, &graph(1, &[]), &graph(2, &[]))?.apex(), &graph(3, &[]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn coproduct<C: Pushouts + Initial>(
    category: &C,
    left: &C::Object,
    right: &C::Object,
) -> Result<Cospan<C::Morphism>, Error> {
    category.pushout(
        &category.initial_morphism(left),
        &category.initial_morphism(right),
    )
}

pub(super) fn common_kind<M: Morphism>(
    first: &Rule<M>,
    second: &Rule<M>,
) -> Result<MatchKind, Error> {
    if first.matching() != second.matching() {
        return Err(Error::Undefined(
            "the two rules have different kinds of match".into(),
        ));
    }
    Ok(first.matching())
}

pub(super) fn shift_all<C: Pushouts + Overlaps>(
    category: &C,
    rule: &Rule<C::Morphism>,
    along: &C::Morphism,
) -> Result<Condition<C::Morphism>, Error> {
    let all = Condition::All(rule.conditions().to_vec());
    Ok(shift(category, &all, along, rule.matching())?.simplified())
}

type Composite<M> = (Rule<M>, Cospan<M>);

/// The parallel rule `first + second`, and the injections of the two left sides into its own.
///
/// It applies exactly at the pairs of [parallel independent](super::parallel_independence) matches, which under
/// injective matching must also be disjoint. So the conditions of each rule must hold before the step, and after a step
/// of the other rule alone.
///
/// Shifting the conditions can take exponential time.
///
/// # Errors
///
/// If the arguments do not fit together, a condition [cannot cross](super::shift_over_rule) the other rule, or a
/// construction fails.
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
/// let (both, _) = parallel_rule(&graphs, &cut, &cut)?;
/// assert_eq!(both.left().codomain().labels().len(), 4 + 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn parallel_rule<C: Rewriting + Initial + Overlaps>(
    category: &C,
    first: &Rule<C::Morphism>,
    second: &Rule<C::Morphism>,
) -> Result<Composite<C::Morphism>, Error> {
    let interface = coproduct(category, first.left().domain(), second.left().domain())?;
    let sum = |one: &C::Morphism, other: &C::Morphism| -> Result<_, Error> {
        let side = coproduct(category, one.codomain(), other.codomain())?;
        let cocone = Cospan {
            left: category.compose(one, &side.left)?,
            right: category.compose(other, &side.right)?,
        };
        Ok((category.pushout_mediator(&interface, &cocone)?, side))
    };
    let (left, injections) = sum(first.left(), second.left())?;
    let rule = Rule::new(category, left, sum(first.right(), second.right())?.0)?
        .with_matching(common_kind(first, second)?)
        .with_condition(shift_all(category, first, &injections.left)?)?
        .with_condition(shift_all(category, second, &injections.right)?)?
        .with_condition(holds_after(
            category,
            [first, second],
            [&injections.left, &injections.right],
        )?)?
        .with_condition(holds_after(
            category,
            [second, first],
            [&injections.right, &injections.left],
        )?)?;
    Ok((rule, injections))
}

/// For disjoint matches of two rules in one object: the conditions of `late` hold after the step of `early`.
fn holds_after<C: Rewriting + Initial + Overlaps>(
    category: &C,
    [early, late]: [&Rule<C::Morphism>; 2],
    [early_match, late_match]: [&C::Morphism; 2],
) -> Result<Condition<C::Morphism>, Error> {
    if late.conditions().is_empty() {
        return Ok(Condition::All(Vec::new()));
    }
    let step = category.apply(&bare(early)?, early_match).map_err(unfit)?;
    let followed = step.follow(category, late_match).ok_or(Error::NoMediator)?;
    let track = step.track();
    if !category.is_in_m(&track.right) {
        return Err(Error::Irreversible);
    }
    let undo = Rule::new(category, track.right.clone(), track.left.clone())?;
    let condition = shift_all(category, late, &followed)?;
    super::shift_over_rule(category, &condition, &undo.with_matching(late.matching()))
}

/// `rule` without its conditions.
pub(super) fn bare<M: Morphism>(rule: &Rule<M>) -> Result<Rule<M>, Error> {
    Ok(Rule::cloning(rule.left().clone(), rule.right().clone())?.with_matching(rule.matching()))
}

pub(super) fn unfit<V: std::fmt::Display>(why: Refusal<V>) -> Error {
    Error::Undefined(format!(
        "the rules cannot follow each other in this overlap: {why}"
    ))
}
