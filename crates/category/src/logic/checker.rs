//! Exploring, labelling and checking in turns.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use fixedbitset::{Block, FixedBitSet};
use itertools::Itertools;
use rayon::prelude::*;

use super::fairness::Fairness;
use super::predecessors::Predecessors;
use super::structure::{Explored, Extent, Structure};
use super::tracks::Tracks;
use super::unfolding::Unfolding;
use super::{Counterexample, Formula, Verdict, ctl, ltl};
use crate::explore::{Options, StateSpace, Stop, System, TrackedStep, resume};
use crate::{Budget, Limit, Stopped};

/// Formulas are first checked on so many expanded states, and again on `GROWTH` times as many. So a limit leaves the
/// verdicts of the last round. The rounds do not depend on where an exploration was broken off, and so no result does.
const FIRST_ROUND: usize = 1000;
const GROWTH: usize = 4;
/// So many states are labelled together.
const BATCH: usize = 1 << 12;

/// Gives the values of all atoms in a state, from its key and its data. An atom without one is false.
pub type Labelling<'a, Y> = &'a (
        dyn Fn(
    &[u8],
    &<Y as System>::State,
    &mut <Y as System>::Scratch,
) -> Result<Vec<bool>, Stopped<<Y as System>::Error>>
            + Sync
    );

/// Checks formulas while it explores. If all are LTL, it stops once they are decided, so it can refute in an infinite space.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{explore::*, logic::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let rules = [cut.with_matching(MatchKind::Injective)];
/// // The one rule deletes an edge, and `path` has two. Atom 0 says that there is an edge.
/// let system = RuleSystem::new(&graphs, &rules, path);
/// let bare = graphs.canonical_key(&graph(3, &[]));
/// let has_edge = |key: &[u8], _: &_, _: &mut ()| Ok(vec![key != bare]);
/// let always = Formula::Path(Box::new(Temporal::Always(Formula::Atom(0))));
///
/// let mut checker = Checker::new(vec![always]);
/// checker.explore(&system, &has_edge, &Options::default())?;
/// let Verdict::Fails(counterexample) = &checker.verdicts()[0] else { unreachable!() };
/// assert_eq!(counterexample.steps().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Checker {
    formulas: Vec<Formula>,
    verdicts: Vec<Verdict>,
    witnesses: Vec<Option<Counterexample>>,
    fairness: Fairness,
    tracks: Tracks,
    /// For each atom, the states in which it holds, among the first `labelled`.
    atoms: Vec<FixedBitSet>,
    labelled: usize,
}

impl Checker {
    /// A checker for these formulas.
    pub fn new(formulas: Vec<Formula>) -> Self {
        Self {
            verdicts: vec![Verdict::Unknown; formulas.len()],
            witnesses: vec![None; formulas.len()],
            formulas,
            fairness: Fairness::default(),
            tracks: Tracks::default(),
            atoms: Vec::new(),
            labelled: 0,
        }
    }

    /// The same with weak fairness: a path does not count if, from some state on, a transition with one of these labels
    /// is always possible and never taken. Each call adds one such set.
    pub fn with_fairness(mut self, labels: Vec<u32>) -> Self {
        self.fairness.weak.push(labels);
        self
    }

    /// The same with strong fairness: a path does not count if such a transition is possible again and again, and from some
    /// state on never taken.
    pub fn with_strong_fairness(mut self, labels: Vec<u32>) -> Self {
        self.fairness.strong.push(labels);
        self
    }

    /// The same with weak fairness for each match of the rule with this label: a path does not count if, from some state on,
    /// a step at the same nodes is always possible and never taken. The system must [track its steps](System::tracked_steps),
    /// or all verdicts are unknown.
    pub fn with_fair_matches(mut self, label: u32) -> Self {
        self.fairness.each_match.push(label);
        self
    }

    /// For each formula of CTL that says that a path exists and is true, such a path.
    pub fn witnesses(&self) -> &[Option<Counterexample>] {
        &self.witnesses
    }

    /// The verdicts of the last exploration, in the order of the formulas.
    pub fn verdicts(&self) -> &[Verdict] {
        &self.verdicts
    }

    /// Explores `system` and checks the formulas. The result keeps the transitions.
    ///
    /// # Errors
    ///
    /// Those of the system and of the labelling. A limit is no error: it leaves verdicts unknown.
    pub fn explore<Y: System>(
        &mut self,
        system: &Y,
        labelling: Labelling<'_, Y>,
        options: &Options,
    ) -> Result<StateSpace<Y::State>, Y::Error> {
        let options = options.clone().with_transitions();
        self.resume(
            system,
            labelling,
            StateSpace::start(system, &options),
            &options,
            &mut |_| ControlFlow::Continue(()),
        )
    }

    /// Like [`explore`](Self::explore), as [`resume`] is. Unless `space` keeps its transitions, all verdicts are unknown.
    ///
    /// # Errors
    ///
    /// Those of the system and of the labelling.
    pub fn resume<Y: System>(
        &mut self,
        system: &Y,
        labelling: Labelling<'_, Y>,
        mut space: StateSpace<Y::State>,
        options: &Options,
        observer: &mut dyn FnMut(&StateSpace<Y::State>) -> ControlFlow<()>,
    ) -> Result<StateSpace<Y::State>, Y::Error> {
        self.verdicts.fill(Verdict::Unknown);
        self.witnesses.fill(None);
        self.tracks = Tracks::default();
        self.atoms.clear();
        self.labelled = 0;
        let mut options = options.clone();
        let mut round = FIRST_ROUND;
        loop {
            let mut is_abandoned = false;
            options.pause_at = Some(round);
            space = resume(system, space, &options, &mut |space| {
                observer(space).map_break(|()| is_abandoned = true)
            })?;
            let has_ended = is_abandoned || space.stop() != Stop::Paused;
            let is_last = has_ended && space.expanded() <= round;
            let extent = if is_last {
                Extent {
                    expanded: space.expanded(),
                    labelled: space.states().len(),
                }
            } else {
                Extent {
                    expanded: round,
                    labelled: round,
                }
            };
            let budget = &options.budget;
            let checked = options.guarding(&space, || {
                self.label::<Y>(labelling, &space, extent.labelled, budget)?;
                if self.track(system, &space, extent.expanded, budget)? {
                    self.check(&space, extent, budget)?;
                }
                Ok(())
            });
            let is_cut_short = match checked {
                Ok(()) => false,
                Err(Stopped::Limit(limit)) => {
                    space.cut_short(limit);
                    true
                }
                Err(Stopped::Failed(error)) => return Err(error),
            };
            let is_decided = self.formulas.iter().all(Formula::is_ltl)
                && !self.verdicts.contains(&Verdict::Unknown);
            if is_last || is_abandoned || is_decided || is_cut_short {
                return Ok(space);
            }
            round = round.saturating_mul(GROWTH);
        }
    }

    /// Labels the states before `end`.
    fn label<Y: System>(
        &mut self,
        labelling: Labelling<'_, Y>,
        space: &StateSpace<Y::State>,
        end: usize,
        budget: &Budget,
    ) -> Result<(), Stopped<Y::Error>> {
        // No verdict needs them any more.
        if !self.verdicts.contains(&Verdict::Unknown) {
            return Ok(());
        }
        while self.labelled < end {
            let batch = self.labelled..end.min(self.labelled + BATCH);
            let label = |scratch: &mut Y::Scratch, state: usize| {
                budget.check()?;
                labelling(space.key(state), &space.states()[state], scratch)
            };
            let values = batch.into_par_iter().map_init(Y::Scratch::default, label);
            let values: Vec<_> = values.collect::<Vec<_>>().into_iter().try_collect()?;
            self.add_labels(&values, end);
        }
        Ok(())
    }

    /// Enters the values of the atoms in the next states, a block of the sets at a time. They get room for `end` states.
    fn add_labels(&mut self, mut values: &[Vec<bool>], end: usize) {
        const BITS: usize = Block::BITS as usize;
        let count = values
            .iter()
            .map(Vec::len)
            .fold(self.atoms.len(), usize::max);
        self.atoms.resize(count, FixedBitSet::new());
        self.atoms.iter_mut().for_each(|states| states.grow(end));
        let mut blocks: Vec<Block> = vec![0; count];
        while !values.is_empty() {
            let first = self.labelled % BITS;
            let (some, rest) = values.split_at(values.len().min(BITS - first));
            for (bit, own) in (first..).zip(some) {
                for (block, &value) in blocks.iter_mut().zip(own) {
                    *block |= Block::from(value) << bit;
                }
            }
            for (states, block) in self.atoms.iter_mut().zip(&mut blocks) {
                states.as_mut_slice()[self.labelled / BITS] |= std::mem::take(block);
            }
            self.labelled += some.len();
            values = rest;
        }
    }

    /// Tracks the steps of the states before `end`, if some matches are fair. It tells whether that could be done.
    fn track<Y: System>(
        &mut self,
        system: &Y,
        space: &StateSpace<Y::State>,
        end: usize,
        budget: &Budget,
    ) -> Result<bool, Stopped<Y::Error>> {
        let is_needed =
            !self.fairness.each_match.is_empty() && self.verdicts.contains(&Verdict::Unknown);
        while is_needed && self.tracks.states() < end {
            let batch = self.tracks.states()..end.min(self.tracks.states() + BATCH);
            let steps = |scratch: &mut Y::Scratch, state: usize| {
                budget.check()?;
                system.tracked_steps(space.key(state), &space.states()[state], scratch)
            };
            for steps in batch
                .into_par_iter()
                .map_init(Y::Scratch::default, steps)
                .collect::<Vec<_>>()
            {
                let numbered = |step: TrackedStep| {
                    space.find(&step.target).map(|target| (step, target as u32))
                };
                let Some(steps) =
                    steps?.and_then(|steps| steps.into_iter().map(numbered).collect())
                else {
                    return Ok(false);
                };
                self.tracks.add(steps, &self.fairness.each_match);
            }
            if self.tracks.bytes() > budget.max_memory() {
                return Err(Limit::Memory.into());
            }
        }
        Ok(true)
    }

    /// Checks the open formulas on a part of `space`.
    fn check<S>(
        &mut self,
        space: &StateSpace<S>,
        extent: Extent,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let Some(transitions) = space.transitions() else {
            return Ok(());
        };
        let tracks = (!self.fairness.each_match.is_empty()).then_some(&self.tracks);
        let explored = Explored {
            size: space.states().len(),
            extent,
            transitions: tracks.map_or(transitions, |own| &own.transitions),
            atoms: &self.atoms,
            fairness: &self.fairness,
            tracks,
        };
        let shared = Checks::new(explored, None);
        let results = self.verdicts.par_iter_mut().zip(&mut self.witnesses);
        let open = results
            .zip(&self.formulas)
            .filter(|((verdict, _), _)| **verdict == Verdict::Unknown);
        open.try_for_each(|((verdict, witness), formula)| {
            let asked = formula.fired().collect_vec();
            (*verdict, *witness) = if asked.is_empty() {
                shared.check(formula, budget)?
            } else {
                let unfolding = Unfolding::new(explored.size, explored.transitions, &asked);
                Checks::new(explored, Some(&unfolding)).check(formula, budget)?
            };
            Ok(())
        })
    }
}

/// What the checks of several formulas share.
struct Checks<'a> {
    structure: Structure<'a>,
    predecessors: OnceLock<Predecessors>,
}

impl<'a> Checks<'a> {
    fn new(explored: Explored<'a>, unfolding: Option<&'a Unfolding>) -> Self {
        Self {
            structure: Structure::new(explored, unfolding),
            predecessors: OnceLock::new(),
        }
    }

    fn check(
        &self,
        formula: &Formula,
        budget: &Budget,
    ) -> Result<(Verdict, Option<Counterexample>), Limit> {
        if formula.is_ltl() {
            Ok((ltl::check(formula, &self.structure, budget)?, None))
        } else if formula.is_ctl() {
            let predecessors = self
                .predecessors
                .get_or_init(|| Predecessors::of(&self.structure));
            ctl::check(formula, &self.structure, predecessors, budget)
        } else {
            Ok((Verdict::Unknown, None))
        }
    }
}
