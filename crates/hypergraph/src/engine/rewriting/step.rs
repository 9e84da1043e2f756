//! One step in place: delete, merge, create.

use super::Rewriter;
use crate::engine::matching::{Bindings, CompiledRule, Halt};

impl Rewriter {
    /// Applies `rule` at the match in `bindings`, which then hold the comatch. On an error the graph
    /// is unchanged.
    pub(crate) fn apply(
        &mut self,
        rule: &CompiledRule,
        bindings: &mut Bindings,
    ) -> Result<(), Halt> {
        let schema = rule.schema();
        let mut computed = std::mem::take(&mut self.computed);
        for edge in &schema.edges[schema.new_edges.clone()] {
            edge.compute(&bindings.values, &mut computed)
                .map_err(|cause| Halt::value(schema, cause))?;
        }
        for &edge in &schema.deleted_edges {
            self.remove_edge(bindings.edges[edge]);
        }
        for &node in &schema.deleted_nodes {
            self.remove_node(bindings.nodes[node]);
        }
        for &(one, other) in &schema.merges {
            let pair = [bindings.nodes[one], bindings.nodes[other]];
            if pair[0] != pair[1] {
                let [from, into] = self.merge(pair);
                for node in bindings.nodes.iter_mut().filter(|node| **node == from) {
                    *node = into;
                }
            }
        }
        for node in schema.new_nodes.clone() {
            bindings.nodes[node] = self.add_node(rule.shape.sorts[node]);
        }
        let mut values = computed.drain(..);
        for index in schema.new_edges.clone() {
            let edge = &schema.edges[index];
            let nodes = edge.nodes.iter().map(|&node| bindings.nodes[node]);
            bindings.edges[index] = self.add_edge(
                rule.shape.kinds[index],
                nodes,
                values.by_ref().take(edge.values.len()),
            );
        }
        drop(values);
        self.computed = computed;
        Ok(())
    }
}
