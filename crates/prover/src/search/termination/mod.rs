//! Termination of term rewriting: rules are removed by monotone orders, and the rest is treated by dependency pairs.

mod loops;
mod matrices;
mod orient;
mod pairs;
mod paths;

use dpo_category::Budget;
use dpo_jungle::{System, TermRule};
use rustc_hash::FxHashSet;

use super::Effort;
use super::sat::Failure;
use crate::proof::{Algebra, Method, PairStep, Steps, Termination};
use matrices::Shape;
use orient::Template;
use pairs::Problem;

const fn natural(dimension: usize, factor: usize, constant: usize, cap: usize) -> Template {
    Template::Matrix(Shape {
        algebra: Algebra::Natural,
        dimension,
        factor,
        constant,
        cap,
    })
}

const fn arctic(dimension: usize, factor: usize, constant: usize, cap: usize) -> Template {
    Template::Matrix(Shape {
        algebra: Algebra::Arctic,
        dimension,
        factor,
        constant,
        cap,
    })
}

/// Tried on all rules at once, before dependency pairs and after they are stuck.
const FIRST: &[Template] = &[natural(1, 2, 2, 8)];
const LAST: &[Template] = &[
    Template::Path,
    Template::KnuthBendix,
    natural(1, 3, 5, 20),
    natural(2, 1, 1, 4),
];
const FOR_PAIRS: &[Template] = &[
    natural(1, 1, 1, 4),
    Template::Path,
    natural(1, 2, 3, 8),
    arctic(1, 3, 3, 6),
    natural(2, 1, 1, 4),
    arctic(2, 2, 2, 4),
    natural(3, 1, 1, 3),
    natural(2, 2, 2, 7),
    arctic(3, 2, 2, 4),
];

/// A search that keeps its progress from one level of effort to the next.
pub(super) struct Prover<'a> {
    system: &'a System,
    budget: &'a Budget,
    /// The rules that no monotone order has removed.
    rules: Vec<usize>,
    proof: Termination,
    problem: Option<Problem>,
    /// The templates that cannot orient some pairs, or with the flag some rules.
    impossible: FxHashSet<(Template, bool, Vec<usize>)>,
    tried: Option<Effort>,
    outcome: Option<Result<Termination, Steps>>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(system: &'a System, budget: &'a Budget) -> Self {
        let rules = (0..system.rules().len()).collect();
        Self {
            system,
            budget,
            rules,
            proof: Termination::default(),
            problem: None,
            impossible: FxHashSet::default(),
            tried: None,
            outcome: None,
        }
    }

    /// A proof or a loop, if this much effort finds one.
    pub(super) fn attempt(&mut self, effort: Effort) -> Option<Result<Termination, Steps>> {
        if self.outcome.is_none() && self.tried.replace(effort) != Some(effort) {
            self.outcome = loops::improper_rule(self.system).map(Err).or_else(|| {
                self.system
                    .check_executable()
                    .ok()
                    .and_then(|()| self.search(effort))
            });
        }
        self.outcome.clone()
    }

    fn search(&mut self, effort: Effort) -> Option<Result<Termination, Steps>> {
        if effort == Effort::LEAST {
            while self.remove_rules(FIRST, effort) {}
        }
        loop {
            if self.problem.is_none() {
                self.problem = Some(Problem::new(
                    self.remaining(),
                    self.system.signature(),
                    self.budget,
                )?);
            }
            // The cheap templates come before the search for loops, and the dear ones after it.
            let (cheap, dear) = FOR_PAIRS.split_at(if effort == Effort::LEAST { 3 } else { 0 });
            if !self.remove_pairs(cheap, 0, effort) {
                if let Some(steps) = loops::unfold(
                    self.problem.as_ref()?,
                    self.system.signature(),
                    effort,
                    self.budget,
                ) {
                    return Some(Err(steps));
                }
                if !self.remove_pairs(FOR_PAIRS, FOR_PAIRS.len() - dear.len(), effort) {
                    self.remove_rules(LAST, effort).then_some(())?;
                    while self.remove_rules(LAST, effort) {}
                    continue;
                }
            }
            return Some(Ok(Termination {
                pairs: self.problem.as_ref()?.pairs.clone(),
                ..self.proof.clone()
            }));
        }
    }

    fn remaining(&self) -> Vec<TermRule> {
        self.rules
            .iter()
            .map(|&index| self.system.rules()[index].clone())
            .collect()
    }

    /// The first result of `find` on a template that is not known to fail on `subject`.
    fn first_order<T>(
        impossible: &mut FxHashSet<(Template, bool, Vec<usize>)>,
        templates: &[Template],
        (of_rules, subject): (bool, &[usize]),
        mut find: impl FnMut(Template) -> Result<T, Failure>,
    ) -> Option<T> {
        templates.iter().find_map(|&template| {
            let key = Some((template, of_rules, subject.to_vec()))
                .filter(|key| !impossible.contains(key))?;
            find(template)
                .map_err(|failure| {
                    impossible.extend((failure == Failure::Impossible).then_some(key))
                })
                .ok()
        })
    }

    fn remove_rules(&mut self, templates: &[Template], effort: Effort) -> bool {
        let rules = self.remaining();
        let find = |template| orient::rules(template, &rules, effort, self.budget);
        let Some((order, removed)) =
            Self::first_order(&mut self.impossible, templates, (true, &self.rules), find)
        else {
            return false;
        };
        let removed: Vec<usize> = removed.into_iter().map(|index| self.rules[index]).collect();
        self.rules.retain(|rule| !removed.contains(rule));
        self.proof.removals.push((order, removed));
        self.proof.steps.clear();
        self.impossible.clear();
        self.problem = None;
        true
    }

    /// Works on each component until all are gone, or each that is left resists. The first `skip` templates have just
    /// been tried on those that are there at the start.
    fn remove_pairs(&mut self, templates: &[Template], skip: usize, effort: Effort) -> bool {
        let Some(problem) = &mut self.problem else {
            return false;
        };
        let mut pending: Vec<(Vec<usize>, usize)> = std::mem::take(&mut problem.components)
            .into_iter()
            .map(|component| (component, skip))
            .collect();
        while let Some((component, skip)) = pending.pop() {
            let by_order = |impossible: &mut _| {
                let find =
                    |template| orient::pairs(template, problem, &component, effort, self.budget);
                Self::first_order(impossible, &templates[skip..], (false, &component), find)
                    .map(|(order, removed)| (Method::Order(order), removed))
            };
            let step = self.budget.check().ok().and_then(|()| {
                orient::by_subterms(problem, &component, self.budget)
                    .or_else(|| by_order(&mut self.impossible))
            });
            let Some((method, removed)) = step else {
                problem.components.push(component);
                // With the dear templates, one component that resists is enough to give up at this level.
                if templates.len() == FOR_PAIRS.len() {
                    problem
                        .components
                        .extend(pending.drain(..).map(|entry| entry.0));
                }
                continue;
            };
            let rest: Vec<usize> = component
                .iter()
                .copied()
                .filter(|pair| !removed.contains(pair))
                .collect();
            pending.extend(
                problem
                    .cycles(&rest)
                    .into_iter()
                    .map(|component| (component, 0)),
            );
            self.proof.steps.push(PairStep {
                component,
                removed,
                method,
            });
        }
        problem.components.reverse();
        problem.components.is_empty()
    }
}
