//! Holding a match of a part of the left side against the whole rule.

use dpo_category::{Limit, Stopped};
use itertools::Itertools;

use super::Flaw;
use super::relaxations::can_test;
use crate::engine::Stepper;
use crate::engine::matching::{
    self, Around, Bindings, CompiledRule, Context, Found, Halt, Mode, Nested, Query, Search, Work,
};
use crate::engine::store::{EdgeSlot, NodeSlot};
use crate::grammar::lowered::{
    Cause, Check, Formula, Guard, Pattern, Polarity, Probe, RuleEdge, RuleNode, Scope,
};
use crate::{Expr, Item, Name, edge, node};

/// So many dangling edges are named at most.
const MOST_DANGLING: usize = 10;

/// The patterns of which a `forbid` of `pattern` requires one, if that is all it does and some have tests that may be to blame.
fn alternatives(pattern: &Pattern) -> Option<Vec<&Pattern>> {
    let inner = pattern.checks.iter().map(|check| match check {
        Check::Extension(Polarity::Forbid, inner) => Some(inner),
        Check::Extension(Polarity::Require, _) | Check::Guard(_) => None,
    });
    let inner: Vec<&Pattern> = inner.collect::<Option<_>>()?;
    let is_bare = pattern.nodes.is_empty() && pattern.edges.is_empty();
    (is_bare && inner.iter().any(|own| !own.checks.is_empty())).then_some(inner)
}

/// Images for some items of a rule.
pub(super) struct Candidate<'a> {
    stepper: &'a Stepper,
    rule: &'a CompiledRule,
    /// What has an image in the bindings.
    bound: Scope,
    work: Work,
}

impl<'a> Candidate<'a> {
    pub(super) fn empty(stepper: &'a Stepper, rule: &'a CompiledRule) -> Self {
        let work = Work::new(rule.variant());
        Self {
            stepper,
            rule,
            bound: Scope::default(),
            work,
        }
    }

    pub(super) fn new(
        stepper: &'a Stepper,
        rule: &'a CompiledRule,
        bound: Scope,
        bindings: &Bindings,
    ) -> Self {
        let mut candidate = Self {
            bound,
            ..Self::empty(stepper, rule)
        };
        candidate.work.bindings.clone_from(bindings);
        candidate
    }

    /// The names of its nodes in the rule and in the graph.
    pub(super) fn images(&self) -> Vec<(Name, Name)> {
        let named = |&node: &RuleNode| {
            (
                self.rule.variant().node_names[node].clone(),
                self.node_name(node),
            )
        };
        self.bound.nodes.iter().map(named).collect()
    }

    /// All that keeps it from being a match; `None` if it only looks so because it leaves out an edge that is there.
    pub(super) fn flaws(&mut self) -> Result<Option<Vec<Flaw>>, Halt> {
        let left = &self.rule.variant().top.pattern;
        let Some(mut flaws) = self.lacking(left)? else {
            return Ok(None);
        };
        flaws.extend(self.shared());
        flaws.extend(self.dangling());
        for check in &left.checks {
            if can_test(self.rule, check, &self.bound) {
                flaws.extend(self.against(check)?);
            }
        }
        let is_whole = self.bound.nodes.len() == left.nodes.len()
            && self.bound.edges.len() == left.edges.len();
        if flaws.is_empty() && is_whole && !self.rule.admits(self.context(), &mut self.work)? {
            flaws.push(Flaw::Blocks);
        }
        Ok(Some(flaws))
    }

    fn context(&self) -> Context<'a> {
        self.stepper.core.context(self.rule, Mode::List)
    }

    /// Searches for `query` from what is bound, and leaves its first match in the bindings.
    fn search(&mut self, query: Query) -> Result<Found, Limit> {
        let nested = Nested::of_query(&self.rule.shape, query, &self.bound);
        Search::new(self.context(), nested.plan(&self.rule.shape)).next(&mut self.work)
    }

    fn query(&self, pattern: &Pattern) -> Query {
        self.rule
            .shape
            .query(pattern, &matching::Item::all_in(&self.bound))
    }

    fn lacking(&mut self, left: &Pattern) -> Result<Option<Vec<Flaw>>, Limit> {
        let variant = self.rule.variant();
        let edges = left
            .edges
            .clone()
            .filter(|edge| !self.bound.edges.contains(edge))
            .collect_vec();
        let mut flaws = Vec::new();
        for &edge in &edges {
            let nodes = variant.edges[edge].nodes.iter().copied().unique();
            let nodes = nodes
                .filter(|node| !self.bound.nodes.contains(node))
                .collect();
            if self.search(Query {
                nodes,
                edges: vec![edge],
                conditions: Vec::new(),
            })? != Found::No
            {
                return Ok(None);
            }
            flaws.push(Flaw::Lacks(self.edge_item(edge)));
        }
        let has_edge = |node: &RuleNode| {
            edges
                .iter()
                .any(|&edge| variant.edges[edge].nodes.contains(node))
        };
        for node in left.nodes.clone().filter(|node| !has_edge(node)) {
            if self.bound.nodes.contains(&node) {
                continue;
            }
            if self.search(Query {
                nodes: vec![node],
                ..Query::default()
            })? == Found::No
            {
                flaws.push(Flaw::Lacks(self.node_item(node)));
            } else {
                self.bound.nodes.push(node);
            }
        }
        Ok(Some(flaws))
    }

    fn shared(&self) -> Vec<Flaw> {
        let bindings = &self.work.bindings;
        let pairs = matching::Item::all_in(&self.bound)
            .into_iter()
            .tuple_combinations();
        let shared = pairs.filter(|&(one, other)| {
            self.rule.shape.are_rivals(one, other) && bindings.image(one) == bindings.image(other)
        });
        // Edges that share an image mostly do so because their nodes do, which come first.
        let shown = shared.take(1).map(|(one, _)| match one {
            matching::Item::Node(node) => self.node_item(node),
            matching::Item::Edge(edge) => self.edge_item(edge),
        });
        shown.map(Flaw::Shared).collect()
    }

    fn dangling(&self) -> Option<Flaw> {
        let (store, bindings) = (self.stepper.store(), &self.work.bindings);
        let deleted = self
            .bound
            .nodes
            .iter()
            .filter(|&&node| self.rule.variant().must_not_dangle(node));
        let stays = |&image: &EdgeSlot| {
            !store.vocabulary().is_attribute(store.kind(image))
                && self
                    .bound
                    .edges
                    .iter()
                    .all(|&edge| bindings.edges[edge] != image)
        };
        let edges = deleted.flat_map(|&node| store.incident(bindings.nodes[node]));
        let edges = edges.filter(stays).unique().take(MOST_DANGLING);
        let items = edges.map(|image| self.graph_edge(image)).collect_vec();
        (!items.is_empty()).then_some(Flaw::Dangling(items))
    }

    /// The flaws that make `check` false here.
    fn against(&mut self, check: &Check) -> Result<Vec<Flaw>, Halt> {
        let (polarity, pattern) = match check {
            Check::Guard(guard) => return Ok(self.against_guard(guard)?.into_iter().collect()),
            Check::Extension(polarity, pattern) => (*polarity, pattern),
        };
        Ok(match (self.search(self.query(pattern))?, polarity) {
            (Found::Doubtful(cause), _) => vec![self.failure(cause)?],
            (Found::Yes, Polarity::Require) | (Found::No, Polarity::Forbid) => Vec::new(),
            (Found::Yes, Polarity::Forbid) if let Some(alternatives) = alternatives(pattern) => {
                let flaws = alternatives.into_iter().map(|own| self.required(own));
                flaws.flatten_ok().try_collect()?
            }
            (Found::Yes, Polarity::Forbid) => {
                vec![self.within(pattern, |own| own.forbidden(pattern))]
            }
            (Found::No, Polarity::Require) => self.required(pattern)?,
        })
    }

    /// Does `work` with the items of `pattern` bound too.
    fn within<T>(&mut self, pattern: &Pattern, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.clone();
        self.bound.nodes.extend(pattern.nodes.clone());
        self.bound.edges.extend(pattern.edges.clone());
        self.bound.variables.extend(pattern.variables.clone());
        let result = work(self);
        self.bound = outer;
        result
    }

    fn forbidden(&self, pattern: &Pattern) -> Flaw {
        let absent = pattern.checks.iter().filter_map(|check| match check {
            Check::Extension(Polarity::Forbid, inner) => Some(self.items(inner)),
            Check::Extension(Polarity::Require, _) | Check::Guard(_) => None,
        });
        Flaw::Forbidden {
            witness: self.items(pattern),
            without: absent.filter(|items| !items.is_empty()).collect(),
        }
    }

    /// Either the items of `pattern` are missing, or its own checks fail at them.
    fn required(&mut self, pattern: &Pattern) -> Result<Vec<Flaw>, Halt> {
        let items = Query {
            conditions: Vec::new(),
            ..self.query(pattern)
        };
        if self.search(items)? == Found::No {
            return Ok(vec![Flaw::Required(self.items(pattern))]);
        }
        self.within(pattern, |own| {
            let flaws = pattern.checks.iter().map(|check| own.against(check));
            flaws.flatten_ok().take(1).collect()
        })
    }

    fn against_guard(&mut self, guard: &Guard) -> Result<Option<Flaw>, Limit> {
        let variant = self.rule.variant();
        let mut around = Around {
            context: self.context(),
            work: &mut self.work,
        };
        match guard.holds(&mut around) {
            Ok(true) => return Ok(None),
            Ok(false) => {}
            Err(cause) => return self.failure(cause).map(Some),
        }
        let sides = match guard {
            Guard::Compare(_, sides) => sides
                .iter()
                .flat_map(|side| side.evaluate_in(&mut around))
                .collect_array(),
            _ => None,
        };
        let variables = guard.reads().variables.into_iter().unique();
        let named = variables.filter(|&variable| !variant.variables[variable].is_empty());
        let values = named.map(|own| {
            (
                variant.variables[own].clone(),
                self.work.bindings.values[own].clone(),
            )
        });
        let written = variant.written_tests.iter().find(|(own, _)| own == guard);
        if let (None, Guard::Not(same)) = (written, guard) {
            match **same {
                Guard::SameNode(node, _) => return Ok(Some(Flaw::Shared(self.node_item(node)))),
                Guard::Holds(Formula::Probe(Probe::SameEdge([edge, _]))) => {
                    return Ok(Some(Flaw::Shared(self.edge_item(edge))));
                }
                _ => {}
            }
        }
        Ok(Some(Flaw::False {
            test: written.map(|(_, test)| test.clone()),
            values: values.collect(),
            sides,
        }))
    }

    fn failure(&self, cause: Cause) -> Result<Flaw, Limit> {
        match cause.in_rule(&Name::default()) {
            Stopped::Failed(error) => Ok(Flaw::Fails(error)),
            Stopped::Limit(limit) => Err(limit),
        }
    }

    /// The edges of `pattern`, and its nodes that have none.
    fn items(&self, pattern: &Pattern) -> Vec<Item> {
        let edges = &self.rule.variant().edges[pattern.edges.clone()];
        let lone = pattern
            .nodes
            .clone()
            .filter(|node| edges.iter().all(|edge| !edge.nodes.contains(node)));
        let lone = lone.map(|node| self.node_item(node));
        lone.chain(pattern.edges.clone().map(|edge| self.edge_item(edge)))
            .collect()
    }

    fn graph_name(&self, image: NodeSlot) -> Name {
        (*self.stepper.node_name(self.stepper.store().node_id(image))).into()
    }

    fn node_name(&self, own: RuleNode) -> Name {
        if self.bound.nodes.contains(&own) {
            self.graph_name(self.work.bindings.nodes[own])
        } else {
            format!("_{}", self.rule.variant().node_names[own]).into()
        }
    }

    fn node_item(&self, own: RuleNode) -> Item {
        node(self.node_name(own)).of_sort(self.rule.variant().sorts[own].clone())
    }

    fn edge_item(&self, own: RuleEdge) -> Item {
        if self.bound.edges.contains(&own) {
            return self.graph_edge(self.work.bindings.edges[own]);
        }
        let pattern = &self.rule.variant().edges[own];
        let mut sources = pattern
            .nodes
            .iter()
            .map(|&node| self.node_name(node))
            .collect_vec();
        let targets = sources.split_off(pattern.sources);
        let values = pattern.values.iter().map(|value| match value {
            Formula::Constant(value) => Expr::Value(value.clone()),
            Formula::Variable(variable) if self.bound.variables.contains(variable) => {
                Expr::Value(self.work.bindings.values[*variable].clone())
            }
            _ => "_".into(),
        });
        values.fold(
            edge(pattern.label.clone(), sources, targets),
            Item::with_value,
        )
    }

    fn graph_edge(&self, image: EdgeSlot) -> Item {
        let store = self.stepper.store();
        let kind = &store.vocabulary()[store.kind(image)];
        let mut sources = store
            .edge_nodes(image)
            .map(|node| self.graph_name(node))
            .collect_vec();
        let targets = sources.split_off(kind.sources);
        let values = store.edge_values(image).iter().cloned();
        values.fold(edge(kind.label.clone(), sources, targets), Item::with_value)
    }
}
