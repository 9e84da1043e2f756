//! The evidence so far, class by class.

use super::adhesivity::Scope;
use super::{Adhesivity, Counterexample, Doubt, Finding, Standing, Tally};

pub(super) struct Ledger<M> {
    /// The classes that are asked about and not yet refuted.
    open: Scope,
    tallies: [Tally; 5],
    refutations: [Option<Counterexample<M>>; 5],
}

impl<M: Clone> Ledger<M> {
    pub(super) fn new(open: Scope) -> Self {
        Self {
            open,
            tallies: Default::default(),
            refutations: Default::default(),
        }
    }

    pub(super) fn open(&self) -> Scope {
        self.open
    }

    /// Adds one to a count of each open class in `scope`.
    pub(super) fn count(&mut self, scope: Scope, count: fn(&mut Tally) -> &mut u64) {
        for class in scope.within(self.open).classes() {
            *count(&mut self.tallies[class as usize]) += 1;
        }
    }

    /// Notes a diagram for which the category refused a construction.
    pub(super) fn refuse(&mut self, scope: Scope) {
        self.count(scope, |tally| &mut tally.refused);
    }

    pub(super) fn refute(&mut self, scope: Scope, counterexample: &Counterexample<M>) {
        for class in scope.within(self.open).classes() {
            self.refutations[class as usize] = Some(counterexample.clone());
        }
        self.open = self.open.without(scope);
    }

    pub(super) fn refutation(&mut self, class: Adhesivity) -> &mut Option<Counterexample<M>> {
        &mut self.refutations[class as usize]
    }

    /// The findings of a search that ended as planned, or else with `doubt`.
    pub(super) fn findings(mut self, doubt: Option<&Doubt>) -> [Finding<M>; 5] {
        Adhesivity::ALL.map(|class| {
            let tally = self.tallies[class as usize];
            let standing = match (self.refutation(class).take(), doubt) {
                (_, Some(broken @ Doubt::Broken(_))) => Standing::Open(broken.clone()),
                (Some(counterexample), _) => Standing::Refuted(Box::new(counterexample)),
                (None, Some(doubt)) => Standing::Open(doubt.clone()),
                (None, None) if tally.squares + tally.cubes == 0 => Standing::Open(Doubt::Untried),
                (None, None) if tally.refused > 0 => Standing::Open(Doubt::Refusals),
                (None, None) => Standing::Passed,
            };
            Finding { standing, tally }
        })
    }
}
