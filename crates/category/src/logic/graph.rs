//! Graphs whose arcs follow a structure's transitions, and paths in them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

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
}

/// A shortest path of at least one arc from `start`, along arcs that are `allowed`, whose last arc `is_last`.
pub(super) fn shortest_path<'a>(
    graph: &'a impl Graph,
    start: usize,
    allowed: impl Fn(&Arc<'_>) -> bool,
    is_last: impl Fn(&Arc<'_>) -> bool,
) -> Option<Vec<Arc<'a>>> {
    let mut reached_by: FxHashMap<usize, (usize, Arc<'a>)> = FxHashMap::default();
    let mut queue = VecDeque::from([start]);
    while let Some(mut node) = queue.pop_front() {
        for arc in graph.arcs(node).filter(&allowed) {
            if is_last(&arc) {
                let mut path = vec![arc];
                while node != start {
                    let (source, arc) = reached_by[&node];
                    path.push(arc);
                    node = source;
                }
                path.reverse();
                return Some(path);
            }
            if arc.target != start && !reached_by.contains_key(&arc.target) {
                reached_by.insert(arc.target, (node, arc));
                queue.push_back(arc.target);
            }
        }
    }
    None
}
