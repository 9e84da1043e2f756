//! CTL by labelling (Clarke, Emerson and Sistla), with three values where the exploration is partial.
//!
//! Every finite path goes on to a weakly fair one, so fairness matters only to `EG`.

use fixedbitset::FixedBitSet;

use super::lasso::{Arc, Graph, Loops, shortest_path};
use super::structure::Structure;
use super::{Counterexample, Formula, Temporal, Verdict};
use crate::{Budget, Limit};

/// A formula in the operators to which the others reduce. Operands are indices of earlier nodes.
enum Node {
    True,
    Atom(usize),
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
}

/// For each state, the sources of the transitions into it.
pub(super) struct Predecessors {
    starts: Vec<usize>,
    sources: Vec<u32>,
}

impl Predecessors {
    pub(super) fn of(structure: &Structure<'_>) -> Self {
        let mut starts = vec![0; structure.size + 1];
        for step in structure.transitions {
            starts[step.target as usize] += 1;
        }
        for state in 1..starts.len() {
            starts[state] += starts[state - 1];
        }
        let mut sources = vec![0; structure.transitions.len()];
        for step in structure.transitions {
            starts[step.target as usize] -= 1;
            sources[starts[step.target as usize]] = step.source;
        }
        Self { starts, sources }
    }

    fn before(&self, state: usize) -> impl Iterator<Item = usize> {
        self.sources[self.starts[state]..self.starts[state + 1]]
            .iter()
            .map(|&source| source as usize)
    }

    /// The states from which a path through `allowed` leads into `reached`.
    fn closure(&self, allowed: &FixedBitSet, mut reached: FixedBitSet) -> FixedBitSet {
        let mut missing = allowed.clone();
        missing.difference_with(&reached);
        if missing.is_clear() {
            return reached;
        }
        let mut open: Vec<usize> = reached.ones().collect();
        while let Some(state) = open.pop() {
            for source in self.before(state) {
                if missing.contains(source) {
                    missing.remove(source);
                    reached.insert(source);
                    open.push(source);
                }
            }
        }
        reached
    }

    /// The states of `inside` from which a path stays there for ever, or until it reaches one of `open`.
    ///
    /// It peels off each state that has no move left into the rest. That is far cheaper than finding the loops, but
    /// cannot tell whether they are fair.
    fn core(
        &self,
        structure: &Structure<'_>,
        inside: &FixedBitSet,
        open: &FixedBitSet,
    ) -> FixedBitSet {
        let mut ways_on = vec![0_u32; structure.size];
        let mut stuck = Vec::new();
        for state in inside.ones() {
            let moves = structure.moves(state);
            let staying = moves.filter(|&(_, target)| inside.contains(target));
            ways_on[state] = staying.count() as u32 + u32::from(open.contains(state));
            if ways_on[state] == 0 {
                stuck.push(state);
            }
        }
        let mut core = inside.clone();
        while let Some(state) = stuck.pop() {
            core.remove(state);
            for source in self.before(state).filter(|&source| inside.contains(source)) {
                ways_on[source] -= 1;
                if ways_on[source] == 0 {
                    stuck.push(source);
                }
            }
        }
        core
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
            Formula::Atom(atom) => Node::Atom(*atom),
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
            },
            Formula::All(inner) | Formula::Path(inner) => return self.for_all(inner),
        };
        self.add(node)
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
                let ways = [Node::Until(missed, self.add(neither)), Node::Always(missed)];
                let excluded = ways.map(|way| self.add(way)).map(|way| self.not(way));
                return self.add(Node::And(excluded.into()));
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
            Node::Atom(atom) => {
                for state in 0..structure.labelled {
                    states.set(state, structure.holds(atom, state));
                }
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
            Node::Next(inner) => states.extend(
                self.states(inner, bound)
                    .ones()
                    .flat_map(|state| self.predecessors.before(state)),
            ),
            Node::Until(before, goal) => {
                states.intersect_with(self.states(before, bound));
                states.union_with(self.states(goal, bound));
                states = self
                    .predecessors
                    .closure(self.states(before, bound), states);
            }
            Node::Always(inner) if structure.fair.is_empty() => {
                let inside = self.states(inner, bound);
                states = self.predecessors.core(structure, inside, &states);
            }
            Node::Always(inner) => {
                let inside = self.states(inner, bound);
                states.intersect_with(inside);
                states.union_with(&Loops::of(&Within(structure, inside)).members);
                states = self.predecessors.closure(inside, states);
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

pub(super) fn check(
    formula: &Formula,
    structure: &Structure<'_>,
    predecessors: &Predecessors,
    budget: &Budget,
) -> Result<Verdict, Limit> {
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
    Ok(if evaluation.is_certain(root, true, 0) {
        Verdict::Holds
    } else if evaluation.is_certain(root, false, 0) {
        let mut trace = Counterexample::default();
        evaluation.explain(root, false, 0, &mut trace);
        Verdict::Fails(trace)
    } else {
        Verdict::Unknown
    })
}
