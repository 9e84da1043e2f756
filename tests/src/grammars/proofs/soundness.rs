//! Each YES and each NO about a random grammar, against exploration.

use std::collections::HashSet;

use dpo_category::explore::{Options, Properties, explore};
use dpo_category::{Budget, Canonical};
use dpo_hypergraph::engine::Engine;
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs};
use dpo_laws::{Choices, property};
use dpo_presheaf::Encoding;
use dpo_prover::proof::GrammarProof;
use dpo_prover::{
    Answer, Verdict, grammar_confluence, grammar_confluence_among, grammar_termination,
};

use super::random::{Family, Sample};
use crate::provers::{Tally, within};
use crate::support::{on, random_grammars};

/// The steps of search that a prover gets.
const WORK: u64 = 400;
/// How many graphs are tried against a YES.
const STARTS: usize = 12;

/// What the engine finds from `start`, unless that is more than `states` or a step fails.
fn explored(grammar: &Grammar, start: &Hypergraph, states: u64) -> Option<Properties> {
    let options = Options::new(Budget::default().with_states(states)).with_transitions();
    let engine = Engine::new(grammar);
    let space = explore(&engine.states(start, None, &options.budget), &options);
    space.ok()?.properties()
}

/// How many results the textbook finds among the first graphs that runs without an error reach.
fn results(grammar: &Grammar, start: &Hypergraph) -> usize {
    let mut seen = HashSet::new();
    let mut pending = vec![start.clone()];
    let mut count = 0;
    while let Some(graph) = pending.pop().filter(|_| seen.len() < 20) {
        if seen.insert(Hypergraphs.canonical_key(&graph)) {
            let mut is_result = true;
            for steps in grammar.rules().iter().map(|rule| rule.steps(&graph)) {
                is_result &= steps.as_ref().is_ok_and(Vec::is_empty);
                pending.extend(steps.iter().flatten().map(|step| step.result().clone()));
            }
            count += usize::from(is_result);
        }
    }
    count
}

/// Whether these rules can be applied in turn. An error leaves that open, and so counts as yes.
fn can_follow(grammar: &Grammar, graph: &Hypergraph, rules: &[usize]) -> bool {
    let Some((&first, rest)) = rules.split_first() else {
        return true;
    };
    grammar.rules()[first].steps(graph).map_or(true, |steps| {
        let mut results = steps.iter().map(|step| step.result());
        results.any(|result| can_follow(grammar, result, rest))
    })
}

struct Trial {
    sample: Sample,
    grammar: Grammar,
    encoding: Option<Encoding>,
}

impl Trial {
    fn is_among(&self, graph: &Hypergraph) -> bool {
        let condition = self.grammar.conditions().first();
        condition.is_none_or(|own| own.steps(graph).is_ok_and(|steps| !steps.is_empty()))
    }

    fn assert_writable(&self, graph: &Hypergraph) {
        assert!(
            graph.clone().typed(self.grammar.signature()).is_ok(),
            "{graph}"
        );
        if let Some(encoding) = &self.encoding {
            let instance = encoding.decode(graph).and_then(|own| own.to_instance());
            assert!(instance.is_some(), "{graph} is no instance");
        }
    }

    fn challenge_termination(&self, verdict: &Verdict, choices: &mut Choices) {
        let grammar = &self.grammar;
        if let Some(GrammarProof::Loop(found)) = verdict.grammar_proof() {
            let start = &found.run.start;
            self.assert_writable(start);
            let ends = explored(grammar, start, 40).is_some_and(|found| found.terminating);
            let round = found.run.steps.iter().filter_map(|step| step.rule);
            let round = round.collect::<Vec<_>>();
            let is_short = round.len() <= 2 && grammar.program("main").is_none();
            let repeats = !is_short || can_follow(grammar, start, &round.repeat(3));
            assert!(repeats && !ends, "no loop from {start}");
        }
        for _ in (0..STARTS).filter(|_| verdict.answer == Answer::Yes) {
            let start = self.sample.graph(choices);
            let found = explored(grammar, &start, 40);
            assert!(
                found.is_none_or(|own| own.terminating),
                "a loop from {start}"
            );
        }
    }

    fn challenge_confluence(&self, verdict: &Verdict, choices: &mut Choices) {
        let grammar = &self.grammar;
        if let Some(GrammarProof::Peak([path, _])) = verdict.grammar_proof() {
            let start = &path.start;
            self.assert_writable(start);
            let converges = explored(grammar, start, 300).is_some_and(|found| found.confluent);
            assert!(self.is_among(start) && !converges, "no peak at {start}");
        }
        for _ in (0..STARTS).filter(|_| verdict.answer == Answer::Yes) {
            let start = self.sample.graph(choices);
            if !self.is_among(&start) {
                continue;
            }
            let converges = match explored(grammar, &start, 40) {
                Some(found) => found.confluent,
                None => results(grammar, &start) <= 1,
            };
            assert!(converges, "two results from {start}");
            let fails = grammar
                .rules()
                .iter()
                .any(|rule| rule.steps(&start).is_err());
            let warns = verdict.explanation.contains("error");
            assert!(warns || !fails, "an error from {start}");
        }
    }
}

/// Challenges both provers on `cases` grammars. Each must answer YES, and NO, for at least so many of them.
fn assert_sound(cases: u64, least: [usize; 2], sample: impl Fn(&mut Choices) -> Sample) {
    let [ending, converging] = [(); 2].map(|()| Tally::default());
    property(cases, |choices| {
        let sample = sample(choices);
        let (grammar, encoding) = sample.read();
        let trial = Trial {
            sample,
            grammar,
            encoding,
        };
        let grammar = &trial.grammar;
        on(&trial.sample.text, || {
            let verdict = grammar_termination(grammar, &within(WORK));
            ending.add(&verdict);
            trial.challenge_termination(&verdict, choices);
            let verdict = grammar_confluence_among(grammar, "good", &within(WORK))
                .unwrap_or_else(|| grammar_confluence(grammar, &within(WORK)));
            converging.add(&verdict);
            trial.challenge_confluence(&verdict, choices);
        });
        true
    });
    ending.assert_decided(least);
    converging.assert_decided(least);
}

#[test]
fn verdicts_agree_with_exploration() {
    assert_sound(120, [25, 12], |choices| {
        Sample::new(Family::Shapes, choices)
    });
}

#[test]
fn verdicts_on_integers_agree_with_exploration() {
    let conditions = [
        "",
        "",
        "condition good { forbid m(x), k(x) }",
        "condition good { forbid v[a](x), v[b](x) }",
        "condition good { forbid v[a](x) { when a > 1 } }",
    ];
    assert_sound(100, [15, 8], |choices| {
        let mut sample = Sample::new(Family::Integers, choices);
        sample.text += choices.pick(conditions).unwrap();
        sample
    });
}

#[test]
fn verdicts_on_values_of_any_type_agree_with_exploration() {
    assert_sound(70, [12, 1], |choices| Sample::new(Family::Values, choices));
}

#[test]
fn verdicts_on_rules_that_read_the_graph_agree_with_exploration() {
    assert_sound(150, [5, 15], |choices| {
        let mut sample = Sample::new(Family::Readings, choices);
        // In most rules this key tells all matches apart.
        sample.text = sample.text.replace("per { y }", "per { x, y }");
        sample
    });
}

#[test]
fn verdicts_with_symmetric_labels_agree_with_exploration() {
    assert_sound(150, [5, 3], |choices| {
        Sample::new(Family::Undirected, choices)
    });
}

#[test]
fn verdicts_over_a_schema_agree_with_exploration() {
    assert_sound(100, [15, 12], |choices| {
        Sample::new(Family::Schema, choices)
    });
}

#[test]
fn programs_that_are_proved_to_end_do() {
    let tally = Tally::default();
    property(100, |choices| {
        let mut sample = Sample::new(Family::Shapes, choices);
        let whole = random_grammars::grammar_with(choices.one_in(2), "", "", choices);
        let rules = whole.replace("graph start", "graph other");
        sample.text = if choices.one_in(2) {
            let round = random_grammars::program(1, choices);
            format!(
                "{} program main = ({round})!",
                rules.replace("create", "forbid")
            )
        } else {
            format!(
                "{rules} program main = {}",
                random_grammars::program(2, choices)
            )
        };
        let (grammar, encoding) = sample.read();
        let verdict = grammar_termination(&grammar, &within(WORK));
        tally.add(&verdict);
        let trial = Trial {
            sample,
            grammar,
            encoding,
        };
        on(&trial.sample.text, || {
            trial.challenge_termination(&verdict, choices)
        });
        true
    });
    tally.assert_decided([30, 0]);
}
