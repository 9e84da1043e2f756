//! What a process tells all others in each round, and the states that it sends.

use super::Share;
use crate::Limit;
use crate::finite::{read_number, write_number};

const LIMITS: [Limit; 6] = [
    Limit::Steps,
    Limit::States,
    Limit::Time,
    Limit::Memory,
    Limit::Interrupted,
    Limit::Construction,
];

#[derive(Clone, Debug, Default)]
pub(super) struct Report {
    pub(super) share: Share,
    /// Its states at the present depth that are not yet expanded.
    pub(super) waiting: u64,
    /// How many transitions it has followed at the present depth, whose targets may be new.
    pub(super) offered: u64,
    /// The number that it has for a goal.
    pub(super) goal: Option<u32>,
    /// An error of the system, or nothing.
    pub(super) error: String,
}

/// A state, with the number of its parent in the process that owns that, and the label of the transition.
pub(super) struct Offer<'a> {
    pub(super) key: &'a [u8],
    pub(super) parent: (u32, u32),
}

fn write_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    write_number(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

fn read_bytes<'a>(input: &mut &'a [u8]) -> &'a [u8] {
    let length = (read_number(input) as usize).min(input.len());
    input.split_off(..length).unwrap_or_default()
}

impl Report {
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let Share {
            states,
            transitions,
            finals,
            failed,
            memory,
            sent,
            limit,
        } = self.share;
        let limit = LIMITS
            .iter()
            .position(|&own| Some(own) == limit)
            .map_or(0, |place| place as u64 + 1);
        let goal = self.goal.map_or(0, |state| u64::from(state) + 1);
        for number in [
            states,
            transitions,
            finals,
            failed,
            memory,
            sent,
            limit,
            self.waiting,
            self.offered,
            goal,
        ] {
            write_number(out, number);
        }
        write_bytes(out, self.error.as_bytes());
    }

    pub(super) fn read(input: &mut &[u8]) -> Self {
        let [
            states,
            transitions,
            finals,
            failed,
            memory,
            sent,
            limit,
            waiting,
            offered,
            goal,
        ] = std::array::from_fn(|_| read_number(input));
        let limit = limit
            .checked_sub(1)
            .and_then(|place| LIMITS.get(place as usize))
            .copied();
        Self {
            share: Share {
                states,
                transitions,
                finals,
                failed,
                memory,
                sent,
                limit,
            },
            waiting,
            offered,
            goal: goal.checked_sub(1).map(|state| state as u32),
            error: String::from_utf8_lossy(read_bytes(input)).into(),
        }
    }
}

impl<'a> Offer<'a> {
    pub(super) fn write(&self, out: &mut Vec<u8>) {
        write_number(out, self.parent.0.into());
        write_number(out, self.parent.1.into());
        write_bytes(out, self.key);
    }

    pub(super) fn read(input: &mut &'a [u8]) -> Self {
        let parent = (read_number(input) as u32, read_number(input) as u32);
        Self {
            parent,
            key: read_bytes(input),
        }
    }
}
