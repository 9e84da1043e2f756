//! From a fact about values to a statement about integers and truth values.
//!
//! A value becomes its type, a *number* that counts if it is an integer, and a *place*. Places put the values in the
//! order of `<`, and go on in some fixed way where `<` is an error. Finitely many values always have such places among
//! the integers, even if they are reals or strings. So values that satisfy the fact give a solution of the statement.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::{Value, ValueType};
use itertools::Itertools;

use super::functions::Application;
use super::polynomials::{Monomial, Polynomial};
use super::statements::Statement;
use super::{Fact, Term};

/// The types of single values. A value that has none of them is a list of none or several.
pub(super) const SINGLE: [ValueType; 4] = [
    ValueType::Int,
    ValueType::Real,
    ValueType::Text,
    ValueType::Bool,
];

/// Each integer of a smaller size is exactly a real, and so has a place of its own.
const EXACT: i64 = 1 << 53;

/// The encoding of a value.
#[derive(Clone, Debug)]
pub(super) struct Code {
    /// That it has each of the [`SINGLE`] types.
    pub(super) types: [Statement; 4],
    pub(super) number: Polynomial,
    /// Two values of one type other than `int` are equal if their places are.
    pub(super) place: Polynomial,
}

impl Code {
    pub(super) fn is(&self, wanted: ValueType) -> Statement {
        match SINGLE.iter().position(|&own| own == wanted) {
            Some(position) => self.types[position].clone(),
            None => Statement::TRUE,
        }
    }

    pub(super) fn has_type_of(&self, other: &Self) -> Statement {
        let both = self.types.iter().zip(&other.types);
        Statement::all(
            both.map(|(ours, theirs)| ours.clone().choose(theirs.clone(), !theirs.clone())),
        )
    }

    pub(super) fn equals(&self, other: &Self) -> Statement {
        let agree = self.is(ValueType::Int).choose(
            Statement::equal(&self.number, &other.number),
            Statement::equal(&self.place, &other.place),
        );
        self.has_type_of(other).and(agree)
    }
}

#[derive(Default)]
pub(super) struct Encoder {
    /// How many unknown integers and truth values there are.
    symbols: usize,
    /// What holds of them, whatever the values are.
    pub(super) laws: Vec<Statement>,
    pub(super) applications: Vec<Application>,
    /// The products of several unknowns.
    pub(super) products: BTreeSet<Monomial>,
    flags: BTreeMap<usize, Statement>,
    codes: BTreeMap<Term, Code>,
    /// The types that the fact states outright.
    stated: BTreeMap<Term, ValueType>,
    /// The values that are compared with one that may be no integer, by their places.
    ordered: BTreeMap<Polynomial, Code>,
}

/// A statement that has a solution if some values satisfy `fact`.
pub(super) fn encode(fact: &Fact) -> Statement {
    let mut encoder = Encoder::default();
    encoder.note_types(fact);
    let statement = encoder.statement(fact);
    encoder.relate_applications();
    encoder.relate_products();
    encoder.relate_constants();
    encoder.relate_places();
    statement.and(Statement::all(encoder.laws))
}

impl Encoder {
    /// Most unknowns have their type in the fact. To use that from the start spares the cases of the other types.
    fn note_types(&mut self, fact: &Fact) {
        match fact {
            Fact::HasType(term @ Term::Unknown(_, ValueType::List), stated) => {
                self.stated.insert(term.clone(), *stated);
            }
            Fact::All(parts) => parts.iter().for_each(|part| self.note_types(part)),
            Fact::Flag(_) | Fact::Equal(..) | Fact::Less(..) | Fact::HasType(..) | Fact::Not(_) => {
            }
        }
    }

    fn new_truth(&mut self) -> Statement {
        self.symbols += 1;
        Statement::Is(self.symbols, true)
    }

    pub(super) fn new_integer(&mut self) -> Polynomial {
        self.symbols += 1;
        Polynomial::product(&[self.symbols])
    }

    /// A short statement that says the same, so that nested terms do not grow exponentially.
    pub(super) fn named(&mut self, statement: Statement) -> Statement {
        if statement == Statement::TRUE || statement == Statement::FALSE {
            return statement;
        }
        let name = self.new_truth();
        let law = name.clone().choose(statement.clone(), !statement);
        self.laws.push(law);
        name
    }

    /// Any value of this type.
    pub(super) fn new_value(&mut self, known: ValueType) -> Code {
        let types = SINGLE.map(|own| match known {
            ValueType::List => self.new_truth(),
            _ => Statement::truth(own == known),
        });
        for (one, other) in types.iter().tuple_combinations() {
            self.laws.push(!one.clone().and(other.clone()));
        }
        Code {
            types,
            number: self.new_integer(),
            place: self.new_integer(),
        }
    }

    fn statement(&mut self, fact: &Fact) -> Statement {
        match fact {
            Fact::Flag(number) => {
                let new = self.new_truth();
                self.flags.entry(*number).or_insert(new).clone()
            }
            Fact::Equal(one, other) => self.code(one).equals(&self.code(other)),
            Fact::Less(one, other) => {
                let [one, other] = [one, other].map(|term| self.code(term));
                self.less(&one, &other)
            }
            Fact::HasType(term, wanted) => self.code(term).is(*wanted),
            Fact::Not(inner) => !self.statement(inner),
            Fact::All(parts) => Statement::all(parts.iter().map(|part| self.statement(part))),
        }
    }

    pub(super) fn less(&mut self, one: &Code, other: &Code) -> Statement {
        let are_integers = one.is(ValueType::Int).and(other.is(ValueType::Int));
        if are_integers != Statement::TRUE {
            let both = [one, other].map(|code| (code.place.clone(), code.clone()));
            self.ordered.extend(both);
        }
        are_integers.choose(
            Statement::less(&one.number, &other.number),
            Statement::less(&one.place, &other.place),
        )
    }

    /// The value `then` if `test` holds, and else `otherwise`.
    pub(super) fn choice(&mut self, test: Statement, then: &Code, otherwise: &Code) -> Code {
        let mut chosen = self.new_value(ValueType::List);
        for (position, own) in chosen.types.iter_mut().enumerate() {
            if then.types[position] == otherwise.types[position] {
                own.clone_from(&then.types[position]);
            }
        }
        let law = test.choose(chosen.equals(then), chosen.equals(otherwise));
        self.laws.push(law);
        chosen
    }

    fn code(&mut self, term: &Term) -> Code {
        if let Some(code) = self.codes.get(term) {
            return code.clone();
        }
        let code = match term {
            Term::Constant(value) => self.constant(value),
            Term::Unknown(_, known) => self.new_value(*self.stated.get(term).unwrap_or(known)),
            Term::Operator(operator, operands) => {
                let operands = operands.each_ref().map(|operand| self.code(operand));
                self.operator(*operator, operands)
            }
            Term::Call(function, arguments) => {
                let arguments = arguments.iter().map(|own| self.code(own)).collect();
                self.call(*function, arguments)
            }
            Term::If(test, branches) => {
                let [then, otherwise] = branches.each_ref().map(|branch| self.code(branch));
                let test = self.statement(test);
                self.choice(test, &then, &otherwise)
            }
        };
        self.codes.insert(term.clone(), code.clone());
        code
    }

    fn constant(&mut self, value: &Value) -> Code {
        Code {
            types: SINGLE.map(|own| Statement::truth(own == ValueType::of(value))),
            number: Polynomial::constant(value.as_int().unwrap_or(0)),
            place: self.new_integer(),
        }
    }

    /// Constants have their places in order, and there are only two truth values.
    fn relate_constants(&mut self) {
        let truths = [true, false].map(|truth| self.code(&Term::Constant(Value::Bool(truth))));
        let mut numbers = Vec::new();
        let mut others = Vec::new();
        for (term, code) in &self.codes {
            let is_truth = Statement::any(truths.iter().map(|truth| code.equals(truth)));
            self.laws.push(code.is(ValueType::Bool).implies(is_truth));
            match term {
                Term::Constant(Value::Int(_)) if !self.ordered.contains_key(&code.place) => {}
                Term::Constant(value) => match value.as_number() {
                    Some(number) => numbers.push((number, &code.place)),
                    // They come in the order of values, which is that of `<` on strings.
                    None => others.push(&code.place),
                },
                _ => {}
            }
        }
        numbers.sort_by(|(one, _), (other, _)| one.total_cmp(other));
        for ((low, lower), (high, higher)) in numbers.into_iter().tuple_windows() {
            self.laws.push(if low < high {
                Statement::less(lower, higher)
            } else {
                Statement::equal(lower, higher)
            });
        }
        let rising = others.into_iter().tuple_windows();
        self.laws
            .extend(rising.map(|(lower, higher)| Statement::less(lower, higher)));
    }

    /// An integer has the place of the nearest real.
    fn relate_places(&mut self) {
        let is_exact = |code: &Code| {
            let [least, most] = [-EXACT, EXACT].map(Polynomial::constant);
            Statement::less(&least, &code.number).and(Statement::less(&code.number, &most))
        };
        for (one, other) in self.ordered.values().tuple_combinations() {
            let are_integers = one.is(ValueType::Int).and(other.is(ValueType::Int));
            for [low, high] in [[one, other], [other, one]] {
                let weakly = Statement::at_most(&low.number, &high.number)
                    .implies(Statement::at_most(&low.place, &high.place));
                let strictly = Statement::less(&low.number, &high.number)
                    .and(Statement::any([is_exact(low), is_exact(high)]))
                    .implies(Statement::less(&low.place, &high.place));
                let law = are_integers.clone().implies(weakly.and(strictly));
                self.laws.push(law);
            }
        }
    }
}
