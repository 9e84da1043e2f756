//! The lists of small objects, against known counts and against the generators.

use dpo_category::finite::{Structure, Structures};
use dpo_category::{Canonical, Morphism, Product, Slice};
use dpo_hypergraph::Hypergraphs;
use dpo_laws::{Describe, Enumerate, Generate, kit, property};
use dpo_presheaf::{Presheaves, Schema, SimpleGraphs};
use itertools::Itertools;

use crate::categories::orders::Bits;

const LARGEST: usize = 5;

fn assert_complete<C: Enumerate + Canonical>(category: &C) {
    let keys = |size| {
        let objects = category
            .objects(size)
            .inspect(|own| assert_eq!(category.size(own), size));
        objects
            .map(|own| category.canonical_key(&own))
            .collect_vec()
    };
    let shelves = (0..=LARGEST).map(keys).collect_vec();
    property(200, |choices| {
        let object = category.object(choices);
        let shelf = shelves.get(category.size(&object));
        shelf
            .inspect(|keys| {
                assert!(
                    keys.contains(&category.canonical_key(&object)),
                    "{object:?}"
                )
            })
            .is_some()
    });
}

/// A morphism takes the links of an item to links of its image.
fn assert_described<C: Generate + Describe>(category: &C) {
    property(100, |choices| {
        let f = category.morphism_from(&category.object(choices), choices);
        let [from, to] = [f.domain(), f.codomain()].map(|end| category.describe(end).items);
        let images = category.images(&f);
        assert!(from.iter().map(|item| &item.name).all_unique());
        for (item, &image) in from.iter().zip_eq(&images) {
            let moved = item.links.iter().map(|link| images[link.item]);
            assert!(moved.eq(to[image].links.iter().map(|link| link.item)));
        }
        !from.is_empty()
    });
}

fn assert_both<C: Enumerate + Canonical + Describe>(category: &C) {
    assert_complete(category);
    assert_described(category);
}

#[test]
fn every_generated_object_is_listed_and_described() {
    Schema::named().for_each(|(_, schema)| assert_both(&Presheaves::new(schema)));
    let graphs = Structures::plain();
    let types = graphs.unlabelled(Structure::graph(2, [[0, 1], [1, 1]]));
    assert_both(&Structures::graphs(Bits(&[0, 1])));
    assert_both(&SimpleGraphs::EdgeReflecting);
    assert_both(&Slice::new(graphs.clone(), types));
    assert_both(&Product(graphs, Presheaves::new(Schema::sets())));
    assert_described(&Hypergraphs);
}

#[test]
fn functions_and_involutions_are_listed_once_up_to_isomorphism() {
    let functions = Schema::sets()
        .with_arrow("next", "element", "element")
        .unwrap();
    let involutions = functions
        .clone()
        .with_equation(&["next", "next"], &[])
        .unwrap();
    let counts = |schema| {
        let category = Presheaves::new(schema);
        (0..=6)
            .map(|size| category.objects(size).count())
            .collect_vec()
    };
    // OEIS A001372.
    assert_eq!(counts(functions), [1, 1, 3, 7, 19, 47, 130]);
    assert_eq!(counts(involutions), [1, 1, 2, 2, 3, 3, 4]);
}

#[test]
fn only_a_category_that_lists_its_objects_has_a_size_covered() {
    let listed = kit!(&Structures::plain()).cases(10).classify().coverage();
    assert!(
        listed.squares >= Some(3) && listed.cubes >= Some(2),
        "{listed:?}"
    );
    let drawn = kit!(&Hypergraphs).cases(10).classify().coverage();
    assert_eq!((drawn.squares, drawn.cubes), (None, None));
}
