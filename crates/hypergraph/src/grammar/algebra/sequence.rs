//! Two steps in a row, as drafts.
//!
//! Each item that the second step matches is an old one that survives the first, or one that the first makes. Each such
//! choice gives a draft. It does what both do, but for making what the second deletes again.

use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::draft::{Draft, Level};
use super::refusal::{Obstacle, Outcome, inexpressible};
use crate::grammar::sentences::{
    Case, Crossing, Edge, EdgeId, EdgeOrigin, Logic, Node, Origin, Origins, Pattern, Purpose,
    Rewriter, Sentence, Step, Track,
};
use crate::graphs::Role;

/// A first step, for which second ones are sought.
pub(super) struct Sequence<'a> {
    pub(super) logic: &'a Logic<'a>,
    pub(super) step: &'a Step<'a>,
    pub(super) track: Track<'a>,
    pub(super) first: Draft,
}

/// A level of the second step, in the terms of the graph before the first.
struct Moved {
    /// It lacks the deletion of edges that the first step makes.
    level: Level,
    /// All edges that it deletes, old or made, with their numbers as the first step has them.
    deleted: Vec<Edge>,
}

impl<'a> Sequence<'a> {
    pub(super) fn after(logic: &'a Logic<'a>, step: &'a Step<'a>) -> Outcome<Self> {
        Ok(Self {
            logic,
            step,
            track: Track::new(logic, step),
            first: Draft::of(step)?,
        })
    }

    /// Drafts that together make the first step and then `second`.
    pub(super) fn then(&self, second: &Draft) -> Outcome<Vec<Draft>> {
        self.check_foralls(second)?;
        self.check_merged_values(second)?;
        let cases = self.cases(&second.top.pattern, &Origins::default(), Purpose::Existence)?;
        cases.iter().map(|case| self.draft(second, case)).collect()
    }

    fn cases(&self, pattern: &Pattern, around: &Origins, purpose: Purpose) -> Outcome<Vec<Case>> {
        let cases = self.track.cases(pattern, around, purpose);
        cases.map_err(|gap| inexpressible(self.step.gap(gap)))
    }

    /// A `forall` cannot be asked at which nodes it had matches. So it must leave alone what the other rule undoes.
    fn check_foralls(&self, second: &Draft) -> Outcome<()> {
        let roles = self.logic.roles();
        let deleted = second.levels().flat_map(Level::own_deleted_edges);
        let mut made = self.first.foralls.iter().flat_map(|own| &own.new_edges);
        if let Some(edge) = made.find(|new| deleted.clone().any(|old| old.has_form_of(new))) {
            return Err(Obstacle::MeetInForall.at(&edge.label));
        }
        if self.logic.grammar().approach() != Approach::DoublePushout {
            return Ok(());
        }
        // Within one double pushout, no node is both deleted and merged or given an attribute.
        let binds = |level: &Level| {
            let mut labels = level.new_edges.iter().map(|edge| &edge.label);
            !level.merges.is_empty() || labels.any(|label| roles.attributes.contains(label))
        };
        let mut deleted = second.foralls.iter().flat_map(|own| &own.deleted_nodes);
        let met = if self.first.foralls.iter().any(binds) {
            second.top.deleted_nodes.first().or(deleted.next())
        } else {
            deleted.next().filter(|_| binds(&self.first.top))
        };
        met.map_or(Ok(()), |node| Err(Obstacle::MeetInForall.at(&node.name)))
    }

    /// A rule over a schema sets and compares values by the names in its `merge`s. So it cannot do either where only a test
    /// says that an element is one of the merged.
    fn check_merged_values(&self, second: &Draft) -> Outcome<()> {
        let is_merged_by = |draft: &Draft, value: &Edge| {
            let mut merged = draft.levels().flat_map(|own| &own.merges).flatten();
            merged.any(|node| node.sort == value.ends[0].sort)
        };
        let orders = [[&self.first, second], [second, &self.first]];
        let met = orders.into_iter().find_map(|[one, other]| {
            self.set_values(one)
                .find(|value| is_merged_by(other, value))
        });
        met.map_or(Ok(()), |value| Err(Obstacle::MergedValue.at(&value.label)))
    }

    /// The values that `draft` gives to elements that it does not create.
    fn set_values<'d>(&'d self, draft: &'d Draft) -> impl Iterator<Item = &'d Edge> {
        let is_new = |node: &Node| draft.levels().any(|own| own.new_nodes.contains(node));
        let made = draft.levels().flat_map(|own| &own.new_edges);
        made.filter(move |edge| {
            self.logic.roles().of(&edge.label) == Role::Value && !is_new(&edge.ends[0])
        })
    }

    fn draft(&self, second: &Draft, case: &Case) -> Outcome<Draft> {
        let top = self.moved(&second.top, case)?;
        let mut foralls = Vec::new();
        for level in &second.foralls {
            for own in self.cases(&level.pattern, &case.origins, Purpose::Counting)? {
                foralls.push(self.moved(level, &own)?);
            }
        }
        let mut draft = self.first.clone();
        for edge in std::mem::take(&mut draft.top.new_edges) {
            let within = foralls.iter().map(|own| {
                own.level
                    .somewhere(self.logic, self.is_among(&edge, &own.deleted))
            });
            let stays = !Sentence::any(within.chain([self.is_among(&edge, &top.deleted)]));
            if stays.is_true() {
                draft.top.new_edges.push(edge);
            } else {
                draft.foralls.push(Level {
                    pattern: Pattern::default().such_that(stays),
                    new_edges: vec![edge],
                    ..Level::default()
                });
            }
        }
        for edge in &top.deleted {
            draft
                .foralls
                .extend(self.other_origins(edge, &Pattern::default()));
        }
        for Moved { level, deleted } in foralls {
            let others = deleted
                .iter()
                .flat_map(|edge| self.other_origins(edge, &level.pattern));
            draft.foralls.extend(others.collect_vec());
            draft.foralls.push(level);
        }
        draft.top.extend(top.level);
        Ok(draft)
    }

    fn moved(&self, level: &Level, case: &Case) -> Outcome<Moved> {
        let crossing = Crossing {
            track: &self.track,
            origins: &case.origins,
        };
        let node = |node: &Node| match case.origins.node(node) {
            Origin::Made(made, occasion) if occasion != Default::default() => {
                Err(Obstacle::MeetInForall.at(&made.name))
            }
            Origin::Old(node) | Origin::Made(node, _) => Ok(node),
        };
        let edge = |edge: &Edge, id: EdgeId| -> Outcome<Edge> {
            Ok(Edge {
                id,
                ends: edge.ends.iter().map(node).try_collect()?,
                values: edge.values.iter().map(|own| crossing.term(own)).collect(),
                ..edge.clone()
            })
        };
        let merge = |[one, other]: &[Node; 2]| -> Outcome<_> { Ok([node(one)?, node(other)?]) };
        let mut moved = Level {
            pattern: case.pattern.clone(),
            deleted_nodes: level.deleted_nodes.iter().map(node).try_collect()?,
            deleted_edges: Vec::new(),
            new_nodes: level.new_nodes.clone(),
            new_edges: (level.new_edges.iter().map(|own| edge(own, own.id))).try_collect()?,
            merges: level.merges.iter().map(merge).try_collect()?,
        };
        // An edge at a deleted node would dangle, and so is no case. But the draft might delete that edge too.
        for own in &level.pattern.nodes {
            if let Origin::Old(old) = case.origins.node(own) {
                moved.pattern.require(self.logic.survives(self.step, &old));
            }
        }
        let mut deleted = Vec::new();
        for own in level.own_deleted_edges() {
            match case.origins.edge(own.id) {
                EdgeOrigin::Old(id, _) => {
                    moved.deleted_edges.push(id);
                    deleted.push(edge(own, id)?);
                }
                EdgeOrigin::Made(id, _) => deleted.push(edge(own, id)?),
            }
        }
        Ok(Moved {
            level: moved,
            deleted,
        })
    }

    pub(super) fn is_simple(&self, edge: &Edge) -> bool {
        self.logic.roles().of(&edge.label) != Role::Plain
    }

    /// Whether a merge of the first step may make `edge` one with another. Over a schema only its element tells it from others.
    pub(super) fn may_collapse(&self, edge: &Edge) -> bool {
        let telling = match self.logic.roles().of(&edge.label) {
            Role::Plain => &[],
            Role::Simple => &edge.ends[..],
            Role::Body | Role::Value => &edge.ends[..1],
        };
        telling.iter().any(|end| self.track.merges(&end.sort))
    }

    /// After the first step, `edge` is one of `deleted`.
    fn is_among(&self, edge: &Edge, deleted: &[Edge]) -> Sentence {
        Sentence::any(deleted.iter().map(|other| {
            if edge.id == other.id || !self.is_simple(edge) {
                (edge.id == other.id).into()
            } else {
                self.ends_as(edge, other)
            }
        }))
    }

    /// After the first step the two are alike. Their values are in the terms of the graph before it already.
    pub(super) fn ends_as(&self, one: &Edge, other: &Edge) -> Sentence {
        if !one.has_form_of(other) {
            return Sentence::FALSE;
        }
        let [bare, other_bare] = [one, other].map(|edge| Edge {
            values: Vec::new(),
            ..edge.clone()
        });
        let ends = self
            .logic
            .before(self.step, &self.logic.alike(&bare, &other_bare));
        let values = one.values.iter().zip(&other.values);
        let values = values.map(|(one, other)| Sentence::equal(one, other));
        Sentence::all([ends].into_iter().chain(values))
    }

    /// A simple edge that is made may have been there already, and a merge makes one of several. These levels delete
    /// the old edges that end as `edge`, at each match of `pattern`.
    fn other_origins(&self, edge: &Edge, pattern: &Pattern) -> Vec<Level> {
        let is_made = self.first.top.new_edges.iter().any(|new| new.id == edge.id);
        let may_be_old = is_made && self.logic.roles().of(&edge.label) == Role::Simple;
        if !may_be_old && !self.may_collapse(edge) {
            return Vec::new();
        }
        let levels = self.track.old_edges(edge).into_iter().map(|old| {
            let found = old.edges[0].clone();
            let mut whole = pattern.clone();
            whole.extend(old.such_that(self.ends_as(&found, edge)));
            let (pattern, map) = self.logic.copy(&whole);
            Level {
                pattern,
                deleted_edges: vec![map.edge(found.id)],
                ..Level::default()
            }
        });
        levels.collect()
    }
}
