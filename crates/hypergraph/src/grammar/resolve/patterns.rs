//! From items and conditions to a pattern with checks.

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

impl Resolver<'_> {
    /// Enters the items of a pattern. A compound value becomes a new variable.
    pub(super) fn outline<'c>(
        &mut self,
        items: impl Iterator<Item = &'c Item>,
    ) -> Result<Outline<'c>, Fault> {
        let first_node = self.rule.sorts.next_number();
        let first_edge = self.rule.edges.next_number();
        let first_variable = self.rule.variables.next_number();
        let mut compound = Vec::new();
        let mut checks = Vec::new();
        for item in items {
            let values = item.values.iter().map(|value| match value {
                Expr::Value(value) => Formula::Constant(value.clone()),
                Expr::Truth(truth) => Formula::Constant((*truth).into()),
                Expr::Name(name) if &**name == "_" => {
                    Formula::Variable(self.add_variable(Name::default()))
                }
                Expr::Name(name) => Formula::Variable(
                    self.find_variable(name)
                        .unwrap_or_else(|| self.add_variable(name.clone())),
                ),
                other => {
                    let variable = self.add_variable(Name::default());
                    compound.push((variable, other));
                    Formula::Variable(variable)
                }
            });
            let values = values.collect();
            let mut nodes = Vec::new();
            for name in item.nodes() {
                nodes.push(match self.find_node(name) {
                    Some(node) => node,
                    None => self
                        .add_node(name)
                        .inspect(|&node| self.scope.nodes.push(node))?,
                });
            }
            if !item.sort.is_empty()
                && item.ends.is_none()
                && nodes[0] < first_node
                && !self.rule.signature.roles.subsorts.is_flat()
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
        Ok(Outline { pattern, compound })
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
        for clause in clauses {
            self.count_condition()?;
            match clause {
                Clause::When(expr) => self.add_test(expr, &mut pattern.checks)?,
                Clause::Require(items, inner) => {
                    pattern
                        .checks
                        .push(self.extension(Polarity::Require, items, inner)?)
                }
                Clause::Forbid(items, inner) => {
                    pattern
                        .checks
                        .push(self.extension(Polarity::Forbid, items, inner)?)
                }
                _ => return Err(Mistake::Misplaced(Container::Condition).without_subject()),
            }
        }
        Ok(pattern)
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

    /// Each side of an `and` becomes a check of its own, so that it can be tested as soon as it is ready.
    fn add_test(&mut self, test: &Expr, checks: &mut Vec<Check>) -> Result<(), Fault> {
        if let Expr::Binary(Operator::And, sides) = test {
            return sides
                .iter()
                .try_for_each(|side| self.add_test(side, checks));
        }
        let guard = self.guard(test)?;
        self.add_guard(guard, test, checks);
        Ok(())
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
