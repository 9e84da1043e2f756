//! The node-link, adjacency and tree forms of networkx. d3 has the first and the last too.

use super::collector::{Collector, Id, SameEdge, pass_over_graph};
use super::part::{Fields, Part};
use crate::text::Parsed;

fn add_node(collector: &mut Collector<'_>, mut node: Fields<'_>) -> Parsed<usize> {
    let id = node.take("id").map(Id::read).transpose()?;
    collector.add_node(id, node)
}

fn end(collector: &Collector<'_>, edge: &mut Fields<'_>, field: &str) -> Parsed<usize> {
    let mention = edge.require(field)?;
    collector.node(Id::read(mention)?, mention)
}

/// Reads what the first two forms share, with the defaults of networkx. Gives the number of nodes too.
fn nodes<'a>(file: &mut Fields<'a>) -> Parsed<(Collector<'a>, usize)> {
    let same_edge = SameEdge::of(file.flag("multigraph")?.unwrap_or(true));
    let mut collector = Collector::new(file.object.source, same_edge);
    collector.is_directed = file.flag("directed")?.unwrap_or(false);
    pass_over_graph(file, "graph");
    let nodes = file.require("nodes")?.items()?;
    for node in &nodes {
        add_node(&mut collector, node.fields()?)?;
    }
    Ok((collector, nodes.len()))
}

pub(super) fn node_link(mut file: Fields<'_>) -> Parsed<Collector<'_>> {
    let (mut collector, _) = nodes(&mut file)?;
    let edges = match (file.take("links"), file.peek("edges")) {
        (Some(_), Some(edges)) => return Err(edges.error("the file has both `links` and `edges`")),
        (Some(links), None) => links,
        (None, _) => file.require("edges")?,
    };
    file.refuse_unused(&[])?;
    for edge in edges.items()? {
        let mut edge = edge.fields()?;
        let source = end(&collector, &mut edge, "source")?;
        let target = end(&collector, &mut edge, "target")?;
        collector.add_edge([source, target], edge)?;
    }
    Ok(collector)
}

/// An undirected edge stands in the lists of both its nodes, and the collector makes it one.
pub(super) fn adjacency(mut file: Fields<'_>) -> Parsed<Collector<'_>> {
    let (mut collector, count) = nodes(&mut file)?;
    let adjacency = file.require("adjacency")?;
    file.refuse_unused(&[])?;
    let lists = adjacency.items()?;
    if lists.len() != count {
        return Err(adjacency.error("`adjacency` needs one list for each node"));
    }
    for (source, list) in lists.into_iter().enumerate() {
        for edge in list.items()? {
            let mut edge = edge.fields()?;
            let target = end(&collector, &mut edge, "id")?;
            collector.add_edge([source, target], edge)?;
        }
    }
    Ok(collector)
}

/// Each node has an edge to each of its children.
pub(super) fn tree(root: Part<'_>) -> Parsed<Collector<'_>> {
    let mut collector = Collector::new(root.source, SameEdge::Never);
    let mut pending = vec![(None, root)];
    while let Some((parent, object)) = pending.pop() {
        let mut fields = object.fields()?;
        let children = fields.take("children").filter(|list| list.text != "null");
        let node = add_node(&mut collector, fields)?;
        if let Some(parent) = parent {
            collector.add_edge([parent, node], Fields::none(object))?;
        }
        let children = children.map(Part::items).transpose()?.unwrap_or_default();
        pending.extend(children.into_iter().rev().map(|child| (Some(node), child)));
    }
    Ok(collector)
}
