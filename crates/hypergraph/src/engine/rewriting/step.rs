//! One step in place: delete, clone, merge, create.

use dpo_category::Budget;
use dpo_category::approaches::Approach;
use smallvec::SmallVec;

use super::Rewriter;
use crate::engine::matching::{Bindings, CompiledRule, Halt};
use crate::engine::store::NodeSlot;
use crate::grammar::lowered::RuleEdge;
use crate::graphs::Role;
use crate::{Value, Variant};

impl Rewriter {
    /// Applies `rule` at the match in `bindings`, which are then no longer valid. On an error the graph
    /// is unchanged.
    pub(crate) fn apply(
        &mut self,
        rule: &CompiledRule,
        bindings: &mut Bindings,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let variant = rule.variant();
        if variant.needs_tree() {
            return self.apply_levels(rule, bindings, budget);
        }
        if !variant.top.merges.is_empty() {
            self.check_merges(
                variant,
                variant
                    .top
                    .merges
                    .iter()
                    .map(|&(one, other)| [bindings.nodes[one], bindings.nodes[other]]),
            )?;
        }
        self.computed.clear();
        for edge in &variant.edges[variant.top.new_edges.clone()] {
            edge.compute(&bindings.values, &mut self.computed)
                .map_err(|cause| Halt::value(variant, cause))?;
        }
        let mark = rule.cloning.as_ref().map(|_| self.mark());
        for &edge in &variant.top.deleted_edges {
            if self.store.has_edge(bindings.edges[edge]) {
                self.remove_edge(bindings.edges[edge]);
            }
        }
        // A single pushout deletes last, so that deletion spreads to what is merged and created.
        let deletes_last = variant.approach == Approach::SinglePushout;
        if !deletes_last {
            self.delete_nodes(variant, bindings);
        }
        if let Some((cloning, mark)) = rule.cloning.as_ref().zip(mark) {
            self.clone_nodes(variant, cloning, bindings, budget)
                .inspect_err(|_| _ = self.undo(mark))?;
            self.keep();
        }
        for &(one, other) in &variant.top.merges {
            let pair = [bindings.nodes[one], bindings.nodes[other]];
            if pair[0] != pair[1] {
                let [from, into] = self.merge_by_sort(variant, pair);
                for node in bindings.nodes.iter_mut().filter(|node| **node == from) {
                    *node = into;
                }
            }
        }
        self.create(rule, bindings);
        if deletes_last {
            self.delete_nodes(variant, bindings);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn delete_nodes(&mut self, rule: &Variant, bindings: &Bindings) {
        for &node in &rule.top.deleted_nodes {
            let node = bindings.nodes[node];
            if self.store.degree(node) > 0 {
                debug_assert!(
                    rule.approach != Approach::DoublePushout || self.store.firm_degree(node) == 0
                );
                self.delete_with_users(node);
            } else if self.store.has_node(node) {
                self.remove_node(node);
            }
        }
    }

    /// Removes `node`, its edges, and every element that points to it, however indirectly.
    pub(super) fn delete_with_users(&mut self, node: NodeSlot) {
        let mut pending = vec![node];
        let mut edges = Vec::new();
        while let Some(node) = pending.pop() {
            if !self.store.has_node(node) {
                continue;
            }
            edges.extend(self.store.incident(node));
            for edge in edges.drain(..) {
                if self.store.has_edge(edge) {
                    pending.extend(self.store.owner(edge));
                    self.remove_edge(edge);
                }
            }
            self.remove_node(node);
        }
    }

    #[inline]
    fn create(&mut self, rule: &CompiledRule, bindings: &mut Bindings) {
        let variant = rule.variant();
        for node in variant.top.new_nodes.clone() {
            bindings.nodes[node] = self.add_node(rule.shape.exact_sorts[node]);
        }
        let mut computed = std::mem::take(&mut self.computed);
        let mut values = computed.drain(..);
        for edge in variant.top.new_edges.clone() {
            let own = values.by_ref().take(variant.edges[edge].values.len());
            self.create_edge(rule, edge, bindings, own);
        }
        drop(values);
        self.computed = computed;
    }

    #[inline]
    pub(super) fn create_edge(
        &mut self,
        rule: &CompiledRule,
        edge: RuleEdge,
        bindings: &Bindings,
        values: impl Iterator<Item = Value>,
    ) {
        let pattern = &rule.variant().edges[edge];
        let kind = rule.shape.kinds[edge];
        let nodes = pattern.nodes.iter().map(|&node| bindings.nodes[node]);
        if pattern.role == Role::Plain {
            self.add_edge(kind, nodes, values);
        } else {
            let nodes: SmallVec<[NodeSlot; 4]> = nodes.collect();
            self.add_simple_edge(kind, &nodes, values.collect());
        }
    }
}
