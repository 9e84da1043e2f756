//! Graphs whose arcs follow a structure's transitions, and paths in them.

use std::collections::VecDeque;

use super::assumptions::Assumption;
use super::structure::Structure;

#[derive(Clone, Copy, Debug)]
pub(super) struct Arc<'a> {
    /// The index of its transition; `None` where a state without one repeats.
    pub(super) step: Option<usize>,
    pub(super) target: usize,
    /// The promises that it puts off. A loop must not put one off on all its arcs.
    pub(super) postponed: &'a [usize],
}

pub(super) trait Graph {
    fn structure(&self) -> &Structure<'_>;
    fn size(&self) -> usize;
    /// The state of the structure at `node`.
    fn state(&self, node: usize) -> usize;
    fn arcs(&self, node: usize) -> impl Iterator<Item = Arc<'_>>;
    /// It is false only of a node on no fair loop.
    fn may_loop(&self, node: usize) -> bool;
    /// The targets of its arcs. It may leave out arcs in no strongly connected component with a fair loop.
    fn looping_targets(&self, node: usize) -> impl Iterator<Item = usize>;
    /// What a fair loop must satisfy beside the fairness of the structure.
    fn assumptions(&self) -> &[Assumption] {
        &[]
    }
}

/// A shortest path of at least one arc from `start`, along arcs that are `allowed`, whose last arc `is_last`.
pub(super) fn shortest_path<'a>(
    graph: &'a impl Graph,
    start: usize,
    allowed: impl Fn(&Arc<'_>) -> bool,
    is_last: impl Fn(&Arc<'_>) -> bool,
) -> Option<Vec<Arc<'a>>> {
    // For each node that was reached, one more than the node before it.
    let mut sources = vec![0_u32; graph.size()];
    sources[start] = u32::MAX;
    let mut queue = VecDeque::from([start]);
    while let Some(mut node) = queue.pop_front() {
        let last = graph.arcs(node).filter(&allowed).find(|arc| {
            if sources[arc.target] == 0 {
                sources[arc.target] = node as u32 + 1;
                queue.push_back(arc.target);
            }
            is_last(arc)
        });
        let Some(last) = last else { continue };
        let mut path = vec![last];
        while node != start {
            let source = sources[node] as usize - 1;
            let mut arcs = graph.arcs(source).filter(&allowed);
            path.extend(arcs.find(|arc| arc.target == node));
            node = source;
        }
        path.reverse();
        return Some(path);
    }
    None
}
