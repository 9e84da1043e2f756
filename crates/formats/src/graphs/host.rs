//! Host graphs of GP 2.
//!
//! An edge becomes `e[values](s -> t)`, or `e_red` and so on if it is marked. A node's label, mark and root flag become
//! the edges `label[values](n)`, `red(n)` and `root(n)`.

use dpo_hypergraph::Value;

use super::Draft;
use super::draft::PLAIN;
use crate::Source;
use crate::text::{Cursor, Parsed};

const MARKS: [&str; 5] = ["red", "green", "blue", "grey", "dashed"];

fn skip_position(cursor: &mut Cursor<'_>) -> Parsed<()> {
    if cursor.rest().starts_with('<') {
        cursor.advance(
            cursor
                .rest()
                .find('>')
                .ok_or_else(|| cursor.error("this `<` is never closed"))?
                + 1,
        );
    }
    Ok(())
}

fn label<'a>(cursor: &mut Cursor<'a>) -> Parsed<(Vec<Value>, Option<&'a str>)> {
    let mut values = Vec::new();
    cursor.expect(",")?;
    loop {
        if let Some(text) = cursor.between('"')? {
            values.push(text.into());
        } else if !cursor.eat_word("empty") {
            values.push(
                cursor
                    .value()?
                    .ok_or_else(|| cursor.expected("`empty`, an integer or a string"))?,
            );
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
    skip_position(cursor)?;
    cursor.expect(")").map(|()| (values, mark))
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let (mut cursor, mut draft) = (
        Cursor::new(source, |text| Cursor::line_comment(text, "//")),
        Draft::default(),
    );
    let node = |cursor: &mut Cursor<'_>, draft: &mut Draft, new: bool| {
        let (offset, id) = (
            cursor.offset(),
            cursor.take(cursor.peek_word(), "the id of a node")?,
        );
        draft.listed_node(source, id, new, offset)
    };
    cursor.expect("[")?;
    if cursor.rest().starts_with('<') {
        skip_position(&mut cursor).and_then(|()| cursor.expect("|"))?;
    }
    while let (offset, true) = (cursor.offset(), cursor.eat("(")) {
        let (node, root) = (node(&mut cursor, &mut draft, true)?, cursor.eat("(R)"));
        let (values, mark) = label(&mut cursor)?;
        if !values.is_empty() {
            draft.edge("label", values, (&[node], &[]), offset);
        }
        mark.into_iter()
            .chain(root.then_some("root"))
            .for_each(|flag| draft.edge(flag, [], (&[node], &[]), offset));
    }
    cursor.expect("|")?;
    while let (offset, true) = (cursor.offset(), cursor.eat("(")) {
        cursor.take(cursor.peek_word(), "the id of an edge")?;
        let mut end = || {
            cursor
                .expect(",")
                .and_then(|()| node(&mut cursor, &mut draft, false))
        };
        let (from, to, (values, mark)) = (end()?, end()?, label(&mut cursor)?);
        let marked = mark.map(|mark| format!("{PLAIN}_{mark}"));
        draft.edge(
            marked.as_deref().unwrap_or(PLAIN),
            values,
            (&[from], &[to]),
            offset,
        );
    }
    cursor.expect("]")?;
    cursor.expect_end().map(|()| draft)
}
