//! Writing graphs and instances in .hgr.

use super::numbering::{Layout, Listing, listed_ahead};
use crate::text::is_word_byte;
use crate::text::words::{plain, safe, show_value};
use dpo_hypergraph::{Hypergraph, Name, Value};
use dpo_presheaf::NamedInstance;
use itertools::Itertools;
use std::collections::BTreeSet;
use std::fmt::Write;

/// About so many bytes.
const USUAL_LINE: usize = 32;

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

/// The nodes that stand by themselves, ahead of the edges.
fn listed_nodes(graph: &Hypergraph, layout: Layout) -> Vec<usize> {
    let mentions = graph.edges().flat_map(|edge| edge.nodes).copied();
    let mut attached = vec![false; graph.node_count()];
    mentions.clone().for_each(|node| attached[node] = true);
    let needed =
        (0..graph.node_count()).filter(|&node| !attached[node] || !graph.sorts()[node].is_empty());
    match layout {
        Layout::Compact => needed.collect(),
        Layout::Numbered => {
            let up_to_needed = needed.max().map_or(0, |node| node + 1);
            (0..up_to_needed.max(listed_ahead(graph.node_count(), mentions))).collect()
        }
    }
}

/// The labels that are on both symmetric edges and others. No declaration is true of them.
fn mixed_labels(graph: &Hypergraph) -> BTreeSet<&Name> {
    let symmetric: BTreeSet<&Name> = graph.symmetric_labels().collect();
    let others = graph.edges().filter(|edge| !edge.is_symmetric);
    others
        .map(|edge| edge.label)
        .filter(|label| symmetric.contains(label))
        .collect()
}

/// A file with just `graph`: its symmetric labels, and below a blank line the start graph.
pub(crate) fn write_alone(graph: &Hypergraph, layout: Layout) -> String {
    let declaration = write_graph("start", graph, layout);
    let labels = graph.symmetric_labels().collect_vec();
    if labels.is_empty() {
        return declaration;
    }
    let mut text = String::new();
    // The reader stops at such a line. It would else take the direction from all these edges.
    for label in mixed_labels(graph) {
        let _ = writeln!(text, "only some edges {} are symmetric", safe(label));
    }
    for label in labels {
        let _ = writeln!(text, "symmetric {}", safe(label));
    }
    format!("{text}\n{declaration}")
}

#[inline]
fn write_node(text: &mut String, graph: &Hypergraph, node: usize) {
    let start = text.len();
    graph.write_node_name(node, text);
    if !text.as_bytes()[start..]
        .iter()
        .all(|&byte| is_word_byte(byte))
    {
        let name = text.split_off(start);
        text.push_str(&plain(&name));
    }
}

#[inline]
fn write_nodes(text: &mut String, graph: &Hypergraph, nodes: &[usize]) {
    for (place, &node) in nodes.iter().enumerate() {
        if place > 0 {
            text.push_str(", ");
        }
        write_node(text, graph, node);
    }
}

#[inline]
fn write_values(text: &mut String, values: &[Value]) {
    match values {
        [] => {}
        [Value::Int(number)] => text.extend(["[", itoa::Buffer::new().format(*number), "]"]),
        _ => show_values(text, values.iter().map(show_value)),
    }
}

/// A graph declaration.
pub(crate) fn write_graph(name: &str, graph: &Hypergraph, layout: Layout) -> String {
    let mut text = format!("graph {} {{\n", safe(name));
    text.reserve(graph.edge_count() * USUAL_LINE);
    for node in listed_nodes(graph, layout) {
        text.push_str("  ");
        write_node(&mut text, graph, node);
        let sort = &graph.sorts()[node];
        if !sort.is_empty() {
            text.extend([": ", &plain(sort)]);
        }
        text.push('\n');
    }
    for edge in graph.edges() {
        text.push_str("  ");
        text.push_str(&plain(edge.label));
        write_values(&mut text, edge.values);
        text.push('(');
        write_nodes(&mut text, graph, edge.sources);
        if !edge.targets.is_empty() {
            text.push_str(if edge.sources.is_empty() {
                "-> "
            } else {
                " -> "
            });
            write_nodes(&mut text, graph, edge.targets);
        }
        text.push_str(")\n");
    }
    text + "}\n"
}

/// A graph declaration.
pub(crate) fn write_instance(name: &str, instance: &NamedInstance, layout: Layout) -> String {
    let mut text = format!("graph {} {{\n", safe(name));
    let Listing { ahead, elements } = Listing::of(instance, layout);
    for name in ahead {
        let _ = writeln!(text, "  {}", plain(&name));
    }
    for element in elements {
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

/// The schema of `instance`, and below a blank line the instance as the start graph.
pub(crate) fn write_with_schema(instance: &NamedInstance, layout: Layout) -> String {
    let schema = crate::schema::write(instance.schema());
    format!("{schema}\n{}", write_instance("start", instance, layout))
}
