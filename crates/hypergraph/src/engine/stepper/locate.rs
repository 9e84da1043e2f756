//! From a recorded step back to its match.

use itertools::Itertools;
use smallvec::SmallVec;

use super::matches::is_telling;
use super::{Match, StepError, Stepper};
use crate::engine::matching::{Around, Bindings, CompiledRule, Halt, Mode};
use crate::engine::store::{EdgeSlot, NodeId, Store};
use crate::grammar::lowered::{LevelId, Number, RuleEdge};
use crate::graphs::Role;
use crate::{Application, Value};

/// Binds the edges, given the nodes and the values. Parallel edges are alike, so it only matters which
/// share an image with a telling one.
fn bind_edges(
    rule: &CompiledRule,
    shared: &[(usize, usize)],
    bindings: &mut Bindings,
    store: &Store,
) -> Option<()> {
    let variant = rule.variant();
    let edges = variant
        .top
        .pattern
        .edges
        .clone()
        .sorted_by_key(|&edge| !is_telling(variant, edge));
    let mut taken: SmallVec<[(RuleEdge, EdgeSlot); 8]> = SmallVec::new();
    for edge in edges {
        let pattern = &variant.edges[edge];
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
        let partner = shared.iter().find(|pair| pair.0 == edge.index());
        let is_free = |image: &EdgeSlot| {
            pattern.role != Role::Plain || taken.iter().all(|used| used.1 != *image)
        };
        let image = match partner {
            Some(&(_, first)) => taken.iter().find(|used| used.0.index() == first)?.1,
            None => store
                .parallel_edges(rule.shape.kinds[edge], &nodes, &values)
                .find(is_free)?,
        };
        if is_telling(variant, edge) || variant.is_left_injective {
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
        let found = self.bind(application, nodes)?;
        if !self.core.is_match(
            &self.compiled,
            self.variant(application.rule, application.variant)?,
            &found,
        )? {
            return Err(StepError::NoMatch);
        }
        Ok(found)
    }

    /// What `application` would record with each of its choices. Whether those are matches is still to be tested.
    pub(in crate::engine) fn locate_all(
        &self,
        application: &Application,
        nodes: &[NodeId],
    ) -> Result<Vec<Match>, StepError> {
        let found = self.bind(application, nodes)?;
        let rule = self.variant(application.rule, application.variant)?;
        if !rule.variant().has_blocks() {
            return Ok(vec![found]);
        }
        let mut around = Around {
            context: self.core.context(rule, Mode::List),
            work: &mut self.core.work.borrow_mut()[rule.variant().id.overall],
        };
        let tree = around
            .tree(LevelId::Top)
            .map_err(|cause| Halt::value(rule.variant(), cause))?;
        let selections = tree
            .selections()
            .filter(|selection| around.glues(selection));
        Ok(selections
            .map(|selection| found.with_choices(selection.choices()))
            .collect())
    }

    /// Leaves in the rule's bindings what `application` says.
    fn bind(&self, application: &Application, nodes: &[NodeId]) -> Result<Match, StepError> {
        let rule = self.variant(application.rule, application.variant)?;
        let left = &rule.variant().top.pattern;
        if nodes.len() != left.nodes.len() || application.values.len() != left.variables.len() {
            return Err(StepError::NoMatch);
        }
        let store = self.store();
        let bindings = &mut self.core.work.borrow_mut()[rule.variant().id.overall].bindings;
        for (slot, &node) in bindings.nodes.iter_mut().zip(nodes) {
            *slot = store.find_node(node).ok_or(StepError::NoMatch)?;
        }
        bindings.values[left.variables.clone()].clone_from_slice(&application.values);
        bindings.choices.clone_from(&application.choices);
        bind_edges(rule, &application.shared_edges, bindings, store).ok_or(StepError::NoMatch)?;
        Ok(Match::new(rule, bindings, store))
    }
}
