//! How often each match fires, where the tries mostly clash or the rule has choices.

use std::collections::BTreeMap;

use dpo_hypergraph::engine::{Simulation, Stepper};
use dpo_hypergraph::{Application, Grammar};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::world::{STIRRING, link, path, test, world};
use crate::support::{grammar, on};

const ROUNDS: u32 = 8;

#[derive(Clone, Copy, Debug, Default)]
struct Events {
    due: f64,
    fired: f64,
}

impl Events {
    /// The events of a Poisson process differ from what is due by about the square root of that.
    fn is_likely(&self) -> bool {
        (self.fired - self.due).abs() < 4.0 + 5.5 * self.due.sqrt()
            && (self.due > 0.0 || self.fired == 0.0)
    }
}

/// The first rule leaves its own matches as they are, so each fires as a Poisson process until the next intervention. Its
/// steps are told apart by `name`, and `rate` is that of a step.
fn assert_rates<N: Ord + std::fmt::Debug>(
    grammar: &Grammar,
    seed: u64,
    name: impl Fn(&Application) -> N,
    rate: impl Fn(&Application) -> f64,
) -> bool {
    let stepper = Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap();
    let mut simulation = Simulation::new(stepper, seed).unwrap();
    simulation.keep_derivation();
    let mut all = Events::default();
    for round in 1..=ROUNDS {
        let mut events: BTreeMap<N, Events> = BTreeMap::new();
        for found in simulation.stepper().matches(0) {
            let step = found.unwrap().to_application();
            events.entry(name(&step)).or_default().due += rate(&step);
        }
        let earlier = simulation.derivation().len();
        simulation.advance_to(round.into()).unwrap();
        for step in simulation.derivation()[earlier..]
            .iter()
            .filter(|step| step.rule == 0)
        {
            events.entry(name(step)).or_default().fired += 1.0;
        }
        for (name, own) in events {
            assert!(own.is_likely(), "{name:?} in round {round}: {own:?}");
            all.due += own.due;
            all.fired += own.fired;
        }
    }
    assert!(all.is_likely(), "{all:?}");
    all.fired > 0.0
}

/// Interventions that change the graph a little after each round.
fn interventions(choices: &mut Choices) -> String {
    let rules = STIRRING.iter().enumerate().map(|(number, rule)| {
        let clauses = &rule[rule.find('{').unwrap()..];
        format!("rule stir{number} {clauses}\n")
    });
    let mut text: String = rules.collect();
    // Each is called, so that it needs no rate.
    text += &format!(
        "at 99.0 do {}\n",
        (0..STIRRING.len())
            .map(|number| format!("stir{number}"))
            .join(" | ")
    );
    for round in 1..ROUNDS {
        for _ in 0..4 {
            text += &format!("at {round}.0 do stir{}\n", choices.below(STIRRING.len()));
        }
    }
    text
}

fn whole(step: &Application) -> String {
    format!("{step:?}")
}

#[test]
fn parts_that_seldom_go_together_fire_at_their_rates() {
    property(25, |choices| {
        let others = [
            "",
            ", tick[k]()",
            " optional { keep e(x -> z) create hit() }",
            " forbid e(y -> z)",
        ];
        let rule = format!(
            "keep a(x), b(y){} {}",
            choices.pick(others).unwrap(),
            link(choices)
        );
        let text =
            world(30, choices) + &format!("rule r rate 4 {{ {rule} }}\n") + &interventions(choices);
        on(&text, || {
            assert_rates(&grammar(&text), choices.below(100) as u64, whole, |_| 4.0)
        })
    });
}

#[test]
fn heavy_members_that_clash_leave_the_others_their_rates() {
    property(20, |choices| {
        let masses = ["1e9", "3e8", "1.0", "2.0", "5.0"];
        let (rate, third, heavy) = match choices.one_in(2) {
            true => (2e-8, "", 1),
            false => (2e-17, ", m[k](z)", 0),
        };
        let masses = masses
            .iter()
            .enumerate()
            .filter(|&(index, _)| heavy == 0 || index != 1);
        let drops = masses
            .map(|(index, mass)| format!("m[{mass}](n{index})"))
            .join(", ");
        let factors = if third.is_empty() {
            "i * j"
        } else {
            "i * j * k"
        };
        let text = format!(
            "matching injective graph start {{ {drops} }} rule r rate {rate:e} * {factors} {{ keep m[i](x), m[j](y){third} }}
             rule renew {{ delete m[i](x) create m[i](y) }} at 2.0 do renew at 5.0 do renew"
        );
        let product = |step: &Application| {
            step.values
                .iter()
                .map(|own| own.as_number().unwrap())
                .product::<f64>()
        };
        on(&text, || {
            assert_rates(&grammar(&text), choices.below(100) as u64, whole, |step| {
                rate * product(step)
            })
        })
    });
}

#[test]
fn each_choice_fires_at_the_rate_of_its_rule() {
    property(100, |choices| {
        let blocks = [
            "exists { keep e(x -> z) create hit() }".to_owned(),
            "optional { keep f(z -> x), b(z) create hit() }".to_owned(),
            "either { keep e(x -> z) create hit() } either { keep v[i](x) create hit() when i > 0 }".to_owned(),
            "forall { keep e(z -> x) optional { keep f(z -> w) create hit() } }".to_owned(),
            format!("optional {{ keep {} create hit() }}", path("x", "z", choices)),
            "exists { keep v[0](z) create hit() }".to_owned(),
        ];
        let others = ["", ", tick[k]()", ", v[1](y)", ", e(y -> x)"];
        let rule = format!(
            "keep a(x){} {}",
            choices.pick(others).unwrap(),
            choices.pick(blocks).unwrap()
        );
        let text =
            world(6, choices) + &format!("rule r rate 3 {{ {rule} }}\n") + &interventions(choices);
        on(&text, || {
            assert_rates(&grammar(&text), choices.below(100) as u64, whole, |_| 3.0)
        })
    });
}

#[test]
fn matches_with_one_key_fire_as_one() {
    property(150, |choices| {
        let rules = [
            "keep e(x -> y) per { x }".to_owned(),
            "keep ?l(x -> y) per { x }".to_owned(),
            "keep ?l(x -> y), ?l(z -> w) per { x }".to_owned(),
            "keep a(x), v[1](y), tick[k]() per { x }".to_owned(),
            "keep a(x), a(y) per { x } forbid v[h](t) { when h > 1 }".to_owned(),
            format!("keep a(x), b(y) {} per {{ x }}", link(choices)),
            format!("keep f(x -> y) {} per {{ x }}", test(choices)),
            "keep a(x) exists { keep e(z -> x), v[i](z) per { i } } per { x }".to_owned(),
            "keep e(x -> y) per { x, outdegree(y) }".to_owned(),
        ];
        let rule = choices.pick(rules).unwrap();
        let declarations = "sort N edge e(N -> N), f(N -> N), a(N), b(N), v[int](N), tick[int]()\n";
        let text = world(6, choices)
            + declarations
            + &format!("rule r rate 20 {{ {rule} }}\n")
            + &interventions(choices);
        on(&text, || {
            assert_rates(
                &grammar(&text),
                choices.below(100) as u64,
                |step| step.nodes[0],
                |_| 20.0,
            )
        })
    });
}

/// A lone agent clashes until its pairs get a table, which must go again when there are very many.
#[test]
fn a_table_that_stops_paying_is_given_up() {
    let model = grammar(
        "matching injective graph start { c(x), todo[3000]() } observe left { keep c(x) }
         rule pair rate 1e4 { delete c(x), c(y) }
         rule wait rate 1e3 { keep todo[3000]() }
         rule flood { delete todo[n]() create todo[n - 1](), c(x) when n > 0 }
         at 1.0 do flood!",
    );
    let mut simulation = Simulation::new(
        Stepper::new(model.clone(), model.start().unwrap()).unwrap(),
        0,
    )
    .unwrap();
    simulation.advance_to(2.0).unwrap();
    assert_eq!(simulation.observe().unwrap(), [1.0]);
    let pair = &simulation.stepper().statistics()[0];
    assert!(pair.steps == 1500 && pair.candidates < 100_000, "{pair:?}");
}
