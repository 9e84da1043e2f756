//! Steps that spoil a match through a context, which no overlap of their rules shows.

use dpo::category::theory::{Doubt, conflicts, dependencies, parallel_independence, strong_join};
use dpo::prelude::*;
use itertools::Itertools;

use super::zoo::{self, Graph, Graphs, Map, graph, map};

/// One rule merges two nodes, and the other only looks at two.
fn merge_and_look<C: Category<Object = Graph, Morphism = Map>>(graphs: &C) -> [Rule<Map>; 2] {
    let two = graph(2, &[]);
    let rights = [map(&two, &graph(1, &[]), &[0, 0]), graphs.identity(&two)];
    rights.map(|right| {
        let rule = Rule::new(graphs, graphs.identity(&two), right).unwrap();
        rule.with_matching(MatchKind::Injective)
    })
}

/// The steps at these nodes of `host` conflict through its edges, which neither rule has. So the list is in doubt.
fn assert_doubted<C>(graphs: &C, host: &Graph, nodes: [[usize; 2]; 2])
where
    C: Rewriting + Pullbacks + Overlaps + Category<Object = Graph, Morphism = Map> + Sync,
{
    let rules = merge_and_look(graphs);
    let matches = nodes.map(|nodes| map(&graph(2, &[]), host, &nodes));
    let [merge, look] = [0, 1].map(|rule| graphs.apply(&rules[rule], &matches[rule]).ok().unwrap());
    assert!(parallel_independence(graphs, (&rules[0], &merge), (&rules[1], &look)).is_err());

    let found = conflicts(graphs, &rules, &Budget::default());
    assert!(found.doubts.contains(&Doubt::Context(0)));
    assert!(!found.exact);
}

fn with_induced_matches() -> WithClasses<Graphs> {
    WithClasses::new(Structures::plain()).with_n(|graphs, f| {
        let is_hit = |item: &usize| f.map.images().contains(item);
        let between = zoo::edges(&f.codomain).into_iter();
        let between = between.filter(|ends| ends.iter().all(is_hit));
        graphs.is_injective(f) && between.count() == zoo::edges(&f.domain).len()
    })
}

/// Merges edges with one target, and so their sources, until there are none.
fn fold(host: &Graph) -> Map {
    let graphs = Structures::plain();
    let items = host.structure();
    let edges = (0..items.len()).filter(|&item| !items.links(item).is_empty());
    let mut pairs = edges.tuple_combinations();
    let Some((one, other)) =
        pairs.find(|&(one, other)| items.links(one)[1] == items.links(other)[1])
    else {
        return graphs.identity(host);
    };
    let apart = graph(4, &[[0, 1], [2, 3]]);
    let together = map(&apart, &graph(2, &[[0, 1]]), &[0, 1, 0, 1, 2, 2]);
    let images = [items.links(one), items.links(other), &[one, other]].concat();
    let onto = graphs
        .pushout(&together, &map(&apart, host, &images))
        .unwrap()
        .right;
    graphs.compose(&onto, &fold(&onto.codomain)).unwrap()
}

#[test]
fn a_class_of_matches_may_see_the_context() {
    // Once 1 and 2 are one, an edge runs between the nodes of the second match.
    assert_doubted(
        &with_induced_matches(),
        &graph(3, &[[0, 1]]),
        [[1, 2], [0, 2]],
    );
}

#[test]
fn a_reflection_may_merge_in_the_context() {
    let has_single_parents =
        |graph: &Graph| zoo::edges(graph).iter().map(|ends| ends[1]).all_unique();
    let graphs = Subcategory::new(Structures::plain(), "folded", has_single_parents)
        .with_reflection(fold)
        .closed_under_subobjects();
    // To merge two children merges their parents.
    assert_doubted(&graphs, &graph(4, &[[0, 2], [1, 3]]), [[2, 3], [0, 1]]);

    let [_, look] = merge_and_look(&graphs);
    assert!(conflicts(&graphs, &[look], &Budget::default()).exact);
}

#[test]
fn dependencies_and_joins_share_the_doubt() {
    let (graphs, budget) = (with_induced_matches(), Budget::default());
    let ends = graph(2, &[]);
    let left = map(&ends, &graph(2, &[[0, 1]]), &[0, 1]);
    let cut = [Rule::new(&graphs, left, graphs.identity(&ends)).unwrap()];
    assert!(!dependencies(&graphs, &cut, &budget).unwrap().exact);

    // One step deletes a node that the other keeps. A further step joins them, which a context could hinder.
    let (empty, node) = (graph(0, &[]), graph(1, &[]));
    let delete = Rule::new(&graphs, map(&empty, &node, &[]), graphs.identity(&empty)).unwrap();
    let keep = Rule::new(&graphs, graphs.identity(&node), graphs.identity(&node)).unwrap();
    let rules = [delete, keep];
    let pairs = conflicts(&graphs, &rules, &budget).pairs;
    let pair = pairs.iter().find(|pair| pair.rules == [0, 1]).unwrap();
    let join = strong_join(&graphs, &rules, pair, &budget)
        .unwrap()
        .unwrap();
    assert!(!join.holds_in_context);
}

#[test]
fn combinators_pass_the_doubt_on() {
    let (graphs, node) = (with_induced_matches(), graph(1, &[]));
    let identity = graphs.identity(&node);
    let slice = Slice::new(graphs.clone(), node.clone());
    assert!(!slice.is_local(&slice.identity(&identity)));
    let coslice = Coslice::new(graphs.clone(), node.clone());
    assert!(!coslice.is_local(&coslice.identity(&identity)));
    let arrows = Arrows::of(graphs.clone());
    assert!(!arrows.is_local(&arrows.identity(&identity.clone().into())));
    let product = Product(Structures::plain(), graphs.clone());
    assert!(!product.is_local(&product.identity(&(node.clone(), node))));
    assert!(!Subcategory::new(graphs.clone(), "any", |_| true).is_local(&identity));
    assert!(
        !WithClasses::new(graphs)
            .with_pushouts_along_m()
            .is_local(&identity)
    );
}

#[test]
fn under_a_reflection_a_claim_about_m_makes_conflicts_exact() {
    let graphs = zoo::simple_with_induced_monos();
    let node = graph(1, &[]);
    let sprout = map(&node, &graph(2, &[[0, 1]]), &[0]);
    let rules = [Rule::new(&graphs, graphs.identity(&node), sprout).unwrap()];
    assert!(!conflicts(&graphs, &rules, &Budget::default()).exact);
    assert!(conflicts(&graphs.with_pushouts_along_m(), &rules, &Budget::default()).exact);
}
