//! Values for a structure.
//!
//! The tests of a proposal fall into groups that share no quantity. Each is decided on its own, and most are the same as
//! in the proposal before.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use dpo_category::finite::Classes;
use dpo_hypergraph::{Value, ValueType};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::relevance::Relevant;
use super::structure::Structure;
use super::translation::{Translation, Unknown};
use super::{Clash, Work};
use crate::grammars::check::invariant::{Form, Item, Leaf, Quantity, Statement, leaves_of};
use crate::grammars::check::values::{Fact, Term};
use crate::values::{Claim, Decision, Model, decide};

/// The work that stands for deciding one claim among others.
const CLAIM: usize = 300;

pub(super) enum Solution {
    Found(Values),
    Clashes(Vec<Clash>),
    OutOfWork,
}

#[derive(Default)]
pub(super) struct Values {
    /// By the numbers of quantities. `None` is an integer beyond 64 bits.
    of_quantities: FxHashMap<usize, Option<Value>>,
    /// The quantity at a place of a class of edges.
    on_edges: BTreeMap<(Item, usize), usize>,
}

impl Values {
    /// The value at a place of the first edge of a class. `None` if it is too large.
    pub(super) fn on(&self, edge: Item, place: usize, known: ValueType) -> Option<Value> {
        match self.on_edges.get(&(edge, place)) {
            Some(number) => self.of_quantities[number].clone(),
            None => Model::default().value(&Unknown::Quantity.sum(0, known)),
        }
    }

    pub(super) fn of_total(&self, number: usize) -> Option<i64> {
        self.of_quantities.get(&number)?.as_ref()?.as_int()
    }
}

/// A fact, and the statements that it follows from.
struct Premise {
    fact: Fact,
    reasons: Vec<Statement>,
    /// The numbers of its quantities.
    quantities: Vec<usize>,
}

/// The tests of a proposal, each followed by the flags in it.
fn tests(relevant: &Relevant, structure: &Structure<'_>) -> Vec<Premise> {
    let mut premises = Vec::new();
    for &atom in &relevant.atoms {
        let form = structure.logic.form(atom);
        let Form::Test(fact) = &*form else { continue };
        let (mut flags, mut quantities) = (Vec::new(), Vec::new());
        for leaf in leaves_of(fact) {
            match leaf {
                Leaf::Flag(flag) => flags.push(relevant.truth_of(flag)),
                Leaf::Quantity(number, _) => quantities.push(number),
            }
        }
        let fact = if atom.is_negated() {
            !fact.clone()
        } else {
            fact.clone()
        };
        let facts = [(fact, atom)]
            .into_iter()
            .chain(flags.into_iter().map(|flag| (flag.flag(), flag)));
        premises.extend(facts.map(|(fact, reason)| Premise {
            fact,
            reasons: vec![reason],
            quantities: quantities.clone(),
        }));
    }
    premises
}

/// That equal items have equal values. It notes in `values` which quantities stand on edges.
fn congruences(
    relevant: &Relevant,
    structure: &Structure<'_>,
    values: &mut Values,
) -> Vec<Premise> {
    let mut premises = Vec::new();
    let mut firsts = BTreeMap::new();
    for (&number, &known) in &relevant.quantities {
        let (at_classes, items) = match &*structure.logic.quantity(number) {
            Quantity::Value(edge, place) => {
                values
                    .on_edges
                    .insert((structure.first(*edge), *place), number);
                (Quantity::Value(structure.first(*edge), *place), vec![*edge])
            }
            Quantity::Open(function, items) => (
                Quantity::Open(*function, structure.firsts(items)),
                items.clone(),
            ),
            Quantity::Total(_) => continue,
        };
        let (first, its_items) = firsts
            .entry(at_classes)
            .or_insert_with(|| (number, items.clone()));
        premises.extend((*first != number).then(|| Premise {
            fact: Fact::equal(&Term::Unknown(*first, known), &Term::Unknown(number, known)),
            reasons: structure.why_each_equal(its_items, &items),
            quantities: vec![*first, number],
        }));
    }
    premises
}

/// The premises that are linked by quantities. Those without any are one group.
fn groups(premises: Vec<Premise>, relevant: &Relevant) -> Vec<Vec<Premise>> {
    let mut classes = Classes::new(relevant.quantities.keys().last().map_or(0, |last| last + 1));
    for (&one, &other) in premises
        .iter()
        .flat_map(|own| own.quantities.iter().tuple_windows())
    {
        classes.union(one, other);
    }
    let mut groups = BTreeMap::<Option<usize>, Vec<Premise>>::new();
    for premise in premises {
        let class = premise
            .quantities
            .first()
            .map(|&number| classes.find(number));
        groups.entry(class).or_default().push(premise);
    }
    let distinct = |group: Vec<Premise>| {
        let sorted = group
            .into_iter()
            .sorted_by(|one, other| one.fact.cmp(&other.fact));
        sorted
            .dedup_by(|one, other| one.fact == other.fact)
            .collect()
    };
    groups.into_values().map(distinct).collect()
}

/// The groups that have been decided so far.
#[derive(Default)]
pub(super) struct Arithmetic(RefCell<BTreeMap<Vec<Fact>, Rc<Decision>>>);

impl Arithmetic {
    pub(super) fn solve(
        &self,
        relevant: &Relevant,
        structure: &Structure<'_>,
        work: &Work,
    ) -> Solution {
        let mut values = Values::default();
        let mut premises = tests(relevant, structure);
        premises.extend(congruences(relevant, structure, &mut values));
        work.spend(10 * premises.len());
        let mut clashes = Vec::new();
        let mut is_complete = true;
        for group in groups(premises, relevant) {
            match &*self.decide(group.iter().map(|own| own.fact.clone()).collect(), work) {
                Decision::Possible(model) => {
                    for &number in group.iter().flat_map(|own| &own.quantities).unique() {
                        let sum = Unknown::Quantity.sum(number, relevant.quantities[&number]);
                        values.of_quantities.insert(number, model.value(&sum));
                    }
                }
                Decision::Impossible(needed) => {
                    let needed = needed.iter().filter_map(|&index| group.get(index));
                    clashes.push(
                        needed
                            .flat_map(|own| own.reasons.clone())
                            .unique()
                            .collect(),
                    );
                }
                Decision::OutOfWork => is_complete = false,
            }
        }
        match (clashes.is_empty(), is_complete) {
            (false, _) => Solution::Clashes(clashes),
            (true, true) => Solution::Found(values),
            (true, false) => Solution::OutOfWork,
        }
    }

    fn decide(&self, facts: Vec<Fact>, work: &Work) -> Rc<Decision> {
        let decided = &mut *self.0.borrow_mut();
        let decision = decided.entry(facts).or_insert_with_key(|facts| {
            let mut translation = Translation::default();
            let mut claims: Vec<Claim> = facts.iter().map(|fact| translation.claim(fact)).collect();
            claims.append(&mut translation.definitions);
            let is_afforded = work.spend(CLAIM * claims.len());
            Rc::new(if is_afforded {
                decide(&claims, &translation.constants)
            } else {
                Decision::OutOfWork
            })
        });
        Rc::clone(decision)
    }
}
