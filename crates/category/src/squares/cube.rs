//! Cubes, and the van Kampen property (Lack and Sobociński 2005).

use super::{Square, is_pullback, is_pushout};
use crate::{Cospan, Error, Matching, Morphism, Pullbacks, Pushouts, Span};

/// A square `A′ B′ C′ D′` above a square `A B C D`. The backs are the two sides at `A`, and the fronts those at `D`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cube<M> {
    /// The square of `A′`, `B′`, `C′` and `D′`.
    pub top: Square<M>,
    /// The square of `A`, `B`, `C` and `D`.
    pub bottom: Square<M>,
    /// `A′ → A`, `B′ → B`, `C′ → C` and `D′ → D`.
    pub verticals: [M; 4],
}

/// The side between a morphism of the top and the one below it.
fn side<M: Clone>(upper: &M, lower: &M, [from, to]: [&M; 2]) -> Square<M> {
    Square {
        span: Span {
            left: from.clone(),
            right: upper.clone(),
        },
        cospan: Cospan {
            left: lower.clone(),
            right: to.clone(),
        },
    }
}

impl<M: Morphism> Cube<M> {
    /// The cube over `bottom` whose four sides are pullbacks, with `vertical` as `D′ → D`.
    ///
    /// # Errors
    ///
    /// If `vertical` does not end in `D`, or the category refuses a pullback.
    pub fn pulled_back<C: Pullbacks<Morphism = M>>(
        category: &C,
        bottom: &Square<M>,
        vertical: &M,
    ) -> Result<Self, Error> {
        let left = category.pullback(&bottom.cospan.left, vertical)?;
        let right = category.pullback(&bottom.cospan.right, vertical)?;
        let back = category.pullback(&bottom.span.left, &left.left)?;
        // The other back is then a pullback too, since pullbacks compose and decompose.
        let cone = Span {
            left: category.compose(&back.left, &bottom.span.right)?,
            right: category.compose(&back.right, &left.right)?,
        };
        let span = Span {
            left: back.right,
            right: category.pullback_mediator(&right, &cone)?,
        };
        let cospan = Cospan {
            left: left.right,
            right: right.right,
        };
        Ok(Self {
            top: Square { span, cospan },
            bottom: bottom.clone(),
            verticals: [back.left, left.left, right.left, vertical.clone()],
        })
    }

    /// The cube over `bottom` whose top is the pushout of `span`, given `A′ → A`, `B′ → B` and `C′ → C`.
    ///
    /// # Errors
    ///
    /// If the backs do not commute, or the category refuses the pushout.
    pub fn glued<C: Pushouts<Morphism = M>>(
        category: &C,
        bottom: &Square<M>,
        span: Span<M>,
        [a, b, c]: [M; 3],
    ) -> Result<Self, Error> {
        let top = Square::pushout(category, span)?;
        let cocone = Cospan {
            left: category.compose(&b, &bottom.cospan.left)?,
            right: category.compose(&c, &bottom.cospan.right)?,
        };
        let d = category.pushout_mediator(&top.cospan, &cocone)?;
        let cube = Self {
            top,
            bottom: bottom.clone(),
            verticals: [a, b, c, d],
        };
        for back in cube.backs() {
            if !back.commutes(category)? {
                return Err(Error::NoMediator);
            }
        }
        Ok(cube)
    }

    /// The sides over `A → B` and over `A → C`.
    pub fn backs(&self) -> [Square<M>; 2] {
        let [a, b, c, _] = &self.verticals;
        [
            side(&self.top.span.left, &self.bottom.span.left, [a, b]),
            side(&self.top.span.right, &self.bottom.span.right, [a, c]),
        ]
    }

    /// The sides over `B → D` and over `C → D`.
    pub fn fronts(&self) -> [Square<M>; 2] {
        let [_, b, c, d] = &self.verticals;
        [
            side(&self.top.cospan.left, &self.bottom.cospan.left, [b, d]),
            side(&self.top.cospan.right, &self.bottom.cospan.right, [c, d]),
        ]
    }
}

/// What one cube says of its bottom. A pushout is a van Kampen square if no cube refutes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VanKampen {
    /// Nothing: a face does not commute, the bottom is no pushout, or a back is no pullback.
    Irrelevant,
    /// The top is a pushout exactly if both fronts are pullbacks.
    Holds,
    /// Both fronts are pullbacks, but the top is no pushout: the bottom is not stable.
    TopIsNoPushout,
    /// The top is a pushout, but a front is no pullback.
    FrontIsNoPullback,
}

/// Tests the van Kampen condition on one cube. The law kit searches all small cubes over a square.
///
/// # Errors
///
/// If it is no cube, or the category refuses a pushout or a pullback.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{squares::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// // Glue an edge to a loop, and unroll the loop again.
/// let [node, ends, edge] = [graph(1, &[]), graph(2, &[]), graph(2, &[[0, 1]])];
/// let span = Span { left: graphs.morphism(&ends, &edge, vec![0, 1])?, right: graphs.morphism(&ends, &node, vec![0, 0])? };
/// let bottom = Square::pushout(&graphs, span)?;
/// let cube = Cube::pulled_back(&graphs, &bottom, &bottom.cospan.left)?;
/// assert_eq!(van_kampen(&graphs, &cube)?, VanKampen::Holds);
/// # Ok::<(), Error>(())
/// ```
pub fn van_kampen<C: Pushouts + Pullbacks + Matching>(
    category: &C,
    cube: &Cube<C::Morphism>,
) -> Result<VanKampen, Error> {
    let are_pullbacks = |[one, other]: &[Square<C::Morphism>; 2]| {
        Ok::<_, Error>(is_pullback(category, one)? && is_pullback(category, other)?)
    };
    let fronts = cube.fronts();
    for face in fronts.iter().chain([&cube.top]) {
        if !face.commutes(category)? {
            return Ok(VanKampen::Irrelevant);
        }
    }
    if !is_pushout(category, &cube.bottom)? || !are_pullbacks(&cube.backs())? {
        return Ok(VanKampen::Irrelevant);
    }
    Ok(
        match (is_pushout(category, &cube.top)?, are_pullbacks(&fronts)?) {
            (false, true) => VanKampen::TopIsNoPushout,
            (true, false) => VanKampen::FrontIsNoPullback,
            (true, true) | (false, false) => VanKampen::Holds,
        },
    )
}
