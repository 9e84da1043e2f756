//! Replacing a dependency pair by more special ones: rewriting, instantiation and narrowing (Giesl, Thiemann,
//! Schneider-Kamp and Falke).

use dpo_jungle::{Term, TermRule};
use itertools::Itertools;

use super::pairs::{Problem, apart, unify};
use crate::terms::proof::{Method, PairStep, Transformation};
use crate::terms::search::terms::{Patterns, usable};

/// No pair is replaced by more than so many, or by a larger one than this.
const MOST_RESULTS: usize = 12;
const LARGEST: usize = 80;

fn standard(left: &Term, right: &Term) -> TermRule {
    let [left, right] = Term::standardize([left, right]);
    TermRule::new(left, right)
}

/// The instance of `pair` in which `part`, which has its variables, is one of `other`.
fn instance(pair: &TermRule, part: &Term, other: &Term) -> Option<TermRule> {
    let unifier = unify(part.root(), apart(other).root())?;
    Some(standard(
        &unifier.apply(pair.left.root()),
        &unifier.apply(pair.right.root()),
    ))
}

impl Problem {
    fn rewriting(&self, pair: &TermRule) -> Option<Vec<TermRule>> {
        let mut parts = pair.right.root().subterms().enumerate().rev();
        parts.find_map(|(position, part)| {
            let result = self
                .rules
                .iter()
                .find_map(|rule| part.rewrite(&rule.left, &rule.right))?;
            let is_unique = super::pairs::overlaps(&usable(&self.rules, part))
                .all(|overlap| overlap.results[0] == overlap.results[1]);
            is_unique.then(|| {
                vec![standard(
                    &pair.left,
                    &pair.right.replace(position, result.root()),
                )]
            })
        })
    }

    fn narrowing(&self, pair: &TermRule, following: &[&TermRule]) -> Option<Vec<TermRule>> {
        let is_direct = |next: &&TermRule| self.meet(pair, &pair.right, next);
        if following.iter().any(is_direct) || !(self.is_innermost || pair.right.is_linear()) {
            return None;
        }
        let places = pair
            .right
            .root()
            .subterms()
            .enumerate()
            .filter(|(_, part)| part.head().symbol().is_some());
        let narrowed =
            places
                .cartesian_product(&self.rules)
                .filter_map(|((position, part), rule)| {
                    let unifier = unify(part, apart(&rule.left).root())?;
                    let right = pair.right.replace(position, apart(&rule.right).root());
                    Some(standard(
                        &unifier.apply(pair.left.root()),
                        &unifier.apply(right.root()),
                    ))
                });
        Some(
            narrowed
                .filter(|result| self.may_start(&result.left))
                .collect(),
        )
    }

    fn forward_instantiation(&self, pair: &TermRule, following: &[&TermRule]) -> Vec<TermRule> {
        let rules = if self.is_innermost {
            usable(&self.rules, pair.right.root())
        } else {
            self.rules.iter().collect()
        };
        let rights = Patterns::new(rules.into_iter().map(|rule| &rule.right));
        let origins = following
            .iter()
            .map(|next| super::pairs::linear(&rights.cap_arguments(next.left.root()), 0));
        origins
            .filter_map(|origin| instance(pair, &pair.right, &origin))
            .collect()
    }

    /// Replaces `pair`, which is in `component`, if that changes something.
    pub(super) fn transform(
        &mut self,
        kind: Transformation,
        pair: usize,
        component: &[usize],
    ) -> Option<PairStep> {
        let own = &self.pairs[pair];
        let among = |is_near: &dyn Fn(usize) -> bool| {
            component
                .iter()
                .filter(|&&other| is_near(other))
                .map(|&other| &self.pairs[other])
                .collect_vec()
        };
        let following = among(&|other| self.graph[pair].contains(&other));
        let results = match kind {
            Transformation::Rewriting if self.is_innermost => self.rewriting(own)?,
            Transformation::Rewriting => return None,
            Transformation::Narrowing => self.narrowing(own, &following)?,
            Transformation::ForwardInstantiation => self.forward_instantiation(own, &following),
            Transformation::Instantiation => {
                let before = among(&|other| self.graph[other].contains(&pair));
                before
                    .into_iter()
                    .filter_map(|earlier| instance(own, &own.left, &self.reducts(earlier)))
                    .collect()
            }
        };
        let results = results
            .into_iter()
            .unique_by(|result| [result.left.clone(), result.right.clone()])
            .collect_vec();
        let is_large = |result: &TermRule| result.left.size() + result.right.size() > LARGEST;
        if results.len() > MOST_RESULTS
            || results.iter().any(is_large)
            || results.contains(&standard(&own.left, &own.right))
        {
            return None;
        }
        let added = self.replace(pair, results, component);
        Some(PairStep {
            component: component.into(),
            removed: vec![pair],
            method: Method::Replace(kind, added),
        })
    }
}
