//! What expressions ask about the graph around a match.

use std::sync::Arc;

use super::{Context, Work};
use crate::Value;
use crate::engine::store::{Kind, NodeSlot};
use crate::grammar::lowered::{Automaton, Cause, Probe, RuleNode, Scene, Variable};
use crate::grammar::syntax::Path;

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
            Probe::Is(node, ref sort) => store
                .vocabulary()
                .is_within(store.sort(image(node)), sort)
                .into(),
            Probe::Path(ref path, ends) => self.leads(path, ends.map(image))?.into(),
            Probe::Aggregate(index) => self.aggregate(index)?,
            Probe::SameEdge([one, other]) => {
                let images = &self.work.bindings.edges;
                (images[one] == images[other]).into()
            }
            Probe::Least => self.is_least()?.into(),
            Probe::Glues => (!self.is_held() && self.first_choices()?.is_some()).into(),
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

    fn leads(&mut self, path: &Arc<(Path, Automaton)>, ends: [NodeSlot; 2]) -> Result<bool, Cause> {
        let verdict = self.work.reach.test(path, ends, self.context.store);
        self.work.spend(verdict.effort, self.context.budget)?;
        Ok(verdict.leads)
    }
}
