//! A grammar as a transition system. A state is a graph up to isomorphism, with the rest of the program.

mod atoms;
mod costs;
mod effects;
mod expansion;
mod key;
mod meter;
mod net;
mod packing;
mod shortcuts;
mod tracked;
mod transactions;

use std::sync::{Arc, OnceLock};

pub use atoms::{Atom, Quantity};
pub use costs::Cost;
use dpo_category::explore::{Emit, Endings, System, TrackedStep};
use dpo_category::finite::Labeller;
use dpo_category::program::{split_position, with_object_keys};
use dpo_category::{Budget, Stopped};
pub use expansion::Scratch;
use key::Keys;
use net::Net;
use packing::{Frame, is_packed};
pub(super) use tracked::Tracked;

use super::Engine;
use super::compiled::Compiled;
use super::store::{KindId, NodeSlot, Store, Vocabulary, load};
use crate::{Hypergraph, ValueError, ValueFault};

/// What an exploration looks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Goal {
    /// A state that satisfies the named condition with this index.
    Satisfies(usize),
    /// A state that breaks it.
    Breaks(usize),
    /// A state that breaks one of these. [`States::broken`] tells which.
    BreaksAny(Vec<usize>),
    /// A state isomorphic to this graph.
    Graph(Hypergraph),
}

impl Goal {
    /// The goal of checking these invariants.
    pub fn breaking(conditions: Vec<usize>) -> Self {
        match conditions[..] {
            [only] => Self::Breaks(only),
            _ => Self::BreaksAny(conditions),
        }
    }

    /// The named conditions that it tests.
    pub fn conditions(&self) -> &[usize] {
        match self {
            Self::Satisfies(only) | Self::Breaks(only) => std::slice::from_ref(only),
            Self::BreaksAny(all) => all,
            Self::Graph(_) => &[],
        }
    }
}

/// The transition system of a grammar. There is a transition for each rule and match that the
/// program allows, labelled with the index of the rule, and one labelled [`UNDO`](dpo_category::explore::UNDO)
/// wherever the program takes steps back. A [transaction](crate::Program::Atomic) hides the states inside it.
///
/// [`Engine::states`] gives it.
#[derive(Clone, Debug)]
pub struct States {
    pub(super) compiled: Arc<Compiled>,
    pub(super) vocabulary: Arc<Vocabulary>,
    pub(super) start: Vec<u8>,
    /// If there is one, the keys are packed.
    frame: Option<Arc<Frame>>,
    /// There is one if the rules only count.
    net: Option<Arc<Net>>,
    /// The variants that the program repeats from its start, once a shortcut has asked.
    first_round: OnceLock<Vec<usize>>,
    /// If it serves the transactions of an intervention, the index of that.
    intervention: Option<usize>,
    pub(super) goal: Option<Goal>,
    pub(super) goal_key: Vec<u8>,
    /// Why the start graph or the goal does not fit the grammar.
    ill_typed: Option<ValueError>,
    /// One for each rule, if statistics are kept.
    meters: Arc<[meter::Meter]>,
    pub(super) budget: Budget,
}

impl Engine {
    /// The transition system from `start`. Pass the budget of the exploration: a long search for
    /// matches stops on it. If a graph breaks the grammar's declarations, exploring fails.
    ///
    /// ```
    /// use dpo_category::explore::{Options, explore};
    /// use dpo_hypergraph::engine::Engine;
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, node};
    ///
    /// let grammar = Grammar::builder().rule("drop", [Clause::Delete(vec![node("x")])]).build()?;
    /// let start = Hypergraph::from_items([node("a"), node("b"), node("c")])?;
    /// let engine = Engine::new(&grammar);
    /// let options = Options::default();
    /// let space = explore(&engine.states(&start, None, &options.budget), &options)?;
    /// assert_eq!((space.states().len(), space.transition_count()), (4, 3 + 2 + 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn states(&self, start: &Hypergraph, goal: Option<Goal>, budget: &Budget) -> States {
        let grammar = &self.compiled.grammar;
        let mut vocabulary = self.compiled.vocabulary.clone();
        let mut ill_typed = None;
        let mut enter = |graph: &Hypergraph| {
            let typed = graph
                .clone()
                .typed(grammar.signature())
                .unwrap_or_else(|error| {
                    ill_typed.get_or_insert(error.into());
                    graph.clone()
                });
            vocabulary.intern(&typed);
            typed
        };
        let start = enter(start);
        let wanted = match &goal {
            Some(Goal::Graph(graph)) => Some(enter(graph)),
            _ => None,
        };
        let store = load(vocabulary.clone(), &start);
        let keys = &mut Keys::default();
        let net = Net::new(&self.compiled, &vocabulary).map(Arc::new);
        let frame = match (&net, &ill_typed) {
            (None, None) => keys.frame(&self.compiled, &store).map(Arc::new),
            _ => None,
        };
        let mut start = grammar.control.start_position();
        keys.write_any(&store, frame.as_ref(), &mut start);
        let mut goal_key = Vec::new();
        if let Some(graph) = wanted {
            keys.write_any(
                &load(vocabulary.clone(), &graph),
                frame.as_ref(),
                &mut goal_key,
            );
        }
        States {
            compiled: Arc::clone(&self.compiled),
            start,
            frame,
            net,
            first_round: OnceLock::new(),
            goal_key,
            vocabulary: Arc::new(vocabulary),
            intervention: None,
            goal,
            ill_typed,
            meters: Arc::default(),
            budget: budget.clone(),
        }
    }
}

impl States {
    /// The graph of a state. `key` must come from this system.
    pub fn graph(&self, key: &[u8]) -> Hypergraph {
        let mut scratch = Scratch::default();
        self.load(key, &mut scratch);
        scratch.rewriter.store.to_graph(&Hypergraph::default())
    }

    /// Whether the program can end successfully in this state.
    /// [`StateSpace::endings`](dpo_category::explore::StateSpace::endings) tells it without a search.
    ///
    /// # Errors
    ///
    /// A failed computation, or a limit.
    pub fn succeeds(&self, key: &[u8]) -> Result<bool, Stopped<ValueError>> {
        self.check_types()?;
        Ok(self.moves(key, &mut Scratch::default())?.endings.succeeds())
    }

    /// The position of the first of `conditions` that the state with this key breaks.
    ///
    /// # Errors
    ///
    /// A failed computation, or a limit.
    pub fn broken(
        &self,
        conditions: &[usize],
        key: &[u8],
    ) -> Result<Option<usize>, Stopped<ValueError>> {
        self.check_types()?;
        self.first_broken(conditions, key, &mut Scratch::default())
    }

    fn first_broken(
        &self,
        conditions: &[usize],
        key: &[u8],
        scratch: &mut Scratch,
    ) -> Result<Option<usize>, Stopped<ValueError>> {
        self.load(key, scratch);
        for (position, &condition) in conditions.iter().enumerate() {
            if !self.satisfies(condition, scratch)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// Whether the loaded graph satisfies the condition with this index.
    fn satisfies(&self, index: usize, scratch: &mut Scratch) -> Result<bool, Stopped<ValueError>> {
        let condition = self.compiled.conditions.get(index);
        let condition =
            condition.ok_or_else(|| ValueError::new(ValueFault::NoSuchCondition(index)))?;
        Ok(self.applies(condition, scratch)?)
    }

    /// The key of any graph with this vocabulary, and its nodes in the order that they have in the state with that key.
    pub(super) fn key_of(&self, store: &Store) -> (Vec<u8>, Vec<NodeSlot>) {
        let mut key = Vec::new();
        let order = Keys::default().write_any(store, self.frame.as_ref(), &mut key);
        (key, order)
    }

    pub(super) fn check_types(&self) -> Result<(), ValueError> {
        self.ill_typed.clone().map_or(Ok(()), Err)
    }
}

impl System for States {
    type State = ();
    type Scratch = Scratch;
    type Error = ValueError;

    fn start(&self) -> (Vec<u8>, ()) {
        (self.start.clone(), ())
    }

    /// It heeds the budget that the states were made with.
    fn successors(
        &self,
        key: &[u8],
        (): &(),
        scratch: &mut Scratch,
        _: &Budget,
        emit: Emit<'_, ()>,
    ) -> Result<Endings, Stopped<ValueError>> {
        self.check_types()?;
        if self.meters.is_empty() {
            return Ok(self.emit_all(key, scratch, emit)?);
        }
        Ok(
            self.emit_all(key, scratch, &mut |label, target, (), count| {
                self.count_steps(label, count);
                emit(label, target, (), count)
            })?,
        )
    }

    /// It fails where the program takes steps back or makes a transaction.
    fn tracked_steps(
        &self,
        key: &[u8],
        (): &(),
        scratch: &mut Scratch,
    ) -> Result<Option<Vec<TrackedStep>>, Stopped<ValueError>> {
        self.check_types()?;
        let all = self.tracked(key, scratch)?;
        Ok(Some(all.into_iter().map(|own| own.step).collect()))
    }

    fn result_key<'k>(&self, key: &'k [u8]) -> &'k [u8] {
        split_position(key).1
    }

    /// Release b044013 packed no keys, and labelled long edges in another way.
    fn renewed_key(&self, key: &[u8], scratch: &mut Scratch) -> Option<Vec<u8>> {
        let is_long =
            |kind: KindId| self.vocabulary[kind].sorts.len() > Labeller::LONGEST_PLAIN_TUPLE;
        let may_differ = self.frame.is_some() || self.vocabulary.kinds().any(is_long);
        if !may_differ || is_packed(key) {
            return None;
        }
        Some(with_object_keys(key, |graph| {
            self.load_graph(graph, scratch);
            let mut renewed = Vec::new();
            let Scratch { keys, rewriter, .. } = scratch;
            keys.write_any(&rewriter.store, self.frame.as_ref(), &mut renewed);
            renewed
        }))
    }

    fn is_goal(
        &self,
        key: &[u8],
        (): &(),
        scratch: &mut Scratch,
    ) -> Result<bool, Stopped<ValueError>> {
        self.check_types()?;
        let (condition, wanted) = match self.goal {
            None => return Ok(false),
            Some(Goal::Graph(_)) => return Ok(split_position(key).1 == self.goal_key),
            Some(Goal::Satisfies(condition)) => (condition, true),
            Some(Goal::Breaks(condition)) => (condition, false),
            Some(Goal::BreaksAny(ref conditions)) => {
                return Ok(self.first_broken(conditions, key, scratch)?.is_some());
            }
        };
        self.load(key, scratch);
        Ok(self.satisfies(condition, scratch)? == wanted)
    }
}
