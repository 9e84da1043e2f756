//! Every feature of the language at once: the engine, the textbook construction and the provers against the manual.

mod draw;
mod matches;
mod meaning;

use std::cell::RefCell;
use std::collections::BTreeSet;

use dpo_category::Budget;
use dpo_category::explore::{Options, StateSpace, Stop, explore};
use dpo_formats::Document;
use dpo_formats::grammars::{write_hgr, write_schema_grammar};
use dpo_hypergraph::engine::{Engine, Stepper};
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::{Choices, property};
use dpo_prover::proof::GrammarProof;
use dpo_prover::{Answer, grammar_confluence, grammar_termination};
use itertools::Itertools;

use super::programs::key;
use super::witnesses::checked_traces;
use crate::provers::{Tally, within};
use crate::support::{grammar, on, random_grammars, read};
use draw::{ALL, Feature, Language};
use matches::Host;

/// With more matches of one rule, nested blocks take too long to list.
const MOST_MATCHES: usize = 30;

type Successors = BTreeSet<(usize, Vec<u8>)>;

fn explored(grammar: &Grammar, start: &Hypergraph, most: u64) -> StateSpace<()> {
    let options = Options::new(Budget::default().with_states(most)).with_transitions();
    let engine = Engine::new(grammar);
    let states = engine.states(start, None, &options.budget);
    explore(&states, &options).unwrap()
}

fn is_small(grammar: &Grammar, graph: &Hypergraph) -> bool {
    let stepper = Stepper::new(grammar.clone(), graph).unwrap();
    let is_few = |rule| stepper.matches(rule).nth(MOST_MATCHES).is_none();
    graph.edge_count() < 9 && (0..grammar.rules().len()).all(is_few)
}

/// What one step of an exploration makes of `graph`.
fn by_the_engine(grammar: &Grammar, graph: &Hypergraph) -> Successors {
    let options = Options::default().with_transitions();
    let engine = Engine::new(grammar);
    let states = engine.states(graph, None, &options.budget);
    let start = StateSpace::start(&states, &options);
    let until_expanded = &mut |space: &StateSpace<()>| match space.expanded() {
        0 => std::ops::ControlFlow::Continue(()),
        _ => std::ops::ControlFlow::Break(()),
    };
    let space = dpo_category::explore::resume(&states, start, &options, until_expanded).unwrap();
    let first = space
        .transitions()
        .unwrap()
        .iter()
        .filter(|step| step.source == 0);
    first
        .map(|step| {
            (
                step.label as usize,
                key(&states.graph(space.key(step.target as usize))),
            )
        })
        .collect()
}

fn by_the_manual(grammar: &Grammar, graph: &Hypergraph) -> Vec<(usize, Hypergraph)> {
    Host { grammar, graph }.successors()
}

fn keys(successors: &[(usize, Hypergraph)]) -> Successors {
    successors
        .iter()
        .map(|(rule, graph)| (*rule, key(graph)))
        .collect()
}

/// A stepper lists as many matches as the textbook has steps, and makes of each what the textbook makes.
fn assert_stepper_agrees_with_textbook(grammar: &Grammar, graph: &Hypergraph) {
    let mut stepper = Stepper::new(grammar.clone(), graph).unwrap();
    for (index, rule) in grammar.rules().iter().enumerate() {
        let matches: Vec<_> = stepper.matches(index).try_collect().unwrap();
        assert_eq!(
            matches.len(),
            rule.steps(graph).unwrap().len(),
            "the matches of r{index} in {graph}"
        );
        for found in matches.iter().take(3) {
            stepper.apply(found).unwrap();
            let recorded = [found.to_application()];
            let step = grammar.replay(graph, &recorded).next().unwrap().unwrap();
            assert_eq!(
                key(step.result()),
                key(&stepper.graph()),
                "r{index} on {graph}"
            );
            stepper.undo();
        }
    }
}

/// The features that were seen in a grammar that made a step. A property fails if one never was.
#[derive(Default)]
struct Coverage(RefCell<BTreeSet<Feature>>);

impl Coverage {
    fn add(&self, language: &Language) {
        self.0.borrow_mut().extend(&language.0);
    }

    fn assert_has(self, features: &[Feature]) {
        assert_eq!(self.0.into_inner(), features.iter().copied().collect());
    }
}

fn draw(among: &[Feature], choices: &mut Choices) -> (Language, String) {
    let language = Language::draw(among, choices);
    let text = language.rules(choices) + &language.graph(choices);
    (language, text)
}

#[test]
fn the_engine_and_the_textbook_make_the_steps_that_the_manual_describes() {
    let coverage = Coverage::default();
    property(1500, |choices| {
        let (language, text) = draw(&ALL, choices);
        let text = language.signature() + &text;
        on(&text, || {
            let grammar = grammar(&write_hgr(&grammar(&text)));
            let mut graph = grammar.start().unwrap().clone();
            for round in 0..3 {
                if !is_small(&grammar, &graph) {
                    return round > 0;
                }
                let wanted = by_the_manual(&grammar, &graph);
                assert_eq!(
                    by_the_engine(&grammar, &graph),
                    keys(&wanted),
                    "from {graph}"
                );
                assert_stepper_agrees_with_textbook(&grammar, &graph);
                let Some((_, next)) = choices.pick(wanted) else {
                    return round > 0;
                };
                coverage.add(&language);
                graph = next;
            }
            true
        })
    });
    coverage.assert_has(&ALL);
}

#[test]
fn every_path_of_a_state_space_replays() {
    property(300, |choices| {
        let (language, mut text) = draw(&ALL, choices);
        if !language.has(Feature::Arguments) && !language.has(Feature::Priorities) {
            text += &format!(
                "rule r2 {{ keep m(x) }} program main = {}",
                random_grammars::program(2, choices)
            );
        }
        let text = language.signature() + &text;
        on(&text, || {
            let grammar = grammar(&text);
            is_small(&grammar, grammar.start().unwrap()) && checked_traces(&grammar).len() > 1
        })
    });
}

#[test]
fn a_schema_gives_the_steps_of_the_same_model_with_hyperedges() {
    use Feature::*;
    // Degrees count arrows over a schema, and the others are declarations of labels.
    let features = [
        Injective,
        SinglePushout,
        SesquiPushout,
        Cloning,
        Merging,
        Conditions,
        Paths,
        Aggregates,
        Blocks,
        Per,
        Wildcards,
        Arguments,
        Priorities,
    ];
    let coverage = Coverage::default();
    property(400, |choices| {
        let (language, text) = draw(&features, choices);
        let over_schema = language.schema() + &text;
        on(&over_schema, || {
            let plain = grammar(&(language.signature() + &text));
            if !is_small(&plain, plain.start().unwrap()) {
                return false;
            }
            let schema_grammar = |text: &str| match read("test.hgr", text) {
                Document::SchemaGrammar(grammar) => grammar,
                _ => panic!("no schema"),
            };
            let grammar = schema_grammar(&write_schema_grammar(&schema_grammar(&over_schema)));
            let (encoded, start) = (grammar.encoded(), grammar.encoded().start().unwrap());
            let rules =
                |successors: Successors| successors.into_iter().map(|(rule, _)| rule).collect_vec();
            let wanted = rules(keys(&by_the_manual(&plain, plain.start().unwrap())));
            assert_eq!(rules(by_the_engine(encoded, start)), wanted);
            assert_stepper_agrees_with_textbook(encoded, start);
            for trace in checked_traces(encoded) {
                let last = trace.graphs().last().unwrap();
                let instance = grammar
                    .encoding()
                    .decode(last)
                    .and_then(|own| own.to_instance());
                assert!(instance.is_some(), "{last} is no instance");
            }
            if !wanted.is_empty() {
                coverage.add(&language);
            }
            !wanted.is_empty()
        })
    });
    coverage.assert_has(&features);
}

/// Each step of a counterexample is one by the manual.
fn assert_is_run(grammar: &Grammar, path: &[(usize, Hypergraph)]) {
    for ((_, before), (_, after)) in path.iter().tuple_windows() {
        let results = by_the_manual(grammar, before);
        assert!(
            results.iter().any(|(_, own)| key(own) == key(after)),
            "no step from {before} to {after}"
        );
    }
}

#[test]
fn no_small_graph_refutes_a_verdict() {
    let [ending, converging] = [(); 2].map(|()| Tally::default());
    property(200, |choices| {
        // Most features are beyond the provers, so few at a time leave them something to decide.
        let among = ALL
            .into_iter()
            .filter(|_| choices.below(3) == 2)
            .collect_vec();
        let language = Language::draw(&among, choices);
        let text = language.signature() + &language.rules(choices);
        on(&text, || {
            let own = grammar(&text);
            let verdicts = [
                grammar_termination(&own, &within(200)),
                grammar_confluence(&own, &within(200)),
            ];
            let [ends, converges] = [ending.add(&verdicts[0]), converging.add(&verdicts[1])]
                .map(|answer| answer == Answer::Yes);
            for proof in verdicts
                .iter()
                .filter_map(|verdict| verdict.grammar_proof())
            {
                match proof {
                    GrammarProof::Loop(path) => assert_is_run(&own, path),
                    GrammarProof::Peak(paths) => {
                        let ends = paths.each_ref().map(|path| &path.last().unwrap().1);
                        paths.iter().for_each(|path| assert_is_run(&own, path));
                        assert!(ends.iter().all(|end| by_the_manual(&own, end).is_empty()));
                        assert_ne!(key(ends[0]), key(ends[1]));
                    }
                    _ => {}
                }
            }
            for _ in (0..5).filter(|_| ends || converges) {
                let whole = grammar(&(text.clone() + &language.graph(choices)));
                let start = whole.start().unwrap();
                let space = explored(&whole, start, 30);
                if let Some(found) = space.properties().filter(|_| space.stop() == Stop::Done) {
                    assert!(found.terminating || !ends, "a loop from {start}");
                    assert!(found.confluent || !converges, "two results from {start}");
                }
            }
            true
        })
    });
    ending.assert_decided([10, 5]);
    converging.assert_decided([5, 5]);
}
