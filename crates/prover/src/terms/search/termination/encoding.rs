//! What every kind of order offers to the SAT solver.

use crate::sat::{Bit, Circuit};
use crate::terms::proof::Order;
use dpo_jungle::TermRule;
use std::collections::BTreeMap;

/// An order whose parameters are unknowns of a circuit.
pub(super) trait Encoding<'a> {
    /// Bits that imply that the left side is at least the right, and that it is greater.
    fn orient(&mut self, circuit: &mut Circuit, rule: &'a TermRule) -> [Bit; 2];
    /// Whether the order depends on this argument of `symbol`.
    fn regards(&mut self, circuit: &mut Circuit, symbol: usize, index: usize) -> Bit;
    fn decode(&self, circuit: &Circuit) -> Order;
}

/// The arity of each symbol.
pub(super) type Arities = BTreeMap<usize, usize>;
