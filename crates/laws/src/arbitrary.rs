//! Arguments for QuickCheck's own properties.
//!
//! Each type here holds a valid value of some category, and dereferences to it. It shrinks by making its
//! generator's choices simpler, so every smaller value is valid too.
//!
//! ```
//! use dpo_category::finite::Structures;
//! use dpo_category::{Category, Pushouts};
//! use dpo_laws::arbitrary::AnySpan;
//!
//! fn pushouts_commute(span: AnySpan<Structures<()>>) -> bool {
//!     let graphs = Structures::plain();
//!     let glued = graphs.pushout(&span.left, &span.right).unwrap();
//!     graphs.compose(&span.left, &glued.left) == graphs.compose(&span.right, &glued.right)
//! }
//! quickcheck::quickcheck(pushouts_commute as fn(_) -> _);
//! ```

use std::fmt;
use std::ops::Deref;

use dpo_category::squares::{Cube, Square};
use dpo_category::{Category, Cospan, Morphism, Pullbacks, Pushouts, Rewriting, Rule, Span};
use quickcheck::{Arbitrary, Gen};

use crate::case::{Case, Class, Stop};
pub use crate::fixture::Fixture;
use crate::growth::DEFAULT_SIZE;
#[cfg(feature = "presheaves")]
pub use crate::instances::fixtures::{
    DirectedGraphs, PetriNets, ReflexiveGraphs, SemiSimplicialSets, Sets, SymmetricGraphs,
};
use crate::{Choices, Generate};

/// The generators get this many tries to give one value.
const ATTEMPTS: usize = 1000;

type ObjectOf<F> = <<F as Fixture>::Category as Category>::Object;
type MorphismOf<F> = <<F as Fixture>::Category as Category>::Morphism;

/// A rule, and a match at which it applies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Redex<M> {
    /// The rule.
    pub rule: Rule<M>,
    /// The match, whose codomain is the host.
    pub matched: M,
}

/// A value, and how it was drawn.
#[derive(Clone)]
struct Drawn<T> {
    value: T,
    record: Vec<usize>,
    size: usize,
}

type Draw<C, T> = fn(&mut Case<'_, C>) -> Result<T, Stop>;

impl<T: 'static> Drawn<T> {
    fn with<C: Generate>(
        category: &C,
        mut choices: Choices,
        size: usize,
        draw: Draw<C, T>,
    ) -> Option<Self> {
        let mut case = Case::new(category, &mut choices, size, None);
        case.allow_growth();
        let value = draw(&mut case).ok()?;
        Some(Self {
            value,
            record: choices.record().to_vec(),
            size,
        })
    }

    fn new<F: Fixture>(source: &mut Gen, draw: Draw<F::Category, T>) -> Self {
        let category = F::category();
        let size = source.size().min(DEFAULT_SIZE);
        let mut attempts = std::iter::repeat_with(|| Choices::from_source(source)).take(ATTEMPTS);
        attempts
            .find_map(|choices| Self::with(&category, choices, size, draw))
            .expect("the generators give no such value")
    }

    fn simpler<F: Fixture>(
        &self,
        draw: Draw<F::Category, T>,
    ) -> impl Iterator<Item = Self> + use<F, T> {
        let category = F::category();
        let record = self.record.clone();
        let size = self.size;
        (0..record.len()).flat_map(move |at| {
            let drawn = crate::choices::edits(&record, at)
                .into_iter()
                .filter_map(|edit| Self::with(&category, Choices::replaying(edit), size, draw));
            drawn
                .filter(|drawn| crate::choices::is_simpler(&drawn.record, &record))
                .collect::<Vec<_>>()
        })
    }
}

macro_rules! arguments {
    ($($(#[$doc:meta])* $name:ident: $value:ty [$($bound:path),*] = $draw:expr;)*) => {$(
        $(#[$doc])*
        pub struct $name<F: Fixture>(Drawn<$value>);

        impl<F: Fixture> Arbitrary for $name<F> where $(F::Category: $bound),* {
            fn arbitrary(source: &mut Gen) -> Self {
                Self(Drawn::new::<F>(source, $draw))
            }

            fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
                Box::new(self.0.simpler::<F>($draw).map(Self))
            }
        }

        impl<F: Fixture> Deref for $name<F> {
            type Target = $value;

            fn deref(&self) -> &$value {
                &self.0.value
            }
        }

        impl<F: Fixture> Clone for $name<F> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<F: Fixture> fmt::Debug for $name<F> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.value.fmt(f)
            }
        }
    )*};
}

arguments! {
    /// An object.
    AnyObject: ObjectOf<F> [] = |case| Ok(case.object());
    /// A morphism.
    AnyMorphism: MorphismOf<F> [] = |case| case.morphism(Class::Any);
    /// Two morphisms out of one object.
    AnySpan: Span<MorphismOf<F>> [] = |case| case.span(Class::Any);
    /// Two morphisms out of one object. The left is in M and the right is a match, so they have a pushout.
    AnySpanAlongM: Span<MorphismOf<F>> [] = |case| case.span(Class::M);
    /// Two morphisms into one object.
    AnyCospan: Cospan<MorphismOf<F>> [] = |case| case.cospan(Class::Any);
    /// A square that commutes. It may or may not be a pushout or a pullback.
    AnySquare: Square<MorphismOf<F>> [] = |case| case.square();
    /// A pushout square.
    AnyPushout: Square<MorphismOf<F>> [Pushouts] = |case| case.pushout_square(Class::Any);
    /// A pushout square whose span has its left leg in M, and a match as its right.
    AnyPushoutAlongM: Square<MorphismOf<F>> [Pushouts] = |case| case.pushout_square(Class::M);
    /// A pullback square.
    AnyPullback: Square<MorphismOf<F>> [Pullbacks] = |case| case.pullback_square();
    /// A cube whose bottom is a pushout along M and whose backs are pullbacks. Its verticals are any morphisms. Either
    /// its top is made as a pushout, or its fronts as pullbacks.
    AnyCube: Cube<MorphismOf<F>> [Pushouts, Pullbacks] = |case| case.cube();
    /// A rule, whose right leg may identify items.
    AnyRule: Rule<MorphismOf<F>> [] = rule;
    /// A rule with a match at which it applies.
    AnyMatch: Redex<MorphismOf<F>> [Rewriting] = redex;
}

fn rule<C: Generate>(case: &mut Case<'_, C>) -> Result<Rule<C::Morphism>, Stop> {
    let left = case.morphism(Class::M)?;
    let right = case.out_of("right leg", left.domain(), Class::Any)?;
    Ok(Rule::new(case.category, left, right)?)
}

fn redex<C: Generate + Rewriting>(case: &mut Case<'_, C>) -> Result<Redex<C::Morphism>, Stop> {
    let rule = rule(case)?;
    let matched = case.match_from("match", rule.left().codomain())?;
    case.category
        .apply(&rule, &matched)
        .map_err(|_| Stop::Discard)?;
    Ok(Redex { rule, matched })
}
