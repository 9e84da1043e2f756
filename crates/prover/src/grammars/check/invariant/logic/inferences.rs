//! The four kinds of step in a proof. Each gives a statement that is true of every graph.

use std::ops::Add;

use dpo_hypergraph::ValueType;
use itertools::Itertools;

use super::{Form, Item, Kind, Logic, Quantity, Statement, Total};
use crate::checked::{Checked, ensure};
use crate::grammars::check::invariant::Vocabulary;
use crate::grammars::check::values::{Fact, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Inference {
    /// If this statement that some items exist is true, then it holds of new witnesses.
    Witness(Statement),
    /// It is true if it holds of these items.
    Instance(Statement, Vec<Item>),
    /// One total, or its difference from a second, is what these tuples of items add, and a rest. If the rest is above or
    /// below 0, then so is what some further tuple adds.
    Tally {
        total: usize,
        less: Option<usize>,
        tuples: Vec<Vec<Item>>,
    },
    /// These do not all hold, by the meaning of equality, sorts and values. The checker [verifies](Logic::verify_lemma) that.
    Lemma(Vec<Statement>),
}

impl Logic {
    /// What `inference` shows. A lemma is taken on trust here.
    pub(crate) fn conclusion(
        &self,
        inference: &Inference,
        vocabulary: &Vocabulary<'_>,
    ) -> Checked<Statement> {
        match inference {
            Inference::Witness(claim) => {
                let (variables, body) = self.quantifier(*claim)?;
                let witnesses = self
                    .kinds(&variables)
                    .into_iter()
                    .map(|kind| self.name(kind, Some(*claim)));
                let holds = self
                    .substitution(&variables, &witnesses.collect_vec())
                    .statement(body);
                Ok(self.implies(*claim, holds))
            }
            Inference::Instance(claim, items) => {
                let (variables, body) = self.quantifier(*claim)?;
                let are_present = self.stand_for(items, &variables, vocabulary)?;
                let holds = self.substitution(&variables, items).statement(body);
                Ok(self.any([!are_present, !holds, *claim]))
            }
            Inference::Tally {
                total,
                less,
                tuples,
            } => {
                let less = less.map(|number| self.total_numbered(number)).transpose()?;
                self.tally(
                    &self.total_numbered(*total)?,
                    less.as_ref(),
                    tuples,
                    vocabulary,
                )
            }
            Inference::Lemma(statements) => {
                statements
                    .iter()
                    .try_for_each(|&own| self.check_stored(own))?;
                Ok(!self.all(statements.iter().copied()))
            }
        }
    }

    fn check_stored(&self, statement: Statement) -> Checked {
        ensure(
            statement.number() < self.statement_count(),
            "a statement is unknown",
        )
    }

    fn kinds(&self, items: &[Item]) -> Vec<Kind> {
        items.iter().map(|&item| self.kind(item)).collect()
    }

    fn quantifier(&self, claim: Statement) -> Checked<(Vec<Item>, Statement)> {
        self.check_stored(claim)?;
        match &*self.form(claim) {
            Form::Exists(variables, body) if !claim.is_negated() => Ok((variables.clone(), *body)),
            _ => Err("a statement does not say that items exist".into()),
        }
    }

    fn total_numbered(&self, number: usize) -> Checked<Total> {
        let entries = &self.quantities.borrow().entries;
        match entries.get(number).map(|entry| &*entry.0) {
            Some(Quantity::Total(total)) => Ok(total.clone()),
            _ => Err("a quantity is no total".into()),
        }
    }

    /// That `items` are in the graph. It fails unless they are witnesses, or their ends, of the kinds of `variables`.
    fn stand_for(
        &self,
        items: &[Item],
        variables: &[Item],
        vocabulary: &Vocabulary<'_>,
    ) -> Checked<Statement> {
        let presences: Option<Vec<_>> = items.iter().map(|&item| self.presence(item)).collect();
        let presences = presences.ok_or("an item is no witness")?;
        let is_there = |item: &Item| {
            let ends = vocabulary.ends(self.kind(Item { end: None, ..*item }));
            item.end.is_none_or(|place| place < ends)
        };
        ensure(items.iter().all(is_there), "an edge has no such end")?;
        ensure(
            self.kinds(items) == self.kinds(variables),
            "an item is of the wrong kind",
        )?;
        Ok(self.all(presences))
    }

    fn tally(
        &self,
        total: &Total,
        less: Option<&Total>,
        tuples: &[Vec<Item>],
        vocabulary: &Vocabulary<'_>,
    ) -> Checked<Statement> {
        let kinds = self.kinds(&total.variables);
        ensure(
            less.is_none_or(|less| self.kinds(&less.variables) == kinds),
            "two totals range over different items",
        )?;
        let presences = tuples
            .iter()
            .map(|tuple| self.stand_for(tuple, &total.variables, vocabulary));
        let presences: Vec<Statement> = presences.try_collect()?;
        let is_among_first =
            |items: &[Item], count: usize| {
                let listed = tuples.iter().zip(&presences).take(count);
                self.any(listed.map(|(tuple, &is_present)| {
                    self.all([is_present, self.same_each(items, tuple)])
                }))
            };
        let share = |own: &Total, items: &[Item], is_counted: Statement| {
            let mut substitution = self.substitution(&own.variables, items);
            let counts = self.all([is_counted, substitution.statement(own.counts)]);
            Term::choice(counts.flag(), substitution.term(&own.weight), Term::int(0))
        };
        let rest = |own: &Total| {
            let shares = tuples.iter().enumerate().map(|(index, tuple)| {
                share(
                    own,
                    tuple,
                    self.all([presences[index], !is_among_first(tuple, index)]),
                )
            });
            let listed = shares.fold(Term::int(0), Term::add);
            self.term(Quantity::Total(own.clone()), ValueType::Int) - listed
        };
        let further = kinds.iter().map(|&kind| self.variable(kind)).collect_vec();
        let is_further = !is_among_first(&further, tuples.len());
        let sides = [Some(total), less];
        let rests = sides.map(|own| own.map_or(Term::int(0), rest));
        let shares =
            sides.map(|own| own.map_or(Term::int(0), |own| share(own, &further, Statement::TRUE)));
        Ok(self.all([[0, 1], [1, 0]].map(|[low, high]| {
            let adds = self.all([is_further, self.is_less(&shares[low], &shares[high])]);
            self.implies(
                self.fact(&Fact::less(&rests[low], &rests[high])),
                self.exists(&further, adds),
            )
        })))
    }

    /// That `low < high`, with the tests of their outer choices drawn out, so that a search can see them.
    fn is_less(&self, low: &Term, high: &Term) -> Statement {
        let by_cases = |test: &Fact, [then, otherwise]: [Statement; 2]| {
            let test = self.fact(test);
            self.any([self.all([test, then]), self.all([!test, otherwise])])
        };
        match (low, high) {
            _ if low == high => Statement::FALSE,
            (Term::If(test, branches), _) => {
                by_cases(test, branches.each_ref().map(|own| self.is_less(own, high)))
            }
            (_, Term::If(test, branches)) => {
                by_cases(test, branches.each_ref().map(|own| self.is_less(low, own)))
            }
            (Term::Constant(one), Term::Constant(other))
                if one.as_int().and(other.as_int()).is_some() =>
            {
                Statement::truth(one.as_int() < other.as_int())
            }
            _ => self.fact(&Fact::less(low, high)),
        }
    }
}
