//! Making items of the context known.

use std::ops::ControlFlow;

use itertools::Itertools;

use super::graph::Node;
use super::{Edge, Fragment, Images, Reach, Shape, Source};

/// The most ways in which one placement is traced back.
const MOST_WIDENINGS: usize = 256;

/// Some items of the context, added both to a fragment and to one that was derived from it.
pub(crate) struct Widening {
    pub(crate) first: Fragment,
    pub(crate) derived: Fragment,
}

/// A way in which two patterns can lie in one graph.
pub(crate) struct Overlap<'a> {
    /// The image of the first pattern.
    first: &'a Fragment,
    second: &'a Shape,
    pub(crate) matches: [&'a Images; 2],
}

impl Overlap<'_> {
    /// Visits each overlap of the two.
    pub(crate) fn for_each(
        [one, second]: [&Shape; 2],
        visit: &mut dyn FnMut(Overlap<'_>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (nothing, nowhere) = (Fragment::default(), Images::default());
        one.for_each_placement(&nothing, &nowhere, Reach::Anywhere, &mut |ours| {
            let Some(first) = &one.glued_to(&nothing, ours) else {
                return ControlFlow::Continue(());
            };
            second.for_each_placement(first, &nowhere, Reach::Anywhere, &mut |theirs| {
                let matches = [ours, theirs];
                visit(Overlap {
                    first,
                    second,
                    matches,
                })
            })
        })
    }

    /// The union of the images. `None` if no graph has it.
    pub(crate) fn graph(&self) -> Option<Fragment> {
        self.second.glued_to(self.first, self.matches[1])
    }
}

impl Fragment {
    /// The [widenings](Shape::widenings) in which the context has one more edge like this one of its own, at its nodes.
    pub(crate) fn repetitions(&self, first: &Self, edge: usize) -> Option<Vec<Widening>> {
        let shape = Shape::injective(Self {
            nodes: self.nodes.clone(),
            edges: vec![self.edges[edge].clone()],
        });
        let images = Images {
            edges: vec![self.edges.len()],
            ..self.identity()
        };
        shape.widenings([first, self], &images)
    }
}

impl Shape {
    /// `derived` with the sorts and the items that the placement needs. These get the origins and sources that follow
    /// those of `first`.
    fn added_to(&self, [first, derived]: [&Fragment; 2], images: &Images) -> Fragment {
        let mut wider = derived.clone();
        for (own, &image) in self.graph.nodes.iter().zip(&images.nodes) {
            match wider.nodes.get_mut(image) {
                Some(node) => node.sorts = node.sorts.and(&own.sorts),
                None => wider.nodes.push(Node {
                    sorts: own.sorts.clone(),
                    origins: vec![image - derived.nodes.len() + first.nodes.len()],
                }),
            }
        }
        for (own, &image) in self.graph.edges.iter().zip(&images.edges) {
            if image == wider.edges.len() {
                wider.edges.push(Edge {
                    kind: own.kind.clone(),
                    nodes: images.of_nodes(&own.nodes),
                    source: Source::Given(image - derived.edges.len() + first.edges.len()),
                });
            }
        }
        wider
    }

    /// `first`, which no step has changed, with all that the placement needs. `None` if no graph has that.
    pub(crate) fn glued_to(&self, first: &Fragment, images: &Images) -> Option<Fragment> {
        Some(self.added_to([first; 2], images)).filter(Fragment::is_consistent)
    }

    /// The graphs of which one was there at first if this placement in `derived` is a real one. `None` if they cannot
    /// be listed.
    pub(crate) fn widenings(
        &self,
        [first, derived]: [&Fragment; 2],
        images: &Images,
    ) -> Option<Vec<Widening>> {
        let wider = self.added_to([first, derived], images);
        let added = &wider.edges[derived.edges.len()..];
        // Two edges at twins may be copies of one.
        if derived.has_twins() && !added.iter().map(|edge| &edge.kind.label).all_unique() {
            return None;
        }
        let mut earlier = first.clone();
        for node in &wider.nodes[derived.nodes.len()..] {
            earlier.add_node(node.sorts.clone());
        }
        // Only a node that was never merged has several sorts to choose from.
        for (before, after) in derived.nodes.iter().zip(&wider.nodes) {
            match before.origins[..] {
                _ if before.sorts == after.sorts => {}
                [origin] => earlier.nodes[origin].sorts = after.sorts.clone(),
                _ => return None,
            }
        }
        let mut all = vec![earlier];
        for edge in added {
            let origins = edge.nodes.iter().map(|&end| &wider.nodes[end].origins);
            let mut longer = Vec::new();
            for nodes in origins
                .map(|own| own.iter().copied())
                .multi_cartesian_product()
            {
                for mut earlier in all.iter().cloned() {
                    earlier.add_edge(edge.kind.clone(), nodes.clone());
                    longer.push(earlier);
                }
                if longer.len() > MOST_WIDENINGS {
                    return None;
                }
            }
            all = longer;
        }
        let possible = all.into_iter().filter(Fragment::is_consistent);
        let widenings = possible.map(|first| Widening {
            first,
            derived: wider.clone(),
        });
        Some(widenings.collect())
    }
}
