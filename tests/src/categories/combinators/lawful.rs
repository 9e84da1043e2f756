//! Each combinator under the law kit, over several bases, and nested.

use std::ops::ControlFlow;

use dpo::category::Search;
use dpo::category::finite::{Concrete, PartialLabels};
use dpo::laws::property;
use dpo::prelude::*;
use dpo::presheaf::SimpleGraphs;
use itertools::iproduct;

use super::zoo::{self, graph};
use crate::support;

/// `for_each_lift` gives what filtering all matches gives.
fn lifts_agree<C: Generate>(category: &C, choices: &mut Choices) -> bool {
    let object = category.object(choices);
    let [f, through] = [(); 2].map(|()| category.morphism_into(&object, choices));
    let kind = choices
        .pick([MatchKind::Any, MatchKind::Injective])
        .unwrap();
    if category.size(f.domain()) > 5 {
        return false;
    }
    let budget = Budget::default();
    let along = category.morphism_into(f.domain(), choices);
    let given = category.morphisms(along.domain(), through.domain(), MatchKind::Any);
    let given = choices.pick(given).filter(|_| choices.one_in(2));
    let search = match &given {
        Some(matched) => Search::extensions(&along, matched, kind, &budget),
        None => Search::matches(f.domain(), through.domain(), kind, &budget),
    };
    let mut expected = category.morphisms(f.domain(), through.domain(), kind);
    expected.retain(|lift| {
        let extends = |matched| category.compose(&along, lift).as_ref() == Ok(matched);
        category.compose(lift, &through).as_ref() == Ok(&f) && given.iter().all(extends)
    });
    let mut found = Vec::new();
    let flow = category.for_each_lift(&search, [&f, &through], &mut |lift| {
        found.push(lift);
        ControlFlow::Continue(())
    });
    assert_eq!(flow, Ok(ControlFlow::Continue(())));
    assert!(found.len() == expected.len() && expected.iter().all(|lift| found.contains(lift)));
    !found.is_empty()
}

/// Item maps make a functor, and outlines have equal keys where objects have.
fn is_concrete<C: Generate + Concrete + Canonical>(category: &C, choices: &mut Choices) -> bool {
    let object = category.object(choices);
    let f = category.morphism_into(&object, choices);
    let g = category.morphism_from(&object, choices);
    let both = category.item_map(&category.compose(&f, &g).unwrap());
    assert_eq!(category.item_map(&f).then(&category.item_map(&g)), Ok(both));
    let [part, whole] = [f.domain(), &object].map(|object| category.outline(object));
    let map = category.item_map(&f);
    assert_eq!([*map.domain(), *map.codomain()], [part.len(), whole.len()]);
    assert_eq!(
        part.key() == whole.key(),
        category.canonical_key(f.domain()) == category.canonical_key(&object)
    );
    !part.is_empty()
}

macro_rules! lawful {
    ($($name:ident: $category:expr,)*) => {$(
        #[test]
        fn $name() {
            let category = $category;
            kit!(&category).cases(60).size(8).run().assert_lawful();
            property(60, |choices| lifts_agree(&category, choices));
            property(60, |choices| is_concrete(&category, choices));
        }
    )*};
}

fn directed_graphs() -> Presheaves {
    Presheaves::new(Schema::directed_graphs())
}

/// Some object with two items.
fn some_pair<C: Generate>(category: &C) -> C::Object {
    let mut objects = (0..).map(|seed| category.object(&mut Choices::from_seed(seed)));
    objects.find(|object| category.size(object) == 2).unwrap()
}

fn under_a_pair<C: Generate>(category: C) -> Coslice<C> {
    let interface = some_pair(&category);
    Coslice::new(category, interface)
}

lawful! {
    acyclic_graphs_with_closed_monos: zoo::acyclic_with_closed_monos(),
    simple_graphs_by_reflection: zoo::simple_with_induced_monos(),
    injective_matches: WithClasses::new(Structures::plain()).with_n(Structures::is_injective),
    pointed_graphs: zoo::pointed(),
    graphs_with_a_marked_edge: Coslice::new(Structures::plain(), graph(2, &[[0, 1]])),
    pointed_hypergraphs: Coslice::new(Hypergraphs, support::graph("m(a)")),
    a_coslice_of_presheaves: under_a_pair(directed_graphs()),
    a_coslice_of_simple_graphs: under_a_pair(SimpleGraphs::EdgeReflecting),
    a_coslice_of_partially_labelled_graphs: under_a_pair(Structures::graphs(PartialLabels::default())),
    a_coslice_of_a_slice: under_a_pair(Slice::new(Structures::plain(), graph(2, &[[0, 1], [1, 1]]))),
    a_coslice_of_a_product: under_a_pair(Product(Structures::sets("element"), Structures::plain())),
    a_slice_of_a_coslice: Slice::new(zoo::pointed(), zoo::map(&graph(1, &[]), &graph(2, &[[0, 1], [1, 1]]), &[0])),
    cospans: zoo::circuits(),
    arrows_of_sets: zoo::functions(),
    arrows_of_graphs: Arrows::of(Structures::plain()),
    arrows_of_presheaves: Arrows::of(directed_graphs()),
    undirected_graphs: zoo::with_ends(Ends::unordered(2)),
    hypergraphs_with_lists_of_ends: zoo::with_ends(Ends::ordered(0..=2)),
    graphs_in_rooms: zoo::housed(),
}

#[test]
fn pruning_by_ends_loses_no_morphism() {
    for ends in [Ends::unordered(3), Ends::ordered(0..=2)] {
        let graphs = zoo::with_ends(ends);
        let sets = Structures::sets("element");
        property(60, |choices| {
            let [from, to] = [(); 2].map(|()| graphs.object(choices));
            if graphs.size(&from) > 5 {
                return false;
            }
            let edges = sets.morphisms(&from.left, &to.left, MatchKind::Any);
            let nodes = sets.morphisms(&from.right, &to.right, MatchKind::Any);
            let all = iproduct!(edges, nodes)
                .map(|(edges, nodes)| graphs.morphism(&from, &to, edges, nodes));
            let expected: Vec<_> = all.flatten().collect();
            let found = graphs.morphisms(&from, &to, MatchKind::Any);
            assert!(found.len() == expected.len() && expected.iter().all(|f| found.contains(f)));
            !found.is_empty() && !from.left.labels().is_empty()
        });
    }
}
