//! Loops, found by running the dependency pairs on small terms.
//!
//! An argument is rewritten only as far as the next left side needs, and the first way to do that is remembered. So this
//! follows long loops whose conditions take many steps, where unfolding with variables branches too widely.

use dpo_category::Budget;
use dpo_jungle::{Signature, Subterm, Term, TermRule, Variable};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::loops::{descend, is_well_sorted};
use super::pairs::Problem;
use crate::effort::Effort;
use crate::terms::proof::Steps;
use crate::terms::search::terms::number;

/// About how many symbols are built at the least effort.
const WORK: usize = 200_000;
/// Only a pair with at most so many variables starts a run.
const MOST_VARIABLES: usize = 3;
/// A variable takes at most so many values.
const MOST_VALUES: usize = 60;
const LARGEST_TERM: usize = 150;
/// Bounds on the nesting of goals, on the pairs of a run, on the calls from one start, and on the steps of a loop.
const DEEPEST: usize = 60;
const LONGEST_RUN: usize = 24;
const MOST_CALLS: usize = 100;
const MOST_STEPS: usize = 2000;

/// How a term comes to fit a pattern.
#[derive(Clone)]
struct Way {
    /// The rule that is first applied at the root, if any is.
    rule: Option<usize>,
    end: Term,
}

/// Rewriting towards patterns, in which each variable stands for anything.
struct Lazy<'a> {
    rules: &'a [TermRule],
    by_root: FxHashMap<usize, Vec<usize>>,
    /// `None` also while a goal is being tried.
    ways: FxHashMap<[Term; 2], Option<Way>>,
    /// The work that may still be done.
    work: usize,
}

impl Lazy<'_> {
    fn spend(&mut self, work: usize) {
        self.work = self.work.saturating_sub(work);
    }

    /// What `term` becomes to fit `pattern`, by steps below the root.
    fn below(&mut self, term: Subterm<'_>, pattern: Subterm<'_>, depth: usize) -> Option<Term> {
        let symbol = (term.head().symbol()).filter(|_| term.head() == pattern.head())?;
        let arguments = term.arguments().zip(pattern.arguments());
        let ends: Option<Vec<Term>> = arguments
            .map(|(own, wanted)| self.reach(own, wanted, depth + 1))
            .collect();
        Some(Term::apply(symbol, ends?))
    }

    /// The result of `rule` at the root of `term`, after the steps below it that this needs.
    fn contract(&mut self, term: Subterm<'_>, rule: usize, depth: usize) -> Option<Term> {
        let TermRule { left, right, .. } = &self.rules[rule];
        self.spend(1);
        let redex = self.below(term, left.root(), depth)?;
        redex.root().rewrite(left, right)
    }

    fn reach(&mut self, term: Subterm<'_>, pattern: Subterm<'_>, depth: usize) -> Option<Term> {
        if pattern.head().variable().is_some() || term == pattern {
            return Some(term.to_term());
        }
        let is_defined = self.by_root.contains_key(&number(term.head()));
        if !(is_defined || term.head() == pattern.head()) {
            return None;
        }
        self.spend(term.size());
        let key = [term.to_term(), pattern.to_term()];
        if let Some(known) = self.ways.get(&key) {
            return Some(known.clone()?.end);
        }
        if depth > DEEPEST || term.size() > LARGEST_TERM || self.work == 0 {
            return None;
        }
        self.ways.insert(key.clone(), None);
        let rules = self.by_root.get(&number(term.head())).cloned();
        let direct = self.below(term, pattern, depth);
        let way = direct.map(|end| Way { rule: None, end }).or_else(|| {
            rules?.into_iter().find_map(|rule| {
                let result = self.contract(term, rule, depth)?;
                let end = self.reach(result.root(), pattern, depth + 1)?;
                let rule = Some(rule);
                Some(Way { rule, end })
            })
        });
        self.ways.insert(key, way.clone());
        Some(way?.end)
    }

    /// Appends the steps by which the arguments at `position` of the last term came to fit those of `pattern`.
    fn replay_below(&self, steps: &mut Steps, position: usize, pattern: Subterm<'_>) -> Option<()> {
        let mut at = position + 1;
        for wanted in pattern.arguments() {
            self.replay(steps, at, wanted)?;
            at += steps.last()?.at(at).size();
        }
        Some(())
    }

    fn replay_rule(&self, steps: &mut Steps, position: usize, rule: usize) -> Option<()> {
        let TermRule { left, right, .. } = &self.rules[rule];
        let term = steps.last().filter(|_| steps.len() < MOST_STEPS)?;
        let result = term.at(position).rewrite(left, right)?;
        steps.push(term.replace(position, result.root()));
        Some(())
    }

    fn replay(&self, steps: &mut Steps, position: usize, pattern: Subterm<'_>) -> Option<()> {
        let term = steps.last()?.at(position);
        if pattern.head().variable().is_some() || term == pattern {
            return Some(());
        }
        let way = self.ways.get(&[term.to_term(), pattern.to_term()])?;
        let Some(rule) = way.as_ref()?.rule else {
            return self.replay_below(steps, position, pattern);
        };
        self.replay_below(steps, position, self.rules[rule].left.root())?;
        self.replay_rule(steps, position, rule)?;
        self.replay(steps, position, pattern)
    }
}

/// A pair of a run, and the instance of its left side.
struct Visit {
    pair: usize,
    redex: Term,
}

struct Trial<'a> {
    problem: &'a Problem,
    is_wanted: &'a dyn Fn(&Steps) -> bool,
    lazy: Lazy<'a>,
    alive: FxHashSet<usize>,
    seen: FxHashSet<(usize, Term)>,
    run: Vec<Visit>,
    /// The calls that the present start may still make.
    calls: usize,
}

impl Trial<'_> {
    fn rule(&self, pair: usize) -> &TermRule {
        &self.problem.rules[self.problem.origins[pair].0]
    }

    /// A loop on a run that goes on with `visit`.
    fn follow(&mut self, visit: Visit) -> Option<Steps> {
        let problem = self.problem;
        let (rule, position) = problem.origins[visit.pair];
        let TermRule { left, right, .. } = &problem.rules[rule];
        self.lazy.spend(visit.redex.size());
        if self.run.len() == LONGEST_RUN || !self.seen.insert((visit.pair, visit.redex.clone())) {
            return None;
        }
        self.calls = self.calls.checked_sub(1)?;
        let call = (visit.redex.root()).rewrite(left, &right.at(position).to_term())?;
        let mut following = problem.graph[visit.pair].clone();
        following.retain(|next| self.alive.contains(next) && call.size() <= LARGEST_TERM);
        self.run.push(visit);
        let found = self.close(&call).or_else(|| {
            following.into_iter().find_map(|pair| {
                let left = &problem.rules[problem.origins[pair].0].left;
                let redex = self.lazy.below(call.root(), left.root(), 0)?;
                self.follow(Visit { pair, redex })
            })
        });
        self.run.pop();
        found
    }

    /// A loop in which `call` becomes an instance of an earlier redex of the run.
    fn close(&mut self, call: &Term) -> Option<Steps> {
        (0..self.run.len()).rev().find_map(|first| {
            let start = self.run[first].redex.root();
            let end = self.lazy.below(call.root(), start, 0)?;
            end.root().is_instance_of(start).then_some(())?;
            self.replay(first).filter(self.is_wanted)
        })
    }

    fn replay(&self, first: usize) -> Option<Steps> {
        let start = &self.run[first].redex;
        let mut steps = vec![start.clone()];
        let mut position = 0;
        for visit in &self.run[first..] {
            let (rule, call) = self.problem.origins[visit.pair];
            let TermRule { left, right, .. } = self.rule(visit.pair);
            self.lazy.replay_below(&mut steps, position, left.root())?;
            self.lazy.replay_rule(&mut steps, position, rule)?;
            position = descend(steps.last()?, position, &right.path(call));
        }
        self.lazy.replay_below(&mut steps, position, start.root())?;
        Some(steps)
    }
}

/// The values for variables in two rounds: the constants and a variable, and then also each symbol applied to one of those.
fn values(signature: &Signature) -> [Vec<Term>; 2] {
    let arity = |symbol| signature.arguments(symbol).len();
    let (constants, others): (Vec<_>, Vec<_>) =
        signature.symbols().partition(|&own| arity(own) == 0);
    let constants = constants.into_iter().map(Term::from);
    let first = constants.chain([Variable(0).into()]).collect_vec();
    let applied = (first.iter().cartesian_product(others))
        .map(|(argument, symbol)| Term::apply(symbol, vec![argument; arity(symbol)]));
    let second = first
        .iter()
        .cloned()
        .chain(applied)
        .take(MOST_VALUES)
        .collect();
    [first, second]
}

pub(super) fn run(
    problem: &Problem,
    signature: &Signature,
    counts: &dyn Fn(&Steps) -> bool,
    effort: Effort,
    budget: &Budget,
) -> Option<Steps> {
    let roots = problem.rules.iter().map(|rule| number(rule.left.head()));
    let mut trial = Trial {
        problem,
        is_wanted: &|steps| is_well_sorted(steps, signature) && counts(steps),
        lazy: Lazy {
            rules: &problem.rules,
            by_root: roots.zip(0..).into_group_map().into_iter().collect(),
            ways: FxHashMap::default(),
            work: effort.scale(1).isqrt() * WORK,
        },
        alive: problem.components.iter().flatten().copied().collect(),
        seen: FxHashSet::default(),
        run: Vec::new(),
        calls: 0,
    };
    let variables = |pair: usize| problem.pairs[pair].left.variables().unique().collect_vec();
    let starts = (problem.components.iter().flatten().copied())
        .filter(|&pair| variables(pair).len() <= MOST_VARIABLES)
        .sorted_by_key(|&pair| variables(pair).len());
    let values = values(signature);
    for (values, pair) in values.iter().cartesian_product(starts) {
        let variables = variables(pair);
        for chosen in variables.iter().map(|_| values).multi_cartesian_product() {
            if trial.lazy.work == 0 || budget.check().is_err() {
                return None;
            }
            let value =
                |own| Some(chosen[variables.iter().position(|&other| other == own)?].root());
            let redex = trial.rule(pair).left.root().substitute(value);
            trial.calls = MOST_CALLS;
            if let Some(steps) = trial.follow(Visit { pair, redex }) {
                return Some(steps);
            }
        }
    }
    None
}
