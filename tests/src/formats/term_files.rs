//! Every part of a rewriting system's file is read, or has no meaning, or is refused by name.

use dpo_formats::terms::write_trs;

use super::content;
use super::errors::assert_refused;
use crate::support::{case, problem};

#[test]
fn what_would_ask_another_question_is_refused_by_name() {
    for (name, text, cause) in [
        (
            "a.trs",
            "(PROBLEM COMMUTATION) (RULES a -> b) (RULES a -> c)",
            "several systems",
        ),
        (
            "a.trs",
            "(VAR x) (RULES a -> b) (VAR x) (RULES a -> c)",
            "several systems",
        ),
        (
            "a.trs",
            "(PROBLEM INFEASIBILITY) (RULES a -> b)",
            "INFEASIBILITY",
        ),
        (
            "a.trs",
            "(VARIABLES x) (RULES f(x) -> a)",
            "unknown section `VARIABLES`",
        ),
        ("a.trs", "(var x) (RULES f(x) -> a)", "did you mean `VAR`"),
        (
            "a.trs",
            "(STRATEGY FULL INNERMOST) (RULES a -> b)",
            "found `INNERMOST`",
        ),
        (
            "a.trs",
            "(STRATEGY INNERMOST) (STRATEGY FULL) (RULES a -> b)",
            "twice",
        ),
        ("a.trs", "(SIG (a 0) b) (RULES a -> a)", "found `b`"),
        (
            "a.trs",
            "(VAR a) (SIG (a 0) (f 1)) (RULES f(a) -> a)",
            "both in VAR and in SIG",
        ),
        (
            "a.ari",
            "(format TRS) (fun a 0) (format TRS)",
            "several systems",
        ),
        ("a.ari", "(format TRS) (sort S)", "MSTRS"),
        (
            "a.ari",
            "(format TRS) (fun a 0) (rule a a :cost none)",
            "expected a cost",
        ),
        (
            "a.ari",
            "(format TRS) (fun a 0) (rule a a :costs 0)",
            "`:costs`",
        ),
        (
            "a.rec",
            "REC-SPEC A\nSORTS S\nEND-SPEC\nSORTS T",
            "END-SPEC",
        ),
        (
            "a.rec",
            "REC-SPEC A\nSORTS S\nREC-SPEC B\nEND-SPEC",
            "several specifications",
        ),
        ("a.rec", "#include bool.rec\nSORTS S", "quotes"),
    ] {
        assert_refused(name, text, cause);
    }
    for (old, new, cause) in [
        (
            "<rule>",
            "<rule cost=\"0\">",
            "the attribute `cost` of `rule`",
        ),
        (
            "</arity>",
            "</arity><sort/>",
            "the element `sort` in `funcsym`",
        ),
        ("</trs>", "<rules/></trs>", "exactly one `rules`"),
        ("</problem>", "<trs/></problem>", "exactly one `trs`"),
        ("</problem>", "<strategy>FULL</strategy></problem>", "twice"),
    ] {
        assert_refused(
            "a.xml",
            &case("formats/system.xml").replace(old, new),
            cause,
        );
    }
}

#[test]
fn remarks_change_nothing() {
    let text = "(from a book (p. 3)) (PROBLEM CONFLUENCE) (VAR x) (VAR y) (RULES f(x, y) -> x) (Comment: so)";
    assert_eq!(content("a.trs", text.as_bytes()).unwrap(), "f(x, y) -> x");
}

#[test]
fn a_system_is_written_with_the_sections_that_cops_has_for_its_kind() {
    for text in [
        "(VAR x)\n(SIG (f 1))\n(RULES\n  f(x) -> x\n)\n",
        "(SIG (s N -> N) (z -> N))\n(RULES\n  s(s(x)) -> x\n)\n",
        "(CONDITIONTYPE JOIN)\n(VAR x)\n(RULES\n  f(x) -> x | x == a\n)\n",
    ] {
        assert_eq!(write_trs(&problem("a.trs", text).system).unwrap(), text);
    }
}
