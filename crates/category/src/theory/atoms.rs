//! The patterns that a rule's conditions search for, at any depth.

use crate::{Category, Condition, Error, Morphism, Rule};

/// What an occurrence of a pattern does for the rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sign {
    /// It can only help.
    Needed,
    /// It can only hinder.
    Forbidden,
}

pub(super) struct Atom<M> {
    /// Into the pattern, from the left side.
    pub(super) whole: M,
    /// Into the pattern, from the one that it is nested in.
    pub(super) own: M,
    pub(super) sign: Sign,
    /// Whether the pattern is a whole condition, with nothing around or inside it.
    pub(super) is_plain: bool,
}

pub(super) fn atoms<C: Category>(
    category: &C,
    rule: &Rule<C::Morphism>,
) -> Result<Vec<Atom<C::Morphism>>, Error> {
    let mut atoms = Vec::new();
    for condition in rule.conditions() {
        let is_plain = condition.forbidden().or(condition.required()).is_some();
        let mut pending = vec![(
            condition,
            category.identity(rule.left().codomain()),
            Sign::Needed,
        )];
        while let Some((part, around, sign)) = pending.pop() {
            match part {
                Condition::All(parts) | Condition::Any(parts) => {
                    pending.extend(parts.iter().rev().map(|part| (part, around.clone(), sign)));
                }
                Condition::Not(inner) if sign == Sign::Needed => {
                    pending.push((inner, around, Sign::Forbidden))
                }
                Condition::Not(inner) => pending.push((inner, around, Sign::Needed)),
                Condition::Exists(own, inner) => {
                    let whole = category.compose(&around, own)?;
                    pending.push((inner, whole.clone(), sign));
                    atoms.push(Atom {
                        whole,
                        own: own.clone(),
                        sign,
                        is_plain,
                    });
                }
                Condition::Function(_) => {}
            }
        }
    }
    Ok(atoms)
}
