//! Choosing laws, and running them.

use dpo_category::{Canonical, Initial, Overlaps, Pullbacks, Pushouts, Rewriting};

use crate::case::{Case, Stop, Verdict};
use crate::choices::{first_seed, guarded, shrink};
use crate::laws::{adhesive, basic, limits, rewriting, theorems};
use crate::{Choices, Failure, Generate, Report, Status};

type Law<C> = fn(&mut Case<'_, C>) -> Verdict;

/// With broken constructions, the laws derived from them fail for no reason of their own, and may search for very long.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Basic,
    Derived,
}

/// A law that has met no non-trivial case gets up to this many times its cases.
const PERSISTENCE: u64 = 10;
/// The smallest of up to this many failures is shrunk.
const CANDIDATES: usize = 10;

/// Laws to check on a category. [`kit!`](crate::kit!) adds all that its traits claim.
#[must_use]
pub struct Kit<'a, C: Generate> {
    category: &'a C,
    laws: Vec<(&'static str, Law<C>, Level)>,
    cases: u64,
    seed: u64,
}

impl<'a, C: Generate> Kit<'a, C> {
    /// The laws of a category, of its class M, and of matching.
    pub fn new(category: &'a C) -> Self {
        Self {
            category,
            laws: Vec::new(),
            cases: 300,
            seed: first_seed(),
        }
        .with(
            Level::Basic,
            &[
                ("identity", basic::identity),
                ("associativity", basic::associativity),
                ("M is a class of monomorphisms", basic::class_m),
                ("matching is sound", basic::matching_is_sound),
                ("matching is complete", basic::matching_is_complete),
                (
                    "matching is free of duplicates",
                    basic::matching_is_duplicate_free,
                ),
                ("pruned searches agree with matching", basic::searches_agree),
            ],
        )
    }

    fn with(mut self, level: Level, laws: &[(&'static str, Law<C>)]) -> Self {
        self.laws
            .extend(laws.iter().map(|&(name, law)| (name, law, level)));
        self
    }

    /// Tries each law this many times; by default 300.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases, ..self }
    }

    /// Starts from this seed; by default `DPO_SEED`, or 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Checks every law. Once one on composition, matching, pushouts or pullbacks has failed, the theorems are skipped.
    pub fn run(&self) -> Report<C::Morphism> {
        let mut broken = false;
        let check = |&(name, law, level): &(_, Law<C>, Level)| {
            let status = if broken && level == Level::Derived {
                Status::Skipped
            } else {
                self.status(law)
            };
            broken |= level == Level::Basic && matches!(status, Status::Failed(_));
            (name, status)
        };
        Report {
            laws: self.laws.iter().map(check).collect(),
        }
    }

    fn status(&self, law: Law<C>) -> Status<C::Morphism> {
        let attempt = |choices: &mut Choices, seed: u64| {
            let mut case = Case {
                category: self.category,
                choices,
                diagram: Vec::new(),
            };
            match guarded(|| law(&mut case)) {
                Ok(Ok(counts)) => Ok(counts),
                Ok(Err(Stop::Discard)) => Ok(false),
                Ok(Err(Stop::Fail(message))) | Err(message) => Err(Failure {
                    message,
                    diagram: case.diagram,
                    seed,
                }),
            }
        };
        let (mut met, mut failures) = (0, Vec::new());
        for number in 0..self.cases.saturating_mul(PERSISTENCE) {
            if failures.len() == CANDIDATES || (number >= self.cases && met + failures.len() > 0) {
                break;
            }
            let seed = self.seed.wrapping_add(number);
            let mut choices = Choices::from_seed(seed);
            match attempt(&mut choices, seed) {
                Ok(counts) => met += usize::from(counts),
                Err(failure) => failures.push((choices, seed, failure)),
            }
        }
        match failures
            .into_iter()
            .min_by_key(|(choices, ..)| choices.count())
        {
            Some((choices, seed, failure)) => Status::Failed(shrink(choices, failure, |choices| {
                attempt(choices, seed).err()
            })),
            None if met == 0 => Status::Untested,
            None => Status::Passed(met),
        }
    }
}

/// Defines each group of laws twice: as a method for the categories that have its traits, and as one of [`Unclaimed`]
/// that adds nothing. Method resolution prefers the first where it applies.
macro_rules! groups {
    ($($(#[$doc:meta])* $level:ident $method:ident [$($bounds:tt)*] { $($name:literal => $law:path,)* })*) => {
        $(impl<C: Generate> Kit<'_, C> where $($bounds)* {
            $(#[$doc])*
            pub fn $method(self) -> Self {
                self.with(Level::$level, &[$(($name, $law),)*])
            }
        })*

        /// What [`kit!`](crate::kit!) calls for a group of laws whose traits the category lacks.
        pub trait Unclaimed: Sized {
            $($(#[$doc])*
            fn $method(self) -> Self {
                self
            })*
        }
    };
}

impl<C: Generate> Unclaimed for Kit<'_, C> {}

groups! {
    /// Adds the law of the initial object.
    Basic with_initial [C: Initial] {
        "the initial object has one morphism to each" => basic::initial,
    }
    /// Adds the laws of pushouts.
    Basic with_pushouts [C: Pushouts] {
        "pushouts commute" => limits::pushouts_commute,
        "pushouts are universal" => limits::pushouts_are_universal,
        "pushouts compose and decompose" => limits::pushouts_compose,
        "M is stable under pushout" => limits::m_is_stable_under_pushout,
    }
    /// Adds the laws of pullbacks.
    Basic with_pullbacks [C: Pullbacks] {
        "pullbacks commute" => limits::pullbacks_commute,
        "pullbacks are universal" => limits::pullbacks_are_universal,
        "M is stable under pullback" => limits::m_is_stable_under_pullback,
    }
    /// Adds the laws of an M-adhesive category.
    Derived with_adhesivity [C: Pushouts + Pullbacks] {
        "pushouts along M are pullbacks" => adhesive::pushouts_are_pullbacks,
        "van Kampen: pullbacks in front give a pushout on top" => adhesive::stability,
        "van Kampen: a pushout on top gives pullbacks in front" => adhesive::descent,
    }
    /// Adds the laws of complements and steps.
    Derived with_rewriting [C: Rewriting] {
        "the gluing condition is sufficient" => rewriting::gluing_is_sufficient,
        "the gluing condition is necessary" => rewriting::gluing_is_necessary,
        "complements are unique" => rewriting::complements_are_unique,
        "the inverse rule undoes a step" => rewriting::steps_are_invertible,
    }
    /// Adds the theorems on independent steps.
    Derived with_independence [C: Rewriting + Pullbacks] {
        "local Church-Rosser" => theorems::church_rosser,
    }
    /// Adds the laws of overlaps, and of shifting conditions along morphisms.
    Derived with_overlaps [C: Pushouts + Overlaps] {
        "every cospan has exactly one overlap" => theorems::overlaps_are_exact,
        "shifting preserves satisfaction" => theorems::shifting,
    }
    /// Adds the theorems on composed rules and critical pairs.
    Derived with_composition [C: Rewriting + Pullbacks + Overlaps + Initial + Sync, C::Morphism: Send + Sync] {
        "conditions cross rules" => theorems::conditions_cross_rules,
        "parallelism" => theorems::parallelism,
        "concurrency" => theorems::concurrency,
        "critical pairs are complete" => theorems::critical_pairs_are_complete,
    }
    /// Adds the law of canonical forms.
    Basic with_canonical_forms [C: Canonical] {
        "canonical forms agree with isomorphism" => basic::canonical_forms,
    }
}
