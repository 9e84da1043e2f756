//! Following a program along one path of its states.
//!
//! A state knows the objects that it may return to only up to isomorphism. That does not tell how many steps an undo takes
//! back, since later objects may be isomorphic too. So a trail runs the program with the number of steps in the place of
//! each object's key.

use super::keyed::KeyedStep;
use super::moves::Move;
use super::position::{split_position, tag, untag, with_saved};
use super::transaction::Transactions;
use crate::Limit;

/// One way in which a program gets to the next state of a path.
#[derive(Clone, Debug)]
pub struct Turn {
    /// The rule that it is named after; `None` if it takes steps back.
    pub rule: Option<usize>,
    /// The steps that it makes.
    pub steps: Vec<KeyedStep>,
    /// The length of the derivation afterwards, with a transaction as one step.
    pub length: usize,
    position: Vec<u8>,
}

/// A program that has followed some transitions from the start of its state space.
#[derive(Clone, Debug)]
pub struct Trail<'a> {
    position: Vec<u8>,
    /// The keys of the objects of the derivation so far, from the start on.
    objects: Vec<&'a [u8]>,
}

impl<'a> Trail<'a> {
    /// A trail at the state with the key `start`, in which the program has not begun.
    pub fn new(start: &'a [u8]) -> Self {
        let (position, object) = split_position(start);
        Self {
            position: position.to_vec(),
            objects: vec![object],
        }
    }

    /// The turns that lead to the state with the key `target`, if their steps give its object.
    ///
    /// # Errors
    ///
    /// Those of `transactions`, which must be for the control that made the keys.
    pub fn turns<E: From<Limit>>(
        &self,
        target: &[u8],
        transactions: &mut Transactions<'_, E>,
    ) -> Result<Vec<Turn>, E> {
        let (wanted_position, wanted) = split_position(target);
        let present = self.objects.len() - 1;
        let key = [self.position.clone(), tag(present)].concat();
        let mut found = transactions.moves_at(&key, self.objects[present])?;
        found.forget_marks();
        let mut turns = Vec::new();
        for next in found.moves {
            if with_saved(next.position(), |saved| self.objects[untag(saved)]) != wanted_position {
                continue;
            }
            let mut add = |rule, steps, length| {
                turns.push(Turn {
                    rule,
                    steps,
                    length,
                    position: next.position().to_vec(),
                });
            };
            match next {
                Move::Apply { rule, .. } => {
                    let step = KeyedStep {
                        rule,
                        object: wanted.into(),
                        weight: 1,
                    };
                    add(Some(rule), vec![step], present + 1);
                }
                Move::Undo { object, .. } if self.objects[untag(object)] == wanted => {
                    add(None, Vec::new(), untag(object));
                }
                Move::Undo { .. } => {}
                Move::Complete { transaction, .. } => {
                    for run in transactions.all(transaction, self.objects[present])?.iter() {
                        if run.steps.last().is_some_and(|last| *last.object == *wanted) {
                            add(run.rule, run.steps.clone(), present + 1);
                        }
                    }
                }
            }
        }
        Ok(turns)
    }

    /// Takes one of the [turns](Self::turns) to `target`.
    pub fn take(&mut self, turn: Turn, target: &'a [u8]) {
        self.position = turn.position;
        self.objects.truncate(turn.length);
        self.objects.push(split_position(target).1);
    }
}
