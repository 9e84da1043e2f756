//! Critical pairs of evaluation rules, and the decision procedures of Plump 1993, Figures 6.4 and 7.4.

use std::sync::atomic::{AtomicU64, Ordering};

use dpo_category::{Budget, Limit};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

use crate::graphs::Draft;
use crate::{GraphRule, Node, Signature, TermGraph};

/// Two overlapping evaluation steps from a jungle that their left sides cover (Definition 7.7).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct JunglePair {
    /// The rule applied at the root of `peak`, and the rule applied at `redex`.
    pub rules: [usize; 2],
    /// The jungle, with a variable of its own at each open node.
    pub peak: TermGraph,
    /// Where the second rule applies.
    pub redex: Node,
}

impl JunglePair {
    /// The two results. Their roots are the tracks of all nodes of the peak, the root first.
    /// `None` if `rules` are not those that the pair was found for.
    pub fn results(&self, rules: &[GraphRule]) -> Option<[TermGraph; 2]> {
        let tracked = self.peak.below(
            self.peak.root(),
            &self.peak.nodes().rev().skip(1).collect_vec(),
        );
        let result = |side: usize, node: Node| rules.get(self.rules[side])?.apply(&tracked, node);
        Some([result(0, self.peak.root())?, result(1, self.redex)?])
    }

    /// Normalizes both results, and tells whether they agree at the track of every node, garbage aside. If so, the pair
    /// is joinable (Definition 7.9). If not, and evaluation terminates, the system is not confluent.
    pub fn is_joinable(&self, rules: &[GraphRule], budget: &Budget) -> Result<bool, Limit> {
        let Some([one, other]) = self.results(rules) else {
            return Ok(false);
        };
        Ok(normal_form(rules, &one, budget)? == normal_form(rules, &other, budget)?)
    }
}

/// Folds and evaluates as long as possible.
fn normal_form(
    rules: &[GraphRule],
    start: &TermGraph,
    budget: &Budget,
) -> Result<TermGraph, Limit> {
    let mut graph = start.collapse();
    for _ in 0..=budget.max_steps() {
        budget.check()?;
        let step =
            iproduct!(graph.nodes(), rules).find_map(|(node, rule)| rule.apply(&graph, node));
        let Some(next) = step else { return Ok(graph) };
        graph = next.collapse();
    }
    Err(Limit::Steps)
}

/// The critical pairs of acyclic `rules` over `signature`, each once. The state limit bounds their number, which grows
/// exponentially with the size of the left sides.
///
/// The ways to share one overlap can be exponentially many.
///
/// # Errors
///
/// A limit.
///
/// # Examples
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
/// assert_eq!(jungle_pairs(&system.graph_rules()?, system.signature(), &budget)?.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn jungle_pairs(
    rules: &[GraphRule],
    signature: &Signature,
    budget: &Budget,
) -> Result<Vec<JunglePair>, Limit> {
    let count = AtomicU64::new(0);
    let of_rule = |(first, outer): (usize, &GraphRule)| {
        let left = outer.left();
        let mut pairs = Vec::new();
        for (node, (second, inner)) in iproduct!(left.nodes(), rules.iter().enumerate()) {
            if left.head(node) != inner.left().head(inner.left().root())
                || (node == left.root() && second <= first)
            {
                continue;
            }
            let mut draft = Draft::of(left);
            let root = draft.add_graph(inner.left()) + inner.left().root();
            budget.check()?;
            if draft.unify(node, root, |_, _| true) {
                for_each_quotient(
                    &draft.finish(&[left.root(), node]),
                    signature,
                    budget,
                    &mut |both| {
                        pairs.push(JunglePair {
                            rules: [first, second],
                            peak: both.below(both.root(), &[]).number_variables(0),
                            redex: both.roots()[1],
                        });
                        if count.fetch_add(1, Ordering::Relaxed) < budget.max_states() {
                            Ok(())
                        } else {
                            Err(Limit::States)
                        }
                    },
                )?;
            }
        }
        Ok(pairs.into_iter().unique().collect_vec())
    };
    Ok(rules
        .par_iter()
        .enumerate()
        .map(of_rule)
        .collect::<Result<Vec<_>, Limit>>()?
        .concat())
}

/// Visits each way to share more of `graph`: each acyclic, well-sorted quotient, in which a variable may be identified
/// with any node. These are the forms in which a left side can occur in a term graph. Each is visited once, `graph`
/// itself first, and there may be exponentially many.
///
/// # Errors
///
/// If the budget runs out, or `visit` fails.
///
/// # Examples
///
/// ```
/// use dpo_category::Budget;
/// use dpo_jungle::{Signature, Term, TermGraph, analysis};
///
/// let mut signature = Signature::default();
/// let pair = signature.add_unsorted("pair", 2)?;
/// let [x, y] = ["x", "y"].map(|name| Term::from(signature.add_variable(name)));
/// let graph = TermGraph::tree(&Term::apply(pair, [&x, &y]));
/// let mut sizes = Vec::new();
/// analysis::for_each_quotient(&graph, &signature, &Budget::default(), &mut |quotient| {
///     sizes.push(quotient.nodes().len());
///     Ok(())
/// })?;
/// assert_eq!(sizes, [3, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn for_each_quotient(
    graph: &TermGraph,
    signature: &Signature,
    budget: &Budget,
    visit: &mut dyn FnMut(TermGraph) -> Result<(), Limit>,
) -> Result<(), Limit> {
    let sorts = graph.sorts(signature);
    let mut pending = vec![(0, Draft::of(graph))];
    while let Some((start, mut draft)) = pending.pop() {
        let quotient = draft.finish(graph.roots());
        if quotient.is_cyclic() {
            continue;
        }
        visit(quotient)?;
        for (node, earlier) in (start..graph.nodes().end)
            .flat_map(|node| (0..node).map(move |earlier| (node, earlier)))
        {
            budget.check()?;
            if sorts[node as usize] == sorts[earlier as usize]
                && draft.find(node) == node
                && draft.find(earlier) == earlier
            {
                // The classes before `node` are settled, so each quotient is reached in one way.
                let mut merged = draft.clone();
                if merged.unify(earlier, node, |_, lost| lost >= node) {
                    pending.push((node + 1, merged));
                }
            }
        }
    }
    Ok(())
}

/// Figure 7.4. If collapsed tree rewriting terminates, it is confluent exactly when this finds no pair that fails to join.
///
/// # Errors
///
/// A limit.
///
/// # Examples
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
/// assert!(decide_confluence(&system.graph_rules()?, system.signature(), &budget)?.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn decide_confluence(
    rules: &[GraphRule],
    signature: &Signature,
    budget: &Budget,
) -> Result<Option<JunglePair>, Limit> {
    for pair in jungle_pairs(rules, signature, budget)? {
        if !pair.is_joinable(rules, budget)? {
            return Ok(Some(pair));
        }
    }
    Ok(None)
}

/// Figure 6.4: whether two graphs have the same normal form. If so, the equation between their terms is valid. If not,
/// and collapsed tree rewriting is confluent, it is not.
///
/// # Errors
///
/// A limit.
///
/// # Examples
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
/// let rules = system.restrict([1]).graph_rules()?;
/// assert!(decide_validity(&rules, [&TermGraph::tree(&a), &TermGraph::tree(&b)], &budget)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn decide_validity(
    rules: &[GraphRule],
    [one, other]: [&TermGraph; 2],
    budget: &Budget,
) -> Result<bool, Limit> {
    Ok(normal_form(rules, one, budget)? == normal_form(rules, other, budget)?)
}
