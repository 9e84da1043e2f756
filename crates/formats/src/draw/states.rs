//! State spaces.

use itertools::Itertools;

use super::Picture;
use super::sketch::{Link, Sketch, Tone, Vertex};
use crate::graphs::TransitionSystem;

impl Picture {
    /// A state space. Transitions with the same ends and label are drawn once, with their number.
    pub fn states(system: &TransitionSystem<'_>) -> Self {
        let tone = |state: usize| {
            if system.endings(state).fails() {
                Tone::Deleted
            } else if system.endings(state).succeeds() {
                Tone::Created
            } else if state == 0 {
                Tone::Kept
            } else {
                Tone::Plain
            }
        };
        let steps = system
            .transitions
            .iter()
            .map(|step| (step.source, step.target, step.label))
            .sorted()
            .dedup_with_count();
        let link = |(count, (from, to, label)): (usize, (u32, u32, u32))| {
            let text = (system.label)(label)
                + &if count > 1 {
                    format!(" ×{count}")
                } else {
                    String::new()
                };
            Link {
                ends: [from as usize, to as usize],
                text,
                arrow: true,
                tone: Tone::Plain,
            }
        };
        let vertices = (0..system.states)
            .map(|state| Vertex::node(state.to_string(), tone(state)))
            .collect();
        let mut notes = vec!["State 0 is the start. Final states are green.".into()];
        if (0..system.states).any(|state| system.endings(state).fails()) {
            notes.push("The program can fail in the red ones.".into());
        }
        Self {
            notes,
            ..Self::single(Sketch {
                vertices,
                links: steps.map(link).collect(),
                ordered: true,
                is_state_space: true,
                is_network: false,
            })
        }
    }

    fn state_vertices(&mut self) -> impl Iterator<Item = &mut Vertex> {
        let sketches = self.panels.iter_mut().map(|panel| &mut panel.sketch);
        sketches
            .filter(|sketch| sketch.is_state_space)
            .flat_map(|sketch| &mut sketch.vertices)
    }

    /// The same picture of [states](Self::states), where a limit left all but the first `expanded` ones unexplored.
    #[must_use]
    pub fn with_unexplored(mut self, expanded: usize) -> Self {
        let mut is_cut = false;
        for vertex in self.state_vertices().skip(expanded) {
            vertex.tone = Tone::Unexplored;
            vertex.text.push('?');
            is_cut = true;
        }
        self.notes.extend(is_cut.then(|| {
            "A limit left the grey states with a ? unexplored. They may have further steps.".into()
        }));
        self
    }

    /// The same picture of [states](Self::states), with the graph that `graph` draws for a state's number inside that state.
    #[must_use]
    pub fn with_state_graphs(mut self, graph: impl Fn(usize) -> Self) -> Self {
        for (state, vertex) in self.state_vertices().enumerate() {
            vertex.inside = graph(state).panels.pop().map(|panel| panel.sketch);
        }
        self
    }
}
