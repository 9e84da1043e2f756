//! The state spaces of start graphs, on the engine.

use dpo_category::explore::{
    Emit, Endings, Options, StateSpace, System, Transition, UNDO, explore,
};
use dpo_category::{Budget, Limit, Stopped};
use dpo_hypergraph::engine::{Engine, Scratch, States};
use dpo_hypergraph::{Grammar, Hypergraph, ValueError};

use super::{Run, RunStep};
use crate::checked::Checked;

/// By so many bytes the key of a state may exceed twice that of the start.
const GROWTH: usize = 300;
/// The most bytes for one exploration. It also bounds the matches of one state.
const MOST_MEMORY: usize = 8 << 20;

/// Explores the graphs that a question is about.
pub(crate) struct Runner<'a> {
    grammar: &'a Grammar,
    engine: Engine,
    /// The index of the condition that a start graph must satisfy.
    among: Option<usize>,
}

/// The first states that one graph leads to.
pub(crate) struct Space<'a> {
    grammar: &'a Grammar,
    start: Hypergraph,
    system: States,
    /// It has each source, rule and target once. It may be cut short, but each of its final states is one.
    pub(crate) states: StateSpace<()>,
}

/// A system whose exploration stops at the first large state. A few steps that clone can make a graph huge.
struct Small<'a> {
    system: &'a States,
    longest_key: usize,
}

impl System for Small<'_> {
    type State = ();
    type Scratch = Scratch;
    type Error = ValueError;

    fn start(&self) -> (Vec<u8>, ()) {
        self.system.start()
    }

    fn successors(
        &self,
        key: &[u8],
        state: &(),
        scratch: &mut Scratch,
        budget: &Budget,
        emit: Emit<'_, ()>,
    ) -> Result<Endings, Stopped<ValueError>> {
        if key.len() > self.longest_key {
            return Err(Stopped::Limit(Limit::Memory));
        }
        self.system.successors(key, state, scratch, budget, emit)
    }

    fn result_key<'k>(&self, key: &'k [u8]) -> &'k [u8] {
        self.system.result_key(key)
    }
}

impl<'a> Runner<'a> {
    pub(crate) fn new(grammar: &'a Grammar, among: Option<usize>) -> Self {
        Self {
            grammar,
            engine: Engine::new(grammar),
            among,
        }
    }

    /// Whether a user could write `start`, and it satisfies the condition.
    fn admits(&self, start: &Hypergraph, budget: &Budget) -> bool {
        let satisfies = |condition: usize| {
            self.engine.stepper(start).is_ok_and(|mut stepper| {
                stepper.set_budget(budget.clone());
                stepper.satisfies(condition) == Ok(true)
            })
        };
        self.grammar.signature().category().contains(start) && self.among.is_none_or(satisfies)
    }

    /// At most so many states from `start`. `None` if the question is not about that graph, or a step ends in an error.
    pub(crate) fn explore(
        &self,
        start: Hypergraph,
        most_states: usize,
        budget: &Budget,
    ) -> Option<Space<'a>> {
        if !self.admits(&start, budget) {
            return None;
        }
        let memory = MOST_MEMORY.min(budget.max_memory());
        let budget = budget.clone().with_states(most_states as u64);
        let budget = budget.with_memory(memory);
        let system = self.engine.states(&start, None, &budget);
        let small = Small {
            system: &system,
            longest_key: 2 * system.start().0.len() + GROWTH,
        };
        let options = Options::new(budget).with_transitions().with_distinct();
        Some(Space {
            grammar: self.grammar,
            states: explore(&small, &options).ok()?,
            start,
            system,
        })
    }

    /// The first thing that `find` sees in the space of one of `starts`.
    pub(crate) fn find<T>(
        &self,
        starts: impl IntoIterator<Item = Hypergraph>,
        most_states: usize,
        budget: &Budget,
        mut find: impl FnMut(&Space<'a>) -> Option<T>,
    ) -> Option<T> {
        let starts = starts.into_iter().take_while(|_| budget.check().is_ok());
        starts
            .filter_map(|start| self.explore(start, most_states, budget))
            .find_map(|space| find(&space))
    }
}

impl Space<'_> {
    /// The graph of a state, with its nodes in some order.
    pub(crate) fn graph(&self, state: usize) -> Hypergraph {
        self.system.graph(self.states.key(state))
    }

    /// Makes the transitions of `path`, which leads from the start, once more.
    pub(crate) fn replay(&self, path: &[Transition]) -> Checked<Run> {
        let trace = self.system.trace(&self.start, &self.states, path);
        let trace = trace.map_err(|error| error.to_string())?;
        // Only then does each transition have one recorded step, which tells the variant.
        let is_plain =
            trace.applications().len() == path.len() && path.iter().all(|own| own.label != UNDO);
        let step = |(index, transition): (usize, &Transition)| {
            let rule = (transition.label != UNDO).then_some(transition.label as usize);
            let variant = is_plain.then(|| self.grammar.variant_of(&trace.applications()[index]));
            let name = match (variant.flatten(), rule) {
                (Some(variant), _) => variant.name(),
                (None, Some(rule)) => self.grammar.rules()[rule].name(),
                (None, None) => "(undo)",
            };
            RunStep {
                rule,
                name: name.into(),
                result: trace.graphs()[index + 1].clone(),
            }
        };
        Ok(Run {
            start: trace.graphs()[0].clone(),
            steps: path.iter().enumerate().map(step).collect(),
        })
    }
}
