//! Writing graphs in DOT. A node has the attribute `sort`; an edge has `label` and `values`. Any other hyperedge is a node
//! with `hyperedge=true`, and its tentacles are edges to and from that node, in order. Among directed edges, a
//! symmetric one has `dir=none`.

use std::fmt::Write;

use dpo_hypergraph::Hypergraph;

use super::draft::write_values;
use super::undirected::is_undirected;
use crate::text::escape::dot;

pub(super) fn write(graph: &Hypergraph) -> String {
    let (keyword, sign, no_arrow) = if is_undirected(graph) {
        ("graph", "--", "")
    } else {
        ("digraph", "->", ", dir=none")
    };
    let mut text = format!("{keyword} {{\n");
    let id = |node: usize| dot(&graph.node_name(node));
    for (node, sort) in graph.sorts().iter().enumerate() {
        let _ = writeln!(
            text,
            "  {}{};",
            id(node),
            if sort.is_empty() {
                String::new()
            } else {
                format!(" [sort={}]", dot(sort))
            }
        );
    }
    let prefix = box_prefix(graph);
    for (index, edge) in graph.edges().enumerate() {
        let values = if edge.values.is_empty() {
            String::new()
        } else {
            format!(", values={}", dot(&write_values(edge)))
        };
        if let Some((from, to)) = edge.passages().next() {
            let direction = if edge.is_symmetric { no_arrow } else { "" };
            let _ = writeln!(
                text,
                "  {} {sign} {} [label={}{values}{direction}];",
                id(from),
                id(to),
                dot(edge.label)
            );
            continue;
        }
        let _ = writeln!(
            text,
            "  \"{prefix}{index}\" [hyperedge=true, shape=box, label={}{values}];",
            dot(edge.label)
        );
        for (place, &node) in (1..).zip(edge.sources) {
            let _ = writeln!(
                text,
                "  {} {sign} \"{prefix}{index}\" [label={place}, arrowhead=none];",
                id(node)
            );
        }
        for (place, &node) in (1..).zip(edge.targets) {
            let _ = writeln!(
                text,
                "  \"{prefix}{index}\" -> {} [label={place}];",
                id(node)
            );
        }
    }
    text + "}\n"
}

/// The start of the names of the nodes that stand for hyperedges: more `#` than any node starts with.
pub(super) fn box_prefix(graph: &Hypergraph) -> String {
    let marks = (0..graph.node_count()).map(|node| {
        graph
            .node_name(node)
            .bytes()
            .take_while(|&byte| byte == b'#')
            .count()
    });
    "#".repeat(marks.max().unwrap_or(0) + 1)
}
