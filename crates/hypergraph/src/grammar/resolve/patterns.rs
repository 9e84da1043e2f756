//! From items and conditions to a pattern with checks.

use itertools::Itertools;

use super::apart::Items;
use super::levels::not_all;
use super::resolver::Resolver;
use super::{Container, Fault, Mistake};
use crate::Name;
use crate::grammar::lowered::{
    Check, Comparison, Formula, Guard, Pattern, Polarity, Probe, Variable,
};
use crate::grammar::syntax::{Clause, Expr, Item, Operator};

/// A pattern whose items are entered, and the tests that they imply.
pub(super) struct Outline<'c> {
    pub(super) pattern: Pattern,
    /// The variables that stand for expressions.
    compound: Vec<(Variable, &'c Expr)>,
}

/// Whether `test` is a call of a condition, or `not`, `and` and `or` lead to one.
fn joins_calls(test: &Expr) -> bool {
    match test {
        Expr::Condition(..) => true,
        Expr::Not(inner) => joins_calls(inner),
        Expr::Binary(Operator::And | Operator::Or, sides) => sides.iter().any(joins_calls),
        _ => false,
    }
}

impl Resolver<'_> {
    /// Enters the items of a pattern. A compound value becomes a new variable.
    pub(super) fn outline<'c>(
        &mut self,
        items: impl Iterator<Item = &'c Item>,
    ) -> Result<Outline<'c>, Fault> {
        let first_node = self.rule.sorts.next_number();
        let first_edge = self.rule.edges.next_number();
        let first_variable = self.rule.variables.next_number();
        let mut sight = self.sight();
        let mut compound = Vec::new();
        let mut checks = Vec::new();
        for item in items {
            let values = item
                .values
                .iter()
                .map(|value| self.matched_value(value, &mut compound));
            let values = values.try_collect()?;
            let mut nodes = Vec::new();
            for name in item.nodes() {
                nodes.push(match self.find_node(name) {
                    Some(node) => node,
                    None if self.frame.has_parameter(name) => {
                        return Err(Mistake::ValueAsNode.at(name));
                    }
                    None => self
                        .add_node(name)
                        .inspect(|&node| self.scope.nodes.push(node))?,
                });
            }
            if !item.sort.is_empty()
                && item.ends.is_none()
                && nodes[0] < first_node
                && (!self.rule.signature.roles.subsorts.is_flat()
                    || self.frame.has_parameter(&item.name))
            {
                checks.push(Check::Guard(Guard::Holds(
                    self.probe(Probe::Is(nodes[0], item.sort.clone()))?,
                )));
            } else {
                self.add_item(item, nodes, values)?;
            }
        }
        let pattern = Pattern {
            checks,
            nodes: self.rule.sorts.numbers_from(first_node),
            edges: self.rule.edges.numbers_from(first_edge),
            variables: self.rule.variables.numbers_from(first_variable),
        };
        self.scope.edges.extend(pattern.edges.clone());
        sight.own = Items::of(&pattern);
        self.sights.push(sight);
        Ok(Outline { pattern, compound })
    }

    /// The constant or the variable that stands for `value` in a pattern.
    fn matched_value<'c>(
        &mut self,
        value: &'c Expr,
        compound: &mut Vec<(Variable, &'c Expr)>,
    ) -> Result<Formula, Fault> {
        let variable = match value {
            Expr::Value(value) => return Ok(Formula::Constant(value.clone())),
            Expr::Truth(truth) => return Ok(Formula::Constant((*truth).into())),
            Expr::Name(name) if &**name == "_" => self.add_variable(Name::default()),
            Expr::Name(name) if self.frame.argument(name).is_none() => match self
                .find_variable(name)
            {
                Some(variable) => variable,
                None if self.frame.has_parameter(name) => return Err(Mistake::NodeAsValue.at(name)),
                None => self.add_variable(name.clone()),
            },
            other => {
                if let Expr::Name(name) = other
                    && let Some(Expr::Value(given)) = self.frame.argument(name)
                {
                    return Ok(Formula::Constant(given.clone()));
                }
                let variable = self.add_variable(Name::default());
                compound.push((variable, other));
                variable
            }
        };
        Ok(Formula::Variable(variable))
    }

    /// The pattern with the tests that its items imply, and those of `clauses`.
    pub(super) fn with_checks<'c>(
        &mut self,
        outline: Outline<'_>,
        clauses: impl Iterator<Item = &'c Clause>,
    ) -> Result<Pattern, Fault> {
        let Outline {
            mut pattern,
            compound,
        } = outline;
        for (variable, value) in compound {
            let guard = Guard::Compare(
                Comparison::Equal,
                [Formula::Variable(variable), self.formula(value)?],
            );
            let written = Expr::binary("_", Operator::Equal, value.clone());
            self.add_guard(guard, &written, &mut pattern.checks);
        }
        pattern.checks.extend(self.checks(clauses)?);
        Ok(pattern)
    }

    /// The checks that `clauses` make of what is in scope.
    pub(super) fn checks<'c>(
        &mut self,
        clauses: impl Iterator<Item = &'c Clause>,
    ) -> Result<Vec<Check>, Fault> {
        let mut checks = Vec::new();
        for clause in clauses {
            self.count_condition()?;
            match clause {
                Clause::When(test) => self.add_test(test, &mut checks)?,
                Clause::Require(items, inner) => {
                    checks.push(self.extension(Polarity::Require, items, inner)?)
                }
                Clause::Forbid(items, inner) => {
                    checks.push(self.extension(Polarity::Forbid, items, inner)?)
                }
                _ => return Err(Mistake::Misplaced(Container::Condition).without_subject()),
            }
        }
        Ok(checks)
    }

    fn extension(
        &mut self,
        polarity: Polarity,
        items: &[Item],
        inner: &[Clause],
    ) -> Result<Check, Fault> {
        let outer = self.scope.clone();
        let outline = self.outline(items.iter())?;
        let extension = self.with_checks(outline, inner.iter())?;
        self.scope = outer;
        Ok(Check::Extension(polarity, extension))
    }

    /// Each side of an `and` becomes a check of its own, so that it can be tested as soon as it is ready. Called conditions
    /// become the checks that one would write for them, since those are what the engine follows and the provers read best.
    fn add_test(&mut self, test: &Expr, checks: &mut Vec<Check>) -> Result<(), Fault> {
        match test {
            Expr::Binary(Operator::And, sides) => {
                self.add_test(&sides[0], checks)?;
                self.add_test(&sides[1], checks)?;
            }
            Expr::Condition(name, arguments) => checks.extend(self.called_checks(name, arguments)?),
            Expr::Not(inner) if joins_calls(inner) => checks.push(self.failure_of(inner, test)?),
            Expr::Binary(Operator::Or, sides) if joins_calls(test) => {
                let failures = vec![
                    self.failure_of(&sides[0], test)?,
                    self.failure_of(&sides[1], test)?,
                ];
                checks.push(not_all(failures));
            }
            _ => {
                let guard = self.guard(test)?;
                self.add_guard(guard, test, checks);
            }
        }
        Ok(())
    }

    /// The check that `test`, a part of what is `written`, is false.
    fn failure_of(&mut self, test: &Expr, written: &Expr) -> Result<Check, Fault> {
        let mut checks = Vec::new();
        self.add_test(test, &mut checks)?;
        Ok(match checks.into_iter().exactly_one() {
            Ok(Check::Extension(Polarity::Require, pattern)) => {
                Check::Extension(Polarity::Forbid, pattern)
            }
            Ok(Check::Extension(Polarity::Forbid, pattern)) => {
                Check::Extension(Polarity::Require, pattern)
            }
            Ok(Check::Guard(guard)) => {
                let guard = Guard::Not(Box::new(guard));
                self.rule
                    .written_tests
                    .push((guard.clone(), written.clone()));
                Check::Guard(guard)
            }
            Err(all) => not_all(all.collect()),
        })
    }

    fn add_guard(&mut self, guard: Guard, written: &Expr, checks: &mut Vec<Check>) {
        if let Guard::All(parts) = guard {
            return parts
                .into_iter()
                .for_each(|part| self.add_guard(part, written, checks));
        }
        self.rule
            .written_tests
            .push((guard.clone(), written.clone()));
        checks.push(Check::Guard(guard));
    }
}
