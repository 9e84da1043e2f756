//! What the search for transactions needs of a grammar, and how its runs are made on a graph in place.

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use dpo_category::Budget;
use dpo_category::program::{KeyedRules, KeyedStep, Transactions};

use super::{Scratch, States};
use crate::engine::compiled::Compiled;
use crate::engine::matching::{Bindings, Halt, Tuples};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::store::Store;

/// The rules of a grammar, on graphs that are loaded from their keys.
struct Loader<'a> {
    states: &'a States,
    scratch: &'a mut Scratch,
    /// The key of the graph in `scratch`.
    loaded: Option<Vec<u8>>,
    random: Option<&'a Random>,
}

impl Loader<'_> {
    fn load(&mut self, graph: &[u8]) {
        if self.loaded.as_deref() != Some(graph) {
            self.states.load_graph(graph, self.scratch);
            self.loaded = Some(graph.to_vec());
        }
    }
}

impl KeyedRules for Loader<'_> {
    type Error = Halt;

    fn applies(&mut self, rule: usize, graph: &[u8]) -> Result<bool, Halt> {
        self.load(graph);
        self.states.collect(rule, self.scratch)
    }

    fn steps(&mut self, rules: &[usize], graph: &[u8]) -> Result<Vec<KeyedStep>, Halt> {
        self.load(graph);
        for &rule in rules {
            self.states.collect(rule, self.scratch)?;
        }
        self.scratch.forget_transitions();
        let mut steps = Vec::new();
        for &rule in rules {
            _ = self
                .states
                .for_each_successor(rule, Vec::new(), self.scratch, &mut |next| {
                    steps.push(KeyedStep {
                        rule,
                        object: next.key.into(),
                        weight: next.weight,
                    });
                    ControlFlow::<()>::Continue(())
                })?;
        }
        Ok(steps)
    }

    fn choose(&mut self, ways: usize) -> usize {
        self.random.map_or(0, |random| random.below(ways))
    }
}

impl States {
    /// The states from the graph in `store`, and the key of that graph.
    pub(in crate::engine) fn around(
        compiled: &Arc<Compiled>,
        intervention: Option<usize>,
        store: &Store,
        budget: &Budget,
    ) -> (Self, Vec<u8>) {
        let mut graph = Vec::new();
        Scratch::default().keys.write(store, &mut graph);
        let states = Self {
            compiled: Arc::clone(compiled),
            vocabulary: Arc::new(store.vocabulary().clone()),
            start: [&compiled.grammar.control.start_position()[..], &graph].concat(),
            frame: None,
            net: None,
            first_round: OnceLock::new(),
            intervention,
            goal: None,
            goal_key: Vec::new(),
            ill_typed: None,
            meters: Arc::default(),
            budget: budget.clone(),
        };
        (states, graph)
    }

    /// Does `work` with the transactions of the grammar. It leaves any graph in `scratch`.
    pub(in crate::engine) fn with_transactions<T>(
        &self,
        scratch: &mut Scratch,
        random: Option<&Random>,
        work: impl FnOnce(&mut Transactions<'_, Halt>) -> T,
    ) -> T {
        let mut loader = Loader {
            states: self,
            scratch,
            loaded: None,
            random,
        };
        let grammar = &self.compiled.grammar;
        let control = self
            .intervention
            .map_or(&grammar.control, |index| &grammar.intervening[index]);
        work(&mut Transactions::new(control, &mut loader, &self.budget))
    }

    /// The match at which `step` is made in the graph of `rewriter`, which is isomorphic to the step's source.
    pub(in crate::engine) fn match_of(
        &self,
        step: &KeyedStep,
        rewriter: &mut Rewriter,
    ) -> Result<Bindings, Halt> {
        let mut scratch = Scratch::default();
        // This graph was not read from a key, so no symmetries of it are known.
        scratch.keys.symmetry.analyse(&mut Tuples::default());
        std::mem::swap(&mut scratch.rewriter, rewriter);
        let is_found = self.find_step_to(step.rule, &step.object, &mut scratch);
        std::mem::swap(&mut scratch.rewriter, rewriter);
        assert!(is_found?, "isomorphic graphs have the same steps");
        Ok(scratch.work.bindings)
    }
}
