//! Termination of term rewriting: rules are removed by monotone orders, and the rest is treated by dependency pairs.

mod encoding;
mod loops;
mod matrices;
mod maxima;
mod orient;
mod pairs;
mod parts;
mod paths;
mod relative;
mod transform;
mod uncurrying;

use dpo_category::Budget;
use dpo_jungle::{System, TermRule};
use rustc_hash::FxHashSet;

use crate::effort::Effort;
use crate::sat::Failure;
use crate::terms::proof::{Algebra, Method, Order, PairStep, Steps, Termination, Transformation};
pub(super) use loops::stays_innermost;
use matrices::Shape;
use maxima::Spread;
use orient::Template;
use pairs::Problem;
pub(super) use pairs::{apart, unify};
pub(super) use parts::by_parts;
pub(super) use relative::relative;
pub(crate) use uncurrying::uncurry;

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

const fn maxima(
    spread: Spread,
    factor: usize,
    constant: usize,
    deduction: usize,
    cap: usize,
) -> Template {
    Template::Maxima(maxima::Shape {
        spread,
        factor,
        constant,
        deduction,
        cap,
    })
}

/// The transformations of one round, and the templates that are tried after each round.
const TRANSFORMATIONS: [Transformation; 4] = [
    Transformation::Rewriting,
    Transformation::Instantiation,
    Transformation::ForwardInstantiation,
    Transformation::Narrowing,
];
const AFTER_TRANSFORMING: &[Template] = &[
    natural(1, 1, 1, 4),
    natural(1, 2, 3, 8),
    maxima(Spread::None, 1, 2, 1, 6),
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
    let templates = [natural(1, 2, 3, 8), arctic(1, 3, 3, 6), natural(2, 1, 1, 4)];
    templates
        .into_iter()
        .find_map(|template| orient::separating(template, ends, weak, effort, budget))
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
    maxima(Spread::None, 1, 2, 1, 6),
    maxima(Spread::Duplicating, 1, 2, 0, 6),
    arctic(1, 3, 3, 6),
    natural(2, 1, 1, 4),
    maxima(Spread::Duplicating, 2, 3, 2, 9),
    arctic(2, 2, 2, 4),
    natural(3, 1, 1, 3),
    natural(2, 2, 2, 7),
    arctic(3, 2, 2, 4),
];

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
    /// The templates that cannot orient some pairs, or with the flag some rules.
    impossible: FxHashSet<(Template, bool, Vec<usize>)>,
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
            impossible: FxHashSet::default(),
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
            let (cheap, dear) = FOR_PAIRS.split_at(if effort == Effort::LEAST { 3 } else { 0 });
            if !self.remove_pairs(cheap, 0, effort) {
                if let Some(counts) = self.counts
                    && let Some(steps) = loops::unfold(
                        self.problem.as_ref()?,
                        self.system.signature(),
                        counts,
                        effort,
                        self.budget,
                    )
                {
                    return Some(Err(steps));
                }
                let is_solved = (effort == Effort::LEAST && self.transform(effort))
                    || self.remove_pairs(FOR_PAIRS, FOR_PAIRS.len() - dear.len(), effort)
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

    /// Removes each component that gives way once its pairs are transformed, and leaves the others as they were.
    fn transform(&mut self, effort: Effort) -> bool {
        let Some(mut problem) = self.problem.take() else {
            return false;
        };
        for component in std::mem::take(&mut problem.components) {
            let steps = self.proof.steps.len();
            let is_new = self.transformed.insert((effort, component.clone()));
            self.problem = Some(problem.only(component.clone()));
            let impossible = std::mem::take(&mut self.impossible);
            let is_solved = is_new
                && (0..effort.scale(3).min(6))
                    .map_while(|_| self.transform_once(effort))
                    .any(|is_solved| is_solved);
            self.impossible = impossible;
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
        (self.proof.steps.len() > steps)
            .then(|| self.remove_pairs(AFTER_TRANSFORMING, 0, Effort::LEAST))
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
        self.transformed.clear();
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
        let mut last = None;
        while let Some((component, skip)) = pending.pop() {
            let mut by_order = |impossible: &mut _| {
                let find = |template| {
                    Ok((
                        template,
                        orient::pairs(template, problem, &component, effort, self.budget)?,
                    ))
                };
                // What worked last is likely to work again.
                let others = templates[skip..]
                    .iter()
                    .copied()
                    .filter(|&template| Some(template) != last);
                let order: Vec<Template> = last.into_iter().chain(others).collect();
                let (template, (order, removed)) =
                    Self::first_order(impossible, &order, (false, &component), find)?;
                last = Some(template).filter(|_| component.len() > SMALL_COMPONENT);
                Some((Method::Order(order), removed))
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
