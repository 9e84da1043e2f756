//! Circuits and small numbers over a SAT solver whose work is bounded by a count of conflicts.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use dpo_category::Budget;
use rustc_hash::FxHashMap;

use crate::effort::Effort;

const FEW_CONFLICTS: usize = 300;
/// The solver gives up after so many conflicts.
const CONFLICTS: usize = 600;
/// How large a circuit may grow.
const ROOM: usize = 250_000;
/// The same at any effort.
const MOST_ROOM: usize = 8_000_000;
/// The budget is looked at each time it has grown by so much.
const CHECK_EVERY: usize = 4096;

pub(crate) type Bit = Lit;
/// A number in unary: bit `k` says that it is above `k`.
pub(crate) type Number = Vec<Bit>;

struct Fuel {
    conflicts: usize,
    budget: Budget,
    spent: bool,
}

impl Callbacks for Fuel {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.conflicts = self.conflicts.saturating_sub(1);
            self.spent = self.conflicts == 0 || self.budget.check().is_err();
        }
    }

    fn stop(&self) -> bool {
        self.spent
    }
}

/// Why there is no model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    Impossible,
    TooHard,
}

pub(crate) struct Circuit {
    solver: Solver<Fuel>,
    pub(crate) yes: Bit,
    pairs: FxHashMap<(Bit, Bit), Bit>,
    clause: Vec<Lit>,
    /// The clauses that may still be added. At 0 every gate is a constant, and solving fails.
    room: usize,
    budget: Budget,
}

impl Circuit {
    pub(crate) fn new(effort: Effort, budget: &Budget) -> Self {
        let mut solver = Solver::new(
            SolverOpts::default(),
            Fuel {
                conflicts: effort.scale(CONFLICTS),
                budget: budget.clone(),
                spent: false,
            },
        );
        let yes = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![yes]);
        let room = effort.scale(ROOM).min(MOST_ROOM);
        Self {
            solver,
            yes,
            pairs: FxHashMap::default(),
            clause: Vec::new(),
            room,
            budget: budget.clone(),
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.room == 0
    }

    pub(crate) fn constant(&self, value: bool) -> Bit {
        if value { self.yes } else { !self.yes }
    }

    pub(crate) fn bit(&mut self) -> Bit {
        if self.is_full() {
            self.yes
        } else {
            Lit::new(self.solver.new_var_default(), true)
        }
    }

    pub(crate) fn require(&mut self, any: impl IntoIterator<Item = Bit>) {
        if self.room.is_multiple_of(CHECK_EVERY) && self.budget.check().is_err() {
            self.room = 0;
        }
        if let Some(room) = self.room.checked_sub(1) {
            self.room = room;
            self.clause.clear();
            self.clause.extend(any);
            self.solver.add_clause_reuse(&mut self.clause);
        }
    }

    pub(crate) fn and(&mut self, one: Bit, other: Bit) -> Bit {
        self.all([one, other])
    }

    pub(crate) fn or(&mut self, one: Bit, other: Bit) -> Bit {
        !self.all([!one, !other])
    }

    pub(crate) fn any(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        !self.all(bits.into_iter().map(|bit| !bit))
    }

    pub(crate) fn all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        let mut bits: Vec<Bit> = bits.into_iter().filter(|&bit| bit != self.yes).collect();
        bits.sort_unstable();
        bits.dedup();
        let key = match bits[..] {
            [] => return self.yes,
            [only] => return only,
            _ if bits.contains(&!self.yes) || self.is_full() => return !self.yes,
            [one, other] => Some((one, other)),
            _ => None,
        };
        key.and_then(|key| self.pairs.get(&key).copied())
            .unwrap_or_else(|| {
                let gate = self.bit();
                self.pairs.extend(key.map(|key| (key, gate)));
                bits.iter().for_each(|&bit| self.require([!gate, bit]));
                self.require(bits.iter().map(|&bit| !bit).chain([gate]));
                gate
            })
    }

    /// A bit that implies all of `clauses`, and may be false although they hold. Where a bit is only ever wanted to be true,
    /// this takes half the clauses of a gate.
    pub(crate) fn implying_clauses<C: AsRef<[Bit]>>(
        &mut self,
        clauses: impl IntoIterator<Item = C>,
    ) -> Bit {
        let never = !self.yes;
        let open = |clause: &C| !clause.as_ref().contains(&self.yes);
        let clauses: Vec<C> = clauses.into_iter().filter(open).collect();
        let is_false = |clause: &C| clause.as_ref().iter().all(|&bit| bit == never);
        if self.is_full() || clauses.iter().any(is_false) {
            return never;
        }
        match &clauses[..] {
            [] => return self.yes,
            [only] => {
                let mut bits = only.as_ref().iter().filter(|&&bit| bit != never);
                if let (Some(&bit), None) = (bits.next(), bits.next()) {
                    return bit;
                }
            }
            _ => {}
        }
        let gate = self.bit();
        for clause in clauses {
            self.require(clause.as_ref().iter().copied().chain([!gate]));
        }
        gate
    }

    pub(crate) fn implying_all(&mut self, bits: impl IntoIterator<Item = Bit>) -> Bit {
        self.implying_clauses(bits.into_iter().map(|bit| [bit]))
    }

    pub(crate) fn implying_any(&mut self, bits: Vec<Bit>) -> Bit {
        self.implying_clauses([bits])
    }

    pub(crate) fn at_most_one(&mut self, bits: &[Bit]) {
        for (index, &one) in bits.iter().enumerate() {
            (bits[..index].iter()).for_each(|&other| self.require([!one, !other]));
        }
    }

    /// Whether both bits of some pair hold.
    pub(crate) fn any_pair(&mut self, pairs: impl IntoIterator<Item = (Bit, Bit)>) -> Bit {
        let both: Vec<Bit> = pairs
            .into_iter()
            .map(|(one, other)| self.and(one, other))
            .collect();
        self.any(both)
    }

    /// An unknown number of at most `most`.
    pub(crate) fn number(&mut self, most: usize) -> Number {
        let bits: Number = (0..most).map(|_| self.bit()).collect();
        bits.windows(2)
            .for_each(|pair| self.require([pair[0], !pair[1]]));
        bits
    }

    /// Whether `number` is at least `bound`.
    pub(crate) fn reaches(&self, number: &[Bit], bound: usize) -> Bit {
        bound.checked_sub(1).map_or(self.yes, |index| {
            number.get(index).copied().unwrap_or(!self.yes)
        })
    }

    /// The number of at most `most` that reaches each bound when, for one of the pairs of bounds that `ways` gives, the
    /// two operands reach theirs.
    pub(crate) fn combine<I: Iterator<Item = (usize, usize)>>(
        &mut self,
        [one, other]: [&[Bit]; 2],
        most: usize,
        ways: impl Fn(usize) -> I,
    ) -> Number {
        let bit = |bound: usize| {
            let possible = ways(bound).filter(|&(a, b)| a <= one.len() && b <= other.len());
            let pairs: Vec<_> = possible
                .map(|(a, b)| (self.reaches(one, a), self.reaches(other, b)))
                .collect();
            Some(self.any_pair(pairs)).filter(|&bit| bit != !self.yes)
        };
        (1..=most).map_while(bit).collect()
    }

    /// The sum, or `cap` if that is less.
    pub(crate) fn add(&mut self, one: &[Bit], other: &[Bit], cap: usize) -> Number {
        self.combine([one, other], cap, |bound| {
            (0..=bound).map(move |part| (part, bound - part))
        })
    }

    pub(crate) fn multiply(&mut self, one: &[Bit], other: &[Bit], cap: usize) -> Number {
        self.combine([one, other], cap, |bound| {
            (1..=bound).map(move |factor| (factor, bound.div_ceil(factor)))
        })
    }

    /// Whether `one` is at least `other`.
    pub(crate) fn at_least(&mut self, one: &[Bit], other: &[Bit]) -> Bit {
        self.exceeds_by(one, other, 0)
    }

    /// Whether `one` is more than `other`.
    pub(crate) fn greater(&mut self, one: &[Bit], other: &[Bit]) -> Bit {
        self.exceeds_by(one, other, 1)
    }

    /// Whether `one` is at least `other` plus `margin`.
    pub(crate) fn exceeds_by(&mut self, one: &[Bit], other: &[Bit], margin: usize) -> Bit {
        let excess: Vec<_> = (0..=other.len())
            .map(|bound| {
                (
                    self.reaches(other, bound),
                    !self.reaches(one, bound + margin),
                )
            })
            .collect();
        !self.any_pair(excess)
    }

    /// Whether one binary number, least bit first, is greater than another of the same width.
    pub(crate) fn greater_binary(&mut self, one: &[Bit], other: &[Bit]) -> Bit {
        one.iter().zip(other).fold(!self.yes, |below, (&a, &b)| {
            self.any_pair([(a, !b), (a, below), (!b, below)])
        })
    }

    pub(crate) fn solve(&mut self) -> Result<(), Failure> {
        match if self.is_full() {
            lbool::UNDEF
        } else {
            self.solver.solve_limited(&[])
        } {
            result if result == lbool::TRUE => Ok(()),
            result if result == lbool::FALSE => Err(Failure::Impossible),
            _ => Err(Failure::TooHard),
        }
    }

    /// Leaves only a few conflicts for further solving.
    pub(crate) fn hurry(&mut self) {
        let fuel = self.solver.cb_mut();
        fuel.conflicts = fuel.conflicts.min(FEW_CONFLICTS);
    }

    pub(crate) fn holds(&self, bit: Bit) -> bool {
        self.solver.value_lit(bit) == lbool::TRUE
    }

    pub(crate) fn value(&self, number: &[Bit]) -> u64 {
        number.iter().filter(|&&bit| self.holds(bit)).count() as u64
    }

    pub(crate) fn binary_value(&self, bits: &[Bit]) -> u64 {
        bits.iter()
            .rev()
            .fold(0, |value, &bit| value << 1 | u64::from(self.holds(bit)))
    }
}
