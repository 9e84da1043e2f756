//! Which items of a step are kept, deleted or created.

use super::sketch::{Part, Tone};
use dpo_category::Morphism as _;
use dpo_hypergraph::{Hypergraph, Morphism};

pub(super) fn reaches(morphism: &Morphism, part: Part) -> bool {
    match part {
        Part::Node(node) => morphism.nodes().images().contains(&node),
        Part::Edge(edge) => morphism.edges().images().contains(&edge),
    }
}

/// A tone for each node and each edge of a graph.
pub(super) struct Tones {
    nodes: Vec<Tone>,
    edges: Vec<Tone>,
}

impl Tones {
    pub(super) fn all(graph: &Hypergraph, tone: Tone) -> Self {
        Self {
            nodes: vec![tone; graph.node_count()],
            edges: vec![tone; graph.edge_count()],
        }
    }

    /// Each item of the codomain gets the tone of a preimage, a kept one if there is one, or else `otherwise`.
    pub(super) fn along(
        morphism: &Morphism,
        otherwise: Tone,
        origin: impl Fn(Part) -> Tone,
    ) -> Self {
        let mut tones = Self::all(morphism.codomain(), otherwise);
        let paint = |tone: &mut Tone, part: Part| {
            if *tone != Tone::Kept {
                *tone = origin(part);
            }
        };
        for (node, &image) in morphism.nodes().images().iter().enumerate() {
            paint(&mut tones.nodes[image], Part::Node(node));
        }
        for (edge, &image) in morphism.edges().images().iter().enumerate() {
            paint(&mut tones.edges[image], Part::Edge(edge));
        }
        tones
    }

    pub(super) fn of(&self, part: Part) -> Tone {
        match part {
            Part::Node(node) => self.nodes[node],
            Part::Edge(edge) => self.edges[edge],
        }
    }
}
