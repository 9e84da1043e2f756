//! Questions about a whole rule: whether it applies, and whether it does so at a match that no single search has found.

use dpo_category::Limit;

use super::{Bindings, Context, Found, Halt, Work};
use crate::engine::matching::planning::CompiledRule;
use crate::engine::store::Store;
use crate::grammar::lowered::{Formula, RuleEdge};

impl CompiledRule {
    /// Whether the rule has a match, by a fresh search.
    pub(crate) fn applies(&self, context: Context<'_>, work: &mut Work) -> Result<bool, Halt> {
        Ok(self.gates_are_open(context, work)?
            && context
                .exists(self.whole.anywhere(&self.shape), work)?
                .certain(self.variant())?)
    }

    /// Whether the gates let the rule apply, by a fresh search for each.
    pub(crate) fn gates_are_open(
        &self,
        context: Context<'_>,
        work: &mut Work,
    ) -> Result<bool, Limit> {
        for (polarity, gate) in &self.gates {
            let exists = context.exists(gate.anywhere(&self.shape), work)? == Found::Yes;
            if !polarity.is_met_if(exists) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Sets the variables of the left side to the values of its edges' images, which have the right kinds.
    #[inline]
    pub(crate) fn read_values(&self, store: &Store, bindings: &mut Bindings) {
        let pattern = &self.variant().top.pattern;
        if !pattern.variables.is_empty() {
            self.read_values_of(pattern.edges.clone(), store, bindings);
        }
    }

    /// The same for any of its edges.
    pub(crate) fn read_values_of(
        &self,
        edges: impl Iterator<Item = RuleEdge>,
        store: &Store,
        bindings: &mut Bindings,
    ) {
        for edge in edges {
            let values = store.edge_values(bindings.edges[edge]);
            for (formula, value) in self.variant().edges[edge].values.iter().zip(values) {
                if let Formula::Variable(variable) = formula {
                    bindings.values[*variable].clone_from(value);
                }
            }
        }
    }

    /// Whether the images of the nodes have the right sorts.
    pub(crate) fn has_sorts(&self, store: &Store, bindings: &Bindings) -> bool {
        let mut nodes = self.variant().top.pattern.nodes.clone();
        nodes.all(|node| store.family(bindings.nodes[node]) == self.shape.sorts[node])
    }

    /// Whether the bindings, which are live slots, are a morphism from the left side.
    pub(crate) fn is_morphism(&self, store: &Store, bindings: &Bindings) -> bool {
        let variant = self.variant();
        let edge_fits = |edge: RuleEdge| {
            let pattern = &variant.edges[edge];
            let image = bindings.edges[edge];
            let mut values = pattern.values.iter().zip(store.edge_values(image));
            store.kind(image) == self.shape.kinds[edge]
                && store.joins(
                    image,
                    pattern.nodes.iter().map(|&node| bindings.nodes[node]),
                )
                && values.all(|(formula, value)| {
                    formula.evaluate(&bindings.values).as_ref() == Ok(value)
                })
        };
        self.has_sorts(store, bindings) && variant.top.pattern.edges.clone().all(edge_fits)
    }

    /// Whether a morphism satisfies the gluing condition and the conditions, except the gates.
    pub(crate) fn admits(&self, context: Context<'_>, work: &mut Work) -> Result<bool, Halt> {
        let bindings = &work.bindings;
        let glues =
            self.rivals()
                .iter()
                .all(|&(one, other)| bindings.image(one) != bindings.image(other))
                && self.degrees.iter().all(|&(node, degree)| {
                    context.store.firm_degree(bindings.nodes[node]) == degree
                });
        if !glues || self.whole.query.conditions.is_empty() {
            return Ok(glues);
        }
        context
            .exists(self.at_match(), work)?
            .certain(self.variant())
    }
}
