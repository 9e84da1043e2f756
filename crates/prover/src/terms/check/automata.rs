//! Checking tree automata whose languages are closed under rewriting.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::Budget;
use dpo_jungle::{System, Term};
use itertools::{Itertools, iproduct};

use super::pairs::usable_rules;
use super::trees::{self, Rule, Tree};
use super::{Checked, ensure, in_time};
use crate::terms::proof::Automaton;

/// The states of `term`, if its variables have these.
fn states(automaton: &Automaton, term: &Tree, variables: &BTreeMap<u32, usize>) -> BTreeSet<usize> {
    let (symbol, arguments) = match term {
        Tree::Var(variable) => return variables.get(variable).copied().into_iter().collect(),
        Tree::App(symbol, arguments) => (symbol, arguments),
    };
    let below = arguments
        .iter()
        .map(|argument| states(automaton, argument, variables))
        .collect_vec();
    let fits = |from: &[usize]| {
        from.len() == below.len()
            && from
                .iter()
                .zip(&below)
                .all(|(state, possible)| possible.contains(state))
    };
    automaton
        .iter()
        .filter(|(own, from, _)| own == symbol && fits(from))
        .map(|transition| transition.2)
        .collect()
}

/// Checks that a step by one of `rules` loses none of the states of a term.
fn is_closed<'a>(
    automaton: &Automaton,
    rules: impl IntoIterator<Item = &'a Rule>,
    budget: &Budget,
) -> Checked {
    let all: BTreeSet<usize> = automaton.iter().map(|transition| transition.2).collect();
    for [left, right] in rules {
        ensure(
            left.is_linear() && left.symbol().is_some(),
            "a rule is not left-linear",
        )?;
        let choices = left
            .variables()
            .into_iter()
            .map(|variable| all.iter().map(move |&state| (variable, state)));
        for variables in choices.multi_cartesian_product().map(BTreeMap::from_iter) {
            in_time(budget)?;
            ensure(
                states(automaton, left, &variables)
                    .is_subset(&states(automaton, right, &variables)),
                "a step leaves the language",
            )?;
        }
    }
    Ok(())
}

/// The states of the normal forms of the left-linear `rules`.
fn normal_states(
    automaton: &Automaton,
    rules: &[&Rule],
    budget: &Budget,
) -> Checked<BTreeSet<usize>> {
    let patterns: BTreeSet<&Tree> = rules.iter().flat_map(|rule| rule[0].subterms()).collect();
    // A normal form is known by a state, and by the patterns that it is an instance of.
    let mut reached: BTreeSet<(usize, BTreeSet<&Tree>)> = BTreeSet::new();
    loop {
        let known = reached.clone();
        for (symbol, from, to) in automaton {
            let choices = from
                .iter()
                .map(|state| known.iter().filter(move |own| own.0 == *state));
            for arguments in choices.multi_cartesian_product() {
                in_time(budget)?;
                let matches = |pattern: &&Tree| {
                    pattern.symbol().is_none_or(|own| {
                        own == *symbol
                            && pattern
                                .arguments()
                                .iter()
                                .zip(&arguments)
                                .all(|(part, argument)| argument.1.contains(part))
                    })
                };
                let matched: BTreeSet<&Tree> = patterns.iter().copied().filter(matches).collect();
                if !rules.iter().any(|rule| matched.contains(&rule[0])) {
                    reached.insert((*to, matched));
                }
            }
        }
        if reached.len() == known.len() {
            return Ok(reached.into_iter().map(|own| own.0).collect());
        }
    }
}

pub(super) fn never_ends(
    system: &System,
    (automaton, state): (&Automaton, usize),
    used: &[usize],
    start: &Term,
    budget: &Budget,
) -> Checked {
    let all = trees::rules(system);
    let [start, _] = trees::derivation(system, &all, std::slice::from_ref(start))?;
    let symbols = system.signature().symbols().len();
    let start = start.map(&|variable| Tree::App(symbols + variable as usize, Vec::new()));
    let rules: Vec<&Rule> = used
        .iter()
        .map(|&rule| all.get(rule))
        .collect::<Option<_>>()
        .ok_or("there is no such rule")?;
    ensure(
        states(automaton, &start, &BTreeMap::new()).contains(&state),
        "the start is not accepted",
    )?;
    is_closed(automaton, rules.iter().copied(), budget)?;
    ensure(
        !normal_states(automaton, &rules, budget)?.contains(&state),
        "a normal form is accepted",
    )
}

/// Checks that the ground `ends` have no common reduct.
pub(super) fn keeps_apart(
    automaton: &Automaton,
    rules: &[Rule],
    ends: &Rule,
    budget: &Budget,
) -> Checked {
    ensure(
        (0..2).all(|side| states(automaton, &ends[side], &BTreeMap::new()).contains(&side)),
        "an end is not accepted",
    )?;
    is_closed(
        automaton,
        usable_rules(ends.iter().collect(), rules, &|_, _| true),
        budget,
    )?;
    let mut shared = BTreeSet::new();
    loop {
        let known = shared.len();
        for (one, other) in iproduct!(automaton, automaton) {
            if one.0 == other.0
                && one
                    .1
                    .iter()
                    .zip(&other.1)
                    .all(|(&ours, &theirs)| shared.contains(&(ours, theirs)))
            {
                shared.insert((one.2, other.2));
            }
        }
        if shared.len() == known {
            return ensure(
                !shared.contains(&(0, 1)),
                "a term is accepted in both states",
            );
        }
    }
}
