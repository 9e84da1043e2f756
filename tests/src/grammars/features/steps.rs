//! The steps of the engine and of the textbook construction.

use dpo_category::explore::{Options, StateSpace};
use dpo_hypergraph::engine::{Engine, Stepper};
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::property;
use itertools::Itertools;

use super::Coverage;
use super::draw::{Feature, Language};
use super::model::{Model, Setting, Successors};
use crate::grammars::programs::key;
use crate::grammars::witnesses::checked_traces;
use crate::support::{on, random_grammars};

/// What one step of an exploration makes of `graph`.
fn by_the_engine(grammar: &Grammar, graph: &Hypergraph) -> Vec<(usize, Hypergraph)> {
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
                states.graph(space.key(step.target as usize)),
            )
        })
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

fn check_steps(setting: Setting, cases: u64) {
    let coverage = Coverage::default();
    property(cases, |choices| {
        let language = Language::draw(&setting.features(), choices);
        let body = language.rules(choices) + &language.graph(choices);
        let texts = setting.texts(&language, &body, choices);
        on(&texts.running, || {
            let model = Model::new(&texts);
            let mut graph = model.start().clone();
            for round in 0..3 {
                if !model.is_small(&graph) {
                    return round > 0;
                }
                let found = by_the_engine(&model.running, &graph);
                let keys: Successors = found
                    .iter()
                    .map(|(rule, next)| (*rule, model.key(next)))
                    .collect();
                assert_eq!(keys, model.by_the_manual(&graph), "from {graph}");
                assert_stepper_agrees_with_textbook(&model.running, &graph);
                let Some((_, next)) = choices.pick(found) else {
                    return round > 0;
                };
                coverage.add(&language);
                graph = next;
            }
            true
        })
    });
    coverage.assert_has(&setting.features());
}

#[test]
fn the_engine_and_the_textbook_make_the_steps_that_the_manual_describes() {
    check_steps(Setting::Hyperedges, 1500);
}

#[test]
fn a_schema_gives_the_steps_of_the_same_model_with_hyperedges() {
    check_steps(Setting::Schema, 500);
}

#[test]
fn every_path_of_a_state_space_replays() {
    property(400, |choices| {
        let setting = if choices.one_in(3) {
            Setting::Schema
        } else {
            Setting::Hyperedges
        };
        let language = Language::draw(&setting.features(), choices);
        let mut body = language.rules(choices) + &language.graph(choices);
        if !language.has(Feature::Arguments) && !language.has(Feature::Priorities) {
            body += &format!(
                "rule r2 {{ keep m(x) }} program main = {}",
                random_grammars::program(2, choices)
            );
        }
        let texts = setting.texts(&language, &body, choices);
        on(&texts.running, || {
            let model = Model::new(&texts);
            if !model.is_small(model.start()) {
                return false;
            }
            let traces = checked_traces(&model.running);
            for trace in &traces {
                let last = trace.graphs().last().unwrap();
                assert!(
                    model.running.signature().category().contains(last),
                    "{last}"
                );
            }
            traces.len() > 1
        })
    });
}
