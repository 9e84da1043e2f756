//! The gluing condition as a sentence.

use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::effects::{Effects, Origin};
use super::{Edge, Logic, Node, Sentence, Shape, Step};

impl Logic<'_> {
    /// Adds to the tests of `step` what its approach demands of a match.
    pub(super) fn add_gluing(&self, step: &mut Step<'_>) {
        let identification = self.identification(step);
        step.pattern.require(identification);
        if step.variant.approach != Approach::DoublePushout {
            return;
        }
        let is_in_use = self.at_a_deleted_node(step, |node| self.is_used(step, node));
        let dangles = self.at_a_deleted_node(step, |node| self.dangles(step, node, |_| true));
        step.pattern.require(!is_in_use);
        let tests = (!dangles).conjuncts();
        step.dangling = tests.len();
        step.pattern.tests.extend(tests);
    }

    fn identification(&self, step: &Step<'_>) -> Sentence {
        let Step {
            variant,
            translation,
            ..
        } = step;
        let nodes = variant.top.pattern.nodes.clone().tuple_combinations();
        let nodes = nodes
            .filter(|&(one, other)| variant.keeps_nodes_apart(one, other))
            .map(|(one, other)| {
                self.same_node(&translation.nodes[&one], &translation.nodes[&other])
            });
        let edges = variant.top.pattern.edges.clone().tuple_combinations();
        let edges = edges
            .filter(|&(one, other)| variant.keeps_edges_apart(one, other))
            .map(|(one, other)| {
                self.same_edge(&translation.edges[&one], &translation.edges[&other])
            });
        let apart = nodes.chain(edges).map(|same| !same);
        Sentence::all(apart.filter(|test| !step.pattern.tests.contains(test)))
    }

    /// `claim` holds of some node that a level of `step` lists as deleted.
    pub(super) fn at_a_deleted_node(
        &self,
        step: &Step<'_>,
        claim: impl Fn(&Node) -> Sentence,
    ) -> Sentence {
        let deleting = step
            .effects
            .iter()
            .filter(|own| !own.deleted_nodes.is_empty());
        Sentence::any(deleting.map(|effects| {
            effects.somewhere(self, |at| {
                Sentence::any(at.deleted_nodes.iter().map(&claim))
            })
        }))
    }

    /// Some level of `step` lists `edge` as deleted.
    pub(crate) fn is_deleted(&self, step: &Step<'_>, edge: &Edge) -> Sentence {
        let may_delete = |own: &&Effects| own.deleted_edges.iter().any(|own| own.has_form_of(edge));
        Sentence::any(step.effects.iter().filter(may_delete).map(|effects| {
            effects.somewhere(self, |at| {
                Sentence::any(at.deleted_edges.iter().map(|own| self.same_edge(edge, own)))
            })
        }))
    }

    /// The step merges `node`, or creates an edge at it.
    fn is_used(&self, step: &Step<'_>, node: &Node) -> Sentence {
        let origin = Origin::Old(node.clone());
        let is_used = |at: &Effects| {
            let ends = at.new_edges.iter().flat_map(|new| &new.ends);
            let used = ends.chain(at.merges.iter().flatten());
            let used = used.map(|own| self.same_origin(own, &origin));
            Sentence::any(used.chain(at.renamed.iter().map(|own| self.same_node(own, node))))
        };
        Sentence::any(step.effects.iter().map(|own| own.somewhere(self, is_used)))
    }

    /// An edge at `node` that has a wanted shape and is no attribute stays.
    pub(super) fn dangles(
        &self,
        step: &Step<'_>,
        node: &Node,
        is_wanted: impl Fn(&Shape) -> bool,
    ) -> Sentence {
        let attributes = &self.roles().attributes;
        let mut cases = Vec::new();
        for pattern in
            self.all_edges(|shape| is_wanted(shape) && !attributes.contains(&shape.label))
        {
            let edge = &pattern.edges[0];
            let places = if edge.is_symmetric {
                1
            } else {
                edge.ends.len()
            };
            for end in &edge.ends[..places] {
                let stays =
                    Sentence::all([self.same_node(end, node), !self.is_deleted(step, edge)]);
                cases.push(Sentence::exists(
                    self.copy(&pattern.clone().such_that(stays)).0,
                ));
            }
        }
        Sentence::any(cases)
    }
}
