//! Writing host graphs of GP 2.

use dpo_hypergraph::{Hypergraph, Name, Value};
use itertools::Itertools;

use super::host::{MARKS, ROOT, edge_label, node_label};

/// About so many bytes.
const USUAL_LINE: usize = 32;

type Mark = Option<&'static str>;

/// Finds the marks that labels stand for.
struct Marks<'a> {
    label_of: fn(Mark) -> &'static str,
    /// Neighbouring items mostly have the same.
    latest: Option<(&'a Name, Mark)>,
}

impl<'a> Marks<'a> {
    fn new(label_of: fn(Mark) -> &'static str) -> Self {
        Self {
            label_of,
            latest: None,
        }
    }

    /// `None` if the label stands for neither a mark nor the lack of one.
    #[inline]
    fn of(&mut self, label: &'a Name) -> Option<Mark> {
        if self.latest.is_none_or(|(latest, _)| latest != label) {
            let mut all = [None].into_iter().chain(MARKS.map(Some));
            self.latest = Some((label, all.find(|&mark| *label == (self.label_of)(mark))?));
        }
        self.latest.map(|(_, mark)| mark)
    }
}

#[inline]
fn write_number(text: &mut String, number: impl itoa::Integer) {
    text.push_str(itoa::Buffer::new().format(number));
}

/// Appends the label of an item, and ends the item.
#[inline]
fn write_label(text: &mut String, values: &[Value], mark: Mark) -> Option<()> {
    let [list] = values else {
        return None;
    };
    text.push_str(", ");
    if list.items().is_empty() {
        text.push_str("empty");
    }
    for (index, item) in list.items().iter().enumerate() {
        if index > 0 {
            text.push_str(" : ");
        }
        match item {
            Value::Int(number) => write_number(text, *number),
            Value::Text(string) if !string.contains('"') => text.extend(["\"", string, "\""]),
            _ => return None,
        }
    }
    if let Some(mark) = mark {
        text.push_str(" # ");
        text.push_str(mark);
    }
    text.push_str(")\n");
    Some(())
}

/// The id of each node. Those that are named by different numbers keep them.
fn ids(graph: &Hypergraph) -> Option<Vec<u64>> {
    let mut name = String::new();
    let number = |node: usize| {
        name.clear();
        graph.write_node_name(node, &mut name);
        name.parse::<u32>().ok()
    };
    let numbers = (0..graph.node_count()).map(number).collect_vec();
    let given = || numbers.iter().flatten();
    let keeps_numbers = given().is_sorted_by(|one, other| one < other) || given().all_unique();
    let mut free = given().max().map_or(0, |&last| u64::from(last) + 1)..;
    let id = |number: &Option<u32>| {
        let kept = number.filter(|_| keeps_numbers).map(u64::from);
        kept.or_else(|| free.next())
    };
    numbers.iter().map(id).collect()
}

/// The edges on one node.
#[derive(Clone, Copy, Default)]
struct Description {
    /// The number of the edge that is its label.
    label: Option<usize>,
    is_root: bool,
}

/// A graph with [`Labels::Lists`](super::host::Labels::Lists); `None` for any other.
pub(crate) fn write(graph: &Hypergraph) -> Option<String> {
    let ids = ids(graph)?;
    let mut nodes = vec![Description::default(); graph.node_count()];
    for (index, edge) in graph.edges().enumerate() {
        match (edge.sources, edge.targets) {
            (&[node], []) if *edge.label == ROOT => nodes[node].is_root = true,
            (&[node], []) if nodes[node].label.is_none() => nodes[node].label = Some(index),
            ([_], [_]) => {}
            _ => return None,
        }
    }
    let mut text = String::with_capacity(graph.edge_count() * USUAL_LINE);
    text.push_str("[\n");
    let mut marks = Marks::new(node_label);
    for (node, &id) in nodes.into_iter().zip(&ids) {
        let label = graph.edge(node.label?);
        text.push_str("  (");
        write_number(&mut text, id);
        if node.is_root {
            text.push_str("(R)");
        }
        write_label(&mut text, label.values, marks.of(label.label)?)?;
    }
    text.push_str("|\n");
    let mut marks = Marks::new(|mark| edge_label(mark));
    let edges = graph.edges().filter(|edge| !edge.targets.is_empty());
    for (number, edge) in edges.enumerate() {
        text.push_str("  (");
        write_number(&mut text, number);
        for &node in edge.nodes {
            text.push_str(", ");
            write_number(&mut text, ids[node]);
        }
        write_label(&mut text, edge.values, marks.of(edge.label)?)?;
    }
    Some(text + "]\n")
}
