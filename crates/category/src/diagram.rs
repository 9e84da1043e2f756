//! The small diagrams that constructions take and return.

use crate::{Error, Morphism, Object};

/// A ready-made morphism type: two objects and the data of a map between them. Nothing is checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrow<O, F> {
    /// Where the arrow starts.
    pub domain: O,
    /// Where the arrow ends.
    pub codomain: O,
    /// What the arrow does.
    pub map: F,
}

impl<O: Clone, F> Arrow<O, F> {
    /// The arrow `domain → codomain` given by `map`.
    pub fn new(domain: &O, codomain: &O, map: F) -> Self {
        Self {
            domain: domain.clone(),
            codomain: codomain.clone(),
            map,
        }
    }
}

impl<O: Object, F: Object> Morphism for Arrow<O, F> {
    type Object = O;

    fn domain(&self) -> &O {
        &self.domain
    }

    fn codomain(&self) -> &O {
        &self.codomain
    }
}

/// Two morphisms out of one object: `B ← A → C`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span<M> {
    /// `A → B`.
    pub left: M,
    /// `A → C`.
    pub right: M,
}

impl<M: Morphism> Span<M> {
    /// Fails unless `left` and `right` have one domain.
    pub fn check(left: &M, right: &M) -> Result<(), Error> {
        if left.domain() == right.domain() {
            Ok(())
        } else {
            Err(Error::Mismatch)
        }
    }

    /// Fails unless this and `other` are spans with the same two codomains.
    pub fn check_feet(&self, other: &Self) -> Result<(), Error> {
        Cospan::check(&self.left, &other.left).and(Cospan::check(&self.right, &other.right))?;
        Self::check(&self.left, &self.right).and(Self::check(&other.left, &other.right))
    }

    /// The span of the images of both legs.
    pub(crate) fn map<N>(&self, image: impl Fn(&M) -> N) -> Span<N> {
        Span {
            left: image(&self.left),
            right: image(&self.right),
        }
    }

    /// The common domain.
    pub fn apex(&self) -> &M::Object {
        self.left.domain()
    }
}

/// Two morphisms into one object: `B → D ← C`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cospan<M> {
    /// `B → D`.
    pub left: M,
    /// `C → D`.
    pub right: M,
}

impl<M: Morphism> Cospan<M> {
    /// Fails unless `left` and `right` have one codomain.
    pub fn check(left: &M, right: &M) -> Result<(), Error> {
        if left.codomain() == right.codomain() {
            Ok(())
        } else {
            Err(Error::Mismatch)
        }
    }

    /// Fails unless this and `other` are cospans with the same two domains.
    pub fn check_feet(&self, other: &Self) -> Result<(), Error> {
        Span::check(&self.left, &other.left).and(Span::check(&self.right, &other.right))?;
        Self::check(&self.left, &self.right).and(Self::check(&other.left, &other.right))
    }

    /// The cospan of the images of both legs.
    pub(crate) fn map<N>(&self, image: impl Fn(&M) -> N) -> Cospan<N> {
        Cospan {
            left: image(&self.left),
            right: image(&self.right),
        }
    }

    /// The common codomain.
    pub fn apex(&self) -> &M::Object {
        self.left.codomain()
    }
}

/// The pushout complement `K → D → G` of `K → L → G`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Complement<M> {
    /// `K → D`.
    pub interface: M,
    /// `D → G`.
    pub inclusion: M,
}
