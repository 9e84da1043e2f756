//! The items that statements mention, and putting witnesses in the place of variables.
//!
//! No quantifier binds a witness, and none stands inside another with the same variable. So nothing is ever captured.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use dpo_hypergraph::ValueType;

use super::{Form, Item, Logic, Quantity, Statement, Total};
use crate::grammars::check::values::{Fact, Term};

/// Where a fact or a term refers to the store.
#[derive(Clone, Copy)]
pub(crate) enum Leaf {
    Flag(Statement),
    Quantity(usize, ValueType),
}

pub(crate) fn leaves_of(fact: &Fact) -> Vec<Leaf> {
    let mut leaves = Vec::new();
    add_leaves_of_fact(fact, &mut leaves);
    leaves
}

fn add_leaves_of_fact(fact: &Fact, leaves: &mut Vec<Leaf>) {
    match fact {
        Fact::Flag(number) => leaves.push(Leaf::Flag(Statement::numbered(*number))),
        Fact::Equal(one, other) | Fact::Less(one, other) => {
            add_leaves(one, leaves);
            add_leaves(other, leaves);
        }
        Fact::HasType(term, _) => add_leaves(term, leaves),
        Fact::Not(inner) => add_leaves_of_fact(inner, leaves),
        Fact::All(parts) => parts
            .iter()
            .for_each(|part| add_leaves_of_fact(part, leaves)),
    }
}

fn add_leaves(term: &Term, leaves: &mut Vec<Leaf>) {
    let parts: &[Term] = match term {
        Term::Constant(_) => &[],
        Term::Unknown(number, known) => return leaves.push(Leaf::Quantity(*number, *known)),
        Term::Operator(_, operands) => &operands[..],
        Term::Call(_, arguments) => arguments,
        Term::If(test, branches) => {
            add_leaves_of_fact(test, leaves);
            &branches[..]
        }
    };
    parts.iter().for_each(|part| add_leaves(part, leaves));
}

impl Logic {
    fn items_in(&self, leaves: impl IntoIterator<Item = Leaf>, bound: &[Item]) -> BTreeSet<Item> {
        let mut items = BTreeSet::<Item>::new();
        for leaf in leaves {
            items.extend(&*match leaf {
                Leaf::Flag(statement) => self.mentions(statement),
                Leaf::Quantity(number, _) => self.mentions_of_quantity(number),
            });
        }
        items.retain(|item| bound.iter().all(|variable| variable.name != item.name));
        items
    }

    pub(super) fn items_in_form(&self, form: &Form) -> BTreeSet<Item> {
        match form {
            Form::Same(one, other) => [*one, *other].into(),
            Form::Is(node, _) => [*node].into(),
            Form::Holds(_, items) => items.iter().copied().collect(),
            Form::Test(fact) => self.items_in(leaves_of(fact), &[]),
            Form::All(parts) => self.items_in(parts.iter().copied().map(Leaf::Flag), &[]),
            Form::Exists(variables, body) => self.items_in([Leaf::Flag(*body)], variables),
        }
    }

    pub(super) fn items_in_quantity(&self, quantity: &Quantity) -> BTreeSet<Item> {
        match quantity {
            Quantity::Value(edge, _) => [*edge].into(),
            Quantity::Open(_, items) => items.iter().copied().collect(),
            Quantity::Total(total) => {
                let mut leaves = vec![Leaf::Flag(total.counts)];
                add_leaves(&total.weight, &mut leaves);
                self.items_in(leaves, &total.variables)
            }
        }
    }
}

/// Items for some variables, each of its kind.
pub(crate) struct Substitution<'a> {
    logic: &'a Logic,
    items: BTreeMap<usize, Item>,
    done: BTreeMap<usize, Statement>,
}

impl Logic {
    pub(crate) fn substitution(&self, variables: &[Item], items: &[Item]) -> Substitution<'_> {
        let names = variables.iter().map(|variable| variable.name);
        Substitution {
            logic: self,
            items: names.zip(items.iter().copied()).collect(),
            done: BTreeMap::new(),
        }
    }
}

impl Substitution<'_> {
    fn item(&self, item: Item) -> Item {
        match (self.items.get(&item.name), item.end) {
            (None, _) => item,
            (Some(edge), Some(place)) => edge.end(place),
            (Some(other), None) => *other,
        }
    }

    fn each(&self, items: &[Item]) -> Vec<Item> {
        items.iter().map(|&item| self.item(item)).collect()
    }

    pub(crate) fn statement(&mut self, statement: Statement) -> Statement {
        let logic = self.logic;
        if !logic
            .mentions(statement)
            .iter()
            .any(|item| self.items.contains_key(&item.name))
        {
            return statement;
        }
        let stored = match (self.done.get(&statement.number()), &*logic.form(statement)) {
            (Some(&done), _) => done,
            (_, Form::Same(one, other)) => logic.same(self.item(*one), self.item(*other)),
            (_, Form::Is(node, sort)) => logic.is(self.item(*node), sort),
            (_, Form::Holds(relation, items)) => logic.holds(relation.clone(), self.each(items)),
            (_, Form::Test(fact)) => logic.fact(&self.fact(fact)),
            (_, Form::All(parts)) => logic.all(parts.iter().map(|&part| self.statement(part))),
            (_, Form::Exists(variables, body)) => logic.exists(variables, self.statement(*body)),
        };
        self.done.insert(statement.number(), stored);
        if statement.is_negated() {
            !stored
        } else {
            stored
        }
    }

    fn fact(&mut self, fact: &Fact) -> Fact {
        match fact {
            Fact::Flag(number) => self.statement(Statement::numbered(*number)).flag(),
            Fact::Equal(one, other) => Fact::equal(&self.term(one), &self.term(other)),
            Fact::Less(one, other) => Fact::less(&self.term(one), &self.term(other)),
            Fact::HasType(term, wanted) => Fact::has_type(&self.term(term), *wanted),
            Fact::Not(inner) => !self.fact(inner),
            Fact::All(parts) => Fact::all(parts.iter().map(|part| self.fact(part))),
        }
    }

    pub(super) fn term(&mut self, term: &Term) -> Term {
        let mut each = |terms: &[Term]| terms.iter().map(|own| self.term(own)).collect();
        match term {
            Term::Constant(_) => term.clone(),
            Term::Call(function, arguments) => Term::Call(*function, each(arguments)),
            Term::Unknown(number, known) => self.quantity(*number, *known),
            Term::Operator(operator, operands) => Term::Operator(
                *operator,
                Rc::new(operands.each_ref().map(|own| self.term(own))),
            ),
            Term::If(test, branches) => {
                let [then, otherwise] = branches.each_ref().map(|own| self.term(own));
                Term::choice(self.fact(test), then, otherwise)
            }
        }
    }

    fn quantity(&mut self, number: usize, known: ValueType) -> Term {
        let logic = self.logic;
        match &*logic.quantity(number) {
            Quantity::Value(edge, place) => {
                logic.term(Quantity::Value(self.item(*edge), *place), known)
            }
            Quantity::Open(function, items) => {
                logic.term(Quantity::Open(*function, self.each(items)), known)
            }
            Quantity::Total(total) => logic.total(Total {
                variables: total.variables.clone(),
                counts: self.statement(total.counts),
                weight: self.term(&total.weight),
                anchors: total
                    .anchors
                    .iter()
                    .map(|own| own.map(|node| self.item(node)))
                    .collect(),
            }),
        }
    }
}
