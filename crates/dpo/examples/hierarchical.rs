//! Hierarchical graphs: each node lies in a package, and packages nest to any depth.

use dpo::prelude::*;

/// From every item, first links lead to a package that is its own parent: a root.
fn is_nested(graph: &Labelled<()>) -> bool {
    let graph = graph.structure();
    let up = |item: usize| graph.links(item)[0];
    let top = |item: usize| (0..graph.len()).fold(item, |item, _| up(item));
    (0..graph.len()).all(|item| up(top(item)) == top(item))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let package = Sort::new("package").link("parent", "package");
    let node = Sort::new("node").link("in", "package");
    let edge = Sort::new("edge")
        .link("source", "node")
        .link("target", "node");
    let structures = Structures::named([package, node, edge], ())?;
    let graphs = Subcategory::new(structures, "nested", is_nested)
        .closed_under_subobjects()
        .closed_under_pushouts();
    check!(graphs).assert_lawful();

    // An edge leads from a node of the root into a package inside it.
    let items = Structure::of(&[(0, &[0]), (0, &[0]), (1, &[0]), (1, &[1]), (2, &[2, 3])]);
    let graph = graphs.base().unlabelled(items);
    println!("{}", graphs.describe(&graph));
    assert!(graphs.contains(&graph));
    Ok(())
}
