//! How the [tasks](super::tracks) of a strongly connected part of a graph can end within it.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::graph::{Arc, Graph};
use super::tracks::Tracks;

/// A node, and one of the tasks of its state.
type Waiting = (usize, usize);

/// The tasks of a part of a graph.
pub(super) struct Tasks<'a, G> {
    graph: &'a G,
    tracks: &'a Tracks,
    /// For each task that can end, the first arc of a shortest way there.
    ways: FxHashMap<Waiting, Arc<'a>>,
}

impl<'a, G: Graph> Tasks<'a, G> {
    /// Those at `nodes`, along the arcs that are `is_inner`. `None` if no match is fair.
    pub(super) fn of(
        graph: &'a G,
        nodes: &[usize],
        is_inner: impl Fn(&Arc<'_>) -> bool,
    ) -> Option<Self> {
        let mut tasks = Self {
            graph,
            tracks: graph.structure().explored.tracks?,
            ways: FxHashMap::default(),
        };
        let mut earlier = FxHashMap::<Waiting, Vec<(Waiting, Arc<'a>)>>::default();
        let mut queue = VecDeque::new();
        for &node in nodes {
            for arc in graph.arcs(node).filter(&is_inner) {
                for task in tasks.at(node) {
                    match tasks.follow(&arc, task) {
                        Some(later) => earlier
                            .entry((arc.target, later))
                            .or_default()
                            .push(((node, task), arc)),
                        None => queue.push_back(((node, task), arc)),
                    }
                }
            }
        }
        while let Some((waiting, arc)) = queue.pop_front() {
            tasks.ways.entry(waiting).or_insert_with(|| {
                queue.extend(earlier.remove(&waiting).into_iter().flatten());
                arc
            });
        }
        Some(tasks)
    }

    fn at(&self, node: usize) -> std::ops::Range<usize> {
        let structure = self.graph.structure();
        self.tracks
            .tasks(structure.original_state(self.graph.state(node)))
    }

    /// A state that repeats has no task.
    fn follow(&self, arc: &Arc<'_>, task: usize) -> Option<usize> {
        self.tracks
            .follow(self.graph.structure().original_step(arc.step?), task)
    }

    /// Whether `node` has a task that cannot end. A path that comes there and stays in the part is unfair.
    pub(super) fn is_stuck(&self, node: usize) -> bool {
        self.at(node)
            .any(|task| !self.ways.contains_key(&(node, task)))
    }

    /// Extends `path`, which starts at `entry`, until all tasks of `entry` have ended. No node may be stuck.
    ///
    /// A loop of such a path is fair, as a task that never ended would be one of `entry` at the start of some round.
    pub(super) fn finish(&self, entry: usize, path: &mut Vec<Arc<'a>>) {
        for task in self.at(entry) {
            let mut open = path
                .iter()
                .try_fold(task, |task, arc| self.follow(arc, task));
            while let Some(task) = open {
                let arc = self.ways[&(path.last().map_or(entry, |last| last.target), task)];
                open = self.follow(&arc, task);
                path.push(arc);
            }
        }
    }
}
