//! From a path between states to one derivation, in which nodes keep their names.
//!
//! A state is a graph up to isomorphism, with nodes numbered in its own way. Each step is found in the state's graph, where
//! symmetric matches are skipped, and carried over by the canonical order of the nodes. Nothing is taken on trust: each
//! result is compared with its state, and in the end the recorded steps are replayed.

mod guide;

use dpo_category::Budget;
use dpo_category::explore::{StateSpace, Transition, UNDO};
use dpo_category::program::{KeyedStep, Trail, Turn, split_position};
use itertools::Itertools;

use self::guide::Guide;
use super::states::{Scratch, States};
use crate::engine::store::{NodeId, load};
use crate::engine::{Match, Replay, StepError, Stepper};
use crate::{Application, Hypergraph, ReplayError};

/// A path of a state space as a run from the start graph. [`States::trace`] gives it.
#[derive(Clone, Debug)]
pub struct Trace {
    graphs: Vec<Hypergraph>,
    applications: Vec<Application>,
    transitions: Vec<Vec<Application>>,
    end: Stepper,
}

impl Trace {
    /// The steps of each transition: several for a transaction, and none where the program takes steps back.
    pub fn transitions(&self) -> &[Vec<Application>] {
        &self.transitions
    }

    /// A stepper at its last graph.
    pub fn end(&self) -> &Stepper {
        &self.end
    }

    /// The start graph, and the graph after each transition. Nodes keep their names, and no new node takes an earlier one's.
    pub fn graphs(&self) -> &[Hypergraph] {
        &self.graphs
    }

    /// The steps, for [`Engine::replay`](crate::engine::Engine::replay). Those that the program takes back are left out.
    pub fn applications(&self) -> &[Application] {
        &self.applications
    }

    /// Whether it ends in the very graph that it had after so many transitions, with the same names.
    pub fn returns_to(&self, transitions: usize) -> bool {
        let items = |graph: &Hypergraph| {
            let nodes = (0..graph.node_count()).map(|node| graph.node_name(node).into_owned());
            let nodes = nodes.zip(graph.sorts().to_vec()).sorted().collect_vec();
            let edges = (0..graph.edge_count()).map(|edge| graph.show_edge(edge));
            (nodes, edges.sorted().collect_vec())
        };
        self.graphs.get(transitions).map(items) == self.graphs.last().map(items)
    }
}

/// A stepper that follows a path.
struct Follower<'a> {
    states: &'a States,
    stepper: Stepper,
    trail: Trail<'a>,
    scratch: Scratch,
    applications: Vec<Application>,
    /// For each transition that is not taken back, how many applications come before it.
    starts: Vec<usize>,
    /// If the matches matter, and not only the states.
    guide: Option<Guide>,
}

impl Follower<'_> {
    /// Makes a transition between the states with these keys, and tells how; `None` if it cannot.
    fn follow(
        &mut self,
        label: u32,
        [source, target]: [&[u8]; 2],
    ) -> Result<Option<Turn>, StepError> {
        let turns = self
            .states
            .with_transactions(&mut self.scratch, None, |transactions| {
                self.trail.turns(target, transactions)
            })?;
        for turn in turns {
            let is_made = match turn.rule {
                Some(rule) if let Some(guide) = &mut self.guide => {
                    let made = guide.step(rule, self.states, &mut self.stepper)?;
                    self.applications.extend(made.clone());
                    made.is_some()
                }
                None => label == UNDO && self.take_back(turn.length),
                Some(rule) => {
                    self.states.label(rule) == label
                        && self.make(&turn.steps, split_position(source).1)?
                }
            };
            if is_made {
                return Ok(Some(turn));
            }
        }
        Ok(None)
    }

    /// Returns to the graph after so many transitions.
    fn take_back(&mut self, transitions: usize) -> bool {
        let first = self.starts.drain(transitions..).next();
        self.applications
            .drain(first.unwrap_or(self.applications.len())..)
            .all(|_| self.stepper.undo())
    }

    /// Makes all the steps of one transition from the graph with the key `source`, or none.
    fn make<'k>(
        &mut self,
        steps: &'k [KeyedStep],
        mut source: &'k [u8],
    ) -> Result<bool, StepError> {
        self.starts.push(self.applications.len());
        for step in steps {
            self.states.load_graph(source, &mut self.scratch);
            if !self.step_to(step.rule, &step.object)? {
                self.take_back(self.starts.len() - 1);
                return Ok(false);
            }
            source = &step.object;
        }
        Ok(true)
    }

    /// Makes a step of `rule` whose result has the key `wanted`, if the loaded state has one.
    fn step_to(&mut self, rule: usize, wanted: &[u8]) -> Result<bool, StepError> {
        if !self.states.find_step_to(rule, wanted, &mut self.scratch)? {
            return Ok(false);
        }
        let Scratch { work, rewriter, .. } = &self.scratch;
        let compiled = &self.states.compiled.variants[rule];
        let found = Match::new(compiled, &work.bindings, &rewriter.store);
        let (_, order) = self.states.labelled(&self.stepper);
        let nodes = found
            .nodes()
            .iter()
            .map(|node| order[node.serial as usize])
            .collect_vec();
        // Choices are numbered by the ages of nodes, so they do not carry over. The result tells which is meant.
        for candidate in self.stepper.locate_all(&found.to_application(), &nodes)? {
            if self.stepper.apply(&candidate).is_err() {
                continue;
            }
            if self.states.labelled(&self.stepper).0 == wanted {
                self.applications.push(candidate.to_application());
                return Ok(true);
            }
            self.stepper.undo();
        }
        Ok(false)
    }
}

impl States {
    /// `path` as one run from `start`. It must lead from state 0 of a `space` of this system.
    ///
    /// # Errors
    ///
    /// [`ReplayError::Refused`] at the first transition that is no step from there.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::explore::{Options, explore};
    /// use dpo_hypergraph::engine::Engine;
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
    ///
    /// let grammar = Grammar::builder().rule("clean", [Clause::Delete(vec![edge("dust", ["x"], [])])]).build()?;
    /// let start = Hypergraph::from_items([edge("dust", ["shelf"], [])])?;
    /// let (engine, options) = (Engine::new(&grammar), Options::default());
    /// let states = engine.states(&start, None, &options.budget);
    /// let space = explore(&states, &options)?;
    /// let trace = states.trace(&start, &space, &space.path_to(1))?;
    /// assert_eq!(trace.graphs()[1].to_string(), "{shelf}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn trace(
        &self,
        start: &Hypergraph,
        space: &StateSpace<()>,
        path: &[Transition],
    ) -> Result<Trace, ReplayError> {
        self.trace_matches(start, space, path, &[])
    }

    /// The same by the [matches](dpo_category::logic::Counterexample::matches) that a checker has chosen, if there are any.
    ///
    /// # Errors
    ///
    /// As for [`trace`](Self::trace).
    pub fn trace_matches(
        &self,
        start: &Hypergraph,
        space: &StateSpace<()>,
        path: &[Transition],
        matches: &[usize],
    ) -> Result<Trace, ReplayError> {
        // The exploration has made these steps already, so its budget does not apply.
        let mut unlimited = self.clone();
        unlimited.budget = Budget::default();
        let stepper = Stepper::sharing(&self.compiled, start)
            .map_err(|error| ReplayError::Value(error.into()))?;
        if self.labelled(&stepper).0 != split_position(&self.start).1 {
            return Err(ReplayError::Refused(0));
        }
        let mut replay = Replay::new(stepper.clone());
        let mut graphs = vec![stepper.graph()];
        let mut follower = Follower {
            guide: (!matches.is_empty()).then(|| Guide::new(self.labelled(&stepper).1)),
            states: &unlimited,
            stepper,
            trail: Trail::new(&self.start),
            scratch: Scratch::default(),
            applications: Vec::new(),
            starts: Vec::new(),
        };
        let mut transitions = Vec::new();
        let mut source = &self.start[..];
        for (index, step) in path.iter().enumerate() {
            let target = space.key(step.target as usize);
            if let Some((guide, &chosen)) = follower.guide.as_mut().zip(matches.get(index)) {
                let steps = unlimited.tracked(source, &mut follower.scratch);
                let steps = steps.map_err(|halt| StepError::from(halt).at_step(index))?;
                guide.next = steps.into_iter().nth(chosen);
            }
            let earlier = follower.applications.len();
            let turn = follower
                .follow(step.label, [source, target])
                .map_err(|error| error.at_step(index))?;
            follower
                .trail
                .take(turn.ok_or(ReplayError::Refused(index))?, target);
            graphs.push(follower.stepper.graph());
            transitions.push(
                follower
                    .applications
                    .get(earlier..)
                    .unwrap_or_default()
                    .to_vec(),
            );
            source = target;
        }
        for application in &follower.applications {
            replay.repeat(application)?;
        }
        if self.labelled(replay.stepper()).0 != split_position(source).1 {
            return Err(ReplayError::Refused(path.len().saturating_sub(1)));
        }
        Ok(Trace {
            graphs,
            applications: follower.applications,
            transitions,
            end: follower.stepper,
        })
    }

    /// The key of the graph of `stepper`, and its nodes in the order that they have in the state with that key.
    fn labelled(&self, stepper: &Stepper) -> (Vec<u8>, Vec<NodeId>) {
        let copy = load((*self.vocabulary).clone(), &stepper.graph());
        let (key, order) = self.key_of(&copy);
        let own = stepper.nodes().collect_vec();
        let order = order.into_iter();
        (
            key,
            order
                .map(|node| own[copy.node_id(node).serial as usize])
                .collect(),
        )
    }
}
