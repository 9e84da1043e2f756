//! Rules that ask for a least or a greatest value. A stepper keeps their matches in order; the textbook tries them all.

use std::collections::BTreeSet;

use dpo_category::program::Advance;
use dpo_hypergraph::engine::Stepper;
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::programs::key;
use crate::support::{grammar, on};

const DEMANDS: [&str; 15] = [
    "least d",
    "least 0 - d",
    "least d % 2",
    "least d + outdegree(x)",
    "least count(e(t -> x)) - d",
    "forbid v[w](t) { when w < d }",
    "forbid v[w](t) { when d <= w forbid m(t) }",
    "forbid v[w](t), m(t) { when w > d - 1 }",
    "forbid u[w](t) { when w <= d }",
    "forbid v[w](x) { when w < d }",
    "when d == min(w for v[w](t))",
    "when d == min(w for u[w](t))",
    "when max(w for v[w](t) { forbid m(t) }) == d",
    "when d < min(w + 1 for u[w](t))",
    "when d >= max(w for v[w](t))",
];

const RULES: [&str; 9] = [
    "delete v[d](x) create v[d + 1](x)",
    "delete v[d](x) create u[d](x) forbid m(x)",
    "delete x, v[d](x)",
    "keep v[d](x) delete m(x) create v[d - 1](x)",
    "delete v[d](x), u[s](y) create u[s + d](y), m(x)",
    "delete v[d](x) keep u[s](y) when d != s",
    "keep v[d](x) delete e(x -> y) merge x = y",
    "delete x, v[d](x) forall { delete e(x -> y) create v[d](y) }",
    "keep v[d](x) delete ?l(x -> y) create m(y)",
];

fn draw(choices: &mut Choices) -> String {
    let options = choices
        .pick(["", "matching injective", "rewriting spo"])
        .unwrap();
    let items = (0..4 + choices.below(6)).map(|_| {
        let [a, b] = [0; 2].map(|_| choices.below(5));
        let value = choices
            .pick(["0", "1", "1", "2", "3", "1.0", "2.5"])
            .unwrap();
        let all = [
            format!("v[{value}](n{a})"),
            format!("v[{b}](n{a})"),
            format!("v[{b}](n{a})"),
            format!("u[{b}](n{a})"),
            format!("m(n{a})"),
            format!("e(n{a} -> n{b})"),
            format!("k(n{a} -> n{b})"),
        ];
        choices.pick(all).unwrap()
    });
    let items = { items }.join(", ");
    let rules = (0..2).map(|index| {
        let (demand, rule) = (choices.pick(DEMANDS).unwrap(), choices.pick(RULES).unwrap());
        format!("rule r{index} {{ {rule} {demand} }}")
    });
    let edges = "e(N -> N), k(N -> N), m(N), v[int](N), v[real](N), u[int](N), u[real](N)";
    format!(
        "{options} sort N edge {edges}\ngraph start {{ {items} }}\n{}",
        { rules }.join("\n")
    )
}

#[test]
fn a_run_takes_only_steps_of_the_textbook_and_ends_only_without_one() {
    property(1500, |choices| {
        let text = draw(choices);
        on(&text, || {
            let grammar = grammar(&text);
            let mut stepper = Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap();
            if choices.one_in(2) {
                stepper.set_seed(choices.below(100) as u64);
            }
            for round in 0..8 {
                let graph = stepper.graph();
                let steps = grammar.rules().iter().map(|rule| rule.steps(&graph));
                let Ok(steps) = steps.collect::<Result<Vec<_>, _>>() else {
                    return round > 0;
                };
                for (rule, steps) in steps.iter().enumerate() {
                    let matches: Vec<_> = stepper.matches(rule).try_collect().unwrap();
                    assert_eq!(matches.len(), steps.len(), "r{rule} in {graph}");
                }
                let Advance::Applied(rule) = stepper.advance().unwrap() else {
                    assert!(steps.iter().all(Vec::is_empty), "no step from {graph}");
                    return round > 0;
                };
                let results: BTreeSet<_> =
                    steps[rule].iter().map(|step| key(step.result())).collect();
                assert!(
                    results.contains(&key(&stepper.graph())),
                    "r{rule} on {graph}"
                );
                if choices.one_in(4) {
                    stepper.undo();
                }
            }
            true
        })
    });
}

#[test]
fn the_cheapest_match_is_found_without_trying_the_others() {
    let jobs = (0..2000)
        .map(|job| format!("job[{}](j{job})", job * 7919 % 2003))
        .join(" ");
    for demand in [
        "least d",
        "forbid job[e](y) { when e < d }",
        "when d == min(e for job[e](y))",
    ] {
        let grammar = grammar(&format!(
            "graph start {{ clock[0]() {jobs} }} rule serve {{ delete job[d](x), clock[t]() create clock[t + d]() {demand} }}"
        ));
        let mut stepper = Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap();
        stepper.run().unwrap();
        let work = &stepper.statistics()[0];
        assert_eq!(work.steps, 2000);
        assert!(
            work.candidates < 20 * work.steps,
            "{demand}: {}",
            work.candidates
        );
    }
}
