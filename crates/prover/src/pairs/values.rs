//! The values of a pair: whether they rule it out, and how they are shown.

use dpo_category::Step;
use dpo_category::theory::{CriticalPair, PairKind, Scope};
use dpo_hypergraph::Morphism;
use dpo_hypergraph::view::{Joinability, RuleView, SideEffect, Test, View};
use itertools::Itertools;

use super::ListedPair;
use super::events::has_plain_result;
use crate::values::{Bindings, Bound, Claim, Scene, with_constants};

pub(super) struct Lister<'a> {
    pub(super) view: &'a View<'a>,
    pub(super) scope: Scope,
}

/// Whether `step` is one of the whole span of `rule`, and not of the part that survives, or of none.
fn is_of_span(step: &Step<Morphism>, rule: &RuleView) -> bool {
    step.rule().left == *rule.span.left() && step.rule().right.edges() == rule.span.right().edges()
}

/// What follows if the first of `steps` creates a simple edge that the second deletes. `bindings` are those of the first.
fn overwrites(
    before: &Scene<'_>,
    [maker, taker]: [&RuleView; 2],
    [making, taking]: [&Step<Morphism>; 2],
    bindings: &Bindings,
) -> Claim {
    if !(has_plain_result(maker) && is_of_span(making, maker) && has_plain_result(taker)) {
        return Claim::truth(true);
    }
    let after = before.after(maker, making.track(), making.comatch(), bindings);
    let changed = |leg: &Morphism, matched: &Morphism| -> Vec<usize> {
        let missed = leg
            .edges()
            .preimages()
            .into_iter()
            .positions(|origin| origin.is_none());
        missed.map(|edge| matched.edges()[edge]).collect()
    };
    let created = changed(maker.span.right(), making.comatch());
    let deleted = changed(taker.span.left(), taking.matched());
    let are_equal = |(new, old): (usize, usize)| {
        let (made, taken) = (after.graph.edge(new), before.graph.edge(old));
        let known = (0..made.values.len()).filter_map(|place| {
            Some(Claim::equal(
                after.values.get(&(new, place))?,
                before.values.get(&(old, place))?,
            ))
        });
        Claim::all(known).and(Claim::truth(made.label == taken.label))
    };
    Claim::any(
        created
            .into_iter()
            .cartesian_product(deleted)
            .map(are_equal),
    )
}

impl<'a> Lister<'a> {
    /// The entry for `pair`, unless the values rule it out.
    pub(super) fn listed(
        &self,
        pair: CriticalPair<Morphism>,
        shows_cause: bool,
    ) -> Option<ListedPair> {
        // Before a merge the first rule may have seen other sorts than its comatch has.
        let tested = if pair.kind.is_conflict() { 0..2 } else { 1..2 };
        if tested
            .into_iter()
            .any(|side| self.has_wrong_sort(&pair, side))
        {
            return None;
        }
        let scene = if pair.kind.is_conflict() {
            self.conflict(&pair, shows_cause)?
        } else {
            self.dependency(&pair, shows_cause)?
        };
        let values = scene.values.iter();
        let values = values.map(|(slot, sum)| (*slot, with_constants(self.view, sum.to_string())));
        Some(ListedPair {
            pair,
            values: values.collect(),
            graph: scene.show(),
            shows_cause,
            joins: Joinability::Unknown,
        })
    }

    fn has_wrong_sort(&self, pair: &CriticalPair<Morphism>, side: usize) -> bool {
        let step = &pair.steps[side];
        self.view.rules[pair.rules[side]]
            .sort_tests
            .iter()
            .any(|test| {
                let sort = &step.host().sorts()[step.matched().nodes()[test.node]];
                test.rules_out(sort, self.view.grammar.signature())
            })
    }

    /// The host of `step`. An initial pair stands for those that identify more items, too.
    fn scene(&self, step: &Step<Morphism>) -> Scene<'a> {
        let scene = Scene::general(self.view, step.host());
        match self.scope {
            Scope::Initial => scene.foldable(),
            Scope::All => scene,
        }
    }

    fn conflict(&self, pair: &CriticalPair<Morphism>, shows_cause: bool) -> Option<Scene<'a>> {
        let [first, second] = pair.rules.map(|rule| &self.view.rules[rule]);
        let [one, other] = &pair.steps;
        let before = self.scene(one);
        let [mut own, mut others] = [Bindings::new(), Bindings::new()];
        let mut facts = before.matches(&first.left, one.matched(), &mut own, Bound::May);
        facts = facts.and(before.matches(&second.left, other.matched(), &mut others, Bound::May));
        if pair.kind == PairKind::ProduceForbid
            && shows_cause
            && is_of_span(one, first)
            && first.twins.is_empty()
            && let Some(late) = one.follow(&self.view.blank_category(), other.matched())
        {
            let after = before.after(first, one.track(), one.comatch(), &own);
            let breaks = |test: &Test| match (test, test.forbidden()) {
                (_, Some(extension)) => {
                    let is_nested = extension
                        .1
                        .tests
                        .iter()
                        .any(|inner| inner.contains(&|own| matches!(own, Test::Exists(..))));
                    let found = after.has_extension(extension, &late, &others, Bound::May);
                    // A deeper pattern may be the one that is made.
                    Claim::any([found, Claim::truth(is_nested)])
                }
                _ => Claim::truth(test.contains(&|inner| inner.forbidden().is_some())),
            };
            facts = facts.and(Claim::any(second.left.tests.iter().map(breaks)));
        }
        if pair.kind == PairKind::ProduceDelete && !shows_cause {
            facts = facts.and(overwrites(&before, [first, second], [one, other], &own));
        } else if pair.kind == PairKind::DeleteProduce && !shows_cause {
            facts = facts.and(overwrites(&before, [second, first], [other, one], &others));
        }
        (!facts.is_impossible()).then_some(before)
    }

    /// The graph between the two steps.
    fn dependency(&self, pair: &CriticalPair<Morphism>, shows_cause: bool) -> Option<Scene<'a>> {
        let [first, second] = pair.rules.map(|rule| &self.view.rules[rule]);
        let [back, other] = &pair.steps;
        let one = back.backwards();
        if !has_plain_result(first)
            || !is_of_span(&one, first)
            || !shows_cause && first.may(SideEffect::DeletesKept)
        {
            // The real step may leave something else than the overlap has.
            return Some(self.scene(back));
        }
        let mut before = self.scene(&one);
        if !first.side_effects.is_empty() {
            before = before.foldable();
        }
        let mut bindings = Bindings::new();
        let facts = before.matches(&first.left, one.matched(), &mut bindings, Bound::May);
        let between = before.after(first, one.track(), one.comatch(), &bindings);
        let follows = between.matches(
            &second.left,
            other.matched(),
            &mut Bindings::new(),
            Bound::May,
        );
        (!facts.and(follows).is_impossible()).then_some(between)
    }
}
