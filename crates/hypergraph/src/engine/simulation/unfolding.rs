//! A pattern with all that joins its parts written as conditions, so that a [sieve](super::sieve) can take them away.

use dpo_category::MatchKind;
use itertools::Itertools;

use crate::engine::matching::{Item, Shape};
use crate::grammar::lowered::{Check, Comparison, Formula, Guard, Pattern};
use crate::{Name, Variant};

/// A pattern with the same number of matches, whose items may all coincide, and whose edges share no variable. `None` if no
/// test can say what injective matching demands.
pub(super) fn unfold(shape: &Shape) -> Option<Variant> {
    let mut variant = shape.variant.clone();
    if variant.kind == MatchKind::Injective && !variant.aggregates.is_empty() {
        return None;
    }
    variant.kind = MatchKind::Any;
    state_rivals(shape, &mut variant.top.pattern, &[])?;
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

/// Adds a test for each two nodes that must differ, here and in the conditions. For edges there is no such test.
fn state_rivals(shape: &Shape, pattern: &mut Pattern, outer: &[Item]) -> Option<()> {
    let mut scope = outer.to_vec();
    let nodes = pattern.nodes.clone().map(Item::Node);
    for item in nodes.chain(pattern.edges.clone().map(Item::Edge)) {
        for &rival in scope.iter().filter(|&&other| shape.are_rivals(item, other)) {
            let (Item::Node(own), Item::Node(rival)) = (item, rival) else {
                return None;
            };
            let differ = Guard::Not(Box::new(Guard::SameNode(own, rival)));
            pattern.checks.push(Check::Guard(differ));
        }
        scope.push(item);
    }
    for check in &mut pattern.checks {
        if let Check::Extension(_, inner) = check {
            state_rivals(shape, inner, &scope)?;
        }
    }
    Some(())
}
