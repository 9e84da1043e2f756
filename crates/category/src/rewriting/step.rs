//! The double-pushout step: the meaning that every engine is tested against.

use std::ops::ControlFlow;

use crate::traits::first;
use crate::{Complements, Matching, Morphism, Pushouts, Refusal, Rule, Span, Visitor};

/// A direct derivation `G ⇒ H`, with its whole diagram (Plump 1993, Figure 3.3).
///
/// ```text
///            L  ←──  K  ──→  R
///    matched │       │       │ comatch
///            G  ←──  D  ──→  H
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step<M> {
    rule: Span<M>,
    matched: M,
    interface: M,
    comatch: M,
    track: Span<M>,
}

impl<M: Morphism> Step<M> {
    /// The top row, `L ← K → R`.
    pub fn rule(&self) -> &Span<M> {
        &self.rule
    }

    /// `L → G`.
    pub fn matched(&self) -> &M {
        &self.matched
    }

    /// `K → D`.
    pub fn interface(&self) -> &M {
        &self.interface
    }

    /// `R → H`.
    pub fn comatch(&self) -> &M {
        &self.comatch
    }

    /// The bottom row, `G ← D → H`: the partial morphism that takes each surviving item to its descendant.
    pub fn track(&self) -> &Span<M> {
        &self.track
    }

    /// `G`.
    pub fn host(&self) -> &M::Object {
        self.matched.codomain()
    }

    /// `H`.
    pub fn result(&self) -> &M::Object {
        self.comatch.codomain()
    }

    /// Carries `morphism: X → G` over to `X → H`, unless the step deletes some of its image.
    pub fn follow<C: Matching<Morphism = M>>(&self, category: &C, morphism: &M) -> Option<M> {
        category
            .compose(
                &category.lift(morphism, &self.track.left)?,
                &self.track.right,
            )
            .ok()
    }
}

/// Rewriting, which every category with pushouts, complements and matching has.
pub trait Rewriting: Pushouts + Complements + Matching + Sized {
    /// Applies `rule` at `matched`, or says why it does not apply.
    fn apply(
        &self,
        rule: &Rule<Self::Morphism>,
        matched: &Self::Morphism,
    ) -> Result<Step<Self::Morphism>, Refusal<Self::Violation>> {
        let kind = rule.matching();
        if !kind.admits(self, matched) {
            return Err(Refusal::NotInjective);
        }
        let context = self.complement(rule.left(), matched)?;
        if let Some(index) = rule
            .conditions()
            .iter()
            .position(|condition| !condition.holds(self, matched, kind))
        {
            return Err(Refusal::Condition(index));
        }
        let glued = self.pushout(&context.interface, rule.right())?;
        Ok(Step {
            rule: Span {
                left: rule.left().clone(),
                right: rule.right().clone(),
            },
            matched: matched.clone(),
            interface: context.interface,
            comatch: glued.right,
            track: Span {
                left: context.inclusion,
                right: glued.left,
            },
        })
    }

    /// Visits every step from `host` through `rule`, one for each match.
    fn for_each_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
        visit: Visitor<'_, Step<Self::Morphism>>,
    ) -> ControlFlow<()> {
        self.for_each_match(
            rule.left().codomain(),
            host,
            rule.matching(),
            &mut |matched| {
                self.apply(rule, &matched)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            },
        )
    }

    /// The first step from `host` through `rule`.
    fn first_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
    ) -> Option<Step<Self::Morphism>> {
        first(|visit| self.for_each_step(rule, host, visit))
    }

    /// All steps from `host` through `rule`.
    fn steps(&self, rule: &Rule<Self::Morphism>, host: &Self::Object) -> Vec<Step<Self::Morphism>> {
        let matches = self.morphisms(rule.left().codomain(), host, rule.matching());
        matches
            .iter()
            .filter_map(|matched| self.apply(rule, matched).ok())
            .collect()
    }
}

impl<C: Pushouts + Complements + Matching> Rewriting for C {}
