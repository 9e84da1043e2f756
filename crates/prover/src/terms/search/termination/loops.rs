//! Loops, found by unfolding the dependency pairs that are left, forwards and backwards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dpo_category::Budget;
use dpo_jungle::{Signature, Subterm, System, Term, TermGraph, TermRule, Variable};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::pairs::{APART, Problem, unify};
use crate::effort::Effort;
use crate::terms::proof::Steps;

/// A loop through larger terms is not written out.
const LARGEST_TERM: usize = 100_000;

/// A rule with a variable as its left side, or an extra one on its right, loops at once.
pub(super) fn improper_rule(system: &System) -> Option<Steps> {
    system.rules().iter().find_map(|rule| {
        let extra = rule
            .right
            .variables()
            .find(|variable| !rule.left.variables().contains(variable));
        let result = rule
            .right
            .root()
            .substitute(|variable| (Some(variable) == extra).then(|| rule.left.root()));
        let steps = vec![rule.left.clone(), result];
        let is_improper = extra.is_some() || rule.left.head().variable().is_some();
        (is_improper && is_well_sorted(&steps, system.signature())).then_some(steps)
    })
}

pub(super) fn is_well_sorted(terms: &[Term], signature: &Signature) -> bool {
    terms
        .iter()
        .all(|term| TermGraph::tree(term).check(signature).is_ok())
}

/// The position that `path` leads to from `position`.
pub(super) fn descend(term: &Term, position: usize, path: &[usize]) -> usize {
    path.iter().fold(position, |at, &index| {
        let earlier = term.at(at).arguments().take(index);
        at + 1 + earlier.map(Subterm::size).sum::<usize>()
    })
}

/// How an unfolding came from its parent.
#[derive(Clone, Copy)]
enum Move {
    /// A step at the root of the call, which goes on to the call of this pair.
    Pair(usize),
    /// A step by this rule at this position of the call.
    Forward(usize, usize),
    /// A step by this rule at this position of the start, before all others.
    Backward(usize, usize),
}

/// The start rewrites to a term that contains the call.
struct Unfolding {
    sides: [Term; 2],
    parent: Option<usize>,
    by: Move,
    depth: usize,
    /// The last pair used.
    pair: usize,
}

struct Search<'a> {
    problem: &'a Problem,
    signature: &'a Signature,
    counts: &'a dyn Fn(&Steps) -> bool,
    /// The rules, then the pairs without their marks, with variables beyond those of any unfolding.
    rules: Vec<[Term; 2]>,
    all: Vec<Unfolding>,
    seen: FxHashSet<[Term; 2]>,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    largest: usize,
    work: usize,
}

/// An instance of `start` of which the same instance of `call` is an instance again.
fn looping_instance([start, call]: &[Term; 2]) -> Option<Term> {
    if !crate::terms::search::terms::agree(start.root(), call.root()) {
        return None;
    }
    if call.root().is_instance_of(start.root()) {
        return Some(start.clone());
    }
    let shifted = start.rename(|variable| Variable(variable.0 + APART));
    [start, &shifted].into_iter().find_map(|pattern| {
        let unifier = unify(call.root(), pattern.root())?;
        let [start, call] = Term::standardize(
            [start, call]
                .map(|side| unifier.apply(side.root()))
                .each_ref(),
        );
        call.root().is_instance_of(start.root()).then_some(start)
    })
}

pub(super) fn unfold(
    problem: &Problem,
    signature: &Signature,
    counts: &dyn Fn(&Steps) -> bool,
    effort: Effort,
    budget: &Budget,
) -> Option<Steps> {
    let pairs = problem.origins.iter().map(|&(rule, position)| {
        [
            problem.rules[rule].left.clone(),
            problem.rules[rule].right.at(position).to_term(),
        ]
    });
    let rules = problem
        .rules
        .iter()
        .map(|rule| [rule.left.clone(), rule.right.clone()])
        .chain(pairs);
    let rules = rules
        .map(|sides| sides.map(|side| side.rename(|variable| Variable(variable.0 + APART))))
        .collect_vec();
    let largest = rules
        .iter()
        .map(|sides| sides[0].size() + sides[1].size())
        .max()?
        * 2
        + 40;
    // Unfolding at variables finds more loops, but branches so widely that it gets a search of its own.
    [false, true].into_iter().find_map(|at_variables| {
        let mut search = Search {
            problem,
            signature,
            counts,
            rules: rules.clone(),
            all: Vec::new(),
            seen: FxHashSet::default(),
            queue: BinaryHeap::new(),
            largest,
            work: 0,
        };
        let most = effort.scale(1).isqrt() * if at_variables { 200_000 } else { 400_000 };
        search.run(at_variables, most, budget)
    })
}

impl Search<'_> {
    fn run(&mut self, at_variables: bool, most: usize, budget: &Budget) -> Option<Steps> {
        let problem = self.problem;
        let count = self.problem.rules.len();
        let alive: FxHashSet<usize> = problem.components.iter().flatten().copied().collect();
        for &pair in problem.components.iter().flatten() {
            let sides = self.rules[count + pair].clone();
            if let Some(found) = self.add(sides, None, Move::Pair(pair)) {
                return Some(found);
            }
        }
        while self.work < most && budget.check().is_ok() {
            let Reverse((_, parent)) = self.queue.pop()?;
            let [start, call] = self.all[parent].sides.clone();
            let open = |(position, part): &(usize, Subterm<'_>)| {
                *position > 0 && (at_variables || part.head().symbol().is_some())
            };
            let by_pairs = problem.graph[self.all[parent].pair]
                .iter()
                .filter(|pair| alive.contains(pair))
                .map(|&pair| Move::Pair(pair));
            let forward = call
                .root()
                .subterms()
                .enumerate()
                .filter(open)
                .cartesian_product(0..count)
                .map(|((at, _), rule)| Move::Forward(rule, at));
            let backward = start
                .root()
                .subterms()
                .enumerate()
                .filter(open)
                .cartesian_product(0..count)
                .map(|((at, _), rule)| Move::Backward(rule, at));
            for by in by_pairs.chain(forward).chain(backward) {
                let (side, position, [from, to]) = match by {
                    Move::Pair(pair) => (1, 0, self.rules[count + pair].each_ref()),
                    Move::Forward(rule, position) => (1, position, self.rules[rule].each_ref()),
                    Move::Backward(rule, position) => {
                        (0, position, [&self.rules[rule][1], &self.rules[rule][0]])
                    }
                };
                let old = [&start, &call];
                let Some(unifier) =
                    unify(old[side].at(position), from.root()).filter(|_| self.work < most)
                else {
                    continue;
                };
                let sides = [0, 1].map(|own| {
                    if own == side {
                        unifier.apply(old[own].replace(position, to.root()).root())
                    } else {
                        unifier.apply(old[own].root())
                    }
                });
                if let Some(found) = self.add(sides, Some(parent), by) {
                    return Some(found);
                }
            }
            self.work += (start.size() + call.size()) * count / 16;
        }
        None
    }

    fn add(&mut self, sides: [Term; 2], parent: Option<usize>, by: Move) -> Option<Steps> {
        let size = sides[0].size() + sides[1].size();
        let sides = Term::standardize(sides.each_ref());
        self.work += size + 8;
        if size > self.largest || !self.seen.insert(sides.clone()) {
            return None;
        }
        let (depth, last) = parent.map_or((0, 0), |parent| {
            (self.all[parent].depth + 1, self.all[parent].pair)
        });
        let looping = looping_instance(&sides);
        self.queue.push(Reverse((size + 2 * depth, self.all.len())));
        self.all.push(Unfolding {
            sides,
            parent,
            by,
            depth,
            pair: if let Move::Pair(pair) = by {
                pair
            } else {
                last
            },
        });
        self.replay(looping?)
            .filter(|terms| is_well_sorted(terms, self.signature) && (self.counts)(terms))
    }

    /// The derivation of the last unfolding, from this instance of its start.
    fn replay(&self, start: Term) -> Option<Steps> {
        let lineage =
            std::iter::successors(self.all.last(), |own| self.all.get(own.parent?)).collect_vec();
        let mut steps = std::collections::VecDeque::<(&TermRule, Vec<usize>)>::new();
        let mut call = Vec::new();
        for own in lineage.into_iter().rev() {
            let path = |side: usize, position: usize| {
                own.parent
                    .map(|parent| self.all[parent].sides[side].path(position))
            };
            match own.by {
                Move::Pair(pair) => {
                    let (rule, position) = self.problem.origins[pair];
                    steps.push_back((&self.problem.rules[rule], call.clone()));
                    call.extend(self.problem.rules[rule].right.path(position));
                }
                Move::Forward(rule, position) => steps.push_back((
                    &self.problem.rules[rule],
                    [call.clone(), path(1, position)?].concat(),
                )),
                Move::Backward(rule, position) => {
                    steps.push_front((&self.problem.rules[rule], path(0, position)?))
                }
            }
        }
        steps
            .into_iter()
            .try_fold(vec![start], |mut terms, (rule, path)| {
                let term = terms.last().filter(|term| term.size() < LARGEST_TERM)?;
                let position = descend(term, 0, &path);
                terms.push(term.replace(
                    position,
                    term.at(position).rewrite(&rule.left, &rule.right)?.root(),
                ));
                Some(terms)
            })
    }
}

/// Whether a loop of `system` certainly gives an infinite innermost derivation.
pub(in crate::terms::search) fn stays_innermost(system: &System, terms: &Steps) -> bool {
    let may_be_redex = |part: Subterm<'_>| {
        part.head().symbol().is_some()
            && system
                .rules()
                .iter()
                .any(|rule| crate::terms::search::terms::agree(rule.left.root(), part))
    };
    let is_innermost = |pair: &[Term]| {
        system.steps(&pair[0]).any(|(position, _, result)| {
            result == pair[1] && !pair[0].at(position).subterms().skip(1).any(may_be_redex)
        })
    };
    let repeats = |part: Subterm<'_>| {
        let values = dpo_jungle::Substitution::matching(terms[0].root(), part);
        values.is_some_and(|values| {
            terms[0]
                .variables()
                .filter_map(|variable| values.get(variable))
                .all(|value| !value.root().subterms().any(may_be_redex))
        })
    };
    let is_rigid =
        terms.windows(2).all(is_innermost) && terms[terms.len() - 1].root().subterms().any(repeats);
    system.check_executable().is_ok()
        && (is_rigid || super::pairs::is_joining_overlay(system.rules()))
}
