//! Where a program does nothing but repeat some rules.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::control::{Command, CommandId, Control};
use super::execution::{Execution, Request};
use super::position::Saved;
use crate::{Budget, Limit};

/// One round of a loop that applies any of some rules, and then stands where it stood. [`Control::round`] finds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Round {
    /// The rules that it chooses from. Some of them applies.
    pub rules: Vec<usize>,
    /// The rules and conditions that it tries before those, as with priorities. None of them applies.
    pub passed_over: Vec<usize>,
}

impl Control {
    /// The round that starts at `position`, if there is one. `applies` tells whether a rule has a match.
    ///
    /// In every object in which some of its rules applies, and none that it passes over, the program can do just that: make
    /// a step of one of its rules, and be at `position` again.
    ///
    /// # Errors
    ///
    /// A limit, or an error of `applies`.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::program::{Control, Program};
    /// use dpo_category::{Budget, Limit};
    ///
    /// let rules = |program: Program| {
    ///     let control = Control::new(&program, &[]).unwrap();
    ///     let round = control.round(&control.start_position(), &Budget::default(), &mut |_| Ok::<_, Limit>(true));
    ///     round.unwrap().map(|round| round.rules)
    /// };
    /// assert_eq!(rules(Program::all_rules(2)), Some(vec![0, 1]));
    /// assert_eq!(rules(Program::Sequence(vec![Program::Rule(0), Program::Rule(1)])), None);
    /// ```
    pub fn round<E: From<Limit>>(
        &self,
        position: &[u8],
        budget: &Budget,
        applies: &mut dyn FnMut(usize) -> Result<bool, E>,
    ) -> Result<Option<Round>, E> {
        let mut path = Execution::read(position);
        let mut passed_over = Vec::new();
        // The rules of a choice among programs that are themselves only choices among rules.
        let mut choice_among = None;
        loop {
            let request = path.next(self, &mut |_| Saved::Present);
            let command = match request {
                Request::Apply(command) | Request::Test(command) => command,
                Request::Undo(Saved::Present) | Request::Keep(_) => continue,
                Request::Pause => {
                    budget.check()?;
                    continue;
                }
                // All its branches lead to the same position, so the first stands for them.
                Request::Choose(choice) if choice.tried.is_empty() => {
                    choice_among = choice_among.or_else(|| self.alternatives(choice.command));
                    if choice_among.is_none() {
                        return Ok(None);
                    }
                    path.take(self, choice, 0, &mut |_| Saved::Present);
                    continue;
                }
                Request::Undo(Saved::Earlier(_))
                | Request::Complete(..)
                | Request::Foresee(..)
                | Request::Choose(_)
                | Request::End(_) => return Ok(None),
            };
            let rules = choice_among.as_deref().unwrap_or(self.rules(command));
            for &rule in rules {
                if applies(rule)? {
                    // A position that saves the present object depends on it. One that holds itself cannot equal itself.
                    let returns = matches!(request, Request::Apply(_))
                        && path.write(self, position) == position;
                    let rules = rules.iter().copied().unique().collect();
                    return Ok(returns.then_some(Round { rules, passed_over }));
                }
            }
            if choice_among.is_some() {
                return Ok(None);
            }
            passed_over.extend(rules);
            path.refuse(self, command);
        }
    }

    /// The rules of `command`, if all that it does is to apply one of them.
    fn alternatives(&self, command: CommandId) -> Option<Vec<usize>> {
        let mut rules = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![command];
        while let Some(command) = pending.pop() {
            match self.command(command) {
                _ if !seen.insert(command) => {}
                Command::Rule(_) | Command::AnyRule(_) => rules.extend(self.rules(command)),
                Command::Jump(to) => pending.push(*to),
                Command::Choice(branches) => pending.extend(branches.iter().rev()),
                _ => return None,
            }
        }
        Some(rules)
    }
}
