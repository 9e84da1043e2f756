//! The node-link JSON of networkx and d3.

use std::collections::BTreeMap;

use dpo_hypergraph::Value;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::Draft;
use super::attributed::{Attributed, Attributes, Edge, Node};
use super::json_values::{Scalar, parse};
use crate::Source;
use crate::text::Parsed;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    directed: Option<bool>,
    #[serde(default)]
    multigraph: bool,
    #[serde(default)]
    graph: serde_json::Value,
    #[serde(borrow)]
    nodes: Vec<&'a RawValue>,
    #[serde(borrow, alias = "links")]
    edges: Vec<&'a RawValue>,
}

type Fields = BTreeMap<String, serde_json::Value>;

/// Whether `text` has a field that only this format has.
pub(super) fn is_node_link(text: &str) -> bool {
    const OWN: [&str; 3] = ["directed", "multigraph", "links"];
    OWN.iter()
        .any(|field| text.contains(&format!("\"{field}\"")))
        && serde_json::from_str::<BTreeMap<String, IgnoredAny>>(text)
            .is_ok_and(|fields| OWN.iter().any(|&own| fields.contains_key(own)))
}

fn attributes(fields: Fields, source: &Source, offset: usize) -> Attributes {
    let value = |(name, value): (String, serde_json::Value)| {
        let found = Scalar::deserialize(&value).ok().map(Value::from);
        if found.is_none() && !value.is_null() {
            source.warn(offset, format!("the attribute `{name}` is passed over where it is no number, string, truth value or list of those"));
        }
        Some((name.into(), found?))
    };
    fields.into_iter().filter_map(value).collect()
}

pub(super) fn read(source: &Source, text: &str) -> Parsed<Draft> {
    let (file, _) = parse::<File<'_>>(source, text, text)?;
    if file
        .graph
        .as_object()
        .is_some_and(|fields| !fields.is_empty())
    {
        source.warn(0, "the attributes of the graph as a whole are passed over");
    }
    let mut graph = Attributed::default();
    let mut numbers = FxHashMap::default();
    for raw in file.nodes {
        let (mut fields, offset) = parse::<Fields>(source, text, raw.get())?;
        let id = fields
            .remove("id")
            .unwrap_or_else(|| graph.nodes.len().into());
        let name = id.as_str().map_or_else(|| id.to_string(), String::from);
        numbers.insert(id.to_string(), graph.nodes.len());
        graph.nodes.push(Node {
            name,
            attributes: attributes(fields, source, offset),
            offset,
        });
    }
    for raw in file.edges {
        let (mut fields, offset) = parse::<Fields>(source, text, raw.get())?;
        let mut end = |field: &str| {
            let id = fields
                .remove(field)
                .ok_or_else(|| source.error(offset, format!("missing field `{field}`")))?;
            numbers
                .get(&id.to_string())
                .map(|&node| vec![node])
                .ok_or_else(|| source.error(offset, format!("there is no node {id}")))
        };
        let ends = [end("source")?, end("target")?];
        if file.multigraph {
            fields.remove("key");
        }
        graph.edges.push(Edge {
            ends,
            is_directed: file.directed == Some(true),
            attributes: attributes(fields, source, offset),
            offset,
        });
    }
    graph.finish(source)
}
