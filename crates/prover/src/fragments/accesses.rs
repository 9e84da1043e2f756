//! Sets of items that a step may look at or change, and whether two such sets may have an item in common.

use std::sync::Arc;

use dpo_hypergraph::Name;
use itertools::iproduct;

use super::{Fragment, Images, Kind, Sorts};

/// What is known of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Any,
    /// The node with this number in the left side, or in the first fragment.
    At(usize),
    /// A step has created it.
    New,
}

impl End {
    /// The same at a match with these images, or at any match.
    fn placed(self, at: Option<&[usize]>) -> Self {
        match self {
            Self::At(node) => at.map_or(Self::Any, |images| Self::At(images[node])),
            Self::Any | Self::New => self,
        }
    }
}

/// Some items of a graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Node(Sorts, End),
    Edge(Arc<Kind>, Vec<End>),
    /// The edges at a node, with this label or with any.
    Around(Option<Name>, End),
    Anything,
}

/// Accesses, with the images of the nodes that they name, if those are known.
#[derive(Clone, Copy)]
pub(super) struct Placed<'a>(pub(super) &'a [Access], pub(super) Option<&'a [usize]>);

impl Placed<'_> {
    /// Whether some item may be in both.
    pub(super) fn meets(self, other: Placed<'_>) -> bool {
        let may_agree =
            |ours: &End, theirs: &End| match (ours.placed(self.1), theirs.placed(other.1)) {
                (End::Any, _) | (_, End::Any) => true,
                (End::At(one), End::At(other)) => one == other,
                (End::New, _) | (_, End::New) => false,
            };
        iproduct!(self.0, other.0).any(|(ours, theirs)| ours.meets(theirs, &may_agree))
    }
}

impl Access {
    fn meets(&self, other: &Self, may_agree: &dyn Fn(&End, &End) -> bool) -> bool {
        match (self, other) {
            (Self::Anything, _) | (_, Self::Anything) => true,
            (Self::Node(ours, one), Self::Node(theirs, other)) => {
                may_agree(one, other) && ours.overlaps(theirs)
            }
            (Self::Node(..), _) | (_, Self::Node(..)) => false,
            (Self::Edge(kind, ours), Self::Edge(other, theirs)) => {
                let agree = |(one, other)| may_agree(one, other);
                let are_turned = || ours.iter().zip(theirs.iter().rev()).all(agree);
                kind.overlaps(other)
                    && ours.len() == theirs.len()
                    && (ours.iter().zip(theirs).all(agree) || (kind.is_symmetric && are_turned()))
            }
            (Self::Around(label, node), Self::Edge(kind, ends)) => {
                label.as_ref().is_none_or(|own| *own == kind.label)
                    && ends.iter().any(|end| may_agree(node, end))
            }
            (Self::Edge(..), Self::Around(..)) => {
                other.meets(self, &|theirs, ours| may_agree(ours, theirs))
            }
            // One edge may end at both nodes.
            (Self::Around(ours, _), Self::Around(theirs, _)) => {
                ours.is_none() || theirs.is_none() || ours == theirs
            }
        }
    }

    fn renamed(&self, rename: impl Fn(End) -> End) -> Self {
        match self {
            Self::Node(sorts, end) => Self::Node(sorts.clone(), rename(*end)),
            Self::Edge(kind, ends) => {
                Self::Edge(kind.clone(), ends.iter().copied().map(rename).collect())
            }
            Self::Around(label, end) => Self::Around(label.clone(), rename(*end)),
            Self::Anything => Self::Anything,
        }
    }
}

/// What some steps may have done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    pub(super) added: Vec<Access>,
    pub(super) removed: Vec<Access>,
    /// Whether they merge or clone. Then the lists do not tell all.
    pub(super) reshapes: bool,
}

impl Changes {
    /// Adds what a step does at these images in `host`, in terms of the first fragment.
    pub(super) fn add(&mut self, step: &Self, host: &Fragment, at: &Images) {
        let origin = |end: End| match end {
            End::At(node) => match host.nodes[at.nodes[node]].origins[..] {
                [] => End::New,
                [origin] => End::At(origin),
                _ => End::Any,
            },
            End::Any | End::New => end,
        };
        let renamed = |own: &Access| own.renamed(origin);
        self.added.extend(step.added.iter().map(renamed));
        self.removed.extend(step.removed.iter().map(renamed));
        self.reshapes |= step.reshapes;
    }
}
