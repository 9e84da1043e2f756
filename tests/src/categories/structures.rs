//! An ill-formed structure is no object, and no construction returns one.

use std::ops::ControlFlow;

use dpo_category::finite::{
    Function, IllFormed, Labelled, PartialLabels, Sort, Structure, Structures,
};
use dpo_category::{Complements, Initial, MatchKind, Matching, NamedItem};
use dpo_laws::Describe;

fn named(number: usize, name: &str) -> NamedItem {
    let name = name.into();
    NamedItem { number, name }
}

#[test]
fn an_edge_must_end_in_a_node() {
    for edges in [&[[0, 2]][..], &[[0, 5]], &[[0, 3], [0, 1]]] {
        let graph = Structure::graph(2, edges.to_vec());
        let labels = vec![(); graph.len()];
        assert_eq!(Labelled::new(graph.clone(), labels.clone()), None);
        let error = IllFormed::Link {
            item: named(2, "e0"),
            link: "target".into(),
            wanted: "node".into(),
        };
        assert!(!graph.is_morphism(&Function::identity(graph.len()), &graph));
        assert_eq!(Structures::plain().object_of(graph, labels), Err(error));
    }
}

#[test]
#[should_panic(expected = "target(e0) is no item of the sort `node`")]
fn unlabelled_makes_no_object_of_an_ill_formed_structure() {
    Structures::plain().unlabelled(Structure::graph(2, [[0, 5]]));
}

#[test]
fn items_of_one_colour_must_link_alike() {
    for last in [&[0][..], &[0, 1]] {
        let mixed = Structure::of(&[(0, &[]), (1, &[0, 0]), (1, last)]);
        assert_eq!(Labelled::new(mixed, vec![(); 3]), None);
    }
}

#[test]
fn an_object_of_another_category_has_no_morphisms() {
    let graphs = Structures::plain();
    let looped = graphs.unlabelled(Structure::graph(1, [[0, 0]]));
    let unary = IllFormed::LinkCount {
        item: named(1, "e0"),
        found: 1,
        wanted: 2,
    };
    for (colour, error) in [(1, unary), (2, IllFormed::Colour { item: 1, colour: 2 })] {
        let foreign =
            Labelled::new(Structure::of(&[(0, &[]), (colour, &[0])]), vec![(); 2]).unwrap();
        assert_eq!(
            graphs.morphism(&foreign, &foreign, vec![0, 1]),
            Err(error.into())
        );
        assert_eq!(graphs.morphisms(&looped, &foreign, MatchKind::Any), []);
    }
}

#[test]
fn items_with_different_numbers_of_links_do_not_overlap() {
    let sides = [&[0][..], &[0, 0]].map(|links| Structure::of(&[(0, &[]), (1, links)]));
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

#[test]
fn what_is_no_morphism_is_refused_with_the_item_and_the_reason() {
    let graphs = Structures::graphs(PartialLabels(vec!["red"]));
    let edge = Labelled::new(Structure::graph(2, [[0, 1]]), vec![None, Some("red"), None]).unwrap();
    let ring = Labelled::new(Structure::graph(2, [[1, 1]]), vec![None; 3]).unwrap();
    let cases: [(&[usize], &str); 6] = [
        (
            &[1, 1],
            "the domain has 3 items, but the list of images has 2",
        ),
        (
            &[1, 1, 2, 2],
            "the domain has 3 items, but the list of images has 4",
        ),
        (
            &[1, 7, 2],
            "v1 goes to item 7, but the codomain has 3 items",
        ),
        (&[1, 1, 0], "e0 goes to v0, which is of another sort"),
        (
            &[0, 1, 2],
            "e0 goes to e0, so source(e0) must go to v1, but it goes to v0",
        ),
        (
            &[1, 1, 2],
            "v1 has the label Some(\"red\"), which is not below the label None of its image v1",
        ),
    ];
    for (images, reason) in cases {
        let error = graphs.morphism(&edge, &ring, images.to_vec()).unwrap_err();
        assert_eq!(error.to_string(), format!("this is no morphism: {reason}"));
    }
}

#[test]
fn a_refused_match_names_its_items() {
    let graphs = Structures::plain();
    let edge = graphs.unlabelled(Structure::graph(2, [[0, 1]]));
    let matched = graphs.morphism(&graphs.set(1), &edge, vec![1]).unwrap();
    let refusal = graphs.complement(&graphs.initial_morphism(&graphs.set(1)), &matched);
    assert_eq!(
        refusal.unwrap_err().to_string(),
        "e0 of the host would dangle from its deleted item v1"
    );
}

#[test]
fn items_are_named_after_their_sorts() {
    let sorts = [
        Sort::new("place"),
        Sort::new("port").link("of", "place"),
        Sort::new("token").link("at", "place"),
    ];
    let nets = Structures::named(sorts, ()).unwrap();
    let items = Structure::of(&[(0, &[]), (2, &[2]), (0, &[]), (1, &[0])]);
    assert_eq!(
        nets.describe(&nets.unlabelled(items.clone())).to_string(),
        "{place0, t0, place1, port0 | at(t0) = place1, of(port0) = place0}"
    );
    let numbered = Structures::new(&[&[], &[0], &[0]], ()).unwrap();
    assert_eq!(
        numbered.item_names(&items),
        ["sort0_0", "sort2_0", "sort0_1", "sort1_0"]
    );
}

#[test]
fn sorts_with_unknown_or_repeated_names_are_refused() {
    let why = |second: Sort| {
        let sorts = [Sort::new("node"), second];
        Structures::named(sorts, ()).unwrap_err().to_string()
    };
    let edge = Sort::new("edge").link("end", "node");
    assert_eq!(why(Sort::new("node")), "there are two sorts `node`");
    assert_eq!(
        why(edge.clone().link("to", "nod")),
        "there is no sort `nod`"
    );
    assert_eq!(
        why(edge.link("end", "node")),
        "the sort `edge` has two links `end`"
    );
}
