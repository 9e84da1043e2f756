//! Tables for the functions between enumerations, such as those on bits. A look-up replaces a call.
//!
//! A sort is an enumeration if all its constructors are constants. These get consecutive addresses, so the arguments
//! of a call give a row. The row also has the steps that the call takes, which are counted as if they were made.

use std::ops::Range;

use dpo_category::finite::strong_components;

use super::heap::Heap;
use crate::eval::decision::Decisions;
use crate::{Head, Sort, Symbol, System};

/// A table may have so many rows, and filling it may take so many calls.
const MOST_ROWS: usize = 1 << 10;
const MOST_CALLS: usize = 1 << 15;

/// Machine code reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(super) struct Row {
    pub(super) result: u32,
    pub(super) steps: u32,
}

impl Row {
    /// The call must be made: it is stuck, or the row is still to be filled.
    pub(super) const OPEN: Self = Self {
        result: 0,
        steps: u32::MAX,
    };
}

#[derive(Debug)]
pub(super) struct Table {
    pub(super) symbol: Symbol,
    /// For each argument, the addresses of the constants of its sort. The last one varies fastest.
    pub(super) domains: Vec<Range<u32>>,
    /// Those of the sort of its result. A row with any other result stays open.
    pub(super) results: Range<u32>,
    pub(super) rows: Box<[Row]>,
}

impl Table {
    #[inline]
    pub(super) fn row(&self, arguments: impl Iterator<Item = u32>) -> Option<Row> {
        let mut index = 0;
        for (domain, argument) in self.domains.iter().zip(arguments) {
            if !domain.contains(&argument) {
                return None;
            }
            index = index * domain.len() + (argument - domain.start) as usize;
        }
        Some(self.rows[index]).filter(|row| *row != Row::OPEN)
    }
}

/// For each sort, the addresses of its constants if it is an enumeration. The heap must be empty.
fn enumerations(system: &System, heap: &mut Heap) -> Vec<Option<Range<u32>>> {
    let signature = system.signature();
    let sorts = signature
        .symbols()
        .map(|symbol| signature.result(symbol).0 as usize + 1);
    let mut constructors = vec![Vec::new(); sorts.max().unwrap_or(0)];
    for symbol in signature.symbols() {
        if system.rules_for(Head::Symbol(symbol)).is_empty() {
            constructors[signature.result(symbol).0 as usize].push(symbol);
        }
    }
    let place = |symbols: Vec<Symbol>| {
        if symbols.is_empty()
            || symbols
                .iter()
                .any(|&symbol| !signature.arguments(symbol).is_empty())
        {
            return None;
        }
        let start = heap.next as u32;
        for symbol in symbols {
            heap.add_static(symbol.0, &[]);
        }
        Some(start..heap.next as u32)
    };
    constructors.into_iter().map(place).collect()
}

/// The symbols that reach no recursion, each after those that it calls, with the most calls that it can make.
fn bounded(system: &System, decisions: &Decisions) -> Vec<(Symbol, usize)> {
    let callees = |symbol: usize| {
        let rules = system.rules_for(Head::Symbol(Symbol(symbol as u32))).iter();
        let bodies = rules.flat_map(|&rule| &decisions.bodies[rule]);
        let symbols =
            bodies.flat_map(|body| body.nodes().filter_map(|node| body.head(node).symbol()));
        symbols.map(|symbol| symbol.0 as usize)
    };
    let count = system.signature().symbols().len();
    let mut calls = vec![usize::MAX; count];
    let mut found = Vec::new();
    // Within a cycle, some callee has no bound yet.
    for symbol in strong_components(count, callees).concat() {
        calls[symbol] = callees(symbol).fold(1, |sum, callee| calls[callee].saturating_add(sum));
        if calls[symbol] <= MOST_CALLS {
            found.push((Symbol(symbol as u32), calls[symbol]));
        }
    }
    found
}

/// The tables with open rows, in the order in which to fill them. The heap must be empty.
pub(super) fn plan(system: &System, decisions: &Decisions, heap: &mut Heap) -> Vec<Table> {
    let signature = system.signature();
    let enumerations = enumerations(system, heap);
    let constants = |sort: Sort| enumerations.get(sort.0 as usize)?.clone();
    let table = |(symbol, calls): (Symbol, usize)| {
        let results = constants(signature.result(symbol))?;
        let domains: Vec<Range<u32>> = signature
            .arguments(symbol)
            .iter()
            .copied()
            .map(constants)
            .collect::<Option<_>>()?;
        let rows = domains
            .iter()
            .fold(1, |rows, domain| domain.len().saturating_mul(rows));
        let pays = !domains.is_empty() && rows <= MOST_ROWS && rows * calls <= MOST_CALLS;
        pays.then(|| Table {
            symbol,
            domains,
            results,
            rows: vec![Row::OPEN; rows].into(),
        })
    };
    bounded(system, decisions)
        .into_iter()
        .filter_map(table)
        .collect()
}
