//! Where a program does nothing but repeat some rules.

use super::control::Control;
use super::execution::{Execution, Request};
use super::position::Saved;
use crate::{Budget, Limit};

/// One round of a loop that applies any of some rules, and then stands where it stood. [`Control::round`] finds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Round<'a> {
    /// The rules that it chooses from. Some of them applies.
    pub rules: &'a [usize],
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
    ///     round.unwrap().map(|round| round.rules.to_vec())
    /// };
    /// assert_eq!(rules(Program::all_rules(2)), Some(vec![0, 1]));
    /// assert_eq!(rules(Program::Sequence(vec![Program::Rule(0), Program::Rule(1)])), None);
    /// ```
    pub fn round<E: From<Limit>>(
        &self,
        position: &[u8],
        budget: &Budget,
        applies: &mut dyn FnMut(usize) -> Result<bool, E>,
    ) -> Result<Option<Round<'_>>, E> {
        let mut path = Execution::read(position);
        let mut passed_over = Vec::new();
        loop {
            let request = path.next(self, &mut |_| Saved::Present);
            let command = match request {
                Request::Apply(command) | Request::Test(command) => command,
                Request::Undo(Saved::Present) | Request::Keep(_) => continue,
                Request::Pause => {
                    budget.check()?;
                    continue;
                }
                Request::Undo(Saved::Earlier(_))
                | Request::Complete(..)
                | Request::Foresee(..)
                | Request::Choose(_)
                | Request::End(_) => return Ok(None),
            };
            let rules = self.rules(command);
            for &rule in rules {
                if applies(rule)? {
                    // A position that saves the present object depends on it. One that holds itself cannot equal itself.
                    let returns = matches!(request, Request::Apply(_))
                        && path.write(self, position) == position;
                    return Ok(returns.then_some(Round { rules, passed_over }));
                }
            }
            passed_over.extend(rules);
            path.refuse(self, command);
        }
    }
}
