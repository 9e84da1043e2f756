//! Checking proofs about collapsed tree rewriting. Every step is made by the textbook construction on jungles.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use dpo_category::{
    Budget, Category, Cospan, Initial, MatchKind, Matching, Morphism as _, Overlaps, Rewriting,
    Step,
};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use dpo_jungle::{Jungle, JungleRules, Jungles, System, TermGraph};
use itertools::{Itertools, iproduct};

use super::trees::{self, Rule, Tree};
use super::{Checked, confluence, ensure, in_time, partition, termination};
use crate::terms::proof::{GraphConfluence, GraphTermination, Top};

fn jungle(graph: &Hypergraph) -> Checked<Jungle> {
    Jungle::new(graph.clone()).ok_or_else(|| "a graph is no jungle".into())
}

fn jungle_rules(system: &System) -> Checked<JungleRules> {
    JungleRules::new(system).map_err(|error| error.to_string())
}

fn all_steps(rules: &JungleRules, jungle: &Jungle) -> Vec<Step<Morphism>> {
    JungleRules::folding_steps(jungle)
        .into_iter()
        .chain(
            rules
                .evaluation_steps(jungle)
                .into_iter()
                .map(|(_, step)| step),
        )
        .collect()
}

fn successors(system: &System, rules: &JungleRules, graph: &TermGraph) -> Checked<Vec<TermGraph>> {
    let start = Jungle::closed(graph, system.signature())
        .filter(|_| graph.roots().len() == 1)
        .ok_or("a graph is no collapsed tree")?;
    let result = |step: &Step<Morphism>| {
        Jungle::new(step.result().clone())?.to_graph(
            &[Jungle::track(step, graph.root() as usize)?],
            system.signature(),
        )
    };
    Ok(all_steps(rules, &start).iter().filter_map(result).collect())
}

fn derivation(system: &System, rules: &JungleRules, graphs: &[TermGraph]) -> Checked {
    ensure(!graphs.is_empty(), "a derivation is empty")?;
    graphs.windows(2).try_for_each(|pair| {
        ensure(
            successors(system, rules, &pair[0])?.contains(&pair[1]),
            "a step is by no rule",
        )
    })
}

/// The steps from the first graph can be repeated on any image in which the nodes with a symbol stay distinct.
pub(super) fn loops(system: &System, graphs: &[TermGraph]) -> Checked {
    derivation(system, &jungle_rules(system)?, graphs)?;
    let first = &graphs[0];
    let last = &graphs[graphs.len() - 1];
    let ends = Jungle::open(first, system.signature())
        .zip(Jungle::closed(last, system.signature()))
        .ok_or("a graph is no jungle")?;
    let distinct = |found: Morphism| {
        if found.edges().is_injective() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let embeds = Hypergraphs
        .for_each_morphism(ends.0.graph(), ends.1.graph(), &mut { distinct })
        .is_break();
    ensure(
        graphs.len() > 1 && *first == first.share_variables() && embeds,
        "the derivation is no loop",
    )
}

pub(super) fn diverges(system: &System, sides: &[Vec<TermGraph>; 2], budget: &Budget) -> Checked {
    let rules = jungle_rules(system)?;
    let [one, other] = sides.each_ref().map(|side| {
        derivation(system, &rules, side)?;
        trees::closure(
            side[side.len() - 1].clone(),
            |graph| successors(system, &rules, graph),
            budget,
        )
    });
    ensure(
        one?.is_disjoint(&other?) && sides[0][0] == sides[1][0],
        "the ends have a common reduct",
    )
}

fn are_crosswise_disjoint(one: &Rule, other: &Rule) -> bool {
    one[0].symbols().is_disjoint(&other[1].symbols())
}

pub(super) fn terminates(system: &System, proof: &GraphTermination, budget: &Budget) -> Checked {
    match proof {
        GraphTermination::Terms(proof) => termination::terminates(system, proof, budget),
        GraphTermination::Union(constructors, parts) => {
            let undefined = |one: &Rule, other: &Rule| {
                other.iter().all(|side| {
                    one[0]
                        .symbol()
                        .is_some_and(|own| !side.symbols().contains(&own))
                })
            };
            let independent = |one: &Rule, other: &Rule| {
                if *constructors {
                    undefined(one, other)
                } else {
                    are_crosswise_disjoint(one, other)
                }
            };
            partition(
                system,
                parts.iter().map(|part| &part.0),
                independent,
                budget,
            )?;
            parts.iter().try_for_each(|(part, proof)| {
                terminates(&system.restrict(part.iter().copied()), proof, budget)
            })
        }
        GraphTermination::Tops(labelled, tops, proof) => covers(system, labelled, tops, budget)
            .and_then(|()| termination::terminates(labelled, proof, budget)),
    }
}

/// Calls `check` on each overlap of two left sides, until it fails.
fn each_overlap(
    legs: [&Morphism; 2],
    budget: &Budget,
    mut check: impl FnMut(Cospan<Morphism>) -> Checked,
) -> Checked {
    let mut outcome = Ok(());
    let _ = Hypergraphs.for_each_overlap(legs[0], legs[1], MatchKind::Any, &mut |overlap| {
        outcome = in_time(budget).and_then(|()| {
            if jungle(overlap.apex()).is_ok() {
                check(overlap)
            } else {
                Ok(())
            }
        });
        if outcome.is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    outcome
}

/// The term at `node`, over tops. An open node is the variable that `open` gives.
fn over_tops(
    system: &System,
    tops: &[Top],
    jungle: &Jungle,
    node: usize,
    open: &impl Fn(usize) -> Option<usize>,
) -> Option<Tree> {
    let Some(edge) = jungle.outgoing(node).map(|edge| jungle.graph().edge(edge)) else {
        return Some(Tree::Var(open(node)? as u32));
    };
    let symbol = system.signature().symbol(edge.label)?.0 as usize;
    let sharing = edge
        .targets
        .iter()
        .filter_map(|target| edge.targets.iter().position(|own| own == target))
        .collect_vec();
    let top = tops
        .iter()
        .position(|top| top.0 == symbol && (top.1.is_empty() || top.1 == sharing))?;
    Some(Tree::App(
        top,
        edge.targets
            .iter()
            .map(|&target| over_tops(system, tops, jungle, target, open))
            .collect::<Option<_>>()?,
    ))
}

/// Checks that `labelled` has a rule for each step on each sharing of a left side, and for each collapsing of a top.
fn covers(system: &System, labelled: &System, tops: &[Top], budget: &Budget) -> Checked {
    let listed: BTreeSet<Rule> = trees::rules(labelled)
        .iter()
        .map(|rule| trees::standard(rule.each_ref()))
        .collect();
    let has = |rule: Option<Rule>| {
        ensure(
            rule.is_some_and(|rule| listed.contains(&trees::standard(rule.each_ref()))),
            "a rule over tops is missing",
        )
    };
    for (number, (symbol, sharing)) in tops.iter().enumerate() {
        ensure(
            tops.iter()
                .all(|other| other.0 != *symbol || other.1.len() == sharing.len()),
            "a symbol is labelled in part",
        )?;
        let arguments = (0..sharing.len() as u32).map(Tree::Var).collect_vec();
        for (&kept, &lost) in sharing.iter().unique().tuple_combinations() {
            let coarser = (
                *symbol,
                sharing
                    .iter()
                    .map(|&own| if own == lost { kept } else { own })
                    .collect_vec(),
            );
            has(tops
                .iter()
                .position(|top| *top == coarser)
                .map(|other| [number, other].map(|top| Tree::App(top, arguments.clone()))))?;
        }
    }
    let nothing = Jungles.identity(Jungles.initial_morphism(&Hypergraph::default()).domain());
    jungle_rules(system)?
        .evaluation()
        .iter()
        .try_for_each(|rule| {
            each_overlap([rule.left(), &nothing], budget, |overlap| {
                let step = Hypergraphs
                    .apply(rule, &overlap.left)
                    .map_err(|why| why.to_string())?;
                let before = jungle(step.host())?;
                let after = jungle(step.result())?;
                let origin = |node: usize| {
                    (0..step.host().node_count()).find(|&old| {
                        before.outgoing(old).is_none() && Jungle::track(&step, old) == Some(node)
                    })
                };
                has(JungleRules::redex(&step).and_then(|root| {
                    Some([
                        over_tops(system, tops, &before, root, &Some)?,
                        over_tops(system, tops, &after, Jungle::track(&step, root)?, &origin)?,
                    ])
                }))
            })
        })
}

/// The normal form after `first`, as a morphism from the nodes of its host to all that their tracks reach.
fn tracked_normal_form(
    rules: &JungleRules,
    first: Step<Morphism>,
    budget: &Budget,
) -> Checked<Morphism> {
    let mut nodes = Hypergraphs.boundary(first.host());
    let mut next = Some(first);
    while let Some(step) = next {
        in_time(budget)?;
        let moved = step
            .follow(&Hypergraphs, &nodes)
            .ok_or("a node is deleted")?;
        let result = jungle(step.result())?;
        let reached: BTreeSet<usize> = moved
            .nodes()
            .images()
            .iter()
            .flat_map(|&node| result.below(node).nodes().images().to_vec())
            .collect();
        nodes = Hypergraphs
            .lift(
                &moved,
                &Morphism::subgraph(step.result(), |node| reached.contains(&node), |_| true),
            )
            .ok_or("a node is lost")?;
        next = all_steps(rules, &jungle(nodes.codomain())?)
            .into_iter()
            .next();
    }
    Ok(nodes)
}

/// Figure 7.4, over all overlaps of the evaluation rules.
fn pairs_join(system: &System, budget: &Budget) -> Checked {
    let rules = jungle_rules(system)?;
    let terms = trees::rules(system);
    for (first, second) in iproduct!(0..terms.len(), 0..terms.len())
        .filter(|&(one, other)| !trees::overlaps(&terms[one], &terms[other]).is_empty())
    {
        let [one, other] = [first, second].map(|index| &rules.evaluation()[index]);
        // A rule that overlaps itself only at the root has no pair.
        if first == second && trees::overlaps(&terms[first], &terms[first]).len() == 1 {
            continue;
        }
        each_overlap([one.left(), other.left()], budget, |overlap| {
            let steps = Hypergraphs
                .apply(one, &overlap.left)
                .and_then(|one| Ok([one, Hypergraphs.apply(other, &overlap.right)?]));
            let [one, other] = steps.map_err(|why| why.to_string())?;
            if JungleRules::are_independent(&one, &other) {
                return Ok(());
            }
            let one = tracked_normal_form(&rules, one, budget)?;
            let other = tracked_normal_form(&rules, other, budget)?;
            ensure(
                Hypergraphs.isomorphism_under(&one, &other).is_some(),
                "a critical pair is not joinable",
            )
        })?;
    }
    Ok(())
}

pub(super) fn is_confluent(system: &System, proof: &GraphConfluence, budget: &Budget) -> Checked {
    let (GraphConfluence::Terms(termination, _) | GraphConfluence::Pairs(termination, _)) = proof;
    terminates(system, termination, budget)?;
    match proof {
        GraphConfluence::Terms(_, proof) => confluence::is_confluent(system, proof, budget),
        GraphConfluence::Pairs(_, parts) => {
            partition(
                system,
                parts.iter(),
                |one, other| {
                    are_crosswise_disjoint(one, other) && trees::overlaps(one, other).is_empty()
                },
                budget,
            )?;
            parts
                .iter()
                .try_for_each(|part| pairs_join(&system.restrict(part.iter().copied()), budget))
        }
    }
}
