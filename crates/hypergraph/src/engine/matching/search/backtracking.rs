//! The search for the matches of one plan.
//!
//! The search backtracks by conflict: each level collects the items that its failures depended on,
//! and when it runs out, the search returns to the latest level that binds one of them.

use dpo_category::Limit;
use smallvec::SmallVec;

use super::cursor::{Cursor, Over};
use super::shortcuts::{FEW_CANDIDATES, Horizon};
use super::{Bindings, Context, Found, Mode, Work};
use crate::engine::matching::planning::{Blame, Plan, Source, Step};
use crate::engine::store::{EdgeSlot, End};
use crate::grammar::lowered::Cause;

/// How far a random search may skip ahead in a list.
const LONGEST_SKIP: u32 = 64;
/// With a local list no longer than this, the lists of whole kinds are not compared.
const SHORT: u32 = 8;

pub(super) struct Level<'a> {
    pub(super) step: &'a Step,
    cursor: Cursor<'a>,
    /// The last one that fitted.
    candidate: u32,
    /// When counting, the cursor as it was before the present candidate's first lookalike.
    orbit: Option<(u32, Cursor<'a>)>,
    /// The items that the failures so far depended on.
    conflict: Blame,
    doubt: Option<Cause>,
}

pub(crate) struct Search<'a> {
    pub(super) context: Context<'a>,
    /// `None` once the search has begun.
    root: Option<&'a Plan>,
    seed: u32,
    pub(super) levels: SmallVec<[Level<'a>; 6]>,
    root_doubt: Option<Cause>,
    blame: Blame,
    pub(super) horizon: Horizon,
}

impl<'a> Search<'a> {
    #[inline]
    pub(crate) fn new(context: Context<'a>, plan: &'a Plan) -> Self {
        Self::seeded(context, plan, 0)
    }

    /// A search whose plan starts with an item that is mapped to the candidate `seed`.
    #[inline]
    pub(crate) fn seeded(context: Context<'a>, plan: &'a Plan, seed: u32) -> Self {
        Self {
            context,
            root: Some(plan),
            seed,
            levels: SmallVec::new(),
            root_doubt: None,
            blame: Blame::default(),
            horizon: Horizon::Unlimited,
        }
    }

    /// After a seeded search has failed beyond its first item: the items whose images are to blame.
    /// No match has them all.
    pub(crate) fn blame(&self) -> Blame {
        self.blame
    }

    /// Finds the next match, and leaves it in the bindings.
    pub(crate) fn next(&mut self, work: &mut Work) -> Result<Found, Limit> {
        if let Some(root) = self.root.take() {
            if self
                .context
                .refusing(&root.trials, &mut self.root_doubt, work)?
                .is_some()
            {
                return Ok(Found::No);
            }
            if root.is_complete {
                return Ok(self.found(work));
            }
            if root.known.seed.is_none() {
                self.descend(root, work);
            } else if !self.bind_seed(root, work)? {
                return Ok(Found::No);
            } else if let Some(step) = self.levels.last().map(|level| level.step) {
                if step.next.is_complete {
                    return Ok(self.found(work));
                }
                self.descend(&step.next, work);
            }
        } else if let Some(last) = self.levels.last_mut() {
            // Every level had a part in the last match, so none may be jumped over.
            last.conflict = Blame::ALL;
        }
        while let Some(level) = self.levels.last() {
            let step = level.step;
            if !self.bind_next(work)? {
                self.leave();
            } else if step.next.is_complete {
                return Ok(self.found(work));
            } else {
                self.descend(&step.next, work);
            }
        }
        Ok(Found::No)
    }

    /// Opens the first level of a seeded plan, if the seed passes. Most seeds do not.
    #[inline]
    fn bind_seed(&mut self, plan: &'a Plan, work: &mut Work) -> Result<bool, Limit> {
        let context = self.context;
        let step = plan.step(&plan.branches(context.planner())[0], 0, context.planner());
        work.tick(context.budget)?;
        if !step.bind(self.seed, context.store, &mut work.bindings) {
            return Ok(false);
        }
        let mut doubt = None;
        if let Some(blame) = context.objection(step, &mut doubt, work)? {
            self.blame = blame;
            return Ok(false);
        }
        self.levels.push(Level {
            step,
            cursor: Cursor::EMPTY,
            candidate: self.seed,
            orbit: None,
            conflict: Blame::default(),
            doubt,
        });
        Ok(true)
    }

    /// Opens a level for the branch of `plan` that has the fewest candidates.
    #[inline]
    fn descend(&mut self, plan: &'a Plan, work: &mut Work) {
        let store = self.context.store;
        let planner = self.context.planner();
        let branches = plan.branches(planner);
        let mut best = 0;
        let mut cursor = self.open(&branches[0].source, &work.bindings);
        for (index, branch) in branches.iter().enumerate().skip(1) {
            let is_wide =
                matches!(branch.source, Source::Kind(_) | Source::Ends(_)) && cursor.is_linked();
            if cursor.left <= 1 || (is_wide && cursor.left <= SHORT) {
                break;
            }
            let other = match &branch.source {
                Source::Shortcut(_) if cursor.left <= FEW_CANDIDATES => break,
                Source::Shortcut(own) => self
                    .take(own, branch.item, cursor.left, work)
                    .unwrap_or(cursor),
                source => self.open(source, &work.bindings),
            };
            if other.left < cursor.left {
                best = index;
                cursor = other;
            }
        }
        let step = plan.step(&branches[best], best, planner);
        let mut conflict = Blame::default();
        if let Source::AfterTwin(level) = branches[best].source {
            // The twin before is not to blame for its position: a later one would leave even fewer
            // candidates. Whatever ruled out its earlier positions is.
            let twin = &self.levels[level];
            conflict = match twin.orbit {
                None => twin.conflict.without(twin.step.binds),
                Some(_) => Blame::ALL,
            };
        } else if let (Mode::Find(random), 2..) = (self.context.mode, cursor.left) {
            let skip = match random {
                Some(random) if cursor.is_linked() => {
                    random.below(cursor.left.min(LONGEST_SKIP) as usize) as u32
                }
                Some(random) => random.below(cursor.left as usize) as u32,
                None if cursor.is_linked() => 0,
                None => cursor.left.min(*work.resume(step.item)),
            };
            cursor.skip(skip, store);
        }
        let needed = step
            .twin
            .as_ref()
            .map_or(1, |(twins, arm)| twins.arms.len() - arm);
        if (cursor.left as usize) < needed {
            conflict.add(step.reads);
            return self.jump_back(conflict.without(step.binds));
        }
        self.levels.push(Level {
            step,
            cursor,
            candidate: 0,
            orbit: None,
            conflict,
            doubt: None,
        });
    }

    #[inline(always)]
    fn open(&self, source: &Source, bindings: &Bindings) -> Cursor<'a> {
        let store = self.context.store;
        match source {
            Source::Seed => unreachable!("a seed is bound before any list is opened"),
            Source::Shortcut(_) => unreachable!("a shortcut is only taken to beat another source"),
            Source::Sort(sort) => Cursor::nodes(store.nodes_of(*sort)),
            Source::Kind(kind) => Cursor::edges(store.edges_of(*kind)),
            Source::Ends(kind) => Cursor::edges(store.edges_of(*kind)).both_ways(),
            Source::Lists(lists) => Cursor::shortest(lists, store, bindings),
            Source::AfterTwin(level) => {
                let twin = &self.levels[*level];
                twin.orbit.map_or(twin.cursor, |(_, start)| start)
            }
        }
    }

    /// Binds the last level to its next candidate that passes, if there is one.
    #[inline]
    fn bind_next(&mut self, work: &mut Work) -> Result<bool, Limit> {
        let context = self.context;
        let Some((level, earlier)) = self.levels.split_last_mut() else {
            return Ok(false);
        };
        let step = level.step;
        loop {
            let before = level.cursor;
            let Some(mut candidate) = level.cursor.next(context.store) else {
                return Ok(false);
            };
            if step.is_listed {
                candidate = work.listed(step.item)[candidate as usize];
            }
            work.tick(context.budget)?;
            let fits = step.bind(candidate, context.store, &mut work.bindings);
            if let Mode::Count(symmetry) = context.mode {
                level.enter_orbit(
                    symmetry.orbit(step.item, step.slot(candidate), context.store),
                    before,
                );
                let earlier = earlier.iter().map(|level| level.step);
                if fits && !symmetry.is_first_use(earlier, step, &work.bindings, context.store) {
                    level.conflict = Blame::ALL;
                    continue;
                }
            }
            if !fits {
                continue;
            }
            level.candidate = candidate;
            level.doubt = None;
            match context.objection(step, &mut level.doubt, work)? {
                Some(blame) => level.conflict.add(blame),
                None => return Ok(true),
            }
        }
    }

    /// Leaves the last level, which has no more candidates.
    #[inline]
    fn leave(&mut self) {
        let Some(&Level {
            step, mut conflict, ..
        }) = self.levels.last()
        else {
            return;
        };
        self.levels.truncate(self.levels.len() - 1);
        conflict.add(step.reads);
        if self.levels.is_empty() {
            self.blame = conflict;
        } else {
            self.jump_back(conflict.without(step.binds));
        }
    }

    /// Leaves the levels that had no part in a failure.
    #[inline]
    fn jump_back(&mut self, conflict: Blame) {
        while let Some(level) = self.levels.last_mut() {
            if level.step.binds.meets(conflict) {
                level.conflict.add(conflict);
                return;
            }
            self.levels.truncate(self.levels.len() - 1);
        }
        self.blame = conflict;
    }

    #[inline]
    fn found(&mut self, work: &mut Work) -> Found {
        let mut doubt = self.root_doubt.as_ref();
        for level in &self.levels {
            doubt = doubt.or(level.doubt.as_ref());
            if let Mode::Find(_) = self.context.mode {
                level.remember_success(work);
            }
        }
        doubt.map_or(Found::Yes, |cause| Found::Doubtful(cause.clone()))
    }
}

impl<'a> Level<'a> {
    /// Notes the orbit of the candidate that `before` was about to give; `None` if it is alone in it.
    fn enter_orbit(&mut self, orbit: Option<u32>, before: Cursor<'a>) {
        if orbit != self.orbit.map(|(present, _)| present) {
            self.orbit = orbit.map(|orbit| (orbit, before));
        }
    }

    /// Makes the next search try the present candidate first.
    #[inline]
    fn remember_success(&self, work: &mut Work) {
        match self.cursor.over {
            Over::Nothing => {}
            _ if matches!(self.step.twin, Some((_, 1..))) => {}
            Over::List(list, _) => list.head.set(EdgeSlot(self.candidate)),
            Over::ListEnds(list, _) => list.head.set(End(self.candidate).edge()),
            Over::Nodes(_) | Over::Edges(_) | Over::EdgeEnds(_) | Over::Listed(_) => {
                *work.resume(self.step.item) = self.cursor.position()
            }
        }
    }
}
