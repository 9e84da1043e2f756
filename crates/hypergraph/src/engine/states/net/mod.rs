//! Grammars whose rules only count, as those of Petri nets do.
//!
//! Such a rule compares some registers with constants, and adds constants to them or sets them. A labelled key begins with the
//! registers, so a step is made on the key itself and needs no graph. States that are expanded one after the other differ in
//! few registers, and only the tests of those are made again.

mod atoms;
mod rules;

use std::sync::Arc;

pub(super) use atoms::{Gauges, Readings};
use dpo_category::finite::{read_number, write_number};
use rules::{Counting, Update};

use super::key::is_register;
use crate::engine::compiled::Compiled;
use crate::engine::store::{KindId, Vocabulary};

/// Contents and constants are less than this, so that no sum overflows. Larger ones are left to the matcher.
const LARGE: i64 = 1 << 62;
/// A register that has no natural number as its only edge fails every test.
const UNCOUNTED: i64 = -1;
/// So many registers are compared at once with those of the state before.
const BLOCK: usize = 8;

/// A variant needs a register to be within these bounds.
#[derive(Clone, Copy, Debug)]
struct Test {
    variant: usize,
    least: i64,
    most: i64,
}

impl Test {
    #[inline]
    fn fails(self, content: i64) -> u32 {
        u32::from(content < self.least || content > self.most)
    }
}

#[derive(Clone, Copy, Debug)]
struct Change {
    register: usize,
    update: Update,
}

#[derive(Debug)]
pub(super) struct Net {
    /// In the order of a key, which is sorted.
    registers: Vec<KindId>,
    /// For each register.
    tests: Vec<Vec<Test>>,
    /// For each variant, in the order of the registers.
    changes: Vec<Vec<Change>>,
}

/// Working memory: the registers of the state that was last read.
#[derive(Debug, Default)]
pub(super) struct Marking {
    net: Option<Arc<Net>>,
    contents: Vec<i64>,
    /// Where each register starts in the key, and where the last one ends.
    starts: Vec<usize>,
    /// The bytes of each block of registers, if each took one. A block that repeats them need not be read.
    blocks: Vec<Option<[u8; BLOCK]>>,
    /// For each variant, how many of its tests fail.
    failures: Vec<u32>,
}

impl Net {
    /// The net of a grammar, if all its rules only count.
    pub(super) fn new(compiled: &Compiled, vocabulary: &Vocabulary) -> Option<Self> {
        let kinds = vocabulary.kinds();
        let registers: Vec<_> = kinds
            .filter(|&kind| is_register(&vocabulary[kind]))
            .collect();
        let mut net = Self {
            tests: vec![Vec::new(); registers.len()],
            changes: Vec::new(),
            registers,
        };
        for (variant, rule) in compiled.variants.iter().enumerate() {
            let mut changes = Vec::new();
            for own in Counting::all_of(rule)? {
                let register = net.register(own.kind)?;
                net.tests[register].push(Test {
                    variant,
                    least: own.least,
                    most: own.most,
                });
                changes.extend(own.update.map(|update| Change { register, update }));
            }
            changes.sort_unstable_by_key(|change| change.register);
            net.changes.push(changes);
        }
        Some(net)
    }

    fn register(&self, kind: KindId) -> Option<usize> {
        self.registers.binary_search(&kind).ok()
    }

    /// Appends the key of the result of a step of `variant`. `marking` must have read `source`, and enable the variant.
    #[inline]
    pub(super) fn write_result(
        &self,
        variant: usize,
        marking: &Marking,
        source: &[u8],
        key: &mut Vec<u8>,
    ) {
        let mut copied = 0;
        for &Change { register, update } in &self.changes[variant] {
            key.extend_from_slice(&source[copied..marking.starts[register]]);
            write_number(key, update.apply(marking.contents[register]) as u64 + 1);
            copied = marking.starts[register + 1];
        }
        key.extend_from_slice(&source[copied..]);
    }
}

impl Marking {
    /// Reads the labelled key of a graph, and tells whether each of its registers is one small natural number.
    pub(super) fn read(&mut self, net: &Arc<Net>, key: &[u8]) -> bool {
        if !self.net.as_ref().is_some_and(|own| Arc::ptr_eq(own, net)) {
            *self = Self::uncounted(net);
        }
        let mut rest = key;
        for block in 0..self.blocks.len() {
            let (start, before) = (key.len() - rest.len(), rest);
            let bytes = rest.first_chunk().copied();
            if bytes.is_some() && bytes == self.blocks[block] && start == self.starts[block * BLOCK]
            {
                rest = &rest[BLOCK..];
                continue;
            }
            self.blocks[block] = None;
            let registers = block * BLOCK..net.registers.len().min((block + 1) * BLOCK);
            let is_whole = registers.len() == BLOCK;
            for register in registers {
                self.starts[register] = key.len() - rest.len();
                let content = (read_number(&mut rest) as i64).wrapping_sub(1);
                if !(0..LARGE).contains(&content) {
                    return false;
                }
                self.set(register, content, net);
            }
            self.blocks[block] = bytes.filter(|_| is_whole && before.len() - rest.len() == BLOCK);
        }
        self.starts[net.registers.len()] = key.len() - rest.len();
        true
    }

    #[inline]
    fn set(&mut self, register: usize, new: i64, net: &Net) {
        let old = std::mem::replace(&mut self.contents[register], new);
        if new != old {
            for test in &net.tests[register] {
                let failures = &mut self.failures[test.variant];
                *failures = *failures + test.fails(new) - test.fails(old);
            }
        }
    }

    fn uncounted(net: &Arc<Net>) -> Self {
        let mut failures = vec![0; net.changes.len()];
        for test in net.tests.iter().flatten() {
            failures[test.variant] += test.fails(UNCOUNTED);
        }
        Self {
            net: Some(Arc::clone(net)),
            contents: vec![UNCOUNTED; net.registers.len()],
            starts: vec![0; net.registers.len() + 1],
            blocks: vec![None; net.registers.len().div_ceil(BLOCK)],
            failures,
        }
    }

    #[inline]
    pub(super) fn enables(&self, variant: usize) -> bool {
        self.failures[variant] == 0
    }
}
