//! Each kind of measure is accepted for its grammar, and refused once it or the grammar is changed.

use super::type_graphs::Semiring;
use super::*;
use crate::effort::Effort;
use crate::grammars::tests::grammar;

/// The proof for `right`, which must be refused for `wrong` and once `corrupt` has changed its first measure.
fn assert_refused(right: &str, wrong: &str, corrupt: impl Fn(&mut Measure)) {
    let budget = Budget::default();
    let [right, wrong] = [right, wrong].map(grammar);
    let [right, wrong] = [&right, &wrong].map(|grammar| View::of(grammar).unwrap());
    let mut proof = Measures::begin(&right);
    assert!(
        Effort::levels(&budget)
            .take(2)
            .any(|effort| proof.extend(&right, effort, &budget))
    );
    assert_eq!(proof.check(&right, &budget), Ok(()));
    assert!(proof.check(&wrong, &budget).is_err());
    corrupt(&mut proof.0[0].removals[0].0);
    assert!(proof.check(&right, &budget).is_err());
}

#[test]
fn a_corrupt_count_of_labels_is_refused() {
    assert_refused(
        "rule r { delete a(x) create b(x) }",
        "rule r { delete a(x) create a(x) }",
        |measure| {
            let Measure::Labels(weights) = measure else {
                panic!("{measure:?}")
            };
            weights.insert((true, "b".into()), 100);
        },
    );
}

#[test]
fn a_corrupt_gap_is_refused() {
    assert_refused(
        "rule r { keep e(x -> y) create m(y) forbid m(y) }",
        "rule r { keep e(x -> y) create m(y), e(y -> z) forbid m(y) }",
        |measure| {
            let Measure::Gap(gap) = measure else {
                panic!("{measure:?}")
            };
            gap.test += 1;
        },
    );
}

#[test]
fn a_corrupt_rank_is_refused() {
    assert_refused(
        "rule r { delete c[n](x) create c[n - 1](x), c[n - 1](x) when n > 0 and is(n, int) }",
        "rule r { delete c[n](x) create c[n - 1](x), c[n - 1](x) when n != 0 and is(n, int) }",
        |measure| {
            let Measure::Ranks(ranks) = measure else {
                panic!("{measure:?}")
            };
            ranks.0.values_mut().for_each(|rank| rank[0].1 *= -1);
        },
    );
}

#[test]
fn a_corrupt_count_of_subgraphs_is_refused() {
    let rule = "rule r { keep y delete e(x -> x) create e(x -> y) }";
    assert_refused(&format!("matching injective {rule}"), rule, |measure| {
        let Measure::Subgraphs(counts) = measure else {
            panic!("{measure:?}")
        };
        counts.0[0].1 = 0;
    });
}

#[test]
fn a_corrupt_type_graph_is_refused() {
    let rule = "rule r { delete m, a(x -> m), a(m -> y) create a(x -> p), b(p -> q), a(q -> y) }";
    let merging = format!(
        "{rule} rule s {{ keep x, y delete c(x -> y) merge x = y create c(z -> w), b(z -> w) forbid c(p -> q) }}"
    );
    let budget = Budget::default();
    let [grammar, other] = [rule, &merging].map(grammar);
    let [view, other] = [&grammar, &other].map(|grammar| View::of(grammar).unwrap());
    let remaining = Remaining {
        view: &view,
        indices: &[0],
        budget: &budget,
    };
    let Some(Measure::TypeGraph(graph)) = search::type_graphs::find(remaining, Effort::LEAST)
    else {
        panic!()
    };
    assert_eq!(graph.effect(&view.rules[0]), Effect::Lowers);
    assert_ne!(graph.effect(&other.rules[1]), Effect::Lowers);
    for semiring in [Semiring::Arithmetic, Semiring::Tropical, Semiring::Arctic] {
        let weights = graph
            .weights
            .keys()
            .map(|cell| (cell.clone(), None))
            .collect();
        let nothing_typed = type_graphs::TypeGraph {
            semiring,
            weights,
            ..graph.clone()
        };
        assert_eq!(nothing_typed.effect(&view.rules[0]), Effect::MayRaise);
    }
}

#[test]
fn phases_must_be_those_of_the_program() {
    let rules = "rule r { delete a(x) create b(x) } rule s { delete b(x) create a(x) }";
    assert_refused(
        &format!("{rules} program main = r!; s!"),
        &format!("{rules} program main = (r!; s!)!"),
        |measure| {
            *measure = Measure::Labels(Weights::new());
        },
    );
}
