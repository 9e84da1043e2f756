//! One step, under any approach.

use crate::{Category, Complement, Error, Matching, Morphism, Pushouts, Span};

/// A direct derivation `G ⇒ H`, with its whole diagram (Plump 1993, Figure 3.3). The right square is a pushout.
/// What the left one is depends on the [approach](crate::approaches).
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
    /// Completes a left square by the pushout on the right. An [approach](crate::approaches::Semantics) of your own
    /// makes its steps so. The caller sees to it that `rule.left`, `matched` and `context` form a square that commutes.
    ///
    /// # Errors
    ///
    /// If the pushout fails.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::finite::{Structure, Structures};
    /// use dpo_category::{Category, Complement, Span, Step};
    ///
    /// // Delete nothing, and add a loop.
    /// let graphs = Structures::plain();
    /// let [node, looped] = [vec![], vec![[0, 0]]].map(|edges| graphs.unlabelled(Structure::graph(1, edges)));
    /// let same = graphs.identity(&node);
    /// let rule = Span { left: same.clone(), right: graphs.morphism(&node, &looped, vec![0])? };
    /// let context = Complement { interface: same.clone(), inclusion: same.clone() };
    /// assert_eq!(Step::glue(&graphs, rule, &same, context)?.result(), &looped);
    /// # Ok::<(), dpo_category::Error>(())
    /// ```
    pub fn glue<C: Pushouts<Morphism = M>>(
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

    /// The same diagram, read from right to left. Under the double pushout, and if the right leg is in M, that is a step
    /// of the inverse rule.
    pub fn backwards(&self) -> Self {
        let turned = |span: &Span<M>| Span {
            left: span.right.clone(),
            right: span.left.clone(),
        };
        Self {
            rule: turned(&self.rule),
            matched: self.comatch.clone(),
            interface: self.interface.clone(),
            comatch: self.matched.clone(),
            track: turned(&self.track),
        }
    }

    /// The same step with another result, given an isomorphism to that.
    pub(crate) fn ending_in<C: Category<Morphism = M>>(
        mut self,
        category: &C,
        isomorphism: &M,
    ) -> Result<Self, Error> {
        self.comatch = category.compose(&self.comatch, isomorphism)?;
        self.track.right = category.compose(&self.track.right, isomorphism)?;
        Ok(self)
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

    /// The bottom row, `G ← D → H`: it takes each surviving item to its descendant, or to several if the step copies it.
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

    /// Carries `morphism: X → G` over to `X → H`, unless the step deletes some of its image. The step must copy
    /// nothing; [`residual`](crate::approaches::Residuals::residual) takes those that do.
    pub fn follow<C: Matching<Morphism = M>>(&self, category: &C, morphism: &M) -> Option<M> {
        category
            .compose(
                &category.lift(morphism, &self.track.left)?,
                &self.track.right,
            )
            .ok()
    }
}
