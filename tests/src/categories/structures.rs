//! An ill-formed structure is no object, and no construction returns one.

use std::ops::ControlFlow;

use dpo_category::finite::{Function, IllFormed, Labelled, Structure, Structures};
use dpo_category::{MatchKind, Matching};

fn structure(items: &[(usize, &[usize])]) -> Structure {
    let mut structure = Structure::default();
    for (colour, links) in items {
        structure.push(*colour, links.iter().copied());
    }
    structure
}

#[test]
fn an_edge_must_end_in_a_node() {
    for edges in [&[[0, 2]][..], &[[0, 5]], &[[0, 3], [0, 1]]] {
        let graph = Structure::graph(2, edges.to_vec());
        let labels = vec![(); graph.len()];
        assert_eq!(Labelled::new(graph.clone(), labels.clone()), None);
        let error = IllFormed::Link {
            item: 2,
            place: 1,
            wanted: 0,
        };
        assert_eq!(Structures::plain().object_of(graph, labels), Err(error));
    }
}

#[test]
#[should_panic(expected = "link 1 of item 2 leads to no item of the colour 0")]
fn unlabelled_makes_no_object_of_an_ill_formed_structure() {
    Structures::plain().unlabelled(Structure::graph(2, [[0, 5]]));
}

#[test]
fn items_of_one_colour_must_link_alike() {
    for last in [&[0][..], &[0, 1]] {
        let mixed = structure(&[(0, &[]), (1, &[0, 0]), (1, last)]);
        assert_eq!(Labelled::new(mixed, vec![(); 3]), None);
    }
}

#[test]
fn an_object_of_another_category_has_no_morphisms() {
    let graphs = Structures::plain();
    let looped = graphs.unlabelled(Structure::graph(1, [[0, 0]]));
    let unary = IllFormed::LinkCount {
        item: 1,
        found: 1,
        wanted: 2,
    };
    for (colour, error) in [(1, unary), (2, IllFormed::Colour { item: 1, colour: 2 })] {
        let foreign = Labelled::new(structure(&[(0, &[]), (colour, &[0])]), vec![(); 2]).unwrap();
        assert_eq!(
            graphs.morphism(&foreign, &foreign, vec![0, 1]),
            Err(error.into())
        );
        assert_eq!(graphs.morphisms(&looped, &foreign, MatchKind::Any), []);
    }
}

#[test]
fn items_with_different_numbers_of_links_do_not_overlap() {
    let sides = [&[0][..], &[0, 0]].map(|links| structure(&[(0, &[]), (1, links)]));
    let all = Function::identity(2);
    let mut sizes = Vec::new();
    let _ = Structure::for_each_overlap(
        [(&sides[0], &all), (&sides[1], &all)],
        MatchKind::Any,
        &mut |legs| {
            sizes.push(*legs.apex());
            ControlFlow::Continue(())
        },
    );
    assert_eq!(sizes, [4, 3]);
}

#[test]
fn a_function_that_identifies_a_deleted_item_has_no_complement() {
    let matched = Function::new(vec![0, 0], 1).unwrap();
    let keeping =
        |kept: usize| Function::complement(&Function::subset(2, |item| item < kept), &matched);
    assert_eq!(
        [0, 1, 2].map(|kept| keeping(kept).is_ok()),
        [false, false, true]
    );
}
