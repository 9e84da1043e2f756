//! Decision trees: one for all left sides of a symbol, in which the first rule wins.
//!
//! A tree works on slots. The arguments of the redex fill the first ones, and each switch that succeeds appends the
//! arguments of the node that it tested.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Head, RuleFault, Subterm, Symbol, System, TermError, TermGraph, Variable};

/// The most positions that a left side may have.
const LARGEST_PATTERN: usize = 10_000;
/// A tree may copy rows this many times for each position of its patterns; after that it backtracks instead.
const COPIES_PER_POSITION: usize = 16;
/// A copy of a row counts once more for each so many of its tests.
const TESTS_PER_COPY: usize = 16;
/// So many tests of the first row are compared to choose the next.
const MOST_COMPARED: usize = 32;

#[derive(Clone, Debug)]
pub(super) enum Decision {
    /// Go on with the alternative of the nearest `Either`; with none, no rule matches.
    Fail,
    Switch {
        slot: usize,
        cases: Vec<(Symbol, usize)>,
        default: usize,
    },
    /// The symbols of this rule match. The bindings are sorted by variable, and one that repeats is bound more than once.
    Rule {
        rule: usize,
        bindings: Vec<(Variable, usize)>,
        otherwise: usize,
    },
    Either(usize, usize),
}

#[derive(Debug)]
pub(super) struct Decisions {
    pub(super) nodes: Vec<Decision>,
    /// The root of each symbol's tree.
    pub(super) roots: Vec<usize>,
    /// For each rule, its right side, then both sides of each condition; all fully collapsed.
    pub(super) bodies: Vec<Vec<TermGraph>>,
}

#[derive(Clone)]
struct Row<'a> {
    rule: usize,
    /// The patterns that are still to be tested, by slot.
    tests: BTreeMap<usize, Subterm<'a>>,
    bindings: Vec<(Variable, usize)>,
}

impl<'a> Row<'a> {
    fn expand(&mut self, pattern: Subterm<'a>, first_slot: usize) {
        for (slot, argument) in (first_slot..).zip(pattern.arguments()) {
            match argument.head() {
                Head::Variable(variable) => self.bindings.push((variable, slot)),
                _ => _ = self.tests.insert(slot, argument),
            }
        }
    }

    fn symbol_at(&self, slot: usize) -> Option<Symbol> {
        self.tests.get(&slot)?.head().symbol()
    }
}

const FAIL: usize = 0;

impl Decisions {
    pub(super) fn new(system: &System) -> Result<Self, TermError> {
        for (index, rule) in system.rules().iter().enumerate() {
            if rule.left.size() > LARGEST_PATTERN
                || rule.left.root().heads().contains(&Head::BlackHole)
            {
                return Err(TermError::Rule(
                    index,
                    RuleFault::UnfitPattern(LARGEST_PATTERN),
                ));
            }
        }
        let bodies = system.rules().iter().map(|rule| {
            let terms = [&rule.right].into_iter().chain(
                rule.conditions
                    .iter()
                    .flat_map(|condition| &condition.sides),
            );
            terms.map(|term| TermGraph::tree(term).collapse()).collect()
        });
        let mut decisions = Self {
            nodes: vec![Decision::Fail],
            roots: Vec::new(),
            bodies: bodies.collect(),
        };
        for symbol in system.signature().symbols() {
            let root = decisions.add_tree(system, symbol);
            decisions.roots.push(root);
        }
        Ok(decisions)
    }

    fn add_tree(&mut self, system: &System, symbol: Symbol) -> usize {
        let arity = |symbol| system.signature().arguments(symbol).len();
        let rules = system.rules_for(Head::Symbol(symbol));
        let rows = rules.iter().map(|&rule| {
            let mut row = Row {
                rule,
                tests: BTreeMap::new(),
                bindings: Vec::new(),
            };
            row.expand(system.rules()[rule].left.root(), 0);
            row
        });
        let mut copies = COPIES_PER_POSITION
            * rules
                .iter()
                .map(|&rule| system.rules()[rule].left.size())
                .sum::<usize>();
        let mut pending = Vec::new();
        let root = self.defer(rows.collect(), arity(symbol), &mut pending);
        while let Some((node, mut rows, slots)) = pending.pop() {
            // Of the first row's tests, take the one that the longest run of rows shares.
            let shared = |slot: usize| {
                rows.iter()
                    .take_while(|row| row.tests.contains_key(&slot))
                    .count()
            };
            let compared = rows[0].tests.keys().copied().take(MOST_COMPARED);
            let Some(slot) = compared.min_by_key(|&slot| std::cmp::Reverse(shared(slot))) else {
                let Row {
                    rule, mut bindings, ..
                } = rows.remove(0);
                bindings.sort_by_key(|&(variable, _)| variable);
                let certain = system.rules()[rule].conditions.is_empty()
                    && bindings.iter().map(|binding| binding.0).all_unique();
                let otherwise = if certain {
                    FAIL
                } else {
                    self.defer(rows, slots, &mut pending)
                };
                self.nodes[node] = Decision::Rule {
                    rule,
                    bindings,
                    otherwise,
                };
                continue;
            };
            let symbols = rows
                .iter()
                .filter_map(|row| row.symbol_at(slot))
                .unique()
                .collect_vec();
            let open_rows = rows.iter().filter(|row| row.symbol_at(slot).is_none());
            let needed = symbols.len()
                * open_rows
                    .map(|row| 1 + row.tests.len() / TESTS_PER_COPY)
                    .sum::<usize>();
            if needed > copies {
                let rest = rows.split_off(shared(slot));
                self.nodes[node] = Decision::Either(
                    self.defer(rows, slots, &mut pending),
                    self.defer(rest, slots, &mut pending),
                );
                continue;
            }
            copies -= needed;
            let mut groups: FxHashMap<Option<Symbol>, Vec<Row<'_>>> = FxHashMap::default();
            for row in rows {
                groups.entry(row.symbol_at(slot)).or_default().push(row);
            }
            let open = groups.remove(&None).unwrap_or_default();
            let cases = symbols.into_iter().map(|symbol| {
                let own = groups.remove(&Some(symbol)).unwrap_or_default().into_iter();
                let fitting = own
                    .merge_by(open.iter().cloned(), |a, b| a.rule < b.rule)
                    .map(|mut row| {
                        if let Some(pattern) = row.tests.remove(&slot) {
                            row.expand(pattern, slots);
                        }
                        row
                    });
                (
                    symbol,
                    self.defer(fitting.collect(), slots + arity(symbol), &mut pending),
                )
            });
            let cases = cases.sorted_by_key(|case| case.0).collect();
            let default = self.defer(open, slots, &mut pending);
            self.nodes[node] = Decision::Switch {
                slot,
                cases,
                default,
            };
        }
        root
    }

    fn defer<'a>(
        &mut self,
        rows: Vec<Row<'a>>,
        slots: usize,
        pending: &mut Vec<(usize, Vec<Row<'a>>, usize)>,
    ) -> usize {
        if rows.is_empty() {
            return FAIL;
        }
        pending.push((self.nodes.len(), rows, slots));
        self.nodes.push(Decision::Fail);
        self.nodes.len() - 1
    }
}
