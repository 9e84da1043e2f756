//! Reading host graphs of GP 2.

use dpo_hypergraph::Value;

use super::Draft;
use super::draft::Mention;
use crate::Source;
use crate::text::{Cursor, Parsed};

pub(crate) const MARKS: [&str; 5] = ["red", "green", "blue", "grey", "dashed"];
/// Those that `any` stands for on a node. On an edge it stands for all.
pub(crate) const NODE_MARKS: [&str; 4] = ["red", "green", "blue", "grey"];
pub(crate) const ROOT: &str = "root";

/// What the labels of a host graph become. An edge is `e`, or `e_red` and so on, and a root has `root(n)`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Labels {
    /// Each item is a value. A node has `label[values](n)` unless that is empty, and its mark as `red(n)`.
    Spread,
    /// Each is one value. A node has `node[list](n)`, or `red[list](n)` and so on.
    Lists,
}

pub(crate) fn node_label(mark: Option<&'static str>) -> &'static str {
    mark.unwrap_or("node")
}

pub(crate) fn edge_label(mark: Option<&str>) -> &'static str {
    match mark {
        None => "e",
        Some("red") => "e_red",
        Some("green") => "e_green",
        Some("blue") => "e_blue",
        Some("grey") => "e_grey",
        Some(_) => "e_dashed",
    }
}

/// Takes `<x, y>`, which only says where an editor draws something.
pub(crate) fn skip_position(cursor: &mut Cursor<'_>) -> Parsed<()> {
    if !cursor.eat("<") {
        return Ok(());
    }
    for closer in [",", ">"] {
        cursor.eat("-");
        let number = cursor.peek_until(|c, _| !c.is_ascii_digit() && !".eE+-".contains(c));
        if number.parse::<f64>().is_err() {
            return Err(cursor.expected("a coordinate"));
        }
        cursor.advance(number.len());
        cursor.expect(closer)?;
    }
    Ok(())
}

/// Takes the id of a node or an edge. One that is a number is the same with zeros before it.
#[inline]
pub(crate) fn id<'a>(cursor: &mut Cursor<'a>, what: &str) -> Parsed<&'a str> {
    let word = cursor.take(cursor.peek_word(), what)?;
    if !word.starts_with('0') || !word.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(word);
    }
    Ok(&word[word.find(|digit| digit != '0').unwrap_or(word.len() - 1)..])
}

/// Takes an integer. Its sign may stand apart.
fn integer(cursor: &mut Cursor<'_>) -> Parsed<Value> {
    if let Some(number) = cursor.value()? {
        return Ok(number);
    }
    let expected = cursor.expected("`empty`, an integer or a string");
    if cursor.eat("-")
        && let Some(Value::Int(number @ 0..)) = cursor.value()?
    {
        return Ok(Value::Int(-number));
    }
    Err(expected)
}

/// Adds the values of a label to `values`, which is empty, and returns its mark.
fn label(
    cursor: &mut Cursor<'_>,
    labels: Labels,
    values: &mut Vec<Value>,
) -> Parsed<Option<&'static str>> {
    cursor.expect(",")?;
    loop {
        if cursor.rest().starts_with('"') {
            values.extend(cursor.between('"')?.map(Value::from));
        } else if !cursor.eat_word("empty") {
            values.push(integer(cursor)?);
        }
        if !cursor.eat(":") {
            break;
        }
    }
    let mark = if cursor.eat("#") {
        Some(
            MARKS
                .into_iter()
                .find(|mark| cursor.eat_word(mark))
                .ok_or_else(|| cursor.expected("a mark"))?,
        )
    } else {
        None
    };
    if cursor.rest().starts_with('<') {
        skip_position(cursor)?;
    }
    if labels == Labels::Lists && values.len() != 1 {
        let list = Value::list(values.drain(..));
        values.push(list);
    }
    cursor.expect(")").map(|()| mark)
}

pub(crate) fn read(source: &Source, labels: Labels) -> Parsed<Draft> {
    let mut cursor = Cursor::new(source, |text| Cursor::line_comment(text, "//"));
    let mut draft = Draft::default();
    let mut values = Vec::new();
    let node = |cursor: &mut Cursor<'_>, draft: &mut Draft, mention: Mention| {
        let offset = cursor.offset();
        draft.listed_node(source, id(cursor, "the id of a node")?, mention, offset)
    };
    cursor.expect("[")?;
    if cursor.rest().starts_with('<') {
        skip_position(&mut cursor).and_then(|()| cursor.expect("|"))?;
    }
    while let (offset, true) = (cursor.offset(), cursor.eat("(")) {
        let node = node(&mut cursor, &mut draft, Mention::Declaration)?;
        let root = cursor.eat("(R)");
        let mut mark = label(&mut cursor, labels, &mut values)?;
        if labels == Labels::Lists {
            draft.edge(
                node_label(mark.take()),
                values.drain(..),
                (&[node], &[]),
                offset,
            );
        } else if !values.is_empty() {
            draft.edge("label", values.drain(..), (&[node], &[]), offset);
        }
        for flag in mark.into_iter().chain(root.then_some(ROOT)) {
            draft.edge(flag, [], (&[node], &[]), offset);
        }
    }
    cursor.expect("|")?;
    while let (offset, true) = (cursor.offset(), cursor.eat("(")) {
        cursor.take(cursor.peek_word(), "the id of an edge")?;
        let mut end = || {
            cursor
                .expect(",")
                .and_then(|()| node(&mut cursor, &mut draft, Mention::Use))
        };
        let [from, to] = [end()?, end()?];
        let mark = label(&mut cursor, labels, &mut values)?;
        draft.edge(edge_label(mark), values.drain(..), (&[from], &[to]), offset);
    }
    cursor.expect("]")?;
    cursor.expect_end().map(|()| draft)
}
