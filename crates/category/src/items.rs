//! Objects that consist of items, such as nodes and edges, which can be identified two at a time.

use crate::{Complement, Cospan, Morphism, Span};

/// Some items of an object, as morphisms into it point them out.
#[derive(Clone, Debug)]
pub enum Items<M> {
    /// Those in the image of the morphism.
    Image(M),
    /// For `leg: K → L` and `matched: L → G`, the images of the items of `L` that have no preimage in `K`, or several.
    Changed {
        /// `K → L`.
        leg: M,
        /// `L → G`.
        matched: M,
    },
    /// The items outside the image of `matched` that are attached to one that is [changed](Self::Changed).
    Attached {
        /// `K → L`.
        leg: M,
        /// `L → G`.
        matched: M,
    },
    /// For `leg: K → R` and `placed: K → G`, the images of the items of `K` that `leg` identifies with others.
    Identified {
        /// `K → R`.
        leg: M,
        /// `K → G`.
        placed: M,
    },
    /// For a track `G ← D → H`, the items of `G` that become these items of `H`.
    Origins(Span<M>, Box<Self>),
}

impl<M: Clone> Items<M> {
    pub(crate) fn changed(leg: &M, matched: &M) -> Self {
        Self::Changed {
            leg: leg.clone(),
            matched: matched.clone(),
        }
    }

    pub(crate) fn before(self, track: &Span<M>) -> Self {
        Self::Origins(track.clone(), Box::new(self))
    }
}

/// A category whose objects consist of items. With it, the [initial conflicts](crate::theory::initial_conflicts) of
/// every approach are grown from the items that cause them, and not picked from all overlaps.
pub trait Itemwise<M: Morphism> {
    /// The overlap that shares nothing.
    fn apart(&self, one: &M::Object, other: &M::Object) -> Cospan<M>;

    /// The least quotients of `object` that identify one of the first `items` with another of the second. Each morphism
    /// that identifies two such items factors through one of them.
    ///
    /// The items of a quotient must be in the order of their first preimages, so that two ways to it give equal morphisms.
    fn folds(&self, object: &M::Object, items: &[Items<M>; 2]) -> Vec<M>;

    /// Whether some morphism takes the two `general` morphisms into one object to the two `special` ones.
    fn leads_to(&self, general: [&M; 2], special: [&M; 2]) -> bool;

    /// For `right: K → R` in M and `comatch: R → H`, the least context that gives `H` when `R` is glued to it, and that
    /// holds the image of `old`. It is the pushout complement wherever that is unique.
    fn least_context(&self, right: &M, comatch: &M, old: Option<&M>) -> Option<Complement<M>>;
}
