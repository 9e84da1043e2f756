//! Finding an order, or a projection, in which some rules or pairs decrease and none increases.

use std::collections::BTreeMap;

use dpo_category::Budget;
use dpo_jungle::{Subterm, TermRule};
use itertools::Itertools;

use super::encoding::{Arities, Encoding};
use super::matrices::{Matrices, Shape};
use super::maxima::{self, Maxima};
use super::pairs::Problem;
use super::paths::{KnuthBendix, Paths};
use super::weighted::Weighted;
use crate::effort::Effort;
use crate::sat::{Bit, Circuit, Failure};
use crate::terms::proof::{Method, Monotonicity, Order};
use crate::terms::search::terms::{Patterns, number};

/// A family of orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Template {
    Path,
    KnuthBendix,
    /// The weighted path order, with these weights.
    Weighted(Option<Shape>),
    Matrix(Shape),
    Maxima(maxima::Shape),
}

fn encoding<'a>(
    template: Template,
    circuit: &mut Circuit,
    rules: &[&TermRule],
    monotonicity: Monotonicity,
) -> Box<dyn Encoding<'a> + 'a> {
    let parts = rules.iter().flat_map(|rule| {
        rule.left
            .root()
            .subterms()
            .chain(rule.right.root().subterms())
    });
    let arities: Arities = parts
        .filter(|part| part.head().symbol().is_some())
        .map(|part| (number(part.head()), part.arguments().count()))
        .collect();
    match template {
        Template::Path => Box::new(Paths::new(circuit, &arities, monotonicity)),
        Template::KnuthBendix => Box::new(KnuthBendix::new(circuit, &arities)),
        Template::Weighted(shape) => Box::new(Weighted::new(circuit, &arities, shape)),
        Template::Maxima(shape) => Box::new(Maxima::new(circuit, &arities, rules, shape)),
        Template::Matrix(shape) => Box::new(Matrices::new(circuit, &arities, shape, monotonicity)),
    }
}

/// An order, with the indices of what decreases in it.
type Oriented = Result<(Order, Vec<usize>), Failure>;

fn solve<'a>(
    mut circuit: Circuit,
    mut encoding: Box<dyn Encoding<'a> + 'a>,
    rules: &[&'a TermRule],
) -> Oriented {
    let mut strict = Vec::new();
    for rule in rules {
        let [at_least, greater] = if circuit.is_full() {
            return Err(Failure::TooHard);
        } else {
            encoding.orient(&mut circuit, rule)
        };
        circuit.require([at_least]);
        strict.push(greater);
    }
    circuit.require(strict.iter().copied());
    circuit.solve()?;
    loop {
        let found = (
            encoding.decode(&circuit),
            strict.iter().positions(|&bit| circuit.holds(bit)).collect(),
        );
        // It is cheaper to ask the same solver for more than to start again on the rest.
        let (decreasing, others): (Vec<Bit>, Vec<Bit>) =
            strict.iter().partition(|&&bit| circuit.holds(bit));
        decreasing
            .into_iter()
            .for_each(|bit| circuit.require([bit]));
        circuit.require(others);
        circuit.hurry();
        if circuit.solve().is_err() {
            return Ok(found);
        }
    }
}

pub(super) fn rules(
    template: Template,
    rules: &[TermRule],
    effort: Effort,
    budget: &Budget,
) -> Oriented {
    let mut circuit = Circuit::new(effort, budget);
    let rules = rules.iter().collect_vec();
    let encoding = encoding(template, &mut circuit, &rules, Monotonicity::Strict);
    solve(circuit, encoding, &rules)
}

/// An order, not always monotone, in which `strict` decreases and none of `weak` increases.
pub(super) fn separating(
    template: Template,
    strict: &TermRule,
    weak: &[TermRule],
    effort: Effort,
    budget: &Budget,
) -> Option<Order> {
    let mut circuit = Circuit::new(effort, budget);
    let mut encoding = encoding(
        template,
        &mut circuit,
        &weak.iter().chain([strict]).collect_vec(),
        Monotonicity::Weak,
    );
    for rule in weak {
        let [at_least, _] = encoding.orient(&mut circuit, rule);
        circuit.require([at_least]);
    }
    Some(solve(circuit, encoding, &[strict]).ok()?.0)
}

/// Orients a component, and the rules that are usable in the arguments that the order regards.
pub(super) fn pairs(
    template: Template,
    problem: &Problem,
    component: &[usize],
    effort: Effort,
    budget: &Budget,
) -> Oriented {
    let lefts = Patterns::new(problem.rules.iter().map(|rule| &rule.left));
    let applicable = |term: Subterm<'_>| {
        lefts
            .agreeing(lefts.cap_arguments(term).root())
            .collect_vec()
    };
    let mut circuit = Circuit::new(effort, budget);
    let mut involved = component
        .iter()
        .map(|&pair| (&problem.pairs[pair], circuit.yes))
        .collect_vec();
    let mut usable = BTreeMap::new();
    let mut done = 0;
    while let Some(&(rule, _)) = involved.get(done) {
        budget.check().map_err(|_| Failure::TooHard)?;
        for index in rule.right.root().subterms().flat_map(applicable) {
            usable.entry(index).or_insert_with(|| {
                involved.push((&problem.rules[index], circuit.bit()));
                involved[involved.len() - 1].1
            });
        }
        done += 1;
    }
    let rules = involved.iter().map(|entry| entry.0).collect_vec();
    let mut encoding = encoding(template, &mut circuit, &rules, Monotonicity::Weak);
    for (index, &(rule, active)) in involved.iter().enumerate() {
        let mut pending = vec![(rule.right.root(), active)];
        while let Some((term, regarded)) = pending.pop().filter(|_| !circuit.is_full()) {
            applicable(term)
                .into_iter()
                .for_each(|index| circuit.require([!regarded, usable[&index]]));
            for (place, argument) in term
                .arguments()
                .enumerate()
                .filter(|(_, argument)| argument.head().symbol().is_some())
            {
                let own = encoding.regards(&mut circuit, number(term.head()), place);
                pending.push((argument, circuit.and(regarded, own)));
            }
        }
        if index >= component.len() && !circuit.is_full() {
            let [at_least, _] = encoding.orient(&mut circuit, rule);
            circuit.require([!active, at_least]);
        }
    }
    let (order, removed) = solve(circuit, encoding, &rules[..component.len()])?;
    Ok((
        order,
        removed.into_iter().map(|index| component[index]).collect(),
    ))
}

/// The subterm criterion.
pub(super) fn by_subterms(
    problem: &Problem,
    component: &[usize],
    budget: &Budget,
) -> Option<(Method, Vec<usize>)> {
    let mut circuit = Circuit::new(Effort::LEAST, budget);
    let mut chosen = BTreeMap::<usize, Vec<Bit>>::new();
    let mut strict = Vec::new();
    for pair in component.iter().map(|&pair| &problem.pairs[pair]) {
        let [left, right] = [&pair.left, &pair.right].map(|side| {
            let bits = chosen.entry(number(side.head())).or_insert_with(|| {
                let bits = side.root().arguments().map(|_| circuit.bit()).collect_vec();
                circuit.at_most_one(&bits);
                bits
            });
            side.root().arguments().zip(bits.clone()).collect_vec()
        });
        let [weak, proper] = [0, 1].map(|skip| {
            let fitting = itertools::iproduct!(&left, &right)
                .filter(|(one, other)| one.0.subterms().skip(skip).contains(&other.0));
            circuit.any_pair(fitting.map(|(one, other)| (one.1, other.1)))
        });
        (weak != !circuit.yes && !circuit.is_full()).then(|| circuit.require([weak]))?;
        strict.push(proper);
    }
    circuit.require(strict.iter().copied());
    circuit.solve().ok()?;
    let projection = chosen.iter().filter_map(|(&symbol, bits)| {
        Some((symbol, bits.iter().position(|&bit| circuit.holds(bit))?))
    });
    Some((
        Method::Subterm(projection.collect()),
        component
            .iter()
            .zip(strict)
            .filter(|(_, bit)| circuit.holds(*bit))
            .map(|(&pair, _)| pair)
            .collect(),
    ))
}
