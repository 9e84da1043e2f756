//! A diagram that refutes a class, and its figure.

use std::fmt;

use dpo_category::Span;
use dpo_category::figure::{Cell, Figure};
use dpo_category::squares::{Cube, Square};

use crate::figures::{Corner, Edge};
use crate::{Generate, Kit};

/// A checked diagram that refutes a class.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterexample<M> {
    /// What is wrong with it.
    pub flaw: Flaw,
    /// Its morphisms.
    pub diagram: Diagram<M>,
    /// The same with its objects named once, to print or to draw.
    pub figure: Figure,
}

/// The shape of a counterexample, with the names that its figure uses.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Diagram<M> {
    /// `f: A → B`.
    Morphism(M),
    /// `f: A → B` and `g: B → C`.
    Path([M; 2]),
    /// `m: A → B` and `g: A → C`.
    Span(Span<M>),
    /// That span, with `h: B → D` and `n: C → D`.
    Square(Square<M>),
    /// That square as the bottom, the same with primes as the top, and the verticals `a`, `b`, `c` and `d`.
    Cube(Box<Cube<M>>),
}

/// One of the category's two classes of morphisms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The left legs of rules.
    M,
    /// The matches.
    N,
}

/// One of the two sides of a cube that meet at `D′ → D`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Front {
    /// The one over `B → D`.
    Left,
    /// The one over `C → D`.
    Right,
}

/// What is wrong with a [`Counterexample`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// The category says that the span has no pushout, and a search agrees.
    NoPushout {
        /// All cocones with at most this many items were tried, as many as `B` and `C` have together. With `None` the
        /// category cannot list those, and no cocone at all was found among the objects at hand.
        listed_up_to: Option<usize>,
    },
    /// The square is a pushout, and no pullback.
    PushoutIsNoPullback,
    /// The bottom of the cube is a pushout and its sides are pullbacks, but its top is no pushout.
    TopIsNoPushout,
    /// Top and bottom are pushouts and the backs are pullbacks, but this front is no pullback.
    FrontIsNoPullback(Front),
    /// The morphism is in M, and is no monomorphism.
    NoMonomorphism,
    /// The morphism is an isomorphism outside the family.
    LacksIsomorphism(Family),
    /// Both morphisms are in the family, and their composite is not.
    DoesNotCompose(Family),
    /// The composite is in N and the second morphism in this family, but the first is not in N.
    DoesNotDecompose(Family),
    /// In the pushout, a leg in the family is opposite one that is not.
    UnstableUnderPushout(Family),
    /// In the pullback along M, a leg in the family is opposite one that is not.
    UnstableUnderPullback(Family),
}

impl Flaw {
    /// Whether it is about a span that the class speaks of, and not about M or N alone.
    pub(super) fn has_span(self) -> bool {
        matches!(
            self,
            Self::NoPushout { .. }
                | Self::PushoutIsNoPullback
                | Self::TopIsNoPushout
                | Self::FrontIsNoPullback(_)
                | Self::UnstableUnderPushout(_)
        )
    }
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoPushout {
                listed_up_to: Some(size),
            } => write!(
                f,
                "the span has no pushout: the category says so, and no cocone of size {size} or less is one"
            ),
            Self::NoPushout { listed_up_to: None } => {
                write!(
                    f,
                    "the span has no pushout: the category says so, and a search finds no cocone"
                )
            }
            Self::PushoutIsNoPullback => write!(f, "the square is a pushout but no pullback"),
            Self::TopIsNoPushout => {
                write!(
                    f,
                    "the bottom is a pushout and all sides are pullbacks, but the top is no pushout"
                )
            }
            Self::FrontIsNoPullback(front) => {
                let corner = if *front == Front::Left { "B" } else { "C" };
                write!(
                    f,
                    "top and bottom are pushouts and the backs are pullbacks, but the front {corner}' D' {corner} D is no pullback"
                )
            }
            Self::NoMonomorphism => write!(f, "f is in M, but is no monomorphism"),
            Self::LacksIsomorphism(family) => {
                write!(f, "f is an isomorphism, but is not in {family:?}")
            }
            Self::DoesNotCompose(family) => {
                write!(f, "f and g are in {family:?}, but their composite is not")
            }
            Self::DoesNotDecompose(family) => {
                write!(
                    f,
                    "the composite is in N and g is in {family:?}, but f is not in N"
                )
            }
            Self::UnstableUnderPushout(Family::M) => {
                write!(f, "the square is a pushout, but n is not in M")
            }
            Self::UnstableUnderPushout(Family::N) => {
                write!(f, "the square is a pushout, but h is not in N")
            }
            Self::UnstableUnderPullback(Family::M) => {
                write!(f, "the square is a pullback and n is in M, but m is not")
            }
            Self::UnstableUnderPullback(Family::N) => {
                write!(
                    f,
                    "the square is a pullback, n is in M and h is in N, but g is not in N"
                )
            }
        }
    }
}

const fn corner(name: &'static str, row: u8, column: u8) -> Corner {
    Corner {
        name,
        cell: Cell { row, column },
    }
}

const ROW: [Corner; 3] = [corner("A", 0, 0), corner("B", 0, 1), corner("C", 0, 2)];
const SQUARE: [Corner; 4] = [
    corner("A", 0, 0),
    corner("B", 0, 1),
    corner("C", 1, 0),
    corner("D", 1, 1),
];
const CUBE: [Corner; 8] = [
    corner("A", 2, 1),
    corner("B", 3, 0),
    corner("C", 2, 3),
    corner("D", 3, 2),
    corner("A'", 0, 1),
    corner("B'", 1, 0),
    corner("C'", 0, 3),
    corner("D'", 1, 2),
];

fn edge<'m, M>(name: &'static str, morphism: &'m M, ends: [usize; 2]) -> Edge<'m, M> {
    Edge {
        name,
        morphism,
        ends,
    }
}

/// The edges of a square whose corners are numbered from `first`.
fn sides<'m, M>(square: &'m Square<M>, names: [&'static str; 4], first: usize) -> [Edge<'m, M>; 4] {
    let [a, b, c, d] = [0, 1, 2, 3].map(|corner| first + corner);
    [
        edge(names[0], &square.span.left, [a, b]),
        edge(names[1], &square.span.right, [a, c]),
        edge(names[2], &square.cospan.left, [b, d]),
        edge(names[3], &square.cospan.right, [c, d]),
    ]
}

impl<M> Diagram<M> {
    pub(super) fn edges(&self) -> Vec<Edge<'_, M>> {
        let names = ["m", "g", "h", "n"];
        match self {
            Self::Morphism(only) => vec![edge("f", only, [0, 1])],
            Self::Path([first, second]) => {
                vec![edge("f", first, [0, 1]), edge("g", second, [1, 2])]
            }
            Self::Span(span) => vec![
                edge("m", &span.left, [0, 1]),
                edge("g", &span.right, [0, 2]),
            ],
            Self::Square(square) => sides(square, names, 0).into(),
            Self::Cube(cube) => {
                let mut edges = Vec::from(sides(&cube.bottom, names, 0));
                edges.extend(sides(&cube.top, ["m'", "g'", "h'", "n'"], 4));
                for (corner, name) in ["a", "b", "c", "d"].into_iter().enumerate() {
                    edges.push(edge(name, &cube.verticals[corner], [corner + 4, corner]));
                }
                edges
            }
        }
    }

    pub(super) fn figure<C: Generate<Morphism = M>>(&self, kit: &Kit<'_, C>) -> Figure {
        let corners = match self {
            Self::Morphism(_) => &ROW[..2],
            Self::Path(_) => &ROW[..],
            Self::Span(_) => &SQUARE[..3],
            Self::Square(_) => &SQUARE[..],
            Self::Cube(_) => &CUBE[..],
        };
        kit.shaped_figure(corners, &self.edges())
    }
}
