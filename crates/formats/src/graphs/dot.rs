//! Graphs in DOT. A node has the attribute `sort`; an edge has `label` and `values`. Any other hyperedge is a node with
//! `hyperedge=true`, and its tentacles are edges to and from that node, in order.

use std::fmt::Write;

use dpo_hypergraph::Hypergraph;
use rustc_hash::FxHashMap;

use super::Draft;
use super::draft::{PLAIN, read_values, write_values};
use crate::Source;
use crate::text::escape::{dot, restore_controls};
use crate::text::{Cursor, Parsed};

/// The attributes that mean something here.
#[derive(Clone, Default)]
struct Attributes {
    sort: String,
    label: Option<String>,
    values: String,
    hyperedge: bool,
}

#[derive(Default)]
struct Statements {
    numbers: FxHashMap<String, usize>,
    nodes: Vec<(String, Attributes, usize)>,
    edges: Vec<([usize; 2], Attributes, usize)>,
}

fn comments(text: &str) -> usize {
    let block = text
        .strip_prefix("/*")
        .and_then(|rest| rest.find("*/"))
        .map_or(0, |length| length + 4);
    block + Cursor::line_comment(text, "//") + Cursor::line_comment(text, "#")
}

fn id(cursor: &mut Cursor<'_>) -> Parsed<String> {
    if cursor.rest().starts_with('<') {
        return Err(cursor.source.unsupported(cursor.offset(), "HTML strings"));
    }
    let Some(inner) = cursor.rest().strip_prefix('"') else {
        let word = cursor.peek_until(|c, rest| {
            "{}[];,=:\"/#→".contains(c) || rest.starts_with("->") || rest.starts_with("--")
        });
        return cursor.take(word, "a name").map(String::from);
    };
    let (mut text, mut rest) = (String::new(), inner.chars());
    loop {
        match rest
            .next()
            .ok_or_else(|| cursor.error("this `\"` is never closed"))?
        {
            '"' => break,
            '\\' => match rest.next() {
                Some(c @ ('"' | '\\')) => text.push(c),
                other => text.extend(
                    other
                        .filter(|&c| c != '\n')
                        .into_iter()
                        .flat_map(|c| ['\\', c]),
                ),
            },
            c => text.push(c),
        }
    }
    cursor.advance(cursor.rest().len() - rest.as_str().len());
    Ok(restore_controls(&text.replace("&amp;", "&")))
}

fn attributes(cursor: &mut Cursor<'_>, into: &mut Attributes) -> Parsed<()> {
    while cursor.eat("[") {
        while !cursor.eat("]") {
            let name = id(cursor)?;
            cursor.expect("=")?;
            match (name.as_str(), id(cursor)?) {
                ("sort", value) => into.sort = value,
                ("label", value) => into.label = Some(value),
                ("values", value) => into.values = value,
                ("hyperedge", value) => into.hyperedge = value == "true",
                _ => {}
            }
            let _ = cursor.eat(",") || cursor.eat(";");
        }
    }
    Ok(())
}

fn keyword(cursor: &mut Cursor<'_>, word: &str) -> bool {
    cursor.peek_word().eq_ignore_ascii_case(word) && !cursor.advance(word.len()).is_empty()
}

impl Statements {
    /// A node, a chain of edges, or an attribute of the graph. `defaults` are those of nodes and of edges.
    fn statement(&mut self, cursor: &mut Cursor<'_>, defaults: &[Attributes; 2]) -> Parsed<()> {
        let (offset, mut chain) = (cursor.offset(), Vec::new());
        loop {
            let name = id(cursor)?;
            if chain.is_empty() && cursor.eat("=") {
                return id(cursor).map(drop);
            }
            while cursor.eat(":") {
                id(cursor)?;
            }
            chain.push(*self.numbers.entry(name).or_insert_with_key(|name| {
                self.nodes.push((name.clone(), defaults[0].clone(), offset));
                self.nodes.len() - 1
            }));
            if cursor.eat("--") {
                cursor.source.warn(
                    offset,
                    "an undirected edge is read as leading from left to right",
                );
            } else if !cursor.eat_arrow() {
                break;
            }
            if cursor.rest().starts_with('{') || cursor.peek_word() == "subgraph" {
                return Err(cursor
                    .source
                    .unsupported(cursor.offset(), "a subgraph as the end of an edge"));
            }
        }
        if let [node] = chain[..] {
            return attributes(cursor, &mut self.nodes[node].1);
        }
        let mut own = defaults[1].clone();
        attributes(cursor, &mut own)?;
        self.edges.extend(
            chain
                .windows(2)
                .map(|ends| ([ends[0], ends[1]], own.clone(), offset)),
        );
        Ok(())
    }

    fn finish(self, source: &Source) -> Parsed<Draft> {
        let (mut draft, mut numbers) = (Draft::default(), Vec::new());
        for (name, own, offset) in &self.nodes {
            numbers.push(if own.hyperedge {
                None
            } else {
                Some(draft.listed_node(source, name, true, *offset)?)
            });
            if let Some(node) = numbers[numbers.len() - 1] {
                draft.sort(source, node, &own.sort, *offset)?;
                own.label.iter().for_each(|_| {
                    source.warn(
                        *offset,
                        "the labels of nodes are passed over; `sort` gives a node its sort",
                    )
                });
            }
        }
        let mut add = |own: &Attributes, ends: (&[usize], &[usize]), offset: usize| {
            read_values(source, &own.values, offset).map(|values| {
                draft.edge(own.label.as_deref().unwrap_or(PLAIN), values, ends, offset)
            })
        };
        let mut tentacles = vec![[Vec::new(), Vec::new()]; self.nodes.len()];
        for (ends, own, offset) in &self.edges {
            match ends.map(|end| numbers[end]) {
                [Some(from), Some(to)] => add(own, (&[from], &[to]), *offset)?,
                [Some(from), None] => tentacles[ends[1]][0].push(from),
                [None, Some(to)] => tentacles[ends[0]][1].push(to),
                [None, None] => return Err(source.error(*offset, "this edge joins two hyperedges")),
            }
        }
        for ((_, own, offset), [sources, targets]) in self
            .nodes
            .iter()
            .zip(&tentacles)
            .filter(|((_, own, _), _)| own.hyperedge)
        {
            add(own, (sources, targets), *offset)?;
        }
        Ok(draft)
    }
}

pub(super) fn read(source: &Source) -> Parsed<Draft> {
    let (mut cursor, mut statements) = (Cursor::new(source, comments), Statements::default());
    if keyword(&mut cursor, "strict") {
        return Err(source.unsupported(0, "strict graphs, which merge parallel edges"));
    }
    if !keyword(&mut cursor, "digraph") && !keyword(&mut cursor, "graph") {
        return Err(cursor.expected("`digraph`"));
    }
    let mut scopes: Vec<[Attributes; 2]> = Vec::new();
    loop {
        if scopes.is_empty() || keyword(&mut cursor, "subgraph") || cursor.rest().starts_with('{') {
            if !cursor.eat("{") {
                id(&mut cursor).and_then(|_| cursor.expect("{"))?;
            }
            scopes.push(scopes.last().cloned().unwrap_or_default());
        } else if cursor.eat("}") {
            scopes.pop();
            if scopes.is_empty() {
                return cursor.expect_end().and_then(|()| statements.finish(source));
            }
        } else if let Some(defaults) = scopes.last_mut() {
            match ["node", "edge", "graph"]
                .iter()
                .position(|word| keyword(&mut cursor, word))
            {
                Some(index) => attributes(
                    &mut cursor,
                    defaults
                        .get_mut(index)
                        .unwrap_or(&mut Attributes::default()),
                )?,
                None => statements.statement(&mut cursor, defaults)?,
            }
        }
        while cursor.eat(";") {}
    }
}

pub(super) fn write(graph: &Hypergraph) -> String {
    let (mut text, id) = (String::from("digraph {\n"), |node: usize| {
        dot(&graph.node_name(node))
    });
    for (node, sort) in graph.sorts().iter().enumerate() {
        let _ = writeln!(
            text,
            "  {}{};",
            id(node),
            if sort.is_empty() {
                String::new()
            } else {
                format!(" [sort={}]", dot(sort))
            }
        );
    }
    // Boxes are named by more `#` than any node starts with.
    let marks = (0..graph.node_count())
        .map(|node| {
            graph
                .node_name(node)
                .bytes()
                .take_while(|&byte| byte == b'#')
                .count()
        })
        .max();
    let prefix = "#".repeat(marks.unwrap_or(0) + 1);
    for (index, edge) in graph.edges().enumerate() {
        let values = if edge.values.is_empty() {
            String::new()
        } else {
            format!(", values={}", dot(&write_values(edge)))
        };
        if let (&[from], &[to]) = (edge.sources, edge.targets) {
            let _ = writeln!(
                text,
                "  {} -> {} [label={}{values}];",
                id(from),
                id(to),
                dot(edge.label)
            );
            continue;
        }
        let _ = writeln!(
            text,
            "  \"{prefix}{index}\" [hyperedge=true, shape=box, label={}{values}];",
            dot(edge.label)
        );
        for (place, &node) in (1..).zip(edge.sources) {
            let _ = writeln!(
                text,
                "  {} -> \"{prefix}{index}\" [label={place}, arrowhead=none];",
                id(node)
            );
        }
        for (place, &node) in (1..).zip(edge.targets) {
            let _ = writeln!(
                text,
                "  \"{prefix}{index}\" -> {} [label={place}];",
                id(node)
            );
        }
    }
    text + "}\n"
}
