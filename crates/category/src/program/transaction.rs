//! Transactions: the search for those runs of a program that succeed.
//!
//! The search follows the interpreter's [moves](super::moves), depth first, and meets each object with each position once.

use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::control::Control;
use super::keyed::{Completion, KeyedRules, Transaction};
use super::moves::{Answers, Move, Moves, Runs};
use super::position::{split_position, tag, untag};
use super::tree::{Counting, State, Tree};
use crate::{Budget, Limit};

/// A transaction in another is searched for by a call, so the stack bounds how deeply they nest.
const DEEPEST: usize = 200;

/// Finds the runs of transactions, and remembers them. Each search has the budget's steps, states and memory to itself.
///
/// ```
/// use dpo_category::program::{Control, KeyedRules, KeyedStep, Move, Program, Transactions};
/// use dpo_category::{Budget, Limit};
///
/// /// An object is one byte. Rule 0 adds one or two to it, and rule 1 applies to a four.
/// struct Numbers;
///
/// impl KeyedRules for Numbers {
///     type Error = Limit;
///
///     fn applies(&mut self, rule: usize, object: &[u8]) -> Result<bool, Limit> {
///         Ok(rule == 0 || object == [4])
///     }
///     fn steps(&mut self, _: &[usize], object: &[u8]) -> Result<Vec<KeyedStep>, Limit> {
///         Ok([1, 2].map(|more| KeyedStep { rule: 0, object: [object[0] + more].into(), weight: 1 }).into())
///     }
/// }
///
/// let to_four = Program::Sequence(vec![Program::Rule(0), Program::Rule(0), Program::Enabled(1)]);
/// let control = Control::new(&Program::Atomic(Box::new(to_four)), &[])?;
/// let (mut rules, budget) = (Numbers, Budget::default());
/// let mut transactions = Transactions::new(&control, &mut rules, &budget);
/// let key = [control.start_position(), vec![0]].concat();
/// let [Move::Complete { transaction, .. }] = transactions.moves(&key)?.moves[..] else { unreachable!() };
/// assert_eq!(*transactions.all(transaction, &[0])?[0].steps[0].object, [2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Transactions<'a, E> {
    control: &'a Control,
    rules: &'a mut dyn KeyedRules<Error = E>,
    budget: &'a Budget,
    /// What is known of a transaction from an object.
    possible: FxHashMap<(Transaction, Vec<u8>), bool>,
    completions: FxHashMap<(Transaction, Vec<u8>), Rc<[Completion]>>,
    /// The searches that are under way.
    depth: usize,
}

impl<E> std::fmt::Debug for Transactions<'_, E> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Transactions").finish_non_exhaustive()
    }
}

impl<'a, E: From<Limit>> Transactions<'a, E> {
    /// For the transactions of `control`.
    pub fn new(
        control: &'a Control,
        rules: &'a mut dyn KeyedRules<Error = E>,
        budget: &'a Budget,
    ) -> Self {
        Self {
            control,
            rules,
            budget,
            possible: FxHashMap::default(),
            completions: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Like [`Control::moves`], for a program that may have transactions.
    ///
    /// # Errors
    ///
    /// A limit, or an error of the rules. So for all that follows.
    pub fn moves<'k>(&mut self, key: &'k [u8]) -> Result<Moves<'k>, E> {
        let mut found = self.moves_at(key, split_position(key).1)?;
        found.forget_marks();
        Ok(found)
    }

    /// The moves where `key` has a tag in the place of the key `object`.
    pub(super) fn moves_at<'k>(&mut self, key: &'k [u8], object: &[u8]) -> Result<Moves<'k>, E> {
        let (control, budget) = (self.control, self.budget);
        let answers = &mut At {
            transactions: self,
            object,
        };
        control.marked_moves(key, budget, answers)
    }

    /// Some run of `transaction` from `object` that succeeds.
    pub fn first(
        &mut self,
        transaction: Transaction,
        object: &[u8],
    ) -> Result<Option<Completion>, E> {
        let mut first = None;
        self.search(transaction, object, &mut |found| {
            first = Some(found);
            ControlFlow::Break(())
        })?;
        Ok(first)
    }

    /// Whether there is one.
    pub fn is_possible(&mut self, transaction: Transaction, object: &[u8]) -> Result<bool, E> {
        let question = (transaction, object.to_vec());
        if let Some(&known) = self.possible.get(&question) {
            return Ok(known);
        }
        let is_possible = self.first(transaction, object)?.is_some();
        self.possible.insert(question, is_possible);
        Ok(is_possible)
    }

    /// One such run for each transition, and one without steps if it can succeed so.
    pub fn all(&mut self, transaction: Transaction, object: &[u8]) -> Result<Rc<[Completion]>, E> {
        let question = (transaction, object.to_vec());
        if let Some(known) = self.completions.get(&question) {
            return Ok(Rc::clone(known));
        }
        let mut all = Vec::new();
        self.search(transaction, object, &mut |found| {
            all.push(found);
            ControlFlow::Continue(())
        })?;
        Ok(Rc::clone(
            self.completions.entry(question).or_insert(all.into()),
        ))
    }

    fn search(
        &mut self,
        transaction: Transaction,
        object: &[u8],
        visit: &mut dyn FnMut(Completion) -> ControlFlow<()>,
    ) -> Result<(), E> {
        if self.depth == DEEPEST {
            return Err(Limit::Depth.into());
        }
        self.depth += 1;
        let mut tree = Tree::new(self.control.position_before(transaction.0), object);
        let result = self.grow(&mut tree, visit);
        self.depth -= 1;
        result
    }

    fn grow(
        &mut self,
        tree: &mut Tree,
        visit: &mut dyn FnMut(Completion) -> ControlFlow<()>,
    ) -> Result<(), E> {
        let mut expanded = 0;
        while let Some(State {
            mut position,
            point,
        }) = tree.pending.pop()
        {
            tree.check(expanded, self.budget)?;
            expanded += 1;
            let object = Arc::clone(&tree.points[point].object);
            position.extend(tag(point));
            let found = self.moves_at(&position, &object)?;
            if found.endings.succeeds()
                && let Some(completion) = tree.complete(point)
                && visit(completion).is_break()
            {
                break;
            }
            let waiting = tree.pending.len();
            self.add_moves(tree, point, &found.moves, Counting::Merged)?;
            self.add_moves(tree, point, &found.marked, Counting::Apart)?;
            let new = &mut tree.pending[waiting..];
            if !new.is_empty() {
                new.rotate_left(self.rules.choose(new.len()).min(new.len()));
                new.reverse();
            }
        }
        Ok(())
    }

    fn add_moves(
        &mut self,
        tree: &mut Tree,
        source: usize,
        moves: &[Move<'_>],
        counting: Counting,
    ) -> Result<(), E> {
        let object = Arc::clone(&tree.points[source].object);
        // The variants of one call are asked for together, since they may share a step.
        let is_alike = |one: &Move<'_>, other: &Move<'_>| {
            one.rule().is_some() && other.rule().is_some() && one.position() == other.position()
        };
        for alike in moves.chunk_by(is_alike) {
            let position = alike[0].position();
            match alike[0] {
                Move::Apply { .. } => {
                    let rules: Vec<usize> = alike.iter().filter_map(Move::rule).collect();
                    for step in self.rules.steps(&rules, &object)? {
                        let mark = tree.mark_after(source, step.rule, step.weight, counting);
                        tree.extend(source, &[step], mark, position);
                    }
                }
                Move::Complete { transaction, .. } => {
                    for inner in self.all(transaction, &object)?.iter() {
                        if let Some(rule) = inner.rule {
                            let mark = tree.mark_after(source, rule, 1, Counting::Merged);
                            tree.extend(source, &inner.steps, mark, position);
                        }
                    }
                }
                Move::Undo { object, .. } => _ = tree.enter(untag(object), position),
            }
        }
        Ok(())
    }
}

/// The answers about one object.
struct At<'s, 'a, E> {
    transactions: &'s mut Transactions<'a, E>,
    object: &'s [u8],
}

impl<E: From<Limit>> Answers<E> for At<'_, '_, E> {
    fn applies(&mut self, rule: usize) -> Result<bool, E> {
        self.transactions.rules.applies(rule, self.object)
    }

    fn is_possible(&mut self, transaction: Transaction) -> Result<bool, E> {
        self.transactions.is_possible(transaction, self.object)
    }

    fn runs(&mut self, transaction: Transaction) -> Result<Runs, E> {
        let all = self.transactions.all(transaction, self.object)?;
        Ok(Runs {
            with_steps: all.iter().any(|own| !own.steps.is_empty()),
            without_steps: all.iter().any(|own| own.steps.is_empty()),
        })
    }
}
