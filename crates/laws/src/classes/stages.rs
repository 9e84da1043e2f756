//! The order of the search: small diagrams size by size, and then random ones.

use dpo_category::squares::{Square, is_pushout};
use dpo_category::{Error, Pullbacks, Pushouts};

use super::adhesivity::Scope;
use super::cubes::CubeList;
use super::search::Search;
use super::{Adhesivity, Classification, Coverage, Doubt, Finding};
use crate::catalogue::{Catalogue, LARGEST_LISTED};
use crate::meter::{Halt, Meter, Watch};
use crate::panics::guarded;
use crate::runner::{Outcome, Refusals, Runner};
use crate::{Generate, Kit, Status};

/// The laws without which the category's constructions say nothing of its class.
const FOUNDATIONS: [&str; 11] = [
    "identity",
    "associativity",
    "matching is sound",
    "matching is complete",
    "matching is free of duplicates",
    "lifts and inverses agree with matching",
    "pushouts commute",
    "pushouts are universal",
    "pullbacks commute",
    "pullbacks are universal",
    "canonical forms agree with isomorphism",
];

/// The units of work on random diagrams, for each case of the kit.
const RANDOM_WORK: u64 = 2000;

/// A list of small diagrams. Each has its own share of the work, so that a long one does not starve the others.
#[derive(Clone, Copy)]
enum Stage {
    Squares,
    Closure,
    Unions,
    Cubes,
}

impl Stage {
    /// The units of work for each case of the kit.
    fn work(self) -> u64 {
        match self {
            Self::Squares | Self::Cubes => 2000,
            Self::Closure | Self::Unions => 300,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Squares => "squares",
            Self::Closure => "the closure of M and N",
            Self::Unions => "unions",
            Self::Cubes => "cubes",
        }
    }

    fn scope(self) -> Scope {
        match self {
            Self::Squares | Self::Cubes => Scope::ALL,
            Self::Closure => Scope::M,
            Self::Unions => Scope::of(&[Adhesivity::Adhesive, Adhesivity::RmAdhesive]),
        }
    }
}

impl<C: Generate + Pushouts + Pullbacks> Search<'_, C> {
    /// Tries the diagrams of `stage` whose largest object has `size` items.
    fn try_stage(&mut self, stage: Stage, size: usize, meter: &Meter<'_>) -> Result<(), Halt> {
        let catalogue = self.catalogue;
        match stage {
            Stage::Squares => catalogue.for_each_fan(size, meter, &mut |lefts, rights| {
                self.try_squares(lefts, rights, meter)
            }),
            Stage::Closure => (0..=size).try_for_each(|own| {
                let mut entries = catalogue.shelf(own)?.entries.iter();
                entries.try_for_each(|entry| self.try_closure(entry, size, meter))
            }),
            Stage::Unions => {
                let mut entries = catalogue.shelf(size)?.entries.iter();
                entries.try_for_each(|entry| self.try_unions(&entry.object, meter))
            }
            Stage::Cubes => (0..=size).try_for_each(|below| {
                let least = if below == size { 0 } else { size };
                let mut list = CubeList {
                    search: self,
                    sizes: least..=size,
                    meter,
                };
                catalogue.for_each_fan(below, meter, &mut |lefts, rights| {
                    list.try_fan(lefts, rights)
                })
            }),
        }
    }

    fn try_all(&mut self, watch: &Watch<'_>, coverage: &mut Coverage) -> Result<(), Halt> {
        let cases = self.kit.cases;
        let stages = [Stage::Squares, Stage::Closure, Stage::Unions, Stage::Cubes];
        let mut running =
            Vec::from(stages.map(|stage| (stage, watch.meter(cases.saturating_mul(stage.work())))));
        for size in 0..=LARGEST_LISTED {
            for (stage, meter) in std::mem::take(&mut running) {
                if self.open(stage.scope()).is_empty() {
                    continue;
                }
                watch.begin(&format!("{} of size {size}", stage.name()));
                match self.try_stage(stage, size, &meter) {
                    Err(Halt::Spent) => continue,
                    end => end?,
                }
                running.push((stage, meter));
                match (stage, self.catalogue.is_complete_up_to(size)?) {
                    (Stage::Squares, true) => coverage.squares = Some(size),
                    (Stage::Cubes, true) => coverage.cubes = Some(size),
                    _ => {}
                }
            }
        }
        watch.begin("random cubes");
        self.try_random(&watch.meter(cases.saturating_mul(RANDOM_WORK)))
    }

    fn try_all_over(
        &mut self,
        square: &Square<C::Morphism>,
        meter: &Meter<'_>,
    ) -> Result<(), Halt> {
        for size in 0..=LARGEST_LISTED {
            meter.watch.begin(&format!("cubes of size {size}"));
            let mut list = CubeList {
                search: self,
                sizes: size..=size,
                meter,
            };
            let lefts = list.backs(Scope::MONO, &square.span.left)?;
            let rights = list.backs(Scope::MONO, &square.span.right)?;
            list.try_over(Scope::MONO, square, [&lefts, &rights])?;
        }
        Ok(())
    }
}

/// What stands between a search and a pass, given how it ended.
fn doubt(end: Result<Result<(), Halt>, String>) -> Option<Doubt> {
    match end {
        Ok(Ok(()) | Err(Halt::Spent | Halt::Done)) => None,
        Ok(Err(Halt::Limit(limit))) => Some(Doubt::Limit(limit)),
        Ok(Err(Halt::Contradiction)) => Some(Doubt::Broken(
            "one of its pushouts or pullbacks is not universal".into(),
        )),
        Err(panic) => Some(Doubt::Broken(format!("it {panic}"))),
    }
}

impl<C: Generate + Pushouts + Pullbacks> Kit<'_, C> {
    /// Searches for a counterexample to each class of [`Adhesivity`].
    ///
    /// It first tries the kit's laws of composition, matching, pushouts and pullbacks. Then it goes through small
    /// diagrams in order of size, and through random ones. Its effort grows with [`cases`](Self::cases), and does not
    /// depend on the clock.
    ///
    /// ```
    /// use dpo_category::finite::Structures;
    /// use dpo_laws::classes::Adhesivity;
    ///
    /// let classes = dpo_laws::kit!(&Structures::plain()).cases(10).classify();
    /// assert_eq!(classes.finding(Adhesivity::Adhesive).holds(), Some(true));
    /// assert!(classes.coverage().cubes >= Some(2));
    /// ```
    pub fn classify(&self) -> Classification<C::Morphism> {
        let watch = self.watch();
        let catalogue = Catalogue::new(self, &watch);
        let mut search = Search::new(self, &catalogue, Scope::ALL);
        let mut coverage = Coverage::default();
        let doubt = self
            .doubt_foundations(&watch)
            .or_else(|| doubt(guarded(|| search.try_all(&watch, &mut coverage))));
        if search.ledger.open().is_empty() {
            coverage = Coverage::default();
        }
        Classification {
            findings: search.ledger.findings(doubt.as_ref()),
            coverage,
            searched_pushouts: search.gluer.found(),
        }
    }

    /// Searches the small cubes over a pushout for one that shows that it is no van Kampen square.
    ///
    /// # Errors
    ///
    /// If `square` is no pushout, or the category refuses to tell.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::Span;
    /// use dpo_category::finite::{Structure, Structures};
    /// use dpo_category::squares::Square;
    ///
    /// // Even in sets, a pushout without an injective leg need not be van Kampen.
    /// let graphs = Structures::plain();
    /// let [one, two] = [1, 2].map(|nodes| graphs.unlabelled(Structure::graph(nodes, [])));
    /// let fold = graphs.morphism(&two, &one, vec![0, 0])?;
    /// let square = Square::pushout(&graphs, Span { left: fold.clone(), right: fold })?;
    /// assert_eq!(dpo_laws::kit!(&graphs).van_kampen(&square)?.holds(), Some(false));
    /// # Ok::<(), dpo_category::Error>(())
    /// ```
    pub fn van_kampen(&self, square: &Square<C::Morphism>) -> Result<Finding<C::Morphism>, Error> {
        if !is_pushout(self.category, square)? {
            return Err(Error::Undefined("the square is no pushout".into()));
        }
        let watch = self.watch();
        let catalogue = Catalogue::new(self, &watch);
        // The class of adhesive categories stands for the question here, since it takes every cube.
        let mut search = Search::new(self, &catalogue, Scope::MONO);
        let meter = watch.meter(self.cases.saturating_mul(Stage::Cubes.work()));
        let doubt = doubt(guarded(|| search.try_all_over(square, &meter)));
        let [finding, ..] = search.ledger.findings(doubt.as_ref());
        Ok(finding)
    }

    fn doubt_foundations(&self, watch: &Watch<'_>) -> Option<Doubt> {
        let is_wanted = |name| FOUNDATIONS.contains(name) && !self.waived.contains(name);
        let mut laws = self.laws.iter().filter(|law| is_wanted(&law.name));
        laws.find_map(
            |law| match Runner::new(self, watch, Refusals::AreDropped).try_law(law) {
                Outcome::Status(Status::Failed(_)) | Outcome::Panicked(_) => {
                    Some(Doubt::Broken(format!("the law \"{}\" fails", law.name)))
                }
                Outcome::Status(Status::Stopped(limit)) => Some(Doubt::Limit(limit)),
                Outcome::Status(_) | Outcome::OutOfReach(_) => None,
            },
        )
    }
}
