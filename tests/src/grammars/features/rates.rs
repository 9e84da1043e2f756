//! How often a simulation fires each rule.
//!
//! While a run waits in a graph, each rule is due its total rate there, times the wait. Over any runs, the events of a
//! rule then differ from what it was due by about the square root of that.

use std::collections::BTreeMap;

use dpo_category::{Budget, Limit};
use dpo_hypergraph::engine::{Simulation, StepError, Stepper};
use dpo_laws::property;

use super::Coverage;
use super::draw::{Feature, Language};
use super::model::{Model, Setting};
use crate::support::on;

const RUNS: u64 = 100;
/// After the first event, the rates come from tables that have been kept up to date.
const EVENTS: usize = 3;

/// The run with this seed, after so many events, and the time of its next event if it has one.
fn before_event(start: &Stepper, seed: u64, events: usize) -> (Simulation, Option<f64>) {
    let mut stepper = start.clone();
    stepper.set_budget(Budget::default().with_steps(events as u64));
    let mut run = Simulation::new(stepper, seed).unwrap();
    run.keep_derivation();
    let due = match run.advance_to(f64::INFINITY) {
        Ok(()) => None,
        Err(StepError::Limit(Limit::Steps)) => Some(run.time()),
        Err(error) => panic!("{error}"),
    };
    (run, due)
}

#[derive(Clone, Copy, Debug, Default)]
struct Events {
    due: f64,
    fired: f64,
}

/// The events of each rule in all runs.
fn events(model: &Model) -> [Events; 2] {
    let start = Stepper::new(model.running.clone(), model.start()).unwrap();
    let mut known = BTreeMap::new();
    let mut all = [Events::default(); 2];
    for seed in 0..RUNS {
        let mut time = 0.0;
        let (mut run, mut due) = before_event(&start, seed, 0);
        for event in 0..EVENTS {
            let graph = run.stepper().graph();
            let rates = known
                .entry(graph.to_string())
                .or_insert_with(|| model.is_small(&graph).then(|| model.rates(&graph)));
            let Some(rates) = rates else { break };
            assert_eq!(
                due.is_some(),
                rates.iter().any(|&rate| rate > 0.0),
                "in {graph}"
            );
            let Some(next) = due else { break };
            for (own, rate) in all.iter_mut().zip(&*rates) {
                own.due += rate * (next - time);
            }
            time = next;
            (run, due) = before_event(&start, seed, event + 1);
            let rule = run.derivation()[event].rule;
            assert!(rates[rule] > 0.0, "r{rule} fires in {graph}");
            all[rule].fired += 1.0;
        }
    }
    all
}

fn check_rates(setting: Setting, cases: u64) {
    // A simulation runs no program, and refuses priorities.
    let mut features = setting.features();
    features.retain(|own| ![Feature::Arguments, Feature::Priorities, Feature::Rates].contains(own));
    let coverage = Coverage::default();
    property(cases, |choices| {
        let mut language = Language::draw(&features, choices);
        language.0.push(Feature::Rates);
        let body = language.rules(choices) + &language.graph(choices);
        let texts = setting.texts(&language, &body, choices);
        on(&texts.running, || {
            let all = events(&Model::new(&texts));
            for Events { due, fired } in all {
                assert!(
                    (fired - due).abs() < 8.0 + 5.0 * due.max(fired).sqrt(),
                    "{all:?}"
                );
            }
            let has_fired = all.iter().any(|own| own.fired > 0.0);
            if has_fired {
                coverage.add(&language);
            }
            has_fired
        })
    });
    features.push(Feature::Rates);
    coverage.assert_has(&features);
}

#[test]
fn each_match_fires_at_its_rate() {
    check_rates(Setting::Hyperedges, 100);
}

#[test]
fn each_match_fires_at_its_rate_over_a_schema() {
    check_rates(Setting::Schema, 60);
}
