//! Where the edges of the graph after a step come from.

use itertools::Itertools;

use super::effects::{Effects, Occasion, Origin};
use super::origins::{EdgeOrigin, MOST_CASES};
use super::track::Track;
use super::{Edge, Pattern, Sentence, Term};
use crate::Name;

/// Edges of the graph after a step: one for each match of a pattern before it.
pub(super) struct Source {
    pub(super) pattern: Pattern,
    pub(super) origin: EdgeOrigin,
    pub(super) ends: Vec<Origin>,
    pub(super) values: Vec<Term>,
}

impl Track<'_> {
    /// Whether the step may delete or create an edge with this label.
    pub(super) fn changes(&self, label: &Name) -> bool {
        self.deletes(label) || self.creators(label).next().is_some()
    }

    fn deletes(&self, label: &Name) -> bool {
        let mut deleted = self.step.effects.iter().flat_map(|own| &own.deleted_edges);
        self.tears(label) || deleted.any(|edge| edge.label == *label)
    }

    pub(super) fn creators(&self, label: &Name) -> impl Iterator<Item = &Effects> {
        let creates =
            move |own: &&Effects| own.new_edges.iter().any(|new| new.edge.label == *label);
        self.step.effects.iter().filter(creates)
    }

    /// Where the edges come from that may match `edge`: first the old ones.
    pub(super) fn sources(&self, edge: &Edge) -> Vec<Source> {
        let old = self.old_edges(edge).into_iter();
        let mut sources = old.flat_map(|own| self.copies(own)).collect_vec();
        for effects in self.creators(&edge.label) {
            for index in effects
                .new_edges
                .iter()
                .positions(|new| new.edge.has_form_of(edge))
            {
                sources.push(self.new_edges(effects, index));
                if edge.is_symmetric {
                    let mut turned = self.new_edges(effects, index);
                    turned.ends.reverse();
                    turned
                        .pattern
                        .require(!self.logic.same_origin(&turned.ends[0], &turned.ends[1]));
                    sources.push(turned);
                }
            }
        }
        sources
    }

    /// Patterns of one edge each, for the old edges that may end as a match of `edge`.
    pub(crate) fn old_edges(&self, edge: &Edge) -> Vec<Pattern> {
        let logic = self.logic;
        if edge.ends.iter().any(|end| self.may_specialise(&end.sort)) {
            return logic.all_edges(|shape| shape.has_form_of(edge));
        }
        let nodes = edge
            .ends
            .iter()
            .map(|end| logic.supply.node_like(end))
            .collect_vec();
        let variables = edge.values.iter().enumerate().map(|(place, value)| {
            let name = match value {
                Term::Variable(variable) => variable.name.clone(),
                _ => Name::default(),
            };
            logic.variable(&name, logic.type_at(edge, place))
        });
        let variables = variables.collect_vec();
        let values = variables.iter().cloned().map(Term::Variable).collect();
        vec![Pattern {
            edges: vec![logic.edge(&edge.label, values, edge.sources, nodes.clone())],
            nodes,
            variables,
            tests: Vec::new(),
        }]
    }

    /// What remains of the one edge of `pattern`: itself, and a copy for each way to put twins for its ends.
    fn copies(&self, mut pattern: Pattern) -> Vec<Source> {
        let Self { logic, step, .. } = *self;
        let edge = pattern.edges[0].clone();
        pattern.require(!logic.is_deleted(step, &edge));
        if self.tears(&edge.label) {
            for end in &edge.ends {
                pattern.require(!self.is_gone(&Origin::Old(end.clone())));
            }
        }
        let is_matched = Sentence::any(
            step.pattern
                .edges
                .iter()
                .map(|own| logic.same_edge(&edge, own)),
        );
        let choices = edge.ends.iter().map(|end| {
            let twins = step.twins.iter().map(|twin| {
                let is_copied =
                    Sentence::all([logic.same_node(end, &twin.original), !is_matched.clone()]);
                (
                    Origin::Made(twin.node.clone(), Occasion::default()),
                    is_copied,
                )
            });
            let twins = twins.filter(|(_, is_copied)| !is_copied.is_false());
            [(Origin::Old(end.clone()), Sentence::TRUE)]
                .into_iter()
                .chain(twins)
                .collect_vec()
        });
        let sources = choices
            .multi_cartesian_product()
            .take(MOST_CASES + 1)
            .map(|choice| {
                let (ends, tests): (Vec<Origin>, Vec<Sentence>) = choice.into_iter().unzip();
                let turned = edge
                    .is_symmetric
                    .then(|| ends.iter().rev().cloned().collect());
                let orders = [ends.clone()]
                    .into_iter()
                    .chain(turned)
                    .filter(|_| !step.twins.is_empty());
                Source {
                    pattern: pattern.clone().such_that(Sentence::all(tests)),
                    origin: EdgeOrigin::Old(edge.id, orders.collect()),
                    values: edge.values.clone(),
                    ends,
                }
            });
        sources.collect()
    }

    /// The edges that `effects` makes by its new edge with this index.
    fn new_edges(&self, effects: &Effects, index: usize) -> Source {
        let mut copy = effects.copy(self.logic);
        let new = copy.new_edges.swap_remove(index);
        let origin = EdgeOrigin::Made(new.edge.id, copy.occasion());
        let mut pattern = copy.pattern;
        for end in &new.ends {
            pattern.require(!self.loses(end));
        }
        Source {
            pattern,
            origin,
            ends: new.ends,
            values: new.edge.values,
        }
    }
}
