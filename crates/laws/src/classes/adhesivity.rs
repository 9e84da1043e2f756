//! The classes, and the theorems that each gives.

use std::fmt;

/// A class of categories in which pushouts behave well enough for rewriting.
///
/// Each of the first three implies the next (Garner and Lack 2012). They do not depend on the category's M and N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adhesivity {
    /// Pushouts along monomorphisms exist and are van Kampen squares (Lack and Sobociński 2005).
    Adhesive,
    /// The same for regular monomorphisms. Lack and Sobociński call it quasiadhesive.
    RmAdhesive,
    /// Pushouts along regular monomorphisms exist, are stable under pullback, and are pullbacks.
    RmQuasiadhesive,
    /// Pushouts along [M](dpo_category::Category::is_in_m) exist, and are van Kampen squares for the cubes whose
    /// verticals are in M. M composes, and is stable under pushout and pullback (Ehrig, Golas and Hermann 2010).
    MAdhesive,
    /// The same for the spans whose other leg is in [N](dpo_category::Category::is_match), which must compose,
    /// decompose and be stable too (Habel and Plump 2012).
    MnAdhesive,
}

/// Something that holds in every category of a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theorem {
    /// The class that it follows from.
    pub class: Adhesivity,
    /// What it says, with any further premises.
    pub statement: &'static str,
    /// Where it is proved.
    pub source: &'static str,
}

const LACK: &str = "Lack and Sobociński 2005";
const GARNER: &str = "Garner and Lack 2012";
const EHRIG: &str = "Ehrig, Golas, Habel, Lambers and Orejas 2014";

impl Adhesivity {
    /// All classes, in the order of a report.
    pub const ALL: [Self; 5] = [
        Self::Adhesive,
        Self::RmAdhesive,
        Self::RmQuasiadhesive,
        Self::MAdhesive,
        Self::MnAdhesive,
    ];

    /// Its name in lower case, without a comma.
    pub fn key(self) -> &'static str {
        match self {
            Self::Adhesive => "adhesive",
            Self::RmAdhesive => "rm-adhesive",
            Self::RmQuasiadhesive => "rm-quasiadhesive",
            Self::MAdhesive => "m-adhesive",
            Self::MnAdhesive => "mn-adhesive",
        }
    }

    /// What the left leg `m` of a span must be, and the right leg `g`.
    pub(super) fn premise(self) -> &'static str {
        match self {
            Self::Adhesive => "m is a monomorphism",
            Self::RmAdhesive | Self::RmQuasiadhesive => "m is a regular monomorphism",
            Self::MAdhesive => "m is in M",
            Self::MnAdhesive => "m is in M and g is in N",
        }
    }

    /// What it gives beyond the classes that it implies.
    pub fn theorems(self) -> impl Iterator<Item = Theorem> {
        let rows: &[[&str; 2]] = match self {
            Self::Adhesive => &[
                [
                    "every monomorphism is regular, and subobjects form a distributive lattice",
                    LACK,
                ],
                [
                    "for rules of any monomorphisms: unique complements, local Church-Rosser, concurrency",
                    LACK,
                ],
            ],
            Self::RmAdhesive => &[
                ["a union of regular subobjects is regular", GARNER],
                [
                    "concurrency also for rules that merge or clone",
                    "Behr, Harmer and Krivine 2021",
                ],
            ],
            Self::RmQuasiadhesive => &[[
                "it is M-adhesive with the regular monomorphisms as M",
                GARNER,
            ]],
            Self::MAdhesive => &[
                [
                    "for rules in M at any match: unique complements, local Church-Rosser",
                    EHRIG,
                ],
                [
                    "with coproducts and pair factorisations: parallelism, concurrency, shifting of conditions",
                    EHRIG,
                ],
                [
                    "with initial pushouts too: embedding, and local confluence from critical pairs",
                    "Ehrig, Ehrig, Prange and Taentzer 2006",
                ],
            ],
            Self::MnAdhesive => &[[
                "for rules in M at matches in N: unique natural complements, local Church-Rosser",
                "Habel and Plump 2012",
            ]],
        };
        rows.iter().map(move |&[statement, source]| Theorem {
            class: self,
            statement,
            source,
        })
    }
}

impl fmt::Display for Adhesivity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::MAdhesive => "M-adhesive",
            Self::MnAdhesive => "M,N-adhesive",
            Self::Adhesive | Self::RmAdhesive | Self::RmQuasiadhesive => self.key(),
        })
    }
}

/// The classes that a diagram bears on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scope(u8);

impl Scope {
    pub(super) const NONE: Self = Self(0);
    pub(super) const ALL: Self = Self::of(&Adhesivity::ALL);
    pub(super) const MONO: Self = Self::of(&[Adhesivity::Adhesive]);
    pub(super) const REGULAR: Self =
        Self::of(&[Adhesivity::RmAdhesive, Adhesivity::RmQuasiadhesive]);
    /// Those that speak of M.
    pub(super) const M: Self = Self::of(&[Adhesivity::MAdhesive, Adhesivity::MnAdhesive]);
    /// The one that speaks of N.
    pub(super) const N: Self = Self::of(&[Adhesivity::MnAdhesive]);
    /// Those in which a pushout on top must give pullbacks in front.
    pub(super) const DESCENT: Self = Self::ALL.without(Self::of(&[Adhesivity::RmQuasiadhesive]));

    pub(super) const fn of(mut classes: &[Adhesivity]) -> Self {
        let mut bits = 0;
        while let [class, rest @ ..] = classes {
            bits |= 1 << *class as u8;
            classes = rest;
        }
        Self(bits)
    }

    pub(super) const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub(super) fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(super) fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub(super) fn meets(self, other: Self) -> bool {
        !self.within(other).is_empty()
    }

    pub(super) fn classes(self) -> impl Iterator<Item = Adhesivity> {
        Adhesivity::ALL
            .into_iter()
            .filter(move |&class| self.meets(Self::of(&[class])))
    }
}
