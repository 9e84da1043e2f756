//! Verdicts on grammars, and critical pairs, against exhaustive search.

use dpo_category::explore::{Options, explore};
use dpo_category::theory::{
    CriticalPair, PairKind, conflicts, dependencies, initial_conflicts, initial_dependencies,
};
use dpo_category::{Budget, Category, Condition, MatchKind, Matching, Morphism as _};
use dpo_formats::Document;
use dpo_hypergraph::engine::Engine;
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Morphism};
use dpo_laws::{Choices, property};
use dpo_prover::{
    Answer, Selection, grammar_confluence, grammar_confluence_among, grammar_pairs,
    grammar_termination,
};
use itertools::{Itertools, iproduct};

use crate::provers::{answer, within};
use crate::support::{case, grammar, graph, random_grammars, read};

/// Whether some YES is put to the test.
fn assert_consistent(
    text: &str,
    choices: &mut Choices,
    start: impl Fn(&mut Choices) -> String,
) -> bool {
    let grammar = grammar(text);
    let among = grammar.conditions().first();
    let terminates = answer(grammar_termination(&grammar, &within(30))) == Answer::Yes;
    let verdict = grammar_confluence_among(&grammar, "good", &within(30))
        .unwrap_or_else(|| grammar_confluence(&grammar, &within(30)));
    let is_confluent = answer(verdict) == Answer::Yes;
    let engine = Engine::new(&grammar);
    let options = Options::new(Budget::default().with_states(40)).with_transitions();
    for _ in 0..if terminates || is_confluent { 15 } else { 0 } {
        let start = graph(&start(choices)).typed(grammar.signature()).unwrap();
        let Some(found) = explore(&engine.states(&start, None, &options.budget), &options)
            .unwrap()
            .properties()
        else {
            continue;
        };
        assert!(
            found.terminating || !terminates,
            "termination from {start} for {text}"
        );
        let counts = among.is_none_or(|condition| !condition.steps(&start).unwrap().is_empty());
        assert!(
            found.confluent || !is_confluent || !counts,
            "confluence from {start} for {text}"
        );
    }
    terminates || is_confluent
}

#[test]
fn verdicts_agree_with_exploration() {
    property(300, |choices| {
        let text = random_grammars::grammar_with(choices.one_in(2), "", "", choices);
        let text = match choices.below(4) {
            0 => format!(
                "{} program main = ({})!",
                text.replace("create", "forbid"),
                random_grammars::program(1, choices)
            ),
            1 => format!(
                "{text} program main = {}",
                random_grammars::program(2, choices)
            ),
            more => text.lines().take(1 + more).join("\n"),
        };
        assert_consistent(&text, choices, |choices| random_grammars::items(4, choices))
    });
}

/// Small typed rules that often conflict, with values, guards and conditions.
fn typed_grammar(choices: &mut Choices) -> String {
    let mut pick = |options: &[&'static str]| *choices.pick(options).unwrap();
    let mut text = format!(
        "matching {} sort N edge v[int](N), w[int](N), m(N), k(N), e(N -> N)\n",
        pick(&["any", "injective"])
    );
    for name in &["r", "s"][..pick(&["1", "22"]).len()] {
        text += &format!(
            "rule {name} {{ keep x: N {} {} {} {} {} }}\n",
            pick(&[
                "delete v[a](x)",
                "delete v[a](x)",
                "keep v[a](x)",
                "delete w[a](x)"
            ]),
            pick(&[
                "",
                "",
                "delete m(x)",
                "keep e(x -> y)",
                "delete v[b](x) when a <= b",
                "delete e(x -> y)",
                "keep w[b](y) when a < b"
            ]),
            pick(&[
                "",
                "create m(x)",
                "create k(x)",
                "create v[a - 1](x) when a > 0",
                "create w[a](x)",
                "create v[(a + 1) % 3](x)",
                "create w[a / 2](x)"
            ]),
            pick(&["", "", "when a > 0", "when a != 1", "when a % 2 == 0"]),
            pick(&[
                "",
                "",
                "forbid m(x)",
                "forbid k(x)",
                "forbid w[a](x)",
                "forbid w[c](z) { when c > a }",
                "require m(z)",
                "forbid e(x -> z) { forbid m(z) }"
            ]),
        );
    }
    text + pick(&[
        "",
        "",
        "condition good { forbid m(x), k(x) }",
        "condition good { forbid v[a](x), v[b](x) }",
        "condition good { forbid v[a](x) { when a > 1 } }",
    ])
}

#[test]
fn verdicts_on_typed_grammars_with_values_agree_with_exploration() {
    let start = |choices: &mut Choices| {
        let edge = |choices: &mut Choices| {
            let node = choices.below(2);
            let other = choices.below(3);
            let value = choices.below(4);
            let kinds = [
                format!("v[{value}](n{node})"),
                format!("w[{value}](n{node})"),
                format!("m(n{node})"),
                format!("k(n{node})"),
                format!("e(n{node} -> n{other})"),
            ];
            kinds[choices.below(7) % 5].clone()
        };
        (0..2 + choices.below(5)).map(|_| edge(choices)).join(", ")
    };
    property(400, |choices| {
        assert_consistent(&typed_grammar(choices), choices, start)
    });
}

#[test]
fn grammars_get_their_answers() {
    let answers = |text: &str| {
        [grammar_termination, grammar_confluence]
            .map(|prove| answer(prove(&grammar(text), &within(60_000))))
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
        ("(if r then skip)!", Answer::Maybe),
        ("((r; fail) | skip)!", Answer::Maybe),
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
        let found = answer(prove(&grammar(&text), &within(60_000)));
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
        "rule r { keep n[b](y) delete n[a](x) create n[a % b](x) when a >= b and b > 0 }",
        "rule r { keep limit[n](x) delete c[i](x) create c[i + 1](x) when i < n }",
        "rule r { keep d[a](x), e[w](x -> y) delete d[b](y) create d[a + w](y) when a + w < b and w >= 0 }",
        "rule r { delete p[a, b](x) create p[a - 1, 2 * b](x) when a > 0 } rule s { delete p[a, b](x) create p[a, b / 2](x) when b > 0 }",
        "rule r { delete s[\"new\"](x) create s[\"old\"](x), s[\"old\"](x) }",
        "rule r { delete a(x) create b(x) } rule s { delete b(x) create a(x) } program main = r!; s!",
    ];
    for (texts, wanted) in [(&endless[..], Answer::No), (&ending[..], Answer::Yes)] {
        for text in texts {
            assert_eq!(
                answer(grammar_termination(&grammar(text), &within(60_000))),
                wanted,
                "{text}"
            );
        }
    }
    for (text, wanted) in [
        (
            "rule r { delete n[a](x), n[b](x) create n[a + b](x) }",
            Answer::Yes,
        ),
        (
            "rule r { delete n[a](x), n[b](x) create n[max(a, b)](x) }",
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
        let found = answer(grammar_confluence(&grammar(text), &within(60_000)));
        assert!(
            found == wanted || (wanted, found) == (Answer::Maybe, Answer::No),
            "{text}: {found}"
        );
    }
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
        answer(grammar_confluence(&grammar, &within(60_000))),
        Answer::No
    );
    assert_eq!(
        answer(grammar_confluence_among(&grammar, "acyclic", &within(60_000)).unwrap()),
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
            .map(|prove| answer(prove(&over_schema(rules), &within(60_000))));
        assert_eq!(found, wanted, "{rules}");
    }
}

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
    let budget = Budget::default();
    property(400, |choices| {
        let text = random_grammars::grammar_with(true, "", "", choices)
            .lines()
            .take(4)
            .join("\n");
        let rules = grammar(&text)
            .rules()
            .iter()
            .map(|rule| rule.to_rule().unwrap())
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
            "delete c[n](x) when n < 1",
            None,
        ),
        (
            "delete c[n](x) when n > 0",
            "delete c[n](x) when n < 2",
            Some((PairKind::DeleteUse, Some(true))),
        ),
        (
            "delete a(x)",
            "delete b(x) require a(x)",
            Some((PairKind::DeleteRequire, Some(false))),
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
