//! The inner loop, without bounds checks.
//!
//! It relies on these invariants. A debug build asserts the one that each access needs.
//! 1. Every target is an instruction, every function ends in a jump, and every `Many` lies in the pool (`compile`).
//! 2. A function uses fewer than `widest_frame` words of stack, and that much is reserved before it is called.
//! 3. Every register below an instruction's `top` holds the address of a whole node, which has as many arguments as its
//!    symbol. Input is checked against the signature, and the collector updates exactly those registers.
//! 4. The two words below a frame hold the caller's `top` and the instruction to return to, both marked with `LINK`.
//! 5. `limit` is within the heap's words. The pointers are taken afresh after anything that may move the vectors.

use dpo_category::{Budget, Limit};

use super::code::{Instruction, Many, Register, Target};
use super::heap::{Call, LINK, LINKS};
use super::machine::Machine;

/// Conditions that recurse without a step check the budget once in so many ticks.
const TICKS_PER_CHECK: u32 = 1 << 16;

/// The state of a running machine. All methods are inlined, so that it stays in the processor's registers.
struct Run<'a> {
    machine: &'a mut Machine,
    budget: &'a Budget,
    code: *const Instruction,
    pool: *const u32,
    /// The next instruction.
    at: *const Instruction,
    frame: *mut u32,
    /// The highest frame that has room.
    last_frame: *mut u32,
    heap: *mut u32,
    /// The first free word of the heap.
    next: usize,
    fuel: u64,
}

impl Machine {
    /// Runs the function at `entry` on the frame at `base`, whose links must lead to `Halt`.
    pub(super) fn interpret(
        &mut self,
        entry: Target,
        base: usize,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let mut run = Run {
            code: self.code.instructions.as_ptr(),
            pool: self.code.pool.as_ptr(),
            machine: self,
            budget,
            at: std::ptr::null(),
            frame: std::ptr::null_mut(),
            last_frame: std::ptr::null_mut(),
            heap: std::ptr::null_mut(),
            next: 0,
            fuel: 0,
        };
        run.resume(base);
        run.jump(entry);
        run.finish()?;
        run.suspend();
        Ok(())
    }
}

/// Access to memory.
impl Run<'_> {
    /// Takes the state from the machine.
    #[inline(always)]
    fn resume(&mut self, base: usize) {
        let machine = &mut *self.machine;
        debug_assert!(machine.limit <= machine.heap.words.len(), "invariant 5");
        let stack = machine.stack.as_mut_ptr();
        self.frame = stack.wrapping_add(base);
        self.last_frame = stack.wrapping_add(machine.stack.len() - machine.code.widest_frame);
        self.heap = machine.heap.words.as_mut_ptr();
        self.next = machine.heap.next;
        self.fuel = machine.fuel;
    }

    /// Gives the state to the machine, and returns the index of the frame.
    #[inline(always)]
    fn suspend(&mut self) -> usize {
        self.machine.heap.next = self.next;
        self.machine.fuel = self.fuel;
        (self.frame.addr() - self.machine.stack.as_ptr().addr()) / size_of::<u32>()
    }

    /// Runs safe code, which gets the index of the frame and may move the vectors.
    #[inline(always)]
    fn outside<T>(&mut self, work: impl FnOnce(&mut Machine, usize, &Budget) -> T) -> T {
        let base = self.suspend();
        let result = work(self.machine, base, self.budget);
        self.resume(base);
        result
    }

    /// The word of the stack at this distance from the frame.
    #[inline(always)]
    fn slot(&self, offset: isize) -> *mut u32 {
        let slot = self.frame.wrapping_offset(offset);
        debug_assert!(
            self.machine
                .stack
                .as_ptr_range()
                .contains(&slot.cast_const()),
            "invariant 2"
        );
        slot
    }

    #[inline(always)]
    fn get(&self, register: Register) -> u32 {
        // SAFETY: invariant 2.
        let node = unsafe { *self.slot(register as isize) };
        debug_assert!((node as usize) < self.next, "invariant 3");
        node
    }

    #[inline(always)]
    fn set(&mut self, register: Register, word: u32) {
        // SAFETY: invariant 2.
        unsafe { *self.slot(register as isize) = word };
    }

    /// The head of `node`, or from 1 on its arguments.
    #[inline(always)]
    fn word(&self, node: u32, offset: u32) -> u32 {
        debug_assert!(
            (offset as usize) < self.machine.heap.node(node).len(),
            "invariant 3"
        );
        // SAFETY: invariant 3. The read is volatile so that short loops of them are not vectorized.
        unsafe {
            self.heap
                .add(node as usize + offset as usize)
                .read_volatile()
        }
    }

    /// Appends a word to the heap, which has room for it.
    #[inline(always)]
    fn push(&mut self, word: u32) {
        debug_assert!(self.next < self.machine.limit, "invariant 5");
        // SAFETY: invariant 5.
        unsafe { *self.heap.add(self.next) = word };
        self.next += 1;
    }

    #[inline(always)]
    fn listed(&self, many: Many, index: u32) -> u32 {
        debug_assert!(
            index < many.count && many.range().end <= self.machine.code.pool.len(),
            "invariant 1"
        );
        // SAFETY: invariant 1.
        unsafe { *self.pool.add(many.start as usize + index as usize) }
    }

    #[inline(always)]
    fn jump(&mut self, target: Target) {
        debug_assert!(
            (target as usize) < self.machine.code.instructions.len(),
            "invariant 1"
        );
        self.at = self.code.wrapping_add(target as usize);
    }

    #[inline(always)]
    fn fetch(&mut self) -> *const Instruction {
        debug_assert!(
            self.machine
                .code
                .instructions
                .as_ptr_range()
                .contains(&self.at),
            "invariant 1"
        );
        let instruction = self.at;
        self.at = instruction.wrapping_add(1);
        instruction
    }
}

/// The instructions.
impl Run<'_> {
    #[inline(always)]
    fn pay(&mut self, cost: impl Into<u64>) -> Result<(), Limit> {
        let cost = cost.into();
        match self.fuel.checked_sub(cost) {
            Some(rest) => self.fuel = rest,
            None => self.outside(|machine, _, budget| machine.refuel(cost, budget))?,
        }
        Ok(())
    }

    /// Jumps to the entry of a function or back from one, where machine code may take over.
    #[inline(always)]
    fn arrive(&mut self, target: Target) -> Result<(), Limit> {
        self.jump(target);
        #[cfg(feature = "native")]
        // SAFETY: invariant 1; there is a counter for each instruction.
        match unsafe { self.machine.warm_up.get_unchecked_mut(target as usize) } {
            0 => {
                let base = self.suspend();
                let (onward, base) = self.machine.accelerate(target, base, self.budget)?;
                self.resume(base);
                self.jump(onward);
            }
            runs => *runs -= u32::from(*runs != u32::MAX),
        }
        Ok(())
    }

    /// Returns `node` to the caller.
    #[inline(always)]
    fn give(&mut self, node: u32, cost: u8) -> Result<(), Limit> {
        self.pay(cost)?;
        // SAFETY: invariant 4.
        let [top, back] = unsafe { [self.slot(-2).replace(node), self.slot(-1).read()] };
        debug_assert!(top & back & LINK != 0, "invariant 4");
        self.frame = self.frame.wrapping_sub((LINKS + (top ^ LINK)) as usize);
        self.arrive(back ^ LINK)
    }

    /// Enters a function whose arguments are in place beyond `top` and the links.
    #[inline(always)]
    fn enter(&mut self, entry: Target, top: Register, cost: u8) -> Result<(), Limit> {
        self.pay(cost)?;
        let back = (self.at.addr() - self.code.addr()) / size_of::<Instruction>();
        self.set(top, LINK | top);
        self.set(top + 1, LINK | back as Target);
        self.frame = self.frame.wrapping_add((top + LINKS) as usize);
        if self.frame > self.last_frame {
            self.outside(|machine, base, budget| machine.reserve_stack(base, budget))?;
        }
        self.arrive(entry)
    }

    /// Goes on in a function whose arguments are in the frame.
    #[inline(always)]
    fn proceed(&mut self, entry: Target, cost: u8) -> Result<(), Limit> {
        self.pay(cost)?;
        self.arrive(entry)
    }

    /// Copies these registers to those from `start` on. All are read first.
    #[inline(always)]
    fn pass<const N: usize>(&mut self, registers: [Register; N], start: Register) {
        let mut nodes = registers;
        for node in &mut nodes {
            *node = self.get(*node);
        }
        for (index, node) in nodes.into_iter().enumerate() {
            self.set(start + index as Register, node);
        }
    }

    /// Like `pass`, for registers that all lie below `start`.
    #[inline(always)]
    fn pass_many(&mut self, registers: Many, start: Register) {
        for index in 0..registers.count {
            self.set(start + index, self.get(self.listed(registers, index)));
        }
    }

    #[inline(always)]
    fn test(&mut self, node: Register, symbol: u32, arity: u32, top: Register, other: Target) {
        let node = self.get(node);
        if self.word(node, 0) != symbol {
            return self.jump(other);
        }
        for index in 0..arity {
            self.set(top + index, self.word(node, 1 + index));
        }
    }

    #[inline(always)]
    fn are_equal(&mut self, left: u32, right: u32) -> bool {
        left == right
            || (self.word(left, 0) == self.word(right, 0) && self.machine.heap.equal(left, right))
    }

    /// Makes room for a node. The registers below `top` are live.
    #[inline(always)]
    fn reserve(&mut self, arity: u32, top: Register) -> Result<(), Limit> {
        let words = 1 + arity as usize;
        if self.next + words > self.machine.limit {
            self.outside(|machine, base, budget| {
                machine.reserve_heap(words, base + top as usize, budget)
            })?;
        }
        Ok(())
    }

    /// Makes a node, whose arguments are in the registers that `argument` gives.
    #[inline(always)]
    fn build(
        &mut self,
        symbol: u32,
        arity: u32,
        argument: impl Fn(&Self, u32) -> Register,
        top: Register,
    ) -> Result<u32, Limit> {
        self.reserve(arity, top)?;
        let node = self.next as u32;
        self.push(symbol);
        for index in 0..arity {
            self.push(self.get(argument(self, index)));
        }
        self.set(top, node);
        Ok(node)
    }

    #[inline(always)]
    fn call(&self, symbol: u32, arguments: Many) -> Call {
        let mut call = Call::from_slice(&[symbol]);
        for index in 0..arguments.count {
            call.push(self.get(self.listed(arguments, index)));
        }
        call
    }

    #[inline(always)]
    fn finish(&mut self) -> Result<(), Limit> {
        loop {
            // SAFETY: invariant 1.
            match *unsafe { &*self.fetch() } {
                Instruction::Test0 {
                    node,
                    symbol,
                    other,
                } => self.test(node, symbol, 0, 0, other),
                Instruction::Test1 {
                    node,
                    symbol,
                    top,
                    other,
                } => self.test(node, symbol, 1, top, other),
                Instruction::Test2 {
                    node,
                    symbol,
                    top,
                    other,
                } => self.test(node, symbol, 2, top, other),
                Instruction::Test {
                    node,
                    symbol,
                    arity,
                    top,
                    other,
                } => self.test(node, symbol, arity, top, other),
                Instruction::Switch {
                    node,
                    first,
                    targets,
                    other,
                } => {
                    let index = self.word(self.get(node), 0).wrapping_sub(first);
                    self.jump(if index < targets.count {
                        self.listed(targets, index)
                    } else {
                        other
                    });
                }
                Instruction::Compare {
                    left,
                    right,
                    equal,
                    other,
                } => {
                    if self.are_equal(self.get(left), self.get(right)) != equal {
                        self.jump(other);
                    }
                }
                Instruction::Jump(target) => self.jump(target),
                Instruction::Constant { address, top } => self.set(top, address),
                Instruction::Build1 {
                    symbol,
                    a,
                    top,
                    last,
                    cost,
                } => {
                    let node = self.build(symbol, 1, |_, _| a, top)?;
                    if last {
                        self.give(node, cost)?;
                    }
                }
                Instruction::Build2 {
                    symbol,
                    a,
                    b,
                    top,
                    last,
                    cost,
                } => {
                    let node = self.build(symbol, 2, |_, index| [a, b][index as usize], top)?;
                    if last {
                        self.give(node, cost)?;
                    }
                }
                Instruction::Build {
                    symbol,
                    arguments,
                    top,
                    last,
                    cost,
                } => {
                    let node = self.build(
                        symbol,
                        arguments.count,
                        |run, index| run.listed(arguments, index),
                        top,
                    )?;
                    if last {
                        self.give(node, cost)?;
                    }
                }
                Instruction::Call1 {
                    entry,
                    a,
                    top,
                    cost,
                } => {
                    self.pass([a], top + LINKS);
                    self.enter(entry, top, cost)?;
                }
                Instruction::Call2 {
                    entry,
                    a,
                    b,
                    top,
                    cost,
                } => {
                    self.pass([a, b], top + LINKS);
                    self.enter(entry, top, cost)?;
                }
                Instruction::Call {
                    entry,
                    arguments,
                    top,
                    cost,
                } => {
                    self.pass_many(arguments, top + LINKS);
                    self.enter(entry, top, cost)?;
                }
                Instruction::Tail1 { entry, a, cost } => {
                    self.pass([a], 0);
                    self.proceed(entry, cost)?;
                }
                Instruction::Tail2 { entry, a, b, cost } => {
                    self.pass([a, b], 0);
                    self.proceed(entry, cost)?;
                }
                Instruction::Tail3 {
                    entry,
                    a,
                    b,
                    c,
                    cost,
                } => {
                    self.pass([a, b, c], 0);
                    self.proceed(entry, cost)?;
                }
                Instruction::Tail {
                    entry,
                    arguments,
                    top,
                    cost,
                } => {
                    self.pass_many(arguments, top);
                    for index in 0..arguments.count {
                        self.pass([top + index], index);
                    }
                    self.proceed(entry, cost)?;
                }
                Instruction::Return { value, cost } => self.give(self.get(value), cost)?,
                Instruction::ReturnConstant { address, cost } => self.give(address, cost)?,
                Instruction::Tick { cost } => {
                    self.pay(cost)?;
                    self.machine.idle_ticks = self.machine.idle_ticks.wrapping_add(1);
                    if self.machine.idle_ticks.is_multiple_of(TICKS_PER_CHECK) {
                        self.outside(|machine, _, budget| machine.check(budget))?;
                    }
                }
                Instruction::Lookup {
                    table,
                    arguments,
                    top,
                    cost,
                    known,
                } => {
                    let nodes =
                        (0..arguments.count).map(|index| self.get(self.listed(arguments, index)));
                    if let Some(row) = self.machine.code.tables[table as usize].row(nodes) {
                        self.pay(u32::from(cost) + row.steps)?;
                        self.set(top, row.result);
                        self.jump(known);
                    }
                }
                Instruction::Intern {
                    symbol,
                    arguments,
                    top,
                } => {
                    self.reserve(arguments.count, top)?;
                    let wanted = self.call(symbol, arguments);
                    let node = self.outside(|machine, _, _| machine.heap.intern(&wanted));
                    self.set(top, node);
                }
                Instruction::Recall {
                    symbol,
                    arguments,
                    top,
                    known,
                } => {
                    if let Some(&result) =
                        self.machine.heap.results.get(&self.call(symbol, arguments))
                    {
                        self.set(top, result);
                        self.jump(known);
                    }
                }
                Instruction::Remember {
                    symbol,
                    arguments,
                    value,
                } => {
                    let call = self.call(symbol, arguments);
                    let result = self.get(value);
                    self.machine.heap.results.insert(call, result);
                }
                Instruction::Halt => return Ok(()),
            }
        }
    }
}
