//! Two independent steps at once, as a draft.

use itertools::Itertools;

use super::draft::{Draft, Level};
use super::refusal::{Obstacle, Outcome};
use super::sequence::Sequence;
use crate::Name;
use crate::grammar::sentences::{Edge, Logic, Node, Sentence, Step, Substitution, Term};

/// The draft that does what both steps do, where neither changes what the other would do.
pub(super) fn side_by_side<'a>(logic: &'a Logic<'a>, steps: [&'a Step<'a>; 2]) -> Outcome<Draft> {
    let [one, other] = [
        Sequence::after(logic, steps[0])?,
        Sequence::after(logic, steps[1])?,
    ];
    let mut both = one.first.clone();
    both.extend(other.first.clone());
    for level in &both.foralls {
        let mut merged = level.merges.iter().flatten();
        if let Some(node) = merged.find(|node| level.new_nodes.contains(node)) {
            return Err(Obstacle::MeetInForall.at(&node.name));
        }
    }
    Ok(both
        .such_that(one.spares(&other.first))
        .such_that(other.spares(&one.first)))
}

impl Sequence<'_> {
    /// After the first step, `other` has the same matches at all its levels, and does the same there.
    fn spares(&self, other: &Draft) -> Sentence {
        let Self { logic, step, .. } = *self;
        let conditions = Sentence::All(other.top.pattern.tests.clone());
        let foralls = other.foralls.iter().map(|level| {
            let stays = logic.before(step, &Sentence::All(level.pattern.tests.clone()));
            let is_spared = Sentence::all([stays, self.leaves(level)]);
            let count = Term::count(logic.copy(&level.pattern).0);
            Sentence::all([!level.somewhere(logic, !is_spared), self.keeps(&count)])
        });
        let top = [self.leaves(&other.top), logic.before(step, &conditions)];
        Sentence::all(top.into_iter().chain(foralls))
    }

    /// The first step keeps the items of `level` and the values that it computes, and makes nothing that it deletes.
    fn leaves(&self, level: &Level) -> Sentence {
        let Self { logic, step, .. } = *self;
        let pattern = &level.pattern;
        let nodes = pattern.nodes.iter().map(|node| logic.survives(step, node));
        let edges = pattern.edges.iter().map(|own| !logic.is_deleted(step, own));
        let values = level.new_edges.iter().flat_map(|edge| &edge.values);
        let values = values.map(|value| self.keeps(value));
        let deleted = level.own_deleted_edges().map(|edge| self.is_alone(edge));
        Sentence::all(nodes.chain(edges).chain(values).chain(deleted))
    }

    /// `term` has the same value after the first step.
    fn keeps(&self, term: &Term) -> Sentence {
        let Self { logic, step, .. } = *self;
        let old = logic.variable(&Name::default(), None);
        let is_old = Sentence::equal(term, &Term::Variable(old.clone()));
        let is_kept = logic.simplified(&logic.before(step, &is_old));
        if is_kept.is_like(&logic.simplified(&is_old)) {
            return Sentence::TRUE;
        }
        let mut map = Substitution::default();
        map.set_value(&old, term.clone());
        logic.substituted(&is_kept, &map)
    }

    /// If `edge` is simple, the first step neither makes it again nor merges another with it.
    fn is_alone(&self, edge: &Edge) -> Sentence {
        let Self { logic, step, .. } = *self;
        if !self.is_simple(edge) {
            return Sentence::TRUE;
        }
        let is_made = self.first.somewhere(logic, |level| {
            // No node that a `forall` makes is merged, so an edge at one is new.
            let is_own = |end: &Node| {
                level.new_nodes.contains(end) && !self.first.top.new_nodes.contains(end)
            };
            let made = level
                .new_edges
                .iter()
                .filter(|new| !new.ends.iter().any(is_own));
            Sentence::any(made.map(|new| self.ends_as(new, edge)))
        });
        let is_merged = self.may_collapse(edge);
        let old = self.track.old_edges(edge).into_iter().filter(|_| is_merged);
        let others = old.map(|pattern| {
            let found = &pattern.edges[0];
            let is_other =
                !Sentence::any([logic.same_edge(found, edge), logic.is_deleted(step, found)]);
            let joins = Sentence::all([self.ends_as(found, edge), is_other]);
            Sentence::exists(pattern.such_that(joins))
        });
        !Sentence::any([is_made].into_iter().chain(others.collect_vec()))
    }
}
