//! Verdicts on confluence, against the state spaces of small graphs.
//!
//! Few random grammars are confluent. So most rules here are small, and compete for few labels.

use dpo_category::Budget;
use dpo_category::explore::{Options, explore};
use dpo_hypergraph::engine::Engine;
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::{Choices, property};
use dpo_prover::proof::GrammarProof;
use dpo_prover::{Answer, grammar_confluence, grammar_confluence_among};
use itertools::Itertools;

use super::Coverage;
use super::draw::Feature::*;
use super::draw::Language;
use super::model::{Model, Setting, Texts};
use crate::provers::{Tally, within};
use crate::support::on;

/// The steps of search that the prover gets.
const WORK: u64 = 600;
/// How many graphs are tried against a YES.
const STARTS: usize = 12;

/// What the engine finds from `start`, unless that has more than `states` states or a step fails.
fn is_confluent(grammar: &Grammar, start: &Hypergraph, states: u64) -> Option<bool> {
    // Few steps can make a graph huge.
    let budget = Budget::default().with_states(states).with_memory(8 << 20);
    let options = Options::new(budget).with_transitions();
    let engine = Engine::new(grammar);
    let space = explore(&engine.states(start, None, &options.budget), &options);
    Some(space.ok()?.properties()?.confluent)
}

/// One of the texts whose feature, if they need one, is there.
fn pick(
    language: &Language,
    options: &[(Option<super::Feature>, &'static str)],
    choices: &mut Choices,
) -> &'static str {
    let allowed = options
        .iter()
        .filter(|own| own.0.is_none_or(|need| language.has(need)));
    choices.pick(allowed).unwrap().1
}

/// The clauses of a small rule.
fn small_rule(language: &Language, choices: &mut Choices) -> String {
    let lefts = [
        (None, "delete m(x)"),
        (None, "delete m(x)"),
        (None, "delete e(x -> y)"),
        (None, "delete e(x -> y)"),
        (None, "delete k(x -> x)"),
        (None, "delete k(y -> x)"),
        (None, "keep m(x) delete e(x -> y)"),
        (None, "keep k(x -> y) delete m(x)"),
        (None, "delete v[n](x)"),
        (None, "delete v[n](x) when n > 0"),
        (None, "keep v[n](x) delete m(x)"),
        (None, "keep x: Animal delete gone: Animal, m(gone)"),
        (None, "delete gone: Animal, e(x -> gone)"),
        (Some(Subsorts), "keep x: Dog delete m(x)"),
    ];
    let left = pick(language, &lefts, choices);
    let mut rights = vec![
        (None, ""),
        (None, ""),
        (None, "create k(x -> x)"),
        (None, "create m(x)"),
        (None, "create v[1](x)"),
        (None, "create new: Animal, k(x -> new)"),
        (Some(Cloning), "clone twin = x"),
        (Some(Blocks), "forall { delete k(x -> z) }"),
        (Some(Blocks), "forall { delete v[w](z) create k(z -> z) }"),
        (Some(Blocks), "optional { delete k(z -> x) }"),
        (Some(Per), "per { x }"),
    ];
    if left.contains('y') {
        rights.extend([
            (None, "create k(x -> y)"),
            (Some(Merging), "merge x = y"),
            (Some(Merging), "merge x = y"),
        ]);
    }
    if left.contains("[n]") {
        rights.extend([
            (None, "create v[n - 1](x) when n > 0"),
            (None, "create v[n](x)"),
        ]);
    }
    let tests = [
        (None, ""),
        (None, ""),
        (None, ""),
        (Some(Conditions), "forbid k(x -> x) {}"),
        (Some(Conditions), "require k(x -> x) {}"),
        (Some(Conditions), "forbid k(x -> t) {}"),
        (Some(Conditions), "require k(x -> t) {}"),
        (Some(Conditions), "forbid v[1](x) {}"),
        (Some(Conditions), "forbid e(t -> x) { forbid m(t) }"),
        (Some(Paths), "when not k+(x -> x)"),
        (Some(Paths), "when k+(x -> x)"),
        (Some(Degrees), "when indegree(x) < 2"),
        (Some(Aggregates), "when count(k(x -> t)) != 1"),
        (Some(Subsorts), "forbid x: Dog {}"),
    ];
    [
        left,
        pick(language, &rights, choices),
        pick(language, &tests, choices),
    ]
    .join(" ")
}

fn program(depth: usize, choices: &mut Choices) -> String {
    let mut part = || program(depth.saturating_sub(1), choices);
    if depth == 0 {
        let calls = [
            "r0!",
            "r1!",
            "r2!",
            "(r0 | r1)!",
            "(r1 | r2)!",
            "(try r0 else r1)!",
            "r0?",
            "r2",
        ];
        return choices.pick(calls).unwrap().into();
    }
    let [first, second, third] = [part(), part(), part()];
    let programs = [
        format!("({first}; {second})"),
        format!("({first}; {second}; {third})"),
        format!("({first}; {second})!"),
        format!("(if {first} then {second} else {third})"),
        format!("(if r1 then {second} else {third})"),
        format!("(try {first} then {second} else {third})"),
        format!("(<{first}; r1?> or {second})"),
        format!("<{first}; {second}>"),
    ];
    choices.pick(programs).unwrap()
}

/// Three small rules, perhaps with a program or priorities, and perhaps with a condition on the start graphs.
fn small_rules(language: &Language, choices: &mut Choices) -> String {
    let mut text = String::new();
    for rule in 0..3 {
        let priority = if language.has(Priorities) {
            choices.below(2)
        } else {
            0
        };
        text += &format!(
            "rule r{rule} priority {priority} {{ {} }}\n",
            small_rule(language, choices)
        );
    }
    if !language.has(Priorities) && choices.one_in(3) {
        text += &format!("program main = {}\n", program(1, choices));
    }
    if choices.one_in(4) {
        let clauses = [
            "forbid k(x -> y)",
            "forbid m(x), e(x -> y)",
            "forbid e+(x -> x)",
            "forbid v[n](x) { when n > 0 }",
        ];
        text += &format!("condition good {{ {} }}\n", choices.pick(clauses).unwrap());
    }
    text
}

fn challenge_yes(language: &Language, texts: &Texts, choices: &mut Choices) {
    let graphs = (0..STARTS).map(|index| {
        language
            .graph(choices)
            .replace("start", &format!("start{index}"))
    });
    let grammar = Model::new(&texts.with(&{ graphs }.join(""))).running;
    for (_, start) in grammar.graphs() {
        let is_good = |own: &dpo_hypergraph::RuleSchema| {
            own.steps(start).is_ok_and(|steps| !steps.is_empty())
        };
        if grammar.conditions().iter().all(is_good) {
            assert_ne!(
                is_confluent(&grammar, start, 60),
                Some(false),
                "two results from {start}"
            );
        }
    }
}

fn check_verdicts(setting: Setting, cases: u64, least: [usize; 2]) -> Coverage {
    let (tally, coverage) = (Tally::default(), Coverage::default());
    property(cases, |choices| {
        let language = Language::draw(&setting.features(), choices);
        let rules = if choices.one_in(5) {
            language.rules(choices)
        } else {
            small_rules(&language, choices)
        };
        let texts = setting.texts(&language, &rules, choices);
        on(&texts.running, || {
            let grammar = Model::new(&texts).running;
            let verdict = grammar_confluence_among(&grammar, "good", &within(WORK))
                .unwrap_or_else(|| grammar_confluence(&grammar, &within(WORK)));
            if tally.add(&verdict) == Answer::Yes {
                coverage.add(&language);
                challenge_yes(&language, &texts, choices);
            }
            if let Some(GrammarProof::Peak([run, _])) = verdict.grammar_proof() {
                assert_ne!(
                    is_confluent(&grammar, &run.start, 60),
                    Some(true),
                    "one result from {}",
                    run.start
                );
            }
        });
        true
    });
    tally.assert_decided(least);
    coverage
}

#[test]
fn no_small_graph_refutes_a_verdict_on_confluence() {
    check_verdicts(Setting::Hyperedges, 250, [30, 60]).assert_has(&Setting::Hyperedges.features());
}

#[test]
fn no_small_instance_refutes_a_verdict_on_confluence() {
    check_verdicts(Setting::Schema, 120, [12, 30]);
}
