//! Simulations against exact distributions. The seeds are fixed, so each test has one outcome.

use dpo_category::Budget;
use dpo_category::explore::{Options, explore};
use dpo_category::{Canonical, Limit};
use dpo_formats::Document;
use dpo_hypergraph::engine::{Curves, Engine, Experiment, Simulation, Stepper};
use dpo_hypergraph::{Grammar, Hypergraphs, ValueErrorKind};
use dpo_laws::property;
use itertools::Itertools;

use crate::support::{assert_isomorphic, grammar, random_grammars, read};

pub(super) fn many(item: &str, count: usize) -> String {
    (0..count)
        .map(|number| item.replace('#', &number.to_string()))
        .join(", ")
}

pub(super) fn simulate(grammar: &Grammar, times: &[f64], runs: u64) -> Curves {
    let experiment = Experiment::new(times.into()).with_runs(runs).with_seed(1);
    Engine::new(grammar)
        .simulate(grammar.start().unwrap(), &experiment)
        .unwrap()
}

/// The test of Evans, Gillespie and Wilkinson 2008, on the first observable. Each row has a time, a mean and a deviation.
pub(super) fn passes(grammar: &Grammar, wanted: &[[f64; 3]], runs: u64) -> bool {
    let curves = simulate(
        grammar,
        &wanted.iter().map(|row| row[0]).collect_vec(),
        runs,
    );
    let found = &curves.observables[0];
    let runs = runs as f64;
    wanted.iter().enumerate().all(|(row, [_, mean, sd])| {
        let of_mean = runs.sqrt() * (found.mean[row] - mean) / sd;
        let of_variance = (runs / 2.0).sqrt() * ((found.sd[row] / sd).powi(2) - 1.0);
        of_mean.abs() < 3.0 && of_variance.abs() < 5.0
    })
}

/// The row for a distribution on 1, 2 and so on.
fn at_the_end(chances: &[f64]) -> [f64; 3] {
    let moment = |power: i32| {
        chances
            .iter()
            .zip(1..)
            .map(|(chance, size)| chance * f64::from(size).powi(power))
            .sum::<f64>()
    };
    [1000.0, moment(1), (moment(2) - moment(1).powi(2)).sqrt()]
}

#[test]
fn birth_death_and_immigration_have_their_distributions() {
    let model = |start: usize, birth: &str, death: f64| {
        grammar(&format!(
            "graph start {{ {} }} rule birth {birth} rule death rate {death} {{ delete x }} observe all {{ keep x }}",
            many("x#", start)
        ))
    };
    assert!(passes(
        &model(100, "rate 0.1 { keep x create y }", 0.11),
        &[[50.0, 60.65307, 22.38677]],
        500
    ));
    assert!(passes(
        &model(0, "rate 1 { create y }", 0.1),
        &[[50.0, 9.93262, 3.15161]],
        2000
    ));
}

#[test]
fn dimers_have_their_distribution_and_a_wrong_symmetry_factor_shows() {
    let model = |rate: f64| {
        grammar(&format!(
            "matching injective graph start {{ {} }} observe P {{ keep P(x) }}
             rule bind rate {rate} {{ delete P(x), P(y) create D(x, y) }} rule part rate 0.01 {{ delete D(x, y) create P(x), P(y) }}",
            many("P(x#)", 100)
        ))
    };
    let wanted = [[10.0, 52.214271, 5.51176], [50.0, 28.542298, 4.789331]];
    assert!(passes(&model(0.0005), &wanted, 2000));
    assert!(
        !passes(&model(0.0005 / 2.0), &wanted, 2000)
            && !passes(&model(0.0005 * 2.0), &wanted, 2000)
    );
}

#[test]
fn binding_reaches_its_equilibrium() {
    let unlike = format!(
        "graph start {{ {}, {} }} observe bonds {{ keep bond(x -> y) }}
         rule bind rate 4e-5 {{ delete A(x), B(y) create bond(x -> y) }} rule part rate 1 {{ delete bond(x -> y) create A(x), B(y) }}",
        many("A(a#)", 50_000),
        many("B(b#)", 50_000)
    );
    assert!(
        (simulate(&grammar(&unlike), &[4.0], 1).observables[0].mean[0] - 25_000.0).abs() < 400.0
    );
    let alike = grammar(&format!(
        "matching injective graph start {{ {} }} observe free {{ keep A(x) }} rule bind rate 1e-4 {{ delete A(x), A(y) create b(x -> y), b(y -> x) }}
         rule part rate 1 {{ delete b(x -> y), b(y -> x) create A(x), A(y) }}",
        many("A(a#)", 20_000)
    ));
    let [early, late] = [2.0, 3.0].map(|time| simulate(&alike, &[time], 1));
    assert!((late.observables[0].mean[0] - 10_000.0).abs() < 300.0);
    assert!((late.events - early.events).abs_diff(20_000) < 600);
}

#[test]
fn epidemics_have_their_final_sizes_also_over_a_schema() {
    let model = |contacts: &[(usize, usize)]| {
        let near = contacts
            .iter()
            .map(|(a, b)| format!("near(p{a} -> p{b}), near(p{b} -> p{a})"))
            .join(", ");
        let others = contacts
            .iter()
            .map(|contact| format!("S(p{})", contact.1))
            .unique()
            .join(", ");
        grammar(&format!(
            "graph start {{ I(p0), {others}, {near} }} observe size {{ keep R(x) }}
             rule infect rate 1 {{ keep I(x), near(x -> y) delete S(y) create I(y) }} rule recover rate 1 {{ delete I(x) create R(x) }}"
        ))
    };
    assert!(passes(
        &model(&[(0, 1), (0, 2), (1, 2)]),
        &[at_the_end(&[1.0 / 3.0, 1.0 / 6.0, 0.5])],
        5000
    ));
    assert!(passes(
        &model(&[(0, 1), (0, 2), (0, 3), (0, 4)]),
        &[at_the_end(&[0.2; 5])],
        5000
    ));
    let text = "schema { sort p, near arrow from: near -> p arrow to: near -> p value state: p -> int }
        graph start { a: p[1], b: p[0], c: p[0], d: p[0], e: p[0], near(a, b), near(a, c), near(a, d), near(a, e) }
        rule infect rate 1 { keep x: p[1], y: p[0], near(x, y) set y.state = 1 }
        rule recover rate s { keep x: p[s] set x.state = 2 when s == 1 }
        observe size { keep x: p[2] }";
    let Document::SchemaGrammar(star) = read("star.hgr", text) else {
        panic!()
    };
    assert!(passes(star.encoded(), &[at_the_end(&[0.2; 5])], 5000));
}

#[test]
fn rates_follow_the_values_of_one_part_or_of_several() {
    for (rate, weights) in [
        ("a", [1.0, 2.0, 5.0]),
        ("a * b * 0.5", [1.0, 2.0, 5.0]),
        ("a + b", [6.0, 8.0, 14.0]),
        ("a * a", [1.0, 4.0, 25.0]),
    ] {
        let model = grammar(&format!(
            "graph start {{ u[1](p), u[2](q), u[5](r), w[1](s), w[3](t), n(p), n(q), n(q), n(r), n(r), n(r), go() }} observe rank {{ keep won(x), n(x) }}
             rule race rate {rate} {{ keep u[a](x), w[b](y) delete go() create won(x) }}"
        ));
        let total: f64 = weights.iter().sum();
        assert!(
            passes(
                &model,
                &[at_the_end(&weights.map(|weight| weight / total))],
                3000
            ),
            "{rate}"
        );
    }
}

/// The chances of the states at `time`, by uniformization. The steps are sources, targets and rates.
pub(super) fn transient(states: usize, steps: &[(usize, usize, f64)], time: f64) -> Vec<f64> {
    let leaving = steps
        .iter()
        .map(|step| (step.0, step.2))
        .into_grouping_map()
        .sum();
    let pace = leaving.into_values().fold(1.0, f64::max);
    let mut now = (0..states).map(|state| f64::from(state == 0)).collect_vec();
    let mut total = vec![0.0; states];
    let mut weight = (-pace * time).exp();
    for jumps in 1..400 {
        total
            .iter_mut()
            .zip(&now)
            .for_each(|(sum, chance)| *sum += weight * chance);
        let before = now.clone();
        for &(source, target, rate) in steps {
            now[source] -= before[source] * rate / pace;
            now[target] += before[source] * rate / pace;
        }
        weight *= pace * time / f64::from(jumps);
    }
    total
}

#[test]
fn random_grammars_follow_the_chain_that_exploration_gives() {
    const RUNS: u64 = 600;
    const RATES: [f64; 3] = [0.5, 1.0, 2.0];
    property(150, |choices| {
        let mut text = random_grammars::any_grammar(choices);
        for (rule, rate) in RATES.iter().enumerate() {
            text = text.replace(
                &format!("rule r{rule} {{"),
                &format!("rule r{rule} rate {rate:?} {{"),
            );
        }
        text += &format!(
            "\nobserve seen {{ {} }}",
            choices
                .pick(&[
                    "keep e(a -> b), m(b)",
                    "keep m(a), m(b)",
                    "keep e(a -> b)",
                    "keep b: Site, e(a -> b)",
                    "keep t(a -> b, c)",
                    "keep a forbid e(a -> b)",
                    "keep m(a)"
                ])
                .unwrap()
        );
        let grammar = grammar(&text);
        let engine = Engine::new(&grammar);
        let start = grammar.start().unwrap();
        let options =
            Options::new(Budget::default().with_states(30).with_steps(600)).with_transitions();
        let states = engine.states(start, None, &options.budget);
        let Some(space) = explore(&states, &options)
            .ok()
            .filter(|space| space.properties().is_some() && space.states().len() > 1)
        else {
            return false;
        };
        let steps = space
            .transitions()
            .unwrap()
            .iter()
            .map(|step| {
                (
                    step.source as usize,
                    step.target as usize,
                    RATES[step.label as usize],
                )
            })
            .collect_vec();
        if steps.len() > 200 {
            return false;
        }
        let keys = (0..space.states().len())
            .map(|state| Hypergraphs.canonical_key(&states.graph(space.key(state))))
            .collect_vec();
        let mut counts = vec![0.0; keys.len()];
        for seed in 0..RUNS {
            let mut simulation = Simulation::new(engine.stepper(start).unwrap(), seed).unwrap();
            simulation.observe().unwrap();
            simulation.advance_to(0.4).unwrap();
            let graph = simulation.stepper().graph();
            if seed < 20 {
                assert_eq!(
                    simulation.observe().unwrap(),
                    [grammar.observables()[0].steps(&graph).unwrap().len() as f64],
                    "{text}"
                );
            }
            counts[keys
                .iter()
                .position(|key| *key == Hypergraphs.canonical_key(&graph))
                .unwrap()] += 1.0;
        }
        for (count, chance) in counts.into_iter().zip(transient(keys.len(), &steps, 0.4)) {
            let mean = chance * RUNS as f64;
            assert!(
                (count - mean).abs() < 4.0 + 5.0 * (mean * (1.0 - chance)).abs().sqrt(),
                "{count} for {mean} in {text}"
            );
        }
        true
    });
}

#[test]
fn an_observed_edge_counts_loops_only_if_its_nodes_may_coincide() {
    let observed = |declarations: &str| {
        let grammar = grammar(&format!(
            "{declarations} graph start {{ e(a -> a), e(a -> b), t(a, b, a), t(a, b, c) }}
             observe pairs {{ keep e(x -> y) }} observe triples {{ keep t(x, y, z) }}"
        ));
        let stepper = Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap();
        Simulation::new(stepper, 0).unwrap().observe().unwrap()
    };
    assert_eq!(observed("matching any"), [2.0, 2.0]);
    assert_eq!(observed("matching injective"), [1.0, 1.0]);
    assert_eq!(observed("matching any symmetric e"), [3.0, 2.0]);
    assert_eq!(observed("matching injective symmetric e"), [2.0, 1.0]);
}

#[test]
fn a_path_replays_and_does_not_depend_on_when_it_is_read() {
    let model = grammar(&format!(
        "graph start {{ {} }} rule join rate 0.1 {{ delete a(x), a(y) create e(x -> y) }} rule part rate 1 {{ delete e(x -> y) create a(x), a(y) }}
         rule pick rate 0.1 {{ keep e(x -> y) exists {{ keep a(z) create m(z) }} }}",
        many("a(x#)", 10)
    ));
    let run = |times: &[f64]| {
        let experiment = Experiment::new(times.into()).with_derivation();
        Engine::new(&model)
            .simulate(model.start().unwrap(), &experiment)
            .unwrap()
            .first
            .unwrap()
    };
    let [once, often] = [run(&[20.0]), run(&[0.0, 0.1, 7.0, 20.0])];
    assert!(once.derivation().len() > 50 && once.derivation() == often.derivation());
    let mut replay = Engine::new(&model).replay(model.start().unwrap()).unwrap();
    once.derivation().iter().for_each(|step| {
        _ = replay
            .step(step, dpo_hypergraph::engine::View::Local)
            .unwrap()
    });
    assert_isomorphic(&replay.stepper().graph(), &once.stepper().graph());
}

#[test]
fn a_system_that_only_clashes_ends_and_a_runaway_stops() {
    let stuck = grammar(
        "graph start { a(x) } rule r rate 1e12 { delete a(x), a(y) } observe left { keep a(x) }",
    );
    assert_eq!(
        simulate(&stuck, &[0.0, 1e9], 1).observables[0].mean,
        [1.0, 1.0]
    );
    let runaway = grammar("graph start { x } rule r rate 1 { keep x create y }");
    let experiment =
        Experiment::new(vec![0.0, 1.0, 99.0]).with_budget(Budget::default().with_steps(500));
    let curves = Engine::new(&runaway)
        .simulate(runaway.start().unwrap(), &experiment)
        .unwrap();
    assert_eq!(
        (curves.limit, curves.times.len(), curves.events),
        (Some(Limit::Steps), 2, 500)
    );
}

#[test]
fn a_bad_rate_names_its_rule() {
    for rate in [
        "",
        "rate -1",
        "rate 1 - n",
        "rate \"fast\"",
        "rate 1.0 / (n - 2)",
        "rate 1e200 * 1e200",
        "priority 1 rate 1",
    ] {
        let model = grammar(&format!(
            "graph start {{ c[2](x) }} rule slow {rate} {{ keep c[n](x) }}"
        ));
        let error = Engine::new(&model)
            .simulate(model.start().unwrap(), &Experiment::new(vec![1.0]))
            .unwrap_err();
        assert_eq!(
            (&*error.rule, error.kind()),
            ("slow", ValueErrorKind::BadRate),
            "{rate}"
        );
    }
    let unrated = grammar("graph start { } rule slow { create x }");
    assert!(
        Simulation::new(
            Stepper::new(unrated.clone(), unrated.start().unwrap()).unwrap(),
            0
        )
        .is_err()
    );
}
