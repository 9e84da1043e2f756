//! The places of a pattern in a fragment and its context.
//!
//! An image beyond the items of the fragment is an item of the context. Those are numbered in the order in which the pattern
//! first needs them, so each way to lie in the whole graph has exactly one list of images.

use std::ops::ControlFlow;

use dpo_category::MatchKind;
use dpo_hypergraph::lowered::{Number, Pattern, Role, RuleNode};
use dpo_hypergraph::{Signature, Variant};
use itertools::Itertools;

use super::graph::Node;
use super::{Edge, Fragment, Images, Kind, Sorts};

/// A pattern without its tests. The items of the patterns around it come first.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub(crate) graph: Fragment,
    /// The nodes of a rule that its own stand for.
    names: Vec<RuleNode>,
    matching: MatchKind,
    /// Items that may not share an image under any matching, the lower first.
    distinct_nodes: Vec<(usize, usize)>,
    distinct_edges: Vec<(usize, usize)>,
}

/// Where the items of a pattern may lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Inside,
    Anywhere,
}

type Visitor<'a> = &'a mut dyn FnMut(&Images) -> ControlFlow<()>;

struct Placer<'a> {
    shape: &'a Shape,
    host: &'a Fragment,
    reach: Reach,
    images: Images,
}

/// The first image that is neither one of `inside` items nor among `images`.
fn fresh(images: &[usize], inside: usize) -> usize {
    images.iter().map(|own| own + 1).fold(inside, usize::max)
}

impl Placer<'_> {
    /// The recursion is as deep as the pattern is large, which the resolver bounds.
    fn go_on(&mut self, visit: Visitor<'_>) -> ControlFlow<()> {
        let graph = &self.shape.graph;
        if self.images.nodes.len() < graph.nodes.len() {
            for image in self.candidates(&self.images.nodes, self.host.nodes.len()) {
                if self.admits_node(image) {
                    self.images.nodes.push(image);
                    if self.leaves_room_for_edges() {
                        self.go_on(visit)?;
                    }
                    self.images.nodes.pop();
                }
            }
        } else if self.images.edges.len() < graph.edges.len() {
            let edge = self.placed(self.images.edges.len());
            for image in self.candidates(&self.images.edges, self.host.edges.len()) {
                if self.admits_edge(&edge, image) {
                    self.images.edges.push(image);
                    self.go_on(visit)?;
                    self.images.edges.pop();
                }
            }
        } else {
            visit(&self.images)?;
        }
        ControlFlow::Continue(())
    }

    /// A new item of the context comes first, so that small overlaps do.
    fn candidates(&self, images: &[usize], inside: usize) -> impl Iterator<Item = usize> + use<> {
        let fresh = fresh(images, inside);
        let new = (self.reach == Reach::Anywhere).then_some(fresh);
        new.into_iter().chain(0..fresh)
    }

    fn may_share(&self, distinct: &[(usize, usize)], items: (usize, usize)) -> bool {
        self.shape.matching == MatchKind::Any && !distinct.contains(&items)
    }

    fn admits_node(&self, image: usize) -> bool {
        let nodes = &self.shape.graph.nodes;
        let own = self.images.nodes.len();
        let fits = |other: &Node| other.sorts.overlaps(&nodes[own].sorts);
        let mut sharers = self.images.nodes.iter().positions(|&old| old == image);
        self.host.nodes.get(image).is_none_or(fits)
            && sharers.all(|old| {
                self.may_share(&self.shape.distinct_nodes, (old, own)) && fits(&nodes[old])
            })
    }

    /// The edge of the pattern with this index, at the images of its nodes.
    fn placed(&self, index: usize) -> Edge {
        let edge = &self.shape.graph.edges[index];
        Edge {
            nodes: self.images.of_nodes(&edge.nodes),
            ..edge.clone()
        }
    }

    /// `edge` is the next one, [placed](Self::placed).
    fn admits_edge(&self, edge: &Edge, image: usize) -> bool {
        let own = self.images.edges.len();
        let fits = match self.host.edges.get(image) {
            Some(inside) => inside.may_be(&edge.kind, &edge.nodes),
            None => {
                edge.nodes.iter().all(|&node| self.has_context(node))
                    && self.may_be_outside(edge, image)
            }
        };
        let mut sharers = self.images.edges.iter().positions(|&old| old == image);
        fits && sharers.all(|old| {
            self.may_share(&self.shape.distinct_edges, (old, own))
                && self.placed(old).may_be(&edge.kind, &edge.nodes)
        })
    }

    /// Whether the whole graph can have `edge` beside those of the host, and beside the other images so far.
    fn may_be_outside(&self, edge: &Edge, image: usize) -> bool {
        let mut others = self.images.edges.iter().positions(|&old| old != image);
        !edge.kind.is_simple()
            || !(self.host.edges.iter().any(|own| own.excludes(edge))
                || others.any(|old| self.placed(old).excludes(edge)))
    }

    /// Whether an edge of the context can end at this image.
    fn has_context(&self, image: usize) -> bool {
        let node = self.host.nodes.get(image);
        node.is_none_or(|node| !node.origins.is_empty())
    }

    /// Whether each edge at the latest node can still get an image.
    fn leaves_room_for_edges(&self) -> bool {
        let placed = &self.images.nodes;
        let edges = self.shape.graph.edges.iter();
        let mut edges = edges.filter(|edge| edge.nodes.contains(&(placed.len() - 1)));
        edges.all(|edge| {
            let ends = || edge.nodes.iter().map(|&node| placed.get(node));
            let agree = |(end, own): (Option<&usize>, &usize)| end.is_none_or(|end| end == own);
            let is_image = |other: &Edge| {
                let is_turned = || ends().zip(other.nodes.iter().rev()).all(agree);
                other.kind.label == edge.kind.label
                    && (ends().zip(&other.nodes).all(agree)
                        || (edge.kind.is_symmetric && is_turned()))
            };
            let is_described = |&element: &usize| {
                edge.kind.role == Role::Body && self.host.describes(element, &edge.kind.label)
            };
            (self.reach == Reach::Anywhere
                && ends().flatten().all(|&end| self.has_context(end))
                && !ends().next().flatten().is_some_and(is_described))
                || self.host.edges.iter().any(is_image)
        })
    }
}

impl Shape {
    /// The pattern that is `graph`, for injective matches.
    pub(crate) fn injective(graph: Fragment) -> Self {
        Self {
            graph,
            names: Vec::new(),
            matching: MatchKind::Injective,
            distinct_nodes: Vec::new(),
            distinct_edges: Vec::new(),
        }
    }

    /// The left side of `rule`, under its identification condition.
    pub(crate) fn left_side(signature: &Signature, rule: &Variant) -> Self {
        let left = &rule.top().pattern;
        let mut shape = Self::injective(Fragment::default()).with(signature, rule, left);
        if shape.matching == MatchKind::Any {
            let nodes = left.nodes.clone().tuple_combinations();
            let edges = left.edges.clone().tuple_combinations();
            shape.distinct_nodes = nodes
                .filter(|&(one, other)| rule.keeps_nodes_apart(one, other))
                .map(|(one, other)| (one.index(), other.index()))
                .collect();
            shape.distinct_edges = edges
                .filter(|&(one, other)| rule.keeps_edges_apart(one, other))
                .map(|(one, other)| (one.index(), other.index()))
                .collect();
        }
        shape
    }

    /// The shape of a `pattern` of `rule` that stands within this one.
    pub(crate) fn with(&self, signature: &Signature, rule: &Variant, pattern: &Pattern) -> Self {
        let mut wider = self.clone();
        wider.matching = rule.matching();
        for node in pattern.nodes.clone() {
            wider.names.push(node);
            (wider.graph).add_node(Sorts::within(signature, &rule.sorts()[node]));
        }
        for edge in &rule.edges()[pattern.edges.clone()] {
            let nodes = edge.nodes.iter().map(|&node| wider.number(node)).collect();
            wider.graph.add_edge(Kind::of(edge).into(), nodes);
        }
        wider
    }

    /// Where a node of its rule stands among its own.
    pub(crate) fn number(&self, node: RuleNode) -> usize {
        let number = self.names.iter().position(|&own| own == node);
        number.expect("a pattern names only its own nodes and those around it")
    }

    /// Whether `images` are a placement that [lies in](Self::lies_in) `host`.
    pub(crate) fn is_placed(&self, host: &Fragment, images: &Images) -> bool {
        let mut placer = Placer {
            shape: self,
            host,
            reach: Reach::Inside,
            images: Images::default(),
        };
        let sizes = (self.graph.nodes.len(), self.graph.edges.len());
        if (images.nodes.len(), images.edges.len()) != sizes || !self.lies_in(host, images) {
            return false;
        }
        let nodes_fit = images.nodes.iter().all(|&image| {
            let fits = placer.admits_node(image);
            placer.images.nodes.push(image);
            fits
        });
        let mut edges = images.edges.iter().enumerate();
        nodes_fit
            && edges.all(|(edge, &image)| {
                let fits = placer.admits_edge(&placer.placed(edge), image);
                placer.images.edges.push(image);
                fits
            })
    }

    /// Visits each way to continue `given` that some sorts and values of `host` allow.
    pub(crate) fn for_each_placement(
        &self,
        host: &Fragment,
        given: &Images,
        reach: Reach,
        visit: Visitor<'_>,
    ) -> ControlFlow<()> {
        let is_there = |edge: &Edge| host.edges.iter().any(|own| own.kind.overlaps(&edge.kind));
        if reach == Reach::Inside && !self.graph.edges.iter().all(is_there) {
            return ControlFlow::Continue(());
        }
        let mut placer = Placer {
            shape: self,
            host,
            reach,
            images: given.clone(),
        };
        placer.go_on(visit)
    }

    /// Those placements as a list, and `None` if they are more than `most`.
    pub(crate) fn placements(
        &self,
        host: &Fragment,
        given: &Images,
        reach: Reach,
        most: usize,
    ) -> Option<Vec<Images>> {
        let mut all = Vec::new();
        let flow = self.for_each_placement(host, given, reach, &mut |images| {
            all.push(images.clone());
            if all.len() > most {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        flow.is_continue().then_some(all)
    }

    /// The first of its nodes whose image in `host` may have another sort.
    pub(crate) fn doubtful_node(&self, host: &Fragment, images: &Images) -> Option<usize> {
        let mut both = self.graph.nodes.iter().zip(&images.nodes);
        both.position(|(own, &image)| {
            let image = host.nodes.get(image);
            image.is_some_and(|image| !image.sorts.is_within(&own.sorts))
        })
    }

    /// Whether the placement is one in `host` itself, whatever its sorts are.
    pub(crate) fn lies_in(&self, host: &Fragment, images: &Images) -> bool {
        host.holds(images) && self.doubtful_node(host, images).is_none()
    }
}
