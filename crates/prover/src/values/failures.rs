//! Whether a rule can end in an error.

use dpo_category::{Category, Morphism as _};
use dpo_hypergraph::view::{Block, Operation, RuleView, Term, Test, View};
use dpo_hypergraph::{Hypergraphs, ValueType};

use super::scene::evaluate;
use super::{Bindings, Bound, Claim, Scene, Sum};

fn fits_64_bits(value: &Sum) -> Claim {
    Claim::at_least(value, &Sum::constant(i64::MIN))
        .and(Claim::at_least(&Sum::constant(i64::MAX), value))
}

/// That `term` neither overflows nor divides by zero. `None` if that cannot be said.
fn succeeds(term: &Term, bindings: &Bindings) -> Option<Claim> {
    let Term::Apply(operation, arguments) = term else {
        return Some(Claim::truth(true));
    };
    let fits = || evaluate(term, bindings).map(|value| fits_64_bits(&value));
    let divides = || {
        let divisor = evaluate(&arguments[1], bindings)?;
        Some(!Claim::equal(&divisor, &Sum::default()))
    };
    let own = match operation {
        Operation::Add | Operation::Subtract | Operation::Multiply => fits()?,
        Operation::Divide => divides()?.and(fits()?),
        Operation::Remainder => divides()?,
        Operation::Min | Operation::Max | Operation::Opaque(..) => Claim::truth(true),
    };
    let inner = arguments
        .iter()
        .map(|argument| succeeds(argument, bindings));
    Some(own.and(Claim::all(inner.collect::<Option<Vec<_>>>()?)))
}

/// Whether it is not shown that every match of `rule` is tested and applied without an error.
pub(crate) fn may_fail(view: &View<'_>, rule: &RuleView) -> bool {
    // Nothing is shown of what a block computes.
    let computes = |block: &&Block| {
        let tested = block.left.tests.iter().flat_map(Test::terms);
        let mut terms = tested.chain(block.created.iter().map(|(_, term)| term));
        terms.any(|term| matches!(term, Term::Apply(..)))
    };
    if rule.may_fail || rule.all_blocks().iter().any(computes) {
        return true;
    }
    let matched = Hypergraphs.identity(rule.span.left().codomain());
    let scene = Scene::general(view, matched.codomain()).foldable();
    let mut bindings = Bindings::new();
    let agree = scene.bind(&rule.left, &matched, &mut bindings, Bound::May);
    let in_range = scene
        .values
        .values()
        .map(|value| Claim::any([!Claim::has_type(value, ValueType::Int), fits_64_bits(value)]));
    let holds = |test: &Test| scene.claim(test, &matched, &bindings, Bound::May);
    let is_safe = |facts: &Claim, term: &Term| {
        succeeds(term, &bindings).is_some_and(|claim| facts.implies(&claim))
    };

    // A test that is false counts before an error in another, so those that compute nothing guard the rest.
    let computes = |test: &&Test| {
        test.terms()
            .iter()
            .any(|term| matches!(term, Term::Apply(..)))
    };
    let (computing, simple): (Vec<_>, Vec<_>) = rule.left.tests.iter().partition(computes);
    let before = Claim::all(in_range.chain([agree]).chain(simple.into_iter().map(holds)));
    let after = before.and(Claim::all(computing.iter().copied().map(holds)));
    let mut tested = computing.iter().flat_map(|test| test.terms());
    let mut created = rule.created.iter().map(|(_, term)| term);
    !(tested.all(|term| is_safe(&before, term)) && created.all(|term| is_safe(&after, term)))
}
