//! How counterexamples show the objects of the combinators.

use dpo::category::Cospan;
use dpo::laws::property;
use dpo::prelude::*;
use itertools::Itertools;

use super::zoo::{self, graph, map};

#[test]
fn marks_are_shown_in_labels() {
    let [node, edge] = [graph(1, &[]), graph(2, &[[0, 1]])];
    let [left, right] = [0, 1].map(|end| map(&node, &edge, &[end]));
    assert_eq!(
        zoo::pointed().describe(&right).to_string(),
        "{v0, v1: mark v0, e0 | source(e0) = v0, target(e0) = v1}"
    );
    let circuits = zoo::circuits();
    let wire = circuits.cospan(&Cospan { left, right }).unwrap();
    assert_eq!(
        circuits.describe(&wire).to_string(),
        "{v0: input v0, v1: output v0, e0 | source(e0) = v0, target(e0) = v1}"
    );
}

#[test]
fn a_link_is_shown_by_the_items_that_it_ends_in() {
    let shown = |ends: Ends| {
        let graph = ends.graph(2, &[&[1, 0]]).unwrap();
        zoo::with_ends(ends).describe(&graph).to_string()
    };
    assert_eq!(
        shown(Ends::unordered(2)),
        "{e0, v0, v1 | end(e0) = v0, end(e0) = v1}"
    );
    assert_eq!(
        shown(Ends::ordered(2..=2)),
        "{e0, v0, v1 | source(e0) = v1, target(e0) = v0}"
    );
    let arrow = Linked::from(map(&graph(1, &[]), &graph(2, &[]), &[1]));
    assert_eq!(
        Arrows::of(Structures::plain()).describe(&arrow).to_string(),
        "{v0, v0', v1' | link(v0) = v1'}"
    );
}

/// Names differ, and the images of a morphism keep the links.
fn assert_describes<C: Describe + Generate>(category: &C) {
    property(100, |choices| {
        let f = category.morphism_from(&category.object(choices), choices);
        let [from, to] = [f.domain(), f.codomain()].map(|end| category.describe(end).items);
        assert!(to.iter().map(|item| &item.name).all_unique());
        let images = category.images(&f);
        assert_eq!(images.len(), from.len());
        for (item, &image) in from.iter().zip(&images) {
            for link in &item.links {
                let mut links = to[image].links.iter();
                assert!(links.any(|own| own.name == link.name && own.item == images[link.item]));
            }
        }
        from.iter().any(|item| !item.links.is_empty())
    });
}

#[test]
fn descriptions_agree_with_morphisms() {
    assert_describes(&zoo::acyclic_with_closed_monos());
    assert_describes(&zoo::pointed());
    assert_describes(&zoo::circuits());
    assert_describes(&zoo::housed());
    assert_describes(&zoo::with_ends(Ends::unordered(3)));
    assert_describes(&Arrows::of(Structures::plain()));
    assert_describes(&Arrows::of(zoo::functions()));
}
