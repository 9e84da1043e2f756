//! Which pairs of a grammar are listed, and what is said of their joins.

use dpo_category::theory::{
    CriticalPair, PairKind, conflicts, dependencies, initial_conflicts, initial_dependencies,
};
use dpo_category::{Budget, Category, Condition, MatchKind, Matching, Morphism as _};
use dpo_formats::Document;
use dpo_hypergraph::view::{Joinability, View};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use dpo_laws::{Choices, property};
use dpo_prover::{ListedPair, Selection, grammar_pairs};
use itertools::{Itertools, iproduct};

use super::random::{Family, Sample};
use crate::support::{case, grammar, random_grammars, read};

fn size(morphism: &Morphism) -> usize {
    morphism.codomain().node_count() + morphism.codomain().edge_count()
}

fn largest(condition: &Condition<Morphism>) -> usize {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter().map(largest).max().unwrap_or(0)
        }
        Condition::Not(inner) => largest(inner),
        Condition::Exists(along, inner) => size(along).max(largest(inner)),
        _ => 0,
    }
}

fn is_instance(special: &CriticalPair<Morphism>, general: &CriticalPair<Morphism>) -> bool {
    let [from, to]: [&Hypergraph; 2] = [general, special].map(|pair| pair.steps[0].host());
    let commutes = |morphism: &Morphism| {
        (0..2).all(|side| {
            Hypergraphs
                .compose(general.steps[side].matched(), morphism)
                .as_ref()
                == Ok(special.steps[side].matched())
        })
    };
    (special.rules, special.kind) == (general.rules, general.kind)
        && Hypergraphs
            .morphisms(from, to, MatchKind::Any)
            .iter()
            .any(commutes)
}

#[test]
fn every_critical_pair_is_an_instance_of_an_initial_one() {
    assert_initial_pairs_suffice(400, |choices| {
        let whole = random_grammars::grammar_with(true, "", "", choices);
        whole.lines().take(4).join("\n")
    });
}

#[test]
fn initial_pairs_suffice_with_symmetric_labels() {
    assert_initial_pairs_suffice(60, |choices| Sample::new(Family::Undirected, choices).text);
}

#[test]
fn two_symmetric_edges_overlap_in_two_initial_ways() {
    let grammar = grammar("symmetric e rule r { delete e(x, y) }");
    let rules = [grammar.rules()[0].to_rule().unwrap()];
    let found = [conflicts, initial_conflicts]
        .map(|find| find(&Hypergraphs, &rules, &Budget::default()).pairs.len());
    // The third is the loop.
    assert_eq!(found, [3, 2]);
}

fn assert_initial_pairs_suffice(cases: u64, draw: impl Fn(&mut Choices) -> String) {
    let budget = Budget::default();
    property(cases, |choices| {
        let text = draw(choices);
        let rules = grammar(&text)
            .rules()
            .iter()
            .filter_map(|rule| rule.to_rule())
            .collect_vec();
        // The overlaps of large patterns are too many to list.
        if rules.iter().any(|rule| {
            rule.conditions()
                .iter()
                .any(|condition| largest(condition) > 6)
        }) || rules
            .iter()
            .any(|rule| size(rule.left()).max(size(rule.right())) > 5)
        {
            return false;
        }
        let mut lists = vec![
            [conflicts, initial_conflicts].map(|find| find(&Hypergraphs, &rules, &budget).pairs),
        ];
        if !text.contains("merge") && text.contains("injective") {
            lists.push(
                [dependencies, initial_dependencies]
                    .map(|find| find(&Hypergraphs, &rules, &budget).unwrap().pairs),
            );
        }
        for [all, initial] in &lists {
            assert!(
                all.iter()
                    .all(|pair| initial.iter().any(|general| is_instance(pair, general))),
                "{text}"
            );
            assert!(
                initial.iter().all(|pair| all
                    .iter()
                    .any(|same| is_instance(pair, same) && is_instance(same, pair))),
                "{text}"
            );
        }
        lists[0][1].len() < lists[0][0].len()
    });
}

#[test]
fn pairs_heed_values_and_positive_conditions() {
    let kinds = |text: &str, initial: bool| {
        let grammar = grammar(text);
        let selection = Selection {
            initial,
            dependencies: false,
        };
        let found =
            grammar_pairs(&View::of(&grammar).unwrap(), selection, &Budget::default()).unwrap();
        found
            .pairs
            .iter()
            .filter(|listed| listed.pair.rules == [0, 1])
            .map(|listed| (listed.pair.kind, listed.joins))
            .collect_vec()
    };
    let cases = [
        (
            "delete c[n](x) when n > 0",
            "delete c[n](x) when n < 1 and is(n, int)",
            None,
        ),
        (
            "delete c[n](x) when n > 0",
            "delete c[n](x) when n < 2",
            Some((PairKind::DeleteUse, Joinability::Joins)),
        ),
        (
            "delete a(x)",
            "delete b(x) require a(x)",
            Some((PairKind::DeleteRequire, Joinability::Unknown)),
        ),
        (
            "keep x create c[1](x)",
            "delete b(x) forbid c[n](x) { when n > 1 }",
            None,
        ),
    ];
    for ((first, second, wanted), initial) in iproduct!(cases, [false, true]) {
        let text = format!("matching injective rule r {{ {first} }} rule s {{ {second} }}");
        assert_eq!(kinds(&text, initial), Vec::from_iter(wanted), "{text}");
    }
}

/// The conflicts and, unless a rule merges, the dependencies between the rules with these names.
fn between(text: &str, names: [&str; 2]) -> Vec<ListedPair> {
    let grammar = match read("test.hgr", text) {
        Document::SchemaGrammar(grammar) => grammar.encoded().clone(),
        _ => grammar(text),
    };
    let selection = Selection {
        initial: false,
        dependencies: !text.contains("merge"),
    };
    let found = grammar_pairs(&View::of(&grammar).unwrap(), selection, &Budget::default());
    let is_wanted =
        |own: &ListedPair| own.pair.rules.map(|rule| grammar.rules()[rule].name()) == names;
    found.unwrap().pairs.into_iter().filter(is_wanted).collect()
}

fn kinds_between(text: &str, names: [&str; 2]) -> Vec<PairKind> {
    let pairs = between(text, names);
    pairs.iter().map(|own| own.pair.kind).unique().collect()
}

#[test]
fn no_pair_is_lost_to_the_types_of_values() {
    for (name, rules, kind) in [
        ("type-test-fork", ["sift", "halve"], PairKind::DeleteUse),
        ("type-test-fork", ["halve", "sift"], PairKind::DeleteUse),
        ("undeclared-values", ["low", "high"], PairKind::DeleteUse),
        ("unknown-value", ["measure", "pass"], PairKind::ProduceUse),
    ] {
        let kinds = kinds_between(&case(&format!("proofs/{name}.hgr")), rules);
        assert!(kinds.contains(&kind), "{name}: {kinds:?}");
    }
}

#[test]
fn values_of_any_type_rule_pairs_out() {
    for (one, other) in [
        ("a < 0", "a > 0"),
        ("a < 3", "a > 5"),
        ("a < b", "b < a"),
        ("a == 1", "a > 1"),
        ("is(a, real)", "is(a, string)"),
        ("is(a, real)", "a == 1"),
        ("a > 0 and a < 1", "a % 2 == 0"),
    ] {
        let rule = "delete c[a, b](x) when";
        let text = format!("rule r {{ {rule} {one} }} rule s {{ {rule} {other} }}");
        assert_eq!(kinds_between(&text, ["r", "s"]), [], "{text}");
    }
}

#[test]
fn pairs_go_through_paths_degrees_counts_and_merges() {
    use PairKind::{ChangeRead, MergeCondition, PrepareRead, ReadChange};
    let cut = "delete e(p -> q)";
    let cases: [(_, _, &[PairKind], &[PairKind]); 7] = [
        (
            cut,
            "keep x, y require e+(x -> y)",
            &[ChangeRead],
            &[ReadChange],
        ),
        (cut, "keep x forbid e+(x -> x)", &[PrepareRead], &[]),
        (cut, "keep x require f+(x -> x)", &[], &[]),
        (
            cut,
            "keep x when indegree(x) == 1",
            &[ChangeRead, PrepareRead],
            &[ReadChange],
        ),
        (
            cut,
            "create n[count(e(x -> y))]()",
            &[ChangeRead, PrepareRead],
            &[ReadChange],
        ),
        (
            "keep p, q merge p = q",
            "keep x forbid m(x)",
            &[MergeCondition],
            &[],
        ),
        (
            "keep p, q merge p = q",
            "keep x, y when x != y",
            &[MergeCondition],
            &[],
        ),
    ];
    for (first, second, onward, back) in cases {
        let text = format!("rule r {{ {first} }} rule s {{ {second} }}");
        assert_eq!(kinds_between(&text, ["r", "s"]), onward, "{text}");
        assert_eq!(kinds_between(&text, ["s", "r"]), back, "{text}");
    }
}

#[test]
fn only_what_holds_in_every_graph_is_said_of_a_join() {
    let joins = |text: &str, rules: [&str; 2]| between(text, rules)[0].joins;
    for (name, rules, wanted) in [
        (
            "join-after-merge",
            ["slowly", "quickly"],
            Joinability::Unknown,
        ),
        ("join-by-require", ["boil", "fry"], Joinability::Joins),
        ("join-by-value", ["book", "serve"], Joinability::Joins),
        (
            "failing-join",
            ["pay", "agree"],
            Joinability::JoinsUnlessError,
        ),
    ] {
        assert_eq!(
            joins(&case(&format!("proofs/{name}.hgr")), rules),
            wanted,
            "{name}"
        );
    }
    let fork = "rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) }";
    for (more, wanted) in [
        ("", Joinability::Apart),
        ("rule t { delete b(x) create c(x) }", Joinability::Joins),
        (
            "rule t { delete b(x) create c(x) } program main = (r | s)!",
            Joinability::Unknown,
        ),
        (
            "rule t { keep k(y) delete b(x) create c(x) }",
            Joinability::Unknown,
        ),
        (
            "rule t { delete x, b(x) } rule u { delete x, c(x) }",
            Joinability::Unknown,
        ),
        ("rule t { delete k(x) create m(x) }", Joinability::Apart),
    ] {
        assert_eq!(
            joins(&format!("{fork} {more}"), ["r", "s"]),
            wanted,
            "{more}"
        );
    }
}

#[test]
fn a_pair_over_a_schema_shows_its_values() {
    let pairs = between(&case("proofs/join-by-value.hgr"), ["redeem", "redeem"]);
    assert_eq!(pairs[0].graph, "{t: tank[v1], ticket(t)}");
}
