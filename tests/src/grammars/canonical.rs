//! Canonical forms of graphs on which refinement alone tells nothing.

use dpo_category::Canonical;
use dpo_category::finite::Labeller;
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

/// Coloured tuples over a few vertices. Those of colour 2 are pairs in no order.
type Tuples = Vec<(u32, Vec<u32>)>;

/// Some are longer than the labeller takes as they are.
fn tuples(size: u32, choices: &mut Choices) -> Tuples {
    let mut all = Vec::new();
    for _ in 0..choices.below(4) {
        let colour = choices.below(3) as u32;
        let arity = if colour == 2 {
            2
        } else {
            choices.pick([1, 2, 3, 65, 66]).unwrap()
        };
        let period = (0..2 + choices.below(2))
            .map(|_| choices.below(size as usize) as u32)
            .collect_vec();
        let turns = if choices.one_in(3) { 1 } else { size };
        let turned = |turn: u32| {
            period
                .iter()
                .cycle()
                .take(arity)
                .map(move |own| (own + turn) % size)
        };
        all.extend((0..turns).map(|turn| (colour, turned(turn).collect())));
    }
    all
}

fn renamed(tuples: &Tuples, images: &[u32]) -> Tuples {
    let rename = |(colour, vertices): &(u32, Vec<u32>)| {
        let mut vertices = vertices
            .iter()
            .map(|&own| images[own as usize])
            .collect_vec();
        if *colour == 2 {
            vertices.sort_unstable();
        }
        (*colour, vertices)
    };
    tuples.iter().map(rename).sorted().collect()
}

fn labeller(size: u32, tuples: &Tuples) -> Labeller {
    let mut labeller = Labeller::default();
    (0..size).for_each(|_| _ = labeller.add_vertex(7));
    for (colour, vertices) in tuples {
        match colour {
            2 => labeller.add_pair(2, [vertices[0], vertices[1]]),
            _ => labeller.add_tuple(*colour, vertices.iter().copied()),
        }
    }
    labeller
}

#[test]
fn the_automorphisms_are_the_permutations_that_keep_the_tuples() {
    property(300, |choices| {
        let size = 1 + choices.below(4) as u32;
        let tuples = tuples(size, choices);
        let own = renamed(&tuples, &(0..size).collect_vec());
        let all = (0..size).permutations(size as usize);
        let wanted = all
            .filter(|images| renamed(&tuples, images) == own)
            .collect_vec();
        let mut labeller = labeller(size, &tuples);
        assert_eq!(labeller.automorphisms(wanted.len() - 1), None);
        let Some(found) = labeller.automorphisms(30) else {
            // Parallel long tuples can be swapped too.
            assert!(
                tuples
                    .iter()
                    .any(|tuple| tuple.1.len() > Labeller::LONGEST_PLAIN_TUPLE)
            );
            return false;
        };
        assert_eq!(found, wanted, "{tuples:?}");
        wanted.len() > 1
    });
}

#[test]
fn long_tuples_have_one_key_under_all_names() {
    property(300, |choices| {
        let size = 2 + choices.below(3) as u32;
        let tuples = tuples(size, choices);
        let images = choices.pick((0..size).permutations(size as usize)).unwrap();
        let [one, other] = [&tuples, &renamed(&tuples, &images)].map(|own| {
            let mut key = Vec::new();
            labeller(size, own).write_key(&mut key);
            key
        });
        assert_eq!(one, other, "{tuples:?} under {images:?}");
        tuples
            .iter()
            .any(|tuple| tuple.1.len() > Labeller::LONGEST_PLAIN_TUPLE)
    });
}
