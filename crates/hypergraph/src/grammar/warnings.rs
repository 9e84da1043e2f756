//! Things in a grammar that are legal but probably not meant.

use std::ops::Range;

use dpo_category::{Category, Condition, Morphism as _};
use rustc_hash::FxHashSet;

use super::schema::{Check, Polarity};
use super::{Clause, Grammar, GrammarError, RuleSchema};
use crate::{Hypergraphs, Name};

/// A condition with more possible images in its left side is not examined.
const LARGEST_SEARCH: f64 = 1e6;

/// The sort of a node, or the label of an edge with its numbers of sources, nodes and values.
type Shape<'a> = (&'a Name, Option<[usize; 3]>);

fn shapes(
    rule: &RuleSchema,
    nodes: Range<usize>,
    edges: Range<usize>,
) -> impl Iterator<Item = Shape<'_>> {
    let edges = rule.edges[edges].iter().map(|edge| {
        (
            &edge.label,
            Some([edge.sources, edge.nodes.len(), edge.values.len()]),
        )
    });
    edges.chain(rule.sorts[nodes].iter().map(|sort| (sort, None)))
}

fn needs(rule: &RuleSchema) -> impl Iterator<Item = Shape<'_>> {
    let required = rule.left.checks.iter().filter_map(|check| match check {
        Check::Extension(Polarity::Require, pattern) => Some(pattern),
        _ => None,
    });
    [&rule.left]
        .into_iter()
        .chain(required)
        .flat_map(|pattern| shapes(rule, pattern.nodes.clone(), pattern.edges.clone()))
}

impl Grammar {
    /// Rules that can never apply, and new nodes that are named only once, which is often a misspelling.
    pub fn warnings(&self) -> Vec<GrammarError> {
        let mut warnings = Vec::new();
        let available = self.available();
        for rule in self.rules() {
            let mut warn = |subject: &Name, cause: String| {
                warnings.push(GrammarError {
                    declaration: rule.name.clone(),
                    subject: subject.clone(),
                    cause,
                });
            };
            for name in &rule.node_names[rule.new_nodes.clone()] {
                let created = rule.clauses.iter().filter_map(|clause| {
                    if let Clause::Create(items) = clause {
                        Some(items)
                    } else {
                        None
                    }
                });
                if !rule.has_blocks()
                    && created
                        .flatten()
                        .flat_map(|item| item.nodes())
                        .filter(|&own| own == name)
                        .count()
                        == 1
                {
                    warn(
                        name,
                        format!(
                            "the new node `{name}` is named only once{}",
                            name.suggest(&rule.node_names)
                        ),
                    );
                }
            }
            let shape = rule.shape();
            let identity = Hypergraphs.identity(shape.left().codomain());
            let size = (rule.left.nodes.len() + rule.left.edges.len()) as f64;
            let plain = |check: &Check| {
                matches!(check, Check::Extension(Polarity::Forbid, pattern)
                    if pattern.checks.is_empty() && size.powi((pattern.nodes.len() + pattern.edges.len()) as i32) <= LARGEST_SEARCH)
            };
            let fails =
                |condition: &Condition<_>| !condition.holds(&Hypergraphs, &identity, rule.kind);
            if rule.left.checks.iter().all(plain) && shape.conditions().iter().any(fails) {
                warn(
                    &"forbid".into(),
                    "this rule can never apply: it forbids what its left side has".into(),
                );
            } else if let Some((name, edge)) = needs(rule).find(|shape| {
                !self.graphs().is_empty()
                    && rule.roles.subsorts.is_flat()
                    && !available.contains(shape)
            }) {
                let what = match edge {
                    Some(_) => format!("an edge like this `{name}`"),
                    None if name.is_empty() => "a node without a sort".into(),
                    None => format!("a node of sort `{name}`"),
                };
                let hint = name.suggest(available.iter().map(|shape| shape.0));
                warn(
                    name,
                    format!(
                        "this rule can never apply to the grammar's graphs: nothing provides {what}{hint}"
                    ),
                );
            }
        }
        warnings
    }

    /// The shapes in the graphs, and those that rules can create from them.
    fn available(&self) -> FxHashSet<Shape<'_>> {
        let mut available = FxHashSet::default();
        for (_, graph) in self.graphs() {
            available.extend(graph.sorts().iter().map(|sort| (sort, None)));
            available.extend(graph.edges().map(|edge| {
                (
                    edge.label,
                    Some([edge.sources.len(), edge.nodes.len(), edge.values.len()]),
                )
            }));
        }
        let mut waiting: Vec<&RuleSchema> = self.rules().iter().collect();
        while let Some(index) = waiting
            .iter()
            .position(|rule| needs(rule).all(|shape| available.contains(&shape)))
        {
            let rule = waiting.swap_remove(index);
            available.extend(shapes(rule, rule.new_nodes.clone(), rule.new_edges.clone()));
            for level in &rule.levels {
                available.extend(shapes(
                    rule,
                    level.new_nodes.clone(),
                    level.new_edges.clone(),
                ));
            }
        }
        available
    }
}
