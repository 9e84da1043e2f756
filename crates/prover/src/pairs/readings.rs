//! The pairs in which one step changes what the other reads outside its match, beyond what the generic theory finds.
//!
//! A path or a count may reach any distance, so such a pair shows only how the two matches overlap.

use std::ops::ControlFlow;

use dpo_category::theory::{CriticalPair, PairKind};
use dpo_category::{Budget, Category, MatchKind, Matching, Overlaps, Rewriting, Rule, Span, Step};
use dpo_hypergraph::view::{Change, Reading, RuleView, View};
use dpo_hypergraph::{Hypergraphs, Morphism};

type Steps = [Step<Morphism>; 2];

pub(super) struct Finder<'a> {
    pub(super) view: &'a View<'a>,
    pub(super) budget: &'a Budget,
}

fn own_track(rule: &Rule<Morphism>) -> Span<Morphism> {
    Span {
        left: rule.left().clone(),
        right: rule.right().clone(),
    }
}

/// Whether some step of `rule` makes one of these changes.
fn may_disturb(rule: &Rule<Morphism>, readings: &[Reading]) -> bool {
    let track = own_track(rule);
    readings.iter().any(|own| own.change.is_made(&track, None))
}

/// Whether `step` makes one of these changes. `image` finds a node of the reader's left side in the step's host.
fn disturbs(
    step: &Step<Morphism>,
    readings: &[Reading],
    image: impl Fn(usize) -> Option<usize>,
) -> bool {
    readings.iter().any(|reading| match reading.at {
        Some(node) => image(node).is_some_and(|at| reading.change.is_made(step.track(), Some(at))),
        None => reading.change.is_made(step.track(), None),
    })
}

/// Whether the match of `other` is still there after `step`. If not, the generic theory has the pair.
fn survives(step: &Step<Morphism>, other: &Step<Morphism>, kind: MatchKind) -> bool {
    let late = step.follow(&Hypergraphs, other.matched());
    late.is_some_and(|late| kind.admits(&Hypergraphs, &late))
}

/// What the conditions of `second` may notice of `first`, and the generic theory does not: it looks for what a rule
/// creates by going a step back, which it cannot do through a merge.
fn noticed_of_merge(first: &RuleView, second: &RuleView) -> Vec<Reading> {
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

    /// The overlaps in which a step of `first` makes one of the changes that `second` may notice.
    fn disturbing(
        &self,
        [first, second]: [&Rule<Morphism>; 2],
        readings: &[Reading],
    ) -> Vec<Steps> {
        if !may_disturb(first, readings) {
            return Vec::new();
        }
        self.overlaps([first, second], |[one, other]| {
            survives(one, other, second.matching())
                && disturbs(one, readings, |node| Some(other.matched().nodes()[node]))
        })
    }

    pub(super) fn conflicts(&self, rules: [usize; 2]) -> Vec<CriticalPair<Morphism>> {
        let [first, second] = rules.map(|rule| &self.view.rules[rule]);
        let spans = [&first.span, &second.span];
        let reading = self.disturbing(spans, &second.readings.of_probes);
        let merging = self.disturbing(spans, &noticed_of_merge(first, second));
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
        let prepared = self.disturbing(spans, &second.readings.of_probes);
        let mut changed = Vec::new();
        if may_disturb(&second.span, &first.readings.of_probes) {
            let kept = first.span.left().nodes().preimages();
            changed = self.overlaps(spans, |[back, other]| {
                let image =
                    |node: usize| Some(back.matched().nodes()[undo.left().nodes()[kept[node]?]]);
                survives(other, back, undo.matching())
                    && disturbs(other, &first.readings.of_probes, image)
            });
        }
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
