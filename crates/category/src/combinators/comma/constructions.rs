//! Limits, colimits and overlaps in a comma category: those of the two parts, with the link that they induce.

use std::ops::ControlFlow;

use super::{Comma, Linked, Pair, Square};
use crate::combinators::functors::{Functor, PreservesColimits, SourceMorphism, TargetMorphism};
use crate::combinators::inherit::pushout_in_part;
use crate::traits::{all_lifts, first};
use crate::{
    Arrow, Category, Complement, Complements, Construction, Cospan, Error, Initial, MatchKind,
    Matching, Morphism, Overlaps, Pullbacks, Pushouts, Refusal, Span, Visitor,
};

/// Why a match in a [`Comma`] category has no complement.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CommaViolation<V, W> {
    /// The gluing condition fails in the left part.
    #[error("in the left part, {0}")]
    Left(V),
    /// It fails in the right part.
    #[error("in the right part, {0}")]
    Right(W),
    /// The link would dangle.
    #[error("a kept item of the left part is linked to a deleted one of the right part")]
    Dangling,
}

impl<F, G> Comma<F, G>
where
    F: PreservesColimits<Target: Pushouts>,
    G: Functor<Target = F::Target>,
{
    /// The links of `feet`, each followed by its leg of `right`.
    fn cocone(
        &self,
        [one, other]: [&Pair<F, G>; 2],
        right: &Cospan<SourceMorphism<G>>,
    ) -> Result<Cospan<TargetMorphism<F>>, Error> {
        Ok(Cospan {
            left: self.after_link(one, &right.left)?,
            right: self.after_link(other, &right.right)?,
        })
    }

    /// Links the apexes of two jointly epic cospans, given the [`cocone`](Self::cocone) of the right one. `F` keeps
    /// the left one jointly epic, so at most one link fits.
    fn link_apex(
        &self,
        [one, other]: [&Pair<F, G>; 2],
        left: Cospan<SourceMorphism<F>>,
        right: &Cospan<SourceMorphism<G>>,
        cocone: &Cospan<TargetMorphism<F>>,
    ) -> Result<Cospan<Square<F, G>>, Error> {
        let target = self.left.target();
        let cover = left.map(|leg| self.left.morphism(leg));
        let link = target.pushout_mediator(&cover, cocone)?;
        // An overlap is no pushout of the given legs, so what mediates need not commute.
        if target.compose(&cover.left, &link)? != cocone.left
            || target.compose(&cover.right, &link)? != cocone.right
        {
            return Err(Error::NoMediator);
        }
        let apex = Linked {
            left: left.apex().clone(),
            right: right.apex().clone(),
            link,
        };
        Ok(Cospan {
            left: Arrow::new(one, &apex, (left.left, right.left.clone())),
            right: Arrow::new(other, &apex, (left.right, right.right.clone())),
        })
    }
}

impl<F, G> Pushouts for Comma<F, G>
where
    F: PreservesColimits<Source: Pushouts, Target: Pushouts>,
    G: Functor<Source: Pushouts, Target = F::Target>,
{
    fn has_all_pushouts(&self) -> bool {
        self.left.source().has_all_pushouts() && self.right.source().has_all_pushouts()
    }

    fn has_pushouts_along(&self, leg: &Self::Morphism) -> bool {
        self.left.source().has_pushouts_along(&leg.map.0)
            && self.right.source().has_pushouts_along(&leg.map.1)
    }

    fn is_local(&self, leg: &Self::Morphism) -> bool {
        self.left.source().is_local(&leg.map.0) && self.right.source().is_local(&leg.map.1)
    }

    fn no_pushout_means_no_cocone(&self) -> bool {
        true
    }

    fn pushout(&self, f: &Square<F, G>, g: &Square<F, G>) -> Result<Cospan<Square<F, G>>, Error> {
        Span::check(f, g)?;
        let left = pushout_in_part(self.left.source(), &f.map.0, &g.map.0)?;
        let right = pushout_in_part(self.right.source(), &f.map.1, &g.map.1)?;
        let feet = [&f.codomain, &g.codomain];
        self.link_apex(feet, left, &right, &self.cocone(feet, &right)?)
    }

    fn pushout_mediator(
        &self,
        pushout: &Cospan<Square<F, G>>,
        cocone: &Cospan<Square<F, G>>,
    ) -> Result<Square<F, G>, Error> {
        let [from, to] = [pushout, cocone].map(|legs| legs.map(|leg| leg.map.0.clone()));
        let left = self.left.source().pushout_mediator(&from, &to)?;
        let [from, to] = [pushout, cocone].map(|legs| legs.map(|leg| leg.map.1.clone()));
        let right = self.right.source().pushout_mediator(&from, &to)?;
        self.morphism(pushout.apex(), cocone.apex(), left, right)
    }
}

impl<F, G> Pullbacks for Comma<F, G>
where
    F: Functor<Source: Pullbacks + Matching, Target: Pullbacks + Matching>,
    G: Functor<Source: Pullbacks, Target = F::Target>,
{
    fn pullback(&self, f: &Square<F, G>, g: &Square<F, G>) -> Result<Span<Square<F, G>>, Error> {
        Cospan::check(f, g)?;
        let target = self.left.target();
        let mut left = self.left.source().pullback(&f.map.0, &g.map.0)?;
        let right = self.right.source().pullback(&f.map.1, &g.map.1)?;

        // The images of both pullbacks map into the pullback of the images under G.
        let [one, other] = [f, g].map(|leg| self.right.morphism(&leg.map.1));
        let images = target.pullback(&one, &other)?;
        let links = Span {
            left: self.before_link(&left.left, &f.domain)?,
            right: self.before_link(&left.right, &g.domain)?,
        };
        let from_left = target.pullback_mediator(&images, &links)?;
        let from_right =
            target.pullback_mediator(&images, &right.map(|leg| self.right.morphism(leg)))?;

        let link = if target.is_injective(&from_right)
            && let Some(back) = target.inverse(&from_right)
        {
            target.compose(&from_left, &back)?
        } else {
            // G does not preserve this pullback, so a pair of items may be linked in no way, or in several. Each way
            // is an item: two undirected edges over one loop are paired twice.
            let ways = target.pullback(&from_left, &from_right)?;
            let pairs = self.left.preimage(&ways.left).ok_or(Error::NotKnown {
                construction: Construction::Pullback,
                reason: "the right functor does not preserve that of the right parts".into(),
            })?;
            left = Span {
                left: self.left.source().compose(&pairs, &left.left)?,
                right: self.left.source().compose(&pairs, &left.right)?,
            };
            ways.right
        };
        let apex = Linked {
            left: left.apex().clone(),
            right: right.apex().clone(),
            link,
        };
        Ok(Span {
            left: Arrow::new(&apex, &f.domain, (left.left, right.left)),
            right: Arrow::new(&apex, &g.domain, (left.right, right.right)),
        })
    }

    fn pullback_mediator(
        &self,
        pullback: &Span<Square<F, G>>,
        cone: &Span<Square<F, G>>,
    ) -> Result<Square<F, G>, Error> {
        pullback.check_feet(cone)?;
        let [to, from] = [pullback, cone].map(|legs| legs.map(|leg| leg.map.1.clone()));
        let right = self.right.source().pullback_mediator(&to, &from)?;

        let source = self.left.source();
        let [to, from] = [pullback, cone].map(|legs| legs.map(|leg| leg.map.0.clone()));
        let mediator = |left: SourceMorphism<F>| {
            let commutes = source.compose(&left, &to.left).ok()? == from.left
                && source.compose(&left, &to.right).ok()? == from.right;
            let square = self.morphism(cone.apex(), pullback.apex(), left, right.clone());
            square.ok().filter(|_| commutes)
        };
        // Where items are paired in several ways, the left part is no pullback, and only the link tells them apart.
        let search = || {
            first(|visit| {
                all_lifts(source, &from.left, &to.left, &mut |left| {
                    mediator(left).map_or(ControlFlow::Continue(()), &mut *visit)
                })
            })
        };
        let direct = source.pullback_mediator(&to, &from).ok().and_then(mediator);
        direct.or_else(search).ok_or(Error::NoMediator)
    }
}

impl<F, G> Complements for Comma<F, G>
where
    F: PreservesColimits<Source: Complements, Target: Matching>,
    G: Functor<Source: Complements, Target = F::Target>,
{
    type Violation = CommaViolation<
        <F::Source as Complements>::Violation,
        <G::Source as Complements>::Violation,
    >;

    fn complement(
        &self,
        leg: &Square<F, G>,
        matched: &Square<F, G>,
    ) -> Result<Complement<Square<F, G>>, Refusal<Self::Violation>> {
        if leg.codomain != matched.domain {
            return Err(Error::Mismatch.into());
        }
        let left = self.left.source().complement(&leg.map.0, &matched.map.0);
        let left = left.map_err(|why| why.map(CommaViolation::Left))?;
        let right = self.right.source().complement(&leg.map.1, &matched.map.1);
        let right = right.map_err(|why| why.map(CommaViolation::Right))?;

        let target = self.left.target();
        let kept = self.right.morphism(&right.inclusion);
        if !target.is_injective(&kept) {
            return Err(Refusal::Construction(Error::NotKnown {
                construction: Construction::Complement,
                reason: "the right functor does not keep an inclusion injective".into(),
            }));
        }
        let host = &matched.codomain;
        let link = target.lift(&self.before_link(&left.inclusion, host)?, &kept);
        let rest = Linked {
            left: left.inclusion.domain().clone(),
            right: right.inclusion.domain().clone(),
            link: link.ok_or(Refusal::Gluing(CommaViolation::Dangling))?,
        };
        Ok(Complement {
            interface: Arrow::new(&leg.domain, &rest, (left.interface, right.interface)),
            inclusion: Arrow::new(&rest, host, (left.inclusion, right.inclusion)),
        })
    }
}

impl<F, G> Initial for Comma<F, G>
where
    F: PreservesColimits<Source: Initial, Target: Initial>,
    G: Functor<Source: Initial, Target = F::Target>,
{
    fn initial_morphism(&self, object: &Pair<F, G>) -> Square<F, G> {
        let left = self.left.source().initial_morphism(&object.left);
        let right = self.right.source().initial_morphism(&object.right);
        let image = self.right.object(right.domain());
        let empty = Linked {
            left: left.domain().clone(),
            right: right.domain().clone(),
            link: self.left.target().initial_morphism(&image),
        };
        Arrow::new(&empty, object, (left, right))
    }
}

impl<F, G> Overlaps for Comma<F, G>
where
    F: PreservesColimits<Source: Overlaps, Target: Pushouts>,
    G: Functor<Source: Overlaps, Target = F::Target>,
{
    fn for_each_overlap(
        &self,
        one: &Square<F, G>,
        other: &Square<F, G>,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Square<F, G>>>,
    ) -> ControlFlow<()> {
        let feet = [&one.codomain, &other.codomain];
        self.right
            .source()
            .for_each_overlap(&one.map.1, &other.map.1, kind, &mut |right| {
                let Ok(cocone) = self.cocone(feet, &right) else {
                    return ControlFlow::Continue(());
                };
                self.left
                    .source()
                    .for_each_overlap(&one.map.0, &other.map.0, kind, &mut |left| {
                        // Items whose links end apart do not overlap.
                        self.link_apex(feet, left, &right, &cocone)
                            .map_or(ControlFlow::Continue(()), &mut *visit)
                    })
            })
    }
}
