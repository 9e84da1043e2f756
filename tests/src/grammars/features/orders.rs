//! Whether two steps of the engine can be made in either order, found out by making them.

use std::cell::RefCell;
use std::fmt;

use dpo_category::Canonical;
use dpo_hypergraph::engine::{Change, EdgeId, Match, Stepper};
use dpo_hypergraph::view::View;
use dpo_hypergraph::{Clause, Grammar, Hypergraph, Hypergraphs, Morphism, Value};
use itertools::Itertools;

/// With more matches of one rule, a graph is not looked at.
const MOST_MATCHES: usize = 60;

/// A step. Its items are numbered as in the graph that it starts from.
#[derive(Clone)]
pub(super) struct Move {
    pub(super) rule: usize,
    pub(super) nodes: Vec<usize>,
    edges: Vec<usize>,
    values: Vec<Value>,
    pub(super) result: Hypergraph,
    /// What becomes of each node, and whether each edge is removed.
    track: Vec<Option<usize>>,
    removed: Vec<bool>,
    restores: bool,
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "rule {} at {:?} {:?}", self.rule, self.nodes, self.edges)
    }
}

impl Move {
    pub(super) fn is_at(&self, matched: &Morphism) -> bool {
        matched.nodes().images() == self.nodes && matched.edges().images() == self.edges
    }

    /// What becomes of the image of this node of its left side.
    pub(super) fn onward(&self, node: usize) -> Option<usize> {
        self.track[self.nodes[node]]
    }

    pub(super) fn deletes_some_of(&self, other: &Self) -> bool {
        other.nodes.iter().any(|&node| self.track[node].is_none())
            || other.edges.iter().any(|&edge| self.removed[edge])
    }

    /// Whether it creates an edge like one that it removes.
    pub(super) fn restores(&self) -> bool {
        self.restores
    }

    /// Whether `later`, which comes after `between`, is this step at the same nodes and values.
    fn is_redone_by(&self, later: &Self, between: &Self) -> bool {
        let nodes = self.nodes.iter().map(|&node| between.track[node]);
        (self.rule, &self.values) == (later.rule, &later.values)
            && nodes.eq(later.nodes.iter().copied().map(Some))
    }

    /// The result of `later` after it, in which each node that was there before both is marked with its number.
    fn outcome(&self, later: &Self) -> Vec<u8> {
        let mut builder = Hypergraph::builder();
        later
            .result
            .sorts()
            .iter()
            .for_each(|sort| _ = builder.add_node(sort.clone()));
        later
            .result
            .edges()
            .for_each(|edge| _ = builder.copy_edge(edge, |node| node));
        for (origin, node) in self.track.iter().enumerate() {
            if let Some(node) = node.and_then(|node| later.track[node]) {
                builder.add_edge("was", [Value::Int(origin as i64)], &[node], &[]);
            }
        }
        Hypergraphs.canonical_key(&builder.build().unwrap())
    }
}

/// The rules of a view, with their arguments and labels filled in.
pub(super) struct Reference {
    grammar: Grammar,
    variants: Vec<dpo_hypergraph::Variant>,
    heeds_priorities: bool,
    known: RefCell<Vec<(Hypergraph, Option<Vec<Move>>)>>,
}

/// Any of the steps that a `per` counts as one may be made, so the reference has them all.
fn without_choices(clauses: &[Clause]) -> Vec<Clause> {
    let kept = clauses.iter().filter_map(|clause| match clause {
        Clause::Per(_) | Clause::Parameters(_) | Clause::Rate(_) => None,
        Clause::Block(quantifier, inner) => {
            Some(Clause::Block(*quantifier, without_choices(inner)))
        }
        other => Some(other.clone()),
    });
    kept.collect()
}

/// The stepper's edges, in the order in which `graph` has them.
fn numbered_edges(stepper: &Stepper, graph: &Hypergraph) -> Vec<EdgeId> {
    let own = stepper.graph();
    let mut rest = stepper.edges().zip(own.edges()).collect_vec();
    let take = |edge| {
        rest.remove(rest.iter().position(|(_, own)| *own == edge).unwrap())
            .0
    };
    graph.edges().map(take).collect()
}

impl Reference {
    pub(super) fn new(view: &View<'_>) -> Self {
        let grammar = view.grammar;
        let mut builder = Grammar::builder()
            .signature(grammar.signature().clone())
            .matching(grammar.matching())
            .rewriting(grammar.approach());
        for (index, variant) in view.variants.iter().enumerate() {
            builder = builder.rule(format!("r{index}"), without_choices(variant.clauses()));
        }
        for (name, clauses) in grammar.conditions_with_parameters() {
            builder = builder.condition(name.clone(), clauses.clone());
        }
        Self {
            variants: view.variants.iter().map(|&own| own.clone()).collect(),
            grammar: builder.build().unwrap(),
            heeds_priorities: grammar.program("main").is_none(),
            known: RefCell::default(),
        }
    }

    fn made(stepper: &mut Stepper, found: &Match, edges: &[EdgeId]) -> Option<Move> {
        let nodes = stepper.nodes().collect_vec();
        stepper.apply(found).ok()?;
        let mut descendants = nodes.clone();
        let [mut gone, mut added] = [Vec::new(), Vec::new()];
        for change in stepper.changes() {
            match change {
                Change::Merged { lost, kept } => descendants
                    .iter_mut()
                    .filter(|own| **own == lost)
                    .for_each(|own| *own = kept),
                Change::RemovedEdge(edge) => gone.push(edge),
                Change::AddedEdge(edge) => added.push(edge),
                _ => {}
            }
        }
        let later = stepper.nodes().collect_vec();
        let mut both = gone.iter().cartesian_product(&added);
        let made = Move {
            rule: found.rule(),
            nodes: found
                .nodes()
                .iter()
                .flat_map(|own| nodes.iter().position(|node| node == own))
                .collect(),
            edges: found
                .edges()
                .iter()
                .flat_map(|own| edges.iter().position(|edge| edge == own))
                .collect(),
            values: found.values().to_vec(),
            result: stepper.graph(),
            track: descendants
                .iter()
                .map(|own| later.iter().position(|node| node == own))
                .collect(),
            removed: edges
                .iter()
                .map(|&own| gone.iter().any(|edge| edge.id == own))
                .collect(),
            restores: both.any(|(old, new)| {
                (&old.label, &old.sources, &old.targets) == (&new.label, &new.sources, &new.targets)
            }),
        };
        stepper.undo();
        Some(made)
    }

    pub(super) fn all_moves(&self, graph: &Hypergraph) -> Option<Vec<Move>> {
        let mut known = self.known.borrow_mut();
        if let Some((_, moves)) = known.iter().find(|(own, _)| own == graph) {
            return moves.clone();
        }
        let moves = self.search(graph);
        known.push((graph.clone(), moves.clone()));
        moves
    }

    /// All steps from `graph`. `None` if they are too many, or one fails.
    fn search(&self, graph: &Hypergraph) -> Option<Vec<Move>> {
        let mut stepper = Stepper::new(self.grammar.clone(), graph).unwrap();
        let edges = numbered_edges(&stepper, graph);
        let mut all = Vec::new();
        for rule in 0..self.grammar.rules().len() {
            let matches: Vec<Match> = stepper
                .matches(rule)
                .take(MOST_MATCHES)
                .try_collect()
                .ok()?;
            if matches.len() == MOST_MATCHES {
                return None;
            }
            // With `least`, another choice of labels may have a cheaper match.
            let variant = &self.variants[rule];
            if variant.contenders().len() > 1 && variant.steps(graph).ok()?.is_empty() {
                continue;
            }
            for found in &matches {
                all.push(Self::made(&mut stepper, found, &edges)?);
            }
        }
        let priority = |own: &Move| self.grammar.rules()[own.rule].priority();
        let highest = all.iter().map(priority).max();
        all.retain(|own| !self.heeds_priorities || Some(priority(own)) == highest);
        Some(all)
    }

    pub(super) fn moves(&self, graph: &Hypergraph) -> Vec<Move> {
        self.all_moves(graph).unwrap_or_default()
    }

    pub(super) fn moves_after(&self, first: &Move) -> Vec<Move> {
        self.moves(&first.result)
    }

    /// What `first` and then `second`, which start from one graph, may lead to.
    fn outcomes(&self, first: &Move, second: &Move) -> Option<Vec<Vec<u8>>> {
        let moves = self.all_moves(&first.result)?;
        let again = moves
            .iter()
            .filter(|later| second.is_redone_by(later, first));
        Some(again.map(|later| first.outcome(later)).collect())
    }

    pub(super) fn disables(&self, first: &Move, second: &Move) -> Option<bool> {
        Some(self.outcomes(first, second)?.is_empty())
    }

    pub(super) fn commute(&self, first: &Move, second: &Move) -> Option<bool> {
        let others = self.outcomes(second, first)?;
        Some(
            self.outcomes(first, second)?
                .iter()
                .any(|own| others.contains(own)),
        )
    }

    /// Whether `second`, which comes after `first`, could not have come before it with the same outcome.
    pub(super) fn depends(&self, graph: &Hypergraph, first: &Move, second: &Move) -> Option<bool> {
        let outcome = first.outcome(second);
        for early in self
            .all_moves(graph)?
            .iter()
            .filter(|early| early.is_redone_by(second, first))
        {
            if self.outcomes(early, first)?.contains(&outcome) {
                return Some(false);
            }
        }
        Some(true)
    }
}
