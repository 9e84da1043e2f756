//! Squares, and whether they are pushouts or pullbacks.

use crate::{Category, Cospan, Error, Matching, Morphism, Pullbacks, Pushouts, Span};

/// Four morphisms `B ← A → C` and `B → D ← C`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Square<M> {
    /// `B ← A → C`.
    pub span: Span<M>,
    /// `B → D ← C`.
    pub cospan: Cospan<M>,
}

impl<M: Morphism> Square<M> {
    /// The pushout square of `span`.
    ///
    /// # Errors
    ///
    /// Those of [`Pushouts::pushout`].
    pub fn pushout<C: Pushouts<Morphism = M>>(category: &C, span: Span<M>) -> Result<Self, Error> {
        let cospan = category.pushout(&span.left, &span.right)?;
        Ok(Self { span, cospan })
    }

    /// The pullback square of `cospan`.
    ///
    /// # Errors
    ///
    /// Those of [`Pullbacks::pullback`].
    pub fn pullback<C: Pullbacks<Morphism = M>>(
        category: &C,
        cospan: Cospan<M>,
    ) -> Result<Self, Error> {
        let span = category.pullback(&cospan.left, &cospan.right)?;
        Ok(Self { span, cospan })
    }

    /// Whether the two ways from `A` to `D` are equal.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the morphisms do not form a square.
    pub fn commutes<C: Category<Morphism = M>>(&self, category: &C) -> Result<bool, Error> {
        let Self { span, cospan } = self;
        Span::check(&span.left, &span.right)?;
        Cospan::check(&cospan.left, &cospan.right)?;
        Ok(category.compose(&span.left, &cospan.left)?
            == category.compose(&span.right, &cospan.right)?)
    }
}

/// Whether `square` is a pushout.
///
/// # Errors
///
/// If it is no square, or the category gives no pushout of its span to compare it with.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{squares::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// // Two nodes that share nothing are not glued to one.
/// let node = graph(1, &[]);
/// let span = Span { left: graphs.initial_morphism(&node), right: graphs.initial_morphism(&node) };
/// let cospan = Cospan { left: graphs.identity(&node), right: graphs.identity(&node) };
/// assert!(!is_pushout(&graphs, &Square { span, cospan })?);
/// # Ok::<(), Error>(())
/// ```
pub fn is_pushout<C: Pushouts + Matching>(
    category: &C,
    square: &Square<C::Morphism>,
) -> Result<bool, Error> {
    if !square.commutes(category)? {
        return Ok(false);
    }
    let pushout = category.pushout(&square.span.left, &square.span.right)?;
    let comparison = category.pushout_mediator(&pushout, &square.cospan)?;
    Ok(category.inverse(&comparison).is_some())
}

/// Whether `square` is a pullback.
///
/// # Errors
///
/// If it is no square, or the category gives no pullback of its cospan to compare it with.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{squares::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// // A node has more in common with itself than nothing.
/// let node = graph(1, &[]);
/// let span = Span { left: graphs.initial_morphism(&node), right: graphs.initial_morphism(&node) };
/// let cospan = Cospan { left: graphs.identity(&node), right: graphs.identity(&node) };
/// assert!(!is_pullback(&graphs, &Square { span, cospan })?);
/// # Ok::<(), Error>(())
/// ```
pub fn is_pullback<C: Pullbacks + Matching>(
    category: &C,
    square: &Square<C::Morphism>,
) -> Result<bool, Error> {
    if !square.commutes(category)? {
        return Ok(false);
    }
    let pullback = category.pullback(&square.cospan.left, &square.cospan.right)?;
    let comparison = category.pullback_mediator(&pullback, &square.span)?;
    Ok(category.inverse(&comparison).is_some())
}
