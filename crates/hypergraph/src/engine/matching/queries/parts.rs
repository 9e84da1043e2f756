//! The connected parts of a left side.

use dpo_category::finite::Classes;
use itertools::Itertools;

use super::{Condition, Item, Query, Route, Shape, Test};
use crate::grammar::lowered::{Number, RuleEdge};

impl Shape {
    /// Whether the connected `query` is one node or one edge, with no demand beyond its sort or kind and that its nodes differ.
    pub(crate) fn is_plain(&self, query: &Query) -> bool {
        let edge_is_plain = |&edge: &RuleEdge| {
            let pattern = &self.variant.edges[edge];
            pattern.nodes.iter().all_unique()
                && pattern.variables().unique().count() == pattern.values.len()
        };
        query.edges.len() <= 1
            && query.conditions.is_empty()
            && query.edges.iter().all(edge_is_plain)
            && !query
                .nodes
                .iter()
                .any(|&node| self.variant.must_not_dangle(node))
    }

    /// The items of `query` that `condition` names, and the edges that can bind its variables.
    pub(crate) fn items_under(&self, condition: &Condition, query: &Query) -> Vec<Item> {
        let edges = condition
            .variables
            .iter()
            .flat_map(|&variable| self.edges_with(variable, query));
        condition
            .items
            .iter()
            .copied()
            .chain(edges.map(Item::Edge))
            .collect()
    }

    /// The [parts](Self::parts) of `query` that `reader` depends on, as one. It is the first part if there are none.
    pub(crate) fn parts_under(&self, reader: &Condition, query: &Query) -> Query {
        let read = self.items_under(reader, query);
        let mut joined = Query::default();
        let definitions = query.conditions.iter().filter(|own| own.is_definition());
        let ties = definitions.map(|own| self.items_under(own, query));
        for (index, part) in self.parts(query, ties).into_iter().enumerate() {
            if part.items().any(|item| read.contains(&item)) || (index == 0 && read.is_empty()) {
                joined.nodes.extend(part.nodes);
                joined.edges.extend(part.edges);
            }
        }
        let is_own = |condition: &&Condition| {
            let items = self.items_under(condition, query);
            !items.is_empty() && items.iter().all(|item| joined.items().contains(item))
        };
        joined.conditions = query.conditions.iter().filter(is_own).cloned().collect();
        joined
    }

    /// The sets of items of `query` within which `condition` lets a search get from one to another without a scan.
    pub(crate) fn bridges(&self, condition: &Condition, query: &Query) -> Vec<Vec<Item>> {
        let is_solved = |guard| {
            query
                .edges
                .iter()
                .any(|&edge| self.solve(guard, edge).is_some() || self.cases(guard, edge).is_some())
        };
        if condition.is_definition()
            || matches!(&condition.test, Test::Guard(guard) if is_solved(guard))
        {
            return vec![self.items_under(condition, query)];
        }
        let links = self.links_of(condition);
        let named = query
            .nodes
            .iter()
            .filter(|&&node| condition.items.contains(&Item::Node(node)));
        named
            .tuple_combinations()
            .filter(|&(&one, &other)| {
                Route::shortest(&links, [one], |node| node == other).is_some()
            })
            .map(|(&one, &other)| vec![Item::Node(one), Item::Node(other)])
            .collect()
    }

    /// The connected parts of the query of a left side, each with the conditions on it alone.
    /// Edges and shared variables connect, and so does each of `ties`.
    pub(crate) fn parts(
        &self,
        query: &Query,
        ties: impl IntoIterator<Item = Vec<Item>>,
    ) -> Vec<Query> {
        let number = |item: Item| match item {
            Item::Node(node) => node.index(),
            Item::Edge(edge) => query.nodes.len() + edge.index(),
        };
        let mut classes = Classes::new(query.nodes.len() + query.edges.len());
        let mut join = |items: Vec<Item>| {
            for (one, other) in items.into_iter().tuple_windows() {
                classes.union(number(one), number(other));
            }
        };
        for &edge in &query.edges {
            let nodes = self.variant.edges[edge]
                .nodes
                .iter()
                .copied()
                .map(Item::Node);
            join(nodes.chain([Item::Edge(edge)]).collect());
        }
        for variable in self.variant.top.pattern.variables.clone() {
            join(self.edges_with(variable, query).map(Item::Edge).collect());
        }
        ties.into_iter().for_each(join);
        let class_of = (0..query.nodes.len() + query.edges.len())
            .map(|item| classes.find(item))
            .collect_vec();
        let part = |class: usize| {
            let is_inside = |item: Item| class_of[number(item)] == class;
            let is_own = |condition: &&Condition| {
                let items = self.items_under(condition, query);
                !items.is_empty() && items.into_iter().all(is_inside)
            };
            Query {
                nodes: query
                    .nodes
                    .iter()
                    .copied()
                    .filter(|&node| is_inside(Item::Node(node)))
                    .collect(),
                edges: query
                    .edges
                    .iter()
                    .copied()
                    .filter(|&edge| is_inside(Item::Edge(edge)))
                    .collect(),
                conditions: query.conditions.iter().filter(is_own).cloned().collect(),
            }
        };
        class_of.iter().copied().unique().map(part).collect()
    }
}
