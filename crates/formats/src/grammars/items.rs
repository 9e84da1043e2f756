//! The smallest parts of .hgr: names, lists, and the items of graphs and rules.

use std::borrow::Cow;

use dpo_hypergraph::{Clause, Expr, Item, Name, Path, Value};

use super::{elements, expressions, paths};
use crate::graphs::Draft;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of conditions, of programs and of expressions.
pub(super) const DEEPEST: usize = 200;

pub(super) const CLAUSES: [&str; 7] = [
    "keep", "delete", "create", "merge", "forbid", "require", "when",
];

/// These start a clause too, if a brace follows.
pub(super) const BLOCKS: [&str; 4] = ["forall", "exists", "optional", "per"];

pub(crate) fn comments(text: &str) -> usize {
    Cursor::line_comment(text, "#")
}

pub(super) fn deeper(cursor: &Cursor<'_>, depth: usize) -> Parsed<usize> {
    if depth < DEEPEST {
        Ok(depth + 1)
    } else {
        Err(cursor.error(format!("this is nested more than {DEEPEST} deep")))
    }
}

/// A word, or any text between backquotes.
#[inline]
pub(crate) fn name<'a>(cursor: &mut Cursor<'a>, what: &str) -> Parsed<Cow<'a, str>> {
    match cursor.peek_word() {
        "" => cursor
            .quoted('`')?
            .map(Cow::from)
            .ok_or_else(|| cursor.expected(what)),
        word => Ok(cursor.advance(word.len()).into()),
    }
}

pub(super) fn owned_name(cursor: &mut Cursor<'_>, what: &str) -> Parsed<Name> {
    Ok((*name(cursor, what)?).into())
}

#[inline]
pub(super) fn node_name<'a>(cursor: &mut Cursor<'a>) -> Parsed<Cow<'a, str>> {
    let offset = cursor.offset();
    Some(name(cursor, "a node")?)
        .filter(|name| !name.is_empty())
        .ok_or_else(|| cursor.source.error(offset, "a node needs a name"))
}

/// Reads `[a, b]` if it is there.
pub(super) fn bracketed<'a>(
    cursor: &mut Cursor<'a>,
    mut each: impl FnMut(&mut Cursor<'a>) -> Parsed<()>,
) -> Parsed<()> {
    if cursor.eat("[") {
        while !cursor.eat("]") {
            each(cursor)?;
            if !cursor.eat(",") && !cursor.rest().starts_with(']') {
                return Err(cursor.expected("`,` or `]`"));
            }
        }
    }
    Ok(())
}

/// Reads `(a, b -> c)`, and returns the number of sources.
pub(super) fn ends<'a>(
    cursor: &mut Cursor<'a>,
    mut each: impl FnMut(Cow<'a, str>, usize),
) -> Parsed<usize> {
    cursor.expect("(")?;
    let mut count = 0;
    let mut sources = None;
    while !cursor.eat(")") {
        if sources.is_none() && cursor.eat_arrow() {
            sources = Some(count);
            continue;
        }
        let offset = cursor.offset();
        each(node_name(cursor)?, offset);
        count += 1;
        if !cursor.eat(",") && !cursor.rest().starts_with([')', '-', '→']) {
            return Err(cursor.expected("`,`, `->` or `)`"));
        }
    }
    Ok(sources.unwrap_or(count))
}

#[inline]
pub(crate) fn constant(cursor: &mut Cursor<'_>) -> Parsed<Value> {
    let first = single_constant(cursor)?;
    if !cursor.rest().starts_with(':') {
        return Ok(first);
    }
    let mut parts = vec![first];
    while cursor.eat(":") {
        parts.push(single_constant(cursor)?);
    }
    Ok(Value::list(parts))
}

#[inline]
fn single_constant(cursor: &mut Cursor<'_>) -> Parsed<Value> {
    if let Some(value) = cursor.literal()? {
        return Ok(value);
    }
    match cursor.peek_word() {
        word @ ("true" | "false") => Ok(Value::Bool(cursor.advance(word.len()) == "true")),
        _ if cursor.eat("[") => cursor.expect("]").map(|()| Value::list([])),
        _ => Err(cursor.expected("an integer or a string, or another constant")),
    }
}

pub(super) fn starts_edge(cursor: &Cursor<'_>) -> bool {
    cursor.rest().starts_with(['(', '['])
}

/// The items of a graph, up to the closing brace.
pub(super) fn graph(cursor: &mut Cursor<'_>) -> Parsed<Draft> {
    let source = cursor.source;
    let mut draft = Draft::default();
    let mut values = Vec::new();
    let mut nodes = Vec::new();
    while !cursor.eat("}") {
        let offset = cursor.offset();
        let first = name(cursor, "a node, an edge or `}`")?;
        if starts_edge(cursor) {
            bracketed(cursor, |cursor| {
                constant(cursor).map(|value| values.push(value))
            })?;
            nodes.clear();
            let sources = ends(cursor, |name, offset| {
                nodes.push(draft.node(source, &name, offset))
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

/// What the items of a grammar are.
#[derive(Clone, Copy)]
pub(super) enum Items {
    NodesAndEdges,
    Elements,
}

pub(super) fn block_ahead(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    BLOCKS.contains(&ahead.advance(cursor.peek_word().len())) && ahead.rest().starts_with('{')
}

/// Whether a clause starts here. `clone` and `set` are ordinary names unless `x =` or `x.` follows.
pub(super) fn clause_ahead(cursor: &Cursor<'_>) -> bool {
    let word = cursor.peek_word();
    let sign = match word {
        "clone" => "=",
        "set" => ".",
        _ => return CLAUSES.contains(&word) || block_ahead(cursor),
    };
    let mut ahead = cursor.clone();
    ahead.advance(word.len());
    name(&mut ahead, "").is_ok() && ahead.eat(sign) && !ahead.rest().starts_with('=')
}

fn node_or_edge(cursor: &mut Cursor<'_>) -> Parsed<Item> {
    let is_wildcard = cursor.eat("?");
    let first = if is_wildcard && starts_edge(cursor) {
        Name::default()
    } else {
        owned_name(cursor, "a name")?
    };
    if !is_wildcard && !starts_edge(cursor) {
        let sort = if cursor.eat(":") {
            owned_name(cursor, "a sort")?
        } else {
            Name::default()
        };
        return Ok(dpo_hypergraph::node(first).of_sort(sort));
    }
    let mut values = Vec::new();
    bracketed(cursor, |cursor| {
        expressions::expression(cursor).map(|value| values.push(value))
    })?;
    let mut nodes: Vec<Name> = Vec::new();
    let sources = ends(cursor, |name, _| nodes.push((*name).into()))?;
    let targets = nodes.split_off(sources);
    let edge = values.into_iter().fold(
        dpo_hypergraph::edge(first, nodes, targets),
        Item::with_value,
    );
    Ok(if is_wildcard { edge.wildcard() } else { edge })
}

/// The items of a clause. A keyword starts the next clause, unless it is the label of an edge. A path
/// stands for its two nodes, and for a test that is added to `tests`; without those it is an error.
pub(super) fn items(
    cursor: &mut Cursor<'_>,
    syntax: Items,
    mut tests: Option<&mut Vec<Clause>>,
) -> Parsed<Vec<Item>> {
    let mut items = Vec::new();
    while !cursor.rest().starts_with(['{', '}', ')']) && cursor.peek_word() != "when" {
        let mut ahead = cursor.clone();
        if let Some((path, ends)) = paths::between(&mut ahead)
            && !matches!(path, Path::Edge(..) | Path::AnyEdge)
            && !clause_ahead(cursor)
        {
            let tests = tests
                .as_mut()
                .ok_or_else(|| cursor.error("a path can be neither deleted nor created"))?;
            items.extend(ends.clone().map(dpo_hypergraph::node));
            let [from, to] = ends;
            tests.push(Clause::When(Expr::Path(Box::new(path), from, to)));
            *cursor = ahead;
            cursor.eat(",");
            continue;
        }
        if cursor.rest().starts_with('?') {
            items.push(node_or_edge(cursor)?);
            cursor.eat(",");
            continue;
        }
        let mut ahead = cursor.clone();
        let first = owned_name(
            &mut ahead,
            match syntax {
                Items::NodesAndEdges => "a node, an edge, a clause or `}`",
                Items::Elements => "an element, a clause or `}`",
            },
        )?;
        if clause_ahead(cursor)
            && (!starts_edge(&ahead) || paths::between(&mut ahead.clone()).is_some())
        {
            break;
        }
        // A misspelt keyword would otherwise pass for a node.
        if cursor.on_new_line
            && !ahead.on_new_line
            && !cursor.peek_word().is_empty()
            && !ahead.peek_word().is_empty()
        {
            let hint = first.suggest(CLAUSES);
            if !hint.is_empty() {
                return Err(cursor.error(format!(
                    "`{first}` is not a clause{hint} If it is a node, put a comma after it"
                )));
            }
        }
        items.push(match syntax {
            Items::NodesAndEdges => node_or_edge(cursor)?,
            Items::Elements => elements::item(cursor)?,
        });
        cursor.eat(",");
    }
    Ok(items)
}
