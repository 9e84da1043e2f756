//! From conditions about the encoding back to conditions about elements.

use std::rc::Rc;

use dpo_hypergraph::sentences::Precondition;
use dpo_hypergraph::{Clause, Expr, Feature, Gap, Item, Name, Path, RuleSchema, Unsupported, node};
use itertools::Itertools;

use super::SchemaGrammar;
use super::wildcards;
use crate::Encoding;

impl SchemaGrammar {
    /// As [`Grammar::precondition`](dpo_hypergraph::Grammar::precondition), for a rule and a condition of the
    /// [encoded](Self::encoded) grammar. The clauses speak of elements.
    ///
    /// ```
    /// use dpo_hypergraph::Clause;
    /// use dpo_presheaf::{Schema, SchemaGrammar, element};
    ///
    /// let road = |from, to| element("", "edge", [from, to]);
    /// let grammar = SchemaGrammar::builder(&Schema::directed_graphs())
    ///     .rule("return", [Clause::Keep(vec![road("a", "b")]), Clause::Create(vec![road("b", "a")])])
    ///     .condition("no_loop", [Clause::Forbid(vec![road("x", "x")], vec![])])
    ///     .build()?;
    /// let encoded = grammar.encoded();
    /// let before = grammar.precondition(&encoded.rules()[0], &encoded.conditions()[0], &[])?;
    /// assert_eq!(before.clauses, [Clause::Forbid(vec![road("x", "x")], vec![])]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If no condition says that exactly.
    pub fn precondition(
        &self,
        rule: &RuleSchema,
        condition: &RuleSchema,
        given: &[&RuleSchema],
    ) -> Result<Precondition, Unsupported> {
        let mut found = self.encoded().precondition(rule, condition, given)?;
        found.clauses = self.encoding().decode_conditions(&found.clauses);
        let approach = self.encoded().approach();
        match wildcards::cases(
            &found.clauses,
            &mut self.encoding().clone(),
            approach,
            &Rc::default(),
        ) {
            Ok(_) => Ok(found),
            Err(_) => Err(Feature::Inexpressible(Gap::IllTyped).of(&rule.name().into())),
        }
    }
}

impl Encoding {
    /// The clauses about elements that say what `clauses` say about their nodes and edges. Those are conditions, as
    /// [`Logic::clauses`](dpo_hypergraph::sentences::Logic::clauses) writes them.
    pub fn decode_conditions(&self, clauses: &[Clause]) -> Vec<Clause> {
        let decoded = clauses.iter().map(|clause| match clause {
            Clause::Forbid(items, inner) => {
                Clause::Forbid(self.elements(items), self.decode_conditions(inner))
            }
            Clause::Require(items, inner) => {
                Clause::Require(self.elements(items), self.decode_conditions(inner))
            }
            Clause::When(test) => Clause::When(self.expression(test)),
            other => other.clone(),
        });
        decoded.collect()
    }

    /// One item for each element that `items` describe.
    pub(super) fn elements(&self, items: &[Item]) -> Vec<Item> {
        let mut elements: Vec<Item> = Vec::new();
        for item in items {
            let (Some((sort, field)), Some([sources, targets])) =
                (self.label(&item.name), &item.ends)
            else {
                elements.push(item.clone());
                continue;
            };
            let own = &self.sorts[sort];
            if !self.has_nodes[sort] {
                let mut element = item.clone().of_sort(own.name.clone());
                element.name = Name::default();
                elements.push(element);
                continue;
            }
            let index = elements
                .iter()
                .position(|own| own.name == sources[0])
                .unwrap_or_else(|| {
                    elements.push(node(sources[0].clone()).of_sort(own.name.clone()));
                    elements.len() - 1
                });
            let element = &mut elements[index];
            match field {
                Some(field) => {
                    element.values.resize(own.fields.len(), "_".into());
                    element.values[field] = item.values[0].clone();
                }
                None => element.ends = Some([targets.clone(), Vec::new()]),
            }
        }
        // To name an image introduces it.
        let images = elements
            .iter()
            .flat_map(|own| own.ends.iter().flatten().flatten());
        let images = images.cloned().collect_vec();
        elements.retain(|own| {
            own.ends.is_some() || !own.values.is_empty() || !images.contains(&own.name)
        });
        elements
    }

    pub(super) fn expression(&self, expression: &Expr) -> Expr {
        match expression {
            Expr::Not(inner) => Expr::Not(Box::new(self.expression(inner))),
            Expr::Binary(operator, parts) => Expr::binary(
                self.expression(&parts[0]),
                *operator,
                self.expression(&parts[1]),
            ),
            Expr::Call(function, parts) => Expr::Call(
                *function,
                parts.iter().map(|part| self.expression(part)).collect(),
            ),
            Expr::Path(path, from, to) => {
                Expr::Path(Box::new(self.path(path)), from.clone(), to.clone())
            }
            Expr::Fold(fold, value, items, inner) => Expr::Fold(
                *fold,
                Box::new(self.expression(value)),
                self.elements(items),
                self.decode_conditions(inner),
            ),
            other => other.clone(),
        }
    }

    fn path(&self, path: &Path) -> Path {
        let each = |parts: &[Path]| parts.iter().map(|part| self.path(part)).collect();
        match path {
            Path::Through(label, values, places) => match (self.label(label), places) {
                (Some((sort, _)), &[from, to]) if self.has_nodes[sort] => {
                    let (name, _) = &self.sorts[sort].arrows[from.max(to) - 1];
                    let arrow = Path::Edge(name.clone(), Vec::new());
                    if from == 0 {
                        arrow
                    } else {
                        Path::Reverse(Box::new(arrow))
                    }
                }
                (_, [0, 0]) => Path::Flag(label.clone(), values.clone()),
                _ => Path::Edge(label.clone(), values.clone()),
            },
            Path::Flag(label, values) => match self.label(label) {
                // Several sorts may have a value with one name.
                Some((sort, Some(field))) => Path::Sequence(vec![
                    Path::Sort(self.sorts[sort].name.clone()),
                    Path::Flag(self.sorts[sort].fields[field].name.clone(), values.clone()),
                ]),
                _ => path.clone(),
            },
            Path::Reverse(inner) => Path::Reverse(Box::new(self.path(inner))),
            Path::Repeat(inner) => Path::Repeat(Box::new(self.path(inner))),
            Path::Sequence(parts) => Path::Sequence(each(parts)),
            Path::Choice(parts) => Path::Choice(each(parts)),
            other => other.clone(),
        }
    }
}
