//! A random rule as a block, against the step of the sum of one copy for each match.

use std::collections::BTreeSet;

use dpo_category::approaches::{Approach, single_pushout};
use dpo_category::{Category, Cospan, Initial, MatchKind, Matching, Morphism, Pushouts, Rule};
use dpo_hypergraph::{Clause, Quantifier, node};
use dpo_laws::{Choices, Generate, property};
use dpo_presheaf::{Homomorphism, Instance, Presheaves};
use itertools::Itertools;

use super::{Case, Element, elements, image, images, origin};
use crate::support::on;

fn sum(category: &Presheaves, objects: [&Instance; 2]) -> Cospan<Homomorphism> {
    let [one, other] = objects.map(|object| category.initial_morphism(object));
    category.pushout(&one, &other).unwrap()
}

/// The morphism from the sum of the domains of two morphisms with one codomain.
fn copair(category: &Presheaves, left: Homomorphism, right: Homomorphism) -> Homomorphism {
    let domain = sum(category, [left.domain(), right.domain()]);
    category
        .pushout_mediator(&domain, &Cospan { left, right })
        .unwrap()
}

fn side_by_side(category: &Presheaves, one: &Homomorphism, other: &Homomorphism) -> Homomorphism {
    let codomain = sum(category, [one.codomain(), other.codomain()]);
    let left = category.compose(one, &codomain.left).unwrap();
    copair(
        category,
        left,
        category.compose(other, &codomain.right).unwrap(),
    )
}

impl Case {
    /// A case whose rule may stand in a block, with the matches at which its conditions hold.
    fn for_a_block(choices: &mut Choices) -> Option<(Self, Vec<Homomorphism>)> {
        let case = Self::new(choices)?;
        let Self {
            category,
            rule,
            host,
            ..
        } = &case;
        if !category.is_in_m(rule.left()) || category.size(host) > 12 {
            return None;
        }
        let mut matches = category.morphisms(rule.left().codomain(), host, rule.matching());
        matches.retain(|matched| single_pushout(category, rule, matched).is_ok());
        (matches.len() <= 8).then_some((case, matches))
    }

    /// The result of applying its rule at all of `matches` at once, where deletion wins.
    fn all_at_once(&self, matches: &[Homomorphism]) -> Option<Instance> {
        let category = &self.category;
        let mut matched = category.initial_morphism(&self.host);
        let mut left = category.identity(matched.domain());
        let mut right = left.clone();
        for own in matches {
            left = side_by_side(category, &left, self.rule.left());
            right = side_by_side(category, &right, self.rule.right());
            matched = copair(category, matched, own.clone());
        }
        if self.approach == Approach::DoublePushout && dangles(&left, &right, &matched) {
            return None;
        }
        let done = single_pushout(category, &Rule::cloning(left, right).unwrap(), &matched);
        Some(done.unwrap().step.result().clone())
    }

    fn assert_steps(&self, clauses: Vec<Clause>, results: &[Instance]) {
        let case = self.rewritten(clauses).unwrap();
        on(&case.text(), || {
            let found = case.keys_on_the_engine();
            assert_eq!(found.len(), results.len());
            assert!(found == case.keys(results));
        });
    }

    fn clauses(&self) -> Vec<Clause> {
        self.grammar.rules()[0].1.clone()
    }
}

/// Whether a deleted element is merged, or something that stays or is created points to one.
fn dangles(left: &Homomorphism, right: &Homomorphism, matched: &Homomorphism) -> bool {
    let gone = elements(left.codomain())
        .into_iter()
        .filter(|&own| origin(left, own).is_none());
    let gone: BTreeSet<Element> = gone.map(|own| image(matched, own)).collect();
    let host = matched.codomain();
    let staying = elements(host).into_iter().filter(|own| !gone.contains(own));
    let kept = elements(left.domain());
    let classes = kept.iter().counts_by(|&own| image(right, own));
    let created = elements(right.codomain())
        .into_iter()
        .filter(|own| !classes.contains_key(own));
    let targets = created
        .flat_map(|own| images(right.codomain(), own))
        .collect_vec();
    let is_used =
        |&&own: &&Element| classes[&image(right, own)] > 1 || targets.contains(&image(right, own));
    let used = kept
        .iter()
        .filter(is_used)
        .map(|&own| image(matched, image(left, own)));
    used.chain(staying.flat_map(|own| images(host, own)))
        .any(|own| gone.contains(&own))
}

#[test]
fn forall_makes_the_step_of_the_sum() {
    property(2000, |choices| {
        let Some((case, matches)) = Case::for_a_block(choices) else {
            return false;
        };
        let results = Vec::from_iter(case.all_at_once(&matches));
        case.assert_steps(
            vec![Clause::Block(Quantifier::Forall, case.clauses())],
            &results,
        );
        matches.len() > 1 && !results.is_empty()
    });
}

#[test]
fn a_block_changes_what_the_rule_around_it_matches() {
    property(2000, |choices| {
        let Some((case, matches)) = Case::for_a_block(choices) else {
            return false;
        };
        let around = case
            .clauses()
            .into_iter()
            .filter_map(|clause| match clause {
                Clause::Keep(items) | Clause::Delete(items) => Some(Clause::Keep(items)),
                _ => None,
            });
        let block = Clause::Block(Quantifier::Exists, case.clauses());
        let results = matches
            .chunks(1)
            .filter_map(|one| case.all_at_once(one))
            .collect_vec();
        case.assert_steps(around.chain([block]).collect(), &results);
        !results.is_empty()
    });
}

#[test]
fn a_block_relies_on_what_the_rule_around_it_merges() {
    property(2000, |choices| {
        let Some(case) = Case::new(choices).filter(|case| case.category.is_in_m(case.rule.left()))
        else {
            return false;
        };
        let Some(results) = case.results(&case.host) else {
            return false;
        };
        let is_created = |clause: &Clause| matches!(clause, Clause::Create(_));
        let (created, mut clauses): (Vec<_>, Vec<_>) =
            case.clauses().into_iter().partition(is_created);
        clauses.push(Clause::Block(Quantifier::Optional, created));
        case.assert_steps(clauses, &results);
        !results.is_empty()
    });
}

/// An element that is named alone has fresh images, or open ones. Either way they are kept, and a block may delete those.
#[test]
fn a_block_treats_open_images_as_it_treats_fresh_ones() {
    property(1000, |choices| {
        let Some((case, matches)) =
            Case::for_a_block(choices).filter(|(case, _)| case.rule.matching() == MatchKind::Any)
        else {
            return false;
        };
        let all = elements(&case.host);
        let Some(&(sort, _)) = choices.pick(&all) else {
            return false;
        };
        let alone = node("alone").of_sort(&case.category.schema().sorts()[sort]);
        let block = Clause::Block(Quantifier::Forall, case.clauses());
        let result = case.all_at_once(&matches);
        let of_its_sort = all.iter().filter(|own| own.0 == sort);
        let results = of_its_sort.filter_map(|_| result.clone()).collect_vec();
        case.assert_steps(vec![Clause::Keep(vec![alone]), block], &results);
        !matches.is_empty() && !results.is_empty()
    });
}
