//! From frames to programs that undo nothing.
//!
//! Each frame is a program that never fails: where it is stuck, it halts. Its transitions are rules, or else transactions
//! that follow the frames to the next state that GROOVE shows. Inside those, each frame has a program for each goal.

use dpo_hypergraph::{Name, Program};
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::commands::{all, any, atomic, branch, either, fail, possible, skip};
use super::frames::{Cascade, Exit, FrameId, Frames, Offer, Standing, Step, Target};
use super::goals::{Arrival, Goal, Task};
use super::rules::Rules;
use crate::grammars::groove::folder::Spot;
use crate::grammars::groove::policies::{Breaches, Policy};
use crate::grammars::groove::{Action, Purpose};
use crate::text::Parsed;

const MOST_COMMANDS: usize = 50_000;

/// Whether a step starts a transition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    First,
    Inner,
}

/// When a step counts as one that applies.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Matches,
    /// It leads on to a state that stays and lies in no transaction, not even one that was under way before.
    Completes,
}

/// What a state has done before it comes to some part of its cascade.
#[derive(Clone, Default)]
struct Past {
    has_checked: bool,
    /// The rules that may have applied, with the frames that they lead to.
    offered: Vec<(Name, FrameId)>,
}

pub(super) struct Writer<'a> {
    frames: &'a Frames,
    actions: &'a [Action],
    breaches: &'a Breaches,
    rules: Rules<'a>,
    /// Where an error of the programs as a whole is shown.
    file: &'a Spot,
    tasks: IndexSet<Task>,
    has_atomic_blocks: bool,
    has_removing_constraints: bool,
}

impl<'a> Writer<'a> {
    pub(super) fn new(
        frames: &'a Frames,
        actions: &'a [Action],
        breaches: &'a Breaches,
        rules: Rules<'a>,
        file: &'a Spot,
    ) -> Self {
        let mut parts = frames.cascades.iter().flat_map(Cascade::parts);
        Self {
            frames,
            actions,
            breaches,
            rules,
            file,
            tasks: IndexSet::new(),
            has_atomic_blocks: parts.any(|part| part.standing == Standing::Transient),
            has_removing_constraints: actions.iter().any(|own| own.policy == Policy::Remove),
        }
    }

    /// `main` and all programs that it needs, with their rules.
    pub(super) fn programs(mut self) -> Parsed<(Vec<(Name, Program)>, Rules<'a>)> {
        self.state(FrameId(0));
        let mut programs = Vec::new();
        let mut commands = 0;
        while let Some(&task) = self.tasks.get_index(programs.len()) {
            let program = self.program(task)?;
            commands += program.walk().count();
            if commands > MOST_COMMANDS {
                return Err(self.file.error(format!(
                    "the control programs may come to at most {MOST_COMMANDS} commands"
                )));
            }
            programs.push((task.name(), program));
        }
        Ok((programs, self.rules))
    }

    fn call(&mut self, target: Target, arrival: Arrival, goal: Goal) -> Program {
        let task = Task {
            target,
            arrival,
            goal,
        };
        self.tasks.insert(task);
        Program::Call(task.name())
    }

    fn state(&mut self, frame: FrameId) -> Program {
        self.call(Target::Frame(frame), Arrival::Step, Goal::Show)
    }

    fn program(
        &mut self,
        Task {
            target,
            arrival,
            goal,
        }: Task,
    ) -> Parsed<Program> {
        let frames = self.frames;
        match (target, arrival, goal) {
            (Target::Exit(exit), ..) => self.returns(exit, arrival, goal),
            (Target::Frame(frame), Arrival::Step, Goal::Show) => self.shown(frame),
            (Target::Frame(frame), Arrival::Step, _) => self.entered(frame, goal),
            (Target::Frame(frame), ..) => {
                let past = Past {
                    has_checked: arrival == Arrival::Checked,
                    ..Past::default()
                };
                self.cascade(frames.at(frame), goal, &past)
            }
        }
    }

    /// Returns to the topmost site, and goes on from there.
    fn returns(&mut self, exit: Exit, arrival: Arrival, goal: Goal) -> Parsed<Program> {
        let mut ways = Vec::new();
        for (number, site) in self.frames.sites_of(exit) {
            let rest = match arrival {
                Arrival::Step => self.arrive(site.target, goal)?,
                Arrival::Unchecked | Arrival::Checked => self.call(site.target, arrival, goal),
            };
            ways.push(all([Program::Call(self.rules.pop(number, site)), rest]));
        }
        Ok(either(ways))
    }

    /// The program of a state that GROOVE shows.
    fn shown(&mut self, frame: FrameId) -> Parsed<Program> {
        let cascade = self.frames.at(frame);
        let past = Past {
            has_checked: cascade.standing == Standing::Steady,
            ..Past::default()
        };
        let mut steps = self.offer(cascade, Goal::Show, &past)?;
        // The end of the main program is one position, however it is reached.
        if steps != skip() || self.frames.has_variables[frame.0] {
            steps = Program::Try(Box::new([steps, skip(), Program::Halt]));
        }
        let program = self.with_properties(cascade, steps, Program::Halt, Goal::Show)?;
        // With nothing left to try, a state is final before GROOVE checks its types, and stays so.
        let is_over = matches!(cascade.offer, Offer::Done) && cascade.properties.is_empty();
        Ok(match self.breaches.policy {
            Policy::Error if !is_over => branch(self.is_ill_typed(), Program::Halt, program),
            Policy::Error | Policy::Remove => program,
        })
    }

    fn is_ill_typed(&self) -> Program {
        any(self
            .breaches
            .conditions
            .keys()
            .cloned()
            .map(Program::Enabled))
    }

    /// `rest` where the constraint that `property` tries holds, and otherwise `broken`.
    fn guarded(&mut self, property: &Step, rest: Program, broken: Program) -> Parsed<Program> {
        let matches = Program::Enabled(self.rules.application(&property.application)?);
        Ok(match self.actions[property.application.action].purpose {
            Purpose::Forbidden => branch(matches, broken, rest),
            Purpose::Invariant => branch(matches, rest, broken),
            Purpose::Condition | Purpose::Transformer => rest,
        })
    }

    /// `broken` if a constraint among `properties` removes the state, and otherwise `kept`.
    fn unless_removed(
        &mut self,
        properties: &[Step],
        mut kept: Program,
        broken: &Program,
    ) -> Parsed<Program> {
        for property in properties {
            if self.actions[property.application.action].policy == Policy::Remove {
                kept = self.guarded(property, kept, broken.clone())?;
            }
        }
        Ok(kept)
    }

    /// The test that a new state is not removed at once. One that is an error by its types tries no constraint.
    fn stays(&mut self, frame: FrameId) -> Parsed<Program> {
        let well_typed = self.unless_removed(&self.frames.at(frame).properties, skip(), &fail())?;
        let ill_typed = match self.breaches.policy {
            Policy::Error => skip(),
            Policy::Remove => fail(),
        };
        Ok(branch(self.is_ill_typed(), ill_typed, well_typed))
    }

    /// The test that GROOVE shows a new state, if that is outside of all recipes.
    fn is_present(&mut self, frame: FrameId) -> Parsed<Program> {
        let mut tests = vec![self.stays(frame)?];
        if self.frames.at(frame).standing != Standing::Steady {
            let target = Target::Frame(frame);
            if self.has_atomic_blocks {
                tests.push(possible(self.call(target, Arrival::Step, Goal::Steady)));
            }
            if self.has_removing_constraints {
                let removal = self.call(target, Arrival::Unchecked, Goal::Removal);
                tests.push(branch(possible(removal), fail(), skip()));
            }
        }
        Ok(all(tests))
    }

    /// What follows a step to `target`, inside a transaction.
    fn arrive(&mut self, target: Target, goal: Goal) -> Parsed<Program> {
        Ok(match (target, goal) {
            (_, Goal::End(end)) if !self.frames.ends(target).contains(&end) => fail(),
            (Target::Frame(frame), Goal::End(_))
                if self.frames.at(frame).standing != Standing::Inner =>
            {
                self.is_present(frame)?
            }
            _ => self.call(target, Arrival::Step, goal),
        })
    }

    /// The program of a new state inside a transaction.
    fn entered(&mut self, frame: FrameId, goal: Goal) -> Parsed<Program> {
        let cascade = self.frames.at(frame);
        let stays = self.stays(frame)?;
        if goal == Goal::Steady && cascade.standing == Standing::Steady {
            return Ok(stays);
        }
        let mut onwards = self.offer(cascade, goal, &Past::default())?;
        if goal == Goal::End(frame) {
            let leaves = possible(self.call(Target::Frame(frame), Arrival::Unchecked, Goal::Leave));
            onwards = either([all([leaves, self.is_present(frame)?]), onwards]);
        }
        Ok(all([stays, branch(self.is_ill_typed(), fail(), onwards)]))
    }

    fn cascade(&mut self, cascade: &Cascade, goal: Goal, past: &Past) -> Parsed<Program> {
        let is_steady = cascade.standing == Standing::Steady;
        match goal {
            Goal::End(_) if cascade.standing != Standing::Inner => Ok(fail()),
            Goal::Removal if is_steady => self.unless_removed(&cascade.properties, fail(), &skip()),
            Goal::Show | Goal::Offer(_) | Goal::Finish if is_steady && !past.has_checked => {
                let rest = self.offer(
                    cascade,
                    goal,
                    &Past {
                        has_checked: true,
                        ..past.clone()
                    },
                )?;
                self.with_properties(cascade, rest, fail(), goal)
            }
            Goal::Steady if is_steady => Ok(skip()),
            Goal::Leave if cascade.standing != Standing::Inner => Ok(skip()),
            _ => self.offer(cascade, goal, past),
        }
    }

    /// `rest`, or `broken` if a constraint is; and a step for each property that holds.
    fn with_properties(
        &mut self,
        cascade: &Cascade,
        mut rest: Program,
        broken: Program,
        goal: Goal,
    ) -> Parsed<Program> {
        for property in &cascade.properties {
            rest = self.guarded(property, rest, broken.clone())?;
        }
        let steps = self.transitions(&cascade.properties, goal, &mut Vec::new())?;
        Ok(goal.choice([rest, steps]))
    }

    fn offer(&mut self, cascade: &Cascade, goal: Goal, past: &Past) -> Parsed<Program> {
        let (steps, besides, instead) = match &cascade.offer {
            Offer::Done if matches!(goal, Goal::Show | Goal::Finish) => return Ok(skip()),
            Offer::Done | Offer::Stuck => return Ok(fail()),
            Offer::Return(exit) => return Ok(self.after_return(*exit, goal, past)),
            Offer::Trial {
                steps,
                besides,
                instead,
            } => (steps, besides, instead),
        };
        let mut after = past.clone();
        let calls = match goal {
            Goal::End(_) | Goal::Steady => {
                let runs: Vec<Program> = steps
                    .iter()
                    .map(|step| self.run(step, goal, Mark::Inner))
                    .try_collect()?;
                either(runs)
            }
            _ if cascade.standing == Standing::Inner => fail(),
            _ => self.transitions(steps, goal, &mut after.offered)?,
        };
        let besides = self.cascade(besides, goal, &after)?;
        let Some(instead) = instead else {
            return Ok(goal.choice([calls, besides]));
        };
        let instead = self.cascade(instead, goal, past)?;
        if besides == instead {
            return Ok(goal.choice([calls, besides]));
        }
        let verdict = self.verdict(cascade)?;
        // If a step applies, it meets the goal. So there is no need to ask, and no search waits for another.
        if goal == Goal::Steady && verdict == Verdict::Completes {
            return Ok(either([calls, instead]));
        }
        // Here a step applies exactly if it has a transition.
        if goal == Goal::Show
            && besides == fail()
            && cascade.standing == Standing::Steady
            && !self.has_removing_constraints
        {
            return Ok(Program::Try(Box::new([calls, skip(), instead])));
        }
        let tests: Vec<Program> = steps
            .iter()
            .map(|step| self.applies(step, verdict))
            .try_collect()?;
        Ok(goal.choice([calls, branch(any(tests), besides, instead)]))
    }

    /// What a state tries beyond the end of a recursive procedure. Its returns are steps here, so they become part of
    /// its transitions.
    fn after_return(&mut self, exit: Exit, goal: Goal, past: &Past) -> Program {
        let arrival = if past.has_checked {
            Arrival::Checked
        } else {
            Arrival::Unchecked
        };
        let target = Target::Exit(exit);
        if goal != Goal::Show {
            return self.call(target, arrival, goal);
        }
        let mut ways = Vec::new();
        for end in self.frames.ends_after(exit) {
            ways.push(all([
                atomic(self.call(target, arrival, Goal::Offer(end))),
                self.state(end),
            ]));
        }
        ways.push(possible(self.call(target, arrival, Goal::Finish)));
        any(ways)
    }

    /// GROOVE follows the steps of an attempt before it decides, if one of them begins a transaction or may be removed.
    fn verdict(&self, cascade: &Cascade) -> Parsed<Verdict> {
        let mut is_uncertain = false;
        for step in cascade.steps().iter().filter(|step| step.may_rise) {
            match step.target {
                Target::Exit(exit)
                    if cascade.standing != Standing::Steady && !self.breaches.has_remove_policy =>
                {
                    let levels = self.frames.levels_after(exit);
                    let rising = levels.iter().filter(|&&own| own > cascade.level).count();
                    if rising == levels.len() {
                        return Ok(Verdict::Completes);
                    }
                    is_uncertain |= rising > 0;
                }
                Target::Exit(_) | Target::Frame(_) => return Ok(Verdict::Completes),
            }
        }
        if is_uncertain {
            let feature = "a recursive function inside a recipe or an atomic block, whose last step is a test";
            return Err(self.file.unsupported(feature));
        }
        Ok(Verdict::Matches)
    }

    fn applies(&mut self, step: &Step, verdict: Verdict) -> Parsed<Program> {
        Ok(match verdict {
            Verdict::Matches => Program::Enabled(self.rules.application(&step.application)?),
            Verdict::Completes => possible(self.run(step, Goal::Steady, Mark::Inner)?),
        })
    }

    /// `step`, and what follows it inside a transaction.
    fn run(&mut self, step: &Step, goal: Goal, mark: Mark) -> Parsed<Program> {
        let mut call = Program::Call(self.rules.application(&step.application)?);
        if mark == Mark::First || (step.is_counted && matches!(goal, Goal::End(_))) {
            call = Program::Each(Box::new(call));
        }
        let mut parts = vec![call];
        for (order, &site) in step.sites.iter().enumerate() {
            parts.push(Program::Call(self.rules.push(
                site,
                &self.frames.sites[site],
                order,
            )));
        }
        parts.push(self.arrive(step.target, goal)?);
        Ok(all(parts))
    }

    /// The transitions that start with one of `steps`, as far as `goal` wants them.
    fn transitions(
        &mut self,
        steps: &[Step],
        goal: Goal,
        offered: &mut Vec<(Name, FrameId)>,
    ) -> Parsed<Program> {
        let mut by_end: IndexMap<FrameId, Vec<Program>> = IndexMap::new();
        for step in steps {
            let is_wanted = |end: &FrameId| goal == Goal::Show || goal == Goal::Offer(*end);
            for end in self.frames.ends(step.target).into_iter().filter(is_wanted) {
                let name = self.rules.application(&step.application)?;
                // GROOVE counts a rule again if it is offered again. Here only transactions are told apart so.
                let is_repeated = offered.contains(&(name.clone(), end));
                offered.push((name, end));
                let transition = match (self.run(step, Goal::End(end), Mark::First)?, goal) {
                    (Program::Each(call), Goal::Show) if !is_repeated => *call,
                    (run, Goal::Show) => atomic(run),
                    (run, _) if is_repeated => all([run, atomic(skip())]),
                    (run, _) => run,
                };
                by_end.entry(end).or_default().push(transition);
            }
        }
        let ways = by_end.into_iter().map(|(end, transitions)| match goal {
            Goal::Show => all([any(transitions), self.state(end)]),
            _ => either(transitions),
        });
        Ok(goal.choice(ways))
    }
}
