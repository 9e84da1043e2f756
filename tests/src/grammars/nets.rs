//! Rules that only count are applied to the keys themselves. With statistics the matcher applies them.

use std::ops::ControlFlow;

use dpo_category::Budget;
use dpo_category::explore::{Options, StateSpace, System, explore};
use dpo_hypergraph::Operator;
use dpo_hypergraph::engine::{Atom, Engine, Quantity, Scratch, States};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::{grammar, on};

/// More than one block of them is compared at once.
const PLACES: usize = 18;

/// What a rule does at one place. Rarely it is more than counting, or leaves no natural number.
fn flow(place: usize, choices: &mut Choices) -> String {
    let (p, n) = (format!("p{place}"), format!("n{place}"));
    let number = choices.below(3);
    let sign = choices.pick(["<", "<=", "==", "!=", ">=", ">"]).unwrap();
    let usual = [
        format!("delete {p}[{n}]() create {p}[{n} - {number}]() when {n} >= {number}"),
        format!("delete {p}[{n}]() create {p}[{n} + {number}]()"),
        format!("delete {p}[{n}]() create {p}[{n} + 1]() when {number} {sign} {n} and {n} < 130"),
        format!("delete {p}[{n}]() create {p}[{number}]()"),
        format!("delete {p}[{number}]() create {p}[1]()"),
        format!("keep {p}[{n}]() when {n} {sign} {number}"),
    ];
    let rare = [
        format!("delete {p}[{n}]() create {p}[{n} - 2]() when {n} >= 1"),
        format!("delete {p}[{n}]()"),
        format!("create {p}[1]()"),
        format!("keep {p}[same]()"),
        format!("delete {p}[{n}]() create {p}[{n} + 4000000000000000000]()"),
        format!("forbid {p}[0]() {{}}"),
    ];
    let options = if choices.one_in(20) { rare } else { usual };
    choices.pick(options).unwrap()
}

fn net(choices: &mut Choices) -> String {
    let mut text = "condition full { require p0[k]() { when k > 0 } }\n".to_owned();
    let mut start = Vec::new();
    for place in 0..PLACES {
        text += &format!("counter p{place}\n");
        // From 127 on a number takes two bytes.
        let tokens = if place < 8 && choices.one_in(2) {
            126 + choices.below(2)
        } else {
            choices.below(4)
        };
        start.push(format!("p{place}[{tokens}]()"));
    }
    // A key has its registers in the order in which the rules name them.
    let all = (0..PLACES)
        .map(|place| format!("p{place}[n{place}]()"))
        .join(", ");
    text += &format!("rule idle {{ keep {all} when n0 < 0 }}\n");
    let extras = [
        "p1[1]()",
        "e(a -> b), token()",
        "other[\"text\"]()",
        "other[-3]()",
    ];
    start.extend(
        choices
            .pick(extras)
            .filter(|_| choices.one_in(4))
            .map(String::from),
    );
    text += &format!("graph start {{ {} }}\n", start.join(", "));
    let programs = [
        "(r0; r1 | r2)!",
        "(r2 | (r1 | r0) | r2)!",
        "(r2 | r0)!; r1",
        "(if full? then r0 else (r1 | r2))!",
        "(try (r0; r1) else r2)!",
    ];
    let program = choices.pick(programs).filter(|_| choices.one_in(3));
    for rule in 0..3 {
        let priority = if program.is_none() && choices.one_in(5) {
            "priority 1"
        } else {
            ""
        };
        let places = (0..PLACES).filter(|_| choices.one_in(8)).collect_vec();
        let flows = places
            .into_iter()
            .rev()
            .map(|place| flow(place, choices))
            .join(" ");
        text += &format!("rule r{rule} {priority} {{ {flows} }}\n");
    }
    text + &program.map_or_else(String::new, |body| format!("program main = {body}\n"))
}

fn quantity(choices: &mut Choices) -> Quantity {
    if choices.one_in(3) {
        return Quantity::Constant(choices.below(5) as i64 - 1);
    }
    Quantity::Count(choices.list(3, |choices| format!("p{}", choices.below(PLACES)).into()))
}

fn atom(choices: &mut Choices) -> Atom {
    if choices.one_in(3) {
        return Atom::Enabled(choices.list(3, |choices| choices.below(4)));
    }
    let operators = [
        Operator::Less,
        Operator::Equal,
        Operator::NotEqual,
        Operator::GreaterOrEqual,
    ];
    Atom::Compare(
        quantity(choices),
        choices.pick(operators).unwrap(),
        quantity(choices),
    )
}

/// Checks random nets, each with the first part of its state space as the matcher finds it, unless that ends in an error.
fn for_nets(check: impl Fn(&States, &Options, Option<StateSpace<()>>, &mut Choices)) {
    property(500, |choices| {
        let text = net(choices);
        on(&text, || {
            let grammar = grammar(&text);
            let options = Options::new(Budget::default().with_states(30)).with_transitions();
            let states =
                Engine::new(&grammar).states(grammar.start().unwrap(), None, &options.budget);
            let space = explore(&states.clone().with_statistics(), &options).ok();
            let is_large = space.as_ref().is_some_and(|own| own.states().len() > 2);
            check(&states, &options, space, choices);
            is_large
        })
    });
}

#[test]
fn counting_makes_the_steps_of_the_matcher() {
    for_nets(|states, options, wanted, _| {
        let facts = |space: StateSpace<()>| {
            let keys = (0..space.states().len())
                .map(|state| (space.key(state).to_vec(), space.endings(state)));
            (
                keys.collect_vec(),
                space.transitions().unwrap().to_vec(),
                space.stop(),
            )
        };
        assert_eq!(explore(states, options).ok().map(facts), wanted.map(facts));
    });
}

#[test]
fn counting_does_not_depend_on_the_state_that_was_read_before() {
    for_nets(|states, options, space, _| {
        let Some(space) = space else { return };
        let targets = |key: &[u8], scratch: &mut Scratch| {
            let mut all = Vec::new();
            let endings = states.successors(
                key,
                &(),
                scratch,
                &options.budget,
                &mut |label, key, (), _| {
                    all.push((label, key.to_vec()));
                    ControlFlow::Continue(())
                },
            );
            (all, endings.ok())
        };
        let used = &mut Scratch::default();
        for key in (0..space.states().len()).map(|state| space.key(state)) {
            assert_eq!(targets(key, used), targets(key, &mut Scratch::default()));
        }
    });
}

#[test]
fn counting_gives_atoms_the_values_that_the_graph_gives() {
    for_nets(|states, _, space, choices| {
        let Some(space) = space else { return };
        let atoms = choices.list(5, atom);
        // A named condition needs the graph.
        let more = [&atoms[..], &[Atom::Condition(0)]].concat();
        let [counting, loading] = [&atoms, &more].map(|own| states.labelling(own));
        let scratch = &mut Scratch::default();
        for key in (0..space.states().len()).map(|state| space.key(state)) {
            let wanted = loading(key, &(), scratch).unwrap();
            assert_eq!(counting(key, &(), scratch).unwrap(), wanted[..atoms.len()]);
        }
    });
}
