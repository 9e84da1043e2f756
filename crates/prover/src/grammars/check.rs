//! Checking proofs about grammars, by the textbook construction alone.

use std::ops::ControlFlow;

use dpo_category::{
    Budget, Category, Cospan, MatchKind, Matching, Morphism as _, Overlaps, Rewriting, Rule, Step,
};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Morphism, RuleSchema};

use super::search::Joined;
use super::{Path, Removal};
use crate::check::{Checked, ensure, in_time};

pub(super) fn weights(grammar: &Grammar, removals: &[Removal]) -> Checked {
    let mut remaining: Vec<usize> = (0..grammar.rules().len()).collect();
    for (weights, removed) in removals {
        let of = |edge: bool, name: &dpo_hypergraph::Name| {
            weights.get(&(edge, name.clone())).copied().unwrap_or(0)
        };
        let weigh = |graph: &Hypergraph| {
            graph
                .sorts()
                .iter()
                .map(|sort| of(false, sort))
                .chain(graph.edges().map(|edge| of(true, edge.label)))
                .sum::<u64>()
        };
        for index in &remaining {
            let rule = grammar.rules()[*index].shape();
            let image = Morphism::subgraph(
                rule.right().codomain(),
                |node| rule.right().nodes().images().contains(&node),
                |edge| rule.right().edges().images().contains(&edge),
            );
            let (lost, gained) = (
                weigh(rule.left().codomain()) - weigh(rule.left().domain()),
                weigh(image.codomain()) - weigh(image.domain()),
            );
            ensure(
                lost >= gained + u64::from(removed.contains(index)),
                "a rule does not lower the count",
            )?;
        }
        remaining.retain(|index| !removed.contains(index));
    }
    ensure(remaining.is_empty(), "a rule is not removed")
}

fn steps(rule: &RuleSchema, graph: &Hypergraph) -> Checked<Vec<Step<Morphism>>> {
    rule.steps(graph).map_err(|error| error.to_string())
}

fn isomorphic(one: &Hypergraph, other: &Hypergraph) -> bool {
    Hypergraphs.isomorphism(one, other).is_some()
}

/// The result of a step from `host` that is isomorphic to `wanted`.
pub(super) fn step_to(
    rule: &RuleSchema,
    host: &Hypergraph,
    wanted: &Hypergraph,
) -> Checked<Hypergraph> {
    let mut results = steps(rule, host)?
        .into_iter()
        .map(|step| step.result().clone());
    results
        .find(|result| isomorphic(result, wanted))
        .ok_or_else(|| "a step is by no match".into())
}

/// Checks each step, and gives the two ends.
fn ends<'a>(grammar: &Grammar, path: &'a Path) -> Checked<[&'a Hypergraph; 2]> {
    let is_typed = |(_, graph): &(usize, Hypergraph)| {
        graph.clone().typed(grammar.signature()).as_ref() == Ok(graph)
    };
    ensure(path.iter().all(is_typed), "a graph breaks the declarations")?;
    for pair in path.windows(2) {
        step_to(&grammar.rules()[pair[1].0], &pair[0].1, &pair[1].1)?;
    }
    path.first()
        .zip(path.last())
        .map(|(first, last)| [&first.1, &last.1])
        .ok_or_else(|| "a derivation is empty".into())
}

/// The derivation returns to its start; or its rules apply in any context, and it ends around its start.
pub(super) fn loops(grammar: &Grammar, path: &Path) -> Checked {
    let [first, last] = ends(grammar, path)?;
    let anywhere = |(rule, _): &(usize, Hypergraph)| {
        grammar.rules()[*rule]
            .to_rule()
            .is_some_and(|rule| rule.conditions().is_empty() && rule.left().nodes().is_surjective())
    };
    let grows = || {
        path[1..].iter().all(anywhere)
            && !Hypergraphs
                .morphisms(first, last, MatchKind::Injective)
                .is_empty()
    };
    ensure(
        path.len() > 1 && (isomorphic(first, last) || grows()),
        "the derivation is no loop",
    )
}

pub(super) fn two_normal_forms(grammar: &Grammar, paths: &[Path; 2]) -> Checked {
    let ([start, one], [other_start, other]) =
        (ends(grammar, &paths[0])?, ends(grammar, &paths[1])?);
    for (rule, end) in itertools::iproduct!(grammar.rules(), [one, other]) {
        ensure(steps(rule, end)?.is_empty(), "an end is not in normal form")?;
    }
    ensure(
        isomorphic(start, other_start) && !isomorphic(one, other),
        "the normal forms are not two of one graph",
    )
}

/// Every overlap in which the first step disables the second must have a join that agrees on the nodes that both keep.
pub(super) fn joins(rules: &[Rule<Morphism>], joins: &[Joined], budget: &Budget) -> Checked {
    let mut outcome = Ok(());
    for (first, second) in itertools::iproduct!(0..rules.len(), 0..rules.len()) {
        let [left, right] =
            [first, second].map(|index| Hypergraphs.identity(rules[index].left().codomain()));
        let _ =
            Hypergraphs.for_each_overlap(&left, &right, rules[first].matching(), &mut |overlap| {
                outcome = in_time(budget)
                    .and_then(|()| overlap_joins(rules, [first, second], &overlap, joins));
                if outcome.is_ok() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
        outcome.clone()?;
    }
    Ok(())
}

fn overlap_joins(
    rules: &[Rule<Morphism>],
    used: [usize; 2],
    overlap: &Cospan<Morphism>,
    joins: &[Joined],
) -> Checked {
    let (Ok(one), Ok(other)) = (
        Hypergraphs.apply(&rules[used[0]], &overlap.left),
        Hypergraphs.apply(&rules[used[1]], &overlap.right),
    ) else {
        return Ok(());
    };
    if one
        .follow(&Hypergraphs, &overlap.right)
        .is_some_and(|later| Hypergraphs.apply(&rules[used[1]], &later).is_ok())
    {
        return Ok(());
    }
    let steps = [one, other];
    let (_, join) = joins
        .iter()
        .find(|(pair, _)| pair.rules == used && pair.steps == steps)
        .ok_or("a critical pair is missing")?;
    let persistent = Morphism::subgraph(
        overlap.apex(),
        |node| {
            steps
                .iter()
                .all(|step| step.track().left.nodes().images().contains(&node))
        },
        |_| false,
    );
    let [one, other] = [0, 1].map(|side| {
        join.derivations[side].steps().iter().try_fold(
            steps[side].follow(&Hypergraphs, &persistent)?,
            |nodes, (rule, step)| {
                Hypergraphs
                    .apply(&rules[*rule], step.matched())
                    .ok()?
                    .follow(&Hypergraphs, &nodes)
            },
        )
    });
    ensure(
        one.zip(other)
            .is_some_and(|(one, other)| Hypergraphs.isomorphism_under(&one, &other).is_some()),
        "a join is not strong",
    )
}
