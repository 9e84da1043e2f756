//! Testing the conditions that are due at one point of a search.

use dpo_category::Limit;

use super::cursor::Cursor;
use super::shortcuts::Horizon;
use super::{Around, Context, Found, Mode, Search, Work};
use crate::engine::matching::planning::{Blame, Plan, PlannedTest, Source, Step, Trial};
use crate::grammar::lowered::{Cause, Polarity};

/// A witness is looked for within so many steps along a path, before any walk is finished.
const HORIZONS: [u64; 2] = [64, 1024];

impl Context<'_> {
    /// What is to blame, if the items that `step` has just bound cannot stay. The conditions come
    /// first, so that a rival is blamed only if it alone is in the way.
    #[inline(always)]
    pub(super) fn objection(
        self,
        step: &Step,
        doubt: &mut Option<Cause>,
        work: &mut Work,
    ) -> Result<Option<Blame>, Limit> {
        if let Some(trial) = self.refusing(&step.next.trials, doubt, work)? {
            return Ok(Some(trial.reads));
        }
        let bindings = &work.bindings;
        let clash = step
            .apart
            .iter()
            .find(|&&(own, rival)| bindings.image(own) == bindings.image(rival));
        Ok(clash.map(|&(own, rival)| [own, rival].into_iter().collect()))
    }

    /// The first of `trials` that is false. The first failed computation is left in `doubt`.
    #[inline]
    pub(super) fn refusing<'t>(
        self,
        trials: &'t [Trial],
        doubt: &mut Option<Cause>,
        work: &mut Work,
    ) -> Result<Option<&'t Trial>, Limit> {
        for trial in trials {
            match self.answer(&trial.test, work)? {
                Found::No => return Ok(Some(trial)),
                Found::Doubtful(cause) if doubt.is_none() && !trial.is_preview => {
                    *doubt = Some(cause)
                }
                Found::Yes | Found::Doubtful(_) => {}
            }
        }
        Ok(None)
    }

    fn answer(self, test: &PlannedTest, work: &mut Work) -> Result<Found, Limit> {
        Ok(match test {
            PlannedTest::Guard(guard) => {
                match guard.holds(&mut Around {
                    context: self,
                    work,
                }) {
                    Ok(true) => Found::Yes,
                    Ok(false) => Found::No,
                    Err(cause) => cause.limit().map_or(Ok(Found::Doubtful(cause)), Err)?,
                }
            }
            PlannedTest::Extension(polarity, plan) => match (self.exists(plan, work)?, polarity) {
                (Found::Yes, Polarity::Forbid) => Found::No,
                (Found::No, Polarity::Forbid) => Found::Yes,
                (found, _) => found,
            },
        })
    }

    /// Most conditions are one edge, and are settled by its first candidate or by there being none.
    #[inline]
    fn probe(self, plan: &Plan, work: &mut Work) -> Result<Option<bool>, Limit> {
        if plan.is_complete || !plan.trials.is_empty() {
            return Ok(None);
        }
        let branch = &plan.branches(self.planner())[0];
        let Source::Lists(lists) = &branch.source else {
            return Ok(None);
        };
        let Some(first) = Cursor::shortest(lists, self.store, &work.bindings).next(self.store)
        else {
            return Ok(Some(false));
        };
        let step = plan.step(branch, 0, self.planner());
        if !step.next.is_complete || !step.next.trials.is_empty() || !step.apart.is_empty() {
            return Ok(None);
        }
        work.tick(self.budget)?;
        Ok(step
            .bind(first, self.store, &mut work.bindings)
            .then_some(true))
    }

    /// Whether `plan` has a match. One that is certain counts before one in doubt.
    pub(crate) fn exists(self, plan: &Plan, work: &mut Work) -> Result<Found, Limit> {
        if let Some(is_found) = self.probe(plan, work)? {
            return Ok(if is_found { Found::Yes } else { Found::No });
        }
        let mode = match self.mode {
            Mode::Find(_) => Mode::Find(None),
            Mode::List | Mode::Count(_) => Mode::List,
        };
        let context = Context { mode, ..self };
        if plan.has_paths {
            for steps in HORIZONS {
                let mut search = Search::new(context, plan);
                search.horizon = Horizon::Near(steps);
                let found = search.witness(work)?;
                if found == Found::Yes || search.horizon == Horizon::Near(steps) {
                    return Ok(found);
                }
            }
        }
        Search::new(context, plan).witness(work)
    }
}

impl Search<'_> {
    #[inline]
    fn witness(&mut self, work: &mut Work) -> Result<Found, Limit> {
        let mut answer = Found::No;
        loop {
            match self.next(work)? {
                Found::Yes => return Ok(Found::Yes),
                Found::No => return Ok(answer),
                doubtful => answer = doubtful,
            }
        }
    }
}
