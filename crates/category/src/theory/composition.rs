//! One rule from two: side by side, or one after the other.

use super::{shift, shift_over_rule};
use crate::{
    Condition, Cospan, Error, Initial, MatchKind, Morphism, Overlaps, Pullbacks, Pushouts,
    Rewriting, Rule,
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

fn common_kind<M: Morphism>(first: &Rule<M>, second: &Rule<M>) -> Result<MatchKind, Error> {
    if first.matching() != second.matching() {
        return Err(Error::Undefined(
            "the two rules have different kinds of match".into(),
        ));
    }
    Ok(first.matching())
}

fn shift_all<C: Pushouts + Overlaps>(
    category: &C,
    rule: &Rule<C::Morphism>,
    along: &C::Morphism,
) -> Result<Condition<C::Morphism>, Error> {
    shift(
        category,
        &Condition::All(rule.conditions().to_vec()),
        along,
        rule.matching(),
    )
}

type Composite<M> = (Rule<M>, Cospan<M>);

/// The parallel rule `first + second`, and the injections of the two left sides into its own.
/// It asks that the conditions of both rules hold before the step.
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
/// let (both, _) = parallel_rule(&graphs, &cut, &cut)?;
/// assert_eq!(both.left().codomain().labels().len(), 4 + 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn parallel_rule<C: Pushouts + Initial + Overlaps>(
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
        .with_condition(shift_all(category, second, &injections.right)?)?;
    Ok((rule, injections))
}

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
pub fn concurrent_rule<C: Rewriting + Pullbacks + Overlaps>(
    category: &C,
    first: &Rule<C::Morphism>,
    second: &Rule<C::Morphism>,
    overlap: &Cospan<C::Morphism>,
) -> Result<Rule<C::Morphism>, Error> {
    Cospan::check(&overlap.left, &overlap.right)?;
    let kind = common_kind(first, second)?;
    let unfit = |why| {
        Error::Undefined(format!(
            "the rules cannot follow each other in this overlap: {why}"
        ))
    };
    let before = category
        .apply(&first.reversed(category)?, &overlap.left)
        .map_err(unfit)?;
    let bare =
        Rule::new(category, second.left().clone(), second.right().clone())?.with_matching(kind);
    let after = category.apply(&bare, &overlap.right).map_err(unfit)?;
    let back = before.track();
    let forth = after.track();
    let kept = category.pullback(&back.left, &forth.left)?;
    let undo = Rule::new(category, back.left.clone(), back.right.clone())?.with_matching(kind);
    Rule::new(
        category,
        category.compose(&kept.left, &back.right)?,
        category.compose(&kept.right, &forth.right)?,
    )?
    .with_matching(kind)
    .with_condition(shift_all(category, first, before.comatch())?)?
    .with_condition(shift_over_rule(
        category,
        &shift_all(category, second, &overlap.right)?,
        &undo,
    )?)
}
