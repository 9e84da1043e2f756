//! Calls of named conditions. A condition is lowered in the place of each call, in a frame that hides the caller's names.

use std::rc::Rc;
use std::sync::Arc;

use dpo_category::MatchKind;

use super::resolver::{Counts, Resolver};
use super::{Fault, Mistake, Wanted};
use crate::Name;
use crate::grammar::lowered::{
    Aggregate, Arithmetic, Check, Comparison, Formula, Guard, Pattern, Probe, RuleNode, Scope,
    Variable,
};
use crate::grammar::syntax::{Clause, Definition, Expr, Fold, Function};

/// What the words mean in the text of a rule, or of a condition at one of its calls.
#[derive(Clone)]
pub(super) struct Frame {
    pub(super) matching: MatchKind,
    /// What `/` means.
    pub(super) division: Arithmetic,
    pub(super) counts: Counts,
    /// What is in scope, but belongs to other frames.
    pub(super) hidden: Scope,
    /// The parameters that stand for nodes, for variables, and for other expressions of the caller.
    pub(super) nodes: Vec<(Name, RuleNode)>,
    pub(super) variables: Vec<(Name, Variable)>,
    expressions: Vec<(Name, Expr)>,
    caller: Option<Rc<Self>>,
}

impl Frame {
    pub(super) fn new(matching: MatchKind) -> Self {
        Self {
            matching,
            division: Arithmetic::Divide,
            counts: Counts::Extensions,
            hidden: Scope::default(),
            nodes: Vec::new(),
            variables: Vec::new(),
            expressions: Vec::new(),
            caller: None,
        }
    }

    /// The caller's expression, if `name` is a parameter that stands for one.
    pub(super) fn argument(&self, name: &Name) -> Option<&Expr> {
        let found = self.expressions.iter().find(|(own, _)| own == name);
        found.map(|(_, expression)| expression)
    }

    pub(super) fn has_parameter(&self, name: &Name) -> bool {
        self.nodes.iter().any(|(own, _)| own == name)
            || self.variables.iter().any(|(own, _)| own == name)
            || self.argument(name).is_some()
    }
}

impl Resolver<'_> {
    /// Whether `name` stands for a value.
    pub(super) fn is_value(&self, name: &Name) -> bool {
        self.find_variable(name).is_some() || self.frame.argument(name).is_some()
    }

    fn within<T>(&mut self, frame: Frame, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = work(self);
        self.frame = outer;
        result
    }

    /// The frame in which `definition` is read for a call from here.
    fn frame_for(&self, definition: &Definition, arguments: &[Expr]) -> Result<Frame, Fault> {
        let mut frame = Frame {
            hidden: self.scope.clone(),
            caller: Some(Rc::new(self.frame.clone())),
            ..Frame::new(definition.matching)
        };
        for (parameter, argument) in definition.parameters.iter().zip(arguments) {
            let Expr::Name(name) = argument else {
                frame
                    .expressions
                    .push((parameter.clone(), argument.clone()));
                continue;
            };
            // A node and a value may have one name. The parameter then stands for both.
            let node = self.find_node(name);
            frame
                .nodes
                .extend(node.map(|node| (parameter.clone(), node)));
            if let Some(variable) = self.find_variable(name) {
                frame.variables.push((parameter.clone(), variable));
            } else if self.frame.argument(name).is_some() {
                frame
                    .expressions
                    .push((parameter.clone(), argument.clone()));
            } else if node.is_none() {
                return Err(self.unknown(name, Wanted::Variable));
            }
        }
        Ok(frame)
    }

    /// The value of the parameter `name`: its [argument](Frame::argument), read as the caller means it.
    pub(super) fn argument(&mut self, name: &Name) -> Result<Formula, Fault> {
        // An argument is lowered at each use, so a chain of calls could otherwise double the size each time.
        self.count_condition()?;
        let given = self.frame.argument(name).zip(self.frame.caller.as_deref());
        let (expression, caller) = given.expect("the parameter stands for an expression");
        let (expression, mut caller) = (expression.clone(), caller.clone());
        // The caller sees nothing that was matched since the call.
        let (at_call, scope) = (&self.frame.hidden, &self.scope);
        caller
            .hidden
            .nodes
            .extend(since(&at_call.nodes, &scope.nodes));
        caller
            .hidden
            .edges
            .extend(since(&at_call.edges, &scope.edges));
        caller
            .hidden
            .variables
            .extend(since(&at_call.variables, &scope.variables));
        self.within(caller, |own| own.formula(&expression))
    }

    /// The checks that the condition `name` makes of these arguments.
    pub(super) fn called_checks(
        &mut self,
        name: &Name,
        arguments: &[Expr],
    ) -> Result<Vec<Check>, Fault> {
        let definitions = Arc::clone(&self.rule.definitions);
        let Some(definition) = definitions.conditions.get(name) else {
            let functions = Function::all().map(|own| Name::from(own.name()));
            let mut conditions = Vec::from_iter(definitions.conditions.keys().cloned());
            conditions.sort_unstable();
            let folds = ["count", "sum", "product"].map(Name::from);
            return Err(Wanted::Function.missed(name, functions.chain(folds).chain(conditions)));
        };
        if definition.parameters.len() != arguments.len() {
            return Err(Mistake::Parameters(definition.parameters.clone()).at(name));
        }
        self.has_calls = true;
        self.count_condition()?;
        let frame = self.frame_for(definition, arguments)?;
        self.within(frame, |own| own.checks(definition.tests.iter()))
    }

    /// A call inside a larger expression.
    pub(super) fn called_guard(&mut self, name: &Name, arguments: &[Expr]) -> Result<Guard, Fault> {
        let is_closed = arguments
            .iter()
            .all(|own| matches!(own, Expr::Value(_) | Expr::Truth(_)));
        if self.frame.counts == Counts::WholeGraph && is_closed {
            let call = Clause::When(Expr::Condition(name.clone(), arguments.to_vec()));
            return self.tally(&[], &[call]).map(is_one);
        }
        let checks = self.called_checks(name, arguments)?;
        if let Some(guard) = as_one_guard(&checks) {
            return Ok(guard);
        }
        // The empty pattern has one match if the checks hold, and else none.
        self.rule.aggregates.push(Aggregate {
            fold: Fold::Sum,
            value: Formula::Constant(1.into()),
            scope: self.scope.clone(),
            pattern: Pattern {
                checks,
                ..Pattern::default()
            },
        });
        self.probe(Probe::Aggregate(self.rule.aggregates.len() - 1))
            .map(is_one)
    }
}

/// What `now` has and `before` lacks.
fn since<T: Copy + PartialEq>(before: &[T], now: &[T]) -> Vec<T> {
    now.iter()
        .copied()
        .filter(|own| !before.contains(own))
        .collect()
}

fn is_one(count: Formula) -> Guard {
    Guard::Compare(Comparison::Equal, [count, Formula::Constant(1.into())])
}

/// The guard that says what `checks` say, if there is one. A false check counts before an error, so only the last may fail.
fn as_one_guard(checks: &[Check]) -> Option<Guard> {
    let guards = checks.iter().map(|check| match check {
        Check::Guard(guard) => Some(guard.clone()),
        Check::Extension(..) => None,
    });
    let mut guards: Vec<Guard> = guards.collect::<Option<_>>()?;
    guards.sort_by_key(Guard::may_fail);
    let is_safe = !guards.iter().rev().skip(1).any(Guard::may_fail);
    is_safe.then_some(Guard::All(guards))
}
