//! Following a path by given matches.
//!
//! A state with symmetries fits the stepper's graph in several ways. The path says which match is meant only if the nodes of
//! each state are identified as its tracks have it, so the canonical order will not do.

use dpo_category::Matching;
use itertools::Itertools;

use crate::engine::states::{States, Tracked};
use crate::engine::{NodeId, StepError, Stepper};
use crate::{Application, Hypergraph, Hypergraphs, Morphism};

pub(super) struct Guide {
    /// For each node of the present state, the one in the stepper.
    order: Vec<NodeId>,
    /// The step to make from that state.
    pub(super) next: Option<Tracked>,
}

impl Guide {
    pub(super) fn new(order: Vec<NodeId>) -> Self {
        Self { order, next: None }
    }

    /// Makes the next step, if it is one of this variant.
    pub(super) fn step(
        &mut self,
        variant: usize,
        states: &States,
        stepper: &mut Stepper,
    ) -> Result<Option<Application>, StepError> {
        let Some(next) = self.next.take_if(|next| next.variant == variant) else {
            return Ok(None);
        };
        let nodes = next
            .step
            .matched
            .iter()
            .map(|&node| self.order[node as usize]);
        let target = states.graph(&next.step.target);
        // Choices are numbered by the ages of nodes, so they do not carry over. The result tells which is meant.
        for candidate in stepper.locate_all(&next.application, &nodes.collect_vec())? {
            if stepper.apply(&candidate).is_err() {
                continue;
            }
            if let Some(order) = self.order_after(&next.step.track, &target, stepper) {
                self.order = order;
                return Ok(Some(candidate.to_application()));
            }
            stepper.undo();
        }
        Ok(None)
    }

    /// The stepper's nodes as those of `target`, by an isomorphism that agrees with `track`.
    fn order_after(
        &self,
        track: &[Option<u32>],
        target: &Hypergraph,
        stepper: &Stepper,
    ) -> Option<Vec<NodeId>> {
        let nodes = stepper.nodes().collect_vec();
        let survivor = |(old, later): (&NodeId, &Option<u32>)| {
            let position = nodes.iter().position(|own| own.serial == old.serial)?;
            Some(((*later)? as usize, position))
        };
        let (in_state, in_stepper): (Vec<usize>, Vec<usize>) =
            self.order.iter().zip(track).filter_map(survivor).unzip();
        let mut builder = Hypergraph::builder();
        for &node in &in_state {
            builder.push_node(&target.node_name(node), target.sorts()[node].clone());
        }
        let survivors = builder.build().ok()?;
        let into_state = Morphism::new(&survivors, target, in_state, Vec::new()).ok()?;
        let into_stepper =
            Morphism::new(&survivors, &stepper.graph(), in_stepper, Vec::new()).ok()?;
        let isomorphism = Hypergraphs.isomorphism_under(&into_state, &into_stepper)?;
        Some(
            isomorphism
                .nodes()
                .images()
                .iter()
                .map(|&node| nodes[node])
                .collect(),
        )
    }
}
