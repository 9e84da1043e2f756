//! LTL: a formula fails if the product of the system with its automaton has a fair loop.

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Move};
use super::graph::{Arc, Graph, shortest_path};
use super::lasso::Loops;
use super::structure::Structure;
use super::{Counterexample, Formula, Verdict};
use crate::{Budget, Limit};

const UNREACHED: u32 = u32::MAX;
/// The budget is checked once in this many pairs.
const CHECK_EVERY: usize = 1 << 10;

/// The reachable pairs of a state of the system and one of the automaton.
struct Product<'a> {
    structure: &'a Structure<'a>,
    /// In breadth-first order.
    pairs: Vec<[u32; 2]>,
    /// For each state of the automaton and then of the system, the index of their pair.
    numbers: Vec<Vec<u32>>,
    /// For each pair that was expanded, an index into `moves`.
    expansions: Vec<u32>,
    moves: Vec<Vec<Move>>,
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
        let moves = self
            .expansions
            .get(node)
            .map_or(&[][..], |&index| &self.moves[index as usize]);
        moves.iter().flat_map(move |own| {
            let steps = self.structure.linear_moves(self.state(node));
            steps.map(|(step, state)| Arc {
                step,
                target: self.numbers[own.target][state] as usize,
                postponed: &own.postponed,
            })
        })
    }
}

/// How the search of a product ended.
enum Reach {
    Complete,
    /// It came to a state that is not known.
    Partial,
    /// The path to this pair breaks the formula, however it goes on.
    Broken(usize),
}

impl Product<'_> {
    fn reach(&mut self, state: usize, own: usize) -> Result<(), Limit> {
        if self.numbers.len() <= own {
            self.numbers.resize(own + 1, Vec::new());
        }
        self.numbers[own].resize(self.structure.size, UNREACHED);
        if self.numbers[own][state] == UNREACHED {
            self.numbers[own][state] = u32::try_from(self.pairs.len())
                .ok()
                .filter(|&number| number != UNREACHED)
                .ok_or(Limit::Memory)?;
            self.pairs.push([state as u32, own as u32]);
        }
        Ok(())
    }

    fn search(&mut self, mut automaton: Automaton, budget: &Budget) -> Result<Reach, Limit> {
        let structure = self.structure;
        let mut known: FxHashMap<usize, FxHashMap<Vec<bool>, u32>> = FxHashMap::default();
        let mut letter = Vec::new();
        let mut reach = Reach::Complete;
        // The first list of moves is empty, and serves the states that have no labels.
        self.moves.push(Vec::new());
        self.reach(0, Automaton::START)?;
        while let Some(pair) = self.pairs.get(self.expansions.len()) {
            let [state, own] = pair.map(|number| number as usize);
            if self.expansions.len().is_multiple_of(CHECK_EVERY) {
                budget.check()?;
            }
            if state >= structure.known {
                reach = Reach::Partial;
            }
            if state >= structure.labelled {
                self.expansions.push(0);
                continue;
            }
            letter.clear();
            letter.extend(
                automaton
                    .atoms
                    .iter()
                    .map(|atom| structure.holds(atom, state)),
            );
            let by_letter = known.entry(own).or_default();
            if !by_letter.contains_key(&letter) {
                by_letter.insert(letter.clone(), self.moves.len() as u32);
                self.moves.push(automaton.moves(own, &letter, budget)?);
            }
            let index = by_letter[&letter];
            for place in 0..self.moves[index as usize].len() {
                let target = self.moves[index as usize][place].target;
                if automaton.is_satisfied(target) {
                    return Ok(Reach::Broken(self.expansions.len()));
                }
                structure
                    .linear_moves(state)
                    .try_for_each(|(_, next)| self.reach(next, target))?;
            }
            self.expansions.push(index);
        }
        Ok(reach)
    }
}

pub(super) fn check(
    formula: &Formula,
    structure: &Structure<'_>,
    budget: &Budget,
) -> Result<Verdict, Limit> {
    let mut product = Product {
        structure,
        pairs: Vec::new(),
        numbers: Vec::new(),
        expansions: Vec::new(),
        moves: Vec::new(),
    };
    let reach = product.search(Automaton::against(formula), budget)?;
    let mut trace = Counterexample::default();
    if let Reach::Broken(pair) = reach {
        let path = if pair == 0 {
            None
        } else {
            shortest_path(&product, 0, |_| true, |arc| arc.target == pair)
        };
        trace.extend(structure, path.iter().flatten().filter_map(|arc| arc.step));
        if path.iter().flatten().any(|arc| arc.step.is_none()) {
            trace.close(structure, &[Vec::new(), Vec::new()]);
        }
        return Ok(Verdict::Fails(trace));
    }
    Ok(match (Loops::of(&product).lasso(&product, 0), reach) {
        (Some(lasso), _) => {
            trace.close(structure, &lasso);
            Verdict::Fails(trace)
        }
        (None, Reach::Complete) => Verdict::Holds,
        (None, _) => Verdict::Unknown,
    })
}
