//! What the interpreter and machine code hand to each other.

use std::mem::offset_of;

use cranelift_codegen::ir::MemFlagsData;

/// Where machine code has left off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u64)]
pub(in crate::eval::innermost) enum Exit {
    /// Before an instruction, with all registers in the frame.
    #[default]
    Inside,
    /// At the entry of a function, whose frame may still lack room.
    Call,
    /// After a call, but still on the frame of the function that returns.
    Return,
}

impl Exit {
    /// How many of [`State::values`] it hands on.
    pub(super) fn values(self) -> usize {
        match self {
            Self::Inside => 0,
            Self::Call => 3,
            Self::Return => 1,
        }
    }
}

/// What machine code reads and writes. Every field is a 64-bit word; pointers are stored as their addresses.
#[repr(C)]
#[derive(Debug, Default)]
pub(in crate::eval::innermost) struct State {
    pub(in crate::eval::innermost) heap: u64,
    pub(in crate::eval::innermost) limit: u64,
    pub(in crate::eval::innermost) last_frame: u64,
    /// Only the entry of a function looks at it, so it may end below zero. Those steps are owed.
    pub(in crate::eval::innermost) fuel: i64,
    pub(in crate::eval::innermost) frame: u64,
    pub(in crate::eval::innermost) next: u64,
    /// The instruction to go on with.
    pub(in crate::eval::innermost) at: u64,
    pub(in crate::eval::innermost) exit: Exit,
    /// The first three arguments of a call, or the value returned.
    pub(in crate::eval::innermost) values: [u64; 3],
}

pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();

pub(super) const HEAP: i32 = offset_of!(State, heap) as i32;
pub(super) const LIMIT: i32 = offset_of!(State, limit) as i32;
pub(super) const LAST_FRAME: i32 = offset_of!(State, last_frame) as i32;
pub(super) const FUEL: i32 = offset_of!(State, fuel) as i32;
pub(super) const FRAME: i32 = offset_of!(State, frame) as i32;
pub(super) const NEXT: i32 = offset_of!(State, next) as i32;
pub(super) const AT: i32 = offset_of!(State, at) as i32;
pub(super) const EXIT: i32 = offset_of!(State, exit) as i32;

/// The offset of one of the values.
pub(super) fn value(index: usize) -> i32 {
    (offset_of!(State, values) + index * size_of::<u64>()) as i32
}
