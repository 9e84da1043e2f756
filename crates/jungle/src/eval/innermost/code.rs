//! The instructions of the machine.
//!
//! A frame is a row of registers that hold heap addresses: the arguments, then each value in the order it was made. An
//! instruction's `top` is the first register not yet written, and its results go there. So everything below `top` is
//! valid, and that is all the collector needs to know.

use std::ops::Range;

use super::tables::Table;

pub(super) type Register = u32;
/// The index of an instruction.
pub(super) type Target = u32;

/// Registers in [`Code::pool`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Many {
    pub(super) start: u32,
    pub(super) count: u32,
}

impl Many {
    #[inline]
    pub(super) fn range(self) -> Range<usize> {
        self.start as usize..(self.start + self.count) as usize
    }
}

/// A `cost` counts the steps that were begun since the last instruction with one.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    /// If the node has this symbol, loads its arguments and goes on; else jumps. The digit is the arity.
    Test0 {
        node: Register,
        symbol: u32,
        other: Target,
    },
    Test1 {
        node: Register,
        symbol: u32,
        top: Register,
        other: Target,
    },
    Test2 {
        node: Register,
        symbol: u32,
        top: Register,
        other: Target,
    },
    Test {
        node: Register,
        symbol: u32,
        arity: u32,
        top: Register,
        other: Target,
    },
    /// Jumps to the target in the pool that the node's symbol, less `first`, selects.
    Switch {
        node: Register,
        first: u32,
        targets: Many,
        other: Target,
    },
    /// Jumps unless the equality of the two terms is as wanted.
    Compare {
        left: Register,
        right: Register,
        equal: bool,
        other: Target,
    },
    Jump(Target),
    Constant {
        address: u32,
        top: Register,
    },
    /// Makes a node. With `last`, returns it.
    Build1 {
        symbol: u32,
        a: Register,
        top: Register,
        last: bool,
        cost: u8,
    },
    Build2 {
        symbol: u32,
        a: Register,
        b: Register,
        top: Register,
        last: bool,
        cost: u8,
    },
    Build {
        symbol: u32,
        arguments: Many,
        top: Register,
        last: bool,
        cost: u8,
    },
    Call1 {
        entry: Target,
        a: Register,
        top: Register,
        cost: u8,
    },
    Call2 {
        entry: Target,
        a: Register,
        b: Register,
        top: Register,
        cost: u8,
    },
    Call {
        entry: Target,
        arguments: Many,
        top: Register,
        cost: u8,
    },
    /// Calls in tail position, which reuse the frame.
    Tail1 {
        entry: Target,
        a: Register,
        cost: u8,
    },
    Tail2 {
        entry: Target,
        a: Register,
        b: Register,
        cost: u8,
    },
    Tail3 {
        entry: Target,
        a: Register,
        b: Register,
        c: Register,
        cost: u8,
    },
    Tail {
        entry: Target,
        arguments: Many,
        top: Register,
        cost: u8,
    },
    Return {
        value: Register,
        cost: u8,
    },
    ReturnConstant {
        address: u32,
        cost: u8,
    },
    /// Counts a step, or with cost 0 only lets the budget be checked now and then.
    Tick {
        cost: u8,
    },
    /// Loads the result of a call from a table, counts its steps and jumps, if the table has it.
    Lookup {
        table: u32,
        arguments: Many,
        top: Register,
        cost: u8,
        known: Target,
    },
    /// With folding: finds or makes a node.
    Intern {
        symbol: u32,
        arguments: Many,
        top: Register,
    },
    /// With folding: loads the normal form of this call and jumps, if it is known.
    Recall {
        symbol: u32,
        arguments: Many,
        top: Register,
        known: Target,
    },
    Remember {
        symbol: u32,
        arguments: Many,
        value: Register,
    },
    Halt,
}

impl Instruction {
    /// The instruction that it may jump to or call.
    pub(super) fn target(&mut self) -> Option<&mut Target> {
        use Instruction::{
            Call, Call1, Call2, Compare, Jump, Lookup, Recall, Switch, Tail, Tail1, Tail2, Tail3,
            Test, Test0, Test1, Test2,
        };
        match self {
            Test0 { other, .. }
            | Test1 { other, .. }
            | Test2 { other, .. }
            | Test { other, .. } => Some(other),
            Switch { other, .. }
            | Lookup { known: other, .. }
            | Compare { other, .. }
            | Jump(other)
            | Recall { known: other, .. } => Some(other),
            Call1 { entry, .. } | Call2 { entry, .. } | Call { entry, .. } => Some(entry),
            Tail1 { entry, .. }
            | Tail2 { entry, .. }
            | Tail3 { entry, .. }
            | Tail { entry, .. } => Some(entry),
            _ => None,
        }
    }
}

/// Where machine code can take over.
#[cfg(feature = "native")]
#[derive(Clone, Copy, Debug)]
pub(super) enum Start {
    /// At the entry of a function with this many arguments.
    Function(u32),
    /// After a call of the function at `callee`.
    Return { top: Register, callee: Target },
}

/// What the rules make of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It has rules.
    Function,
    /// A constructor without arguments, and its one node.
    Constant(u32),
    /// A constructor with one argument of its own sort, like the `s` of numbers.
    Successor,
    /// Any other.
    Constructor,
}

/// Instruction 0 is `Halt`.
#[derive(Debug, Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    pub(super) pool: Vec<u32>,
    pub(super) tables: Vec<Table>,
    /// Where the function of each symbol starts.
    pub(super) entries: Vec<Target>,
    /// What each symbol is.
    pub(super) roles: Vec<Role>,
    /// No frame, with the arguments of a call beyond it, needs more words than this.
    pub(super) widest_frame: usize,
}

#[cfg(feature = "native")]
impl Code {
    /// The entry of the function that the instruction `at` belongs to.
    pub(super) fn function_at(&self, at: Target) -> Target {
        self.entries[self.entries.partition_point(|&entry| entry <= at) - 1]
    }
}
