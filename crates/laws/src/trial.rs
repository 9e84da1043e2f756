//! Laws of one's own.

use dpo_category::squares::{Cube, Square};
use dpo_category::{Cospan, Error, Pullbacks, Pushouts, Span};

use crate::case::{Case, Class, Stop, Verdict, assume, require};
use crate::kit::OwnLaw;
use crate::{Choices, Generate};

/// One case of a [law of your own](crate::Kit::law). The morphisms that it draws are shown if the law fails.
pub struct Trial<'t, 'a, C: Generate> {
    case: &'t mut Case<'a, C>,
}

/// Why a [`Trial`] ends without a verdict. Pass it on with `?`. The case is then dropped if its premises do not hold or a
/// pushout does not exist or is not known. Any other [`Error`] fails the law.
pub struct Abandoned(Stop);

impl From<Error> for Abandoned {
    fn from(error: Error) -> Self {
        Self(error.into())
    }
}

impl<'t, 'a, C: Generate> Trial<'t, 'a, C> {
    /// A case is trivial if it has morphisms, and each is an isomorphism or starts at an empty object.
    pub(crate) fn judge(case: &'t mut Case<'a, C>, law: &OwnLaw<C>) -> Verdict {
        let mut trial = Self { case };
        let holds = law(&mut trial).map_err(|abandoned| abandoned.0)?;
        require(holds, "it does not hold here")?;
        let Self { case } = trial;
        Ok(case.diagram.is_empty() || case.diagram.iter().any(|(_, own)| case.is_proper(own)))
    }

    /// The category.
    pub fn category(&self) -> &'a C {
        self.case.category
    }

    /// The source of all choices, for calling the generators yourself.
    pub fn choices(&mut self) -> &mut Choices {
        self.case.choices
    }

    /// Drops the case unless `premise` holds.
    pub fn assume(&self, premise: bool) -> Result<(), Abandoned> {
        assume(premise).map_err(Abandoned)
    }

    /// Adds `morphism` to what is shown. The law fails if it is no morphism.
    pub fn show(&mut self, name: &str, morphism: &C::Morphism) -> Result<(), Abandoned> {
        self.case
            .note(name, morphism.clone())
            .map(drop)
            .map_err(Abandoned)
    }

    /// A morphism.
    pub fn morphism(&mut self) -> Result<C::Morphism, Abandoned> {
        self.case.morphism(Class::Any).map_err(Abandoned)
    }

    /// Two morphisms out of one object.
    pub fn span(&mut self) -> Result<Span<C::Morphism>, Abandoned> {
        self.case.span(Class::Any).map_err(Abandoned)
    }

    /// Two morphisms out of one object. The left is in M, and the right is a match.
    pub fn span_along_m(&mut self) -> Result<Span<C::Morphism>, Abandoned> {
        self.case.span(Class::M).map_err(Abandoned)
    }

    /// Two morphisms into one object.
    pub fn cospan(&mut self) -> Result<Cospan<C::Morphism>, Abandoned> {
        self.case.cospan(Class::Any).map_err(Abandoned)
    }

    /// A square that commutes.
    pub fn square(&mut self) -> Result<Square<C::Morphism>, Abandoned> {
        self.case.square().map_err(Abandoned)
    }

    /// A pushout square.
    pub fn pushout(&mut self) -> Result<Square<C::Morphism>, Abandoned>
    where
        C: Pushouts,
    {
        self.case.pushout_square(Class::Any).map_err(Abandoned)
    }

    /// A pullback square.
    pub fn pullback(&mut self) -> Result<Square<C::Morphism>, Abandoned>
    where
        C: Pullbacks,
    {
        self.case.pullback_square().map_err(Abandoned)
    }

    /// A cube, as [`AnyCube`](crate::arbitrary::AnyCube) describes it.
    pub fn cube(&mut self) -> Result<Cube<C::Morphism>, Abandoned>
    where
        C: Pushouts + Pullbacks,
    {
        self.case.cube().map_err(Abandoned)
    }
}
