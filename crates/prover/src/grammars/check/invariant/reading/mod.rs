//! Rules and conditions as statements about the graph before a step.
//!
//! The graph after the step is never named. Each of its nodes is an old node, or is made by a node of the rule at some
//! match, and so is each of its edges. A condition is read on it by going through these [cases](Case). That gives its
//! weakest precondition (Habel and Pennemann 2009).
//!
//! | File | Reads |
//! | --- | --- |
//! | `laws` | What declarations and schemas say of every graph |
//! | `states`, `merges` | The items before and after the step, and when two are one |
//! | `patterns`, `probes` | Matches and their checks; degrees, counts and sums |
//! | `steps`, `effects` | The match of the rule and the choices in its blocks; what it deletes and creates |
//! | `paths`, `walks` | Paths; the laws of repetition |
//!
//! What cannot be said exactly is left open. That makes more graphs seem to break the condition, and never fewer.

mod effects;
mod laws;
mod merges;
mod paths;
mod patterns;
mod probes;
mod states;
mod steps;
mod walks;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use dpo_category::approaches::Approach;
use dpo_hypergraph::lowered::Check;
use dpo_hypergraph::{Path, Variant};

use super::{Item, Logic, Question, Statement, Vocabulary};
use patterns::Match;
use states::State;
use steps::Step;
use walks::Laws;

/// The most statements and names that a reading may have.
const LARGEST: usize = 300_000;
/// The most ways for the items of one pattern to be old or new.
const MOST_CASES: usize = 5000;

/// One check of a named condition: a `forbid`, a `require` or a test.
#[derive(Clone, Copy)]
pub(crate) struct Assertion<'a> {
    pub(crate) condition: &'a Variant,
    pub(crate) check: &'a Check,
}

impl<'a> Assertion<'a> {
    /// The checks of `condition`, which holds if they all do.
    pub(crate) fn all_of(condition: &'a Variant) -> impl Iterator<Item = Self> {
        condition
            .top()
            .pattern
            .checks
            .iter()
            .map(move |check| Self { condition, check })
    }
}

/// What a reading leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    CloneOverSchema,
    OpenMerge,
    /// A `min`, a `max` or a `product` over matches.
    Fold,
    /// A count or a degree after items may have become one, or have been copied unseen.
    Count,
    /// Whether a rule of higher priority applies.
    Priority,
    /// All of it.
    TooLarge,
}

/// That a step of one rule breaks one assertion. It is to be refuted, with the help of the laws.
#[derive(Clone)]
pub(crate) struct Obligation {
    pub(crate) logic: Logic,
    pub(crate) breaks: Statement,
    /// Laws that compare walks before and after the step.
    pub(crate) induction: Statement,
    /// Laws that take walks apart.
    pub(crate) unfolding: Statement,
    /// That every walk has a short one beside it. This is no law, but it makes walks exact in small graphs.
    pub(crate) short_walks: Statement,
    pub(crate) gaps: BTreeSet<Gap>,
}

/// Some things of one form: one for each choice of items for the variables with which a statement holds.
#[derive(Clone)]
struct Case<T> {
    variables: Vec<Item>,
    holds: Statement,
    thing: T,
}

struct Reader<'a> {
    logic: Logic,
    vocabulary: &'a Vocabulary<'a>,
    approach: Approach,
    /// The paths that are repeated.
    rounds: RefCell<Vec<Path>>,
    /// How many relations and functions have been left open.
    open: Cell<usize>,
    gaps: RefCell<BTreeSet<Gap>>,
}

impl Reader<'_> {
    fn leave(&self, gap: Gap) {
        self.gaps.borrow_mut().insert(gap);
    }

    fn new_open_number(&self) -> usize {
        self.open.replace(self.open.get() + 1)
    }

    /// Whether there is room for so many further cases. Once there is not, the whole reading is void.
    fn has_room(&self, cases: usize) -> bool {
        if cases > MOST_CASES || self.logic.name_count() + self.logic.statement_count() > LARGEST {
            self.leave(Gap::TooLarge);
        }
        !self.gaps.borrow().contains(&Gap::TooLarge)
    }

    /// That one of the things in `cases` is as wanted.
    fn some<T>(&self, cases: &[Case<T>], mut wanted: impl FnMut(&T) -> Statement) -> Statement {
        let logic = &self.logic;
        logic.any(cases.iter().map(|case| {
            logic.exists(
                &case.variables,
                logic.all([case.holds, wanted(&case.thing)]),
            )
        }))
    }

    fn every<T>(&self, cases: &[Case<T>], mut wanted: impl FnMut(&T) -> Statement) -> Statement {
        !self.some(cases, |thing| !wanted(thing))
    }

    /// Each thing of `ours` with each of `theirs`, which have other variables. `join` also tells what must hold of the two.
    fn product<A, B, T>(
        &self,
        ours: &[Case<A>],
        theirs: &[Case<B>],
        join: impl Fn(&A, &B) -> (T, Statement),
    ) -> Vec<Case<T>> {
        if !self.has_room(ours.len() * theirs.len()) {
            return Vec::new();
        }
        let pairs = itertools::iproduct!(ours, theirs).map(|(our, their)| {
            let (thing, fits) = join(&our.thing, &their.thing);
            Case {
                variables: [&our.variables[..], &their.variables].concat(),
                holds: self.logic.all([our.holds, their.holds, fits]),
                thing,
            }
        });
        pairs
            .filter(|case| case.holds != Statement::FALSE)
            .collect()
    }

    fn pairs<A: Clone, B: Clone>(&self, ours: &[Case<A>], theirs: &[Case<B>]) -> Vec<Case<(A, B)>> {
        self.product(ours, theirs, |our, their| {
            ((our.clone(), their.clone()), Statement::TRUE)
        })
    }
}

impl<'a> Reader<'a> {
    fn new(question: &'a Question<'a>) -> Self {
        Self {
            logic: Logic::new(),
            vocabulary: &question.vocabulary,
            approach: question.grammar.approach(),
            rounds: RefCell::default(),
            open: Cell::default(),
            gaps: RefCell::default(),
        }
    }

    /// What is known of a graph in which `rule` has its turn.
    fn premises(&'a self, question: &Question<'a>, rule: &Variant) -> Vec<Statement> {
        let assumed = question
            .assumed
            .iter()
            .map(|own| self.before().satisfies(own));
        let higher = question
            .rules_above(rule)
            .into_iter()
            .map(|own| !Step::surely_applies(self, own));
        [self.laws_of_graphs()]
            .into_iter()
            .chain(assumed)
            .chain(higher)
            .collect()
    }

    fn into_obligation(self, facts: Vec<Statement>, walks: &Laws) -> Obligation {
        let breaks = self.logic.all(facts.into_iter().chain([walks.closure]));
        let is_void = !self.has_room(0);
        let unless_void = |statement| if is_void { Statement::TRUE } else { statement };
        Obligation {
            breaks: unless_void(breaks),
            induction: unless_void(walks.induction),
            unfolding: unless_void(walks.unfolding),
            short_walks: unless_void(walks.are_short),
            gaps: self.gaps.take(),
            logic: self.logic,
        }
    }
}

impl State<'_> {
    fn satisfies(self, assertion: &Assertion<'_>) -> Statement {
        self.passes(assertion.check, &Match::empty(assertion.condition))
    }
}

impl Obligation {
    /// That `rule` makes a step from a graph with all that `question` assumes, to one without `goal`.
    pub(crate) fn read(question: &Question<'_>, rule: &Variant, goal: Assertion<'_>) -> Self {
        let reader = Reader::new(question);
        let mut facts = reader.premises(question, rule);
        let step = Step::at_constants(&reader, rule);
        match &step {
            Some((step, matches)) => facts.extend([*matches, step.chooses(), step.glues()]),
            None => facts.push(Statement::FALSE),
        }
        let after = step.as_ref().and_then(|(step, _)| step.after());
        if let Some(
            state @ State {
                after: Some(step), ..
            },
        ) = after
        {
            facts.extend([
                !state.satisfies(&goal),
                step.laws_of_merges(),
                step.laws_of_deletion(),
            ]);
        }
        let walks = reader.laws_of_walks(after);
        reader.into_obligation(facts, &walks)
    }

    /// That such a graph lacks `goal` itself. Nothing of what `rule` does is read.
    pub(crate) fn read_without_step(
        question: &Question<'_>,
        rule: &Variant,
        goal: Assertion<'_>,
    ) -> Self {
        let reader = Reader::new(question);
        let mut facts = reader.premises(question, rule);
        facts.push(!reader.before().satisfies(&goal));
        let walks = reader.laws_of_walks(None);
        reader.into_obligation(facts, &walks)
    }
}
