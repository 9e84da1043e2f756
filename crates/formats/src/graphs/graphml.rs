//! Graphs in GraphML. A node has the datum `sort`; an edge or a hyperedge has `label` and `values`.

use std::fmt::Write;

use dpo_hypergraph::Hypergraph;
use rustc_hash::FxHashMap;

use super::Draft;
use super::draft::{PLAIN, read_values, write_values};
use crate::Source;
use crate::text::Parsed;
use crate::text::escape::{markup, restore_controls};
use crate::text::xml::{self, Element};

/// The data of `item` that have these names, with their defaults. Any other gets a warning.
fn data<const N: usize>(
    item: Element<'_>,
    keys: &FxHashMap<&str, Element<'_>>,
    names: [&str; N],
) -> Parsed<[Option<String>; N]> {
    let named =
        |key: &Element<'_>, name: &str| key.get("attr.name").or(key.get("id")) == Some(name);
    let applies = |key: &&Element<'_>| {
        key.get("for")
            .is_none_or(|kind| kind == "all" || kind == item.name())
    };
    let mut found = names.map(|name| {
        keys.values()
            .filter(|key| applies(key) && named(key, name))
            .flat_map(|key| key.all("default"))
            .min_by_key(|default| default.offset())
    });
    for datum in item.all("data") {
        let key = keys
            .get(datum.attribute("key")?)
            .ok_or_else(|| datum.error("this key is not declared"))?;
        match names.iter().position(|name| named(key, name)) {
            Some(index) => found[index] = Some(datum),
            None => datum.warn(format!(
                "the {} datum `{}` is passed over",
                item.name(),
                key.get("attr.name").or(key.get("id")).unwrap_or("")
            )),
        }
    }
    Ok(found.map(|datum| Some(restore_controls(&datum?.text()))))
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let (document, mut draft) = (xml::parse(source)?, Draft::default());
    let root = Element::root(source, &document, "graphml")?;
    let keys: FxHashMap<_, _> = root
        .all("key")
        .map(|key| Ok((key.attribute("id")?, key)))
        .collect::<Parsed<_>>()?;
    let graph = root
        .child("graph")?
        .only(&["node", "edge", "hyperedge", "data", "desc"])?;
    let node = |draft: &mut Draft, item: Element<'_>, attribute: &str| {
        draft.listed_node(
            source,
            &restore_controls(item.attribute(attribute)?),
            attribute == "id",
            item.offset(),
        )
    };
    for item in graph.all("node") {
        let (number, [sort]) = (
            node(&mut draft, item.only(&["data", "desc"])?, "id")?,
            data(item, &keys, ["sort"])?,
        );
        draft.sort(source, number, &sort.unwrap_or_default(), item.offset())?;
    }
    for item in graph
        .children()
        .filter(|item| item.name().ends_with("edge"))
    {
        let mut ends = [Vec::new(), Vec::new()];
        if item.only(&["data", "desc", "endpoint"])?.name() == "edge" {
            if item
                .get("directed")
                .map_or(graph.get("edgedefault") == Some("undirected"), |directed| {
                    directed == "false"
                })
            {
                item.warn("an undirected edge is read as leading from its source to its target");
            }
            ends = [
                vec![node(&mut draft, item, "source")?],
                vec![node(&mut draft, item, "target")?],
            ];
        }
        for endpoint in item.all("endpoint") {
            ends[usize::from(endpoint.get("type") == Some("in"))]
                .push(node(&mut draft, endpoint, "node")?);
        }
        let [label, values] = data(item, &keys, ["label", "values"])?;
        let values = read_values(source, &values.unwrap_or_default(), item.offset())?;
        draft.edge(
            label.as_deref().unwrap_or(PLAIN),
            values,
            (&ends[0], &ends[1]),
            item.offset(),
        );
    }
    Ok(draft)
}

pub(super) fn write(graph: &Hypergraph) -> String {
    let mut text = String::from(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n",
    );
    for (name, kind) in [("sort", "node"), ("label", "all"), ("values", "all")] {
        let _ = writeln!(
            text,
            r#"  <key id="{name}" for="{kind}" attr.name="{name}" attr.type="string"/>"#
        );
    }
    text += "  <graph edgedefault=\"directed\">\n";
    let datum = |key: &str, value: &str| {
        if value.is_empty() && key != "label" {
            String::new()
        } else {
            format!(r#"<data key="{key}">{}</data>"#, markup(value))
        }
    };
    let id = |node: usize| markup(&graph.node_name(node));
    for (node, sort) in graph.sorts().iter().enumerate() {
        let _ = writeln!(
            text,
            r#"    <node id="{}">{}</node>"#,
            id(node),
            datum("sort", sort)
        );
    }
    for edge in graph.edges() {
        let data = datum("label", edge.label) + &datum("values", &write_values(edge));
        let _ = if let (&[from], &[to]) = (edge.sources, edge.targets) {
            writeln!(
                text,
                r#"    <edge source="{}" target="{}">{data}</edge>"#,
                id(from),
                id(to)
            )
        } else {
            let kind = |place: usize| {
                if place < edge.sources.len() {
                    "out"
                } else {
                    "in"
                }
            };
            let ends = edge.nodes.iter().enumerate().map(|(place, &node)| {
                format!(r#"<endpoint node="{}" type="{}"/>"#, id(node), kind(place))
            });
            writeln!(
                text,
                "    <hyperedge>{data}{}</hyperedge>",
                ends.collect::<String>()
            )
        };
    }
    text + "  </graph>\n</graphml>\n"
}
