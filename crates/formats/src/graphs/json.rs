//! Graphs in JSON.

use dpo_hypergraph::{Hypergraph, Value};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::Draft;
use super::draft::Mention;
use super::json_values::{Scalar, lines, parse, value};
use crate::Source;
use crate::text::Parsed;

const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Graph<'a> {
    version: Option<u32>,
    #[serde(borrow)]
    nodes: Vec<&'a RawValue>,
    #[serde(borrow)]
    edges: Vec<&'a RawValue>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Node {
    id: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    sort: String,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Edge<V> {
    label: String,
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    values: Vec<V>,
    #[serde(default)]
    sources: Vec<String>,
    #[serde(default)]
    targets: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    symmetric: bool,
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let own = parse::<Graph<'_>>(source, source.text());
    // No other form has just our fields and a version, so what we wrote needs no second scan.
    let is_ours = own.as_ref().is_ok_and(|(graph, _)| graph.version.is_some());
    if !is_ours && let Some(draft) = super::foreign_json::read(source)? {
        return Ok(draft);
    }
    let (graph, _) = own?;
    let mut draft = Draft::default();
    if let Some(version) = graph.version.filter(|&version| version != VERSION) {
        return Err(source.unsupported(0, format!("version {version} of this format")));
    }
    for raw in graph.nodes {
        let (Node { id, sort }, offset) = parse(source, raw.get())?;
        let node = draft.listed_node(source, &id, Mention::Declaration, offset)?;
        draft.sort(source, node, &sort, offset)?;
    }
    for raw in graph.edges {
        let (
            Edge {
                label,
                values,
                sources,
                targets,
                symmetric,
            },
            offset,
        ) = parse(source, raw.get())?;
        let nodes: Vec<usize> = sources
            .iter()
            .chain(&targets)
            .map(|id| draft.listed_node(source, id, Mention::Use, offset))
            .try_collect()?;
        let values: Vec<Value> = values
            .into_iter()
            .map(|raw| value(source, raw))
            .try_collect()?;
        match nodes[..] {
            _ if !symmetric => draft.edge(&label, values, nodes.split_at(sources.len()), offset),
            [one, other] => draft.undirected_edge(source, &label, values, [one, other], offset),
            _ => return Err(source.error(offset, "a symmetric edge has two nodes")),
        }
    }
    Ok(draft)
}

pub(super) fn write(graph: &Hypergraph) -> String {
    let names = |nodes: &[usize]| {
        nodes
            .iter()
            .map(|&node| graph.node_name(node).into_owned())
            .collect()
    };
    let nodes = graph.sorts().iter().enumerate().map(|(node, sort)| Node {
        id: graph.node_name(node).into(),
        sort: sort.to_string(),
    });
    let edges = graph.edges().map(|edge| Edge {
        label: edge.label.to_string(),
        values: edge.values.iter().map(Scalar::from).collect(),
        sources: names(edge.sources),
        targets: names(edge.targets),
        symmetric: edge.is_symmetric,
    });
    format!(
        "{{\n  \"version\": {VERSION},\n  \"nodes\": {},\n  \"edges\": {}\n}}\n",
        lines(nodes),
        lines(edges)
    )
}
