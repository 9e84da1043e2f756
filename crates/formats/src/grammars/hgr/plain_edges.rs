//! A short cut for the edges of large graphs, which programs mostly write as `e(a -> b)` or `tri(a, b, c)`.
//!
//! A *plain* edge has ASCII words for its label and its nodes, no values, and just those blanks.

use std::ops::Range;

use crate::graphs::Draft;
use crate::text::{Cursor, is_word_byte};

/// The nodes of so many edges are looked up together.
const BATCH: usize = 128;

struct PlainEdge {
    /// In the source.
    label: Range<usize>,
    sources: usize,
    nodes: usize,
}

/// Plain edges that follow each other. It only keeps its memory between two reads.
#[derive(Default)]
pub(super) struct PlainEdges {
    edges: Vec<PlainEdge>,
    /// The nodes of all, in the source.
    names: Vec<Range<usize>>,
    nodes: Vec<usize>,
}

/// The word at `start`, unless it is empty or ends the text.
#[inline(always)]
fn word(text: &[u8], start: usize) -> Option<Range<usize>> {
    let length = text[start..].iter().position(|&byte| !is_word_byte(byte))?;
    (length > 0).then_some(start..start + length)
}

impl PlainEdges {
    /// Takes some plain edges with their commas, and tells whether the cursor was at one.
    pub(super) fn read(&mut self, cursor: &mut Cursor<'_>, draft: &mut Draft) -> bool {
        let (source, text) = (cursor.source, cursor.source.text());
        let mut complete = 0;
        while self.edges.len() < BATCH
            && let Some(end) = self.scan(text.as_bytes(), cursor.offset())
        {
            complete = self.names.len();
            cursor.advance(end - cursor.offset());
            cursor.eat(",");
        }
        self.names.truncate(complete);
        if self.edges.len() == BATCH {
            let names = self.names.iter().map(|name| &text.as_bytes()[name.clone()]);
            draft.foresee(names, cursor.offset());
        }
        let mut names = self.names.drain(..);
        for edge in self.edges.drain(..) {
            self.nodes.clear();
            for name in names.by_ref().take(edge.nodes) {
                self.nodes
                    .push(draft.composed_node(source, &text[name.clone()], name.start));
            }
            let ends = self.nodes.split_at(edge.sources);
            draft.edge(&text[edge.label.clone()], [], ends, edge.label.start);
        }
        complete > 0
    }

    /// Notes the edge at `start` and returns where it ends, if it is plain. Otherwise it may have noted some names.
    #[inline(always)]
    fn scan(&mut self, text: &[u8], start: usize) -> Option<usize> {
        let label = word(text, start).filter(|label| text[label.end] == b'(')?;
        let mut sources = None;
        let mut nodes = 0;
        let mut next = label.end + 1;
        loop {
            let name = word(text, next)?;
            let end = name.end;
            self.names.push(name);
            nodes += 1;
            next = match text[end..] {
                [b')', ..] => {
                    let sources = sources.unwrap_or(nodes);
                    self.edges.push(PlainEdge {
                        label,
                        sources,
                        nodes,
                    });
                    return Some(end + 1);
                }
                [b',', b' ', ..] => end + 2,
                [b' ', b'-', b'>', b' ', ..] if sources.is_none() => {
                    sources = Some(nodes);
                    end + 4
                }
                _ => return None,
            };
        }
    }
}
