//! CTL by labelling (Clarke, Emerson and Sistla), with three values where the exploration is partial.
//!
//! Every finite path goes on to a fair one, so fairness matters only to `EG`.

use fixedbitset::FixedBitSet;

use super::formula::Proposition;
use super::graph::{Arc, Graph, shortest_path};
use super::lasso::Loops;
use super::predecessors::Predecessors;
use super::structure::Structure;
use super::{Counterexample, Formula, Temporal, Verdict};
use crate::{Budget, Limit};

/// A formula in the operators to which the others reduce. Operands are indices of earlier nodes.
enum Node {
    True,
    Atom(Proposition),
    Not(usize),
    And(Vec<usize>),
    Next(usize),
    Until(usize, usize),
    Always(usize),
}

/// Where a formula holds for certain, and where it may. They differ only if some states are not known.
struct Truth {
    certain: FixedBitSet,
    possible: FixedBitSet,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bound {
    Certain,
    Possible,
}

/// The part of a structure that lies within some states.
struct Within<'a>(&'a Structure<'a>, &'a FixedBitSet);

impl Graph for Within<'_> {
    fn structure(&self) -> &Structure<'_> {
        self.0
    }

    fn size(&self) -> usize {
        self.0.size
    }

    fn state(&self, node: usize) -> usize {
        node
    }

    fn arcs(&self, node: usize) -> impl Iterator<Item = Arc<'_>> {
        let is_inside = self.1.contains(node);
        self.0
            .moves(node)
            .take_while(move |_| is_inside)
            .map(|(step, target)| Arc {
                step,
                target,
                postponed: &[],
            })
    }

    fn may_loop(&self, node: usize) -> bool {
        self.1.contains(node)
    }

    fn looping_targets(&self, node: usize) -> impl Iterator<Item = usize> {
        let targets = self.0.targets(node).iter().map(|&target| target as usize);
        let repeat = self.0.is_deadlock(node).then_some(node);
        targets
            .chain(repeat)
            .filter(|&target| self.1.contains(target))
    }
}

#[derive(Default)]
struct Nodes(Vec<Node>);

impl Nodes {
    fn add(&mut self, node: Node) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    fn not(&mut self, node: usize) -> usize {
        self.add(Node::Not(node))
    }

    fn negation(&mut self, formula: &Formula) -> usize {
        let node = self.formula(formula);
        self.not(node)
    }

    fn formula(&mut self, formula: &Formula) -> usize {
        let node = match formula {
            Formula::Constant(true) => Node::True,
            Formula::Constant(false) => Node::Not(self.add(Node::True)),
            Formula::Atom(atom) => Node::Atom(Proposition::Atom(*atom)),
            Formula::Fired(labels) => Node::Atom(Proposition::Fired(labels.clone())),
            Formula::Not(inner) => Node::Not(self.formula(inner)),
            Formula::And(parts) => Node::And(parts.iter().map(|part| self.formula(part)).collect()),
            Formula::Or(parts) => {
                let negations = parts.iter().map(|part| self.negation(part)).collect();
                Node::Not(self.add(Node::And(negations)))
            }
            Formula::Exists(inner) => match &**inner {
                Temporal::Next(inner) => Node::Next(self.formula(inner)),
                Temporal::Eventually(goal) => Node::Until(self.add(Node::True), self.formula(goal)),
                Temporal::Always(inner) => Node::Always(self.formula(inner)),
                Temporal::Until(before, goal) => {
                    Node::Until(self.formula(before), self.formula(goal))
                }
                Temporal::WeakUntil(before, goal) => {
                    let [before, goal] = [before, goal].map(|part| self.formula(part));
                    Node::Not(self.never_weakly_until(before, goal))
                }
                Temporal::Release(end, during) => {
                    let [end, during] = [end, during].map(|part| self.formula(part));
                    let both = self.add(Node::And(vec![end, during]));
                    Node::Not(self.never_weakly_until(during, both))
                }
            },
            Formula::All(inner) | Formula::Path(inner) => return self.for_all(inner),
        };
        self.add(node)
    }

    /// That on no path `before` holds until `goal` does, or for ever.
    fn never_weakly_until(&mut self, before: usize, goal: usize) -> usize {
        let ways = [Node::Until(before, goal), Node::Always(before)];
        let excluded = ways.map(|way| self.add(way)).map(|way| self.not(way));
        self.add(Node::And(excluded.into()))
    }

    /// It holds of all paths if none breaks it.
    fn for_all(&mut self, temporal: &Temporal) -> usize {
        let breach = match temporal {
            Temporal::Next(inner) => Node::Next(self.negation(inner)),
            Temporal::Eventually(goal) => Node::Always(self.negation(goal)),
            Temporal::Always(inner) => Node::Until(self.add(Node::True), self.negation(inner)),
            Temporal::Until(before, goal) => {
                let missed = self.negation(goal);
                let neither = Node::And(vec![self.negation(before), missed]);
                let neither = self.add(neither);
                return self.never_weakly_until(missed, neither);
            }
            Temporal::WeakUntil(before, goal) => {
                let missed = self.negation(goal);
                let neither = Node::And(vec![self.negation(before), missed]);
                Node::Until(missed, self.add(neither))
            }
            Temporal::Release(end, during) => {
                Node::Until(self.negation(end), self.negation(during))
            }
        };
        let breach = self.add(breach);
        self.not(breach)
    }
}

struct Evaluation<'a> {
    structure: &'a Structure<'a>,
    predecessors: &'a Predecessors,
    nodes: &'a [Node],
    truths: Vec<Truth>,
}

impl Evaluation<'_> {
    fn states(&self, node: usize, bound: Bound) -> &FixedBitSet {
        match bound {
            Bound::Certain => &self.truths[node].certain,
            Bound::Possible => &self.truths[node].possible,
        }
    }

    fn evaluate(&self, node: &Node, bound: Bound) -> FixedBitSet {
        let structure = self.structure;
        // Anything may follow a state that is not expanded.
        let mut states = FixedBitSet::with_capacity(structure.size);
        states.set_range(structure.known.., bound == Bound::Possible);
        match *node {
            Node::True => states.insert_range(..),
            Node::Atom(ref atom) => {
                states.remove_range(..structure.labelled);
                states.union_with(&structure.states_with(atom));
            }
            Node::Not(inner) => {
                let opposite = if bound == Bound::Certain {
                    Bound::Possible
                } else {
                    Bound::Certain
                };
                states = self.states(inner, opposite).clone();
                states.toggle_range(..);
            }
            Node::And(ref parts) => {
                states.insert_range(..);
                parts
                    .iter()
                    .for_each(|&part| states.intersect_with(self.states(part, bound)));
            }
            Node::Next(inner) => {
                let targets = self.states(inner, bound);
                self.predecessors
                    .add_sources(structure, targets, &mut states);
            }
            Node::Until(before, goal) => {
                states.intersect_with(self.states(before, bound));
                states.union_with(self.states(goal, bound));
                states = self
                    .predecessors
                    .closure(structure, self.states(before, bound), states);
            }
            Node::Always(inner) if structure.explored.fairness.is_empty() => {
                let inside = self.states(inner, bound);
                states = self.predecessors.core(structure, inside, &states);
            }
            Node::Always(inner) => {
                let inside = self.states(inner, bound);
                states.intersect_with(inside);
                states.union_with(&Loops::of(&Within(structure, inside)).members);
                states = self.predecessors.closure(structure, inside, states);
            }
        }
        states
    }

    fn is_certain(&self, node: usize, value: bool, state: usize) -> bool {
        if value {
            self.truths[node].certain.contains(state)
        } else {
            !self.truths[node].possible.contains(state)
        }
    }

    /// Extends `trace`, which ends in `state`, by as much of the reason why `node` has `value` there as one path can show.
    fn explain(&self, node: usize, value: bool, state: usize, trace: &mut Counterexample) {
        let structure = self.structure;
        match self.nodes[node] {
            Node::Not(inner) => self.explain(inner, !value, state, trace),
            Node::And(ref parts) => {
                let before = trace.steps().len();
                for &part in parts
                    .iter()
                    .filter(|&&part| self.is_certain(part, value, state))
                {
                    if trace.steps().len() == before && trace.loop_start().is_none() {
                        self.explain(part, value, state, trace);
                    }
                }
            }
            Node::Next(inner) if value => {
                let target = |step: usize| structure.transitions[step].target as usize;
                if let Some(step) = structure
                    .leaving(state)
                    .find(|&step| self.is_certain(inner, true, target(step)))
                {
                    trace.extend(structure, [step]);
                    self.explain(inner, true, target(step), trace);
                }
            }
            Node::Until(_, goal) if value && self.is_certain(goal, true, state) => {
                self.explain(goal, true, state, trace)
            }
            Node::Until(before, goal) if value => {
                let graph = Within(structure, &self.truths[before].certain);
                let path = shortest_path(
                    &graph,
                    state,
                    |_| true,
                    |arc| self.is_certain(goal, true, arc.target),
                )
                .unwrap_or_default();
                trace.extend(structure, path.iter().filter_map(|arc| arc.step));
                if let Some(last) = path.last() {
                    self.explain(goal, true, last.target, trace);
                }
            }
            Node::Always(inner) if value => {
                let graph = Within(structure, &self.truths[inner].certain);
                if let Some(lasso) = Loops::of(&graph).lasso(&graph, state) {
                    trace.close(structure, &lasso);
                }
            }
            _ => {}
        }
    }
}

/// The verdict, and for a true formula that says that a path exists, such a path.
pub(super) fn check(
    formula: &Formula,
    structure: &Structure<'_>,
    predecessors: &Predecessors,
    budget: &Budget,
) -> Result<(Verdict, Option<Counterexample>), Limit> {
    let mut nodes = Nodes::default();
    let root = nodes.formula(formula);
    let mut evaluation = Evaluation {
        structure,
        predecessors,
        nodes: &nodes.0,
        truths: Vec::new(),
    };
    for node in &nodes.0 {
        budget.check()?;
        let certain = evaluation.evaluate(node, Bound::Certain);
        let possible = if structure.known == structure.size {
            certain.clone()
        } else {
            evaluation.evaluate(node, Bound::Possible)
        };
        evaluation.truths.push(Truth { certain, possible });
    }
    let shown = |value: bool| {
        let mut trace = Counterexample::default();
        evaluation.explain(root, value, 0, &mut trace);
        trace
    };
    Ok(if evaluation.is_certain(root, true, 0) {
        let asks_for_a_path = matches!(formula, Formula::Exists(_));
        (Verdict::Holds, asks_for_a_path.then(|| shown(true)))
    } else if evaluation.is_certain(root, false, 0) {
        (Verdict::Fails(shown(false)), None)
    } else {
        (Verdict::Unknown, None)
    })
}
