//! From a lowered pattern to its query, with what each condition depends on.

use std::sync::Arc;

use itertools::Itertools;

use super::{Condition, Item, Query, Shape, Test};
use crate::grammar::lowered::{Check, Pattern};

impl Shape {
    /// The query of `pattern`, which lies inside patterns with the items `outer`.
    pub(crate) fn query(&self, pattern: &Pattern, outer: &[Item]) -> Query {
        let mut query = Query {
            nodes: pattern.nodes.clone().collect(),
            edges: pattern.edges.clone().collect(),
            conditions: Vec::new(),
        };
        let scope = outer.iter().copied().chain(query.items()).collect_vec();
        let conditions = pattern
            .checks
            .iter()
            .map(|check| self.condition(check, &scope));
        query.conditions = conditions.collect();
        query
    }

    pub(crate) fn condition(&self, check: &Check, scope: &[Item]) -> Condition {
        let mut nodes = Vec::new();
        let mut variables = Vec::new();
        let mut items = Vec::new();
        let mut rivals = Vec::new();
        let test = match check {
            Check::Guard(guard) => {
                let reads = guard.reads();
                for probe in &reads.probes {
                    items.extend(self.awaited_by(probe, scope));
                }
                nodes = reads.nodes;
                variables = reads.variables;
                Test::Guard(Arc::new(guard.clone()))
            }
            Check::Extension(polarity, pattern) => {
                let query = self.query(pattern, scope);
                for edge in &self.variant.edges[pattern.edges.clone()] {
                    nodes.extend(&edge.nodes);
                    variables.extend(edge.variables());
                }
                for &other in scope {
                    match other {
                        _ if !query.items().any(|own| self.are_rivals(own, other)) => {}
                        Item::Node(node) => rivals.push(node),
                        Item::Edge(_) => items.push(other),
                    }
                }
                for inner in &query.conditions {
                    items.extend(&inner.items);
                    variables.extend(&inner.variables);
                    rivals.extend(&inner.rivals);
                }
                variables.retain(|variable| !pattern.variables.contains(variable));
                Test::Extension(*polarity, Arc::new(query))
            }
        };
        items.extend(nodes.into_iter().map(Item::Node));
        items.retain(|item| scope.contains(item));
        rivals.retain(|&node| {
            scope.contains(&Item::Node(node)) && !items.contains(&Item::Node(node))
        });
        Condition {
            test,
            items: items.into_iter().unique().collect(),
            variables: variables.into_iter().unique().collect(),
            rivals: rivals.into_iter().unique().collect(),
            may_fail: check.may_fail(),
        }
    }
}
