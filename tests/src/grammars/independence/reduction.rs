//! A reduced exploration against the whole one.

use std::collections::BTreeSet;

use dpo_category::Budget;
use dpo_category::explore::{
    Options, Save, StateSpace, Stop, explore, explore_reduced, resume_reduced,
};
use dpo_hypergraph::engine::{Engine, Goal};
use dpo_hypergraph::{Grammar, Hypergraph};
use dpo_laws::{Choices, property};

use super::draw;
use crate::support::{grammar, on};

const MOST_STATES: u64 = 150;

fn within(states: u64) -> Options {
    Options::new(Budget::default().with_states(states))
}

/// The key of each final state, and whether it succeeds and fails.
fn finals(space: &StateSpace<()>) -> BTreeSet<(&[u8], [bool; 2])> {
    let described = |&state: &usize| {
        let endings = space.endings(state);
        (space.key(state), [endings.succeeds(), endings.fails()])
    };
    space.finals().iter().map(described).collect()
}

/// Compares the two explorations for one goal, and tells whether the reduced one left states out.
fn keeps_its_promises(
    engine: &Engine,
    start: &Hypergraph,
    goal: Option<Goal>,
    may_fail: bool,
) -> bool {
    let options = within(MOST_STATES);
    let states = engine.states(start, goal.clone(), &options.budget);
    let whole = explore(&states, &options);
    let reduced = explore_reduced(&states.reduced(), &options);
    if let Ok(reduced) = &reduced
        && let Stop::Found(state) = reduced.stop()
    {
        states
            .trace(start, reduced, &reduced.path_to(state))
            .unwrap();
    }
    let [expected, found] = [&whole, &reduced].map(|own| own.as_ref().map(StateSpace::stop));
    match (expected, found) {
        (Ok(Stop::Done), Ok(Stop::Done)) => {}
        (Ok(Stop::Found(_)), Ok(Stop::Found(_))) | (Err(_), Err(_) | Ok(Stop::Found(_))) => {
            return false;
        }
        // It may meet an error first, or the limit: the goal need not be as near.
        (Ok(Stop::Found(_)), Err(_)) if may_fail => return false,
        (Ok(Stop::Limit(_)), _) | (Ok(Stop::Found(_)) | Err(_), Ok(Stop::Limit(_))) => {
            return false;
        }
        _ => {
            panic!("for {goal:?} the whole space gives {expected:?}, and the reduced one {found:?}")
        }
    }
    let [whole, reduced] = [whole, reduced].map(Result::unwrap);
    assert_eq!(finals(&whole), finals(&reduced), "for {goal:?}");
    assert!((0..reduced.states().len()).all(|state| whole.find(reduced.key(state)).is_some()));
    reduced.states().len() < whole.states().len()
}

/// Tries no goal, each condition both ways, and one of the states. Tells whether states were left out.
pub(in crate::grammars) fn check(
    grammar: &Grammar,
    start: &Hypergraph,
    choices: &mut Choices,
) -> bool {
    let engine = Engine::new(grammar);
    let options = within(MOST_STATES);
    let states = engine.states(start, None, &options.budget);
    let whole = explore(&states, &options).ok();
    let is_finite = whole
        .as_ref()
        .is_some_and(|space| space.stop() == Stop::Done);
    let mut goals = vec![None];
    for condition in 0..grammar.conditions().len() {
        goals.extend([Goal::Satisfies(condition), Goal::Breaks(condition)].map(Some));
    }
    goals.push(Some(Goal::BreaksAny(
        (0..grammar.conditions().len()).collect(),
    )));
    if let Some(space) = whole.filter(|_| is_finite) {
        let key = space.key(choices.below(space.states().len()));
        goals.push(Some(Goal::Graph(states.graph(key))));
    }
    let gains = goals
        .into_iter()
        .filter(|goal| keeps_its_promises(&engine, start, goal.clone(), !is_finite));
    gains.count() > 0
}

#[test]
fn reduction_keeps_final_states_goals_and_errors() {
    property(600, |choices| {
        let text = draw::any(choices);
        on(&text, || {
            let grammar = grammar(&text);
            check(&grammar, grammar.start().unwrap(), choices)
        })
    });
}

fn reduced(text: &str, goal: Option<Goal>) -> Result<StateSpace<()>, dpo_hypergraph::ValueError> {
    let grammar = grammar(text);
    let options = within(1000);
    let states = Engine::new(&grammar).states(grammar.start().unwrap(), goal, &options.budget);
    explore_reduced(&states.reduced(), &options)
}

#[test]
fn steps_that_share_no_item_may_still_depend_on_each_other() {
    let cases = [
        // The first enables a rule of higher priority, which takes what the second needs.
        (
            "graph start { x(), q() } rule h priority 1 { delete p(), q() }",
            ["delete x() create p()", "delete q() create v()"],
        ),
        // After the first, a test no longer meets the error that the second puts in its way.
        (
            "graph start { x(), y(), z() } rule r { delete z() require v[m]() { when 2 / m > 0 } }",
            ["delete x() create v[1]()", "delete y() create v[0]()"],
        ),
        // The first makes an edge only if the second has deleted it.
        (
            "simple s graph start { x(), s() }",
            ["delete x() create s()", "delete s() forbid z() create z()"],
        ),
    ];
    for (rest, [one, other]) in cases {
        for [first, second] in [[one, other], [other, one]] {
            let text = format!("{rest} rule a {{ {first} }} rule b {{ {second} }}");
            let grammar = grammar(&text);
            on(&text, || {
                check(
                    &grammar,
                    grammar.start().unwrap(),
                    &mut Choices::from_seed(0),
                )
            });
        }
    }
}

#[test]
fn no_clock_hides_a_goal_or_an_error() {
    let clocks = [
        "rule tick { delete on() create off() } rule tock { delete off() create on() }",
        "rule idle { keep on() }",
        "rule tick { delete time[t]() create time[t + 1]() }",
        "rule tick { keep on() create mark() }",
        "rule tick { delete word[w]() create word[w + \"a\"]() }",
    ];
    let rest = "graph start { on(), time[0](), word[\"\"](), coin[0]() } rule heads { delete coin[n]() create head() }";
    for clock in clocks {
        let text = format!(
            "{clock} {rest} rule tails {{ delete coin[n]() create tail() }} condition fair {{ forbid tail() }}"
        );
        let space = reduced(&text, Some(Goal::Breaks(0))).unwrap();
        assert!(matches!(space.stop(), Stop::Found(_)), "{clock}");
        let text = format!("{clock} {rest} rule edge {{ delete coin[n]() create odds[1 / n]() }}");
        assert!(reduced(&text, None).is_err(), "{clock}");
    }
}

#[test]
fn a_saved_reduction_goes_on_to_the_same_space() {
    let text = "graph start { a(j), a(k), v[1](j), on() } condition lost { require b(x), c(x) }
        rule tick { delete on() create off() } rule tock { delete off() create on() }
        rule left { delete a(x) create b(x) } rule right { delete a(x) create c(x) } rule back { delete b(x) create a(x) }";
    let keys = |space: &StateSpace<()>| {
        (0..space.states().len())
            .map(|state| space.key(state).to_vec())
            .collect::<Vec<_>>()
    };
    let whole = reduced(text, Some(Goal::Satisfies(0))).unwrap();
    assert!(whole.reduced() > Some(0) && whole.properties().is_none());
    let grammar = grammar(text);
    let states = Engine::new(&grammar).states(
        grammar.start().unwrap(),
        Some(Goal::Satisfies(0)),
        &Budget::default(),
    );
    let system = states.reduced();
    for most in 1..whole.states().len() as u64 {
        let mut saved = Vec::new();
        explore_reduced(&system, &within(most))
            .unwrap()
            .save(&mut saved)
            .unwrap();
        let part = StateSpace::load(&system, &mut &saved[..]).unwrap();
        let go_on = &mut |_: &StateSpace<()>| std::ops::ControlFlow::Continue(());
        let resumed = resume_reduced(&system, part, &Options::default(), go_on).unwrap();
        assert_eq!(
            (keys(&resumed), resumed.transition_count()),
            (keys(&whole), whole.transition_count())
        );
    }
}
