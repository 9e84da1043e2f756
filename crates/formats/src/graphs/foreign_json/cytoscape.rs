//! The form of Cytoscape and Cytoscape.js, which networkx writes too.

use super::collector::{Collector, Id, SameEdge, pass_over_graph};
use super::part::{Fields, Part};
use crate::text::Parsed;

/// Who wrote the file, and how its graph is shown.
const INERT_IN_FILE: [&str; 25] = [
    "format_version",
    "generated_by",
    "target_cytoscapejs_version",
    "autolock",
    "autoungrabify",
    "autounselectify",
    "boxSelectionEnabled",
    "hideEdgesOnViewport",
    "layout",
    "maxZoom",
    "minZoom",
    "motionBlur",
    "multiClickDebounceTime",
    "pan",
    "panningEnabled",
    "pixelRatio",
    "renderer",
    "selectionType",
    "style",
    "textureOnViewport",
    "userPanningEnabled",
    "userZoomingEnabled",
    "wheelSensitivity",
    "zoom",
    "zoomingEnabled",
];

/// How an element is shown, and what the mouse may do with it.
const INERT_IN_ELEMENT: [&str; 12] = [
    "classes",
    "css",
    "grabbable",
    "grabbed",
    "locked",
    "pannable",
    "position",
    "renderedPosition",
    "scratch",
    "selectable",
    "selected",
    "style",
];

/// What the desktop program adds to the data of each element, which it marks with the first.
const BOOKKEEPING: [&str; 4] = ["SUID", "selected", "shared_name", "shared_interaction"];

/// The two differ in what an edge calls its nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Writer {
    /// By their `id`, as text. An edge has an `id` too.
    Cytoscape,
    /// By their `value`, which `id` and `name` repeat unless the node has such attributes.
    Networkx,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    Nodes,
    Edges,
}

/// The data of the elements.
#[derive(Default)]
struct Elements<'a> {
    nodes: Vec<Fields<'a>>,
    edges: Vec<Fields<'a>>,
}

/// Whether these `elements` are Cytoscape's, and not those of an instance of a schema.
pub(super) fn owns(elements: Part<'_>) -> Parsed<bool> {
    Ok(elements.is_object() || lists_elements(elements)?)
}

/// Whether `list` starts with an element, which has its fields in `data`.
pub(super) fn lists_elements(list: Part<'_>) -> Parsed<bool> {
    if !list.is_array() {
        return Ok(false);
    }
    match list.items()?.first() {
        Some(first) if first.is_object() => Ok(first.fields()?.peek("data").is_some()),
        _ => Ok(false),
    }
}

pub(super) fn read(mut file: Fields<'_>) -> Parsed<Collector<'_>> {
    let (writer, same_edge) = match file.flag("multigraph")? {
        Some(multigraph) => (Writer::Networkx, SameEdge::of(multigraph)),
        None => (Writer::Cytoscape, SameEdge::Never),
    };
    let mut collector = Collector::new(file.object.source, same_edge);
    collector.is_directed = file
        .flag("directed")?
        .unwrap_or(writer == Writer::Cytoscape);
    pass_over_graph(&mut file, "data");
    let elements = file.require("elements")?;
    file.refuse_unused(&INERT_IN_FILE)?;
    Elements::read(elements)?.collect(writer, collector)
}

/// Reads a file that is just the elements: one list, or one of nodes and one of edges.
pub(super) fn read_elements(elements: Part<'_>) -> Parsed<Collector<'_>> {
    let collector = Collector::new(elements.source, SameEdge::Never);
    Elements::read(elements)?.collect(Writer::Cytoscape, collector)
}

impl<'a> Elements<'a> {
    fn read(part: Part<'a>) -> Parsed<Self> {
        let mut elements = Self::default();
        if part.is_array() {
            elements.add_all(part, None)?;
            return Ok(elements);
        }
        let mut lists = part.fields()?;
        for (name, group) in [("nodes", Group::Nodes), ("edges", Group::Edges)] {
            if let Some(list) = lists.take(name) {
                elements.add_all(list, Some(group))?;
            }
        }
        lists.refuse_unused(&[])?;
        Ok(elements)
    }

    fn add_all(&mut self, list: Part<'a>, listed: Option<Group>) -> Parsed<()> {
        for element in list.items()? {
            let mut element = element.fields()?;
            let mut data = element.require("data")?.fields()?;
            let stated = element.take("group").map(group).transpose()?;
            let is_removed = element.flag("removed")? == Some(true);
            element.refuse_unused(&INERT_IN_ELEMENT)?;
            if data.peek("SUID").is_some() {
                BOOKKEEPING.iter().for_each(|name| _ = data.take(name));
            }
            let has_ends = data.peek("source").is_some() && data.peek("target").is_some();
            match stated.or(listed) {
                _ if is_removed => {}
                Some(Group::Edges) => self.edges.push(data),
                None if has_ends => self.edges.push(data),
                Some(Group::Nodes) | None => self.nodes.push(data),
            }
        }
        Ok(())
    }

    fn collect(self, writer: Writer, mut collector: Collector<'a>) -> Parsed<Collector<'a>> {
        for mut node in self.nodes {
            let id = writer.take_id(&mut node)?;
            collector.add_node(Some(id), node)?;
        }
        for mut edge in self.edges {
            let mut end = |field: &str| {
                let mention = edge.require(field)?;
                collector.node(writer.id(mention)?, mention)
            };
            let ends = [end("source")?, end("target")?];
            if writer == Writer::Cytoscape {
                edge.take("id");
            }
            collector.add_edge(ends, edge)?;
        }
        Ok(collector)
    }
}

fn group(name: Part<'_>) -> Parsed<Group> {
    match &*name.string()? {
        "nodes" => Ok(Group::Nodes),
        "edges" => Ok(Group::Edges),
        other => Err(name.error(format!("a group is `nodes` or `edges`, not `{other}`"))),
    }
}

impl Writer {
    fn id(self, part: Part<'_>) -> Parsed<Id> {
        let id = Id::read(part)?;
        Ok(match self {
            Self::Cytoscape => Id::Text(id.plain().name().into()),
            Self::Networkx => id,
        })
    }

    /// Takes from the data of a node what it is known by, and what only repeats that.
    fn take_id(self, node: &mut Fields<'_>) -> Parsed<Id> {
        let Some(value) = node.peek("value").filter(|_| self == Self::Networkx) else {
            return self.id(node.require("id")?);
        };
        node.take("value");
        let id = Id::read(value)?;
        for field in ["id", "name"] {
            let Some(part) = node.peek(field).filter(|part| part.is_string()) else {
                continue;
            };
            // Python prints a tuple, which JSON has as a list, in round brackets.
            let text = part.string()?;
            if text == id.name() || (value.is_array() && text.starts_with('(')) {
                node.take(field);
            }
        }
        Ok(id)
    }
}
