//! Blocks, subsorts, attributes, paths, degrees and aggregates: the engine against their plain meaning.

use dpo_category::Budget;
use dpo_category::explore::{Options, explore};
use dpo_formats::Source;
use dpo_formats::grammars::write_hgr;
use dpo_hypergraph::engine::{Engine, Outcome, Stepper};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::engine::checked_run;
use super::programs::key;
use crate::support::{assert_isomorphic, grammar, graph, on, run};

fn one(choices: &mut Choices, among: &[&str]) -> String {
    choices.pick(among).unwrap().to_string()
}

fn test(choices: &mut Choices, nodes: &[&str]) -> String {
    let [a, b] = [0; 2].map(|_| one(choices, nodes));
    let tests = [
        format!("when e+({a} -> {b})"),
        format!("when not (e . -k | [m])*({a} -> {b})"),
        format!("require (? . [: Dog])({a} -> far)"),
        format!("when indegree({a}) > outdegree({b})"),
        format!("forbid e({a} -> t) {{ when outdegree(t) == 1 }}"),
        format!("when count(e({a} -> t), k(t -> u)) != 1"),
        "when sum(n for v[n](t) { forbid m(t) }) > 1".to_owned(),
        format!("forbid {a}: Dog"),
        format!("when sort({a}) != sort({b})"),
        format!("forbid m({a})"),
    ];
    choices.pick(tests).unwrap()
}

/// The clauses of a rule or a block, which matches the node `own` beside the `outer` ones.
fn level(choices: &mut Choices, outer: &[&str], names: &[&str]) -> String {
    let own = names[0];
    let nodes = [outer, &names[..1]].concat();
    let near = one(choices, &nodes);
    let sort = one(choices, &["Animal", "Animal", "Dog"]);
    let mut clauses = vec![match choices.below(7) {
        0 => format!("keep {own}: {sort} create m({own})"),
        1 => format!("keep {own}: {sort} delete e({near} -> {own})"),
        2 => format!("keep e({own} -> {near}) create k({near} -> {own})"),
        3 => format!(
            "delete v[n{own}]({own}) create v[n{own} - indegree({near})]({own}) when n{own} > 0"
        ),
        4 => format!(
            "keep {own}: {sort} delete m({own}) create new{own}: Dog, e({near} -> new{own})"
        ),
        5 => format!("delete k({near} -> {own}) merge {near} = {own}"),
        _ => format!("keep {own}: {sort} delete gone{own}: Animal, e({own} -> gone{own})"),
    }];
    clauses.extend(choices.one_in(2).then(|| test(choices, &nodes)));
    let mut text = clauses
        .iter()
        .map(|clause| {
            if clause.starts_with("when") || clause.contains('{') || !clause.starts_with(['f', 'r'])
            {
                clause.clone()
            } else {
                format!("{clause} {{}}")
            }
        })
        .join(" ");
    if choices.one_in(4) {
        text += &format!(" per {{ {near} }}");
    }
    if text.contains("gone") && choices.one_in(2) {
        text += &format!(" forall {{ delete e(gone{own} -> any) }}");
    }
    while names.len() > 1 && choices.one_in(2) {
        text += &format!(
            " {} {{ {} }}",
            one(choices, &["forall", "forall", "exists", "optional"]),
            level(choices, &nodes, &names[1..])
        );
    }
    text
}

pub(super) fn random_grammar(choices: &mut Choices) -> String {
    let options = [
        ["matching any", "matching injective"],
        ["rewriting dpo", "rewriting spo"],
        ["", "simple k"],
        ["", "attribute v, m"],
    ];
    let options = options.map(|among| one(choices, &among)).join("\n");
    let options = options + "\n" + &one(choices, &["", "", "symmetric e", "symmetric e, k"]);
    let nodes = (0..3)
        .map(|node| format!("n{node}: {}", one(choices, &["Dog", "Animal"])))
        .join(", ");
    let edges = choices.list(6, |choices| {
        let [a, b] = [0; 2].map(|_| choices.below(3));
        choices
            .pick([
                format!("e(n{a} -> n{b})"),
                format!("e(n{b} -> n{a})"),
                format!("k(n{a} -> n{b})"),
                format!("m(n{a})"),
                format!("v[{b}](n{a})"),
            ])
            .unwrap()
    });
    let rules = (0..2)
        .map(|rule| {
            format!(
                "rule r{rule} {{ {} }}",
                level(choices, &[], &["x", "y", "z"])
            )
        })
        .join("\n");
    format!(
        "{options}\nsort Dog < Animal\nedge e(Animal -> Animal), k(Animal -> Animal), m(Animal), v[int](Animal)\ngraph start {{ {nodes} {} }}\n{rules}",
        edges.join(" ")
    )
}

#[test]
fn the_engine_makes_the_steps_of_the_plain_meaning() {
    property(600, |choices| {
        let text = random_grammar(choices);
        on(&text.clone(), || {
            let grammar = grammar(&write_hgr(&grammar(&text)));
            let start = grammar.start().unwrap();
            let mut stepper = Stepper::new(grammar.clone(), start).unwrap();
            let mut wanted_in_all = Vec::new();
            for (index, rule) in grammar.rules().iter().enumerate() {
                let matches: Vec<_> = stepper.matches(index).map(Result::unwrap).collect();
                if matches.len() > 40 {
                    return false;
                }
                let wanted = rule
                    .steps(start)
                    .unwrap()
                    .iter()
                    .map(|step| key(step.result()))
                    .sorted()
                    .collect_vec();
                assert_eq!(
                    (matches.len(), stepper.match_set(index).unwrap().len()),
                    (wanted.len(), wanted.len())
                );
                if text.contains(" per ") {
                    continue;
                }
                let results = matches.iter().map(|found| {
                    stepper.apply(found).unwrap();
                    let result = key(&stepper.graph());
                    stepper.undo();
                    result
                });
                assert_eq!(results.sorted().collect_vec(), wanted);
                wanted_in_all.extend(wanted);
            }
            let budget = Budget::default().with_states(100);
            let engine = Engine::new(&grammar);
            let states = engine.states(start, None, &budget);
            let mut found = Vec::new();
            let (first, ()) = dpo_category::explore::System::start(&states);
            dpo_category::explore::System::successors(
                &states,
                &first,
                &(),
                &mut Default::default(),
                &budget,
                &mut |_, next, (), count| {
                    found.extend(vec![key(&states.graph(next)); count as usize]);
                    std::ops::ControlFlow::Continue(())
                },
            )
            .unwrap();
            if text.contains(" per ") {
                // Whichever step stands for its key, its result is a successor.
                let steps = grammar.variants().flat_map(|own| own.steps(start).unwrap());
                let results: std::collections::BTreeSet<_> =
                    steps.map(|step| key(step.result())).collect();
                assert_eq!(results, found.iter().cloned().collect());
            } else {
                assert_eq!(
                    found.iter().sorted().collect_vec(),
                    wanted_in_all.iter().sorted().collect_vec()
                );
            }
            !found.is_empty()
        })
    });
}

#[test]
fn runs_miss_no_match_that_a_step_makes() {
    property(500, |choices| {
        let text = random_grammar(choices)
            .replace("create m(", "delete m(")
            .replace("create k(", "delete k(")
            .replace("create new", "forbid new");
        on(&text.clone(), || {
            checked_run(&grammar(&text), 4, choices).0 == Outcome::Done
        })
    });
}

fn result(text: &str) -> dpo_hypergraph::Hypergraph {
    run(&grammar(text)).graph()
}

fn counts(text: &str) -> [usize; 3] {
    let grammar = grammar(text);
    let space = explore(
        &Engine::new(&grammar).states(grammar.start().unwrap(), None, &Budget::default()),
        &Options::default(),
    )
    .unwrap();
    [
        space.states().len(),
        space.transition_count() as usize,
        space.finals().len(),
    ]
}

#[test]
fn one_of_the_either_blocks_applies() {
    let rule = "rule r { delete go(x) either { delete e(x -> y) } either { keep k(x -> y) } }";
    let space = |start: &str| counts(&format!("graph start {{ go(a), {start} }} {rule}"));
    assert_eq!(space("e(a -> b), e(a -> a), k(a -> b)"), [4, 3, 3]);
    assert_eq!(space("k(a -> b)"), [2, 1, 1]);
    assert_eq!(space("e(b -> a)"), [1, 0, 1]);
}

#[test]
fn keys_in_a_block_count_as_often_as_they_occur() {
    // Three choices between `d` and `e` take `d` from none to three times.
    let text = "simple m graph start { go(), p(a), p(b), p(c), q(d), q(e) }
        rule r { delete go() per { } forall { keep p(x) exists { keep q(y) create m(y) per { y } } } }";
    assert_eq!(counts(text), [3, 4, 2]);
}

#[test]
fn a_node_that_is_merged_with_a_new_one_gets_its_sort() {
    let made = result(
        "sort Dog < Animal edge e(Animal -> Animal), young(Animal)
        graph start { a: Animal, b: Animal, young(a), e(a -> b) }
        rule r { delete young(x) create y: Dog, e(y -> y) merge x = y }",
    );
    assert_isomorphic(&made, &graph("a: Dog, b: Animal, e(a -> b), e(a -> a)"));
}

#[test]
fn forall_lets_a_double_pushout_delete_a_node_with_all_its_edges() {
    let start = "graph start { hub(h), e(h -> a), e(h -> b), hub(g), k(g -> a) }";
    assert_isomorphic(
        &result(&format!(
            "{start} rule r {{ delete x, hub(x) forall {{ delete e(x -> y) create cut(y) }} }}"
        )),
        &graph("cut(a), cut(b), hub(g), k(g -> a)"),
    );
}

#[test]
fn each_combination_of_choices_is_a_match_unless_per_says_otherwise() {
    let start =
        "graph start { go(), p(a), p(b), e(a -> x), e(a -> y), e(b -> z), e(b -> w), e(b -> v) }";
    let rule = |per: &str| {
        format!(
            "{start} rule r {{ delete go() forall {{ keep p(n) exists {{ keep e(n -> t) create m(n) {per} }} }} }}"
        )
    };
    assert_eq!(
        [counts(&rule("")), counts(&rule("per { n }"))],
        [[2, 6, 1], [2, 1, 1]]
    );
}

#[test]
fn values_compute_as_in_java() {
    let made = result(
        r#"graph start { v["a😀b"](a) }
        rule r { delete v[s](x) create w[java_length(s), java_substring(s, 3, 4), java_index(s, "b"), java_compare(s, "a"),
            java_int(s), java_real("2f"), java_string(java_float(16777217))](x) }"#,
    );
    assert_eq!(
        made.to_string(),
        r#"{w[4, "b", 3, 3, [], 2.0, "1.6777216E7"](a)}"#
    );
}

#[test]
fn values_of_every_type_compute() {
    let made = result(
        r#"graph start { v[7, 0.5, "héllo", 1 : 2 : 3](a) }
        rule r { delete v[i, r, s, l](x) create w[i / 2 + r, i > 3, slice(l, 1, 9) : letters(s), substring(s, 1, 3), wrap(i * 1000000000), if(is(r, int), 1 / 0, int(-2.9))](x) }"#,
    );
    assert_eq!(
        made.to_string(),
        r#"{w[3.5, true, 2 : 3 : 5, "él", -1589934592, -2](a)}"#
    );
}

#[test]
fn wildcards_parameters_and_priorities_become_variants_and_programs() {
    let flip = "sort N edge a(N -> N), b(N -> N), c(N -> N), done(N -> N) graph start { a(x -> y), b(y -> z), c(z -> x) }
        rule flip { delete ?l(s -> t) create ?l(t -> s), done(s -> t) when l == \"a\" or l == \"b\" forbid done(t -> s) }";
    assert_eq!(
        grammar(flip)
            .variants()
            .map(|variant| variant.name())
            .collect_vec(),
        ["flip/a", "flip/b"]
    );
    assert_eq!(result(flip).edge_count(), 5);
    let add = "graph start { n[1]() } rule add(k) { delete n[m]() create n[m + k]() } program main = add(10); add(100); add(10)";
    assert_eq!(result(add).to_string(), "{n[121]()}");
    assert_eq!(
        counts(
            "graph start { a() } rule low { delete a() create b() } rule high priority 1 { delete a() create c() } rule idle priority -1 { keep a() }"
        ),
        [2, 1, 1]
    );
}

#[test]
fn a_halt_is_not_final_and_undoes_nothing() {
    assert_eq!(
        counts("graph start { a() } rule r { delete a() } program main = try (r; halt) else skip"),
        [2, 1, 0]
    );
}

#[test]
fn the_new_words_are_still_names_where_a_released_file_has_them() {
    let old = grammar(
        "graph start { attribute(a) } rule break { delete attribute(count) forbid e(count -> forall), forall { when count == forall } } program main = break",
    );
    assert_eq!(run(&old).graph().to_string(), "{a}");
}

#[test]
fn mistakes_are_named() {
    for (text, cause) in [
        ("abstract A sort B < A graph start { x: A }", "is abstract"),
        ("sort A < B, B < A", "below itself"),
        ("rule r { delete ?l(x) }", "needs `edge` declarations"),
        (
            "rule r { delete e+(x -> y) }",
            "neither deleted nor created",
        ),
        (
            "rule r { keep x when lenght(x) > 1 }",
            "did you mean `length`",
        ),
        (
            "rule r { create x, v[indegree(x)](x) }",
            "not a node that a pattern matches",
        ),
        ("rule r { keep x } program main = r; break", "needs a loop"),
        (
            "rule r { keep x } program main = (try break)!",
            "may not leave a transaction or the test",
        ),
        (
            "rule r priority 1 { keep x } program main = r",
            "no program `main`",
        ),
        (
            "rule r(k) { keep x } program main = r(1, 2)",
            "parameters of `r` are (k)",
        ),
    ] {
        let error = Source::from_text("bad.hgr", text).read(None).unwrap_err();
        assert!(
            error.cause.contains(cause) && error.line == 1,
            "{text}: {error}"
        );
    }
}
