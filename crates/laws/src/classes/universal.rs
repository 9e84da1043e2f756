//! Universal properties, tested by searching for morphisms. Nothing here uses the category's own constructions.

use dpo_category::{Cospan, MatchKind, Morphism, Span};

use crate::Generate;
use crate::catalogue::{Catalogue, metered};
use crate::meter::{Halt, Meter};

impl<C: Generate> Catalogue<'_, C> {
    /// Every cocone of `span` into `host`.
    pub(super) fn cocones(
        &self,
        span: &Span<C::Morphism>,
        host: &C::Object,
        meter: &Meter<'_>,
    ) -> Result<Vec<Cospan<C::Morphism>>, Halt> {
        let category = self.category;
        let mut cocones = Vec::new();
        for left in self.between(span.left.codomain(), host, meter)? {
            let diagonal = category
                .compose(&span.left, &left)
                .map_err(|_| Halt::Contradiction)?;
            let rights = metered(meter, |visit| {
                category.for_each_extension(&span.right, &diagonal, MatchKind::Any, visit)
            })?;
            cocones.extend(rights.into_iter().map(|right| Cospan {
                left: left.clone(),
                right,
            }));
        }
        Ok(cocones)
    }

    /// Every cone over `cospan` from `source`.
    pub(super) fn cones(
        &self,
        cospan: &Cospan<C::Morphism>,
        source: &C::Object,
        meter: &Meter<'_>,
    ) -> Result<Vec<Span<C::Morphism>>, Halt> {
        let category = self.category;
        let rights = self.between(source, cospan.right.domain(), meter)?;
        let mut cones = Vec::new();
        for left in self.between(source, cospan.left.domain(), meter)? {
            meter.spend(rights.len() as u64)?;
            let diagonal = category.compose(&left, &cospan.left);
            let fitting = rights
                .iter()
                .filter(|right| category.compose(right, &cospan.right) == diagonal);
            cones.extend(fitting.map(|right| Span {
                left: left.clone(),
                right: right.clone(),
            }));
        }
        Ok(cones)
    }

    /// Whether exactly one morphism takes the legs of `from` to those of each of `cocones`.
    pub(super) fn is_below(
        &self,
        from: &Cospan<C::Morphism>,
        cocones: &[Cospan<C::Morphism>],
        meter: &Meter<'_>,
    ) -> Result<bool, Halt> {
        let category = self.category;
        for to in cocones {
            let mut found = metered(meter, |visit| {
                category.for_each_extension(&from.left, &to.left, MatchKind::Any, visit)
            })?;
            found.retain(|own| category.compose(&from.right, own).as_ref() == Ok(&to.right));
            if found.len() != 1 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether exactly one morphism gives the legs of each of `cones` from those of `to`.
    pub(super) fn is_above(
        &self,
        to: &Span<C::Morphism>,
        cones: &[Span<C::Morphism>],
        meter: &Meter<'_>,
    ) -> Result<bool, Halt> {
        let gives =
            |own: &C::Morphism, leg, wanted| self.category.compose(own, leg).as_ref() == Ok(wanted);
        for from in cones {
            let mut found = self.between(from.apex(), to.apex(), meter)?;
            found.retain(|own| {
                gives(own, &to.left, &from.left) && gives(own, &to.right, &from.right)
            });
            if found.len() != 1 {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
