//! What is to be drawn of one graph, before it has coordinates.

use dpo_hypergraph::{Hypergraph, Name, Value};
use itertools::Itertools;

use super::geometry::{HEIGHT, LINE, Point, text_width};
use crate::text::words::show_value;

/// A node shows this many of its edges as lines, and any further ones as boxes.
const MOST_LINES: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tone {
    Plain,
    Kept,
    Deleted,
    Created,
    Forbidden,
    Required,
    Unexplored,
}

/// How a line is drawn, which tells tones apart without colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stroke {
    Solid,
    Dashed,
    Bold,
}

/// The text of an edge without its values. An edge whose values change keeps its place.
pub(super) fn stem(text: &str) -> &str {
    text.split_once('[').map_or(text, |(label, _)| label)
}

impl Tone {
    pub(super) const ALL: &[Self] = &[
        Self::Plain,
        Self::Kept,
        Self::Deleted,
        Self::Created,
        Self::Forbidden,
        Self::Required,
        Self::Unexplored,
    ];

    pub(super) fn stroke(self) -> Stroke {
        match self {
            Self::Deleted | Self::Unexplored => Stroke::Dashed,
            Self::Forbidden => Stroke::Bold,
            _ => Stroke::Solid,
        }
    }

    /// The colours of the line and of the filling, in hexadecimal.
    pub(super) fn colours(self) -> [&'static str; 2] {
        [
            ["444444", "FFFFFF"],
            ["1F5FBF", "E3EEFF"],
            ["C62828", "FFE5E3"],
            ["1B7F3B", "DFF5E3"],
            ["C75000", "FFE8CC"],
            ["7B2FB5", "F1E4FB"],
            ["777777", "E4E4E4"],
        ][self as usize]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Vertex {
    pub(super) text: String,
    pub(super) round: bool,
    pub(super) tone: Tone,
    /// The edges on this node alone.
    pub(super) lines: Vec<(String, Tone)>,
    /// Vertices with one key have one place in all panels of a row.
    pub(super) key: String,
    /// The sort of a node, if it has one.
    pub(super) sort: Name,
    /// The graph of a state.
    pub(super) inside: Option<Sketch>,
}

impl Vertex {
    pub(super) fn node(text: String, tone: Tone) -> Self {
        Self {
            text,
            round: true,
            tone,
            lines: Vec::new(),
            key: String::new(),
            sort: Name::default(),
            inside: None,
        }
    }

    pub(super) fn size(&self) -> Point {
        if self.text.is_empty() && self.round && self.lines.is_empty() {
            return [9.0; 2];
        }
        let widest = self
            .lines
            .iter()
            .map(|(line, _)| text_width(line))
            .fold(text_width(&self.text), f64::max);
        [
            (widest + 14.0).max(HEIGHT),
            HEIGHT + LINE * self.lines.len() as f64,
        ]
    }
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub(super) ends: [usize; 2],
    pub(super) text: String,
    pub(super) arrow: bool,
    pub(super) tone: Tone,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sketch {
    pub(super) vertices: Vec<Vertex>,
    pub(super) links: Vec<Link>,
    /// Whether the vertices are in an order in which they should lie from the top down.
    pub(super) ordered: bool,
    /// In a state space only the states count towards the limit on size.
    pub(super) is_state_space: bool,
    /// Whether its arrows need not point down.
    pub(super) is_network: bool,
}

/// A node or an edge of a graph, by its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Node(usize),
    Edge(usize),
}

/// How values that are text are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Texts {
    Quoted,
    /// As they are, since they hold expressions.
    Bare,
}

/// How to draw the items of a hypergraph.
pub(super) struct Style<'a> {
    pub(super) name: &'a dyn Fn(usize) -> String,
    /// The [key](Vertex::key) of a node.
    pub(super) key: &'a dyn Fn(usize) -> String,
    pub(super) tone: &'a dyn Fn(Part) -> Tone,
    pub(super) texts: Texts,
}

impl Sketch {
    pub(super) fn add_box(
        &mut self,
        text: String,
        tone: Tone,
        sources: &[usize],
        targets: &[usize],
    ) {
        let own = self.vertices.len();
        let keys = |nodes: &[usize]| nodes.iter().map(|&node| &self.vertices[node].key).join(",");
        let key = format!("{}({} {})", stem(&text), keys(sources), keys(targets));
        self.vertices.push(Vertex {
            round: false,
            key,
            ..Vertex::node(text, tone)
        });
        for (nodes, arrow) in [(sources, false), (targets, true)] {
            let number = |place: usize| {
                if nodes.len() > 1 {
                    (place + 1).to_string()
                } else {
                    String::new()
                }
            };
            let link = |(place, &node): (usize, &usize)| Link {
                ends: if arrow { [own, node] } else { [node, own] },
                text: number(place),
                arrow,
                tone,
            };
            self.links.extend(nodes.iter().enumerate().map(link));
        }
    }

    /// Turns the lines in its nodes into boxes.
    pub(super) fn unfold(&mut self) {
        for node in 0..self.vertices.len() {
            self.vertices[node].inside.iter_mut().for_each(Self::unfold);
            for (text, tone) in std::mem::take(&mut self.vertices[node].lines) {
                self.add_box(text, tone, &[node], &[]);
            }
        }
    }

    pub(super) fn of_graph(graph: &Hypergraph, style: &Style<'_>) -> Self {
        let vertex = |(node, sort): (usize, &Name)| {
            let text = if sort.is_empty() {
                (style.name)(node)
            } else {
                format!("{}: {sort}", (style.name)(node))
            };
            Vertex {
                key: (style.key)(node),
                sort: sort.clone(),
                ..Vertex::node(text, (style.tone)(Part::Node(node)))
            }
        };
        let mut sketch = Self {
            vertices: graph.sorts().iter().enumerate().map(vertex).collect(),
            is_network: true,
            ..Self::default()
        };
        let show = |value: &Value| match value {
            Value::Text(text) if style.texts == Texts::Bare => text.to_string(),
            _ => show_value(value),
        };
        for (index, edge) in graph.edges().enumerate() {
            let text = if edge.values.is_empty() {
                edge.label.to_string()
            } else {
                format!(
                    "{}[{}]",
                    edge.label,
                    edge.values.iter().map(show).format(", ")
                )
            };
            let tone = (style.tone)(Part::Edge(index));
            match (edge.passages().next(), edge.sources, edge.targets) {
                (Some((from, to)), ..) => sketch.links.push(Link {
                    ends: [from, to],
                    text,
                    arrow: !edge.is_symmetric,
                    tone,
                }),
                (None, &[node], []) if sketch.vertices[node].lines.len() < MOST_LINES => {
                    sketch.vertices[node].lines.push((text, tone))
                }
                (None, sources, targets) => sketch.add_box(text, tone, sources, targets),
            }
        }
        sketch
    }
}
