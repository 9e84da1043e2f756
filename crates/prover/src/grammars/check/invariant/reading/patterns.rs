//! The matches of a pattern, in either state.

use std::collections::BTreeMap;

use dpo_category::MatchKind;
use dpo_hypergraph::Variant;
use dpo_hypergraph::lowered::{Check, Formula, Pattern, Polarity, RuleEdge, RuleNode, Variable};
use itertools::Itertools;

use super::probes::Scene;
use super::states::{Edge, Node};
use super::{Case, State};
use crate::grammars::check::invariant::{Item, Statement};
use crate::grammars::check::values::{Fact, Surroundings, Term};

/// Images and values for some patterns of a rule or a condition, each inside the one before.
#[derive(Clone)]
pub(super) struct Match<'a> {
    pub(super) rule: &'a Variant,
    pub(super) nodes: BTreeMap<RuleNode, Node>,
    pub(super) edges: BTreeMap<RuleEdge, Edge>,
    pub(super) values: BTreeMap<Variable, Term>,
    /// The nodes that have variables of their own. The others are given by the ends of edges.
    pub(super) picked: Vec<RuleNode>,
}

impl<'a> Match<'a> {
    pub(super) fn empty(rule: &'a Variant) -> Self {
        Self {
            rule,
            nodes: BTreeMap::new(),
            edges: BTreeMap::new(),
            values: BTreeMap::new(),
            picked: Vec::new(),
        }
    }

    /// All that it depends on.
    pub(super) fn items(&self) -> Vec<Item> {
        let of_nodes = self.nodes.values().flat_map(|node| &node.items);
        let of_edges = self.edges.values().flat_map(|edge| &edge.origin.items);
        of_nodes.chain(of_edges).copied().collect()
    }
}

impl State<'_> {
    /// The extensions of `at` to `pattern` that pass its checks. Before a step there is at most one case.
    pub(super) fn extensions<'m>(self, pattern: &Pattern, at: &Match<'m>) -> Vec<Case<Match<'m>>> {
        let (reader, rule) = (self.reader, at.rule);
        let mut cases = vec![Case {
            variables: Vec::new(),
            holds: Statement::TRUE,
            thing: at.clone(),
        }];
        for edge in pattern.edges.clone() {
            let written = &rule.edges()[edge];
            // The edge alone does not tell which of its ends is which.
            for &node in written.nodes.iter().filter(|_| written.is_symmetric) {
                cases = self.with_node(cases, node);
            }
            let images = self.edges(reader.vocabulary.shape_of(written));
            cases = reader.product(&cases, &images, |at, image| {
                self.with_edge(at, pattern, edge, image)
            });
        }
        for node in pattern.nodes.clone() {
            cases = self.with_node(cases, node);
        }
        let cases = reader.those(cases, |wider| self.is_admissible(pattern, wider));
        reader.those(cases, |wider| {
            reader
                .logic
                .all(pattern.checks.iter().map(|check| self.passes(check, wider)))
        })
    }

    fn with_node<'m>(self, cases: Vec<Case<Match<'m>>>, node: RuleNode) -> Vec<Case<Match<'m>>> {
        if cases
            .iter()
            .all(|case| case.thing.nodes.contains_key(&node))
        {
            return cases;
        }
        self.reader.product(&cases, &self.nodes(), |at, image| {
            let mut wider = at.clone();
            wider.nodes.insert(node, image.clone());
            wider.picked.push(node);
            (wider, Statement::TRUE)
        })
    }

    /// `at` with this image for `edge`, and that the image fits.
    fn with_edge<'m>(
        self,
        at: &Match<'m>,
        pattern: &Pattern,
        edge: RuleEdge,
        image: &Edge,
    ) -> (Match<'m>, Statement) {
        let logic = &self.reader.logic;
        let written = &at.rule.edges()[edge];
        let mut wider = at.clone();
        let nodes = written.nodes.iter().zip(&image.ends);
        let nodes = nodes.map(|(&node, end)| {
            wider
                .nodes
                .entry(node)
                .or_insert_with(|| end.clone())
                .clone()
        });
        let mut fits = vec![self.is_attached(image, &nodes.collect_vec())];
        for (formula, value) in written.values.iter().zip(&image.values) {
            if let Formula::Variable(variable) = formula
                && pattern.variables.contains(variable)
            {
                wider
                    .values
                    .entry(*variable)
                    .or_insert_with(|| value.clone());
            }
            let wanted = Scene {
                state: self,
                at: &wider,
            }
            .value(formula);
            fits.push(logic.fact(&Fact::equal(&wanted, value)));
        }
        wider.edges.insert(edge, image.clone());
        (wider, logic.all(fits))
    }

    /// That the nodes of `pattern` have their sorts, and that its items have images of their own if they must.
    fn is_admissible(self, pattern: &Pattern, at: &Match<'_>) -> Statement {
        let sorts = pattern
            .nodes
            .clone()
            .map(|node| self.is(&at.nodes[&node], &at.rule.sorts()[node]));
        let mut demands = sorts.collect_vec();
        if at.rule.matching() == MatchKind::Injective {
            let nodes = at.nodes.iter().tuple_combinations();
            let nodes = nodes.filter(|((one, _), (other, _))| {
                pattern.nodes.contains(one) || pattern.nodes.contains(other)
            });
            demands.extend(nodes.map(|((_, one), (_, other))| !self.same_node(one, other)));
            let edges = at.edges.iter().tuple_combinations();
            let edges = edges.filter(|((one, _), (other, _))| {
                pattern.edges.contains(one) || pattern.edges.contains(other)
            });
            demands.extend(edges.map(|((_, one), (_, other))| !self.same_edge(one, other)));
        }
        self.reader.logic.all(demands)
    }

    pub(super) fn passes(self, check: &Check, at: &Match<'_>) -> Statement {
        match check {
            Check::Guard(guard) => self
                .reader
                .logic
                .fact(&Scene { state: self, at }.fact(guard)),
            Check::Extension(polarity, pattern) => {
                let is_found = self
                    .reader
                    .some(&self.extensions(pattern, at), |_| Statement::TRUE);
                match polarity {
                    Polarity::Require => is_found,
                    Polarity::Forbid => !is_found,
                }
            }
        }
    }
}
