//! The control language against its plain meaning: the set of ways in which a program can end.

use std::collections::BTreeMap;

use dpo_category::explore::{Options, StateSpace, explore};
use dpo_category::{Budget, Canonical, Derivation, program};
use dpo_hypergraph::engine::{Engine, Outcome, RunOptions};
use dpo_hypergraph::{Grammar, Hypergraph, Hypergraphs, Program};
use dpo_laws::property;
use itertools::Itertools;

use super::engine::checked_run;
use crate::support::{assert_isomorphic, grammar, graph, random_grammars, run};

/// Each result by its canonical key, and `None` for failure.
type Endings = BTreeMap<Option<Vec<u8>>, Hypergraph>;

/// Starts the key of a result that is on its way out of a loop.
const BREAKING: &[u8] = b"break";

fn success(graph: &Hypergraph) -> Endings {
    [(Some(Hypergraphs.canonical_key(graph)), graph.clone())].into()
}

pub(super) fn key(graph: &Hypergraph) -> Vec<u8> {
    Hypergraphs.canonical_key(graph)
}

/// The keys of the results of the only program, and `None` if it can fail.
pub(super) fn endings_of_main(grammar: &Grammar) -> Vec<Option<Vec<u8>>> {
    endings(grammar, &grammar.programs()[0].1, grammar.start().unwrap())
        .into_keys()
        .collect()
}

/// The same, as an exploration lists them.
fn listed<S>(space: &StateSpace<S>, key_of: impl Fn(usize) -> Vec<u8>) -> Vec<Option<Vec<u8>>> {
    let results = space.finals().iter().flat_map(|&state| {
        let endings = space.endings(state);
        endings
            .succeeds()
            .then(|| Some(key_of(state)))
            .into_iter()
            .chain(endings.fails().then_some(None))
    });
    results.sorted().dedup().collect()
}

fn failure() -> Endings {
    [(None, Hypergraph::default())].into()
}

fn endings(grammar: &Grammar, program: &Program, host: &Hypergraph) -> Endings {
    let of = |program: &Program, host: &Hypergraph| endings(grammar, program, host);
    let after = |first: Endings,
                 pass: &dyn Fn(&Hypergraph) -> Endings,
                 fail: &dyn Fn() -> Endings|
     -> Endings {
        first
            .iter()
            .flat_map(|(key, graph)| match key {
                Some(own) if own.starts_with(BREAKING) => [(key.clone(), graph.clone())].into(),
                Some(_) => pass(graph),
                None => fail(),
            })
            .collect()
    };
    match program {
        Program::Call(name) => {
            let steps = grammar
                .rules()
                .iter()
                .find(|rule| rule.name() == &**name)
                .unwrap()
                .steps(host)
                .unwrap();
            if steps.is_empty() {
                failure()
            } else {
                steps
                    .iter()
                    .flat_map(|step| success(step.result()))
                    .collect()
            }
        }
        Program::Sequence(parts) => parts.iter().fold(success(host), |all, part| {
            after(all, &|graph| of(part, graph), &failure)
        }),
        Program::Choice(parts) => {
            let each = parts.iter().map(|part| of(part, host)).collect_vec();
            let fails = each.iter().all(|endings| endings.contains_key(&None));
            each.into_iter()
                .flatten()
                .filter(|(key, _)| key.is_some())
                .chain(failure().into_iter().filter(|_| fails))
                .collect()
        }
        Program::Loop(body) => {
            let ended = after(of(body, host), &|graph| of(program, graph), &|| {
                success(host)
            });
            ended.values().flat_map(success).collect()
        }
        Program::Try(parts) => after(of(&parts[0], host), &|graph| of(&parts[1], graph), &|| {
            of(&parts[2], host)
        }),
        Program::If(parts) => after(of(&parts[0], host), &|_| of(&parts[1], host), &|| {
            of(&parts[2], host)
        }),
        Program::Either(parts) => parts.iter().flat_map(|part| of(part, host)).collect(),
        Program::Enabled(name) => after(
            of(&Program::Call(name.clone()), host),
            &|_| success(host),
            &failure,
        ),
        Program::Atomic(body) => {
            let mut results = of(body, host);
            results.remove(&None);
            if results.is_empty() {
                failure()
            } else {
                results
            }
        }
        Program::Possible(body) => after(
            of(&Program::Atomic(body.clone()), host),
            &|_| success(host),
            &failure,
        ),
        Program::Each(call) => of(call, host),
        Program::Break => [(Some([BREAKING, &key(host)].concat()), host.clone())].into(),
        _ => unreachable!(),
    }
}

#[test]
fn runs_and_explorations_end_as_the_meaning_says() {
    property(2500, |choices| {
        let fuel = "delete fuel[k]() create fuel[k - 1]() when k > 0";
        let text = random_grammars::grammar_with(false, fuel, ", fuel[2]()", choices)
            + "program main = "
            + &random_grammars::program(2, choices);

        let grammar = grammar(&text);
        let start = grammar.start().unwrap();
        let engine = Engine::new(&grammar);
        let wanted = endings(&grammar, &grammar.programs()[0].1, start);
        let (outcome, result, _) = checked_run(&grammar, 1000, choices);
        assert!(
            wanted.contains_key(
                &(outcome == Outcome::Done).then(|| Hypergraphs.canonical_key(&result))
            ),
            "{outcome:?} in {result} for {text}"
        );

        let states = engine.states(start, None, &Budget::default());
        let space = explore(&states, &Options::default().with_transitions()).unwrap();
        assert_eq!(
            listed(&space, |state| key(&states.graph(space.key(state)))),
            endings_of_main(&grammar),
            "{text}"
        );
        assert_eq!(
            space.properties().unwrap().confluent,
            wanted.len() == 1,
            "{text}"
        );
        let ends = (0..space.states().len())
            .map(|state| space.key(state))
            .filter(|key| states.succeeds(key).unwrap());
        let found = ends
            .map(|key| Hypergraphs.canonical_key(&states.graph(key)))
            .sorted()
            .dedup();
        assert!(
            found.eq(wanted.keys().flatten().cloned()),
            "the results are {:?} for {text}",
            wanted.values()
        );
        space.states().len() > 2
    });
}

fn by_index(written: &Program) -> program::Program {
    let each = |parts: &[Program]| parts.iter().map(by_index).collect();
    match written {
        Program::Call(name) => program::Program::Rule(name[1..].parse().unwrap()),
        Program::Sequence(parts) => program::Program::Sequence(each(parts)),
        Program::Choice(parts) => program::Program::Choice(each(parts)),
        Program::Loop(body) => by_index(body).repeated(),
        Program::Try(parts) => program::Program::Try(Box::new(parts.each_ref().map(by_index))),
        Program::If(parts) => program::Program::If(Box::new(parts.each_ref().map(by_index))),
        Program::Either(parts) => program::Program::Either(each(parts)),
        Program::Enabled(name) => program::Program::Enabled(name[1..].parse().unwrap()),
        Program::Atomic(body) => program::Program::Atomic(Box::new(by_index(body))),
        Program::Possible(body) => program::Program::Possible(Box::new(by_index(body))),
        Program::Each(call) => match by_index(call) {
            program::Program::Rule(rule) => program::Program::Each(vec![rule]),
            _ => unreachable!(),
        },
        Program::Break => program::Program::Break,
        _ => unreachable!(),
    }
}

#[test]
fn any_category_has_programs() {
    property(500, |choices| {
        let text =
            random_grammars::grammar_with(true, "delete fuel()", ", fuel(), fuel()", choices)
                + "program main = "
                + &random_grammars::program(2, choices);
        let grammar = grammar(&text);
        let rules = grammar
            .rules()
            .iter()
            .map(|rule| rule.to_rule().unwrap())
            .collect_vec();
        let control = program::Control::new(&by_index(&grammar.programs()[0].1), &[]).unwrap();
        let start = grammar.start().unwrap();
        let wanted = endings_of_main(&grammar);

        let mut derivation = Derivation::new(start.clone());
        let ending = control
            .run(&Hypergraphs, &rules, &mut derivation, &Budget::default())
            .unwrap();
        assert!(
            wanted
                .contains(&(ending == program::Ending::Success).then(|| key(derivation.result()))),
            "{text}"
        );

        let system = program::ProgramSystem::new(&Hypergraphs, &rules, &control, start.clone());
        let space = explore(&system, &Options::default()).unwrap();
        assert_eq!(
            listed(&space, |state| key(space.states()[state].object())),
            wanted,
            "{text}"
        );
        let fast = explore(
            &Engine::new(&grammar).states(start, None, &Budget::default()),
            &Options::default(),
        )
        .unwrap();
        assert_eq!(
            (space.states().len(), space.transition_count()),
            (fast.states().len(), fast.transition_count()),
            "{text}"
        );
        space.states().len() > 2
    });
}

#[test]
fn undoing_leaves_no_match_behind() {
    property(1500, |choices| {
        let first = random_grammars::program(1, choices);
        let second = random_grammars::program(1, choices);
        let main =
            format!("program main = if {first} then skip; (({second}; fail) | r0 | r1 | r2)!");
        let grammar = grammar(&(random_grammars::grammar(choices) + &main));
        let (outcome, result, length) = checked_run(&grammar, 14, choices);
        assert!(
            outcome != Outcome::Done
                || grammar
                    .rules()
                    .iter()
                    .all(|rule| rule.steps(&result).unwrap().is_empty())
        );
        outcome == Outcome::Done && length > 0
    });
}

#[test]
fn programs_call_each_other() {
    let text = "graph start { m(a), m(b), m(c) } rule eat { delete m(x) } rule mark { create z() }
                program main = drain  program drain = try eat then (drain; mark)";
    assert_isomorphic(
        &run(&grammar(text)).graph(),
        &graph("a, b, c, z(), z(), z()"),
    );
}

#[test]
fn a_seed_repeats_its_run_and_seeds_differ() {
    let grammar = grammar(
        "graph start { m(a), m(b), m(c), m(d) } rule eat { delete m(x) } program main = eat; eat",
    );
    let with = |seed| {
        Engine::new(&grammar)
            .run(
                grammar.start().unwrap(),
                RunOptions::default().with_seed(seed),
            )
            .unwrap()
            .graph()
            .to_string()
    };
    assert!((0..40).all(|seed| with(seed) == with(seed)));
    assert!((0..40).map(with).unique().count() >= 6);
}

#[test]
fn values_are_computed_and_errors_name_the_rule() {
    let compute = |expression: &str| {
        let grammar = grammar(&format!(
            r#"graph start {{ v[7, "ab"]() }} rule calc {{ delete v[n, s]() create w[{expression}]() }}"#
        ));
        Engine::new(&grammar)
            .run(grammar.start().unwrap(), RunOptions::default())
            .map(|run| run.graph().to_string())
    };
    assert_eq!(
        compute(r#"1 + n * 2 - 3, -n / 2, n % 4, s + "c""#).unwrap(),
        r#"{w[12, -3, 3, "abc"]()}"#
    );
    for (expression, cause) in [
        ("n / 0", "by zero"),
        ("n % (n - 7)", "by zero"),
        ("9223372036854775807 + n", "overflow"),
    ] {
        let error = compute(expression).unwrap_err().to_string();
        assert!(error.contains("calc") && error.contains(cause), "{error}");
    }
}
