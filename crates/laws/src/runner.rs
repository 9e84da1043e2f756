//! Trying the laws of a kit.

use dpo_category::Limit;
use dpo_category::figure::Figure;

use crate::case::{Case, Stop, Verdict};
use crate::catalogue::Catalogue;
use crate::choices::{later_seed, shrink};
use crate::groups::GROUPS;
use crate::kit::{Check, Law, Level, Miss, Sweep};
use crate::meter::{Halt, Watch};
use crate::panics::guarded;
use crate::{Choices, Failure, Generate, Kit, Report, Status, Trial};

/// A law that has met no non-trivial case gets up to this many times its cases.
const PERSISTENCE: u64 = 10;
/// The smallest of up to this many failures is shrunk.
const CANDIDATES: usize = 10;
/// A law is not tried further once this many of its cases were out of reach.
const MOST_OUT_OF_REACH: usize = 30;

/// What it means when the category declines a construction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusals {
    Fail,
    AreDropped,
}

/// What the cases of one law came to.
pub(crate) enum Outcome<M> {
    Status(Status<M>),
    Panicked(Failure<M>),
    OutOfReach(String),
}

/// How a case went wrong.
enum Fault<M> {
    Missed(Miss<M>),
    Panicked(Miss<M>),
}

/// One run through the laws of a kit.
pub(crate) struct Runner<'a, C: Generate> {
    kit: &'a Kit<'a, C>,
    watch: &'a Watch<'a>,
    refusals: Refusals,
    /// The searches that the present law has dropped.
    too_large: usize,
}

type Judge<'j, C> = &'j dyn Fn(&mut Case<'_, C>) -> Verdict;

impl<C: Generate> Kit<'_, C> {
    /// Checks every law. Once one on composition, matching, pushouts or pullbacks has failed, or the
    /// category has panicked, the theorems are skipped.
    pub fn run(&self) -> Report<C::Morphism> {
        let watch = self.watch();
        let mut report = Report {
            laws: Vec::new(),
            left_out: Vec::new(),
            too_large: Vec::new(),
        };
        let mut is_broken = false;
        for law in &self.laws {
            let mut runner = Runner::new(self, &watch, Refusals::Fail);
            let outcome = match law.level {
                _ if self.waived.contains(&law.name) => Outcome::Status(Status::Waived),
                Level::Derived if is_broken => Outcome::Status(Status::Skipped),
                _ => runner.try_law(law),
            };
            report.too_large.push((law.name, runner.too_large));
            match outcome {
                Outcome::Status(status) => {
                    is_broken |= law.level == Level::Basic && matches!(status, Status::Failed(_));
                    report.laws.push((law.name, status));
                }
                Outcome::Panicked(failure) => {
                    is_broken = true;
                    report.laws.push((law.name, Status::Failed(failure)));
                }
                Outcome::OutOfReach(why) => report.left_out.push((law.name, why)),
            }
        }
        for group in GROUPS {
            let is_missing = |name: &&&str| self.laws.iter().all(|law| law.name != **name);
            let missing = group.laws.iter().filter(is_missing);
            report
                .left_out
                .extend(missing.map(|&name| (name, format!("it needs {}", group.needs))));
        }
        report
    }
}

impl<'a, C: Generate> Runner<'a, C> {
    pub(crate) fn new(kit: &'a Kit<'a, C>, watch: &'a Watch<'a>, refusals: Refusals) -> Self {
        Self {
            kit,
            watch,
            refusals,
            too_large: 0,
        }
    }

    pub(crate) fn try_law(&mut self, law: &Law<C>) -> Outcome<C::Morphism> {
        self.watch.begin(law.name);
        let cases = self.kit.cases.saturating_mul(law.share).div_ceil(100);
        let outcome = match &law.check {
            Check::Drawn(judge) => self.draw(law.level, cases, judge),
            Check::Own(holds) => self.draw(law.level, cases, &|case| Trial::judge(case, &**holds)),
            Check::Listed(sweep) => self.list(cases, *sweep),
        };
        outcome.unwrap_or_else(|limit| Outcome::Status(Status::Stopped(limit)))
    }

    fn failure(&self, fault: Fault<C::Morphism>, seed: u64) -> Outcome<C::Morphism> {
        let failure = |Miss { message, diagram }| Failure {
            // A morphism that is none may make `Describe` panic too.
            figure: guarded(|| self.kit.loose_figure(&diagram))
                .unwrap_or_else(|_| Figure::default()),
            message,
            diagram,
            seed,
        };
        match fault {
            Fault::Missed(miss) => Outcome::Status(Status::Failed(failure(miss))),
            Fault::Panicked(miss) => Outcome::Panicked(failure(miss)),
        }
    }

    fn attempt(
        &mut self,
        level: Level,
        judge: Judge<'_, C>,
        choices: &mut Choices,
    ) -> Result<Verdict, Fault<C::Morphism>> {
        let glue = self.kit.abilities.glue.filter(|_| level == Level::Derived);
        let mut case = Case::new(self.kit.category, choices, self.kit.size, glue);
        let verdict = guarded(|| judge(&mut case));
        self.too_large += case.too_large + usize::from(matches!(verdict, Ok(Err(Stop::TooLarge))));
        let miss = |message| Miss {
            message,
            diagram: case.diagram,
        };
        match verdict {
            Ok(Err(Stop::Fail(message))) => Err(Fault::Missed(miss(message))),
            Ok(Err(Stop::Refused(error))) if self.refusals == Refusals::Fail => Err(Fault::Missed(
                miss(format!("a construction failed: {error}")),
            )),
            Ok(verdict) => Ok(verdict),
            Err(message) => Err(Fault::Panicked(miss(message))),
        }
    }

    fn draw(
        &mut self,
        level: Level,
        cases: u64,
        judge: Judge<'_, C>,
    ) -> Result<Outcome<C::Morphism>, Limit> {
        let mut met = 0;
        let mut failures = Vec::new();
        let mut out_of_reach = Vec::new();
        for number in 0..cases.saturating_mul(PERSISTENCE) {
            let is_enough = number >= cases && met + failures.len() > 0;
            if is_enough || failures.len() == CANDIDATES || out_of_reach.len() == MOST_OUT_OF_REACH
            {
                break;
            }
            match self.watch.count() {
                Ok(()) => {}
                Err(limit) if failures.is_empty() => return Err(limit),
                Err(_) => break,
            }
            let seed = later_seed(self.kit.seed, number);
            let mut choices = Choices::of_run(seed);
            match self.attempt(level, judge, &mut choices) {
                Ok(Ok(counts)) => met += usize::from(counts),
                Ok(Err(Stop::OutOfReach(why))) => out_of_reach.push(why),
                Ok(Err(_)) => {}
                Err(fault) => failures.push((choices, fault, seed)),
            }
        }
        let shortest = failures
            .into_iter()
            .min_by_key(|(choices, ..)| choices.record().len());
        let Some((choices, fault, seed)) = shortest else {
            return Ok(match (met, out_of_reach.pop()) {
                (0, Some(why)) => Outcome::OutOfReach(why),
                (0, None) => Outcome::Status(Status::Untested),
                _ => Outcome::Status(Status::Passed(met)),
            });
        };
        let fault = shrink(choices, fault, |choices| {
            self.watch.check().ok()?;
            self.attempt(level, judge, choices).err()
        });
        Ok(self.failure(fault, seed))
    }

    fn list(&self, work: u64, sweep: Sweep<C>) -> Result<Outcome<C::Morphism>, Limit> {
        let catalogue = Catalogue::new(self.kit, self.watch);
        let mut met = 0;
        let mut first = None;
        let end = guarded(|| {
            sweep(&catalogue, &self.watch.meter(work), &mut |result| {
                met += 1;
                result.map_err(|miss| {
                    first = Some(miss);
                    Halt::Done
                })
            })
        });
        Ok(match (end, first) {
            (Err(message), _) => {
                let diagram = Vec::new();
                self.failure(Fault::Panicked(Miss { message, diagram }), self.kit.seed)
            }
            (_, Some(miss)) => self.failure(Fault::Missed(miss), self.kit.seed),
            (Ok(Err(Halt::Limit(limit))), None) => return Err(limit),
            (Ok(_), None) if met == 0 && work > 0 => {
                Outcome::OutOfReach("no small diagram was found".into())
            }
            (Ok(_), None) if met == 0 => Outcome::Status(Status::Untested),
            (Ok(_), None) => Outcome::Status(Status::Passed(met)),
        })
    }
}
