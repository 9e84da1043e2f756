//! The checker of proofs that a grammar stops.
//!
//! An infinite run has infinitely many [rounds] of some loop or recursion. A measure that cannot fall for ever, and that
//! no round raises, is lowered only finitely often. So a rule that occurs only in rounds that lower it is *removed*, and the
//! next measure deals with the rounds that are left. Without a program, a round is one step.
//!
//! | Files | Tell |
//! | --- | --- |
//! | `flow`, `rounds` | Where the program tries a rule, and what its rounds are |
//! | `rules`, `scene`, `occurrences`, `walks`, `assumptions` | What is known of a graph where a rule applies |
//! | `blocks`, `kinds`, `spans` | What a step deletes and creates |
//! | `counts`, `gaps`, `ranks`, `fences`, `subgraphs`, `type_graphs` | What a step does to each kind of measure |

mod assumptions;
mod blocks;
mod change;
pub(crate) mod counts;
mod fences;
pub(crate) mod flow;
pub(crate) mod gaps;
mod kinds;
mod occurrences;
pub(crate) mod ranks;
mod rounds;
mod rules;
mod scene;
pub(crate) mod spans;
pub(crate) mod subgraphs;
#[cfg(test)]
mod tests;
pub(crate) mod type_graphs;
mod walks;

use dpo_category::Budget;

use crate::checked::{Checked, ensure, in_time};
pub(crate) use assumptions::{Assumption, Direction};
pub(crate) use change::Change;
pub(crate) use kinds::{Kind, ValueTest};
pub(crate) use rounds::Rounds;
pub(crate) use rules::{Priorities, Question, Rule, Rules};

/// A well-founded measure of graphs.
#[derive(Clone, Debug)]
pub(crate) enum Measure {
    /// The same for all graphs. Only a rule without any step lowers it.
    Constant,
    Counts(counts::Counts),
    Gap(gaps::Gap),
    Ranks(ranks::Ranks),
    Subgraphs(subgraphs::Subgraphs),
    TypeGraph(type_graphs::TypeGraph),
}

/// A measure, and the steps of the program that it removes.
#[derive(Clone, Debug)]
pub(crate) struct Removal {
    pub(crate) measure: Measure,
    pub(crate) steps: Vec<usize>,
}

/// A proof that a grammar stops on every graph. Its `Debug` form shows the measures.
#[derive(Clone, Debug, Default)]
pub struct Measures {
    /// The numbers of the condition's checks that every step preserves.
    pub(crate) assumed: Vec<usize>,
    /// The removals for each repetition of the program.
    pub(crate) repetitions: Vec<Vec<Removal>>,
}

/// The steps of the program that have not been removed yet.
#[derive(Clone, Copy)]
pub(crate) struct Remaining<'r, 'a> {
    pub(crate) all: &'r Rules<'a>,
    pub(crate) steps: &'r [usize],
}

impl<'r, 'a> Remaining<'r, 'a> {
    pub(crate) fn rules(self) -> impl Iterator<Item = &'r Rule<'a>> + Clone {
        self.steps.iter().map(move |&step| &self.all.steps[step])
    }
}

impl Measure {
    /// What each remaining rule does to it. `None` if it is no measure for them.
    pub(crate) fn changes<'a>(&self, remaining: Remaining<'_, 'a>) -> Option<Vec<Change>> {
        let Remaining { all, .. } = remaining;
        let each =
            |change: &dyn Fn(&Rule<'a>) -> Change| Some(remaining.rules().map(change).collect());
        match self {
            Self::Constant => each(&|rule| Change::of(true, rule.never_applies(all.budget))),
            Self::Counts(counts) => each(&|rule| counts.change(rule, all.budget)),
            Self::Gap(gap) => gap.changes(remaining),
            Self::Ranks(ranks) => {
                let ranking = ranks::Ranking::new(remaining);
                each(&|rule| ranking.change(rule, ranks))
            }
            Self::Subgraphs(subgraphs) => each(&|rule| subgraphs.change(all, rule)),
            Self::TypeGraph(graph) => each(&|rule| graph.change(all, rule)),
        }
    }

    /// The steps that it removes from `rounds`.
    pub(crate) fn removes(&self, all: &Rules<'_>, rounds: &Rounds<'_>) -> Vec<usize> {
        let steps = rounds.steps();
        let changes = self.changes(Remaining { all, steps });
        changes.map_or(Vec::new(), |changes| rounds.lowering(&changes))
    }
}

/// Accepts `proof` if it shows that no run from a graph of the question is infinite.
pub(crate) fn check(proof: &Measures, question: &Question<'_>, budget: &Budget) -> Checked {
    let rules = Rules::new(question, &proof.assumed, budget)?;
    for (number, assumption) in proof.assumed.iter().zip(rules.assumptions()) {
        let is_kept = question.invariants.contains(number) || assumption.is_kept(&rules);
        in_time(budget)?;
        ensure(is_kept, "a step may break an assumption")?;
    }
    let repetitions = &rules.flow.repetitions;
    ensure(
        repetitions.len() == proof.repetitions.len(),
        "the proof is not for the loops of the program",
    )?;
    for (&repetition, removals) in repetitions.iter().zip(&proof.repetitions) {
        let mut rounds = Rounds::new(&rules.flow, repetition);
        ensure(!rounds.may_spin(), "a round may undo its steps and succeed")?;
        for removal in removals {
            let removable = removal.measure.removes(&rules, &rounds);
            in_time(budget)?;
            let is_removed = removal.steps.iter().all(|step| removable.contains(step));
            ensure(is_removed, "a round raises a measure, or does not lower it")?;
            rounds.remove(&removal.steps);
        }
        ensure(rounds.steps().is_empty(), "a rule is not removed")?;
    }
    Ok(())
}
