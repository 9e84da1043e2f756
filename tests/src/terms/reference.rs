//! A plain term rewriter, which searches from the root at every step.

use dpo_jungle::eval::Strategy;
use dpo_jungle::{Substitution, System, Term};
use itertools::Itertools;

use crate::support::random_systems::with_arguments;

pub(super) struct Reference<'a> {
    system: &'a System,
    strategy: Strategy,
    pub(super) steps: u64,
    fuel: u32,
}

impl<'a> Reference<'a> {
    pub(super) fn new(system: &'a System, strategy: Strategy) -> Self {
        Self {
            system,
            strategy,
            steps: 0,
            fuel: 150,
        }
    }

    /// `None` if that takes long.
    pub(super) fn normal_form(&mut self, term: &Term) -> Option<Term> {
        let mut term = term.clone();
        loop {
            self.fuel = self.fuel.checked_sub(1).filter(|_| term.size() < 400)?;
            let Some(next) = self.round(&term)? else {
                return Some(term);
            };
            term = next;
        }
    }

    fn at_root(&mut self, term: &Term) -> Option<Option<Term>> {
        'rules: for rule in self.system.rules() {
            let Some(values) = Substitution::matching(rule.left.root(), term.root()) else {
                continue;
            };
            for condition in &rule.conditions {
                // Conditions are evaluated one redex at a time.
                let sequential = if self.strategy == Strategy::ParallelOutermost {
                    Strategy::Outermost
                } else {
                    self.strategy
                };
                let strategy = std::mem::replace(&mut self.strategy, sequential);
                let [left, right] = condition
                    .sides
                    .each_ref()
                    .map(|side| self.normal_form(&values.apply(side.root())));
                self.strategy = strategy;
                if (left? == right?) != condition.equal {
                    continue 'rules;
                }
            }
            self.steps += 1;
            return Some(Some(values.apply(rule.right.root())));
        }
        Some(None)
    }

    fn round(&mut self, term: &Term) -> Option<Option<Term>> {
        let outermost = matches!(
            self.strategy,
            Strategy::Outermost | Strategy::ParallelOutermost
        );
        if outermost && let Some(result) = self.at_root(term)? {
            return Some(Some(result));
        }
        let mut arguments = term
            .root()
            .arguments()
            .map(|argument| argument.to_term())
            .collect_vec();
        let mut changed = false;
        for argument in &mut arguments {
            if !changed
                || matches!(
                    self.strategy,
                    Strategy::ParallelInnermost | Strategy::ParallelOutermost
                )
            {
                changed |= self
                    .round(argument)?
                    .map(|result| *argument = result)
                    .is_some();
            }
        }
        match (changed, outermost) {
            (true, _) => Some(Some(with_arguments(term, arguments))),
            (_, true) => Some(None),
            _ => self.at_root(term),
        }
    }
}
