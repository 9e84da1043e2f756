//! How the nodes of a condition hang together.
//!
//! Wherever a pattern is found, each of its edges and paths leads from the image of one node to that of another. So a route
//! over such links leads from one image to a few nodes, among which the other image must be.

use std::collections::VecDeque;
use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::{Condition, Correlation, Query, Shape, Test};
use crate::engine::store::KindId;
use crate::grammar::lowered::{
    Automaton, Formula, Guard, Heading, Polarity, Probe, RuleEdge, RuleNode,
};
use crate::grammar::syntax::Path;

/// A way from a node of the graph to others.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Leg {
    /// Over the edges of a kind, from one of their places to another.
    Edge {
        kind: KindId,
        from: usize,
        to: usize,
    },
    Path(Arc<(Path, Automaton)>, Heading),
    /// Into the edges of a kind at one place, on to those that go with their values, and out of these at a place.
    Values {
        kind: KindId,
        from: usize,
        correlation: Box<Correlation>,
        to: usize,
    },
    /// To the node itself.
    Stay,
}

impl Leg {
    /// Whether it leads only to neighbours.
    pub(crate) fn is_short(&self) -> bool {
        matches!(self, Self::Edge { .. } | Self::Stay)
    }
}

/// The leg leads from the image of one node to that of the other.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Link {
    from: RuleNode,
    to: RuleNode,
    pub(crate) leg: Leg,
}

/// Links in a row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Route {
    pub(crate) from: RuleNode,
    pub(crate) to: RuleNode,
    pub(crate) legs: Vec<Leg>,
}

impl Route {
    /// One with the fewest legs from any of `starts` to a goal.
    pub(crate) fn shortest(
        links: &[Link],
        starts: impl IntoIterator<Item = RuleNode>,
        is_goal: impl Fn(RuleNode) -> bool,
    ) -> Option<Self> {
        let mut seen = starts.into_iter().collect_vec();
        let at = |&node: &RuleNode| Self {
            from: node,
            to: node,
            legs: Vec::new(),
        };
        let mut pending: VecDeque<Self> = seen.iter().map(at).collect();
        while let Some(route) = pending.pop_front() {
            if is_goal(route.to) {
                return Some(route);
            }
            for link in links.iter().filter(|link| link.from == route.to) {
                if !seen.contains(&link.to) {
                    seen.push(link.to);
                    let mut longer = route.clone();
                    longer.to = link.to;
                    longer.legs.push(link.leg.clone());
                    pending.push_back(longer);
                }
            }
        }
        None
    }
}

impl Shape {
    /// The links that hold at each match of `query`.
    pub(crate) fn links(&self, query: &Query) -> Vec<Link> {
        let mut links = Vec::new();
        for &edge in &query.edges {
            let kind = self.kinds[edge];
            let places = self.variant.edges[edge].nodes.iter().enumerate();
            for ((from, &one), (to, &other)) in iproduct!(places.clone(), places) {
                links.extend((one != other).then_some(Link {
                    from: one,
                    to: other,
                    leg: Leg::Edge { kind, from, to },
                }));
            }
        }
        links.extend(query.conditions.iter().flat_map(|own| self.links_of(own)));
        let left = self.variant.top.pattern.edges.clone();
        for (one, other) in iproduct!(
            query.edges.iter().copied(),
            left.chain(query.edges.iter().copied())
        ) {
            links.extend(self.value_links(one, other, query));
            links.extend(self.value_links(other, one, query));
        }
        links
    }

    fn value_links(&self, one: RuleEdge, other: RuleEdge, query: &Query) -> Vec<Link> {
        let [own, theirs] = [one, other].map(|edge| &self.variant.edges[edge]);
        let has_values = !own.values.is_empty() && !theirs.values.is_empty();
        let Some(correlation) = has_values
            .then(|| self.correlation(one, other, query))
            .flatten()
        else {
            return Vec::new();
        };
        let link = |((from, &start), (to, &end))| Link {
            from: start,
            to: end,
            leg: Leg::Values {
                kind: self.kinds[one],
                from,
                correlation: Box::new(correlation.clone()),
                to,
            },
        };
        iproduct!(
            own.nodes.iter().enumerate(),
            theirs.nodes.iter().enumerate()
        )
        .map(link)
        .collect()
    }

    /// The links that hold wherever `condition` is not false.
    pub(crate) fn links_of(&self, condition: &Condition) -> Vec<Link> {
        let both_ways = |[from, to]: [RuleNode; 2], [there, back]: [Leg; 2]| {
            let link = |from, to, leg| Link { from, to, leg };
            vec![link(from, to, there), link(to, from, back)]
        };
        match &condition.test {
            Test::Extension(Polarity::Require, query) => self.links(query),
            Test::Extension(Polarity::Forbid, _) => Vec::new(),
            Test::Guard(guard) => match &**guard {
                &Guard::SameNode(one, other) => both_ways([one, other], [Leg::Stay, Leg::Stay]),
                Guard::Holds(Formula::Probe(Probe::Path(path, ends))) => {
                    let leg = |heading| Leg::Path(Arc::clone(path), heading);
                    both_ways(*ends, Heading::BOTH.map(leg))
                }
                _ => Vec::new(),
            },
        }
    }
}
