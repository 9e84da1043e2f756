//! Writing graphs and instances in .hgr.

use crate::text::words::{plain, safe, show_value};
use dpo_hypergraph::Hypergraph;
use dpo_presheaf::NamedInstance;
use itertools::Itertools;
use std::fmt::Write;

pub(crate) fn show_ends<T: std::fmt::Display>(text: &mut String, sources: &[T], targets: &[T]) {
    let arrow = [["", ""], [" -> ", "-> "]][usize::from(!targets.is_empty())]
        [usize::from(sources.is_empty())];
    let _ = write!(
        text,
        "({}{arrow}{})",
        sources.iter().format(", "),
        targets.iter().format(", ")
    );
}

pub(crate) fn show_values(text: &mut String, values: impl ExactSizeIterator<Item = String>) {
    if values.len() > 0 {
        let _ = write!(text, "[{}]", values.format(", "));
    }
}

/// A graph declaration. It lists the nodes that have a sort or no edge, then the edges.
pub(crate) fn write_graph(name: &str, graph: &Hypergraph) -> String {
    let mut text = format!("graph {} {{\n", safe(name));
    let mut attached = vec![false; graph.node_count()];
    graph
        .edges()
        .flat_map(|edge| edge.nodes)
        .for_each(|&node| attached[node] = true);
    let names = (0..graph.node_count())
        .map(|node| graph.node_name(node))
        .collect_vec();
    for (node, sort) in graph
        .sorts()
        .iter()
        .enumerate()
        .filter(|&(node, sort)| !attached[node] || !sort.is_empty())
    {
        let _ = if sort.is_empty() {
            writeln!(text, "  {}", plain(&names[node]))
        } else {
            writeln!(text, "  {}: {}", plain(&names[node]), plain(sort))
        };
    }
    let mut ends = Vec::new();
    for edge in graph.edges() {
        text.extend(["  ", &plain(edge.label)]);
        show_values(&mut text, edge.values.iter().map(show_value));
        ends.clear();
        ends.extend(edge.nodes.iter().map(|&node| plain(&names[node])));
        show_ends(
            &mut text,
            &ends[..edge.sources.len()],
            &ends[edge.sources.len()..],
        );
        text.push('\n');
    }
    text + "}\n"
}

/// A graph declaration.
pub(crate) fn write_instance(name: &str, instance: &NamedInstance) -> String {
    let mut text = format!("graph {} {{\n", safe(name));
    for element in instance.elements() {
        text += "  ";
        if let Some(name) = &element.name {
            text.extend([&plain(name), ": "]);
        }
        text += &plain(&element.sort);
        if !element.values.is_empty() {
            let _ = write!(
                text,
                "[{}]",
                element.values.iter().map(show_value).format(", ")
            );
        }
        if !element.images.is_empty() || (element.name.is_none() && element.values.is_empty()) {
            let _ = write!(
                text,
                "({})",
                element.images.iter().map(|image| plain(image)).format(", ")
            );
        }
        text.push('\n');
    }
    text + "}\n"
}
