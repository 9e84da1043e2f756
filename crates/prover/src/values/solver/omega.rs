//! Integer solutions of linear inequalities, by the Omega test (Pugh 1991).
//!
//! Unknowns are eliminated one by one, and get their values in the opposite order. An equation is solved for an unknown.
//! Otherwise each lower bound is compared with each upper bound. That gives the *real shadow*, in which a real number fits
//! between them. In the narrower *dark shadow* an integer is sure to. A solution outside of it lies close to some lower
//! bound, on one of finitely many planes, the *splinters*.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Reasons, Stop, Work};

/// The test recurses once for each elimination that is not exact.
const MOST_INEXACT: usize = 60;

/// The coefficient of each unknown. None is zero.
type Coefficients = BTreeMap<usize, BigInt>;

#[derive(Clone, Default)]
pub(super) struct Linear {
    pub(super) coefficients: Coefficients,
    pub(super) constant: BigInt,
}

/// That a linear form is 0 or more.
#[derive(Clone)]
pub(super) struct Inequality {
    pub(super) linear: Linear,
    pub(super) reasons: Reasons,
}

/// A value for each unknown. One that is missing is 0.
#[derive(Default)]
pub(super) struct Point(BTreeMap<usize, BigInt>);

impl Point {
    pub(super) fn at(&self, unknown: usize) -> BigInt {
        self.0.get(&unknown).cloned().unwrap_or_default()
    }
}

impl Linear {
    fn at(&self, point: &Point) -> BigInt {
        let terms = self.coefficients.iter();
        let terms = terms.filter_map(|(unknown, factor)| Some(factor * point.0.get(unknown)?));
        terms.sum::<BigInt>() + &self.constant
    }

    pub(super) fn is_natural_at(&self, point: &Point) -> bool {
        !self.at(point).is_negative()
    }

    fn add(&mut self, factor: &BigInt, other: &Self) {
        self.constant += factor * &other.constant;
        for (unknown, coefficient) in &other.coefficients {
            let total =
                self.coefficients.remove(unknown).unwrap_or_default() + factor * coefficient;
            if !total.is_zero() {
                self.coefficients.insert(*unknown, total);
            }
        }
    }

    fn times(&self, factor: &BigInt) -> Self {
        let mut product = Self::default();
        product.add(factor, self);
        product
    }

    /// Divides by the common factor of the coefficients, and rounds the constant down.
    fn tighten(&mut self) {
        if self
            .coefficients
            .values()
            .any(|own| own.magnitude().is_one())
        {
            return;
        }
        let factor = self
            .coefficients
            .values()
            .fold(BigInt::zero(), |factor, own| factor.gcd(own));
        self.coefficients
            .values_mut()
            .for_each(|own| *own /= &factor);
        self.constant = self.constant.div_floor(&factor);
    }
}

/// The inequalities in which one unknown occurs.
struct Bounds {
    unknown: usize,
    lower: Vec<Inequality>,
    upper: Vec<Inequality>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shadow {
    Real,
    Dark,
}

impl Bounds {
    /// Moves the bounds on `unknown` out of `rows`.
    fn take(unknown: usize, rows: &mut Vec<Inequality>) -> Self {
        let bounds = rows.extract_if(.., |row| row.linear.coefficients.contains_key(&unknown));
        let (lower, upper) =
            bounds.partition(|row| row.linear.coefficients[&unknown].is_positive());
        Self {
            unknown,
            lower,
            upper,
        }
    }

    fn factor(&self, row: &Inequality) -> BigInt {
        row.linear.coefficients[&self.unknown].abs()
    }

    /// Whether the two shadows are the same.
    fn is_exact(&self) -> bool {
        let are_units = |rows: &[Inequality]| rows.iter().all(|row| self.factor(row).is_one());
        are_units(&self.lower) || are_units(&self.upper)
    }

    fn shadow(&self, shadow: Shadow) -> impl Iterator<Item = Inequality> {
        iproduct!(&self.lower, &self.upper).map(move |(low, high)| {
            let (a, b) = (self.factor(low), self.factor(high));
            let mut linear = low.linear.times(&b);
            linear.add(&a, &high.linear);
            if shadow == Shadow::Dark {
                linear.constant -= (a - 1) * (b - 1);
            }
            let reasons = &low.reasons | &high.reasons;
            Inequality { linear, reasons }
        })
    }

    /// Gives the unknown the integer between its bounds that is nearest to 0, and tells whether there is one.
    fn fit(&self, point: &mut Point) -> bool {
        point.0.remove(&self.unknown);
        let slack = |row: &Inequality| row.linear.at(point).div_floor(&self.factor(row));
        let least = self.lower.iter().map(|row| -slack(row)).max();
        let most = self.upper.iter().map(slack).min();
        let raised = least.clone().unwrap_or_default().max(BigInt::zero());
        let value = most.map_or(raised.clone(), |most| most.min(raised));
        let fits = least.is_none_or(|least| least <= value);
        point.0.insert(self.unknown, value);
        fits
    }
}

/// How an unknown gets its value once the later ones have theirs.
enum Elimination {
    /// It is this form, in which it may stand for a new unknown.
    Substitution(usize, Linear),
    Between(Bounds),
}

/// A solution of `rows`, near to 0.
pub(super) fn solve(rows: Vec<Inequality>, work: &mut Work) -> Result<Point, Stop> {
    solve_within(rows, 0, work)
}

fn solve_within(mut rows: Vec<Inequality>, depth: usize, work: &mut Work) -> Result<Point, Stop> {
    let mut eliminations = Vec::new();
    let mut point = loop {
        work.spend(rows.len())?;
        rows = tightest(rows)?;
        if let Some(equation) = equation(&rows)? {
            eliminations.extend(eliminate_by(equation, &mut rows));
            continue;
        }
        let Some(unknown) = cheapest(&rows) else {
            break Point::default();
        };
        let bounds = Bounds::take(unknown, &mut rows);
        work.spend(bounds.lower.len() * bounds.upper.len())?;
        if !bounds.is_exact() {
            break solve_inexact(&bounds, &rows, depth + 1, work)?;
        }
        rows.extend(bounds.shadow(Shadow::Real));
        eliminations.push(Elimination::Between(bounds));
    };
    for elimination in eliminations.iter().rev() {
        match elimination {
            Elimination::Substitution(unknown, form) => {
                _ = point.0.insert(*unknown, form.at(&point))
            }
            Elimination::Between(bounds) => _ = bounds.fit(&mut point),
        }
    }
    Ok(point)
}

/// Of the rows with the same coefficients the strongest, sorted by those. Rows without unknowns are tested and dropped.
fn tightest(rows: Vec<Inequality>) -> Result<Vec<Inequality>, Stop> {
    let mut kept = Vec::new();
    for mut row in rows {
        if !row.linear.coefficients.is_empty() {
            row.linear.tighten();
            kept.push(row);
        } else if row.linear.constant.is_negative() {
            return Err(Stop::Contradiction(row.reasons));
        }
    }
    kept.sort_by(|one, other| {
        let (one, other) = (&one.linear, &other.linear);
        (&one.coefficients, &one.constant).cmp(&(&other.coefficients, &other.constant))
    });
    kept.dedup_by(|next, last| next.linear.coefficients == last.linear.coefficients);
    Ok(kept)
}

/// A row that is exactly 0, since its negative is a row too. The `rows` are sorted.
fn equation(rows: &[Inequality]) -> Result<Option<Inequality>, Stop> {
    let leads_up = |row: &&Inequality| {
        row.linear
            .coefficients
            .values()
            .next()
            .is_some_and(BigInt::is_positive)
    };
    for row in rows.iter().filter(leads_up) {
        let negative = row.linear.times(&-BigInt::one());
        let found =
            rows.binary_search_by(|own| own.linear.coefficients.cmp(&negative.coefficients));
        let Ok(opposite) = found.map(|index| &rows[index]) else {
            continue;
        };
        let reasons = &row.reasons | &opposite.reasons;
        if opposite.linear.constant < negative.constant {
            return Err(Stop::Contradiction(reasons));
        } else if opposite.linear.constant == negative.constant {
            return Ok(Some(Inequality {
                linear: negative,
                reasons,
            }));
        }
    }
    Ok(None)
}

/// Removes one unknown of `equation`, whose coefficients have no common factor, from `rows`.
///
/// Until one coefficient is 1 or -1, the unknowns are changed as in Euclid's algorithm. That maps the integer points
/// one to one, and so rests on nothing.
fn eliminate_by(mut equation: Inequality, rows: &mut [Inequality]) -> Vec<Elimination> {
    let mut eliminations = Vec::new();
    loop {
        let terms = equation.linear.coefficients.iter();
        let least = terms.min_by_key(|(_, factor)| factor.magnitude());
        let (&unknown, factor) = least.expect("an equation has an unknown");
        let is_unit = factor.magnitude().is_one();
        // What is added to the unknown.
        let (change, reasons) = if is_unit {
            (equation.linear.times(&-factor), equation.reasons.clone())
        } else {
            let others = equation
                .linear
                .coefficients
                .iter()
                .filter(|(own, _)| **own != unknown);
            let quotients = others.map(|(own, other)| (*own, -other.div_floor(factor)));
            let change = Linear {
                coefficients: quotients.filter(|(_, own)| !own.is_zero()).collect(),
                constant: BigInt::zero(),
            };
            (change, Reasons::new())
        };
        for row in rows.iter_mut().chain([&mut equation]) {
            if let Some(own) = row.linear.coefficients.get(&unknown).cloned() {
                row.linear.add(&own, &change);
                row.reasons.extend(&reasons);
            }
        }
        let mut form = change;
        match form.coefficients.entry(unknown) {
            Entry::Occupied(minus_one) => _ = minus_one.remove(),
            Entry::Vacant(none) => _ = none.insert(BigInt::one()),
        }
        eliminations.push(Elimination::Substitution(unknown, form));
        if is_unit {
            return eliminations;
        }
    }
}

/// The unknown to eliminate next: exactly if that is possible, and with the fewest new rows.
fn cheapest(rows: &[Inequality]) -> Option<usize> {
    #[derive(Default)]
    struct Side {
        rows: usize,
        has_multiple: bool,
    }
    let mut sides = BTreeMap::<usize, [Side; 2]>::new();
    for (unknown, factor) in rows.iter().flat_map(|row| &row.linear.coefficients) {
        let side = &mut sides.entry(*unknown).or_default()[usize::from(factor.is_positive())];
        side.rows += 1;
        side.has_multiple |= !factor.magnitude().is_one();
    }
    let cost = |[upper, lower]: &[Side; 2]| {
        (
            upper.has_multiple && lower.has_multiple,
            upper.rows * lower.rows,
        )
    };
    let best = sides.iter().min_by_key(|(_, sides)| cost(sides));
    best.map(|(unknown, _)| *unknown)
}

/// A solution of `bounds` and `rest`, where the shadows differ.
fn solve_inexact(
    bounds: &Bounds,
    rest: &[Inequality],
    depth: usize,
    work: &mut Work,
) -> Result<Point, Stop> {
    if depth > MOST_INEXACT {
        return Err(Stop::OutOfWork);
    }
    let under = |shadow| rest.iter().cloned().chain(bounds.shadow(shadow)).collect();
    let mut point = solve_within(under(Shadow::Real), depth, work)?;
    if bounds.fit(&mut point) {
        return Ok(point);
    }
    let mut all = match solve_within(under(Shadow::Dark), depth, work) {
        Ok(mut point) => {
            bounds.fit(&mut point);
            return Ok(point);
        }
        Err(Stop::Contradiction(reasons)) => reasons,
        Err(Stop::OutOfWork) => return Err(Stop::OutOfWork),
    };
    let own = bounds.lower.iter().chain(&bounds.upper);
    all.extend(own.clone().flat_map(|row| &row.reasons));
    let steepest = bounds.upper.iter().map(|row| bounds.factor(row)).max();
    let steepest = steepest.expect("without an upper bound the shadows are the same");
    for low in &bounds.lower {
        let factor = bounds.factor(low);
        let farthest = (&factor * &steepest - &factor - &steepest).div_floor(&steepest);
        let mut plane = low.linear.clone();
        while &low.linear.constant - &plane.constant <= farthest {
            let sides = [plane.clone(), plane.times(&-BigInt::one())];
            let splinter = sides.map(|linear| Inequality {
                linear,
                reasons: Reasons::new(),
            });
            let rows = rest.iter().chain(own.clone()).cloned().chain(splinter);
            match solve_within(rows.collect_vec(), depth, work) {
                Err(Stop::Contradiction(mut reasons)) => all.append(&mut reasons),
                other => return other,
            }
            plane.constant -= 1;
        }
    }
    Err(Stop::Contradiction(all))
}
