//! What one round of a repetition does to a measure.
//!
//! A *round* of a loop is a run of its body that succeeds. A round of a recursion leads from the start of a procedure to
//! the next call within its group. An infinite run has infinitely many rounds of some repetition, each of which starts
//! from the graph that the last one left. Only the steps that a round does not take back change that graph.

use std::collections::{BTreeMap, BTreeSet};

use super::Change;
use super::flow::{Command, Flow, Repetition};

/// After so many passes through recursive procedures, a bound that still rises is given up.
const EXACT_PASSES: usize = 4;

/// The most notable thing in a run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    /// It tries no step.
    Idle,
    /// It makes a step, which it may take back.
    Busy,
    /// It keeps the step that is asked about.
    Marked,
    /// It keeps a step that is known to last only finitely often.
    Finite,
}

/// A set of runs: for each class that has some, how much they may raise the measure.
#[derive(Clone, Default, PartialEq)]
struct Runs(BTreeMap<Class, Change>);

impl Runs {
    fn of(class: Class, change: Change) -> Self {
        Self(BTreeMap::from([(class, change)]))
    }

    fn idle() -> Self {
        Self::of(Class::Idle, Change::DOES_NOT_RAISE)
    }

    fn admit(&mut self, class: Class, change: Change) {
        let known = self.0.entry(class).or_insert(change);
        *known = change.max(*known);
    }

    fn or(mut self, other: &Self) -> Self {
        other
            .0
            .iter()
            .for_each(|(&class, &change)| self.admit(class, change));
        self
    }

    fn then(&self, other: &Self) -> Self {
        let mut both = Self::default();
        for ((&one, &first), (&other, &second)) in itertools::iproduct!(&self.0, &other.0) {
            both.admit(one.max(other), first + second);
        }
        both
    }

    fn undone(&self) -> Self {
        let classes = self.0.keys().map(|&class| class.min(Class::Busy));
        Self(
            classes
                .map(|class| (class, Change::DOES_NOT_RAISE))
                .collect(),
        )
    }

    fn may_raise(&self) -> bool {
        let mut all = self.0.iter();
        all.any(|(&class, change)| class != Class::Finite && change.may_raise())
    }

    /// Any number of them in a row. If none raises the measure, several do no more than one.
    fn repeated(&self) -> Self {
        let mut all = self.clone();
        if self.may_raise() {
            let busy = all.0.range_mut(Class::Busy..);
            busy.for_each(|(_, change)| *change = Change::Unbounded);
        }
        all.or(&Self::idle())
    }

    /// Gives up each bound that has risen since `before`.
    fn widen(&mut self, before: &Self) {
        for (class, change) in &mut self.0 {
            if before.0.get(class).is_some_and(|old| old < change) {
                *change = Change::Unbounded;
            }
        }
    }
}

/// The runs of a command, by how they end.
#[derive(Clone, Default, PartialEq)]
struct Endings {
    success: Runs,
    failure: Runs,
    breaks: Runs,
    /// At a call within the group of the command's procedure.
    descent: Runs,
}

impl Endings {
    fn succeeding(success: Runs) -> Self {
        Self {
            success,
            ..Self::default()
        }
    }

    fn or_failing(self) -> Self {
        Self {
            failure: Runs::idle(),
            ..self
        }
    }

    fn or(self, other: &Self) -> Self {
        Self {
            success: self.success.or(&other.success),
            failure: self.failure.or(&other.failure),
            breaks: self.breaks.or(&other.breaks),
            descent: self.descent.or(&other.descent),
        }
    }

    fn after(&self, before: &Runs) -> Self {
        Self {
            success: before.then(&self.success),
            failure: before.then(&self.failure),
            breaks: before.then(&self.breaks),
            descent: before.then(&self.descent),
        }
    }

    fn only_descent(self) -> Self {
        Self {
            descent: self.descent,
            ..Self::default()
        }
    }
}

/// Follows all runs of the procedures.
struct Follower<'a> {
    flow: &'a Flow,
    step: &'a dyn Fn(usize) -> Runs,
    known: BTreeMap<usize, Endings>,
    /// The group that is being followed.
    group: usize,
}

impl Follower<'_> {
    fn procedure(&self, number: usize) -> Endings {
        self.known.get(&number).cloned().unwrap_or_default()
    }

    fn sequence(&self, parts: &[Command]) -> Endings {
        let mut all = Endings::succeeding(Runs::idle());
        for part in parts {
            let before = std::mem::take(&mut all.success);
            all = all.or(&self.follow(part).after(&before));
        }
        all
    }

    /// Any branches may fail and be undone first. The whole fails only if each does.
    fn choice(&self, parts: &[Command]) -> Endings {
        let mut any = Endings::default();
        let mut all_fail = Runs::idle();
        for branch in parts.iter().map(|part| self.follow(part)) {
            all_fail = all_fail.then(&branch.failure.undone());
            any = any.or(&branch);
        }
        Endings {
            failure: all_fail,
            ..any.after(&any.failure.undone().or(&Runs::idle()))
        }
    }

    fn branch(&self, [test, pass, fail]: &[Command; 3], kept: fn(&Runs) -> Runs) -> Endings {
        let test = self.follow(test);
        let passed = self.follow(pass).after(&kept(&test.success));
        let failed = self.follow(fail).after(&test.failure.undone());
        test.only_descent().or(&passed).or(&failed)
    }

    fn follow(&self, command: &Command) -> Endings {
        let test = || Endings::succeeding(Runs::idle()).or_failing();
        match command {
            Command::Step(step) => Endings::succeeding((self.step)(*step)).or_failing(),
            Command::Test => test(),
            Command::Sequence(parts) => self.sequence(parts),
            Command::Choice(parts) => self.choice(parts),
            Command::Either(parts) if parts.is_empty() => Endings::default().or_failing(),
            Command::Either(parts) => {
                let branches = parts.iter().map(|part| self.follow(part));
                branches.fold(Endings::default(), |any, branch| any.or(&branch))
            }
            Command::Try(parts) => self.branch(parts, Runs::clone),
            Command::If(parts) => self.branch(parts, Runs::undone),
            // A transaction makes no step unless it succeeds.
            Command::Atomic(body) => self.follow(body).or_failing(),
            Command::Possible(body) => self.follow(body).only_descent().or(&test()),
            Command::Loop(body) => {
                let body = self.procedure(*body);
                let exit = body.failure.undone().or(&body.breaks).or(&Runs::idle());
                let rounds = body.success.repeated();
                let last = body.only_descent().or(&Endings::succeeding(exit));
                last.after(&rounds)
            }
            Command::Call(callee) => Endings {
                descent: if self.flow.group_of[*callee] == self.group {
                    Runs::idle()
                } else {
                    Runs::default()
                },
                ..self.procedure(*callee)
            },
            Command::Break => Endings {
                breaks: Runs::idle(),
                ..Endings::default()
            },
            Command::Halt => Endings::default(),
        }
    }

    /// Finds endings that hold all runs of the group's procedures.
    fn settle(&mut self, group: usize) {
        self.group = group;
        for pass in 0.. {
            let mut has_changed = false;
            for &member in &self.flow.groups[group] {
                let old = self.procedure(member);
                let mut new = self.follow(&self.flow.procedures[member]).or(&old);
                if pass >= EXACT_PASSES {
                    new.success.widen(&old.success);
                    new.failure.widen(&old.failure);
                    new.breaks.widen(&old.breaks);
                    new.descent.widen(&old.descent);
                }
                has_changed |= new != old;
                self.known.insert(member, new);
            }
            if !(has_changed && self.flow.is_recursive(group)) {
                return;
            }
        }
    }
}

/// The rounds of a repetition that may still occur infinitely often.
#[derive(Clone)]
pub(crate) struct Rounds<'a> {
    flow: &'a Flow,
    pub(crate) repetition: Repetition,
    /// The groups that it reaches, callees first.
    groups: BTreeSet<usize>,
    /// The steps that one of those rounds may keep.
    steps: Vec<usize>,
}

impl<'a> Rounds<'a> {
    pub(crate) fn new(flow: &'a Flow, repetition: Repetition) -> Self {
        let mut pending = match repetition {
            Repetition::Loop(body) => vec![body],
            Repetition::Recursion(group) => flow.groups[group].clone(),
        };
        let mut reached = BTreeSet::new();
        while let Some(procedure) = pending.pop() {
            if reached.insert(procedure) {
                pending.extend(&flow.callees[procedure]);
            }
        }
        let commands = reached.iter().flat_map(|&own| flow.procedures[own].walk());
        let steps = commands.filter_map(|command| match command {
            Command::Step(step) => Some(*step),
            _ => None,
        });
        let mut rounds = Self {
            flow,
            repetition,
            groups: reached.iter().map(|&own| flow.group_of[own]).collect(),
            steps: Vec::from_iter(steps.collect::<BTreeSet<_>>()),
        };
        rounds.remove(&[]);
        rounds
    }

    pub(crate) fn steps(&self) -> &[usize] {
        &self.steps
    }

    /// `change` takes a place in [`steps`](Self::steps).
    fn runs(&self, marked: Option<usize>, change: &dyn Fn(usize) -> Change) -> Runs {
        let step = |step: usize| match self.steps.binary_search(&step) {
            Ok(place) if marked == Some(step) => Runs::of(Class::Marked, change(place)),
            Ok(place) => Runs::of(Class::Busy, change(place)),
            Err(_) => Runs::of(Class::Finite, Change::DOES_NOT_RAISE),
        };
        let mut follower = Follower {
            flow: self.flow,
            step: &step,
            known: BTreeMap::new(),
            group: 0,
        };
        self.groups.iter().for_each(|&group| follower.settle(group));
        match self.repetition {
            Repetition::Loop(body) => follower.procedure(body).success,
            Repetition::Recursion(group) => {
                let members = self.flow.groups[group].iter();
                members.fold(Runs::default(), |all, &own| {
                    all.or(&follower.procedure(own).descent)
                })
            }
        }
    }

    /// The steps that only rounds have which lower a measure, if no round raises it. `changes` has one entry for each step.
    pub(crate) fn lowering(&self, changes: &[Change]) -> Vec<usize> {
        let change = |place: usize| changes[place];
        if self.runs(None, &change).may_raise() {
            return Vec::new();
        }
        let is_paid = |step: &usize| {
            let runs = self.runs(Some(*step), &change);
            runs.0
                .get(&Class::Marked)
                .is_none_or(|total| total.lowers())
        };
        self.steps.iter().copied().filter(is_paid).collect()
    }

    /// Leaves out the rounds that keep one of the `finite` steps.
    pub(crate) fn remove(&mut self, finite: &[usize]) {
        self.steps.retain(|step| !finite.contains(step));
        let occurs = |step: &usize| {
            let runs = self.runs(Some(*step), &|_| Change::DOES_NOT_RAISE);
            runs.0.contains_key(&Class::Marked)
        };
        self.steps = self.steps.iter().copied().filter(occurs).collect();
    }

    /// Whether a loop may go on by a round that takes back all its steps. A recursion cannot: no program calls itself
    /// before it has made a step that lasts.
    pub(crate) fn may_spin(&self) -> bool {
        let without_steps = Self {
            steps: Vec::new(),
            ..self.clone()
        };
        let runs = without_steps.runs(None, &|_| Change::DOES_NOT_RAISE);
        matches!(self.repetition, Repetition::Loop(_)) && runs.0.contains_key(&Class::Busy)
    }
}
