//! What a classification found.

use std::fmt;

use dpo_category::Limit;

use super::{Adhesivity, Counterexample, Theorem};
use crate::report::write_indented;

/// The finding for each class. Print it to read it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Classification<M> {
    /// In the order of [`Adhesivity::ALL`].
    pub(super) findings: [Finding<M>; 5],
    pub(super) coverage: Coverage,
    pub(super) searched_pushouts: usize,
}

/// What is known of one class, or of one square.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding<M> {
    /// The result.
    pub standing: Standing<M>,
    /// The evidence.
    pub tally: Tally,
}

/// The result of a search for a counterexample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Standing<M> {
    /// This is the smallest that was found.
    Refuted(Box<Counterexample<M>>),
    /// None was found. That is evidence, and no proof.
    Passed,
    /// None was found, but the search was hindered.
    Open(Doubt),
}

/// Why a search without a counterexample is no pass.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    /// No diagram met the premises.
    #[error("no diagram could be tried")]
    Untried,
    /// The category refused a pushout or a pullback that may exist.
    #[error("the category refused constructions that may exist")]
    Refusals,
    /// The budget ran out.
    #[error(transparent)]
    Limit(Limit),
    /// The category's constructions are wrong in this way, so they say nothing of its class.
    #[error("the category is broken: {0}")]
    Broken(String),
}

/// How many diagrams were tried, and how many could not be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The pushout squares that were tried. None has an isomorphism in its span.
    pub squares: u64,
    /// The cubes that were tried.
    pub cubes: u64,
    /// The diagrams that were dropped because the category refused a construction.
    pub refused: u64,
    /// Those that were dropped because a search was too large.
    pub too_large: u64,
}

/// Up to which size all diagrams were tried, for each class that is not refuted. Larger ones were tried in part. `None`
/// means that the category does not [list its objects](crate::Enumerate), or that nothing was left to try.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coverage {
    /// Every span `B ← A → C` whose objects have at most this many items each was pushed out.
    pub squares: Option<usize>,
    /// Over each such span, every cube was tried in which `D′` is no larger either, or else `B′` and `C′`.
    pub cubes: Option<usize>,
}

impl<M> Finding<M> {
    /// `Some(false)` if there is a counterexample, `Some(true)` for a pass, and `None` if the question is open.
    pub fn holds(&self) -> Option<bool> {
        match &self.standing {
            Standing::Refuted(_) => Some(false),
            Standing::Passed => Some(true),
            Standing::Open(_) => None,
        }
    }

    /// The smallest counterexample that was found.
    pub fn counterexample(&self) -> Option<&Counterexample<M>> {
        match &self.standing {
            Standing::Refuted(counterexample) => Some(counterexample),
            Standing::Passed | Standing::Open(_) => None,
        }
    }
}

impl<M> Classification<M> {
    /// What is known of `class`.
    pub fn finding(&self, class: Adhesivity) -> &Finding<M> {
        &self.findings[class as usize]
    }

    /// Each class with its finding.
    pub fn findings(&self) -> impl DoubleEndedIterator<Item = (Adhesivity, &Finding<M>)> {
        Adhesivity::ALL.into_iter().zip(&self.findings)
    }

    /// Up to which size the search was exhaustive.
    pub fn coverage(&self) -> Coverage {
        self.coverage
    }

    /// How many pushouts the category refused, and a search supplied. Each is universal among all cocones that are no
    /// larger than its two feet together. The findings may rest on them.
    pub fn searched_pushouts(&self) -> usize {
        self.searched_pushouts
    }

    /// What follows if the classes that [passed](Standing::Passed) do hold.
    pub fn theorems(&self) -> impl Iterator<Item = Theorem> {
        let passed = self
            .findings()
            .filter(|(_, finding)| matches!(finding.standing, Standing::Passed));
        passed.flat_map(|(class, _)| class.theorems())
    }

    /// What stopped the search, if it did not finish.
    pub fn limit(&self) -> Option<Limit> {
        self.findings
            .iter()
            .find_map(|finding| match finding.standing {
                Standing::Open(Doubt::Limit(limit)) => Some(limit),
                _ => None,
            })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "squares: {}, cubes: {}", self.squares, self.cubes)?;
        for (why, count) in [("refused", self.refused), ("too large", self.too_large)] {
            if count > 0 {
                write!(f, ", dropped as {why}: {count}")?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.squares, self.cubes) {
            (Some(squares), Some(cubes)) => write!(
                f,
                "All squares from objects of size {squares} or less were tried, all cubes from those of size {cubes} or less, and some larger ones."
            ),
            _ => write!(
                f,
                "No size was covered in full: that needs a category that lists its objects."
            ),
        }
    }
}

impl<M: PartialEq> Classification<M> {
    fn write_refuted(
        &self,
        f: &mut fmt::Formatter<'_>,
        class: Adhesivity,
        found: &Counterexample<M>,
    ) -> fmt::Result {
        write!(f, "REFUTED   {class}: ")?;
        if found.flaw.has_span() {
            write!(f, "{}; ", class.premise())?;
        }
        let mut earlier = self.findings().take_while(|&(own, _)| own != class);
        match earlier.find(|(_, finding)| finding.counterexample() == Some(found)) {
            Some((first, _)) => writeln!(f, "see the diagram for {first}"),
            None => {
                writeln!(f, "{}", found.flaw)?;
                write_indented(f, &found.figure)
            }
        }
    }
}

impl<M: PartialEq> fmt::Display for Classification<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (class, Finding { standing, tally }) in self.findings() {
            match standing {
                Standing::Refuted(found) => self.write_refuted(f, class, found)?,
                Standing::Passed => writeln!(f, "passed    {class} ({tally})")?,
                Standing::Open(doubt) => writeln!(f, "OPEN      {class}: {doubt} ({tally})")?,
            }
        }
        if self
            .findings
            .iter()
            .any(|finding| finding.holds() == Some(true))
        {
            writeln!(f, "{}", self.coverage)?;
        }
        if self.searched_pushouts > 0 {
            writeln!(
                f,
                "Refused pushouts that were found by search, among objects no larger than B and C together: {}.",
                self.searched_pushouts
            )?;
        }
        if self.theorems().next().is_some() {
            writeln!(
                f,
                "A pass is evidence, not a proof. If the classes that passed do hold, so does this:"
            )?;
        }
        for Theorem {
            class,
            statement,
            source,
        } in self.theorems()
        {
            writeln!(f, "  {class}: {statement} ({source})")?;
        }
        Ok(())
    }
}
