//! Tests of squares and cubes, images and initial pushouts.

use dpo_category::finite::Structures;
use dpo_category::squares::{
    Cube, InitialPushouts, Square, VanKampen, coimage, image, is_monomorphism, is_pullback,
    is_pushout, is_regular_monomorphism, van_kampen,
};
use dpo_category::{Category, Morphism, Pushouts, Slice, Span};
use dpo_hypergraph::Hypergraphs;
use dpo_laws::arbitrary::{
    AnyCube, AnyMorphism, AnyPullback, AnyPushout, AnyPushoutAlongM, AnySquare,
};
use dpo_laws::{Generate, kit, property};
use dpo_presheaf::{Presheaves, Schema, SimpleGraphs};
use quickcheck::{Gen, QuickCheck, Testable};

use crate::categories::orders::{Bits, nodes};

type Graphs = Structures<()>;

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(6, 0))
        .quickcheck(property);
}

#[test]
fn random_squares_and_cubes_are_what_their_names_say() {
    fn holds(
        square: AnySquare<Graphs>,
        pushout: AnyPushout<Graphs>,
        pullback: AnyPullback<Graphs>,
        along_m: AnyPushoutAlongM<Graphs>,
        cube: AnyCube<Graphs>,
    ) -> bool {
        let graphs = Structures::plain();
        square.commutes(&graphs) == Ok(true)
            && is_pushout(&graphs, &pushout) == Ok(true)
            && is_pullback(&graphs, &pullback) == Ok(true)
            && is_pullback(&graphs, &along_m) == Ok(true)
            && van_kampen(&graphs, &cube) == Ok(VanKampen::Holds)
    }
    check(holds as fn(_, _, _, _, _) -> _);
}

#[test]
fn in_simple_graphs_the_regular_monomorphisms_are_the_induced_ones() {
    fn holds(f: AnyMorphism<SimpleGraphs>) -> bool {
        let graphs = SimpleGraphs::EdgeReflecting;
        let [induced, hit] = [image(&graphs, &f), coimage(&graphs, &f)].map(Result::unwrap);
        let edges = f
            .domain()
            .edges()
            .map(|(from, to)| (f.nodes()[from], f.nodes()[to]));
        is_monomorphism(&graphs, &f) == Ok(graphs.is_injective(&f))
            && is_regular_monomorphism(&graphs, &f) == Ok(graphs.is_in_m(&f))
            && graphs.is_in_m(&induced.inclusion)
            && graphs.is_injective(&hit.inclusion)
            && hit.onto.codomain().edges().count()
                == edges.collect::<std::collections::BTreeSet<_>>().len()
            && [induced, hit].iter().all(|own| {
                own.onto.nodes().is_surjective()
                    && graphs.compose(&own.onto, &own.inclusion).as_ref() == Ok(&*f)
            })
    }
    check(holds as fn(_) -> _);
}

/// The square is a pushout, and its boundary lies in every part that satisfies the gluing condition.
fn assert_initial<C: Generate + InitialPushouts>(category: &C) {
    property(300, |choices| {
        let matched = category.morphism_from(&category.object(choices), choices);
        let square = category.initial_pushout(&matched).unwrap();
        assert!(category.is_in_m(&square.span.left) && is_pushout(category, &square).unwrap());
        let other = category.morphism_into(matched.domain(), choices);
        let is_rival = category.is_in_m(&other) && category.complement(&other, &matched).is_ok();
        assert!(!is_rival || category.lift(&square.span.left, &other).is_some());
        is_rival && category.inverse(&other).is_none()
    });
}

#[test]
fn initial_pushouts_are_least() {
    assert_initial(&Structures::graphs(Bits(&[0, 1, 2, 3])));
    assert_initial(&Hypergraphs);
    assert_initial(&Presheaves::new(Schema::petri_nets()));
}

#[test]
fn a_symmetric_edge_is_a_gluing_point_only_if_it_is_identified() {
    let types = crate::support::grammar("symmetric bond graph start { bond(a, a) }");
    let graphs = Slice::new(Hypergraphs, types.start().unwrap().clone());
    property(200, |choices| {
        let matched = graphs.morphism_from(&graphs.object(choices), choices).map;
        let square = Hypergraphs.initial_pushout(&matched).unwrap();
        assert!(is_pushout(&Hypergraphs, &square).unwrap());
        assert!(!matched.edges().is_injective() || square.span.apex().edge_count() == 0);
        matched.domain().edge_count() > 0
    });
}

fn square<C: Pushouts>(
    category: &C,
    left: &C::Morphism,
    right: &C::Morphism,
) -> Square<C::Morphism> {
    Square::pushout(
        category,
        Span {
            left: left.clone(),
            right: right.clone(),
        },
    )
    .unwrap()
}

#[test]
fn a_square_of_sets_is_van_kampen_along_an_injection_and_not_along_two_folds() {
    let sets = Structures::graphs(Bits(&[0]));
    let fold = sets
        .morphism(&nodes(&[0; 2]), &nodes(&[0]), vec![0, 0])
        .unwrap();
    let grow = sets
        .morphism(&nodes(&[0; 2]), &nodes(&[0; 3]), vec![0, 1])
        .unwrap();
    let kit = kit!(&sets).cases(10);
    let folds = square(&sets, &fold, &fold);
    assert_eq!(kit.van_kampen(&folds).unwrap().holds(), Some(false));
    assert_eq!(
        kit.van_kampen(&square(&sets, &grow, &fold))
            .unwrap()
            .holds(),
        Some(true)
    );

    let mut loose = square(&sets, &grow, &grow);
    loose.cospan.right = loose.cospan.left.clone();
    assert!(kit.van_kampen(&loose).is_err());
    let cube = Cube::pulled_back(&sets, &loose, &loose.cospan.left).unwrap();
    assert_eq!(van_kampen(&sets, &cube), Ok(VanKampen::Irrelevant));
}
