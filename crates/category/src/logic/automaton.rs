//! The automaton of the paths that break an LTL formula, built as far as a system's labels need it (after Couvreur).
//!
//! A state is a set of obligations. A move meets those on the present, passes the others on, and lists the
//! `U` that it puts off.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::formula::Proposition;
use super::{Formula, Temporal};
use crate::{Budget, Limit};

/// A formula with negations at the atoms only. Operands are indices of earlier nodes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// An index into the automaton's atoms, and the value that it must have.
    Literal(usize, bool),
    And(Vec<usize>),
    Or(Vec<usize>),
    Next(usize),
    Until(usize, usize),
    /// The second holds up to and including the first state in which the first does, or for ever.
    Release(usize, usize),
}

/// One way to meet some obligations.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    next: BTreeSet<usize>,
    postponed: BTreeSet<usize>,
}

pub(super) struct Move {
    pub(super) target: usize,
    pub(super) postponed: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Automaton {
    pub(super) nodes: Vec<Node>,
    node_numbers: FxHashMap<Node, usize>,
    /// The atoms that the formula mentions.
    pub(super) atoms: Vec<Proposition>,
    atom_numbers: FxHashMap<Proposition, usize>,
    states: Vec<BTreeSet<usize>>,
    state_numbers: FxHashMap<BTreeSet<usize>, usize>,
}

/// Those of `ways` that ask no more than another does.
fn least(ways: impl IntoIterator<Item = Way>, budget: &Budget) -> Result<Vec<Way>, Limit> {
    let mut kept: Vec<Way> = Vec::new();
    for way in ways
        .into_iter()
        .sorted_by_key(|way| way.next.len() + way.postponed.len())
    {
        budget.check()?;
        if !kept
            .iter()
            .any(|own| own.next.is_subset(&way.next) && own.postponed.is_subset(&way.postponed))
        {
            kept.push(way);
        }
    }
    Ok(kept)
}

fn both(one: &[Way], other: &[Way], budget: &Budget) -> Result<Vec<Way>, Limit> {
    let pairs = one.iter().cartesian_product(other);
    least(
        pairs.map(|(one, other)| Way {
            next: &one.next | &other.next,
            postponed: &one.postponed | &other.postponed,
        }),
        budget,
    )
}

impl Automaton {
    /// The node which says that `formula` is false.
    pub(super) fn negation(&mut self, formula: &Formula) -> usize {
        self.normal(formula, false)
    }

    pub(super) fn add(&mut self, node: Node) -> usize {
        *self.node_numbers.entry(node.clone()).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    /// The state that accepts the paths on which all these nodes hold.
    pub(super) fn state(&mut self, obligations: BTreeSet<usize>) -> usize {
        *self
            .state_numbers
            .entry(obligations.clone())
            .or_insert_with(|| {
                self.states.push(obligations);
                self.states.len() - 1
            })
    }

    fn literal(&mut self, atom: Proposition, value: bool) -> Node {
        let number = self.atom_numbers.entry(atom).or_insert_with_key(|atom| {
            self.atoms.push(atom.clone());
            self.atoms.len() - 1
        });
        Node::Literal(*number, value)
    }

    /// The node which says that `formula` has this value.
    fn normal(&mut self, formula: &Formula, value: bool) -> usize {
        let node = match formula {
            Formula::Constant(constant) if *constant == value => Node::And(Vec::new()),
            Formula::Constant(_) => Node::Or(Vec::new()),
            Formula::Atom(atom) => self.literal(Proposition::Atom(*atom), value),
            Formula::Fired(labels) => self.literal(Proposition::Fired(labels.clone()), value),
            Formula::Not(inner) => return self.normal(inner, !value),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.normal(part, value)).collect();
                if matches!(formula, Formula::And(_)) == value {
                    Node::And(parts)
                } else {
                    Node::Or(parts)
                }
            }
            Formula::Path(inner) | Formula::All(inner) | Formula::Exists(inner) => {
                let [until, release] = if value {
                    [Node::Until, Node::Release]
                } else {
                    [Node::Release, Node::Until]
                };
                let mut normal = |part: &Formula| self.normal(part, value);
                match &**inner {
                    Temporal::Next(inner) => Node::Next(normal(inner)),
                    Temporal::Eventually(goal) => {
                        until(normal(&Formula::Constant(true)), normal(goal))
                    }
                    Temporal::Always(inner) => {
                        release(normal(&Formula::Constant(false)), normal(inner))
                    }
                    Temporal::Until(before, goal) => until(normal(before), normal(goal)),
                    Temporal::Release(end, during) => release(normal(end), normal(during)),
                    Temporal::WeakUntil(before, goal) => {
                        let both = vec![normal(before), normal(goal)];
                        let goal = both[1];
                        let either = if value {
                            Node::Or(both)
                        } else {
                            Node::And(both)
                        };
                        release(goal, self.add(either))
                    }
                }
            }
        };
        self.add(node)
    }

    /// Whether every path is accepted from `state`.
    pub(super) fn is_satisfied(&self, state: usize) -> bool {
        self.states[state].is_empty()
    }

    /// The moves from `state` where the atoms have the values in `letter`.
    pub(super) fn moves(
        &mut self,
        state: usize,
        letter: &[bool],
        budget: &Budget,
    ) -> Result<Vec<Move>, Limit> {
        let mut ways = vec![Way::default()];
        for &node in &self.states[state] {
            ways = both(&ways, &self.ways(node, letter, budget)?, budget)?;
        }
        let moves = ways.into_iter().map(|way| Move {
            target: self.state(way.next),
            postponed: way.postponed.into_iter().collect(),
        });
        Ok(moves.collect())
    }

    fn ways(&self, node: usize, letter: &[bool], budget: &Budget) -> Result<Vec<Way>, Limit> {
        let ways = |part: usize| self.ways(part, letter, budget);
        let later = |part: usize| Way {
            next: BTreeSet::from([part]),
            ..Way::default()
        };
        match self.nodes[node] {
            Node::Literal(atom, value) if letter[atom] == value => Ok(vec![Way::default()]),
            Node::Literal(..) => Ok(Vec::new()),
            Node::And(ref parts) => parts
                .iter()
                .try_fold(vec![Way::default()], |so_far, &part| {
                    both(&so_far, &ways(part)?, budget)
                }),
            Node::Or(ref parts) => least(
                parts
                    .iter()
                    .map(|&part| ways(part))
                    .flatten_ok()
                    .collect::<Result<Vec<_>, _>>()?,
                budget,
            ),
            Node::Next(inner) => Ok(vec![later(inner)]),
            Node::Until(before, goal) => {
                let put_off = Way {
                    postponed: BTreeSet::from([node]),
                    ..later(node)
                };
                least(
                    [ways(goal)?, both(&ways(before)?, &[put_off], budget)?].concat(),
                    budget,
                )
            }
            Node::Release(end, during) => both(
                &ways(during)?,
                &[ways(end)?, vec![later(node)]].concat(),
                budget,
            ),
        }
    }
}
