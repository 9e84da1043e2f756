//! The partial order of a derivation's steps.

use dpo_category::theory::Causes;

use super::Picture;
use super::sketch::{Link, Sketch, Tone, Vertex};

impl Picture {
    /// A box for each step, and an arrow to it from each step that it needs directly.
    pub fn order<R>(
        causes: &Causes<R>,
        title: &dyn Fn(usize) -> String,
        explain: &dyn Fn(&R) -> String,
    ) -> Self {
        let vertex = |step| Vertex {
            round: false,
            ..Vertex::node(title(step), Tone::Kept)
        };
        let links = |later: usize| {
            causes.needs(later).iter().map(move |need| Link {
                ends: [need.step, later],
                text: explain(&need.reason),
                arrow: true,
                tone: Tone::Plain,
            })
        };
        Self::single(Sketch {
            vertices: (0..causes.steps()).map(vertex).collect(),
            links: (0..causes.steps()).flat_map(links).collect(),
            ordered: true,
            ..Sketch::default()
        })
    }
}
