//! A rule in the making, free of any kind of match and of any approach.

use itertools::Itertools;

use super::refusal::{Obstacle, Outcome};
use crate::grammar::sentences::{
    Edge, EdgeId, Effects, Logic, Node, Origin, Pattern, Sentence, Step, Substitution,
};

/// A pattern, and what happens at a match of it.
#[derive(Clone, Debug, Default)]
pub(super) struct Level {
    pub(super) pattern: Pattern,
    pub(super) deleted_nodes: Vec<Node>,
    pub(super) deleted_edges: Vec<EdgeId>,
    pub(super) new_nodes: Vec<Node>,
    pub(super) new_edges: Vec<Edge>,
    pub(super) merges: Vec<[Node; 2]>,
}

/// A rule whose tests alone say where it applies. Any two of its items may share an image, and deletion then wins.
///
/// The one exception is the dangling condition, which it has if the grammar has.
#[derive(Clone, Debug, Default)]
pub(super) struct Draft {
    /// What happens once.
    pub(super) top: Level,
    /// What happens at every extension of that match.
    pub(super) foralls: Vec<Level>,
}

impl Level {
    fn of(effects: &Effects) -> Outcome<Self> {
        let node = |origin: &Origin| match origin {
            // The levels of a draft do not nest, so one cannot speak of what another makes.
            Origin::Made(node, occasion)
                if *occasion != Default::default() && !effects.new_nodes.contains(origin) =>
            {
                Err(Obstacle::MeetInForall.at(&node.name))
            }
            Origin::Old(node) | Origin::Made(node, _) => Ok(node.clone()),
        };
        let mut level = Self {
            pattern: effects.pattern.clone(),
            deleted_nodes: effects.deleted_nodes.clone(),
            deleted_edges: effects.deleted_edges.iter().map(|edge| edge.id).collect(),
            new_nodes: effects.new_nodes.iter().map(node).try_collect()?,
            ..Self::default()
        };
        for new in &effects.new_edges {
            let ends = new.ends.iter().map(node).try_collect()?;
            let edge = new.edge.clone();
            level.new_edges.push(Edge { ends, ..edge });
        }
        for [one, other] in &effects.merges {
            level.merges.push([node(one)?, node(other)?]);
        }
        Ok(level)
    }

    pub(super) fn is_idle(&self) -> bool {
        self.deleted_nodes.is_empty()
            && self.deleted_edges.is_empty()
            && self.new_nodes.is_empty()
            && self.new_edges.is_empty()
            && self.merges.is_empty()
    }

    pub(super) fn deletes(&self, edge: &Edge) -> bool {
        self.deleted_edges.contains(&edge.id)
    }

    /// The edges of its own pattern that it deletes.
    pub(super) fn own_deleted_edges(&self) -> impl Iterator<Item = &Edge> + Clone {
        self.pattern.edges.iter().filter(|edge| self.deletes(edge))
    }

    /// Adds the pattern and the effects of `other`.
    pub(super) fn extend(&mut self, other: Self) {
        self.pattern.extend(other.pattern);
        self.deleted_nodes.extend(other.deleted_nodes);
        self.deleted_edges.extend(other.deleted_edges);
        self.new_nodes.extend(other.new_nodes);
        self.new_edges.extend(other.new_edges);
        self.merges.extend(other.merges);
    }

    /// Applies `map` wherever an item is used. The caller sees to it that what is replaced is no longer bound.
    pub(super) fn substitute(&mut self, logic: &Logic<'_>, map: &Substitution) {
        let merged = self.merges.iter_mut().flatten();
        let bound = self.pattern.nodes.iter_mut();
        for node in bound.chain(&mut self.deleted_nodes).chain(merged) {
            *node = map.node(node);
        }
        for edge in &mut self.deleted_edges {
            *edge = map.edge(*edge);
        }
        for edge in self.pattern.edges.iter_mut().chain(&mut self.new_edges) {
            edge.ends.iter_mut().for_each(|end| *end = map.node(end));
            for value in &mut edge.values {
                *value = logic.substituted_term(value, map);
            }
        }
        for test in &mut self.pattern.tests {
            *test = logic.substituted(test, map);
        }
    }

    /// At some match, `claim` holds.
    pub(super) fn somewhere(&self, logic: &Logic<'_>, claim: Sentence) -> Sentence {
        let pattern = self.pattern.clone().such_that(claim);
        Sentence::exists(logic.copy(&pattern).0)
    }
}

impl Draft {
    /// The draft that makes the steps of `step`.
    pub(super) fn of(step: &Step<'_>) -> Outcome<Self> {
        if let Some(twin) = step.twins.first() {
            return Err(Obstacle::Clone.at(&twin.original.name));
        }
        let variant = step.variant;
        let mut open = variant
            .levels()
            .filter_map(|own| variant.open_element(&own.pattern));
        if let Some(element) = open.next() {
            return Err(Obstacle::OpenImages.at(&variant.node_names[element]));
        }
        let mut top = Level::of(&step.effects[0])?;
        top.pattern = step.pattern.clone();
        (top.pattern.tests).truncate(step.pattern.tests.len() - step.dangling);
        let foralls = step.effects[1..].iter().map(Level::of);
        let foralls = foralls.filter_ok(|level| !level.is_idle()).try_collect()?;
        Ok(Self { top, foralls })
    }

    pub(super) fn levels(&self) -> impl Iterator<Item = &Level> + Clone {
        [&self.top].into_iter().chain(&self.foralls)
    }

    pub(super) fn levels_mut(&mut self) -> impl Iterator<Item = &mut Level> {
        [&mut self.top].into_iter().chain(&mut self.foralls)
    }

    pub(super) fn substitute(&mut self, logic: &Logic<'_>, map: &Substitution) {
        self.levels_mut()
            .for_each(|level| level.substitute(logic, map));
    }

    /// Adds all of `other`.
    pub(super) fn extend(&mut self, other: Self) {
        self.top.extend(other.top);
        self.foralls.extend(other.foralls);
    }

    /// The same with one more test.
    pub(super) fn such_that(mut self, test: Sentence) -> Self {
        self.top.pattern.require(test);
        self
    }

    /// `claim` holds of the top level, or of a `forall` at some match.
    pub(super) fn somewhere(
        &self,
        logic: &Logic<'_>,
        claim: impl Fn(&Level) -> Sentence,
    ) -> Sentence {
        let foralls = self.foralls.iter();
        let foralls = foralls.map(|level| level.somewhere(logic, claim(level)));
        Sentence::any([claim(&self.top)].into_iter().chain(foralls))
    }
}
