//! Several units as one function, in which calls and returns are plain jumps.
//!
//! A call leads to a known unit. A return compares its link with those of the calls in the region that it may belong to.
//! Only a jump out of the region goes through the table.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::profile::Slot;
use super::state::{self, Exit, TRUSTED};
use super::{Entry, unit};
use crate::eval::innermost::code::{Code, Register, Start, Target};
use crate::eval::innermost::heap::LINK;

/// So many cases are tried in turn. More are halved first.
const LONGEST_CHAIN: usize = 3;

/// What one unit hands to the next, as in [`State`](state::State).
#[derive(Clone, Copy)]
pub(super) struct Carried {
    pub(super) frame: Variable,
    pub(super) next: Variable,
    pub(super) fuel: Variable,
    pub(super) values: [Variable; 3],
}

pub(super) struct Region<'a, 'b> {
    pub(super) builder: &'a mut FunctionBuilder<'b>,
    pub(super) code: &'a Code,
    pub(super) state: Value,
    pub(super) heap: Value,
    pub(super) carried: Carried,
    /// They serve one unit after another.
    pub(super) registers: BTreeMap<Register, Variable>,
    /// The address of the table of units.
    table: i64,
    /// The first block of each unit.
    starts: BTreeMap<Target, Block>,
    /// For each function that returns here, by its entry, the block that finds the caller.
    returns: BTreeMap<Target, Block>,
    /// Pairs of a function and one that it calls last, and that so returns for it.
    tail_calls: BTreeSet<(Target, Target)>,
}

/// Writes the function, which starts at the unit that the state names.
pub(super) fn translate(
    builder: &mut FunctionBuilder<'_>,
    parameters: &[Value],
    code: &Code,
    entries: &[Entry],
    table: i64,
) {
    let mut region = Region::new(builder, parameters, code, table);
    for entry in entries {
        let block = region.builder.create_block();
        region.starts.insert(entry.at, block);
    }
    let cases: Vec<(u32, Block)> = region.starts.clone().into_iter().collect();
    let at = (region.builder.ins()).load(I32, TRUSTED, region.state, state::AT);
    region.select(at, &cases, None);
    for &entry in entries {
        region.builder.switch_to_block(region.starts[&entry.at]);
        unit::translate(&mut region, entry);
    }
    region.finish_returns(entries);
}

impl<'a, 'b> Region<'a, 'b> {
    fn new(
        builder: &'a mut FunctionBuilder<'b>,
        parameters: &[Value],
        code: &'a Code,
        table: i64,
    ) -> Self {
        let state = parameters[0];
        let [heap, fuel] =
            [state::HEAP, state::FUEL].map(|field| builder.ins().load(I64, TRUSTED, state, field));
        let mut variable = |value: Value| {
            let variable = builder.declare_var(I64);
            builder.def_var(variable, value);
            variable
        };
        let carried = Carried {
            frame: variable(parameters[1]),
            next: variable(parameters[2]),
            fuel: variable(fuel),
            values: [3, 4, 5].map(|index| variable(parameters[index])),
        };
        Self {
            builder,
            code,
            state,
            heap,
            carried,
            registers: BTreeMap::new(),
            table,
            starts: BTreeMap::new(),
            returns: BTreeMap::new(),
            tail_calls: BTreeSet::new(),
        }
    }

    pub(super) fn constant(&mut self, number: impl Into<i64>) -> Value {
        self.builder.ins().iconst(I64, number.into())
    }

    /// Goes on if `condition` holds, and else to `other`.
    pub(super) fn branch(&mut self, condition: Value, other: Block) {
        let onward = self.builder.create_block();
        self.builder.ins().brif(condition, onward, &[], other, &[]);
        self.resume(onward);
    }

    /// Goes to `other` if `condition` holds. Unlike with `branch`, the code that goes on is laid out right here.
    pub(super) fn divert(&mut self, condition: Value, other: Block) {
        let onward = self.builder.create_block();
        self.builder.ins().brif(condition, other, &[], onward, &[]);
        self.resume(onward);
    }

    /// Goes on in a block to which all jumps have been made.
    pub(super) fn resume(&mut self, block: Block) {
        self.builder.seal_block(block);
        self.builder.switch_to_block(block);
    }

    /// Jumps to the block of the case that `key` equals. The cases ascend. Without `otherwise`, it equals one.
    fn select(&mut self, key: Value, cases: &[(u32, Block)], otherwise: Option<Block>) {
        if cases.len() > LONGEST_CHAIN {
            let (lower, upper) = cases.split_at(cases.len() / 2);
            let bound = i64::from(upper[0].0);
            let is_lower = (self.builder.ins()).icmp_imm_u(IntCC::UnsignedLessThan, key, bound);
            let later = self.builder.create_block();
            self.branch(is_lower, later);
            self.select(key, lower, otherwise);
            self.resume(later);
            return self.select(key, upper, otherwise);
        }
        let (tested, last) = match otherwise {
            Some(block) => (cases, block),
            None => (&cases[1..], cases[0].1),
        };
        for &(case, block) in tested {
            let differs = (self.builder.ins()).icmp_imm_u(IntCC::NotEqual, key, i64::from(case));
            self.branch(differs, block);
        }
        self.builder.ins().jump(last, &[]);
    }

    fn store_field(&mut self, value: Value, field: i32) {
        self.builder.ins().store(TRUSTED, value, self.state, field);
    }

    fn store_variable(&mut self, variable: Variable, field: i32) {
        let value = self.builder.use_var(variable);
        self.store_field(value, field);
    }

    /// Leaves `at` to the interpreter.
    pub(super) fn exit(&mut self, kind: Exit, at: Value) {
        self.store_variable(self.carried.frame, state::FRAME);
        self.store_variable(self.carried.next, state::NEXT);
        self.store_variable(self.carried.fuel, state::FUEL);
        for index in 0..kind.values() {
            self.store_variable(self.carried.values[index], state::value(index));
        }
        let kind = self.constant(kind as i64);
        self.store_field(kind, state::EXIT);
        self.store_field(at, state::AT);
        self.builder.ins().return_(&[]);
    }

    /// Goes on if `condition` holds, and else leaves.
    pub(super) fn exit_unless(&mut self, condition: Value, kind: Exit, at: Value) {
        let [onward, exit] = [(); 2].map(|()| self.builder.create_block());
        self.builder.ins().brif(condition, onward, &[], exit, &[]);
        self.builder.set_cold_block(exit);
        self.resume(exit);
        self.exit(kind, at);
        self.resume(onward);
    }

    /// Jumps to the unit at `at` through the table, or leaves if it has not been compiled.
    fn go_elsewhere(&mut self, kind: Exit, at: Value) {
        let offset = self.builder.ins().imul_imm_s(at, size_of::<Slot>() as i64);
        let slot = self.builder.ins().iadd_imm_s(offset, self.table);
        let [code, jumps] = [offset_of!(Slot, code), offset_of!(Slot, jumps)].map(|own| own as i32);
        let unit = self.builder.ins().load(I64, TRUSTED, slot, code);
        self.exit_unless(unit, kind, at);
        let before = self.builder.ins().load(I64, TRUSTED, slot, jumps);
        let after = self.builder.ins().iadd_imm_s(before, 1);
        self.builder.ins().store(TRUSTED, after, slot, jumps);
        self.store_field(at, state::AT);
        self.store_variable(self.carried.fuel, state::FUEL);
        let Carried { frame, next, .. } = self.carried;
        let handed = [frame, next].into_iter().chain(self.carried.values);
        let mut arguments = vec![self.state];
        arguments.extend((handed.take(2 + kind.values())).map(|own| self.builder.use_var(own)));
        arguments.resize(6, self.state);
        let signature = self.builder.import_signature(super::unit_signature());
        (self.builder.ins()).return_call_indirect(signature, unit, &arguments);
    }

    /// Enters the function at `entry`, whose frame and arguments are in place.
    pub(super) fn enter(&mut self, entry: Target) {
        if let Some(&block) = self.starts.get(&entry) {
            self.builder.ins().jump(block, &[]);
        } else {
            let at = self.constant(entry);
            self.go_elsewhere(Exit::Call, at);
        }
    }

    /// The same, as the last thing that the instruction `from` and its function do.
    pub(super) fn enter_last(&mut self, from: Target, entry: Target) {
        self.tail_calls.insert((self.code.function_at(from), entry));
        self.enter(entry);
    }

    /// Returns `value` from the function of the instruction `from`.
    pub(super) fn give(&mut self, from: Target, value: Value) {
        self.builder.def_var(self.carried.values[0], value);
        let block = self.returns.entry(self.code.function_at(from));
        let block = *block.or_insert_with(|| self.builder.create_block());
        self.builder.ins().jump(block, &[]);
    }

    /// `function`, and those that it may leave its return to.
    fn returning_for(&self, function: Target) -> BTreeSet<Target> {
        let mut found = BTreeSet::new();
        let mut pending = vec![function];
        while let Some(next) = pending.pop() {
            if found.insert(next) {
                let calls = self.tail_calls.range((next, 0)..=(next, Target::MAX));
                pending.extend(calls.map(|&(_, callee)| callee));
            }
        }
        found
    }

    fn finish_returns(&mut self, entries: &[Entry]) {
        let mut links: BTreeMap<Target, Vec<(u32, Block)>> = BTreeMap::new();
        for entry in entries {
            if let Start::Return { callee, .. } = entry.start {
                for function in self.returning_for(callee) {
                    let case = (LINK | entry.at, self.starts[&entry.at]);
                    links.entry(function).or_default().push(case);
                }
            }
        }
        for (function, block) in std::mem::take(&mut self.returns) {
            let mut cases = links.remove(&function).unwrap_or_default();
            cases.sort_unstable_by_key(|&(link, _)| link);
            self.resume(block);
            let frame = self.builder.use_var(self.carried.frame);
            let link = self.builder.ins().load(I32, TRUSTED, frame, -4);
            let elsewhere = self.builder.create_block();
            self.select(link, &cases, Some(elsewhere));
            self.resume(elsewhere);
            let at = self.builder.ins().band_imm_u(link, i64::from(!LINK));
            let at = self.builder.ins().uextend(I64, at);
            self.go_elsewhere(Exit::Return, at);
        }
    }
}
