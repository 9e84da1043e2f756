//! Choosing laws, and running them.

use crate::case::{Case, Glue, Stop, Verdict};
use crate::choices::{first_seed, shrink};
use crate::groups::GROUPS;
use crate::growth::DEFAULT_SIZE;
use crate::panics::guarded;
use crate::{Choices, Failure, Generate, Report, Status};

/// A law that has met no non-trivial case gets up to this many times its cases.
const PERSISTENCE: u64 = 10;
/// The smallest of up to this many failures is shrunk.
const CANDIDATES: usize = 10;
/// A law is not tried further once this many of its cases were out of reach.
const MOST_OUT_OF_REACH: usize = 30;

/// With broken constructions, the laws derived from them fail for no reason of their own, and may search for very long.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    Basic,
    Derived,
}

pub(crate) struct Law<C: Generate> {
    pub(crate) name: &'static str,
    pub(crate) check: fn(&mut Case<'_, C>) -> Verdict,
    pub(crate) level: Level,
    /// Its cases, for every hundred of the kit.
    pub(crate) share: u64,
}

/// Laws to check on a category. [`kit!`](crate::kit!) adds all that its traits claim.
///
/// ```
/// use dpo_category::finite::Structures;
///
/// let graphs = Structures::plain();
/// let report = dpo_laws::kit!(&graphs).cases(50).size(6).waive("concurrency").run();
/// report.assert_lawful();
/// assert!(report.to_string().contains("WAIVED    concurrency"));
/// ```
#[must_use]
pub struct Kit<'a, C: Generate> {
    category: &'a C,
    pub(crate) laws: Vec<Law<C>>,
    pub(crate) glue: Option<Glue<C>>,
    waived: Vec<&'static str>,
    cases: u64,
    size: usize,
    seed: u64,
}

/// What the cases of one law came to.
enum Finding<M> {
    Status(Status<M>),
    Panicked(Failure<M>),
    OutOfReach(String),
}

impl<'a, C: Generate> Kit<'a, C> {
    /// The laws of a category, of its classes M and N, and of matching.
    pub fn new(category: &'a C) -> Self {
        let kit = Self {
            category,
            laws: Vec::new(),
            glue: None,
            waived: Vec::new(),
            cases: 300,
            size: DEFAULT_SIZE,
            seed: first_seed(),
        };
        kit.with_basics()
    }

    /// Tries each law about this many times; by default 300.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases, ..self }
    }

    /// Grows some of the generated objects to this many items; by default 10. With 0 they stay as they are.
    /// The law of keys searches these exhaustively, so its time can grow exponentially.
    pub fn size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// Starts from this seed; by default `DPO_SEED`, or 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Does not try the law with this name. The report says so, and is lawful without it.
    ///
    /// # Panics
    ///
    /// If no law has this name.
    #[track_caller]
    pub fn waive(mut self, law: &str) -> Self {
        let known = GROUPS
            .iter()
            .flat_map(|group| group.laws)
            .find(|name| **name == law);
        self.waived
            .push(known.unwrap_or_else(|| {
                panic!("there is no law `{law}`; the report lists their names")
            }));
        self
    }

    /// Checks every law. Once one on composition, matching, pushouts or pullbacks has failed, or the
    /// category has panicked, the theorems are skipped.
    pub fn run(&self) -> Report<C::Morphism> {
        let mut report = Report {
            laws: Vec::new(),
            left_out: Vec::new(),
        };
        let mut is_broken = false;
        for law in &self.laws {
            let finding = match law.level {
                _ if self.waived.contains(&law.name) => Finding::Status(Status::Waived),
                Level::Derived if is_broken => Finding::Status(Status::Skipped),
                _ => self.try_law(law),
            };
            match finding {
                Finding::Status(status) => {
                    is_broken |= law.level == Level::Basic && matches!(status, Status::Failed(_));
                    report.laws.push((law.name, status));
                }
                Finding::Panicked(failure) => {
                    is_broken = true;
                    report.laws.push((law.name, Status::Failed(failure)));
                }
                Finding::OutOfReach(why) => report.left_out.push((law.name, why)),
            }
        }
        for group in GROUPS {
            let missing = group
                .laws
                .iter()
                .filter(|name| self.laws.iter().all(|law| law.name != **name));
            report
                .left_out
                .extend(missing.map(|&name| (name, format!("it needs {}", group.needs))));
        }
        report
    }

    fn attempt(
        &self,
        law: &Law<C>,
        choices: &mut Choices,
        seed: u64,
    ) -> Result<Verdict, (Failure<C::Morphism>, bool)> {
        let glue = self.glue.filter(|_| law.level == Level::Derived);
        let mut case = Case::new(self.category, choices, self.size, glue);
        let (message, is_panic) = match guarded(|| (law.check)(&mut case)) {
            Ok(Err(Stop::Fail(message))) => (message, false),
            Err(message) => (message, true),
            Ok(verdict) => return Ok(verdict),
        };
        Err((
            Failure {
                message,
                diagram: case.diagram,
                seed,
            },
            is_panic,
        ))
    }

    fn try_law(&self, law: &Law<C>) -> Finding<C::Morphism> {
        let cases = self.cases.saturating_mul(law.share).div_ceil(100);
        let mut met = 0;
        let mut failures = Vec::new();
        let mut out_of_reach = Vec::new();
        for number in 0..cases.saturating_mul(PERSISTENCE) {
            let is_enough = number >= cases && met + failures.len() > 0;
            if is_enough || failures.len() == CANDIDATES || out_of_reach.len() == MOST_OUT_OF_REACH
            {
                break;
            }
            let seed = self.seed.wrapping_add(number);
            let mut choices = Choices::from_seed(seed);
            match self.attempt(law, &mut choices, seed) {
                Ok(Ok(counts)) => met += usize::from(counts),
                Ok(Err(Stop::OutOfReach(why))) => out_of_reach.push(why),
                Ok(Err(_)) => {}
                Err(failure) => failures.push((choices, failure)),
            }
        }
        let Some((choices, failure)) = failures
            .into_iter()
            .min_by_key(|(choices, _)| choices.record().len())
        else {
            return match (met, out_of_reach.pop()) {
                (0, Some(why)) => Finding::OutOfReach(why),
                (0, None) => Finding::Status(Status::Untested),
                _ => Finding::Status(Status::Passed(met)),
            };
        };
        let seed = failure.0.seed;
        match shrink(choices, failure, |choices| {
            self.attempt(law, choices, seed).err()
        }) {
            (failure, true) => Finding::Panicked(failure),
            (failure, false) => Finding::Status(Status::Failed(failure)),
        }
    }
}
