//! The stubborn sets of one state.
//!
//! What a set must hold is a graph of [needs](Need), which is unfolded as far as it is asked for. The set of a match is all
//! that it reaches there.

use dpo_category::Limit;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::needs::{Need, Status, Step, Unfolder};
use crate::engine::Scratch;
use crate::engine::matching::Halt;

#[derive(Debug)]
struct Unfolded {
    status: Status,
    needs: Vec<usize>,
}

/// The needs that have been met so far. A set of matches is given by their numbers among those.
pub(super) struct Closure<'a> {
    unfolder: Unfolder<'a>,
    needs: IndexMap<Need, Option<Unfolded>, FxBuildHasher>,
    /// A set with so many matches is of no use.
    useless: u64,
    /// The matches whose sets are still to be found, the next one last.
    seeds: Vec<usize>,
    tried: FxHashSet<usize>,
    /// The outer `None` means that it has not been asked for.
    towards_goal: Option<Option<Vec<usize>>>,
}

impl<'a> Closure<'a> {
    /// The sets of `steps`, as far as they are smaller than `useless`.
    pub(super) fn new(unfolder: Unfolder<'a>, steps: &[Step], useless: u64) -> Self {
        let mut closure = Self {
            unfolder,
            needs: IndexMap::default(),
            useless,
            seeds: Vec::new(),
            tried: FxHashSet::default(),
            towards_goal: None,
        };
        for step in steps.iter().rev() {
            let seed = closure.number(Need::One(step.clone()));
            closure.seeds.push(seed);
        }
        closure
    }

    /// The member of a set that has this number.
    pub(super) fn step(&self, number: usize) -> &Step {
        match self.needs.get_index(number) {
            Some((Need::One(step), _)) => step,
            _ => unreachable!("a set holds only matches"),
        }
    }

    /// The matches of another stubborn set. It leaves out the sets that hold an earlier one.
    pub(super) fn next_set(&mut self, scratch: &mut Scratch) -> Result<Option<Vec<usize>>, Halt> {
        while let Some(seed) = self.seeds.pop().filter(|_| self.unfolder.fuel > 0) {
            if self.tried.contains(&seed) {
                continue;
            }
            let set = self.reach(seed, |own, number| own.tried.contains(&number), scratch)?;
            self.tried.insert(seed);
            if let Some(set) = set {
                // The set of one of its members may be smaller.
                self.seeds.extend(set.iter().rev());
                return Ok(Some(set));
            }
        }
        Ok(None)
    }

    /// A stubborn set that each run to the goal meets. It is empty if there is no such run, and `None` if none was found.
    pub(super) fn towards_goal(&mut self, scratch: &mut Scratch) -> Result<Option<&[usize]>, Halt> {
        if self.towards_goal.is_none() {
            let goal = self.number(Need::Goal);
            self.towards_goal = Some(self.reach(goal, |_, _| false, scratch)?);
        }
        Ok(self.towards_goal.as_ref().and_then(Option::as_deref))
    }

    /// The matches that `start` needs; `None` if it needs something `unwanted` or all steps, or the fuel runs out.
    fn reach(
        &mut self,
        start: usize,
        unwanted: impl Fn(&Self, usize) -> bool,
        scratch: &mut Scratch,
    ) -> Result<Option<Vec<usize>>, Halt> {
        let mut found = vec![start, self.number(Need::Precedence)];
        let mut seen: FxHashSet<usize> = found.iter().copied().collect();
        let mut matches = Vec::new();
        let mut next = 0;
        while let Some(&number) = found.get(next) {
            next += 1;
            self.unfolder.fuel = self.unfolder.fuel.saturating_sub(1);
            if self.needs[number].is_none() {
                match self.unfold(number, scratch) {
                    Ok(unfolded) => self.needs[number] = Some(unfolded),
                    Err(Halt::Limit(Limit::Steps)) if self.unfolder.fuel == 0 => return Ok(None),
                    Err(halt) => return Err(halt),
                }
            }
            let unfolded = self.needs[number].as_ref().expect("it was just unfolded");
            if unfolded.status == Status::Preempting
                || unfolded.needs.iter().any(|&own| unwanted(self, own))
            {
                return Ok(None);
            }
            matches.extend((unfolded.status == Status::Match).then_some(number));
            if matches.len() as u64 >= self.useless {
                return Ok(None);
            }
            found.extend(unfolded.needs.iter().filter(|&&own| seen.insert(own)));
        }
        Ok(Some(matches))
    }

    fn number(&mut self, need: Need) -> usize {
        let entry = self.needs.entry(need);
        let number = entry.index();
        entry.or_default();
        number
    }

    fn unfold(&mut self, number: usize, scratch: &mut Scratch) -> Result<Unfolded, Halt> {
        let (need, _) = self.needs.get_index(number).expect("it has a number");
        let (status, needs) = self.unfolder.unfold(need, scratch)?;
        let needs = needs.into_iter().map(|need| self.number(need)).collect();
        Ok(Unfolded { status, needs })
    }
}
