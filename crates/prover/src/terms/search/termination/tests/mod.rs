//! Single methods of the search, each against a plain reference, and the checker on corruptions of their proofs.

mod sizes;

use dpo_category::Budget;
use dpo_formats::{Document, Source};
use dpo_jungle::System;
use itertools::{Itertools, iproduct};

use super::orient::{self, Template};
use super::pairs::Problem;
use super::{label_roots, schedule, trials};
use crate::Model;
use crate::effort::Effort;
use crate::terms::proof::{Method, Order, PairStep, Proof, Role, Termination, Transformation};
use crate::terms::{check, search};

fn system(rules: &str) -> System {
    let text = format!("(VAR x y z) (RULES {rules})");
    match Source::from_text("test.trs", &text).read(None).unwrap() {
        Document::Terms(problem) => problem.system,
        _ => panic!("{text} is no rewriting system"),
    }
}

fn problem(system: &System) -> Problem {
    Problem::new(
        system.rules().into(),
        system.signature(),
        false,
        &Budget::default(),
    )
    .unwrap()
}

fn prove(system: &System) -> Proof {
    let proof = search::termination(system, Model::Term, &Budget::default()).unwrap();
    assert_eq!(check::proof(system, &proof, &Budget::default()), Ok(()));
    proof
}

/// The checker's word on one step that removes a whole `component`, whatever other cycles are left.
fn check_step(system: &System, component: &[usize], method: Method) -> Result<(), String> {
    let problem = problem(system);
    let proof = Proof::Terminating(Termination {
        removals: Vec::new(),
        is_innermost: problem.is_innermost,
        pairs: problem.pairs,
        steps: vec![PairStep {
            component: component.into(),
            removed: component.into(),
            method,
        }],
    });
    match check::proof(system, &proof, &Budget::default()) {
        Err(why) if why != "the dependency graph still has a cycle" => Err(why),
        _ => Ok(()),
    }
}

const ARITHMETIC: &str = "
    lt(x, 0) -> false  lt(0, s(y)) -> true  lt(s(x), s(y)) -> lt(x, y)
    p(0) -> 0  p(s(x)) -> x
    half(0) -> 0  half(s(0)) -> 0  half(s(s(x))) -> s(half(x))
    plus(0, y) -> y  plus(s(x), y) -> s(plus(x, y))";
#[test]
fn innermost_steps_suffice_only_if_the_overlaps_join() {
    let toyama = |second: &str| {
        system(&format!(
            "f(a, b, x) -> f(x, x, x)  c -> d  c -> e  d -> a  e -> {second}"
        ))
    };
    let Proof::Terminating(proof) = prove(&toyama("a")) else {
        panic!()
    };
    assert!(proof.is_innermost && !problem(&toyama("b")).is_innermost);
    let claim = Proof::Terminating(Termination {
        is_innermost: true,
        ..Termination::default()
    });
    let refusal = check::proof(&toyama("b"), &claim, &Budget::default());
    assert_eq!(refusal.unwrap_err(), "innermost steps do not suffice");
}

/// All orders that the weighted templates find for the first component, each with the pairs that it removes.
fn weighted_orders(system: &System) -> Vec<(Order, Vec<usize>)> {
    let problem = problem(system);
    let attempts = schedule::for_pairs(0, Effort::LEAST).into_iter();
    let templates = attempts.filter(|own| matches!(own.template, Template::Weighted(_)));
    let find = |own: schedule::Attempt| {
        orient::pairs(
            own.template,
            &problem,
            problem.components.first()?,
            own.effort,
            &Budget::default(),
        )
        .ok()
    };
    templates.filter_map(find).collect()
}

#[test]
fn the_weighted_path_order_removes_no_pair_that_loops() {
    let terms = ["x", "y", "g(x)", "h(x, y)", "h(y, x)", "g(h(y, y))"];
    let mut found = 0;
    for (left, right) in iproduct!(["h(x, y), g(x)", "g(x), h(y, x)"], iproduct!(terms, terms)) {
        let rules = format!(
            "f({left}) -> f({}, {})  h(g(x), y) -> g(h(y, x))",
            right.0, right.1
        );
        let system = system(&rules);
        let loops = trials::run(
            &problem(&system),
            system.signature(),
            &|_| true,
            Effort::LEAST,
            &Budget::default(),
        );
        for (order, removed) in weighted_orders(&system) {
            assert_eq!(
                check_step(&system, &removed, Method::Order(order)),
                Ok(()),
                "{rules}"
            );
            assert!(loops.is_none() || removed != [0], "{rules}");
            found += usize::from(removed == [0]);
        }
    }
    assert!(found > 50, "{found}");
}

#[test]
fn a_weighted_path_order_may_not_compare_an_argument_that_outweighs_the_term() {
    let system = system("f(g(x)) -> f(x)");
    let weighted = weighted_orders(&system)
        .into_iter()
        .filter_map(|(order, _)| match order {
            Order::Weighted(order) if order.weights.is_some() => Some(order),
            _ => None,
        });
    let orders = weighted.collect_vec();
    assert_eq!(orders.len(), 2);
    let g = system.signature().symbol("g").unwrap().0 as usize;
    for mut order in orders {
        order.roles.insert(
            g,
            Role::Compare {
                rank: 0,
                arguments: vec![0],
            },
        );
        let Some(Order::Matrix(_, _, table)) = &mut order.weights else {
            panic!()
        };
        let own = table.get_mut(&g).unwrap();
        (own.matrices[0][0], own.constant[0]) = (0, 1);
        let refusal = check_step(&system, &[0], Method::Order(Order::Weighted(order)));
        assert_eq!(
            refusal.unwrap_err(),
            "the parameters of an order are not admissible"
        );
    }
}

#[test]
fn a_weighted_path_order_is_refused_once_a_rule_loops() {
    let rules = |rest: &str| {
        format!(
            "sel(s(x), cons(y, z)) -> sel(x, force(z))  from(x) -> cons(x, later(s(x)))  force(later(x)) -> {rest}"
        )
    };
    let [lazy, eager] = ["from(x)", "force(later(x))"].map(|rest| system(&rules(rest)));
    let orders = weighted_orders(&lazy);
    assert!(!orders.is_empty());
    for (order, removed) in orders {
        assert_eq!(
            check_step(&lazy, &removed, Method::Order(order.clone())),
            Ok(())
        );
        let own = problem(&eager).pairs.len() - 1;
        assert!(check_step(&eager, &[own], Method::Order(order)).is_err());
    }
}

#[test]
fn a_corrupt_labelling_is_refused() {
    let system = system("f(f(x, a), y) -> f(y, f(x, y))");
    let Proof::Labelled(good, proof) = prove(&system) else {
        panic!()
    };
    let refusal = |labelling| {
        check::proof(
            &system,
            &Proof::Labelled(labelling, proof.clone()),
            &Budget::default(),
        )
        .unwrap_err()
    };
    let rules = good.system.rules().len();
    for missing in 0..rules {
        let mut corrupt = good.clone();
        corrupt.system = good
            .system
            .restrict((0..rules).filter(|&rule| rule != missing));
        assert_eq!(refusal(corrupt), "a labelled rule is missing");
    }
    for entry in good.labels.keys() {
        let mut corrupt = good.clone();
        corrupt.labels.get_mut(entry).unwrap().value ^= 1;
        assert!(refusal(corrupt).contains("rule"));
    }
    let mut empty = good.clone();
    empty.size = 0;
    assert_eq!(refusal(empty), "the labelling is not admissible");
}

#[test]
fn roots_that_a_rule_turns_into_each_other_share_a_label() {
    assert_eq!(
        label_roots(&system("f(a) -> g(b)  b -> c")).unwrap().size,
        3
    );
    assert!(label_roots(&system("f(a, x) -> x")).is_none());
}

#[test]
fn trials_find_a_loop_whose_condition_takes_many_steps() {
    let rules = |answer: &str| {
        format!(
            "{ARITHMETIC}
        f(x) -> if(lt(half(x), x), lt(plus(x, x), x), x)  if(true, {answer}, s(x)) -> g(f(s(x)))"
        )
    };
    let run = |system: &System| {
        trials::run(
            &problem(system),
            system.signature(),
            &|_| true,
            Effort::LEAST,
            &Budget::default(),
        )
    };
    let [looping, stopping] = ["false", "true"].map(|answer| system(&rules(answer)));
    let proof = Proof::Loop(run(&looping).unwrap());
    assert_eq!(check::proof(&looping, &proof, &Budget::default()), Ok(()));
    assert!(check::proof(&stopping, &proof, &Budget::default()).is_err());
    assert!(run(&stopping).is_none());
}

#[test]
fn a_corrupt_replacement_of_a_pair_is_refused() {
    let system = system("f(a, b) -> f(h(c), b)  h(c) -> c  h(h(c)) -> a");
    let mut problem = problem(&system);
    let step = problem
        .transform(Transformation::Narrowing, 0, &[0])
        .unwrap();
    let last = problem.pairs.len() - 1;
    let good = Termination {
        pairs: problem.pairs,
        steps: vec![step],
        ..Termination::default()
    };
    let mut corrupt = good.clone();
    corrupt.pairs[last].right = corrupt.pairs[last].left.clone();
    let [good, corrupt] = [good, corrupt]
        .map(|own| check::proof(&system, &Proof::Terminating(own), &Budget::default()));
    assert_eq!(good, Ok(()));
    assert_eq!(corrupt.unwrap_err(), "a result of a pair is missing");
}
