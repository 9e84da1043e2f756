//! Pairs beyond plain double pushouts: the generic theory against its references, and one grammar for each feature.

use dpo_category::approaches::{SesquiPushout, SinglePushout};
use dpo_category::theory::{CriticalPair, conflicts, initial_conflicts, initial_dependencies};
use dpo_category::{Budget, Category, Itemwise, MatchKind, Matching, Rewriting, Rule};
use dpo_formats::Document;
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Hypergraphs, Morphism, Signature};
use dpo_laws::{Choices, property};
use dpo_prover::{GrammarPairs, Inexact, Selection, grammar_pairs};
use itertools::Itertools;

use crate::provers::within;
use crate::support::{case, grammar, graph, on, random_grammars, read};

/// Two small rules without values, and their text.
fn plain_rules(choices: &mut Choices) -> (String, Vec<Rule<Morphism>>) {
    let kind = choices.pick(["any", "injective"]).unwrap();
    let [one, other] = [0; 2].map(|_| random_grammars::rule(true, choices));
    let text = format!("matching {kind} rule r {{ {one} }} rule s {{ {other} }}");
    let rules = grammar(&text)
        .rules()
        .iter()
        .flat_map(|rule| rule.to_rule())
        .collect();
    (text, rules)
}

/// Whether each of `special` is an instance of one of `general`.
fn stand_for(general: &[CriticalPair<Morphism>], special: &[CriticalPair<Morphism>]) -> bool {
    let signature = Signature::default();
    let leads_to = |one: &CriticalPair<Morphism>, other: &CriticalPair<Morphism>| {
        let [from, to] = [one, other].map(|pair| pair.steps.each_ref().map(|step| step.matched()));
        (one.rules, one.kind) == (other.rules, other.kind)
            && signature.category().leads_to(from, to)
    };
    special
        .iter()
        .all(|own| general.iter().any(|other| leads_to(other, own)))
}

/// The category of a signature grows initial pairs from their causes. That of hypergraphs picks them from all overlaps.
#[test]
fn grown_initial_pairs_are_the_least_of_all_overlaps() {
    let signature = Signature::default();
    let grown = signature.category();
    property(40, |choices| {
        let (text, rules) = plain_rules(choices);
        let budget = within(3000);
        let [fast, plain] = match choices.below(3) {
            // Only under injective matching is each dependency an instance of an initial one.
            2 if text.starts_with("matching any") => return false,
            0 => [
                initial_conflicts(&SinglePushout(&grown), &rules, &budget),
                initial_conflicts(&SinglePushout(&Hypergraphs), &rules, &budget),
            ],
            1 => [
                initial_conflicts(&SesquiPushout(&grown), &rules, &budget),
                initial_conflicts(&SesquiPushout(&Hypergraphs), &rules, &budget),
            ],
            _ => [
                initial_dependencies(&SesquiPushout(&grown), &rules, &budget).unwrap(),
                initial_dependencies(&SesquiPushout(&Hypergraphs), &rules, &budget).unwrap(),
            ],
        };
        if plain.limit.is_some() {
            return false;
        }
        assert_eq!(fast.pairs.len(), plain.pairs.len(), "{text}");
        assert!(
            stand_for(&fast.pairs, &plain.pairs) && stand_for(&plain.pairs, &fast.pairs),
            "{text}"
        );
        !plain.pairs.is_empty()
    });
}

#[test]
fn a_context_satisfies_the_condition_just_if_it_has_the_conflict() {
    property(60, |choices| {
        let (text, rules) = plain_rules(choices);
        let found = conflicts(&Hypergraphs, &rules, &within(300));
        let is_small = |pair: &&CriticalPair<Morphism>| {
            pair.steps
                .iter()
                .all(|own| own.result().node_count() + own.host().node_count() < 7)
        };
        let pair = choices.pick(found.pairs.iter().filter(is_small));
        let Some(pair) = pair.filter(|_| !text.contains("merge")) else {
            return false;
        };
        let [first, second] = pair.rules.map(|rule| &rules[rule]);
        let overlap = pair.steps[0].host();
        let more = graph(&random_grammars::items(2, choices));
        let mut builder = dpo_hypergraph::Hypergraph::builder();
        for _ in 0..overlap.node_count().max(more.node_count()) {
            builder.add_node("");
        }
        for edge in overlap.edges().chain(more.edges()) {
            builder.copy_edge(edge, |node| node);
        }
        let host = builder.build().unwrap();
        on(&format!("{text}\n{} in {host}", pair.kind), || {
            let context = pair.context(&Hypergraphs, &rules).unwrap();
            let mut is_tested = false;
            for place in Hypergraphs
                .morphisms(overlap, &host, MatchKind::Injective)
                .iter()
                .take(4)
            {
                let [one, other] = pair
                    .steps
                    .each_ref()
                    .map(|step| Hypergraphs.compose(step.matched(), place).unwrap());
                let glues = |rule: &Rule<Morphism>, matched| {
                    dpo_category::Complements::check_gluing(&Hypergraphs, rule.left(), matched)
                        .is_ok()
                };
                if !glues(first, &one) || !glues(second, &other) {
                    continue;
                }
                let is_conflict = Hypergraphs.apply(second, &other).is_ok()
                    && Hypergraphs.apply(first, &one).is_ok_and(|step| {
                        let late = step.follow(&Hypergraphs, &other);
                        late.is_none_or(|late| Hypergraphs.apply(second, &late).is_err())
                    });
                assert_eq!(
                    context.holds(&Hypergraphs, place, second.matching()),
                    is_conflict
                );
                is_tested = true;
            }
            is_tested
        })
    });
}

/// The initial pairs, and for each its kind and rules.
fn listed(text: &str, dependencies: bool) -> (GrammarPairs, Vec<String>) {
    let grammar = match read("test.hgr", text) {
        Document::SchemaGrammar(grammar) => grammar.encoded().clone(),
        _ => grammar(text),
    };
    let view = View::of(&grammar).unwrap();
    let selection = Selection {
        initial: true,
        dependencies,
    };
    let found = grammar_pairs(&view, selection, &Budget::default()).unwrap();
    let lines = found
        .pairs
        .iter()
        .filter(|own| {
            own.pair.rules[0] != own.pair.rules[1] && own.pair.kind.is_conflict() != dependencies
        })
        .map(|own| {
            let [first, second] = own.pair.rules.map(|rule| &view.rules[rule].name);
            format!("{} {first}/{second}", own.pair.kind)
        });
    let lines = lines.unique().collect();
    (found, lines)
}

#[test]
fn each_feature_gives_just_its_conflicts() {
    let cases: [(&str, &[&str], bool); 13] = [
        (
            &case("proofs/spo-rescue.hgr"),
            &["delete-use sink/rescue"],
            true,
        ),
        (
            &case("proofs/subsorts-toll.hgr"),
            &[
                "delete-use wave/weigh",
                "delete-use wave/speed",
                "delete-use weigh/wave",
                "delete-use speed/wave",
            ],
            true,
        ),
        (
            &case("proofs/forall-census.hgr"),
            &["change-read settle/census"],
            false,
        ),
        (
            "rewriting sqpo rule r { keep c(x) clone y = x } rule s { keep x create e(x) }",
            &["copy-use r/s", "change-read s/r"],
            true,
        ),
        (
            "simple e rule r { keep x create e(x) } rule s { delete e(x) }",
            &["produce-delete r/s", "delete-produce s/r"],
            true,
        ),
        (
            "rule r { keep x create e(x) } rule s { delete e(x) }",
            &[],
            true,
        ),
        (
            "simple e rule r { keep x create e[1](x) } rule s { delete e[n](x) when n < 2 } rule t { delete e[n](x) when n > 5 }",
            &["produce-delete r/s", "delete-produce s/r"],
            false,
        ),
        (
            "attribute n rule r { delete x, d(x) } rule s { keep x create n(x) }",
            &["delete-use r/s"],
            true,
        ),
        (
            "attribute n rule r { delete x, d(x) } rule s { keep x create e(x) }",
            &["delete-use r/s", "produce-dangling s/r"],
            true,
        ),
        (
            "sort A, B sort C < A sort D < A edge e(A) rule r { keep x: C delete e(x) } rule s { keep e(x) forbid x: C }",
            &[],
            true,
        ),
        (
            "rule r { keep x forall { delete e(x -> y) } } rule s { keep e(x -> y) } rule t { keep f(x -> y) }",
            &["delete-use r/s"],
            false,
        ),
        (
            "rule r { keep a(x) create alarm() } rule s { keep b(x) } rule t priority 1 { keep alarm() }",
            &["produce-priority r/s"],
            false,
        ),
        (
            "rule r { delete e(x -> y) per { x } } rule s { keep x create e(x -> x) }",
            &[],
            true,
        ),
    ];
    for (text, wanted, is_exact) in cases {
        let (found, lines) = listed(text, false);
        assert_eq!(lines, wanted, "{text}");
        assert_eq!(found.exact, is_exact, "{text}");
    }
}

#[test]
fn two_sorts_overlap_in_each_greatest_sort_below_both() {
    let sorts = "sort Car, Boat sort Duck < Car sort Duck < Boat sort Ferry < Car sort Ferry < Boat sort Duckling < Duck";
    let rules = "rule r { delete x: Car } rule s { keep x: Boat }";
    let (found, _) = listed(&format!("rewriting spo {sorts} {rules}"), false);
    let graphs = found.pairs.iter().filter(|own| own.pair.rules == [0, 1]);
    assert_eq!(
        graphs.map(|own| &own.graph).collect_vec(),
        ["{x: Duck}", "{x: Ferry}"]
    );
}

#[test]
fn a_rule_without_an_inverse_has_dependencies() {
    let (found, lines) = listed(
        "rule r { keep a(x), b(y) merge x = y create c(x) } rule s { keep c(x) } rule t { keep d() }",
        true,
    );
    assert!(
        lines.contains(&"produce-use r/s".into()) && !lines.iter().any(|own| own.contains("/t")),
        "{lines:?}"
    );
    assert_eq!(found.approximations[0].feature, Inexact::Merge);

    let (_, lines) = listed(
        "rewriting spo rule r { delete x, d(x) } rule s { keep k(y) forbid e(y -> z) }",
        true,
    );
    assert!(lines.contains(&"delete-forbid r/s".into()), "{lines:?}");
}

#[test]
fn a_deletion_reaches_an_element_whose_images_are_open() {
    let schema = "schema { sort Box, Cell arrow parent: Box -> Box arrow home: Cell -> Box }";
    let (found, lines) = listed(
        &format!("rewriting spo {schema} rule r {{ delete b: Box }} rule s {{ keep c: Cell }}"),
        false,
    );
    assert_eq!(lines, ["delete-use r/s"]);
    assert!(
        found
            .approximations
            .iter()
            .any(|own| own.feature == Inexact::OpenImages)
    );
}
