//! The algebra of rules in several categories, against steps that are made one by one.

use std::collections::BTreeSet;

use dpo_category::approaches::{Residuals, SesquiPushout, SinglePushout};
use dpo_category::finite::{Structure, Structures};
use dpo_category::theory::{
    Concurrency, compose, inverse_rule, parallel_independence, parallel_rule,
};
use dpo_category::{
    Budget, Canonical, Category, Condition, Cospan, Error, Initial, MatchKind, Morphism, Overlaps,
    Pullbacks, Rewriting, Rule, RuleName, Slice, Stopped,
};
use dpo_hypergraph::Hypergraphs;
use dpo_laws::{Choices, Generate, property};
use dpo_presheaf::{Presheaves, Schema, SimpleGraphs};
use itertools::iproduct;

use crate::support::{grammar, graph};

trait Suitable: Generate + Rewriting + Pullbacks + Overlaps + Initial + Canonical {}
impl<C: Generate + Rewriting + Pullbacks + Overlaps + Initial + Canonical> Suitable for C {}

/// Patterns with more items have too many overlaps for a quick test.
const LARGEST: usize = 4;

/// Draws rules that have a match in a given host.
struct Draw<'a, C> {
    category: &'a C,
    kind: MatchKind,
    choices: &'a mut Choices,
}

impl<'a, C: Suitable> Draw<'a, C> {
    fn new(category: &'a C, choices: &'a mut Choices) -> Self {
        let kinds = [MatchKind::Any, MatchKind::Injective];
        Self {
            category,
            kind: kinds[choices.below(2)],
            choices,
        }
    }

    /// A small morphism that passes `test`, if one is found soon.
    fn some(
        &mut self,
        mut draw: impl FnMut(&C, &mut Choices) -> C::Morphism,
        test: impl Fn(&C::Morphism) -> bool,
    ) -> Option<C::Morphism> {
        let drawn = (0..20).map(|_| draw(self.category, self.choices));
        drawn.into_iter().find(test)
    }

    fn extension(&mut self, object: &C::Object, most: usize) -> Option<C::Morphism> {
        let category = self.category;
        self.some(
            |category, choices| category.morphism_from(object, choices),
            |own| category.size(own.codomain()) <= most && category.inverse(own).is_none(),
        )
    }

    fn condition(&mut self, object: &C::Object) -> Option<Condition<C::Morphism>> {
        let outer = self.extension(object, LARGEST + 1)?;
        let inner = if self.choices.one_in(3) {
            Condition::forbid(self.extension(outer.codomain(), LARGEST + 2)?)
        } else {
            Condition::All(Vec::new())
        };
        let exists = Condition::Exists(outer, Box::new(inner));
        Some(if self.choices.one_in(3) {
            exists
        } else {
            !exists
        })
    }

    /// A rule whose legs are in M if they have to be linear.
    fn rule(&mut self, host: &C::Object, is_linear: [bool; 2]) -> Option<Rule<C::Morphism>> {
        let (category, kind) = (self.category, self.kind);
        let is_small = |object: &C::Object| category.size(object) <= LARGEST;
        let matched = self.some(
            |category, choices| category.morphism_into(host, choices),
            |own| is_small(own.domain()) && kind.admits(category, own),
        )?;
        let left = self.some(
            |category, choices| category.morphism_into(matched.domain(), choices),
            |own| is_small(own.domain()) && (!is_linear[0] || category.is_in_m(own)),
        )?;
        let right = self.some(
            |category, choices| category.morphism_from(left.domain(), choices),
            |own| is_small(own.codomain()) && (!is_linear[1] || category.is_in_m(own)),
        )?;
        let rule = Rule::cloning(left, right).unwrap().with_matching(kind);
        if self.choices.one_in(4) {
            return Some(rule);
        }
        Some(
            rule.with_condition(self.condition(matched.domain())?)
                .unwrap(),
        )
    }
}

fn results<S: Residuals>(semantics: &S, rule: &S::Rule, host: &S::Object) -> Vec<S::Object> {
    let steps = semantics.steps_within(rule, host, &Budget::default());
    let steps = steps.unwrap();
    steps.iter().map(|step| step.result().clone()).collect()
}

/// At each step of the rule without its conditions, the inverse applies to the comatch just if they hold at the match.
fn inverts<C: Suitable>(category: &C, choices: &mut Choices) -> bool {
    let host = category.object(choices);
    let Some(rule) = Draw::new(category, choices).rule(&host, [true, true]) else {
        return false;
    };
    let inverse = inverse_rule(category, &rule).unwrap();
    let bare = rule.reversed(category).unwrap().reversed(category).unwrap();
    let steps = category.try_steps(&bare, &host).unwrap();
    for step in &steps {
        assert_eq!(
            category.apply(&inverse, step.comatch()).is_ok(),
            category.apply(&rule, step.matched()).is_ok(),
            "{rule:?} at {:?}",
            step.matched()
        );
    }
    !steps.is_empty() && !rule.conditions().is_empty()
}

fn composes<S>(semantics: &S, may_clone: bool, choices: &mut Choices) -> bool
where
    S: Concurrency<Category: Suitable>,
{
    let category = semantics.category();
    let host = category.object(choices);
    let mut draw = Draw::new(category, choices);
    if S::DELETES_IN_CONTEXT {
        draw.kind = MatchKind::Injective;
    }
    let Some(first) = draw.rule(&host, [true, true]) else {
        return false;
    };
    let between = results(semantics, &first, &host);
    let middle = between.first().unwrap_or(&host);
    let Some(second) = draw.rule(middle, [!may_clone, false]) else {
        return false;
    };
    let feet = [first.right(), second.left()].map(|leg| category.size(leg.codomain()));
    if feet[0] + feet[1] > LARGEST + 1 {
        return false;
    }
    let key = |object: S::Object| category.canonical_key(&object);
    let expected = between
        .iter()
        .flat_map(|own| results(semantics, &second, own));
    let expected: BTreeSet<_> = expected.map(key).collect();
    let both = compose(semantics, &first, &second, &Budget::default()).unwrap();
    let found = both
        .iter()
        .flat_map(|own| results(semantics, &own.rule, &host));
    let found: BTreeSet<_> = found.map(key).collect();
    assert!(found == expected, "{first:?}, then {second:?}, on {host:?}");
    !expected.is_empty()
}

/// The parallel rule applies just at the pairs of independent matches, with their common result.
fn adds<C: Suitable>(category: &C, choices: &mut Choices) -> bool {
    let host = category.object(choices);
    let mut draw = Draw::new(category, choices);
    let kind = draw.kind;
    let [Some(one), Some(other)] = [(); 2].map(|()| draw.rule(&host, [true, true])) else {
        return false;
    };
    let size = |rule: &Rule<C::Morphism>| {
        let sides = [rule.left(), rule.right()].map(|leg| category.size(leg.codomain()));
        sides[0].max(sides[1])
    };
    if size(&one) + size(&other) > LARGEST + 1 {
        return false;
    }
    let (both, injections) = parallel_rule(category, &one, &other).unwrap();
    let matches =
        |rule: &Rule<C::Morphism>| category.morphisms(rule.left().codomain(), &host, kind);
    let mut has_applied = false;
    for (left, right) in iproduct!(matches(&one), matches(&other)).take(30) {
        let steps = category.apply(&one, &left).ok();
        let steps = steps.zip(category.apply(&other, &right).ok());
        let matched = category.pushout_mediator(&injections, &Cospan { left, right });
        let matched = matched.unwrap();
        let expected = steps
            .filter(|_| kind.admits(category, &matched))
            .and_then(|(a, b)| parallel_independence(category, (&one, &a), (&other, &b)).ok())
            .map(|[last, _]| category.canonical_key(last.result()));
        let found = category.apply(&both, &matched).ok();
        assert_eq!(
            found.map(|step| category.canonical_key(step.result())),
            expected
        );
        has_applied |= expected.is_some();
    }
    has_applied
}

macro_rules! in_categories {
    ($($name:ident: $category:expr,)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn conditions_cross_a_rule_exactly() {
                let category = $category;
                property(300, |choices| inverts(&category, choices));
            }

            #[test]
            fn concurrent_rules_make_exactly_the_two_steps() {
                let category = $category;
                property(150, |choices| composes(&category, false, choices));
            }

            #[test]
            fn the_parallel_rule_makes_exactly_the_independent_steps() {
                let category = $category;
                property(100, |choices| adds(&category, choices));
            }
        }
    )*};
}

in_categories! {
    graphs: Structures::plain(),
    hypergraphs: Hypergraphs,
    symmetric_graphs: Presheaves::new(Schema::symmetric_graphs()),
    simple_graphs: SimpleGraphs::EdgeReflecting,
    typed_graphs: Slice::new(Hypergraphs, graph("e(a -> b), e(b -> b), m(a)")),
}

#[test]
fn rules_that_delete_in_context_compose() {
    let graphs = Structures::plain();
    property(200, |choices| {
        composes(&SinglePushout(&graphs), false, choices)
    });
    property(200, |choices| {
        composes(&SesquiPushout(&graphs), true, choices)
    });
    property(200, |choices| {
        composes(&SesquiPushout(&Hypergraphs), true, choices)
    });
}

#[test]
fn overlaps_that_differ_by_a_symmetry_give_one_rule() {
    let text = "matching injective rule two { create a, b } rule one { delete x }";
    let grammar = grammar(text);
    let [two, one] = [0, 1].map(|index| grammar.rules()[index].to_rule().unwrap());
    let both = compose(&Hypergraphs, &two, &one, &Budget::default()).unwrap();
    assert_eq!(both.len(), 2);
}

#[test]
fn what_the_theory_lacks_is_refused() {
    let graphs = Structures::plain();
    let [one, two] = [1, 2].map(|nodes| graphs.unlabelled(Structure::graph(nodes, [])));
    let fold = graphs.morphism(&two, &one, vec![0, 0]).unwrap();
    let merge = Rule::new(&graphs, graphs.identity(&two), fold).unwrap();
    let budget = Budget::default();
    let irreversible = Error::Irreversible.in_rule(RuleName::Index(0));
    assert_eq!(
        compose(&graphs, &merge, &merge, &budget).err(),
        Some(Stopped::Failed(irreversible))
    );
    assert_eq!(
        compose(&SinglePushout(&graphs), &merge, &merge, &budget).err(),
        Some(Stopped::Failed(Error::NeedsInjectiveMatches))
    );
}
