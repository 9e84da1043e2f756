//! Edges that are looked up by what an equation says of their values.

use dpo_hypergraph::engine::Stepper;
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::{grammar, on, run};

/// An expression in which each of `names` stands once.
fn expression(names: &[&str], choices: &mut Choices) -> String {
    let operator = *choices
        .pick(&["+", "+", "-", "-", "*", "*", "/", "%"])
        .unwrap();
    let mut operands = match names {
        [] => {
            return choices
                .pick(["1", "2", "3", "0", "(0 - 2)"])
                .unwrap()
                .to_owned();
        }
        [only] if !choices.one_in(2) => return only.to_string(),
        [only] if choices.one_in(5) => return format!("abs({only})"),
        [first, rest @ ..] => [expression(&[first], choices), expression(rest, choices)],
    };
    operands.rotate_left(choices.below(2));
    format!("({} {operator} {})", operands[0], operands[1])
}

fn equation(choices: &mut Choices) -> String {
    let sides: [[&[&str]; 2]; 6] = [
        [&["i"], &["j"]],
        [&["k"], &["l"]],
        [&["i", "j"], &[]],
        [&["i", "d"], &["j"]],
        [&["j", "i"], &["d"]],
        [&["i", "k"], &["l"]],
    ];
    let sides = choices.pick(sides).unwrap();
    format!(
        "when {}",
        sides.map(|names| expression(names, choices)).join(" == ")
    )
}

/// Both have the same number of matches, or both an error. Tells whether there is a match.
fn agrees_with_the_textbook(text: &str) -> bool {
    let grammar = grammar(text);
    let start = grammar.start().unwrap();
    let wanted = grammar.rules()[0]
        .steps(start)
        .ok()
        .map(|steps| steps.len());
    let mut stepper = Stepper::new(grammar.clone(), start).unwrap();
    assert_eq!(stepper.match_set(0).ok().map(|all| all.len()), wanted);
    wanted.is_some_and(|count| count > 0)
}

#[test]
fn a_look_up_finds_each_match_and_hides_no_error() {
    let odd = [
        "1.0",
        "\"s\"",
        "9223372036854775807",
        "4611686018427387904",
        "-281474976710656",
    ];
    property(1000, |choices| {
        let value = |choices: &mut Choices| match choices.one_in(40) {
            true => choices.pick(odd).unwrap().to_owned(),
            false => (choices.below(6) as i64 - 2).to_string(),
        };
        let edges = ["p", "q"].repeat(5).into_iter();
        let edges = edges
            .map(|label| format!("{label}[{}, {}]()", value(choices), value(choices)))
            .join(", ");
        let gap = if choices.one_in(5) {
            choices.pick(odd).unwrap().to_owned()
        } else {
            value(choices)
        };
        let second = choices
            .pick(["q[j, l]()", "p[j, l]()", "q[j, l](), q[i + 1, k]()"])
            .unwrap();
        let tests = (0..1 + choices.below(2))
            .map(|_| equation(choices))
            .join(" ");
        let text = format!(
            "graph start {{ gap[{gap}](), {edges} }} rule r {{ keep gap[d](), p[i, k](), {second} {tests} }}"
        );
        on(&text, || agrees_with_the_textbook(&text))
    });
}

#[test]
fn a_look_up_tries_few_candidates() {
    let edges = (0..300)
        .map(|at| format!("p[{0}](), q[{0}]()", at * 7 % 300))
        .join(", ");
    for equation in [
        "i + 1 == j",
        "j - i == 1",
        "i + j == 298",
        "2 * i + d == 2 * j",
        "string(i + 1) == string(j)",
    ] {
        let text = format!(
            "graph start {{ gap[2](), {edges} }} rule r {{ keep gap[d]() delete p[i](), q[j]() when {equation} }}"
        );
        let statistics = run(&grammar(&text)).stepper().statistics()[0];
        assert_eq!(statistics.steps, 299, "{equation}");
        assert!(statistics.candidates < 3000, "{equation}: {statistics:?}");
    }
}

#[test]
fn one_of_several_equations_finds_each_match_once() {
    let tests = [
        "abs(i - j) == d",
        "d == abs(j + i)",
        "i + 1 == j or j + d == i",
        "i == j or abs(i - 2 * j) == d or j * j == i",
        "i == j or i < 0",
    ];
    property(60, |choices| {
        let odd = ["3", "3", "3", "2.0", "\"s\"", "-9223372036854775807"];
        let values = (0..40)
            .map(|_| (choices.below(30) as i64 - 10).to_string())
            .collect_vec();
        let edges = values.iter().zip(["p", "q"].iter().cycle());
        let edges = edges
            .map(|(value, label)| format!("{label}[{value}]()"))
            .join(", ");
        let text = format!(
            "graph start {{ gap[{}](), q[{}](), {edges} }} rule r {{ keep gap[d](), p[i](), q[j]() when {} }}",
            choices.below(4) as i64 - 1,
            choices.pick(odd).unwrap(),
            choices.pick(tests).unwrap()
        );
        on(&text, || agrees_with_the_textbook(&text))
    });
}
