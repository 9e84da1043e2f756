//! The search for the proof of one stage: an argument for each overlap in which two steps may fail to commute.

use std::ops::ControlFlow;

use dpo_category::Budget;
use dpo_hypergraph::Hypergraph;

use crate::effort::Effort;
use crate::fragments::{Footprint, Overlap};
use crate::grammars::check::confluence::StageProof;
use crate::joins::{Failure, Peak, Rules, Setting, Step};
use crate::stages::{Repetition, Stage};

/// How many overlaps are looked at with the least effort.
const OVERLAPS: usize = 20_000;
/// So many overlaps count as the search for one argument.
const COST_OF_A_PEAK: usize = 20;
/// The budget is asked after so many overlaps.
const OVERLAPS_PER_CHECK: usize = 256;
/// How many graphs each side of a join may reach with the least effort, and with any.
const STATES: [usize; 2] = [10, 200];
/// How many peaks without a join are kept for the search of a counterexample: for two rules, and in all.
const MOST_SUSPECTS: [usize; 2] = [4, 24];

/// A peak for which no join was found.
pub(super) struct Suspect {
    /// Its graph and its steps, to be read.
    pub(super) text: String,
    pub(super) rules: [usize; 2],
    pub(super) examples: Vec<Hypergraph>,
}

/// Why a stage has no proof yet. With no suspect, the overlaps were too many.
pub(super) struct Unproved {
    pub(super) suspects: Vec<Suspect>,
}

/// The search for one stage. It keeps what it has found when it is tried again with more effort.
pub(super) struct StageSearch<'a> {
    rules: &'a Rules<'a>,
    stage: Stage,
    pub(super) proof: StageProof,
    /// For so many pairs of rules, the proof is whole.
    finished: usize,
}

/// One attempt of a search.
struct Attempt<'a> {
    states: usize,
    work: usize,
    suspects: Vec<Suspect>,
    budget: &'a Budget,
}

impl Suspect {
    fn of(failure: &Failure<'_>) -> Self {
        Self {
            text: failure.peak.show_steps(),
            rules: failure.peak.steps.each_ref().map(|step| step.rule),
            examples: failure.examples(),
        }
    }
}

impl Attempt<'_> {
    fn spend(&mut self, work: usize) -> ControlFlow<()> {
        let before = self.work;
        self.work = before.saturating_sub(work);
        let is_due = before / OVERLAPS_PER_CHECK != self.work / OVERLAPS_PER_CHECK;
        if is_due && self.budget.check().is_err() {
            self.work = 0;
        }
        if self.work == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl<'a> StageSearch<'a> {
    pub(super) fn new(rules: &'a Rules<'a>, stage: &Stage) -> Self {
        Self {
            rules,
            stage: stage.clone(),
            proof: StageProof::default(),
            finished: 0,
        }
    }

    /// The search for the same rules without their priorities, if they have some. It has more peaks, and more steps for joins.
    pub(super) fn without_priorities(&self) -> Option<Self> {
        let stage = Stage {
            layers: vec![self.stage.layers.concat()],
            ..self.stage.clone()
        };
        let mut search = Self::new(self.rules, &stage);
        search.proof.ignores_priorities = true;
        let has_program = self.rules.view.grammar.program("main").is_some();
        (self.stage.layers.len() > 1 && !has_program).then_some(search)
    }

    fn setting(&self, layer: usize) -> Setting {
        let Stage { layers, idle, .. } = &self.stage;
        Setting {
            layers: match self.stage.repetition {
                Repetition::Once => Vec::new(),
                Repetition::Loop => layers[..=layer].to_vec(),
            },
            idle: [&idle[..], &layers[..layer].concat()].concat(),
        }
    }

    /// Goes on with the proof. The last attempt looks at all overlaps however many they are.
    pub(super) fn extend(
        &mut self,
        effort: Effort,
        is_last: bool,
        budget: &Budget,
    ) -> Result<(), Unproved> {
        let mut attempt = Attempt {
            states: effort.scale(STATES[0]).min(STATES[1]),
            work: if is_last {
                usize::MAX
            } else {
                effort.scale(OVERLAPS)
            },
            suspects: Vec::new(),
            budget,
        };
        let layers = self.stage.layers.clone();
        let pairs = layers.iter().enumerate().flat_map(|(layer, rules)| {
            let later = move |first: usize| {
                rules[first..]
                    .iter()
                    .map(move |&own| (layer, [rules[first], own]))
            };
            (0..rules.len()).flat_map(later)
        });
        for (layer, rules) in pairs.skip(self.finished) {
            self.add_arguments(rules, layer, &mut attempt);
            if attempt.work == 0 || attempt.suspects.len() >= MOST_SUSPECTS[1] {
                return Err(Unproved {
                    suspects: attempt.suspects,
                });
            }
            if attempt.suspects.is_empty() {
                self.finished += 1;
            } else {
                // There is no proof now, and the rest only serves to find suspects.
                attempt.work = attempt.work.min(effort.scale(OVERLAPS));
            }
        }
        let Attempt { suspects, .. } = attempt;
        if suspects.is_empty() {
            Ok(())
        } else {
            Err(Unproved { suspects })
        }
    }

    fn add_arguments(&mut self, rules: [usize; 2], layer: usize, attempt: &mut Attempt<'_>) {
        let all = &self.rules.all;
        let setting = self.setting(layer);
        let footprints = rules.map(|own| &all[own].footprint);
        let mut higher = self.stage.layers[..layer].iter().flatten();
        let may_follow = self.stage.repetition == Repetition::Loop
            && !higher.any(|&rule| {
                footprints
                    .iter()
                    .any(|own| own.may_enable(&all[rule].footprint))
            });
        if may_follow && Footprint::always_commute(footprints) {
            return;
        }
        let enough = attempt.suspects.len() + MOST_SUSPECTS[0];
        let _ = Overlap::for_each(rules.map(|own| all[own].shape()), &mut |overlap| {
            attempt.spend(1)?;
            if may_follow && Footprint::commute(footprints, overlap.matches) {
                return ControlFlow::Continue(());
            }
            let steps = [0, 1].map(|side| Step {
                rule: rules[side],
                at: overlap.matches[side].clone(),
            });
            let is_open = |graph: &_| {
                let is_one_step =
                    rules[0] == rules[1] && footprints[0].are_alike(graph, overlap.matches);
                !is_one_step && !self.proof.arguments.contains_key(&steps)
            };
            let Some(graph) = overlap.graph().filter(is_open) else {
                return ControlFlow::Continue(());
            };
            match Peak::new(self.rules, &setting, graph, steps.clone())
                .argue(attempt.states, attempt.budget)
            {
                Ok(argument) if argument.is_trivial() => {}
                Ok(argument) => _ = self.proof.arguments.insert(steps, argument),
                Err(failure) => attempt.suspects.push(Suspect::of(&failure)),
            }
            if attempt.suspects.len() == enough {
                return ControlFlow::Break(());
            }
            attempt.spend(COST_OF_A_PEAK)
        });
    }
}
