//! Dependency pairs, and their graph.

use std::cell::Cell;

use dpo_category::Budget;
use dpo_jungle::analysis::TermPair;
use dpo_jungle::{Head, Signature, Substitution, Subterm, Symbol, Term, TermRule, Variable};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::terms::search::terms::{Patterns, agree};

/// Variables from here on are those of a copy that is renamed apart.
pub(super) const APART: u32 = 1 << 20;

/// The two sides of a critical pair are each rewritten at most so often, and while they are at most so large.
const JOIN_STEPS: usize = 20;
const JOIN_SIZE: usize = 100;

pub(in crate::terms::search) fn apart(term: &Term) -> Term {
    term.rename(|variable| Variable(variable.0 + APART))
}

pub(in crate::terms::search) fn unify(
    one: Subterm<'_>,
    other: Subterm<'_>,
) -> Option<Substitution> {
    agree(one, other).then(|| Substitution::unifier(one, other)?.ok())?
}

/// `term` with a variable of its own at each place, numbered from `first`.
pub(super) fn linear(term: &Term, first: u32) -> Term {
    let next = Cell::new(first);
    term.rename(|_| Variable(next.replace(next.get() + 1)))
}

pub(super) fn overlaps<'a>(rules: &'a [&'a TermRule]) -> impl Iterator<Item = TermPair> + 'a {
    rules
        .iter()
        .cartesian_product(rules)
        .flat_map(|(outer, inner)| {
            let places = (0..outer.left.size())
                .filter(|&position| agree(outer.left.at(position), inner.left.root()));
            places.filter_map(|position| TermPair::of(outer, inner, position, [0, 1])?.ok())
        })
}

#[derive(Clone)]
pub(super) struct Problem {
    /// Whether only innermost chains count.
    pub(super) is_innermost: bool,
    /// For each pair, what the terms that rewrite to its left side look like.
    before: Vec<Term>,
    /// What steps can give.
    results: Vec<Term>,
    pub(super) rules: Vec<TermRule>,
    pub(super) pairs: Vec<TermRule>,
    /// For each pair, its rule and the position of the call in the right side.
    pub(super) origins: Vec<(usize, usize)>,
    /// The pairs that may follow each.
    pub(super) graph: Vec<Vec<usize>>,
    /// The cyclic components that are left.
    pub(super) components: Vec<Vec<usize>>,
}

/// What a step by `rule` can put in place of its redex. With sorts, a collapsing rule gives only
/// the symbols of its own.
fn results(rule: &TermRule, signature: &Signature) -> Vec<Term> {
    let collapses = rule.right.head().variable().is_some() && signature.sorts().len() > 1;
    let Some(root) = rule.left.head().symbol().filter(|_| collapses) else {
        return vec![rule.right.clone()];
    };
    let alike = signature
        .symbols()
        .filter(|&symbol| signature.result(symbol) == signature.result(root));
    let open = |symbol| {
        Term::apply(
            symbol,
            signature
                .arguments(symbol)
                .iter()
                .map(|_| Term::from(Variable(0))),
        )
    };
    alike.map(open).collect()
}

/// Whether `call` unifies with `cap`, once each variable of that is made a new one.
fn may_become(call: &Term, cap: &Term) -> bool {
    if !agree(cap.root(), call.root()) {
        return false;
    }
    call.is_linear() || unify(call.root(), linear(cap, call.variable_bound()).root()).is_some()
}

/// `term` after a few steps, each at the last redex by the first rule.
fn reduced(term: &Term, rules: &[TermRule]) -> Term {
    let step = |term: &Term| {
        let mut parts = term.root().subterms().enumerate().rev();
        parts.find_map(|(position, part)| {
            let mut results = rules
                .iter()
                .filter_map(|rule| part.rewrite(&rule.left, &rule.right));
            Some(term.replace(position, results.next()?.root()))
        })
    };
    let steps = std::iter::successors(Some(term.clone()), |term| {
        step(term).filter(|_| term.size() <= JOIN_SIZE)
    });
    steps
        .take(JOIN_STEPS + 1)
        .last()
        .unwrap_or_else(|| term.clone())
}

/// Whether the rules overlap only at the root, and their critical pairs join. Then innermost termination is termination
/// (Gramlich).
pub(super) fn is_joining_overlay(rules: &[TermRule]) -> bool {
    overlaps(&rules.iter().collect_vec()).all(|pair| {
        let [one, other] = &pair.results;
        pair.position == 0 && (one == other || reduced(one, rules) == reduced(other, rules))
    })
}

impl Problem {
    /// Whether a step can have an instance of `left` as its redex.
    pub(super) fn may_start(&self, left: &Term) -> bool {
        let is_redex = |part: Subterm<'_>| {
            self.rules.iter().any(|rule| {
                rule.left.head() == part.head() && part.is_instance_of(rule.left.root())
            })
        };
        !self.is_innermost || !left.root().subterms().skip(1).any(is_redex)
    }

    /// A term of which all that the call of `pair` can become is an instance.
    pub(super) fn reducts(&self, pair: &TermRule) -> Term {
        let mut next = pair.left.variable_bound();
        self.cap(pair.right.root(), &pair.left, &mut next)
    }

    fn cap(&self, term: Subterm<'_>, left: &Term, next: &mut u32) -> Term {
        if self.is_innermost && left.root().subterms().skip(1).contains(&term) {
            return term.to_term();
        }
        let top = term.head().symbol().map(|symbol| {
            Term::apply(
                symbol,
                term.arguments()
                    .map(|argument| self.cap(argument, left, next))
                    .collect_vec(),
            )
        });
        top.filter(|top| {
            !self
                .rules
                .iter()
                .any(|rule| agree(rule.left.root(), top.root()))
        })
        .unwrap_or_else(|| {
            *next += 1;
            Variable(*next - 1).into()
        })
    }

    /// Whether an instance of `call`, whose variables are those of `pair`, can be the redex of `next`.
    pub(super) fn meet(&self, pair: &TermRule, call: &Term, next: &TermRule) -> bool {
        let start = apart(&next.left);
        unify(call.root(), start.root()).is_some_and(|unifier| {
            [&pair.left, &start]
                .iter()
                .all(|left| self.may_start(&unifier.apply(left.root())))
        })
    }

    fn following(&self, pair: usize, candidates: impl Iterator<Item = usize>) -> Vec<usize> {
        let own = &self.pairs[pair];
        let reducts = self.reducts(own);
        candidates
            .filter(|&next| {
                self.meet(own, &reducts, &self.pairs[next])
                    && may_become(&own.right, &self.before[next])
            })
            .collect()
    }

    /// Puts `results` in the place that `old` has in `component`, and gives their numbers.
    pub(super) fn replace(
        &mut self,
        old: usize,
        results: Vec<TermRule>,
        component: &[usize],
    ) -> Vec<usize> {
        let new = self.pairs.len()..self.pairs.len() + results.len();
        let rights = Patterns::new(self.results.iter());
        self.before.extend(
            results
                .iter()
                .map(|pair| rights.cap_arguments(pair.left.root())),
        );
        self.pairs.extend(results);
        let mut candidates = component
            .iter()
            .copied()
            .filter(|pair| self.graph[old].contains(pair))
            .collect_vec();
        if candidates.contains(&old) {
            candidates.extend(new.clone());
        }
        for &pair in component {
            if self.graph[pair].contains(&old) {
                let more = self.following(pair, new.clone());
                self.graph[pair].extend(more);
            }
        }
        for pair in new.clone() {
            self.graph
                .push(self.following(pair, candidates.iter().copied()));
        }
        new.collect()
    }

    /// `None` if the budget runs out.
    pub(super) fn new(
        rules: Vec<TermRule>,
        signature: &Signature,
        is_innermost: bool,
        budget: &Budget,
    ) -> Option<Self> {
        let symbols = signature.symbols().len();
        let defined: FxHashSet<Head> = rules.iter().map(|rule| rule.left.head()).collect();
        let mark = |term: Subterm<'_>| {
            Some(Term::apply(
                Symbol(term.head().symbol()?.0 + symbols as u32),
                term.arguments().map(Subterm::to_term),
            ))
        };
        let mut pairs = Vec::new();
        let mut origins = Vec::new();
        let mut seen = FxHashSet::default();
        for (index, rule) in rules.iter().enumerate() {
            budget.check().ok()?;
            for (position, call) in rule.right.root().subterms().enumerate() {
                if defined.contains(&call.head())
                    && !rule.left.root().subterms().skip(1).contains(&call)
                    && seen.insert((&rule.left, call))
                {
                    pairs.push(TermRule::new(mark(rule.left.root())?, mark(call)?));
                    origins.push((index, position));
                }
            }
        }
        let lefts = Patterns::new(rules.iter().map(|rule| &rule.left));
        let results = rules
            .iter()
            .flat_map(|rule| results(rule, signature))
            .collect_vec();
        let rights = Patterns::new(results.iter());
        let heads = Patterns::new(pairs.iter().map(|pair| &pair.left));
        let before: Vec<Term> = pairs
            .iter()
            .map(|pair| {
                budget
                    .check()
                    .ok()
                    .map(|()| rights.cap_arguments(pair.left.root()))
            })
            .collect::<Option<_>>()?;
        let following = |pair: &TermRule| {
            let after = budget
                .check()
                .ok()
                .map(|()| lefts.cap_arguments(pair.right.root()))?;
            Some(
                heads
                    .agreeing(after.root())
                    .filter(|&next| may_become(&pair.right, &before[next]))
                    .collect(),
            )
        };
        let graph = pairs.iter().map(following).collect::<Option<_>>()?;
        let is_innermost =
            is_innermost || (signature.sorts().len() <= 1 && is_joining_overlay(&rules));
        let mut problem = Self {
            is_innermost,
            before,
            results,
            rules,
            pairs,
            origins,
            graph,
            components: Vec::new(),
        };
        for pair in (0..problem.pairs.len()).filter(|_| is_innermost) {
            budget.check().ok()?;
            problem.graph[pair] = problem.following(pair, problem.graph[pair].iter().copied());
        }
        problem.components = problem.cycles(&(0..problem.pairs.len()).collect_vec());
        Some(problem)
    }

    /// A copy in which only `component` is left.
    pub(super) fn only(&self, component: Vec<usize>) -> Self {
        Self {
            components: vec![component],
            ..self.clone()
        }
    }

    /// The cyclic components among the sorted `pairs`, the smallest last.
    pub(super) fn cycles(&self, pairs: &[usize]) -> Vec<Vec<usize>> {
        let successors = |index: usize| {
            self.graph[pairs[index]]
                .iter()
                .filter_map(|next| pairs.binary_search(next).ok())
        };
        let cyclic = |members: &Vec<usize>| {
            members.len() > 1 || successors(members[0]).contains(&members[0])
        };
        let components = dpo_category::finite::strong_components(pairs.len(), successors)
            .into_iter()
            .filter(cyclic);
        components
            .map(|members| {
                members
                    .into_iter()
                    .map(|index| pairs[index])
                    .sorted()
                    .collect_vec()
            })
            .sorted_by_key(|members| std::cmp::Reverse(members.len()))
            .collect()
    }
}
