//! From a recorded step back to its match.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use itertools::Itertools;
use smallvec::SmallVec;

use super::{Match, StepError, Stepper};
use crate::engine::matching::{Bindings, CompiledRule};
use crate::engine::store::{EdgeSlot, NodeId, Store};
use crate::grammar::schema::Fate;
use crate::graphs::Role;
use crate::{Application, RuleSchema, Value};

/// The value of [`Application::shared_edges`] for these images of the edges of the left side.
#[inline]
pub(super) fn shared_edges(rule: &RuleSchema, images: &[EdgeSlot]) -> Vec<(usize, usize)> {
    if rule.approach == Approach::DoublePushout || rule.kind == MatchKind::Injective {
        return Vec::new();
    }
    let plain = rule
        .left
        .edges
        .clone()
        .filter(|&edge| rule.edges[edge].role == Role::Plain);
    let pair = |edge: usize| {
        let first = rule
            .deleted_edges
            .iter()
            .find(|&&deleted| images[deleted] == images[edge])?;
        (*first != edge).then_some((edge, *first))
    };
    plain.filter_map(pair).collect()
}

/// Binds the edges, given the nodes and the values. Parallel edges are alike, so it only matters which
/// share an image with a deleted one.
fn bind_edges(
    rule: &CompiledRule,
    shared: &[(usize, usize)],
    bindings: &mut Bindings,
    store: &Store,
) -> Option<()> {
    let schema = rule.schema();
    let kept = schema
        .left
        .edges
        .clone()
        .filter(|&edge| schema.edge_fate(edge) == Fate::Kept);
    let mut taken: SmallVec<[(usize, EdgeSlot); 8]> = SmallVec::new();
    for edge in schema.deleted_edges.iter().copied().chain(kept) {
        let pattern = &schema.edges[edge];
        let nodes = pattern
            .nodes
            .iter()
            .map(|&node| bindings.nodes[node])
            .collect_vec();
        let values: Vec<Value> = pattern
            .values
            .iter()
            .map(|value| value.evaluate(&bindings.values))
            .try_collect()
            .ok()?;
        let partner = shared.iter().find(|pair| pair.0 == edge);
        let is_free = |image: &EdgeSlot| {
            pattern.role != Role::Plain || taken.iter().all(|used| used.1 != *image)
        };
        let image = match partner {
            Some(&(_, deleted)) => taken.iter().find(|used| used.0 == deleted)?.1,
            None => store
                .parallel_edges(rule.shape.kinds[edge], &nodes, &values)
                .find(is_free)?,
        };
        if schema.edge_fate(edge) == Fate::Deleted || schema.kind == MatchKind::Injective {
            taken.push((edge, image));
        }
        bindings.edges[edge] = image;
    }
    Some(())
}

impl Stepper {
    /// The match that `application` records. Its nodes are given by `nodes`.
    pub(in crate::engine) fn locate(
        &self,
        application: &Application,
        nodes: &[NodeId],
    ) -> Result<Match, StepError> {
        let rule = self.rule(application.rule)?;
        let left = &rule.schema().left;
        if nodes.len() != left.nodes.end || application.values.len() != left.variables.end {
            return Err(StepError::NoMatch);
        }
        let store = self.store();
        let found = {
            let bindings = &mut self.core.work.borrow_mut()[application.rule].bindings;
            for (slot, &node) in bindings.nodes.iter_mut().zip(nodes) {
                *slot = store.find_node(node).ok_or(StepError::NoMatch)?;
            }
            bindings.values[left.variables.clone()].clone_from_slice(&application.values);
            bind_edges(rule, &application.shared_edges, bindings, store)
                .ok_or(StepError::NoMatch)?;
            Match::new(application.rule, rule, bindings, store)
        };
        if !self.core.is_match(&self.compiled, rule, &found)? {
            return Err(StepError::NoMatch);
        }
        Ok(found)
    }
}
