//! Gathering the nodes and edges of a file as networkx does.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::part::{Fields, Part};
use crate::Source;
use crate::graphs::Draft;
use crate::graphs::attributed::{Attributed, Edge};
use crate::graphs::ends::Ends;
use crate::graphs::json_values::{is_integer, to_json};
use crate::graphs::networkx_writer::SYMMETRIC;
use crate::text::Parsed;

/// What a node, or one of several parallel edges, is known by.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Id {
    Text(String),
    /// Anything else, in its one spelling.
    Other(String),
}

impl Id {
    pub(super) fn read(part: Part<'_>) -> Parsed<Self> {
        if part.is_string() {
            part.string().map(Self::Text)
        } else {
            spelling(part).map(Self::Other)
        }
    }

    /// The same for `1.0` as for `1`, which are one key in Python and in JavaScript.
    pub(super) fn plain(self) -> Self {
        match &self {
            Self::Other(name) if let Some(whole) = name.strip_suffix(".0") => {
                Self::Other(whole.into())
            }
            _ => self,
        }
    }

    pub(super) fn name(&self) -> &str {
        let (Self::Text(name) | Self::Other(name)) = self;
        name
    }
}

/// The same text for the same value. An integer of any size keeps its digits. The parser limits the nesting.
fn spelling(part: Part<'_>) -> Parsed<String> {
    if part.is_object() {
        return Err(part.error("an id is a string, a number or a list, not an object"));
    }
    if part.is_array() {
        let items: Vec<String> = part.items()?.into_iter().map(spelling).try_collect()?;
        return Ok(format!("[{}]", items.join(",")));
    }
    Ok(match part.text.parse::<f64>() {
        Ok(real) if real.is_finite() && !is_integer(part.text) => to_json(&real),
        _ if part.is_string() => to_json(&part.string()?),
        _ => part.text.into(),
    })
}

/// When two entries with the same ends are one edge, which then has the attributes of both.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SameEdge {
    Always,
    WithSameKey,
    Never,
}

impl SameEdge {
    /// What the field `multigraph` says.
    pub(super) fn of(multigraph: bool) -> Self {
        if multigraph {
            Self::WithSameKey
        } else {
            Self::Always
        }
    }
}

pub(super) struct Collector<'a> {
    source: &'a Source,
    pub(super) is_directed: bool,
    same_edge: SameEdge,
    graph: Attributed,
    numbers: FxHashMap<Id, usize>,
    /// The edges that a later entry may name again: by their ends and their key.
    keyed: FxHashMap<([usize; 2], Option<Id>), usize>,
}

impl<'a> Collector<'a> {
    /// Its edges are directed.
    pub(super) fn new(source: &'a Source, same_edge: SameEdge) -> Self {
        Self {
            source,
            is_directed: true,
            same_edge,
            graph: Attributed::default(),
            numbers: FxHashMap::default(),
            keyed: FxHashMap::default(),
        }
    }

    /// Adds a node, and gives its number. That is also its id, if it has none.
    pub(super) fn add_node(&mut self, id: Option<Id>, attributes: Fields<'_>) -> Parsed<usize> {
        let number = self.graph.node_count();
        let id = id.unwrap_or_else(|| Id::Other(number.to_string()));
        let offset = attributes.object.offset();
        let attributes = attributes.attributes()?;
        let name = id.name();
        if self.numbers.insert(id.clone().plain(), number).is_some() {
            let cause = format!("the node id `{name}` is used twice");
            return Err(self.source.error(offset, cause));
        }
        self.graph.declare(self.source, name, attributes, offset)
    }

    /// The number of the node that `mention` names as `id`.
    pub(super) fn node(&self, id: Id, mention: Part<'_>) -> Parsed<usize> {
        let number = self.numbers.get(&id.plain()).copied();
        number.ok_or_else(|| mention.error(format!("there is no node {}", mention.text)))
    }

    pub(super) fn add_edge(
        &mut self,
        mut ends: [usize; 2],
        mut attributes: Fields<'_>,
    ) -> Parsed<()> {
        let key = match self.same_edge {
            SameEdge::WithSameKey => attributes.take("key").filter(|key| key.text != "null"),
            SameEdge::Always | SameEdge::Never => None,
        };
        let key = key.map(Id::read).transpose()?.map(Id::plain);
        let is_symmetric = attributes.flag(SYMMETRIC)? == Some(true);
        let new = Edge {
            ends: Ends::pair(ends),
            is_directed: self.is_directed && !is_symmetric,
            offset: attributes.object.offset(),
            attributes: attributes.attributes()?,
        };
        if !self.is_directed {
            ends.sort_unstable();
        }
        let edges = &mut self.graph.edges;
        let index = if self.same_edge == SameEdge::Always || key.is_some() {
            *self.keyed.entry((ends, key)).or_insert(edges.len())
        } else {
            edges.len()
        };
        match edges.get_mut(index) {
            Some(earlier) => earlier.attributes.merge(&new.attributes),
            None => edges.push(new),
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Parsed<Draft> {
        self.graph.finish(self.source)
    }
}

/// Passes over the field that holds the attributes of the graph.
pub(super) fn pass_over_graph(file: &mut Fields<'_>, field: &str) {
    if let Some(attributes) = file.take(field).filter(|attributes| !attributes.is_empty()) {
        attributes.warn("the attributes of the graph as a whole are passed over");
    }
}
