//! The laws of operators and functions.

use dpo_hypergraph::ValueType::{self, Int, List, Real, Text};
use dpo_hypergraph::lowered::{Arithmetic, Builtin, Java};
use itertools::Itertools;
use num_traits::{Signed, Zero};

use super::encoding::{Code, Encoder};
use super::polynomials::Polynomial;
use super::statements::Statement;

/// A product with more summands than this is not multiplied out.
const MOST_SUMMANDS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Head {
    Operator(Arithmetic),
    Call(Builtin),
}

/// A function at some arguments.
pub(super) struct Application {
    head: Head,
    arguments: Vec<Code>,
    result: Code,
}

fn int(number: i64) -> Polynomial {
    Polynomial::constant(number)
}

fn between(least: &Polynomial, middle: &Polynomial, most: &Polynomial) -> Statement {
    Statement::at_most(least, middle).and(Statement::at_most(middle, most))
}

/// The type of all results of `function`.
fn results_of(function: Builtin) -> ValueType {
    match function {
        Builtin::Int | Builtin::Length | Builtin::Letters => Int,
        Builtin::Java(Java::Length | Java::Index | Java::Compare) => Int,
        Builtin::Real | Builtin::Java(Java::Float) => Real,
        Builtin::Exp | Builtin::Log | Builtin::Pow => Real,
        Builtin::String | Builtin::Substring | Builtin::Java(Java::Substring | Java::String) => {
            Text
        }
        Builtin::Abs | Builtin::Min | Builtin::Max | Builtin::Wrap | Builtin::Slice => List,
        Builtin::Java(Java::Int | Java::Real) => List,
    }
}

impl Encoder {
    fn applied(&mut self, head: Head, arguments: Vec<Code>, result: Code) -> Code {
        self.applications.push(Application {
            head,
            arguments,
            result: result.clone(),
        });
        result
    }

    pub(super) fn operator(&mut self, operator: Arithmetic, operands: [Code; 2]) -> Code {
        let [one, other] = operands.each_ref().map(|operand| &operand.number);
        let number = match operator {
            Arithmetic::Add => one + other,
            Arithmetic::Subtract => one - other,
            Arithmetic::Multiply => self.product(one, other),
            Arithmetic::Divide => self.division(one, other).quotient,
            Arithmetic::Remainder => self.division(one, other).remainder,
            Arithmetic::Quotient | Arithmetic::Join => {
                let result = self.new_value(List);
                return self.applied(Head::Operator(operator), operands.into(), result);
            }
        };
        let some_is = |wanted| Statement::any(operands.iter().map(|own| own.is(wanted)));
        let is_int = self.named(Statement::all(operands.iter().map(|own| own.is(Int))));
        let is_text = self.named(some_is(Text).and(!some_is(Real)));
        let is_real = self.named((!is_int.clone()).and(!is_text.clone()));
        let is_polynomial = matches!(operator, Arithmetic::Add | Arithmetic::Subtract);
        let is_settled = is_polynomial && is_int == Statement::TRUE;
        let result = Code {
            types: [is_int, is_real, is_text, Statement::FALSE],
            number,
            place: self.new_integer(),
        };
        if is_settled {
            return result;
        }
        self.applied(Head::Operator(operator), operands.into(), result)
    }

    fn product(&mut self, one: &Polynomial, other: &Polynomial) -> Polynomial {
        if one.summands().count() * other.summands().count() > MOST_SUMMANDS {
            return self.new_integer();
        }
        let product = one * other;
        for (monomial, _) in product.unknowns() {
            let tails = (0..monomial.len() - 1).map(|start| monomial[start..].to_vec());
            self.products.extend(tails);
        }
        product
    }

    /// It rounds towards zero. Of a division by 0 nothing is known.
    fn division(&mut self, dividend: &Polynomial, divisor: &Polynomial) -> Division {
        let [quotient, remainder] = [self.new_integer(), self.new_integer()];
        let whole = &self.product(divisor, &quotient) + &remainder;
        let size = match divisor.as_constant() {
            Some(constant) if constant.is_zero() => {
                return Division {
                    quotient,
                    remainder,
                };
            }
            Some(constant) => Polynomial::constant(constant.abs()),
            None => self.absolute(divisor),
        };
        let most = &size - &int(1);
        let is_small = Statement::at_most(&int(0), dividend).choose(
            between(&int(0), &remainder, &most).and(Statement::at_most(&remainder, dividend)),
            between(&most.negated(), &remainder, &int(0))
                .and(Statement::at_most(dividend, &remainder)),
        );
        let are_natural =
            Statement::at_most(&int(0), dividend).and(Statement::less(&int(0), divisor));
        let laws = Statement::all([
            Statement::equal(dividend, &whole),
            is_small,
            are_natural.implies(between(&int(0), &quotient, dividend)),
        ]);
        self.laws
            .push(Statement::less(&int(0), &size).implies(laws));
        Division {
            quotient,
            remainder,
        }
    }

    fn absolute(&mut self, number: &Polynomial) -> Polynomial {
        let size = self.new_integer();
        self.laws.push(Statement::at_most(&int(0), number).choose(
            Statement::equal(&size, number),
            Statement::equal(&size, &number.negated()),
        ));
        size
    }

    pub(super) fn call(&mut self, function: Builtin, arguments: Vec<Code>) -> Code {
        let mut result = self.new_value(results_of(function));
        let law = match (function, &arguments[..]) {
            (Builtin::Min, [one, other]) => {
                let is_other = self.less(other, one);
                return self.choice(is_other, other, one);
            }
            (Builtin::Max, [one, other]) => {
                let is_other = self.less(one, other);
                return self.choice(is_other, other, one);
            }
            (Builtin::Abs, [only]) => {
                result.types.clone_from(&only.types);
                result.number = self.absolute(&only.number);
                Statement::TRUE
            }
            (Builtin::Wrap, [only]) => {
                result.types.clone_from(&only.types);
                let turns = &self.new_integer() * &int(1 << 32);
                let fits = between(&int(i32::MIN.into()), &result.number, &int(i32::MAX.into()));
                let wraps = fits.and(Statement::equal(&only.number, &(&result.number + &turns)));
                only.is(Int).choose(wraps, result.equals(only))
            }
            (Builtin::Int | Builtin::Real | Builtin::String, [only]) => {
                only.is(results_of(function)).implies(result.equals(only))
            }
            (Builtin::Length, [only]) => {
                let is_one = Statement::equal(&result.number, &int(1));
                let is_single = Statement::any(only.types.clone());
                Statement::at_most(&int(0), &result.number)
                    .and(is_single.choose(is_one.clone(), !is_one))
            }
            (Builtin::Letters | Builtin::Java(Java::Length), _) => {
                Statement::at_most(&int(0), &result.number)
            }
            _ => Statement::TRUE,
        };
        self.laws.push(law);
        self.applied(Head::Call(function), arguments, result)
    }

    /// A function gives equal results for equal arguments.
    pub(super) fn relate_applications(&mut self) {
        for (one, other) in self.applications.iter().tuple_combinations() {
            if one.head == other.head && one.arguments.len() == other.arguments.len() {
                let both = one.arguments.iter().zip(&other.arguments);
                let agree = Statement::all(both.map(|(ours, theirs)| ours.equals(theirs)));
                self.laws
                    .push(agree.implies(one.result.equals(&other.result)));
            }
        }
    }

    /// A product has the sign of its factors, and is at least as large as each unless it is 0.
    pub(super) fn relate_products(&mut self) {
        for monomial in &self.products {
            let (first, rest) = monomial.split_at(1);
            let [whole, first, rest] = [monomial, first, rest].map(Polynomial::product);
            for [one, other] in [[&first, &rest], [&rest, &first]] {
                for factor in -1..=1 {
                    let multiple = Statement::equal(&whole, &(other * &int(factor)));
                    self.laws
                        .push(Statement::equal(one, &int(factor)).implies(multiple));
                }
            }
            for [our_sign, their_sign] in [[1, 1], [1, -1], [-1, 1], [-1, -1]] {
                // Multiplied out, this says that (one - 1) * (other - 1) is 0 or more.
                let [one, other] = [&first * &int(our_sign), &rest * &int(their_sign)];
                let are_positive =
                    Statement::less(&int(0), &one).and(Statement::less(&int(0), &other));
                let grows = Statement::at_most(&(&(&one + &other) - &int(1)), &(&one * &other));
                self.laws.push(are_positive.implies(grows));
            }
        }
    }
}

struct Division {
    quotient: Polynomial,
    remainder: Polynomial,
}
