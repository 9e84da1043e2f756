//! Lists, keys and state spaces against numbers that are known otherwise.

use dpo::category::explore::{Options, RuleSystem, explore};
use dpo::category::theory::{Doubt, conflicts};
use dpo::laws::Enumerate;
use dpo::prelude::*;
use itertools::Itertools;

use super::zoo::{self, graph, map};

/// How many objects there are of each size, up to isomorphism.
fn counts<C: Enumerate + Canonical, const SIZES: usize>(category: &C) -> [usize; SIZES] {
    std::array::from_fn(|size| {
        let objects = category.objects(size);
        let objects = objects.inspect(|object| assert_eq!(category.size(object), size));
        let keys = objects.map(|object| category.canonical_key(&object));
        keys.unique().count()
    })
}

#[test]
fn directed_graphs_as_a_comma_category_are_those_of_structures() {
    let linked = zoo::with_ends(Ends::ordered(2..=2));
    assert_eq!(counts::<_, 7>(&linked), counts(&Structures::plain()));
}

#[test]
fn the_small_objects_are_all_listed() {
    // A function with n items in all is a partition of n: each box, with its things.
    assert_eq!(counts(&zoo::functions()), [1, 1, 2, 3, 5, 7, 11]);
    assert_eq!(counts(&zoo::acyclic()), [1, 1, 1, 2, 3]);
    assert_eq!(counts(&zoo::acyclic_with_closed_monos()), [1, 1, 1, 2, 3]);
    assert_eq!(counts(&zoo::pointed()), [0, 1, 2, 6]);
    assert_eq!(counts(&zoo::circuits()), [0, 1, 3, 11]);
    assert_eq!(counts(&zoo::with_ends(Ends::unordered(2))), [1, 1, 2, 4, 8]);
}

#[test]
fn keys_see_the_roles_of_a_hypergraph() {
    let text = "symmetric bond graph start { bond(a, b), e(c -> d), k[1](f), k[\"1\"](g) }";
    let grammar = crate::support::grammar(text);
    let point = crate::support::graph("x");
    let marks = Hypergraphs.morphisms(&point, grammar.start().unwrap(), MatchKind::Any);
    let pointed = Coslice::new(Hypergraphs, point);
    let keys = marks.iter().map(|mark| pointed.canonical_key(mark));
    // Of the six nodes, only the two ends of the bond are alike.
    assert_eq!((marks.len(), keys.unique().count()), (6, 5));
}

#[test]
fn a_step_that_would_close_a_cycle_is_none() {
    let graphs = zoo::acyclic_with_closed_monos();
    let ends = graph(2, &[]);
    let join = map(&ends, &graph(2, &[[0, 1]]), &[0, 1]);
    let rule = Rule::new(&graphs, graphs.identity(&ends), join.clone()).unwrap();
    let rules = [rule.with_condition(Condition::forbid(join)).unwrap()];

    // The numbers of acyclic simple graphs on so many nodes.
    for (nodes, count) in [(3, 6), (4, 31)] {
        let system = RuleSystem::new(&graphs, &rules, graph(nodes, &[]));
        let space = explore(&system, &Options::default()).unwrap();
        assert_eq!(space.states().len(), count);
    }
    assert!(!conflicts(&graphs, &rules, &Budget::default()).exact);
}

#[test]
fn two_undirected_edges_over_a_loop_are_paired_twice() {
    let graphs = zoo::with_ends(Ends::unordered(2));
    let edge = graphs.right().graph(2, &[&[0, 1]]).unwrap();
    let ring = graphs.right().graph(1, &[&[0]]).unwrap();
    let fold = &graphs.morphisms(&edge, &ring, MatchKind::Any)[0];
    let pairs = graphs.pullback(fold, fold).unwrap();
    let expected = graphs.right().graph(4, &[&[0, 1], &[2, 3]]).unwrap();
    assert!(graphs.isomorphism(pairs.apex(), &expected).is_some());
    assert_eq!(
        graphs.pullback_mediator(&pairs, &pairs),
        Ok(graphs.identity(pairs.apex()))
    );
}

#[test]
fn a_conflict_that_only_a_context_shows_makes_the_list_inexact() {
    // Two loops fit on any two nodes, so the overlaps show nothing. In a host with a third loop they exclude each other.
    let few = Subcategory::new(Structures::plain(), "sparse", |graph| {
        zoo::edges(graph).len() <= 2
    });
    let few = few.closed_under_subobjects();
    let node = graph(1, &[]);
    let add = map(&node, &graph(1, &[[0, 0]]), &[0]);
    let adding = [Rule::new(&few, few.identity(&node), add.clone()).unwrap()];
    let found = conflicts(&few, &adding, &Budget::default());
    assert_eq!(
        (found.pairs.len(), found.doubts),
        (0, vec![Doubt::Pushout(0)])
    );

    let deleting = [Rule::new(&few, add, few.identity(&node)).unwrap()];
    assert!(conflicts(&few, &deleting, &Budget::default()).exact);
}

#[test]
fn conflicts_along_an_m_that_has_its_pushouts_are_exact() {
    let graphs = zoo::acyclic_with_closed_monos();
    let node = graph(1, &[]);
    let sprout = map(&node, &graph(2, &[[0, 1]]), &[0]);
    let rules = [Rule::new(&graphs, graphs.identity(&node), sprout).unwrap()];
    assert!(!conflicts(&graphs, &rules, &Budget::default()).exact);
    assert!(conflicts(&graphs.with_pushouts_along_m(), &rules, &Budget::default()).exact);
}
