//! Translating one unit. Within it all jumps lead forwards, except that a function's tail call to itself is a loop.

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, MemFlagsData, Value};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::State;
use crate::eval::innermost::code::{Code, Instruction, Many, Register, Start, Target};
use crate::eval::innermost::heap::LINK;
use crate::eval::innermost::tables::{Row, Table};

pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();
pub(super) const FRAME: i32 = offset_of!(State, frame) as i32;
pub(super) const NEXT: i32 = offset_of!(State, next) as i32;
pub(super) const VALUES: i32 = offset_of!(State, values) as i32;
const FUEL: i32 = offset_of!(State, fuel) as i32;

/// Beyond this many instructions or pending registers, a unit leaves the rest to the interpreter.
const LONGEST: usize = 1500;
const MOST_PENDING: Register = 100;

/// Registers below `stored` are in the frame. Those from there up to `top` are in variables.
#[derive(Clone, Copy)]
struct Registers {
    stored: Register,
    top: Register,
}

struct Unit<'a, 'b> {
    builder: &'a mut FunctionBuilder<'b>,
    code: &'a Code,
    table: i64,
    state: Value,
    frame: Value,
    heap: Value,
    next: Variable,
    variables: BTreeMap<Register, Variable>,
    /// The function that the unit starts, and its first block.
    head: Option<(Target, Block)>,
    /// The instructions that are jumped to and still to be translated.
    pending: BTreeMap<Target, (Block, Registers)>,
    at: Target,
    registers: Registers,
    /// The block that leaves the present instruction to the interpreter, once it is needed.
    exit: Option<Block>,
}

pub(super) fn translate(
    builder: &mut FunctionBuilder<'_>,
    parameters: &[Value],
    code: &Code,
    at: Target,
    start: Start,
    table: i64,
) {
    let state = parameters[0];
    let next = builder.declare_var(I64);
    builder.def_var(next, parameters[2]);
    let heap = builder
        .ins()
        .load(I64, TRUSTED, state, offset_of!(State, heap) as i32);
    // A return brings the frame of the function that returns.
    let (frame, stored) = match start {
        Start::Return(top) => (
            builder
                .ins()
                .iadd_imm_s(parameters[1], -4 * (i64::from(top) + 2)),
            top,
        ),
        Start::Function(_) => (parameters[1], 0),
    };
    let mut unit = Unit {
        builder,
        code,
        table,
        state,
        frame,
        heap,
        next,
        variables: BTreeMap::new(),
        head: None,
        pending: BTreeMap::new(),
        at,
        registers: Registers {
            stored,
            top: stored,
        },
        exit: None,
    };
    let given = match start {
        Start::Function(arity) => arity,
        Start::Return(_) => 1,
    };
    for index in 0..given {
        let value = parameters
            .get(3 + index as usize)
            .copied()
            .unwrap_or_else(|| unit.builder.ins().uload32(TRUSTED, frame, 4 * index as i32));
        unit.set(stored + index, value);
    }
    let first = unit.block(at);
    unit.builder.ins().jump(first, &[]);
    unit.head = matches!(start, Start::Function(_)).then_some((at, first));
    let mut length = 0;
    while let Some((at, (block, registers))) = unit.pending.pop_first() {
        unit.at = at;
        unit.registers = registers;
        length += 1;
        unit.builder.switch_to_block(block);
        let next = unit.builder.use_var(next);
        if length > LONGEST || registers.top - registers.stored > MOST_PENDING {
            unit.leave()
        } else {
            unit.instruction()
        }
        unit.finish_exit(registers, next);
    }
}

impl Unit<'_, '_> {
    fn constant(&mut self, number: impl Into<i64>) -> Value {
        self.builder.ins().iconst(I64, number.into())
    }

    fn get(&mut self, register: Register) -> Value {
        match self.variables.get(&register) {
            Some(&variable) if register >= self.registers.stored => self.builder.use_var(variable),
            _ => self
                .builder
                .ins()
                .uload32(TRUSTED, self.frame, 4 * register as i32),
        }
    }

    fn get_all(&mut self, registers: &[Register]) -> Vec<Value> {
        registers
            .iter()
            .map(|&register| self.get(register))
            .collect()
    }

    fn set(&mut self, register: Register, value: Value) {
        let variable = *self
            .variables
            .entry(register)
            .or_insert_with(|| self.builder.declare_var(I64));
        self.builder.def_var(variable, value);
        self.registers = Registers {
            stored: self.registers.stored.min(register),
            top: register + 1,
        };
    }

    fn store(&mut self, value: Value, base: Value, word: u32) {
        self.builder
            .ins()
            .istore32(TRUSTED, value, base, 4 * word as i32);
    }

    fn store_constant(&mut self, number: u32, base: Value, word: u32) {
        let value = self.builder.ins().iconst(I32, i64::from(number));
        self.builder
            .ins()
            .store(TRUSTED, value, base, 4 * word as i32);
    }

    /// Writes the registers below `top` to the frame.
    fn spill(&mut self, top: Register) {
        for register in self.registers.stored..top {
            let value = self.get(register);
            self.store(value, self.frame, register);
        }
    }

    fn address(&mut self, node: Value) -> Value {
        let bytes = self.builder.ins().ishl_imm_u(node, 2);
        self.builder.ins().iadd(self.heap, bytes)
    }

    fn symbol(&mut self, node: Value) -> Value {
        let address = self.address(node);
        self.builder.ins().load(I32, TRUSTED, address, 0)
    }

    /// The block of `target`, which is entered with the present registers.
    fn block(&mut self, target: Target) -> Block {
        let here = self.registers;
        let (block, registers) = self
            .pending
            .entry(target)
            .or_insert_with(|| (self.builder.create_block(), here));
        *registers = Registers {
            stored: registers.stored.min(here.stored),
            top: registers.top.min(here.top),
        };
        *block
    }

    fn jump(&mut self, target: Target) {
        let block = self.block(target);
        self.builder.ins().jump(block, &[]);
    }

    /// Goes on if `condition` holds, and else to `other`.
    fn branch(&mut self, condition: Value, other: Block) {
        let onward = self.builder.create_block();
        self.builder.ins().brif(condition, onward, &[], other, &[]);
        self.builder.switch_to_block(onward);
    }

    fn exit(&mut self) -> Block {
        *self.exit.get_or_insert_with(|| self.builder.create_block())
    }

    /// Leaves the instruction to the interpreter unless `condition` holds. It must have had no effect yet.
    fn guard(&mut self, condition: Value) {
        let exit = self.exit();
        self.branch(condition, exit);
    }

    fn leave(&mut self) {
        let exit = self.exit();
        self.builder.ins().jump(exit, &[]);
    }

    fn finish_exit(&mut self, registers: Registers, next: Value) {
        let Some(exit) = self.exit.take() else { return };
        self.builder.set_cold_block(exit);
        self.builder.switch_to_block(exit);
        self.registers = registers;
        self.spill(registers.top);
        let at = self.constant(self.at);
        for (value, field) in [
            (self.frame, FRAME),
            (next, NEXT),
            (at, offset_of!(State, at) as i32),
        ] {
            self.builder.ins().store(TRUSTED, value, self.state, field);
        }
        self.builder.ins().return_(&[]);
    }

    fn guard_at_most(&mut self, value: Value, field: usize) {
        let most = self
            .builder
            .ins()
            .load(I64, TRUSTED, self.state, field as i32);
        let fits = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedLessThanOrEqual, value, most);
        self.guard(fits);
    }

    /// The last guard of an instruction, and its first effect.
    fn pay(&mut self, cost: u8) {
        if cost > 0 {
            let cost = self.constant(cost);
            self.pay_computed(cost);
        }
    }

    fn pay_computed(&mut self, cost: Value) {
        let fuel = self.builder.ins().load(I64, TRUSTED, self.state, FUEL);
        let rest = self.builder.ins().isub(fuel, cost);
        let suffices = self
            .builder
            .ins()
            .icmp_imm_s(IntCC::SignedGreaterThanOrEqual, rest, 0);
        self.guard(suffices);
        self.builder.ins().store(TRUSTED, rest, self.state, FUEL);
    }

    /// The compiled unit at this offset of the table.
    fn unit_at(&mut self, offset: Value) -> Value {
        let slot = self.builder.ins().iadd_imm_s(offset, self.table);
        let unit = self.builder.ins().load(I64, TRUSTED, slot, 0);
        self.guard(unit);
        unit
    }

    fn unit_of(&mut self, entry: Target) -> Value {
        let offset = self.constant(8 * i64::from(entry));
        self.unit_at(offset)
    }

    fn caller(&mut self) -> Value {
        let link = self.builder.ins().uload32(TRUSTED, self.frame, -4);
        let scaled = self.builder.ins().ishl_imm_u(link, 3);
        let offset = self.builder.ins().iadd_imm_s(scaled, -8 * i64::from(LINK));
        self.unit_at(offset)
    }

    fn go(&mut self, unit: Value, frame: Value, values: &[Value]) {
        (3..)
            .zip(values.iter().skip(3))
            .for_each(|(index, &value)| self.store(value, frame, index));
        let mut arguments = vec![self.state, frame, self.builder.use_var(self.next)];
        arguments.extend(values.iter().take(3));
        arguments.resize(6, frame);
        let signature = self.builder.import_signature(super::unit_signature());
        self.builder
            .ins()
            .return_call_indirect(signature, unit, &arguments);
    }

    fn test(&mut self, node: Register, symbol: u32, arity: u32, top: Register, other: Target) {
        let node = self.get(node);
        let found = self.symbol(node);
        let other = self.block(other);
        let same = self
            .builder
            .ins()
            .icmp_imm_u(IntCC::Equal, found, i64::from(symbol));
        self.branch(same, other);
        let address = self.address(node);
        for index in 0..arity {
            let argument = self
                .builder
                .ins()
                .uload32(TRUSTED, address, 4 * (index + 1) as i32);
            self.set(top + index, argument);
        }
        self.jump(self.at + 1);
    }

    fn switch(&mut self, node: Register, first: u32, targets: &[Target], other: Target) {
        let node = self.get(node);
        let found = self.symbol(node);
        let index = self.builder.ins().iadd_imm_s(found, -i64::from(first));
        let calls: Vec<_> = [other]
            .iter()
            .chain(targets)
            .map(|&target| {
                let block = self.block(target);
                self.builder.func.dfg.block_call(block, &[])
            })
            .collect();
        let table = self
            .builder
            .create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
        self.builder.ins().br_table(index, table);
    }

    /// Decides at once for one node or for two symbols. Otherwise the interpreter compares.
    fn compare(&mut self, sides: [Register; 2], [same, different]: [Target; 2]) {
        let [left, right] = sides.map(|side| self.get(side));
        let apart = self.builder.ins().icmp(IntCC::NotEqual, left, right);
        let same = self.block(same);
        self.branch(apart, same);
        let [left, right] = [left, right].map(|node| self.symbol(node));
        let differ = self.builder.ins().icmp(IntCC::NotEqual, left, right);
        self.guard(differ);
        self.jump(different);
    }

    fn build(&mut self, symbol: u32, arguments: &[Register], top: Register, last: bool, cost: u8) {
        let node = self.builder.use_var(self.next);
        let after = self
            .builder
            .ins()
            .iadd_imm_s(node, 1 + arguments.len() as i64);
        self.guard_at_most(after, offset_of!(State, limit));
        let caller = last.then(|| self.caller());
        self.pay(cost);
        let values = self.get_all(arguments);
        let address = self.address(node);
        self.store_constant(symbol, address, 0);
        (1..)
            .zip(values)
            .for_each(|(index, value)| self.store(value, address, index));
        self.builder.def_var(self.next, after);
        if let Some(caller) = caller {
            return self.go(caller, self.frame, &[node]);
        }
        self.set(top, node);
        self.jump(self.at + 1);
    }

    fn call(&mut self, entry: Target, arguments: &[Register], top: Register, cost: u8) {
        let frame = self
            .builder
            .ins()
            .iadd_imm_s(self.frame, 4 * (i64::from(top) + 2));
        self.guard_at_most(frame, offset_of!(State, last_frame));
        let unit = self.unit_of(entry);
        self.pay(cost);
        let values = self.get_all(arguments);
        self.spill(top);
        self.store_constant(LINK | top, self.frame, top);
        self.store_constant(LINK | (self.at + 1), self.frame, top + 1);
        self.go(unit, frame, &values);
    }

    fn tail(&mut self, entry: Target, arguments: &[Register], cost: u8) {
        let target = self
            .head
            .filter(|head| head.0 == entry)
            .ok_or_else(|| self.unit_of(entry));
        self.pay(cost);
        let values = self.get_all(arguments);
        match target {
            Ok((_, first)) => {
                (0..)
                    .zip(values)
                    .for_each(|(register, value)| self.set(register, value));
                self.builder.ins().jump(first, &[]);
            }
            Err(unit) => self.go(unit, self.frame, &values),
        }
    }

    /// An open row costs more than all fuel, so the interpreter makes that call.
    fn look_up(
        &mut self,
        table: &Table,
        arguments: &[Register],
        top: Register,
        cost: u8,
        known: Target,
    ) {
        let mut index = self.constant(0);
        for (domain, &argument) in table.domains.iter().zip(arguments) {
            let node = self.get(argument);
            let digit = self
                .builder
                .ins()
                .iadd_imm_s(node, -i64::from(domain.start));
            let is_constant =
                self.builder
                    .ins()
                    .icmp_imm_u(IntCC::UnsignedLessThan, digit, domain.len() as i64);
            self.guard(is_constant);
            let shifted = self.builder.ins().imul_imm_s(index, domain.len() as i64);
            index = self.builder.ins().iadd(shifted, digit);
        }
        let offset = self
            .builder
            .ins()
            .imul_imm_s(index, size_of::<Row>() as i64);
        let row = self
            .builder
            .ins()
            .iadd_imm_s(offset, table.rows.as_ptr().expose_provenance() as i64);
        let [result, steps] = [offset_of!(Row, result), offset_of!(Row, steps)]
            .map(|field| self.builder.ins().uload32(TRUSTED, row, field as i32));
        let cost = self.builder.ins().iadd_imm_s(steps, i64::from(cost));
        self.pay_computed(cost);
        self.set(top, result);
        // Look-ups come in long runs, and each would otherwise need code to write all earlier results back.
        self.spill(top + 1);
        self.registers.stored = top + 1;
        self.jump(known);
    }

    fn give(&mut self, value: Value, cost: u8) {
        let caller = self.caller();
        self.pay(cost);
        self.go(caller, self.frame, &[value]);
    }

    fn instruction(&mut self) {
        let code = self.code;
        let onward = self.at + 1;
        let listed = |many: Many| &code.pool[many.range()];
        match code.instructions[self.at as usize] {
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
            Instruction::Lookup {
                table,
                arguments,
                top,
                cost,
                known,
            } => self.look_up(
                &code.tables[table as usize],
                listed(arguments),
                top,
                cost,
                known,
            ),
            Instruction::Switch {
                node,
                first,
                targets,
                other,
            } => self.switch(node, first, listed(targets), other),
            Instruction::Compare {
                left,
                right,
                equal,
                other,
            } => self.compare(
                [left, right],
                if equal {
                    [onward, other]
                } else {
                    [other, onward]
                },
            ),
            Instruction::Jump(target) => self.jump(target),
            Instruction::Constant { address, top } => {
                let value = self.constant(address);
                self.set(top, value);
                self.jump(onward);
            }
            Instruction::Build1 {
                symbol,
                a,
                top,
                last,
                cost,
            } => self.build(symbol, &[a], top, last, cost),
            Instruction::Build2 {
                symbol,
                a,
                b,
                top,
                last,
                cost,
            } => self.build(symbol, &[a, b], top, last, cost),
            Instruction::Build {
                symbol,
                arguments,
                top,
                last,
                cost,
            } => self.build(symbol, listed(arguments), top, last, cost),
            Instruction::Call1 {
                entry,
                a,
                top,
                cost,
            } => self.call(entry, &[a], top, cost),
            Instruction::Call2 {
                entry,
                a,
                b,
                top,
                cost,
            } => self.call(entry, &[a, b], top, cost),
            Instruction::Call {
                entry,
                arguments,
                top,
                cost,
            } => self.call(entry, listed(arguments), top, cost),
            Instruction::Tail1 { entry, a, cost } => self.tail(entry, &[a], cost),
            Instruction::Tail2 { entry, a, b, cost } => self.tail(entry, &[a, b], cost),
            Instruction::Tail3 {
                entry,
                a,
                b,
                c,
                cost,
            } => self.tail(entry, &[a, b, c], cost),
            Instruction::Tail {
                entry,
                arguments,
                cost,
                ..
            } => self.tail(entry, listed(arguments), cost),
            Instruction::Return { value, cost } => {
                let value = self.get(value);
                self.give(value, cost);
            }
            Instruction::ReturnConstant { address, cost } => {
                let value = self.constant(address);
                self.give(value, cost);
            }
            Instruction::Tick { .. }
            | Instruction::Intern { .. }
            | Instruction::Recall { .. }
            | Instruction::Remember { .. }
            | Instruction::Halt => self.leave(),
        }
    }
}
