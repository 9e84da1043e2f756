//! Canonical forms of graphs on which refinement alone tells nothing.

use dpo_category::Canonical;
use dpo_hypergraph::Hypergraphs;
use dpo_laws::{Choices, property};
use itertools::{Itertools, iproduct};

use crate::support::graph;

type Joined<'a> = &'a dyn Fn(usize, usize) -> bool;

/// The key of the graph on `0..size` with these edges, after renaming its nodes at random.
fn key(size: usize, joined: impl Fn(usize, usize) -> bool, choices: &mut Choices) -> Vec<u8> {
    let mut order = Vec::new();
    (0..size).for_each(|node| order.insert(choices.below(node + 1), node));
    let edges = iproduct!(&order, &order)
        .filter(|(a, b)| joined(**a, **b))
        .map(|(a, b)| format!("e(n{a} -> n{b})"));
    Hypergraphs.canonical_key(&graph(
        &order
            .iter()
            .map(|node| format!("n{node}"))
            .chain(edges)
            .join(" "),
    ))
}

#[test]
fn symmetric_graphs_have_one_key_each() {
    let offset = |a: usize, b: usize| ((a / 4 + 4 - b / 4) % 4, (a % 4 + 4 - b % 4) % 4);
    let shrikhande = |a, b| matches!(offset(a, b), (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3));
    let rook = |a, b| matches!(offset(a, b), (0, 1..) | (1.., 0));
    let cycles = |length: usize| {
        move |a: usize, b: usize| {
            a / length == b / length && [1, length - 1].contains(&a.abs_diff(b))
        }
    };
    let families: [(usize, Joined<'_>); 9] = [
        (16, &shrikhande),
        (16, &rook),
        (60, &|a, b| a != b),
        (1000, &|_, _| false),
        (600, &cycles(600)),
        (600, &cycles(300)),
        (600, &cycles(3)),
        (128, &|a, b| (a ^ b).is_power_of_two()),
        (64, &|a, b| {
            a / 16 == b / 16
                && if a < 32 {
                    rook(a % 16, b % 16)
                } else {
                    shrikhande(a % 16, b % 16)
                }
        }),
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
fn keys_agree_with_trying_every_permutation() {
    property(300, |choices| {
        // Unions of two permutations are regular.
        let [one, other] = [0, 1].map(|_| {
            let maps = [0, 1].map(|_| choices.pick((0..5).permutations(5)).unwrap());
            move |a: usize, b: usize| maps.iter().any(|map| map[a] == b)
        });
        let same = (0..5)
            .permutations(5)
            .any(|map| iproduct!(0..5, 0..5).all(|(a, b)| one(a, b) == other(map[a], map[b])));
        assert_eq!(key(5, &one, choices), key(5, &one, choices));
        assert_eq!(key(5, &one, choices) == key(5, &other, choices), same);
        true
    });
}
