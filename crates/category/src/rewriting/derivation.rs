//! Sequences of steps.

use crate::{Budget, Error, Limit, Morphism, Pullbacks, Rewriting, Rule, Span, Step};

/// A derivation `G ⇒* H`. Each step carries the index of its rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Derivation<M: Morphism> {
    start: M::Object,
    steps: Vec<(usize, Step<M>)>,
}

impl<M: Morphism> Derivation<M> {
    /// The derivation of length zero.
    pub fn new(start: M::Object) -> Self {
        Self {
            start,
            steps: Vec::new(),
        }
    }

    /// Appends a step, which must start at the present result.
    pub fn push(&mut self, rule: usize, step: Step<M>) -> Result<(), Error> {
        if step.host() != self.result() {
            return Err(Error::Mismatch);
        }
        self.steps.push((rule, step));
        Ok(())
    }

    /// Applies the first rule that has a match, as long as there is one.
    pub fn normalize<C>(
        &mut self,
        category: &C,
        rules: &[Rule<M>],
        budget: &Budget,
    ) -> Result<(), Limit>
    where
        C: Rewriting<Morphism = M, Object = M::Object>,
    {
        let next = |host: &M::Object| {
            rules
                .iter()
                .enumerate()
                .find_map(|(index, rule)| Some((index, category.first_step(rule, host)?)))
        };
        while let Some(step) = next(self.result()) {
            if self.steps.len() as u64 >= budget.max_steps() {
                return Err(Limit::Steps);
            }
            self.steps.push(step);
            budget.report(self.steps.len() as u64, 0, 0)?;
        }
        Ok(())
    }

    /// `G`.
    pub fn start(&self) -> &M::Object {
        &self.start
    }

    /// `H`.
    pub fn result(&self) -> &M::Object {
        self.steps
            .last()
            .map_or(&self.start, |(_, step)| step.result())
    }

    /// The steps, each with the index of its rule.
    pub fn steps(&self) -> &[(usize, Step<M>)] {
        &self.steps
    }

    /// The track morphism `G ← D → H`, where `D` is what survives every step.
    pub fn track<C: Pullbacks<Morphism = M, Object = M::Object>>(
        &self,
        category: &C,
    ) -> Result<Span<M>, Error> {
        let identity = category.identity(&self.start);
        self.steps.iter().try_fold(
            Span {
                left: identity.clone(),
                right: identity,
            },
            |track, (_, step)| {
                let common = category.pullback(&track.right, &step.track().left)?;
                Ok(Span {
                    left: category.compose(&common.left, &track.left)?,
                    right: category.compose(&common.right, &step.track().right)?,
                })
            },
        )
    }
}
