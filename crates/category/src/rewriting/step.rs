//! The double-pushout step: the meaning that every engine is tested against.

use std::ops::ControlFlow;

use crate::{
    Complement, Complements, Error, Limit, Matching, Morphism, Pushouts, Refusal, Rule, Span,
    Visitor,
};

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
    /// Completes a left square by the pushout on the right.
    pub(crate) fn glue<C: Pushouts<Morphism = M>>(
        category: &C,
        rule: Span<M>,
        matched: &M,
        context: Complement<M>,
    ) -> Result<Self, Error> {
        let glued = category.pushout(&context.interface, &rule.right)?;
        Ok(Self {
            rule,
            matched: matched.clone(),
            interface: context.interface,
            comatch: glued.right,
            track: Span {
                left: context.inclusion,
                right: glued.left,
            },
        })
    }

    /// The same diagram in another category, by a functor.
    pub fn map<N>(&self, functor: impl Fn(&M) -> N) -> Step<N> {
        let span = |span: &Span<M>| Span {
            left: functor(&span.left),
            right: functor(&span.right),
        };
        Step {
            rule: span(&self.rule),
            matched: functor(&self.matched),
            interface: functor(&self.interface),
            comatch: functor(&self.comatch),
            track: span(&self.track),
        }
    }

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
///
/// Each step copies the host.
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let cut = cut.with_matching(MatchKind::Injective);
/// // The rule `cut` deletes an edge, and `path` has two.
/// let matches = graphs.morphisms(cut.left().codomain(), &path, cut.matching());
/// let step = graphs.apply(&cut, &matches[1])?;
/// assert_eq!(step.result(), &graph(3, &[[0, 1]]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Rewriting: Pushouts + Complements + Matching + Sized {
    /// Applies `rule` at `matched`, or says why it does not apply.
    fn apply(
        &self,
        rule: &Rule<Self::Morphism>,
        matched: &Self::Morphism,
    ) -> Result<Step<Self::Morphism>, Refusal<Self::Violation>> {
        rule.check_kind(self, matched)?;
        let context = self.complement(rule.left(), matched)?;
        rule.check_conditions(self, matched)?;
        Ok(Step::glue(self, rule.span(), matched, context)?)
    }

    /// Visits every step from `host` through `rule`, one for each match.
    ///
    /// # Errors
    ///
    /// The first construction that fails. A match that is only refused is passed over.
    fn try_for_each_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
        visit: Visitor<'_, Step<Self::Morphism>>,
    ) -> Result<ControlFlow<()>, Error> {
        visit_steps(self, rule, host, |_| false, visit)
    }

    /// The first step from `host` through `rule`.
    ///
    /// # Errors
    ///
    /// A construction that fails before a step is found.
    fn try_first_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
    ) -> Result<Option<Step<Self::Morphism>>, Error> {
        first_of(|visit| self.try_for_each_step(rule, host, visit))
    }

    /// All steps from `host` through `rule`.
    ///
    /// # Errors
    ///
    /// The first construction that fails.
    fn try_steps(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
    ) -> Result<Vec<Step<Self::Morphism>>, Error> {
        all_of(|visit| self.try_for_each_step(rule, host, visit))
    }

    /// Like [`try_for_each_step`](Self::try_for_each_step), but a match whose pushout does not exist
    /// has no step, and any other failure breaks the search off.
    fn for_each_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
        visit: Visitor<'_, Step<Self::Morphism>>,
    ) -> ControlFlow<()> {
        visit_steps(self, rule, host, is_absence, visit).unwrap_or(ControlFlow::Break(()))
    }

    /// Like [`try_first_step`](Self::try_first_step), but a match whose pushout does not exist has no step.
    ///
    /// # Panics
    ///
    /// If a construction fails in another way: `None` would be a wrong answer.
    fn first_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
    ) -> Option<Step<Self::Morphism>> {
        first_of(|visit| visit_steps(self, rule, host, is_absence, visit)).unwrap_or_else(|error| {
            panic!("a construction failed, which `try_first_step` reports: {error}")
        })
    }

    /// Like [`try_steps`](Self::try_steps), but a match whose pushout does not exist has no step.
    ///
    /// # Panics
    ///
    /// If a construction fails in another way: a shorter list would be a wrong answer.
    fn steps(&self, rule: &Rule<Self::Morphism>, host: &Self::Object) -> Vec<Step<Self::Morphism>> {
        all_of(|visit| visit_steps(self, rule, host, is_absence, visit)).unwrap_or_else(|error| {
            panic!("a construction failed, which `try_steps` reports: {error}")
        })
    }
}

impl<C: Pushouts + Complements + Matching> Rewriting for C {}

/// The steps that exist, for work whose only way to fail is a [`Limit`].
pub(crate) trait ExistingSteps: Rewriting {
    fn for_each_existing_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
        visit: Visitor<'_, Step<Self::Morphism>>,
    ) -> Result<ControlFlow<()>, Limit> {
        visit_steps(self, rule, host, is_absence, visit).map_err(|_| Limit::Construction)
    }

    fn existing_step(
        &self,
        rule: &Rule<Self::Morphism>,
        host: &Self::Object,
    ) -> Result<Option<Step<Self::Morphism>>, Limit> {
        first_of(|visit| self.for_each_existing_step(rule, host, visit))
    }
}

impl<C: Rewriting> ExistingSteps for C {}

/// Whether the category says that the result does not exist, not that it could not compute it.
fn is_absence(error: &Error) -> bool {
    matches!(error, Error::NoPushout(_))
}

fn visit_steps<C: Rewriting>(
    category: &C,
    rule: &Rule<C::Morphism>,
    host: &C::Object,
    means_no_step: fn(&Error) -> bool,
    visit: Visitor<'_, Step<C::Morphism>>,
) -> Result<ControlFlow<()>, Error> {
    let mut failure = None;
    let pattern = rule.left().codomain();
    let flow = category.for_each_match(
        pattern,
        host,
        rule.matching(),
        &mut |matched| match category.apply(rule, &matched) {
            Ok(step) => visit(step),
            Err(Refusal::Construction(error)) if !means_no_step(&error) => {
                failure = Some(error);
                ControlFlow::Break(())
            }
            Err(_) => ControlFlow::Continue(()),
        },
    );
    failure.map_or(Ok(flow), Err)
}

fn first_of<T, E>(
    search: impl FnOnce(Visitor<'_, T>) -> Result<ControlFlow<()>, E>,
) -> Result<Option<T>, E> {
    let mut first = None;
    let _ = search(&mut |found| {
        first = Some(found);
        ControlFlow::Break(())
    })?;
    Ok(first)
}

fn all_of<T, E>(
    search: impl FnOnce(Visitor<'_, T>) -> Result<ControlFlow<()>, E>,
) -> Result<Vec<T>, E> {
    let mut all = Vec::new();
    let _ = search(&mut |found| {
        all.push(found);
        ControlFlow::Continue(())
    })?;
    Ok(all)
}
