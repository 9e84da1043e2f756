//! Rates from counts, measures, interventions and endings, against chains that are solved exactly.

use dpo_formats::Document;
use dpo_hypergraph::engine::{Curves, Engine, Experiment, Simulation, Stepper};
use dpo_hypergraph::{Grammar, ValueErrorKind};
use itertools::Itertools;

use super::simulation::{many, passes, simulate, transient};
use crate::support::{assert_isomorphic, grammar, read};

const RUNS: u64 = 3000;

/// The time, with the mean and the deviation of `value` in the chain on `0..size` with these steps, which starts at 0.
fn solved(
    size: usize,
    steps: &[(usize, usize, f64)],
    time: f64,
    value: impl Fn(usize) -> f64,
) -> [f64; 3] {
    let chances = transient(size, steps, time);
    let moment = |power: i32| {
        chances
            .iter()
            .enumerate()
            .map(|(state, chance)| chance * value(state).powi(power))
            .sum::<f64>()
    };
    [time, moment(1), (moment(2) - moment(1).powi(2)).sqrt()]
}

/// The chain in which `k` of 4 have come in, and the next does at this total rate.
fn arrivals(rate: impl Fn(f64) -> f64) -> [f64; 3] {
    let steps = (0..4).map(|k| (k, k + 1, rate(k as f64))).collect_vec();
    solved(5, &steps, 0.5, |k| k as f64)
}

#[test]
fn a_rate_follows_its_counts_however_they_stand_in_it() {
    type Total = fn(f64) -> f64;
    let cases: [(&str, &str, Total); 8] = [
        ("3 - count(inside(x))", "", |k| (4.0 - k) * (3.0 - k)),
        ("w / count(outside[_](x))", "", |_| 2.0),
        ("w * exp(0 - count(inside(x)))", "", |k| {
            (4.0 - k) * 2.0 * (-k).exp()
        }),
        ("w + count(inside(x))", "", |k| (4.0 - k) * (2.0 + k)),
        ("1 / (w + pow(count(inside(x), inside(y)), 0.5))", "", |k| {
            (4.0 - k) / (2.0 + k)
        }),
        ("(0 - w) * (count(inside(x)) - 4) / 4", "", |k| {
            (4.0 - k) * (4.0 - k) / 2.0
        }),
        (
            "if(count(inside(x)) < 2, w, 1)",
            "optional { delete spare(x) }",
            |k| (4.0 - k) * if k < 2.0 { 2.0 } else { 1.0 },
        ),
        ("log(2 + count(x { forbid outside[w](x) }))", "", |k| {
            (4.0 - k) * (2.0 + k).ln()
        }),
    ];
    for (rate, more, total) in cases {
        let text = format!(
            "graph start {{ {} }} observe guests = count(inside(x))
             rule admit rate {rate} {{ delete outside[w](x) create inside(x) {more} }}",
            many("outside[2](p#)", 4)
        );
        assert!(passes(&grammar(&text), &[arrivals(total)], RUNS), "{rate}");
        assert!(
            !passes(&grammar(&text), &[arrivals(|k| 1.2 * total(k))], RUNS),
            "{rate}"
        );
    }
}

#[test]
fn over_a_schema_the_names_in_a_count_are_its_own_too() {
    let text = format!(
        "schema {{ sort guest value inside: guest -> int }} graph start {{ {} }}
         observe guests = sum(n for x: guest[n])
         rule admit rate 3 - count(x: guest[1]) {{ keep x: guest[0] set x.inside = 1 }}",
        many("p#: guest[0]", 4)
    );
    let Document::SchemaGrammar(model) = read("g.hgr", &text) else {
        panic!("no schema")
    };
    assert!(passes(
        model.encoded(),
        &[arrivals(|k| (4.0 - k) * (3.0 - k))],
        RUNS
    ));
}

#[test]
fn a_negative_rate_is_an_error_only_at_a_match() {
    let model = |guests| {
        grammar(&format!(
            "graph start {{ {} }} rule admit rate 1.5 - count(inside(y)) {{ delete outside(x) create inside(x) }}",
            many("outside(p#)", guests)
        ))
    };
    assert_eq!(simulate(&model(2), &[1e3], 1).events, 2);
    let crowded = model(3);
    let error =
        Engine::new(&crowded).simulate(crowded.start().unwrap(), &Experiment::new(vec![1e3]));
    assert_eq!(error.unwrap_err().kind(), ValueErrorKind::BadRate);
}

#[test]
fn an_intervention_starts_a_chain_afresh() {
    // Each of 4 decays at the rate 1. At time 1 all are whole again, and a failing program leaves no trace.
    let model = grammar(&format!(
        "graph start {{ {} }} observe gone = count(ash(x))
         rule decay rate 1 {{ delete atom(x) create ash(x) }}
         rule mend {{ delete ash(x) create atom(x) }}
         rule burn(n) {{ delete atom(x) create ash(x), heat[n]() }}
         at 1.25 do burn(1); fail
         at 1 do <mend!>",
        many("atom(p#)", 4)
    ));
    let [_, mean, sd] = arrivals(|k| 4.0 - k);
    assert!(passes(&model, &[[0.5, mean, sd], [1.5, mean, sd]], RUNS));
    assert_eq!(simulate(&model, &[1.0], 50).observables[0].mean, [0.0]);
    assert_path_replays(&model);
}

fn assert_path_replays(model: &Grammar) {
    let start = model.start().unwrap();
    let mut simulation = Simulation::new(Stepper::new(model.clone(), start).unwrap(), 5).unwrap();
    simulation.keep_derivation();
    simulation.advance_to(2.0).unwrap();
    assert!(simulation.events() < simulation.stepper().steps());
    let last = model
        .replay(start, simulation.derivation())
        .last()
        .unwrap()
        .unwrap();
    assert_isomorphic(last.result(), &simulation.stepper().graph());
}

#[test]
fn a_run_ends_when_its_condition_first_holds() {
    for condition in [
        "when count(ash(x)) >= 2",
        "require ash(x), ash(y) { when x != y }",
        "forbid atom(x), atom(y), atom(z) { when distinct(x, y, z) }",
    ] {
        let model = grammar(&format!(
            "graph start {{ {} }} observe gone = count(ash(x)) condition half {{ {condition} }}
             rule decay rate 1 {{ delete atom(x) create ash(x) }} at 500 do decay",
            many("atom(p#)", 4)
        ));
        let experiment = Experiment::new(vec![0.0, 1e3])
            .with_runs(RUNS)
            .ending_when(0);
        let Curves {
            observables, ended, ..
        } = Engine::new(&model)
            .simulate(model.start().unwrap(), &experiment)
            .unwrap();
        assert_eq!(observables[0].mean, [0.0, 2.0]);
        // It waits at the rate 4, and then at the rate 3.
        let mean = ended.iter().map(|time| time.unwrap()).sum::<f64>() / RUNS as f64;
        let sd = (1.0 / 16.0 + 1.0 / 9.0_f64).sqrt();
        assert!(
            (mean - 7.0 / 12.0).abs() < 3.5 * sd / (RUNS as f64).sqrt(),
            "{condition}: {mean}"
        );
    }
}

#[test]
fn an_event_does_not_count_the_graph_again() {
    let model = grammar(&format!(
        "graph start {{ {} }} condition done {{ when count(ash(x) {{ forbid atom(x) }}) == 2000 }}
         rule decay rate w / count(atom[_](x)) {{ delete atom[w](x) create ash(x) }}",
        many("atom[1#](p#)", 2000)
    ));
    let experiment = Experiment::new(vec![1e9]).ending_when(0);
    let curves = Engine::new(&model)
        .simulate(model.start().unwrap(), &experiment)
        .unwrap();
    assert!(curves.events == 2000 && curves.ended[0].is_some());
    assert!(curves.statistics[0].candidates < 10 * curves.events);
}
