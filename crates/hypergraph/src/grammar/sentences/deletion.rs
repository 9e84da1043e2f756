//! The nodes that a step deletes: those that it lists, and those that go with them.

use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::effects::{Effects, Origin};
use super::track::Track;
use super::{Node, Sentence, Substitution, Term};
use crate::graphs::Role;
use crate::{Gap, Name, Path};

impl<'a> Track<'a> {
    /// Whether deleting a node may take edges with this label along that the rule does not list.
    pub(super) fn tears(&self, label: &Name) -> bool {
        self.deleted_sorts().next().is_some()
            && (self.step.variant.approach != Approach::DoublePushout
                || self.logic.roles().attributes.contains(label))
    }

    pub(super) fn deleted_sorts(&self) -> impl Iterator<Item = &Name> {
        let effects = self.step.effects.iter();
        effects
            .flat_map(|own| &own.deleted_nodes)
            .map(|node| &node.sort)
    }

    /// The graph after the step lacks `node`.
    pub(super) fn is_gone(&self, node: &Origin) -> Sentence {
        self.goes(node, &[])
    }

    /// The same for the end of a created edge. Under double pushouts there is no such step.
    pub(super) fn loses(&self, end: &Origin) -> Sentence {
        match self.step.variant.approach {
            Approach::DoublePushout => Sentence::FALSE,
            _ => self.is_gone(end),
        }
    }

    /// `above` are the elements of a schema that would go with it.
    fn goes(&self, node: &Origin, above: &[&Origin]) -> Sentence {
        let logic = self.logic;
        let is_dpo = self.step.variant.approach == Approach::DoublePushout;
        let is_deleted = logic.at_a_deleted_node(self.step, |deleted| {
            let deleted = Origin::Old(deleted.clone());
            if is_dpo {
                logic.same_origin(node, &deleted)
            } else {
                self.same(&deleted, node)
            }
        });
        let sort = &node.node().sort;
        if is_dpo || !self.leads_to_deleted(sort) {
            return is_deleted;
        }
        if above.contains(&node) {
            return Sentence::FALSE;
        }
        if let Origin::Old(old) = node
            && logic.sorts_below(sort).contains(&sort)
        {
            return Sentence::any([is_deleted, self.leads_round_to_deleted(old)]);
        }
        let above = [above, &[node]].concat();
        let loses_image = self.at_images(node, |images| {
            Sentence::any(images.iter().map(|image| self.goes(image, &above)))
        });
        Sentence::any([is_deleted, loses_image])
    }

    /// Arrows lead from `element` to a deleted one, where they may form cycles.
    fn leads_round_to_deleted(&self, element: &Node) -> Sentence {
        let logic = self.logic;
        let below = logic.sorts_below(&element.sort);
        let arrows = below.iter().flat_map(|&sort| {
            let images = logic.roles().elements[sort].images.len();
            (1..=images).map(|place| Path::Through(sort.clone(), Vec::new(), [0, place]))
        });
        let down = Path::Repeat(Box::new(Path::Choice(arrows.collect())));
        let directly =
            logic.at_a_deleted_node(self.step, |deleted| match below.contains(&&deleted.sort) {
                true => Sentence::Walk(down.clone(), [element.clone(), deleted.clone()]),
                false => Sentence::FALSE,
            });
        if below.iter().any(|sort| self.merges(sort)) {
            return Sentence::vague(directly, Sentence::TRUE, self.step.gap(Gap::Spreading));
        }
        directly
    }

    /// Whether arrows of the schema lead from `sort` to that of a deleted element.
    fn leads_to_deleted(&self, sort: &Name) -> bool {
        let reached = self.logic.sorts_below(sort);
        self.deleted_sorts().any(|sort| reached.contains(&sort))
    }

    /// `claim` holds of the images of the element `node`.
    fn at_images(&self, node: &Origin, claim: impl FnOnce(&[Origin]) -> Sentence) -> Sentence {
        let Origin::Made(made, occasion) = node else {
            let Some(body) = self.logic.body_of(node.node()) else {
                return Sentence::FALSE;
            };
            let images = body.nodes.iter().cloned().map(Origin::Old).collect_vec();
            return Sentence::exists(body.such_that(claim(&images)));
        };
        let body_in = |effects: &'a Effects| {
            let mut edges = effects.new_edges.iter();
            edges.find(|new| {
                self.logic.roles().of(&new.edge.label) == Role::Body && new.ends[0].node() == made
            })
        };
        let Some(body) = self.step.effects.iter().find_map(body_in) else {
            return Sentence::FALSE;
        };
        let mut map = Substitution::default();
        if let Origin::Made(_, written) = &body.ends[0] {
            for (node, image) in written.nodes.iter().zip(&occasion.nodes) {
                map.set_node(node, image.clone());
            }
            for (edge, image) in written.edges.iter().zip(&occasion.edges) {
                map.set_edge(edge.id, image.id);
                for (value, image) in edge.values.iter().zip(&image.values) {
                    if let Term::Variable(variable) = value {
                        map.set_value(variable, image.clone());
                    }
                }
            }
        }
        claim(
            &body.ends[1..]
                .iter()
                .map(|end| self.logic.moved(end, &map))
                .collect_vec(),
        )
    }
}
