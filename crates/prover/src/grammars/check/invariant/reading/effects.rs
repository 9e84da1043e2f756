//! What the matches of a step delete, copy and create together, and the dangling condition.

use dpo_category::approaches::Approach;
use dpo_hypergraph::lowered::{Level, Role, RuleNode};
use itertools::Itertools;

use super::probes::Scene;
use super::states::{Edge, Node, Origin};
use super::{Case, Step};
use crate::grammars::check::invariant::{Relation, Standing, Statement};
use crate::grammars::check::values::Surroundings;

impl Step<'_> {
    fn deleted_nodes(&self) -> Vec<Case<Node>> {
        self.each(
            |level| level.deleted_nodes.clone(),
            |part, node| part.at.nodes[&node].clone(),
        )
    }

    pub(super) fn deletes_edge(&self, edge: &Edge) -> Statement {
        let has_shape =
            |own: &_| self.reader.vocabulary.shape_of(&self.rule.edges()[*own]) == edge.shape;
        let listed = |level: &Level| {
            level
                .deleted_edges
                .iter()
                .copied()
                .filter(has_shape)
                .collect()
        };
        let deleted = self.each(listed, |part, own| part.at.edges[&own].origin.clone());
        self.reader
            .some(&deleted, |own| self.reader.identical(own, &edge.origin))
    }

    pub(super) fn old_and_new_nodes(&self) -> Vec<Case<Node>> {
        let twins = self.rule.twins().map(|twin| Case {
            variables: Vec::new(),
            holds: Statement::TRUE,
            thing: self.top.at.nodes[&twin].clone(),
        });
        let new = self.each(
            |level| level.new_nodes.clone().collect(),
            |part, node| part.at.nodes[&node].clone(),
        );
        self.reader
            .old_nodes()
            .into_iter()
            .chain(twins)
            .chain(new)
            .collect()
    }

    pub(super) fn created_edges(&self, shape: usize) -> Vec<Case<Edge>> {
        let has_shape =
            |own: &_| self.reader.vocabulary.shape_of(&self.rule.edges()[*own]) == shape;
        self.each(
            |level| level.new_edges.clone().filter(has_shape).collect(),
            |part, edge| {
                let written = &self.rule.edges()[edge];
                let mut scene = Scene {
                    state: self.reader.before(),
                    at: &part.at,
                };
                Edge {
                    origin: Origin {
                        maker: Some(edge),
                        items: part.items.clone(),
                    },
                    shape,
                    ends: written
                        .nodes
                        .iter()
                        .map(|node| part.at.nodes[node].clone())
                        .collect(),
                    values: written
                        .values
                        .iter()
                        .map(|value| scene.value(value))
                        .collect(),
                }
            },
        )
    }

    /// An old edge, and if it is not matched, a copy for each way to put twins in the place of its cloned ends.
    pub(super) fn copies(&self, edge: Case<Edge>) -> Vec<Case<Edge>> {
        let (reader, at, old) = (self.reader, &self.top.at, &edge.thing);
        let choices = old
            .ends
            .iter()
            .map(|_| [None].into_iter().chain(self.rule.twins().map(Some)));
        let count = (self.rule.twins().len() + 1).saturating_pow(old.ends.len() as u32);
        if count == 1 || !reader.has_room(count) {
            return vec![edge];
        }
        let is_matched = reader.logic.any(
            at.edges
                .values()
                .map(|own| reader.before().same_edge(own, old)),
        );
        let copy = |twins: Vec<Option<RuleNode>>| {
            let mut copy = edge.clone();
            let mut demands = vec![edge.holds];
            for (end, twin) in copy.thing.ends.iter_mut().zip(&twins) {
                if let Some(twin) = twin {
                    demands.extend([
                        !is_matched,
                        reader.identical(end, &at.nodes[&self.rule.original(*twin)]),
                    ]);
                    end.clone_from(&at.nodes[twin]);
                }
            }
            // Both ways round are one copy of an undirected loop.
            if reader.vocabulary.shapes[old.shape].is_symmetric && twins[0] > twins[1] {
                demands.push(!reader.identical(&old.ends[0], &old.ends[1]));
            }
            Case {
                holds: reader.logic.all(demands),
                ..copy
            }
        };
        choices.multi_cartesian_product().map(copy).collect()
    }

    /// The dangling condition: under double pushouts, a deleted node has no edge left but attributes, and is not merged.
    pub(super) fn glues(&self) -> Statement {
        let (reader, logic) = (self.reader, &self.reader.logic);
        if reader.approach != Approach::DoublePushout || !self.deletes_nodes() {
            return Statement::TRUE;
        }
        let attributes = reader.vocabulary.signature.attribute_labels().collect_vec();
        let is_deleted =
            |node: &Node| reader.some(&self.deleted_nodes(), |own| reader.identical(own, node));
        let is_torn = |edge: &Edge| logic.any(edge.ends.iter().map(is_deleted));
        let mut faults = vec![reader.some(&self.merged_nodes(), is_deleted)];
        for (index, shape) in reader.vocabulary.shapes.iter().enumerate() {
            let may_dangle = |edge: &Edge| match shape.standing {
                Standing::End if !attributes.is_empty() => {
                    logic.holds(Relation::Dangles, edge.origin.items.clone())
                }
                _ => Statement::truth(!attributes.contains(&&shape.label)),
            };
            let dangles = |edge: &Edge| {
                logic.all([may_dangle(edge), is_torn(edge), !self.deletes_edge(edge)])
            };
            faults.extend([
                reader.some(&reader.old_edges(index), dangles),
                reader.some(&self.created_edges(index), is_torn),
            ]);
        }
        !logic.any(faults)
    }

    /// Whether an element of a schema goes with an image of it.
    fn cascades(&self) -> bool {
        self.reader.approach != Approach::DoublePushout && self.deletes_nodes() && self.has_bodies()
    }

    /// That `node` is deleted, or is merged with one that is.
    fn strikes(&self, node: &Node) -> Statement {
        self.reader
            .some(&self.deleted_nodes(), |own| self.makes_one(own, node))
    }

    /// That `node` is not in the result.
    pub(super) fn kills(&self, node: &Node) -> Statement {
        if self.cascades() {
            return self
                .reader
                .logic
                .holds(Relation::Dead(node.maker), node.items.clone());
        }
        self.strikes(node)
    }

    pub(super) fn laws_of_deletion(&self) -> Statement {
        let (reader, logic) = (self.reader, &self.reader.logic);
        if !self.cascades() {
            return Statement::TRUE;
        }
        reader.every(&self.old_and_new_nodes(), |node| {
            let shapes = reader
                .vocabulary
                .shapes
                .iter()
                .positions(|shape| shape.role == Role::Body);
            let bodies = shapes
                .flat_map(|shape| [reader.old_edges(shape), self.created_edges(shape)])
                .concat();
            let loses_image = reader.some(&bodies, |body| {
                let images = body.ends[1..].iter().map(|image| self.kills(image));
                logic.all([self.makes_one(&body.ends[0], node), logic.any(images)])
            });
            let must_go = logic.any([self.strikes(node), loses_image]);
            logic.all([
                logic.implies(must_go, self.kills(node)),
                logic.implies(self.kills(node), must_go),
            ])
        })
    }
}
