//! Choosing laws, and the settings for trying them.

use dpo_category::{Budget, Category};

use crate::case::{Case, Glue, Verdict};
use crate::catalogue::Catalogue;
use crate::choices::first_seed;
use crate::figures::Captions;
use crate::groups::GROUPS;
use crate::growth::DEFAULT_SIZE;
use crate::meter::{Halt, Meter, Watch};
use crate::{Abandoned, Generate, Objects, Trial};

/// With broken constructions, the laws derived from them fail for no reason of their own, and may search for very long.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Level {
    Basic,
    Derived,
}

/// A diagram that breaks a law.
pub(crate) struct Miss<M> {
    pub(crate) message: String,
    pub(crate) diagram: Vec<(String, M)>,
}

/// Is told how one diagram fares.
pub(crate) type Tell<'a, M> = dyn FnMut(Result<(), Miss<M>>) -> Result<(), Halt> + 'a;

/// Goes through small diagrams.
pub(crate) type Sweep<C> =
    fn(&Catalogue<'_, C>, &Meter<'_>, &mut Tell<'_, <C as Category>::Morphism>) -> Result<(), Halt>;

pub(crate) type OwnLaw<C> = dyn Fn(&mut Trial<'_, '_, C>) -> Result<bool, Abandoned>;

pub(crate) enum Check<C: Generate> {
    /// It judges one random case.
    Drawn(fn(&mut Case<'_, C>) -> Verdict),
    Listed(Sweep<C>),
    Own(Box<OwnLaw<C>>),
}

type List<C> = for<'c> fn(&'c C, usize) -> Objects<'c, <C as Category>::Object>;
type Key<C> = fn(&C, &<C as Category>::Object) -> Vec<u8>;

/// What the kit can do through traits that not every category has.
pub(crate) struct Abilities<C: Generate> {
    pub(crate) glue: Option<Glue<C>>,
    pub(crate) list: Option<List<C>>,
    pub(crate) key: Option<Key<C>>,
    pub(crate) captions: Option<Captions<C>>,
}

pub(crate) struct Law<C: Generate> {
    pub(crate) name: &'static str,
    pub(crate) check: Check<C>,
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
    pub(crate) category: &'a C,
    pub(crate) laws: Vec<Law<C>>,
    pub(crate) abilities: Abilities<C>,
    pub(crate) waived: Vec<&'static str>,
    pub(crate) cases: u64,
    pub(crate) size: usize,
    pub(crate) seed: u64,
    budget: Budget,
    observer: Option<&'a dyn Fn(&str)>,
}

impl<'a, C: Generate> Kit<'a, C> {
    /// The laws of a category, of its classes M and N, and of matching.
    pub fn new(category: &'a C) -> Self {
        let kit = Self {
            category,
            laws: Vec::new(),
            abilities: Abilities {
                glue: None,
                list: None,
                key: None,
                captions: None,
            },
            waived: Vec::new(),
            cases: 300,
            size: DEFAULT_SIZE,
            seed: first_seed(),
            budget: Budget::default(),
            observer: None,
        };
        kit.with_basics()
    }

    /// Tries each law about this many times; by default 300. The effort of [`classify`](Self::classify) grows in proportion.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases, ..self }
    }

    /// Grows some of the generated objects to this many items; by default 10. With 0 they stay as they are.
    pub fn size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// Starts from this seed; by default `DPO_SEED`, or 0. Runs from different seeds below 2³² share no case.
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
            .flat_map(|group| group.laws.iter().copied())
            .chain(self.laws.iter().map(|own| own.name))
            .find(|name| *name == law);
        self.waived
            .push(known.unwrap_or_else(|| {
                panic!("there is no law `{law}`; the report lists their names")
            }));
        self
    }

    /// Stops when `budget` runs out, and reports to it the number of cases as steps. It is checked between cases.
    /// What is not finished by then has not passed.
    ///
    /// ```
    /// use dpo_category::finite::Structures;
    /// use dpo_category::{Budget, Limit};
    ///
    /// let report = dpo_laws::kit!(&Structures::plain()).budget(Budget::default().with_steps(10)).run();
    /// assert_eq!(report.limit(), Some(Limit::Steps));
    /// ```
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Tells `observer` of each law, or each stage of a classification, as it begins.
    pub fn progress(self, observer: &'a dyn Fn(&str)) -> Self {
        Self {
            observer: Some(observer),
            ..self
        }
    }

    /// Adds a law of your own. It draws a diagram from the [`Trial`], and says whether the law holds there. A failure is
    /// shrunk and shown like any other.
    ///
    /// ```
    /// use dpo_category::finite::Structures;
    /// use dpo_category::squares::is_pullback;
    ///
    /// let graphs = Structures::plain();
    /// let report = dpo_laws::Kit::new(&graphs)
    ///     .law("every pushout is a pullback", |trial| {
    ///         let square = trial.pushout()?;
    ///         Ok(is_pullback(trial.category(), &square)?)
    ///     })
    ///     .run();
    /// assert_eq!(report.failures().count(), 1);
    /// ```
    pub fn law(
        mut self,
        name: &'static str,
        holds: impl Fn(&mut Trial<'_, '_, C>) -> Result<bool, Abandoned> + 'static,
    ) -> Self {
        self.laws.push(Law {
            name,
            check: Check::Own(Box::new(holds)),
            level: Level::Derived,
            share: 100,
        });
        self
    }

    pub(crate) fn watch(&self) -> Watch<'_> {
        Watch::new(&self.budget, self.observer)
    }
}
