//! What the kit found.

use std::fmt;

use crate::panics::PANIC;

/// A law that does not hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure<M> {
    /// What went wrong.
    pub message: String,
    /// The shrunk counterexample, as named morphisms.
    pub diagram: Vec<(String, M)>,
    /// The seed whose first case fails.
    pub seed: u64,
}

/// How one law fared.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Status<M> {
    /// It held in this many non-trivial cases, at least one.
    Passed(usize),
    /// It never failed, but the generators gave no non-trivial case.
    Untested,
    /// It was not tried, because a law that it builds on failed.
    Skipped,
    /// It failed.
    Failed(Failure<M>),
    /// It was not tried, because it was [waived](crate::Kit::waive).
    Waived,
}

/// The status of each law. Print it to read it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report<M> {
    pub(crate) laws: Vec<(&'static str, Status<M>)>,
    pub(crate) left_out: Vec<(&'static str, String)>,
}

impl<M: fmt::Debug> Report<M> {
    /// Each law by name, the more basic ones first.
    pub fn laws(&self) -> &[(&'static str, Status<M>)] {
        &self.laws
    }

    /// The laws that the category does not claim, or that cannot be tried on it, each with the reason.
    pub fn left_out(&self) -> &[(&'static str, String)] {
        &self.left_out
    }

    /// The laws that failed.
    pub fn failures(&self) -> impl Iterator<Item = (&'static str, &Failure<M>)> {
        self.laws.iter().filter_map(|(name, status)| {
            if let Status::Failed(failure) = status {
                Some((*name, failure))
            } else {
                None
            }
        })
    }

    /// Whether every law passed that is neither waived nor [left out](Self::left_out). An untested law has not.
    pub fn is_lawful(&self) -> bool {
        self.laws
            .iter()
            .all(|(_, status)| matches!(status, Status::Passed(_) | Status::Waived))
    }

    /// Panics with the report unless every law passed.
    #[track_caller]
    pub fn assert_lawful(&self) {
        assert!(self.is_lawful(), "not every law passed:\n{self}");
    }
}

impl<M: fmt::Debug> fmt::Display for Report<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut panics = Vec::new();
        for (name, status) in &self.laws {
            match status {
                Status::Passed(cases) => {
                    writeln!(f, "passed    {name} ({cases} non-trivial cases)")?
                }
                Status::Untested => writeln!(f, "UNTESTED  {name} (no non-trivial case)")?,
                Status::Skipped => {
                    writeln!(f, "SKIPPED   {name} (it builds on a law that failed)")?
                }
                Status::Waived => writeln!(f, "WAIVED    {name}")?,
                Status::Failed(Failure {
                    message,
                    diagram,
                    seed,
                }) => {
                    let place = message
                        .split_once(": ")
                        .filter(|_| message.starts_with(PANIC))
                        .map(|(place, _)| place);
                    if place.is_some() && panics.contains(&place) {
                        writeln!(f, "FAILED    {name}: by the same panic")?;
                        continue;
                    }
                    panics.push(place);
                    writeln!(
                        f,
                        "FAILED    {name}: {message} (replay with DPO_SEED={seed})"
                    )?;
                    for (name, morphism) in diagram {
                        writeln!(f, "            {name}: {morphism:?}")?;
                    }
                }
            }
        }
        for (name, why) in &self.left_out {
            writeln!(f, "left out  {name} ({why})")?;
        }
        if !self.left_out.is_empty() {
            let all = self.laws.len() + self.left_out.len();
            writeln!(
                f,
                "{} of {all} laws are left out. In a generic function, only the traits in its bounds count.",
                self.left_out.len()
            )?;
        }
        Ok(())
    }
}
