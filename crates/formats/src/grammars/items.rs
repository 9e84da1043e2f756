//! The items of graphs and rules in .hgr.

use dpo_hypergraph::{Clause, Expr, Item, Name, Path};

use super::lists::{bracketed, ends, owned_name, starts_edge};
use super::{elements, expressions, paths};
use crate::graphs::Draft;
use crate::text::words::{BLOCKS, CLAUSES, constant, name};
use crate::text::{Cursor, Parsed};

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
