//! From rows to nodes and edges.

use dpo_hypergraph::{Name, Value};
use itertools::Itertools;

use super::rows::{Row, Table};
use super::{cells, own_column};
use crate::Source;
use crate::graphs::Draft;
use crate::graphs::attributed::{Attributed, Edge};
use crate::graphs::attributes::Attributes;
use crate::graphs::ends::Ends;
use crate::text::Parsed;
use crate::text::words::composed;

/// The columns whose cells are names, and never numbers.
const NAMES: [&str; 6] = ["id", "source", "target", "sort", "label", "values"];

/// The row of a node.
struct Node {
    name: Name,
    attributes: Attributes,
    offset: usize,
}

/// An edge whose ends are still names.
struct Link {
    ends: [Option<Name>; 2],
    is_directed: bool,
    attributes: Attributes,
    offset: usize,
}

#[derive(Default)]
struct Reader {
    nodes: Vec<Node>,
    links: Vec<Link>,
}

/// Reads `source`, and first its table of nodes, if it has one.
pub(in crate::graphs) fn read(source: &Source) -> Parsed<Draft> {
    let mut reader = Reader::default();
    if let Some(nodes) = &source.node_table {
        let added = nodes.decoded(reader.add(nodes, source.node_table_offset(), Content::Nodes));
        source.adopt(nodes);
        added?;
    }
    reader.add(source, 0, Content::Anything)?;
    reader.connect(source)?.finish(source)
}

/// What a file may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Anything,
    /// It was given as the table of nodes. Then only `source` and `target` together make a row an edge.
    Nodes,
}

/// The header of a table.
struct Columns {
    names: Vec<Name>,
    has_edges: bool,
}

fn columns(source: &Source, header: &Row, content: Content) -> Parsed<Columns> {
    let name = |cell: &str| {
        let text = cells::text(cell).unwrap_or_default();
        Name::from(own_column(&text).unwrap_or(&composed(&text)))
    };
    let mut names = header.cells.iter().map(name).collect_vec();
    let refusal = |cause: &str| Err(source.error(header.offset, cause));
    if content == Content::Anything {
        match ["source", "target", "from", "to"].map(|name| position(&names, &[name]).is_some()) {
            [true, false, true, true] | [false, true, true, true] => {
                return refusal(
                    "`source` or `target` beside `from` and `to` leaves open which columns are the ends; rename it",
                );
            }
            _ => {
                rename(&mut names, &["from"], "source");
                rename(&mut names, &["to"], "target");
            }
        }
    }
    let has_edges = ["source", "target"]
        .iter()
        .all(|name| position(&names, &[name]).is_some());
    // The name of an edge is one of its values.
    if !has_edges {
        rename(&mut names, &["node", "name"], "id");
    }
    if let Some(twice) = names
        .iter()
        .filter(|name| !name.is_empty())
        .duplicates()
        .next()
    {
        return refusal(&format!("two columns are called `{twice}`"));
    }
    let has_one_end =
        position(&names, &["source", "target"]).is_some() && content == Content::Anything;
    if !has_edges && (has_one_end || position(&names, &["id"]).is_none()) {
        return refusal(
            "the first row must name the columns: `source` and `target` for edges, or `id` and neither of those for nodes",
        );
    }
    Ok(Columns { names, has_edges })
}

/// The first of `columns` that has one of these names, in any case.
fn position(columns: &[Name], names: &[&str]) -> Option<usize> {
    columns
        .iter()
        .position(|own| names.iter().any(|name| name.eq_ignore_ascii_case(own)))
}

/// Takes a column with one of the `synonyms` for the `wanted` one, if that is missing.
fn rename(columns: &mut [Name], synonyms: &[&str], wanted: &str) {
    if let (None, Some(synonym)) = (position(columns, &[wanted]), position(columns, synonyms)) {
        columns[synonym] = wanted.into();
    }
}

/// Whether the cell says `Directed`, if it says that or `Undirected`.
fn direction(value: &Value) -> Option<bool> {
    let words = ["undirected", "directed"].iter();
    let text = value.as_str()?;
    words
        .into_iter()
        .position(|word| word.eq_ignore_ascii_case(text))
        .map(|position| position == 1)
}

impl Reader {
    /// Adds the rows of `source`. Their offsets count from `base`.
    fn add(&mut self, source: &Source, base: usize, content: Content) -> Parsed<()> {
        let table = Table::read(source)?;
        let columns = columns(source, &table.header, content)?;
        for row in &table.rows {
            let mut attributes = attributes(source, &table, &columns.names, row)?;
            let mut take = |column: &str| match attributes.remove(column)? {
                Value::Text(name) => Some(name),
                _ => None,
            };
            let id = take("id");
            let [from, to] =
                ["source", "target"].map(|end| columns.has_edges.then(|| take(end))?);
            let offset = base + row.offset;
            if from.is_some() != to.is_some() && !attributes.has("label") {
                let cause = "this row has only one end; if it is an edge on one node, and no total or remark, give it a `label`";
                return Err(source.error(row.offset, cause));
            }
            if from.is_some() || to.is_some() {
                let stated = attributes.get("type").and_then(direction);
                attributes.retain(|name, _| *name != "type" || stated.is_none());
                self.links.push(Link {
                    ends: [from, to],
                    is_directed: stated.unwrap_or(true),
                    attributes,
                    offset,
                });
            } else {
                let name = id.ok_or_else(|| {
                    source.error(row.offset, "this row has no `id`, `source` or `target`")
                })?;
                self.nodes.push(Node {
                    name,
                    attributes,
                    offset,
                });
            }
        }
        Ok(())
    }

    /// An edge may name a node that has no row.
    fn connect(self, source: &Source) -> Parsed<Attributed> {
        let has_rows = !self.nodes.is_empty();
        let mut graph = Attributed::default();
        for node in self.nodes {
            graph.declare(source, &node.name, node.attributes, node.offset)?;
        }
        for link in self.links {
            let mut number = |name: Name| {
                let count = graph.node_count();
                let node = graph.node(source, &name, link.offset)?;
                if has_rows && node == count {
                    let cause = format!("the node `{name}` has no row of its own");
                    source.warn(link.offset, cause);
                }
                Ok(node)
            };
            let [from, to] = link.ends.map(|end| end.map(&mut number).transpose());
            let ends = match [from?, to?] {
                [Some(from), Some(to)] => Ends::pair([from, to]),
                ends => Ends::of(ends.map(Vec::from_iter)),
            };
            graph.edges.push(Edge {
                ends,
                is_directed: link.is_directed,
                attributes: link.attributes,
                offset: link.offset,
            });
        }
        Ok(graph)
    }
}

/// The cells of `row` that are not empty, by their columns.
fn attributes(source: &Source, table: &Table, columns: &[Name], row: &Row) -> Parsed<Attributes> {
    let mut attributes = Attributes::default();
    for (position, cell) in row.cells.iter().enumerate() {
        let Some(text) = cells::text(cell) else {
            continue;
        };
        let value = match columns.get(position) {
            None => return Err(source.error(row.offset, "this row has more cells than the header")),
            Some(name) if name.is_empty() => {
                source.warn(row.offset, format!("column {} has no name, and is passed over", position + 1));
                continue;
            }
            Some(name) if NAMES.contains(&&**name) => Some((*text).into()),
            Some(name) => cells::value(cell, table.fractions).map_err(|_| {
                source.error(row.offset, format!(
                    "`{text}` in the column `{name}` may have a decimal mark or one between thousands; \
                     write a number as 1234.5, or put `'` before a text"
                ))
            })?,
        };
        if let Some(value) = value {
            attributes.insert(columns[position].clone(), value);
        }
    }
    Ok(attributes)
}
