//! Termination of term rewriting: rules are removed by monotone orders, and the rest is treated by dependency pairs.

mod encoding;
mod failures;
mod labelling;
mod loops;
mod matrices;
mod maxima;
mod orient;
mod pairs;
mod parts;
mod paths;
mod relative;
mod schedule;
mod sizes;
#[cfg(test)]
mod tests;
mod transform;
mod trials;
mod uncurrying;
mod weighted;

use dpo_category::Budget;
use dpo_jungle::{System, TermRule};
use rustc_hash::FxHashSet;

use crate::effort::Effort;
use crate::terms::proof::{Method, Order, PairStep, Steps, Termination, Transformation};
use failures::{Failures, Subject};
pub(crate) use labelling::label_roots;
pub(super) use loops::stays_innermost;
use orient::Template;
use pairs::Problem;
pub(super) use pairs::{apart, unify};
pub(super) use parts::by_parts;
pub(super) use relative::relative;
use schedule::{AFTER_TRANSFORMING, Attempt, CHEAP, FIRST, LAST, attempts};
pub(crate) use uncurrying::uncurry;

/// The transformations of one round.
const TRANSFORMATIONS: [Transformation; 4] = [
    Transformation::Rewriting,
    Transformation::Instantiation,
    Transformation::ForwardInstantiation,
    Transformation::Narrowing,
];
/// A call is rewritten at most so many times in a round.
const MOST_REWRITES: usize = 8;
/// Up to this many pairs, the simplest order is always tried first.
const SMALL_COMPONENT: usize = 6;
/// The pairs of a larger component are not transformed.
const MOST_TRANSFORMED: usize = 60;
/// A larger component is not transformed at the least effort.
const TRANSFORMED: usize = 30;

/// An order in which the first term of `ends` is greater, and none of `weak` increases.
pub(super) fn separation(
    ends: &TermRule,
    weak: &[TermRule],
    effort: Effort,
    budget: &Budget,
) -> Option<Order> {
    schedule::SEPARATING
        .iter()
        .find_map(|&template| orient::separating(template, ends, weak, effort, budget))
}

/// What to do with the other components once one resists.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Resisting {
    GoOn,
    GiveUp,
}

/// A search that keeps its progress from one level of effort to the next.
pub(super) struct Prover<'a> {
    system: &'a System,
    budget: &'a Budget,
    is_innermost: bool,
    /// Whether a loop answers the question. Without it none is searched for.
    counts: Option<&'a dyn Fn(&Steps) -> bool>,
    /// The rules that no monotone order has removed.
    rules: Vec<usize>,
    proof: Termination,
    problem: Option<Problem>,
    failures: Failures,
    /// The components whose pairs were transformed in vain.
    transformed: FxHashSet<(Effort, Vec<usize>)>,
    tried: Option<Effort>,
    outcome: Option<Result<Termination, Steps>>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Self {
        let rules = (0..system.rules().len()).collect();
        Self {
            system,
            budget,
            is_innermost: false,
            counts: Some(&|_| true),
            rules,
            proof: Termination::default(),
            problem: None,
            failures: Failures::default(),
            transformed: FxHashSet::default(),
            tried: None,
            outcome: None,
        }
    }

    pub(super) fn with_loops(self, counts: &'a dyn Fn(&Steps) -> bool) -> Self {
        Self {
            counts: Some(counts),
            ..self
        }
    }

    pub(super) fn without_loops(self) -> Self {
        Self {
            counts: None,
            ..self
        }
    }

    pub(super) fn innermost(self) -> Self {
        Self {
            is_innermost: true,
            ..self
        }
    }

    /// A proof or a loop, if this much effort finds one.
    pub(super) fn attempt(&mut self, effort: Effort) -> Option<Result<Termination, Steps>> {
        if self.outcome.is_none() && self.tried.replace(effort) != Some(effort) {
            self.outcome = loops::improper_rule(self.system)
                .filter(|steps| self.counts.is_some_and(|counts| counts(steps)))
                .map(Err)
                .or_else(|| {
                    self.system
                        .check_executable()
                        .ok()
                        .and_then(|()| self.search(effort))
                });
        }
        self.outcome.clone()
    }

    fn search(&mut self, effort: Effort) -> Option<Result<Termination, Steps>> {
        // A rule that is removed no longer keeps a step around its redex from being innermost.
        if effort == Effort::LEAST && !self.is_innermost {
            while self.remove_rules(FIRST, effort) {}
        }
        loop {
            if self.problem.is_none() {
                self.problem = Some(Problem::new(
                    self.remaining(),
                    self.system.signature(),
                    self.is_innermost,
                    self.budget,
                )?);
            }
            // The cheap templates come before the search for loops, and the dear ones after it.
            if !self.remove_pairs(&attempts(CHEAP, Effort::LEAST), effort, Resisting::GoOn) {
                if let Some(steps) = self.find_loop(effort) {
                    return Some(Err(steps));
                }
                let rules = self.problem.as_ref()?.rules.iter();
                let symbols = rules.map(|rule| rule.left.size() + rule.right.size()).sum();
                let is_solved = (effort == Effort::LEAST && self.transform(effort))
                    || self.remove_pairs(
                        &schedule::for_pairs(symbols, effort),
                        effort,
                        Resisting::GiveUp,
                    )
                    || self.transform(effort);
                if !is_solved {
                    if !self.remove_rules(LAST, effort) {
                        return None;
                    }
                    while self.remove_rules(LAST, effort) {}
                    continue;
                }
            }
            return Some(Ok(Termination {
                pairs: self.problem.as_ref()?.pairs.clone(),
                is_innermost: self.problem.as_ref()?.is_innermost,
                ..self.proof.clone()
            }));
        }
    }

    fn find_loop(&self, effort: Effort) -> Option<Steps> {
        let (problem, counts) = self.problem.as_ref().zip(self.counts)?;
        let signature = self.system.signature();
        loops::unfold(problem, signature, counts, effort, self.budget)
            .or_else(|| trials::run(problem, signature, counts, effort, self.budget))
    }

    /// Removes each component that gives way once its pairs are transformed, and leaves the others as they were.
    fn transform(&mut self, effort: Effort) -> bool {
        let Some(mut problem) = self.problem.take() else {
            return false;
        };
        for component in std::mem::take(&mut problem.components) {
            let steps = self.proof.steps.len();
            let is_new = self.transformed.insert((effort, component.clone()));
            self.problem = Some(problem.only(component.clone()));
            // The new pairs of the next component will have the same numbers.
            let failures = std::mem::take(&mut self.failures);
            let is_solved = is_new
                && (0..effort.scale(3).min(6))
                    .map_while(|_| self.transform_once(effort))
                    .any(|is_solved| is_solved);
            self.failures = failures;
            match self.problem.take() {
                Some(mut solved) if is_solved => {
                    solved.components = problem.components;
                    problem = solved;
                }
                _ => {
                    self.proof.steps.truncate(steps);
                    problem.components.push(component);
                }
            }
        }
        self.problem.insert(problem).components.is_empty()
    }

    /// One round of transformations and cheap templates. Tells whether that removes all components; `None` if it is no use going on.
    fn transform_once(&mut self, effort: Effort) -> Option<bool> {
        let problem = self.problem.as_mut()?;
        let most = effort.scale(TRANSFORMED).min(MOST_TRANSFORMED);
        let steps = self.proof.steps.len();
        let rewriting = std::iter::repeat_n(Transformation::Rewriting, MOST_REWRITES);
        for kind in TRANSFORMATIONS.into_iter().chain(rewriting) {
            for pair in problem.components.concat() {
                self.budget.check().ok()?;
                let Some(place) = problem
                    .components
                    .iter()
                    .position(|members| members.contains(&pair) && members.len() <= most)
                else {
                    continue;
                };
                let component = problem.components[place].clone();
                let first_new = problem.pairs.len();
                if let Some(step) = problem.transform(kind, pair, &component) {
                    let members: Vec<usize> = component
                        .into_iter()
                        .filter(|&own| own != pair)
                        .chain(first_new..problem.pairs.len())
                        .collect();
                    problem
                        .components
                        .splice(place..=place, problem.cycles(&members));
                    self.proof.steps.push(step);
                }
            }
        }
        (self.proof.steps.len() > steps).then(|| {
            self.remove_pairs(
                &attempts(AFTER_TRANSFORMING, Effort::LEAST),
                Effort::LEAST,
                Resisting::GoOn,
            )
        })
    }

    fn remaining(&self) -> Vec<TermRule> {
        self.rules
            .iter()
            .map(|&index| self.system.rules()[index].clone())
            .collect()
    }

    fn remove_rules(&mut self, templates: &[Template], effort: Effort) -> bool {
        let rules = self.remaining();
        let find =
            |attempt: Attempt| orient::rules(attempt.template, &rules, attempt.effort, self.budget);
        let Some((order, removed)) =
            self.failures
                .first(attempts(templates, effort), Subject::Rules, find)
        else {
            return false;
        };
        let removed: Vec<usize> = removed.into_iter().map(|index| self.rules[index]).collect();
        self.rules.retain(|rule| !removed.contains(rule));
        self.proof.removals.push((order, removed));
        self.proof.steps.clear();
        self.failures = Failures::default();
        self.transformed.clear();
        self.problem = None;
        true
    }

    /// A way to remove some pairs of `component`. `last` is the attempt that worked last.
    fn step(
        &mut self,
        component: &[usize],
        attempts: &[Attempt],
        effort: Effort,
        last: &mut Option<Attempt>,
    ) -> Option<(Method, Vec<usize>)> {
        let (problem, budget) = (self.problem.as_ref()?, self.budget);
        budget.check().ok()?;
        if let Some(found) = orient::by_subterms(problem, component, budget) {
            return Some(found);
        }
        let find = |attempt: Attempt| {
            orient::pairs(attempt.template, problem, component, attempt.effort, budget)
                .map(|found| (attempt, found))
        };
        // What worked last is likely to work again.
        let order = last.iter().chain(attempts).copied();
        if let Some((attempt, (order, removed))) =
            self.failures
                .first(order, Subject::Pairs(component.into()), find)
        {
            *last = Some(attempt).filter(|_| component.len() > SMALL_COMPONENT);
            return Some((Method::Order(order), removed));
        }
        self.failures
            .is_new_for_sizes(component, effort)
            .then_some(())?;
        let sizes = sizes::by_sizes(problem, component, effort, budget)?;
        Some((Method::Sizes(Box::new(sizes)), component.into()))
    }

    /// Works on each component until all are gone, or each that is left resists. Tells whether all are gone.
    fn remove_pairs(&mut self, attempts: &[Attempt], effort: Effort, resisting: Resisting) -> bool {
        let Some(problem) = &mut self.problem else {
            return false;
        };
        let mut pending = std::mem::take(&mut problem.components);
        let mut left = Vec::new();
        let mut last = None;
        while let Some(component) = pending.pop() {
            let Some((method, removed)) = self.step(&component, attempts, effort, &mut last) else {
                left.push(component);
                if resisting == Resisting::GiveUp {
                    left.append(&mut pending);
                }
                continue;
            };
            let mut rest = component.clone();
            rest.retain(|pair| !removed.contains(pair));
            pending.extend(
                self.problem
                    .iter()
                    .flat_map(|problem| problem.cycles(&rest)),
            );
            self.proof.steps.push(PairStep {
                component,
                removed,
                method,
            });
        }
        left.reverse();
        self.problem.as_mut().is_some_and(|problem| {
            problem.components = left;
            problem.components.is_empty()
        })
    }
}
