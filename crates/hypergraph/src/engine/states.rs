//! A grammar as a transition system. A state is a graph up to isomorphism, with the rest of the program.

use std::ops::ControlFlow;
use std::sync::Arc;

use dpo_category::Budget;
use dpo_category::explore::{Emit, StateSpace, System, Transition};
use dpo_category::finite::{Labeller, read_number, write_number};
use itertools::Itertools;

use super::Engine;
use super::continuation::{self, Exits, Frame, Move, Mover};
use super::rewriter::Rewriter;
use super::search::{Bindings, Halt, Search};
use super::store::Store;
use super::vocabulary::Vocabulary;
use crate::{Hypergraph, Value, ValueError};

/// What an exploration looks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Goal {
    /// A state that satisfies the named condition with this index.
    Satisfies(usize),
    /// A state that breaks it.
    Breaks(usize),
    /// A state isomorphic to this graph.
    Graph(Hypergraph),
}

/// The transition system of a grammar. There is a transition for each rule and match that the program allows, labelled
/// with the index of the rule, and one labelled [`UNDO`](Self::UNDO) wherever the program takes steps back.
#[derive(Debug)]
pub struct States<'a> {
    engine: &'a Engine<'a>,
    vocabulary: Arc<Vocabulary>,
    start: Vec<u8>,
    goal: Option<Goal>,
    goal_key: Vec<u8>,
    budget: Budget,
}

/// Working memory for [`States`].
#[derive(Debug, Default)]
pub struct Scratch {
    rewriter: Rewriter,
    labeller: Labeller,
    bindings: Bindings,
    numbers: Vec<u32>,
    ticks: u32,
}

impl Engine<'_> {
    /// The transition system from `start`. Pass the budget of the exploration: a long search for matches stops on it.
    pub fn states(&self, start: &Hypergraph, goal: Option<Goal>, budget: &Budget) -> States<'_> {
        let (mut scratch, mut vocabulary) = (Scratch::default(), self.vocabulary.clone());
        let wanted = if let Some(Goal::Graph(graph)) = &goal {
            Some(graph)
        } else {
            None
        };
        [start]
            .into_iter()
            .chain(wanted)
            .for_each(|graph| drop(vocabulary.intern(graph)));
        let mut key_of = |graph: &Hypergraph, mut key: Vec<u8>| {
            scratch.rewriter.store = super::layout::load(vocabulary.clone(), graph);
            scratch.write_graph(&mut key);
            key
        };
        let (control, mut key) = (&self.grammar.control, Vec::new());
        continuation::write(&control.normalize(&[Frame::Run(control.main)]), &mut key);
        let (start, goal_key) = (
            key_of(start, key),
            wanted.map_or_else(Vec::new, |graph| key_of(graph, Vec::new())),
        );
        States {
            engine: self,
            vocabulary: Arc::new(vocabulary),
            start,
            goal,
            goal_key,
            budget: budget.clone(),
        }
    }
}

impl Scratch {
    /// Writes the distinct labels with values, then the graph. Those labels are coloured by rank, after the kinds.
    fn write_graph(&mut self, key: &mut Vec<u8>) {
        let store = &self.rewriter.store;
        self.labeller.clear();
        self.numbers.resize(store.nodes.len(), 0);
        for (sort, members) in (0..).zip(&store.by_sort) {
            members
                .live
                .iter()
                .for_each(|&node| self.numbers[node as usize] = self.labeller.add_vertex(sort));
        }
        let mut colour = store.by_kind.len() as u32;
        for ((kind, members), shape) in (0..).zip(&store.by_kind).zip(&store.vocabulary.kinds) {
            let mut add = |colour: u32, edge: u32| {
                self.labeller.add_tuple(
                    colour,
                    (0..shape.sorts.len())
                        .map(|place| self.numbers[store.node_at(edge, place) as usize]),
                );
            };
            if shape.values == 0 {
                members.live.iter().for_each(|&edge| add(kind, edge));
                continue;
            }
            let edges = members
                .live
                .iter()
                .map(|&edge| (store.edge_values(edge), edge))
                .sorted_unstable()
                .collect_vec();
            for same in edges.chunk_by(|one, other| one.0 == other.0) {
                write_number(key, u64::from(kind) + 1);
                same[0].0.iter().for_each(|value| value.write_key(key));
                same.iter().for_each(|&(_, edge)| add(colour, edge));
                colour += 1;
            }
        }
        key.push(0);
        self.labeller.write_key(key);
    }

    fn read_graph(&mut self, vocabulary: &Arc<Vocabulary>, mut key: &[u8]) {
        let mut labels: Vec<(u32, Vec<Value>)> = Vec::new();
        while let Some(kind) = (read_number(&mut key) as usize).checked_sub(1) {
            labels.push((
                kind as u32,
                (0..vocabulary.kinds[kind].values)
                    .map(|_| Value::read_key(&mut key))
                    .collect(),
            ));
        }
        let store = &mut self.rewriter.store;
        store.reset(vocabulary);
        let add_node =
            |store: &mut Store, sort: u32| _ = store.add_node(sort, store.nodes.len() as u64);
        Labeller::read_key(&mut key, store, add_node, |store, colour, nodes| {
            let label = (colour as usize)
                .checked_sub(vocabulary.kinds.len())
                .map(|rank| &labels[rank]);
            let (kind, values) = label.map_or((colour, &[][..]), |(kind, values)| (*kind, values));
            store.add_edge(kind, nodes.iter().copied(), values.iter().cloned());
        });
    }
}

/// A limit ends the search early; exploration sees the same budget and reports it.
fn settle<T: Default>(result: Result<T, Halt>) -> Result<T, ValueError> {
    match result {
        Ok(value) => Ok(value),
        Err(Halt::Limit(_)) => Ok(T::default()),
        Err(Halt::Value(error)) => Err(*error),
    }
}

impl States<'_> {
    /// The label of a transition that takes steps back.
    pub const UNDO: u32 = u32::MAX;

    /// The graph of a state. `key` must come from this system.
    pub fn graph(&self, mut key: &[u8]) -> Hypergraph {
        let mut scratch = Scratch::default();
        continuation::read(&mut key);
        scratch.read_graph(&self.vocabulary, key);
        scratch.rewriter.store.to_graph(&Hypergraph::default())
    }

    /// The graphs along `path` as one derivation from `start`, so that nodes keep their names. The path must lead from
    /// state 0 of a `space` of this system.
    pub fn derivation(
        &self,
        start: &Hypergraph,
        space: &StateSpace<()>,
        path: &[Transition],
    ) -> Vec<Hypergraph> {
        let graph_key = |state: u32| {
            let mut key = space.key(state as usize);
            continuation::read(&mut key);
            key
        };
        let mut graphs = vec![(graph_key(0), start.with_names())];
        for step in path {
            let wanted = graph_key(step.target);
            let found = match step.label {
                Self::UNDO => graphs
                    .iter()
                    .rfind(|(key, _)| *key == wanted)
                    .map(|(_, graph)| graph.clone()),
                rule => graphs
                    .last()
                    .and_then(|(_, host)| self.step_to(host, rule as usize, wanted)),
            };
            graphs.push((
                wanted,
                found.unwrap_or_else(|| self.graph(space.key(step.target as usize))),
            ));
        }
        graphs.into_iter().skip(1).map(|(_, graph)| graph).collect()
    }

    /// The result of a step from `host` that has the key `wanted`.
    fn step_to(&self, host: &Hypergraph, rule: usize, wanted: &[u8]) -> Option<Hypergraph> {
        let store = super::layout::load((*self.vocabulary).clone(), host);
        let (mut scratch, mut result) = (
            Scratch {
                rewriter: Rewriter::new(store, Vec::new()),
                ..Scratch::default()
            },
            None,
        );
        let mut visit = |key: &[u8], store: &Store| {
            result = (key == wanted).then(|| store.to_graph(host).with_names());
            if result.is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        self.for_each_result(rule, &mut Vec::new(), &mut scratch, &mut visit)
            .ok()
            .and(result)
    }

    /// Whether the program can end successfully in this state. In a final state where it cannot, it has failed.
    pub fn succeeds(&self, key: &[u8]) -> Result<bool, ValueError> {
        settle(
            self.moves(key, &mut Scratch::default())
                .map(|(_, exits)| exits.pass),
        )
    }

    fn search(
        &self,
        index: usize,
        scratch: &mut Scratch,
        visit: &mut dyn FnMut(&Bindings) -> bool,
    ) -> Result<bool, Halt> {
        let rule = &self.engine.rules[index];
        let Scratch {
            rewriter,
            bindings,
            ticks,
            ..
        } = scratch;
        bindings.reset(rule.schema);
        let mut search = Search {
            store: &rewriter.store,
            rule: rule.schema,
            bindings,
            budget: &self.budget,
            random: None,
            ticks,
        };
        Ok(search.run(&rule.gates, &mut |_| true)? && search.run(&rule.whole, visit)?)
    }

    /// Loads the state and finds what its program can do.
    fn moves(&self, mut key: &[u8], scratch: &mut Scratch) -> Result<(Vec<Move>, Exits), Halt> {
        let frames = continuation::read(&mut key);
        scratch.read_graph(&self.vocabulary, key);
        let applies = &mut |rule| self.search(rule, scratch, &mut |_| true);
        let mut mover = Mover {
            control: &self.engine.grammar.control,
            graph: key,
            applies,
            moves: Vec::new(),
        };
        let exits = mover.resume(frames)?;
        Ok((
            if mover.moves.len() > 1 {
                mover.moves.into_iter().unique().collect()
            } else {
                mover.moves
            },
            exits,
        ))
    }

    fn expand(&self, source: &[u8], scratch: &mut Scratch, emit: Emit<'_, ()>) -> Result<(), Halt> {
        let mut key = Vec::new();
        for next in self.moves(source, scratch)?.0 {
            let (Move::Apply(_, frames) | Move::Undo(_, frames)) = &next;
            key.clear();
            continuation::write(frames, &mut key);
            let flow = match next {
                Move::Apply(index, _) => {
                    self.for_each_result(index, &mut key, scratch, &mut |key, _| {
                        emit(index as u32, key, ())
                    })?
                }
                Move::Undo(saved, _) => emit(Self::UNDO, &[key.as_slice(), &saved].concat(), ()),
            };
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Makes each step of a rule on the loaded graph, and undoes it. In between, the result's key is appended to `key`.
    fn for_each_result(
        &self,
        index: usize,
        key: &mut Vec<u8>,
        scratch: &mut Scratch,
        visit: &mut impl FnMut(&[u8], &Store) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Halt> {
        let (rule, prefix) = (&self.engine.rules[index], key.len());
        let (nodes, edges, variables) = (
            rule.schema.left.nodes.end,
            rule.schema.left.edges.end,
            rule.schema.left.variables.end,
        );
        let (mut count, mut images, mut values) = (0, Vec::with_capacity(256), Vec::new());
        self.search(index, scratch, &mut |found| {
            images.extend(found.nodes[..nodes].iter().chain(&found.edges[..edges]));
            values.extend_from_slice(&found.values[..variables]);
            count += 1;
            false
        })?;
        for number in 0..count {
            let (bindings, found) = (&mut scratch.bindings, &images[number * (nodes + edges)..]);
            bindings.nodes[..nodes].copy_from_slice(&found[..nodes]);
            bindings.edges[..edges].copy_from_slice(&found[nodes..nodes + edges]);
            bindings.values[..variables]
                .clone_from_slice(&values[number * variables..][..variables]);
            let mark = scratch.rewriter.mark();
            let flow = scratch
                .rewriter
                .apply(self.engine, rule, bindings)
                .map(|()| {
                    key.truncate(prefix);
                    scratch.write_graph(key);
                    visit(key, &scratch.rewriter.store)
                });
            scratch.rewriter.undo(self.engine, mark);
            if flow?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

impl System for States<'_> {
    type State = ();
    type Scratch = Scratch;
    type Error = ValueError;

    fn start(&self) -> (Vec<u8>, ()) {
        (self.start.clone(), ())
    }

    fn successors(
        &self,
        key: &[u8],
        (): &(),
        scratch: &mut Scratch,
        emit: Emit<'_, ()>,
    ) -> Result<(), ValueError> {
        settle(self.expand(key, scratch, emit))
    }

    fn is_goal(&self, mut key: &[u8], (): &(), scratch: &mut Scratch) -> Result<bool, ValueError> {
        let Some(goal) = &self.goal else {
            return Ok(false);
        };
        continuation::read(&mut key);
        let (Goal::Satisfies(condition) | Goal::Breaks(condition)) = *goal else {
            return Ok(key == self.goal_key);
        };
        let grammar = self.engine.grammar;
        if condition >= grammar.conditions().len() {
            return Err(ValueError {
                rule: "".into(),
                cause: format!("there is no condition {condition}"),
            });
        }
        scratch.read_graph(&self.vocabulary, key);
        let holds = self.search(grammar.rules().len() + condition, scratch, &mut |_| true);
        settle(holds.map(|holds| holds == matches!(goal, Goal::Satisfies(_))))
    }
}
