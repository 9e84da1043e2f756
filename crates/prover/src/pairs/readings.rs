//! The pairs in which one step changes what the other reads outside its match, beyond what the generic theory finds.
//!
//! A path or a count may reach any distance, so such a pair shows only how the two matches overlap.

use std::ops::ControlFlow;

use dpo_category::theory::{CriticalPair, PairKind};
use dpo_category::{Budget, Category, MatchKind, Matching, Overlaps, Rewriting, Rule, Step};
use dpo_hypergraph::view::{Change, Event, RuleView, Site, View};
use dpo_hypergraph::{Hypergraphs, Morphism};

type Steps = [Step<Morphism>; 2];

pub(super) struct Finder<'a> {
    pub(super) view: &'a View<'a>,
    pub(super) budget: &'a Budget,
}

/// Whether the match of `other` is still there after `step`. If not, the generic theory has the pair.
fn survives(step: &Step<Morphism>, other: &Step<Morphism>, kind: MatchKind) -> bool {
    let late = step.follow(&Hypergraphs, other.matched());
    late.is_some_and(|late| kind.admits(&Hypergraphs, &late))
}

/// What the conditions of `second` may notice of `first`, and the generic theory does not: it looks for what a rule
/// creates by going a step back, which it cannot do through a merge.
fn noticed_of_merge(first: &RuleView, second: &RuleView) -> Vec<Event> {
    let readings = second.readings.of_conditions.iter();
    readings
        .filter(|own| first.merges() && !matches!(own.change, Change::Deletes(_)))
        .cloned()
        .collect()
}

impl Finder<'_> {
    /// The overlaps of two left sides in which both spans apply and that are `wanted`.
    fn overlaps(
        &self,
        [first, second]: [&Rule<Morphism>; 2],
        wanted: impl Fn(&Steps) -> bool,
    ) -> Vec<Steps> {
        let category = self.view.category();
        let mut found = Vec::new();
        let kind = first.matching();
        let _ = category.for_each_overlap(first.left(), second.left(), kind, &mut |overlap| {
            if let Ok(one) = category.apply(first, &overlap.left)
                && let Ok(other) = category.apply(second, &overlap.right)
            {
                found.extend(Some([one, other]).filter(&wanted));
            }
            match self.budget.check() {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        });
        found
    }

    /// The overlaps in which a step of `actor` makes one of the `noticed` changes. `images` finds the nodes of the actor's
    /// and of the reader's left side.
    fn disturbing(
        &self,
        spans: [&Rule<Morphism>; 2],
        (actor, noticed): (&RuleView, &[Event]),
        images: impl Fn(&Steps, [usize; 2]) -> Option<[usize; 2]>,
        is_left: impl Fn(&Steps) -> bool,
    ) -> Vec<Steps> {
        let signature = self.view.grammar.signature();
        let both = itertools::iproduct!(actor.effects.all(), noticed);
        let meetings: Vec<_> = both
            .flat_map(|(made, read)| made.meetings(read, signature))
            .collect();
        if meetings.is_empty() {
            return Vec::new();
        }
        self.overlaps(spans, |steps| {
            let is_one = |sites: &[Site; 2]| match *sites {
                [Site::Matched(one), Site::Matched(other)] => {
                    images(steps, [one, other]).is_some_and(|[one, other]| one == other)
                }
                _ => true,
            };
            is_left(steps) && meetings.iter().any(|meeting| meeting.iter().all(is_one))
        })
    }

    pub(super) fn conflicts(&self, rules: [usize; 2]) -> Vec<CriticalPair<Morphism>> {
        let [first, second] = rules.map(|rule| &self.view.rules[rule]);
        let find = |noticed: &[Event]| {
            self.disturbing(
                [&first.span, &second.span],
                (first, noticed),
                |[one, other], [x, y]| Some([one.matched().nodes()[x], other.matched().nodes()[y]]),
                |[one, other]| survives(one, other, second.span.matching()),
            )
        };
        let reading = find(&[&second.readings.of_probes[..], &second.readings.of_choice].concat());
        let merging = find(&noticed_of_merge(first, second));
        pairs(rules, PairKind::ChangeRead, reading)
            .chain(pairs(rules, PairKind::MergeCondition, merging))
            .collect()
    }

    /// `undo` is the first rule backwards.
    pub(super) fn dependencies(
        &self,
        rules: [usize; 2],
        undo: &Rule<Morphism>,
    ) -> Vec<CriticalPair<Morphism>> {
        let [first, second] = rules.map(|rule| &self.view.rules[rule]);
        let spans = [undo, &second.span];
        let kept = first.span.left().nodes().preimages();
        let images = |[back, other]: &Steps, [x, y]: [usize; 2]| {
            let earlier = back.matched().nodes()[undo.left().nodes()[kept[x]?]];
            Some([earlier, other.matched().nodes()[y]])
        };
        let prepared = self.disturbing(
            spans,
            (
                first,
                &[&second.enablers.of_probes[..], &second.enablers.of_choice].concat(),
            ),
            images,
            |[back, other]| survives(back, other, second.span.matching()),
        );
        let changed = self.disturbing(
            spans,
            (
                second,
                &[&first.readings.of_probes[..], &first.readings.of_choice].concat(),
            ),
            |steps, [y, x]| images(steps, [x, y]),
            |[back, other]| survives(other, back, undo.matching()),
        );
        pairs(rules, PairKind::PrepareRead, prepared)
            .chain(pairs(rules, PairKind::ReadChange, changed))
            .collect()
    }
}

fn pairs(
    rules: [usize; 2],
    kind: PairKind,
    all: Vec<Steps>,
) -> impl Iterator<Item = CriticalPair<Morphism>> {
    all.into_iter()
        .map(move |steps| CriticalPair::new(rules, steps, kind))
}

/// Whether `special` comes from `general` by identifying items.
pub(super) fn is_instance(
    special: &CriticalPair<Morphism>,
    general: &CriticalPair<Morphism>,
) -> bool {
    let [from, to] = [general, special].map(|pair| pair.steps.each_ref().map(Step::matched));
    let mut commutes = |morphism: Morphism| {
        if Hypergraphs.compose(from[1], &morphism).as_ref() == Ok(to[1]) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    special.kind == general.kind
        && Hypergraphs
            .for_each_extension(from[0], to[0], MatchKind::Any, &mut commutes)
            .is_break()
}
