//! Term graph narrowing (Plump 1998).
//!
//! A goal is one graph. Its roots are the two sides of the equation, then the values of the equation's variables, so a
//! unifier is applied to all of them by identifying nodes.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use dpo_category::{Budget, Limit};
use itertools::{Itertools, iproduct};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graphs::Draft;
use crate::{GraphRule, Node, System, Term, TermError, TermGraph, Variable};

/// The steps that normal narrowing may spend on one goal. What is left is then done by narrowing steps.
const NORMALIZING_STEPS: usize = 1000;

/// How a search for solutions ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Every goal was expanded. For a convergent system, every normal solution is an instance of one that was found.
    Exhausted,
    /// The caller had enough.
    Stopped,
    /// The budget ran out.
    Limit(Limit),
}

/// A way to solve equations. By default it collapses only what a step needs, and is neither basic nor normal.
///
/// The search need not end, so give it a budget.
///
/// ```
/// # use dpo_category::Budget;
/// # use dpo_jungle::{analysis::*, eval::*, *};
/// # let mut signature = dpo_jungle::Signature::default();
/// # let f = signature.add_unsorted("f", 1)?;
/// # let [a, b] = [Term::from(signature.add_unsorted("a", 0)?), Term::from(signature.add_unsorted("b", 0)?)];
/// # let x = Term::from(signature.add_variable("x"));
/// # let [fa, fx] = [&a, &x].map(|argument| Term::apply(f, [argument]));
/// # let mut system = System::new(signature);
/// # system.add_rule(TermRule::new(fa.clone(), a.clone()))?;
/// # system.add_rule(TermRule::new(a.clone(), b.clone()))?;
/// # let budget = Budget::default();
/// // The system has the rules f(a) → a and a → b. `fa` is f(a), and `fx` is f(x).
/// let mut solutions = 0;
/// Narrowing::new(&system)?.solve([&fx, &b], &budget, &mut |_| {
///     solutions += 1;
///     std::ops::ControlFlow::Break(())
/// });
/// assert_eq!(solutions, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Narrowing<'a> {
    system: &'a System,
    rules: Vec<GraphRule>,
    maximal: bool,
    basic: bool,
    normal: bool,
}

impl<'a> Narrowing<'a> {
    /// Narrowing with the rules of `system`, which must be [plain](System::check_plain).
    pub fn new(system: &'a System) -> Result<Self, TermError> {
        Ok(Self {
            system,
            rules: system.graph_rules()?,
            maximal: false,
            basic: false,
            normal: false,
        })
    }

    /// Collapses each goal fully.
    pub fn maximally_collapsing(self) -> Self {
        Self {
            maximal: true,
            ..self
        }
    }

    /// Never narrows in the value of a variable.
    pub fn basic(self) -> Self {
        Self {
            basic: true,
            ..self
        }
    }

    /// Rewrites each goal to normal form before it is narrowed.
    pub fn normal(self) -> Self {
        Self {
            normal: true,
            ..self
        }
    }

    /// Searches breadth first, hence fairly. Gives `found` each new solution: the variables of the equation, in order of
    /// appearance, each with its value. The step limit counts narrowing steps, and the state limit goals.
    pub fn solve(
        &self,
        sides: [&Term; 2],
        budget: &Budget,
        found: &mut dyn FnMut(Vec<(Variable, TermGraph)>) -> ControlFlow<()>,
    ) -> Search {
        let unknowns = sides
            .iter()
            .flat_map(|side| side.variables())
            .unique()
            .collect_vec();
        let named = sides
            .iter()
            .map(|side| side.variable_bound())
            .fold(self.system.signature().variables().len() as u32, u32::max);
        let mut draft = Draft::default();
        let mut nodes = FxHashMap::default();
        let mut roots = sides
            .map(|side| draft.add_shared(side.root(), &mut nodes))
            .to_vec();
        roots.extend(unknowns.iter().map(|unknown| nodes[unknown]));
        let mut goals = VecDeque::from([self.tidy(draft.finish(&roots), budget)]);
        let mut seen = FxHashSet::default();
        let mut solutions = FxHashSet::default();
        let mut steps = 0;
        let mut bytes = 0;
        while let Some(goal) = goals.pop_front() {
            if let Some(solved) = unify(&goal, goal.roots()[0], goal.roots()[1]) {
                let values = solved.roots()[2..].split_first().map(|(&first, rest)| {
                    solved.below(first, rest).collapse().number_variables(named)
                });
                let answer = values
                    .iter()
                    .flat_map(|values| values.roots().iter().map(|&root| values.below(root, &[])));
                let answer = unknowns.iter().copied().zip(answer).collect();
                if solutions.insert(values) && found(answer).is_break() {
                    return Search::Stopped;
                }
            }
            for (node, rule) in iproduct!(self.places(&goal), &self.rules) {
                let Some(next) = narrow(&goal, node, rule) else {
                    continue;
                };
                let next = self.tidy(next, budget);
                steps += 1;
                if !self.clashes(&next) && seen.insert(next.clone()) {
                    bytes += 300 + next.nodes().len() * 40;
                    goals.push_back(next);
                }
                match budget.report(steps, seen.len() as u64, bytes) {
                    Err(limit) => return Search::Limit(limit),
                    Ok(()) if steps > budget.max_steps() => return Search::Limit(Limit::Steps),
                    Ok(()) if seen.len() as u64 > budget.max_states() => {
                        return Search::Limit(Limit::States);
                    }
                    Ok(()) => {}
                }
            }
        }
        Search::Exhausted
    }

    /// The nodes with a defined symbol at which the goal may be narrowed.
    fn places(&self, goal: &TermGraph) -> Vec<Node> {
        let reach = |roots: &[Node]| {
            let mut reached = vec![false; goal.nodes().len()];
            roots.iter().for_each(|&root| reached[root as usize] = true);
            for node in goal.nodes().rev() {
                if reached[node as usize] {
                    goal.arguments(node)
                        .iter()
                        .for_each(|&below| reached[below as usize] = true);
                }
            }
            reached
        };
        let in_sides = reach(&goal.roots()[..2]);
        let in_values = reach(&goal.roots()[2..]);
        let allowed =
            |&node: &Node| in_sides[node as usize] && !(self.basic && in_values[node as usize]);
        goal.nodes()
            .filter(allowed)
            .filter(|&node| !self.system.rules_for(goal.head(node)).is_empty())
            .collect()
    }

    fn tidy(&self, goal: TermGraph, budget: &Budget) -> TermGraph {
        let mut goal = if self.maximal { goal.collapse() } else { goal };
        for _ in (0..if self.normal { NORMALIZING_STEPS } else { 0 })
            .take_while(|_| budget.check().is_ok())
        {
            let step = iproduct!(self.places(&goal), &self.rules)
                .find_map(|(node, rule)| rule.apply(&goal, node));
            let Some(next) = step else { break };
            goal = if self.maximal { next.collapse() } else { next };
        }
        goal.number_variables(0)
    }

    /// Whether the sides differ in constructors that no step can change.
    fn clashes(&self, goal: &TermGraph) -> bool {
        let is_constructor = |node: Node| {
            goal.head(node).symbol().is_some() && self.system.rules_for(goal.head(node)).is_empty()
        };
        let mut pending = vec![(goal.roots()[0], goal.roots()[1])];
        let mut seen = FxHashSet::default();
        while let Some((one, other)) = pending.pop() {
            if is_constructor(one) && is_constructor(other) && seen.insert((one, other)) {
                if goal.head(one) != goal.head(other) {
                    return true;
                }
                pending.extend(
                    goal.arguments(one)
                        .iter()
                        .copied()
                        .zip(goal.arguments(other).iter().copied()),
                );
            }
        }
        false
    }
}

fn unify(goal: &TermGraph, one: Node, other: Node) -> Option<TermGraph> {
    let mut draft = Draft::of(goal);
    draft
        .unify(one, other, |_, _| true)
        .then(|| draft.finish(goal.roots()))
        .filter(|unified| !unified.is_cyclic())
}

/// Unifies the term at `node` with the left side of `rule`, and rewrites there.
fn narrow(goal: &TermGraph, node: Node, rule: &GraphRule) -> Option<TermGraph> {
    let left = Some(rule.left()).filter(|left| left.head(left.root()) == goal.head(node))?;
    let mut draft = Draft::of(goal);
    let offset = draft.add_graph(left);
    if !draft.unify(node, left.root() + offset, |_, _| true) || draft.finish(&[node]).is_cyclic() {
        return None;
    }
    rule.replace(
        &mut draft,
        node,
        &left.nodes().map(|own| own + offset).collect_vec(),
    );
    Some(draft.finish(goal.roots()).number_variables(0))
}
