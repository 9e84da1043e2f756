//! The search for measures. Nothing here is trusted.

mod counts;
mod paths;
mod ranks;
mod subgraphs;
mod type_graphs;
mod weights;

use dpo_category::Budget;
use dpo_hypergraph::Variant;
use itertools::Itertools;

use crate::checked::Checked;
use crate::effort::Effort;
use crate::grammars::check::termination::gaps::{Gap, Missing};
use crate::grammars::check::termination::{
    Assumption, Measure, Measures, Question, Remaining, Removal, Rounds, Rules,
};
use counts::Detail;

/// A proof in the making.
pub(crate) struct Search<'a> {
    rules: Rules<'a>,
    pub(crate) proof: Measures,
}

/// The greatest set of the condition's `forbid` clauses of which each step preserves all, if they hold before it.
fn preserved(question: &Question<'_>, budget: &Budget) -> Checked<Vec<usize>> {
    let condition = question
        .among
        .and_then(|index| question.grammar.conditions()[index].variants().first());
    let checks = 0..condition.map_or(0, |own| own.top().pattern.checks.len());
    let mut assumed = checks
        .filter(|&check| Assumption::of(question, check).is_some())
        .collect_vec();
    while !assumed.is_empty() {
        let rules = Rules::new(question, &assumed, budget)?;
        let is_kept = |&(number, own): &(&usize, &Assumption<'_>)| {
            question.invariants.contains(number) || own.is_kept(&rules)
        };
        let kept = assumed.iter().zip(rules.assumptions()).filter(is_kept);
        let kept = kept.map(|(&number, _)| number).collect_vec();
        if kept.len() == assumed.len() {
            break;
        }
        assumed = kept;
    }
    Ok(assumed)
}

fn gaps(remaining: Remaining<'_, '_>) -> impl Iterator<Item = Measure> {
    let gaps = remaining
        .steps
        .iter()
        .zip(remaining.rules())
        .flat_map(move |(&step, rule)| {
            let forbidden = rule.levels().flat_map(|(id, level)| {
                (0..level.pattern.checks.len()).map(move |check| Missing::Forbidden(id, check))
            });
            let missing = forbidden.chain((0..rule.blockers.len()).map(Missing::Blocker));
            let gaps = missing.map(move |missing| Gap { step, missing });
            gaps.filter(move |gap| gap.is_filled_by(rule, remaining.all.budget))
        });
    gaps.map(Measure::Gap)
}

/// The simplest measure that is found. Without an effort, only the quick kinds are tried.
fn next_removal(all: &Rules<'_>, rounds: &Rounds<'_>, effort: Option<Effort>) -> Option<Removal> {
    let remaining = Remaining {
        all,
        steps: rounds.steps(),
    };
    let removal = |measure: Measure| {
        let steps = measure.removes(all, rounds);
        (!steps.is_empty()).then_some(Removal { measure, steps })
    };
    let singly = remaining.steps.iter().map(|&step| vec![step]).collect_vec();
    let in_rounds = |detail: Detail| {
        let paths =
            paths::of(&all.flow, rounds).filter(|all| all.iter().any(|path| path.len() > 1))?;
        removal(counts::find(remaining, &paths, detail)?)
    };
    removal(Measure::Constant)
        .or_else(|| removal(counts::find(remaining, &singly, Detail::Labels)?))
        .or_else(|| gaps(remaining).find_map(removal))
        .or_else(|| removal(counts::find(remaining, &singly, Detail::SortsAndValues)?))
        .or_else(|| in_rounds(Detail::Labels).or_else(|| in_rounds(Detail::SortsAndValues)))
        .or_else(|| removal(ranks::find(remaining, effort.unwrap_or(Effort::LEAST))?))
        .or_else(|| removal(subgraphs::find(remaining, effort?)?))
        .or_else(|| removal(type_graphs::find(remaining, effort?)?))
}

impl<'a> Search<'a> {
    pub(crate) fn begin(question: &Question<'a>, budget: &'a Budget) -> Checked<Self> {
        let proof = Measures {
            assumed: preserved(question, budget)?,
            ..Measures::default()
        };
        Self::resume(question, proof, budget)
    }

    pub(crate) fn resume(
        question: &Question<'a>,
        mut proof: Measures,
        budget: &'a Budget,
    ) -> Checked<Self> {
        let rules = Rules::new(question, &proof.assumed, budget)?;
        proof
            .repetitions
            .resize(rules.flow.repetitions.len(), Vec::new());
        Ok(Self { rules, proof })
    }

    /// What is left of each repetition.
    fn rounds<'r>(rules: &'r Rules<'_>, proof: &Measures) -> Vec<Rounds<'r>> {
        let repetitions = rules.flow.repetitions.iter().zip(&proof.repetitions);
        let left = repetitions.map(|(&repetition, removals)| {
            let mut rounds = Rounds::new(&rules.flow, repetition);
            removals
                .iter()
                .for_each(|removal| rounds.remove(&removal.steps));
            rounds
        });
        left.collect()
    }

    /// Whether some loop may go on although no step of it lasts. Then no measure helps.
    pub(crate) fn may_spin(&self) -> bool {
        Self::rounds(&self.rules, &self.proof)
            .iter()
            .any(Rounds::may_spin)
    }

    /// The rules that are not removed from some repetition.
    pub(crate) fn remaining(&self) -> Vec<&'a Variant> {
        let rounds = Self::rounds(&self.rules, &self.proof);
        let steps = rounds.iter().flat_map(Rounds::steps).sorted();
        let variants = steps.map(|&step| self.rules.steps[step].variant);
        variants.unique_by(|variant| variant.name()).collect()
    }

    /// Removes more rules, and tells whether the proof is complete. Without an effort, it tries only quick measures.
    pub(crate) fn extend(&mut self, effort: Option<Effort>) -> bool {
        let mut all = Self::rounds(&self.rules, &self.proof);
        if all.iter().any(Rounds::may_spin) {
            return false;
        }
        for (rounds, removals) in all.iter_mut().zip(&mut self.proof.repetitions) {
            while !rounds.steps().is_empty()
                && self.rules.budget.check().is_ok()
                && let Some(removal) = next_removal(&self.rules, rounds, effort)
            {
                rounds.remove(&removal.steps);
                removals.push(removal);
            }
        }
        all.iter().all(|rounds| rounds.steps().is_empty())
    }
}
