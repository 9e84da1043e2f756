//! Pictures of term graphs.

use dpo_jungle::analysis::JunglePair;
use dpo_jungle::{GraphRule, Node, Signature, TermGraph};
use itertools::Itertools;

use super::Picture;
use super::picture::Panel;
use super::sketch::{Sketch, Tone, Vertex};

impl Picture {
    /// A term graph as a jungle, with the symbol at `redex` marked.
    pub fn jungle(graph: &TermGraph, signature: &Signature, redex: Option<Node>) -> Self {
        Self::single(Sketch::of_jungle(graph, signature, redex.as_slice(), false))
    }

    /// A rule between term graphs.
    pub fn graph_rule(rule: &GraphRule, signature: &Signature) -> Self {
        let side = |title: &str, graph: &TermGraph| Panel {
            title: title.into(),
            sketch: Sketch::of_jungle(graph, signature, &[], false),
        };
        Self::row(
            [side("left", rule.left()), side("right", rule.right())],
            &[(0, 1, "")],
        )
    }

    /// A critical pair of evaluation rules. Nodes are numbered to show their tracks. `None` if it is not of these rules.
    pub fn jungle_pair(
        pair: &JunglePair,
        rules: &[GraphRule],
        signature: &Signature,
    ) -> Option<Self> {
        let peak = pair.peak.below(
            pair.peak.root(),
            &pair.peak.nodes().rev().skip(1).collect_vec(),
        );
        let side = |title: String, graph: &TermGraph, redexes: &[Node]| Panel {
            title,
            sketch: Sketch::of_jungle(graph, signature, redexes, true),
        };
        let results = pair.results(rules)?;
        let [one, other] = [0, 1].map(|index| {
            side(
                format!("after rule {}", pair.rules[index] + 1),
                &results[index],
                &[],
            )
        });
        Some(Self::row(
            [
                one,
                side("overlap".into(), &peak, &[peak.root(), pair.redex]),
                other,
            ],
            &[(1, 0, ""), (1, 2, "")],
        ))
    }
}

impl Sketch {
    /// The jungle, with the edges of `redexes` marked as deleted. With `tracks`, nodes show which roots they are.
    fn of_jungle(graph: &TermGraph, signature: &Signature, redexes: &[Node], tracks: bool) -> Self {
        // The root comes first, so that it is drawn on top.
        let place = |node: &Node| (graph.nodes().end - 1 - node) as usize;
        let text = |node: Node| {
            if tracks {
                graph
                    .roots()
                    .iter()
                    .positions(|&root| root == node)
                    .map(|index| index + 1)
                    .join("=")
            } else {
                String::new()
            }
        };
        let vertices = graph
            .nodes()
            .rev()
            .map(|node| Vertex::node(text(node), Tone::Plain))
            .collect();
        let mut sketch = Self {
            vertices,
            ..Self::default()
        };
        for node in graph.nodes().rev() {
            let tone = if redexes.contains(&node) {
                Tone::Deleted
            } else {
                Tone::Plain
            };
            sketch.add_box(
                signature.name(graph.head(node)).into(),
                tone,
                &[place(&node)],
                &graph.arguments(node).iter().map(place).collect_vec(),
            );
        }
        sketch
    }
}
