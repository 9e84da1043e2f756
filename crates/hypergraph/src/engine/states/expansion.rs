//! The transitions out of one state.

use std::ops::{ControlFlow, Range};

use dpo_category::Limit;
use dpo_category::explore::{Emit, Endings, UNDO};
use dpo_category::program::{Completion, KeyedStep, Move, Moves, Transaction, split_position};
use rustc_hash::{FxHashMap, FxHashSet};

use super::States;
use super::effects::{Results, effect, may_repeat};
use super::key::Keys;
use super::net::{Marking, Readings};
use super::packing::Situation;
use crate::engine::matching::{
    Bindings, CompiledRule, Context, Enumeration, Halt, Mode, Search, Work,
};
use crate::engine::rewriting::Rewriter;
use crate::engine::store::{EdgeSlot, NodeSlot};
use crate::grammar::lowered::Key;
use crate::{Value, Variant};

/// Most keys have no more bytes than this.
const USUAL_KEY: usize = 256;

/// Working memory for [`States`].
#[derive(Debug, Default)]
pub struct Scratch {
    pub(in crate::engine) rewriter: Rewriter,
    pub(in crate::engine) keys: Keys,
    pub(in crate::engine) work: Work,
    matches: MatchList,
    results: Results,
    /// For each rule that was searched for in this state, its entries in `matches`.
    found: FxHashMap<usize, Range<usize>>,
    shared: FxHashSet<Shared>,
    outcomes: FxHashSet<KeyedOutcome>,
    /// The transitions by each transaction among the moves.
    runs: FxHashMap<Transaction, Vec<KeyedStep>>,
    pub(super) marking: Marking,
    pub(super) readings: Readings,
    pub(super) situation: Situation,
    /// The key of a shortcut's result.
    pub(super) target: Vec<u8>,
}

impl Scratch {
    /// Forgets which transitions were made, so that none is left out as a repeat.
    pub(super) fn forget_transitions(&mut self) {
        self.shared.clear();
        self.outcomes.clear();
    }

    /// The matches that were collected for `variant` in the loaded graph.
    pub(in crate::engine) fn collected(
        &self,
        variant: &Variant,
    ) -> impl Iterator<Item = Collected<'_>> {
        let found = self.found.get(&variant.id.overall).cloned();
        let left = &variant.top.pattern;
        let [nodes, edges] = [left.nodes.len(), left.edges.len()];
        let entries = self.matches.entries[found.unwrap_or_default()].iter();
        entries.map(move |entry| Collected {
            nodes: &self.matches.nodes[entry.nodes..][..nodes],
            edges: &self.matches.edges[entry.edges..][..edges],
            weight: entry.weight,
        })
    }
}

/// The images of a left side, and how many matches they stand for.
pub(in crate::engine) struct Collected<'a> {
    pub(in crate::engine) nodes: &'a [NodeSlot],
    pub(in crate::engine) edges: &'a [EdgeSlot],
    pub(in crate::engine) weight: u64,
}

/// One result of the steps that `per` counts as one. A run may make any of them, so each result is a transition.
#[derive(Debug, PartialEq, Eq, Hash)]
struct KeyedOutcome {
    /// The first variant of the call.
    call: usize,
    key: Key,
    target: Vec<u8>,
}

/// A transition that several calls of its rule may make, as in `take(1) | take(_)`. It counts once.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Shared {
    rule: usize,
    overlap: usize,
    position: Vec<u8>,
    nodes: Vec<NodeSlot>,
    edges: Vec<EdgeSlot>,
    choices: Vec<usize>,
}

impl Shared {
    #[inline]
    fn of(variant: &Variant, position: &[u8], bindings: &Bindings) -> Option<Self> {
        Some(Self {
            overlap: variant.overlap?,
            rule: variant.id.rule,
            position: position.to_vec(),
            nodes: bindings.nodes[variant.top.pattern.nodes.clone()].to_vec(),
            edges: bindings.edges[variant.top.pattern.edges.clone()].to_vec(),
            choices: bindings.choices.clone(),
        })
    }
}

/// Matches of several rules. All are collected before the first is applied, since undoing a step
/// does not restore the order of the lists.
#[derive(Debug, Default)]
struct MatchList {
    entries: Vec<Entry>,
    nodes: Vec<NodeSlot>,
    edges: Vec<EdgeSlot>,
    values: Vec<Value>,
    /// Those that are not empty, by the index of their entry.
    choices: FxHashMap<usize, Vec<usize>>,
    /// Likewise the keys of those matches that may share theirs with another.
    keys: FxHashMap<usize, Key>,
}

/// Where the parts of a match start, and how many matches it stands for.
#[derive(Clone, Copy, Debug)]
struct Entry {
    nodes: usize,
    edges: usize,
    values: usize,
    weight: u64,
}

impl MatchList {
    fn clear(&mut self) {
        self.entries.clear();
        self.nodes.clear();
        self.edges.clear();
        self.values.clear();
        self.choices.clear();
        self.keys.clear();
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.entries)
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.edges)
            + size_of_val(&*self.values)
    }

    fn push(&mut self, rule: &CompiledRule, bindings: &Bindings, weight: u64) {
        if !bindings.choices.is_empty() {
            self.choices
                .insert(self.entries.len(), bindings.choices.clone());
        }
        self.entries.push(Entry {
            nodes: self.nodes.len(),
            edges: self.edges.len(),
            values: self.values.len(),
            weight,
        });
        let left = &rule.variant().top.pattern;
        self.nodes.extend(&bindings.nodes[left.nodes.clone()]);
        self.edges.extend(&bindings.edges[left.edges.clone()]);
        self.values
            .extend_from_slice(&bindings.values[left.variables.clone()]);
    }

    /// Sets `bindings` to the match with this index, and returns its weight.
    fn read(&self, index: usize, rule: &CompiledRule, bindings: &mut Bindings) -> u64 {
        let entry = self.entries[index];
        let left = &rule.variant().top.pattern;
        bindings.fit(rule.variant());
        bindings.nodes[left.nodes.clone()]
            .copy_from_slice(&self.nodes[entry.nodes..][..left.nodes.len()]);
        bindings.edges[left.edges.clone()]
            .copy_from_slice(&self.edges[entry.edges..][..left.edges.len()]);
        bindings.values[left.variables.clone()]
            .clone_from_slice(&self.values[entry.values..][..left.variables.len()]);
        bindings.choices = self.choices.get(&index).cloned().unwrap_or_default();
        entry.weight
    }
}

/// A step that was just made and undone.
pub(super) struct Successor<'a> {
    /// The position that it was asked for with, and the key of the result.
    pub(super) key: &'a [u8],
    pub(super) weight: u64,
    index: usize,
}

impl States {
    /// Loads the graph of the state with this key.
    pub(in crate::engine) fn load(&self, key: &[u8], scratch: &mut Scratch) {
        self.load_graph(split_position(key).1, scratch);
    }

    /// Loads the graph with this key.
    pub(in crate::engine) fn load_graph(&self, graph: &[u8], scratch: &mut Scratch) {
        let (frame, store) = (self.frame.as_ref(), &mut scratch.rewriter.store);
        scratch.keys.read(graph, &self.vocabulary, frame, store);
        scratch.rewriter.next_serial = scratch.rewriter.store.node_count() as u64;
        scratch.matches.clear();
        scratch.found.clear();
        scratch.forget_transitions();
    }

    /// Whether `rule` has a match in the loaded graph.
    pub(in crate::engine) fn applies(
        &self,
        rule: &CompiledRule,
        scratch: &mut Scratch,
    ) -> Result<bool, Halt> {
        if rule.is_starved(&scratch.rewriter.store) {
            return Ok(false);
        }
        let context = Context {
            store: &scratch.rewriter.store,
            rule,
            budget: &self.budget,
            mode: Mode::List,
        };
        scratch.work.fit(rule.variant());
        rule.applies(context, &mut scratch.work)
    }

    /// Collects the matches of a rule in the loaded graph, and tells whether there are any.
    pub(in crate::engine) fn collect(
        &self,
        index: usize,
        scratch: &mut Scratch,
    ) -> Result<bool, Halt> {
        self.metered(index, scratch, |scratch| self.search(index, scratch))
    }

    #[inline]
    fn search(&self, index: usize, scratch: &mut Scratch) -> Result<bool, Halt> {
        if let Some(found) = scratch.found.get(&index) {
            return Ok(!found.is_empty());
        }
        let rule = self.compiled.rule_or_condition(index);
        if rule.is_starved(&scratch.rewriter.store) {
            return Ok(false);
        }
        let first = scratch.matches.entries.len();
        let has_levels = rule.variant().needs_tree();
        // Matches that another call may find too must be told apart one by one.
        let is_symmetric =
            !has_levels && rule.variant().overlap.is_none() && !scratch.keys.symmetry.is_trivial();
        // A search that counts cannot jump back, so it is not the one to find that there is no match.
        let is_hopeless = is_symmetric && !self.applies(rule, scratch)?;
        let context = Context {
            store: &scratch.rewriter.store,
            rule,
            budget: &self.budget,
            mode: if is_symmetric {
                Mode::Count(&scratch.keys.symmetry)
            } else {
                Mode::List
            },
        };
        scratch.work.fit(rule.variant());
        if !is_hopeless && rule.gates_are_open(context, &mut scratch.work)? {
            scratch.work.bindings.choices.clear();
            let mut add = |bindings: &Bindings, weight: u64, key: Option<Key>| {
                let entry = scratch.matches.entries.len();
                scratch.matches.keys.extend(key.map(|key| (entry, key)));
                scratch.matches.push(rule, bindings, weight);
                if scratch.matches.bytes() > self.budget.max_memory() {
                    Err(Limit::Memory)
                } else {
                    Ok(())
                }
            };
            if rule.variant().has_open_keys {
                let add = &mut |bindings: &Bindings, key| add(bindings, 1, Some(key));
                rule.for_each_choice(context, &mut scratch.work, add)?;
            } else if has_levels {
                self.compiled.for_each_choice(
                    index,
                    context,
                    &mut scratch.work,
                    &mut |bindings| add(bindings, 1, None),
                )?;
            } else {
                let mut matches =
                    Enumeration::weighted(Search::new(context, rule.whole.anywhere(&rule.shape)));
                while let Some((bindings, weight)) = matches.next(&mut scratch.work)? {
                    add(bindings, weight, None)?;
                }
            }
        }
        let found = first..scratch.matches.entries.len();
        scratch.found.insert(index, found.clone());
        Ok(!found.is_empty())
    }

    /// Loads the state, finds what its program can do, and collects the matches for that.
    pub(in crate::engine) fn moves<'k>(
        &self,
        key: &'k [u8],
        scratch: &mut Scratch,
    ) -> Result<Moves<'k>, Halt> {
        let control = &self.compiled.grammar.control;
        if !control.has_transactions() {
            self.load(key, scratch);
            return control.moves(key, &self.budget, &mut |rule| self.collect(rule, scratch));
        }
        let mut runs = FxHashMap::default();
        let found = self.with_transactions(scratch, None, |transactions| {
            let found = transactions.moves(key)?;
            for next in &found.moves {
                if let Move::Complete { transaction, .. } = *next {
                    let all = transactions.all(transaction, split_position(key).1)?;
                    runs.insert(
                        transaction,
                        all.iter().filter_map(Completion::transition).collect(),
                    );
                }
            }
            Ok::<_, Halt>(found)
        })?;
        self.load(key, scratch);
        scratch.runs = runs;
        for rule in found.moves.iter().filter_map(Move::rule) {
            self.collect(rule, scratch)?;
        }
        Ok(found)
    }

    /// The label of the transitions by the variant with this index: its rule.
    pub(in crate::engine) fn label(&self, variant: usize) -> u32 {
        self.compiled.variants[variant].variant().id.rule as u32
    }

    pub(super) fn emit_all(
        &self,
        key: &[u8],
        scratch: &mut Scratch,
        emit: Emit<'_, ()>,
    ) -> Result<Endings, Halt> {
        let (here, graph) = split_position(key);
        let shortcut = self.shortcut(graph, scratch);
        let found = match shortcut {
            Some(shortcut) if self.emit_round(shortcut, [here, graph], scratch, emit) => {
                return Ok(Endings::default());
            }
            Some(shortcut) => self.moves_by(shortcut, key, scratch)?,
            None => self.moves(key, scratch)?,
        };
        for next in found.moves {
            let flow = match next {
                Move::Apply { rule, position } if let Some(shortcut) = shortcut => {
                    self.emit_by(shortcut, rule, [&position, graph], scratch, emit)
                }
                Move::Apply { rule, position } if self.is_a_loop(rule) => {
                    let entries = &scratch.matches.entries[scratch.found[&rule].clone()];
                    let count = entries
                        .iter()
                        .fold(0, |count: u64, entry| count.saturating_add(entry.weight));
                    emit(self.label(rule), &[&position, graph].concat(), (), count)
                }
                Move::Apply { rule, position } => self.metered(rule, scratch, |scratch| {
                    self.for_each_successor(rule, position, scratch, &mut |next| {
                        emit(self.label(rule), next.key, (), next.weight)
                    })
                })?,
                Move::Undo { object, position } => emit(UNDO, &[&position, object].concat(), (), 1),
                Move::Complete {
                    transaction,
                    position,
                } => scratch.runs[&transaction].iter().try_for_each(|run| {
                    emit(
                        self.label(run.rule),
                        &[&position[..], &run.object].concat(),
                        (),
                        run.weight,
                    )
                }),
            };
            if flow.is_break() {
                break;
            }
        }
        Ok(found.endings)
    }

    /// Whether the matches of a variant need only be counted, since each leaves the graph as it is.
    fn is_a_loop(&self, variant: usize) -> bool {
        let variant = self.compiled.variants[variant].variant();
        variant.is_idle() && variant.overlap.is_none() && !variant.has_open_keys
    }

    /// Makes each step that was collected for a rule, and undoes it.
    pub(super) fn for_each_successor<B>(
        &self,
        rule: usize,
        mut key: Vec<u8>,
        scratch: &mut Scratch,
        visit: &mut impl FnMut(Successor<'_>) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>, Halt> {
        let position = key.len();
        key.reserve(USUAL_KEY);
        let may_repeat = may_repeat(&self.compiled.variants[rule]);
        scratch.results.clear();
        for index in scratch.found.get(&rule).cloned().unwrap_or_default() {
            let rule = &self.compiled.variants[rule];
            let weight = scratch
                .matches
                .read(index, rule, &mut scratch.work.bindings);
            if let Some(transition) =
                Shared::of(rule.variant(), &key[..position], &scratch.work.bindings)
                && !scratch.shared.insert(transition)
            {
                continue;
            }
            let effect = may_repeat.then(|| effect(rule, &scratch.work.bindings));
            key.truncate(position);
            if let Some(known) = effect
                .as_ref()
                .and_then(|effect| scratch.results.get(effect))
            {
                key.extend_from_slice(known);
            } else {
                self.write_result(rule, scratch, &mut key)?;
                if let Some(effect) = effect {
                    scratch.results.insert(effect, &key[position..]);
                }
            }
            if let Some(own) = scratch.matches.keys.get(&index) {
                let outcome = KeyedOutcome {
                    call: rule.variant().id.overall - rule.variant().earlier_siblings,
                    key: own.clone(),
                    target: key.clone(),
                };
                if !scratch.outcomes.insert(outcome) {
                    continue;
                }
            }
            if let ControlFlow::Break(result) = visit(Successor {
                key: &key,
                weight,
                index,
            }) {
                return Ok(ControlFlow::Break(result));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Appends the key of the result of the step at the bindings, and leaves the graph as it is.
    #[inline]
    fn write_result(
        &self,
        rule: &CompiledRule,
        scratch: &mut Scratch,
        key: &mut Vec<u8>,
    ) -> Result<(), Halt> {
        let Scratch {
            rewriter,
            keys,
            work,
            ..
        } = scratch;
        if let Some(packer) = &mut keys.packer
            && !rule.variant().needs_tree()
        {
            return packer.write_result(rule, &work.bindings, &rewriter.store, key);
        }
        let mark = rewriter.mark();
        let applied = rewriter.apply(rule, &mut work.bindings, &self.budget);
        keys.write(&rewriter.store, key);
        rewriter.undo(mark);
        applied
    }

    /// Leaves in the bindings a match of `rule` in the loaded graph whose result has the key `wanted`.
    pub(in crate::engine) fn find_step_to(
        &self,
        rule: usize,
        wanted: &[u8],
        scratch: &mut Scratch,
    ) -> Result<bool, Halt> {
        self.collect(rule, scratch)?;
        scratch.forget_transitions();
        let found = self.for_each_successor(rule, Vec::new(), scratch, &mut |next| {
            if next.key == wanted {
                ControlFlow::Break(next.index)
            } else {
                ControlFlow::Continue(())
            }
        })?;
        if let ControlFlow::Break(index) = found {
            scratch.matches.read(
                index,
                &self.compiled.variants[rule],
                &mut scratch.work.bindings,
            );
        }
        Ok(found.is_break())
    }
}
