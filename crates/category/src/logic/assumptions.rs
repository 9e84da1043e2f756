//! Fairness that a formula states itself, as in `(G F p implies G F q) implies …`.
//!
//! An automaton must guess which side of each such assumption is going to hold, so that each triples its size. But an
//! assumption speaks only of the loop in which a path ends. It is taken out of the formula, and judged with the loops, as
//! strong fairness is (a Streett condition).

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;

use super::Formula;
use super::automaton::{Automaton, Node};

/// A loop satisfies it if it stays in the stable states, or visits a recurring one.
pub(super) struct Assumption {
    pub(super) stable: FixedBitSet,
    pub(super) recurring: FixedBitSet,
}

/// `F G stable or G F recurring`, by nodes that speak of one state. Several recurring ones are alternatives.
#[derive(Default)]
struct Pair {
    stable: Option<usize>,
    recurring: Vec<usize>,
}

/// One way to break a formula: on a path that the automaton accepts from `start`, and that satisfies some assumptions.
pub(super) struct Case {
    pub(super) start: usize,
    pairs: Vec<Pair>,
}

/// Whether a node must hold now, or from now on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tense {
    Now,
    Always,
}

impl Case {
    /// Its assumptions about `size` states, given those in which each of the automaton's atoms holds.
    pub(super) fn assumptions(
        &self,
        automaton: &Automaton,
        atoms: &[FixedBitSet],
        size: usize,
    ) -> Vec<Assumption> {
        let assumption = |pair: &Pair| Assumption {
            stable: automaton.states_with_any(pair.stable.as_slice(), atoms, size),
            recurring: automaton.states_with_any(&pair.recurring, atoms, size),
        };
        self.pairs.iter().map(assumption).collect()
    }
}

impl Automaton {
    /// The ways to break `formula`.
    pub(super) fn cases_against(&mut self, formula: &Formula) -> Vec<Case> {
        let root = self.negation(formula);
        let mut cases = Vec::new();
        let mut others = Vec::new();
        for alternative in self.alternatives(root) {
            let mut obligations = BTreeSet::new();
            let mut pairs = Vec::new();
            for part in self.conjuncts(alternative) {
                match self.as_pair(part) {
                    Some(pair) => pairs.push(pair),
                    None => _ = obligations.insert(part),
                }
            }
            if pairs.is_empty() {
                others.push(alternative);
            } else {
                let start = self.state(obligations);
                cases.push(Case { start, pairs });
            }
        }
        let rest = if cases.is_empty() {
            root
        } else {
            self.add(Node::Or(others))
        };
        // It comes first, since it may need no loop.
        let plain = Case {
            start: self.state(BTreeSet::from([rest])),
            pairs: Vec::new(),
        };
        cases.insert(0, plain);
        cases
    }

    fn alternatives(&self, node: usize) -> Vec<usize> {
        match &self.nodes[node] {
            Node::Or(parts) => parts
                .iter()
                .flat_map(|&own| self.alternatives(own))
                .collect(),
            _ => vec![node],
        }
    }

    fn conjuncts(&self, node: usize) -> Vec<usize> {
        match &self.nodes[node] {
            Node::And(parts) => parts.iter().flat_map(|&own| self.conjuncts(own)).collect(),
            _ => vec![node],
        }
    }

    /// `node` as a pair, if it is one that leaves a choice.
    fn as_pair(&self, node: usize) -> Option<Pair> {
        let mut pair = Pair::default();
        self.extend(&mut pair, node, Tense::Now)?;
        (pair.stable.iter().len() + pair.recurring.len() > 1).then_some(pair)
    }

    /// Adds `node` to the alternatives of `pair`, if it fits. A pair holds at all points of a path or at none, so
    /// `G (pair or F q)` is `pair or G F q`.
    fn extend(&self, pair: &mut Pair, node: usize, tense: Tense) -> Option<()> {
        if let Node::Or(parts) = &self.nodes[node] {
            let mut parts = parts.iter();
            return parts.try_for_each(|&part| self.extend(pair, part, tense));
        }
        if let Some(inner) = self.always(node) {
            return self.extend(pair, inner, Tense::Always);
        }
        let goal = self.eventually(node)?;
        if tense == Tense::Always && self.is_about_one_state(goal) {
            pair.recurring.push(goal);
            return Some(());
        }
        let stable = self.always(goal)?;
        (self.is_about_one_state(stable) && pair.stable.replace(stable).is_none()).then_some(())
    }

    /// The `p` of `G p`.
    fn always(&self, node: usize) -> Option<usize> {
        match self.nodes[node] {
            Node::Release(end, during) if self.nodes[end] == Node::Or(Vec::new()) => Some(during),
            _ => None,
        }
    }

    /// The `p` of `F p`.
    fn eventually(&self, node: usize) -> Option<usize> {
        match self.nodes[node] {
            Node::Until(before, goal) if self.nodes[before] == Node::And(Vec::new()) => Some(goal),
            _ => None,
        }
    }

    fn is_about_one_state(&self, node: usize) -> bool {
        match &self.nodes[node] {
            Node::Literal(..) => true,
            Node::And(parts) | Node::Or(parts) => {
                parts.iter().all(|&part| self.is_about_one_state(part))
            }
            Node::Next(_) | Node::Until(..) | Node::Release(..) => false,
        }
    }

    fn states_with_any(&self, nodes: &[usize], atoms: &[FixedBitSet], size: usize) -> FixedBitSet {
        let mut states = FixedBitSet::with_capacity(size);
        for &node in nodes {
            states.union_with(&self.states_with(node, atoms, size));
        }
        states
    }

    fn states_with(&self, node: usize, atoms: &[FixedBitSet], size: usize) -> FixedBitSet {
        let mut states = FixedBitSet::with_capacity(size);
        states.insert_range(..);
        match self.nodes[node] {
            Node::Literal(atom, true) => states.intersect_with(&atoms[atom]),
            Node::Literal(atom, false) => states.difference_with(&atoms[atom]),
            Node::And(ref parts) => parts
                .iter()
                .for_each(|&part| states.intersect_with(&self.states_with(part, atoms, size))),
            Node::Or(ref parts) => states = self.states_with_any(parts, atoms, size),
            Node::Next(_) | Node::Until(..) | Node::Release(..) => {
                unreachable!("the node is about one state")
            }
        }
        states
    }
}
