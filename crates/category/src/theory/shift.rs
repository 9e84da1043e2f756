//! Moving conditions along morphisms and across rules.

use std::ops::ControlFlow;

use crate::rewriting::Leaf;
use crate::{
    Condition, Cospan, Error, MatchKind, Morphism, Overlaps, Pushouts, Refusal, Rewriting, Rule,
};

/// Shifts a condition over `A` along `along: A → B`. A match of this kind satisfies the result exactly when its
/// restriction to `A` satisfies `condition`.
///
/// The result can be exponentially larger.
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
/// let node = graph(1, &[]);
/// let no_loop = Condition::forbid(graphs.morphism(&node, &graph(1, &[[0, 0]]), vec![0])?);
/// let source = graphs.morphism(&node, &graph(2, &[[0, 1]]), vec![0])?;
/// let shifted = shift(&graphs, &no_loop, &source, MatchKind::Any)?;
/// assert!(shifted.holds(&graphs, &graphs.identity(source.codomain()), MatchKind::Any));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn shift<C: Pushouts + Overlaps>(
    category: &C,
    condition: &Condition<C::Morphism>,
    along: &C::Morphism,
    kind: MatchKind,
) -> Result<Condition<C::Morphism>, Error> {
    condition.map_leaves(&mut |leaf| {
        let (extension, inner) = match leaf {
            Leaf::Exists(extension, inner) => (extension, inner),
            Leaf::Function(predicate) => {
                return predicate.shifted(category, along).map(Condition::Function);
            }
        };
        let squares = completions(category, along, extension, kind)?;
        let cases = squares.into_iter().map(|square| {
            Ok(Condition::Exists(
                square.left,
                Box::new(shift(category, inner, &square.right, kind)?),
            ))
        });
        Ok(Condition::Any(cases.collect::<Result<_, Error>>()?))
    })
}

/// Squares on the span of `along` and `extension`, through one of which each square with legs of this kind factors.
fn completions<C: Pushouts + Overlaps>(
    category: &C,
    along: &C::Morphism,
    extension: &C::Morphism,
    kind: MatchKind,
) -> Result<Vec<Cospan<C::Morphism>>, Error> {
    if kind == MatchKind::Any {
        match category.pushout(along, extension) {
            Err(Error::NoPushout(_)) if category.no_pushout_means_no_cocone() => {
                return Ok(Vec::new());
            }
            // There may be several squares, none of which is the most general.
            Err(Error::NoPushout(_)) => {}
            other => return Ok(vec![other?]),
        }
    }
    let left = category.identity(along.codomain());
    let right = category.identity(extension.codomain());
    let mut squares = Vec::new();
    let _ = category.for_each_overlap(&left, &right, kind, &mut |overlap| {
        if category.compose(along, &overlap.left) == category.compose(extension, &overlap.right) {
            squares.push(overlap);
        }
        ControlFlow::Continue(())
    });
    Ok(squares)
}

/// Shifts a condition over `L` across `rule` to one over `R`. The comatch of a step satisfies the result exactly when
/// its match satisfies `condition`. Matches must be injective and the right leg in M.
///
/// It makes one step for each part of the condition.
///
/// # Errors
///
/// If the arguments do not fit together, a part is a [function](Condition::function), or a construction fails.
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
/// let no_return = Condition::forbid(graphs.morphism(&edge, &graph(2, &[[0, 1], [1, 0]]), vec![0, 1, 2])?);
/// let after = shift_over_rule(&graphs, &no_return, &cut)?;
/// assert!(after.holds(&graphs, &graphs.identity(&ends), MatchKind::Injective));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn shift_over_rule<C: Rewriting>(
    category: &C,
    condition: &Condition<C::Morphism>,
    rule: &Rule<C::Morphism>,
) -> Result<Condition<C::Morphism>, Error> {
    condition.map_leaves(&mut |leaf| {
        let (extension, inner) = match leaf {
            Leaf::Exists(extension, inner) => (extension, inner),
            Leaf::Function(predicate) => return Err(predicate.opaque()),
        };
        if rule.matching() != MatchKind::Injective {
            return Err(Error::Undefined(
                "a condition can cross a rule only under injective matching".into(),
            ));
        }
        let bare = rule.reversed(category)?.reversed(category)?;
        match category.apply(&bare, extension) {
            Ok(step) => {
                let wider = Rule::new(
                    category,
                    step.track().left.clone(),
                    step.track().right.clone(),
                )?;
                let inner =
                    shift_over_rule(category, inner, &wider.with_matching(MatchKind::Injective))?;
                Ok(Condition::Exists(step.comatch().clone(), Box::new(inner)))
            }
            Err(Refusal::Construction(error)) => Err(error),
            Err(Refusal::NotAMatch) if category.is_injective(extension) => Err(Error::Undefined(
                "a condition can cross a rule only if its morphisms are matches".into(),
            )),
            Err(_) => Ok(Condition::Any(Vec::new())),
        }
    })
}

/// The rule that undoes exactly the steps of `rule`: its legs swapped and its conditions shifted.
///
/// # Errors
///
/// If the right leg is not in M, a condition is a [function](Condition::function), or a construction fails.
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
/// let no_return = Condition::forbid(graphs.morphism(&edge, &graph(2, &[[0, 1], [1, 0]]), vec![0, 1, 2])?);
/// let join = inverse_rule(&graphs, &cut.with_condition(no_return)?)?;
/// assert_eq!(graphs.try_steps(&join, &edge)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn inverse_rule<C: Rewriting>(
    category: &C,
    rule: &Rule<C::Morphism>,
) -> Result<Rule<C::Morphism>, Error> {
    rule.conditions()
        .iter()
        .try_fold(rule.reversed(category)?, |inverse, condition| {
            inverse.with_condition(shift_over_rule(category, condition, rule)?)
        })
}
