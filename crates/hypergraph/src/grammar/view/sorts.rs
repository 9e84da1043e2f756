//! The tests on the sorts of matched nodes.

use crate::grammar::lowered::{Check, Formula, Guard, Number, Polarity, Probe, RuleNode, Variant};
use crate::{Name, Signature};

/// That a node of a rule's left side has a sort or one below it, or has not. Among the tests it is an unknown one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortTest {
    /// The node.
    pub node: usize,
    sort: Name,
    polarity: Polarity,
}

impl SortTest {
    /// Whether it fails at every node of this sort, and of each sort below it.
    pub fn rules_out(&self, sort: &Name, signature: &Signature) -> bool {
        let subsorts = &signature.roles.subsorts;
        match self.polarity {
            Polarity::Forbid => subsorts.is_within(sort, &self.sort),
            Polarity::Require => subsorts.greatest_below(&[sort, &self.sort]).is_empty(),
        }
    }

    fn negated(self) -> Self {
        let polarity = match self.polarity {
            Polarity::Forbid => Polarity::Require,
            Polarity::Require => Polarity::Forbid,
        };
        Self { polarity, ..self }
    }

    fn of_guard(guard: &Guard) -> Option<Self> {
        match guard {
            Guard::Holds(Formula::Probe(Probe::Is(node, sort))) => Some(Self {
                node: node.index(),
                sort: sort.clone(),
                polarity: Polarity::Require,
            }),
            Guard::Not(inner) => Self::of_guard(inner).map(Self::negated),
            _ => None,
        }
    }

    fn of_check(check: &Check) -> Option<Self> {
        match check {
            Check::Guard(guard) => Self::of_guard(guard),
            Check::Extension(polarity, inner) => match &inner.checks[..] {
                [only] if inner.nodes.is_empty() && inner.edges.is_empty() => {
                    let test = Self::of_check(only)?;
                    Some(if *polarity == Polarity::Forbid {
                        test.negated()
                    } else {
                        test
                    })
                }
                _ => None,
            },
        }
    }

    /// The checks of the left side that are nothing but such a test.
    pub(super) fn all(rule: &Variant) -> Vec<Self> {
        let checks = rule.top.pattern.checks.iter();
        let own = checks.filter(|check| !repeats_sort(rule, check));
        own.filter_map(Self::of_check).collect()
    }
}

/// Whether the pattern of `node` says that it has this sort.
pub(super) fn has_sort(rule: &Variant, node: RuleNode, sort: &Name) -> bool {
    rule.signature.is_subsort(&rule.sorts[node], sort)
}

/// Whether `check` only repeats the sort of a node. The engine matches whole families of sorts, and so needs such checks.
/// A morphism of the signature's category heeds sorts by itself, so the view has no test for them.
pub fn repeats_sort(rule: &Variant, check: &Check) -> bool {
    matches!(
        check,
        Check::Guard(Guard::Holds(Formula::Probe(Probe::Is(node, sort)))) if has_sort(rule, *node, sort)
    )
}
