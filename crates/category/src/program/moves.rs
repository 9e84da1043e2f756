//! Following every path of a program, up to its next change of the object.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::control::{Command, CommandId, Control};
use super::execution::{Choice, Execution, Frame, Request, Status};
use super::keyed::Transaction;
use super::position::{Saved, split_position};
use crate::explore::Endings;
use crate::{Budget, Limit};

/// What a program can do next. `position` is where it then stands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Move<'k> {
    /// Applies a rule that has a match.
    Apply {
        /// The index of the rule.
        rule: usize,
        /// The start of the next state's key.
        position: Vec<u8>,
    },
    /// Returns to an earlier object.
    Undo {
        /// The key of that object.
        object: &'k [u8],
        /// The start of the next state's key.
        position: Vec<u8>,
    },
    /// Makes the steps of one of [the runs](super::Transactions::all) of a transaction.
    Complete {
        /// Some run of it has steps.
        transaction: Transaction,
        /// The start of the next state's key.
        position: Vec<u8>,
    },
}

impl Move<'_> {
    /// Where the program stands after it.
    pub fn position(&self) -> &[u8] {
        match self {
            Self::Apply { position, .. }
            | Self::Undo { position, .. }
            | Self::Complete { position, .. } => position,
        }
    }

    /// The rule, if it applies one.
    pub fn rule(&self) -> Option<usize> {
        match self {
            Self::Apply { rule, .. } => Some(*rule),
            Self::Undo { .. } | Self::Complete { .. } => None,
        }
    }
}

/// All that a program can do in one state.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Moves<'k> {
    /// The changes that it can make.
    pub moves: Vec<Move<'k>>,
    /// How it can end without one.
    pub endings: Endings,
    /// The changes that an `Each` makes, until they join the others.
    pub(super) marked: Vec<Move<'k>>,
}

impl Moves<'_> {
    /// Outside of a transaction an `Each` is like any other step.
    pub(super) fn forget_marks(&mut self) {
        if !self.marked.is_empty() {
            self.moves.append(&mut self.marked);
            remove_repeats(&mut self.moves);
        }
    }
}

fn remove_repeats(moves: &mut Vec<Move<'_>>) {
    // Mostly they are those of one choice among rules, in the order of the rules.
    if !moves.is_sorted_by(|one, other| one.rule() < other.rule()) {
        *moves = moves.drain(..).unique().collect();
    }
}

/// In which ways a transaction can succeed.
#[derive(Clone, Copy)]
pub(super) struct Runs {
    pub(super) with_steps: bool,
    pub(super) without_steps: bool,
}

/// What the moves depend on in the present object.
pub(super) trait Answers<E> {
    fn applies(&mut self, rule: usize) -> Result<bool, E>;
    fn is_possible(&mut self, transaction: Transaction) -> Result<bool, E>;
    fn runs(&mut self, transaction: Transaction) -> Result<Runs, E>;
}

/// The answers for a program without transactions.
struct RulesOnly<'a, E>(&'a mut dyn FnMut(usize) -> Result<bool, E>);

impl<E> Answers<E> for RulesOnly<'_, E> {
    fn applies(&mut self, rule: usize) -> Result<bool, E> {
        self.0(rule)
    }

    fn is_possible(&mut self, transaction: Transaction) -> Result<bool, E> {
        self.runs(transaction)
            .map(|runs| runs.with_steps || runs.without_steps)
    }

    fn runs(&mut self, _: Transaction) -> Result<Runs, E> {
        panic!("the moves of this program need `Transactions::moves`")
    }
}

type Path<'k> = Execution<Saved<'k>>;

struct Mover<'k, 'c> {
    control: &'c Control,
    /// The key of the present object.
    present: &'k [u8],
    pending: Vec<Path<'k>>,
    /// For each choice that was forked, the branches that can fail without a step.
    forks: FxHashMap<(Path<'k>, Choice), FxHashSet<u32>>,
    found: Moves<'k>,
}

impl Control {
    /// The position of the program before its first step. A state's key is a position followed
    /// by the key of an object.
    pub fn start_position(&self) -> Vec<u8> {
        self.position_before(self.main)
    }

    pub(super) fn position_before(&self, command: CommandId) -> Vec<u8> {
        Path::at(vec![Frame::Run(command)], 0).write(self, &[])
    }

    /// What the program can do in the state with this key. `applies` tells whether a rule has a
    /// match in the state's object.
    ///
    /// With it, a [`System`](crate::explore::System) of your own explores programs, as
    /// [`ProgramSystem`](super::ProgramSystem) does. Positions are good only for the control that made them.
    ///
    /// # Errors
    ///
    /// A limit, or an error of `applies`.
    ///
    /// # Panics
    ///
    /// At a transaction. [`Transactions::moves`](super::Transactions::moves) takes any program.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::program::{Control, Move, Program, split_position};
    /// use dpo_category::{Budget, Limit};
    ///
    /// let control = Control::new(&Program::Choice(vec![Program::Rule(0), Program::Rule(1)]), &[])?;
    /// let key = [&control.start_position()[..], b"object"].concat();
    /// assert_eq!(split_position(&key).1, b"object");
    ///
    /// let found = control.moves(&key, &Budget::default(), &mut |rule| Ok::<_, Limit>(rule == 1))?;
    /// assert!(matches!(found.moves[..], [Move::Apply { rule: 1, .. }]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn moves<'k, E: From<Limit>>(
        &self,
        key: &'k [u8],
        budget: &Budget,
        applies: &mut dyn FnMut(usize) -> Result<bool, E>,
    ) -> Result<Moves<'k>, E> {
        let mut found = self.marked_moves(key, budget, &mut RulesOnly(applies))?;
        found.forget_marks();
        Ok(found)
    }

    /// The moves, with those of `Each` apart.
    pub(super) fn marked_moves<'k, E: From<Limit>>(
        &self,
        key: &'k [u8],
        budget: &Budget,
        answers: &mut impl Answers<E>,
    ) -> Result<Moves<'k>, E> {
        let (position, present) = split_position(key);
        let mut mover = Mover {
            control: self,
            present,
            pending: vec![Path::read(position)],
            forks: FxHashMap::default(),
            found: Moves::default(),
        };
        while let Some(path) = mover.pending.pop() {
            mover.follow(path, budget, answers)?;
        }
        let mut found = mover.found;
        remove_repeats(&mut found.moves);
        remove_repeats(&mut found.marked);
        Ok(found)
    }
}

impl<'k> Mover<'k, '_> {
    /// Follows `path` until it moves, ends or forks.
    fn follow<E: From<Limit>>(
        &mut self,
        mut path: Path<'k>,
        budget: &Budget,
        answers: &mut impl Answers<E>,
    ) -> Result<(), E> {
        loop {
            match path.next(self.control, &mut |_| Saved::Present) {
                Request::Apply(command) => {
                    if self.add_steps(&path, command, answers)? {
                        return Ok(());
                    }
                    path.refuse(self.control, command);
                }
                Request::Test(command) => {
                    if !answers.applies(self.control.rules(command)[0])? {
                        path.refuse(self.control, command);
                    }
                }
                Request::Complete(command, transaction) => {
                    let runs = answers.runs(transaction)?;
                    if runs.with_steps {
                        let position = path.write(self.control, self.present);
                        self.found.moves.push(Move::Complete {
                            transaction,
                            position,
                        });
                    }
                    match (runs.without_steps, runs.with_steps) {
                        (true, _) => {}
                        (false, true) => return Ok(()),
                        (false, false) => path.refuse(self.control, command),
                    }
                }
                Request::Foresee(command, transaction) => {
                    if !answers.is_possible(transaction)? {
                        path.refuse(self.control, command);
                    }
                }
                Request::Choose(choice) => {
                    self.fork(path, choice);
                    return Ok(budget.check()?);
                }
                Request::Undo(Saved::Earlier(object)) => {
                    let position = path.write(self.control, self.present);
                    self.found.moves.push(Move::Undo { object, position });
                    return Ok(());
                }
                Request::Undo(Saved::Present) | Request::Keep(_) => {}
                Request::Pause => budget.check()?,
                Request::End(ending) => {
                    self.found.endings.add(ending);
                    return Ok(());
                }
            }
        }
    }

    /// Adds a move for each rule of `command` that applies, and tells whether one does.
    fn add_steps<E>(
        &mut self,
        path: &Path<'k>,
        command: CommandId,
        answers: &mut impl Answers<E>,
    ) -> Result<bool, E> {
        let moves = match self.control.command(command) {
            Command::Each(_) => &mut self.found.marked,
            _ => &mut self.found.moves,
        };
        let mut position = None;
        for &rule in self.control.rules(command) {
            if answers.applies(rule)? {
                let position =
                    position.get_or_insert_with(|| path.write(self.control, self.present));
                moves.push(Move::Apply {
                    rule,
                    position: position.clone(),
                });
            }
        }
        Ok(position.is_some())
    }

    /// Follows each branch once. A branch that fails at once need not try the others, since they
    /// have paths of their own. The choice as a whole fails if all of them can.
    fn fork(&mut self, mut path: Path<'k>, mut choice: Choice) {
        let Some(failed) = choice.last.take() else {
            let fork = (path, choice);
            if self.forks.contains_key(&fork) {
                return;
            }
            for branch in fork.1.open(self.control).collect_vec().into_iter().rev() {
                let mut taken = fork.0.clone();
                taken.take(self.control, fork.1.clone(), branch, &mut |_| {
                    Saved::Present
                });
                self.pending.push(taken);
            }
            self.forks.insert(fork, FxHashSet::default());
            return;
        };
        choice.tried.retain(|branch| *branch != failed);
        let open = self.control.branches(choice.command).len() - choice.tried.len();
        let failures = self.forks.entry((path.clone(), choice)).or_default();
        if failures.insert(failed) && failures.len() == open {
            path.last = Status::Failed;
            self.pending.push(path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::Program;

    /// The moves at the start, where only the even rules apply.
    fn first_moves(program: &Program) -> (Vec<usize>, Endings) {
        let control = Control::new(program, &[]).unwrap();
        let key = control.start_position();
        let applies = &mut |rule: usize| Ok::<_, Limit>(rule.is_multiple_of(2));
        let found = control.moves(&key, &Budget::default(), applies).unwrap();
        let rules = found.moves.iter().map(|next| next.rule().unwrap());
        (rules.collect(), found.endings)
    }

    #[test]
    fn a_program_may_end_where_it_can_go_on() {
        let (rules, endings) =
            first_moves(&Program::Choice(vec![Program::Rule(0), Program::skip()]));
        assert_eq!(rules, [0]);
        assert!(endings.succeeds() && !endings.fails());
    }

    #[test]
    fn a_choice_fails_only_if_every_branch_can() {
        let pair = |rule| Program::Sequence(vec![Program::Rule(rule), Program::Rule(0)]);
        assert!(
            first_moves(&Program::Choice(vec![pair(1), pair(3)]))
                .1
                .fails()
        );
        assert!(
            !first_moves(&Program::Choice(vec![pair(1), pair(2)]))
                .1
                .fails()
        );
    }

    #[test]
    fn idle_choices_do_not_multiply() {
        let idle = Program::Choice(vec![Program::skip(), Program::Rule(1).repeated()]);
        let mut parts = vec![idle; 100];
        parts.push(Program::Rule(4));
        assert_eq!(first_moves(&Program::Sequence(parts)).0, [4]);
    }
}
