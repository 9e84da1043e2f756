//! Which recipes have counts that do not depend on the order in which GROOVE explores.
//!
//! GROOVE tells the transitions of a recipe apart by its first step, its last state and its outputs. It compares nodes
//! among the outputs by identity, in whichever of some isomorphic states it has met first. That comes to the same in any
//! order if the first step gives them, or the second step as it ends the recipe.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::automaton::{Automaton, Behaviour, Switch, start_of};
use super::calls::{Argument, Unit, Variable};
use super::frames::{Cascade, Offer, Standing, Step};
use super::symbols::Symbols;
use super::syntax::Sort;
use crate::grammars::groove::Action;
use crate::grammars::groove::pattern::Claim;
use crate::text::Parsed;

pub(super) struct Outputs<'a> {
    automaton: &'a Automaton,
    symbols: &'a Symbols,
    actions: &'a [Action],
    /// The locations that a procedure may be at after exactly one step, and those after more.
    second: BTreeSet<usize>,
    later: BTreeSet<usize>,
}

/// `starts`, and all that `next` leads to from them.
fn closure(
    starts: impl Iterator<Item = usize>,
    next: impl Fn(usize) -> Vec<usize>,
) -> BTreeSet<usize> {
    let mut all = BTreeSet::new();
    let mut pending: Vec<usize> = starts.collect();
    while let Some(location) = pending.pop() {
        if all.insert(location) {
            pending.extend(next(location));
        }
    }
    all
}

impl<'a> Outputs<'a> {
    pub(super) fn new(
        automaton: &'a Automaton,
        symbols: &'a Symbols,
        actions: &'a [Action],
    ) -> Self {
        let at = |location: usize| &automaton.locations[location];
        let verdicts = |location: usize| at(location).verdicts().to_vec();
        let targets = |location: usize| at(location).steps().iter().map(|step| step[0].target);
        let first = closure((0..symbols.procedures.len()).map(start_of), verdicts);
        let first_steps = || first.iter().flat_map(|&location| at(location).steps());
        let second = closure(first_steps().map(|step| step[0].target), verdicts);
        let after_calls = first_steps()
            .filter(|step| step.len() > 1)
            .map(|step| step[0].target);
        let later = closure(
            after_calls.chain(second.iter().copied().flat_map(targets)),
            |location| targets(location).chain(verdicts(location)).collect(),
        );
        Self {
            automaton,
            symbols,
            actions,
            second,
            later,
        }
    }

    fn is_done(&self, location: usize) -> bool {
        matches!(
            self.automaton.locations[location].behaviour,
            Behaviour::Done
        )
    }

    /// Whether a step from `location` gives its results with the first step of its procedure.
    fn is_first(&self, location: usize, step: &[Switch]) -> bool {
        !self.second.contains(&location)
            && !self.later.contains(&location)
            && step[1..].iter().all(|inner| self.is_done(inner.target))
    }

    /// Whether `step` is the second and last of a procedure, gives it a node, and has other outputs at each match.
    fn is_telling_second(&self, step: &[Switch]) -> bool {
        let [switch] = step else { return false };
        let (Unit::Rule(rule), Some(owner)) = (
            switch.call.unit,
            self.automaton.locations[switch.source].owner,
        ) else {
            return false;
        };
        let procedure = &self.symbols.procedures[owner];
        let pattern = &self.actions[rule].pattern;
        let is_output = |variable: Variable| procedure.outputs().any(|own| own == variable);
        let given = || {
            let outputs = switch.call.outputs().filter(|&(_, own)| is_output(own));
            outputs.map(|(index, _)| pattern.parameters[index].0)
        };
        let inputs = || {
            let both = pattern.parameters.iter().zip(&switch.call.arguments);
            both.filter(|(_, own)| matches!(own, Argument::In(_)))
                .map(|(own, _)| own.0)
        };
        let is_fixed = |node: usize| {
            !pattern.nodes[node].role.is_matched() || given().chain(inputs()).any(|own| own == node)
        };
        let fixes_match = (0..pattern.nodes.len()).all(is_fixed)
            && !pattern
                .facts
                .iter()
                .any(|fact| matches!(fact.claim, Claim::Wildcard(..)));
        self.second.contains(&switch.source)
            && !self.later.contains(&switch.source)
            && self.is_done(switch.target)
            && !procedure.is_recursive
            && given().any(|node| !pattern.nodes[node].is_value())
            && (fixes_match || given().any(|node| pattern.nodes[node].role.is_created()))
    }

    /// Whether the matches of `step`, under the calls `stack`, give the outermost recipe different outputs.
    pub(super) fn is_counted(&self, stack: &[Switch], step: &[Switch]) -> bool {
        let outermost = stack
            .iter()
            .position(|own| self.symbols.is_recipe(&own.call));
        outermost.is_some_and(|index| index + 1 == stack.len()) && self.is_telling_second(step)
    }

    /// Refuses `step`, from outside of all recipes, if it starts one whose transitions cannot be counted.
    pub(super) fn check_launch(&self, step: &[Switch], from: Standing) -> Parsed<()> {
        let launch = step.iter().find(|own| self.symbols.is_recipe(&own.call));
        let Some((switch, (index, recipe))) =
            launch.and_then(|own| Some((own, self.symbols.callee(&own.call)?)))
        else {
            return Ok(());
        };
        // GROOVE may take the source of such a transition for a dead end, and drop it.
        if from == Standing::Transient {
            return Err(recipe
                .spot
                .unsupported("a recipe in an atomic block, after the first step of that"));
        }
        let after = &self.automaton.locations[switch.target];
        for (parameter, argument) in recipe.parameters.iter().zip(&switch.call.arguments) {
            // A value that the last state holds tells nothing that this state does not.
            let is_kept = matches!(argument, Argument::Out(own) if after.variables.contains(own))
                && (after.owner.is_none() || !self.is_done(switch.target));
            let is_node = self.symbols.variable(parameter.variable).sort == Sort::Node;
            if !parameter.is_output
                || (is_kept && !is_node)
                || self.is_early(index, parameter.variable)
            {
                continue;
            }
            let what = if is_node {
                "a node"
            } else {
                "a value that its caller drops"
            };
            return Err(recipe.spot.unsupported(format!(
                "a recipe that finds {what} for an output after its first step"
            )));
        }
        Ok(())
    }

    fn is_early(&self, procedure: usize, output: Variable) -> bool {
        let own = self
            .automaton
            .locations
            .iter()
            .filter(|own| own.owner == Some(procedure));
        own.flat_map(|location| location.steps())
            .filter(|step| step[0].call.assigns(output))
            .all(|step| self.is_first(step[0].source, step) || self.is_telling_second(step))
    }
}

/// Whether a state can both make a step inside a recipe and leave that, after it has offered the steps `offered`.
pub(super) fn may_end_or_go_on(cascade: &Cascade, offered: &[&Step]) -> bool {
    match &cascade.offer {
        _ if cascade.standing < Standing::Inner => !offered.is_empty(),
        Offer::Stuck => false,
        Offer::Done | Offer::Return(_) => !offered.is_empty(),
        Offer::Trial {
            steps,
            besides,
            instead,
        } => {
            let has_failed = |earlier: &Step| {
                let call = |own: &'_ Step| (own.application.action, own.application.inputs.clone());
                steps.iter().all(|own| !own.may_rise)
                    && steps.iter().any(|own| call(own) == call(earlier))
            };
            let more: Vec<&Step> = offered.iter().copied().chain(steps).collect();
            let fewer: Vec<&Step> = offered
                .iter()
                .copied()
                .filter(|own| !has_failed(own))
                .collect();
            may_end_or_go_on(besides, &more)
                || instead
                    .as_ref()
                    .is_some_and(|own| may_end_or_go_on(own, &fewer))
        }
    }
}

/// Whether a state inside an atomic block can leave it without a further step, as after a `while`.
pub(super) fn may_end_in_place(cascade: &Cascade) -> bool {
    let is_outside = |part: &&Cascade| {
        part.standing == Standing::Steady || matches!(part.offer, Offer::Done | Offer::Return(_))
    };
    cascade.standing == Standing::Transient && cascade.parts().iter().any(is_outside)
}

/// Whether a state can start recipes twice with one rule and one target, after it has started those of `offered`. GROOVE
/// takes some of those transitions for equal.
pub(super) fn launches_twice(cascade: &Cascade, offered: &[&Step]) -> bool {
    let Offer::Trial {
        steps,
        besides,
        instead,
    } = &cascade.offer
    else {
        return false;
    };
    let launches = steps.iter().filter(|step| step.is_launch);
    let more = offered.iter().copied().chain(launches).collect_vec();
    !more
        .iter()
        .map(|step| {
            (
                step.application.action,
                &step.application.inputs,
                &step.sites,
                step.target,
            )
        })
        .all_unique()
        || launches_twice(besides, &more)
        || instead
            .as_ref()
            .is_some_and(|own| launches_twice(own, offered))
}
