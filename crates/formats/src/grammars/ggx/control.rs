//! The program that makes AGG's runs: its order of rules, within the constraints and multiplicities.

use std::collections::BTreeMap;

use dpo_hypergraph::{Name, Program};
use itertools::Itertools;

use super::options::{Options, Order, Switch};
use super::rule::Rule;
use super::sequences;
use crate::text::Parsed;
use crate::text::xml::Element;

/// The most priorities that differ. Each nests the program deeper.
const MOST_PRIORITIES: usize = 50;

/// A rule of the file, with the rules that it has become.
pub(super) struct Translated<'r, 'a> {
    pub(super) rule: &'r Rule<'a>,
    pub(super) names: Vec<Name>,
}

/// The condition that a constraint has become.
pub(super) struct Check<'r> {
    pub(super) name: Name,
    /// As in [`Constraint`](super::constraints::Constraint).
    pub(super) ranks: &'r [u32],
}

pub(super) struct Control<'r, 'a> {
    pub(super) options: &'r Options,
    pub(super) rules: Vec<Translated<'r, 'a>>,
    pub(super) checks: Vec<Check<'r>>,
    /// The condition that all multiplicities hold, if any count.
    pub(super) multiplicities: Option<Name>,
}

/// What AGG does about a step to a graph that breaks a constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Breach {
    /// It does not take the step.
    Avoided,
    /// It takes the step, and no other after it.
    Ends,
    Ignored,
}

pub(super) fn skip() -> Program {
    Program::Sequence(Vec::new())
}

pub(super) fn repeated(body: Program) -> Program {
    Program::Loop(Box::new(body))
}

pub(super) fn attempt(test: Program, pass: Program, fail: Program) -> Program {
    Program::Try(Box::new([test, pass, fail]))
}

pub(super) fn in_turn(parts: impl IntoIterator<Item = Program>) -> Program {
    let parts = parts.into_iter().filter(|part| *part != skip());
    parts
        .exactly_one()
        .unwrap_or_else(|all| Program::Sequence(all.collect()))
}

/// Ends the run unless `test` succeeds.
fn insist(test: Program) -> Program {
    if test == skip() {
        test
    } else {
        attempt(test, skip(), Program::Halt)
    }
}

impl Breach {
    pub(super) fn under(options: &Options) -> Self {
        if options.has(Switch::CheckAtEnd) {
            Self::Ignored
        } else if options.has(Switch::ConsistentOnly) {
            Self::Avoided
        } else if options.order() == Order::Priorities {
            Self::Ignored
        } else {
            Self::Ends
        }
    }
}

impl<'r, 'a> Control<'r, 'a> {
    /// `None` if any rule may apply at any time.
    pub(super) fn main(&self, system: Element<'_>) -> Parsed<Option<Program>> {
        let order = self.options.order();
        let sequence = sequences::current(system, order);
        let body = match (order, sequence) {
            (Order::Priorities, _) => self.by_priority(system)?,
            (Order::Layers, _) => self.by_layer(system)?,
            (_, Some(sequence)) => sequences::program(sequence, self)?,
            _ if self.checks.is_empty() && self.multiplicities.is_none() => return Ok(None),
            _ => repeated(self.step(&self.rules.iter().collect_vec(), None)),
        };
        // AGG never starts from a graph that breaks a constraint. In the other cases each step sees to that.
        let at_start = self.test(|ranks| ranks.is_empty());
        let is_tested_once = Breach::under(self.options) == Breach::Ignored && at_start != skip();
        Ok(Some(if is_tested_once {
            attempt(at_start, body, skip())
        } else {
            body
        }))
    }

    /// Tests the constraints whose ranks are `wanted`.
    fn test(&self, wanted: impl Fn(&[u32]) -> bool) -> Program {
        let checks = self.checks.iter().filter(|check| wanted(check.ranks));
        in_turn(checks.map(|check| Program::Enabled(check.name.clone())))
    }

    /// One step by one of `rules`. They have the layer or priority `rank`, if that matters.
    pub(super) fn step(&self, rules: &[&Translated<'r, 'a>], rank: Option<u32>) -> Program {
        let general = self.test(|ranks| ranks.is_empty());
        let special =
            self.test(|ranks| !ranks.is_empty() && rank.is_none_or(|own| ranks.contains(&own)));
        let bounds = self
            .multiplicities
            .clone()
            .map_or_else(skip, Program::Enabled);
        match Breach::under(self.options) {
            Breach::Avoided => {
                let after = in_turn([bounds, general.clone(), special]);
                in_turn([general, one_of(rules, after)])
            }
            // The graph stays as it is from then on, so this test keeps failing.
            Breach::Ends => in_turn([general, one_of(rules, bounds), insist(special)]),
            Breach::Ignored => one_of(rules, bounds),
        }
    }

    fn grouped(&self, rank: impl Fn(&Rule<'_>) -> u32) -> BTreeMap<u32, Vec<&Translated<'r, 'a>>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for own in &self.rules {
            groups.entry(rank(own.rule)).or_default().push(own);
        }
        groups
    }

    /// Each step takes the least priority that applies, but 0 comes last.
    fn by_priority(&self, system: Element<'_>) -> Parsed<Program> {
        let mut groups = self.grouped(|rule| rule.ranks.priority);
        if groups.len() > MOST_PRIORITIES {
            return Err(
                system.unsupported(format!("more than {MOST_PRIORITIES} different priorities"))
            );
        }
        let last = groups.remove_entry(&0);
        if groups.is_empty() {
            system.warn("as in AGG, no rule is applied, since the option `priority` is on and no rule has one");
            return Ok(skip());
        }
        let steps = groups
            .into_iter()
            .chain(last)
            .map(|(rank, rules)| self.step(&rules, Some(rank)));
        let first = steps
            .rev()
            .reduce(|lower, step| attempt(step, skip(), lower));
        Ok(first.map_or_else(skip, repeated))
    }

    /// Layers run one after another, each as long as possible.
    fn by_layer(&self, system: Element<'_>) -> Parsed<Program> {
        let mut layers = Vec::new();
        for (rank, rules) in self.grouped(|rule| rule.ranks.layer) {
            layers.push(self.layer(rules, rank)?);
            if self.options.has(Switch::CheckAtEnd) {
                layers.push(insist(self.test(|ranks| ranks.contains(&rank))));
            }
        }
        match (
            self.options.has(Switch::LoopOverLayers),
            self.options.has(Switch::ResetGraph),
        ) {
            (false, _) => Ok(in_turn(layers)),
            (true, false) => Ok(repeated(in_turn(layers))),
            (true, true) => {
                Err(system.unsupported("resetting the graph before each loop over the layers"))
            }
        }
    }

    /// A trigger is applied once, first. If it does not apply, its layer is left out.
    fn layer(&self, rules: Vec<&Translated<'r, 'a>>, rank: u32) -> Parsed<Program> {
        let (triggers, others): (Vec<_>, Vec<_>) =
            rules.into_iter().partition(|own| own.rule.is_trigger);
        let rest = repeated(self.step(&others, Some(rank)));
        match triggers[..] {
            [] => Ok(rest),
            [_] => Ok(attempt(self.step(&triggers, Some(rank)), rest, skip())),
            [_, second, ..] => Err(second
                .rule
                .element
                .unsupported("several triggers in one layer")),
        }
    }
}

/// A step by one of `rules` after which `test` succeeds.
fn one_of(rules: &[&Translated<'_, '_>], test: Program) -> Program {
    let calls = rules
        .iter()
        .flat_map(|own| &own.names)
        .cloned()
        .map(Program::Call);
    if test == skip() {
        return Program::Choice(calls.collect());
    }
    let calls = calls.map(|call| Program::Each(Box::new(call)));
    Program::Atomic(Box::new(in_turn([Program::Choice(calls.collect()), test])))
}
