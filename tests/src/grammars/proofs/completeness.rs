//! The listed pairs of a random grammar, and what is said of their joins, against all steps from small graphs.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use dpo_category::{Category, MatchKind, Matching, Morphism as _, Span, Step};
use dpo_hypergraph::view::{Joinability, RuleView, View};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Morphism, Name, RuleSchema, Value};
use dpo_laws::property;
use dpo_prover::{ListedPair, Selection, grammar_pairs};
use itertools::{Itertools, iproduct};

use super::random::{Family, Sample};
use crate::provers::within;
use crate::support::on;

/// The steps of search after which a grammar has too many pairs for this test.
const WORK: u64 = 250;
/// How many steps from one graph are looked at.
const MOST_STEPS: usize = 8;
/// How many graphs on each side are tried for a join.
const MOST_STATES: usize = 25;

/// Some items of a graph.
#[derive(PartialEq)]
struct Items {
    nodes: BTreeSet<usize>,
    edges: BTreeSet<usize>,
}

impl Items {
    fn image(morphism: &Morphism) -> Self {
        Self {
            nodes: morphism.nodes().images().iter().copied().collect(),
            edges: morphism.edges().images().iter().copied().collect(),
        }
    }
}

/// A step, by the rule with this index.
struct Move {
    rule: usize,
    step: Step<Morphism>,
}

/// Also those that a `per` counts as one, since any of them may be made.
fn all_steps(rule: &RuleSchema, graph: &Hypergraph) -> Option<Vec<Step<Morphism>>> {
    let steps = rule.variants().iter().map(|own| own.steps(graph).ok());
    Some(steps.collect::<Option<Vec<_>>>()?.concat())
}

/// All steps from `graph`, unless one fails.
fn moves(grammar: &Grammar, graph: &Hypergraph) -> Option<Vec<Move>> {
    let mut all = Vec::new();
    for (rule, own) in grammar.rules().iter().enumerate() {
        let steps = all_steps(own, graph)?.into_iter();
        all.extend(steps.map(|step| Move { rule, step }));
    }
    Some(all)
}

fn backwards(step: &Step<Morphism>) -> Span<Morphism> {
    let Span { left, right } = step.track().clone();
    Span {
        left: right,
        right: left,
    }
}

/// The labels and values of the edges that `step` creates.
fn created(step: &Step<Morphism>) -> Vec<(&Name, &[Value])> {
    let edges = step.track().right.edges().preimages().into_iter();
    let edges = edges
        .zip(step.result().edges())
        .filter(|(origin, _)| origin.is_none());
    edges
        .map(|(_, edge)| (edge.label, edge.values))
        .sorted()
        .collect()
}

/// Whether a step takes the same items as `own` and creates the same values at the other end of `track`.
/// `None` if a step there fails.
fn persists(
    grammar: &Grammar,
    own: &Move,
    track: &Span<Morphism>,
) -> Option<Option<Step<Morphism>>> {
    let Some(kept) = Hypergraphs.lift(own.step.matched(), &track.left) else {
        return Some(None);
    };
    let moved = Hypergraphs.compose(&kept, &track.right).unwrap();
    let steps = all_steps(&grammar.rules()[own.rule], moved.codomain())?;
    let alike = steps.into_iter().filter(|step| {
        Items::image(step.matched()) == Items::image(&moved) && created(step) == created(&own.step)
    });
    // The very match is preferred to one that only has its items.
    Some(alike.max_by_key(|step| *step.matched() == moved))
}

/// Whether `second` could not have come before `first`, or would then have kept `first` from doing the same.
fn depends(grammar: &Grammar, first: &Move, second: &Move) -> Option<bool> {
    Some(match persists(grammar, second, &backwards(&first.step))? {
        Some(early) => persists(grammar, first, early.track())?.is_none(),
        None => true,
    })
}

struct Listing<'a> {
    view: &'a View<'a>,
    conflicts: Vec<ListedPair>,
    dependencies: Vec<ListedPair>,
    /// How a listed pair may lie in a graph.
    kind: MatchKind,
}

impl<'a> Listing<'a> {
    fn new(view: &'a View<'a>, initial: bool) -> Option<Self> {
        let dependencies = !view.rules.iter().any(RuleView::merges);
        let found = grammar_pairs(
            view,
            Selection {
                initial,
                dependencies,
            },
            &within(WORK),
        )
        .unwrap();
        let (conflicts, dependencies) = found
            .pairs
            .into_iter()
            .partition(|own| own.pair.kind.is_conflict());
        let kind = if initial {
            MatchKind::Any
        } else {
            MatchKind::Injective
        };
        found.limit.is_none().then_some(Self {
            view,
            conflicts,
            dependencies,
            kind,
        })
    }

    /// Each way in which one of `pairs` lies in a graph so that its matches have the items of these.
    fn occurrences<'p>(
        &self,
        pairs: &'p [ListedPair],
        rules: [usize; 2],
        matches: [&Morphism; 2],
    ) -> Vec<(&'p ListedPair, Morphism)> {
        let blank = self
            .view
            .fill(matches[0].codomain(), &mut || Value::Int(0))
            .unwrap();
        let mut found = Vec::new();
        for listed in pairs.iter().filter(|own| own.pair.rules == rules) {
            for place in Hypergraphs.morphisms(listed.pair.steps[0].host(), &blank, self.kind) {
                let covers = |side: usize| {
                    let matched = Hypergraphs.compose(listed.pair.steps[side].matched(), &place);
                    Items::image(&matched.unwrap()) == Items::image(matches[side])
                };
                if covers(0) && covers(1) {
                    found.push((listed, place));
                }
            }
        }
        found
    }

    /// Whether there was a conflict to look for.
    fn assert_has_conflicts(&self, moves: &[Move]) -> bool {
        let grammar = self.view.grammar;
        let mut has_some = false;
        for (first, second) in iproduct!(moves, moves) {
            if !matches!(persists(grammar, second, first.step.track()), Some(None)) {
                continue;
            }
            let rules = [first.rule, second.rule];
            let matches = [first.step.matched(), second.step.matched()];
            let found = self.occurrences(&self.conflicts, rules, matches);
            assert!(
                !found.is_empty(),
                "the conflict of {rules:?} at {matches:?} is missing"
            );
            for (listed, place) in found.iter().filter(|_| self.kind == MatchKind::Injective) {
                assert_joins_as_listed(grammar, listed, place, [&first.step, &second.step]);
            }
            has_some = true;
        }
        has_some
    }

    fn assert_has_dependencies(&self, first: &Move) {
        let grammar = self.view.grammar;
        for second in moves(grammar, first.step.result())
            .iter()
            .flatten()
            .take(MOST_STEPS)
        {
            if depends(grammar, first, second) == Some(true) {
                let rules = [first.rule, second.rule];
                let matches = [first.step.comatch(), second.step.matched()];
                let found = self.occurrences(&self.dependencies, rules, matches);
                assert!(
                    !found.is_empty(),
                    "the dependency of {rules:?} at {matches:?} is missing"
                );
            }
        }
    }
}

/// Whether an isomorphism between two derived graphs commutes with these morphisms into them.
fn meet(one: &Morphism, other: &Morphism) -> bool {
    let size = |own: &Morphism| (own.codomain().node_count(), own.codomain().edge_count());
    let mut stop = |_| ControlFlow::Break(());
    size(one) == size(other)
        && Hypergraphs
            .for_each_extension(one, other, MatchKind::Injective, &mut stop)
            .is_break()
}

/// Where the steps that keep `rest` can take it. `None` if they are too many, or one fails.
fn reach(grammar: &Grammar, rest: Morphism) -> Option<Vec<Morphism>> {
    let mut seen: Vec<Morphism> = Vec::new();
    let mut pending = vec![rest];
    while let Some(rest) = pending.pop() {
        if seen.len() > MOST_STATES || rest.codomain().edge_count() > 10 {
            return None;
        }
        if !seen.iter().any(|old| meet(old, &rest)) {
            let next = moves(grammar, rest.codomain())?.into_iter();
            pending.extend(next.filter_map(|own| own.step.follow(&Hypergraphs, &rest)));
            seen.push(rest);
        }
    }
    Some(seen)
}

/// `place` puts the pair into the host of `steps`.
fn assert_joins_as_listed(
    grammar: &Grammar,
    listed: &ListedPair,
    place: &Morphism,
    steps: [&Step<Morphism>; 2],
) {
    let is_same = |side: usize| {
        let matched = Hypergraphs
            .compose(listed.pair.steps[side].matched(), place)
            .unwrap();
        (matched.nodes(), matched.edges())
            == (steps[side].matched().nodes(), steps[side].matched().edges())
    };
    if listed.joins == Joinability::Unknown || !is_same(0) || !is_same(1) {
        return;
    }
    let host = steps[0].host();
    let is_kept = |node: usize| {
        steps
            .iter()
            .all(|step| step.track().left.nodes().images().contains(&node))
    };
    let rest = Morphism::subgraph(host, is_kept, |edge| {
        !place.edges().images().contains(&edge)
    });
    let sides = steps.map(|step| reach(grammar, step.follow(&Hypergraphs, &rest).unwrap()));
    if let [Some(ones), Some(others)] = &sides {
        let joins = iproduct!(ones, others).any(|(one, other)| meet(one, other));
        assert_eq!(
            joins,
            listed.joins != Joinability::Apart,
            "{} in {host}",
            listed.graph
        );
    }
}

fn assert_complete(family: Family, cases: u64) {
    property(cases, |choices| {
        let sample = Sample::new(family, choices);
        let (grammar, _) = sample.read();
        let view = View::of(&grammar).unwrap();
        let initial = choices.one_in(3);
        let Some(listing) = Listing::new(&view, initial) else {
            return false;
        };
        let mut has_conflicts = false;
        for _ in 0..6 {
            let mut moves = moves(&grammar, &sample.graph(choices)).unwrap_or_default();
            while moves.len() > MOST_STEPS {
                moves.swap_remove(choices.below(moves.len()));
            }
            on(&format!("{}with initial = {initial}", sample.text), || {
                has_conflicts |= listing.assert_has_conflicts(&moves);
                if !view.rules.iter().any(RuleView::merges) {
                    moves
                        .iter()
                        .for_each(|first| listing.assert_has_dependencies(first));
                }
            });
        }
        has_conflicts
    });
}

#[test]
fn no_pair_of_shapes_is_missing() {
    assert_complete(Family::Shapes, 60);
}

#[test]
fn no_pair_on_integers_is_missing() {
    assert_complete(Family::Integers, 60);
}

#[test]
fn no_pair_on_values_of_any_type_is_missing() {
    assert_complete(Family::Values, 50);
}

#[test]
fn no_pair_of_rules_that_read_the_graph_is_missing() {
    assert_complete(Family::Readings, 150);
}

#[test]
fn no_pair_with_symmetric_labels_is_missing() {
    assert_complete(Family::Undirected, 100);
}

#[test]
fn no_pair_over_a_schema_is_missing() {
    assert_complete(Family::Schema, 60);
}
