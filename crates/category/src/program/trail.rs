//! Following a program along one path of its states.
//!
//! A state knows the objects that it may return to only up to isomorphism. That does not tell how many steps an undo takes
//! back, since later objects may be isomorphic too. So a trail runs the program with the number of steps in the place of
//! each object's key.

use super::control::Control;
use super::moves::Move;
use super::position::{split_position, with_saved};
use crate::finite::{read_number, write_number};
use crate::{Budget, Limit};

/// One way in which a program gets to the next state of a path.
#[derive(Clone, Debug)]
pub struct Turn {
    /// The rule that it applies; `None` if it takes steps back.
    pub rule: Option<usize>,
    /// The length of the derivation afterwards.
    pub steps: usize,
    position: Vec<u8>,
}

/// A program that has followed some transitions from the start of its state space.
#[derive(Clone, Debug)]
pub struct Trail<'a> {
    control: &'a Control,
    position: Vec<u8>,
    /// The keys of the objects of the derivation so far, from the start on.
    objects: Vec<&'a [u8]>,
}

fn steps_in(mut tag: &[u8]) -> usize {
    read_number(&mut tag) as usize
}

impl<'a> Trail<'a> {
    /// A trail at the state with the key `start`, in which the program has not begun.
    pub fn new(control: &'a Control, start: &'a [u8]) -> Self {
        let (position, object) = split_position(start);
        Self {
            control,
            position: position.to_vec(),
            objects: vec![object],
        }
    }

    /// The turns after which the program stands as in the state with the key `target`. `applies` tells whether a rule has
    /// a match in the present object.
    ///
    /// # Errors
    ///
    /// Those of `applies`.
    pub fn turns<E: From<Limit>>(
        &self,
        target: &[u8],
        applies: &mut dyn FnMut(usize) -> Result<bool, E>,
    ) -> Result<Vec<Turn>, E> {
        let (wanted_position, wanted_object) = split_position(target);
        let present = self.objects.len() - 1;
        let mut key = self.position.clone();
        write_number(&mut key, present as u64);
        let mut turns = Vec::new();
        for next in self.control.moves(&key, &Budget::default(), applies)?.moves {
            let (rule, steps, position) = match next {
                Move::Apply { rule, position } => (Some(rule), present + 1, position),
                Move::Undo { object, position } => (None, steps_in(object), position),
            };
            if with_saved(&position, |tag| self.objects[steps_in(tag)]) == wanted_position
                && (rule.is_some() || self.objects[steps] == wanted_object)
            {
                turns.push(Turn {
                    rule,
                    steps,
                    position,
                });
            }
        }
        Ok(turns)
    }

    /// Takes one of the [turns](Self::turns) to `target`.
    pub fn take(&mut self, turn: Turn, target: &'a [u8]) {
        self.position = turn.position;
        self.objects.truncate(turn.steps);
        self.objects.push(split_position(target).1);
    }
}
