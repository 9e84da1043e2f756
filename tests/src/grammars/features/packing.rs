//! Grammars that keep their nodes have packed keys. One more rule, which would create a node and never applies, gives the same
//! system with labelled keys.

use std::ops::ControlFlow;

use dpo_category::explore::{Options, StateSpace, Stop, System, explore, explore_reduced, resume};
use dpo_category::program::split_position;
use dpo_category::{Budget, Canonical};
use dpo_formats::checkpoint;
use dpo_hypergraph::engine::{Engine, Goal, Scratch, States};
use dpo_hypergraph::{Grammar, Hypergraphs};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use super::Coverage;
use super::draw::{ALL, Feature, Language};
use crate::support::{assert_isomorphic, grammar, on};

const NEVER: &str = "rule never { create extra: Animal when false }\n";

/// A ring whose nodes mostly have the same edges.
fn ring(language: &Language, choices: &mut Choices) -> String {
    let size = 2 + choices.below(3);
    let sort = language.sort(choices);
    let mut items = (0..size).map(|a| format!("n{a}: {sort}")).collect_vec();
    for _ in 0..2 + choices.below(3) {
        let (shape, reach) = (choices.below(6), choices.below(3));
        let places = if choices.one_in(3) { 1 } else { size };
        items.extend((0..places).map(|a| match (shape, (a + reach) % size) {
            (0 | 1, b) => format!("e(n{a} -> n{b})"),
            (2, b) => format!("k(n{a} -> n{b})"),
            (3 | 4, _) => format!("m(n{a})"),
            _ => format!("v[{reach}](n{a})"),
        }));
    }
    format!("graph start {{ {} }}\n", items.join(", "))
}

/// Rules that pass marks and values along, which few of the language's own do.
fn passing(language: &Language, choices: &mut Choices) -> String {
    let effects = [
        "keep e(x -> y) delete m(x) create m(y)",
        "keep e(x -> y) delete m(x), m(y) create k(x -> y)",
        "delete k(x -> y) create m(x), m(y)",
        "keep e(x -> y) delete v[i](x) create v[(i + 1) % 3](y)",
        "keep e(x -> y), v[i](x) delete v[j](y) create v[i](y) when i > j",
        "keep e(x -> y), m(x) delete m(y) create v[0](y)",
        "keep k(x -> y) delete v[i](x) create m(y), v[2 / i](x) forbid m(y) {}",
        "keep m(x) delete e(x -> y) create e(y -> x)",
        "keep e(x -> y), m(y)",
        "keep e(x -> y) delete m(x) create v[0](x) per { x }",
        "keep e(x -> y), m(y) delete v[i](x) create m(x) per { x, i }",
    ];
    let mut rule = |name: &str| {
        let effect = choices.pick(effects).unwrap();
        format!(
            "rule {name} {{ {effect} {} }}\n",
            language.test(&["x", "y"], choices)
        )
    };
    rule("r0") + &rule("r1")
}

/// The text of a grammar that keeps its nodes.
fn draw(language: &Language, choices: &mut Choices) -> Option<String> {
    let changes_nodes = |text: &String| {
        ["new", "gone", "merge", "clone"]
            .iter()
            .any(|word| text.contains(word))
    };
    let mut rules = if choices.one_in(2) {
        passing(language, choices)
    } else {
        let mut tries = (0..20).map(|_| language.rules(choices));
        tries.find(|text| !changes_nodes(text))?
    };
    if !rules.contains("program") && !rules.contains("priority") {
        let programs = [
            "(r0 | r1)!",
            "(r0 | r1)!",
            "(r0; r1)!; r1!",
            "(try (r0; r1) else r1)!",
            "(<r0; r1> | r1)!",
        ];
        rules += &format!("program main = {}\n", choices.pick(programs)?);
    }
    Some(language.signature() + &rules + &ring(language, choices))
}

fn within(states: usize) -> Options {
    Options::new(Budget::default().with_states(states as u64)).with_transitions()
}

fn states_of(grammar: &Grammar, goal: Option<Goal>) -> States {
    Engine::new(grammar).states(grammar.start().unwrap(), goal, &Budget::default())
}

/// A whole state space, with each state as the canonical key of its graph.
#[derive(Debug, PartialEq)]
struct Picture {
    states: Vec<Vec<u8>>,
    transitions: Vec<(u32, [Vec<u8>; 2])>,
    finals: Vec<Vec<u8>>,
}

fn picture(states: &States, space: &StateSpace<()>) -> Picture {
    let key = |state: usize| Hypergraphs.canonical_key(&states.graph(space.key(state)));
    let keys = (0..space.states().len()).map(key).collect_vec();
    let transitions = space.transitions().unwrap().iter().map(|step| {
        let ends = [step.source, step.target].map(|state| keys[state as usize].clone());
        (step.label, ends)
    });
    Picture {
        transitions: transitions.sorted().collect(),
        finals: space
            .finals()
            .iter()
            .map(|&state| keys[state].clone())
            .sorted()
            .collect(),
        states: keys.into_iter().sorted().collect(),
    }
}

/// A system with packed keys, and the same with labelled ones.
struct Both {
    grammar: Grammar,
    packed: States,
    labelled: States,
    /// The whole state space, by labelled keys.
    space: StateSpace<()>,
}

/// Checks random grammars whose keys are packed and whose states are few.
fn for_packed_systems(cases: u64, features: &[Feature], check: impl Fn(&Both, &mut Choices)) {
    let coverage = Coverage::default();
    property(cases, |choices| {
        let language = Language::draw(features, choices);
        let Some(text) = draw(&language, choices) else {
            return false;
        };
        on(&text, || {
            let labelled = states_of(&grammar(&(text.clone() + NEVER)), None);
            let grammar = grammar(&text);
            let packed = states_of(&grammar, None);
            if split_position(&packed.start().0).1 == split_position(&labelled.start().0).1 {
                return false;
            }
            let Ok(space) = explore(&labelled, &within(40)) else {
                assert!(!explore(&packed, &within(40)).is_ok_and(|own| own.stop() == Stop::Done));
                return false;
            };
            if space.stop() != Stop::Done || space.transition_count() == 0 {
                return false;
            }
            coverage.add(&language);
            check(
                &Both {
                    grammar,
                    packed,
                    labelled,
                    space,
                },
                choices,
            );
            true
        })
    });
    coverage.assert_has(features);
}

fn keeping_nodes() -> Vec<Feature> {
    let changing = [Feature::Cloning, Feature::Merging];
    ALL.into_iter()
        .filter(|own| !changing.contains(own))
        .collect()
}

#[test]
fn packed_keys_give_the_same_state_space() {
    for_packed_systems(1000, &keeping_nodes(), |both, _| {
        let wanted = picture(&both.labelled, &both.space);
        let space = explore(&both.packed, &within(40)).unwrap();
        assert_eq!(picture(&both.packed, &space), wanted);
        let reduced = explore_reduced(&both.packed.reduced(), &within(40)).unwrap();
        assert_eq!(picture(&both.packed, &reduced).finals, wanted.finals);
    });
}

#[test]
fn a_checkpoint_with_labelled_keys_goes_on_with_packed_ones() {
    for_packed_systems(400, &keeping_nodes(), |both, choices| {
        let part = within(1 + choices.below(both.space.states().len()));
        let mut file = Vec::new();
        checkpoint::write(&explore(&both.labelled, &part).unwrap(), b"it", &mut file).unwrap();
        let part = checkpoint::read("file", &file[..], b"it", &both.packed).unwrap();
        let go_on = &mut |_: &StateSpace<()>| ControlFlow::Continue(());
        let space = resume(&both.packed, part, &within(40), go_on).unwrap();
        assert_eq!(
            picture(&both.packed, &space),
            picture(&both.labelled, &both.space)
        );
        assert_eq!(space.properties(), both.space.properties());
    });
}

#[test]
fn each_graph_is_found_among_packed_states_and_has_a_trace() {
    for_packed_systems(400, &keeping_nodes(), |both, choices| {
        let goal = both.space.key(choices.below(both.space.states().len()));
        let goal = both.labelled.graph(goal);
        let states = states_of(&both.grammar, Some(Goal::Graph(goal.clone())));
        let space = explore(&states, &within(40)).unwrap();
        let Stop::Found(state) = space.stop() else {
            panic!("{goal} is not found")
        };
        let start = both.grammar.start().unwrap();
        let trace = states.trace(start, &space, &space.path_to(state)).unwrap();
        assert_isomorphic(trace.graphs().last().unwrap(), &goal);
    });
}

#[test]
fn the_tracks_of_packed_states_follow_the_edges_that_stay() {
    for_packed_systems(400, &keeping_nodes(), |both, choices| {
        let space = explore(&both.packed, &within(40)).unwrap();
        let key = space.key(choices.below(space.states().len()));
        let Ok(Some(steps)) = both.packed.tracked_steps(key, &(), &mut Scratch::default()) else {
            return;
        };
        let source = both.packed.graph(key);
        for step in steps {
            assert!(space.find(&step.target).is_some());
            let variants = both.grammar.rules()[step.label as usize].variants();
            if variants.iter().any(|own| !own.blocks().is_empty()) {
                continue;
            }
            let is_unmatched = |node: &usize| !step.matched.contains(&(*node as u32));
            let target = both.packed.graph(&step.target);
            for edge in source
                .edges()
                .filter(|edge| edge.nodes.iter().any(is_unmatched))
            {
                let moved = edge
                    .nodes
                    .iter()
                    .map(|&node| step.track[node].unwrap() as usize);
                let moved = moved.sorted().collect_vec();
                assert!(target.edges().any(|own| {
                    (own.label, own.values) == (edge.label, edge.values)
                        && own.nodes.iter().sorted().eq(&moved)
                }));
            }
        }
    });
}
