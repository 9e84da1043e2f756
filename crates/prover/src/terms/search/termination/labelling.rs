//! Root labelling (Sternagel and Middeldorp 2008): each symbol is split by the roots of its arguments, so that an order can
//! treat its copies differently.
//!
//! It is semantic labelling (Zantema 1995) in the model where the value of a term is its root. Roots that a rule turns into
//! each other have the same value.

use std::collections::BTreeMap;

use dpo_jungle::{Head, Signature, Subterm, Symbol, System, Term, TermRule, Variable};
use itertools::Itertools;

use crate::terms::proof::{Label, Labelling};
use crate::terms::search::terms::number;

/// No labelled system has more rules or symbols.
const MOST_RULES: usize = 200;
const MOST_SYMBOLS: usize = 200;

fn tuples(size: usize, length: usize) -> impl Iterator<Item = Vec<usize>> {
    (0..length).map(|_| 0..size).multi_cartesian_product()
}

/// The value of each symbol, numbered without gaps. `None` if a rule has a variable as one side.
fn values(system: &System) -> Option<Vec<usize>> {
    let mut classes = (0..system.signature().symbols().len()).collect_vec();
    for rule in system.rules() {
        let old = *classes.get(number(rule.left.head()))?;
        let new = *classes.get(number(rule.right.head()))?;
        (classes.iter_mut().filter(|own| **own == old)).for_each(|own| *own = new);
    }
    let distinct = classes.iter().unique().collect_vec();
    let value = |class: &usize| distinct.iter().position(|&own| own == class);
    classes.iter().map(value).collect()
}

impl Labelling {
    /// The labelled symbols, without any rules yet. `None` if they are too many.
    fn without_rules(old: &Signature, values: &[usize]) -> Option<Self> {
        let size = values.iter().max()? + 1;
        let mut signature = Signature::default();
        for name in old.variables() {
            signature.add_variable(name);
        }
        let mut labels = BTreeMap::new();
        for (symbol, &value) in old.symbols().zip(values) {
            for below in tuples(size, old.arguments(symbol).len()) {
                let suffix = below.iter().map(|own| format!("_{own}")).join("");
                let name = signature.unused_name(format!("{}{suffix}", old.symbol_name(symbol)));
                let new = signature.add_unsorted(&name, below.len()).ok()?.0 as usize;
                labels.insert((symbol.0 as usize, below), Label { symbol: new, value });
                (labels.len() <= MOST_SYMBOLS).then_some(())?;
            }
        }
        Some(Self {
            size,
            labels,
            system: System::new(signature),
        })
    }

    /// `term` with its labels, and its value, if the variables have these.
    fn labelled(&self, term: Subterm<'_>, variables: &BTreeMap<Variable, usize>) -> (Term, usize) {
        if let Head::Variable(variable) = term.head() {
            return (variable.into(), variables[&variable]);
        }
        let (arguments, values): (Vec<Term>, Vec<usize>) = term
            .arguments()
            .map(|own| self.labelled(own, variables))
            .unzip();
        let label = self.labels[&(number(term.head()), values)];
        (
            Term::apply(Symbol(label.symbol as u32), arguments),
            label.value,
        )
    }
}

/// The labelled system, if it is small and tells some roots apart.
pub(crate) fn label_roots(system: &System) -> Option<Labelling> {
    let signature = system.signature();
    if signature.symbols().len() > MOST_SYMBOLS || system.check_executable().is_err() {
        return None;
    }
    let mut labelling = Labelling::without_rules(signature, &values(system)?)?;
    for rule in system.rules() {
        let variables = rule.left.variables().unique().collect_vec();
        for values in tuples(labelling.size, variables.len()) {
            let values = variables.iter().copied().zip(values).collect();
            let [left, right] =
                [&rule.left, &rule.right].map(|side| labelling.labelled(side.root(), &values).0);
            labelling.system.add_rule(TermRule::new(left, right)).ok()?;
            (labelling.system.rules().len() <= MOST_RULES).then_some(())?;
        }
    }
    (labelling.size > 1).then_some(labelling)
}
