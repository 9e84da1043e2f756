//! Handing over from the interpreter to machine code.

use dpo_category::{Budget, Limit};

use super::code::{Instruction, Start, Target};
use super::heap::{LINK, LINKS};
use super::machine::{Machine, WARM_UP};
use super::native::{Entry, Exit, Native, State};

const WORD: u64 = size_of::<u32>() as u64;

/// The warm-up divided by this is how many jumps through the table cost as much as compiling one instruction.
const WARM_UP_PER_PRICE: u32 = 3;

impl Machine {
    /// What begins at `at`, unless that is `Halt`.
    fn start_at(&self, at: Target) -> Option<Start> {
        match self.code.instructions[at.checked_sub(1)? as usize] {
            Instruction::Call1 { top, entry, .. }
            | Instruction::Call2 { top, entry, .. }
            | Instruction::Call { top, entry, .. } => Some(Start::Return { top, callee: entry }),
            _ => {
                let symbol = self.code.entries.binary_search(&at).ok()?;
                Some(Start::Function(self.heap.arity(symbol)))
            }
        }
    }

    /// Runs machine code from `at`, the entry of a function or the instruction after a call, on the frame at `base`.
    /// Returns the instruction and the frame that the interpreter must go on with.
    pub(super) fn accelerate(
        &mut self,
        mut at: Target,
        mut base: usize,
        budget: &Budget,
    ) -> Result<(Target, usize), Limit> {
        while self.warm_up[at as usize] == 0 {
            let mut state = State::default();
            if self.run_native(at, base, &mut state).is_none() {
                self.warm_up[at as usize] = u32::MAX;
                break;
            }
            at = state.at as Target;
            base = self.take_over(&state, budget)?;
            if state.exit == Exit::Inside {
                break;
            }
            let runs = &mut self.warm_up[at as usize];
            *runs = runs.saturating_sub(u32::from(*runs != u32::MAX));
        }
        Ok((at, base))
    }

    /// Does what machine code has left undone, and returns the index of the frame.
    fn take_over(&mut self, state: &State, budget: &Budget) -> Result<usize, Limit> {
        let frame = ((state.frame - self.stack.as_ptr().addr() as u64) / WORD) as usize;
        self.heap.next = state.next as usize;
        self.fuel = state.fuel.max(0).unsigned_abs();
        if state.fuel < 0 {
            // Nobody has seen what these steps did, so a limit among them ends the evaluation as if it came in time.
            self.refuel(state.fuel.unsigned_abs(), budget)?;
        }
        let values = state.values.map(|value| value as u32);
        match state.exit {
            Exit::Inside => Ok(frame),
            Exit::Call => {
                self.reserve_stack(frame, budget)?;
                self.stack[frame..][..values.len()].copy_from_slice(&values);
                Ok(frame)
            }
            Exit::Return => {
                let slot = frame - LINKS as usize;
                let top = std::mem::replace(&mut self.stack[slot], values[0]) ^ LINK;
                Ok(slot - top as usize)
            }
        }
    }

    fn run_native(&mut self, at: Target, base: usize, state: &mut State) -> Option<()> {
        if self.native.is_none() {
            let warm_up = self.options.warm_up.unwrap_or(WARM_UP);
            self.native = Native::new(&self.code, (warm_up / WARM_UP_PER_PRICE).into());
        }
        let start = self.start_at(at)?;
        let (first_value, frame) = match start {
            Start::Return { top, .. } => (base + top as usize, base + (top + LINKS) as usize),
            Start::Function(_) => (base, base),
        };
        let values = std::array::from_fn(|index| self.stack[first_value + index].into());
        let stack = self.stack.as_mut_ptr().expose_provenance() as u64;
        *state = State {
            heap: self.heap.words.as_mut_ptr().expose_provenance() as u64,
            limit: self.limit as u64,
            last_frame: stack + WORD * (self.stack.len() - self.code.widest_frame) as u64,
            fuel: self.fuel as i64,
            frame: stack + WORD * frame as u64,
            next: self.heap.next as u64,
            at: at.into(),
            exit: Exit::Inside,
            values,
        };
        // SAFETY: the state is the interpreter's own, at the start of a unit of this code.
        unsafe {
            self.native
                .as_mut()?
                .run(&self.code, Entry { at, start }, state)
        }
    }
}
