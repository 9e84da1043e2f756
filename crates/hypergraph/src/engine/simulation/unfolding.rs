//! A pattern with all that joins its parts written as conditions, so that a [sieve](super::sieve) can take them away.

use dpo_category::MatchKind;
use itertools::Itertools;

use crate::engine::matching::{Item, Shape};
use crate::grammar::lowered::{Check, Comparison, Formula, Guard, Pattern, Probe};
use crate::{Name, Variant};

/// A pattern with the same number of matches, whose items may all coincide, and whose edges share no variable. `None` if it
/// is injective and has aggregates.
pub(super) fn unfold(shape: &Shape) -> Option<Variant> {
    let mut variant = shape.variant.clone();
    if variant.kind == MatchKind::Injective && !variant.aggregates.is_empty() {
        return None;
    }
    variant.kind = MatchKind::Any;
    state_rivals(shape, &mut variant.top.pattern, &[]);
    let mut seen = Vec::new();
    for edge in variant.top.pattern.edges.clone() {
        let own = variant.edges[edge].variables().collect_vec();
        for value in &mut variant.edges[edge].values {
            if matches!(value, Formula::Variable(variable) if seen.contains(variable)) {
                let copy = Formula::Variable(variant.variables.add(Name::default()));
                let sides = [std::mem::replace(value, copy.clone()), copy];
                let test = Guard::Compare(Comparison::Equal, sides);
                variant.top.pattern.checks.push(Check::Guard(test));
            }
        }
        seen.extend(own);
    }
    Some(variant)
}

/// Adds a test for each two items that must differ, here and in the conditions.
fn state_rivals(shape: &Shape, pattern: &mut Pattern, outer: &[Item]) {
    let mut scope = outer.to_vec();
    let nodes = pattern.nodes.clone().map(Item::Node);
    for item in nodes.chain(pattern.edges.clone().map(Item::Edge)) {
        for &rival in scope.iter().filter(|&&other| shape.are_rivals(item, other)) {
            let same = match (item, rival) {
                (Item::Node(own), Item::Node(rival)) => Guard::SameNode(own, rival),
                (Item::Edge(own), Item::Edge(rival)) => {
                    Guard::Holds(Formula::Probe(Probe::SameEdge([own, rival])))
                }
                _ => unreachable!("a node and an edge are no rivals"),
            };
            pattern
                .checks
                .push(Check::Guard(Guard::Not(Box::new(same))));
        }
        scope.push(item);
    }
    for check in &mut pattern.checks {
        if let Check::Extension(_, inner) = check {
            state_rivals(shape, inner, &scope);
        }
    }
}
