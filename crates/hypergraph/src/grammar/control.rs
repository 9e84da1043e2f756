//! Programs with their names resolved, and what can be known about them before they run.

use super::Program;
use super::resolve::Fault;
use crate::Name;

/// The most commands that the programs of a grammar may have in all.
const MOST_COMMANDS: usize = 10_000;

#[derive(Clone, Debug)]
pub(crate) enum Command {
    Rule(usize),
    Skip,
    Jump(usize),
    Then(usize, usize),
    Choice(Vec<usize>),
    Loop(usize),
    /// `try`, or `if` when `undo` is set.
    Branch {
        test: usize,
        pass: usize,
        fail: usize,
        undo: bool,
    },
}

/// What a command may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Traits {
    pub(crate) fails: bool,
    /// Fails after it has changed the graph.
    pub(crate) fails_late: bool,
    /// Succeeds with the graph as it was.
    idles: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Control {
    pub(crate) commands: Vec<Command>,
    pub(crate) traits: Vec<Traits>,
    pub(crate) main: usize,
}

impl Control {
    /// Command `i` is program `i`. An error comes with the name of its program.
    pub(super) fn compile(
        programs: &[(Name, Program)],
        rules: &[Name],
    ) -> Result<Self, (Name, Fault)> {
        let mut control = Self {
            commands: vec![Command::Skip; programs.len()],
            ..Self::default()
        };
        let names: Vec<&Name> = programs.iter().map(|(name, _)| name).chain(rules).collect();
        let resolve = |name: &Name| match names.iter().position(|&own| own == name) {
            Some(index) => Ok(index
                .checked_sub(programs.len())
                .map_or(Command::Jump(index), Command::Rule)),
            None => Err((
                name.clone(),
                format!(
                    "there is no rule or program `{name}`{}",
                    name.suggest(names.iter().copied())
                ),
            )),
        };
        for (index, (name, program)) in programs.iter().enumerate() {
            let body = control
                .add(program, &resolve)
                .map_err(|fault| (name.clone(), fault))?;
            control.commands[index] = Command::Jump(body);
        }
        control.main = programs
            .iter()
            .position(|(name, _)| &**name == "main")
            .unwrap_or_else(|| {
                let all = (0..rules.len())
                    .map(|rule| control.push(Command::Rule(rule)))
                    .collect();
                let choice = control.push(Command::Choice(all));
                control.push(Command::Loop(choice))
            });
        control.analyse();
        let successors = |command: usize| control.entered_without_a_step(command).into_iter();
        let components =
            dpo_category::finite::strong_components(control.commands.len(), successors);
        match components
            .iter()
            .filter(|members| members.len() > 1)
            .find_map(|members| programs.get(*members.iter().min()?))
        {
            Some((name, _)) => Err((
                name.clone(),
                (
                    name.clone(),
                    format!("`{name}` can call itself before it makes a step"),
                ),
            )),
            None => Ok(control),
        }
    }

    fn push(&mut self, command: Command) -> usize {
        self.commands.push(command);
        self.commands.len() - 1
    }

    fn add(
        &mut self,
        program: &Program,
        resolve: &impl Fn(&Name) -> Result<Command, Fault>,
    ) -> Result<usize, Fault> {
        if self.commands.len() > MOST_COMMANDS {
            return Err((
                Name::default(),
                format!("the programs may have at most {MOST_COMMANDS} commands"),
            ));
        }
        let mut each = |parts: &[Program]| {
            parts
                .iter()
                .map(|part| self.add(part, resolve))
                .collect::<Result<Vec<_>, _>>()
        };
        let command = match program {
            Program::Call(name) => resolve(name)?,
            Program::Sequence(parts) => {
                let chain = each(parts)?
                    .into_iter()
                    .rev()
                    .reduce(|rest, first| self.push(Command::Then(first, rest)));
                chain.map_or(Command::Skip, Command::Jump)
            }
            Program::Choice(parts) => Command::Choice(each(parts)?),
            Program::Loop(body) => Command::Loop(self.add(body, resolve)?),
            Program::Try(parts) | Program::If(parts) => {
                let parts = each(&**parts)?;
                Command::Branch {
                    test: parts[0],
                    pass: parts[1],
                    fail: parts[2],
                    undo: matches!(program, Program::If(_)),
                }
            }
        };
        Ok(self.push(command))
    }

    fn analyse(&mut self) {
        self.traits = vec![Traits::default(); self.commands.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in 0..self.commands.len() {
                let of = |command: &usize| self.traits[*command];
                let (fails, fails_late, idles) = match &self.commands[index] {
                    Command::Rule(_) => (true, false, false),
                    Command::Skip | Command::Loop(_) => (false, false, true),
                    Command::Jump(to) => (of(to).fails, of(to).fails_late, of(to).idles),
                    Command::Then(a, b) => (
                        of(a).fails || of(b).fails,
                        of(a).fails_late || of(b).fails,
                        of(a).idles && of(b).idles,
                    ),
                    Command::Choice(parts) => (
                        parts.iter().all(|p| of(p).fails),
                        false,
                        parts.iter().any(|p| of(p).idles),
                    ),
                    Command::Branch {
                        test,
                        pass,
                        fail,
                        undo,
                    } => (
                        of(pass).fails || of(fail).fails,
                        of(pass).fails_late || of(fail).fails_late || (of(pass).fails && !undo),
                        of(fail).idles || (of(pass).idles && (*undo || of(test).idles)),
                    ),
                };
                let traits = Traits {
                    fails,
                    fails_late,
                    idles,
                };
                changed |= std::mem::replace(&mut self.traits[index], traits) != traits;
            }
        }
    }

    /// Whether some command takes steps back, and some loop has a round that can succeed without a lasting step.
    pub(super) fn may_spin(&self) -> bool {
        let fails_late = |part: &usize| self.traits[*part].fails_late;
        let undoes = self.commands.iter().any(|command| match command {
            Command::Choice(parts) => parts.iter().any(fails_late),
            Command::Loop(body) => fails_late(body),
            Command::Branch { test, undo, .. } => *undo || fails_late(test),
            _ => false,
        });
        undoes
            && self
                .commands
                .iter()
                .any(|command| matches!(command, Command::Loop(body) if self.traits[*body].idles))
    }

    /// The commands that `command` may start while the graph is still as it was.
    fn entered_without_a_step(&self, command: usize) -> Vec<usize> {
        match self.commands[command] {
            Command::Rule(_) | Command::Skip => Vec::new(),
            Command::Jump(to) | Command::Loop(to) => vec![to],
            Command::Then(first, rest) => [first]
                .into_iter()
                .chain(self.traits[first].idles.then_some(rest))
                .collect(),
            Command::Choice(ref parts) => parts.clone(),
            Command::Branch {
                test,
                pass,
                fail,
                undo,
            } => [test, fail]
                .into_iter()
                .chain((undo || self.traits[test].idles).then_some(pass))
                .collect(),
        }
    }
}
