//! Reading GraphML.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Draft;
use super::attributed::{Attributed, Edge};
use super::attributes::Attributes;
use super::ends::Ends;
use super::graphml_data::{Keys, boolean};
use crate::Source;
use crate::text::Parsed;
use crate::text::escape::restore_controls;
use crate::text::xml::{self, Element, Inert};

const INERT: [Inert; 4] = [
    Inert {
        within: &[],
        children: &["desc"],
        attributes: &["id"],
    },
    // Hints for parsers, which repeat what the content says.
    Inert {
        within: &["graph"],
        children: &[],
        attributes: &[
            "parse.nodes",
            "parse.edges",
            "parse.maxindegree",
            "parse.maxoutdegree",
            "parse.nodeids",
            "parse.edgeids",
            "parse.order",
        ],
    },
    Inert {
        within: &["node"],
        children: &[],
        attributes: &["parse.indegree", "parse.outdegree", "yfiles.foldertype"],
    },
    // What yFiles and Neo4j add about a key. Its data are read by `attr.type` all the same.
    Inert {
        within: &["key"],
        children: &[],
        attributes: &["attr.uri", "attr.list"],
    },
];

const PORTS: &str = "ports are passed over";

/// A graph or an edge, with what `edgedefault` says there: whether edges are directed.
#[derive(Clone, Copy)]
struct Nested<'a> {
    element: Element<'a>,
    default: Option<bool>,
}

struct Reader<'a> {
    keys: Keys<'a>,
    graph: Attributed,
    numbers: FxHashMap<&'a str, usize>,
    /// Those still to be read.
    graphs: VecDeque<Nested<'a>>,
    /// They are read last, since they may come before their nodes.
    edges: Vec<Nested<'a>>,
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let document = xml::parse(source)?;
    let root = Element::root(source, &document, "graphml")?;
    if let Some(second) = root.all("graph").nth(1) {
        return Err(second.unsupported("several graphs in one file"));
    }
    let element = root.child("graph")?;
    let mut reader = Reader {
        keys: Keys::read(root)?,
        graph: Attributed::default(),
        numbers: FxHashMap::default(),
        graphs: [Nested {
            element,
            default: None,
        }]
        .into(),
        edges: Vec::new(),
    };
    reader.keys.pass_over(root)?;
    while let Some(graph) = reader.graphs.pop_front() {
        reader.add_graph(graph)?;
    }
    let edges = reader.edges.iter().map(|&edge| reader.edge(edge));
    reader.graph.edges = edges.try_collect()?;
    document.refuse_unused(&INERT)?;
    reader.graph.finish(source)
}

impl<'a> Reader<'a> {
    fn add_graph(
        &mut self,
        Nested {
            element: graph,
            default,
        }: Nested<'a>,
    ) -> Parsed<()> {
        let default = match graph.get("edgedefault").map(str::trim) {
            None => default,
            Some("directed") => Some(true),
            Some("undirected") => Some(false),
            Some(other) => {
                let cause = format!("`edgedefault` is `directed` or `undirected`, not `{other}`");
                return Err(graph.error(cause));
            }
        };
        self.keys.pass_over(graph)?;
        for item in graph.children() {
            match item.name() {
                "node" => self.add_node(item)?,
                "edge" | "hyperedge" => self.edges.push(Nested {
                    element: item,
                    default,
                }),
                _ => continue,
            }
            for element in item.all("graph") {
                element.warn("nested graphs are flattened");
                self.graphs.push_back(Nested { element, default });
            }
        }
        Ok(())
    }

    fn add_node(&mut self, item: Element<'a>) -> Parsed<()> {
        for port in item.all("port") {
            port.warn(PORTS);
            port.pass_over();
        }
        let id = item.attribute("id")?;
        let attributes = self.attributes(item, "labels")?;
        let name = restore_controls(id);
        let node = (self.graph).declare(item.source, &name, attributes, item.offset())?;
        self.numbers.insert(id, node);
        Ok(())
    }

    /// Neo4j and TinkerPop write one datum, `inline`, also or only as an attribute of the element.
    fn attributes(&self, item: Element<'a>, inline: &str) -> Parsed<Attributes> {
        let mut attributes = self.keys.attributes(item)?;
        match (item.get(inline), attributes.get(inline)) {
            (Some(text), None) => attributes.insert(inline.into(), text.into()),
            (Some(text), Some(datum)) if *datum != text => {
                return Err(item.error(format!(
                    "the attribute `{inline}` differs from the datum with that name"
                )));
            }
            _ => {}
        }
        Ok(attributes)
    }

    /// The node that an attribute of `item` names. Another may name one of its ports.
    fn end(&self, item: Element<'a>, [node, port]: [&str; 2]) -> Parsed<usize> {
        if item.get(port).is_some() {
            item.warn(PORTS);
        }
        let id = item.attribute(node)?;
        let number = self.numbers.get(id).copied();
        number.ok_or_else(|| item.error(format!("there is no node `{id}`")))
    }

    fn endpoints(&self, hyperedge: Element<'a>) -> Parsed<[Vec<usize>; 2]> {
        let [mut sources, mut targets] = [Vec::new(), Vec::new()];
        for endpoint in hyperedge.all("endpoint") {
            let node = self.end(endpoint, ["node", "port"])?;
            match endpoint.get("type").map(str::trim) {
                Some("in") => targets.push(node),
                Some("out" | "undir") | None => sources.push(node),
                Some(other) => {
                    let cause = format!("an endpoint is `in`, `out` or `undir`, not `{other}`");
                    return Err(endpoint.error(cause));
                }
            }
        }
        Ok([sources, targets])
    }

    fn edge(&self, edge: Nested<'a>) -> Parsed<Edge> {
        let item = edge.element;
        let (ends, is_directed) = if item.name() == "hyperedge" {
            (Ends::of(self.endpoints(item)?), true)
        } else {
            let source = self.end(item, ["source", "sourceport"])?;
            let target = self.end(item, ["target", "targetport"])?;
            (Ends::pair([source, target]), is_directed(edge)?)
        };
        Ok(Edge {
            ends,
            is_directed,
            attributes: self.attributes(item, "label")?,
            offset: item.offset(),
        })
    }
}

fn is_directed(Nested { element, default }: Nested<'_>) -> Parsed<bool> {
    match (element.get("directed"), default) {
        (Some(text), _) => boolean(text)
            .ok_or_else(|| element.error(format!("`directed` is `true` or `false`, not `{text}`"))),
        (None, Some(default)) => Ok(default),
        (None, None) => {
            element.warn("the graph has no `edgedefault`, so its edges are read as directed");
            Ok(true)
        }
    }
}
