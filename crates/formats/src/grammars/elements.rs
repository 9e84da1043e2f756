//! The elements of a schema in .hgr: `name: sort[values](images)`.

use std::borrow::Cow;

use dpo_hypergraph::{Item, Name};
use dpo_presheaf::{NamedInstance, Schema};

use super::expressions;
use super::lists::{bracketed, ends, node_name, starts_edge};
use crate::graphs::InstanceDraft;
use crate::text::words::{constant, name};
use crate::text::{Cursor, Parsed};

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

/// An element of a clause.
pub(super) fn item(cursor: &mut Cursor<'_>) -> Parsed<Item> {
    let [name, sort] = head(cursor)?;
    let mut item = dpo_hypergraph::node(&*name).of_sort(&*sort);
    bracketed(cursor, |cursor| {
        expressions::expression(cursor).map(|value| item.values.push(value))
    })?;
    if cursor.rest().starts_with('(') {
        let mut images: Vec<Name> = Vec::new();
        ends(cursor, |name, _| images.push((*name).into()))?;
        item.ends = Some([images, Vec::new()]);
    }
    Ok(item)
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
