//! Writing GraphML that networkx and igraph read whole.
//!
//! They know no hyperedges. So one value on one node is a datum of that node, and any other edge that
//! is not binary is a node with `hyperedge` set, whose tentacles have their `place`. They also know no graph with both
//! directed and undirected edges, but GraphML has only one way to say that.

use std::collections::BTreeMap;

use dpo_hypergraph::{Edge, Hypergraph, Name, Value, ValueType};
use itertools::Itertools;

use super::attributed::WEIGHT;
use super::draft::write_values;
use super::undirected::is_undirected;
use crate::text::XmlWriter;

/// The data of nodes that are dpo's own.
const RESERVED: [&str; 4] = ["sort", "values", "hyperedge", ""];

/// The keys that are dpo's own: the id, what it is for, the name and the type.
const OWN_KEYS: [[&str; 4]; 8] = [
    ["sort", "node", "sort", "string"],
    ["node-label", "node", "label", "string"],
    ["node-values", "node", "values", "string"],
    ["hyperedge", "node", "hyperedge", "boolean"],
    ["label", "edge", "label", "string"],
    ["values", "edge", "values", "string"],
    [WEIGHT, "edge", WEIGHT, "double"],
    ["place", "edge", "place", "int"],
];

/// The key of the data that stand for the edges of one label.
struct Key {
    id: String,
    class: &'static str,
}

struct Datum<'a> {
    key: &'a str,
    text: String,
}

struct Node<'a> {
    id: String,
    data: Vec<Datum<'a>>,
}

struct Link<'a> {
    /// By their places among the nodes.
    ends: [usize; 2],
    is_symmetric: bool,
    data: Vec<Datum<'a>>,
}

/// A graph as GraphML has it: with binary edges only.
struct Plain<'a> {
    nodes: Vec<Node<'a>>,
    links: Vec<Link<'a>>,
}

fn datum(key: &str, text: impl ToString) -> Datum<'_> {
    let text = text.to_string();
    Datum { key, text }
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

/// The labels that can be data of nodes, each with its key: no node has two, and all have one type.
fn node_keys(graph: &Hypergraph) -> BTreeMap<&Name, Key> {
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
    let mut keys = BTreeMap::new();
    for (number, (label, class)) in fitting.sorted().enumerate() {
        let id = match &**label {
            "label" => "node-label".into(),
            _ => format!("d{number}"),
        };
        keys.insert(label, Key { id, class });
    }
    keys
}

/// The label and the values of `edge`, under these keys.
fn edge_data<'a>(edge: Edge<'_>, [label, values]: [&'a str; 2]) -> Vec<Datum<'a>> {
    let mut data = vec![datum(label, &**edge.label)];
    if !edge.values.is_empty() {
        data.push(datum(values, write_values(edge)));
    }
    data
}

impl<'a> Plain<'a> {
    fn of(graph: &Hypergraph, keys: &'a BTreeMap<&Name, Key>) -> Self {
        let nodes = graph.sorts().iter().enumerate().map(|(node, sort)| Node {
            id: graph.node_name(node).into(),
            data: Vec::from_iter((!sort.is_empty()).then(|| datum("sort", &**sort))),
        });
        let mut plain = Self {
            nodes: nodes.collect(),
            links: Vec::new(),
        };
        let prefix = super::dot::box_prefix(graph);
        for (index, edge) in graph.edges().enumerate() {
            if let Some(key) = keys.get(edge.label).filter(|_| is_attribute(&edge)) {
                let value = &edge.values[0];
                let text = value
                    .as_str()
                    .map_or_else(|| value.to_string(), String::from);
                plain.nodes[edge.sources[0]].data.push(datum(&key.id, text));
            } else if let Some((from, to)) = edge.passages().next() {
                plain.add_link(edge, [from, to]);
            } else {
                plain.add_box(edge, format!("{prefix}{index}"));
            }
        }
        plain
    }

    fn add_link(&mut self, edge: Edge<'_>, ends: [usize; 2]) {
        let mut data = edge_data(edge, ["label", "values"]);
        let weight = edge
            .values
            .first()
            .filter(|value| value.as_number().is_some());
        data.extend(weight.map(|weight| datum(WEIGHT, weight)));
        self.links.push(Link {
            ends,
            is_symmetric: edge.is_symmetric,
            data,
        });
    }

    fn add_box(&mut self, edge: Edge<'_>, id: String) {
        let own = self.nodes.len();
        let mut data = vec![datum("hyperedge", true)];
        data.extend(edge_data(edge, ["node-label", "node-values"]));
        self.nodes.push(Node { id, data });
        let inwards = edge.sources.iter().map(|&node| [node, own]).zip(1..);
        let outwards = edge.targets.iter().map(|&node| [own, node]).zip(1..);
        for (ends, place) in inwards.chain(outwards) {
            let data = vec![datum("place", place)];
            self.links.push(Link {
                ends,
                is_symmetric: false,
                data,
            });
        }
    }

    fn uses(&self, key: &str) -> bool {
        let of_nodes = self.nodes.iter().flat_map(|node| &node.data);
        let of_links = self.links.iter().flat_map(|link| &link.data);
        of_nodes.chain(of_links).any(|datum| datum.key == key)
    }
}

fn write_item(xml: &mut XmlWriter, name: &str, attributes: &[(&str, &str)], data: &[Datum<'_>]) {
    xml.line(2).open(name, attributes);
    for datum in data {
        xml.open("data", &[("key", datum.key)])
            .data(&datum.text)
            .close("data");
    }
    xml.close(name);
}

pub(super) fn write(graph: &Hypergraph) -> String {
    let keys = node_keys(graph);
    let plain = Plain::of(graph, &keys);
    let own = OWN_KEYS.into_iter().filter(|[id, ..]| plain.uses(id));
    let users = keys
        .iter()
        .filter(|(label, _)| ***label != "label")
        .map(|(label, key)| [&*key.id, "node", label, key.class]);
    let mut xml = XmlWriter::new();
    xml.declaration().line(0);
    xml.open(
        "graphml",
        &[("xmlns", "http://graphml.graphdrawing.org/xmlns")],
    );
    for [id, kind, name, class] in own.chain(users) {
        let attributes = [
            ("id", id),
            ("for", kind),
            ("attr.name", name),
            ("attr.type", class),
        ];
        xml.line(1).empty("key", &attributes);
    }
    let is_undirected = is_undirected(graph);
    let default = if is_undirected {
        "undirected"
    } else {
        "directed"
    };
    xml.line(1).open("graph", &[("edgedefault", default)]);
    for node in &plain.nodes {
        write_item(&mut xml, "node", &[("id", &node.id)], &node.data);
    }
    for link in &plain.links {
        let [source, target] = link.ends.map(|end| &*plain.nodes[end].id);
        let mut attributes = vec![("source", source), ("target", target)];
        if link.is_symmetric && !is_undirected {
            attributes.push(("directed", "false"));
        }
        write_item(&mut xml, "edge", &attributes, &link.data);
    }
    xml.line(1).close("graph").line(0).close("graphml");
    xml.finish()
}
