//! Which units are worth compiling together, and when.
//!
//! A region saves the jumps through the table, and costs time in proportion to its size. So it is compiled once those
//! jumps have cost about as much as that will. Whatever follows, little time is then lost either way.

use super::Entry;

/// A region grows only up to this size, since the time to compile it grows faster.
const LARGEST_REGION: u64 = 20_000;
/// A unit joins a region once it has had this share of the jumps that would pay for it.
const LEAST_SHARE: u64 = 4;

/// The line of the table for one instruction. Machine code reads and writes it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub(super) struct Slot {
    /// The address of the code that has the unit which starts here, or 0.
    pub(super) code: u64,
    /// How often machine code has jumped there through the table.
    pub(super) jumps: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Compiled {
    pub(super) entry: Entry,
    /// In Cranelift's instructions.
    pub(super) size: u64,
}

#[derive(Debug)]
pub(super) struct Profile {
    /// So many jumps cost as much as compiling one instruction.
    price: u64,
    members: Vec<Compiled>,
    outsiders: Vec<Compiled>,
    /// The steps since the last look at the table.
    steps: u64,
}

impl Profile {
    pub(super) fn new(price: u64) -> Self {
        Self {
            price,
            members: Vec::new(),
            outsiders: Vec::new(),
            steps: 0,
        }
    }

    /// Notes a unit that has been compiled alone.
    pub(super) fn add(&mut self, unit: Compiled) {
        self.outsiders.push(unit);
    }

    /// The units of a new region, if one is due after these further steps.
    pub(super) fn region_after(&mut self, steps: u64, table: &[Slot]) -> Option<Vec<Entry>> {
        self.steps += steps;
        if self.steps <= self.price * self.outsiders.len() as u64 {
            return None;
        }
        self.steps = 0;
        let jumps = |unit: &Compiled| table[unit.entry.at as usize].jumps;
        self.outsiders.sort_by_key(|unit| jumps(unit) / unit.size);
        let mut size: u64 = self.members.iter().map(|unit| unit.size).sum();
        let mut saved = 0;
        let mut first = self.outsiders.len();
        for unit in self.outsiders.iter().rev() {
            let is_hot = LEAST_SHARE * jumps(unit) > self.price * unit.size;
            if !is_hot || size + unit.size > LARGEST_REGION {
                break;
            }
            size += unit.size;
            saved += jumps(unit);
            first -= 1;
        }
        if saved <= self.price * size {
            return None;
        }
        self.members.extend(self.outsiders.drain(first..));
        Some(self.members.iter().map(|unit| unit.entry).collect())
    }
}
