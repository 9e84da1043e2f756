//! A proof of confluence in words.

use dpo_hypergraph::view::View;
use itertools::Itertools;

use super::{Joins, termination_of};
use crate::grammars::check::confluence::StageProof;
use crate::grammars::termination::explain;
use crate::joins::{Argument, Join, Peak, Rules, Setting, Step};
use crate::stages::{Repetition, Stage};
use crate::text::names;

/// So many pairs of one stage are listed.
const MOST_LINES: usize = 200;

/// Whether the join only makes each of the two steps after the other.
fn is_swap(steps: &[Step; 2], join: &Join) -> bool {
    [0, 1]
        .into_iter()
        .all(|side| join.rules(side).eq([steps[1 - side].rule]))
}

fn how(view: &View<'_>, steps: &[Step; 2], argument: &Argument) -> String {
    let by = |join: &Join| {
        let [one, other] = [0, 1].map(|side| {
            let rules = [steps[side].rule].into_iter().chain(join.rules(side));
            names(view, &rules.collect_vec())
        });
        format!("by {one} and by {other}")
    };
    match &argument.joins().into_iter().map(by).unique().collect_vec()[..] {
        [] => "it cannot occur".into(),
        [only] => only.clone(),
        cases => format!("in each case one of ({})", cases.join("), (")),
    }
}

fn pairs(rules: &Rules<'_>, proof: &StageProof) -> String {
    let setting = Setting::default();
    let is_listed = |(steps, argument): &(&[Step; 2], &Argument)| {
        !argument.joins().iter().all(|join| is_swap(steps, join))
    };
    let line = |(steps, argument): (&[Step; 2], &Argument)| {
        let peak = Peak::of_overlap(rules, &setting, steps)?;
        Some(format!(
            "  {}: {}\n",
            peak.show(),
            how(rules.view, steps, argument)
        ))
    };
    let lines = proof.arguments.iter().filter(is_listed).filter_map(line);
    let lines = lines.unique().collect_vec();
    let rest = lines.len().saturating_sub(MOST_LINES);
    let more = (rest > 0).then(|| format!("  and {rest} more\n"));
    lines.into_iter().take(MOST_LINES).chain(more).join("")
}

fn stage(rules: &Rules<'_>, stage: &Stage, proof: &StageProof) -> String {
    let view = rules.view;
    let all = names(view, &stage.layers.concat());
    let mut text = String::new();
    if stage.repetition == Repetition::Once {
        text += &format!("All steps of one call of {all} have the same result.\n");
    } else if view.grammar.program("main").is_some() {
        text += &format!("The loop of {all} has one result.\n");
    }
    if !stage.idle.is_empty() {
        text += &format!(
            "There, no step of {} is possible.\n",
            names(view, &stage.idle)
        );
    }
    if proof.ignores_priorities {
        text += "The rules have the same normal forms without their priorities.\n";
    } else if stage.layers.len() > 1 {
        text += "Only rules of one priority compete, where no higher one applies.\n";
    }
    let pairs = pairs(rules, proof);
    if stage.repetition == Repetition::Loop {
        text += if pairs.is_empty() {
            "Any two steps from one graph commute, or have the same result.\n"
        } else {
            "Any two steps from one graph commute, or have the same result, or join in every context as follows:\n"
        };
    }
    text + &pairs
}

impl Joins {
    pub(super) fn explain(
        &self,
        rules: &Rules<'_>,
        stages: &[Stage],
        among: Option<usize>,
    ) -> String {
        let mut text = match &self.termination {
            Some(measures) => explain(measures, &termination_of(rules.view, among, &self.stages)),
            None if stages.is_empty() => "No result depends on a choice of steps.\n".into(),
            None if stages.iter().all(|own| own.repetition == Repetition::Once) => String::new(),
            None => "No join needs more than one further step on each side, so termination is not needed.\n".into(),
        };
        for (own, proof) in stages.iter().zip(&self.stages) {
            text += &stage(rules, own, proof);
        }
        text
    }
}
