//! A grammar's program or priorities, as commands whose steps know what has just failed.

use std::collections::BTreeMap;

use dpo_category::finite::strong_components;
use dpo_hypergraph::{Grammar, Program, Variant};
use itertools::Itertools;

use super::Priorities;
use crate::checked::Checked;

/// A program. Its steps, and the procedures that it calls or repeats, are numbers of a [`Flow`].
pub(crate) enum Command {
    Step(usize),
    /// It succeeds or fails without a step.
    Test,
    Sequence(Vec<Self>),
    Choice(Vec<Self>),
    Either(Vec<Self>),
    Try(Box<[Self; 3]>),
    If(Box<[Self; 3]>),
    Atomic(Box<Self>),
    Possible(Box<Self>),
    Loop(usize),
    Call(usize),
    Break,
    Halt,
}

/// A variant, by its number among all, where a program tries it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Step {
    pub(super) variant: usize,
    /// The variants that do not apply there: they have a higher priority, or have just failed.
    pub(super) blockers: Vec<usize>,
}

/// A way for a run to be infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repetition {
    /// The procedure with this number is the body of a loop, and succeeds again and again.
    Loop(usize),
    /// The procedures of the group with this number call each other ever deeper.
    Recursion(usize),
}

/// All that `main` can reach.
pub(crate) struct Flow {
    pub(super) steps: Vec<Step>,
    /// The named programs, and the bodies of loops.
    pub(crate) procedures: Vec<Command>,
    /// The procedures that call each other. Each group comes after those that it calls.
    pub(crate) groups: Vec<Vec<usize>>,
    pub(super) group_of: Vec<usize>,
    pub(super) callees: Vec<Vec<usize>>,
    pub(crate) repetitions: Vec<Repetition>,
}

struct Reader<'a> {
    grammar: &'a Grammar,
    numbers: BTreeMap<&'a str, usize>,
    steps: BTreeMap<Step, usize>,
    procedures: Vec<Command>,
    named: BTreeMap<&'a str, usize>,
    unread: Vec<(usize, &'a Program)>,
    loops: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn numbers(&self, variants: &[Variant]) -> Vec<usize> {
        variants
            .iter()
            .map(|own| self.numbers[own.name()])
            .collect()
    }

    fn any_step(&mut self, variants: &[usize], blockers: &[usize]) -> Command {
        let steps = variants.iter().map(|&variant| {
            let (blockers, next) = (blockers.to_vec(), self.steps.len());
            Command::Step(*self.steps.entry(Step { variant, blockers }).or_insert(next))
        });
        Command::Choice(steps.collect())
    }

    fn repeated(&mut self, body: Command) -> Command {
        self.loops.push(self.procedures.len());
        self.procedures.push(body);
        Command::Loop(self.procedures.len() - 1)
    }

    fn call(&mut self, name: &'a str, body: &'a Program) -> Command {
        let next = self.procedures.len();
        let number = *self.named.entry(name).or_insert(next);
        if number == next {
            self.procedures.push(Command::Halt);
            self.unread.push((number, body));
        }
        Command::Call(number)
    }

    /// Variants that do not apply if `program` fails.
    fn refused_by(&self, program: &Program) -> Vec<usize> {
        if let Some(variants) = self.grammar.variants_called_by(program) {
            return self.numbers(variants);
        }
        match program {
            Program::Choice(parts) => parts
                .iter()
                .flat_map(|part| self.refused_by(part))
                .collect(),
            Program::Enabled(name) => {
                let rule = self
                    .grammar
                    .rules()
                    .iter()
                    .find(|rule| **name == *rule.name());
                rule.map_or(Vec::new(), |rule| self.numbers(rule.free_variants()))
            }
            _ => Vec::new(),
        }
    }

    /// Variants that do not apply after `program`, if it is a loop that ends only when they fail.
    fn exhausted_by(&self, program: &Program) -> Vec<usize> {
        let Program::Loop(body) = program else {
            return Vec::new();
        };
        let is_step = |part: &Program| {
            matches!(part, Program::Choice(_)) || self.grammar.variants_called_by(part).is_some()
        };
        if body.walk().all(is_step) {
            self.refused_by(body)
        } else {
            Vec::new()
        }
    }

    fn each(&mut self, parts: &'a [Program], blockers: &[usize]) -> Checked<Vec<Command>> {
        parts.iter().map(|part| self.read(part, blockers)).collect()
    }

    fn branches(
        &mut self,
        [test, pass, fail]: &'a [Program; 3],
        blockers: &[usize],
        on_success: &[usize],
    ) -> Checked<Box<[Command; 3]>> {
        let on_failure = [blockers, &self.refused_by(test)].concat();
        Ok(Box::new([
            self.read(test, blockers)?,
            self.read(pass, on_success)?,
            self.read(fail, &on_failure)?,
        ]))
    }

    /// `program`, where it starts from a graph to which none of `blockers` applies.
    fn read(&mut self, program: &'a Program, blockers: &[usize]) -> Checked<Command> {
        if let Some(variants) = self.grammar.variants_called_by(program) {
            return Ok(self.any_step(&self.numbers(variants), blockers));
        }
        Ok(match program {
            Program::Call(name) => {
                let body = self.grammar.program(name).ok_or("a call names nothing")?;
                self.call(name, body)
            }
            Program::Sequence(parts) => {
                let mut blockers = blockers.to_vec();
                let mut commands = Vec::new();
                for part in parts {
                    commands.push(self.read(part, &blockers)?);
                    blockers = self.exhausted_by(part);
                }
                Command::Sequence(commands)
            }
            Program::Choice(parts) => Command::Choice(self.each(parts, blockers)?),
            Program::Either(parts) => Command::Either(self.each(parts, blockers)?),
            Program::Try(parts) => Command::Try(self.branches(parts, blockers, &[])?),
            Program::If(parts) => Command::If(self.branches(parts, blockers, blockers)?),
            Program::Atomic(body) => Command::Atomic(Box::new(self.read(body, blockers)?)),
            Program::Possible(body) => Command::Possible(Box::new(self.read(body, blockers)?)),
            Program::Each(call) => self.read(call, blockers)?,
            Program::Loop(body) => {
                let body = self.read(body, &[])?;
                self.repeated(body)
            }
            Program::Enabled(_) => Command::Test,
            Program::Break => Command::Break,
            Program::Halt => Command::Halt,
            _ => return Err("the program has a command that the checker does not know".into()),
        })
    }

    /// Any rule, as long as possible, if none of a higher priority applies.
    fn by_priority(&mut self, priorities: Priorities) {
        let rules = self.grammar.rules().iter();
        let ranks = rules.sorted_by_key(|rule| std::cmp::Reverse(rule.priority()));
        let mut higher = Vec::new();
        let mut steps = Vec::new();
        for (_, rules) in &ranks.chunk_by(|rule| rule.priority()) {
            let own = rules
                .flat_map(|rule| self.numbers(rule.free_variants()))
                .collect_vec();
            steps.push(self.any_step(&own, &higher));
            if priorities == Priorities::Heeded {
                higher.extend(own);
            }
        }
        self.repeated(Command::Choice(steps));
    }
}

impl Command {
    /// Itself and all commands in it, but not those of other procedures.
    pub(super) fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match next {
                Self::Sequence(parts) | Self::Choice(parts) | Self::Either(parts) => {
                    pending.extend(parts)
                }
                Self::Try(parts) | Self::If(parts) => pending.extend(&parts[..]),
                Self::Atomic(body) | Self::Possible(body) => pending.push(body),
                Self::Step(_)
                | Self::Test
                | Self::Loop(_)
                | Self::Call(_)
                | Self::Break
                | Self::Halt => {}
            }
            Some(next)
        })
    }

    fn callee(&self) -> Option<usize> {
        match self {
            Self::Loop(procedure) | Self::Call(procedure) => Some(*procedure),
            _ => None,
        }
    }
}

impl Flow {
    pub(super) fn of(grammar: &Grammar, priorities: Priorities) -> Checked<Self> {
        let mut reader = Reader {
            grammar,
            numbers: grammar.variants().map(Variant::name).zip(0..).collect(),
            steps: BTreeMap::new(),
            procedures: Vec::new(),
            named: BTreeMap::new(),
            unread: Vec::new(),
            loops: Vec::new(),
        };
        match grammar.program("main") {
            Some(main) => _ = reader.call("main", main),
            None => reader.by_priority(priorities),
        }
        while let Some((number, body)) = reader.unread.pop() {
            reader.procedures[number] = reader.read(body, &[])?;
        }
        let procedures = reader.procedures;
        let callees_of = |body: &Command| body.walk().filter_map(Command::callee).collect_vec();
        let callees = procedures.iter().map(callees_of).collect_vec();
        let groups = strong_components(procedures.len(), |own| callees[own].iter().copied());
        let mut group_of = vec![0; procedures.len()];
        for (group, members) in groups.iter().enumerate() {
            members.iter().for_each(|&member| group_of[member] = group);
        }
        let mut flow = Self {
            steps: reader
                .steps
                .into_iter()
                .sorted_by_key(|&(_, number)| number)
                .map(|(step, _)| step)
                .collect(),
            repetitions: reader.loops.into_iter().map(Repetition::Loop).collect(),
            procedures,
            groups,
            group_of,
            callees,
        };
        let recursive = (0..flow.groups.len()).filter(|&group| flow.is_recursive(group));
        let recursions = recursive.map(Repetition::Recursion).collect_vec();
        flow.repetitions.extend(recursions);
        Ok(flow)
    }

    pub(super) fn is_recursive(&self, group: usize) -> bool {
        let callees = &self.callees[self.groups[group][0]];
        callees.iter().any(|&callee| self.group_of[callee] == group)
    }
}
