//! Paths into fair loops.
//!
//! A loop can use all arcs of a strongly connected component, so it is enough to look at those. Where a component is unfair
//! only because of some of its nodes, these are dropped and the rest falls into smaller components (Emerson and Lei).

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::graph::{Arc, Graph, shortest_path};
use super::tasks::Tasks;
use crate::finite::{for_each_component, strong_components};

/// What a loop must make good on some arc.
#[derive(Clone, Copy, Debug)]
enum Debt<'a> {
    Promise(usize),
    /// One of these labels is taken, or none is possible.
    Weak(&'a [u32]),
    /// One of these is taken.
    Strong(&'a [u32]),
    /// One of these states is entered.
    Visit(&'a FixedBitSet),
}

impl Debt<'_> {
    fn stays_open(self, graph: &impl Graph, arc: &Arc<'_>) -> bool {
        let structure = graph.structure();
        match self {
            Self::Promise(promise) => arc.postponed.contains(&promise),
            Self::Weak(labels) => arc.step.is_some_and(|step| {
                let source = structure.transitions[step].source as usize;
                !structure.takes(step, labels) && structure.may_take(source, labels)
            }),
            Self::Strong(labels) => !arc.step.is_some_and(|step| structure.takes(step, labels)),
            Self::Visit(states) => !states.contains(graph.state(arc.target)),
        }
    }
}

/// The debts that each loop with this arc has.
fn debts<'a>(graph: &'a impl Graph, arc: &Arc<'_>) -> Vec<Debt<'a>> {
    let promises = arc.postponed.iter().copied().map(Debt::Promise);
    let weak = graph.structure().explored.fairness.weak.iter();
    let all = promises.chain(weak.map(|labels| Debt::Weak(labels)));
    all.filter(|debt| debt.stays_open(graph, arc)).collect()
}

/// Whether one of `nodes` is at one of `states`.
fn visits(graph: &impl Graph, nodes: &[usize], states: &FixedBitSet) -> bool {
    nodes.iter().any(|&node| states.contains(graph.state(node)))
}

/// The nodes that lie on a fair loop.
pub(super) struct Loops {
    pub(super) members: FixedBitSet,
    /// The number of the smallest component that each node was seen in.
    component: Vec<usize>,
    /// The last number that was given. No component has 0.
    last: usize,
}

impl Loops {
    pub(super) fn of(graph: &impl Graph) -> Self {
        let mut loops = Self {
            members: FixedBitSet::with_capacity(graph.size()),
            component: vec![0; graph.size()],
            last: 0,
        };
        let mut pending = Vec::new();
        for_each_component(
            graph.size(),
            (0..graph.size()).filter(|&node| graph.may_loop(node)),
            |node| graph.looping_targets(node),
            |nodes| pending.extend(loops.enter(graph, nodes)),
        );
        while let Some(nodes) = pending.pop() {
            pending.extend(loops.enter(graph, &nodes));
        }
        loops
    }

    /// Judges a component. If it is unfair only because of some nodes, it returns the components of the others.
    fn enter(&mut self, graph: &impl Graph, nodes: &[usize]) -> Vec<Vec<usize>> {
        if let [only] = *nodes
            && !graph.looping_targets(only).contains(&only)
        {
            return Vec::new();
        }
        self.last += 1;
        for &node in nodes {
            self.component[node] = self.last;
        }
        if !self.pays_debts(graph, nodes) {
            return Vec::new();
        }
        let mut rest = self.without_unfair(graph, nodes);
        if rest.len() == nodes.len() {
            self.members.extend(rest);
            return Vec::new();
        }
        rest.sort_unstable();
        let onward = |index: usize| {
            let targets = graph.looping_targets(rest[index]);
            targets.filter_map(|target| rest.binary_search(&target).ok())
        };
        let mut smaller = strong_components(rest.len(), onward);
        for index in smaller.iter_mut().flatten() {
            *index = rest[*index];
        }
        smaller
    }

    /// Whether `arc` leads into the component of `node`.
    fn stays_with(&self, node: usize, arc: &Arc<'_>) -> bool {
        self.component[arc.target] == self.component[node]
    }

    fn inner_arcs<'a>(
        &self,
        graph: &'a impl Graph,
        nodes: &[usize],
    ) -> impl Iterator<Item = Arc<'a>> {
        let all = nodes.iter().flat_map(|&node| graph.arcs(node));
        all.filter(|arc| self.stays_with(nodes[0], arc))
    }

    /// Whether the component has a loop that keeps its promises and is weakly fair. If not, no part of it has.
    fn pays_debts(&self, graph: &impl Graph, nodes: &[usize]) -> bool {
        let mut inner = self.inner_arcs(graph, nodes);
        let Some(first) = inner.next() else {
            return false;
        };
        let mut open = debts(graph, &first);
        while !open.is_empty()
            && let Some(arc) = inner.next()
        {
            open.retain(|debt| debt.stays_open(graph, &arc));
        }
        open.is_empty()
    }

    /// Whether some arc of the component has one of these labels.
    fn takes(&self, graph: &impl Graph, nodes: &[usize], labels: &[u32]) -> bool {
        let mut inner = self.inner_arcs(graph, nodes);
        inner.any(|arc| !Debt::Strong(labels).stays_open(graph, &arc))
    }

    /// The nodes of a component but for those that no fair loop in it can visit.
    fn without_unfair(&self, graph: &impl Graph, nodes: &[usize]) -> Vec<usize> {
        let structure = graph.structure();
        let mut rest = nodes.to_vec();
        for labels in &structure.explored.fairness.strong {
            if !self.takes(graph, nodes, labels) {
                rest.retain(|&node| !structure.may_take(graph.state(node), labels));
            }
        }
        for assumption in graph.assumptions() {
            if !visits(graph, nodes, &assumption.recurring) {
                rest.retain(|&node| assumption.stable.contains(graph.state(node)));
            }
        }
        if let Some(tasks) = Tasks::of(graph, nodes, |arc| self.stays_with(nodes[0], arc)) {
            rest.retain(|&node| !tasks.is_stuck(node));
        }
        rest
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
        Some([stem, self.fair_loop(graph, entry)?])
    }

    fn fair_loop<'a>(&self, graph: &'a impl Graph, entry: usize) -> Option<Vec<Arc<'a>>> {
        let is_inner = |arc: &Arc<'_>| self.stays_with(entry, arc);
        let close = |path: &mut Vec<Arc<'a>>| {
            let reached = path.last()?.target;
            if reached != entry {
                path.extend(shortest_path(graph, reached, is_inner, |arc| {
                    arc.target == entry
                })?);
            }
            Some(())
        };
        let mut cycle = shortest_path(graph, entry, is_inner, |arc| arc.target == entry)?;
        let members = self.members.ones();
        let nodes = members
            .filter(|&node| self.component[node] == self.component[entry])
            .collect_vec();
        // The other sets are possible nowhere in the component.
        let strong = graph.structure().explored.fairness.strong.iter();
        let taken = strong.filter(|labels| self.takes(graph, &nodes, labels));
        let owed = debts(graph, &cycle[0]).into_iter();
        let owed = owed.chain(taken.map(|labels| Debt::Strong(labels)));
        // For the other assumptions all nodes of the component are stable.
        let recurring = graph.assumptions().iter().map(|own| &own.recurring);
        let visited = recurring.filter(|states| visits(graph, &nodes, states));
        for debt in owed.chain(visited.map(Debt::Visit)) {
            if cycle.iter().all(|arc| debt.stays_open(graph, arc)) {
                cycle.extend(shortest_path(graph, entry, is_inner, |arc| {
                    !debt.stays_open(graph, arc)
                })?);
                close(&mut cycle)?;
            }
        }
        if let Some(tasks) = Tasks::of(graph, &nodes, is_inner) {
            tasks.finish(entry, &mut cycle);
            close(&mut cycle)?;
        }
        Some(cycle)
    }
}
