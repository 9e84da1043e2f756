//! The verdicts on invariants, against the steps that the manual makes from small graphs.

use dpo_hypergraph::{Hypergraph, RuleSchema};
use dpo_laws::{Choices, property};
use dpo_prover::proof::GrammarProof;
use dpo_prover::{Answer, grammar_invariant};
use itertools::Itertools;

use super::draw::{Feature, Language};
use super::model::{Model, Setting, Texts};
use crate::provers::{Tally, within};
use crate::support::on;

const CONDITIONS: usize = 6;
const GRAPHS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Declarations {
    Given,
    /// Then a graph may have edges that no rule mentions.
    None,
}

fn holds(condition: &RuleSchema, graph: &Hypergraph) -> bool {
    !condition.steps(graph).unwrap().is_empty()
}

/// The steps from the graphs of the grammar, each as the graph before it and the one after it.
fn steps(model: &Model) -> Vec<[Hypergraph; 2]> {
    let graphs = model.running.graphs().iter().map(|(_, graph)| graph);
    let from = |before: &Hypergraph| {
        let allowed = model.by_the_manual(before);
        let steps = model
            .running
            .variants()
            .flat_map(|rule| rule.steps(before).unwrap());
        let results = steps
            .map(|step| step.result().clone())
            .unique_by(|after| model.key(after));
        let results =
            results.filter(|after| allowed.iter().any(|(_, key)| *key == model.key(after)));
        results.map(|after| [before.clone(), after]).collect_vec()
    };
    graphs
        .filter(|graph| model.is_small(graph))
        .flat_map(from)
        .collect()
}

fn draw(setting: Setting, declarations: Declarations, choices: &mut Choices) -> Texts {
    let mut among = setting.features();
    if declarations == Declarations::None {
        among.retain(|own| ![Feature::Subsorts, Feature::Wildcards].contains(own));
    }
    let language = Language::draw(&among, choices);
    let mut body = language.rules(choices);
    for index in 0..CONDITIONS {
        body += &language.condition(&format!("c{index}"), choices);
    }
    for index in 0..GRAPHS {
        let strangers = [
            "",
            "",
            ", k[0](n0 -> n1)",
            ", odd(n1)",
            ", odd(n0 -> n1)",
            ", odd(n0, n1 -> n0)",
        ];
        let stranger = choices
            .pick(strangers)
            .filter(|_| declarations == Declarations::None);
        let graph = language
            .graph(choices)
            .replace("start", &format!("g{index}"));
        body += &graph.replace(" }", &format!("{} }}", stranger.unwrap_or_default()));
    }
    let texts = setting.texts(&language, &body, choices);
    match declarations {
        Declarations::Given => texts,
        Declarations::None => texts.undeclared(),
    }
}

/// Asks whether the first of `conditions` is preserved, given the others, and judges the answer by `steps`.
fn judge(model: &Model, conditions: &[&RuleSchema], steps: &[[Hypergraph; 2]], tally: &Tally) {
    let names = conditions.iter().map(|own| own.name()).collect_vec();
    let found = grammar_invariant(&model.running, names[0], &names[1..], &within(3000)).unwrap();
    let breaks = |before, after| {
        conditions.iter().all(|own| holds(own, before)) && !holds(conditions[0], after)
    };
    if tally.add(&found.verdict) == Answer::Yes {
        for [before, after] in steps {
            assert!(
                !breaks(before, after),
                "{names:?}: {before} leads to {after}"
            );
        }
    }
    if let Some(GrammarProof::Breach(breach)) = found.verdict.grammar_proof() {
        let step = (breach.rule, model.key(&breach.after));
        assert!(
            breaks(&breach.before, &breach.after),
            "{names:?}: {breach:?}"
        );
        assert!(
            model.by_the_manual(&breach.before).contains(&step),
            "{names:?}: {breach:?}"
        );
    }
}

fn check_invariants(setting: Setting, declarations: Declarations, cases: u64) {
    let tally = Tally::default();
    property(cases, |choices| {
        let texts = draw(setting, declarations, choices);
        on(&texts.running, || {
            let model = Model::new(&texts);
            let steps = steps(&model);
            let all = model.running.conditions();
            judge(&model, &[&all[0]], &steps, &tally);
            // The more is given, the fewer steps break a condition. A proof that overlooks a kind of step then shows.
            let hardest = all
                .iter()
                .cartesian_product(&steps)
                .find(|(own, [before, after])| holds(own, before) && !holds(own, after));
            if let Some((broken, [before, _])) = hardest {
                let given = all.iter().filter(|own| holds(own, before));
                judge(
                    &model,
                    &[broken].into_iter().chain(given).collect_vec(),
                    &steps,
                    &tally,
                );
            }
            true
        })
    });
    tally.assert_decided([cases as usize / 4, cases as usize / 2]);
    tally.assert_mostly_decided(70);
}

#[test]
fn no_small_graph_refutes_an_invariant() {
    check_invariants(Setting::Hyperedges, Declarations::Given, 100);
}

#[test]
fn no_graph_with_unknown_edges_refutes_an_invariant() {
    check_invariants(Setting::Hyperedges, Declarations::None, 50);
}

#[test]
fn no_small_instance_refutes_an_invariant() {
    check_invariants(Setting::Schema, Declarations::Given, 50);
}
