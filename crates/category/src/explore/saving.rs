//! An exploration as a sequence of numbers and keys, from which it can go on.

use std::io::{self, Read, Write};

use super::space::Counts;
use super::{Endings, StateSpace, Stop, System, Transition};
use crate::finite::write_number;

fn put<const N: usize>(
    out: &mut dyn Write,
    buffer: &mut Vec<u8>,
    numbers: [u64; N],
) -> io::Result<()> {
    buffer.clear();
    numbers
        .into_iter()
        .for_each(|number| write_number(buffer, number));
    out.write_all(buffer)
}

/// Reads a number that is less than `bound`.
fn take(input: &mut impl Read, bound: u128) -> io::Result<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let mut byte = [0];
        input.read_exact(&mut byte)?;
        number |= u64::from(byte[0] & 0x7f) << shift;
        if byte[0] < 0x80 && u128::from(number) < bound {
            return Ok(number);
        } else if byte[0] < 0x80 {
            break;
        }
    }
    Err(io::ErrorKind::InvalidData.into())
}

const ANY: u128 = 1 << 64;
const WORD: u128 = 1 << 32;

/// An exploration that can be written as a checkpoint. Of each state it writes the key, and not the data.
pub trait Save: Sync {
    /// Writes the body of a checkpoint, whose header `dpo-formats` writes.
    ///
    /// # Errors
    ///
    /// Those of `out`.
    fn save(&self, out: &mut dyn Write) -> io::Result<()>;
}

impl<S: Sync> Save for StateSpace<S> {
    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        let buffer = &mut Vec::new();
        let kept = self.transitions().map(|all| &all[..self.settled.kept]);
        put(
            out,
            buffer,
            [
                self.states().len() as u64,
                self.expanded as u64,
                self.settled.transitions,
                self.settled.matches,
            ],
        )?;
        for (state, &(source, label)) in self.parents.iter().enumerate() {
            put(
                out,
                buffer,
                [
                    source.into(),
                    label.into(),
                    self.key(state).len() as u64,
                    self.endings(state).bits().into(),
                ],
            )?;
            out.write_all(self.key(state))?;
        }
        put(out, buffer, [kept.map_or(0, |all| all.len() as u64 + 1)])?;
        kept.into_iter().flatten().try_for_each(|step| {
            put(
                out,
                buffer,
                [step.source, step.label, step.target].map(u64::from),
            )
        })
    }
}

impl StateSpace<()> {
    /// Reads what [`Save::save`] wrote of an exploration of `system`, to [resume](super::resume) it. It does not notice
    /// another system, nor all damage; the header and the checksum of a checkpoint of `dpo-formats` do.
    ///
    /// # Errors
    ///
    /// Those of `input`, or invalid data if a number is out of its range.
    ///
    /// # Examples
    ///
    /// ```
    /// # use dpo_category::{explore::*, *};
    /// # struct Countdown;
    /// # impl System for Countdown {
    /// #     type State = ();
    /// #     type Scratch = ();
    /// #     type Error = Error;
    /// #     fn start(&self) -> (Vec<u8>, ()) { (vec![9], ()) }
    /// #     fn successors(&self, key: &[u8], _: &(), _: &mut (), _: &Budget, emit: Emit<'_, ()>) -> Result<Endings, Stopped> {
    /// #         _ = key[0].checked_sub(1).map(|less| emit(0, &[less], (), 1));
    /// #         Ok(Endings::default())
    /// #     }
    /// # }
    /// // The system has ten states.
    /// let mut saved = Vec::new();
    /// explore(&Countdown, &Options::new(Budget::default().with_states(4)))?.save(&mut saved)?;
    ///
    /// let part = StateSpace::load(&Countdown, &mut &saved[..])?;
    /// let whole = resume(&Countdown, part, &Options::default(), &mut |_| std::ops::ControlFlow::Continue(()))?;
    /// assert_eq!(whole.states().len(), 10);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn load(system: &impl System, input: &mut impl Read) -> io::Result<Self> {
        let mut space = Self::new(false);
        let states = take(input, WORD)?;
        space.expanded = take(input, u128::from(states) + 1)? as usize;
        space.transition_count = take(input, ANY)?;
        space.match_count = take(input, ANY)?;
        let mut key = Vec::new();
        for state in 0..states {
            let parent = (
                take(input, state.max(1).into())? as u32,
                take(input, WORD)? as u32,
            );
            let length = take(input, WORD)?;
            let endings = Endings::from_bits(take(input, 1 << u8::BITS)? as u8);
            key.clear();
            input.take(length).read_to_end(&mut key)?;
            space.insert(&key, (), parent);
            if endings.is_final() {
                space.add_final(state as usize, endings, system);
            }
        }
        if let Some(count) = take(input, ANY)?.checked_sub(1) {
            let mut step = || {
                Ok(Transition {
                    source: take(input, states.into())? as u32,
                    label: take(input, WORD)? as u32,
                    target: take(input, states.into())? as u32,
                })
            };
            space.transitions = Some((0..count).map(|_| step()).collect::<io::Result<_>>()?);
        }
        space.settled = Counts::of(&space);
        space.stop = Stop::Paused;
        Ok(space)
    }
}
