//! A rule as spans of plain graphs, for the measures that look at shapes.
//!
//! The graphs are *blank*: they have 0 in each open place, and no sorts if some sort lies below another. A step of the
//! rule is the double pushout of one of the spans, but that it may also delete further items.

use std::collections::BTreeMap;

use dpo_category::Span;
use dpo_category::approaches::Approach;
use dpo_category::finite::Classes;
use dpo_hypergraph::lowered::{LevelId, Number, Role, RuleEdge, RuleNode};
use dpo_hypergraph::{GraphBuilder, Hypergraph, Morphism, Name, Value};
use itertools::Itertools;

use super::kinds::ValueTest;
use super::rules::{Rule, Rules, clones, deletes_nodes, merges};
use super::scene::{Item, Scene, orders};

/// The most ways to identify items of a left side that are looked at.
const MOST_QUOTIENTS: usize = 300;

/// Which matches of its spans the steps of a rule are to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Matches {
    Injective,
    /// Any that satisfy the gluing condition.
    Gluing,
}

/// The ways to put `0..size` into classes of items that `may_join`. Each gives for an item the first of its class.
fn partitions(size: usize, may_join: impl Fn(usize, usize) -> bool) -> Option<Vec<Vec<usize>>> {
    let mut all = vec![Vec::new()];
    for item in 0..size {
        let mut longer = Vec::new();
        for firsts in &all {
            let fits = |&first: &usize| {
                firsts[first] == first
                    && (0..item).all(|own| firsts[own] != first || may_join(own, item))
            };
            let classes = (0..item).filter(fits).chain([item]);
            longer.extend(classes.map(|first| [&firsts[..], &[first]].concat()));
        }
        all = (longer.len() <= MOST_QUOTIENTS).then_some(longer)?;
    }
    Some(all)
}

/// One graph of a span, and where the items of the rule are in it.
#[derive(Default)]
struct Side {
    builder: GraphBuilder,
    nodes: BTreeMap<usize, usize>,
    edges: BTreeMap<usize, usize>,
}

/// A left side in which each node and each edge stands for the first that has its image.
struct Quotient<'r, 'a> {
    rules: &'r Rules<'a>,
    scene: &'r Scene<'a>,
    nodes: &'r [usize],
    edges: &'r [usize],
}

impl Quotient<'_, '_> {
    fn node(&self, node: RuleNode) -> usize {
        self.nodes
            .get(node.index())
            .copied()
            .unwrap_or(node.index())
    }

    /// The graph of these nodes and edges of the rule, where each node is in the place of its `class`.
    fn side(&self, nodes: &[usize], edges: &[usize], class: impl Fn(usize) -> usize) -> Side {
        let signature = self.scene.signature;
        let is_flat = signature
            .sorts()
            .all(|sort| signature.supersorts(sort).next().is_none());
        let mut side = Side::default();
        let mut numbers = BTreeMap::new();
        for &node in nodes {
            let sort = self.scene.rule.sorts()[RuleNode::new(node)].clone();
            let add = || {
                side.builder
                    .add_node(if is_flat { sort } else { Name::default() })
            };
            side.nodes
                .insert(node, *numbers.entry(class(node)).or_insert_with(add));
        }
        for &number in edges {
            let edge = self.scene.edge(RuleEdge::new(number));
            let values = self
                .rules
                .blank_kind(edge)
                .values
                .into_iter()
                .map(|test| match test {
                    ValueTest::Is(value) => value,
                    ValueTest::Any | ValueTest::IsNot(_) => Value::Int(0),
                });
            let ends = edge
                .nodes
                .iter()
                .map(|&node| side.nodes[&self.node(node)])
                .collect_vec();
            let (label, (sources, targets)) = (edge.label.clone(), ends.split_at(edge.sources));
            let added = match ends[..] {
                [one, other] if edge.is_symmetric => {
                    side.builder.add_symmetric_edge(label, values, [one, other])
                }
                _ => side.builder.add_edge(label, values, sources, targets),
            };
            side.edges.insert(number, added);
        }
        side
    }

    /// Where a kept and a deleted item have one image, deletion wins, and it spreads through merges.
    fn span(&self) -> Option<Span<Morphism>> {
        let top = self.scene.rule.top();
        let mut classes = Classes::new(self.scene.rule.sorts().len());
        for &(one, other) in &top.merges {
            classes.union(self.node(one), self.node(other));
        }
        let class = (0..self.scene.rule.sorts().len())
            .map(|node| classes.find(node))
            .collect_vec();
        let survives = |node: &usize| {
            top.deleted_nodes
                .iter()
                .all(|&own| class[self.node(own)] != class[*node])
        };
        let is_attached = |edge: &usize| {
            let mut ends = self.scene.edge(RuleEdge::new(*edge)).nodes.iter();
            ends.all(|&end| survives(&self.node(end)))
        };
        let is_deleted = |edge: &usize| {
            top.deleted_edges
                .iter()
                .any(|own| self.edges[own.index()] == *edge)
        };

        let [mut nodes, mut edges] =
            [self.nodes, self.edges].map(|all| all.iter().copied().unique().collect_vec());
        let left = self.side(&nodes, &edges, |node| node);
        nodes.retain(survives);
        edges.retain(|edge| is_attached(edge) && !is_deleted(edge));
        let kept = self
            .side(&nodes, &edges, |node| node)
            .builder
            .build()
            .ok()?;
        let all_nodes = nodes
            .iter()
            .copied()
            .chain(top.new_nodes.clone().map(Number::index));
        let all_edges = edges
            .iter()
            .copied()
            .chain(top.new_edges.clone().map(Number::index).filter(is_attached));
        let right = self.side(&all_nodes.collect_vec(), &all_edges.collect_vec(), |node| {
            class[node]
        });
        let leg = |side: Side| {
            let graph: Hypergraph = side.builder.build().ok()?;
            let nodes = nodes.iter().map(|node| side.nodes[node]).collect();
            Morphism::new(
                &kept,
                &graph,
                nodes,
                edges.iter().map(|edge| side.edges[edge]).collect(),
            )
            .ok()
        };
        Some(Span {
            left: leg(left)?,
            right: leg(right)?,
        })
    }
}

impl<'a> Rule<'a> {
    /// Whether a step may delete more than its span does, and not only a second copy of a simple edge.
    pub(crate) fn may_delete_more(&self) -> bool {
        let signature = self.grammar.signature();
        let takes_edges = self.grammar.approach() != Approach::DoublePushout
            || signature.attribute_labels().next().is_some();
        !self.variant.blocks().is_empty() || (takes_edges && deletes_nodes(self.variant))
    }

    pub(crate) fn merges(&self) -> bool {
        merges(self.variant)
    }

    /// `None` if they are too many, or the rule adds or merges more than its top level shows.
    pub(crate) fn spans(&self, rules: &Rules<'a>, matches: Matches) -> Option<Vec<Span<Morphism>>> {
        let (variant, scene) = (self.variant, self.scene(LevelId::Top));
        let mut blocks = variant.blocks().iter();
        if blocks.any(|own| {
            !(own.new_nodes.is_empty() && own.new_edges.is_empty() && own.merges.is_empty())
        }) || clones(variant)
            || (merges(variant) && scene.signature.has_schema())
        {
            return None;
        }
        let may_fold =
            matches == Matches::Injective || self.grammar.approach() != Approach::DoublePushout;
        let may_join = |one: Item, other: Item| may_fold && !scene.are_apart(one, other);
        let left = &variant.top().pattern;
        let node = |number| Item::Node(RuleNode::new(number));
        let mut spans = Vec::new();
        for nodes in partitions(left.nodes.len(), |one, other| {
            may_join(node(one), node(other))
        })? {
            let are_parallel = |one: usize, other: usize| {
                let [one, other] = [one, other].map(|own| scene.edge(RuleEdge::new(own)));
                let images =
                    |ends: &[RuleNode]| ends.iter().map(|end| nodes[end.index()]).collect_vec();
                rules.blank_kind(one) == rules.blank_kind(other)
                    && orders(one)
                        .iter()
                        .any(|ends| images(ends) == images(&other.nodes))
            };
            // Two matched edges of a set that agree in everything are one.
            let must_join = |one: usize, other: usize| {
                let [ours, theirs] = [one, other].map(|own| scene.edge(RuleEdge::new(own)));
                may_fold
                    && ours.role != Role::Plain
                    && ours.values == theirs.values
                    && are_parallel(one, other)
            };
            let edge = |number| Item::Edge(RuleEdge::new(number));
            for edges in partitions(left.edges.len(), |one, other| {
                may_join(edge(one), edge(other)) && are_parallel(one, other)
            })? {
                let mut pairs = (0..edges.len()).tuple_combinations();
                if !pairs.any(|(one, other)| edges[one] != edges[other] && must_join(one, other)) {
                    spans.push(
                        Quotient {
                            rules,
                            scene,
                            nodes: &nodes,
                            edges: &edges,
                        }
                        .span()?,
                    );
                }
            }
            (spans.len() <= MOST_QUOTIENTS).then_some(())?;
        }
        Some(spans)
    }
}

/// The nodes that a leg of a span misses: those deleted, or those created.
pub(crate) fn own_nodes(leg: &Morphism) -> Vec<usize> {
    leg.nodes()
        .preimages()
        .iter()
        .positions(Option::is_none)
        .collect()
}

/// The edges that a leg of a span misses.
pub(crate) fn own_edges(leg: &Morphism) -> Vec<usize> {
    leg.edges()
        .preimages()
        .iter()
        .positions(Option::is_none)
        .collect()
}
