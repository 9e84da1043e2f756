//! A graph being read, which remembers where each item stands.

use dpo_hypergraph::{Edge, GraphBuilder, GraphError, Hypergraph, Name, Signature, Value};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::undirected::{against_grammar, in_both_ways};
use crate::text::words::{composed, constant, show_value};
use crate::text::{Cursor, Parsed, is_word_byte};
use crate::{Source, Undirected};

/// The label of an edge that its file gives none.
pub(super) const PLAIN: &str = "e";

/// The words in so many bytes ahead are looked up together.
const LOOKAHEAD: usize = 1 << 11;

/// How far the names in a source have been hinted at.
#[derive(Default)]
pub(super) struct Lookahead(usize);

impl Lookahead {
    /// The next words, if those at `offset` are not hinted at yet.
    #[inline]
    pub(super) fn words<'a>(
        &mut self,
        source: &'a Source,
        offset: usize,
    ) -> Option<impl Iterator<Item = &'a [u8]> + use<'a>> {
        if offset < self.0 {
            return None;
        }
        self.0 = source.text().len().min(offset + LOOKAHEAD);
        let ahead = source.text().as_bytes().get(offset..self.0)?;
        Some(
            ahead
                .split(|&byte| !is_word_byte(byte))
                .filter(|word| word.len() > 1),
        )
    }
}

/// Where a file that lists its nodes names one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mention {
    /// In the list, so it must be new.
    Declaration,
    /// In an edge, so it must be known.
    Use,
}

#[derive(Default)]
pub(crate) struct Draft {
    builder: GraphBuilder,
    names: FxHashSet<Name>,
    latest_name: Name,
    lookahead: Lookahead,
    node_places: Vec<u32>,
    edge_places: Vec<u32>,
    symmetric_labels: FxHashSet<Name>,
}

impl Draft {
    #[inline]
    fn intern(&mut self, name: &str) -> Name {
        // Labels are too short to pay for a call of the library's comparison.
        if !self.latest_name.bytes().eq(name.bytes()) {
            let name = &*composed(name);
            self.latest_name = self.names.get(name).cloned().unwrap_or_else(|| {
                let name = Name::from(name);
                self.names.insert(name.clone());
                name
            });
        }
        self.latest_name.clone()
    }

    /// The node with this name, which is added if it is new.
    pub(crate) fn node(&mut self, source: &Source, name: &str, offset: usize) -> usize {
        self.composed_node(source, &composed(name), offset)
    }

    /// Hints at the names of all nodes that are mentioned from here up to `end`.
    pub(crate) fn foresee<'a>(&mut self, names: impl Iterator<Item = &'a [u8]>, end: usize) {
        self.builder.prefetch(names);
        self.lookahead.0 = self.lookahead.0.max(end);
    }

    /// Like [`node`](Self::node), for a name whose accents are composed already.
    #[inline(always)]
    pub(crate) fn composed_node(&mut self, source: &Source, name: &str, offset: usize) -> usize {
        if let Some(words) = self.lookahead.words(source, offset) {
            self.builder.prefetch(words);
        }
        let node = self.builder.node(name);
        if node == self.node_places.len() {
            self.node_places.push(offset as u32);
        }
        node
    }

    /// Adds a node that no name finds.
    pub(super) fn unnamed_node(&mut self, offset: usize) -> usize {
        self.node_places.push(offset as u32);
        self.builder.add_node(Name::default())
    }

    pub(super) fn node_count(&self) -> usize {
        self.node_places.len()
    }

    pub(super) fn node_name(&self, node: usize) -> Option<&str> {
        self.builder.node_name(node)
    }

    /// Where `node` is first named.
    pub(super) fn node_offset(&self, node: usize) -> usize {
        self.node_places[node] as usize
    }

    /// A node that must be new if `new` is set, and must exist otherwise.
    pub(crate) fn listed_node(
        &mut self,
        source: &Source,
        name: &str,
        mention: Mention,
        offset: usize,
    ) -> Parsed<usize> {
        let new = mention == Mention::Declaration;
        let count = self.node_places.len();
        match self.node(source, name, offset) {
            node if (node == count) == new && !name.is_empty() => Ok(node),
            _ if new => Err(source.error(
                offset,
                format!("the node id `{name}` is empty or used twice"),
            )),
            _ => Err(source.error(offset, format!("there is no node `{name}`"))),
        }
    }

    pub(crate) fn sort(
        &mut self,
        source: &Source,
        node: usize,
        sort: &str,
        offset: usize,
    ) -> Parsed<()> {
        let sort = self.intern(sort);
        self.builder
            .set_sort(node, sort)
            .map_err(|error| source.error(offset, error))
    }

    #[inline]
    pub(crate) fn edge(
        &mut self,
        label: &str,
        values: impl IntoIterator<Item = Value>,
        ends: (&[usize], &[usize]),
        offset: usize,
    ) {
        let label = self.intern(label);
        self.builder.add_edge(label, values, ends.0, ends.1);
        self.edge_places.push(offset as u32);
    }

    /// Adds what `source` reads an undirected edge as.
    pub(super) fn undirected_edge(
        &mut self,
        source: &Source,
        label: &str,
        values: Vec<Value>,
        [one, other]: [usize; 2],
        offset: usize,
    ) {
        match source.undirected {
            Undirected::Symmetric => {
                let label = self.intern(label);
                self.symmetric_labels.insert(label.clone());
                self.builder.add_symmetric_edge(label, values, [one, other]);
                self.edge_places.push(offset as u32);
            }
            Undirected::Pairs if one != other => {
                self.edge(label, values.clone(), (&[one], &[other]), offset);
                self.edge(label, values, (&[other], &[one]), offset);
            }
            Undirected::Once | Undirected::Pairs => {
                self.edge(label, values, (&[one], &[other]), offset)
            }
        }
    }

    pub(crate) fn finish(self, source: &Source, signature: &Signature) -> Parsed<Hypergraph> {
        let located = |error: GraphError| {
            let place = match error {
                GraphError::Node(node, _) => self.node_places[node],
                GraphError::Edge(edge, _) => self.edge_places[edge],
                _ => 0,
            };
            source.error(place as usize, error)
        };
        let graph = self.builder.build().map_err(located)?;
        if !self.symmetric_labels.is_empty() {
            for (edge, &place) in graph.edges().zip(&self.edge_places) {
                if let Some(cause) = misfit(edge, &self.symmetric_labels, signature) {
                    return Err(source.error(place as usize, cause));
                }
            }
        }
        graph.typed(signature).map_err(located)
    }
}

/// Why `edge` cannot stand in a graph in which some edges with these labels are undirected, if it cannot.
fn misfit(edge: Edge<'_>, labels: &FxHashSet<Name>, signature: &Signature) -> Option<String> {
    // A symmetric label of the signature takes the direction from every edge.
    if !labels.contains(edge.label) || signature.is_symmetric(edge.label) {
        None
    } else if !edge.is_symmetric {
        Some(in_both_ways(edge.label))
    } else {
        signature
            .is_directed(edge.label)
            .then(|| against_grammar(edge.label))
    }
}

/// The values of `edge` as one text, for a format whose attributes are strings.
pub(super) fn write_values(edge: Edge<'_>) -> String {
    edge.values.iter().map(show_value).join(", ")
}

/// The inverse of [`write_values`].
pub(super) fn read_values(source: &Source, text: &str, offset: usize) -> Parsed<Vec<Value>> {
    let inner = Source::from_text("", text);
    let mut cursor = Cursor::new(&inner, |_| 0);
    let mut values = Vec::new();
    while !cursor.is_done() {
        values.push(constant(&mut cursor).map_err(|_| {
            source.error(
                offset,
                "`values` must list integers and quoted strings, or other constants",
            )
        })?);
        cursor.eat(",");
    }
    Ok(values)
}
