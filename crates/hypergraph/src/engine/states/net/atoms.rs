//! The atoms of formulas in the states of a net.
//!
//! Each atom asks for the sign of a sum: of the contents of registers, or of a 1 for each enabled rule. From one state to the
//! next, only the terms that differ are added again.

use std::cmp::Ordering;
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Marking, Net};
use crate::Grammar;
use crate::engine::states::atoms::{Atom, Countable, Sum, accepts};

/// A register is added to the sum of an atom, or taken from it.
#[derive(Clone, Copy, Debug)]
struct Term {
    atom: usize,
    factor: i64,
}

#[derive(Debug)]
pub(in crate::engine::states) struct Gauges {
    net: Arc<Net>,
    /// For each atom, the constant part of its sum, and its values where that sum is below, at and above zero.
    constants: Vec<i128>,
    by_sign: Vec<[bool; 3]>,
    /// For each register.
    terms: Vec<Vec<Term>>,
    /// For each variant, the atoms that ask for it.
    askers: Vec<Vec<usize>>,
}

/// Working memory: the sums, and what they were last taken of.
#[derive(Debug, Default)]
pub(in crate::engine::states) struct Readings {
    gauges: Option<Arc<Gauges>>,
    marking: Marking,
    contents: Vec<i64>,
    enabled: Vec<bool>,
    sums: Vec<i128>,
}

impl Gauges {
    /// Those for `atoms`, if they speak only of registers and rules. `sums` has the two sides of each, over `counted`.
    pub(in crate::engine::states) fn new(
        net: &Arc<Net>,
        grammar: &Grammar,
        atoms: &[Atom],
        sums: &[[Sum; 2]],
        counted: &IndexSet<Countable>,
    ) -> Option<Self> {
        let mut gauges = Self {
            net: Arc::clone(net),
            constants: vec![0; atoms.len()],
            by_sign: Vec::new(),
            terms: vec![Vec::new(); net.registers.len()],
            askers: vec![Vec::new(); net.changes.len()],
        };
        for (index, (atom, [left, right])) in atoms.iter().zip(sums).enumerate() {
            match atom {
                Atom::Condition(_) => return None,
                Atom::Enabled(rules) => {
                    for &rule in rules {
                        for variant in grammar.rules().get(rule)?.general_variants() {
                            gauges.askers[variant.id.overall].push(index);
                        }
                    }
                    gauges.by_sign.push([false, false, true]);
                }
                Atom::Compare(_, operator, _) => {
                    gauges.add(index, 1, left, counted)?;
                    gauges.add(index, -1, right, counted)?;
                    let signs = [Ordering::Less, Ordering::Equal, Ordering::Greater];
                    gauges
                        .by_sign
                        .push(signs.map(|sign| accepts(*operator, sign)));
                }
            }
        }
        Some(gauges)
    }

    fn add(
        &mut self,
        atom: usize,
        factor: i64,
        sum: &Sum,
        counted: &IndexSet<Countable>,
    ) -> Option<()> {
        self.constants[atom] += i128::from(factor) * i128::from(sum.constant);
        for &term in &sum.terms {
            match counted[term] {
                Countable::Counter(kind) => {
                    self.terms[self.net.register(kind)?].push(Term { atom, factor })
                }
                Countable::Edges(_) | Countable::Nodes(_) => return None,
            }
        }
        Some(())
    }
}

impl Readings {
    /// The values of the atoms in the graph with this key, unless some register is not one small natural number.
    pub(in crate::engine::states) fn read(
        &mut self,
        gauges: &Arc<Gauges>,
        key: &[u8],
    ) -> Option<Vec<bool>> {
        if !self
            .gauges
            .as_ref()
            .is_some_and(|own| Arc::ptr_eq(own, gauges))
        {
            self.gauges = Some(Arc::clone(gauges));
            self.contents = vec![0; gauges.terms.len()];
            self.enabled = vec![false; gauges.askers.len()];
            self.sums = gauges.constants.clone();
        }
        if !self.marking.read(&gauges.net, key) {
            return None;
        }
        let contents = self.contents.iter_mut().zip(&self.marking.contents);
        for ((old, &new), terms) in contents.zip(&gauges.terms) {
            if *old != new {
                let growth = new - std::mem::replace(old, new);
                for term in terms {
                    self.sums[term.atom] += i128::from(term.factor * growth);
                }
            }
        }
        for (variant, (old, askers)) in self.enabled.iter_mut().zip(&gauges.askers).enumerate() {
            if *old != self.marking.enables(variant) {
                *old = !*old;
                let growth = if *old { 1 } else { -1 };
                askers.iter().for_each(|&atom| self.sums[atom] += growth);
            }
        }
        let value = |(&sum, by_sign): (&i128, &[bool; 3])| {
            by_sign[usize::from(sum >= 0) + usize::from(sum > 0)]
        };
        Some(self.sums.iter().zip(&gauges.by_sign).map(value).collect())
    }
}
