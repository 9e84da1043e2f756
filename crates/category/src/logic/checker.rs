//! Exploring, labelling and checking in turns.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::ctl::Predecessors;
use super::structure::{Extent, Structure};
use super::verdict::Verdict;
use super::{Formula, ctl, ltl};
use crate::explore::{Options, StateSpace, Stop, System, resume};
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
    fair: Vec<Vec<u32>>,
    /// For each atom, the states in which it holds, among the first `labelled`.
    atoms: Vec<FixedBitSet>,
    labelled: usize,
}

impl Checker {
    /// A checker for these formulas.
    pub fn new(formulas: Vec<Formula>) -> Self {
        Self {
            verdicts: vec![Verdict::Unknown; formulas.len()],
            formulas,
            fair: Vec::new(),
            atoms: Vec::new(),
            labelled: 0,
        }
    }

    /// The same with weak fairness: a path does not count if, from some state on, a transition with one of these labels
    /// is always possible and never taken. Each call adds one such set.
    pub fn with_fairness(mut self, labels: Vec<u32>) -> Self {
        self.fair.push(labels);
        self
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
                Ok(self.check(&space, extent, budget)?)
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
            for values in batch
                .into_par_iter()
                .map_init(Y::Scratch::default, label)
                .collect::<Vec<_>>()
            {
                let values = values?;
                self.atoms
                    .resize(self.atoms.len().max(values.len()), FixedBitSet::new());
                for (states, _) in self
                    .atoms
                    .iter_mut()
                    .zip(values)
                    .filter(|&(_, value)| value)
                {
                    // Growing by one state at a time would copy the set again and again.
                    states.grow(end);
                    states.insert(self.labelled);
                }
                self.labelled += 1;
            }
        }
        Ok(())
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
        let size = space.states().len();
        let structure = Structure::new(size, extent, transitions, &self.atoms, &self.fair);
        let mut all = self.verdicts.iter().zip(&self.formulas);
        let needs_ctl =
            all.any(|(verdict, formula)| *verdict == Verdict::Unknown && !formula.is_ltl());
        let predecessors = needs_ctl.then(|| Predecessors::of(&structure));
        let open = self
            .verdicts
            .par_iter_mut()
            .zip(&self.formulas)
            .filter(|(verdict, _)| **verdict == Verdict::Unknown);
        open.try_for_each(|(verdict, formula)| {
            if formula.is_ltl() {
                *verdict = ltl::check(formula, &structure, budget)?;
            } else if let Some(predecessors) = predecessors.as_ref().filter(|_| formula.is_ctl()) {
                *verdict = ctl::check(formula, &structure, predecessors, budget)?;
            }
            Ok(())
        })
    }
}
