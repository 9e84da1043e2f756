//! Conditions and expressions, in the names of the encoded rule. Each may hold the other.

use dpo_hypergraph::{Clause, Container, Expr, Function, Item, Mistake, Name, Path, Wanted, node};
use itertools::Itertools;

use super::fault::{Fault, SchemaMistake};
use super::items::images_of;
use super::paths;
use super::pattern::Pattern;
use super::scope::Scope;
use super::values::{Constraint, Values, equality, has_aggregate};

/// The encoded pattern of a condition or an aggregate.
struct Extension {
    items: Vec<Item>,
    clauses: Vec<Clause>,
    /// What an aggregate folds.
    value: Option<Expr>,
}

impl Values {
    /// The tests that `pattern` needs beside its items.
    pub(super) fn tests(
        &self,
        pattern: &Pattern<'_>,
        constraints: &[Constraint<'_>],
    ) -> Result<Vec<Clause>, Fault> {
        let mut tests = pattern.tests.clone();
        for &(slot, value) in constraints {
            let value = self.checked(&pattern.scope, slot, value)?;
            tests.push(equality(self.matched[&slot].clone(), value));
        }
        Ok(tests.into_iter().map(Clause::When).collect())
    }

    /// Encodes `clause` if it is a `when`, a `require` or a `forbid`.
    pub(super) fn condition(
        &self,
        scope: &Scope<'_>,
        clause: &Clause,
    ) -> Result<Option<Clause>, Fault> {
        Ok(match clause {
            Clause::When(test) => Some(Clause::When(self.translate(scope, test)?)),
            Clause::Require(items, inner) => {
                let own = self.extension(scope, items, inner, None)?;
                Some(Clause::Require(own.items, own.clauses))
            }
            Clause::Forbid(items, inner) => {
                let own = self.extension(scope, items, inner, None)?;
                Some(Clause::Forbid(own.items, own.clauses))
            }
            _ => None,
        })
    }

    fn extension(
        &self,
        outer: &Scope<'_>,
        items: &[Item],
        inner: &[Clause],
        value: Option<&Expr>,
    ) -> Result<Extension, Fault> {
        let (items, inner) = with_paths_for_wildcards(items, inner);
        let pattern = Pattern::new(outer, &items.iter().collect_vec(), &inner)?;
        let scope = &pattern.scope;
        let mut values = self.clone();
        let constraints = values.bind(&pattern)?;

        let mut items = pattern
            .own()
            .flat_map(|element| values.items(scope, element))
            .collect_vec();
        let opened = pattern
            .inherited()
            .filter(|&element| pattern.opens_up(element));
        items.extend(opened.filter_map(|element| scope.body(element)));
        for (&slot, value) in &values.matched {
            if scope.has_node(slot.element) && !self.matched.contains_key(&slot) {
                items.push(scope.value_edge(slot, value.clone()));
            }
        }

        let mut clauses = values.tests(&pattern, &constraints)?;
        for clause in &inner {
            let misplaced =
                || Fault::new(&Name::default(), Mistake::Misplaced(Container::Condition));
            clauses.push(values.condition(scope, clause)?.ok_or_else(misplaced)?);
        }
        let value = value
            .map(|value| values.translate(scope, value))
            .transpose()?;
        Ok(Extension {
            items,
            clauses,
            value,
        })
    }

    /// `expression` in the names of the encoded rule.
    pub(super) fn translate(&self, scope: &Scope<'_>, expression: &Expr) -> Result<Expr, Fault> {
        Ok(match expression {
            Expr::Value(_) | Expr::Truth(_) => expression.clone(),
            Expr::Name(name) => match (self.meaning(name), self.element(scope, name)) {
                (Some(meaning), _) => meaning.clone(),
                (None, Some(element)) => Expr::Name(name.respelt(&*scope.node_name(element))),
                (None, None) => expression.clone(),
            },
            Expr::Not(inner) => Expr::Not(Box::new(self.translate(scope, inner)?)),
            Expr::Binary(operator, parts) => Expr::binary(
                self.translate(scope, &parts[0])?,
                *operator,
                self.translate(scope, &parts[1])?,
            ),
            Expr::Call(function, arguments) => self.call(scope, *function, arguments)?,
            Expr::Condition(name, arguments) => self.condition_call(scope, name, arguments)?,
            Expr::Path(path, from, to) => {
                let ends = [
                    scope.find(from, Wanted::MatchedNode)?,
                    scope.find(to, Wanted::MatchedNode)?,
                ];
                let sorts = ends.map(|element| scope.presentation.sort(element));
                let path = paths::encode(scope.context, path, sorts, from)?;
                Expr::Path(
                    Box::new(path),
                    scope.node_name(ends[0]),
                    scope.node_name(ends[1]),
                )
            }
            Expr::Fold(fold, value, items, inner) => {
                let own = self.extension(scope, items, inner, Some(value))?;
                let value = own.value.expect("a value was given");
                Expr::Fold(*fold, Box::new(value), own.items, own.clauses)
            }
            _ => {
                return Err(SchemaMistake::UnknownExpression.at(&Name::default()));
            }
        })
    }

    /// The same for a rate. The names in its counts are their own.
    pub(super) fn translate_rate(&self, scope: &Scope<'_>, rate: &Expr) -> Result<Expr, Fault> {
        let part = |part: &Expr| self.translate_rate(scope, part);
        Ok(match rate {
            _ if rate.is_count() => {
                let nothing = Self::new(Default::default(), &[]);
                nothing.translate(&Scope::new(scope.context), rate)?
            }
            Expr::Not(inner) => Expr::Not(Box::new(part(inner)?)),
            Expr::Binary(operator, parts) => {
                Expr::binary(part(&parts[0])?, *operator, part(&parts[1])?)
            }
            Expr::Call(function, arguments) if arguments.iter().any(has_aggregate) => {
                Expr::Call(*function, arguments.iter().map(part).try_collect()?)
            }
            _ => self.translate(scope, rate)?,
        })
    }

    /// The element that `name` stands for in an expression, where a variable hides it.
    fn element(&self, scope: &Scope<'_>, name: &Name) -> Option<usize> {
        self.meaning(name).is_none().then(|| scope.refer(name))?
    }

    fn condition_call(
        &self,
        scope: &Scope<'_>,
        name: &Name,
        arguments: &[Expr],
    ) -> Result<Expr, Fault> {
        let sorts = arguments.iter().map(|argument| match argument {
            Expr::Name(name) => self
                .element(scope, name)
                .map(|own| scope.presentation.sort(own)),
            _ => None,
        });
        let name = scope
            .context
            .callees
            .encoded(name, sorts.collect(), scope.context)?;
        let arguments = arguments.iter().map(|own| self.translate(scope, own));
        Ok(Expr::Condition(name, arguments.try_collect()?))
    }

    fn call(
        &self,
        scope: &Scope<'_>,
        function: Function,
        arguments: &[Expr],
    ) -> Result<Expr, Fault> {
        let encoding = scope.encoding();
        let sort = match arguments.first() {
            Some(Expr::Name(name)) => self
                .element(scope, name)
                .map(|own| scope.presentation.sort(own)),
            _ => None,
        };
        match (function, arguments, sort) {
            // The second argument names a sort or a type, whatever else has that name.
            (Function::Is, [tested, class], _) => {
                if let (Some(_), Expr::Name(name)) = (sort, class) {
                    encoding.sort(name).map_err(|misfit| misfit.at(name))?;
                }
                let tested = self.translate(scope, tested)?;
                return Ok(Expr::Call(function, vec![tested, class.clone()]));
            }
            (Function::Outdegree, [_], Some(sort)) => {
                return Ok(Expr::from(encoding.leaving(sort).count() as i64));
            }
            // Where its owner is a node, each image is a target of an edge, which is what a degree counts.
            (Function::Indegree, [_], Some(sort)) => {
                let entering = encoding
                    .schema()
                    .arrows()
                    .iter()
                    .filter(|arrow| arrow.2 == sort);
                entering.for_each(|arrow| scope.context.give_nodes(arrow.1));
            }
            _ => {}
        }
        let arguments = arguments
            .iter()
            .map(|argument| self.translate(scope, argument));
        Ok(Expr::Call(function, arguments.try_collect()?))
    }
}

/// In a condition, a wildcard without a name between two elements is a path of one step.
fn with_paths_for_wildcards(items: &[Item], inner: &[Clause]) -> (Vec<Item>, Vec<Clause>) {
    let mut listed = Vec::new();
    let mut inner = inner.to_vec();
    for item in items {
        let is_any = item.is_wildcard && item.name.is_empty() && item.values.is_empty();
        match images_of(item).cloned().collect_array().filter(|_| is_any) {
            Some([from, to]) => {
                listed.extend([node(from.clone()), node(to.clone())]);
                inner.push(Clause::When(Expr::Path(Box::new(Path::AnyEdge), from, to)));
            }
            None => listed.push(item.clone()),
        }
    }
    (listed, inner)
}
