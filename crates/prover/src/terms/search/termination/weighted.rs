//! The weighted path order with unknown parameters (Yamada, Kusakari and Sakabe 2015).
//!
//! Terms are compared by weight first, and on a tie as in a path order. Symbols may share a rank, and each compares some
//! of its arguments in an order of its own.

use std::collections::BTreeMap;
use std::rc::Rc;

use dpo_jungle::{Subterm, TermRule};
use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::encoding::{Arities, Encoding};
use super::matrices::{Matrices, Shape};
use crate::sat::{Bit, Circuit};
use crate::terms::proof::{Monotonicity, Order, Role, WeightedPath};
use crate::terms::search::terms::number;

/// A symbol compares at most so many arguments.
const MOST_PLACES: usize = 3;
/// The bits of a rank.
const WIDEST_RANK: u32 = 5;

struct Choice {
    /// Whether the term stands for the argument in the first place.
    collapses: Bit,
    /// For each place in the comparison, whether each argument has it.
    places: Vec<Vec<Bit>>,
    /// Whether each place is taken.
    taken: Vec<Bit>,
    /// Whether each argument has a place.
    compared: Vec<Bit>,
    rank: Vec<Bit>,
}

impl Choice {
    fn new(circuit: &mut Circuit, arity: usize, width: u32) -> Self {
        let places = (0..arity.min(MOST_PLACES))
            .map(|_| (0..arity).map(|_| circuit.bit()).collect_vec())
            .collect_vec();
        let of_argument = |index: usize| places.iter().map(|place| place[index]).collect_vec();
        for bits in places.iter().cloned().chain((0..arity).map(of_argument)) {
            circuit.at_most_one(&bits);
        }
        let taken = places
            .iter()
            .map(|place| circuit.any(place.iter().copied()))
            .collect_vec();
        let collapses = circuit.bit();
        circuit.require([!collapses, circuit.reaches(&taken, 1)]);
        circuit.require([!collapses, !circuit.reaches(&taken, 2)]);
        for (&earlier, &later) in taken.iter().tuple_windows() {
            circuit.require([earlier, !later]);
        }
        Self {
            collapses,
            compared: (0..arity)
                .map(|index| circuit.any(of_argument(index)))
                .collect(),
            places,
            taken,
            rank: (0..width).map(|_| circuit.bit()).collect(),
        }
    }
}

pub(super) struct Weighted<'a> {
    weights: Option<Matrices<'a>>,
    symbols: BTreeMap<usize, Rc<Choice>>,
    outranks: FxHashMap<(usize, usize), Bit>,
    /// For two terms, bits that imply that the first is at least the second, and that it is greater.
    known: FxHashMap<(Subterm<'a>, Subterm<'a>), [Bit; 2]>,
}

impl<'a> Weighted<'a> {
    /// The `shape` of the weights has dimension 1. Without one, all terms weigh the same.
    pub(super) fn new(circuit: &mut Circuit, arities: &Arities, shape: Option<Shape>) -> Self {
        let width = (arities.len().max(1).ilog2() + 1).min(WIDEST_RANK);
        let weights = shape.map(|shape| Matrices::new(circuit, arities, shape, Monotonicity::Weak));
        let mut symbols = BTreeMap::new();
        for (&symbol, &arity) in arities {
            let choice = Choice::new(circuit, arity, width);
            if let Some(weights) = &weights {
                // A term weighs at least as much as an argument that is compared, and the same as one that it stands for.
                let constant = weights.entry(symbol, None);
                circuit.require([!choice.collapses, !circuit.reaches(constant, 1)]);
                for (index, &compared) in choice.compared.iter().enumerate() {
                    let factor = weights.entry(symbol, Some(index));
                    circuit.require([!compared, factor[0]]);
                    circuit.require([!choice.collapses, compared, !factor[0]]);
                    circuit.require([!choice.collapses, !circuit.reaches(factor, 2)]);
                }
            }
            symbols.insert(symbol, Rc::new(choice));
        }
        Self {
            weights,
            symbols,
            outranks: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    fn outranks(&mut self, circuit: &mut Circuit, one: usize, other: usize) -> Bit {
        if one == other {
            return !circuit.yes;
        }
        let [high, low] = [one, other].map(|symbol| &self.symbols[&symbol].rank);
        *self
            .outranks
            .entry((one, other))
            .or_insert_with(|| circuit.greater_binary(high, low))
    }

    fn compare(
        &mut self,
        circuit: &mut Circuit,
        left: Subterm<'a>,
        right: Subterm<'a>,
    ) -> [Bit; 2] {
        if left == right || circuit.is_full() {
            return [circuit.yes, !circuit.yes];
        }
        if let Some(&known) = self.known.get(&(left, right)) {
            return known;
        }
        let [f, g] = [left, right].map(|term| self.symbols.get(&number(term.head())).cloned());
        let [as_heavy, heavier] = match &mut self.weights {
            Some(weights) if f.is_some() => weights.compare(circuit, left, right),
            _ => [circuit.yes, !circuit.yes],
        };
        let mut at_least = Vec::new();
        let mut greater = vec![heavier];
        for (f, (index, argument)) in f.iter().cartesian_product(left.arguments().enumerate()) {
            let [covers, exceeds] = self.compare(circuit, argument, right);
            let covers = circuit.implying_all([f.compared[index], covers]);
            at_least.push(covers);
            greater.push(circuit.implying_all([covers, !f.collapses]));
            greater.push(circuit.implying_all([f.compared[index], exceeds]));
        }
        if let Some(g) = &g {
            let below = right
                .arguments()
                .map(|argument| self.compare(circuit, left, argument))
                .collect_vec();
            let [covers, dominates] = [0, 1].map(|strictness| {
                let each = below.iter().zip(&g.compared);
                circuit.implying_clauses(each.map(|(own, &compared)| [!compared, own[strictness]]))
            });
            at_least.push(circuit.implying_all([g.collapses, covers]));
            greater.push(circuit.implying_all([g.collapses, dominates]));
            if let Some(f) = &f {
                let [one, other] = [left, right].map(|term| number(term.head()));
                let is_higher = self.outranks(circuit, one, other);
                let is_lower = self.outranks(circuit, other, one);
                let premises = [as_heavy, dominates, !f.collapses, !g.collapses, !is_lower];
                let premises = circuit.implying_all(premises);
                let by_arguments = self.lexicographic(circuit, [f, g], left, right);
                for (ways, wins) in [&mut at_least, &mut greater].into_iter().zip(by_arguments) {
                    ways.push(circuit.implying_clauses([[premises; 2], [is_higher, wins]]));
                }
            }
        }
        let greater = circuit.implying_any(greater);
        at_least.push(greater);
        let result = [circuit.implying_any(at_least), greater];
        self.known.insert((left, right), result);
        result
    }

    /// Compares the arguments place by place. Of two lists that agree, the longer is greater.
    fn lexicographic(
        &mut self,
        circuit: &mut Circuit,
        [f, g]: [&Choice; 2],
        left: Subterm<'a>,
        right: Subterm<'a>,
    ) -> [Bit; 2] {
        let is_same = left.head() == right.head();
        let arguments = iproduct!(left.arguments().enumerate(), right.arguments().enumerate());
        let pairs = arguments
            .filter(|(one, other)| !is_same || one.0 == other.0)
            .map(|(one, other)| (one.0, other.0, self.compare(circuit, one.1, other.1)))
            .collect_vec();
        let common = f.places.len().min(g.places.len());
        let at_end = |circuit: &mut Circuit, place: usize| {
            let [ours, theirs] = [f, g].map(|own| circuit.reaches(&own.taken, place + 1));
            [!theirs, circuit.and(ours, !theirs)]
        };
        let mut later = at_end(circuit, common);
        for place in (0..common).rev() {
            let [covers, exceeds] = [0, 1].map(|strictness| {
                circuit.implying_clauses(pairs.iter().map(|&(ours, theirs, own)| {
                    [
                        !f.places[place][ours],
                        !g.places[place][theirs],
                        own[strictness],
                    ]
                }))
            });
            let ended = at_end(circuit, place);
            later = [0, 1].map(|strictness| {
                let end = ended[strictness];
                circuit.implying_clauses([
                    [end, f.taken[place], f.taken[place]],
                    [end, covers, covers],
                    [end, exceeds, later[strictness]],
                ])
            });
        }
        later
    }
}

impl<'a> Encoding<'a> for Weighted<'a> {
    fn orient(&mut self, circuit: &mut Circuit, rule: &'a TermRule) -> [Bit; 2] {
        self.compare(circuit, rule.left.root(), rule.right.root())
    }

    fn regards(&mut self, circuit: &mut Circuit, symbol: usize, index: usize) -> Bit {
        match &mut self.weights {
            Some(weights) => weights.regards(circuit, symbol, index),
            None => self.symbols[&symbol].compared[index],
        }
    }

    fn decode(&self, circuit: &Circuit) -> Order {
        let role = |choice: &Choice| {
            let holder = |place: &Vec<Bit>| place.iter().position(|&bit| circuit.holds(bit));
            let arguments = choice.places.iter().filter_map(holder).collect_vec();
            if circuit.holds(choice.collapses) {
                return Role::Collapse(arguments[0]);
            }
            Role::Compare {
                rank: circuit.binary_value(&choice.rank),
                arguments,
            }
        };
        let roles = self
            .symbols
            .iter()
            .map(|(&symbol, own)| (symbol, role(own)));
        Order::Weighted(Box::new(WeightedPath {
            weights: self.weights.as_ref().map(|own| own.decode(circuit)),
            roles: roles.collect(),
        }))
    }
}
