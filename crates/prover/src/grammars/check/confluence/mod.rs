//! Checks that each stage of a grammar's program has one result from every graph.
//!
//! It lists all overlaps of two left sides itself. The steps at each must commute by their footprints, be one step, be
//! impossible together, or have an argument in the proof. It follows the cases of that argument, works out for each join
//! when its steps apply and its ends agree, and asks whether some join does for all values.
//!
//! | File | Holds |
//! | --- | --- |
//! | `reading` | The facts that a rule's checks state about a fragment |
//! | `peaks` | What is known at a peak, and its cases |
//! | `joins` | When a join is one |

mod joins;
mod peaks;
mod reading;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

use dpo_category::Budget;
use dpo_hypergraph::{Grammar, Variant};

use crate::checked::{Checked, ensure, in_time};
use crate::fragments::{Edit, Footprint, Overlap, may_refuse};

use crate::joins::{Argument, Step};
use crate::stages::{Repetition, Stage, stages};
use peaks::{Layers, Peak};
use reading::Query;

/// The budget is asked after so many overlaps.
const OVERLAPS_PER_CHECK: usize = 256;

/// Why one stage has one result from every graph, if it ends.
#[derive(Clone, Debug, Default)]
pub(crate) struct StageProof {
    /// Whether it is about the stage's rules without their priorities. Those have the same normal forms.
    pub(crate) ignores_priorities: bool,
    /// For the overlaps in which the steps can occur together, and are not known to commute.
    pub(crate) arguments: BTreeMap<[Step; 2], Argument>,
}

impl StageProof {
    /// Whether it holds only if the rules that it is about terminate. Joins of at most one step on each side can be laid
    /// side by side without that.
    pub(crate) fn needs_termination(&self) -> bool {
        self.ignores_priorities || self.arguments.values().any(|own| own.length() > 1)
    }
}

struct Rule<'a> {
    left: Query<'a>,
    edit: Option<Edit<'a>>,
    footprint: Footprint,
    may_refuse: bool,
}

/// The rules of a grammar as the checker reads them.
pub(crate) struct Checker<'a> {
    grammar: &'a Grammar,
    variants: Vec<&'a Variant>,
    rules: Vec<Rule<'a>>,
    /// A condition, and the indices of those of its checks that hold in every graph in question.
    among: Option<Query<'a>>,
    invariants: Vec<usize>,
    /// How many unknowns and flags were handed out.
    unknowns: Cell<usize>,
    budget: &'a Budget,
}

impl<'a> Checker<'a> {
    /// For the graphs that pass the checks with the indices `invariants` of a condition that matches no item itself. The
    /// checker of invariants must have accepted that every step preserves them.
    pub(crate) fn new(
        grammar: &'a Grammar,
        condition: Option<&'a Variant>,
        invariants: Vec<usize>,
        budget: &'a Budget,
    ) -> Self {
        let variants = grammar.running_variants();
        let rules = variants.iter().map(|&rule| Rule {
            left: Query::left_side(grammar, rule),
            edit: Edit::of(grammar, rule),
            footprint: Footprint::of(grammar, rule),
            may_refuse: may_refuse(grammar, rule),
        });
        Self {
            grammar,
            rules: rules.collect(),
            variants,
            among: condition.map(|own| Query::left_side(grammar, own)),
            invariants,
            unknowns: Cell::new(0),
            budget,
        }
    }

    /// The indices of the checks of the condition that every step preserves.
    pub(crate) fn invariants(&self) -> &[usize] {
        &self.invariants
    }

    /// Checks one proof for each stage. `terminates` checks that the grammar does, and without its priorities if a proof
    /// ignores those.
    pub(crate) fn check(
        &self,
        proofs: &[StageProof],
        terminates: impl FnOnce() -> Checked,
    ) -> Checked {
        let stages = stages(self.grammar, &self.variants).map_err(|why| why.to_string())?;
        ensure(
            stages.len() == proofs.len(),
            "a stage of the program has no proof",
        )?;
        let ignores_order = proofs.iter().any(|own| own.ignores_priorities);
        let has_program = self.grammar.program("main").is_some();
        ensure(
            !(ignores_order && has_program),
            "a proof ignores the order in a program",
        )?;
        if proofs.iter().any(StageProof::needs_termination) {
            terminates()?;
        }
        let mut both = stages.iter().zip(proofs);
        both.try_for_each(|(stage, proof)| self.check_stage(stage, proof))
    }

    fn check_stage(&self, stage: &Stage, proof: &StageProof) -> Checked {
        let layers = if proof.ignores_priorities {
            vec![stage.layers.concat()]
        } else {
            stage.layers.clone()
        };
        for (index, layer) in layers.iter().enumerate() {
            let higher = layers[..index].concat();
            let layers = Layers {
                allowed: match stage.repetition {
                    Repetition::Once => &[],
                    Repetition::Loop => &layers[..=index],
                },
                idle: &[&stage.idle[..], &higher].concat(),
            };
            let wakes_higher = |rule: usize| {
                let own = &self.rules[rule].footprint;
                higher
                    .iter()
                    .any(|&other| own.may_enable(&self.rules[other].footprint))
            };
            // Only rules of one priority can have steps from one graph.
            for (place, &one) in layer.iter().enumerate() {
                for &other in &layer[place..] {
                    let may_follow =
                        !(layers.allowed.is_empty() || wakes_higher(one) || wakes_higher(other));
                    self.check_rules([one, other], layers, may_follow, proof)?;
                }
            }
        }
        Ok(())
    }

    /// `may_follow` tells whether the program allows each rule right after a step of the other.
    fn check_rules(
        &self,
        rules: [usize; 2],
        layers: Layers<'_>,
        may_follow: bool,
        proof: &StageProof,
    ) -> Checked {
        let footprints = rules.map(|own| &self.rules[own].footprint);
        if may_follow && Footprint::always_commute(footprints) {
            return Ok(());
        }
        let mut count = 0;
        let mut check = |overlap: Overlap<'_>| {
            count += 1;
            if count % OVERLAPS_PER_CHECK == 0 {
                in_time(self.budget)?;
            }
            if may_follow && Footprint::commute(footprints, overlap.matches) {
                return Ok(());
            }
            let Some(graph) = overlap.graph() else {
                return Ok(());
            };
            if rules[0] == rules[1] && footprints[0].are_alike(&graph, overlap.matches) {
                return Ok(());
            }
            let steps = [0, 1].map(|side| Step {
                rule: rules[side],
                at: overlap.matches[side].clone(),
            });
            let argument = proof.arguments.get(&steps);
            Peak::new(self, layers, graph, steps).check(argument.unwrap_or(&Argument::IMPOSSIBLE))
        };
        let mut outcome = Ok(());
        let shapes = rules.map(|own| &self.rules[own].left.shape);
        let _ = Overlap::for_each(shapes, &mut |overlap| {
            outcome = check(overlap);
            outcome
                .as_ref()
                .map_or(ControlFlow::Break(()), |()| ControlFlow::Continue(()))
        });
        outcome
    }
}
