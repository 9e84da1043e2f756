//! Fitting the arguments of a call to its parameters.

use std::collections::BTreeMap;

use dpo_hypergraph::ValueType;
use itertools::Itertools;

use super::calls::{Argument, Call, Content, Unit, Variable};
use super::names::Namespace;
use super::symbols::Symbols;
use super::syntax::{Actual, Invocation, Sort};
use crate::grammars::groove::Purpose;
use crate::grammars::groove::expressions::{self, Syntax};
use crate::grammars::groove::folder::Spot;
use crate::grammars::groove::labels::Vocabulary;
use crate::grammars::groove::operations::{Overload, SORTS};
use crate::grammars::groove::pattern::{Direction, Nature};
use crate::text::Parsed;

/// What is known at a call.
pub(super) struct Binder<'a> {
    pub(super) space: &'a Namespace<'a>,
    pub(super) vocabulary: &'a Vocabulary,
    pub(super) symbols: &'a Symbols,
    /// The variables of each block that is open.
    pub(super) scopes: &'a [BTreeMap<String, Variable>],
}

impl Binder<'_> {
    /// GROOVE takes the outermost declaration.
    fn variable(&self, name: &str, spot: &Spot) -> Parsed<Variable> {
        let found = self
            .scopes
            .iter()
            .find_map(|scope| scope.get(name).copied());
        found.ok_or_else(|| spot.error(format!("the variable `{name}` is not declared")))
    }

    /// The direction of each parameter, and its type if that is known.
    pub(super) fn signature(&self, unit: Unit) -> Vec<(Direction, Sort)> {
        match unit {
            Unit::Rule(rule) => {
                let pattern = &self.space.actions[rule].pattern;
                let sort = |node: usize| match pattern.nodes[node].nature {
                    Nature::Value(sort) => Sort::Value(sort),
                    _ => Sort::Node,
                };
                pattern
                    .parameters
                    .iter()
                    .map(|&(node, direction)| (direction, sort(node)))
                    .collect()
            }
            Unit::Procedure(index) => {
                let direction = |is_output| {
                    if is_output {
                        Direction::Out
                    } else {
                        Direction::In
                    }
                };
                let formals = self.space.procedures[index].1.parameters.iter();
                formals
                    .map(|own| (direction(own.is_output), own.sort))
                    .collect()
            }
        }
    }

    pub(super) fn bind(&self, unit: Unit, invocation: &Invocation, spot: &Spot) -> Parsed<Call> {
        if let Unit::Rule(rule) = unit
            && matches!(
                self.space.actions[rule].purpose,
                Purpose::Forbidden | Purpose::Invariant
            )
        {
            return Err(spot.error("a constraint cannot be called"));
        }
        let signature = self.signature(unit);
        let arguments = self.arguments(&signature, invocation, spot)?;
        if arguments.len() != signature.len() {
            return Err(spot.error(format!("this call needs {} arguments", signature.len())));
        }
        for (number, (argument, &(direction, wanted))) in
            (1..).zip(arguments.iter().zip(&signature))
        {
            let (refused, given) = match argument {
                // The rule tells whether it can do without.
                Argument::Open if matches!(unit, Unit::Rule(_)) => continue,
                Argument::Open => (Direction::In, None),
                Argument::In(content) => (Direction::Out, self.sort_of(content)),
                Argument::Out(variable) => {
                    (Direction::In, Some(self.symbols.variable(*variable).sort))
                }
            };
            if direction == refused || given.is_some_and(|own| own != wanted) {
                return Err(spot.error(format!("argument {number} does not fit its parameter")));
            }
        }
        Ok(Call { unit, arguments })
    }

    /// The arguments, with the variables before `:=` at the places of the outputs.
    fn arguments(
        &self,
        signature: &[(Direction, Sort)],
        invocation: &Invocation,
        spot: &Spot,
    ) -> Parsed<Vec<Argument>> {
        let output = |name: &String| self.variable(name, spot).map(Argument::Out);
        let argument = |actual: &Actual| match actual {
            Actual::Open => Ok(Argument::Open),
            Actual::Out(name) => output(name),
            Actual::In(name) => Ok(Argument::In(Content::Held(self.variable(name, spot)?))),
            Actual::Computed(text) => {
                let written = expressions::parse(text, self.vocabulary.escapes, spot)?;
                self.content(&written, None, spot).map(Argument::In)
            }
        };
        let targets: Vec<Argument> = invocation.targets.iter().map(output).try_collect()?;
        let others: Vec<Argument> = match &invocation.arguments {
            Some(actuals) => actuals.iter().map(argument).try_collect()?,
            None => vec![Argument::Open; signature.len().saturating_sub(targets.len())],
        };
        if targets.is_empty() {
            return Ok(others);
        }
        if signature
            .iter()
            .filter(|own| own.0 == Direction::Out)
            .count()
            != targets.len()
        {
            return Err(spot.error("`:=` needs one variable for each output"));
        }
        let (mut targets, mut others) = (targets.into_iter(), others.into_iter());
        let next = |own: &(Direction, Sort)| match own.0 {
            Direction::Out => targets.next(),
            Direction::In | Direction::Either => others.next(),
        };
        let mut merged = signature.iter().map_while(next).collect_vec();
        merged.extend(others);
        Ok(merged)
    }

    /// `owner` is the type that was written before it.
    fn content(&self, written: &Syntax, owner: Option<ValueType>, spot: &Spot) -> Parsed<Content> {
        Ok(match written {
            Syntax::Constant(value) => {
                let value = self.vocabulary.algebra.constant(value.clone(), owner);
                Content::Constant(value.map_err(|cause| spot.error(cause))?)
            }
            Syntax::Name(name) => Content::Held(self.variable(name, spot)?),
            Syntax::Typed(owner, inner) => self.content(inner, Some(*owner), spot)?,
            Syntax::Apply(operation, operands) => {
                let operands: Vec<Content> = operands
                    .iter()
                    .map(|own| self.content(own, None, spot))
                    .try_collect()?;
                let given = operands.iter().map(|own| self.sort_of(own)).collect_vec();
                let fits = |overload: &Overload| {
                    let wanted = overload
                        .parameters
                        .iter()
                        .map(|&own| Some(Sort::Value(own)));
                    wanted.eq(given.iter().copied())
                        && owner.is_none_or(|own| own == overload.owner)
                };
                let overload = SORTS
                    .into_iter()
                    .filter_map(|own| operation.of(own))
                    .find(fits);
                let overload = overload
                    .ok_or_else(|| spot.error("the types in this expression do not fit"))?;
                Content::Apply(*operation, overload.owner, operands)
            }
            Syntax::Field { .. } | Syntax::Fold(..) => {
                return Err(spot.error("an argument can read only variables"));
            }
        })
    }

    fn sort_of(&self, content: &Content) -> Option<Sort> {
        match content {
            Content::Held(variable) | Content::Saved(variable) => {
                Some(self.symbols.variable(*variable).sort)
            }
            Content::Constant(value) => Some(Sort::Value(ValueType::of(value))),
            Content::Apply(operation, owner, _) => {
                operation.of(*owner).map(|own| Sort::Value(own.result))
            }
            Content::Parameter(_) => None,
        }
    }
}
