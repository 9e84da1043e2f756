//! Writing GraphML that networkx and igraph read whole.
//!
//! They know no hyperedges. So one value on one node is a datum of that node, and any other edge that
//! is not binary is a node with `hyperedge` set, whose tentacles have their `place`.

use std::collections::BTreeMap;
use std::fmt::Write;

use dpo_hypergraph::{Edge, Hypergraph, Name, Value, ValueType};
use itertools::Itertools;

use super::attributed::WEIGHT;
use super::draft::write_values;
use crate::text::escape::markup;

/// The data of nodes that are dpo's own.
const RESERVED: [&str; 4] = ["sort", "values", "hyperedge", ""];

/// Other tools see a line end only in a character reference.
fn text(text: &str) -> String {
    text.split('\n').map(markup).join("&#10;")
}

fn datum(key: &str, value: &str) -> String {
    format!(r#"<data key="{key}">{}</data>"#, text(value))
}

fn class(value: &Value) -> Option<&'static str> {
    match ValueType::of(value) {
        ValueType::Int => Some("long"),
        ValueType::Real => Some("double"),
        ValueType::Bool => Some("boolean"),
        // An empty datum is taken for a missing one.
        ValueType::Text if value.as_str().is_some_and(|text| !text.trim().is_empty()) => {
            Some("string")
        }
        _ => None,
    }
}

fn is_attribute(edge: &Edge<'_>) -> bool {
    edge.sources.len() == 1 && edge.targets.is_empty() && edge.values.len() == 1
}

/// The labels that can be data of nodes, each with its key and its type: no node has two, and all have one type.
fn node_keys(graph: &Hypergraph) -> BTreeMap<&Name, (String, &'static str)> {
    let by_label = graph
        .edges()
        .filter(is_attribute)
        .into_group_map_by(|edge| edge.label);
    let fitting = by_label.into_iter().filter_map(|(label, edges)| {
        let class = edges
            .iter()
            .map(|edge| class(&edge.values[0]))
            .all_equal_value()
            .ok()??;
        let is_free = !RESERVED.contains(&&**label)
            && (*label != "label" || class == "string")
            && !["r", "Edge Id", "Edge Label"].contains(&&**label);
        (is_free && edges.iter().map(|edge| edge.sources).all_unique()).then_some((label, class))
    });
    let key = |(number, (label, class)): (usize, (&'_ Name, &'static str))| {
        (
            if *label == "label" {
                "node-label".into()
            } else {
                format!("d{number}")
            },
            class,
        )
    };
    fitting
        .sorted()
        .enumerate()
        .map(|entry| (entry.1.0, key(entry)))
        .collect()
}

fn edge_data(edge: Edge<'_>, prefix: &str) -> String {
    let mut data = datum(&format!("{prefix}label"), edge.label);
    if !edge.values.is_empty() {
        data += &datum(&format!("{prefix}values"), &write_values(edge));
    }
    data
}

pub(super) fn write(graph: &Hypergraph) -> String {
    let keys = node_keys(graph);
    let id = |node: usize| text(&graph.node_name(node));
    let mut data = graph
        .sorts()
        .iter()
        .map(|sort| {
            if sort.is_empty() {
                String::new()
            } else {
                datum("sort", sort)
            }
        })
        .collect_vec();
    let prefix = super::dot::box_prefix(graph);
    let mut boxes = String::new();
    let mut edges = String::new();
    let mut add_edge = |from: &str, to: &str, data: String| {
        _ = writeln!(
            edges,
            r#"    <edge source="{from}" target="{to}">{data}</edge>"#
        )
    };
    for (index, edge) in graph.edges().enumerate() {
        if let Some((key, _)) = keys.get(edge.label).filter(|_| is_attribute(&edge)) {
            data[edge.sources[0]] += &datum(
                key,
                &edge.values[0]
                    .as_str()
                    .map_or_else(|| edge.values[0].to_string(), String::from),
            );
        } else if let (&[from], &[to]) = (edge.sources, edge.targets) {
            let weight = edge
                .values
                .first()
                .filter(|value| value.as_number().is_some());
            add_edge(
                &id(from),
                &id(to),
                edge_data(edge, "")
                    + &weight.map_or_else(String::new, |weight| datum(WEIGHT, &weight.to_string())),
            );
        } else {
            let own = format!("{prefix}{index}");
            let _ = writeln!(
                boxes,
                r#"    <node id="{own}">{}{}</node>"#,
                datum("hyperedge", "true"),
                edge_data(edge, "node-")
            );
            for (place, &node) in (1..).zip(edge.sources) {
                add_edge(&id(node), &own, datum("place", &format!("{place}")));
            }
            for (place, &node) in (1..).zip(edge.targets) {
                add_edge(&own, &id(node), datum("place", &format!("{place}")));
            }
        }
    }
    let own = [
        ["sort", "node", "sort", "string"],
        ["node-label", "node", "label", "string"],
        ["node-values", "node", "values", "string"],
        ["hyperedge", "node", "hyperedge", "boolean"],
        ["label", "edge", "label", "string"],
        ["values", "edge", "values", "string"],
        [WEIGHT, "edge", WEIGHT, "double"],
        ["place", "edge", "place", "int"],
    ];
    let nodes = data
        .iter()
        .enumerate()
        .map(|(node, data)| format!("    <node id=\"{}\">{data}</node>\n", id(node)))
        .join("");
    let body = nodes + &boxes + &edges;
    let used = own
        .into_iter()
        .filter(|[key, ..]| body.contains(&format!("<data key=\"{key}\">")));
    let users = keys
        .iter()
        .filter(|(label, _)| ***label != "label")
        .map(|(label, (key, class))| [key, "node", label, class]);
    let declarations = used.chain(users).map(|[key, kind, name, class]| {
        format!(
            "  <key id=\"{key}\" for=\"{kind}\" attr.name=\"{}\" attr.type=\"{class}\"/>\n",
            text(name)
        )
    });
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n{}  <graph edgedefault=\"directed\">\n{body}  </graph>\n</graphml>\n",
        declarations.format("")
    )
}
