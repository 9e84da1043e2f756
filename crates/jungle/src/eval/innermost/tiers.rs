//! Handing over from the interpreter to machine code.

use super::code::{Instruction, Start};
use super::machine::Machine;
use super::native::{Native, State};

impl Machine {
    /// Runs machine code from `at`, the entry of a function or the instruction after a call, on the frame at `base`.
    /// Returns the instruction and the frame that the interpreter must go on with.
    pub(super) fn accelerate(&mut self, at: usize, base: usize) -> (usize, usize) {
        if self.native.is_none() {
            self.native = Native::new(&self.code);
        }
        let start = match self.code.instructions[at.saturating_sub(1)] {
            _ if at == 0 => None,
            Instruction::Call1 { top, .. }
            | Instruction::Call2 { top, .. }
            | Instruction::Call { top, .. } => Some(Start::Return(top)),
            _ => self
                .code
                .entries
                .binary_search(&(at as u32))
                .ok()
                .map(|symbol| Start::Function(self.heap.arity(symbol))),
        };
        let (first, frame) = if let Some(Start::Return(top)) = start {
            (base + top as usize, base + top as usize + 2)
        } else {
            (base, base)
        };
        let values = [0, 1, 2].map(|index| self.stack[first + index].into());
        let stack = self.stack.as_mut_ptr().expose_provenance() as u64;
        let mut state = State {
            heap: self.heap.words.as_mut_ptr().expose_provenance() as u64,
            limit: self.limit as u64,
            last_frame: stack + 4 * (self.stack.len() - self.code.widest_frame) as u64,
            fuel: self.fuel,
            frame: stack + 4 * frame as u64,
            next: self.heap.next as u64,
            at: 0,
            values,
        };
        // SAFETY: the state is the interpreter's own, at the start of a unit of this code.
        if !self
            .native
            .as_mut()
            .zip(start)
            .is_some_and(|(native, start)| unsafe { native.run(&self.code, at, start, &mut state) })
        {
            self.warm_up[at] = u32::MAX;
            return (at, base);
        }
        (self.fuel, self.heap.next) = (state.fuel, state.next as usize);
        (state.at as usize, ((state.frame - stack) / 4) as usize)
    }
}
