//! Conditions and expressions at a match, by exhaustive search. This is the engine's reference.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use dpo_category::{Matching, Morphism as _};
use itertools::Itertools;

use super::{Part, inclusion};
use crate::grammar::lowered::{
    Cause, Check, Formula, Pattern, Per, Probe, RuleEdge, RuleNode, Scene, Variable, Variant,
};
use crate::grammar::syntax::Path;
use crate::{Edge, Hypergraph, Hypergraphs, Morphism, Name, Value};

/// A match of the left side and of some nested patterns.
#[derive(Clone)]
pub(super) struct Match<'a> {
    rule: &'a Variant,
    pub(super) host: &'a Hypergraph,
    part: Part,
    /// From the erased `part` to the erased `host`.
    found: Morphism,
    /// The images and values, by their numbers in the schema.
    pub(super) nodes: Per<RuleNode, usize>,
    pub(super) edges: Per<RuleEdge, usize>,
    pub(super) values: Per<Variable, Value>,
}

impl<'a> Match<'a> {
    /// The match of a morphism from the erased left side, if the values agree.
    pub(super) fn start(rule: &'a Variant, found: &Morphism, host: &'a Hypergraph) -> Option<Self> {
        let nowhere = Self {
            rule,
            host,
            part: Part::default(),
            found: found.clone(),
            nodes: vec![0; rule.sorts.len()].into(),
            edges: vec![0; rule.edges.len()].into(),
            values: vec![Value::Int(0); rule.variables.len()].into(),
        };
        nowhere.extended(&rule.top.pattern, found.clone())
    }

    fn extended(&self, pattern: &Pattern, found: Morphism) -> Option<Self> {
        let mut wider = Self {
            part: self.part.with(pattern),
            found,
            ..self.clone()
        };
        for (&node, &image) in wider.part.nodes.iter().zip(wider.found.nodes().images()) {
            wider.nodes[node] = image;
        }
        for (&edge, &image) in wider.part.edges.iter().zip(wider.found.edges().images()) {
            wider.edges[edge] = image;
        }
        let pairs = pattern
            .edges
            .clone()
            .flat_map(|edge| {
                self.rule.edges[edge]
                    .values
                    .iter()
                    .zip(self.host.edge(wider.edges[edge]).values)
            })
            .collect_vec();
        for &(formula, value) in &pairs {
            if let Formula::Variable(variable) = formula
                && pattern.variables.contains(variable)
            {
                wider.values[*variable] = value.clone();
            }
        }
        let agree = pairs
            .iter()
            .all(|(formula, value)| formula.evaluate(&wider.values).as_ref() == Ok(value));
        agree.then_some(wider)
    }

    /// Visits each extension to the items of `pattern`, whatever its checks say.
    fn for_each_candidate(
        &self,
        pattern: &Pattern,
        visit: &mut dyn FnMut(Self) -> ControlFlow<()>,
    ) -> Result<(), Cause> {
        let along = inclusion(
            self.found.domain(),
            &self.rule.outline(&self.part.with(pattern))?,
        )?;
        let _ =
            Hypergraphs.for_each_extension(&along, &self.found, self.rule.kind, &mut |longer| {
                self.extended(pattern, longer)
                    .map_or(ControlFlow::Continue(()), &mut *visit)
            });
        Ok(())
    }

    /// All extensions to `pattern`.
    pub(super) fn extensions(&self, pattern: &Pattern) -> Result<Vec<Self>, Cause> {
        let mut candidates = Vec::new();
        self.for_each_candidate(pattern, &mut |wider| {
            candidates.push(wider);
            ControlFlow::Continue(())
        })?;
        candidates
            .into_iter()
            .filter_map(|wider| {
                wider
                    .satisfies(pattern)
                    .map(|holds| holds.then_some(wider))
                    .transpose()
            })
            .collect()
    }

    /// Whether it extends to `pattern`. An extension that holds counts before an error in another.
    fn extends(&self, pattern: &Pattern) -> Result<bool, Cause> {
        let mut exists = Ok(false);
        self.for_each_candidate(pattern, &mut |wider| {
            match wider.satisfies(pattern) {
                Ok(false) => {}
                other => exists = other,
            }
            if exists == Ok(true) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        exists
    }

    /// Whether the checks of `pattern` hold. One that is false counts before an error in another.
    pub(super) fn satisfies(&self, pattern: &Pattern) -> Result<bool, Cause> {
        let mut error = None;
        for check in &pattern.checks {
            let holds = match check {
                Check::Guard(guard) => guard.holds(&mut &*self),
                Check::Extension(polarity, extension) => self
                    .extends(extension)
                    .map(|exists| polarity.is_met_if(exists)),
            };
            match holds {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(cause) => _ = error.get_or_insert(cause),
            }
        }
        error.map_or(Ok(true), Err)
    }

    /// The pairs of nodes that `path` leads from and to.
    fn relation(&self, path: &Path) -> BTreeSet<(usize, usize)> {
        let nodes = 0..self.host.node_count();
        let labelled = |label: &Name, values: &[Value]| {
            let all = self.host.edges();
            all.filter(|edge| edge.label == label && edge.values.starts_with(values))
                .collect_vec()
        };
        let compose = |first: &BTreeSet<(usize, usize)>,
                       second: &BTreeSet<(usize, usize)>|
         -> BTreeSet<(usize, usize)> {
            first
                .iter()
                .cartesian_product(second)
                .filter(|(one, other)| one.1 == other.0)
                .map(|(one, other)| (one.0, other.1))
                .collect()
        };
        match path {
            Path::Edge(label, values) => labelled(label, values)
                .into_iter()
                .flat_map(Edge::passages)
                .collect(),
            Path::Through(label, values, [from, to]) => labelled(label, values)
                .into_iter()
                .filter(|edge| !edge.is_symmetric)
                .filter_map(|edge| Some((*edge.nodes.get(*from)?, *edge.nodes.get(*to)?)))
                .collect(),
            Path::AnyEdge => self.host.edges().flat_map(Edge::passages).collect(),
            Path::Flag(label, values) => labelled(label, values)
                .into_iter()
                .filter(|edge| edge.sources.len() == 1 && edge.targets.is_empty())
                .map(|edge| (edge.nodes[0], edge.nodes[0]))
                .collect(),
            Path::Sort(sort) => nodes
                .filter(|&node| {
                    self.rule
                        .signature
                        .roles
                        .subsorts
                        .is_within(&self.host.sorts()[node], sort)
                })
                .map(|node| (node, node))
                .collect(),
            Path::Reverse(inner) => self
                .relation(inner)
                .into_iter()
                .map(|(from, to)| (to, from))
                .collect(),
            Path::Sequence(parts) => parts
                .iter()
                .fold(nodes.map(|node| (node, node)).collect(), |reached, part| {
                    compose(&reached, &self.relation(part))
                }),
            Path::Choice(parts) => parts.iter().flat_map(|part| self.relation(part)).collect(),
            Path::Repeat(inner) => {
                let mut closure = self.relation(inner);
                loop {
                    let longer = compose(&closure, &closure);
                    if longer.is_subset(&closure) {
                        return closure;
                    }
                    closure.extend(longer);
                }
            }
        }
    }
}

impl Scene for &Match<'_> {
    fn value(&self, variable: Variable) -> &Value {
        &self.values[variable]
    }

    fn image(&self, node: RuleNode) -> usize {
        self.nodes[node]
    }

    fn answer(&mut self, probe: &Probe) -> Result<Value, Cause> {
        let sort = |node: RuleNode| &self.host.sorts()[self.nodes[node]];
        let occurrences = |ends: Vec<&[usize]>, node: RuleNode| {
            Value::Int(
                ends.into_iter()
                    .flatten()
                    .filter(|&&end| end == self.nodes[node])
                    .count() as i64,
            )
        };
        let arrows = self.host.edges().map(Edge::counted_ends);
        Ok(match probe {
            Probe::Indegree(node) => {
                occurrences(arrows.map(|[_, targets]| targets).collect(), *node)
            }
            Probe::Outdegree(node) => {
                occurrences(arrows.map(|[sources, _]| sources).collect(), *node)
            }
            Probe::Sort(node) => sort(*node).clone().into(),
            Probe::Is(node, wanted) => self
                .rule
                .signature
                .roles
                .subsorts
                .is_within(sort(*node), wanted)
                .into(),
            Probe::Path(path, [from, to]) => self
                .relation(&path.0)
                .contains(&(self.nodes[*from], self.nodes[*to]))
                .into(),
            Probe::Aggregate(index) => {
                let aggregate = &self.rule.aggregates[*index];
                let matches = self.extensions(&aggregate.pattern)?;
                aggregate.fold.apply(
                    matches
                        .iter()
                        .map(|mut wider| aggregate.value.evaluate_in(&mut wider))
                        .try_collect()?,
                )?
            }
            Probe::SameEdge([one, other]) => (self.edges[*one] == self.edges[*other]).into(),
            Probe::Least => {
                let (rule, least) = (self.rule, self.rule.least_cost(self.host)?);
                rule.is_least_in(self, least.as_ref())?.into()
            }
            Probe::Glues => unreachable!("only the engine asks this"),
        })
    }
}
