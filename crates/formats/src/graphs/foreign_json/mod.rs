//! The JSON of networkx, d3 and Cytoscape. It may have `NaN` and `Infinity`, as Python writes them.

mod collector;
mod cytoscape;
mod networkx;
mod part;

use self::part::{Fields, Part};
use super::Draft;
use crate::Source;
use crate::text::Parsed;

/// The ways in which other tools lay out a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    NodeLink,
    Adjacency,
    Tree,
    Cytoscape,
    /// What that form has in `elements`.
    CytoscapeElements,
}

impl Form {
    /// The form that these fields show, unless they are those of dpo's own files.
    fn of(file: &Fields<'_>) -> Parsed<Option<Self>> {
        let has = |name: &str| file.peek(name).is_some();
        Ok(if let Some(elements) = file.peek("elements") {
            cytoscape::owns(elements)?.then_some(Self::Cytoscape)
        } else if has("adjacency") {
            Some(Self::Adjacency)
        } else if has("links") || has("directed") || has("multigraph") {
            Some(Self::NodeLink)
        } else if let Some(nodes) = file.peek("nodes") {
            cytoscape::lists_elements(nodes)?.then_some(Self::CytoscapeElements)
        } else {
            has("children").then_some(Self::Tree)
        })
    }
}

/// Whether `source` is in none of these forms, and has this field at its top.
pub(super) fn is_own_with(source: &Source, field: &str) -> bool {
    let is_own = |file: Fields<'_>| file.peek(field).is_some() && Form::of(&file) == Ok(None);
    Part::whole(source).fields().is_ok_and(is_own)
}

/// Reads the graph, unless the file is in dpo's own form.
pub(super) fn read(source: &Source) -> Parsed<Option<Draft>> {
    let whole = Part::whole(source);
    if whole.is_array() {
        return cytoscape::read_elements(whole)?.finish().map(Some);
    }
    let file = whole.fields()?;
    let collector = match Form::of(&file)? {
        Some(Form::NodeLink) => networkx::node_link(file)?,
        Some(Form::Adjacency) => networkx::adjacency(file)?,
        Some(Form::Tree) => networkx::tree(whole)?,
        Some(Form::Cytoscape) => cytoscape::read(file)?,
        Some(Form::CytoscapeElements) => cytoscape::read_elements(whole)?,
        None => return Ok(None),
    };
    collector.finish().map(Some)
}
