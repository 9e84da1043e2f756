//! What the literature says of each category, and the counterexamples that it gives.

use dpo_category::finite::{PartialLabels, Structure, Structures};
use dpo_category::squares::{VanKampen, is_regular_monomorphism, van_kampen};
use dpo_category::{Morphism, Product, Slice};
use dpo_hypergraph::Hypergraphs;
use dpo_laws::classes::Adhesivity::{Adhesive, MAdhesive, RmAdhesive, RmQuasiadhesive};
use dpo_laws::classes::{Diagram, Flaw};
use dpo_laws::{Generate, SignatureFeature, kit};
use dpo_presheaf::{Presheaves, Schema, SimpleGraphs};

use super::own::{Own, Variety};
use super::{CASES, assert_answers, refutation};
use crate::categories::orders::Bits;

fn bipartite() -> Slice<Structures<()>> {
    let graphs = Structures::plain();
    Slice::new(
        graphs.clone(),
        graphs.unlabelled(Structure::graph(2, [[0, 1]])),
    )
}

classified! {
    sets: Presheaves::new(Schema::sets()) => "yyyyy",
    multigraphs: Structures::plain() => "yyyyy",
    hypergraphs: Hypergraphs => "yyyyy",
    petri_nets: Presheaves::new(Schema::petri_nets()) => "yyyyy",
    reflexive_graphs: Presheaves::new(Schema::reflexive_graphs()) => "yyyyy",
    slices: bipartite() => "yyyyy",
    products: Product(bipartite(), Presheaves::new(Schema::sets())) => "yyyyy",
    simple_graphs_with_all_monomorphisms: SimpleGraphs::AllMonomorphisms => "nnynn",
    labels_in_a_distributive_lattice: Structures::graphs(Bits(&[0, 1, 2, 3])) => "nyyyy",
    partially_labelled_graphs: Structures::graphs(PartialLabels::default()) => "nyyny",
}

#[test]
fn simple_graphs_are_only_rm_quasiadhesive() {
    let graphs = SimpleGraphs::EdgeReflecting;
    let classes = kit!(&graphs).cases(CASES).classify();
    assert_answers(&classes, "nnyyy");
    let (Flaw::PushoutIsNoPullback, Diagram::Square(square)) = refutation(&classes, Adhesive)
    else {
        panic!("{classes}")
    };
    assert_eq!(graphs.size(square.cospan.apex()), 2);
    let (_, Diagram::Cube(cube)) = refutation(&classes, RmAdhesive) else {
        panic!("{classes}")
    };
    assert_eq!(van_kampen(&graphs, cube), Ok(VanKampen::FrontIsNoPullback));
    assert_eq!(
        is_regular_monomorphism(&graphs, &cube.bottom.span.left),
        Ok(true)
    );
    assert_eq!(
        cube.verticals
            .each_ref()
            .map(|own| graphs.size(own.domain())),
        [2, 4, 1, 3]
    );
    assert!(
        classes
            .theorems()
            .all(|theorem| ![Adhesive, RmAdhesive].contains(&theorem.class))
    );
    assert!(classes.theorems().any(|theorem| theorem.class == MAdhesive));
}

#[test]
fn undirected_graphs_are_only_m_adhesive() {
    let signature = SignatureFeature::signature(&[SignatureFeature::SymmetricLabels]);
    let graphs = signature.category();
    let classes = kit!(&graphs).cases(2 * CASES).classify();
    assert_answers(&classes, "nnnyy");
    let (_, Diagram::Cube(cube)) = refutation(&classes, RmQuasiadhesive) else {
        panic!("{classes}")
    };
    assert_eq!(van_kampen(&graphs, cube), Ok(VanKampen::TopIsNoPushout));
}

#[test]
fn acyclic_graphs_lack_pushouts_along_regular_monomorphisms() {
    let classes = kit!(&Own::<true>::new(Variety::AcyclicClosed))
        .cases(CASES)
        .classify();
    assert_answers(&classes, "nnnyy");
    assert!(matches!(
        refutation(&classes, RmQuasiadhesive).0,
        Flaw::NoPushout {
            listed_up_to: Some(_)
        }
    ));
}

#[test]
fn acyclic_graphs_lack_pushouts_along_induced_subgraphs_on_every_seed() {
    let graphs = Own::<false>::new(Variety::AcyclicInduced);
    for seed in 0..10 {
        let classes = kit!(&graphs).cases(2 * CASES).seed(seed).classify();
        assert_answers(&classes, "nnnnn");
        assert_eq!(
            refutation(&classes, MAdhesive).0,
            Flaw::NoPushout { listed_up_to: None }
        );
    }
}

#[test]
fn labels_without_a_join_have_no_pushout() {
    let classes = kit!(&Structures::graphs(Bits(&[0, 1, 2])))
        .cases(CASES)
        .classify();
    assert_eq!(classes.finding(Adhesive).holds(), Some(false));
    assert_eq!(classes.finding(MAdhesive).holds(), Some(true));
}
