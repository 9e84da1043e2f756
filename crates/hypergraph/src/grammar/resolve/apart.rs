//! Injectivity, where it differs between the patterns of one rule.
//!
//! The nodes of a called condition may be those of its caller, and the two may have different kinds of match. A variant has only
//! one kind. So where that matters it gets [`MatchKind::Any`], and a test for each pair of items that must differ.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::MatchKind;
use itertools::{Itertools, iproduct};

use super::expressions::different;
use super::resolver::Resolver;
use crate::grammar::lowered::{Check, Formula, Guard, Pattern, Probe, RuleEdge, RuleNode, Variant};
use crate::graphs::Role;

#[derive(Default)]
pub(super) struct Items {
    nodes: Vec<RuleNode>,
    edges: Vec<RuleEdge>,
}

impl Items {
    pub(super) fn of(pattern: &Pattern) -> Self {
        Self {
            nodes: pattern.nodes.clone().collect(),
            edges: pattern.edges.clone().collect(),
        }
    }
}

/// The items of a pattern, and what is matched before them.
pub(super) struct Sight {
    pub(super) own: Items,
    /// Its own items differ from each other and from these, if it is injective.
    seen: Items,
    unseen: Items,
    is_injective: bool,
}

/// An item of a pattern and one before it.
struct Pair<T> {
    own: T,
    earlier: T,
    must_differ: bool,
}

impl Sight {
    fn pairs<T: Copy>(&self, part: impl Fn(&Items) -> &[T]) -> Vec<Pair<T>> {
        let own = part(&self.own).iter();
        let among = own
            .clone()
            .tuple_combinations()
            .map(|(earlier, own)| (own, earlier));
        let seen = among.chain(iproduct!(own.clone(), part(&self.seen)));
        let pair = |must_differ: bool| {
            move |(&own, &earlier): (&T, &T)| Pair {
                own,
                earlier,
                must_differ,
            }
        };
        let unseen = iproduct!(own, part(&self.unseen)).map(pair(false));
        seen.map(pair(self.is_injective)).chain(unseen).collect()
    }
}

impl Resolver<'_> {
    /// What a pattern that starts here has around it.
    pub(super) fn sight(&self) -> Sight {
        let (scope, frame) = (&self.scope, &self.frame);
        let is_seen = |node: &RuleNode| {
            !frame.hidden.nodes.contains(node) || frame.nodes.iter().any(|(_, own)| own == node)
        };
        let mut seen = Items::default();
        let mut unseen = Items::default();
        (seen.nodes, unseen.nodes) = scope.nodes.iter().copied().partition(is_seen);
        (unseen.edges, seen.edges) = scope
            .edges
            .iter()
            .partition(|&edge| frame.hidden.edges.contains(edge));
        Sight {
            own: Items::default(),
            seen,
            unseen,
            is_injective: frame.matching == MatchKind::Injective,
        }
    }
}

impl Variant {
    /// Makes each pattern as injective as its sight says. The sorts must be known.
    pub(super) fn keep_apart(&mut self, sights: &[Sight]) {
        let nodes = self.node_pairs(sights);
        let edges = self.edge_pairs(sights, &nodes);
        let all_differ =
            nodes.iter().all(|pair| pair.must_differ) && edges.iter().all(|pair| pair.must_differ);
        if self.kind == MatchKind::Injective && all_differ {
            return;
        }
        self.kind = MatchKind::Any;
        let (nodes, edges) = (rivals(nodes), rivals(edges));
        self.has_probes |= !edges.is_empty();
        self.change_patterns(&|pattern| {
            let mut guards = Vec::new();
            for node in pattern.nodes.clone() {
                let rivals = nodes.get(&node).into_iter().flatten();
                guards.extend(rivals.map(|&rival| different(rival, node)));
            }
            for edge in pattern.edges.clone() {
                let rivals = edges.get(&edge).into_iter().flatten();
                guards.extend(rivals.map(|&rival| different_edges([rival, edge])));
            }
            pattern.checks.extend(guards.into_iter().map(Check::Guard));
        });
    }

    /// The pairs of nodes whose sorts let them have one image.
    fn node_pairs(&self, sights: &[Sight]) -> Vec<Pair<RuleNode>> {
        let family = |node: RuleNode| self.signature.roles.subsorts.family(&self.sorts[node]);
        let pairs = sights
            .iter()
            .flat_map(|sight| sight.pairs(|items| &items.nodes));
        pairs
            .filter(|pair| family(pair.own) == family(pair.earlier))
            .collect()
    }

    /// The pairs of edges whose labels and nodes let them have one image.
    fn edge_pairs(&self, sights: &[Sight], nodes: &[Pair<RuleNode>]) -> Vec<Pair<RuleEdge>> {
        let free = nodes.iter().filter(|pair| !pair.must_differ);
        let free: BTreeSet<_> = free.map(|pair| (pair.earlier, pair.own)).collect();
        let may_meet = |(&one, &other): (&RuleNode, &RuleNode)| {
            one == other || free.contains(&(one, other)) || free.contains(&(other, one))
        };
        let may_coincide = |pair: &Pair<RuleEdge>| {
            let [one, other] = [pair.own, pair.earlier].map(|edge| &self.edges[edge]);
            one.label == other.label
                && one.nodes.len() == other.nodes.len()
                && (one.nodes.iter().zip(&other.nodes).all(may_meet)
                    || (one.is_symmetric && one.nodes.iter().rev().zip(&other.nodes).all(may_meet)))
        };
        let pairs = sights
            .iter()
            .flat_map(|sight| sight.pairs(|items| &items.edges));
        let mut pairs = pairs.filter(may_coincide).collect_vec();
        // Two arguments may be one element of a schema, which has each of these edges only once.
        for pair in &mut pairs {
            pair.must_differ &= !matches!(self.edges[pair.own].role, Role::Body | Role::Value);
        }
        pairs
    }
}

/// For each item, the earlier ones that it must differ from.
fn rivals<T: Ord>(pairs: Vec<Pair<T>>) -> BTreeMap<T, Vec<T>> {
    let mut rivals: BTreeMap<T, Vec<T>> = BTreeMap::new();
    for pair in pairs.into_iter().filter(|pair| pair.must_differ) {
        rivals.entry(pair.own).or_default().push(pair.earlier);
    }
    rivals
}

fn different_edges(edges: [RuleEdge; 2]) -> Guard {
    Guard::Not(Box::new(Guard::Holds(Formula::Probe(Probe::SameEdge(
        edges,
    )))))
}
