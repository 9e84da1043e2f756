//! Whether two positions are one graph in every context.

use itertools::Itertools;

use super::claims::{Inquiry, Scene};
use super::positions::{Doubt, Position};
use crate::fragments::{Edge, Fragment, Images};
use crate::values::{Bound, Claim};

/// How many items may be tried as images in the search for one isomorphism.
const MOST_TRIES: usize = 5000;

struct Meeting<'a> {
    inquiry: &'a Inquiry<'a>,
    scenes: [Scene<'a>; 2],
    /// The origins that do not matter.
    bare: Vec<usize>,
    images: Images,
    tries: usize,
    doubt: Doubt,
}

fn degree(graph: &Fragment, node: usize) -> usize {
    graph
        .edges
        .iter()
        .filter(|own| own.nodes.contains(&node))
        .count()
}

impl Meeting<'_> {
    fn may_try(&mut self) -> bool {
        self.tries += 1;
        if self.tries > MOST_TRIES && matches!(self.doubt, Doubt::Never) {
            self.doubt = Doubt::Context;
        }
        self.tries <= MOST_TRIES
    }

    fn suits(&self, node: usize, image: usize) -> bool {
        let [ours, theirs] = self.scenes.map(|scene| scene.graph);
        let (one, other) = (&ours.nodes[node], &theirs.nodes[image]);
        let matters = |origin: &&usize| !self.bare.contains(origin);
        let has_edges = |edge: &Edge| {
            let is_due = edge.nodes.iter().max() == Some(&node);
            let placed = |&end: &usize| self.images.nodes.get(end).copied().unwrap_or(image);
            let nodes = || edge.nodes.iter().map(placed).collect_vec();
            !is_due
                || theirs
                    .edges
                    .iter()
                    .any(|own| own.may_be(&edge.kind, &nodes()))
        };
        one.sorts == other.sorts
            && (one.sorts.only().is_some() || one.origins == other.origins)
            && (one.origins.iter().filter(matters)).eq(other.origins.iter().filter(matters))
            && !self.images.nodes.contains(&image)
            && degree(ours, node) == degree(theirs, image)
            && ours.edges.iter().all(has_edges)
    }

    /// The recursion is as deep as the fragments are large, which the search bounds.
    fn place_nodes(&mut self) -> bool {
        let (node, count) = (self.images.nodes.len(), self.scenes[0].graph.nodes.len());
        if node == count {
            return self.place_edges(Claim::truth(true));
        }
        for image in 0..count {
            if self.suits(node, image) && self.may_try() {
                self.images.nodes.push(image);
                if self.place_nodes() {
                    return true;
                }
                self.images.nodes.pop();
            }
        }
        false
    }

    /// `agree` says that the edges so far have the values of their images.
    fn place_edges(&mut self, agree: Claim) -> bool {
        let [ours, theirs] = self.scenes;
        let index = self.images.edges.len();
        let Some(edge) = ours.graph.edges.get(index) else {
            // A call of the solver counts as many tries.
            self.tries += MOST_TRIES / 50;
            return match self.inquiry.settle(agree) {
                Ok(()) => true,
                Err(Doubt::Never) => false,
                Err(doubt) => {
                    self.doubt = doubt;
                    false
                }
            };
        };
        let nodes = self.images.of_nodes(&edge.nodes);
        let mut options = Vec::new();
        for (image, own) in theirs.graph.edges.iter().enumerate() {
            if own.may_be(&edge.kind, &nodes) && !self.images.edges.contains(&image) {
                let claim = ours.has_values_of(index, (theirs, image), Bound::Must);
                if claim == Claim::truth(true) {
                    // Any other image that would do has the same values.
                    options = vec![(image, claim)];
                    break;
                }
                options.push((image, claim));
            }
        }
        for (image, claim) in options {
            if claim == Claim::truth(false) {
                let may_agree = ours.has_values_of(index, (theirs, image), Bound::May);
                if may_agree != claim && matches!(self.doubt, Doubt::Never) {
                    self.doubt = Doubt::Context;
                }
            } else if self.may_try() {
                self.images.edges.push(image);
                if self.place_edges(agree.and(claim)) {
                    return true;
                }
                self.images.edges.pop();
            }
        }
        false
    }
}

impl Inquiry<'_> {
    /// An isomorphism from the first to the second that keeps the origins and the values.
    pub(super) fn isomorphism(&self, positions: [&Position; 2]) -> Result<Images, Doubt> {
        let [ours, theirs] = positions.map(|own| (own.graph.nodes.len(), own.graph.edges.len()));
        if ours != theirs {
            return Err(Doubt::Never);
        }
        let mut meeting = Meeting {
            inquiry: self,
            scenes: positions.map(|own| self.peak.scene(own)),
            bare: self.peak.bare(),
            images: Images::default(),
            tries: 0,
            doubt: Doubt::Never,
        };
        if meeting.place_nodes() {
            Ok(meeting.images)
        } else {
            Err(meeting.doubt)
        }
    }
}
