//! Decision trees: one for all left sides of a symbol, in which the first rule wins.
//!
//! A tree works on slots. The arguments of the redex fill the first ones, and each switch that succeeds appends the
//! arguments of the node that it tested.

use itertools::Itertools;

use crate::{Head, Subterm, Symbol, System, TermError, TermGraph, Variable};

/// The most positions that a left side may have.
const LARGEST_PATTERN: usize = 10_000;
/// A tree may copy rows this many times for each position of its patterns; after that it backtracks instead.
const COPIES_PER_POSITION: usize = 16;

#[derive(Clone, Debug)]
pub(super) enum Decision {
    /// Go on with the alternative of the nearest `Either`; with none, no rule matches.
    Fail,
    Switch {
        slot: usize,
        cases: Vec<(Symbol, usize)>,
        default: usize,
    },
    /// The symbols of this rule match. A variable that repeats is bound more than once.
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
    tests: Vec<(usize, Subterm<'a>)>,
    bindings: Vec<(Variable, usize)>,
}

impl<'a> Row<'a> {
    fn expand(&mut self, pattern: Subterm<'a>, first_slot: usize) {
        for (slot, argument) in (first_slot..).zip(pattern.arguments()) {
            match argument.head() {
                Head::Variable(variable) => self.bindings.push((variable, slot)),
                _ => self.tests.push((slot, argument)),
            }
        }
    }

    fn test(&self, slot: usize) -> Option<usize> {
        self.tests.iter().position(|test| test.0 == slot)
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
                    format!("a left side may have {LARGEST_PATTERN} symbols, and no black hole"),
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
        let (arity, rules) = (
            |symbol| system.signature().arguments(symbol).len(),
            system.rules_for(Head::Symbol(symbol)),
        );
        let rows = rules.iter().map(|&rule| {
            let mut row = Row {
                rule,
                tests: Vec::new(),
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
                    .take_while(|row| row.test(slot).is_some())
                    .count()
            };
            let Some(slot) = rows[0]
                .tests
                .iter()
                .map(|test| test.0)
                .rev()
                .max_by_key(|&slot| shared(slot))
            else {
                let Row { rule, bindings, .. } = rows.remove(0);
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
            let head = |row: &Row<'_>| row.tests[row.test(slot)?].1.head().symbol();
            let symbols = rows.iter().filter_map(head).unique().collect_vec();
            let needed = symbols.len() * rows.iter().filter(|row| head(row).is_none()).count();
            if needed > copies {
                let rest = rows.split_off(shared(slot));
                self.nodes[node] = Decision::Either(
                    self.defer(rows, slots, &mut pending),
                    self.defer(rest, slots, &mut pending),
                );
                continue;
            }
            copies -= needed;
            let mut groups = rows.iter().into_group_map_by(|row| head(row));
            let open = groups.remove(&None).unwrap_or_default();
            let cases = symbols.into_iter().map(|symbol| {
                let fitting = groups[&Some(symbol)]
                    .iter()
                    .merge_by(&open, |a, b| a.rule < b.rule)
                    .map(|&row| {
                        let mut row = row.clone();
                        if let Some(test) = row.test(slot) {
                            let (_, pattern) = row.tests.remove(test);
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
            let default = self.defer(open.into_iter().cloned().collect(), slots, &mut pending);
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
