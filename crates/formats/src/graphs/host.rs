//! Host graphs of GP 2.

use dpo_hypergraph::{Hypergraph, Value};
use itertools::Itertools;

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
        if let Some(text) = cursor.between('"')? {
            values.push(text.into());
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
    skip_position(cursor)?;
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

/// Appends the label of an item whose edge has `name`, if `label_of` gives that for some mark.
fn write_label(
    text: &mut String,
    name: &str,
    values: &[Value],
    label_of: fn(Option<&'static str>) -> &'static str,
) -> Option<()> {
    let mark = [None]
        .into_iter()
        .chain(MARKS.map(Some))
        .find(|&mark| label_of(mark) == name)?;
    let [list] = values else {
        return None;
    };
    if list.items().is_empty() {
        text.push_str("empty");
    }
    for (index, item) in list.items().iter().enumerate() {
        if index > 0 {
            text.push_str(" : ");
        }
        match item {
            Value::Int(number) => text.push_str(itoa::Buffer::new().format(*number)),
            Value::Text(string) if !string.contains('"') => text.extend(["\"", string, "\""]),
            _ => return None,
        }
    }
    text.extend(mark.into_iter().flat_map(|mark| [" # ", mark]));
    text.push_str(")\n");
    Some(())
}

/// A graph with [`Labels::Lists`].
pub(crate) fn write(graph: &Hypergraph) -> Option<String> {
    let numbers = (0..graph.node_count())
        .map(|node| graph.node_name(node).parse::<u32>().ok().map(u64::from))
        .collect_vec();
    let keeps_numbers = numbers
        .iter()
        .flatten()
        .is_sorted_by(|one, other| one < other)
        || numbers.iter().flatten().all_unique();
    let mut free = numbers.iter().flatten().max().map_or(0, |last| last + 1)..;
    let ids: Vec<u64> = numbers
        .iter()
        .map(|number| number.filter(|_| keeps_numbers).or_else(|| free.next()))
        .collect::<Option<_>>()?;
    let mut labels = vec![None; graph.node_count()];
    let mut roots = vec![""; graph.node_count()];
    let mut edges = String::new();
    let mut count = 0;
    for (index, edge) in graph.edges().enumerate() {
        match (edge.sources, edge.targets) {
            (&[node], []) if *edge.label == ROOT => roots[node] = "(R)",
            (&[node], []) if labels[node].is_none() => labels[node] = Some(index),
            (&[from], &[to]) => {
                edges.push_str("  (");
                for number in [count, ids[from], ids[to]] {
                    edges.extend([itoa::Buffer::new().format(number), ", "]);
                }
                write_label(&mut edges, edge.label, edge.values, |mark| edge_label(mark))?;
                count += 1;
            }
            _ => return None,
        }
    }
    let mut text = String::from("[\n");
    for (node, label) in labels.into_iter().enumerate() {
        let label = graph.edge(label?);
        text.extend([
            "  (",
            itoa::Buffer::new().format(ids[node]),
            roots[node],
            ", ",
        ]);
        write_label(&mut text, label.label, label.values, node_label)?;
    }
    Some(text + "|\n" + &edges + "]\n")
}
