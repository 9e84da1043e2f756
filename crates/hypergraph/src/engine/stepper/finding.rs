//! Finding one match of a rule, and making its step.

use dpo_category::Limit;
use itertools::Itertools;

use super::Core;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{Around, Context, Halt, Mode, Verdict, Work};
use crate::engine::random::Random;
use crate::engine::tracking;

/// Time and memory are looked at once in this many steps, or turns of the program without one.
pub(super) const CHECK_EVERY: u64 = 1 << 10;

/// What the rule's course from a rare flag says, if it has one and the store is busy.
#[inline(always)]
pub(super) fn follow_course(context: &Context<'_>, work: &mut Work) -> Verdict {
    let Context { rule, store, .. } = *context;
    if store.is_busy()
        && let Some(course) = rule.course_from_flag(store)
    {
        return course.follow(context, work);
    }
    Verdict::Open
}

impl Core {
    /// Finds a match of a rule, and leaves it in `work`.
    #[inline]
    pub(super) fn find(
        &self,
        compiled: &Compiled,
        index: usize,
        random: Option<&Random>,
        work: &mut Work,
    ) -> Result<bool, Halt> {
        let rule = &compiled.variants[index];
        // A random search is always made, since it draws numbers even when it fails.
        let verdict = match random {
            Some(_) => Verdict::Open,
            None => follow_course(&self.context(rule, Mode::Find(None)), work),
        };
        match verdict {
            Verdict::Match => {
                rule.read_values(&self.rewriter.store, &mut work.bindings);
                Ok(true)
            }
            Verdict::NoMatch => Ok(false),
            Verdict::Open => self.search(compiled, index, random, work),
        }
    }

    /// The same, from the rule's ranking or its agendas.
    pub(super) fn search(
        &self,
        compiled: &Compiled,
        index: usize,
        random: Option<&Random>,
        work: &mut Work,
    ) -> Result<bool, Halt> {
        let rule = &compiled.variants[index];
        let context = self.context(rule, Mode::Find(random));
        let is_found = if rule.ranking.is_some()
            && let Some(is_found) = self.find_ranked(compiled, index, random, work)?
        {
            is_found
        } else {
            let agendas = &mut self.rewriter.agendas.borrow_mut();
            tracking::find(rule, agendas, compiled.first_agendas[index], context, work)?
        };
        if is_found && rule.variant().has_blocks() && rule.has_choices() {
            Around { context, work }
                .choose(random)
                .map_err(|cause| Halt::value(rule.variant(), cause))?;
        }
        Ok(is_found)
    }

    /// Tells the agendas that are awake that so many steps were made.
    pub(super) fn doze(&self, compiled: &Compiled, steps: u64) {
        let agendas = &mut self.rewriter.agendas.borrow_mut();
        let firsts = &compiled.first_agendas;
        let rules = agendas
            .awake()
            .iter()
            .filter_map(|id| firsts.partition_point(|first| first <= id).checked_sub(1));
        for index in rules.unique().collect_vec() {
            let rule = &compiled.variants[index];
            tracking::doze(
                rule,
                agendas,
                firsts[index],
                steps,
                self.context(rule, Mode::Find(None)),
            );
        }
    }

    /// Fails if the budget allows no further step.
    #[inline]
    pub(super) fn check_budget(&self, program_bytes: usize) -> Result<(), Limit> {
        if self.attempts >= self.budget.max_steps() {
            return Err(Limit::Steps);
        }
        if self.attempts > 0 && self.attempts.is_multiple_of(CHECK_EVERY) {
            let bytes = self.rewriter.bytes().ok_or(Limit::Memory)?;
            return self.budget.report(self.steps, 0, bytes + program_bytes);
        }
        self.budget.check_stop()
    }

    /// Makes the step at the match in the rule's bindings, if the budget allows.
    #[inline]
    pub(in crate::engine) fn step(&mut self, compiled: &Compiled, rule: usize) -> Result<(), Halt> {
        self.check_budget(0)?;
        self.step_unchecked(compiled, rule)
    }

    #[inline]
    pub(super) fn step_unchecked(&mut self, compiled: &Compiled, rule: usize) -> Result<(), Halt> {
        let work = &mut self.work.get_mut()[rule];
        self.rewriter
            .apply(&compiled.variants[rule], &mut work.bindings, &self.budget)?;
        work.effort += std::mem::take(&mut self.rewriter.effort);
        self.count_step(rule);
        Ok(())
    }

    #[inline]
    pub(super) fn count_step(&mut self, rule: usize) {
        self.applied[rule] += 1;
        self.steps += 1;
        self.attempts += 1;
    }
}
