//! Checking that a labelled system has a step for each step of the given one.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::Budget;
use dpo_jungle::System;
use itertools::Itertools;

use super::trees::{self, Rule, Tree};
use super::{Checked, ensure, in_time};
use crate::terms::proof::Labelling;

/// `term` with its labels, and its value, if the variables have these.
fn labelled(
    term: &Tree,
    labelling: &Labelling,
    variables: &BTreeMap<u32, usize>,
) -> Checked<(Tree, usize)> {
    let (symbol, arguments) = match term {
        Tree::Var(variable) => return Ok((term.clone(), variables[variable])),
        Tree::App(symbol, arguments) => (symbol, arguments),
    };
    let below = arguments
        .iter()
        .map(|own| labelled(own, labelling, variables));
    let (arguments, values) = below.collect::<Checked<(Vec<Tree>, Vec<usize>)>>()?;
    let label = labelling
        .labels
        .get(&(*symbol, values))
        .ok_or("a label is missing")?;
    Ok((Tree::App(label.symbol, arguments), label.value))
}

/// No step changes the value of its redex, so it changes no label around it.
pub(super) fn simulates(system: &System, labelling: &Labelling, budget: &Budget) -> Checked {
    let Labelling {
        size,
        labels,
        system: other,
    } = labelling;
    ensure(
        *size > 0
            && labels.values().all(|label| label.value < *size)
            && other.signature().sorts().len() <= 1,
        "the labelling is not admissible",
    )?;
    let standard = |rule: &Rule| trees::standard(rule.each_ref());
    let listed: BTreeSet<Rule> = trees::rules(other).iter().map(standard).collect();
    for rule in trees::rules(system) {
        let variables = rule.iter().flat_map(Tree::variables).unique();
        let choices = variables.map(|variable| (0..*size).map(move |value| (variable, value)));
        for variables in choices.multi_cartesian_product().map(BTreeMap::from_iter) {
            in_time(budget)?;
            let (left, before) = labelled(&rule[0], labelling, &variables)?;
            let (right, after) = labelled(&rule[1], labelling, &variables)?;
            ensure(before == after, "a rule changes a value")?;
            ensure(
                listed.contains(&standard(&[left, right])),
                "a labelled rule is missing",
            )?;
        }
    }
    Ok(())
}
