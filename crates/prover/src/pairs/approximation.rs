//! Why a list may hold a pair that cannot occur.

use std::fmt;

use dpo_hypergraph::Name;
use dpo_hypergraph::view::{RuleView, SideEffect, Test, View};
use itertools::Itertools;

use super::ListedPair;
use super::grounds::heeds_priorities;

/// A reason why some listed pair may be impossible. It never makes a pair go missing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Approximation {
    /// What the analysis is not exact about.
    pub feature: Inexact,
    /// The first rule of a pair that it applies to.
    pub rule: Name,
}

/// What the analysis of pairs is not exact about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Inexact {
    /// Variables, or tests on values.
    Values,
    /// A condition other than a plain `forbid`.
    Condition,
    /// A path, a degree, an aggregate or a test on sorts.
    Probe,
    /// A block with effects.
    Block,
    /// A merge, beside conditions, simple labels or subsorts, or in a dependency.
    Merge,
    /// A clone, beside conditions or in a dependency.
    Clone,
    /// Priorities that differ.
    Priority,
    /// An element of a schema that is matched without its images.
    OpenImages,
    /// A node of an abstract sort, whose subsorts may each be forbidden.
    AbstractSort,
    /// A step without an inverse, since it may delete what its rule keeps.
    NoInverse,
    /// Anything else that may act outside the overlap.
    Context,
}

impl fmt::Display for Approximation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = match self.feature {
            Inexact::Values => "has values",
            Inexact::Condition => "has a condition other than a plain `forbid`",
            Inexact::Probe => "reads paths, degrees, counts or sorts",
            Inexact::Block => "has a block",
            Inexact::Merge => "merges",
            Inexact::Clone => "clones",
            Inexact::Priority => "heeds priorities",
            Inexact::OpenImages => "is over a schema with open images",
            Inexact::AbstractSort => "matches an abstract sort",
            Inexact::NoInverse => "has no inverse",
            Inexact::Context => "may act outside its match",
        };
        write!(f, "`{}` {words}", self.rule)
    }
}

fn is_plain_forbid(rule: &RuleView, test: &Test) -> bool {
    test.forbidden()
        .is_some_and(|(_, pattern)| pattern.is_free(&rule.left))
}

/// What may make a pair with `rule` impossible, whatever the pair.
fn of_rule(view: &View<'_>, rule: &RuleView) -> Vec<Inexact> {
    let is_on_values = |test: &Test| {
        !test.terms().is_empty()
            || matches!(test, Test::Exists(_, inner) if !inner.values.is_empty())
    };
    let has_values =
        !(rule.left.values.is_empty() && rule.created.is_empty()) || rule.has_test(is_on_values);
    let has_probes =
        !rule.readings.of_probes.is_empty() || rule.has_test(|test| matches!(test, Test::Unknown));
    let is_other = |test: &Test| {
        !is_plain_forbid(rule, test)
            && test.contains(&|own| matches!(own, Test::Exists(..) | Test::SameNode(..)))
    };
    let is_false = |test: &Test| !test.contains(&|own| !matches!(own, Test::Not(_) | Test::All(_)));
    let has_conditions = view.rules.iter().any(|own| !own.left.tests.is_empty());
    let effects = [
        SideEffect::FusesEdges,
        SideEffect::SpecialisesSorts,
        SideEffect::SpreadsMerges,
        SideEffect::DeletesKept,
    ];
    let is_entangled = has_conditions || effects.into_iter().any(|effect| rule.may(effect));
    let restores = rule.may(SideEffect::DeletesKept)
        && rule.blocks.is_empty()
        && !rule.merges()
        && !rule.effects.beyond_span.is_empty();
    let all = [
        (
            Inexact::Values,
            has_values || rule.left.tests.iter().any(is_false),
        ),
        (Inexact::Condition, rule.left.tests.iter().any(is_other)),
        (Inexact::Probe, has_probes),
        (Inexact::Block, !rule.blocks.is_empty()),
        (Inexact::Merge, rule.merges() && is_entangled),
        (
            Inexact::Clone,
            !rule.twins.is_empty() && (has_conditions || view.has_schema()),
        ),
        (Inexact::NoInverse, restores),
        (Inexact::Priority, heeds_priorities(view)),
        (Inexact::OpenImages, view.has_open_images()),
    ];
    all.into_iter()
        .filter(|(_, applies)| *applies)
        .map(|(feature, _)| feature)
        .collect()
}

/// What may make this pair impossible, with the rule that it is due to.
fn of_pair(view: &View<'_>, listed: &ListedPair) -> Option<(Inexact, usize)> {
    let rules = listed.pair.rules;
    let [first, second] = rules.map(|rule| &view.rules[rule]);
    if !listed.shows_cause && !listed.pair.kind.is_conflict() {
        let merging = rules.into_iter().find(|&rule| view.rules[rule].merges());
        let cloning = rules
            .into_iter()
            .find(|&rule| !view.rules[rule].twins.is_empty());
        let partial = first.may(SideEffect::DeletesKept) && first.blocks.is_empty();
        let merging = merging.map(|rule| (Inexact::Merge, rule));
        return merging
            .or(cloning.map(|rule| (Inexact::Clone, rule)))
            .or(partial.then_some((Inexact::NoInverse, rules[0])));
    }
    let mut sorts = listed.pair.steps[0].host().sorts().iter();
    let has_conditions = !(first.left.tests.is_empty() && second.left.tests.is_empty());
    let is_abstract =
        has_conditions && sorts.any(|sort| view.grammar.signature().is_abstract(sort));
    is_abstract.then_some((Inexact::AbstractSort, rules[0]))
}

pub(super) fn of(view: &View<'_>, pairs: &[ListedPair]) -> Vec<Approximation> {
    let rules = pairs
        .iter()
        .flat_map(|own| own.pair.rules)
        .unique()
        .sorted();
    let of_rules = rules.flat_map(|rule| {
        let features = of_rule(view, &view.rules[rule]).into_iter();
        features.map(move |feature| (feature, rule))
    });
    let of_pairs = pairs.iter().filter_map(|own| of_pair(view, own));
    let mut all = of_rules.chain(of_pairs).collect_vec();
    if all.is_empty() {
        // Of the pairs that do not show their cause, only an edge at a cloned node is sure to be one.
        let is_sure =
            |own: &&ListedPair| own.shows_cause || !view.rules[own.pair.rules[1]].twins.is_empty();
        let unsure = pairs.iter().find(|own| !is_sure(own));
        all.extend(unsure.map(|own| (Inexact::Context, own.pair.rules[0])));
    }
    let approximation = |(feature, rule): (Inexact, usize)| Approximation {
        feature,
        rule: view.grammar.rules()[view.variants[rule].rule()]
            .name()
            .into(),
    };
    all.into_iter()
        .unique_by(|(feature, _)| *feature)
        .map(approximation)
        .collect()
}
