//! Graphs in JSON.

use dpo_hypergraph::{Hypergraph, Value};
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::Draft;
use super::draft::Mention;
use crate::Source;
use crate::text::Parsed;
use crate::text::escape::{Quoting, odd_blanks};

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
struct Edge {
    label: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    values: Vec<Scalar>,
    #[serde(default)]
    sources: Vec<String>,
    #[serde(default)]
    targets: Vec<String>,
}

#[derive(Deserialize, Serialize)]
#[serde(
    untagged,
    expecting = "a value must be a 64-bit integer or a string, a real, a truth value, or a list of those"
)]
pub(super) enum Scalar {
    Single(Single),
    List(Vec<Single>),
}

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
pub(super) enum Single {
    Int(i64),
    #[serde(deserialize_with = "fraction")]
    Real(f64),
    Bool(bool),
    Text(String),
}

/// An integer that is too large is not rounded to a real.
fn fraction<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    let number = serde_json::Number::deserialize(deserializer)?;
    number
        .as_f64()
        .filter(|_| number.is_f64())
        .ok_or_else(|| serde::de::Error::custom("too large"))
}

impl From<Single> for Value {
    fn from(single: Single) -> Self {
        match single {
            Single::Int(number) => Self::Int(number),
            Single::Real(number) => Self::real(number).expect("the numbers of JSON are finite"),
            Single::Bool(truth) => Self::Bool(truth),
            Single::Text(text) => Self::Text(text.into()),
        }
    }
}

impl From<Scalar> for Value {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Single(single) => single.into(),
            Scalar::List(items) => Self::list(items.into_iter().map(Self::from)),
        }
    }
}

impl From<&Value> for Scalar {
    fn from(value: &Value) -> Self {
        let single = |item: &Value| match item {
            Value::Int(number) => Single::Int(*number),
            Value::Real(number) => Single::Real((*number).into()),
            Value::Bool(truth) => Single::Bool(*truth),
            other => Single::Text(other.as_str().unwrap_or_default().into()),
        };
        match value.items() {
            [only] => Self::Single(single(only)),
            items => Self::List(items.iter().map(single).collect()),
        }
    }
}

/// Parses `part`, which lies within `whole`, and gives its offset too.
pub(super) fn parse<'a, T: Deserialize<'a>>(
    source: &Source,
    whole: &str,
    part: &'a str,
) -> Parsed<(T, usize)> {
    let offset = part.as_ptr().addr() - whole.as_ptr().addr();
    serde_json::from_str(part)
        .map(|parsed| (parsed, offset))
        .map_err(|error| {
            let line: usize = part
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1))
                .map(str::len)
                .sum();
            let cause = error.to_string();
            source.error(
                offset + line + error.column().saturating_sub(1),
                cause
                    .rsplit_once(" at line ")
                    .map_or(&*cause, |(cause, _)| cause),
            )
        })
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let text = source.with_spaces_at(odd_blanks(source.text(), Quoting::Json));
    if super::node_link::is_node_link(text) {
        return super::node_link::read(source, text);
    }
    let (graph, _) = parse::<Graph<'_>>(source, text, text)?;
    let mut draft = Draft::default();
    if let Some(version) = graph.version.filter(|&version| version != VERSION) {
        return Err(source.unsupported(0, format!("version {version} of this format")));
    }
    for raw in graph.nodes {
        let (Node { id, sort }, offset) = parse(source, text, raw.get())?;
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
            },
            offset,
        ) = parse(source, text, raw.get())?;
        let nodes: Vec<usize> = sources
            .iter()
            .chain(&targets)
            .map(|id| draft.listed_node(source, id, Mention::Use, offset))
            .try_collect()?;
        let values = values.into_iter().map(Value::from);
        draft.edge(&label, values, nodes.split_at(sources.len()), offset);
    }
    Ok(draft)
}

/// An array with an entry a line.
pub(super) fn lines(entries: impl Iterator<Item = impl Serialize>) -> String {
    let entries = entries
        .map(|entry| {
            format!(
                "\n    {}",
                serde_json::to_string(&entry).unwrap_or_default()
            )
        })
        .join(",");
    if entries.is_empty() {
        "[]".into()
    } else {
        format!("[{entries}\n  ]")
    }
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
    });
    format!(
        "{{\n  \"version\": {VERSION},\n  \"nodes\": {},\n  \"edges\": {}\n}}\n",
        lines(nodes),
        lines(edges)
    )
}
