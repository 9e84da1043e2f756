//! Classifiers of known sizes, and steps that the file of cases does not hold.

use dpo_category::approaches::{Classifier, Obstacle, PbpoRule, sesqui_pushout};
use dpo_category::{Budget, Category, Initial, Matching, Morphism, Refusal, Rule, Span};
use dpo_hypergraph::{Hypergraph, Hypergraphs};
use dpo_presheaf::{Homomorphism, Instance, NamedInstance, Presheaves, Schema, element};

use crate::support::{assert_isomorphic, graph};

fn classifier(instance: &Instance) -> Result<Instance, Refusal<Obstacle>> {
    let unit =
        Presheaves::new(instance.schema().clone()).classifier(instance, &[], &Budget::default())?;
    Ok(unit.codomain().clone())
}

fn terminal(schema: &Schema) -> Instance {
    let category = Presheaves::new(schema.clone());
    category
        .instance(
            &vec![1; schema.sorts().len()],
            vec![vec![0]; schema.arrows().len()],
        )
        .unwrap()
}

fn free(schema: &Schema, sort: &str, count: usize) -> Instance {
    NamedInstance::from_items(schema, vec![element("", sort, []); count])
        .unwrap()
        .to_instance()
        .unwrap()
}

fn successor() -> Schema {
    Schema::sets()
        .with_arrow("next", "element", "element")
        .unwrap()
}

#[test]
fn classifiers_have_the_known_sizes() {
    let triangles = Schema::directed_graphs().with_sort("triangle").unwrap();
    let free_meshes = ["first", "second", "long"]
        .iter()
        .fold(triangles, |schema, side| {
            schema.with_arrow(side, "triangle", "edge").unwrap()
        });
    let known: [(Schema, &[usize], &[usize]); 7] = [
        (Schema::sets(), &[2], &[2]),
        (Schema::directed_graphs(), &[2, 5], &[3, 10]),
        (Schema::symmetric_graphs(), &[2, 5], &[3, 11]),
        (Schema::reflexive_graphs(), &[2, 5], &[3, 12]),
        (Schema::semi_simplicial_sets(), &[2, 5, 19], &[4, 19, 113]),
        (free_meshes, &[2, 5, 126], &[7, 52, 140_609]),
        (Schema::petri_nets(), &[2, 2, 5, 5, 3], &[2, 1, 2, 2, 3]),
    ];
    for (schema, truth, representable) in known {
        let last = schema.sorts().last().unwrap();
        assert_eq!(classifier(&terminal(&schema)).unwrap().sizes(), truth);
        assert_eq!(
            classifier(&free(&schema, last, 1)).unwrap().sizes(),
            representable
        );
        assert_eq!(
            classifier(&free(&schema, last, 0)).unwrap(),
            terminal(&schema)
        );
    }
    for nodes in [1, 2, 4, 8] {
        let bare = free(&Schema::semi_simplicial_sets(), "node", nodes);
        assert_eq!(
            classifier(&bare).unwrap().sizes(),
            [1, 2, 3].map(|power| (nodes + 1).pow(power))
        );
    }
}

#[test]
fn the_truth_values_of_a_successor_are_finite_only_with_an_equation() {
    assert!(matches!(
        classifier(&terminal(&successor())),
        Err(Refusal::Gluing(Obstacle::Infinite(_)))
    ));
    let schema = successor()
        .with_equation(&["next"; 4], &["next"; 2])
        .unwrap();
    let category = Presheaves::new(schema.clone());
    let wanted = category.instance(&[4], vec![vec![0, 2, 3, 3]]).unwrap();
    assert!(
        category
            .isomorphism(&classifier(&terminal(&schema)).unwrap(), &wanted)
            .is_some()
    );
}

fn clone_first(
    category: &Presheaves,
    [left, interface, host]: [&Instance; 3],
    twins: Vec<Vec<usize>>,
) -> Result<Instance, Refusal<Obstacle>> {
    let rule = Rule::cloning(
        Homomorphism::new(interface, left, twins).unwrap(),
        category.identity(interface),
    )
    .unwrap();
    let matched = Homomorphism::new(
        left,
        host,
        left.sizes().iter().map(|&size| vec![0; size]).collect(),
    )
    .unwrap();
    Ok(
        sesqui_pushout(category, &rule, &matched, &Budget::default())?
            .result()
            .clone(),
    )
}

#[test]
fn a_complement_may_be_finite_although_the_classifier_is_not() {
    let category = Presheaves::new(successor());
    let [left, interface, host, twice] =
        [&[0][..], &[0, 1], &[0, 0, 1], &[0, 0, 1, 3, 3, 4]].map(|next| {
            category
                .instance(&[next.len()], vec![next.to_vec()])
                .unwrap()
        });
    let result = clone_first(&category, [&left, &interface, &host], vec![vec![0, 0]]).unwrap();
    assert!(category.isomorphism(&result, &twice).is_some());
}

#[test]
fn an_infinite_complement_is_refused() {
    let cells = Schema::sets()
        .with_sort("cell")
        .unwrap()
        .with_arrow("next", "cell", "cell")
        .unwrap();
    let category = Presheaves::new(cells.with_arrow("by", "cell", "element").unwrap());
    let [left, interface] =
        [1, 2].map(|owners| category.instance(&[owners, 0], vec![vec![]; 2]).unwrap());
    let refusal = clone_first(
        &category,
        [&left, &interface, &terminal(category.schema())],
        vec![vec![0, 0], vec![]],
    )
    .unwrap_err();
    assert_eq!(
        refusal,
        Refusal::Gluing(Obstacle::Infinite("cell 0".into()))
    );
}

/// A weight is that many parallel edges. So to double those that enter a node is to copy their type.
#[test]
fn contracting_an_edge_scales_the_edges_that_enter_its_source() {
    let weighted = |edges: &[(&str, usize)]| {
        graph(
            &edges
                .iter()
                .map(|(edge, weight)| format!("e({edge}) ").repeat(*weight))
                .collect::<String>(),
        )
    };
    let morphism = |from: &Hypergraph, to: &Hypergraph, nodes: &[usize], edges: &[usize]| {
        dpo_hypergraph::Morphism::new(from, to, nodes.to_vec(), edges.to_vec()).unwrap()
    };
    let left = weighted(&[("a -> b", 2)]);
    let interface = graph("a, b");
    let types = weighted(&[("a -> b", 2), ("c -> a", 1), ("c -> b", 1), ("c -> c", 1)]);
    let copies = graph("a, b, e(c -> a), e(c -> a), e(c -> b), e(c -> c)");
    let legs = Span {
        left: morphism(&interface, &left, &[0, 1], &[]),
        right: morphism(&interface, &graph("m"), &[0, 0], &[]),
    };
    let typings = [
        morphism(&left, &types, &[0, 1], &[0, 1]),
        morphism(&interface, &copies, &[0, 1], &[]),
    ];
    let rule = PbpoRule::new(
        &Hypergraphs,
        legs,
        typings,
        morphism(&copies, &types, &[0, 1, 2], &[2, 2, 3, 4]),
    )
    .unwrap();

    let host = weighted(&[
        ("n1 -> n2", 2),
        ("n3 -> n1", 3),
        ("n4 -> n1", 4),
        ("n3 -> n4", 5),
        ("n3 -> n5", 6),
        ("n4 -> n2", 7),
        ("n5 -> n2", 9),
    ]);
    let steps = rule
        .steps(
            &Hypergraphs,
            &morphism(&left, &host, &[0, 1], &[0, 1]),
            &Budget::default(),
        )
        .unwrap();
    let wanted = weighted(&[
        ("n3 -> m", 6),
        ("n4 -> m", 8),
        ("n3 -> n4", 5),
        ("n3 -> n5", 6),
        ("n4 -> m", 7),
        ("n5 -> m", 9),
    ]);
    assert_eq!(steps.len(), 1);
    assert_isomorphic(steps[0].step.result(), &wanted);
}

#[test]
fn the_adherences_of_nothing_are_the_colourings() {
    let colours = graph("e(a -> b), e(b -> a), e(b -> c), e(c -> b), e(a -> c), e(c -> a)");
    let nothing = Hypergraphs.initial_morphism(&colours);
    let legs = Span {
        left: Hypergraphs.identity(nothing.domain()),
        right: Hypergraphs.identity(nothing.domain()),
    };
    let rule = PbpoRule::new(
        &Hypergraphs,
        legs,
        [nothing.clone(), nothing],
        Hypergraphs.identity(&colours),
    )
    .unwrap();
    let cycle = graph("e(a -> b), e(b -> c), e(c -> d), e(d -> f), e(f -> a)");
    assert_eq!(
        rule.steps(
            &Hypergraphs,
            &Hypergraphs.initial_morphism(&cycle),
            &Budget::default()
        )
        .unwrap()
        .len(),
        30
    );
}
