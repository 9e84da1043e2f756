//! Observables with several parts, which are counted without listing their matches.

use dpo_hypergraph::engine::{Simulation, Stepper};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::world::{link, path, stirring, test, world};
use crate::support::{grammar, on};

fn pattern(choices: &mut Choices) -> String {
    let items = [
        "a(x), b(y)",
        "a(x), a(y)",
        "x, y",
        "a(x), a(x), b(y)",
        "e(x -> z), f(y -> w)",
        "a(x), b(y), a(z)",
        "v[i](x), v[j](y)",
        "v[i](x), v[j](y), tick[k]()",
        "v[i](x), v[j](y), v[i](z)",
        "v[i](x), v[j](y), e(x -> z), v[i](z)",
    ];
    let items = choices.pick(items).unwrap();
    let conditions = (0..choices.below(4)).map(|_| {
        let mut all = vec![
            link(choices),
            test(choices),
            format!("when not {}", path("x", "y", choices)),
            "forbid e(x -> y) {}".to_owned(),
            "forbid f(y -> x) {}".to_owned(),
            "forbid e(x -> m), e(y -> m) {}".to_owned(),
            "when x != y".to_owned(),
            "when indegree(x) > indegree(y)".to_owned(),
            "forbid v[h](t) { when h > 1 }".to_owned(),
        ];
        if items.contains("v[j]") {
            let relations = [
                "i != j",
                "j == i + 1",
                "i < j",
                "j <= i",
                "i * 1.0 > j",
                "i + j != 2",
                "6 / i >= j",
                "i % 2 == j % 2",
            ];
            all.extend(relations.repeat(2).iter().map(|own| format!("when {own}")));
        }
        choices.pick(all).unwrap()
    });
    format!("keep {items} {}", { conditions }.join(" "))
}

#[test]
fn a_pattern_of_several_parts_is_counted_as_the_textbook_does() {
    property(300, |choices| {
        let text =
            world(5, choices) + &stirring() + &format!("observe seen {{ {} }}", pattern(choices));
        on(&text, || {
            let grammar = grammar(&text);
            let stepper = Stepper::new(grammar.clone(), grammar.start().unwrap()).unwrap();
            let mut simulation = Simulation::new(stepper, choices.below(100) as u64).unwrap();
            let mut has_matched = false;
            for round in 0..5 {
                simulation.advance_to(0.4 * f64::from(round)).unwrap();
                let graph = simulation.stepper().graph();
                let wanted = grammar.observables()[0]
                    .steps(&graph)
                    .ok()
                    .map(|all| all.len() as f64);
                assert_eq!(
                    simulation.observe().ok().map(|all| all[0]),
                    wanted,
                    "in {graph}"
                );
                has_matched |= wanted > Some(0.0);
            }
            has_matched
        })
    });
}
