//! The partial order of a derivation's steps, in the double, single and sesqui-pushout.

use dpo_category::approaches::{Residuals, Semantics, SesquiPushout, SinglePushout};
use dpo_category::theory::causes;
use dpo_category::{Budget, Category, Condition, Derivation, Matching, Morphism as _, Rule, Step};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::{grammar, graph};

const RULES: &str = "rule grow { keep x create e(x -> y) } rule cut { delete e(x -> y) } rule mark { keep e(x -> y) create m(y) }
    rule drop { delete x } rule wipe { delete m(x) } rule link { keep x, y create e(x -> y) }";

/// The images of the nodes, and then those of the edges, which are numbered after the nodes.
fn images(morphism: &Morphism) -> Vec<usize> {
    let nodes = morphism.codomain().node_count();
    let edges = morphism.edges().images().iter().map(|edge| nodes + edge);
    morphism
        .nodes()
        .images()
        .iter()
        .copied()
        .chain(edges)
        .collect()
}

fn size(graph: &Hypergraph) -> usize {
    graph.node_count() + graph.edge_count()
}

/// For each step, the earlier ones that made what it matches or matched what it deletes, and those before them.
fn by_items(derivation: &Derivation<Morphism>) -> Vec<Vec<usize>> {
    // For each item, the step that made it, and those that matched it.
    let mut items: Vec<(Option<usize>, Vec<usize>)> =
        vec![Default::default(); size(derivation.start())];
    let mut earlier: Vec<Vec<usize>> = Vec::new();
    for (index, (_, step)) in derivation.steps().iter().enumerate() {
        let [matched, kept, moved] =
            [step.matched(), &step.track().left, &step.track().right].map(images);
        let makers = matched.iter().filter_map(|&item| items[item].0);
        let deleted = (0..items.len()).filter(|item| !kept.contains(item));
        let direct = makers.chain(deleted.flat_map(|item| items[item].1.clone()));
        let all = direct.flat_map(|own| earlier[own].iter().copied().chain([own]));
        earlier.push(all.sorted().dedup().collect());
        matched.iter().for_each(|&item| items[item].1.push(index));
        let mut next = vec![(Some(index), Vec::new()); size(step.result())];
        kept.iter()
            .zip(moved)
            .for_each(|(&from, to)| next[to] = items[from].clone());
        items = next;
    }
    earlier
}

/// A random derivation through some of `rules`.
fn derive<S>(semantics: &S, rules: &[Rule<Morphism>], choices: &mut Choices) -> Derivation<Morphism>
where
    S: Residuals<Morphism = Morphism, Object = Hypergraph>,
{
    let mut derivation = Derivation::new(graph("e(a -> b), e(a -> c), m(c), d"));
    for _ in 0..5 {
        let rule = choices.below(rules.len());
        let steps = semantics.steps_within(&rules[rule], derivation.result(), &Budget::default());
        if let Some(step) = choices.pick(steps.unwrap()) {
            derivation.push(rule, step).unwrap();
        }
    }
    derivation
}

fn spans(text: &str) -> Vec<Rule<Morphism>> {
    let host = graph("e(a -> b), m(b), c");
    let span = |step: &Step<Morphism>| {
        Rule::cloning(step.rule().left.clone(), step.rule().right.clone()).unwrap()
    };
    let grammar = grammar(&format!("matching injective {text}"));
    grammar
        .rules()
        .iter()
        .map(|rule| span(&rule.steps(&host).unwrap()[0]))
        .collect()
}

fn agrees_with_items<S>(semantics: &S)
where
    S: Residuals<Morphism = Morphism, Object = Hypergraph, Category = Hypergraphs>,
{
    let rules = spans(RULES);
    property(120, |choices| {
        let derivation = derive(semantics, &rules, choices);
        let order = causes(semantics, &rules, &derivation, &Budget::default()).unwrap();
        for (step, expected) in by_items(&derivation).into_iter().enumerate() {
            assert_eq!(
                (0..step)
                    .filter(|&own| order.precedes(own, step))
                    .collect_vec(),
                expected
            );
        }
        order.height() > 1
    });
}

#[test]
fn a_step_needs_those_that_made_its_match_or_used_what_it_deletes() {
    agrees_with_items(&Hypergraphs);
    agrees_with_items(&SinglePushout(&Hypergraphs));
    agrees_with_items(&SesquiPushout(&Hypergraphs));
}

#[test]
fn steps_that_merge_or_clone_are_ordered_too() {
    let rules = spans(&format!(
        "rewriting sqpo {RULES} rule twin {{ keep x clone y = x }} rule fuse {{ keep x, y merge x = y }}"
    ));
    let semantics = SesquiPushout(&Hypergraphs);
    property(120, |choices| {
        let derivation = derive(&semantics, &rules, choices);
        let order = causes(&semantics, &rules, &derivation, &Budget::default()).unwrap();
        // Two neighbours without an order can be made the other way round.
        let steps = derivation.steps().iter().enumerate().tuple_windows();
        for ((index, (first, early)), (_, (second, late))) in steps {
            let results = |rule: usize, host: &Hypergraph| {
                let steps = semantics
                    .steps_within(&rules[rule], host, &Budget::default())
                    .unwrap();
                steps.into_iter().map(|step| step.result().clone())
            };
            let mut swapped =
                results(*second, early.host()).flat_map(|middle| results(*first, &middle));
            assert!(
                order.precedes(index, index + 1)
                    || swapped.any(|own| Hypergraphs.isomorphism(&own, late.result()).is_some())
            );
        }
        order.height() < order.steps()
    });
}

#[test]
fn a_condition_orders_steps_that_change_places_with_each_other() {
    let nothing = graph("");
    let [p, q, both] = ["p()", "q()", "p(), q()"].map(|items| {
        Hypergraphs
            .morphisms(&nothing, &graph(items), Default::default())
            .remove(0)
    });
    let same = Hypergraphs.identity(&nothing);
    let rule = |left: &Morphism, right: &Morphism| {
        Rule::new(&Hypergraphs, left.clone(), right.clone()).unwrap()
    };
    let rules = [
        rule(&p, &same),
        rule(&same, &q),
        rule(&same, &same)
            .with_condition(Condition::forbid(both))
            .unwrap(),
    ];
    let mut derivation = Derivation::new(graph("p()"));
    for (index, rule) in rules.iter().enumerate() {
        let step = Hypergraphs.first_step_within(rule, derivation.result(), &Budget::default());
        derivation.push(index, step.unwrap().unwrap()).unwrap();
    }
    // The last step can pass both others, but must not come between the second and then the first.
    let order = causes(&Hypergraphs, &rules, &derivation, &Budget::default()).unwrap();
    assert!(order.precedes(0, 1) || order.precedes(0, 2));
}
