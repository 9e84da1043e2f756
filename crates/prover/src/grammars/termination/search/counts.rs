//! Weights for nodes and edges. Only what some rule deletes can have one.

use std::collections::BTreeMap;

use dpo_hypergraph::lowered::{Check, Comparison, EdgePattern, Formula, Guard};
use dpo_hypergraph::{Name, Signature, Value, Variant};
use itertools::{Itertools, iproduct};

use super::paths::Path;
use super::weights::Problem;
use crate::effort::Effort;
use crate::grammars::check::termination::counts::{Balance, Counts, Tally};
use crate::grammars::check::termination::{Kind, Measure, Remaining, ValueTest};

/// The most tallies that get a weight.
const MOST_TALLIES: usize = 300;
/// The most different balances of one round.
const MOST_SUMS: usize = 200;

/// What tells items apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// A node's sort; an edge's label, and the constants that the rule writes.
    Labels,
    /// Also the sorts of an edge's nodes, and the constants that its values are compared with or give way to.
    SortsAndValues,
}

fn sorts_below<'a>(signature: &'a Signature, sort: &'a Name) -> Vec<&'a Name> {
    let below = signature
        .sorts()
        .filter(|own| signature.is_subsort(own, sort));
    let all = [sort].into_iter().chain(below).unique();
    all.filter(|own| !signature.is_abstract(own)).collect()
}

/// The constants that `rule` has at this place of the label, or that it tests the value there against.
fn constants(rule: &Variant, edge: &EdgePattern, place: usize) -> Vec<Value> {
    let alike = rule.edges().iter().filter(|own| own.label == edge.label);
    let mut found = alike
        .filter_map(|own| own.values.get(place)?.constant())
        .collect_vec();
    for check in rule.levels().flat_map(|level| &level.pattern.checks) {
        match check {
            Check::Guard(Guard::Compare(Comparison::Equal | Comparison::NotEqual, sides))
                if sides.contains(&edge.values[place]) =>
            {
                found.extend(sides.iter().filter_map(Formula::constant));
            }
            Check::Guard(Guard::Holds(own)) if *own == edge.values[place] => {
                found.push(true.into())
            }
            Check::Guard(Guard::Not(inner))
                if **inner == Guard::Holds(edge.values[place].clone()) =>
            {
                found.push(true.into());
            }
            _ => {}
        }
    }
    found
}

fn detailed(rule: &Variant, edge: &EdgePattern, signature: &Signature) -> Vec<Tally> {
    let kind = Kind::of(edge, |_| false);
    let mut tallies = Vec::new();
    for place in kind.values.iter().positions(|test| *test == ValueTest::Any) {
        for constant in constants(rule, edge, place) {
            for test in [ValueTest::Is(constant.clone()), ValueTest::IsNot(constant)] {
                let mut narrower = kind.clone();
                narrower.values[place] = test;
                tallies.push(Tally::Edges(narrower));
            }
        }
    }
    for (end, &node) in edge.nodes.iter().enumerate() {
        let sorts = sorts_below(signature, &rule.sorts()[node]).into_iter();
        let end = if edge.is_symmetric { 0 } else { end };
        tallies.extend(sorts.map(|sort| Tally::Ends(kind.clone(), end, sort.clone())));
    }
    tallies
}

fn tallies(remaining: Remaining<'_, '_>, detail: Detail) -> Vec<Tally> {
    let signature = remaining.all.grammar.signature();
    let (mut plain, mut finer) = (Vec::new(), Vec::new());
    for rule in remaining.rules().map(|rule| rule.variant) {
        for level in rule.levels() {
            for edge in level.deleted_edges.iter().map(|&edge| &rule.edges()[edge]) {
                plain
                    .extend([true, false].map(|is_open| Tally::Edges(Kind::of(edge, |_| is_open))));
                if detail == Detail::SortsAndValues {
                    finer.extend(detailed(rule, edge, signature));
                }
            }
            let merged = level.merges.iter().map(|(one, _)| one);
            for &node in level.deleted_nodes.iter().chain(merged) {
                let sorts = sorts_below(signature, &rule.sorts()[node]).into_iter();
                plain.extend(
                    [Tally::AllNodes]
                        .into_iter()
                        .chain(sorts.cloned().map(Tally::Nodes)),
                );
            }
        }
    }
    plain
        .into_iter()
        .chain(finer)
        .unique()
        .take(MOST_TALLIES)
        .collect()
}

/// That of the steps of `path` in turn. `None` if it has too many cases.
fn balance_of(path: &Path, balances: &BTreeMap<usize, Balance>, size: usize) -> Option<Balance> {
    let mut all = Balance {
        once: [vec![0; size]].into(),
        ..Balance::default()
    };
    for own in path.iter().map(|step| &balances[step]) {
        let sums = iproduct!(&all.once, &own.once)
            .map(|(one, other)| one.iter().zip(other).map(|(a, b)| a + b).collect());
        all.once = sums.collect();
        all.repeated.extend(own.repeated.iter().cloned());
        (path.len() == 1 || all.once.len() <= MOST_SUMS).then_some(())?;
    }
    Some(all)
}

/// A count that none of `paths` raises, and that all with some step lower.
pub(super) fn find(
    remaining: Remaining<'_, '_>,
    paths: &[Path],
    detail: Detail,
) -> Option<Measure> {
    let budget = remaining.all.budget;
    let tallies = tallies(remaining, detail);
    let effort = Effort::levels(budget).take(2).last()?;
    let balance = |rule| Balance::of(rule, &tallies.iter().collect_vec(), budget);
    let balances = remaining
        .steps
        .iter()
        .copied()
        .zip(remaining.rules().map(balance))
        .collect();
    let of_paths: Vec<Balance> = paths
        .iter()
        .map(|path| balance_of(path, &balances, tallies.len()))
        .collect::<Option<_>>()?;
    let mut problem = Problem::default();
    for step in paths.iter().flatten().unique() {
        let with_it = paths
            .iter()
            .zip(&of_paths)
            .filter(|(path, _)| path.contains(step));
        problem.add_goal(with_it.map(|(_, balance)| balance));
    }
    Some(Measure::Counts(Counts(
        problem.solve(tallies, effort, budget)?,
    )))
}
