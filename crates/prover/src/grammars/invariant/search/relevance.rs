//! The part of a proposal that makes the roots true.
//!
//! The solver gives every statement a truth value, also one in a case that is not taken. Only those count that are reached
//! from the roots, through one part of each disjunction.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::ValueType;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Search;
use crate::grammars::check::invariant::{Form, Inference, Item, Leaf, Statement, leaves_of};

/// An inference, by its items and its conclusion.
struct Use {
    items: Vec<Item>,
    conclusion: Statement,
}

#[derive(Clone)]
pub(super) struct Tally {
    pub(super) total: usize,
    pub(super) less: Option<usize>,
    pub(super) tuples: Vec<Vec<Item>>,
    conclusion: Statement,
}

/// The inferences so far, by what they are about.
#[derive(Default)]
pub(super) struct Drawn {
    witnesses: FxHashMap<Statement, Use>,
    instances: FxHashMap<Statement, Vec<Use>>,
    tallies: Vec<Tally>,
}

impl Drawn {
    pub(super) fn note(
        &mut self,
        inference: &Inference,
        conclusion: Statement,
        new_names: impl Iterator<Item = Item>,
    ) {
        match inference.clone() {
            Inference::Witness(claim) => {
                _ = self.witnesses.insert(
                    claim,
                    Use {
                        items: new_names.collect(),
                        conclusion,
                    },
                )
            }
            Inference::Instance(claim, items) => self
                .instances
                .entry(claim)
                .or_default()
                .push(Use { items, conclusion }),
            Inference::Tally {
                total,
                less,
                tuples,
            } => self.tallies.push(Tally {
                total,
                less,
                tuples,
                conclusion,
            }),
            Inference::Lemma(_) => {}
        }
    }
}

#[derive(Default)]
pub(super) struct Relevant {
    /// The names of the items that the graph has.
    pub(super) names: BTreeSet<usize>,
    /// The true statements that have no parts.
    pub(super) atoms: Vec<Statement>,
    /// The quantities in those.
    pub(super) quantities: BTreeMap<usize, ValueType>,
    /// The statements that items exist which are true, and have no witnesses yet.
    pub(super) unwitnessed: Vec<Statement>,
    /// Those that are false, each with the items of its instances.
    pub(super) denied: BTreeMap<Statement, Vec<Vec<Item>>>,
    pub(super) tallies: Vec<Tally>,
    seen: FxHashSet<Statement>,
}

impl Relevant {
    pub(super) fn of(search: &Search<'_>) -> Self {
        let logic = &search.logic;
        let mut relevant = Self::default();
        let is_constant =
            |&name: &usize| logic.presence(Item { name, end: None }) == Some(Statement::TRUE);
        relevant
            .names
            .extend((0..logic.name_count()).filter(is_constant));
        let mut pending = search.roots.to_vec();
        while !pending.is_empty() {
            while let Some(statement) = pending.pop() {
                if relevant.seen.insert(statement) {
                    relevant.justify(statement, search, &mut pending);
                }
            }
            relevant.gather_uses(&search.drawn, &mut pending);
        }
        search.work.spend(relevant.seen.len());
        relevant
    }

    /// A flag of a relevant test, or its negation if that is what holds.
    pub(super) fn truth_of(&self, flag: Statement) -> Statement {
        if self.seen.contains(&flag) {
            flag
        } else {
            !flag
        }
    }

    /// Notes `statement`, which is true, and adds what makes it so to `pending`.
    fn justify(&mut self, statement: Statement, search: &Search<'_>, pending: &mut Vec<Statement>) {
        let is_true = |own: Statement| search.clauses.value(own) == Some(true);
        match &*search.logic.form(statement) {
            Form::All(parts) if statement.is_negated() => {
                let reasons = parts
                    .iter()
                    .map(|&part| !part)
                    .filter(|&reason| is_true(reason));
                pending.extend(reasons.min_by_key(|&reason| self.burden(reason, search)));
            }
            Form::All(parts) => pending.extend(parts),
            Form::Exists(..) if statement.is_negated() => {
                _ = self.denied.insert(!statement, Vec::new())
            }
            Form::Exists(..) => match search.drawn.witnesses.get(&statement) {
                Some(witness) => {
                    self.names
                        .extend(witness.items.iter().map(|item| item.name));
                    pending.push(witness.conclusion);
                }
                None => self.unwitnessed.push(statement),
            },
            Form::Test(fact) => {
                for leaf in leaves_of(fact) {
                    match leaf {
                        Leaf::Flag(flag) => pending.push(if is_true(flag) { flag } else { !flag }),
                        Leaf::Quantity(number, known) => _ = self.quantities.insert(number, known),
                    }
                }
                self.atoms.push(statement);
            }
            Form::Same(..) | Form::Is(..) | Form::Holds(..) => self.atoms.push(statement),
        }
    }

    /// How much it would add to take `reason` for the true part of a disjunction.
    fn burden(&self, reason: Statement, search: &Search<'_>) -> usize {
        match &*search.logic.form(reason) {
            _ if self.seen.contains(&reason) => 0,
            Form::Same(..) | Form::Is(..) | Form::Holds(..) => 1,
            Form::Test(_) => 2,
            Form::All(_) => 3,
            Form::Exists(..) if reason.is_negated() => 3,
            Form::Exists(..) => 4,
        }
    }

    /// Lists the instances and tallies whose items are all in the graph, and adds their conclusions to `pending`.
    fn gather_uses(&mut self, drawn: &Drawn, pending: &mut Vec<Statement>) {
        let are_present = |items: &[Item]| items.iter().all(|item| self.names.contains(&item.name));
        for (claim, tried) in &mut self.denied {
            let instances = drawn.instances.get(claim).into_iter().flatten();
            let instances = instances.filter(|own| are_present(&own.items));
            *tried = instances.clone().map(|own| own.items.clone()).collect();
            pending.extend(instances.map(|own| own.conclusion));
        }
        let matters = |own: &&Tally| {
            let mut totals = own.less.iter().chain([&own.total]);
            totals.all(|total| self.quantities.contains_key(total))
                && own.tuples.iter().all(|tuple| are_present(tuple))
        };
        self.tallies = drawn.tallies.iter().filter(matters).cloned().collect();
        pending.extend(self.tallies.iter().map(|own| own.conclusion));
        pending.retain(|own| !self.seen.contains(own));
    }
}
