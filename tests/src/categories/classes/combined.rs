//! The known facts, on categories that are made with combinators.

use dpo::category::squares::is_regular_monomorphism;
use dpo::laws::classes::Adhesivity::{Adhesive, MAdhesive, RmQuasiadhesive};
use dpo::laws::classes::{Diagram, Family, Flaw};
use dpo::prelude::*;
use dpo::presheaf::{SimpleGraph, SimpleGraphs};
use itertools::{Itertools, iproduct};

use super::{CASES, assert_answers, refutation};
use crate::categories::combinators::zoo;

fn simple_with_induced_matches() -> WithClasses<SimpleGraphs> {
    WithClasses::new(SimpleGraphs::AllMonomorphisms)
        .with_n(|graphs, f| is_regular_monomorphism(graphs, f) == Ok(true))
}

classified! {
    pointed_graphs: zoo::pointed() => "yyyyy",
    graphs_with_a_boundary: zoo::circuits() => "yyyyy",
    functions: zoo::functions() => "yyyyy",
    simple_graphs_by_reflection: zoo::simple_with_induced_monos() => "nnyyy",
    simple_graphs_with_regular_matches: simple_with_induced_matches() => "nnyny",
    undirected_graphs: zoo::with_ends(Ends::unordered(2)) => "nnnyy",
    acyclic_graphs_with_closed_monomorphisms: zoo::acyclic_with_closed_monos() => "nnnyy",
    acyclic_graphs_with_all_monomorphisms: zoo::acyclic() => "nnnnn",
}

#[test]
fn a_bare_predicate_is_refuted_only_where_its_pushouts_are_found() {
    let simple = kit!(&zoo::simple()).cases(CASES).classify();
    assert_eq!(refutation(&simple, Adhesive).0, Flaw::PushoutIsNoPullback);
    assert_ne!(simple.finding(RmQuasiadhesive).holds(), Some(false));

    let acyclic = Subcategory::new(Structures::plain(), "acyclic", zoo::is_acyclic);
    assert_answers(&kit!(&acyclic).cases(CASES).classify(), "?????");
}

#[test]
fn partial_orders_are_not_adhesive() {
    let is_order = |graph: &SimpleGraph| {
        let has = |from, to| graph.edges().contains(&(from, to));
        let nodes = || 0..graph.node_count();
        iproduct!(nodes(), nodes(), nodes()).all(|(a, b, c)| {
            (a == b) == (has(a, b) && has(b, a)) && (!has(a, b) || !has(b, c) || has(a, c))
        })
    };
    let orders = Subcategory::new(SimpleGraphs::EdgeReflecting, "ordered", is_order);
    let classes = kit!(&orders).cases(CASES).classify();
    assert_eq!(refutation(&classes, Adhesive).0, Flaw::PushoutIsNoPullback);
}

#[test]
fn a_span_outside_m_may_have_a_pushout_that_is_not_known() {
    let keeps_nodes = |f: &zoo::Map| zoo::node_count(&f.domain) == zoo::node_count(&f.codomain);
    let small = WithClasses::new(zoo::at_most(3))
        .with_m(move |graphs, f| graphs.is_in_m(f) && keeps_nodes(f));
    dpo::laws::Kit::new(&small)
        .with_pushouts()
        .cases(100)
        .run()
        .assert_lawful();
}

#[test]
fn a_class_m_that_does_not_compose_is_not_adhesive() {
    let sets = WithClasses::new(Structures::sets("element")).with_m(|sets, f| {
        sets.is_in_m(f) && f.codomain.labels().len() <= f.domain.labels().len() + 1
    });
    let classes = kit!(&sets).cases(CASES).classify();
    assert_answers(&classes, "yyynn");
    assert!(matches!(
        refutation(&classes, MAdhesive),
        (Flaw::DoesNotCompose(Family::M), Diagram::Path(_))
    ));
}
