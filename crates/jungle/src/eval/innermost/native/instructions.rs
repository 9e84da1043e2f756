//! The machine code of each instruction.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, JumpTableData, Value};

use super::state::{self, TRUSTED};
use super::unit::{Unit, bit};
use crate::eval::innermost::code::{Instruction, Many, Register, Role, Target};
use crate::eval::innermost::tables::{Row, Table};

impl Unit<'_, '_, '_> {
    fn address(&mut self, node: Value) -> Value {
        let heap = self.region.heap;
        let bytes = self.ins().ishl_imm_u(node, 2);
        self.ins().iadd(heap, bytes)
    }

    fn symbol(&mut self, node: Value) -> Value {
        let address = self.address(node);
        self.ins().load(I32, TRUSTED, address, 0)
    }

    fn test(&mut self, node: Register, symbol: u32, arity: u32, top: Register, other: Target) {
        let node = self.get(node);
        let found = self.symbol(node);
        let other = self.block(other);
        let differs = (self.ins()).icmp_imm_u(IntCC::NotEqual, found, i64::from(symbol));
        self.region.divert(differs, other);
        let address = self.address(node);
        for index in 0..arity {
            let mut argument = self.load(address, index + 1);
            if self.region.code.roles[symbol as usize] == Role::Successor {
                argument = self.guessed(node, argument);
            }
            self.set(top + index, argument);
        }
        self.jump(self.at + 1);
    }

    /// `argument`, the one of `node`, computed so that the processor need not wait for it to load.
    ///
    /// A tower such as `s(s(s(0)))` is mostly built in one go, so each argument lies right below its node. The processor
    /// predicts that this guess is right, and walks down the tower ahead of the loads that check it.
    fn guessed(&mut self, node: Value, argument: Value) -> Value {
        let guess = self.ins().iadd_imm_s(node, -2);
        let is_right = self.ins().icmp(IntCC::Equal, guess, argument);
        let builder = &mut self.region.builder;
        let [wrong, onward] = [(); 2].map(|()| builder.create_block());
        let value = builder.append_block_param(onward, I64);
        builder.set_cold_block(wrong);
        (self.ins()).brif(is_right, onward, &[guess.into()], wrong, &[]);
        self.region.resume(wrong);
        self.ins().jump(onward, &[argument.into()]);
        self.region.resume(onward);
        value
    }

    fn switch(&mut self, node: Register, first: u32, targets: &[Target], other: Target) {
        let node = self.get(node);
        let found = self.symbol(node);
        let index = self.ins().iadd_imm_s(found, -i64::from(first));
        let mut calls = Vec::new();
        for &target in [other].iter().chain(targets) {
            let block = self.block(target);
            calls.push(self.region.builder.func.dfg.block_call(block, &[]));
        }
        let table = JumpTableData::new(calls[0], &calls[1..]);
        let table = self.region.builder.create_jump_table(table);
        self.ins().br_table(index, table);
    }

    /// Decides at once for one node or for two symbols. Otherwise the interpreter compares.
    fn compare(&mut self, sides: [Register; 2], [same, different]: [Target; 2]) {
        let [left, right] = sides.map(|side| self.get(side));
        let apart = self.ins().icmp(IntCC::NotEqual, left, right);
        let same = self.block(same);
        self.region.branch(apart, same);
        let [left, right] = [left, right].map(|node| self.symbol(node));
        let differ = self.ins().icmp(IntCC::NotEqual, left, right);
        self.guard(differ);
        self.jump(different);
    }

    fn build(&mut self, symbol: u32, arguments: &[Register], top: Register, last: bool, cost: u8) {
        let next = self.region.carried.next;
        let node = self.region.builder.use_var(next);
        let after = self.ins().iadd_imm_s(node, 1 + arguments.len() as i64);
        let has_room = self.is_at_most(after, state::LIMIT);
        self.guard(has_room);
        let values = self.get_all(arguments);
        let address = self.address(node);
        self.store_constant(symbol, address, 0);
        for (index, value) in (1..).zip(values) {
            self.store(value, address, index);
        }
        self.region.builder.def_var(next, after);
        if last {
            return self.give(node, cost);
        }
        self.set(top, node);
        self.jump(self.at + 1);
    }

    /// The address of the row of `table` for these arguments, which must be constants.
    fn row(&mut self, table: &Table, arguments: &[Register]) -> Value {
        let mut index = self.region.constant(0);
        for (domain, &argument) in table.domains.iter().zip(arguments) {
            let node = self.get(argument);
            let count = domain.len() as i64;
            let digit = self.ins().iadd_imm_s(node, -i64::from(domain.start));
            // A register has one sort, so a constant that suited one table suits the next.
            if self.registers.enumerated & bit(argument) == 0 {
                let is_constant = (self.ins()).icmp_imm_u(IntCC::UnsignedLessThan, digit, count);
                self.guard(is_constant);
                self.registers.enumerated |= bit(argument);
            }
            let shifted = self.ins().imul_imm_s(index, count);
            index = self.ins().iadd(shifted, digit);
        }
        let offset = self.ins().imul_imm_s(index, size_of::<Row>() as i64);
        (self.ins()).iadd_imm_s(offset, table.rows.as_ptr().expose_provenance() as i64)
    }

    /// The interpreter makes the call of an open row.
    fn look_up(
        &mut self,
        table: &Table,
        arguments: &[Register],
        top: Register,
        cost: u8,
        known: Target,
    ) {
        let row = self.row(table, arguments);
        let [result, steps] = [offset_of!(Row, result), offset_of!(Row, steps)]
            .map(|field| self.ins().uload32(TRUSTED, row, field as i32));
        if table.rows.contains(&Row::OPEN) {
            let open = i64::from(Row::OPEN.steps);
            let is_filled = self.ins().icmp_imm_u(IntCC::NotEqual, steps, open);
            self.guard(is_filled);
        }
        self.pay(cost);
        self.pay_computed(steps);
        self.set(top, result);
        self.registers.enumerated |= bit(top);
        // Look-ups come in long runs, and each would otherwise need code to write all earlier results back.
        self.spill(top + 1);
        self.registers.stored = top + 1;
        self.jump(known);
    }

    pub(super) fn instruction(&mut self) {
        let code = self.region.code;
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
                let value = self.region.constant(address);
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
                let value = self.region.constant(address);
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
