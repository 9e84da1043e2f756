//! Whether two rules differ only in the names of their items.

use std::ops::ControlFlow;

use crate::{Condition, MatchKind, Matching, Morphism, Rule};

/// Whether an isomorphism takes one rule to the other, with its conditions as they are written.
pub(super) fn are_isomorphic<C: Matching>(
    category: &C,
    one: &Rule<C::Morphism>,
    other: &Rule<C::Morphism>,
) -> bool {
    let [from, to] = [one, other].map(|rule| rule.left().domain());
    let fits = |interface: C::Morphism| {
        let onto = |leg| category.compose(&interface, leg).ok();
        let Some((left, right)) = onto(other.left()).zip(onto(other.right())) else {
            return false;
        };
        category.isomorphism_under(one.right(), &right).is_some()
            && some_isomorphism(category, one.left(), &left, |left| {
                same_parts(category, one.conditions(), other.conditions(), left)
            })
    };
    let search = category.for_each_match(from, to, MatchKind::Injective, &mut |found| {
        stop_if(category.inverse(&found).is_some() && fits(found))
    });
    search.is_break()
}

fn stop_if(is_found: bool) -> ControlFlow<()> {
    if is_found {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}

/// Whether some isomorphism that takes `from` to `to` passes `test`.
fn some_isomorphism<C: Matching>(
    category: &C,
    from: &C::Morphism,
    to: &C::Morphism,
    test: impl Fn(&C::Morphism) -> bool,
) -> bool {
    let search = category.for_each_extension(from, to, MatchKind::Injective, &mut |found| {
        stop_if(category.inverse(&found).is_some() && test(&found))
    });
    search.is_break()
}

/// Whether the two are the same sets, once `renaming` is applied to the first.
fn same_parts<C: Matching>(
    category: &C,
    ones: &[Condition<C::Morphism>],
    others: &[Condition<C::Morphism>],
    renaming: &C::Morphism,
) -> bool {
    let is_same = |one, other| same(category, one, other, renaming);
    let is_among_others = |one| others.iter().any(|other| is_same(one, other));
    let is_among_ones = |other| ones.iter().any(|one| is_same(one, other));
    ones.iter().all(is_among_others) && others.iter().all(is_among_ones)
}

fn same<C: Matching>(
    category: &C,
    one: &Condition<C::Morphism>,
    other: &Condition<C::Morphism>,
    renaming: &C::Morphism,
) -> bool {
    use Condition::{All, Any, Exists, Function, Not};
    match (one, other) {
        (All(ones), All(others)) | (Any(ones), Any(others)) => {
            same_parts(category, ones, others, renaming)
        }
        (Not(one), Not(other)) => same(category, one, other, renaming),
        (Exists(from, one), Exists(to, other)) => category.compose(renaming, to).is_ok_and(|to| {
            some_isomorphism(category, from, &to, |wider| {
                same(category, one, other, wider)
            })
        }),
        (Function(one), Function(other)) => one.shifted(category, renaming).as_ref() == Ok(other),
        (All(_) | Any(_) | Not(_) | Exists(..) | Function(_), _) => false,
    }
}
