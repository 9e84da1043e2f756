//! The `expect` lines of a grammar, tried.

use dpo_category::explore::{Options, StateSpace, Stop, explore};
use dpo_category::logic::{Checker, Counterexample, Verdict};
use dpo_category::{Budget, Canonical, Limit};
use dpo_hypergraph::engine::{Engine, Goal, Outcome, RunOptions, States, StepError};
use dpo_hypergraph::{Expectation, Expected, Hypergraph, ReplayError, RuleSchema, ValueError};
use serde_json::{Value, json};

use super::{Model, Subject, Witness, count, printable};
use crate::grammars::{Formulas, Logic, show_expected};
use crate::{Diagnostic, Source};

/// The states are counted up to so many more than were expected, as they may be infinitely many.
const MOST_SURPLUS: u64 = 1_000_000;
/// A result with more items than this is not shown.
const LARGEST_SHOWN: usize = 200;

/// How an expectation has fared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fared {
    /// It holds.
    Holds,
    /// It does not.
    Fails {
        /// What was found instead.
        found: String,
        /// The lines of a derivation that shows it, if one does.
        derivation: String,
    },
    /// A limit came first.
    Undecided(Limit),
}

/// The expectations of a grammar, each with how it has fared.
///
/// ```
/// use dpo_formats::reports::{Fared, Model, Trials};
/// use dpo_formats::{Document, Source};
///
/// let text = "graph start { m(a) } rule clear { delete m(x) }\nexpect states 2\nexpect states 3";
/// let Document::Grammar(grammar) = Source::from_text("g.hgr", text).read(None)? else { unreachable!() };
/// let start = grammar.start().unwrap().clone();
/// let trials = Trials::of(&Model::Hypergraphs(grammar), &start, &Default::default())?;
/// assert_eq!(trials.all()[0].1, Fared::Holds);
/// assert!(trials.text().contains("g.hgr:3: FAILED: expect states 3, but there are 2 states"));
/// # Ok::<(), dpo_formats::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trials(Vec<(Expectation, Fared)>);

/// An expectation whose names are looked up.
enum Trial<'a> {
    States(u64),
    Invariant(usize),
    Formula(Box<Formulas<'a>>),
    Result(Ending<'a>),
}

/// What a run should end in.
enum Ending<'a> {
    Satisfying(usize),
    Graph(&'a Hypergraph),
}

/// Why a trial has no outcome of its own.
enum Halt {
    Limit(Limit),
    Error(String),
}

struct Bench<'a> {
    model: &'a Model,
    start: &'a Hypergraph,
    budget: &'a Budget,
    engine: Engine,
    /// Without a goal.
    states: States,
}

impl Trials {
    /// Tries each expectation of `model` from `start`. They share the time of `budget`.
    ///
    /// # Errors
    ///
    /// Before any is tried, if one has an unknown name or a formula with a mistake.
    pub fn of(model: &Model, start: &Hypergraph, budget: &Budget) -> Result<Self, Diagnostic> {
        let engine = Engine::new(model.grammar());
        let bench = Bench {
            states: engine.states(start, None, budget),
            model,
            start,
            budget,
            engine,
        };
        let expectations = model.grammar().expectations();
        let trials = expectations.iter().map(|own| bench.prepare(own));
        let trials = trials.collect::<Result<Vec<_>, _>>()?;
        let fared = trials.iter().map(|trial| match bench.run(trial) {
            Ok(fared) => fared,
            Err(Halt::Limit(limit)) => Fared::Undecided(limit),
            Err(Halt::Error(cause)) => fails(format!("there is an error {cause}")),
        });
        Ok(Self(expectations.iter().cloned().zip(fared).collect()))
    }

    /// All of them, in the order of the file.
    pub fn all(&self) -> &[(Expectation, Fared)] {
        &self.0
    }

    /// How many fail.
    pub fn failed(&self) -> usize {
        let failing = self
            .0
            .iter()
            .filter(|(_, fared)| matches!(fared, Fared::Fails { .. }));
        failing.count()
    }

    /// The limit that left one undecided.
    pub fn limit(&self) -> Option<Limit> {
        self.0.iter().find_map(|(_, fared)| match fared {
            Fared::Undecided(limit) => Some(*limit),
            Fared::Holds | Fared::Fails { .. } => None,
        })
    }

    /// A line for each, and below a failure the derivation that shows it.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for (expectation, fared) in &self.0 {
            let place = expectation.place.as_ref();
            let place = place.map_or(String::new(), |own| {
                format!("{}:{}: ", own.file(), own.line())
            });
            let line = show_expected(&expectation.expected);
            let (line, below) = match fared {
                Fared::Holds => (format!("{place}ok: {line}"), ""),
                Fared::Fails { found, derivation } => (
                    format!("{place}FAILED: {line}, but {found}"),
                    &derivation[..],
                ),
                Fared::Undecided(limit) => (format!("{place}undecided: {line}, as {limit}"), ""),
            };
            text += &format!("{}\n{below}", printable(&line));
        }
        text
    }

    /// An object with `failed`, and in `expectations` the `file`, `line`, `expected`, `holds` and `found` of each.
    pub fn json(&self) -> Value {
        let each = self.0.iter().map(|(expectation, fared)| {
            let (holds, found) = match fared {
                Fared::Holds => (Some(true), None),
                Fared::Fails { found, .. } => (Some(false), Some(found)),
                Fared::Undecided(_) => (None, None),
            };
            json!({
                "file": expectation.place.as_ref().map(|place| place.file()),
                "line": expectation.place.as_ref().map(|place| place.line()),
                "expected": show_expected(&expectation.expected),
                "holds": holds,
                "found": found,
            })
        });
        json!({"failed": self.failed(), "expectations": each.collect::<Value>()})
    }
}

fn fails(found: String) -> Fared {
    Fared::Fails {
        found,
        derivation: String::new(),
    }
}

impl<'a> Bench<'a> {
    fn prepare(&self, expectation: &Expectation) -> Result<Trial<'a>, Diagnostic> {
        let grammar = self.model.grammar();
        let mistake = |cause: String| Diagnostic::at_place(expectation.place.as_ref(), cause);
        let conditions = || grammar.conditions().iter().map(RuleSchema::name);
        let formula = |text: &str, logic: Logic| {
            let mut formulas = Formulas::new(grammar, &self.states);
            match formulas.read(&Source::from_text("", text), Some(logic)) {
                Ok(()) => Ok(Trial::Formula(Box::new(formulas))),
                Err(error) => Err(mistake(format!(
                    "at character {} of the formula: {}",
                    error.column, error.cause
                ))),
            }
        };
        match &expectation.expected {
            Expected::States(count) => Ok(Trial::States(*count)),
            Expected::Ltl(text) => formula(text, Logic::Ltl),
            Expected::Ctl(text) => formula(text, Logic::Ctl),
            Expected::Invariant(name) => {
                let index = grammar.condition_named(name);
                index
                    .map(Trial::Invariant)
                    .map_err(|error| mistake(error.to_string()))
            }
            Expected::Result(name) => {
                let ending = grammar.condition_named(name).ok().map(Ending::Satisfying);
                let ending = ending.or(grammar.graph(name).map(Ending::Graph));
                ending.map(Trial::Result).ok_or_else(|| {
                    let graphs = grammar.graphs().iter().map(|(name, _)| &**name);
                    let hint = name.suggest(conditions().chain(graphs));
                    mistake(format!("there is no graph or condition `{name}`{hint}"))
                })
            }
        }
    }

    fn run(&self, trial: &Trial<'_>) -> Result<Fared, Halt> {
        match trial {
            Trial::States(expected) => self.count_states(*expected),
            Trial::Invariant(condition) => self.check_invariant(*condition),
            Trial::Formula(formulas) => self.check_formula(formulas),
            Trial::Result(ending) => self.check_result(ending),
        }
    }

    fn count_states(&self, expected: u64) -> Result<Fared, Halt> {
        let most = expected
            .saturating_add(MOST_SURPLUS)
            .min(self.budget.max_states());
        let space = explore(
            &self.states,
            &Options::new(self.budget.clone().with_states(most)),
        )?;
        let found = space.states().len() as u64;
        match space.stop() {
            Stop::Limit(_) if found > expected => {
                Ok(fails(format!("there are at least {found} states")))
            }
            Stop::Limit(limit) => Err(Halt::Limit(limit)),
            _ if found == expected => Ok(Fared::Holds),
            _ if found == 1 => Ok(fails("there is 1 state".into())),
            _ => Ok(fails(format!("there are {found} states"))),
        }
    }

    fn check_invariant(&self, condition: usize) -> Result<Fared, Halt> {
        let states = self
            .engine
            .states(self.start, Some(Goal::Breaks(condition)), self.budget);
        let space = explore(&states, &Options::new(self.budget.clone()))?;
        match space.stop() {
            Stop::Limit(limit) => Err(Halt::Limit(limit)),
            Stop::Found(state) => {
                let path = space.path_to(state);
                Ok(Fared::Fails {
                    found: format!("it is broken after {}", count(path.len(), "step")),
                    derivation: self
                        .witness(&space, &path.into())?
                        .breaking(condition)
                        .text(&self.subject()),
                })
            }
            _ => Ok(Fared::Holds),
        }
    }

    fn check_formula(&self, formulas: &Formulas<'_>) -> Result<Fared, Halt> {
        let mut checker = Checker::new(formulas.formulas().to_vec());
        let options = Options::new(self.budget.clone()).with_distinct();
        let space = checker.explore(
            &self.states,
            &self.states.labelling(formulas.atoms()),
            &options,
        )?;
        match (&checker.verdicts()[0], space.stop()) {
            (Verdict::Holds, _) => Ok(Fared::Holds),
            (Verdict::Fails(path), _) => Ok(Fared::Fails {
                found: "it is false".into(),
                derivation: self.witness(&space, path)?.text(&self.subject()),
            }),
            (_, Stop::Limit(limit)) => Err(Halt::Limit(limit)),
            _ => Err(Halt::Error(
                "in the formula, which cannot be decided".into(),
            )),
        }
    }

    fn check_result(&self, ending: &Ending<'_>) -> Result<Fared, Halt> {
        let run = self
            .engine
            .run(self.start, RunOptions::new(self.budget.clone()))?;
        let steps = count(run.steps, "step");
        match run.outcome {
            Outcome::Done => {}
            Outcome::Limit(limit) => return Err(Halt::Limit(limit)),
            _ => return Ok(fails(format!("the program fails after {steps}"))),
        }
        let category = self.model.grammar().signature().category();
        let holds = match ending {
            Ending::Satisfying(condition) => run.stepper().satisfies(*condition)?,
            Ending::Graph(graph) => {
                category.canonical_key(graph) == category.canonical_key(&run.graph())
            }
        };
        if holds {
            return Ok(Fared::Holds);
        }
        let result = if run.node_count() + run.edge_count() <= LARGEST_SHOWN {
            self.model.line(&run.graph())
        } else {
            format!("another graph, with {}", self.model.size(run.stepper()))
        };
        Ok(fails(format!("after {steps} the run ends in {result}")))
    }

    fn subject(&self) -> Subject<'_> {
        Subject {
            model: self.model,
            start: self.start,
            goal: None,
            states: &self.states,
            is_distinct: false,
        }
    }

    fn witness(
        &self,
        space: &StateSpace<()>,
        path: &Counterexample,
    ) -> Result<Witness, ReplayError> {
        Witness::new(String::new(), &self.subject(), space, path)
    }
}

impl From<ValueError> for Halt {
    fn from(error: ValueError) -> Self {
        Self::Error(error.to_string())
    }
}

impl From<StepError> for Halt {
    fn from(error: StepError) -> Self {
        match error {
            StepError::Limit(limit) => Self::Limit(limit),
            other => Self::Error(other.to_string()),
        }
    }
}

impl From<ReplayError> for Halt {
    fn from(error: ReplayError) -> Self {
        match error {
            ReplayError::Limit(limit) => Self::Limit(limit),
            other => Self::Error(other.to_string()),
        }
    }
}
