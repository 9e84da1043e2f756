//! Testing a match that was not found by one search: given by a caller, or put together from parts.

use itertools::Itertools;

use super::{Bindings, CompiledRule, Context, Halt, Work};
use crate::engine::store::Store;
use crate::grammar::lowered::Formula;

impl CompiledRule {
    /// Sets the variables of the left side to the values of its edges' images, which have the right kinds.
    pub(crate) fn read_values(&self, store: &Store, bindings: &mut Bindings) {
        for edge in self.schema().top.pattern.edges.clone() {
            let values = store.edge_values(bindings.edges[edge]);
            for (formula, value) in self.schema().edges[edge].values.iter().zip(values) {
                if let Formula::Variable(variable) = formula {
                    bindings.values[*variable].clone_from(value);
                }
            }
        }
    }

    /// Whether the images of the nodes have the right sorts.
    pub(crate) fn has_sorts(&self, store: &Store, bindings: &Bindings) -> bool {
        let mut nodes = self.schema().top.pattern.nodes.clone();
        nodes.all(|node| store.family(bindings.nodes[node]) == self.shape.sorts[node])
    }

    /// Whether the bindings, which are live slots, are a morphism from the left side.
    pub(crate) fn is_morphism(&self, store: &Store, bindings: &Bindings) -> bool {
        let schema = self.schema();
        let edge_fits = |edge: usize| {
            let pattern = &schema.edges[edge];
            let image = bindings.edges[edge];
            let mut values = pattern.values.iter().zip(store.edge_values(image));
            store.kind(image) == self.shape.kinds[edge]
                && store
                    .edge_nodes(image)
                    .eq(pattern.nodes.iter().map(|&node| bindings.nodes[node]))
                && values.all(|(formula, value)| {
                    formula.evaluate(&bindings.values).as_ref() == Ok(value)
                })
        };
        self.has_sorts(store, bindings) && schema.top.pattern.edges.clone().all(edge_fits)
    }

    /// Whether a morphism satisfies the gluing condition and the conditions, except the gates.
    pub(crate) fn admits(&self, context: Context<'_>, work: &mut Work) -> Result<bool, Halt> {
        let bindings = &work.bindings;
        let apart = self.apart.get_or_init(|| {
            let pairs = self.whole.query.items().tuple_combinations();
            pairs
                .filter(|&(one, other)| self.shape.are_rivals(one, other))
                .collect()
        });
        let glues = apart
            .iter()
            .all(|&(one, other)| bindings.image(one) != bindings.image(other))
            && self
                .degrees
                .iter()
                .all(|&(node, degree)| context.store.firm_degree(bindings.nodes[node]) == degree);
        if !glues || self.whole.query.conditions.is_empty() {
            return Ok(glues);
        }
        context
            .exists(self.at_match(), work)?
            .certain(self.schema())
    }
}
