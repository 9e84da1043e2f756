//! Evaluation rules and folding rules, as hypergraph rules.

use dpo_category::theory::{Pairs, conflicts, parallel_independence};
use dpo_category::{Budget, Morphism as _, Pushouts, Rewriting, Rule, Step};
use dpo_hypergraph::{Edge, Hypergraph, Hypergraphs, Morphism};
use itertools::Itertools;

use super::jungle::{Variables, hypergraph};
use super::{Jungle, Jungles};
use crate::{RuleFault, Signature, System, TermError, TermGraph, TermRule};

/// The hypergraph rules of a term rewriting system.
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
/// assert_eq!(JungleRules::new(&system)?.evaluation().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct JungleRules {
    evaluation: Vec<Rule<Morphism>>,
}

/// Plump 1993, Definition 5.4. The root of the left side is its last node.
fn evaluation_rule(rule: &TermRule, signature: &Signature) -> Option<Rule<Morphism>> {
    let left = TermGraph::with_shared_variables(&rule.left);
    let right = TermGraph::with_shared_variables(&rule.right);
    let whole = hypergraph(&left, signature, Variables::Open)?;
    let kept = Morphism::subgraph(
        &whole,
        |_| true,
        |edge| whole.edge(edge).sources != [left.root() as usize],
    );
    // The right side is glued to the interface at the root and at the variables.
    let variables = right
        .nodes()
        .filter(|&node| right.head(node).variable().is_some());
    let variables = variables.filter_map(|node| {
        Some((
            left.nodes()
                .find(|&own| left.head(own) == right.head(node))?,
            node,
        ))
    });
    let (ours, theirs): (Vec<usize>, Vec<usize>) = variables
        .chain([(left.root(), right.root())])
        .map(|(own, node)| (own as usize, node as usize))
        .unzip();
    let mut points = Hypergraph::builder();
    ours.iter()
        .for_each(|&node| _ = points.add_node(whole.sorts()[node].clone()));
    let points = points.build().ok()?;
    let tree = if rule.is_collapsing() {
        Morphism::subgraph(&points, |node| node == 0, |_| false)
            .domain()
            .clone()
    } else {
        hypergraph(&right, signature, Variables::Open)?
    };
    let into_kept = Morphism::new(&points, kept.domain(), ours, Vec::new()).ok()?;
    let glued = Hypergraphs
        .pushout(
            &into_kept,
            &Morphism::new(&points, &tree, theirs, Vec::new()).ok()?,
        )
        .ok()?;
    Rule::new(&Hypergraphs, kept, glued.left).ok()
}

/// Definition 4.14, for the label of `edge`, an edge of `host`.
fn folding_rule(host: &Hypergraph, edge: Edge<'_>) -> Option<Rule<Morphism>> {
    let side = |copies: usize| {
        let mut builder = Hypergraph::builder();
        let targets = edge
            .targets
            .iter()
            .map(|&node| builder.add_node(host.sorts()[node].clone()))
            .collect_vec();
        for _ in 0..copies {
            let source = builder.add_node(host.sorts()[edge.sources[0]].clone());
            builder.add_edge(
                edge.label.clone(),
                edge.values.iter().cloned(),
                &[source],
                &targets,
            );
        }
        builder.build().ok()
    };
    let kept = Morphism::subgraph(&side(2)?, |_| true, |edge| edge == 0);
    let arity = edge.targets.len();
    let merged = Morphism::new(
        kept.domain(),
        &side(1)?,
        (0..=arity).chain([arity]).collect(),
        vec![0],
    )
    .ok()?;
    Rule::new(&Hypergraphs, kept, merged).ok()
}

/// The steps of an evaluation or folding rule, made among all hypergraphs.
fn steps_in(jungle: &Jungle, rule: &Rule<Morphism>) -> Vec<Step<Morphism>> {
    let steps = Hypergraphs.try_steps(rule, jungle.graph());
    steps.expect("the left leg is injective, and hypergraphs have all pushouts")
}

impl JungleRules {
    /// The rules of `system`, which must be [plain](System::check_plain).
    pub fn new(system: &System) -> Result<Self, TermError> {
        system.check_plain()?;
        let translate = |(index, rule)| {
            evaluation_rule(rule, system.signature())
                .ok_or(TermError::Rule(index, RuleFault::NoEvaluationRule))
        };
        Ok(Self {
            evaluation: system
                .rules()
                .iter()
                .enumerate()
                .map(translate)
                .collect::<Result<_, _>>()?,
        })
    }

    /// The evaluation rule of each term rule (Definition 5.4).
    pub fn evaluation(&self) -> &[Rule<Morphism>] {
        &self.evaluation
    }

    /// The folding rules (Definition 4.14) for the symbols and variables that occur in `jungle`.
    pub fn folding(jungle: &Jungle) -> Vec<Rule<Morphism>> {
        let host = jungle.graph();
        let edges = host
            .edges()
            .unique_by(|edge| (edge.label, edge.values, &host.sorts()[edge.sources[0]]));
        edges.filter_map(|edge| folding_rule(host, edge)).collect()
    }

    /// Every evaluation step from `jungle`, with the index of its rule. Garbage stays.
    pub fn evaluation_steps(&self, jungle: &Jungle) -> Vec<(usize, Step<Morphism>)> {
        let steps = |(index, rule)| {
            steps_in(jungle, rule)
                .into_iter()
                .map(move |step| (index, step))
        };
        self.evaluation.iter().enumerate().flat_map(steps).collect()
    }

    /// Every folding step from `jungle`.
    pub fn folding_steps(jungle: &Jungle) -> Vec<Step<Morphism>> {
        Self::folding(jungle)
            .iter()
            .flat_map(|rule| steps_in(jungle, rule))
            .collect()
    }

    /// The node at which an evaluation step takes place.
    pub fn redex(step: &Step<Morphism>) -> Option<usize> {
        step.matched().nodes().images().last().copied()
    }

    /// Whether two evaluation steps from one jungle are independent: neither removes an edge that the other uses.
    /// They then commute (Theorem 3.8).
    pub fn are_independent(one: &Step<Morphism>, other: &Step<Morphism>) -> bool {
        let rule = |step: &Step<Morphism>| {
            Rule::new(
                &Hypergraphs,
                step.rule().left.clone(),
                step.rule().right.clone(),
            )
        };
        let (Ok(first), Ok(second)) = (rule(one), rule(other)) else {
            return false;
        };
        parallel_independence(&Jungles, (&first, one), (&second, other)).is_ok()
    }

    /// The critical pairs of the evaluation rules (Definition 7.7), as the [`conflicts`] in the category of jungles.
    /// The first rule of a pair is applied at or below the second.
    ///
    /// [`jungle_pairs`](crate::analysis::jungle_pairs) finds the same much faster, and lists two rules at one node once.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_jungle::{JungleRules, Signature, System};
    ///
    /// let rules = JungleRules::new(&System::new(Signature::default()))?;
    /// assert!(rules.critical_pairs(&Default::default()).pairs.is_empty());
    /// # Ok::<(), dpo_jungle::TermError>(())
    /// ```
    pub fn critical_pairs(&self, budget: &Budget) -> Pairs<Morphism> {
        let mut found = conflicts(&Jungles, &self.evaluation, budget);
        found.pairs.retain(|pair| {
            pair.rules[0] != pair.rules[1] || pair.steps[0].matched() != pair.steps[1].matched()
        });
        // Jungles lack some pushouts, but none of an evaluation step: it fills the node that it has opened, with a
        // term over nodes below it.
        found.exact = found.limit.is_none();
        found
    }
}
