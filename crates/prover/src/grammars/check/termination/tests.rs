//! A proof is accepted for its grammar, and refused once it or the grammar is changed.

use super::counts::Tally;
use super::gaps::Missing;
use super::ranks::Rank;
use super::*;
use crate::effort::Effort;
use crate::grammars::termination::Search;
use crate::grammars::tests::grammar;

/// It is about the grammar's first condition, if there is one.
fn question(grammar: &dpo_hypergraph::Grammar) -> Question<'_> {
    Question {
        grammar,
        among: (!grammar.conditions().is_empty()).then_some(0),
        invariants: Vec::new(),
        integers: Default::default(),
        priorities: super::Priorities::Heeded,
    }
}

fn verdict(proof: &Measures, text: &str) -> Checked {
    check(proof, &question(&grammar(text)), &Budget::default())
}

/// The proof for `text`. It must be refused with each of the `edits`, after which some run is infinite.
fn proof_only_of(text: &str, edits: &[[&str; 2]]) -> Measures {
    let (grammar, budget) = (grammar(text), Budget::default());
    let mut search = Search::begin(&question(&grammar), &budget).unwrap();
    assert!(
        Effort::levels(&budget)
            .take(2)
            .any(|effort| search.extend(Some(effort))),
        "{text}"
    );
    assert_eq!(verdict(&search.proof, text), Ok(()));
    for [old, new] in edits {
        assert!(text.contains(old), "{old}");
        let wrong = text.replacen(old, new, 1);
        assert!(verdict(&search.proof, &wrong).is_err(), "{wrong}");
    }
    search.proof
}

/// The same, and it must be refused once `corrupt` has changed its first measure.
fn assert_refused(text: &str, edits: &[[&str; 2]], corrupt: impl Fn(&mut Measure)) {
    let mut proof = proof_only_of(text, edits);
    corrupt(&mut proof.repetitions[0][0].measure);
    assert!(verdict(&proof, text).is_err(), "{proof:?}");
}

#[test]
fn a_corrupt_count_is_refused() {
    let edits = [
        ["create b", "create a"],
        ["}", "forall { keep c(y) create a(y) } }"],
    ];
    assert_refused("rule r { delete a(x) create b(x) }", &edits, |measure| {
        let Measure::Counts(counts) = measure else {
            panic!("{measure:?}")
        };
        let Tally::Edges(kind) = counts.0[0].0.clone() else {
            panic!("{counts:?}")
        };
        counts.0.push((
            Tally::Edges(Kind {
                label: "b".into(),
                ..kind
            }),
            100,
        ));
    });
}

#[test]
fn two_deleted_items_may_be_one() {
    let spo = [["dpo", "spo"], ["dpo", "sqpo"]];
    proof_only_of(
        "rewriting dpo rule r { delete a(x), a(y) create a(x) }",
        &spo,
    );
    proof_only_of("rewriting dpo rule r { delete x, y create z }", &spo);
    proof_only_of(
        "rule r { keep x, y merge x = y when x != y }",
        &[["!=", "=="]],
    );
    proof_only_of(
        "matching injective rule r { delete a(x) create a(x) exists { delete a(y) } }",
        &[
            ["injective", "any"],
            ["exists", "forall"],
            ["exists", "optional"],
        ],
    );
}

#[test]
fn a_block_pays_only_with_what_each_match_has_for_itself() {
    proof_only_of(
        "simple e rule r { keep x delete a(x) forall { keep e(x -> y) delete b(y) create a(y) } }
         rule s { delete a(x), a(x) create b(x) }",
        &[
            ["simple e", ""],
            ["e(x -> y)", "e(z -> y)"],
            ["delete b", "keep b"],
        ],
    );
    proof_only_of(
        "rule r { require a(y) forall { delete a(x) } }",
        &[["require a", "require b"]],
    );
}

#[test]
fn a_clone_copies_what_may_be_at_its_node() {
    proof_only_of(
        "rewriting sqpo sort A, B edge p(B) rule r { keep x: A delete p(l) clone c = x }",
        &[["p(B)", "p(A)"], ["x: A", "x: B"]],
    );
    proof_only_of(
        "rewriting sqpo matching injective rule r { delete p(x) clone c = x forbid p(x) }",
        &[["forbid p", "forbid q"]],
    );
}

#[test]
fn a_sort_may_lie_below_two_others() {
    proof_only_of(
        "sort Cat < Animal sort Dog < Animal edge h(Animal), f(Animal)
         rule feed { keep a: Cat delete h(a) create f(a) } rule beg { keep a: Dog delete f(a) create h(a) }",
        &[["edge", "sort Both < Cat sort Both < Dog edge"], ["Dog < Animal", "Dog < Cat"]],
    );
}

#[test]
fn a_corrupt_gap_is_refused() {
    let edits = [
        ["create m(y)", "create m(y), e(y -> z)"],
        ["create m(y)", "create m(x)"],
        ["keep", "delete m(x) keep"],
    ];
    assert_refused(
        "rule r { keep e(x -> y) create m(y) forbid m(y) }",
        &edits,
        |measure| {
            let Measure::Gap(gap) = measure else {
                panic!("{measure:?}")
            };
            gap.missing = Missing::Forbidden(dpo_hypergraph::lowered::LevelId::Top, 1);
        },
    );
    proof_only_of(
        "rule r { keep a[n](x) create b[n](x) forbid b[n](x) }",
        &[["create", "create a[n + 1](x),"]],
    );
    // The match hides the edge that it forbids, and to create that adds nothing.
    proof_only_of(
        "matching injective simple e rule r { keep f(x -> y) create e(x -> y) forbid e(x -> y) }",
        &[["keep f", "keep e"]],
    );
}

#[test]
fn a_block_fills_a_gap_only_if_it_surely_applies() {
    let block = "{ keep e(x -> y) forbid m(y) create m(y) }";
    proof_only_of(
        &format!("rule r {{ keep a(x) exists {block} }}"),
        &[["exists", "optional"], ["exists", "forall"]],
    );
    proof_only_of(
        &format!("rule r {{ require e(x -> y) {{ forbid m(y) }} forall {block} }}"),
        &[
            ["forbid m(y)", "forbid m(x)"],
            ["forbid m(y)", "forbid k(y)"],
        ],
    );
}

#[test]
fn a_blocker_may_forbid_what_the_rule_does() {
    let rules = "rule cut priority 1 { delete a(x) forbid e(x -> y) } rule blink { keep a(x), e(x -> z) forbid e(x -> y) }";
    proof_only_of(
        &rules.replace(", e(x -> z)", ""),
        &[["e(x -> y)", "e(y -> x)"], ["e(x -> y)", "f(x -> y)"]],
    );
    proof_only_of(&format!("matching any {rules}"), &[["any", "injective"]]);
}

#[test]
fn a_corrupt_rank_is_refused() {
    let text = "rule r { delete c[n](x) when n > 0 and is(n, int) forall { keep e(x -> y) create c[n - 1](y) } }";
    assert_refused(
        text,
        &[["n > 0", "n != 0"], ["n - 1", "n"], [" and is(n, int)", ""]],
        |measure| {
            let Measure::Ranks(ranks) = measure else {
                panic!("{measure:?}")
            };
            ranks.0[0].1 = Rank::Sum(vec![(0, -1)]);
        },
    );
    proof_only_of(
        "sort N edge c[int](N), top[int](N) rule r { delete c[i](x), top[n](x) create c[i + 1](x), top[n](x) when i < n }",
        &[["top[n](x) when", "top[n + 1](x) when"]],
    );
}

#[test]
fn an_assumption_must_be_preserved() {
    proof_only_of(
        "sort T edge c[int](T) rule r { delete c[n](t) create c[n - 1](t) when n != 0 } condition good { forbid c[n](t) { when n < 0 } }",
        &[
            ["n - 1", "n - 2"],
            ["n < 0", "n < -1"],
            ["forbid", "require"],
        ],
    );
    proof_only_of(
        "rule r { keep e(x -> y) delete ball(x) create ball(y) } condition good { forbid e+(x -> x) }",
        &[
            ["create", "create e(y -> x),"],
            ["create", "create e(y -> z),"],
            ["e+", "f+"],
            ["e+", "(e . e . e)"],
        ],
    );
}

#[test]
fn a_blocker_must_surely_apply() {
    proof_only_of(
        "rule cut priority 1 { delete on(x) } rule blink { keep on(x) }",
        &[
            ["priority 1", ""],
            ["delete on", "delete x, on"],
            ["on(x) }", "on(x), on(y) }"],
            ["on(x) }", "on(x) forbid m(x) }"],
        ],
    );
    proof_only_of(
        "rule cut { delete on(x) } rule blink { keep on(x) } program main = (try cut else blink)!",
        &[
            ["try cut else", "cut |"],
            ["try cut else", "try (cut; cut) else"],
        ],
    );
}

#[test]
fn a_corrupt_count_of_subgraphs_is_refused() {
    let text = "matching injective rule r { keep y delete e(x -> x) create e(x -> y) }";
    assert_refused(text, &[["injective", "any"]], |measure| {
        let Measure::Subgraphs(subgraphs) = measure else {
            panic!("{measure:?}")
        };
        subgraphs.0[0].1 = 0;
    });
}

#[test]
fn a_corrupt_type_graph_is_refused() {
    // It merges, so no count of subgraphs is tried.
    let text = "rule r { keep u delete m, a(x -> m), a(m -> y) create a(x -> p), b(p -> q), a(q -> y) merge u = u }";
    let rules_out = |weight: &mut Option<u64>| *weight = None;
    assert_refused(text, &[["b(p", "a(p"]], |measure| {
        let Measure::TypeGraph(graph) = measure else {
            panic!("{measure:?}")
        };
        graph.weights.values_mut().for_each(rules_out);
    });
}

#[test]
fn every_round_that_succeeds_must_be_paid_for() {
    let rules =
        "rule earn { keep coin(x) create coin(x) } rule spend { delete coin(x) } program main = ";
    let edits = [
        ["spend; spend", "spend"],
        ["(earn", "(earn; earn"],
        ["spend; spend", "spend; try spend"],
        ["spend; spend", "spend; (spend | skip)"],
        ["spend; spend", "if (spend; spend) then skip"],
    ];
    proof_only_of(&format!("{rules}(earn; spend; spend)!"), &edits);
    proof_only_of(
        &format!("{rules}try (earn; spend; spend) then main"),
        &edits[..2],
    );
    proof_only_of(
        &format!("{rules}(spend!; spend!)!"),
        &[["(spend!", "((spend; fail)!"]],
    );
    proof_only_of(
        "rule r { delete a(x) create b(x) } rule s { delete b(x) create a(x) } program main = r!; s!",
        &[["r!; s!", "(r!; s!)!"]],
    );
}

#[test]
fn a_proof_must_remove_every_rule() {
    let text = "rule r { delete a(x) create b(x) } rule s { delete b(x) }";
    let mut proof = proof_only_of(text, &[]);
    proof.repetitions[0].pop();
    assert!(verdict(&proof, text).is_err());
    assert!(verdict(&Measures::default(), text).is_err());
}
