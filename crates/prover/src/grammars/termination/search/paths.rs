//! The sequences of steps that the rounds of a repetition keep, as far as a search for weights needs them.

use itertools::{Itertools, iproduct};

use crate::grammars::check::termination::Rounds;
use crate::grammars::check::termination::flow::{Command, Flow, Repetition};

/// The most sequences that are listed.
const MOST_PATHS: usize = 200;
/// The most calls and loops within each other that are followed.
const DEEPEST: usize = 12;
/// The most commands that are looked at.
const MOST_COMMANDS: usize = 5000;

/// Steps of the program, in no order.
pub(super) type Path = Vec<usize>;

struct Lister<'a> {
    flow: &'a Flow,
    remaining: &'a [usize],
    /// The rounds of inner loops. They may occur any number of times, so each must do no harm by itself.
    inner: Vec<Path>,
    /// The procedures that are being followed.
    open: Vec<usize>,
    commands: usize,
}

fn both(first: &[Path], second: &[Path]) -> Vec<Path> {
    let joined = iproduct!(first, second).map(|(one, other)| [&one[..], other].concat());
    joined.collect()
}

impl Lister<'_> {
    /// A recursive call ends a round.
    fn of_procedure(&mut self, procedure: usize, may_break: bool) -> Option<Vec<Path>> {
        if self.open.contains(&procedure) {
            return Some(vec![Path::new()]);
        }
        (self.open.len() < DEEPEST).then(|| self.open.push(procedure))?;
        let paths = self.of(&self.flow.procedures[procedure], may_break);
        self.open.pop();
        paths
    }

    /// The runs of `command` that succeed. A `break` counts as success only in an inner loop.
    fn of(&mut self, command: &Command, may_break: bool) -> Option<Vec<Path>> {
        self.commands = self.commands.checked_sub(1)?;
        let remaining = self.remaining;
        let mut of = |part: &Command| self.of(part, may_break);
        let paths = match command {
            Command::Step(step) if remaining.contains(step) => vec![vec![*step]],
            Command::Test | Command::Possible(_) => vec![Path::new()],
            Command::Break if may_break => vec![Path::new()],
            Command::Step(_) | Command::Break | Command::Halt => Vec::new(),
            Command::Sequence(parts) => parts.iter().try_fold(vec![Path::new()], |all, part| {
                Some(both(&all, &of(part)?)).filter(|all| all.len() <= MOST_PATHS)
            })?,
            Command::Choice(parts) | Command::Either(parts) => {
                parts.iter().map(of).collect::<Option<Vec<_>>>()?.concat()
            }
            Command::Try(parts) => {
                [both(&of(&parts[0])?, &of(&parts[1])?), of(&parts[2])?].concat()
            }
            Command::If(parts) => [of(&parts[1])?, of(&parts[2])?].concat(),
            Command::Atomic(body) => of(body)?,
            Command::Call(procedure) => self.of_procedure(*procedure, may_break)?,
            Command::Loop(body) => {
                let rounds = self.of_procedure(*body, true)?;
                self.inner.extend(rounds);
                vec![Path::new()]
            }
        };
        let paths = paths
            .into_iter()
            .map(|path| path.into_iter().sorted().collect())
            .unique();
        Some(paths.collect_vec()).filter(|all| all.len() <= MOST_PATHS)
    }
}

/// `None` if they are too many.
pub(super) fn of(flow: &Flow, rounds: &Rounds<'_>) -> Option<Vec<Path>> {
    let mut lister = Lister {
        flow,
        remaining: rounds.steps(),
        inner: Vec::new(),
        open: Vec::new(),
        commands: MOST_COMMANDS,
    };
    let first = match rounds.repetition {
        Repetition::Loop(body) => body,
        Repetition::Recursion(group) => *flow.groups[group].iter().min()?,
    };
    let own = lister.of_procedure(first, false)?;
    Some(own.into_iter().chain(lister.inner).unique().collect())
}
