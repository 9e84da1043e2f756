//! Reading GraphML.

use dpo_hypergraph::{Name, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Draft;
use super::attributed::{Attributed, Attributes, Edge, Node};
use crate::Source;
use crate::text::Parsed;
use crate::text::escape::restore_controls;
use crate::text::xml::{self, Element};

/// What Gephi stores about the looks of an item.
const GEPHI_DRAWING: [&str; 7] = ["r", "g", "b", "x", "y", "z", "size"];

struct Reader<'a> {
    keys: FxHashMap<&'a str, Element<'a>>,
    /// Those with a default.
    defaults: Vec<(Element<'a>, Element<'a>)>,
    is_from_gephi: bool,
    graph: Attributed,
    numbers: FxHashMap<&'a str, usize>,
}

fn name_of<'a>(key: Element<'a>) -> &'a str {
    key.get("attr.name").or(key.get("id")).unwrap_or("")
}

/// The first label that yEd shows in a datum.
fn shown_label(datum: Element<'_>) -> Option<String> {
    let labels = datum
        .descendants()
        .filter(|inner| ["NodeLabel", "EdgeLabel"].contains(&inner.name()));
    labels
        .map(|label| label.text().trim().to_owned())
        .find(|text| !text.is_empty())
}

fn typed(key: Element<'_>, datum: Element<'_>) -> Parsed<Value> {
    let text = datum.text();
    let class = key.get("attr.type").unwrap_or("string");
    let value = match class {
        "int" | "long" => text.trim().parse().ok().map(Value::Int),
        "float" | "double" => text.trim().parse().ok().and_then(Value::real),
        "boolean" => match &*text.trim().to_lowercase() {
            "true" | "1" => Some(true.into()),
            "false" | "0" => Some(false.into()),
            _ => None,
        },
        _ => Some(restore_controls(&text).into()),
    };
    value.ok_or_else(|| {
        datum.error(format!(
            "the datum `{}` has no finite value of the type {class}",
            name_of(key)
        ))
    })
}

impl<'a> Reader<'a> {
    /// The data of `item`, with their defaults.
    fn attributes(&self, item: Element<'a>) -> Parsed<Attributes> {
        let applies = |(key, _): &&(Element<'_>, Element<'_>)| {
            key.get("for")
                .is_none_or(|kind| kind == "all" || kind == item.name())
        };
        let mut data = self.defaults.iter().filter(applies).copied().collect_vec();
        for datum in item.all("data") {
            data.push((
                *self
                    .keys
                    .get(datum.attribute("key")?)
                    .ok_or_else(|| datum.error("this key is not declared"))?,
                datum,
            ));
        }
        let mut attributes = Attributes::new();
        for (key, datum) in data {
            let name = name_of(key);
            let pass_over = |why: &str| {
                datum.warn(format!(
                    "the {} datum `{name}` is passed over{why}",
                    item.name()
                ))
            };
            if key.get("yfiles.type").is_some() {
                if let Some(label) = shown_label(datum) {
                    attributes.entry("label".into()).or_insert(label.into());
                }
                datum.warn("of yEd's graphics only the first label of an item is kept");
            } else if datum.children().next().is_some()
                || name == "Edge Id"
                || (self.is_from_gephi && GEPHI_DRAWING.contains(&name))
            {
                pass_over("");
            } else if !datum.text().trim().is_empty()
                || ["label", "values"].contains(&name)
                || key.get("attr.type") == Some("string")
                    && key.get("attr.name") != Some("description")
            {
                let name = Name::from(if name == "Edge Label" {
                    "label".into()
                } else {
                    restore_controls(name)
                });
                match typed(key, datum) {
                    Ok(value) => _ = attributes.insert(name, value),
                    // This is how igraph writes that an item has no value.
                    Err(_) if datum.text().trim().eq_ignore_ascii_case("nan") => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(attributes)
    }

    fn node(&self, item: Element<'a>, attribute: &str) -> Parsed<usize> {
        let id = item.attribute(attribute)?;
        self.numbers
            .get(id)
            .copied()
            .ok_or_else(|| item.error(format!("there is no node `{id}`")))
    }

    fn edge(&self, item: Element<'a>, graph: Element<'a>) -> Parsed<Edge> {
        let mut ends = [Vec::new(), Vec::new()];
        let mut is_directed = true;
        if item.only(&["data", "desc", "endpoint", "graph"])?.name() == "edge" {
            is_directed = item
                .get("directed")
                .map_or(graph.get("edgedefault") != Some("undirected"), |directed| {
                    !["false", "0"].contains(&directed)
                });
            ends = [
                vec![self.node(item, "source")?],
                vec![self.node(item, "target")?],
            ];
        }
        for endpoint in item.all("endpoint") {
            ends[usize::from(endpoint.get("type") == Some("in"))]
                .push(self.node(endpoint, "node")?);
        }
        Ok(Edge {
            ends,
            is_directed,
            attributes: self.attributes(item)?,
            offset: item.offset(),
        })
    }
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let document = xml::parse(source)?;
    let root = Element::root(source, &document, "graphml")?;
    let mut reader = Reader {
        keys: root
            .all("key")
            .map(|key| Ok((key.attribute("id")?, key)))
            .collect::<Parsed<_>>()?,
        defaults: root
            .all("key")
            .filter_map(|key| Some((key, key.all("default").next()?)))
            .collect(),
        is_from_gephi: ["r", "g", "b"]
            .iter()
            .all(|name| root.all("key").any(|key| name_of(key) == *name)),
        graph: Attributed::default(),
        numbers: FxHashMap::default(),
    };
    let mut graphs = vec![root.child("graph")?];
    let mut edges = Vec::new();
    let mut done = 0;
    while let Some(&graph) = graphs.get(done) {
        done += 1;
        for item in graph
            .only(&["node", "edge", "hyperedge", "data", "desc"])?
            .children()
        {
            if item.name() == "node" {
                let id = item
                    .only(&["data", "desc", "graph", "port"])?
                    .attribute("id")?;
                item.all("port")
                    .for_each(|port| port.warn("ports are passed over"));
                reader.numbers.insert(id, reader.graph.nodes.len());
                reader.graph.nodes.push(Node {
                    name: restore_controls(id),
                    attributes: reader.attributes(item)?,
                    offset: item.offset(),
                });
            } else if item.name().ends_with("edge") {
                edges.push((item, graph));
            } else if item.name() == "data" {
                item.warn("the data of the graph as a whole are passed over");
            }
            graphs.extend(
                item.all("graph")
                    .inspect(|inner| inner.warn("nested graphs are flattened")),
            );
        }
    }
    reader.graph.edges = edges
        .into_iter()
        .map(|(item, graph)| reader.edge(item, graph))
        .try_collect()?;
    reader.graph.finish(source)
}
