//! The provers' verdicts, against the reference and the state spaces of small graphs.

use dpo_category::Budget;
use dpo_category::explore::{Options, StateSpace, Stop, explore};
use dpo_hypergraph::engine::Engine;
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::property;
use dpo_prover::proof::{GrammarProof, Run};
use dpo_prover::{Answer, grammar_confluence, grammar_termination};
use itertools::Itertools;

use super::draw::Language;
use super::model::{Model, Setting};
use crate::provers::{Tally, within};
use crate::support::on;

pub(super) fn explored(grammar: &Grammar, start: &Hypergraph, most: u64) -> StateSpace<()> {
    let options = Options::new(Budget::default().with_states(most)).with_transitions();
    let engine = Engine::new(grammar);
    let states = engine.states(start, None, &options.budget);
    explore(&states, &options).unwrap()
}

/// Each step of a counterexample is one by the manual.
fn assert_is_run(model: &Model, run: &Run) {
    for (before, after) in run.graphs().tuple_windows() {
        let wanted = model.key(after);
        assert!(
            model
                .by_the_manual(before)
                .iter()
                .any(|(_, own)| *own == wanted),
            "no step from {before} to {after}"
        );
    }
}

/// The keys of the first graphs that `start` leads to, itself included.
fn future(model: &Model, start: &Hypergraph) -> Vec<Vec<u8>> {
    let budget = Budget::default().with_states(30);
    let states = Engine::new(&model.running).states(start, None, &budget);
    let space = explore(&states, &Options::new(budget)).unwrap();
    let graphs = (0..space.states().len()).map(|state| states.graph(space.key(state)));
    graphs.map(|graph| model.key(&graph)).collect()
}

fn check_counterexample(model: &Model, proof: &GrammarProof) {
    match proof {
        GrammarProof::Loop(found) => assert_is_run(model, &found.run),
        GrammarProof::Peak(paths) => {
            paths.iter().for_each(|path| assert_is_run(model, path));
            let [one, other] = paths.each_ref().map(|path| &path.start);
            assert_eq!(model.key(one), model.key(other));
            let ends = paths.each_ref().map(Run::end);
            let [one, other] = ends.map(|end| future(model, end));
            assert!(one.iter().all(|key| !other.contains(key)));
        }
        _ => {}
    }
}

fn check_verdicts(setting: Setting, cases: u64) {
    let [ending, converging] = [(); 2].map(|()| Tally::default());
    property(cases, |choices| {
        // Most features are beyond the provers, so few at a time leave them something to decide.
        let mut among = setting.features();
        among.retain(|_| choices.below(3) == 2);
        let language = Language::draw(&among, choices);
        let texts = setting.texts(&language, &language.rules(choices), choices);
        on(&texts.running, || {
            let model = Model::new(&texts);
            let verdicts = [
                grammar_termination(&model.running, &within(200)),
                grammar_confluence(&model.running, &within(200)),
            ];
            let [ends, converges] = [ending.add(&verdicts[0]), converging.add(&verdicts[1])]
                .map(|answer| answer == Answer::Yes);
            for proof in verdicts.iter().filter_map(|own| own.grammar_proof()) {
                check_counterexample(&model, proof);
            }
            for _ in (0..5).filter(|_| ends || converges) {
                let whole = Model::new(&texts.with(&language.graph(choices)));
                let start = whole.start();
                let space = explored(&whole.running, start, 30);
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

#[test]
fn no_small_graph_refutes_a_verdict() {
    check_verdicts(Setting::Hyperedges, 200);
}

#[test]
fn no_small_instance_refutes_a_verdict() {
    check_verdicts(Setting::Schema, 150);
}
