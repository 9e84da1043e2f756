//! What the provers may take for granted of values.

use dpo_category::Budget;
use dpo_hypergraph::Grammar;
use dpo_prover::{Answer, Verdict, grammar_confluence, grammar_termination};

use crate::provers::{answer, within};
use crate::support::{case, grammar};

/// Each proof here needs fewer steps of search.
const WORK: u64 = 3000;

type Prover = fn(&Grammar, &Budget) -> Verdict;

fn verdict(prove: Prover, text: &str) -> Verdict {
    prove(&grammar(text), &within(WORK))
}

#[test]
fn a_type_test_is_no_conversion_and_a_computed_real_no_integer() {
    for (prove, name) in [
        (grammar_termination as Prover, "type-test-loop"),
        (grammar_termination, "computed-real"),
        (grammar_confluence, "type-test-fork"),
    ] {
        let found = verdict(prove, &case(&format!("proofs/{name}.hgr")));
        assert_eq!(answer(found), Answer::No, "{name}");
    }
}

#[test]
fn the_advice_on_integers_leads_to_yes() {
    let cases = [
        (
            grammar_termination as Prover,
            "rule r { delete c[n](x) create c[n + 1](x) when n < 9 # r\n }",
            "c[int]",
            "is(n, int)",
        ),
        (
            grammar_termination,
            "rule r { delete c[n, k](x) create c[n - 1, k](x) when n > 0 # r\n }",
            "c[int, _]",
            "is(n, int)",
        ),
        (
            grammar_confluence,
            "rule r { delete c[a](x), c[b](x) create c[max(a, b)](x) # r\n }",
            "c[int]",
            "is(a, int) and is(b, int)",
        ),
    ];
    for (prove, text, declaration, tests) in cases {
        // The advice is for a user who sets no limit on the work.
        let verdict = |text: &str| prove(&grammar(text), &Budget::default());
        let found = verdict(text);
        let advice = format!("declare `{declaration}`, or add `when {tests}` to r.");
        assert_eq!(found.answer, Answer::Maybe, "{text}");
        assert!(found.explanation.contains(&advice), "{}", found.explanation);
        let declared = format!("sort N edge {}(N) {text}", declaration.replace('_', "list"));
        for amended in [declared, text.replace("# r", &format!("when {tests}"))] {
            assert_eq!(answer(verdict(&amended)), Answer::Yes, "{amended}");
        }
    }
}

#[test]
fn there_is_no_advice_where_integers_do_not_help() {
    let found = verdict(
        grammar_termination,
        "rule r { delete c[n](x) create c[n + 1](x) when n > 0 }",
    );
    assert_eq!(found.answer, Answer::Maybe);
    assert!(
        !found.explanation.contains("integers"),
        "{}",
        found.explanation
    );
}

#[test]
fn the_tests_of_a_rule_show_its_integers() {
    for (test, wanted) in [
        ("is(n, int)", Answer::Yes),
        ("n % 2 == 0", Answer::Yes),
        ("n == int(n)", Answer::Yes),
        ("not (n != length(l) or n == 7)", Answer::Yes),
        ("is(n, int) or is(l, int)", Answer::Maybe),
        ("min(n, 1) == 1", Answer::Maybe),
        ("n == n + 0", Answer::Maybe),
    ] {
        let text =
            format!("rule r {{ delete c[n, l](x) create c[n - 1, l](x) when n > 0 when {test} }}");
        assert_eq!(
            answer(verdict(grammar_termination, &text)),
            wanted,
            "{test}"
        );
    }
}

#[test]
fn a_yes_says_whether_steps_may_fail() {
    let declared = "sort N edge c[int](N), d[list](N)";
    for (rule, may_fail) in [
        ("delete c[n](x) create d[n - 1](x) when n > 0", false),
        ("delete c[n](x) create d[n % 2](x)", false),
        (
            "delete d[n](x) create c[n - 1](x) when is(n, int) and n > 0",
            false,
        ),
        ("delete c[n](x) create d[n + 1](x)", true),
        ("delete c[n](x) create d[6 % n](x)", true),
        ("delete c[n](x) when n * n < 0", true),
        ("delete d[n](x) create c[n](x)", true),
        ("delete d[n](x) when n > 0", true),
    ] {
        let found = verdict(
            grammar_confluence,
            &format!("{declared} rule r {{ {rule} }}"),
        );
        assert_eq!(found.answer, Answer::Yes, "{rule}");
        assert_eq!(found.explanation.contains("error"), may_fail, "{rule}");
    }
    let found = verdict(grammar_confluence, &case("proofs/failing-join.hgr"));
    assert!(
        found
            .explanation
            .contains("A step of divide may end in an error"),
        "{}",
        found.explanation
    );
}
