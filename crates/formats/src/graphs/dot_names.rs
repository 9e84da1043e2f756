//! The nodes of a DOT file, by their names.
//!
//! Two names are one node only if they are written alike. Nearly all are also read as they are written, and go straight
//! into the graph. The others get their names at the end, when it is known which would clash.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attributed::Attributed;
use super::dot_tokens::Id;
use crate::Source;
use crate::text::Parsed;

/// The nodes whose names may not be read as they are written.
#[derive(Default)]
pub(super) struct OddNames<'a>(FxHashMap<Id<'a>, usize>);

impl<'a> OddNames<'a> {
    /// The node with this name, which is added to `graph` if it is new.
    pub(super) fn node(
        &mut self,
        graph: &mut Attributed,
        source: &Source,
        name: Id<'a>,
        offset: usize,
    ) -> Parsed<usize> {
        if name.0.is_empty() || name.may_be_encoded() || source.composed(&name.0) != name.0 {
            let node = self.0.entry(name);
            return Ok(*node.or_insert_with(|| graph.unnamed_node(offset)));
        }
        graph.node(source, &name.0, offset)
    }

    /// Gives the nodes their names, decoded unless two would then be alike.
    pub(super) fn settle(self, graph: &mut Attributed) {
        if self.0.is_empty() {
            return;
        }
        let decoded = self.0.keys().map(Id::decoded).counts();
        let written = graph.names().chain(self.0.keys().map(|name| &*name.0));
        let taken: FxHashSet<&str> = written.filter(|&name| decoded.contains_key(name)).collect();
        let named = self.0.iter().map(|(name, &node)| {
            let own = name.decoded();
            let is_free = decoded[&own] == 1 && !taken.contains(&*own);
            (
                node,
                if is_free { own } else { name.0.clone() }.into_owned(),
            )
        });
        graph.late_names = named.collect();
    }
}
