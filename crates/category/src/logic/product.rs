//! The product of a structure with an automaton: the pairs of their states that can be reached together.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::assumptions::Assumption;
use super::automaton::{Automaton, Move};
use super::graph::{Arc, Graph};
use super::structure::Structure;
use crate::finite::strong_components;
use crate::{Budget, Limit};

const UNREACHED: u32 = u32::MAX;
/// The budget is checked once in this many pairs.
const CHECK_EVERY: usize = 1 << 10;
/// The first reaction is empty, and serves the states that have no labels.
const NO_REACTION: u32 = 0;

/// The values of the automaton's atoms in one state, as bits.
type Letter = SmallVec<[u64; 1]>;

/// What one state of the automaton does on one letter.
#[derive(Default)]
struct Reaction {
    source: usize,
    moves: Vec<Move>,
    /// The targets of those moves that an accepting loop may take.
    looping: Vec<usize>,
}

pub(super) struct Product<'a> {
    structure: &'a Structure<'a>,
    /// For each atom of the automaton, the states in which it holds.
    atoms: &'a [FixedBitSet],
    assumptions: Vec<Assumption>,
    /// In breadth-first order.
    pairs: Vec<[u32; 2]>,
    /// For each state of the automaton and then of the system, the index of their pair.
    numbers: Vec<Vec<u32>>,
    /// For each pair that was expanded, an index into `reactions`.
    expansions: Vec<u32>,
    reactions: Vec<Reaction>,
    known: FxHashMap<(usize, Letter), u32>,
}

impl Graph for Product<'_> {
    fn structure(&self) -> &Structure<'_> {
        self.structure
    }

    fn size(&self) -> usize {
        self.pairs.len()
    }

    fn state(&self, node: usize) -> usize {
        self.pairs[node][0] as usize
    }

    fn arcs(&self, node: usize) -> impl Iterator<Item = Arc<'_>> {
        self.reaction_at(node).moves.iter().flat_map(move |own| {
            let steps = self.structure.linear_moves(self.state(node));
            steps.map(|(step, state)| Arc {
                step,
                target: self.numbers[own.target][state] as usize,
                postponed: &own.postponed,
            })
        })
    }

    fn may_loop(&self, node: usize) -> bool {
        !self.reaction_at(node).looping.is_empty()
    }

    fn looping_targets(&self, node: usize) -> impl Iterator<Item = usize> {
        let states = self.structure.linear_targets(self.state(node));
        self.reaction_at(node).looping.iter().flat_map(move |&own| {
            let numbers = &self.numbers[own];
            states.iter().map(|&state| numbers[state as usize] as usize)
        })
    }

    fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }
}

/// How the search of a product ended.
pub(super) enum Reach {
    Complete,
    /// It came to a state that is not known.
    Partial,
    /// The path to this pair breaks the formula, however it goes on.
    Broken(usize),
}

impl<'a> Product<'a> {
    pub(super) fn new(
        structure: &'a Structure<'a>,
        atoms: &'a [FixedBitSet],
        assumptions: Vec<Assumption>,
    ) -> Self {
        Self {
            structure,
            atoms,
            assumptions,
            pairs: Vec::new(),
            numbers: Vec::new(),
            expansions: Vec::new(),
            reactions: vec![Reaction::default()],
            known: FxHashMap::default(),
        }
    }

    #[inline]
    fn reaction_at(&self, node: usize) -> &Reaction {
        &self.reactions[self.expansions.get(node).map_or(NO_REACTION, |&own| own) as usize]
    }

    /// Finds the pairs from that of the first state with `start`.
    pub(super) fn search(
        &mut self,
        automaton: &mut Automaton,
        start: usize,
        budget: &Budget,
    ) -> Result<Reach, Limit> {
        let structure = self.structure;
        let mut reach = Reach::Complete;
        self.reach(&[0], start)?;
        while let Some(pair) = self.pairs.get(self.expansions.len()) {
            let [state, own] = pair.map(|number| number as usize);
            if self.expansions.len().is_multiple_of(CHECK_EVERY) {
                budget.check()?;
            }
            if state >= structure.known {
                reach = Reach::Partial;
            }
            if state >= structure.labelled {
                self.expansions.push(NO_REACTION);
                continue;
            }
            let index = self.react(automaton, own, state, budget)?;
            for place in 0..self.reactions[index as usize].moves.len() {
                let target = self.reactions[index as usize].moves[place].target;
                if automaton.is_satisfied(target) && self.assumptions.is_empty() {
                    return Ok(Reach::Broken(self.expansions.len()));
                }
                self.reach(structure.linear_targets(state), target)?;
            }
            self.expansions.push(index);
        }
        self.find_looping_moves();
        Ok(reach)
    }

    /// Adds the pairs of `states` with `own`.
    #[inline]
    fn reach(&mut self, states: &[u32], own: usize) -> Result<(), Limit> {
        if self.numbers.len() <= own {
            self.numbers.resize(own + 1, Vec::new());
        }
        let numbers = &mut self.numbers[own];
        if numbers.is_empty() {
            numbers.resize(self.structure.size, UNREACHED);
        }
        if self.pairs.len() + states.len() >= UNREACHED as usize {
            return Err(Limit::Memory);
        }
        for &state in states {
            if numbers[state as usize] == UNREACHED {
                numbers[state as usize] = self.pairs.len() as u32;
                self.pairs.push([state, own as u32]);
            }
        }
        Ok(())
    }

    /// The index of the reaction of `own` to the letter of `state`.
    #[inline]
    fn react(
        &mut self,
        automaton: &mut Automaton,
        own: usize,
        state: usize,
        budget: &Budget,
    ) -> Result<u32, Limit> {
        let mut key = (own, Letter::new());
        for atoms in self.atoms.chunks(u64::BITS as usize) {
            let add =
                |bits: u64, states: &FixedBitSet| bits << 1 | u64::from(states.contains(state));
            key.1.push(atoms.iter().fold(0, add));
        }
        if let Some(&index) = self.known.get(&key) {
            return Ok(index);
        }
        let values = self.atoms.iter().map(|states| states.contains(state));
        let index = self.reactions.len() as u32;
        self.reactions.push(Reaction {
            source: own,
            moves: automaton.moves(own, &values.collect_vec(), budget)?,
            looping: Vec::new(),
        });
        self.known.insert(key, index);
        Ok(index)
    }

    /// A loop of the product goes round in one component of the automaton. That is of no use if all its moves put one promise
    /// off. Most of a product lies over such components, and need not be searched for loops.
    fn find_looping_moves(&mut self) {
        let mut leaving: Vec<Vec<&Move>> = vec![Vec::new(); self.numbers.len()];
        for reaction in &self.reactions {
            leaving[reaction.source].extend(&reaction.moves);
        }
        let targets = |own: usize| leaving[own].iter().map(|next| next.target);
        let mut component = vec![None; leaving.len()];
        for (number, members) in strong_components(leaving.len(), targets).iter().enumerate() {
            members
                .iter()
                .for_each(|&own| component[own] = Some(number));
            let moves = members.iter().flat_map(|&own| &leaving[own]);
            let inner = moves.filter(|next| component[next.target] == Some(number));
            if !may_keep_promises(inner.copied()) {
                members.iter().for_each(|&own| component[own] = None);
            }
        }
        for reaction in &mut self.reactions {
            let home = component[reaction.source];
            let targets = reaction.moves.iter().map(|next| next.target);
            let inner = targets.filter(|&target| home.is_some() && component[target] == home);
            reaction.looping = inner.unique().collect();
        }
    }
}

/// Whether there are some `moves`, and no promise is put off by all.
fn may_keep_promises<'a>(mut moves: impl Iterator<Item = &'a Move>) -> bool {
    let Some(first) = moves.next() else {
        return false;
    };
    let mut open = first.postponed.clone();
    moves.for_each(|next| open.retain(|promise| next.postponed.contains(promise)));
    open.is_empty()
}
