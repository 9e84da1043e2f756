//! Confluence under each feature. Most grammars come with a near twin that has the other answer.

use dpo_formats::Document;
use dpo_prover::Answer::{self, Maybe, No, Yes};
use dpo_prover::{Verdict, grammar_confluence, grammar_confluence_among};

use crate::provers::{AMPLE, answer, within};
use crate::support::{case, read};

/// The verdict on the graphs that satisfy the condition `good`, if there is one.
fn verdict(text: &str) -> Verdict {
    let grammar = match read("test.hgr", text) {
        Document::Grammar(grammar) => grammar,
        Document::SchemaGrammar(grammar) => grammar.encoded().clone(),
        _ => panic!("{text} is no grammar"),
    };
    grammar_confluence_among(&grammar, "good", &within(AMPLE))
        .unwrap_or_else(|| grammar_confluence(&grammar, &within(AMPLE)))
}

/// Each text follows `common`.
#[track_caller]
fn assert_answers(common: &str, rows: &[(Answer, &str)]) {
    for &(wanted, text) in rows {
        let found = verdict(&format!("{common}\n{text}"));
        assert_eq!(
            answer(found.clone()),
            wanted,
            "{text}\n{}",
            found.explanation
        );
    }
}

#[test]
fn the_cases_get_their_answers() {
    let yes = [
        "spo-notes",
        "simple-seen",
        "priority-express",
        "program-phases",
        "join-by-value",
        "schema-fuse",
    ];
    let no = [
        "spo-rescue",
        "sqpo-stamp",
        "simple-flag",
        "subsorts-toll",
        "attribute-salvage",
        "forall-census",
        "program-once",
    ];
    for (names, wanted) in [(&yes[..], Yes), (&no[..], No)] {
        for name in names {
            assert_answers("", &[(wanted, &case(&format!("proofs/{name}.hgr")))]);
        }
    }
}

#[test]
fn a_deleted_node_takes_its_context_along() {
    assert_answers(
        "rule s { delete x, junk(x) } rule t { delete junk(x) create trash(x) } rule u { delete x, trash(x) }",
        &[
            (Yes, "rewriting spo"),
            (Yes, "rewriting sqpo"),
            (
                No,
                "rewriting spo rule v { keep trash(x) create k(y), y forbid k(z) }",
            ),
        ],
    );
    assert_answers(
        "rewriting spo matching injective",
        &[
            (
                No,
                "rule r { delete x, e(x -> y) } rule s { delete y, e(x -> y) }",
            ),
            (
                Yes,
                "rule r { delete x, dead(x) } rule s { keep dead(x), e(x -> y) create dead(y) forbid dead(y) } program main = s!; r!",
            ),
            (
                No,
                "rule r { delete x, dead(x) } rule s { keep dead(x), e(x -> y) create dead(y) forbid dead(y) }",
            ),
        ],
    );
    assert_answers(
        "rule s { delete x, junk(x) } rule t { keep junk(x) create note(x) forbid note(x) }",
        &[(Yes, "attribute note"), (No, "")],
    );
    assert_answers(
        "rule s { delete x, a(x) create y, b(y) } rule t { delete x, a(x) create y, c(y) } rule u { delete c(x) create b(x) }",
        &[(Yes, "attribute note")],
    );
    assert_answers(
        "matching injective rule s { delete x, a(x) create y, b(y) } rule t { delete a(x) create b(x) }",
        &[(No, "attribute note"), (Yes, "")],
    );
}

#[test]
fn a_twin_gets_the_context_of_its_original() {
    assert_answers(
        "rewriting sqpo sort Cell, Lab edge order(Lab), ripe(Cell), raw(Cell), clean(Lab), dirty(Lab)",
        &[
            (
                Yes,
                "rule split { delete ripe(x) clone y = x } rule wash { delete dirty(l) create clean(l) }",
            ),
            (
                No,
                "rule split { delete ripe(x) clone y = x } rule use { delete raw(x) create l: Lab, clean(l) } rule burn { delete x, ripe(x) }",
            ),
            (
                No,
                "rule split { keep x: Cell delete order(l) clone y = x }",
            ),
        ],
    );
}

#[test]
fn a_simple_edge_may_be_there_already() {
    assert_answers(
        "simple m",
        &[
            (
                Yes,
                "rule r { delete a(x) create m(x) } rule s { delete a(x) require m(x) }",
            ),
            (
                Yes,
                "rule r { delete a(x) create m(x), m(x) } rule s { delete a(x) create m(x) }",
            ),
            (
                No,
                "rule r { delete a(x) create m(x), b(x) } rule s { delete a(x) } rule t { delete b(x), m(x) }",
            ),
            (
                Yes,
                "rule r { delete a(x) create m(x) } rule s { delete m(x) }",
            ),
            (
                No,
                "rule r { delete a(x) create m(x) } rule s { delete m(x) create b(x) }",
            ),
            (
                Yes,
                "rule r { delete a[n](x) create m[n](x) } rule s { keep m[n](x) delete a[n](x) }",
            ),
            (
                No,
                "rule r { delete a[n](x) create m[n](x) } rule s { keep m[k](x) delete a[n](x) }",
            ),
            (Yes, "rule r { keep m(x -> y), m(y -> z) create m(x -> z) }"),
            (
                Yes,
                "rule r { keep m(x -> y), m(y -> z) create m(x -> z) forbid m(x -> z) }",
            ),
            (
                Yes,
                "rule r { delete same(x, y) merge x = y } rule s { delete a(x) create m(x) }",
            ),
            (
                Yes,
                "symmetric m rule r { delete a(x -> y) create m(x, y) } rule s { keep m(y, x) delete a(x -> y) }",
            ),
        ],
    );
}

#[test]
fn a_join_goes_by_cases_on_the_context() {
    assert_answers(
        "rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) } rule t { delete b(x) create c(x) forbid m(x) }",
        &[
            (Yes, "rule u { keep m(x) delete b(x) create c(x) }"),
            (Yes, "rule u { delete b(x) create c(x) require m(x) }"),
            (No, "rule u { delete b(x) create c(x) require m(x), k(x) }"),
            (No, ""),
        ],
    );
    assert_answers(
        "rule r { delete a(x) create b(x) require p(y) } rule t { delete b(x) create c(x) require p(y) }",
        &[
            (Yes, "rule s { delete a(x) create c(x) require p(y) }"),
            (
                No,
                "rule s { delete a(x) create c(x) require p(y) } rule u { delete p(y) }",
            ),
        ],
    );
}

#[test]
fn a_join_goes_by_cases_on_sorts() {
    assert_answers("sort Pet sort Cat < Pet sort Dog < Pet edge a(Pet), b(Pet), c(Pet), same(Pet, Pet)
        rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) } rule t { keep x: Cat delete b(x) create c(x) }", &[
        (Yes, "abstract Pet rule u { keep x: Dog delete b(x) create c(x) }"),
        (No, "rule u { keep x: Dog delete b(x) create c(x) }"),
        (Yes, "rule u { delete b(x) create c(x) when not is(x, Cat) }"),
        (Yes, "rule u { delete b(x) create c(x) forbid x: Cat {} }"),
        (No, "abstract Pet"),
    ]);
    assert_answers(
        "sort Pet sort Cat < Pet sort Dog < Pet edge a(Pet), b(Pet), c(Pet), same(Pet, Pet)",
        &[
            (
                Yes,
                "rule r { keep x: Cat delete a(x) create b(x) } rule s { keep x: Dog delete a(x) create c(x) }",
            ),
            (
                No,
                "sort Chimera < Cat sort Chimera < Dog rule r { keep x: Cat delete a(x) create b(x) } rule s { keep x: Dog delete a(x) create c(x) }",
            ),
        ],
    );
    assert_answers(
        "sort Pet sort Cat < Pet edge a(Pet), same(Pet, Pet) rule r { delete same(x, y) merge x = y }",
        &[
            (Yes, ""),
            (Yes, "rule s { keep x: Cat delete a(x) }"),
            (No, "rule s { delete a(x) forbid x: Cat {} }"),
        ],
    );
}

#[test]
fn merges_commute_unless_something_minds_them() {
    assert_answers(
        "rule fuse { delete same(x, y) merge x = y }",
        &[
            (Yes, "rule r { delete a(x) create b(x) }"),
            (Yes, "rule r { delete a(x) create b(x) require m(x) }"),
            (No, "rule r { delete a(x) create b(x) forbid m(x) }"),
            (No, "matching injective rule r { delete e(x -> y) }"),
        ],
    );
    assert_answers(
        "schema { sort town, road, same arrow from, to: road -> town arrow one, other: same -> road value zone: town -> int }",
        &[
            (
                Yes,
                "rule r { keep x: road(a, b), y: road(a, b) delete same(x, y) merge x = y }",
            ),
            (
                Yes,
                "rule r { keep x: road(a, b), y: road(a, b) merge x = y when x != y }",
            ),
            (
                Yes,
                "rewriting spo rule r { delete t: town[0] } rule s { delete road(a, a) }",
            ),
            (
                No,
                "rewriting spo rule r { delete t: town[0] } rule s { keep a: town[0], b: town[1], road(a, b) set b.zone = 2 }",
            ),
        ],
    );
}

#[test]
fn only_rules_of_one_priority_compete() {
    assert_answers(
        "rule low { delete a(x) create c(x) }",
        &[
            (Yes, "rule high priority 1 { delete a(x) create b(x) }"),
            (
                No,
                "rule high priority 1 { delete a(x) create b(x) } rule rival priority 1 { delete a(x) }",
            ),
            (
                Yes,
                "rule rival { keep m(x) delete a(x) } rule high priority 1 { delete m(x) }",
            ),
            (Yes, "rule high priority 1 { delete c(x) create d(x) }"),
            (
                Yes,
                "rule high priority 1 { keep m(x) delete c(x) create d(x) } rule top priority 2 { keep m(x) delete a(x) }",
            ),
            (No, "rule high priority 1 { keep c(x) delete a(y) }"),
            (
                Yes,
                "rule one priority 1 { delete p(x) create a(x) } rule two priority 1 { delete p(x) create c(x) }",
            ),
            (
                Yes,
                "rule high priority 1 { keep m(x) delete a(x) create b(x) } rule feed { delete food(x) create a(x) }",
            ),
        ],
    );
}

#[test]
fn a_program_has_one_result_if_its_parts_have() {
    assert_answers("rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) } rule t { keep m(x) delete a(x) }
        rule u { delete m(x) } rule new { create x, a(x) } rule all { forall { delete b(x) create a(x) } }", &[
        (Yes, "program main = new; r!; all; s!"),
        (Yes, "program main = if u then r! else s!"),
        (No, "program main = try u then r! else s!"),
        (Yes, "program main = if u? then r! else fail"),
        (Yes, "program main = u!; (r | t)!"),
        (No, "program main = (r | t)!; u!"),
        (Yes, "program main = (try t else r)!"),
        (Yes, "program clean = u! program work = (r | t)! program main = clean; work"),
        (Yes, "program main = (r!; u!)!"),
        (No, "program main = r! or s!"),
        (No, "program main = r! or fail"),
        (No, "program main = u; t"),
        (Yes, "program main = <u; t>?; r!"),


    ]);
    assert_answers(
        "rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) }",
        &[
            (No, "program main = r"),
            (
                Yes,
                "program main = r condition good { forbid a(x), a(y) { when x != y } }",
            ),
            (
                No,
                "program main = r | s condition good { forbid a(x), a(y) { when x != y } }",
            ),
        ],
    );
}

#[test]
fn a_run_that_cannot_end_is_not_joined_with_one_that_can() {
    assert_answers(
        "rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) } rule spin { delete b(x) create b(x) }",
        &[
            (No, ""),
            (No, "rule turn { delete c(x) create c(x) }"),
            (Yes, "rule leave { delete b(x) create c(x) }"),
        ],
    );
}

#[test]
fn blocks_paths_and_counts_commute_with_what_they_do_not_read() {
    assert_answers(
        "rule other { delete p(x) create q(x) }",
        &[
            (
                Yes,
                "rule r { delete go(x) forall { keep e(x -> y) create m(y) } }",
            ),
            (
                Yes,
                "rule r { delete go(x) forall { delete e(x -> y) create k(x -> y) } }",
            ),
            (
                Yes,
                "rule r { delete go(x) forall { delete a(y) create b(y) } }",
            ),
            (
                No,
                "rule r { delete go(x) forall { delete a(y) create b(x) } }",
            ),
            (
                Yes,
                "rule r { delete x, go(x) forall { delete e(x -> y) } forall { delete e(z -> x) } }",
            ),
            (
                No,
                "rule r { delete go(x) forall { keep q(y) create m(y) } }",
            ),
            (
                No,
                "rule r { delete go(x) exists { keep e(x -> y) create m(y) } }",
            ),
            (
                Yes,
                "rule r { keep root(x) delete a(y) create b(y) when e+(x -> y) }",
            ),
            (
                Yes,
                "rule r { keep root(x) delete a(y) when e+(x -> y) } rule s { delete k(x -> y) create e(x -> y) }",
            ),
            (
                No,
                "rule r { keep root(x) delete a(y) when e+(x -> y) } rule s { delete e(x -> y) }",
            ),
            (
                Yes,
                "rule r { delete a(x) create size[count(e(x -> y))](x) }",
            ),
            (No, "rule r { delete a(x) create size[count(q(x))](x) }"),
            (
                Yes,
                "rule r { delete a(x) create b(x) forbid e(x -> y) { forbid m(y) } }",
            ),
        ],
    );
    let blocks = "rule r { delete go(x) forall { keep q(y) create m(y) } } rule s { delete q(x) } rule t { delete m(x) }";
    let found = verdict(blocks);
    assert!(found.answer == Maybe && found.explanation.contains("blocks, paths and counts of r"));
}
