//! What a rule clones, compiled.

use crate::Variant;
use crate::grammar::lowered::{Fate, RuleEdge, RuleNode};
use crate::graphs::Role;
use dpo_category::finite::{Function, Structure};
use itertools::Itertools;

/// The left leg of a rule after its deletions, as structures. Their items are the nodes that are not
/// deleted, then such edges unless they are bodies or symmetric, and in the interface then the twins.
#[derive(Debug)]
pub(crate) struct Cloning {
    pub(crate) nodes: Vec<RuleNode>,
    pub(crate) edges: Vec<RuleEdge>,
    pub(crate) left: Structure,
    pub(crate) interface: Structure,
    pub(crate) leg: Function,
}

impl Cloning {
    /// `None` if the rule clones nothing.
    pub(crate) fn new(rule: &Variant) -> Option<Self> {
        if rule.originals.is_empty() {
            return None;
        }
        let nodes = rule
            .top
            .pattern
            .nodes
            .clone()
            .filter(|&node| rule.node_fate(node) != Fate::Deleted)
            .collect_vec();
        let is_item = |&edge: &RuleEdge| {
            rule.edge_fate(edge) == Fate::Kept
                && !rule.edges[edge].is_symmetric
                && rule.signature.roles.of(&rule.edges[edge].label) != Role::Body
        };
        let edges = rule.top.pattern.edges.clone().filter(is_item).collect_vec();
        let size = nodes.len() + edges.len();
        let item = |&node: &RuleNode| match rule.twins().offset(node) {
            Some(twin) => size + twin,
            None => nodes.partition_point(|&other| other < node),
        };
        let mut left = Structure::default();
        for &node in &nodes {
            left.push(0, rule.images(node).iter().map(item));
        }
        for &edge in &edges {
            left.push(0, rule.edges[edge].nodes.iter().map(item));
        }
        let mut interface = left.clone();
        for twin in rule.twins() {
            interface.push(0, rule.images(twin).iter().map(item));
        }
        let leg = Function::new(
            (0..size).chain(rule.originals.iter().map(item)).collect(),
            size,
        )?;
        Some(Self {
            nodes,
            edges,
            left,
            interface,
            leg,
        })
    }
}
