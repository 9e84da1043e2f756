//! Translating one unit. Within it all jumps lead forwards, except that a function's tail call to itself is a loop.

use std::collections::BTreeMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::FuncInstBuilder;

use super::Entry;
use super::region::Region;
use super::state::{self, Exit, TRUSTED};
use crate::eval::innermost::code::{Register, Start, Target};
use crate::eval::innermost::heap::{LINK, LINKS};

/// Beyond this many instructions or pending registers, a unit leaves the rest to the interpreter.
const LONGEST: usize = 1500;
const MOST_PENDING: Register = 100;

/// Registers below `stored` are in the frame. Those from there up to `top` are in variables.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub(super) stored: Register,
    pub(super) top: Register,
    /// A bit for each of the first registers: whether it is known to hold a constant of an enumeration.
    pub(super) enumerated: u128,
}

/// The bit of `register` in [`Registers::enumerated`], if it has one.
pub(super) fn bit(register: Register) -> u128 {
    1_u128.checked_shl(register).unwrap_or(0)
}

pub(super) struct Unit<'r, 'a, 'b> {
    pub(super) region: &'r mut Region<'a, 'b>,
    frame: Value,
    /// The function that the unit starts, and its first block.
    head: Option<(Target, Block)>,
    /// The instructions that are jumped to and still to be translated.
    pending: BTreeMap<Target, (Block, Registers)>,
    pub(super) at: Target,
    pub(super) registers: Registers,
    /// The block that leaves the present instruction to the interpreter, once it is needed.
    exit: Option<Block>,
}

/// Translates from the present block on.
pub(super) fn translate(region: &mut Region<'_, '_>, entry: Entry) {
    let mut unit = Unit::begin(region, entry);
    let first = unit.block(entry.at);
    unit.ins().jump(first, &[]);
    unit.head = matches!(entry.start, Start::Function(_)).then_some((entry.at, first));
    let mut length = 0;
    while let Some((at, (block, registers))) = unit.pending.pop_first() {
        unit.at = at;
        unit.registers = registers;
        length += 1;
        if unit.head == Some((at, block)) {
            unit.region.builder.switch_to_block(block);
            unit.guard_fuel();
        } else {
            unit.region.resume(block);
        }
        if length > LONGEST || registers.top - registers.stored > MOST_PENDING {
            unit.leave()
        } else {
            unit.instruction()
        }
        unit.finish_exit(registers);
    }
}

impl<'r, 'a, 'b> Unit<'r, 'a, 'b> {
    /// Takes the frame and the values that were handed on.
    fn begin(region: &'r mut Region<'a, 'b>, entry: Entry) -> Self {
        let mut frame = region.builder.use_var(region.carried.frame);
        let (stored, given) = match entry.start {
            Start::Function(arity) => (0, arity),
            // A return brings the frame of the function that returns.
            Start::Return { top, .. } => {
                frame = (region.builder.ins()).iadd_imm_s(frame, -4 * i64::from(top + LINKS));
                region.builder.def_var(region.carried.frame, frame);
                (top, 1)
            }
        };
        let mut unit = Self {
            region,
            frame,
            head: None,
            pending: BTreeMap::new(),
            at: entry.at,
            registers: Registers {
                stored,
                top: stored,
                enumerated: 0,
            },
            exit: None,
        };
        for index in 0..given {
            let value = match unit.region.carried.values.get(index as usize) {
                Some(&variable) => unit.region.builder.use_var(variable),
                None => unit.load(frame, index),
            };
            unit.set(stored + index, value);
        }
        unit
    }

    pub(super) fn ins(&mut self) -> FuncInstBuilder<'_, 'b> {
        self.region.builder.ins()
    }

    pub(super) fn get(&mut self, register: Register) -> Value {
        if register < self.registers.stored {
            return self.load(self.frame, register);
        }
        (self.region.builder).use_var(self.region.registers[&register])
    }

    pub(super) fn get_all(&mut self, registers: &[Register]) -> Vec<Value> {
        registers.iter().map(|&own| self.get(own)).collect()
    }

    pub(super) fn set(&mut self, register: Register, value: Value) {
        let builder = &mut *self.region.builder;
        let variable = self.region.registers.entry(register);
        let variable = *variable.or_insert_with(|| builder.declare_var(I64));
        builder.def_var(variable, value);
        self.registers = Registers {
            stored: self.registers.stored.min(register),
            top: register + 1,
            enumerated: self.registers.enumerated & !bit(register),
        };
    }

    pub(super) fn load(&mut self, base: Value, word: u32) -> Value {
        self.ins().uload32(TRUSTED, base, 4 * word as i32)
    }

    pub(super) fn store(&mut self, value: Value, base: Value, word: u32) {
        self.ins().istore32(TRUSTED, value, base, 4 * word as i32);
    }

    pub(super) fn store_constant(&mut self, number: u32, base: Value, word: u32) {
        let value = self.ins().iconst(I32, i64::from(number));
        self.ins().store(TRUSTED, value, base, 4 * word as i32);
    }

    /// Writes the registers below `top` to the frame.
    pub(super) fn spill(&mut self, top: Register) {
        for register in self.registers.stored..top {
            let value = self.get(register);
            self.store(value, self.frame, register);
        }
    }

    /// The block of `target`, which is entered with the present registers.
    pub(super) fn block(&mut self, target: Target) -> Block {
        let here = self.registers;
        let (block, registers) = self
            .pending
            .entry(target)
            .or_insert_with(|| (self.region.builder.create_block(), here));
        registers.stored = registers.stored.min(here.stored);
        registers.top = registers.top.min(here.top);
        registers.enumerated &= here.enumerated;
        *block
    }

    pub(super) fn jump(&mut self, target: Target) {
        let block = self.block(target);
        self.ins().jump(block, &[]);
    }

    fn exit(&mut self) -> Block {
        let builder = &mut self.region.builder;
        *self.exit.get_or_insert_with(|| builder.create_block())
    }

    /// Leaves the instruction to the interpreter unless `condition` holds. It must have had no effect yet.
    pub(super) fn guard(&mut self, condition: Value) {
        let exit = self.exit();
        self.region.branch(condition, exit);
    }

    pub(super) fn leave(&mut self) {
        let exit = self.exit();
        self.ins().jump(exit, &[]);
    }

    fn finish_exit(&mut self, registers: Registers) {
        let Some(exit) = self.exit.take() else { return };
        self.region.builder.set_cold_block(exit);
        self.region.resume(exit);
        self.registers = registers;
        self.spill(registers.top);
        let at = self.region.constant(self.at);
        self.region.exit(Exit::Inside, at);
    }

    /// Whether `value` is at most this field of the state.
    pub(super) fn is_at_most(&mut self, value: Value, field: i32) -> Value {
        let state = self.region.state;
        let most = self.ins().load(I64, TRUSTED, state, field);
        self.ins().icmp(IntCC::UnsignedLessThanOrEqual, value, most)
    }

    /// Every long run enters functions again and again, so it is enough to look there.
    fn guard_fuel(&mut self) {
        let fuel = self.region.builder.use_var(self.region.carried.fuel);
        let is_left = (self.ins()).icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0);
        self.guard(is_left);
    }

    pub(super) fn pay(&mut self, cost: u8) {
        if cost > 0 {
            let cost = self.region.constant(cost);
            self.pay_computed(cost);
        }
    }

    pub(super) fn pay_computed(&mut self, cost: Value) {
        let fuel = self.region.builder.use_var(self.region.carried.fuel);
        let rest = self.ins().isub(fuel, cost);
        self.region.builder.def_var(self.region.carried.fuel, rest);
    }

    /// Hands on the arguments of a function that is to run on `frame`.
    fn pass(&mut self, arguments: &[Value], frame: Value) {
        let carried = self.region.carried;
        self.region.builder.def_var(carried.frame, frame);
        for (index, variable) in carried.values.into_iter().enumerate() {
            let value = arguments.get(index).copied().unwrap_or(frame);
            self.region.builder.def_var(variable, value);
        }
        for (index, &value) in (0..).zip(arguments).skip(carried.values.len()) {
            self.store(value, frame, index);
        }
    }

    pub(super) fn call(&mut self, entry: Target, arguments: &[Register], top: Register, cost: u8) {
        self.pay(cost);
        let values = self.get_all(arguments);
        self.spill(top);
        let own = self.frame;
        self.store_constant(LINK | top, own, top);
        self.store_constant(LINK | (self.at + 1), own, top + 1);
        let frame = self.ins().iadd_imm_s(own, 4 * i64::from(top + LINKS));
        self.pass(&values, frame);
        let has_room = self.is_at_most(frame, state::LAST_FRAME);
        let at = self.region.constant(entry);
        self.region.exit_unless(has_room, Exit::Call, at);
        self.region.enter(entry);
    }

    pub(super) fn tail(&mut self, entry: Target, arguments: &[Register], cost: u8) {
        self.pay(cost);
        let values = self.get_all(arguments);
        if let Some((_, first)) = self.head.filter(|head| head.0 == entry) {
            for (register, value) in (0..).zip(values) {
                self.set(register, value);
            }
            self.ins().jump(first, &[]);
        } else {
            self.pass(&values, self.frame);
            self.region.enter_last(self.at, entry);
        }
    }

    pub(super) fn give(&mut self, value: Value, cost: u8) {
        self.pay(cost);
        self.region.give(self.at, value);
    }
}
