//! Handing over from the interpreter to machine code.

use super::code::{Instruction, Start, Target};
use super::heap::LINKS;
use super::machine::Machine;
use super::native::{Native, State};

const WORD: u64 = size_of::<u32>() as u64;

impl Machine {
    /// What begins at `at`, unless that is `Halt`.
    fn start_at(&self, at: Target) -> Option<Start> {
        match self.code.instructions[at.checked_sub(1)? as usize] {
            Instruction::Call1 { top, .. }
            | Instruction::Call2 { top, .. }
            | Instruction::Call { top, .. } => Some(Start::Return(top)),
            _ => {
                let symbol = self.code.entries.binary_search(&at).ok()?;
                Some(Start::Function(self.heap.arity(symbol)))
            }
        }
    }

    /// Runs machine code from `at`, the entry of a function or the instruction after a call, on the frame at `base`.
    /// Returns the instruction and the frame that the interpreter must go on with.
    pub(super) fn accelerate(&mut self, at: Target, base: usize) -> (Target, usize) {
        self.run_unit(at, base).unwrap_or_else(|| {
            self.warm_up[at as usize] = u32::MAX;
            (at, base)
        })
    }

    fn run_unit(&mut self, at: Target, base: usize) -> Option<(Target, usize)> {
        if self.native.is_none() {
            self.native = Native::new(&self.code);
        }
        let start = self.start_at(at)?;
        let (first_value, frame) = match start {
            Start::Return(top) => (base + top as usize, base + (top + LINKS) as usize),
            Start::Function(_) => (base, base),
        };
        let values = std::array::from_fn(|index| self.stack[first_value + index].into());
        let stack = self.stack.as_mut_ptr().expose_provenance() as u64;
        let mut state = State {
            heap: self.heap.words.as_mut_ptr().expose_provenance() as u64,
            limit: self.limit as u64,
            last_frame: stack + WORD * (self.stack.len() - self.code.widest_frame) as u64,
            fuel: self.fuel,
            frame: stack + WORD * frame as u64,
            next: self.heap.next as u64,
            at: 0,
            values,
        };
        // SAFETY: the state is the interpreter's own, at the start of a unit of this code.
        if !unsafe {
            self.native
                .as_mut()?
                .run(&self.code, at as usize, start, &mut state)
        } {
            return None;
        }
        self.fuel = state.fuel;
        self.heap.next = state.next as usize;
        Some((state.at as Target, ((state.frame - stack) / WORD) as usize))
    }
}
