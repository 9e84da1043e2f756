//! Every instance under the law kit.

use dpo_category::finite::{PartialLabels, Structures};
use dpo_category::{
    Category, Error, MatchKind, Matching, Morphism as _, Product, Pushouts, Rewriting, Rule, Slice,
};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use dpo_jungle::Jungles;
use dpo_laws::{Choices, Generate, Status, check, kit, property};
use dpo_presheaf::{Homomorphism, Instance, Presheaves, Schema, SimpleGraphs};
use itertools::Itertools;

use crate::support::{assert_isomorphic, graph};

/// A random rule makes a step whose two squares commute.
fn rewrites<C: Generate + Rewriting>(category: &C, choices: &mut Choices) -> bool {
    let left = category.morphism_into(&category.object(choices), choices);
    let Ok(rule) = Rule::new(
        category,
        left.clone(),
        category.morphism_from(left.domain(), choices),
    ) else {
        return false;
    };
    let Ok(step) = category.apply(&rule, &category.morphism_from(left.codomain(), choices)) else {
        return false;
    };
    assert_eq!(
        category.compose(&left, step.matched()),
        category.compose(step.interface(), &step.track().left)
    );
    assert_eq!(
        category.compose(rule.right(), step.comatch()),
        category.compose(step.interface(), &step.track().right)
    );
    category.size(step.host()) != category.size(step.result())
}

fn half_edges() -> Presheaves {
    let text =
        "schema sort vertex, half arrow next, twin: half -> half arrow origin: half -> vertex
        equation twin.twin = id equation next.next.next = id equation next.origin = twin.origin";
    let dpo_formats::Document::Schema(schema) = crate::support::read("half.schema", text) else {
        panic!("no schema")
    };
    Presheaves::new(schema)
}

/// A type graph with a symmetric edge, a symmetric loop and a directed loop.
fn undirected() -> Hypergraph {
    let text = "symmetric bond graph start { bond(a, b), bond(b, b), e(b -> b) }";
    crate::support::grammar(text).start().unwrap().clone()
}

#[test]
fn the_generators_are_not_thin() {
    let meshes = half_edges();
    let count = |is_wanted: &dyn Fn(&mut Choices) -> bool| {
        (0..1000)
            .filter(|&seed| is_wanted(&mut Choices::from_seed(seed)))
            .count()
    };
    let empty = count(&|choices| Hypergraphs.size(&Hypergraphs.object(choices)) == 0);
    let with_triangle = count(&|choices| {
        meshes.object(choices).actions()[0]
            .images()
            .iter()
            .enumerate()
            .any(|(half, &next)| half != next)
    });
    assert!(
        empty < 50 && with_triangle > 150,
        "{empty} are empty, and {with_triangle} have a triangle"
    );
}

macro_rules! lawful {
    ($($name:ident: $category:expr,)*) => {$(
        #[test]
        fn $name() {
            let category = $category;
            check!(category).assert_lawful();
            property(100, |choices| rewrites(&category, choices));
        }
    )*};
}

lawful! {
    hypergraphs: Hypergraphs,
    jungles: Jungles,
    sets: Presheaves::new(Schema::sets()),
    directed_graphs: Presheaves::new(Schema::directed_graphs()),
    symmetric_graphs: Presheaves::new(Schema::symmetric_graphs()),
    reflexive_graphs: Presheaves::new(Schema::reflexive_graphs()),
    petri_nets: Presheaves::new(Schema::petri_nets()),
    semi_simplicial_sets: Presheaves::new(Schema::semi_simplicial_sets()),
    simple_graphs: SimpleGraphs::EdgeReflecting,
    partially_labelled_graphs: Structures::graphs(PartialLabels::default()),
    plain_structures: Structures::plain(),
    half_edge_meshes: half_edges(),
    successors: Presheaves::new(Schema::sets().with_arrow("next", "element", "element").unwrap()),
    slice: Slice::new(Hypergraphs, graph("e(a -> b), e(b -> b), m(a)")),
    product: Product(Presheaves::new(Schema::sets()), SimpleGraphs::EdgeReflecting),
}

#[test]
fn symmetric_edges_are_lawful() {
    let category = Slice::new(Hypergraphs, undirected());
    let kit = kit!(&category).waive("the engine makes the category's own steps");
    kit.run().assert_lawful();
}

#[test]
fn simple_graphs_with_all_monomorphisms_are_not_adhesive() {
    let report = check!(SimpleGraphs::AllMonomorphisms);
    let failed = report.failures().map(|(name, _)| name).collect_vec();
    assert!(
        failed.contains(&"pushouts along M are pullbacks")
            && failed.contains(&"complements are unique"),
        "{report}"
    );
    assert!(!failed.contains(&"pushouts are universal"), "{report}");
}

#[test]
fn a_seed_replays_its_failure() {
    let category = SimpleGraphs::AllMonomorphisms;
    let report = check!(category);
    let (law, failure) = report.failures().next().unwrap();
    let again = kit!(&category).seed(failure.seed).cases(1).run();
    assert_eq!(
        again
            .failures()
            .find(|(name, _)| *name == law)
            .unwrap()
            .1
            .diagram,
        failure.diagram
    );
}

#[test]
fn a_law_without_a_nontrivial_case_is_untested() {
    let report = kit!(&Slice::new(Hypergraphs, Hypergraph::default()))
        .cases(5)
        .run();
    assert!(
        report
            .laws()
            .iter()
            .all(|(_, status)| matches!(status, Status::Untested)),
        "{report}"
    );
    assert!(!report.is_lawful());
}

#[test]
fn a_pushout_of_jungles_is_unification() {
    let glue = |one: &str, other: &str| {
        let [left, right] = [one, other]
            .map(|items| Morphism::new(&graph("r"), &graph(items), vec![0], vec![]).unwrap());
        Jungles
            .pushout(&left, &right)
            .map(|glued| glued.apex().clone())
    };
    assert_isomorphic(
        &glue("f(r -> x, x)", "f(r -> p, y), a(p)").unwrap(),
        &graph("f(r -> p, p), a(p)"),
    );
    assert!(matches!(glue("a(r)", "b(r)"), Err(Error::NoPushout(_))));
    assert!(matches!(
        glue("f(r -> x, x)", "f(r -> p, y), g(p -> y)"),
        Err(Error::NoPushout(_))
    ));
}

fn as_hypergraph(instance: &Instance) -> Hypergraph {
    let mut builder = Hypergraph::builder();
    let actions = instance.actions();
    (0..instance.sizes()[0]).for_each(|_| _ = builder.add_node(""));
    (0..instance.sizes()[1])
        .for_each(|edge| _ = builder.add_edge("e", [], &[actions[0][edge]], &[actions[1][edge]]));
    builder.build().unwrap()
}

fn as_morphism(f: &Homomorphism) -> Morphism {
    let [nodes, edges] = [0, 1].map(|sort| f.components()[sort].images().to_vec());
    Morphism::new(
        &as_hypergraph(f.domain()),
        &as_hypergraph(f.codomain()),
        nodes,
        edges,
    )
    .unwrap()
}

#[test]
fn directed_graphs_rewrite_alike_as_presheaves_and_as_hypergraphs() {
    let graphs = Presheaves::new(Schema::directed_graphs());
    property(500, |choices| {
        let left = graphs.morphism_into(&graphs.object(choices), choices);
        let right = graphs.morphism_from(left.domain(), choices);
        let host = graphs
            .morphism_from(left.codomain(), choices)
            .codomain()
            .clone();
        assert_eq!(
            graphs.is_in_m(&left),
            Hypergraphs.is_in_m(&as_morphism(&left))
        );
        let Ok(twin) = Rule::new(&Hypergraphs, as_morphism(&left), as_morphism(&right)) else {
            return false;
        };
        let matches = graphs.morphisms(left.codomain(), &host, MatchKind::Any);
        let rule = Rule::new(&graphs, left, right).unwrap();
        assert_eq!(
            matches.len(),
            Hypergraphs
                .morphisms(
                    twin.left().codomain(),
                    &as_hypergraph(&host),
                    MatchKind::Any
                )
                .len()
        );
        let agree = |matched: &&Homomorphism| match (
            graphs.apply(&rule, matched),
            Hypergraphs.apply(&twin, &as_morphism(matched)),
        ) {
            (Ok(one), Ok(other)) => {
                assert_isomorphic(&as_hypergraph(one.result()), other.result());
                true
            }
            (Err(_), Err(_)) => false,
            outcomes => panic!("only one refuses: {outcomes:?}"),
        };
        matches.iter().take(20).filter(agree).count() > 0 && host.sizes()[1] > 0
    });
}
