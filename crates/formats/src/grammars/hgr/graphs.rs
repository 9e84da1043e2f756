//! Reading the graphs of .hgr, and the instances of a schema, whose items are `name: sort[values](images)`.

use std::borrow::Cow;

use dpo_presheaf::{NamedInstance, Schema};

use super::plain_edges::PlainEdges;
use crate::grammars::lists::{bracketed, ends, node_name, starts_edge};
use crate::graphs::{Draft, InstanceDraft};
use crate::text::words::{constant, name};
use crate::text::{Cursor, Parsed};

/// The items of a graph, up to the closing brace.
pub(super) fn graph(cursor: &mut Cursor<'_>) -> Parsed<Draft> {
    let source = cursor.source;
    let mut draft = Draft::default();
    let mut values = Vec::new();
    let mut nodes = Vec::new();
    let mut plain = PlainEdges::default();
    while !cursor.eat("}") {
        if plain.read(cursor, &mut draft) {
            continue;
        }
        let offset = cursor.offset();
        let first = name(cursor, "a node, an edge or `}`")?;
        if starts_edge(cursor) {
            bracketed(cursor, |cursor| {
                constant(cursor).map(|value| values.push(value))
            })?;
            nodes.clear();
            let sources = ends(cursor, |name, offset| {
                nodes.push(draft.composed_node(source, &name, offset))
            })?;
            draft.edge(&first, values.drain(..), nodes.split_at(sources), offset);
        } else {
            let node = draft.node(source, &first, offset);
            if cursor.eat(":") {
                let sort = name(cursor, "a sort")?;
                draft.sort(source, node, &sort, offset)?;
            }
        }
        cursor.eat(",");
    }
    Ok(draft)
}

/// The name and the sort at the start of an element. Either may be empty.
fn head<'a>(cursor: &mut Cursor<'a>) -> Parsed<[Cow<'a, str>; 2]> {
    if cursor.peek_word().is_empty() && !cursor.rest().starts_with('`') {
        return Err(cursor.expected("an element or `}`"));
    }
    let first = node_name(cursor)?;
    Ok(if starts_edge(cursor) {
        ["".into(), first]
    } else if cursor.eat(":") {
        let offset = cursor.offset();
        let sort = name(cursor, "a sort")?;
        if sort.is_empty() {
            return Err(cursor.source.error(offset, "a sort needs a name"));
        }
        [first, sort]
    } else {
        [first, "".into()]
    })
}

/// The elements of a graph, up to the closing brace.
pub(super) fn instance(cursor: &mut Cursor<'_>, schema: &Schema) -> Parsed<NamedInstance> {
    let mut draft = InstanceDraft::new(cursor.source, schema);
    let mut values = Vec::new();
    let mut images = Vec::new();
    while !cursor.eat("}") {
        let offset = cursor.offset();
        let [name, sort] = head(cursor)?;
        let element = draft.mention(&name, offset);
        if !sort.is_empty() {
            values.clear();
            images.clear();
            bracketed(cursor, |cursor| {
                constant(cursor).map(|value| values.push(value))
            })?;
            let has_images = cursor.rest().starts_with('(');
            if has_images {
                ends(cursor, |name, offset| {
                    images.push(draft.mention(&name, offset))
                })?;
            }
            draft.define(
                element,
                &sort,
                &values,
                has_images.then_some(&images),
                offset,
            )?;
        }
        cursor.eat(",");
    }
    draft.finish()
}
