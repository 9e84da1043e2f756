//! Generated host graphs for the programs that GP 2 ships.

use std::io::Write;

use fastrand::Rng;

use crate::Outcome;
use crate::inputs::edges;

/// A graph whose labels are GP 2's text.
#[derive(Default)]
struct Host {
    nodes: Vec<String>,
    root: Option<usize>,
    edges: Vec<(usize, usize, String)>,
}

impl Host {
    fn new(links: Vec<(usize, usize)>, node: &str, mut edge: impl FnMut() -> String) -> Self {
        let last = links.iter().map(|&(from, to)| from.max(to)).max();
        Self {
            nodes: vec![node.to_owned(); last.map_or(0, |last| last + 1)],
            root: None,
            edges: links
                .into_iter()
                .map(|(from, to)| (from, to, edge()))
                .collect(),
        }
    }

    fn write(&self, out: &mut impl Write) -> Outcome {
        writeln!(out, "[")?;
        for (node, label) in self.nodes.iter().enumerate() {
            let root = if self.root == Some(node) { "(R)" } else { "" };
            writeln!(out, "({node}{root}, {label})")?;
        }
        writeln!(out, "|")?;
        for (number, (from, to, label)) in self.edges.iter().enumerate() {
            writeln!(out, "({number}, {from}, {to}, {label})")?;
        }
        Ok(writeln!(out, "]")?)
    }
}

/// A square grid of about so many nodes, with an even side. Its edges lead right and down.
fn grid(nodes: usize) -> Vec<(usize, usize)> {
    let side = nodes.isqrt().next_multiple_of(2);
    let right = (0..side * side)
        .filter(|node| node % side + 1 < side)
        .map(|node| (node, node + 1));
    right
        .chain((0..side * (side - 1)).map(|node| (node, node + side)))
        .collect()
}

/// Two rings through all nodes, so that each has two edges in and two out.
fn rings(nodes: usize) -> Vec<(usize, usize)> {
    (0..nodes)
        .flat_map(|node| [1, 7].map(|step| (node, (node + step) % nodes)))
        .collect()
}

/// A list of insertions of different keys into a search tree.
fn insertions(count: usize, random: &mut Rng) -> Host {
    let mut keys: Vec<usize> = (0..count).collect();
    random.shuffle(&mut keys);
    Host {
        nodes: keys.iter().map(|key| format!("\"i\":{key}")).collect(),
        root: Some(0),
        edges: (1..count)
            .map(|node| (node, node - 1, "empty".to_owned()))
            .collect(),
    }
}

/// Numbered letters in random order, of which every sixth is a space.
fn letters(count: usize, random: &mut Rng) -> Host {
    let letter = |place: usize| match place % 6 {
        0 => format!("{place}:\"\""),
        _ => format!("{place}:\"{}\"", random.lowercase()),
    };
    let mut nodes: Vec<String> = (1..=count).map(letter).collect();
    random.shuffle(&mut nodes);
    Host {
        nodes,
        ..Host::default()
    }
}

/// Writes the host graph of this shape and size.
pub(crate) fn write(shape: &str, size: usize, random: &mut Rng, out: &mut impl Write) -> Outcome {
    let empty = || "empty".to_owned();
    let host = match shape {
        "triangle" => Host {
            nodes: vec![size.to_string()],
            root: Some(0),
            edges: Vec::new(),
        },
        "grid" => Host::new(grid(size), "empty", empty),
        "marked-grid" => Host::new(grid(size), "empty", || "empty # blue".to_owned()),
        "weighted-grid" => Host::new(grid(size), "empty", || random.u32(1..1000).to_string()),
        "roads" => {
            let mut host = Host::new(grid(size), "empty", || random.u32(1..100).to_string());
            host.nodes[0] = "empty # grey".to_owned();
            host
        }
        "rings" => Host::new(rings(size), "0", || "0".to_owned()),
        "series-parallel" => Host::new(edges(shape, size, random)?, "0", || "0".to_owned()),
        "insertions" => insertions(size, random),
        "letters" => letters(size, random),
        _ => Host {
            root: shape.ends_with("tree").then_some(0),
            ..Host::new(edges(shape, size, random)?, "empty", empty)
        },
    };
    host.write(out)
}
