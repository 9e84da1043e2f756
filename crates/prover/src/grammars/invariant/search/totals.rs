//! Keeping totals in step with a structure.
//!
//! The *rest* of a total is what its value has beyond the items of the structure. A model needs each rest to be 0. A
//! refutation mostly needs that two totals have the same rest, such as a count before and after the step.

use itertools::Itertools;

use super::arithmetic::Values;
use super::evaluation::Evaluation;
use super::relevance::Relevant;
use crate::grammars::check::invariant::{Inference, Item, Kind, Quantity};
use crate::grammars::check::values::Term;

pub(super) struct Missing {
    /// They compare two totals, or one with the items that the structure has already.
    pub(super) urgent: Vec<Inference>,
    /// They call for further items.
    pub(super) growing: Vec<Inference>,
}

/// A total, as the structure has it.
struct Reckoning {
    number: usize,
    kinds: Vec<Kind>,
    /// The classes of its anchors.
    anchors: Vec<Option<Item>>,
    /// Those that may count.
    tuples: Vec<Vec<Item>>,
    /// `None` if it depends on values.
    rest: Option<i64>,
}

fn reckon(number: usize, evaluation: &Evaluation<'_>, values: &Values) -> Option<Reckoning> {
    let (structure, logic) = (evaluation.structure, evaluation.structure.logic);
    let Quantity::Total(total) = &*logic.quantity(number) else {
        return None;
    };
    let (tuples, truths): (Vec<_>, Vec<_>) = evaluation
        .tuples(&total.variables, total.counts)
        .into_iter()
        .unzip();
    let listed = match &total.weight {
        Term::Constant(weight) if !truths.contains(&None) => weight
            .as_int()
            .and_then(|own| own.checked_mul(tuples.len() as i64)),
        _ => None,
    };

    Some(Reckoning {
        number,
        kinds: total
            .variables
            .iter()
            .map(|&variable| logic.kind(variable))
            .collect(),
        anchors: total
            .anchors
            .iter()
            .map(|own| own.map(|node| structure.first(node)))
            .collect(),
        tuples,
        rest: listed
            .zip(values.of_total(number))
            .and_then(|(listed, value)| value.checked_sub(listed)),
    })
}

/// The tallies that the proposed values may contradict, and that have not been drawn with all the tuples that may count.
pub(super) fn missing_tallies(
    relevant: &Relevant,
    evaluation: &Evaluation<'_>,
    values: &Values,
) -> Missing {
    let numbers = relevant.quantities.keys();
    let all = numbers
        .filter_map(|&number| reckon(number, evaluation, values))
        .collect_vec();
    let tally = |total: &Reckoning, less: Option<&Reckoning>| {
        let tuples = less
            .into_iter()
            .chain([total])
            .flat_map(|own| own.tuples.clone())
            .sorted()
            .dedup()
            .collect_vec();
        let (total, less) = (total.number, less.map(|own| own.number));
        let mut earlier = relevant
            .tallies
            .iter()
            .filter(|own| (own.total, own.less) == (total, less));
        let is_drawn = earlier.any(|own| {
            let listed = own
                .tuples
                .iter()
                .map(|tuple| evaluation.structure.firsts(tuple))
                .collect_vec();
            tuples.iter().all(|tuple| listed.contains(tuple))
        });
        (!is_drawn).then_some(Inference::Tally {
            total,
            less,
            tuples,
        })
    };
    let may_differ = |(one, other): &(&Reckoning, &Reckoning)| {
        (&one.kinds, &one.anchors) == (&other.kinds, &other.anchors)
            && (one.rest.is_none() || one.rest != other.rest)
    };
    let pairs = all.iter().tuple_combinations().filter(may_differ);
    let singles = |wanted: fn(Option<i64>) -> bool| {
        all.iter()
            .filter(move |own| wanted(own.rest))
            .filter_map(|own| tally(own, None))
    };
    let pairs = pairs.filter_map(|(one, other)| tally(one, Some(other)));
    Missing {
        urgent: pairs
            .chain(singles(|rest| rest.is_some_and(i64::is_negative)))
            .collect(),
        growing: singles(|rest| rest.is_none_or(i64::is_positive)).collect(),
    }
}
