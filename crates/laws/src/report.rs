//! What the kit found.

use std::fmt;

use dpo_category::Limit;
use dpo_category::figure::Figure;

use crate::panics::PANIC;

/// A law that does not hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure<M> {
    /// What went wrong.
    pub message: String,
    /// The shrunk counterexample, as named morphisms.
    pub diagram: Vec<(String, M)>,
    /// The same with its objects named once, to print or to draw.
    pub figure: Figure,
    /// The seed with which it fails again. For a law with random cases, the first one does.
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
    /// The [budget](crate::Kit::budget) ran out before all its cases were tried.
    Stopped(Limit),
}

/// The status of each law. Print it to read it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report<M> {
    pub(crate) laws: Vec<(&'static str, Status<M>)>,
    pub(crate) left_out: Vec<(&'static str, String)>,
    pub(crate) too_large: Vec<(&'static str, usize)>,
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

    /// How many searches `law` dropped because they were too large. They count neither for it nor against it.
    pub fn too_large(&self, law: &str) -> usize {
        let found = self.too_large.iter().find(|(name, _)| *name == law);
        found.map_or(0, |&(_, count)| count)
    }

    /// What stopped the kit, if it did not finish.
    pub fn limit(&self) -> Option<Limit> {
        self.laws.iter().find_map(|(_, status)| match status {
            Status::Stopped(limit) => Some(*limit),
            _ => None,
        })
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
                    write!(f, "passed    {name} ({cases} non-trivial cases")?;
                    match self.too_large(name) {
                        0 => writeln!(f, ")")?,
                        count => writeln!(f, "; {count} dropped as too large)")?,
                    }
                }
                Status::Untested => writeln!(f, "UNTESTED  {name} (no non-trivial case)")?,
                Status::Skipped => {
                    writeln!(f, "SKIPPED   {name} (it builds on a law that failed)")?
                }
                Status::Waived => writeln!(f, "WAIVED    {name}")?,
                Status::Stopped(limit) => writeln!(f, "STOPPED   {name} ({limit})")?,
                Status::Failed(Failure {
                    message,
                    figure,
                    seed,
                    ..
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
                    write_indented(f, figure)?;
                }
            }
        }
        if self
            .laws
            .iter()
            .any(|(name, _)| name.starts_with("van Kampen"))
        {
            writeln!(
                f,
                "The van Kampen laws ask only for an M-adhesive category, or with a class of matches an M,N-adhesive one. Classify it for the stronger classes."
            )?;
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

/// Writes a counterexample below the line that announces it.
pub(crate) fn write_indented(f: &mut fmt::Formatter<'_>, figure: &Figure) -> fmt::Result {
    let text = figure.to_string();
    text.lines()
        .try_for_each(|line| writeln!(f, "            {line}"))
}
