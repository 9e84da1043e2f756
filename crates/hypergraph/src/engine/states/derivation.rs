//! From a path between states to one derivation, in which nodes keep their names.

use dpo_category::Budget;
use dpo_category::explore::{StateSpace, Transition, UNDO};
use dpo_category::program::split_position;
use itertools::Itertools;

use super::{Scratch, States};
use crate::engine::store::load;
use crate::engine::{Match, Stepper};
use crate::{Application, Hypergraph};

impl States<'_> {
    /// The graphs along `path` as one derivation from `start`, so that nodes keep their names and no
    /// new node takes an earlier one's. The path must lead from state 0 of a `space` of this system.
    pub fn derivation(
        &self,
        start: &Hypergraph,
        space: &StateSpace<()>,
        path: &[Transition],
    ) -> Vec<Hypergraph> {
        let mut graphs = Vec::new();
        self.follow(start, space, path, &mut |stepper, _| {
            graphs.push(stepper.graph())
        });
        // A path that is not one from `start` still has its states' own graphs.
        let rest = path[graphs.len()..]
            .iter()
            .map(|step| self.graph(space.key(step.target as usize)));
        graphs.extend(rest.collect_vec());
        graphs
    }

    /// The steps of that derivation, for [`Engine::replay`](crate::engine::Engine::replay). Those that the program takes
    /// back are left out.
    pub fn applications(
        &self,
        start: &Hypergraph,
        space: &StateSpace<()>,
        path: &[Transition],
    ) -> Vec<Application> {
        let mut applications = Vec::new();
        self.follow(start, space, path, &mut |stepper, application| {
            applications.extend(application);
            applications.truncate(stepper.steps() as usize);
        });
        applications
    }

    /// Makes the transitions of `path` on a stepper, as far as they can be made. `visit` gets the
    /// stepper after each, with the step unless steps were taken back.
    pub(crate) fn follow(
        &self,
        start: &Hypergraph,
        space: &StateSpace<()>,
        path: &[Transition],
        visit: &mut dyn FnMut(&Stepper, Option<Application>),
    ) -> Option<()> {
        // The exploration has made these steps already, so its budget does not apply.
        let unlimited = States {
            budget: Budget::default(),
            ..self.clone()
        };
        let mut stepper = Stepper::sharing(&self.compiled, start).ok()?;
        let mut scratch = Scratch::default();
        let graph_key = |state: u32| split_position(space.key(state as usize)).1;
        let mut keys = vec![graph_key(0)];
        for step in path {
            let wanted = graph_key(step.target);
            if step.label == UNDO {
                while *keys.last()? != wanted {
                    keys.pop();
                    stepper.undo();
                }
                visit(&stepper, None);
                continue;
            }
            let found = unlimited.match_for(step, space, &stepper, &mut scratch)?;
            stepper.apply(&found).ok()?;
            keys.push(wanted);
            visit(&stepper, Some(found.to_application()));
        }
        Some(())
    }

    /// The match in the stepper's graph that makes `step`. It is found in the state's own graph,
    /// where symmetric matches are skipped, and carried over by the canonical order of the nodes.
    fn match_for(
        &self,
        step: &Transition,
        space: &StateSpace<()>,
        stepper: &Stepper,
        scratch: &mut Scratch,
    ) -> Option<Match> {
        let copy = load((*self.vocabulary).clone(), &stepper.graph());
        scratch.keys.write(&copy, &mut Vec::new());
        let own = stepper.nodes().collect_vec();
        let order = scratch.keys.canonical_order(&copy);
        let images = order
            .into_iter()
            .map(|node| own[copy.node_id(node).serial as usize])
            .collect_vec();

        let rule = self.compiled.rules.get(step.label as usize)?;
        self.load(space.key(step.source as usize), scratch);
        let wanted = split_position(space.key(step.target as usize)).1;
        if !self
            .find_step_to(step.label as usize, wanted, scratch)
            .ok()?
        {
            return None;
        }
        let found = Match::new(
            step.label as usize,
            rule,
            &scratch.work.bindings,
            &scratch.rewriter.store,
        );
        let nodes: Option<Vec<_>> = found
            .nodes()
            .iter()
            .map(|node| images.get(node.serial as usize).copied())
            .collect();
        stepper.locate(&found.to_application(), &nodes?).ok()
    }
}
