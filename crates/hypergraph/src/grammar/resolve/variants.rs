//! The variants of a rule: one for each call that a program makes, and for each choice of labels.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::programs::Calls;
use super::substitution::{in_cases, with_arguments, with_labels};
use super::{Fault, Mistake};
use crate::grammar::lowered::{Call, RuleSchema, Variant, VariantId};
use crate::grammar::syntax::{Case, Clause, Expr, Item, parameters};
use crate::{Name, Signature, Value};

/// The items of `keep` and `delete`.
fn left_side(clauses: &[Clause]) -> impl Iterator<Item = &Item> {
    clauses.iter().flat_map(|clause| match clause {
        Clause::Keep(items) | Clause::Delete(items) => &items[..],
        _ => &[],
    })
}

/// Whether `case` has, for each of its wildcards that is `given`, that label.
fn suits(case: &Case, given: &[(&Name, &Value)]) -> bool {
    let mut own = case.wildcards.iter().zip(&case.labels);
    own.all(|(wildcard, label)| {
        let mut values = given.iter().filter(|(name, _)| *name == wildcard);
        values.all(|(_, value)| **value == Value::from(label.clone()))
    })
}

/// Whether some values suit both calls.
fn are_compatible(one: &Call, other: &Call) -> bool {
    let mut pairs = one.iter().flatten().zip(other.iter().flatten());
    pairs.all(|(one, other)| one.is_none() || other.is_none() || one == other)
}

/// Resolves the variants of one rule.
pub(crate) struct Expander<'a> {
    /// It has the name of the rule, and all that is the same for each rule.
    pub(crate) blank: Variant,
    pub(crate) signature: &'a Signature,
    /// If it has any, they take the place of the rule's own clauses and wildcards.
    pub(crate) cases: &'a [Case],
}

impl Expander<'_> {
    /// The rule with these clauses, whose programs make these calls.
    pub(crate) fn rule(&self, clauses: Vec<Clause>, made: &Calls) -> Result<RuleSchema, Fault> {
        let calls = &made.all;
        let parameters = parameters(&clauses);
        // A call is a special case of the one that gives only the arguments which no match can give.
        let generalised = |call: &Call| -> Call {
            let pairs = parameters.iter().zip(call.iter().flatten());
            let needed = pairs
                .map(|(name, value)| value.clone().filter(|_| !self.is_matched(name, &clauses)));
            Some(needed.collect_vec()).filter(|needed| needed.iter().any(Option::is_some))
        };
        // With `least` it is not: the cheapest match for some arguments need not be the cheapest of all.
        let has_least = clauses
            .iter()
            .any(|clause| matches!(clause, Clause::Least(_)));
        let covering = |call: &Call| {
            if has_least {
                call.clone()
            } else {
                generalised(call)
            }
        };
        let general = [None]
            .into_iter()
            .chain(made.running.iter().map(covering))
            .unique()
            .collect_vec();
        let mut rule = RuleSchema {
            name: self.blank.name.clone(),
            clauses: clauses.clone(),
            cases: self.cases.to_vec(),
            variants: Vec::new(),
            general: 0,
            calls: FxHashMap::default(),
        };
        let needs_arguments =
            !calls.contains(&None) && calls.iter().any(|call| generalised(call).is_some());
        let mut overlaps = FxHashMap::default();
        for call in general.iter().chain(calls).unique() {
            let mut variants = match self.variants(&clauses, call) {
                // The rule applies only with the arguments that programs give.
                Err(_) if call.is_none() && needs_arguments => continue,
                variants => variants?,
            };
            if has_least {
                Variant::compete(variants.iter_mut().map(|(_, variant)| variant));
            }
            let may_overlap = calls
                .iter()
                .any(|other| other != call && are_compatible(call, other));
            let first = rule.variants.len();
            let has_siblings = variants.len() > 1;
            for (earlier_siblings, (labels, variant)) in variants.into_iter().enumerate() {
                // A picture of the rule pairs its clauses with its first variant.
                if rule.variants.is_empty()
                    && let Some(case) = self.cases.iter().find(|case| case.labels == labels)
                {
                    rule.clauses.clone_from(&case.clauses);
                }
                let next = overlaps.len();
                let overlap = *overlaps.entry((generalised(call), labels)).or_insert(next);
                rule.variants.push(Variant {
                    earlier_siblings,
                    has_open_keys: variant.has_keys()
                        && (has_siblings || !variant.keys_settle_effects()),
                    overlap: (may_overlap && calls.contains(call)).then_some(overlap),
                    ..variant
                });
            }
            rule.calls.insert(call.clone(), first..rule.variants.len());
            if general.contains(call) {
                rule.general = rule.variants.len();
            }
        }
        Ok(rule)
    }

    fn is_wildcard(&self, name: &Name, clauses: &[Clause]) -> bool {
        left_side(clauses).any(|item| item.is_wildcard && item.name == *name)
            || self.cases.iter().any(|case| case.wildcards.contains(name))
    }

    /// Whether the left side has `parameter` as a value or as a wildcard, so that a match gives it one.
    fn is_matched(&self, parameter: &Name, clauses: &[Clause]) -> bool {
        let mut values = left_side(clauses).flat_map(|item| &item.values);
        values.contains(&Expr::Name(parameter.clone())) || self.is_wildcard(parameter, clauses)
    }

    fn variants(
        &self,
        clauses: &[Clause],
        call: &Call,
    ) -> Result<Vec<(Vec<Name>, Variant)>, Fault> {
        let mut blank = self.blank.clone();
        if let Some(arguments) = call {
            let shown = arguments
                .iter()
                .map(|own| own.as_ref().map_or("_".into(), Value::to_string));
            let name = &self.blank.name;
            blank.name = name.respelt(format!("{name}({})", shown.format(", ")));
        }
        let fill = |clauses: &[Clause]| match call {
            Some(arguments) => with_arguments(clauses, &parameters(clauses), arguments),
            None => clauses.to_vec(),
        };
        let names = parameters(clauses);
        let pairs = names.iter().zip(call.iter().flatten());
        let given = pairs
            .filter_map(|(name, value)| Some((name, value.as_ref()?)))
            .collect_vec();
        let cases = self
            .cases
            .iter()
            .filter(|case| suits(case, &given))
            .collect_vec();
        for (name, value) in given
            .iter()
            .filter(|(name, _)| self.is_wildcard(name, clauses))
        {
            if !matches!(value, Value::Text(_)) || (cases.is_empty() && !self.cases.is_empty()) {
                return Err(Mistake::NoLabel((*value).clone()).at(name));
            }
        }
        if self.cases.is_empty() {
            with_labels(&blank, fill(clauses), self.signature)
        } else {
            in_cases(&blank, &cases, fill, self.signature)
        }
    }
}

/// Tells each variant of `rules` its numbers.
pub(crate) fn number(rules: &mut [RuleSchema]) {
    let mut overall = 0;
    for (rule, own) in rules.iter_mut().enumerate() {
        for (within, variant) in own.variants.iter_mut().enumerate() {
            variant.id = VariantId {
                rule,
                within,
                overall,
            };
            overall += 1;
        }
    }
}
