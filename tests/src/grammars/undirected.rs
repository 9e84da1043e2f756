//! Symmetric labels in the engine, where the small random grammars do not reach.

use dpo_category::Budget;
use dpo_category::explore::{Options, System, explore};
use dpo_hypergraph::engine::{Engine, Outcome, StepError, Stepper};
use dpo_laws::{Choices, property};
use itertools::{Itertools, iproduct};

use super::engine::{assert_space_of_brute_force, checked_run};
use crate::support::random_undirected::{bond_grammar, undirected};
use crate::support::{assert_isomorphic, grammar, graph, on, random_grammars, run};

#[test]
fn runs_over_bonds_are_derivations_and_miss_no_match() {
    property(600, |choices| {
        let attribute = choices.pick(["", "", "attribute w\n"]).unwrap();
        let text = attribute.to_owned() + &bond_grammar(choices);
        on(&text, || checked_run(&grammar(&text), 10, choices)).2 > 0
    });
}

#[test]
fn interchangeable_bonds_are_counted_as_brute_force_counts_them() {
    property(120, |choices| {
        let text = undirected(
            &random_grammars::symmetric_grammar(choices),
            &["e", "k"],
            choices,
        );
        on(&text, || assert_space_of_brute_force(&text));
        text.contains("e(")
    });
}

#[test]
fn like_bonds_without_a_common_node_are_counted_both_ways() {
    let rules = [
        "delete e(a, b), e(c, d)",
        "keep e(a, b), e(c, d) create m(a), m(c)",
        "delete e(a, b), e(c, d) create e(a, c), e(b, d)",
        "delete e(a, b), e(b, a)",
        "delete w[1](a, b), w[1](c, d) create m(a), m(d)",
        "delete w[n](a, b), w[n](b, c) create e(a, c)",
        "delete a, e(a, b), c, e(d, c)",
    ];
    property(100, |choices| {
        let mut edge = |_| {
            let label = choices.pick(["e", "e", "w[1]"]).unwrap();
            format!("{label}(n{}, n{})", choices.below(2) * 4, choices.below(5))
        };
        let start = (0..6).map(&mut edge).join(", ");
        let matching = choices.pick(["any", "injective"]).unwrap();
        let approach = choices.pick(["dpo", "spo"]).unwrap();
        let rule = choices.pick(rules).unwrap();
        assert_space_of_brute_force(&format!(
            "matching {matching}\nrewriting {approach}\nsymmetric e, w\ngraph start {{ {start} }} rule r {{ {rule} }}"
        ))
    });
}

#[test]
fn the_undirected_graphs_on_five_nodes_are_34() {
    let grammar = grammar(
        "matching injective symmetric bond graph start { a, b, c, d, e }
         rule join { keep x, y create bond(x, y) forbid bond(x, y) }",
    );
    let (engine, options) = (Engine::new(&grammar), Options::default());
    let states = engine.states(grammar.start().unwrap(), None, &options.budget);
    let space = explore(&states, &options).unwrap();
    assert_eq!((space.states().len(), space.transition_count()), (34, 340));
}

type Joined<'a> = &'a dyn Fn(usize, usize) -> bool;

/// The key of the state with these bonds, whose nodes are named and whose ends are ordered at random. It must decode.
fn key(size: usize, joined: impl Fn(usize, usize) -> bool, choices: &mut Choices) -> Vec<u8> {
    let mut order = Vec::new();
    (0..size).for_each(|node| order.insert(choices.below(node + 1), node));
    let pairs = iproduct!(&order, &order).filter(|&(a, b)| a <= b && joined(*a, *b));
    let bonds = pairs.map(|(a, b)| format!("e(n{a}, n{b})"));
    let items = order
        .iter()
        .map(|node| format!("n{node}"))
        .chain(bonds)
        .join(" ");
    let grammar = grammar(&format!("symmetric e graph start {{ {items} }}"));
    let engine = Engine::new(&grammar);
    let states = engine.states(grammar.start().unwrap(), None, &Budget::default());
    let (key, ()) = states.start();
    assert_isomorphic(&states.graph(&key), grammar.start().unwrap());
    key
}

#[test]
fn regular_graphs_have_one_state_each() {
    let offset = |a: usize, b: usize| ((a / 4 + 4 - b / 4) % 4, (a % 4 + 4 - b % 4) % 4);
    let rings = |length: usize| {
        move |a: usize, b: usize| a / length == b / length && [1, length - 1].contains(&(b - a))
    };
    let families: [(usize, Joined<'_>); 7] = [
        (16, &|a, b| {
            matches!(offset(a, b), (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3))
        }),
        (16, &|a, b| matches!(offset(a, b), (0, 1..) | (1.., 0))),
        (20, &|a, b| a != b),
        (150, &rings(150)),
        (150, &rings(75)),
        (150, &rings(3)),
        (128, &|a, b| (a ^ b).is_power_of_two()),
    ];
    let choices = &mut Choices::from_seed(0);
    let keys = families.map(|(size, joined)| {
        (0..3)
            .map(|_| key(size, joined, choices))
            .all_equal_value()
            .unwrap()
    });
    assert!(keys.iter().all_unique());
}

#[test]
fn a_bond_costs_a_search_no_more_than_an_edge_each_way() {
    let effort = |declaration: &str, bond: fn(usize, usize) -> String| {
        let spokes = (1..300).map(|leaf| bond(0, leaf));
        let rim = (2..300).map(|leaf| bond(leaf, leaf - 1));
        let text = format!(
            "matching injective {declaration} graph start {{ {} }}
             rule r {{ keep e(a -> b), e(b -> c), e(c -> a) create m(a) forbid m(a) }}",
            spokes.chain(rim).join(", ")
        );
        let run = run(&grammar(&text));
        assert_eq!((run.outcome, run.steps), (Outcome::Done, 300));
        run.stepper().statistics()[0].candidates
    };
    let once = effort("symmetric e", |a, b| format!("e(n{a}, n{b})"));
    let twice = effort("", |a, b| format!("e(n{a} -> n{b}), e(n{b} -> n{a})"));
    assert!(once <= twice + twice / 10, "{once} against {twice}");
}

#[test]
fn an_edit_adds_a_bond_whichever_way_it_is_given() {
    let grammar = grammar("symmetric bond simple bond");
    let mut stepper = Stepper::new(grammar, &graph("a, b")).unwrap();
    let [a, b] = stepper.nodes().collect_array().unwrap();
    let bond = stepper.add_edge("bond", [], &[b], &[a]).unwrap();
    assert_eq!(stepper.add_edge("bond", [], &[a, b], &[]), Ok(bond));
    assert!(stepper.edge(bond).unwrap().is_symmetric);
    assert_eq!(stepper.graph().to_string(), "{bond(a, b)}");
    assert!(matches!(
        stepper.add_edge("bond", [], &[a], &[]),
        Err(StepError::IllTyped(_))
    ));
}
