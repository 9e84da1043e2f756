//! Verdicts on termination over all features, with programs and conditions, against the runs from small graphs.

use dpo_category::program::Advance;
use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::{Choices, property};
use dpo_prover::proof::GrammarProof;
use dpo_prover::{Answer, grammar_termination, grammar_termination_among};

use super::draw::{Feature, Language};
use super::model::{Model, Setting};
use super::verdicts::explored;
use crate::provers::{Tally, within};
use crate::support::on;

/// No run from a small graph that is proved to end has so many steps.
const ENDLESS: usize = 300;

const PROGRAMS: [&str; 9] = [
    "(r0; r1)!",
    "(r0; r1; r1)!",
    "(r1; r0!)!",
    "(r0!; r1!)!",
    "((r0; r1)!)!",
    "(try r0 else r1)!",
    "(if r0 then r1 else break)!",
    "<r1; (r0 | r1)>!",
    "try (r0; r1) then main",
];

const CONDITIONS: [&str; 5] = [
    "forbid m(a)",
    "forbid k(a -> b)",
    "forbid e+(a -> a)",
    "forbid v[w](a) { when w > 0 }",
    "forbid m(a), e(a -> b)",
];

/// Two rules, perhaps with a program and the condition `good`.
fn body(language: &Language, choices: &mut Choices) -> String {
    let mut text = language.rules(choices);
    if !language.has(Feature::Arguments) && !language.has(Feature::Priorities) && choices.one_in(2)
    {
        text += &format!("program main = {}\n", choices.pick(PROGRAMS).unwrap());
    }
    if choices.one_in(3) {
        text += &format!(
            "condition good {{ {} }}\n",
            choices.pick(CONDITIONS).unwrap()
        );
    }
    text
}

fn is_good(grammar: &Grammar, start: &Hypergraph) -> bool {
    let mut conditions = grammar.conditions().iter();
    conditions.all(|own| !own.steps(start).unwrap().is_empty())
}

/// Whether one run ends soon. One that grows for ever has no cycle.
fn ends(grammar: &Grammar, start: &Hypergraph) -> bool {
    let mut stepper = Stepper::new(grammar.clone(), start).unwrap();
    (0..ENDLESS).any(|_| matches!(stepper.advance(), Ok(Advance::Ended(_)) | Err(_)))
}

fn check_termination(setting: Setting, cases: u64, least: [usize; 2]) {
    let tally = Tally::default();
    property(cases, |choices| {
        let language = Language::draw(&setting.features(), choices);
        let texts = setting.texts(&language, &body(&language, choices), choices);
        on(&texts.running, || {
            let (grammar, budget) = (Model::new(&texts).running, within(400));
            let verdict = grammar_termination_among(&grammar, "good", &budget);
            let verdict = verdict.unwrap_or_else(|| grammar_termination(&grammar, &budget));
            if let Some(GrammarProof::Loop(found)) = verdict.grammar_proof() {
                let start = &found.run.start;
                let is_finite = explored(&grammar, start, 20)
                    .properties()
                    .is_some_and(|own| own.terminating);
                assert!(
                    is_good(&grammar, start) && !is_finite,
                    "no loop from {start}"
                );
            }
            let is_proved = tally.add(&verdict) == Answer::Yes;
            for _ in (0..6).filter(|_| is_proved) {
                let whole = Model::new(&texts.with(&language.graph(choices)));
                let (grammar, start) = (&whole.running, whole.start());
                if is_good(grammar, start) {
                    let has_cycle = explored(grammar, start, 30).cycle().is_some();
                    assert!(!has_cycle && ends(grammar, start), "no end from {start}");
                }
            }
            true
        })
    });
    tally.assert_decided(least);
}

#[test]
fn no_small_graph_refutes_a_verdict_on_termination() {
    check_termination(Setting::Hyperedges, 200, [60, 30]);
}

#[test]
fn no_small_instance_refutes_a_verdict_on_termination() {
    check_termination(Setting::Schema, 120, [35, 15]);
}
