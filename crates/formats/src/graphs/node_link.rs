//! The node-link JSON of networkx and d3.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::Draft;
use super::attributed::{Attributed, Attributes, Edge, Node};
use super::json_values::{is_integer, optional_value, parse};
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

type Fields<'a> = BTreeMap<String, &'a RawValue>;

/// Whether `text` has a field that only this format has.
pub(super) fn is_node_link(text: &str) -> bool {
    const OWN: [&str; 3] = ["directed", "multigraph", "links"];
    OWN.iter()
        .any(|field| text.contains(&format!("\"{field}\"")))
        && serde_json::from_str::<BTreeMap<String, IgnoredAny>>(text)
            .is_ok_and(|fields| OWN.iter().any(|&own| fields.contains_key(own)))
}

fn attributes(fields: Fields<'_>, source: &Source, offset: usize) -> Parsed<Attributes> {
    let mut attributes = Attributes::new();
    for (name, raw) in fields {
        match optional_value(source, raw)? {
            Some(value) => _ = attributes.insert(name.into(), value),
            None if raw.get() == "null" => {}
            None => source.warn(offset, format!("the attribute `{name}` is passed over where it is no number, string, truth value or list of those")),
        }
    }
    Ok(attributes)
}

/// What a node is known by, which may be any JSON.
#[derive(PartialEq, Eq, Hash)]
enum Id {
    Text(String),
    /// Anything else, as it is written without blanks.
    Other(String),
}

impl Id {
    fn read(source: &Source, raw: &RawValue) -> Parsed<Self> {
        Ok(match raw.get().bytes().next() {
            Some(b'"') => Self::Text(parse(source, raw.get())?.0),
            Some(b'[') => {
                let (parts, _) = parse::<Vec<&RawValue>>(source, raw.get())?;
                let parts: Vec<String> = parts
                    .into_iter()
                    .map(|part| Self::part(source, part))
                    .collect::<Parsed<_>>()?;
                Self::Other(format!("[{}]", parts.join(",")))
            }
            _ => Self::Other(Self::part(source, raw)?),
        })
    }

    /// A number of any size keeps its value, and anything else is written in one way.
    fn part(source: &Source, raw: &RawValue) -> Parsed<String> {
        if is_integer(raw) {
            return Ok(raw.get().into());
        }
        Ok(match raw.get().parse::<f64>() {
            Ok(real) if real.is_finite() => serde_json::Value::from(real).to_string(),
            _ => parse::<serde_json::Value>(source, raw.get())?.0.to_string(),
        })
    }

    fn name(&self) -> &str {
        let (Self::Text(name) | Self::Other(name)) = self;
        name
    }
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let (file, _) = parse::<File<'_>>(source, source.text())?;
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
        let (mut fields, offset) = parse::<Fields<'_>>(source, raw.get())?;
        let id = match fields.remove("id") {
            Some(raw) => Id::read(source, raw)?,
            None => Id::Other(graph.nodes.len().to_string()),
        };
        let name = id.name().into();
        numbers.insert(id, graph.nodes.len());
        graph.nodes.push(Node {
            name,
            attributes: attributes(fields, source, offset)?,
            offset,
        });
    }
    for raw in file.edges {
        let (mut fields, offset) = parse::<Fields<'_>>(source, raw.get())?;
        let mut end = |field: &str| {
            let id = fields
                .remove(field)
                .ok_or_else(|| source.error(offset, format!("missing field `{field}`")))?;
            numbers
                .get(&Id::read(source, id)?)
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
            attributes: attributes(fields, source, offset)?,
            offset,
        });
    }
    graph.finish(source)
}
