//! The order on sorts, and the inference of sorts, against a table of all pairs.

use dpo_hypergraph::{EdgeType, Hypergraph, Name, Signature};
use dpo_laws::{Choices, property};
use itertools::{Itertools, iproduct};

const SORTS: usize = 7;

fn name(sort: usize) -> Name {
    format!("S{sort}").into()
}

/// A signature, and for each two sorts whether the first lies within the second.
struct Order {
    signature: Signature,
    within: [[bool; SORTS]; SORTS],
}

/// Checks on the way which declarations would close a cycle, and leaves those out.
fn order(choices: &mut Choices) -> Order {
    let mut signature = Signature::default();
    let mut within = std::array::from_fn(|one| std::array::from_fn(|other| one == other));
    (0..SORTS).for_each(|sort| signature.add_sort(name(sort)));
    for _ in 0..choices.below(16) {
        let [lower, upper] = [(); 2].map(|()| choices.below(SORTS));
        let before: [[bool; SORTS]; SORTS] = within;
        let is_circular = signature.would_be_circular(&name(lower), &name(upper));
        assert_eq!(is_circular, before[upper][lower]);
        if !is_circular {
            signature.add_subsort(name(lower), name(upper));
            for (one, other) in iproduct!(0..SORTS, 0..SORTS) {
                within[one][other] |= before[one][lower] && before[upper][other];
            }
            assert!(signature.is_subsort(&name(lower), &name(upper)));
        }
    }
    Order { signature, within }
}

#[test]
fn subsorts_are_the_closure_of_their_declarations() {
    property(500, |choices| {
        let Order { signature, within } = order(choices);
        for (one, other) in iproduct!(0..SORTS, 0..SORTS) {
            let found = signature.is_subsort(&name(one), &name(other));
            assert_eq!(found, within[one][other], "{signature:?}");
        }
        within.as_flattened().iter().filter(|&&own| own).count() > 2 * SORTS
    });
}

#[test]
fn a_node_gets_the_greatest_sort_that_its_edges_allow() {
    property(2000, |choices| {
        let Order {
            mut signature,
            within,
        } = order(choices);
        let is_flat = within.as_flattened().iter().filter(|&&own| own).count() == SORTS;
        if is_flat {
            return false;
        }
        let mut builder = Hypergraph::builder();
        let node = builder.node("a");
        let mut possible = (0..SORTS).collect_vec();
        for label in ["p", "q", "r"].into_iter().take(choices.below(4)) {
            let wanted = [(); 3].map(|()| choices.below(SORTS));
            let wanted = &wanted[choices.below(3)..];
            for &sort in wanted {
                signature.add_edge(label, EdgeType::new([name(sort)], []));
            }
            builder.add_edge(label, [], &[node], &[]);
            possible.retain(|&own| wanted.iter().any(|&sort| within[own][sort]));
        }
        let is_greatest = |&&top: &&usize| possible.iter().all(|&own| within[own][top]);
        let wanted = possible.iter().find(is_greatest).map(|&top| name(top));
        let typed = builder.build().unwrap().typed(&signature);
        let found = typed.ok().map(|graph| graph.sorts()[node].clone());
        assert_eq!(found, wanted, "{signature:?}");
        wanted.is_some()
    });
}

#[test]
fn a_grammar_names_the_first_sort_of_a_cycle() {
    let mut signature = Signature::default();
    for (lower, upper) in [("A", "D"), ("D", "C"), ("C", "B"), ("B", "D"), ("E", "E")] {
        signature.add_subsort(lower, upper);
    }
    let builder = dpo_hypergraph::Grammar::builder().signature(signature);
    assert_eq!(builder.build().unwrap_err().subject, "B");
}
