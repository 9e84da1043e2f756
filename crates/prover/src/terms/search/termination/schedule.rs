//! Which families of orders are tried, in which order, and how hard.

use super::matrices::Shape;
use super::maxima::{self, Spread};
use super::orient::Template;
use crate::effort::Effort;
use crate::terms::proof::Algebra;

/// A system with at most so many symbols in its rules is small.
const SMALL_SYSTEM: usize = 150;

const fn shape(
    algebra: Algebra,
    dimension: usize,
    factor: usize,
    constant: usize,
    cap: usize,
) -> Shape {
    Shape {
        algebra,
        dimension,
        factor,
        constant,
        cap,
    }
}

const fn natural(dimension: usize, factor: usize, constant: usize, cap: usize) -> Template {
    Template::Matrix(shape(Algebra::Natural, dimension, factor, constant, cap))
}

const fn arctic(dimension: usize, factor: usize, constant: usize, cap: usize) -> Template {
    Template::Matrix(shape(Algebra::Arctic, dimension, factor, constant, cap))
}

const fn weighted(algebra: Algebra, factor: usize, constant: usize, cap: usize) -> Template {
    Template::Weighted(Some(shape(algebra, 1, factor, constant, cap)))
}

const fn maxima(
    spread: Spread,
    factor: usize,
    constant: usize,
    deduction: usize,
    cap: usize,
) -> Template {
    Template::Maxima(maxima::Shape {
        spread,
        factor,
        constant,
        deduction,
        cap,
    })
}

/// Tried on all rules at once, before dependency pairs and after they are stuck.
pub(super) const FIRST: &[Template] = &[natural(1, 2, 2, 8)];
pub(super) const LAST: &[Template] = &[
    Template::Path,
    Template::KnuthBendix,
    natural(1, 3, 5, 20),
    natural(2, 1, 1, 4),
];
/// Tried after those, where dependency pairs do not apply.
pub(super) const RELATIVE: &[Template] = &[natural(3, 1, 1, 3), natural(2, 2, 2, 7)];
/// For keeping two terms apart.
pub(super) const SEPARATING: &[Template] =
    &[natural(1, 2, 3, 8), arctic(1, 3, 3, 6), natural(2, 1, 1, 4)];

/// For pairs, before the search for loops.
pub(super) const CHEAP: &[Template] = &[natural(1, 1, 1, 4), Template::Path, natural(1, 2, 3, 8)];
pub(super) const AFTER_TRANSFORMING: &[Template] = &[
    natural(1, 1, 1, 4),
    natural(1, 2, 3, 8),
    maxima(Spread::None, 1, 2, 1, 6),
];
/// Those that often succeed, also on large systems.
const COMMON: &[Template] = &[
    natural(1, 1, 1, 4),
    Template::Path,
    arctic(1, 3, 3, 6),
    Template::Weighted(None),
    weighted(Algebra::Arctic, 2, 2, 4),
    natural(1, 2, 3, 8),
    maxima(Spread::None, 1, 2, 1, 6),
    maxima(Spread::Duplicating, 1, 2, 0, 6),
    weighted(Algebra::Natural, 1, 2, 5),
    natural(2, 1, 1, 4),
    arctic(2, 2, 2, 4),
];
const DEAR: &[Template] = &[
    maxima(Spread::Duplicating, 2, 3, 2, 9),
    natural(3, 1, 1, 3),
    natural(2, 2, 2, 7),
    arctic(3, 2, 2, 4),
];
/// Only a small system can afford these.
const WIDE: &[Template] = &[natural(3, 2, 2, 7), arctic(4, 2, 2, 5)];

/// A family of orders, and the effort for it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Attempt {
    pub(super) template: Template,
    pub(super) effort: Effort,
}

pub(super) fn attempts(templates: &[Template], effort: Effort) -> Vec<Attempt> {
    let attempt = |&template: &Template| Attempt { template, effort };
    templates.iter().map(attempt).collect()
}

/// All that is tried on the pairs of a system with so many `symbols`. The dear templates lag a level behind the others.
pub(super) fn for_pairs(symbols: usize, effort: Effort) -> Vec<Attempt> {
    let mut all = attempts(COMMON, effort);
    if symbols <= SMALL_SYSTEM {
        all.extend(attempts(DEAR, effort));
        all.extend(
            effort
                .lower()
                .into_iter()
                .flat_map(|_| attempts(WIDE, effort)),
        );
    } else if let Some(lower) = effort.lower() {
        all.extend(attempts(DEAR, lower));
    }
    all
}
