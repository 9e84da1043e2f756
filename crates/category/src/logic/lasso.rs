//! Paths into fair loops, in a graph whose arcs follow a structure's transitions.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::structure::Structure;
use crate::finite::strong_components;

#[derive(Clone, Copy, Debug)]
pub(super) struct Arc<'a> {
    /// The index of its transition; `None` where a state without one repeats.
    pub(super) step: Option<usize>,
    pub(super) target: usize,
    /// The promises that it puts off. A loop must not put one off on all its arcs.
    pub(super) postponed: &'a [usize],
}

/// What a loop must make good on some arc.
#[derive(Clone, Copy, Debug)]
enum Debt {
    Promise(usize),
    FairSet(usize),
}

pub(super) trait Graph {
    fn structure(&self) -> &Structure<'_>;
    fn size(&self) -> usize;
    fn arcs(&self, node: usize) -> impl Iterator<Item = Arc<'_>>;
}

fn stays_open(graph: &impl Graph, debt: Debt, arc: &Arc<'_>) -> bool {
    match debt {
        Debt::Promise(promise) => arc.postponed.contains(&promise),
        Debt::FairSet(set) => arc
            .step
            .is_some_and(|step| graph.structure().neglects(step, set)),
    }
}

fn debts(graph: &impl Graph, arc: &Arc<'_>) -> Vec<Debt> {
    let promises = arc.postponed.iter().copied().map(Debt::Promise);
    let sets = (0..graph.structure().fair.len()).map(Debt::FairSet);
    promises
        .chain(sets)
        .filter(|&debt| stays_open(graph, debt, arc))
        .collect()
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

/// The nodes that lie on a fair loop.
pub(super) struct Loops {
    pub(super) members: FixedBitSet,
    component: Vec<usize>,
}

impl Loops {
    pub(super) fn of(graph: &impl Graph) -> Self {
        let components =
            strong_components(graph.size(), |node| graph.arcs(node).map(|arc| arc.target));
        let mut component = vec![0; graph.size()];
        for (index, nodes) in components.iter().enumerate() {
            nodes.iter().for_each(|&node| component[node] = index);
        }
        let mut members = FixedBitSet::with_capacity(graph.size());
        for (index, nodes) in components.iter().enumerate() {
            let mut inner = nodes
                .iter()
                .flat_map(|&node| graph.arcs(node))
                .filter(|arc| component[arc.target] == index);
            let Some(first) = inner.next() else { continue };
            let mut open = debts(graph, &first);
            while !open.is_empty()
                && let Some(arc) = inner.next()
            {
                open.retain(|&debt| stays_open(graph, debt, &arc));
            }
            if open.is_empty() {
                members.extend(nodes.iter().copied());
            }
        }
        Self { members, component }
    }

    /// A shortest path from `start` to a fair loop, and that loop.
    pub(super) fn lasso<'a>(
        &self,
        graph: &'a impl Graph,
        start: usize,
    ) -> Option<[Vec<Arc<'a>>; 2]> {
        if self.members.is_clear() {
            return None;
        }
        let stem = if self.members.contains(start) {
            Vec::new()
        } else {
            shortest_path(
                graph,
                start,
                |_| true,
                |arc| self.members.contains(arc.target),
            )?
        };
        let entry = stem.last().map_or(start, |arc| arc.target);
        let is_inner = |arc: &Arc<'_>| self.component[arc.target] == self.component[entry];
        let mut cycle = shortest_path(graph, entry, is_inner, |arc| arc.target == entry)?;
        let is_open =
            |cycle: &[Arc<'_>], debt: Debt| cycle.iter().all(|arc| stays_open(graph, debt, arc));
        for debt in debts(graph, &cycle[0]) {
            if !is_open(&cycle, debt) {
                continue;
            }
            cycle.extend(shortest_path(graph, entry, is_inner, |arc| {
                !stays_open(graph, debt, arc)
            })?);
            let reached = cycle.last()?.target;
            if reached != entry {
                cycle.extend(shortest_path(graph, reached, is_inner, |arc| {
                    arc.target == entry
                })?);
            }
        }
        Some([stem, cycle])
    }
}
