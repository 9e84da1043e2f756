//! GROOVE's graph files, and the prefixes of their labels.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::folder::Spot;
use crate::Source;
use crate::text::Parsed;
use crate::text::xml::{self, Element};

/// Prefixes that others may follow.
const OPEN: [&str; 18] = [
    "use", "del", "new", "not", "cnew", "or", "prod", "forall", "forallx", "exists", "existsx",
    "nested", "abs", "sub", "in", "out", "part", "import",
];
/// Prefixes whose content is all the rest. The empty one makes it literal.
const CLOSED: [&str; 17] = [
    "", "rem", "bool", "int", "real", "string", "arg", "let", "test", "par", "parin", "parout",
    "ask", "id", "color", "edge", "path",
];

/// An edge. A loop may instead describe its node.
pub(super) struct Arrow {
    pub(super) from: usize,
    pub(super) to: usize,
    /// The open prefixes, each with what follows its `=`.
    pub(super) prefixes: Vec<(String, String)>,
    /// The closed prefix, if there is one.
    pub(super) head: Option<String>,
    pub(super) rest: String,
    pub(super) spot: Spot,
}

impl Arrow {
    fn new(from: usize, to: usize, label: &str, spot: Spot) -> Parsed<Self> {
        let mut arrow = Self {
            from,
            to,
            prefixes: Vec::new(),
            head: None,
            rest: label.into(),
            spot,
        };
        while let Some((prefix, rest)) = arrow.rest.split_once(':') {
            let (word, argument) = prefix.split_once('=').unwrap_or((prefix, ""));
            if !word.chars().all(|c| c.is_ascii_alphabetic())
                || ["type", "flag"].contains(&word)
                || (word.is_empty() && !prefix.is_empty())
            {
                break;
            }
            if CLOSED.contains(&word) {
                arrow.head = Some(word.into());
                arrow.rest = format!("{argument}{rest}");
                break;
            }
            if !OPEN.contains(&word) {
                return Err(arrow.spot.unsupported(format!("the prefix `{word}:`")));
            }
            arrow.prefixes.push((word.into(), argument.into()));
            arrow.rest = rest.into();
        }
        Ok(arrow)
    }

    pub(super) fn is_loop(&self) -> bool {
        self.from == self.to
    }

    pub(super) fn head(&self) -> Option<&str> {
        self.head.as_deref()
    }

    /// What follows the `=` of this prefix, if it has the prefix.
    pub(super) fn prefix(&self, word: &str) -> Option<&str> {
        self.prefixes
            .iter()
            .find(|(own, _)| own == word)
            .map(|(_, argument)| argument.as_str())
    }

    /// What follows `type:` or `flag:`.
    pub(super) fn after(&self, kind: &str) -> Option<&str> {
        self.rest.strip_prefix(kind).filter(|_| self.head.is_none())
    }
}

/// A graph without its remarks.
pub(super) struct Graph {
    pub(super) ids: Vec<String>,
    pub(super) arrows: Vec<Arrow>,
    pub(super) attributes: BTreeMap<String, String>,
    pub(super) spot: Spot,
}

fn text_of(attribute: Element<'_>) -> String {
    attribute
        .children()
        .next()
        .map_or_else(String::new, Element::text)
}

pub(super) fn read(source: &Rc<Source>) -> Parsed<Graph> {
    let document = xml::parse(source)?;
    let root = Element::root(source, &document, "gxl")?
        .child("graph")?
        .only(&["attr", "node", "edge", "type"])?;
    let spot = |element: Element<'_>| Spot {
        source: Rc::clone(source),
        offset: element.offset(),
    };
    let mut labelled = Vec::new();
    for edge in root.all("edge") {
        let label = edge
            .all("attr")
            .find(|attribute| attribute.get("name") == Some("label"));
        let label = text_of(label.ok_or_else(|| edge.error("this edge has no label"))?);
        labelled.push((
            [edge.attribute("from")?, edge.attribute("to")?],
            label,
            edge,
        ));
    }
    let remarks: FxHashSet<&str> = labelled
        .iter()
        .filter(|([from, to], label, _)| from == to && label == "rem:")
        .map(|(ends, ..)| ends[0])
        .collect();
    let mut graph = Graph {
        ids: Vec::new(),
        arrows: Vec::new(),
        attributes: BTreeMap::new(),
        spot: spot(root),
    };
    let mut numbers = FxHashMap::default();
    for node in root.all("node") {
        let id = node.attribute("id")?;
        if !remarks.contains(id) {
            if id.is_empty() || numbers.insert(id, graph.ids.len()).is_some() {
                return Err(node.error(format!("the node id `{id}` is empty or used twice")));
            }
            graph.ids.push(id.into());
        }
    }
    for (ends, label, edge) in labelled
        .into_iter()
        .filter(|(ends, ..)| !ends.iter().any(|end| remarks.contains(end)))
    {
        let [from, to] = ends.map(|end| {
            numbers
                .get(end)
                .copied()
                .ok_or_else(|| edge.error(format!("there is no node `{end}`")))
        });
        let arrow = Arrow::new(from?, to?, &label, spot(edge))?;
        if !matches!(arrow.head(), Some("rem" | "edge")) {
            graph.arrows.push(arrow);
        }
    }
    for attribute in root.all("attr") {
        graph.attributes.insert(
            attribute.attribute("name")?.into(),
            text_of(attribute).trim().into(),
        );
    }
    Ok(graph)
}
