//! Many runs of a simulation, and their statistics.

use dpo_category::{Budget, Limit};
use rayon::prelude::*;

use super::Simulation;
use crate::engine::random::Random;
use crate::engine::{Engine, RuleStatistics, StepError};
use crate::{Hypergraph, Name, ValueError, ValueFault};

/// About how many counts are held at a time, and the most runs that they come from.
const BATCH_COUNTS: usize = 1 << 22;
const BATCH_RUNS: usize = 1 << 10;

/// What [`Engine::simulate`] is to do.
#[derive(Clone, Debug)]
pub struct Experiment {
    times: Vec<f64>,
    runs: u64,
    seed: u64,
    budget: Budget,
    keeps_derivation: bool,
    end: Option<usize>,
}

impl Experiment {
    /// One run with the seed 0, whose observables are read at these times, which rise.
    pub fn new(times: Vec<f64>) -> Self {
        Self {
            times,
            runs: 1,
            seed: 0,
            budget: Budget::default(),
            keeps_derivation: false,
            end: None,
        }
    }

    /// This many independent runs.
    pub fn with_runs(self, runs: u64) -> Self {
        Self { runs, ..self }
    }

    /// The same seed gives the same numbers, on any number of threads.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The step limit counts the events of each run.
    pub fn with_budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Each run [ends](Simulation::end_when) when the named condition with this index first holds.
    pub fn ending_when(self, condition: usize) -> Self {
        Self {
            end: Some(condition),
            ..self
        }
    }

    /// Records the steps of the first run.
    pub fn with_derivation(self) -> Self {
        Self {
            keeps_derivation: true,
            ..self
        }
    }
}

/// The course of one observable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// Its name.
    pub name: Name,
    /// At each time, the mean over the runs.
    pub mean: Vec<f64>,
    /// At each time, the standard deviation of the sample; 0 for one run.
    pub sd: Vec<f64>,
}

/// The result of [`Engine::simulate`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Curves {
    /// The times that every run has reached.
    pub times: Vec<f64>,
    /// One for each observable.
    pub observables: Vec<Curve>,
    /// How many runs were made.
    pub runs: u64,
    /// The events of all of them.
    pub events: u64,
    /// If the runs [end on a condition](Experiment::ending_when), for each the time at which it did, if it did.
    pub ended: Vec<Option<f64>>,
    /// For each rule, the work of all runs.
    pub statistics: Vec<RuleStatistics>,
    /// What cut some run short, or kept one from starting.
    pub limit: Option<Limit>,
    /// The first run, at its end.
    pub first: Option<Simulation>,
}

#[derive(Default)]
struct Course {
    /// For each time reached, the count of each observable.
    rows: Vec<Vec<f64>>,
    events: u64,
    ended: Option<f64>,
    statistics: Vec<RuleStatistics>,
    limit: Option<Limit>,
    first: Option<Simulation>,
}

impl Curves {
    /// Adds a run, by Welford's method. Until the end, `mean` holds the sum, and `sd` that of the squared deviations.
    fn add(&mut self, course: Course, experiment: &Experiment) {
        self.ended.extend(experiment.end.map(|_| course.ended));
        for (all, own) in self.statistics.iter_mut().zip(course.statistics) {
            all.steps += own.steps;
            all.candidates += own.candidates;
        }
        self.runs += 1;
        self.events += course.events;
        self.limit = self.limit.or(course.limit);
        self.first = self.first.take().or(course.first);
        self.times.truncate(course.rows.len());
        for (index, curve) in self.observables.iter_mut().enumerate() {
            for ((sum, squares), row) in curve.mean.iter_mut().zip(&mut curve.sd).zip(&course.rows)
            {
                let old_mean = *sum / (self.runs.max(2) - 1) as f64;
                *sum += row[index];
                *squares +=
                    ((row[index] - old_mean) * (row[index] - *sum / self.runs as f64)).abs();
            }
        }
    }

    fn finish(mut self) -> Self {
        if self.runs == 0 {
            self.times.clear();
        }
        for curve in &mut self.observables {
            curve.mean.truncate(self.times.len());
            curve.sd.truncate(self.times.len());
            curve
                .mean
                .iter_mut()
                .for_each(|sum| *sum /= self.runs as f64);
            curve
                .sd
                .iter_mut()
                .for_each(|squares| *squares = (*squares / (self.runs.max(2) - 1) as f64).sqrt());
        }
        self
    }
}

/// A limit ends a run with what it has, and a failed computation ends the experiment.
fn limit_in(stop: StepError) -> Result<Option<Limit>, ValueError> {
    match stop {
        StepError::Value(error) => Err(error),
        StepError::Limit(limit) => Ok(Some(limit)),
        _ => Ok(None),
    }
}

impl Engine {
    fn course(
        &self,
        start: &Hypergraph,
        experiment: &Experiment,
        run: u64,
    ) -> Result<Course, ValueError> {
        let mut stepper = self.stepper(start)?;
        stepper.set_budget(experiment.budget.clone());
        let mut simulation =
            match Simulation::with_random(stepper, Random::stream(experiment.seed, run)) {
                Ok(simulation) => simulation,
                Err(stop) => {
                    return Ok(Course {
                        limit: limit_in(stop)?,
                        ..Course::default()
                    });
                }
            };
        if run == 0 && experiment.keeps_derivation {
            simulation.keep_derivation();
        }
        if let Some(condition) = experiment.end {
            let unknown = |_| ValueError::new(ValueFault::NoSuchCondition(condition));
            simulation.end_when(condition).map_err(unknown)?;
        }
        let mut rows = Vec::new();
        let outcome = experiment.times.iter().try_for_each(|&time| {
            simulation.advance_to(time)?;
            rows.push(simulation.observe()?);
            Ok(experiment.budget.check_stop()?)
        });
        let limit = outcome.map_or_else(limit_in, |()| Ok(None))?;
        Ok(Course {
            rows,
            events: simulation.events(),
            ended: simulation.ended(),
            statistics: simulation.stepper.statistics(),
            limit,
            first: (run == 0).then_some(simulation),
        })
    }

    /// Makes the runs of `experiment` from `start` in parallel, each a [`Simulation`].
    ///
    /// # Errors
    ///
    /// If a rate is missing, negative or infinite, a computation fails, or `start` breaks the declarations.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_hypergraph::engine::{Engine, Experiment};
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
    ///
    /// let atom = |name: &str| edge("atom", [name], []);
    /// let grammar = Grammar::builder()
    ///     .rule("decay", [Clause::Rate(2.into()), Clause::Delete(vec![atom("x")])])
    ///     .observable("atoms", [Clause::Keep(vec![atom("x")])])
    ///     .build()?;
    /// let start = Hypergraph::from_items(["a", "b", "c"].map(atom))?;
    /// let curves = Engine::new(&grammar).simulate(&start, &Experiment::new(vec![0.0, 0.5]).with_runs(2000))?;
    /// let expected = 3.0 * f64::exp(-2.0 * 0.5);
    /// assert!((curves.observables[0].mean[1] - expected).abs() < 0.1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn simulate(
        &self,
        start: &Hypergraph,
        experiment: &Experiment,
    ) -> Result<Curves, ValueError> {
        let Experiment {
            times,
            runs,
            budget,
            ..
        } = experiment;
        let blank = |name: &str| Curve {
            name: name.into(),
            mean: vec![0.0; times.len()],
            sd: vec![0.0; times.len()],
        };
        let observables: Vec<Curve> = self
            .compiled
            .grammar
            .observables()
            .iter()
            .map(|pattern| blank(pattern.name()))
            .collect();
        let batch = (BATCH_COUNTS / (times.len() * (observables.len() + 3)).max(1))
            .min(BATCH_RUNS)
            .max(rayon::current_num_threads());
        let mut curves = Curves {
            times: times.clone(),
            observables,
            runs: 0,
            events: 0,
            ended: Vec::new(),
            statistics: vec![RuleStatistics::default(); self.compiled.grammar.rules().len()],
            limit: None,
            first: None,
        };
        for first in (0..*runs).step_by(batch) {
            let numbers = (first..first.saturating_add(batch as u64).min(*runs)).into_par_iter();
            let courses: Vec<_> = numbers
                .map(|run| budget.check().map(|()| self.course(start, experiment, run)))
                .collect();
            for course in courses {
                match course {
                    Ok(course) => curves.add(course?, experiment),
                    Err(limit) => curves.limit = Some(limit),
                }
            }
            if let Err(limit) = budget.report(curves.events, 0, 0)
                && curves.runs < *runs
            {
                curves.limit = Some(limit);
                break;
            }
        }
        Ok(curves.finish())
    }
}
