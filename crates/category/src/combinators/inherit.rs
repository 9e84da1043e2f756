//! What a combinator takes over from its parts.

use crate::{Construction, Cospan, Error, Pushouts};

/// The pushout in one part of a combinator. That the part has none settles the whole only if it has no cocone either:
/// of several that are equally good in the part, just one may fit the rest.
pub(super) fn pushout_in_part<C: Pushouts>(
    part: &C,
    left: &C::Morphism,
    right: &C::Morphism,
) -> Result<Cospan<C::Morphism>, Error> {
    match part.pushout(left, right) {
        Err(Error::NoPushout(why)) if !part.no_pushout_means_no_cocone() => Err(Error::NotKnown {
            construction: Construction::Pushout,
            reason: format!("the base category has none, since {why}"),
        }),
        other => other,
    }
}

/// Implements matching and keys for a type that has the morphisms of its `base`, whose type is its first parameter.
macro_rules! inherit_searches {
    ($name:ident<C $(, $more:ident)?>) => {
        const _: () = {
            use std::ops::ControlFlow;

            use $crate::finite::{Concrete, Function, Outline};
            use $crate::{Budget, Canonical, CanonicalTypings, Cospan, Limit, MatchKind, Matching, Search, Visitor};

            impl<C: Matching $(, $more)?> Matching for $name<C $(, $more)?> {
                fn for_each_morphism(
                    &self,
                    pattern: &C::Object,
                    host: &C::Object,
                    visit: Visitor<'_, C::Morphism>,
                ) -> ControlFlow<()> {
                    self.base.for_each_morphism(pattern, host, visit)
                }

                fn for_each_match(
                    &self,
                    pattern: &C::Object,
                    host: &C::Object,
                    kind: MatchKind,
                    visit: Visitor<'_, C::Morphism>,
                ) -> ControlFlow<()> {
                    self.base.for_each_match(pattern, host, kind, visit)
                }

                fn for_each_match_within(
                    &self,
                    pattern: &C::Object,
                    host: &C::Object,
                    kind: MatchKind,
                    budget: &Budget,
                    visit: Visitor<'_, C::Morphism>,
                ) -> Result<ControlFlow<()>, Limit> {
                    self.base.for_each_match_within(pattern, host, kind, budget, visit)
                }

                fn for_each_adherence(
                    &self,
                    matched: &C::Morphism,
                    typing: &C::Morphism,
                    over: &[Cospan<C::Morphism>],
                    budget: &Budget,
                    visit: Visitor<'_, C::Morphism>,
                ) -> Result<ControlFlow<()>, Limit> {
                    self.base.for_each_adherence(matched, typing, over, budget, visit)
                }

                fn for_each_extension(
                    &self,
                    along: &C::Morphism,
                    matched: &C::Morphism,
                    kind: MatchKind,
                    visit: Visitor<'_, C::Morphism>,
                ) -> ControlFlow<()> {
                    self.base.for_each_extension(along, matched, kind, visit)
                }

                fn for_each_extension_within(
                    &self,
                    along: &C::Morphism,
                    matched: &C::Morphism,
                    kind: MatchKind,
                    budget: &Budget,
                    visit: Visitor<'_, C::Morphism>,
                ) -> Result<ControlFlow<()>, Limit> {
                    self.base.for_each_extension_within(along, matched, kind, budget, visit)
                }

                fn for_each_lift(
                    &self,
                    search: &Search<'_, C::Morphism>,
                    over: [&C::Morphism; 2],
                    visit: Visitor<'_, C::Morphism>,
                ) -> Result<ControlFlow<()>, Limit> {
                    self.base.for_each_lift(search, over, visit)
                }

                fn lift(&self, f: &C::Morphism, through: &C::Morphism) -> Option<C::Morphism> {
                    self.base.lift(f, through)
                }

                fn inverse(&self, f: &C::Morphism) -> Option<C::Morphism> {
                    self.base.inverse(f)
                }

                fn isomorphism(&self, from: &C::Object, to: &C::Object) -> Option<C::Morphism> {
                    self.base.isomorphism(from, to)
                }

                fn isomorphism_under(&self, f: &C::Morphism, g: &C::Morphism) -> Option<C::Morphism> {
                    self.base.isomorphism_under(f, g)
                }
            }

            impl<C: Canonical $(, $more)?> Canonical for $name<C $(, $more)?> {
                fn canonical_key(&self, object: &C::Object) -> Vec<u8> {
                    self.base.canonical_key(object)
                }
            }

            impl<C: CanonicalTypings $(, $more)?> CanonicalTypings for $name<C $(, $more)?> {
                fn typing_key(&self, typing: &C::Morphism) -> Vec<u8> {
                    self.base.typing_key(typing)
                }
            }

            impl<C: Concrete $(, $more)?> Concrete for $name<C $(, $more)?> {
                fn outline(&self, object: &C::Object) -> Outline {
                    self.base.outline(object)
                }

                fn item_map(&self, f: &C::Morphism) -> Function {
                    self.base.item_map(f)
                }
            }
        };
    };
}

pub(super) use inherit_searches;
