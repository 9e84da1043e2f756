//! The further approaches, and canonical typings, for slices and products.

use crate::approaches::{Classifier, FinalComplements, Obstacle, PartialPushouts};
use crate::finite::write_number;
use crate::{
    Budget, Canonical, CanonicalTypings, Complement, Error, Initial, Morphism, Product, Refusal,
    Slice, Span,
};

impl<C: PartialPushouts> PartialPushouts for Slice<C> {
    fn surviving_part(
        &self,
        part: &Self::Morphism,
        along: &Self::Morphism,
    ) -> Result<Self::Morphism, Error> {
        self.inherit(
            &along.codomain,
            self.base().surviving_part(&part.map, &along.map)?,
        )
    }
}

impl<C: FinalComplements> FinalComplements for Slice<C> {
    fn final_complement(
        &self,
        left: &Self::Morphism,
        matched: &Self::Morphism,
        budget: &Budget,
    ) -> Result<Complement<Self::Morphism>, Refusal<Obstacle>> {
        let context = self
            .base()
            .final_complement(&left.map, &matched.map, budget)?;
        let inclusion = self.inherit(&matched.codomain, context.inclusion)?;
        Ok(Complement {
            interface: self.inherit(&inclusion.domain, context.interface)?,
            inclusion,
        })
    }
}

impl<C: Classifier + Initial> Classifier for Slice<C> {
    /// An item is one of the base's classifier, with a type that agrees with it where it is defined.
    fn classifier(
        &self,
        typing: &C::Morphism,
        _: &[&C::Morphism],
        budget: &Budget,
    ) -> Result<Self::Morphism, Refusal<Obstacle>> {
        let base = self.base();
        let types = self.types();
        let unit_of = |object: &C::Object| base.classifier(object, &[types], budget);
        // The classifier of the empty object is terminal, and that of a terminal one has the truth values.
        let nothing = base.initial_morphism(types);
        let terminal = unit_of(nothing.domain())?;
        let to_terminal = |object: &C::Object| {
            base.classify(
                &base.initial_morphism(object),
                &base.identity(nothing.domain()),
                &terminal,
                budget,
            )
        };
        let truth = unit_of(terminal.codomain())?;
        let pairs = base.pullback(&to_terminal(truth.codomain())?, &to_terminal(types)?)?;
        let always = Span {
            left: base.compose(&to_terminal(types)?, &truth)?,
            right: base.identity(types),
        };
        let defined = base.pullback_mediator(&pairs, &always)?;

        let unit = unit_of(typing.domain())?;
        let type_unit = unit_of(types)?;
        let own_type = base.classify(&unit, typing, &type_unit, budget)?;
        let given_type = base.classify(&defined, &base.identity(types), &type_unit, budget)?;
        let agreeing = base.pullback(&own_type, &given_type)?;
        let cone = Span {
            left: unit,
            right: base.compose(typing, &defined)?,
        };
        let classifier = base.compose(&agreeing.right, &pairs.right)?;
        Ok(self.morphism(
            typing,
            &classifier,
            base.pullback_mediator(&agreeing, &cone)?,
        )?)
    }
}

impl<C: CanonicalTypings> Canonical for Slice<C> {
    fn canonical_key(&self, typing: &C::Morphism) -> Vec<u8> {
        self.base().typing_key(typing)
    }
}

/// A morphism into an object of the slice fixes the typing of its domain.
impl<C: CanonicalTypings> CanonicalTypings for Slice<C> {
    fn typing_key(&self, typing: &Self::Morphism) -> Vec<u8> {
        self.base().typing_key(&typing.map)
    }
}

impl<A: PartialPushouts, B: PartialPushouts> PartialPushouts for Product<A, B> {
    fn surviving_part(
        &self,
        part: &Self::Morphism,
        along: &Self::Morphism,
    ) -> Result<Self::Morphism, Error> {
        let first = self.0.surviving_part(&part.map.0, &along.map.0)?;
        Ok(self.morphism(first, self.1.surviving_part(&part.map.1, &along.map.1)?))
    }
}

impl<A: FinalComplements, B: FinalComplements> FinalComplements for Product<A, B> {
    fn final_complement(
        &self,
        left: &Self::Morphism,
        matched: &Self::Morphism,
        budget: &Budget,
    ) -> Result<Complement<Self::Morphism>, Refusal<Obstacle>> {
        let first = self
            .0
            .final_complement(&left.map.0, &matched.map.0, budget)?;
        let second = self
            .1
            .final_complement(&left.map.1, &matched.map.1, budget)?;
        Ok(Complement {
            interface: self.morphism(first.interface, second.interface),
            inclusion: self.morphism(first.inclusion, second.inclusion),
        })
    }
}

impl<A: Classifier, B: Classifier> Classifier for Product<A, B> {
    fn classifier(
        &self,
        object: &Self::Object,
        context: &[&Self::Object],
        budget: &Budget,
    ) -> Result<Self::Morphism, Refusal<Obstacle>> {
        let (firsts, seconds): (Vec<_>, Vec<_>) = context
            .iter()
            .map(|(first, second)| (first, second))
            .unzip();
        let first = self.0.classifier(&object.0, &firsts, budget)?;
        Ok(self.morphism(first, self.1.classifier(&object.1, &seconds, budget)?))
    }

    fn classify(
        &self,
        part: &Self::Morphism,
        map: &Self::Morphism,
        unit: &Self::Morphism,
        budget: &Budget,
    ) -> Result<Self::Morphism, Refusal<Obstacle>> {
        let first = self
            .0
            .classify(&part.map.0, &map.map.0, &unit.map.0, budget)?;
        Ok(self.morphism(
            first,
            self.1
                .classify(&part.map.1, &map.map.1, &unit.map.1, budget)?,
        ))
    }
}

impl<A: CanonicalTypings, B: CanonicalTypings> CanonicalTypings for Product<A, B> {
    fn typing_key(&self, typing: &Self::Morphism) -> Vec<u8> {
        let first = self.0.typing_key(&typing.map.0);
        let mut key = Vec::new();
        write_number(&mut key, first.len() as u64);
        key.extend(first);
        key.extend(self.1.typing_key(&typing.map.1));
        key
    }
}
