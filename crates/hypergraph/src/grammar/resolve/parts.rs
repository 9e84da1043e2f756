//! The clauses of one level, sorted by what they say. Their order in the text does not matter.

use dpo_category::MatchKind;

use super::{Fault, Mistake};
use crate::Name;
use crate::grammar::syntax::{Clause, Expr, Item, Quantifier};

/// An item of the left side.
#[derive(Clone, Copy)]
pub(super) struct Matched<'c> {
    pub(super) item: &'c Item,
    pub(super) is_deleted: bool,
}

pub(super) struct Twin<'c> {
    pub(super) name: &'c Name,
    pub(super) original: &'c Name,
}

#[derive(Default)]
pub(super) struct Parts<'c> {
    pub(super) left: Vec<Matched<'c>>,
    pub(super) conditions: Vec<&'c Clause>,
    pub(super) twins: Vec<Twin<'c>>,
    pub(super) merges: Vec<[&'c Name; 2]>,
    pub(super) created: Vec<&'c Item>,
    pub(super) blocks: Vec<(Quantifier, &'c [Clause])>,
    pub(super) per: Option<Vec<&'c Expr>>,
    pub(super) priority: Option<i64>,
    pub(super) rate: Option<&'c Expr>,
    pub(super) measure: Option<&'c Expr>,
    pub(super) cost: Option<&'c Expr>,
    pub(super) matching: Option<MatchKind>,
    pub(super) has_parameters: bool,
}

impl<'c> Parts<'c> {
    pub(super) fn of(clauses: &'c [Clause]) -> Result<Self, Fault> {
        let matched = |items: &'c [Item], is_deleted: bool| {
            items.iter().map(move |item| Matched { item, is_deleted })
        };
        let mut parts = Self::default();
        for clause in clauses {
            match clause {
                Clause::Keep(items) => parts.left.extend(matched(items, false)),
                Clause::Delete(items) => parts.left.extend(matched(items, true)),
                Clause::Require(..) | Clause::Forbid(..) | Clause::When(_) => {
                    parts.conditions.push(clause)
                }
                Clause::Clone(name, original) => parts.twins.push(Twin { name, original }),
                Clause::Merge(one, other) => parts.merges.push([one, other]),
                Clause::Create(items) => parts.created.extend(items),
                Clause::Block(quantifier, inner) => parts.blocks.push((*quantifier, inner)),
                Clause::Per(key) => parts.per.get_or_insert_default().extend(key),
                Clause::Priority(priority) => parts.priority = Some(*priority),
                Clause::Rate(rate) => parts.rate = Some(rate),
                Clause::Measure(value) => parts.measure = Some(value),
                Clause::Least(cost) if parts.cost.is_some() => {
                    return Err(Mistake::Repeated.at(&cost.subject("least")));
                }
                Clause::Least(cost) => parts.cost = Some(cost),
                Clause::Matching(kind) if parts.matching.is_some_and(|own| own != *kind) => {
                    return Err(Mistake::Repeated.at(&"matching".into()));
                }
                Clause::Matching(kind) => parts.matching = Some(*kind),
                Clause::Parameters(_) => parts.has_parameters = true,
                // The encoding of a schema has made it a `delete` and a `create`.
                Clause::Set(element, ..) => return Err(Mistake::SetWithoutSchema.at(element)),
            }
        }
        Ok(parts)
    }

    /// Whether it says something that only a whole rule may say.
    pub(super) fn speaks_of_the_rule(&self) -> bool {
        !self.twins.is_empty()
            || self.priority.is_some()
            || self.rate.is_some()
            || self.measure.is_some()
            || self.cost.is_some()
            || self.matching.is_some()
            || self.has_parameters
    }
}
