//! Joins are accepted for their grammar, and refused once they or the grammar are changed.

use super::*;
use crate::grammars::tests::grammar;
use crate::joins::{Goal, argue};

fn proof(view: &View<'_>, among: Option<&RuleView>) -> Joins {
    let budget = Budget::default();
    let known = invariants(view, among, &budget);
    let pairs = critical_pairs(view, &budget).unwrap();
    let arguments = pairs
        .iter()
        .map(|pair| argue(&Peak::new(view, pair, &known), 20, Goal::Join, &budget).unwrap())
        .collect();
    let proof = Joins {
        termination: None,
        arguments,
    };
    assert_eq!(proof.check(view, among, &budget).err(), None);
    proof
}

#[test]
fn corrupt_cases_are_refused() {
    let grammar = grammar(
        "rule r { delete a[n](x) create b[n](x) } rule s { delete a[n](x) }
         rule t { delete b[n](x) when n > 0 } rule u { delete b[n](x) when n <= 0 }",
    );
    let view = View::of(&grammar).unwrap();
    let good = proof(&view, None);
    let place = good
        .arguments
        .iter()
        .position(|argument| matches!(argument, Argument::Cases(..)))
        .unwrap();
    let Argument::Cases(claim, cases) = good.arguments[place].clone() else {
        unreachable!()
    };
    for wrong in [
        Argument::Cases(!claim, cases.clone()),
        cases[0].clone(),
        Argument::Impossible,
        Argument::Join([vec![], vec![]]),
    ] {
        let mut bad = good.clone();
        bad.arguments[place] = wrong;
        assert!(bad.check(&view, None, &Budget::default()).is_err());
    }
    let mut short = good;
    short.arguments.pop();
    assert!(short.check(&view, None, &Budget::default()).is_err());
}

#[test]
fn a_join_that_the_context_can_forbid_is_refused() {
    let rules = "rule r { delete a(x) create b(x) } rule s { delete a(x) create c(x) forbid m(x) }";
    let [right, wrong] = ["m", "k"].map(|label| {
        grammar(&format!(
            "{rules} rule t {{ delete c(x) create b(x) forbid {label}(x) }}"
        ))
    });
    let good = proof(&View::of(&right).unwrap(), None);
    assert!(
        good.check(&View::of(&wrong).unwrap(), None, &Budget::default())
            .is_err()
    );
}

#[test]
fn garbage_needs_its_condition() {
    let grammar = grammar(
        "rule r { delete a(x) create b(x) } rule s { keep m(x) delete a(x) } condition clean { forbid m(x), a(x) } condition other { forbid b(x) }",
    );
    let view = View::of(&grammar).unwrap();
    let good = proof(&view, view.conditions.first());
    for among in [None, view.conditions.get(1)] {
        assert!(good.check(&view, among, &Budget::default()).is_err());
    }
}
