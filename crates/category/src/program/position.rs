//! The rest of a program as bytes, so that it can be part of a state's key.
//!
//! A guard holds the key of the object that its part began with, for as long as it may still have
//! to return to it.

use std::borrow::Borrow;

use rustc_hash::FxHashMap;

use super::control::{Command, CommandId, Control};
use super::execution::{Choice, Execution, Frame, Guard};
use crate::ending::Ending;
use crate::finite::{read_number, write_number};

const RUN: u64 = 1;
const CHOOSE: u64 = 2;
const GUARD: u64 = 3;
const TAG_BITS: u32 = 2;

/// A program that does nothing can still be exponentially long. So much of it is looked at.
const MOST_UNFOLDED: usize = 1 << 16;

/// The object that a guarded part began with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Saved<'k> {
    /// That of the state which is being expanded.
    Present,
    /// The one with this key.
    Earlier(&'k [u8]),
}

/// Splits the key of a state into the program's position and the key of the object.
pub fn split_position(key: &[u8]) -> (&[u8], &[u8]) {
    let mut rest = key;
    while read_frame(&mut rest).is_some() {}
    key.split_at(key.len() - rest.len())
}

/// The key of a state, with `renew` applied to the key of its object and to those that its program may return to.
///
/// ```
/// use dpo_category::program::{Control, Program, split_position, with_object_keys};
///
/// let key = [&Control::new(&Program::Rule(0), &[])?.start_position()[..], b"old"].concat();
/// let renewed = with_object_keys(&key, |object| object.to_ascii_uppercase());
/// assert_eq!(split_position(&renewed), (split_position(&key).0, &b"OLD"[..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn with_object_keys(key: &[u8], mut renew: impl FnMut(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let (position, object) = split_position(key);
    let saved = saved_keys(position).filter(|saved| !saved.is_empty());
    let renewed: FxHashMap<&[u8], Vec<u8>> = saved.map(|saved| (saved, renew(saved))).collect();
    [
        with_saved(position, |saved| &renewed[saved][..]),
        renew(object),
    ]
    .concat()
}

fn read_frame<'k>(key: &mut &'k [u8]) -> Option<Frame<Saved<'k>>> {
    let word = read_number(key);
    let command = CommandId((word >> TAG_BITS) as u32);
    let tag = word & ((1 << TAG_BITS) - 1);
    match tag {
        RUN => return Some(Frame::Run(command)),
        CHOOSE | GUARD => {}
        _ => return None,
    }
    let count = read_number(key);
    let owner = Choice {
        command,
        tried: (0..count).map(|_| read_number(key) as u32).collect(),
        last: None,
    };
    if tag == CHOOSE {
        return Some(Frame::Choose(owner));
    }
    let length = read_number(key) as usize;
    Some(Frame::Guard(Guard {
        owner,
        saved: Saved::Earlier(key.split_off(..length)?),
        opened_at: 0,
    }))
}

fn write_choice(key: &mut Vec<u8>, tag: u64, choice: &Choice) {
    write_number(key, u64::from(choice.command.0) << TAG_BITS | tag);
    write_number(key, choice.tried.len() as u64);
    for &branch in &choice.tried {
        write_number(key, branch.into());
    }
}

/// A position, in which `key_of` gives the key of each saved object.
#[inline]
fn write_frames<'k, 'o>(
    frames: impl Iterator<Item = impl Borrow<Frame<Saved<'k>>>>,
    key_of: impl Fn(Saved<'k>) -> &'o [u8],
) -> Vec<u8> {
    let mut key = Vec::new();
    for frame in frames {
        match frame.borrow() {
            Frame::Run(command) => write_number(&mut key, u64::from(command.0) << TAG_BITS | RUN),
            Frame::Choose(choice) => write_choice(&mut key, CHOOSE, choice),
            Frame::Guard(guard) => {
                write_choice(&mut key, GUARD, &guard.owner);
                let saved = key_of(guard.saved);
                write_number(&mut key, saved.len() as u64);
                key.extend_from_slice(saved);
            }
        }
    }
    key.push(0);
    key
}

/// What stands for the object with this number, in the place of its key.
pub(super) fn tag(number: usize) -> Vec<u8> {
    let mut tag = Vec::new();
    write_number(&mut tag, number as u64);
    tag
}

pub(super) fn untag(mut tag: &[u8]) -> usize {
    read_number(&mut tag) as usize
}

/// `position` with another key for each object that it may return to.
pub(super) fn with_saved<'o>(mut position: &[u8], replace: impl Fn(&[u8]) -> &'o [u8]) -> Vec<u8> {
    let frames = std::iter::from_fn(|| read_frame(&mut position));
    write_frames(frames, |saved| match saved {
        Saved::Earlier([]) | Saved::Present => &[],
        Saved::Earlier(key) => replace(key),
    })
}

impl<'k> Execution<Saved<'k>> {
    /// The execution at a position. Each of its guarded parts has made a step.
    pub(super) fn read(mut position: &'k [u8]) -> Self {
        Self::at(
            std::iter::from_fn(|| read_frame(&mut position)).collect(),
            1,
        )
    }

    /// Its position, where `present` is the key of the present object.
    pub(super) fn write(&self, control: &Control, present: &[u8]) -> Vec<u8> {
        let frames = self.normal_frames(control);
        write_frames(frames.iter().rev(), |saved| match saved {
            Saved::Present => present,
            Saved::Earlier(saved) => saved,
        })
    }

    /// One form, the next frame first, for stacks that differ only in bookkeeping. A guard that
    /// nothing can fail into gives way to what follows its success.
    fn normal_frames(&self, control: &Control) -> Vec<Frame<Saved<'k>>> {
        let mut pending = self.frames.clone();
        let mut result = Vec::new();
        let mut may_fail = false;
        let mut may_break = false;
        let mut unfolded = 0;
        while let Some(frame) = pending.pop() {
            unfolded += 1;
            let unfolds = result.is_empty() && unfolded < MOST_UNFOLDED;
            match frame {
                Frame::Run(command) => match *control.command(command) {
                    Command::Skip => {}
                    Command::Jump(to) if unfolds => pending.push(Frame::Run(to)),
                    Command::Then(first, rest) if unfolds => {
                        pending.extend([Frame::Run(rest), Frame::Run(first)]);
                    }
                    _ => {
                        may_fail |= control.traits(command).fails;
                        may_break |= control.traits(command).breaks;
                        result.push(frame);
                    }
                },
                // A `break` must find the end of its loop, but never returns to the saved object.
                Frame::Guard(mut guard)
                    if may_break
                        && matches!(control.command(guard.owner.command), Command::Loop(_)) =>
                {
                    if !may_fail {
                        guard.saved = Saved::Earlier(&[]);
                    }
                    may_fail = false;
                    may_break = false;
                    result.push(Frame::Guard(guard));
                }
                Frame::Guard(guard) if !may_fail && !control.always_undoes(guard.owner.command) => {
                    pending.extend(control.after(guard.owner, Ending::Success));
                }
                Frame::Guard(Guard { ref owner, .. }) | Frame::Choose(ref owner) => {
                    may_fail = control.traits(owner.command).fails;
                    may_break |= control.traits(owner.command).breaks;
                    result.push(frame);
                }
            }
        }
        result
    }
}

/// The keys of the objects that a position may still return to.
pub(super) fn saved_keys(mut position: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || read_frame(&mut position)).filter_map(|frame| match frame {
        Frame::Guard(Guard {
            saved: Saved::Earlier(key),
            ..
        }) => Some(key),
        _ => None,
    })
}
