//! What expressions ask about the graph around a match.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Context, Work};
use crate::engine::store::{EdgeSlot, Kind, NodeSlot, Store};
use crate::grammar::lowered::{Automaton, Cause, Move, Passage, Probe, RuleNode, Scene, Variable};
use crate::grammar::syntax::Path;
use crate::{Name, Value};

/// The ends of paths are forgotten when there are more than this.
const MOST_REMEMBERED: usize = 1 << 22;

/// The match in `work`, in its graph.
pub(crate) struct Around<'a, 'w> {
    pub(crate) context: Context<'a>,
    pub(crate) work: &'w mut Work,
}

impl Scene for Around<'_, '_> {
    #[inline]
    fn value(&self, variable: Variable) -> &Value {
        &self.work.bindings.values[variable]
    }

    #[inline]
    fn image(&self, node: RuleNode) -> usize {
        self.work.bindings.nodes[node].index()
    }

    fn answer(&mut self, probe: &Probe) -> Result<Value, Cause> {
        let store = self.context.store;
        let image = |node: RuleNode| self.work.bindings.nodes[node];
        Ok(match *probe {
            Probe::Indegree(node) => self.degree(image(node), |kind, place| place >= kind.sources),
            Probe::Outdegree(node) => self.degree(image(node), |kind, place| {
                place < kind.sources && kind.sources < kind.sorts.len()
            }),
            Probe::Sort(node) => store.vocabulary()[store.sort(image(node))].clone().into(),
            Probe::Is(node, ref sort) => self.has_sort(image(node), sort).into(),
            Probe::Path(ref path, [from, to]) => self.leads(path, image(from), image(to))?.into(),
            Probe::Aggregate(index) => self.aggregate(index)?,
            Probe::SameEdge([one, other]) => {
                let images = &self.work.bindings.edges;
                (images[one] == images[other]).into()
            }
            Probe::Least => self.is_least()?.into(),
            Probe::Glues => self.first_choices()?.is_some().into(),
        })
    }
}

impl Around<'_, '_> {
    /// How many edges have `node` at a place that `counts`. Each end of a symmetric edge does.
    fn degree(&self, node: NodeSlot, counts: impl Fn(&Kind, usize) -> bool) -> Value {
        let store = self.context.store;
        let ports = store.ports(node).filter(|&(kind, place, _)| {
            let kind = &store.vocabulary()[kind];
            kind.is_symmetric || counts(kind, place)
        });
        Value::Int(ports.map(|(_, _, list)| i64::from(list.len)).sum())
    }

    fn has_sort(&self, node: NodeSlot, sort: &Name) -> bool {
        let store = self.context.store;
        self.context
            .shape()
            .variant
            .signature
            .roles
            .subsorts
            .is_within(&store.vocabulary()[store.sort(node)], sort)
    }

    fn leads(
        &mut self,
        path: &Arc<(Path, Automaton)>,
        from: NodeSlot,
        to: NodeSlot,
    ) -> Result<bool, Cause> {
        let store = self.context.store;
        let reach = &mut self.work.reach;
        // The version does not follow nodes without edges, but from those a walk is quick.
        if reach.version != store.version()
            || reach.size > MOST_REMEMBERED
            || store.degree(from) == 0
        {
            reach.version = store.version();
            reach.ends.clear();
            reach.size = 0;
        }
        let key = (Arc::as_ptr(path).addr(), from);
        if let Some(ends) = reach.ends.get(&key) {
            return Ok(ends.binary_search(&to).is_ok());
        }
        let ends = self.walk(&path.1, from)?;
        let leads = ends.binary_search(&to).is_ok();
        self.work.reach.size += ends.len() + 1;
        self.work.reach.ends.insert(key, ends);
        Ok(leads)
    }

    /// The nodes at which `automaton` can end, in order.
    fn walk(&mut self, automaton: &Automaton, from: NodeSlot) -> Result<Vec<NodeSlot>, Cause> {
        let store = self.context.store;
        let mut seen = FxHashSet::default();
        let mut pending = vec![(Automaton::START, from)];
        let mut ends = Vec::new();
        while let Some((state, node)) = pending.pop() {
            if !seen.insert((state, node)) {
                continue;
            }
            self.work.tick(self.context.budget)?;
            if state == Automaton::END {
                ends.push(node);
            }
            for (own, next) in &automaton.0[state] {
                match own {
                    Move::Sort(sort) if !self.has_sort(node, sort) => {}
                    Move::Free | Move::Sort(_) => pending.push((*next, node)),
                    Move::Through {
                        label,
                        values,
                        entry,
                        exit,
                    } => {
                        let reached = steps_through(store, node, label, [*entry, *exit])
                            .filter(|&edge| store.edge_values(edge).starts_with(values));
                        pending.extend(reached.map(|edge| (*next, store.node_at(edge, *exit))));
                    }
                    Move::Edge {
                        label,
                        values,
                        passage,
                    } => {
                        let reached = steps(store, node, label.as_ref(), *passage)
                            .filter(|&(edge, _)| store.edge_values(edge).starts_with(values));
                        pending.extend(reached.map(|(_, beyond)| (*next, beyond)));
                    }
                }
            }
        }
        ends.sort_unstable();
        Ok(ends)
    }
}

/// The edges by which a path can leave `node`, each with the node that it reaches. Without a label, any edge will do.
fn steps(
    store: &Store,
    node: NodeSlot,
    label: Option<&Name>,
    passage: Passage,
) -> impl Iterator<Item = (EdgeSlot, NodeSlot)> {
    let [arity, entry, exit] = passage.places();
    let lists = store.ports(node).filter(move |&(kind, place, _)| {
        let kind = &store.vocabulary()[kind];
        kind.sorts.len() == arity
            && (kind.is_symmetric || (place == entry && kind.sources == 1))
            && label.is_none_or(|label| *label == kind.label)
    });
    lists
        .flat_map(|(kind, place, list)| store.walk(kind, list, place))
        .map(move |edge| (edge, store.beyond(edge, node, exit)))
}

/// The edges with this label that have `node` at the place `entry`, and a place `exit`. A symmetric edge has no places.
fn steps_through(
    store: &Store,
    node: NodeSlot,
    label: &Name,
    [entry, exit]: [usize; 2],
) -> impl Iterator<Item = EdgeSlot> {
    let lists = store.ports(node).filter(move |&(kind, place, _)| {
        let kind = &store.vocabulary()[kind];
        place == entry && exit < kind.sorts.len() && !kind.is_symmetric && kind.label == *label
    });
    lists.flat_map(|(kind, place, list)| store.walk(kind, list, place))
}
