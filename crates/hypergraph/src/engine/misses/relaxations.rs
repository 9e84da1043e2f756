//! The searches for a rule with something left out.

use dpo_category::approaches::Approach;
use dpo_category::{Limit, MatchKind};
use itertools::Itertools;

use super::diagnosis::Candidate;
use crate::Variant;
use crate::engine::Stepper;
use crate::engine::matching::{CompiledRule, Found, Item, Mode, Nested, Query, Search, Work};
use crate::grammar::lowered::{Check, RuleEdge, Scope};

/// So many matches of each relaxation are looked at.
const MOST_CANDIDATES: usize = 20;

/// The part of the left side that has these edges: with their nodes, and with those that have no edge at all.
fn part(variant: &Variant, edges: Vec<RuleEdge>) -> Scope {
    let left = &variant.top.pattern;
    let is_at = |edges: &[RuleEdge], node| {
        edges
            .iter()
            .any(|&edge| variant.edges[edge].nodes.contains(&node))
    };
    let all = left.edges.clone().collect_vec();
    let nodes = left
        .nodes
        .clone()
        .filter(|&node| is_at(&edges, node) || !is_at(&all, node));
    let variables = edges
        .iter()
        .flat_map(|&edge| variant.edges[edge].variables());
    Scope {
        nodes: nodes.collect(),
        variables: variables.unique().collect(),
        edges,
    }
}

/// Whether `check` reads nothing of the left side but what `scope` has.
pub(super) fn can_test(rule: &CompiledRule, check: &Check, scope: &Scope) -> bool {
    let condition = rule
        .shape
        .condition(check, &rule.whole.query.items().collect_vec());
    let items = Item::all_in(scope);
    condition.items.iter().all(|item| items.contains(item))
        && condition
            .variables
            .iter()
            .all(|variable| scope.variables.contains(variable))
}

struct Searches<'a> {
    stepper: &'a Stepper,
    rule: &'a CompiledRule,
    found: Vec<Candidate<'a>>,
}

/// What the relaxations of `rule` find.
pub(super) fn candidates<'a>(
    stepper: &'a Stepper,
    rule: &'a CompiledRule,
) -> Result<Vec<Candidate<'a>>, Limit> {
    let variant = rule.variant();
    let relaxed = |kind: MatchKind| {
        // A single pushout has no gluing condition.
        let relaxed = Variant {
            kind,
            approach: Approach::SinglePushout,
            ..variant.clone()
        };
        CompiledRule::new(&relaxed, &mut stepper.store().vocabulary().clone())
    };
    let [without_gluing, without_rivals] = [variant.kind, MatchKind::Any].map(relaxed);
    let edges = variant.top.pattern.edges.clone().collect_vec();
    let whole = part(variant, edges.clone());
    let checks = variant.top.pattern.checks.iter().collect_vec();
    let mut searches = Searches {
        stepper,
        rule,
        found: Vec::new(),
    };

    for left_out in 0..checks.len() {
        searches.add(
            rule,
            &whole,
            &[&checks[..left_out], &checks[left_out + 1..]].concat(),
        )?;
    }
    searches.add(&without_gluing, &whole, &checks)?;
    searches.add(&without_gluing, &whole, &[])?;
    searches.add(&without_rivals, &whole, &[])?;
    for left_out in 0..edges.len() {
        let rest = part(
            variant,
            [&edges[..left_out], &edges[left_out + 1..]].concat(),
        );
        let testable = checks
            .iter()
            .copied()
            .filter(|check| can_test(rule, check, &rest));
        if !searches.add(&without_gluing, &rest, &testable.collect_vec())? {
            searches.add(&without_gluing, &rest, &[])?;
        }
    }
    if searches.found.is_empty() {
        searches.add_largest_parts(&without_gluing, &edges)?;
    }
    Ok(searches.found)
}

impl<'a> Searches<'a> {
    /// Adds the first matches of a part of the left side with these checks, and tells whether there are any.
    fn add(
        &mut self,
        relaxed: &CompiledRule,
        part: &Scope,
        checks: &[&Check],
    ) -> Result<bool, Limit> {
        let found = self.search(relaxed, part, checks, MOST_CANDIDATES)?;
        let is_found = !found.is_empty();
        self.found.extend(found);
        Ok(is_found)
    }

    fn search(
        &self,
        relaxed: &CompiledRule,
        part: &Scope,
        checks: &[&Check],
        most: usize,
    ) -> Result<Vec<Candidate<'a>>, Limit> {
        let items = Item::all_in(part);
        let query = Query {
            nodes: part.nodes.clone(),
            edges: part.edges.clone(),
            conditions: checks
                .iter()
                .map(|check| relaxed.shape.condition(check, &items))
                .collect(),
        };
        let nested = Nested::of_query(&relaxed.shape, query, &Scope::default());
        let mut search = Search::new(
            self.stepper.core.context(relaxed, Mode::List),
            nested.plan(&relaxed.shape),
        );
        let mut work = Work::new(relaxed.variant());
        let mut found = Vec::new();
        while found.len() < most && search.next(&mut work)? != Found::No {
            found.push(Candidate::new(
                self.stepper,
                self.rule,
                part.clone(),
                &work.bindings,
            ));
        }
        Ok(found)
    }

    /// From each edge in turn, takes all further ones that still leave a match.
    fn add_largest_parts(
        &mut self,
        relaxed: &CompiledRule,
        edges: &[RuleEdge],
    ) -> Result<(), Limit> {
        let mut tried = Vec::new();
        for first in 0..edges.len().max(1) {
            let mut kept = Vec::new();
            for &edge in edges[first..].iter().chain(&edges[..first]) {
                kept.push(edge);
                if self
                    .search(relaxed, &self.without_lone_nodes(&kept), &[], 1)?
                    .is_empty()
                {
                    kept.pop();
                }
            }
            kept.sort_unstable();
            if !tried.contains(&kept) {
                self.add(relaxed, &self.without_lone_nodes(&kept), &[])?;
                tried.push(kept);
            }
        }
        Ok(())
    }

    fn without_lone_nodes(&self, edges: &[RuleEdge]) -> Scope {
        let variant = self.rule.variant();
        let mut scope = part(variant, edges.to_vec());
        scope.nodes.retain(|node| {
            edges
                .iter()
                .any(|&edge| variant.edges[edge].nodes.contains(node))
        });
        scope
    }
}
