//! Acyclic graphs: a subcategory of graphs, with the closed injections as M.

use dpo::category::finite::{LabelledMap, strong_components};
use dpo::prelude::*;

/// No item leads back to itself, where a node leads to the edges that leave it, and an edge to its target.
fn is_acyclic(graph: &Labelled<()>) -> bool {
    let graph = graph.structure();
    let leads =
        |from, to| graph.links(to).starts_with(&[from]) || graph.links(from).ends_with(&[to]);
    let next = |from| (0..graph.len()).filter(move |&to| leads(from, to));
    strong_components(graph.len(), next).len() == graph.len()
}

/// Every edge into the image lies in the image, so gluing along `f` closes no cycle.
fn is_closed(f: &LabelledMap<()>) -> bool {
    let host = f.codomain.structure();
    let is_hit = |item: &usize| f.map.images().contains(item);
    (0..host.len()).all(|edge| is_hit(&edge) || !host.links(edge).last().is_some_and(is_hit))
}

fn main() {
    let graphs = Subcategory::new(Structures::plain(), "acyclic", is_acyclic).downward_closed();

    // Along all injections some pushouts are missing, and the kit shows one.
    let report = check!(graphs);
    println!("{report}");
    assert!(report.failures().count() > 0);

    let closed = WithClasses::new(graphs).with_m(|graphs, f| graphs.is_in_m(f) && is_closed(f));
    check!(closed).assert_lawful();
}
