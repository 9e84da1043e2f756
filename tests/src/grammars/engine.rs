//! The in-place engine against the textbook construction.

use dpo_category::explore::{Options, RuleSystem, Stop, explore};
use dpo_category::{Budget, Canonical};
use dpo_hypergraph::engine::{Engine, Event, Goal, Outcome};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs};
use dpo_laws::{Choices, property};
use itertools::Itertools;

use crate::support::random_undirected::undirected;
use crate::support::{
    assert_isomorphic, case, grammar, graph, isomorphic, on, random_grammars, run, steps,
};

fn successors(grammar: &Grammar, host: &Hypergraph) -> Vec<(u32, Hypergraph)> {
    let all = (0..).zip(grammar.rules()).flat_map(|(label, rule)| {
        rule.steps(host)
            .unwrap()
            .into_iter()
            .map(move |step| (label, step))
    });
    all.map(|(label, step)| (label, step.result().clone()))
        .collect()
}

/// `text`, in which every third time `e` and `k` are symmetric.
pub(super) fn perhaps_undirected(text: String, choices: &mut Choices) -> String {
    if choices.one_in(3) {
        undirected(&text, &["e", "k"], choices)
    } else {
        text
    }
}

/// Runs, replays the derivation with two pushouts a step, and checks that a finished run has left no match.
pub(super) fn checked_run(
    grammar: &Grammar,
    most: u64,
    choices: &mut Choices,
) -> (Outcome, Hypergraph, usize) {
    let start = grammar.start().unwrap();
    let mut derivation = Vec::new();
    let observer = |event| match event {
        Event::Step(application) => derivation.push(application),
        Event::Undo(count) => derivation.truncate(derivation.len() - count as usize),
        _ => unreachable!(),
    };
    let mut stepper = Engine::new(grammar).stepper(start).unwrap();
    stepper.keep_history(false);
    stepper.set_budget(steps(most));
    if choices.one_in(2) {
        stepper.set_seed(choices.below(100) as u64);
    }
    let outcome = stepper.run_observed(observer).unwrap();
    let last = grammar
        .replay(start, &derivation)
        .map(|step| step.unwrap().result().clone())
        .last();
    assert_isomorphic(&stepper.graph(), last.as_ref().unwrap_or(start));
    assert_eq!(stepper.steps(), derivation.len() as u64);
    if outcome == Outcome::Done && grammar.programs().is_empty() {
        assert_eq!(successors(grammar, &stepper.graph()), []);
    }
    (outcome, stepper.graph(), derivation.len())
}

#[test]
fn runs_are_derivations_and_miss_no_match() {
    property(2000, |choices| {
        let text = random_grammars::any_grammar(choices);
        let (outcome, _, length) = on(&text, || checked_run(&grammar(&text), 10, choices));
        outcome == Outcome::Done && length > 0
    });
}

#[test]
fn nodes_of_high_degree_change_nothing() {
    let rules = [
        "keep e(a -> b) delete e(a -> b)",
        "delete e(a -> b), e(b -> a)",
        "keep e(a -> b) create k(b -> a) forbid k(b -> a)",
        "delete e(a -> b), m(a) merge a = b",
        "delete e(a -> b) create k(a -> b) forbid k(a -> b)",
        "keep e(a -> b) delete k(a -> b), v[n](a) require v[n](b)",
    ];
    property(40, |choices| {
        let edge = |choices: &mut Choices| {
            let from = choices.below(3);
            let to = choices.below(3);
            let value = choices.below(3);
            [
                format!("e(n{from} -> n{to})"),
                format!("k(n{from} -> n{to})"),
                format!("v[{value}](n{to})"),
            ][choices.below(5).saturating_sub(2)]
            .clone()
        };
        let items = (0..50).map(|_| edge(choices)).join(", ");
        let rules = (0..2)
            .map(|index| format!("rule r{index} {{ {} }}", choices.pick(rules).unwrap()))
            .join("\n");
        let simple = choices.pick(["", "", "simple k"]).unwrap();
        let text = format!("{simple}\ngraph start {{ m(n0), {items} }} {rules}");
        checked_run(&grammar(&perhaps_undirected(text, choices)), 200, choices).0 == Outcome::Done
    });
}

#[test]
fn rules_that_are_searched_afresh_from_a_root_miss_no_match() {
    let rules = [
        "delete root(a), e(a -> b) create root(b), k(a -> b)",
        "delete root(b), k(a -> b) create root(a) forbid e(b -> c)",
        "keep root(a), root(b), e(a -> c) delete e(b -> c)",
        "keep root(a) delete e(b -> c), e(c -> b) create k(a -> b)",
        "keep root(a), e(a -> b), e(b -> c) create m(c) forbid m(c)",
        "delete m(a), e(a -> b) create root(b) forbid root(c)",
        "delete root(a) create m(a) forbid e(a -> b)",
    ];
    property(30, |choices| {
        let spread = choices.pick([3, 20]).unwrap();
        let edges = (0..40)
            .map(|edge| format!("e(n{} -> n{})", choices.below(spread), edge % 20))
            .join(", ");
        let rules = (0..4)
            .map(|index| format!("rule r{index} {{ {} }}", choices.pick(rules).unwrap()))
            .join("\n");
        let text = format!("graph start {{ root(n0), root(n1), {edges} }} {rules}");
        let text = perhaps_undirected(text, choices);
        let (outcome, _, length) = on(&text, || checked_run(&grammar(&text), 100, choices));
        outcome == Outcome::Done && length > 0
    });
}

#[test]
fn items_of_lists_are_looked_up_without_loss() {
    let tests = [
        "slice(m, 0, 1) == n",
        "slice(n, 0, 1) == slice(m, 1, 2)",
        "slice(m, 2, 3) == []",
        "slice(m, length(m) - 1, length(m) - 0) == slice(n, 0, 1)",
    ];
    property(40, |choices| {
        let list =
            |choices: &mut Choices| (0..=choices.below(3)).map(|_| choices.below(4)).join(" : ");
        let start = (0..12)
            .map(|node| format!("v[{}](n{node})", list(choices)))
            .join(", ");
        let test = choices.pick(tests).unwrap();
        let text = format!(
            "graph start {{ {start} }} rule r {{ keep v[n](a) delete v[m](b) when {test} }}"
        );
        on(&text, || checked_run(&grammar(&text), 20, choices)).2 > 0
    });
}

#[test]
fn a_large_graph_is_laid_out_without_change() {
    let mut choices = Choices::from_seed(1);
    let edge = |index: usize| {
        let [a, b, c] = [0; 3].map(|_| {
            format!(
                "{}{}",
                ["n", "n", "n0", "", "a_rather_long_name"][choices.below(5)],
                choices.below(20_000)
            )
        });
        [
            format!("e({a} -> {b})"),
            format!("t[{index}]({a} -> {b}, {c})"),
            format!("m({a})"),
            "z()".into(),
        ][index % 4]
            .clone()
    };
    let written = (0..40_000).map(edge).sorted().collect_vec();
    let grammar = grammar(&format!(
        "graph start {{ alone: Sort, {} }} rule r {{ delete m(a) }}",
        written.join("\n")
    ));
    let start = grammar.start().unwrap();
    let result = run(&grammar).graph();
    let shown = (0..result.edge_count())
        .map(|edge| result.show_edge(edge))
        .sorted();
    assert!(shown.eq(written.into_iter().filter(|edge| !edge.starts_with('m'))));
    assert_eq!(result.sorts(), start.sorts());
    assert!(
        (0..result.node_count())
            .map(|node| result.node_name(node))
            .all_unique()
    );
}

#[test]
fn a_large_graph_whose_nodes_come_mostly_in_order_is_unchanged() {
    for disorder in [3, 1000, 10_000, usize::MAX] {
        let mut choices = Choices::from_seed(2);
        let edge = |node: usize| {
            let own = if node.is_multiple_of(disorder) {
                choices.below(50_000)
            } else {
                node
            };
            format!("e(n{} -> n{})", 7 + choices.below(node), 7 + own)
        };
        let written = (1..40_000).map(edge).collect_vec();
        let grammar = grammar(&format!("graph start {{ {} }}", written.join("\n")));
        let result = run(&grammar).graph();
        let shown = (0..result.edge_count())
            .map(|edge| result.show_edge(edge))
            .sorted();
        assert!(shown.eq(written.into_iter().sorted()));
        assert!(
            (0..result.node_count())
                .map(|node| result.node_name(node))
                .all_unique()
        );
    }
}

/// The reference makes a whole step for each transition, which is too slow for more.
const MOST_TRANSITIONS: u64 = 1000;

/// Tells whether more than two states were compared.
pub(super) fn assert_space_of_brute_force(text: &str) -> bool {
    let grammar = grammar(text);
    let budget = Budget::default().with_states(12);
    let engine = Engine::new(&grammar);
    let states = engine.states(grammar.start().unwrap(), None, &budget);
    let space = explore(&states, &Options::new(budget).with_transitions()).unwrap();
    if space.transition_count() > MOST_TRANSITIONS {
        return false;
    }
    let graphs = (0..space.states().len())
        .map(|state| states.graph(space.key(state)))
        .collect_vec();
    assert_isomorphic(&graphs[0], grammar.start().unwrap());
    assert!(
        graphs
            .iter()
            .tuple_combinations()
            .all(|(one, other)| !isomorphic(one, other))
    );
    let transitions = space.transitions().unwrap();
    let whole = if space.stop() == Stop::Done {
        graphs.len()
    } else {
        transitions.last().map_or(0, |last| last.source as usize)
    };
    for (state, host) in graphs[..whole].iter().enumerate() {
        let number = |result: &Hypergraph| {
            graphs
                .iter()
                .position(|own| isomorphic(own, result))
                .unwrap() as u32
        };
        let wanted = successors(&grammar, host)
            .iter()
            .map(|(label, result)| (*label, number(result)))
            .sorted()
            .collect_vec();
        let found = transitions
            .iter()
            .filter(|step| step.source as usize == state)
            .map(|step| (step.label, step.target));
        assert_eq!(
            found.sorted().collect_vec(),
            wanted,
            "from {host} in {text}"
        );
        assert_eq!(space.finals().contains(&state), wanted.is_empty());
    }
    let path = space.path_to(graphs.len() - 1);
    let trace = states
        .trace(grammar.start().unwrap(), &space, &path)
        .unwrap();
    let derivation = trace.graphs()[1..].to_vec();
    let distinct = explore(
        &states,
        &Options::new(Budget::default().with_states(12)).with_distinct(),
    )
    .unwrap();
    let triples = transitions
        .iter()
        .map(|step| (step.source, step.label, step.target));
    assert_eq!(distinct.transition_count(), triples.unique().count() as u64);
    path.iter()
        .zip_eq(&derivation)
        .for_each(|(step, graph)| assert_isomorphic(graph, &graphs[step.target as usize]));
    whole > 2
}

#[test]
fn state_spaces_equal_those_of_brute_force() {
    property(600, |choices| {
        assert_space_of_brute_force(&random_grammars::any_grammar(choices))
    });
}

#[test]
fn counters_that_hold_too_little_rule_out_no_match() {
    property(100, |choices| {
        let place = |choices: &mut Choices| choices.pick(["p", "q"]).unwrap();
        let start = (0..3)
            .map(|_| format!("{}[{}]()", place(choices), choices.below(4)))
            .join(", ");
        let mut rule = |name: &str| {
            let [from, to, read] = [(); 3].map(|()| place(choices));
            let [taken, wanted] = [(); 2].map(|()| choices.below(3));
            format!(
                "rule {name} {{ delete {from}[m]() keep {read}[n]() create {to}[m - {taken}]() when m >= {taken} when n >= {wanted} }}"
            )
        };
        assert_space_of_brute_force(&format!(
            "graph start {{ {start} }} {} {}",
            rule("r"),
            rule("s")
        ))
    });
}

#[test]
fn matches_that_change_the_same_have_the_same_result() {
    let rules = [
        "keep a, b create e(a -> b), e(b -> a) forbid e(a -> b)",
        "delete e(a -> b), e(b -> c) create k(a -> c)",
        "delete e(a -> b), e(c -> d) create e(a -> d), e(c -> b)",
        "delete e(a -> b) create new, k(a -> new), k(b -> new)",
        "delete e(a -> b), e(b -> c), b",
    ];
    property(100, |choices| {
        let start = (0..4)
            .map(|_| format!("e(n{} -> n{})", choices.below(4), choices.below(4)))
            .join(", ");
        let matching = choices.pick(["any", "injective"]).unwrap();
        let approach = choices.pick(["dpo", "spo"]).unwrap();
        let rule = choices.pick(rules).unwrap();
        let text = format!(
            "matching {matching}\nrewriting {approach}\ngraph start {{ {start} }} rule r {{ {rule} }}"
        );
        assert_space_of_brute_force(&perhaps_undirected(text, choices))
    });
}

#[test]
fn named_conditions_agree_with_the_generic_ones() {
    property(600, |choices| {
        let clauses = random_grammars::conditions(&[], &["n", "1"], 2, choices);
        let items = random_grammars::items(4, choices);
        let matching = choices.pick(["any", "injective"]).unwrap();
        let grammar = grammar(&format!(
            "matching {matching} graph start {{ {items} }} condition c {{ {clauses} }}"
        ));
        let engine = Engine::new(&grammar);
        let start = grammar.start().unwrap();
        let space = explore(
            &engine.states(start, Some(Goal::Satisfies(0)), &Budget::default()),
            &Options::default(),
        )
        .unwrap();
        assert_eq!(
            space.stop() == Stop::Found(0),
            !grammar.conditions()[0].steps(start).unwrap().is_empty(),
            "{clauses} in {items}"
        );
        !clauses.is_empty()
    });
}

#[test]
fn generic_exploration_gives_the_known_counts() {
    for (name, counts) in [
        ("closure", (44, 131, 1)),
        ("contract", (4, 6, 1)),
        ("philosophers", (11, 28, 1)),
    ] {
        let grammar = grammar(&case(&format!("grammars/{name}.hgr")));
        let rules = grammar
            .rules()
            .iter()
            .map(|rule| rule.to_rule().unwrap())
            .collect_vec();
        let space = explore(
            &RuleSystem::new(&Hypergraphs, &rules, grammar.start().unwrap().clone()),
            &Options::default(),
        )
        .unwrap();
        assert_eq!(
            (
                space.states().len(),
                space.transition_count(),
                space.finals().len()
            ),
            counts
        );
        assert_eq!(
            space.key(0),
            Hypergraphs.canonical_key(grammar.start().unwrap())
        );
    }
}

/// Plump 1993, chapter 2, against the definitions.
#[test]
fn properties_of_finite_systems() {
    property(300, |choices| {
        let arrows = (0..choices.below(9))
            .map(|_| (choices.below(5), choices.below(5)))
            .collect_vec();
        let rules = arrows.iter().enumerate().map(|(index, (from, to))| {
            format!("rule r{index} {{ delete s{from}() create s{to}() }}")
        });
        let grammar = grammar(&format!("matching any {}", rules.format(" ")));
        let engine = Engine::new(&grammar);
        let options = Options::default().with_transitions();
        let found = explore(
            &engine.states(&graph("s0()"), None, &options.budget),
            &options,
        )
        .unwrap()
        .properties()
        .unwrap();
        let next = |state: usize| {
            arrows
                .iter()
                .filter(move |arrow| arrow.0 == state)
                .map(|arrow| arrow.1)
                .collect_vec()
        };
        let reach = |state: usize| {
            (0..5).fold(vec![state], |all, _| {
                all.iter()
                    .flat_map(|&own| next(own))
                    .chain([state])
                    .unique()
                    .collect()
            })
        };
        let join = |states: Vec<usize>| {
            states
                .iter()
                .tuple_combinations()
                .all(|(&a, &b)| reach(a).iter().any(|own| reach(b).contains(own)))
        };
        let all = |holds: &dyn Fn(usize) -> bool| reach(0).into_iter().all(holds);
        assert_eq!(
            found.terminating,
            all(&|state| next(state).iter().all(|&own| !reach(own).contains(&state)))
        );
        assert_eq!(
            found.normalizing,
            all(&|state| reach(state).iter().any(|&own| next(own).is_empty()))
        );
        assert_eq!(found.confluent, all(&|state| join(reach(state))));
        assert_eq!(found.locally_confluent, all(&|state| join(next(state))));
        reach(0).len() > 2
    });
}
