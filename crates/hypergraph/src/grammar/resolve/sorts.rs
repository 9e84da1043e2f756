//! The sorts of a rule's nodes.

use std::sync::Arc;

use itertools::Itertools;

use super::{Fault, Mistake};
use crate::grammar::lowered::{
    Check, Formula, Guard, Number, Pattern, Per, Probe, RuleEdge, RuleNode, Variant,
};
use crate::graphs::{Subsorts, Use};
use crate::{GraphError, Name, Signature, ValueType};

impl Variant {
    /// Infers and checks all sorts.
    pub(super) fn infer_sorts(&mut self, signature: &Signature) -> Result<(), Fault> {
        self.sorts = self.inferred_sorts(signature)?;
        let subsorts = &self.signature.roles.subsorts;
        for level in self.levels() {
            for node in level.new_nodes.clone() {
                signature
                    .check_concrete(node.index(), &self.sorts[node])
                    .map_err(|error| self.fault(error))?;
            }
            for &(one, other) in &level.merges {
                if subsorts
                    .merged(&self.sorts[one], &self.sorts[other])
                    .is_none()
                {
                    let [one, other] = [one, other].map(|node| self.node_names[node].clone());
                    return Err(Mistake::UnmergeableWith(one).at(&other));
                }
            }
        }
        for edge in self.edges.iter_mut().filter(|edge| !edge.values.is_empty()) {
            let sorts = edge
                .nodes
                .iter()
                .map(|&node| self.sorts[node].clone())
                .collect_vec();
            edge.types = signature.types_on(&edge.label, edge.sources, &sorts, edge.values.len());
            let of_schema = self.signature.roles.value_types.get(&edge.label);
            edge.value_types = of_schema.cloned().unwrap_or_default();
        }
        if !subsorts.is_flat() {
            let (sorts, signature) = (self.sorts.clone(), Arc::clone(&self.signature));
            self.change_patterns(&|pattern| test_sorts(pattern, &sorts, &signature.roles.subsorts));
        }
        Ok(())
    }

    fn fault(&self, error: GraphError) -> Fault {
        let subject = match error {
            GraphError::Node(node, _) => &self.node_names[RuleNode::new(node)],
            GraphError::Edge(edge, _) => &self.edges[RuleEdge::new(edge)].label,
        };
        Mistake::IllTyped(error).at(subject)
    }

    fn inferred_sorts(&self, signature: &Signature) -> Result<Per<RuleNode, Name>, Fault> {
        let known = |value: &Formula| match value {
            Formula::Constant(value) => Some(ValueType::of(value)),
            _ => None,
        };
        // A twin has the sort of its original, so it stands for that node while sorts are inferred.
        let ends: Vec<Vec<usize>> = self
            .edges
            .iter()
            .map(|edge| {
                edge.nodes
                    .iter()
                    .map(|&node| self.original(node).index())
                    .collect()
            })
            .collect();
        let mut sorts = self.sorts.clone();
        let placeholder = signature.sorts().next().cloned().unwrap_or_default();
        for twin in self.twins() {
            let stated = std::mem::replace(&mut sorts[twin], placeholder.clone());
            if !stated.is_empty() && stated != sorts[self.original(twin)] {
                return Err(Mistake::TwinWithOwnSort.at(&self.node_names[twin]));
            }
        }
        let is_created =
            |edge: RuleEdge| self.levels().any(|level| level.new_edges.contains(&edge));
        let mut first_own: Per<RuleEdge, usize> = vec![0; self.edges.len()].into();
        for pattern in self.patterns() {
            first_own[pattern.edges.clone()].fill(pattern.nodes.start.index());
        }
        let uses = self
            .edges
            .entries()
            .zip(&ends)
            .map(|((index, edge), nodes)| Use {
                is_matched: !is_created(index),
                first_own: first_own[index],
                label: &edge.label,
                values: edge.values.iter().map(known).collect(),
                sources: edge.sources,
                nodes,
            });
        signature
            .infer(&mut sorts, uses)
            .map_err(|error| self.fault(error))?;
        Ok(sorts
            .numbers()
            .map(|node| sorts[self.original(node)].clone())
            .collect())
    }
}

/// A search finds nodes by the family of their sort. These tests narrow it to the sort.
fn test_sorts(pattern: &mut Pattern, sorts: &Per<RuleNode, Name>, subsorts: &Subsorts) {
    let special = pattern
        .nodes
        .clone()
        .filter(|&node| !subsorts.is_top(&sorts[node]));
    let tests = special.map(|node| {
        Check::Guard(Guard::Holds(Formula::Probe(Probe::Is(
            node,
            sorts[node].clone(),
        ))))
    });
    pattern.checks.splice(0..0, tests);
}
