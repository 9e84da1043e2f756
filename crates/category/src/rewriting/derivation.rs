//! Sequences of steps.

use std::fmt::{self, Debug, Write};

use super::Semantics;
use crate::{Budget, Error, Limit, Morphism, Pullbacks, Span, Step, Stopped};

/// A derivation `G ⇒* H`. Each step carries the index of its rule.
///
/// It holds a copy of the object for each step.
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
/// let mut derivation = Derivation::new(path);
/// derivation.normalize(&graphs, &[cut], &Budget::default())?;
/// assert_eq!((derivation.steps().len(), derivation.result()), (2, &graph(3, &[])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Derivation<M: Morphism> {
    start: M::Object,
    steps: Vec<(usize, Step<M>)>,
    /// For each step that has been measured, the estimated bytes up to and including it.
    sizes: Vec<usize>,
}

impl<M: Morphism> PartialEq for Derivation<M> {
    fn eq(&self, other: &Self) -> bool {
        self.start == other.start && self.steps == other.steps
    }
}

/// A step holds two new objects and three morphisms: about this many bytes for each one that its
/// result takes in print.
const BYTES_PER_CHARACTER: usize = 8;

/// A category does not tell the size of an object, but it can print it.
fn printed_length(object: &impl Debug) -> usize {
    struct Counter(usize);

    impl Write for Counter {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            self.0 += text.len();
            Ok(())
        }
    }

    let mut counter = Counter(0);
    let _ = write!(counter, "{object:?}");
    counter.0
}

impl<M: Morphism> Derivation<M> {
    /// The derivation of length zero.
    pub fn new(start: M::Object) -> Self {
        Self {
            start,
            steps: Vec::new(),
            sizes: Vec::new(),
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

    /// Appends a step that is known to start at the present result, and reports it to `budget`.
    pub(crate) fn push_within(
        &mut self,
        rule: usize,
        step: Step<M>,
        budget: &Budget,
    ) -> Result<(), Limit> {
        self.steps.push((rule, step));
        if budget.max_memory() < usize::MAX {
            for (_, step) in &self.steps[self.sizes.len()..] {
                let own =
                    size_of::<Step<M>>() + BYTES_PER_CHARACTER * printed_length(step.result());
                self.sizes.push(self.sizes.last().unwrap_or(&0) + own);
            }
        }
        budget.report(self.steps.len() as u64, 0, *self.sizes.last().unwrap_or(&0))
    }

    pub(crate) fn truncate(&mut self, length: usize) {
        self.steps.truncate(length);
        self.sizes.truncate(length);
    }

    /// Applies the first rule that has a match, as long as there is one. For the double pushout, `semantics` is the
    /// category.
    ///
    /// # Errors
    ///
    /// A limit or a failed construction, with the steps so far kept. Their memory is estimated from the
    /// printed size of their results.
    pub fn normalize<S>(
        &mut self,
        semantics: &S,
        rules: &[S::Rule],
        budget: &Budget,
    ) -> Result<(), Stopped>
    where
        S: Semantics<Morphism = M, Object = M::Object>,
    {
        'search: loop {
            for (index, rule) in rules.iter().enumerate() {
                let Some(step) = semantics.first_step_within(rule, self.result(), budget)? else {
                    continue;
                };
                if self.steps.len() as u64 >= budget.max_steps() {
                    return Err(Limit::Steps.into());
                }
                self.push_within(index, step, budget)?;
                continue 'search;
            }
            return Ok(());
        }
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
