//! The dependency graph, and the replacement of one pair by others.

use std::cell::Cell;

use dpo_category::Budget;
use itertools::Itertools;

use super::trees::{self, Rule, Tree};
use super::{Checked, ensure};
use crate::terms::proof::Transformation;
use std::collections::BTreeSet;

/// The rules, and whether only innermost steps count.
pub(super) struct Setting<'a> {
    pub(super) rules: &'a [Rule],
    pub(super) lefts: Vec<&'a Tree>,
    pub(super) is_innermost: bool,
    /// Patterns for all that a step can give.
    pub(super) results: Vec<&'a Tree>,
}

/// `term` with even or odd variables only.
fn apart(term: &Tree, parity: u32) -> Tree {
    term.map(&|variable| Tree::Var(2 * variable + parity))
}

fn linear(term: &Tree, next: &Cell<u32>) -> Tree {
    term.map(&|_| Tree::Var(next.replace(next.get() + 1)))
}

fn beyond(pair: &Rule) -> Cell<u32> {
    Cell::new(
        pair.iter()
            .flat_map(Tree::variables)
            .max()
            .map_or(0, |last| last + 1),
    )
}

/// The instance of `pair` in which its side with this index is an instance of `other`.
fn instance(pair: &Rule, side: usize, other: &Tree) -> Option<Rule> {
    let pair = pair.each_ref().map(|own| apart(own, 0));
    let terms = trees::unified(&pair[side], &apart(other, 1), pair.to_vec())?;
    Some(trees::standard([&terms[0], &terms[1]]))
}

impl Setting<'_> {
    /// Whether a step can have an instance of `left` as its redex.
    fn may_start(&self, left: &Tree) -> bool {
        let is_redex = |part: &&Tree| {
            self.lefts
                .iter()
                .any(|pattern| pattern.matching(part).is_some())
        };
        !self.is_innermost || !left.subterms()[1..].iter().any(is_redex)
    }

    /// A term of which all that the call of `pair` can become is an instance. In an innermost chain the parts of its
    /// left side are normal forms.
    fn reducts(&self, pair: &Rule) -> Tree {
        fn cap(term: &Tree, normal: &[&Tree], lefts: &[&Tree], next: &Cell<u32>) -> Tree {
            match term {
                _ if normal.contains(&term) => term.clone(),
                Tree::Var(_) => linear(term, next),
                Tree::App(symbol, arguments) => {
                    let top = Tree::App(
                        *symbol,
                        arguments
                            .iter()
                            .map(|argument| cap(argument, normal, lefts, next))
                            .collect(),
                    );
                    if lefts.iter().any(|left| left.is_compatible(&top)) {
                        linear(&Tree::Var(0), next)
                    } else {
                        top
                    }
                }
            }
        }
        let normal = if self.is_innermost {
            pair[0].subterms().split_off(1)
        } else {
            Vec::new()
        };
        cap(&pair[1], &normal, &self.lefts, &beyond(pair))
    }

    /// Whether an instance of `call`, whose variables are those of `pair`, can be the redex of `next`.
    fn meet(&self, pair: &Rule, call: &Tree, next: &Rule) -> bool {
        let starts = || {
            trees::unified(
                &apart(call, 0),
                &apart(&next[0], 1),
                vec![apart(&pair[0], 0), apart(&next[0], 1)],
            )
        };
        call.is_compatible(&next[0])
            && starts().is_some_and(|starts| starts.iter().all(|start| self.may_start(start)))
    }

    /// Those of `candidates` that may follow `pair`: its call, rewritten below the root, can become their left side.
    pub(super) fn following(
        &self,
        pair: &Rule,
        pairs: &[Rule],
        candidates: impl Iterator<Item = usize>,
    ) -> Vec<usize> {
        let reducts = self.reducts(pair);
        let may_come_from = |next: &Rule| {
            instance(
                pair,
                1,
                &linear(&next[0].cap_below(&self.results), &Cell::new(0)),
            )
            .is_some()
        };
        candidates
            .filter(|&next| self.meet(pair, &reducts, &pairs[next]) && may_come_from(&pairs[next]))
            .collect()
    }

    fn usable(&self, term: &Tree) -> Vec<Rule> {
        usable_rules(vec![term], self.rules, &|_, _| true)
            .into_iter()
            .cloned()
            .collect()
    }

    fn narrowings(&self, pair: &Rule) -> Vec<Rule> {
        // As a rule, the pair rewrites its call to its left side, which the overlap then instantiates.
        let backwards = [pair[1].clone(), pair[0].clone()];
        let overlaps = self
            .rules
            .iter()
            .flat_map(|rule| trees::overlaps(&backwards, rule));
        overlaps
            .map(|(narrowed, _)| narrowed)
            .filter(|narrowed| self.may_start(&narrowed[0]))
            .collect()
    }

    /// Checks that a chain through `pair` gives one through `results`. `before` and `after` are its neighbours.
    pub(super) fn replaces(
        &self,
        kind: Transformation,
        pair: &Rule,
        [before, after]: [Vec<&Rule>; 2],
        results: &[Rule],
        budget: &Budget,
    ) -> Checked {
        let is_listed = |rule: &Rule| {
            results
                .iter()
                .any(|own| trees::standard(own.each_ref()) == trees::standard(rule.each_ref()))
        };
        let needed = match kind {
            Transformation::Instantiation => before
                .iter()
                .filter_map(|earlier| instance(pair, 0, &self.reducts(earlier)))
                .collect_vec(),
            Transformation::ForwardInstantiation => {
                let rules = if self.is_innermost {
                    self.usable(&pair[1])
                } else {
                    self.rules.to_vec()
                };
                let rights = rules.iter().map(|rule| &rule[1]).collect_vec();
                after
                    .iter()
                    .filter_map(|next| {
                        instance(pair, 1, &linear(&next[0].cap_below(&rights), &Cell::new(0)))
                    })
                    .collect()
            }
            Transformation::Narrowing => {
                let needs_a_step = !after.iter().any(|next| self.meet(pair, &pair[1], next));
                ensure(
                    needs_a_step && (self.is_innermost || pair[1].is_linear()),
                    "a pair may not be narrowed",
                )?;
                self.narrowings(pair)
            }
            Transformation::Rewriting => {
                let is_unique = |part: &Tree| {
                    trees::critical_pairs(&self.usable(part), budget)
                        .is_ok_and(|all| all.iter().all(|own| own.results[0] == own.results[1]))
                };
                let steps = pair[1].replacements(&|part| {
                    self.rules
                        .iter()
                        .filter_map(|rule| part.rewrite(rule))
                        .filter(|_| is_unique(part))
                        .collect()
                });
                let is_replaced = steps
                    .into_iter()
                    .any(|call| is_listed(&[pair[0].clone(), call]));
                return ensure(
                    self.is_innermost && is_replaced,
                    "a pair may not be rewritten so",
                );
            }
        };
        ensure(
            needed.iter().all(is_listed),
            "a result of a pair is missing",
        )
    }
}

/// The rules that can apply in the parts of `pending` that an order regards, and so on in their right sides.
pub(super) fn usable_rules<'a>(
    mut pending: Vec<&'a Tree>,
    rules: &'a [Rule],
    regards: &dyn Fn(usize, usize) -> bool,
) -> BTreeSet<&'a Rule> {
    let mut usable = BTreeSet::new();
    let lefts = rules.iter().map(|rule| &rule[0]).collect::<Vec<_>>();
    while let Some(term) = pending.pop() {
        let Tree::App(symbol, arguments) = term else {
            continue;
        };
        pending.extend(
            arguments
                .iter()
                .enumerate()
                .filter(|(index, _)| regards(*symbol, *index))
                .map(|(_, argument)| argument),
        );
        let top = term.cap_below(&lefts);
        pending.extend(
            rules
                .iter()
                .filter(|rule| rule[0].is_compatible(&top) && usable.insert(*rule))
                .map(|rule| &rule[1]),
        );
    }
    usable
}
