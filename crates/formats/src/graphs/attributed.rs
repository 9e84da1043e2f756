//! Graphs of other tools, whose nodes and edges have named attributes.
//!
//! `sort`, `label`, `values`, `hyperedge` and `place` are dpo's own. Any other attribute of a node is an
//! edge on it. Those of an edge are its values: `weight` first, and then by name.

use std::collections::BTreeMap;

use dpo_hypergraph::{Name, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Draft;
use super::draft::{Mention, PLAIN, read_values};
use crate::Source;
use crate::text::Parsed;

pub(super) const WEIGHT: &str = "weight";
/// The most attributes that the edges of one label may have.
const MOST_COLUMNS: usize = 100;
/// The most attributes that a file may give every item by default.
pub(super) const MOST_DEFAULTS: usize = 1000;

pub(super) type Attributes = BTreeMap<Name, Value>;

pub(super) struct Node {
    pub(super) name: String,
    pub(super) attributes: Attributes,
    pub(super) offset: usize,
}

#[derive(Clone)]
pub(super) struct Edge {
    /// The sources and the targets, by their indices.
    pub(super) ends: [Vec<usize>; 2],
    pub(super) is_directed: bool,
    pub(super) attributes: Attributes,
    pub(super) offset: usize,
}

#[derive(Default)]
pub(super) struct Attributed {
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
}

/// A number or a truth value if `text` is how one is written, and else a string.
pub(super) fn guess(text: &str) -> Value {
    let is_padded = text
        .trim_start_matches('-')
        .strip_prefix('0')
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let number = if text.contains(['.', 'e', 'E']) {
        text.parse().ok().and_then(Value::real)
    } else {
        text.parse().ok().map(Value::Int)
    };
    let truth = ["true", "True", "false", "False"]
        .iter()
        .position(|&own| own == text)
        .map(|place| Value::Bool(place < 2));
    number
        .filter(|_| !is_padded && !text.starts_with('+'))
        .or(truth)
        .unwrap_or_else(|| text.into())
}

fn take_text(attributes: &mut Attributes, name: &str) -> Option<Name> {
    attributes.remove(name).map(|value| {
        value
            .as_str()
            .map_or_else(|| value.to_string().into(), Name::from)
    })
}

/// Whether `node` stands for a hyperedge. A `hyperedge` that is no truth value stays as an attribute.
fn take_hyperedge(node: &mut Node) -> bool {
    let value = node.attributes.get("hyperedge");
    let Some(Value::Bool(flag)) =
        value.map(|value| value.as_str().map_or_else(|| value.clone(), guess))
    else {
        return false;
    };
    node.attributes.remove("hyperedge");
    flag
}

/// Where a tentacle stands among those of its hyperedge, since other tools reorder edges. In DOT its label says that.
fn place(tentacle: &Edge) -> Option<i64> {
    let stated = |name: &str| tentacle.attributes.get(name);
    stated("place").map_or_else(|| stated("label")?.as_str()?.parse().ok(), Value::as_int)
}

impl Attributed {
    /// Turns each node with `hyperedge=true`, and the edges at it, into one edge.
    fn gather_hyperedges(&mut self, source: &Source) -> Parsed<Vec<bool>> {
        let is_box = self.nodes.iter_mut().map(take_hyperedge).collect_vec();
        let (mut tentacles, edges): (Vec<Edge>, Vec<Edge>) = self
            .edges
            .drain(..)
            .partition(|edge| edge.ends.iter().flatten().any(|&end| is_box[end]));
        self.edges = edges;
        tentacles.sort_by_cached_key(place);
        let mut ends: FxHashMap<usize, [Vec<usize>; 2]> = FxHashMap::default();
        for tentacle in tentacles {
            let is_foreign = |name: &&Name| !["place", "label"].contains(&&***name);
            for name in tentacle.attributes.keys().filter(is_foreign) {
                let cause =
                    format!("the attribute `{name}` is passed over on the tentacles of hyperedges");
                source.warn(tentacle.offset, cause);
            }
            match tentacle.ends.each_ref().map(Vec::as_slice) {
                [&[from], &[to]] if !is_box[from] => ends.entry(to).or_default()[0].push(from),
                // Only an arrow makes a target, since a tool may turn an undirected edge round.
                [&[from], &[to]] if !is_box[to] => {
                    ends.entry(from).or_default()[usize::from(tentacle.is_directed)].push(to)
                }
                _ => return Err(source.error(tentacle.offset, "this edge joins two hyperedges")),
            }
        }
        for (index, node) in self
            .nodes
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| is_box[*index])
        {
            node.attributes.remove("sort");
            self.edges.push(Edge {
                ends: ends.remove(&index).unwrap_or_default(),
                is_directed: true,
                attributes: std::mem::take(&mut node.attributes),
                offset: node.offset,
            });
        }
        Ok(is_box)
    }

    pub(super) fn finish(mut self, source: &Source) -> Parsed<Draft> {
        let is_box = self.gather_hyperedges(source)?;
        let mut draft = Draft::default();
        let mut numbers = vec![0; self.nodes.len()];
        for (index, node) in self
            .nodes
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| !is_box[*index])
        {
            numbers[index] =
                draft.listed_node(source, &node.name, Mention::Declaration, node.offset)?;
            draft.sort(
                source,
                numbers[index],
                &take_text(&mut node.attributes, "sort").unwrap_or_default(),
                node.offset,
            )?;
        }
        let labels = self
            .edges
            .iter_mut()
            .map(|edge| take_text(&mut edge.attributes, "label").unwrap_or_else(|| PLAIN.into()))
            .collect_vec();
        let columns = columns(&self.edges, &labels, source)?;
        for (mut edge, label) in self.edges.into_iter().zip(labels) {
            let values = match take_text(&mut edge.attributes, "values") {
                Some(text) => stated_values(&text, &edge, source)?,
                None => columns
                    .get(&label)
                    .into_iter()
                    .flatten()
                    .map(|name| {
                        edge.attributes
                            .remove(name)
                            .unwrap_or_else(|| Value::list([]))
                    })
                    .collect(),
            };
            let [sources, targets] = edge
                .ends
                .map(|ends| ends.into_iter().map(|end| numbers[end]).collect_vec());
            match (&sources[..], &targets[..]) {
                (&[one], &[other]) if !edge.is_directed => {
                    draft.undirected_edge(source, &label, values, [one, other], edge.offset)
                }
                ends => draft.edge(&label, values, ends, edge.offset),
            }
        }
        for (node, number) in self.nodes.into_iter().zip(numbers) {
            for (name, value) in node.attributes {
                draft.edge(&name, [value], (&[number], &[]), node.offset);
            }
        }
        Ok(draft)
    }
}

/// The values of an edge that dpo wrote. Its `weight` only repeats the first.
fn stated_values(text: &str, edge: &Edge, source: &Source) -> Parsed<Vec<Value>> {
    let values = read_values(source, text, edge.offset)?;
    let first = values.first().and_then(Value::as_number);
    for (name, value) in &edge.attributes {
        if *name == WEIGHT && first.is_some() {
            if value.as_number() == first {
                continue;
            }
            return Err(source.error(
                edge.offset,
                "this edge's `weight` differs from the first of its `values`; change both, or drop one",
            ));
        }
        source.warn(
            edge.offset,
            format!("the attribute `{name}` is passed over on edges that have `values`"),
        );
    }
    Ok(values)
}

/// For each label, the attributes that become the values of its edges.
fn columns(edges: &[Edge], labels: &[Name], source: &Source) -> Parsed<FxHashMap<Name, Vec<Name>>> {
    let mut columns: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
    let plain = edges
        .iter()
        .zip(labels)
        .filter(|(edge, _)| !edge.attributes.contains_key("values"));
    for (edge, label) in plain
        .clone()
        .filter(|(edge, _)| !edge.attributes.is_empty())
    {
        let own = columns.entry(label.clone()).or_default();
        own.extend(
            edge.attributes
                .keys()
                .filter(|name| !own.contains(name))
                .cloned()
                .collect_vec(),
        );
        if own.len() > MOST_COLUMNS {
            return Err(source.error(
                edge.offset,
                format!("the edges of one label may have at most {MOST_COLUMNS} attributes"),
            ));
        }
    }
    columns
        .values_mut()
        .for_each(|names| names.sort_by_key(|name| (*name != WEIGHT, name.clone())));
    for (edge, label) in plain.unique_by(|(edge, label)| (*label, edge.attributes.len())) {
        match columns.get(label) {
            Some(names) if edge.attributes.len() < names.len() => source.warn(
                edge.offset,
                format!(
                    "an edge `{label}` lacks one of the attributes {}, so that value is `[]`",
                    names.iter().format(", ")
                ),
            ),
            Some(names) if names.len() > 1 => source.warn(
                edge.offset,
                format!(
                    "the values of the edges `{label}` are, in order: {}",
                    names.iter().format(", ")
                ),
            ),
            _ => {}
        }
    }
    Ok(columns)
}
