//! Instances and rules along morphisms of schemas.

use dpo::category::approaches::{AgreeRule, Classifier, PbpoRule, Semantics, SesquiPushout};
use dpo::category::{Error, Limit, Span};
use dpo::prelude::*;
use dpo::presheaf::{
    Homomorphism, Instance, MigrationError, SchemaMorphismBuilder, SchemaMorphismError,
};
use dpo_laws::property;
use itertools::Itertools;

fn between(source: Schema, target: Schema) -> SchemaMorphismBuilder {
    SchemaMorphism::builder(&source, &target)
}

fn successor() -> Schema {
    Schema::sets()
        .with_arrow("next", "element", "element")
        .unwrap()
}

/// Nodes and edges become elements, and the ends of an edge these paths.
fn graphs_into(
    target: Schema,
    source_path: &[&str],
    target_path: &[&str],
) -> SchemaMorphismBuilder {
    let builder = between(Schema::directed_graphs(), target);
    let builder = builder.sort("node", "element").sort("edge", "element");
    builder
        .arrow("source", source_path)
        .arrow("target", target_path)
}

/// Morphisms that add, forget, copy and identify, and along which finite instances stay finite.
fn examples() -> Vec<SchemaMorphism> {
    let graphs = Schema::directed_graphs;
    let rotation = successor().with_equation(&["next"; 3], &[]).unwrap();
    let builders = [
        between(graphs(), Schema::symmetric_graphs()),
        between(graphs(), Schema::reflexive_graphs()),
        between(graphs(), graphs()).arrow("source", &["target"]),
        between(Schema::sets(), graphs()).sort("element", "edge"),
        between(graphs(), Schema::semi_simplicial_sets())
            .sort("edge", "triangle")
            .arrow("source", &["first", "source"])
            .arrow("target", &["long", "target"]),
        between(Schema::symmetric_graphs(), Schema::symmetric_graphs())
            .arrow("source", &["reverse", "source"])
            .arrow("target", &["source"]),
        graphs_into(Schema::sets(), &[], &[]),
        graphs_into(rotation, &[], &["next"]),
    ];
    builders.map(|builder| builder.build().unwrap()).into()
}

fn for_examples(cases: u64, test: impl Fn(&SchemaMorphism, &mut Choices) -> bool) {
    let examples = examples();
    property(cases, |choices| {
        test(choices.pick(&examples).unwrap(), choices)
    });
}

fn push<T: Migrate>(value: &T, along: &SchemaMorphism) -> T {
    value.push_forward(along, &Budget::default()).unwrap()
}

fn pull<T: Migrate>(value: &T, along: &SchemaMorphism) -> T {
    value.pull_back(along).unwrap()
}

/// The homomorphism into the host pulled back that `matched`, out of `pattern` pushed forward, stands for.
fn transpose(along: &SchemaMorphism, pattern: &Instance, matched: &Homomorphism) -> Homomorphism {
    let unit = along.unit(pattern, &Budget::default()).unwrap();
    along
        .source()
        .compose(&unit, &pull(matched, along))
        .unwrap()
}

#[test]
fn both_directions_are_functors() {
    type Move = fn(&Homomorphism, &SchemaMorphism) -> Homomorphism;
    for_examples(200, |along, choices| {
        let (source, target) = (along.source(), along.target());
        let directions = [
            (source, target, push as Move),
            (target, source, pull as Move),
        ];
        let (from, to, moved) = choices.pick(directions).unwrap();
        let first = from.morphism_from(&from.object(choices), choices);
        let second = from.morphism_from(first.codomain(), choices);
        let [one, other] = [&first, &second].map(|own| moved(own, along));
        assert!(to.is_morphism(&one));
        let both = moved(&from.compose(&first, &second).unwrap(), along);
        assert_eq!(to.compose(&one, &other), Ok(both));
        assert_eq!(
            moved(&from.identity(first.domain()), along),
            to.identity(one.domain())
        );
        first.domain() != second.codomain()
    });
}

#[test]
fn pushing_forward_is_left_adjoint_to_pulling_back() {
    for_examples(300, |along, choices| {
        let (source, target) = (along.source(), along.target());
        let (pattern, host) = (source.object(choices), target.object(choices));
        if source.size(&pattern) > 4 {
            return false;
        }
        let wanted = source.morphisms(&pattern, &pull(&host, along), MatchKind::Any);
        let found = target.morphisms(&push(&pattern, along), &host, MatchKind::Any);
        assert_eq!(found.len(), wanted.len());
        let counit = along.counit(&host, &Budget::default()).unwrap();
        for matched in found.iter().take(10) {
            let other = transpose(along, &pattern, matched);
            assert!(wanted.contains(&other));
            assert_eq!(
                target.compose(&push(&other, along), &counit).as_ref(),
                Ok(matched)
            );
        }
        found.len() > 1
    });
}

/// A rule that may merge, and a step through it.
fn random_step(
    category: &Presheaves,
    choices: &mut Choices,
) -> Option<(Rule<Homomorphism>, Step<Homomorphism>)> {
    let left = category.morphism_into(&category.object(choices), choices);
    let right = category.morphism_from(left.domain(), choices);
    let matched = category.morphism_from(left.codomain(), choices);
    let rule = Rule::new(category, left, right).ok()?;
    let step = category.apply(&rule, &matched).ok()?;
    Some((rule, step))
}

fn assert_alike(category: &Presheaves, one: &Instance, other: &Instance) {
    assert_eq!(
        category.canonical_key(one),
        category.canonical_key(other),
        "{one:?} and {other:?}"
    );
}

#[test]
fn steps_that_are_pulled_back_are_steps() {
    for_examples(300, |along, choices| {
        let Some((rule, step)) = random_step(along.target(), choices) else {
            return false;
        };
        let moved = along
            .source()
            .apply(&pull(&rule, along), &pull(step.matched(), along));
        assert_alike(
            along.source(),
            moved.unwrap().result(),
            &pull(step.result(), along),
        );
        step.host() != step.result()
    });
}

#[test]
fn steps_that_are_pushed_forward_are_steps() {
    for_examples(300, |along, choices| {
        let Some((rule, step)) = random_step(along.source(), choices) else {
            return false;
        };
        let rule = match rule.push_forward(along, &Budget::default()) {
            Err(MigrationError::Cloning) => return false,
            other => other.unwrap(),
        };
        let moved = along.target().apply(&rule, &push(step.matched(), along));
        assert_alike(
            along.target(),
            moved.unwrap().result(),
            &push(step.result(), along),
        );
        step.host() != step.result()
    });
}

#[test]
fn a_condition_that_is_pushed_forward_speaks_of_the_host_pulled_back() {
    for_examples(300, |along, choices| {
        let (source, target) = (along.source(), along.target());
        let pattern = source.object(choices);
        let outer = source.morphism_from(&pattern, choices);
        let inner = source.morphism_from(outer.codomain(), choices);
        let condition = Condition::Exists(outer, Box::new(Condition::forbid(inner)));
        let matched = target.morphism_from(&push(&pattern, along), choices);
        let holds = condition.holds(
            source,
            &transpose(along, &pattern, &matched),
            MatchKind::Any,
        );

        let same = source.identity(&pattern);
        let rule = Rule::new(source, same.clone(), same).unwrap();
        let rule = push(&rule.with_condition(condition).unwrap(), along);
        assert_eq!(target.apply(&rule, &matched).is_ok(), holds);
        holds
    });
}

#[test]
fn rules_of_each_approach_turn_round_with_their_graphs() {
    let graphs = Schema::directed_graphs;
    let along = between(graphs(), graphs()).arrow("source", &["target"]);
    let along = along.arrow("target", &["source"]).build().unwrap();
    let category = along.source();
    let budget = Budget::default();
    // Clone the source of an edge. The twin does not get that edge.
    let edge = category.instance(&[2, 1], vec![vec![0], vec![1]]).unwrap();
    let twins = category.instance(&[3, 1], vec![vec![0], vec![1]]).unwrap();
    let legs = Span {
        left: Homomorphism::new(&twins, &edge, vec![vec![0, 1, 0], vec![0]]).unwrap(),
        right: category.identity(&twins),
    };
    let rule = Rule::cloning(legs.left.clone(), legs.right.clone()).unwrap();
    let [typing, embedding] =
        [&edge, &twins].map(|own| category.classifier(own, &[], &budget).unwrap());
    let types = category
        .classify(&embedding, &legs.left, &typing, &budget)
        .unwrap();
    let agree = AgreeRule::new(category, legs.clone(), embedding.clone()).unwrap();
    let pbpo = PbpoRule::new(category, legs, [typing, embedding], types).unwrap();

    let host = category
        .instance(&[3, 2], vec![vec![0, 0], vec![1, 2]])
        .unwrap();
    let matched = Homomorphism::new(&edge, &host, vec![vec![0, 1], vec![0]]).unwrap();
    let step = SesquiPushout(category)
        .step_at(&rule, &matched, &budget)
        .unwrap();
    let (matched, wanted) = (pull(&matched, &along), pull(step.result(), &along));
    for rule in [pull(&rule, &along), push(&rule, &along)] {
        let step = SesquiPushout(category).step_at(&rule, &matched, &budget);
        assert_alike(category, step.unwrap().result(), &wanted);
    }
    for rule in [pull(&agree, &along), push(&agree, &along)] {
        let done = rule.apply(category, &matched, &budget).unwrap();
        assert_alike(category, done.step.result(), &wanted);
    }
    for rule in [pull(&pbpo, &along), push(&pbpo, &along)] {
        let done = rule.steps(category, &matched, &budget).unwrap();
        assert_alike(category, done[0].step.result(), &wanted);
    }
}

#[test]
fn what_cannot_move_is_refused() {
    let budget = Budget::default();
    let along = between(Schema::sets(), successor()).build().unwrap();
    let point = along.source().instance(&[1], vec![]).unwrap();
    assert_eq!(
        point.push_forward(&along, &budget),
        Err(MigrationError::Infinite("element".into()))
    );
    assert_eq!(point.pull_back(&along), Err(MigrationError::OtherSchema));

    let along = graphs_into(Schema::sets(), &[], &[]).build().unwrap();
    let graphs = along.source();
    let ends = graphs.instance(&[2, 0], vec![vec![]; 2]).unwrap();
    let edge = graphs.instance(&[2, 1], vec![vec![0], vec![1]]).unwrap();
    let left = Homomorphism::new(&ends, &edge, vec![vec![0, 1], vec![]]).unwrap();
    let cut = Rule::new(graphs, left, graphs.identity(&ends)).unwrap();
    assert_eq!(
        cut.push_forward(&along, &budget),
        Err(MigrationError::Cloning)
    );
    let cut = cut
        .with_condition(Condition::function("mine", |_| true))
        .unwrap();
    assert_eq!(
        cut.push_forward(&along, &budget),
        Err(Error::Opaque("mine".into()).into())
    );

    let many = graphs.instance(&[5000, 0], vec![vec![]; 2]).unwrap();
    let small = Budget::default().with_memory(1000);
    assert_eq!(many.push_forward(&along, &small), Err(Limit::Memory.into()));
    budget.stop(Limit::Interrupted);
    assert_eq!(
        ends.push_forward(&along, &budget),
        Err(Limit::Interrupted.into())
    );
}

#[test]
fn a_finite_result_is_found_in_a_schema_with_infinite_ones() {
    let along = graphs_into(successor(), &[], &["next"]).build().unwrap();
    // Node 0 has two successors, which become one, and that leads back.
    let graph = along
        .source()
        .instance(&[3, 3], vec![vec![0, 0, 1], vec![1, 2, 0]]);
    assert_eq!(push(&graph.unwrap(), &along).actions()[0].images(), [1, 0]);
}

#[test]
fn equations_are_proved_refuted_or_left_open() {
    let with_period = |period: usize| {
        successor()
            .with_equation(&vec!["next"; period], &[])
            .unwrap()
    };
    let error = |source, target| between(source, target).build().err();
    assert_eq!(error(with_period(4), with_period(2)), None);
    assert_eq!(
        error(with_period(2), with_period(4)),
        Some(SchemaMorphismError::BrokenEquation("next.next = id".into()))
    );
    assert_eq!(
        error(with_period(2), successor()),
        Some(SchemaMorphismError::UnprovenEquation(
            "next.next = id".into()
        ))
    );
    // One element generates infinitely many here.
    let grid = successor().with_arrow("up", "element", "element").unwrap();
    let grid = grid
        .with_equation(&["next", "up"], &["up", "next"])
        .unwrap();
    assert!(
        between(grid.clone(), grid)
            .arrow("up", &["up", "next", "up"])
            .build()
            .is_ok()
    );
}

fn towns() -> Schema {
    Schema::directed_graphs()
        .with_value("size", "node", ValueType::Int)
        .unwrap()
}

fn roads() -> Schema {
    Schema::directed_graphs()
        .with_value("toll", "edge", ValueType::Int)
        .unwrap()
}

#[test]
fn names_that_make_no_morphism_are_refused() {
    let graphs = || between(Schema::directed_graphs(), Schema::directed_graphs());
    let named = Schema::directed_graphs()
        .with_value("size", "node", ValueType::Text)
        .unwrap();
    let cases = [
        (graphs().sort("nod", "node"), "the source has no sort `nod`"),
        (
            between(Schema::sets(), towns()),
            "the target has no sort `element`",
        ),
        (
            graphs().arrow("source", &["from"]),
            "the target has no arrow `from`",
        ),
        (
            graphs().sort("node", "node").sort("node", "edge"),
            "the sort `node` is given twice",
        ),
        (
            graphs().arrow("source", &["source", "target"]),
            "in the image of `source`, the arrow `target` does not leave the sort `node`",
        ),
        (
            graphs().arrow("source", &[]),
            "the image of the arrow `source` ends at `edge`, and not at `node`",
        ),
        (
            between(towns(), roads()),
            "the target has no value `node.size`",
        ),
        (
            graphs().value("size", "node", &[], "size"),
            "the source has no value `node.size`",
        ),
        (
            between(towns(), named.clone()),
            "`node.size` has the type int, and not string",
        ),
        (
            between(Schema::directed_graphs(), named).default_value("size", "node", 1),
            "`node.size` has the type string, and not int",
        ),
    ];
    for (builder, message) in cases {
        assert_eq!(builder.build().unwrap_err().to_string(), message);
    }
}

#[test]
fn values_move_along_their_paths() {
    let budget = Budget::default();
    // The toll of a road is the size of the town that it leads to.
    let builder = between(roads(), towns()).value("toll", "edge", &["target"], "size");
    let along = builder.clone().build().unwrap();
    let network = |tolls: [i64; 2]| {
        let road = |(from, toll)| element("", "edge", [from, "c"]).with_value(toll);
        NamedInstance::from_items(&roads(), ["a", "b"].into_iter().zip(tolls).map(road)).unwrap()
    };
    let error = |tolls| {
        network(tolls)
            .push_forward(&along, &budget)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(error([1, 2]), "`size` of `c` would be both 1 and 2");
    assert_eq!(
        error([1, 1]),
        "`size` of `a` would have no value; give it a default"
    );

    let along = builder.default_value("size", "node", 0).build().unwrap();
    let pushed = push(&network([7, 7]), &along);
    assert_eq!(
        pushed.to_string(),
        "{a: node[0], c: node[7], b: node[0], edge(a, c), edge(b, c)}"
    );
    assert_eq!(
        pull(&pushed, &along).to_string(),
        "{edge[7](a, c), edge[7](b, c)}"
    );
}

#[test]
fn named_instances_move_as_their_instances_do() {
    fn named(instance: &Instance) -> NamedInstance {
        let category = Presheaves::new(instance.schema().clone());
        let encoding = dpo::presheaf::Encoding::bare(instance.schema());
        encoding.decode(&category.encode(instance)).unwrap()
    }
    for_examples(200, |along, choices| {
        let (source, target) = (along.source(), along.target());
        let (one, other) = (source.object(choices), target.object(choices));
        let moved = [push(&named(&one), along), pull(&named(&other), along)];
        assert_alike(target, &moved[0].to_instance().unwrap(), &push(&one, along));
        assert_alike(
            source,
            &moved[1].to_instance().unwrap(),
            &pull(&other, along),
        );
        for instance in &moved {
            assert!(instance.elements().filter_map(|own| own.name).all_unique());
        }
        source.size(&one) > 1
    });
}
