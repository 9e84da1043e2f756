//! A random rule that leaves out the images of some elements, against the textbook's steps of the rule that has them.

use dpo_category::MatchKind;
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Clause, Quantifier, node};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::{Case, elements};
use crate::support::on;

/// The rule of `case` without the images of some kept elements. Those that are cloned, or lead to one that is,
/// keep them: they say what is cloned along, and what stays with the original.
fn with_fewer_images(case: &Case, choices: &mut Choices) -> Vec<Clause> {
    let mut clauses = case.grammar.rules()[0].1.clone();
    let cloned = clauses.iter().filter_map(|clause| match clause {
        Clause::Clone(_, original) => Some(original.clone()),
        _ => None,
    });
    let mut cloned = cloned.collect_vec();
    let kept = clauses.iter().filter_map(|clause| match clause {
        Clause::Keep(items) => items.first(),
        _ => None,
    });
    while let Some(item) = kept.clone().find(|item| {
        !cloned.contains(&item.name) && item.nodes().any(|image| cloned.contains(image))
    }) {
        cloned.push(item.name.clone());
    }
    for clause in &mut clauses {
        if let Clause::Keep(items) = clause
            && !cloned.contains(&items[0].name)
            && !choices.one_in(3)
        {
            items[0].ends = None;
        }
    }
    clauses
}

/// It has each step of the whole rule. Its further steps give instances, and the textbook's steps on the encoding.
#[test]
fn a_rule_that_says_less_loses_no_step() {
    property(1500, |choices| {
        let Some(whole) = Case::new(choices).filter(|case| case.rule.matching() == MatchKind::Any)
        else {
            return false;
        };
        let Some(results) = whole.results(&whole.host) else {
            return false;
        };
        // It may clone and merge open images, or lack what tells that its new elements satisfy the equations.
        let Ok(open) = whole.rewritten(with_fewer_images(&whole, choices)) else {
            return false;
        };
        let has_twins = open.grammar.rules()[0]
            .1
            .iter()
            .any(|clause| matches!(clause, Clause::Clone(..)));
        on(&open.text(), || {
            let engine = dpo_hypergraph::engine::Engine::new(open.grammar.encoded());
            let mut stepper = engine
                .stepper(open.grammar.encoded().start().unwrap())
                .unwrap();
            let matches = stepper
                .matches(0)
                .map(Result::unwrap)
                .take(201)
                .collect_vec();
            // A further match may clone without end.
            let is_finite = |matched| stepper.apply(matched).map(|_| stepper.undo()).is_ok();
            if matches.len() > 200 || (has_twins && !matches.iter().all(is_finite)) {
                return;
            }
            let found = open.keys_on_the_engine();
            assert!(whole.keys(&results).iter().all(|key| found.contains(key)));
        });
        View::of(open.grammar.encoded()).unwrap().has_open_images() && !results.is_empty()
    });
}

/// Whatever two elements lead to, merging them gives the quotient of the instance.
#[test]
fn a_merge_spreads_to_open_images() {
    let spreading = std::cell::Cell::new(0);
    property(600, |choices| {
        let Some(case) = Case::new(choices).filter(|case| case.rule.matching() == MatchKind::Any)
        else {
            return false;
        };
        let (schema, all) = (case.category.schema(), elements(&case.host));
        let Some(&(sort, _)) = choices.pick(&all) else {
            return false;
        };
        let sizes = case.host.sizes();
        let actions = case
            .host
            .actions()
            .iter()
            .map(|action| action.images().to_vec())
            .collect_vec();
        let results = itertools::iproduct!(0..sizes[sort], 0..sizes[sort])
            .map(|(one, other)| {
                case.category
                    .quotient(sizes, actions.clone(), &[(sort, one, other)])
                    .unwrap()
                    .0
            })
            .collect_vec();

        let keep = Clause::Keep(
            ["x", "y"]
                .map(|name| node(name).of_sort(&schema.sorts()[sort]))
                .into(),
        );
        let mut merge = Clause::Merge("x".into(), "y".into());
        if choices.one_in(3) {
            merge = Clause::Block(Quantifier::Exists, vec![merge]);
        }
        let merging = case.rewritten(vec![keep.clone(), merge]).unwrap();
        on(&merging.text(), || {
            assert!(merging.keys_on_the_engine() == merging.keys(&results))
        });
        let keeping = case.rewritten(vec![keep]).unwrap();
        if View::of(keeping.grammar.encoded())
            .unwrap()
            .has_open_images()
            && sizes[sort] > 1
        {
            spreading.set(spreading.get() + 1);
        }
        true
    });
    assert!(spreading.get() > 3, "{spreading:?}");
}
