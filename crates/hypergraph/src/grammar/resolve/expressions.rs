//! Resolving the names in expressions.

use std::sync::Arc;

use itertools::Itertools;

use super::levels::Resolver;
use super::{Fault, Mistake, Wanted};
use crate::Operator::{Add, And, Divide, Equal, Join, Multiply, NotEqual, Or, Remainder, Subtract};
use crate::grammar::lowered::{Aggregate, Automaton, Formula, Guard, Probe};
use crate::grammar::syntax::{Expr, Function, Path};
use crate::{Name, Value, ValueType};

/// What `/` does with two integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Division {
    Rounding,
    Exact,
}

impl Resolver<'_> {
    /// The node that `expr` names, if it names one.
    fn as_node(&self, expr: &Expr) -> Option<usize> {
        match expr {
            Expr::Name(name) if self.find_variable(name).is_none() => self.find_node(name),
            _ => None,
        }
    }

    fn node(&self, expr: &Expr, function: Function) -> Result<usize, Fault> {
        match expr {
            Expr::Name(name) => self.named_node(name),
            _ => Err(Mistake::NodeNeeded.at(&expr.subject(function.name()))),
        }
    }

    fn named_node(&self, name: &Name) -> Result<usize, Fault> {
        self.find_node(name)
            .ok_or_else(|| self.unknown(name, Wanted::MatchedNode))
    }

    pub(super) fn set_rate(&mut self, rate: &Expr) -> Result<(), Fault> {
        self.division = Division::Exact;
        let formula = self.formula(rate)?;
        self.division = Division::Rounding;
        if !formula.is_pure() {
            return Err(Mistake::RateReadsGraph.at(&rate.subject("rate")));
        }
        self.rule.rate = Some(formula);
        Ok(())
    }

    pub(super) fn node_or_formula(&mut self, expr: &Expr) -> Result<Formula, Fault> {
        self.as_node(expr)
            .map_or_else(|| self.formula(expr), |node| Ok(Formula::Node(node)))
    }

    /// Checks the sorts and labels that `probe` names against the declarations.
    pub(super) fn probe(&mut self, probe: Probe) -> Result<Formula, Fault> {
        let declared = |wanted: Wanted, name: &Name, known: Vec<&Name>| {
            if self.signature.is_untyped() || known.contains(&name) {
                return Ok(());
            }
            Err(wanted.missed(name, known))
        };
        let sort = |name: &Name| declared(Wanted::Sort, name, self.signature.sorts().collect());
        match &probe {
            Probe::Is(_, name) => sort(name)?,
            Probe::Path(path, _) => {
                for atom in path.0.atoms() {
                    match atom {
                        Path::Edge(label, _) | Path::Flag(label, _) => declared(
                            Wanted::Label,
                            label,
                            self.signature.edges().map(|entry| entry.0).collect(),
                        )?,
                        Path::Sort(name) => sort(name)?,
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        self.rule.has_probes = true;
        Ok(Formula::Probe(probe))
    }

    pub(super) fn formula(&mut self, expr: &Expr) -> Result<Formula, Fault> {
        match expr {
            Expr::Value(value) => Ok(Formula::Constant(value.clone())),
            Expr::Truth(truth) => Ok(Formula::Constant((*truth).into())),
            Expr::Name(name) => match self.find_variable(name) {
                Some(variable) => Ok(Formula::Variable(variable)),
                None if self.find_node(name).is_some() => Err(Mistake::NodeAsValue.at(name)),
                None => Err(self.unknown(name, Wanted::Variable)),
            },
            Expr::Binary(Divide, operands) if self.division == Division::Exact => {
                Ok(Formula::Quotient(Box::new([
                    self.formula(&operands[0])?,
                    self.formula(&operands[1])?,
                ])))
            }
            Expr::Binary(
                operator @ (Add | Subtract | Multiply | Divide | Remainder | Join),
                operands,
            ) => Ok(Formula::Arithmetic(
                *operator,
                Box::new([self.formula(&operands[0])?, self.formula(&operands[1])?]),
            )),
            Expr::Call(function, arguments)
                if !matches!(function, Function::Is | Function::Distinct) =>
            {
                self.call(*function, arguments)
            }
            Expr::Path(path, from, to) => {
                let ends = [self.named_node(from)?, self.named_node(to)?];
                self.rule
                    .path_atoms
                    .extend(path.atoms().into_iter().cloned());
                self.probe(Probe::Path(
                    Arc::new(((**path).clone(), Automaton::new(path))),
                    ends,
                ))
            }
            Expr::Fold(fold, value, items, clauses) => {
                self.count_condition()?;
                let scope = self.scope.clone();
                let outline = self.outline(items.iter())?;
                let pattern = self.with_checks(outline, clauses.iter())?;
                let value = self.formula(value)?;
                self.scope = scope.clone();
                self.rule.aggregates.push(Aggregate {
                    fold: *fold,
                    value,
                    scope,
                    pattern,
                });
                self.probe(Probe::Aggregate(self.rule.aggregates.len() - 1))
            }
            test => {
                let truths = [true, false].map(|truth| Formula::Constant(truth.into()));
                Ok(Formula::If(Box::new(self.guard(test)?), Box::new(truths)))
            }
        }
    }

    fn call(&mut self, function: Function, arguments: &[Expr]) -> Result<Formula, Fault> {
        check_arity(function, arguments)?;
        match function {
            Function::Indegree => self.probe(Probe::Indegree(self.node(&arguments[0], function)?)),
            Function::Outdegree => {
                self.probe(Probe::Outdegree(self.node(&arguments[0], function)?))
            }
            Function::Sort => self.probe(Probe::Sort(self.node(&arguments[0], function)?)),
            Function::If => Ok(Formula::If(
                Box::new(self.guard(&arguments[0])?),
                Box::new([self.formula(&arguments[1])?, self.formula(&arguments[2])?]),
            )),
            _ => Ok(Formula::Call(
                function,
                arguments
                    .iter()
                    .map(|argument| self.formula(argument))
                    .try_collect()?,
            )),
        }
    }

    pub(super) fn guard(&mut self, expr: &Expr) -> Result<Guard, Fault> {
        let different =
            |one: usize, other: usize| Guard::Not(Box::new(Guard::SameNode(one, other)));
        match expr {
            Expr::Not(inner) => Ok(Guard::Not(Box::new(self.guard(inner)?))),
            Expr::Binary(And, parts) => Ok(Guard::All(vec![
                self.guard(&parts[0])?,
                self.guard(&parts[1])?,
            ])),
            Expr::Binary(Or, parts) => Ok(Guard::Any(vec![
                self.guard(&parts[0])?,
                self.guard(&parts[1])?,
            ])),
            Expr::Binary(Add | Subtract | Multiply | Divide | Remainder | Join, _)
            | Expr::Fold(..)
            | Expr::Value(Value::Int(_) | Value::Text(_) | Value::Real(_) | Value::List(_)) => {
                Err(Mistake::ValueAsTest.at(&expr.subject("when")))
            }
            Expr::Binary(operator, parts) => Ok(
                match (
                    operator,
                    self.as_node(&parts[0]).zip(self.as_node(&parts[1])),
                ) {
                    (Equal, Some((one, other))) => Guard::SameNode(one, other),
                    (NotEqual, Some((one, other))) => different(one, other),
                    _ => Guard::Compare(
                        *operator,
                        [self.formula(&parts[0])?, self.formula(&parts[1])?],
                    ),
                },
            ),
            Expr::Call(Function::Distinct, arguments) => {
                check_arity(Function::Distinct, arguments)?;
                let nodes: Vec<usize> = arguments
                    .iter()
                    .map(|node| self.node(node, Function::Distinct))
                    .try_collect()?;
                Ok(Guard::All(
                    nodes
                        .into_iter()
                        .tuple_combinations()
                        .map(|(one, other)| different(one, other))
                        .collect(),
                ))
            }
            Expr::Call(Function::Is, arguments) => self.membership(arguments),
            other => Ok(Guard::Holds(self.formula(other)?)),
        }
    }

    /// `is(node, Sort)` or `is(value, type)`.
    fn membership(&mut self, arguments: &[Expr]) -> Result<Guard, Fault> {
        let [tested, Expr::Name(class)] = arguments else {
            return Err(Mistake::MalformedIs.at(&subject("is", arguments)));
        };
        if let Some(node) = self.as_node(tested) {
            return Ok(Guard::Holds(self.probe(Probe::Is(node, class.clone()))?));
        }
        let wanted = ValueType::named(class)
            .ok_or_else(|| Wanted::Type.missed(class, ["int", "string", "bool", "real", "list"]))?;
        Ok(Guard::HasType(self.formula(tested)?, wanted))
    }
}

/// The name of a function, at the place of its arguments.
fn subject(function: &str, arguments: &[Expr]) -> Name {
    let placed = arguments.iter().find(|own| own.anchor().is_some());
    placed.map_or_else(|| function.into(), |own| own.subject(function))
}

fn check_arity(function: Function, arguments: &[Expr]) -> Result<(), Fault> {
    let arities = function.arities();
    if arities.contains(&arguments.len()) {
        return Ok(());
    }
    let cause = Mistake::Arity {
        wanted: arities.clone(),
        found: arguments.len(),
    };
    Err(cause.at(&subject(function.name(), arguments)))
}
