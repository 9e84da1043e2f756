//! Machine code against the interpreter, on evaluations that are long enough for regions and collections.

use dpo_jungle::eval::{Evaluator, Options};
use dpo_jungle::{System, TermGraph};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::evaluators::number;
use crate::support::{on, problem, steps, term};

/// The arguments of each function after the first, on which it recurses.
const PARAMETERS: [&[&str]; 3] = [&["x"], &["x", "y"], &["x", "y", "z", "u"]];

/// A term over `leaves`, whose calls count down `counter`.
fn body(depth: usize, counter: Option<&str>, leaves: &[&str], choices: &mut Choices) -> String {
    if depth == 0 {
        return choices.pick(leaves).unwrap().to_string();
    }
    let below = |choices: &mut Choices| body(choices.below(depth), counter, leaves, choices);
    match (choices.below(6), counter) {
        (2.., Some(counter)) => {
            let function = choices.below(PARAMETERS.len());
            let rest = PARAMETERS[function].iter().map(|_| below(choices));
            format!("f{function}({counter}, {})", { rest }.join(", "))
        }
        (0, _) => format!("c({}, {})", below(choices), below(choices)),
        _ => format!("s({})", below(choices)),
    }
}

/// Functions that call each other, last or not, and that all end.
fn recursions(choices: &mut Choices) -> String {
    let mut rules = Vec::new();
    for (function, parameters) in PARAMETERS.into_iter().enumerate() {
        let leaves = [parameters, &["0"]].concat();
        let rest = parameters.join(", ");
        let mut rule = |first: &str, counter: Option<&str>, condition: &str| {
            let right = body(2, counter, &leaves, choices);
            rules.push(format!(
                "f{function}({first}, {rest}) -> {right} {condition}"
            ));
        };
        rule("0", None, "");
        rule("s(s(n))", Some("n"), "| odd(x) == 0");
        rule("s(n)", Some("n"), "");
    }
    let odd = "odd(s(s(n))) -> odd(n)  odd(s(n)) -> s(0)  odd(n) -> 0";
    format!("(VAR n x y z u) (RULES {odd}\n{})", rules.join("\n"))
}

/// Compares results and steps under each limit, and returns the most steps.
fn compare(system: &System, start: &TermGraph, warm_up: u32, limits: &[u64]) -> u64 {
    let mut tiers = [u32::MAX, warm_up]
        .map(|runs| Evaluator::new(system, Options::default().with_warm_up(runs)).unwrap());
    let mut most = 0;
    for &limit in limits {
        let [plain, native] = tiers
            .each_mut()
            .map(|evaluator| evaluator.evaluate(start, &steps(limit)).unwrap());
        assert_eq!(native.steps, plain.steps, "within {limit} steps");
        assert!(
            native.normal_form().map(TermGraph::collapse)
                == plain.normal_form().map(TermGraph::collapse),
            "within {limit} steps"
        );
        most = most.max(plain.steps);
    }
    most
}

#[test]
fn regions_agree_with_the_interpreter_up_to_any_limit() {
    property(25, |choices| {
        let text = recursions(choices);
        let mut system = problem("test.trs", &text).system;
        let start = format!("f2({}, 0, s(0), 0, 0)", number(8 + choices.below(12)));
        let graph = TermGraph::tree(&term(&start, &mut system));
        let warm_up = [2, 16][choices.below(2)];
        let limits = [20_000, choices.below(300) as u64, 20_000];
        on(&format!("{start} in {text}"), || {
            compare(&system, &graph, warm_up, &limits) > 300
        })
    });
}

#[test]
fn a_limit_holds_among_steps_that_call_nothing() {
    // Each return makes the step of `wrap`, which is inlined.
    let rules = "deep(0) -> 0  deep(s(x)) -> wrap(deep(x))  wrap(x) -> c(x)";
    let mut system = crate::support::system(rules);
    let start = TermGraph::tree(&term(&format!("deep({})", number(3000)), &mut system));
    assert_eq!(compare(&system, &start, 2, &[6001, 6000, 4000, 3001]), 6001);
}
