//! The comma category of two functors, and the arrow category.

mod constructions;
mod search;

pub use constructions::CommaViolation;

use super::functors::{Functor, Identity, SourceMorphism, SourceObject, TargetMorphism};
use crate::{Arrow, Category, Error, Flaw, Morphism};

/// The comma category `F ↓ G` of two functors into one category. An object is a pair `a`, `b` with a link
/// `F(a) → G(b)`. A morphism is a pair of morphisms that commutes with the links. M and N are those of both parts.
///
/// | Trait | Needs, beyond that of both parts |
/// | --- | --- |
/// | `Pushouts`, `Complements`, `Initial`, `Overlaps` | `F` [preserves colimits](super::PreservesColimits) |
/// | `Pullbacks` | `G` preserves the pullback at hand, or `F` is the [`Identity`]; else it is [not known](Error::NotKnown) |
/// | `Canonical` | All three categories are [concrete](crate::finite::Concrete), and both functors have [`Origins`](super::Origins) |
///
/// A search tries every morphism of the right part, unless `G` [prunes](Functor::for_each_candidate) as
/// [`Ends`](super::Ends) does.
///
/// ```
/// use dpo_category::combinators::{Comma, Ends, Identity};
/// use dpo_category::finite::Structures;
/// use dpo_category::{MatchKind, Matching};
///
/// // Undirected graphs: each edge is linked to a set of one or two nodes.
/// let graphs = Comma::new(Identity(Structures::sets("edge")), Ends::unordered(2));
/// let edge = graphs.right().graph(2, &[&[0, 1]])?;
/// let ring = graphs.right().graph(1, &[&[0]])?;
/// assert_eq!(graphs.morphisms(&edge, &edge, MatchKind::Any).len(), 2);
/// assert_eq!(graphs.morphisms(&edge, &ring, MatchKind::Any).len(), 1);
/// # Ok::<(), dpo_category::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comma<F, G> {
    left: F,
    right: G,
}

/// The arrow category: an object is a morphism of `C`, and a morphism is a commuting square.
///
/// ```
/// use dpo_category::combinators::{Arrows, Linked};
/// use dpo_category::finite::Structures;
/// use dpo_category::{MatchKind, Matching};
///
/// // A function sorts things into boxes. Two things that share a box match only such things.
/// let sets = Structures::sets("element");
/// let together = Linked::from(sets.morphism(&sets.set(2), &sets.set(1), vec![0, 0])?);
/// let host = Linked::from(sets.morphism(&sets.set(3), &sets.set(2), vec![0, 0, 1])?);
/// assert_eq!(Arrows::of(sets).morphisms(&together, &host, MatchKind::Injective).len(), 2);
/// # Ok::<(), dpo_category::Error>(())
/// ```
pub type Arrows<C> = Comma<Identity<C>, Identity<C>>;

/// An object of a [`Comma`] category. [`Comma::linked`] checks that its parts fit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Linked<A, B, M> {
    /// The object `a` of the left functor's source.
    pub left: A,
    /// The object `b` of the right functor's source.
    pub right: B,
    /// `F(a) → G(b)`.
    pub link: M,
}

/// A morphism as an object of the [arrow category](Arrows).
impl<M: Morphism> From<M> for Linked<M::Object, M::Object, M> {
    fn from(link: M) -> Self {
        Self {
            left: link.domain().clone(),
            right: link.codomain().clone(),
            link,
        }
    }
}

type Pair<F, G> = Linked<SourceObject<F>, SourceObject<G>, TargetMorphism<F>>;
type Square<F, G> = Arrow<Pair<F, G>, (SourceMorphism<F>, SourceMorphism<G>)>;

impl<C: Category + Clone> Arrows<C> {
    /// The arrow category of `base`.
    pub fn of(base: C) -> Self {
        Self::new(Identity(base.clone()), Identity(base))
    }
}

impl<F: Functor, G: Functor<Target = F::Target>> Comma<F, G> {
    /// The comma category `left ↓ right`.
    pub fn new(left: F, right: G) -> Self {
        Self { left, right }
    }

    /// The functor at which links start.
    pub fn left(&self) -> &F {
        &self.left
    }

    /// The functor at which links end.
    pub fn right(&self) -> &G {
        &self.right
    }

    /// The object with these parts.
    ///
    /// # Errors
    ///
    /// Unless `link` goes from the image of `left` to that of `right`.
    pub fn linked(
        &self,
        left: SourceObject<F>,
        right: SourceObject<G>,
        link: TargetMorphism<F>,
    ) -> Result<Pair<F, G>, Error> {
        if *link.domain() != self.left.object(&left) {
            return Err(Error::NotAnObject(
                "the link does not start at the image of the left part".into(),
            ));
        }
        if *link.codomain() != self.right.object(&right) {
            return Err(Error::NotAnObject(
                "the link does not end at the image of the right part".into(),
            ));
        }
        Ok(Linked { left, right, link })
    }

    /// The morphism with these two parts.
    ///
    /// # Errors
    ///
    /// Unless they go between the parts of the two objects, and commute with their links.
    pub fn morphism(
        &self,
        domain: &Pair<F, G>,
        codomain: &Pair<F, G>,
        left: SourceMorphism<F>,
        right: SourceMorphism<G>,
    ) -> Result<Square<F, G>, Error> {
        if [left.domain(), left.codomain()] != [&domain.left, &codomain.left]
            || [right.domain(), right.codomain()] != [&domain.right, &codomain.right]
        {
            return Err(Error::Mismatch);
        }
        if self.before_link(&left, codomain)? != self.after_link(domain, &right)? {
            return Err(Flaw::Square.into());
        }
        Ok(Arrow::new(domain, codomain, (left, right)))
    }

    /// `F(left)`, then the link of `object`.
    fn before_link(
        &self,
        left: &SourceMorphism<F>,
        object: &Pair<F, G>,
    ) -> Result<TargetMorphism<F>, Error> {
        let target = self.left.target();
        target.compose(&self.left.morphism(left), &object.link)
    }

    /// The link of `object`, then `G(right)`.
    fn after_link(
        &self,
        object: &Pair<F, G>,
        right: &SourceMorphism<G>,
    ) -> Result<TargetMorphism<F>, Error> {
        let target = self.left.target();
        target.compose(&object.link, &self.right.morphism(right))
    }
}

impl<F: Functor, G: Functor<Target = F::Target>> Category for Comma<F, G> {
    type Object = Pair<F, G>;
    type Morphism = Square<F, G>;

    fn identity(&self, object: &Self::Object) -> Self::Morphism {
        let left = self.left.source().identity(&object.left);
        let right = self.right.source().identity(&object.right);
        Arrow::new(object, object, (left, right))
    }

    fn compose(&self, f: &Self::Morphism, g: &Self::Morphism) -> Result<Self::Morphism, Error> {
        if f.codomain != g.domain {
            return Err(Error::Mismatch);
        }
        let left = self.left.source().compose(&f.map.0, &g.map.0)?;
        let right = self.right.source().compose(&f.map.1, &g.map.1)?;
        Ok(Arrow::new(&f.domain, &g.codomain, (left, right)))
    }

    fn is_in_m(&self, f: &Self::Morphism) -> bool {
        self.left.source().is_in_m(&f.map.0) && self.right.source().is_in_m(&f.map.1)
    }

    fn is_injective(&self, f: &Self::Morphism) -> bool {
        self.left.source().is_injective(&f.map.0) && self.right.source().is_injective(&f.map.1)
    }

    fn is_match(&self, f: &Self::Morphism) -> bool {
        self.left.source().is_match(&f.map.0) && self.right.source().is_match(&f.map.1)
    }
}
