//! The categories that these tests share.

use dpo::category::combinators::Hereditary;
use dpo::category::finite::LabelledMap;
use dpo::prelude::*;
use itertools::Itertools;

pub(crate) type Graphs = Structures<()>;
pub(crate) type Graph = Labelled<()>;
pub(crate) type Map = LabelledMap<()>;

pub(crate) fn graph(nodes: usize, edges: &[[usize; 2]]) -> Graph {
    Structures::plain().unlabelled(Structure::graph(nodes, edges.to_vec()))
}

pub(crate) fn map(from: &Graph, to: &Graph, images: &[usize]) -> Map {
    let graphs = Structures::plain();
    graphs.morphism(from, to, images.to_vec()).unwrap()
}

pub(crate) fn edges(graph: &Graph) -> Vec<[usize; 2]> {
    let graph = graph.structure();
    let links = (0..graph.len()).map(|item| graph.links(item));
    links.filter_map(|ends| ends.try_into().ok()).collect()
}

pub(crate) fn node_count(graph: &Graph) -> usize {
    graph.labels().len() - edges(graph).len()
}

/// Cuts the edges that no edge leads to, until there is none.
pub(crate) fn is_acyclic(graph: &Graph) -> bool {
    let mut edges = edges(graph);
    while let Some(first) = edges
        .iter()
        .position(|edge| edges.iter().all(|other| other[1] != edge[0]))
    {
        edges.remove(first);
    }
    edges.is_empty()
}

pub(crate) fn acyclic() -> Subcategory<Graphs, Hereditary> {
    Subcategory::new(Structures::plain(), "acyclic", is_acyclic).downward_closed()
}

pub(crate) fn acyclic_with_closed_monos() -> WithClasses<Subcategory<Graphs, Hereditary>> {
    WithClasses::new(acyclic()).with_m(|graphs, f| {
        let host = f.codomain.structure();
        let is_hit = |item: &usize| f.map.images().contains(item);
        let enters = |edge: &usize| host.links(*edge).last().is_some_and(is_hit);
        graphs.is_in_m(f) && (0..host.len()).filter(enters).all(|edge| is_hit(&edge))
    })
}

pub(crate) fn at_most(nodes: usize) -> Subcategory<Graphs> {
    Subcategory::new(Structures::plain(), "small", move |graph| {
        node_count(graph) <= nodes
    })
}

/// The morphism that merges parallel edges.
pub(crate) fn simplify(graph: &Graph) -> Map {
    let items = graph.structure();
    let nodes = (0..items.len()).filter(|&item| items.links(item).is_empty());
    let nodes = nodes.collect_vec();
    let rank = |node: usize| nodes.binary_search(&node).unwrap();
    let ends = edges(graph).into_iter().map(|ends| ends.map(rank));
    let ends = ends.sorted().dedup().collect_vec();
    let image = |item: usize| match *items.links(item) {
        [from, to] => nodes.len() + ends.binary_search(&[rank(from), rank(to)]).unwrap(),
        _ => rank(item),
    };
    let images = (0..items.len()).map(image).collect_vec();
    map(graph, &self::graph(nodes.len(), &ends), &images)
}

pub(crate) fn simple() -> Subcategory<Graphs, Hereditary> {
    let is_simple = |graph: &Graph| edges(graph).iter().all_unique();
    Subcategory::new(Structures::plain(), "simple", is_simple).closed_under_subobjects()
}

/// Simple graphs, with the inclusions of induced subgraphs as M.
pub(crate) fn simple_with_induced_monos() -> WithClasses<Subcategory<Graphs, Hereditary>> {
    WithClasses::new(simple().with_reflection(simplify)).with_m(|graphs, f| {
        let is_hit = |item: &usize| f.map.images().contains(item);
        let between = edges(&f.codomain).into_iter();
        let between = between.filter(|ends| ends.iter().all(is_hit));
        graphs.is_in_m(f) && between.count() == edges(&f.domain).len()
    })
}

pub(crate) fn pointed() -> Coslice<Graphs> {
    Coslice::new(Structures::plain(), graph(1, &[]))
}

/// Graphs with one input and one output.
pub(crate) fn circuits() -> Cospans<Graphs> {
    Cospans::between(Structures::plain(), &graph(1, &[]), &graph(1, &[])).unwrap()
}

pub(crate) fn functions() -> Arrows<Graphs> {
    Arrows::of(Structures::sets("element"))
}

pub(crate) fn with_ends<G: Functor<Target = Graphs>>(ends: G) -> Comma<Identity<Graphs>, G> {
    Comma::new(Identity(Structures::sets("edge")), ends)
}

/// Graphs whose nodes each lie in a room, and rooms in buildings.
pub(crate) fn housed() -> Comma<ItemsOf<()>, ItemsOf<()>> {
    let sorts = [
        Sort::new("building"),
        Sort::new("room").link("in", "building"),
    ];
    let rooms = ItemsOf::new(Structures::named(sorts, ()).unwrap(), "room").unwrap();
    Comma::new(ItemsOf::new(Structures::plain(), "node").unwrap(), rooms)
}
