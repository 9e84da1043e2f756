//! Filling in the arguments of a rule, and the labels that its wildcards stand for.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::levels::resolve;
use super::{Counted, Fault, Mistake};
use crate::grammar::lowered::{Check, Variant};
use crate::grammar::syntax::{Case, Clause, Expr, Item, Path, node};
use crate::{Name, Signature, Value};

/// The most rules that one with wildcards may stand for.
const MOST_VARIANTS: usize = 4096;

/// The values of some variables.
#[derive(Clone, Default)]
struct Substitution(BTreeMap<Name, Value>);

impl Substitution {
    fn clauses(&self, clauses: &[Clause]) -> Vec<Clause> {
        clauses.iter().map(|clause| self.clause(clause)).collect()
    }

    fn clause(&self, clause: &Clause) -> Clause {
        match clause {
            Clause::Keep(items) => Clause::Keep(self.items(items)),
            Clause::Delete(items) => Clause::Delete(self.items(items)),
            Clause::Create(items) => Clause::Create(self.items(items)),
            Clause::Require(items, inner) => {
                let (items, inner) = self.condition(items, inner);
                Clause::Require(items, inner)
            }
            Clause::Forbid(items, inner) => {
                let (items, inner) = self.condition(items, inner);
                Clause::Forbid(items, inner)
            }
            Clause::When(test) => Clause::When(self.expr(test)),
            Clause::Rate(rate) => Clause::Rate(self.rate(rate)),
            Clause::Measure(value) => Clause::Measure(self.expr(value)),
            Clause::Least(cost) => Clause::Least(self.expr(cost)),
            Clause::Block(quantifier, inner) => Clause::Block(*quantifier, self.clauses(inner)),
            Clause::Per(key) => Clause::Per(self.all(key)),
            Clause::Set(element, name, value) => {
                Clause::Set(element.clone(), name.clone(), self.expr(value))
            }
            Clause::Merge(..)
            | Clause::Clone(..)
            | Clause::Parameters(_)
            | Clause::Priority(_)
            | Clause::Matching(_) => clause.clone(),
        }
    }

    /// The names in its counts are their own.
    fn rate(&self, rate: &Expr) -> Expr {
        let mut rate = rate.clone();
        if let Expr::Name(_) = rate {
            return self.expr(&rate);
        } else if rate.is_count() {
            return Self::default().expr(&rate);
        }
        for part in rate.contents().expressions {
            *part = self.rate(part);
        }
        rate
    }

    /// In a condition, a wildcard without a name between two nodes is a path.
    fn condition(&self, items: &[Item], inner: &[Clause]) -> (Vec<Item>, Vec<Clause>) {
        let mut inner = self.clauses(inner);
        let mut listed = Vec::new();
        for item in self.items(items) {
            match &item.ends {
                Some([from, to])
                    if item.is_wildcard
                        && item.name.is_empty()
                        && item.values.is_empty()
                        && from.len() == 1
                        && to.len() == 1 =>
                {
                    listed.extend(item.nodes().cloned().map(node));
                    inner.push(Clause::When(Expr::Path(
                        Box::new(Path::AnyEdge),
                        from[0].clone(),
                        to[0].clone(),
                    )));
                }
                _ => listed.push(item),
            }
        }
        (listed, inner)
    }

    fn items(&self, items: &[Item]) -> Vec<Item> {
        let substituted = |item: &Item| {
            let mut item = Item {
                values: self.all(&item.values),
                ..item.clone()
            };
            if item.is_wildcard
                && let Some(Value::Text(label)) = self.0.get(&item.name)
            {
                item.name = item.name.respelt(&**label);
                item.is_wildcard = false;
            }
            item
        };
        items.iter().map(substituted).collect()
    }

    fn all(&self, expressions: &[Expr]) -> Vec<Expr> {
        expressions.iter().map(|own| self.expr(own)).collect()
    }

    fn expr(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Name(name) if self.0.contains_key(name) => Expr::Value(self.0[name].clone()),
            Expr::Not(inner) => Expr::Not(Box::new(self.expr(inner))),
            Expr::Binary(operator, parts) => {
                Expr::binary(self.expr(&parts[0]), *operator, self.expr(&parts[1]))
            }
            Expr::Call(function, arguments) => Expr::Call(*function, self.all(arguments)),
            Expr::Condition(name, arguments) => Expr::Condition(name.clone(), self.all(arguments)),
            Expr::Fold(fold, value, items, inner) => Expr::Fold(
                *fold,
                Box::new(self.expr(value)),
                self.items(items),
                self.clauses(inner),
            ),
            Expr::Name(_) | Expr::Value(_) | Expr::Truth(_) | Expr::Path(..) => expr.clone(),
        }
    }
}

fn left_side(clauses: &mut [Clause]) -> impl Iterator<Item = &mut Item> {
    clauses.iter_mut().flat_map(|clause| match clause {
        Clause::Keep(items) | Clause::Delete(items) => &mut items[..],
        _ => &mut [],
    })
}

/// `clauses`, in whose conditions each wildcard without a name is a path of one step.
pub(super) fn with_paths_for_wildcards(clauses: &[Clause]) -> Vec<Clause> {
    Substitution::default().clauses(clauses)
}

/// `clauses` with these values for their parameters.
pub(super) fn with_arguments(
    clauses: &[Clause],
    parameters: &[Name],
    arguments: &[Option<Value>],
) -> Vec<Clause> {
    let pairs = parameters.iter().zip(arguments);
    let given = pairs.filter_map(|(name, value)| Some((name.clone(), value.clone()?)));
    let mut clauses = Substitution(given.collect()).clauses(clauses);
    clauses.retain(|clause| !matches!(clause, Clause::Parameters(_)));
    clauses
}

/// The variants that `clauses` stand for, each with its labels: one for each choice that fits the declarations.
pub(super) fn with_labels(
    blank: &Variant,
    mut clauses: Vec<Clause>,
    signature: &Signature,
) -> Result<Vec<(Vec<Name>, Variant)>, Fault> {
    let mut ranges: Vec<(Name, Vec<&Name>)> = Vec::new();
    for item in left_side(&mut clauses).filter(|item| item.is_wildcard) {
        if signature.is_untyped() {
            return Err(Mistake::WildcardUntyped.at(&item.name));
        }
        if item.name.is_empty() {
            item.name = format!("?{}", ranges.len()).into();
        }
        let ends = item.ends.as_ref().map(|ends| ends.each_ref().map(Vec::len));
        let alike = signature.edges().filter(|(label, own)| {
            let has_ends = |[sources, targets]: [usize; 2]| {
                [sources, targets] == [own.sources().len(), own.targets().len()]
                    || (signature.is_symmetric(label) && sources + targets == 2)
            };
            ends.is_some_and(has_ends) && own.values().len() == item.values.len()
        });
        if ranges.iter().all(|(name, _)| *name != item.name) {
            ranges.push((
                item.name.clone(),
                alike.map(|(label, _)| label).dedup().collect(),
            ));
        }
    }
    if ranges.is_empty() {
        let clauses = with_paths_for_wildcards(&clauses);
        return Ok(vec![(
            Vec::new(),
            resolve(blank.clone(), clauses, signature)?,
        )]);
    }
    if ranges.iter().fold(1, |count: usize, (_, labels)| {
        count.saturating_mul(labels.len())
    }) > MOST_VARIANTS
    {
        return Err(Mistake::TooMany(Counted::Combinations, MOST_VARIANTS).without_subject());
    }
    let mut variants = Vec::new();
    let mut fault = Mistake::WildcardsUnfit.without_subject();
    for labels in ranges
        .iter()
        .map(|(_, labels)| labels.iter().copied())
        .multi_cartesian_product()
    {
        let values = ranges
            .iter()
            .zip(&labels)
            .map(|((name, _), &label)| (name.clone(), label.clone().into()));
        match resolve(
            labelled(blank, labels.iter().copied()),
            Substitution(values.collect()).clauses(&clauses),
            signature,
        ) {
            Ok(variant) => variants.push((labels.into_iter().cloned().collect(), variant)),
            Err(own) => fault = own,
        }
    }
    if variants.is_empty() {
        return Err(fault);
    }
    variants.retain(|(_, variant)| may_apply(variant));
    Ok(variants)
}

/// The variants of `cases`, each with its labels. `fill` gives their parameters the arguments of a call.
pub(super) fn in_cases(
    blank: &Variant,
    cases: &[&Case],
    fill: impl Fn(&[Clause]) -> Vec<Clause>,
    signature: &Signature,
) -> Result<Vec<(Vec<Name>, Variant)>, Fault> {
    let mut variants = Vec::new();
    for Case {
        labels, clauses, ..
    } in cases
    {
        let variant = resolve(labelled(blank, labels.iter()), fill(clauses), signature)?;
        variants.extend(may_apply(&variant).then(|| (labels.clone(), variant)));
    }
    Ok(variants)
}

fn labelled<'a>(blank: &Variant, labels: impl Iterator<Item = &'a Name>) -> Variant {
    let name = &blank.name;
    Variant {
        name: name.respelt(format!("{name}/{}", labels.format("/"))),
        ..blank.clone()
    }
}

/// A test of the label itself rules most choices out.
fn may_apply(variant: &Variant) -> bool {
    let is_false = |check: &Check| matches!(check, Check::Guard(guard) if guard.is_false());
    !variant.top.pattern.checks.iter().any(is_false)
}
