//! Verdicts on grammars, and their critical pairs.

mod completeness;
mod confluence;
mod pairs;
mod pairs_of_approaches;
mod random;
mod soundness;
mod termination;
mod values;

use dpo_formats::Document;
use dpo_hypergraph::Grammar;
use dpo_prover::{Answer, grammar_confluence, grammar_confluence_among, grammar_termination};

use crate::provers::{AMPLE, answer, within};
use crate::support::{case, grammar, read};

#[test]
fn grammars_get_their_answers() {
    let answers = |text: &str| {
        [grammar_termination, grammar_confluence]
            .map(|prove| answer(prove(&grammar(text), &within(AMPLE))))
    };
    assert_eq!(
        answers("rule r { delete a(x) create b(x), b(x) } rule s { delete b(x) }"),
        [Answer::Yes, Answer::Yes]
    );
    assert_eq!(
        answers("rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) }"),
        [Answer::Yes, Answer::No]
    );
    assert_eq!(
        answers("rule r { delete e(x -> y) create e(y -> x) }")[0],
        Answer::No
    );
    for (main, wanted) in [
        ("(if r then skip)!", Answer::No),
        ("((r; fail) | skip)!", Answer::No),
        ("(r!; r!)!", Answer::Yes),
        ("(if r then r else fail)!", Answer::Yes),
    ] {
        assert_eq!(
            answers(&format!("rule r {{ delete a(x) }} program main = {main}"))[0],
            wanted,
            "{main}"
        );
    }
    // Both results are isomorphic, but not strongly: a context tells the two nodes apart.
    assert_eq!(
        answers("rule r { delete e(x -> y) create m(x) } rule s { delete e(x -> y) create m(y) }")
            [1],
        Answer::No
    );
    assert_eq!(
        answers("rule r { keep x create m(x) forbid m(y) }")[1],
        Answer::No
    );
}

#[test]
fn the_cases_get_their_answers() {
    for name in [
        "countdown",
        "insert-b",
        "saturate",
        "saturate-confluent",
        "swap",
        "unfold-loop",
    ] {
        let text = case(&format!("grammar-proofs/{name}.hgr"));
        let prove = if text.starts_with("# termination") {
            grammar_termination
        } else {
            grammar_confluence
        };
        let found = answer(prove(&grammar(&text), &within(AMPLE)));
        assert!(
            text.lines()
                .next()
                .unwrap()
                .contains(&format!(": {found}.")),
            "{name}: {found}"
        );
    }
}

#[test]
fn each_method_decides_its_kind_of_grammar() {
    let endless = [
        "rule r { keep y delete e(x -> x) create e(x -> y) }",
        "matching injective rule r { delete m, a(x -> m), b(m -> y) create b(x -> n), a(n -> y) }",
        "rule r { delete a(x) create b(x) } rule s { delete b(x) create a(x), c(x) }",
        "rule r { delete c[n](x) create c[5 - n](x) when n > 0 }",
        "rule r { delete m, e(x -> m), e(m -> y) create e(x -> p), e(p -> q), e(q -> y) }",
    ];
    let ending = [
        "rule r { keep Class(c) create table(c -> t) forbid table(c -> u) }",
        "rule r { keep n[b](y) delete n[a](x) create n[a % b](x) when a >= b and b > 0 and is(a + b, int) }",
        "rule r { keep limit[n](x) delete c[i](x) create c[i + 1](x) when i < n and is(i, int) and is(n, int) }",
        "rule r { keep d[a](x), e[w](x -> y) delete d[b](y) create d[a + w](y) when a + w < b and w >= 0 and is(a + w + b, int) }",
        "sort N edge p[int, int](N) rule r { delete p[a, b](x) create p[a - 1, 2 * b](x) when a > 0 } rule s { delete p[a, b](x) create p[a, b / 2](x) when b > 0 }",
        "rule r { delete s[\"new\"](x) create s[\"old\"](x), s[\"old\"](x) }",
        "rule r { delete a(x) create b(x) } rule s { delete b(x) create a(x) } program main = r!; s!",
    ];
    for (texts, wanted) in [(&endless[..], Answer::No), (&ending[..], Answer::Yes)] {
        for text in texts {
            assert_eq!(
                answer(grammar_termination(&grammar(text), &within(AMPLE))),
                wanted,
                "{text}"
            );
        }
    }
    for (text, wanted) in [
        (
            "sort N edge n[int](N) rule r { delete n[a](x), n[b](x) create n[a + b](x) }",
            Answer::Yes,
        ),
        (
            "rule r { delete n[a](x), n[b](x) create n[max(a, b)](x) when is(a, int) and is(b, int) }",
            Answer::Yes,
        ),
        (
            "rule r { delete n[a](x), n[b](x) create n[a - b](x) }",
            Answer::No,
        ),
        (
            "graph g { n[\"a\"](x) } rule r { delete n[a](x), n[b](x) create n[a + b](x) }",
            Answer::Maybe,
        ),
        (
            "rule r { delete n[a](x) create p(x) when a > 0 } rule s { delete n[a](x) when a <= 0 }",
            Answer::Yes,
        ),
        (
            "rule r { delete n[a](x) create p(x) when a > 0 } rule s { delete n[a](x) when a <= 1 }",
            Answer::No,
        ),
        (
            "matching injective rule r { keep e(x -> y), e(y -> z) create e(x -> z) forbid e(x -> z) }",
            Answer::Yes,
        ),
    ] {
        let found = answer(grammar_confluence(&grammar(text), &within(AMPLE)));
        assert!(
            found == wanted || (wanted, found) == (Answer::Maybe, Answer::No),
            "{text}: {found}"
        );
    }
}

#[test]
fn grammars_with_symmetric_labels_get_their_answers() {
    let undirected = |rule: &str| grammar(&format!("symmetric e rule r {{ {rule} }}"));
    let ends =
        |rule: &str, work: u64| answer(grammar_termination(&undirected(rule), &within(work)));
    let converges = |rule: &str| answer(grammar_confluence(&undirected(rule), &within(AMPLE)));
    let turn = "keep m(x), k(y) delete e(x, y) create e(y, x) forbid m(y) forbid k(x)";
    assert_eq!(ends(turn, AMPLE), Answer::No);
    assert_eq!(
        ends("keep x, y forbid e(x, y) create e(y, x)", AMPLE),
        Answer::Yes
    );
    // A new node can be an `x`, since the match may turn the edge round. No graph repeats, so the search never ends.
    assert_ne!(
        ends("keep e(x, y) forbid m(x) create m(x), e(y, n)", 1500),
        Answer::Yes
    );
    assert_eq!(converges("delete e(x, y) create m(x)"), Answer::No);
    assert_eq!(converges("delete e(x, y) create m(x), m(y)"), Answer::Yes);
}

#[test]
fn reductions_are_confluent_up_to_cycles() {
    let grammar = grammar(
        "matching injective
         rule series { delete m, e(x -> m), e(m -> y) create e(x -> y) }
         rule parallel { keep e(x -> y) delete e(x -> y) }
         rule drop { delete e(x -> x) }
         rule mark { delete e(x -> x) create m(x) }
         condition acyclic { forbid e+(x -> x) }",
    );
    assert_eq!(
        answer(grammar_confluence(&grammar, &within(AMPLE))),
        Answer::No
    );
    assert_eq!(
        answer(grammar_confluence_among(&grammar, "acyclic", &within(AMPLE)).unwrap()),
        Answer::Yes
    );
}

fn over_schema(rules: &str) -> Grammar {
    let schema = "schema { sort node, edge arrow source: edge -> node arrow target: edge -> node value n: node -> int }";
    let Document::SchemaGrammar(grammar) = read("test.hgr", &format!("{schema} {rules}")) else {
        panic!()
    };
    grammar.encoded().clone()
}

#[test]
fn grammars_over_a_schema_get_their_answers() {
    for (rules, wanted) in [
        (
            "rule r { keep x: node[a] set x.n = a - 1 when a > 0 }",
            [Answer::Yes, Answer::Yes],
        ),
        (
            "rule r { keep x: node[a] delete edge(x, y) set y.n = a }",
            [Answer::Yes, Answer::No],
        ),
        (
            "rule r { delete edge(x, y) create edge(y, x) }",
            [Answer::No, Answer::Yes],
        ),
    ] {
        let found = [grammar_termination, grammar_confluence]
            .map(|prove| answer(prove(&over_schema(rules), &within(AMPLE))));
        assert_eq!(found, wanted, "{rules}");
    }
}

#[test]
fn a_counterexample_over_a_schema_is_an_instance() {
    let Document::SchemaGrammar(choose) = read("test.hgr", &case("proofs/schema-choose.hgr"))
    else {
        panic!()
    };
    let verdict = grammar_confluence(choose.encoded(), &within(AMPLE));
    assert_ne!(answer(verdict), Answer::No);

    // Only a further edge tells the two nodes apart.
    let grammar = over_schema(
        "rule r { keep x: node[0], y: node[0] delete edge(x, y) set x.n = 1 }
         rule s { keep x: node[0], y: node[0] delete edge(x, y) set y.n = 1 }",
    );
    let verdict = grammar_confluence(&grammar, &within(AMPLE));
    assert_eq!(verdict.answer, Answer::No);
    let start = verdict.explanation.lines().nth(1).unwrap();
    assert!(
        over_schema(&format!("graph start {start}"))
            .start()
            .is_some()
    );
}

#[test]
fn per_takes_steps_away() {
    let verdict = grammar_confluence(&grammar(&case("proofs/per-join.hgr")), &within(AMPLE));
    assert_ne!(answer(verdict), Answer::Yes);
    let answers = |key: &str| {
        let grammar = grammar(&format!("rule r {{ delete c[n](x) per {{ {key} }} }}"));
        [grammar_termination, grammar_confluence]
            .map(|prove| answer(prove(&grammar, &within(AMPLE))))
    };
    assert_eq!(answers("x"), [Answer::Yes, Answer::Maybe]);
    assert_eq!(answers("x, n"), [Answer::Yes, Answer::Yes]);
}
