//! The span of one level of a rule, on graphs whose open places are blank.

use dpo_category::finite::{Classes, Function};
use dpo_category::{Category, Morphism as _, Rule};
use itertools::Itertools;

use super::View;
use crate::grammar::lowered::{
    Cause, Formula, Level, Number, RuleEdge, RuleNode, ValueFault, Variant,
};
use crate::grammar::textbook::Part;
use crate::{Hypergraph, Morphism, Name, Value};

/// A span, and where its right side has what the rule makes.
pub(super) struct LevelSpan {
    pub(super) span: Rule<Morphism>,
    /// The node of `R` for each new node of the levels around it.
    pub(super) inherited: Vec<usize>,
    /// The edge of `R` for each edge that it creates. It may be a kept one, or stand for several.
    pub(super) created: Vec<(RuleEdge, usize)>,
}

/// Builds the graphs of one rule.
#[derive(Clone, Copy)]
pub(super) struct Spans<'a> {
    pub(super) view: &'a View<'a>,
    pub(super) rule: &'a Variant,
}

fn position<T: PartialEq>(list: &[T], wanted: T) -> usize {
    let found = list.iter().position(|own| *own == wanted);
    found.expect("a level names only what is in its scope")
}

impl Spans<'_> {
    pub(super) fn graph(self, part: &Part) -> Hypergraph {
        let sort = |node: RuleNode| self.rule.sorts[node].clone();
        self.glued(part, sort, |node| node)
    }

    /// The graph of `part`, with each edge attached to the nodes that stand for its own.
    fn glued(
        self,
        part: &Part,
        sort: impl Fn(RuleNode) -> Name,
        class: impl Fn(RuleNode) -> RuleNode,
    ) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        for &node in &part.nodes {
            builder.push_node(&self.rule.node_names[node], sort(node));
        }
        for edge in part.edges.iter().map(|&edge| &self.rule.edges[edge]) {
            let value = |(place, formula): (usize, &Formula)| match formula {
                Formula::Constant(value) if !self.view.is_open(&edge.label, place) => value.clone(),
                _ => Value::Int(0),
            };
            let values = edge.values.iter().enumerate().map(value).collect();
            let nodes = edge.nodes.iter();
            let nodes = nodes.map(|&node| position(&part.nodes, class(node)));
            edge.add_to(&mut builder, values, nodes);
        }
        builder.finish()
    }

    /// The span of the effects of `level` alone. `left` holds all that it and the levels around it match.
    pub(super) fn span(self, left: &Part, level: &Level) -> Result<LevelSpan, Cause> {
        let rule = self.rule;
        let interface = self.interface(left, level);
        let origin = |edge: RuleEdge| {
            let twin = rule.twins().find(|&twin| rule.body(twin) == Some(edge));
            twin.and_then(|twin| rule.body(rule.original(twin)))
                .unwrap_or(edge)
        };
        let nodes = interface.nodes.iter().map(|&node| rule.original(node));
        let edges = interface.edges.iter().map(|&edge| origin(edge));
        let leg = Morphism::new(
            &self.graph(&interface),
            &self.graph(left),
            nodes.map(|node| position(&left.nodes, node)).collect(),
            edges.map(|edge| position(&left.edges, edge)).collect(),
        );
        self.with_right_leg(leg.map_err(ValueFault::NoMorphism)?, &interface, level)
    }

    /// The twins and their bodies come last.
    fn interface(self, left: &Part, level: &Level) -> Part {
        let rule = self.rule;
        let is_kept = |node: &RuleNode| !level.deleted_nodes.contains(node);
        let stays = |edge: &RuleEdge| {
            !level.deleted_edges.contains(edge) && rule.edges[*edge].nodes.iter().all(is_kept)
        };
        let nodes = left.nodes.iter().copied().filter(is_kept);
        let edges = left.edges.iter().copied().filter(stays);
        let bodies = rule.twins().filter_map(|twin| rule.body(twin));
        Part {
            nodes: nodes.chain(rule.twins()).collect(),
            edges: edges.chain(bodies).collect(),
        }
    }

    fn with_right_leg(
        self,
        left: Morphism,
        interface: &Part,
        level: &Level,
    ) -> Result<LevelSpan, Cause> {
        let rule = self.rule;
        let mut classes = Classes::new(rule.sorts.len());
        for &(one, other) in &level.merges {
            classes.union(one.index(), other.index());
        }
        let leaders = (0..rule.sorts.len()).map(|node| RuleNode::new(classes.find(node)));
        let leaders = leaders.collect_vec();
        let class = |node: RuleNode| leaders[node.index()];
        let old = interface.nodes.iter().chain(&level.inherited).copied();
        let nodes = old.chain(level.new_nodes.clone()).collect_vec();
        let new_edges = level.new_edges.clone();
        let new_edges = new_edges.filter(|edge| !interface.edges.contains(edge));
        let right = Part {
            nodes: nodes
                .iter()
                .copied()
                .filter(|&own| class(own) == own)
                .collect(),
            edges: interface.edges.iter().copied().chain(new_edges).collect(),
        };
        let sort = |leader: RuleNode| {
            let members = nodes.iter().filter(|&&node| class(node) == leader);
            self.merged_sort(&members.map(|&node| &rule.sorts[node]).collect_vec())
        };
        let glued = self.glued(&right, sort, class);
        let place = |&node: &RuleNode| position(&right.nodes, class(node));
        let collapse = self.view.blank.roles.collapse(&glued);
        let category = self.view.blank_category();
        let nodes = Function::new(
            interface.nodes.iter().map(place).collect(),
            right.nodes.len(),
        );
        let edges = Function::subset(right.edges.len(), |edge| edge < interface.edges.len());
        // A merge need not keep sorts.
        let nodes = nodes.expect("each place is a node of the right side");
        let leg = Morphism::unchecked(left.domain(), &glued, nodes, edges);
        let span = Rule::cloning(left, category.compose(&leg, &collapse)?)?;
        let edges = right
            .edges
            .iter()
            .copied()
            .zip(collapse.edges().images().iter().copied());
        Ok(LevelSpan {
            span: span.with_matching(rule.kind),
            inherited: level.inherited.iter().map(place).collect(),
            created: edges.skip(interface.edges.len()).collect(),
        })
    }

    /// The most general sort that a merged node can have. If there is not just one, the first of its own.
    fn merged_sort(self, sorts: &[&Name]) -> Name {
        match self.rule.signature.roles.subsorts.greatest_below(sorts)[..] {
            [only] => only.clone(),
            _ => sorts[0].clone(),
        }
    }
}
