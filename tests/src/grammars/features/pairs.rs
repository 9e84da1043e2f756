//! The listed pairs against the engine's steps from small graphs: none is missing, and an exact list has none too many.

use dpo_category::theory::PairKind;
use dpo_category::{Budget, Category, MatchKind, Matching, Morphism as _};
use dpo_hypergraph::view::{SideEffect, View};
use dpo_hypergraph::{Grammar, Hypergraph, Morphism, Value};
use dpo_laws::{Choices, property};
use dpo_prover::{GrammarPairs, ListedPair, Selection, grammar_pairs};
use itertools::{Itertools, iproduct};

use super::Coverage;
use super::draw::Language;
use super::model::{Model, Setting};
use super::orders::{Move, Reference};
use crate::support::{grammar, on, random_grammars};

/// The steps of search after which a grammar has too many pairs for this test.
const WORK: u64 = 1500;
/// How many steps from one graph are looked at.
const MOST_MOVES: usize = 5;

struct Listing<'a> {
    view: &'a View<'a>,
    found: GrammarPairs,
    is_initial: bool,
}

impl Listing<'_> {
    fn blank(&self, graph: &Hypergraph) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        graph
            .sorts()
            .iter()
            .for_each(|sort| _ = builder.add_node(sort.clone()));
        for edge in graph.edges() {
            let value = |(place, own): (usize, &Value)| match self.view.is_open(edge.label, place) {
                true => Value::Int(0),
                false => own.clone(),
            };
            let values = edge.values.iter().enumerate().map(value).collect_vec();
            match edge.is_symmetric {
                true => builder.add_symmetric_edge(
                    edge.label.clone(),
                    values,
                    [edge.nodes[0], edge.nodes[1]],
                ),
                false => builder.add_edge(edge.label.clone(), values, edge.sources, edge.targets),
            };
        }
        builder.build().unwrap()
    }

    fn of_rules(&self, moves: [&Move; 2], is_conflict: bool) -> impl Iterator<Item = &ListedPair> {
        let rules = moves.map(|own| own.rule);
        let pairs = self.found.pairs.iter();
        pairs.filter(move |own| {
            own.pair.rules == rules && own.pair.kind.is_conflict() == is_conflict
        })
    }

    /// The ways in which the overlap of `listed` lies in `graph` so that its second match is that of `second`.
    fn places(
        &self,
        listed: &ListedPair,
        graph: &Hypergraph,
        second: &Move,
        kind: MatchKind,
    ) -> Vec<Morphism> {
        let category = self.view.blank_category();
        let matched = listed.pair.steps[1].matched();
        let mut all = category.morphisms(matched.codomain(), &self.blank(graph), kind);
        all.retain(|place| second.is_at(&category.compose(matched, place).unwrap()));
        all
    }

    fn has_conflict(&self, graph: &Hypergraph, [first, second]: [&Move; 2]) -> bool {
        let kind = if self.is_initial {
            MatchKind::Any
        } else {
            MatchKind::Injective
        };
        self.of_rules([first, second], true).any(|listed| {
            let matched = listed.pair.steps[0].matched();
            let places = self.places(listed, graph, second, kind);
            places
                .iter()
                .any(|place| first.is_at(&self.view.category().compose(matched, place).unwrap()))
        })
    }

    /// `second` is a step from `between`, the result of `first`.
    fn has_dependency(&self, between: &Hypergraph, [first, second]: [&Move; 2]) -> bool {
        let rule = &self.view.rules[first.rule];
        let is_whole = rule.effects.beyond_span.is_empty() && !rule.may(SideEffect::DeletesKept);
        self.of_rules([first, second], false).any(|listed| {
            let [comatch, matched] = listed
                .pair
                .steps
                .each_ref()
                .map(|step| step.matched().nodes());
            // For each node that the first step keeps: where the pair has it, and where the result has it.
            let back = listed.pair.steps[0].rule();
            let leg = if back.right.codomain() == rule.span.left().codomain() {
                [&back.right, &back.left]
            } else {
                [rule.span.left(), rule.span.right()]
            };
            let kept = leg[0].nodes().images().iter().zip(leg[1].nodes().images());
            let kept = kept
                .unique_by(|(origin, _)| **origin)
                .map(|(&origin, &node)| (comatch[node], first.onward(origin)));
            let kept = kept.collect_vec();
            if is_whole {
                let places = self.places(listed, between, second, MatchKind::Any);
                return places.iter().any(|place| {
                    kept.iter()
                        .all(|&(node, real)| Some(place.nodes()[node]) == real)
                });
            }
            // The result may lack some of the right side, so only the shared nodes are compared.
            let seconds = matched.images().iter().zip(&second.nodes);
            iproduct!(&kept, seconds)
                .all(|(&(node, real), (&other, &image))| node != other || real == Some(image))
        })
    }

    /// Whether there was a pair to look for.
    fn assert_is_complete(
        &self,
        reference: &Reference,
        graph: &Hypergraph,
        choices: &mut Choices,
    ) -> bool {
        let mut has_some = false;
        let moves = some(reference.moves(graph), choices);
        for (first, second) in iproduct!(&moves, &moves) {
            let place = format!("{first} and {second} in {graph}");
            let is_listed = self.has_conflict(graph, [first, second]);
            // A merge may bring an edge of the context to a node that the second deletes, which is listed the other way round.
            if reference.disables(first, second) == Some(true) && !self.merges(first.rule) {
                assert!(is_listed, "the first disables the second: {place}");
            }
            if reference.commute(first, second) == Some(false) {
                assert!(
                    is_listed || self.has_conflict(graph, [second, first]),
                    "no conflict for {place}"
                );
                has_some = true;
            }
        }
        for first in moves.iter().take(3) {
            for second in some(reference.moves_after(first), choices) {
                if reference.depends(graph, first, &second) == Some(true) {
                    let between = &first.result;
                    assert!(
                        self.has_dependency(between, [first, &second]),
                        "no dependency for {first} in {graph}, then {second} in {between}"
                    );
                }
            }
        }
        has_some
    }

    fn merges(&self, rule: usize) -> bool {
        let mut effects = self.view.rules[rule].effects.all();
        effects.any(|event| event.change == dpo_hypergraph::view::Change::Merges)
    }

    /// Each pair is made of real steps, which bear on each other.
    fn assert_is_real(&self, reference: &Reference, listed: &ListedPair) {
        let [one, other] = &listed.pair.steps;
        let graph = one.host();
        let hosts = [one.matched(), one.comatch()].map(|own| own.codomain());
        if hosts.iter().any(|own| reference.all_moves(own).is_none()) {
            return;
        }
        let find = |rule: usize, matched: &Morphism| {
            let mut moves = reference.moves(matched.codomain()).into_iter();
            let found = moves.find(|own| own.rule == rule && own.is_at(matched));
            found.unwrap_or_else(|| {
                panic!(
                    "a step of this {} is impossible: {}",
                    listed.pair.kind, listed.graph
                )
            })
        };
        assert!(self.view.admits(graph), "{graph}");
        let [first, second] = listed.pair.rules;
        let second = find(second, other.matched());
        if !listed.pair.kind.is_conflict() {
            let first = find(first, one.comatch());
            assert!(
                crate::support::isomorphic(&first.result, graph),
                "{first} does not give {graph}"
            );
            return;
        }
        let first = find(first, one.matched());
        let bears = match listed.pair.kind {
            PairKind::DeleteUse => first.deletes_some_of(&second),
            PairKind::CopyUse | PairKind::ChangeRead => [&first, &second]
                .iter()
                .any(|own| !self.view.rules[own.rule].twins.is_empty()),
            // To delete an edge and create it again counts as a change.
            PairKind::ProduceDelete | PairKind::DeleteProduce => {
                reference.commute(&first, &second) != Some(true)
                    || first.restores()
                    || second.restores()
            }
            _ => reference.disables(&first, &second) != Some(false) || self.merges(first.rule),
        };
        assert!(
            bears,
            "{first} and {second} are in no {} in {graph}",
            listed.pair.kind
        );
    }
}

fn some(mut moves: Vec<Move>, choices: &mut Choices) -> Vec<Move> {
    while moves.len() > MOST_MOVES {
        moves.swap_remove(choices.below(moves.len()));
    }
    moves
}

/// Whether the case was a real test.
fn check(grammar: &Grammar, graphs: &[Hypergraph], choices: &mut Choices) -> bool {
    let view = View::of(grammar).unwrap();
    let selection = Selection {
        initial: !choices.one_in(3),
        dependencies: true,
    };
    let found = grammar_pairs(&view, selection, &Budget::default().with_work(WORK)).unwrap();
    if found.limit.is_some() {
        return false;
    }
    let listing = Listing {
        view: &view,
        found,
        is_initial: selection.initial,
    };
    let reference = Reference::new(&view);
    on(&format!("{selection:?}"), || {
        // Over a schema an overlap has no values for its elements, and so is no graph to start from.
        if listing.found.exact && !view.has_schema() {
            let pairs = listing.found.pairs.iter();
            pairs
                .take(30)
                .for_each(|listed| listing.assert_is_real(&reference, listed));
        }
        let tested = graphs
            .iter()
            .filter(|graph| listing.assert_is_complete(&reference, graph, choices));
        tested.count() > 0
    })
}

fn check_features(setting: Setting, cases: u64) {
    let coverage = Coverage::default();
    property(cases, |choices| {
        let language = Language::draw(&setting.features(), choices);
        let graphs = (0..3).map(|index| {
            language
                .graph(choices)
                .replace("start", &format!("g{index}"))
        });
        let body = graphs.collect::<String>() + &language.rules(choices);
        let mut texts = setting.texts(&language, &body, choices);
        if choices.one_in(2) {
            texts = texts.replacing("simple k, m", "simple k, m, v, e");
        }
        on(&texts.running, || {
            let model = Model::new(&texts);
            let graphs = (0..3).map(|index| model.running.graph(&format!("g{index}")).unwrap());
            let graphs = graphs
                .filter(|graph| model.is_small(graph))
                .cloned()
                .collect_vec();
            let is_tested = check(&model.running, &graphs, choices);
            if is_tested {
                coverage.add(&language);
            }
            is_tested
        })
    });
    coverage.assert_has(&setting.features());
}

#[test]
fn no_pair_is_missing_under_any_features() {
    check_features(Setting::Hyperedges, 150);
}

#[test]
fn no_pair_is_missing_over_a_schema() {
    check_features(Setting::Schema, 60);
}

/// These rules have more conditions, and more often an exact list.
#[test]
fn exact_lists_have_just_the_pairs_that_occur() {
    property(150, |choices| {
        let options = [
            choices.pick(["matching any", "matching injective"]),
            choices.pick(["", "rewriting spo", "rewriting sqpo"]),
            choices.pick(["", "simple e, m", "simple v, z, t"]),
            choices.pick(["", "", "attribute m, e"]),
        ];
        let is_plain = !choices.one_in(3);
        let mut rules = [0; 2].map(|_| random_grammars::rule(is_plain, choices));
        if options[1] == Some("rewriting sqpo")
            && rules[0].starts_with("keep a")
            && choices.one_in(2)
        {
            rules[0] += choices
                .pick(["clone twin = a", "clone twin = a create m(twin)"])
                .unwrap();
        }
        let graphs = (0..4).map(|index| {
            format!(
                "graph g{index} {{ {} }}\n",
                random_grammars::items(3, choices)
            )
        });
        let graphs = graphs.collect::<String>();
        let options = options.into_iter().flatten().join("\n");
        let text = format!(
            "{options}\n{graphs}rule r0 {{ {} }}\nrule r1 {{ {} }}",
            rules[0], rules[1]
        );
        on(&text, || {
            let grammar = grammar(&text);
            let graphs = (0..4).map(|index| grammar.graph(&format!("g{index}")).unwrap().clone());
            check(&grammar, &graphs.collect_vec(), choices)
        })
    });
}
