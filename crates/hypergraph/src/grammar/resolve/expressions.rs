//! Resolving the names in expressions.

use std::sync::Arc;

use itertools::Itertools;

use super::resolver::{Counts, Resolver};
use super::{Fault, Mistake, Wanted};
use crate::grammar::lowered::{
    Aggregate, Arithmetic, Automaton, Builtin, Comparison, Formula, Guard, Java, Probe, RuleNode,
};
use crate::grammar::syntax::{Expr, Function, Operator, Path};
use crate::{Name, Value, ValueType};

/// What an operator is lowered to.
enum Operation {
    Arithmetic(Arithmetic),
    Comparison(Comparison),
    And,
    Or,
}

impl Resolver<'_> {
    /// The node that `expr` names, unless a value has that name too.
    fn as_node(&self, expr: &Expr) -> Option<RuleNode> {
        match expr {
            Expr::Name(name) if self.is_value(name) => None,
            _ => self.as_node_at_all(expr),
        }
    }

    /// The node that `expr` names, where it cannot mean a value.
    fn as_node_at_all(&self, expr: &Expr) -> Option<RuleNode> {
        match expr {
            Expr::Name(name) => self.find_node(name),
            _ => None,
        }
    }

    fn node(&self, expr: &Expr, function: Function) -> Result<RuleNode, Fault> {
        match expr {
            Expr::Name(name) => self.named_node(name),
            _ => Err(Mistake::NodeNeeded.at(&expr.subject(function.name()))),
        }
    }

    fn named_node(&self, name: &Name) -> Result<RuleNode, Fault> {
        self.find_node(name)
            .ok_or_else(|| self.unknown(name, Wanted::MatchedNode))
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
                        // The two places of a symmetric edge cannot be told apart.
                        Path::Through(label, ..) if self.signature.is_symmetric(label) => {
                            return Err(Mistake::PathCannotFollow.at(label));
                        }
                        Path::Edge(label, _) | Path::Through(label, ..) | Path::Flag(label, _) => {
                            declared(
                                Wanted::Label,
                                label,
                                self.signature.edges().map(|entry| entry.0).collect(),
                            )?
                        }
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
                None if self.frame.argument(name).is_some() => self.argument(name),
                None if self.find_node(name).is_some() => Err(Mistake::NodeAsValue.at(name)),
                None => Err(self.unknown(name, Wanted::Variable)),
            },
            Expr::Binary(operator, operands) => match self.operation(*operator) {
                Operation::Arithmetic(operation) => Ok(Formula::Arithmetic(
                    operation,
                    Box::new(self.both(operands)?),
                )),
                Operation::Comparison(_) | Operation::And | Operation::Or => self.truth_value(expr),
            },
            Expr::Not(_) | Expr::Condition(..) => self.truth_value(expr),
            Expr::Call(function, arguments) => self.call(*function, arguments),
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
            Expr::Fold(_, _, items, clauses)
                if self.frame.counts == Counts::WholeGraph && expr.is_count() =>
            {
                self.tally(items, clauses)
            }
            Expr::Fold(fold, value, items, clauses) => {
                let counts = std::mem::replace(&mut self.frame.counts, Counts::Extensions);
                self.count_condition()?;
                let scope = self.scope.clone();
                let outline = self.outline(items.iter())?;
                let pattern = self.with_checks(outline, clauses.iter())?;
                let value = self.formula(value)?;
                self.scope = scope.clone();
                self.frame.counts = counts;
                self.rule.aggregates.push(Aggregate {
                    fold: *fold,
                    value,
                    scope,
                    pattern,
                });
                self.probe(Probe::Aggregate(self.rule.aggregates.len() - 1))
            }
        }
    }

    fn both(&mut self, [left, right]: &[Expr; 2]) -> Result<[Formula; 2], Fault> {
        Ok([self.formula(left)?, self.formula(right)?])
    }

    /// A test, where a value is needed.
    fn truth_value(&mut self, test: &Expr) -> Result<Formula, Fault> {
        self.guard(test).map(as_value)
    }

    fn operation(&self, operator: Operator) -> Operation {
        match operator {
            Operator::Add => Operation::Arithmetic(Arithmetic::Add),
            Operator::Subtract => Operation::Arithmetic(Arithmetic::Subtract),
            Operator::Multiply => Operation::Arithmetic(Arithmetic::Multiply),
            Operator::Divide => Operation::Arithmetic(self.frame.division),
            Operator::Remainder => Operation::Arithmetic(Arithmetic::Remainder),
            Operator::Join => Operation::Arithmetic(Arithmetic::Join),
            Operator::Equal => Operation::Comparison(Comparison::Equal),
            Operator::NotEqual => Operation::Comparison(Comparison::NotEqual),
            Operator::Less => Operation::Comparison(Comparison::Less),
            Operator::LessOrEqual => Operation::Comparison(Comparison::LessOrEqual),
            Operator::Greater => Operation::Comparison(Comparison::Greater),
            Operator::GreaterOrEqual => Operation::Comparison(Comparison::GreaterOrEqual),
            Operator::And => Operation::And,
            Operator::Or => Operation::Or,
        }
    }

    fn call(&mut self, function: Function, arguments: &[Expr]) -> Result<Formula, Fault> {
        check_arity(function, arguments)?;
        let first = &arguments[0];
        let builtin = match function {
            Function::Indegree => return self.probe(Probe::Indegree(self.node(first, function)?)),
            Function::Outdegree => {
                return self.probe(Probe::Outdegree(self.node(first, function)?));
            }
            Function::Sort => return self.probe(Probe::Sort(self.node(first, function)?)),
            Function::Is => return self.membership(arguments).map(as_value),
            Function::Distinct => return self.distinct(arguments).map(as_value),
            Function::If => {
                let test = self.guard(first)?;
                let branches = [self.formula(&arguments[1])?, self.formula(&arguments[2])?];
                return Ok(Formula::If(Box::new(test), Box::new(branches)));
            }
            Function::Abs => Builtin::Abs,
            Function::Min => Builtin::Min,
            Function::Max => Builtin::Max,
            Function::Int => Builtin::Int,
            Function::Real => Builtin::Real,
            Function::String => Builtin::String,
            Function::Wrap => Builtin::Wrap,
            Function::Length => Builtin::Length,
            Function::Slice => Builtin::Slice,
            Function::Letters => Builtin::Letters,
            Function::Substring => Builtin::Substring,
            Function::Exp => Builtin::Exp,
            Function::Log => Builtin::Log,
            Function::Pow => Builtin::Pow,
            Function::JavaLength => Builtin::Java(Java::Length),
            Function::JavaSubstring => Builtin::Java(Java::Substring),
            Function::JavaIndex => Builtin::Java(Java::Index),
            Function::JavaCompare => Builtin::Java(Java::Compare),
            Function::JavaInt => Builtin::Java(Java::Int),
            Function::JavaReal => Builtin::Java(Java::Real),
            Function::JavaFloat => Builtin::Java(Java::Float),
            Function::JavaString => Builtin::Java(Java::String),
        };
        let arguments = arguments.iter().map(|argument| self.formula(argument));
        Ok(Formula::Call(builtin, arguments.try_collect()?))
    }

    pub(super) fn guard(&mut self, expr: &Expr) -> Result<Guard, Fault> {
        let no_test = || Mistake::ValueAsTest.at(&expr.subject("when"));
        match expr {
            Expr::Not(inner) => Ok(Guard::Not(Box::new(self.guard(inner)?))),
            Expr::Binary(operator, parts) => match self.operation(*operator) {
                Operation::And => Ok(Guard::All(vec![
                    self.guard(&parts[0])?,
                    self.guard(&parts[1])?,
                ])),
                Operation::Or => Ok(Guard::Any(vec![
                    self.guard(&parts[0])?,
                    self.guard(&parts[1])?,
                ])),
                Operation::Comparison(comparison) => self.comparison(comparison, parts),
                Operation::Arithmetic(_) => Err(no_test()),
            },
            Expr::Condition(name, arguments) => self.called_guard(name, arguments),
            Expr::Call(Function::Distinct, arguments) => self.distinct(arguments),
            Expr::Call(Function::Is, arguments) => self.membership(arguments),
            Expr::Value(Value::Bool(_))
            | Expr::Truth(_)
            | Expr::Name(_)
            | Expr::Call(..)
            | Expr::Path(..) => Ok(Guard::Holds(self.formula(expr)?)),
            Expr::Value(_) | Expr::Fold(..) => Err(no_test()),
        }
    }

    fn comparison(&mut self, comparison: Comparison, sides: &[Expr; 2]) -> Result<Guard, Fault> {
        let has_node = sides.iter().any(|side| self.as_node(side).is_some());
        let [one, other] = sides.each_ref().map(|side| self.as_node_at_all(side));
        let nodes = one.zip(other).filter(|_| has_node);
        Ok(match (comparison, nodes) {
            (Comparison::Equal, Some((one, other))) => Guard::SameNode(one, other),
            (Comparison::NotEqual, Some((one, other))) => different(one, other),
            _ => Guard::Compare(comparison, self.both(sides)?),
        })
    }

    fn distinct(&self, arguments: &[Expr]) -> Result<Guard, Fault> {
        check_arity(Function::Distinct, arguments)?;
        let nodes = arguments
            .iter()
            .map(|node| self.node(node, Function::Distinct));
        let nodes: Vec<RuleNode> = nodes.try_collect()?;
        let pairs = nodes.into_iter().tuple_combinations();
        Ok(Guard::All(
            pairs.map(|(one, other)| different(one, other)).collect(),
        ))
    }

    /// `is(node, Sort)` or `is(value, type)`.
    fn membership(&mut self, arguments: &[Expr]) -> Result<Guard, Fault> {
        let [tested, Expr::Name(class)] = arguments else {
            return Err(Mistake::MalformedIs.at(&subject("is", arguments)));
        };
        let node = match ValueType::named(class) {
            Some(_) => self.as_node(tested),
            None => self.as_node_at_all(tested),
        };
        if let Some(node) = node {
            return Ok(Guard::Holds(self.probe(Probe::Is(node, class.clone()))?));
        }
        let wanted = ValueType::named(class)
            .ok_or_else(|| Wanted::Type.missed(class, ["int", "string", "bool", "real", "list"]))?;
        Ok(Guard::HasType(self.formula(tested)?, wanted))
    }
}

pub(super) fn different(one: RuleNode, other: RuleNode) -> Guard {
    Guard::Not(Box::new(Guard::SameNode(one, other)))
}

fn as_value(test: Guard) -> Formula {
    let truths = [true, false].map(|truth| Formula::Constant(truth.into()));
    Formula::If(Box::new(test), Box::new(truths))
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
