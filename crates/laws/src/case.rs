//! One run of a law: drawing its diagram, and judging squares.

use std::ops::ControlFlow;

use dpo_category::{Cospan, Error, MatchKind, Morphism, Pullbacks, Pushouts, Span, Visitor};

use crate::generate::first_few;
use crate::{Choices, Generate};
use dpo_category::Category;

/// How often a value is drawn before the case is discarded.
const DRAWS: usize = 8;

/// A search that finds this many morphisms is too large for a quick test, and its case is dropped.
const LARGEST_SEARCH: usize = 400;

/// Nor are objects with more items than this tested for isomorphism.
const LARGEST_COMPARED: usize = 12;

/// The most items of an object whose morphisms are all gone through. A category that filters the morphisms of another
/// may try `nⁿ` of them and visit none, and nothing can interrupt that.
const LARGEST_SEARCHED: usize = 7;
/// Likewise, the most functions from the items of that object to those of the host.
const MOST_FUNCTIONS: usize = 1 << 20;

/// The morphisms that a law draws from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Any,
    /// Those that rules are made of.
    M,
}

impl From<MatchKind> for Class {
    fn from(kind: MatchKind) -> Self {
        if kind == MatchKind::Injective {
            Self::M
        } else {
            Self::Any
        }
    }
}

/// Why a run ends early.
pub(crate) enum Stop {
    /// The premises do not hold.
    Discard,
    /// The case cannot be tried, for this reason.
    OutOfReach(String),
    /// The case needs a search that is too large for a quick test.
    TooLarge,
    /// The category declined a construction, without saying that there is none.
    Refused(Error),
    Fail(String),
}

/// `Ok(true)` if the law held in a non-trivial case.
pub(crate) type Verdict = Result<bool, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error {
            Error::NoPushout(_) | Error::NotKnown { .. } => Self::Discard,
            Error::NotInM | Error::Undefined(_) | Error::Infinite(_) => Self::Refused(error),
            _ => failed("a construction failed", error),
        }
    }
}

pub(crate) fn failed(what: &str, why: impl std::fmt::Display) -> Stop {
    Stop::Fail(format!("{what}: {why}"))
}

pub(crate) fn require(holds: bool, otherwise: &str) -> Result<(), Stop> {
    if holds {
        Ok(())
    } else {
        Err(Stop::Fail(otherwise.into()))
    }
}

pub(crate) fn assume(holds: bool) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::Discard) }
}

/// All results of a search, unless there are too many.
pub(crate) fn all<T>(
    search: impl FnOnce(Visitor<'_, T>) -> ControlFlow<()>,
) -> Result<Vec<T>, Stop> {
    Some(first_few(LARGEST_SEARCH, search))
        .filter(|found| found.len() < LARGEST_SEARCH)
        .ok_or(Stop::TooLarge)
}

pub(crate) struct Case<'a, C: Generate> {
    pub(crate) category: &'a C,
    pub(crate) choices: &'a mut Choices,
    /// The morphisms to show if the law fails.
    pub(crate) diagram: Vec<(String, C::Morphism)>,
    /// The most items that an object is grown to.
    pub(crate) size: usize,
    pub(crate) glue: Option<Glue<C>>,
    pub(crate) is_grown: bool,
    /// How many searches were left out of a case that went on without them.
    pub(crate) too_large: usize,
}

impl<'a, C: Generate> Case<'a, C> {
    pub(crate) fn new(
        category: &'a C,
        choices: &'a mut Choices,
        size: usize,
        glue: Option<Glue<C>>,
    ) -> Self {
        Self {
            category,
            choices,
            diagram: Vec::new(),
            size,
            glue,
            is_grown: false,
            too_large: 0,
        }
    }

    /// Adds `morphism` to the diagram, and fails if it is none.
    pub(crate) fn note(&mut self, name: &str, morphism: C::Morphism) -> Result<C::Morphism, Stop> {
        self.diagram.push((name.into(), morphism.clone()));
        require(
            self.category.is_morphism(&morphism),
            &format!("{name} is not a morphism"),
        )?;
        Ok(morphism)
    }

    fn draw(
        &mut self,
        name: &str,
        make: impl Fn(&mut Choices) -> C::Morphism,
        is_wanted: impl Fn(&C::Morphism) -> bool,
    ) -> Result<C::Morphism, Stop> {
        let found = (0..DRAWS).map(|_| make(self.choices)).find(is_wanted);
        self.note(name, found.ok_or(Stop::Discard)?)
    }

    /// A morphism out of `object` in `class`.
    pub(crate) fn out_of(
        &mut self,
        name: &str,
        object: &C::Object,
        class: Class,
    ) -> Result<C::Morphism, Stop> {
        let category = self.category;
        self.draw(
            name,
            |choices| category.morphism_from(object, choices),
            |found| class == Class::Any || category.is_in_m(found),
        )
    }

    /// A morphism into `object` in `class`.
    pub(crate) fn onto(
        &mut self,
        name: &str,
        object: &C::Object,
        class: Class,
    ) -> Result<C::Morphism, Stop> {
        let category = self.category;
        self.draw(
            name,
            |choices| category.morphism_into(object, choices),
            |found| class == Class::Any || category.is_in_m(found),
        )
    }

    /// A morphism out of `object` in N, the class of matches.
    pub(crate) fn match_from(
        &mut self,
        name: &str,
        object: &C::Object,
    ) -> Result<C::Morphism, Stop> {
        let category = self.category;
        self.draw(
            name,
            |choices| category.morphism_from(object, choices),
            |found| category.is_match(found),
        )
    }

    /// Some morphism `f` in `class`.
    pub(crate) fn morphism(&mut self, class: Class) -> Result<C::Morphism, Stop> {
        let object = self.object();
        if self.choices.one_in(2) {
            self.onto("f", &object, class)
        } else {
            self.out_of("f", &object, class)
        }
    }

    /// `f` and `g` out of one object. With [`Class::M`], `f` is in M and `g` in N.
    pub(crate) fn span(&mut self, class: Class) -> Result<Span<C::Morphism>, Stop> {
        let left = self.morphism(class)?;
        let right = if class == Class::M {
            self.match_from("g", left.domain())
        } else {
            self.out_of("g", left.domain(), Class::Any)
        }?;
        Ok(Span { left, right })
    }

    /// `f` and `g` into one object, `f` in `class`.
    pub(crate) fn cospan(&mut self, class: Class) -> Result<Cospan<C::Morphism>, Stop> {
        let object = self.object();
        let right = self.out_of("g", &object, Class::Any)?;
        Ok(Cospan {
            left: self.onto("f", right.codomain(), class)?,
            right,
        })
    }

    /// Drops the case if a search for all morphisms from `pattern` to `host` might not end soon.
    pub(crate) fn may_search(&self, pattern: &C::Object, host: &C::Object) -> Result<(), Stop> {
        let [from, to] = [pattern, host].map(|object| self.category.size(object));
        if from > LARGEST_SEARCHED || to.saturating_pow(from as u32) > MOST_FUNCTIONS {
            return Err(Stop::TooLarge);
        }
        Ok(())
    }

    pub(crate) fn then(
        &self,
        first: &C::Morphism,
        second: &C::Morphism,
    ) -> Result<C::Morphism, Stop> {
        Ok(self.category.compose(first, second)?)
    }

    /// In a grown case this makes no search, and may take a morphism for an isomorphism that is none.
    pub(crate) fn is_iso(&self, morphism: &C::Morphism) -> bool {
        let category = self.category;
        category.size(morphism.domain()) == category.size(morphism.codomain())
            && if self.is_grown {
                category.is_in_m(morphism)
            } else {
                category.inverse(morphism).is_some()
            }
    }

    /// Whether `morphism` has a non-empty domain and is no isomorphism.
    pub(crate) fn is_proper(&self, morphism: &C::Morphism) -> bool {
        self.category.size(morphism.domain()) > 0 && !self.is_iso(morphism)
    }

    pub(crate) fn are_proper(&self, span: &Span<C::Morphism>) -> bool {
        self.is_proper(&span.left) && self.is_proper(&span.right)
    }

    pub(crate) fn are_isomorphic(&self, one: &C::Object, other: &C::Object) -> bool {
        self.category.size(one) == self.category.size(other)
            && self.category.isomorphism(one, other).is_some()
    }

    pub(crate) fn require_isomorphic(
        &self,
        [one, other]: [&C::Object; 2],
        otherwise: &str,
    ) -> Result<(), Stop> {
        if self.category.size(one) > LARGEST_COMPARED {
            return Err(Stop::TooLarge);
        }
        require(self.are_isomorphic(one, other), otherwise)
    }

    pub(crate) fn commutes(
        &self,
        span: &Span<C::Morphism>,
        cospan: &Cospan<C::Morphism>,
    ) -> Result<bool, Stop> {
        Ok(self.then(&span.left, &cospan.left)? == self.then(&span.right, &cospan.right)?)
    }

    /// Every morphism of this kind from the apex of `from` that takes its legs to those of `to`.
    pub(crate) fn factorings(
        &self,
        from: &Cospan<C::Morphism>,
        to: &Cospan<C::Morphism>,
        kind: MatchKind,
    ) -> Result<Vec<C::Morphism>, Stop> {
        let mut found = all(|visit| {
            self.category
                .for_each_extension(&from.left, &to.left, kind, visit)
        })?;
        found.retain(|onward| self.category.compose(&from.right, onward).as_ref() == Ok(&to.right));
        Ok(found)
    }

    pub(crate) fn kind(&mut self) -> MatchKind {
        if self.choices.one_in(2) {
            MatchKind::Injective
        } else {
            MatchKind::Any
        }
    }

    fn legs(
        &mut self,
        name: &str,
        left: C::Morphism,
        right: C::Morphism,
    ) -> Result<[C::Morphism; 2], Stop> {
        Ok([
            self.note(&format!("{name}, left leg"), left)?,
            self.note(&format!("{name}, right leg"), right)?,
        ])
    }
}

impl<C: Generate + Pushouts> Case<'_, C> {
    pub(crate) fn pushout(
        &mut self,
        name: &str,
        span: &Span<C::Morphism>,
    ) -> Result<Cospan<C::Morphism>, Stop> {
        let Cospan { left, right } = self.category.pushout(&span.left, &span.right)?;
        self.legs(name, left, right)
            .map(|[left, right]| Cospan { left, right })
    }

    pub(crate) fn is_pushout(
        &self,
        span: &Span<C::Morphism>,
        cospan: &Cospan<C::Morphism>,
    ) -> Result<bool, Stop> {
        let comparison = self
            .category
            .pushout(&span.left, &span.right)
            .and_then(|pushout| self.category.pushout_mediator(&pushout, cospan));
        Ok(self.commutes(span, cospan)?
            && comparison.is_ok_and(|comparison| self.is_iso(&comparison)))
    }
}

impl<C: Generate + Pullbacks> Case<'_, C> {
    pub(crate) fn pullback(
        &mut self,
        name: &str,
        cospan: &Cospan<C::Morphism>,
    ) -> Result<Span<C::Morphism>, Stop> {
        let Span { left, right } = self.category.pullback(&cospan.left, &cospan.right)?;
        self.legs(name, left, right)
            .map(|[left, right]| Span { left, right })
    }

    pub(crate) fn is_pullback(
        &self,
        span: &Span<C::Morphism>,
        cospan: &Cospan<C::Morphism>,
    ) -> Result<bool, Stop> {
        let comparison = self
            .category
            .pullback_mediator(&self.category.pullback(&cospan.left, &cospan.right)?, span);
        Ok(self.commutes(span, cospan)?
            && comparison.is_ok_and(|comparison| self.is_iso(&comparison)))
    }
}

/// The object that a pushout of two morphisms gives.
pub(crate) type Glue<C> =
    fn(&C, [&<C as Category>::Morphism; 2]) -> Option<<C as Category>::Object>;
