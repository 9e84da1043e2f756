//! The inner loop, without bounds checks.
//!
//! It relies on these invariants:
//! 1. Every target is an instruction, every function ends in a jump, and every `Many` lies in the pool (`compile`).
//! 2. A function uses fewer than `widest_frame` words of stack, and that much is reserved before it is called.
//! 3. Every register below an instruction's `top` holds the address of a whole node, which has as many arguments as its
//!    symbol. Input is checked against the signature, and the collector updates exactly those registers.
//! 4. The two words below a frame hold the caller's `top` and the instruction to return to, both marked with `LINK`.
//! 5. `limit` is within the heap's words. The pointers are taken afresh after anything that may move the vectors.

use dpo_category::{Budget, Limit};

use super::code::{Instruction, Many, Target};
use super::heap::{Call, LINK};
use super::machine::Machine;

impl Machine {
    /// Runs the function at `entry` on the frame at `base`, whose links must lead to `Halt`.
    #[allow(
        unused_assignments,
        reason = "`outside!` takes every pointer afresh, also where not all are used again"
    )]
    pub(super) fn interpret(
        &mut self,
        entry: Target,
        base: usize,
        budget: &Budget,
    ) -> Result<(), Limit> {
        // SAFETY: see the invariants of this module.
        unsafe {
            let (code, pool) = (self.code.instructions.as_ptr(), self.code.pool.as_ptr());
            let mut at = code.add(entry as usize);
            let mut frame = self.stack.as_mut_ptr().add(base);
            let mut last_frame = self
                .stack
                .as_mut_ptr()
                .add(self.stack.len() - self.code.widest_frame);
            let (mut heap, mut next, mut fuel) =
                (self.heap.words.as_mut_ptr(), self.heap.next, self.fuel);

            macro_rules! register {
                ($register:expr) => {
                    *frame.add($register as usize)
                };
            }
            macro_rules! word {
                ($address:expr, $offset:expr) => {
                    *heap.add($address as usize + $offset as usize)
                };
            }
            // Runs safe code, which gets the index of the frame.
            macro_rules! outside {
                (|$base:pat_param| $work:expr) => {{
                    let base = frame.offset_from(self.stack.as_ptr()) as usize;
                    (self.heap.next, self.fuel) = (next, fuel);
                    let $base = base;
                    let result = $work;
                    frame = self.stack.as_mut_ptr().add(base);
                    last_frame = self
                        .stack
                        .as_mut_ptr()
                        .add(self.stack.len() - self.code.widest_frame);
                    (heap, next, fuel) = (self.heap.words.as_mut_ptr(), self.heap.next, self.fuel);
                    result
                }};
            }
            macro_rules! pay {
                ($cost:expr) => {
                    if fuel < u64::from($cost) {
                        outside!(|_| self.refuel(budget))?;
                    }
                    fuel -= u64::from($cost);
                };
            }
            macro_rules! jump {
                ($target:expr) => {
                    at = code.add($target as usize)
                };
            }
            // Jumps to the entry of a function or back from one, where machine code may take over.
            macro_rules! arrive {
                ($target:expr) => {{
                    jump!($target);
                    #[cfg(feature = "native")]
                    match self.warm_up.get_unchecked_mut($target as usize) {
                        0 => {
                            let (resume, base) =
                                outside!(|base| self.accelerate($target as usize, base));
                            frame = self.stack.as_mut_ptr().add(base);
                            jump!(resume);
                        }
                        runs => *runs -= u32::from(*runs != u32::MAX),
                    }
                }};
            }
            macro_rules! give {
                ($value:expr) => {{
                    let (value, top, back) = ($value, *frame.sub(2) ^ LINK, *frame.sub(1) ^ LINK);
                    *frame.sub(2) = value;
                    frame = frame.sub(2 + top as usize);
                    arrive!(back);
                }};
            }
            macro_rules! reserve {
                ($words:expr, $top:expr) => {
                    if next + $words > self.limit {
                        outside!(|base| self.reserve_heap($words, base + $top as usize, budget))?;
                    }
                };
            }
            // Finishes a node of this many words at `next`.
            macro_rules! built {
                ($symbol:expr, $words:expr, $top:expr, $last:expr, $cost:expr) => {{
                    word!(next, 0) = $symbol;
                    let node = next as u32;
                    next += $words;
                    if $last {
                        pay!($cost);
                        give!(node);
                    } else {
                        register!($top) = node;
                    }
                }};
            }
            // Enters a function whose arguments are in place beyond `top`.
            macro_rules! enter {
                ($entry:expr, $top:expr, $cost:expr) => {{
                    register!($top) = LINK | $top;
                    register!($top + 1) = LINK | at.offset_from(code) as u32;
                    frame = frame.add($top as usize + 2);
                    if frame > last_frame {
                        outside!(|base| self.reserve_stack(base, budget))?;
                    }
                    pay!($cost);
                    arrive!($entry);
                }};
            }
            let listed = |many: Many| {
                std::slice::from_raw_parts(pool.add(many.start as usize), many.count as usize)
            };
            let call = |symbol: u32, many: Many, frame: *mut u32| -> Call {
                [symbol]
                    .into_iter()
                    .chain(
                        listed(many)
                            .iter()
                            .map(|&register| *frame.add(register as usize)),
                    )
                    .collect()
            };

            loop {
                let instruction = &*at;
                at = at.add(1);
                match *instruction {
                    Instruction::Test0 {
                        node,
                        symbol,
                        other,
                    } => {
                        if word!(register!(node), 0) != symbol {
                            jump!(other);
                        }
                    }
                    Instruction::Test1 {
                        node,
                        symbol,
                        top,
                        other,
                    } => match register!(node) {
                        node if word!(node, 0) == symbol => register!(top) = word!(node, 1),
                        _ => jump!(other),
                    },
                    Instruction::Test2 {
                        node,
                        symbol,
                        top,
                        other,
                    } => match register!(node) {
                        node if word!(node, 0) == symbol => {
                            register!(top) = word!(node, 1);
                            register!(top + 1) = word!(node, 2);
                        }
                        _ => jump!(other),
                    },
                    Instruction::Test {
                        node,
                        symbol,
                        arity,
                        top,
                        other,
                    } => match register!(node) {
                        node if word!(node, 0) == symbol => {
                            for index in 0..arity {
                                register!(top + index) =
                                    std::ptr::read_volatile(&word!(node, 1 + index));
                            }
                        }
                        _ => jump!(other),
                    },
                    Instruction::Table {
                        node,
                        first,
                        targets,
                        other,
                    } => {
                        let index = word!(register!(node), 0).wrapping_sub(first);
                        jump!(
                            listed(targets)
                                .get(index as usize)
                                .copied()
                                .unwrap_or(other)
                        );
                    }
                    Instruction::Compare {
                        left,
                        right,
                        equal,
                        other,
                    } => {
                        let (left, right) = (register!(left), register!(right));
                        let same = left == right
                            || (word!(left, 0) == word!(right, 0)
                                && outside!(|_| self.heap.equal(left, right)));
                        if same != equal {
                            jump!(other);
                        }
                    }
                    Instruction::Jump(target) => jump!(target),
                    Instruction::Constant { address, top } => register!(top) = address,
                    Instruction::Build1 {
                        symbol,
                        a,
                        top,
                        last,
                        cost,
                    } => {
                        reserve!(2, top);
                        word!(next, 1) = register!(a);
                        built!(symbol, 2, top, last, cost);
                    }
                    Instruction::Build2 {
                        symbol,
                        a,
                        b,
                        top,
                        last,
                        cost,
                    } => {
                        reserve!(3, top);
                        word!(next, 1) = register!(a);
                        word!(next, 2) = register!(b);
                        built!(symbol, 3, top, last, cost);
                    }
                    Instruction::Build {
                        symbol,
                        arguments,
                        top,
                        last,
                        cost,
                    } => {
                        let words = 1 + arguments.count as usize;
                        reserve!(words, top);
                        for (index, &argument) in listed(arguments).iter().enumerate() {
                            word!(next, 1 + index) = register!(argument);
                        }
                        built!(symbol, words, top, last, cost);
                    }
                    Instruction::Call1 {
                        entry,
                        a,
                        top,
                        cost,
                    } => {
                        register!(top + 2) = register!(a);
                        enter!(entry, top, cost);
                    }
                    Instruction::Call2 {
                        entry,
                        a,
                        b,
                        top,
                        cost,
                    } => {
                        register!(top + 2) = register!(a);
                        register!(top + 3) = register!(b);
                        enter!(entry, top, cost);
                    }
                    Instruction::Call {
                        entry,
                        arguments,
                        top,
                        cost,
                    } => {
                        for (index, &argument) in listed(arguments).iter().enumerate() {
                            register!(top as usize + 2 + index) = register!(argument);
                        }
                        enter!(entry, top, cost);
                    }
                    Instruction::Tail1 { entry, a, cost } => {
                        register!(0) = register!(a);
                        pay!(cost);
                        arrive!(entry);
                    }
                    Instruction::Tail2 { entry, a, b, cost } => {
                        (register!(0), register!(1)) = (register!(a), register!(b));
                        pay!(cost);
                        arrive!(entry);
                    }
                    Instruction::Tail3 {
                        entry,
                        a,
                        b,
                        c,
                        cost,
                    } => {
                        (register!(0), register!(1), register!(2)) =
                            (register!(a), register!(b), register!(c));
                        pay!(cost);
                        arrive!(entry);
                    }
                    Instruction::Tail {
                        entry,
                        arguments,
                        top,
                        cost,
                    } => {
                        for (index, &argument) in listed(arguments).iter().enumerate() {
                            register!(top as usize + index) = register!(argument);
                        }
                        for index in 0..arguments.count {
                            register!(index) = std::ptr::read_volatile(&register!(top + index));
                        }
                        pay!(cost);
                        arrive!(entry);
                    }
                    Instruction::Return { value, cost } => {
                        pay!(cost);
                        give!(register!(value));
                    }
                    Instruction::ReturnConstant { address, cost } => {
                        pay!(cost);
                        give!(address);
                    }
                    Instruction::Tick { cost } => {
                        pay!(cost);
                        self.idle_ticks = self.idle_ticks.wrapping_add(1);
                        if self.idle_ticks.is_multiple_of(1 << 16) {
                            outside!(|_| self.check(budget))?;
                        }
                    }
                    Instruction::Intern {
                        symbol,
                        arguments,
                        top,
                    } => {
                        reserve!(1 + arguments.count as usize, top);
                        let wanted = call(symbol, arguments, frame);
                        let node = outside!(|_| self.heap.intern(&wanted));
                        register!(top) = node;
                    }
                    Instruction::Recall {
                        symbol,
                        arguments,
                        top,
                        known,
                    } => {
                        if let Some(&result) =
                            self.heap.results.get(&call(symbol, arguments, frame))
                        {
                            register!(top) = result;
                            jump!(known);
                        }
                    }
                    Instruction::Remember {
                        symbol,
                        arguments,
                        value,
                    } => {
                        self.heap
                            .results
                            .insert(call(symbol, arguments, frame), register!(value));
                    }
                    Instruction::Halt => {
                        (self.heap.next, self.fuel) = (next, fuel);
                        return Ok(());
                    }
                }
            }
        }
    }
}
