//! The recursive path order with an argument filtering, and the Knuth-Bendix order, with unknown parameters.

use std::collections::BTreeMap;

use dpo_jungle::{Head, Subterm, TermRule};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::encoding::{Arities, Encoding};
use crate::sat::{Bit, Circuit, Number};
use crate::terms::proof::{Filter, Monotonicity, Order, Status};
use crate::terms::search::terms::number;

fn ranks(circuit: &mut Circuit, arities: &Arities) -> BTreeMap<usize, Vec<Bit>> {
    let width = arities.len().max(1).ilog2() + 1;
    arities
        .keys()
        .map(|&symbol| (symbol, (0..width).map(|_| circuit.bit()).collect()))
        .collect()
}

#[derive(Clone)]
struct Choice {
    /// Whether the symbol stays. If not, exactly one argument is kept.
    stays: Bit,
    kept: Vec<Bit>,
    multiset: Bit,
    from_right: Bit,
}

pub(super) struct Paths<'a> {
    ranks: BTreeMap<usize, Vec<Bit>>,
    symbols: BTreeMap<usize, Choice>,
    /// For two terms, whether they are equal after filtering, and whether the first is greater.
    known: FxHashMap<(Subterm<'a>, Subterm<'a>), [Bit; 2]>,
}

impl<'a> Paths<'a> {
    pub(super) fn new(
        circuit: &mut Circuit,
        arities: &Arities,
        monotonicity: Monotonicity,
    ) -> Self {
        let may_filter = monotonicity == Monotonicity::Weak;
        let mut choice = |arity: usize| {
            let mut bit = |free: bool, otherwise: bool| {
                if free {
                    circuit.bit()
                } else {
                    circuit.constant(otherwise)
                }
            };
            let stays = bit(may_filter && arity > 0, true);
            let kept = (0..arity).map(|_| bit(may_filter, true)).collect_vec();
            let multiset = bit(arity > 1, false);
            let from_right = bit(arity > 1, false);
            circuit.require(kept.iter().copied().chain([stays]));
            kept.iter()
                .tuple_combinations()
                .for_each(|(&one, &other)| circuit.require([stays, !one, !other]));
            Choice {
                stays,
                kept,
                multiset,
                from_right,
            }
        };
        let symbols = arities
            .iter()
            .map(|(&symbol, &arity)| (symbol, choice(arity)))
            .collect();
        Self {
            ranks: ranks(circuit, arities),
            symbols,
            known: FxHashMap::default(),
        }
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
        let mut equal = Vec::new();
        let mut greater = Vec::new();
        for (f, (index, argument)) in f.iter().cartesian_product(left.arguments().enumerate()) {
            let [same, above] = self.compare(circuit, argument, right);
            equal.push(circuit.all([f.kept[index], !f.stays, same]));
            greater.extend([
                circuit.and(f.kept[index], above),
                circuit.all([f.kept[index], f.stays, same]),
            ]);
        }
        let mut dominates = Vec::new();
        for (g, (index, argument)) in g.iter().cartesian_product(right.arguments().enumerate()) {
            let [same, above] = self.compare(circuit, left, argument);
            equal.push(circuit.all([g.kept[index], !g.stays, same]));
            greater.push(circuit.all([g.kept[index], !g.stays, above]));
            dominates.push(circuit.or(!g.kept[index], above));
        }
        if let Some((f, g)) = f.zip(g) {
            let wins = if left.head() == right.head() {
                let pairs = left
                    .arguments()
                    .zip(right.arguments())
                    .map(|(one, other)| self.compare(circuit, one, other))
                    .collect_vec();
                let same = pairs
                    .iter()
                    .zip(&f.kept)
                    .map(|(pair, &kept)| circuit.or(!kept, pair[0]))
                    .collect_vec();
                equal.push(circuit.all(same.iter().copied().chain([f.stays])));
                let mut lexicographic = |order: Vec<usize>| {
                    order.into_iter().fold(!circuit.yes, |later, index| {
                        circuit.any_pair([(f.kept[index], pairs[index][1]), (same[index], later)])
                    })
                };
                let from_left = lexicographic((0..pairs.len()).rev().collect());
                let from_right = lexicographic((0..pairs.len()).collect());
                let in_order =
                    circuit.any_pair([(!f.from_right, from_left), (f.from_right, from_right)]);
                let as_multiset = self.multiset(circuit, &f, left, right);
                circuit.any_pair([(!f.multiset, in_order), (f.multiset, as_multiset)])
            } else {
                circuit.greater_binary(
                    &self.ranks[&number(left.head())],
                    &self.ranks[&number(right.head())],
                )
            };
            greater.push(circuit.all(dominates.into_iter().chain([f.stays, g.stays, wins])));
        }
        *self
            .known
            .entry((left, right))
            .or_insert([circuit.any(equal), circuit.any(greater)])
    }

    /// Each kept argument on the right is covered by a greater one on the left, or by an equal one that covers no other.
    fn multiset(
        &mut self,
        circuit: &mut Circuit,
        f: &Choice,
        left: Subterm<'a>,
        right: Subterm<'a>,
    ) -> Bit {
        if !(2..=5).contains(&f.kept.len()) {
            return !circuit.yes;
        }
        let wins = circuit.bit();
        let mut covers = vec![Vec::new(); f.kept.len()];
        let mut dominating = Vec::new();
        for (index, one) in left.arguments().enumerate() {
            let as_equal = circuit.bit();
            let mut own = Vec::new();
            dominating.push(circuit.and(f.kept[index], !as_equal));
            for (place, other) in right.arguments().enumerate() {
                let cover = circuit.bit();
                let [same, above] = self.compare(circuit, one, other);
                [
                    vec![!cover, f.kept[index]],
                    vec![!cover, !as_equal, same],
                    vec![!cover, as_equal, above],
                ]
                .into_iter()
                .for_each(|clause| circuit.require(clause));
                own.iter()
                    .for_each(|&earlier: &Bit| circuit.require([!as_equal, !earlier, !cover]));
                own.push(cover);
                covers[place].push(cover);
            }
        }
        covers
            .into_iter()
            .zip(&f.kept)
            .for_each(|(by, &kept)| circuit.require(by.into_iter().chain([!wins, !kept])));
        circuit.require(dominating.into_iter().chain([!wins]));
        wins
    }
}

impl<'a> Encoding<'a> for Paths<'a> {
    fn orient(&mut self, circuit: &mut Circuit, rule: &'a TermRule) -> [Bit; 2] {
        let [equal, greater] = self.compare(circuit, rule.left.root(), rule.right.root());
        [circuit.or(equal, greater), greater]
    }

    fn regards(&mut self, _: &mut Circuit, symbol: usize, index: usize) -> Bit {
        self.symbols[&symbol].kept[index]
    }

    fn decode(&self, circuit: &Circuit) -> Order {
        let entry = |(&symbol, choice): (&usize, &Choice)| {
            let kept = choice
                .kept
                .iter()
                .map(|&bit| circuit.holds(bit))
                .collect_vec();
            let collapsed = kept
                .iter()
                .position(|&stays| stays)
                .filter(|_| !circuit.holds(choice.stays));
            let status = match (
                circuit.holds(choice.multiset),
                circuit.holds(choice.from_right),
            ) {
                (true, _) => Status::Multiset,
                (false, true) => Status::Right,
                (false, false) => Status::Left,
            };
            (
                symbol,
                (
                    circuit.binary_value(&self.ranks[&symbol]),
                    status,
                    collapsed.map_or(Filter::Keep(kept), Filter::Collapse),
                ),
            )
        };
        Order::Path(self.symbols.iter().map(entry).collect())
    }
}

/// The largest weight of a symbol, and the cap on that of a term. A variable weighs 1.
const HEAVIEST: usize = 6;
const CAP: usize = 40;

pub(super) struct KnuthBendix {
    ranks: BTreeMap<usize, Vec<Bit>>,
    weights: BTreeMap<usize, Number>,
}

impl KnuthBendix {
    pub(super) fn new(circuit: &mut Circuit, arities: &Arities) -> Self {
        let ranks = ranks(circuit, arities);
        let weights: BTreeMap<_, _> = arities
            .keys()
            .map(|&symbol| (symbol, circuit.number(HEAVIEST)))
            .collect();
        for (symbol, &arity) in arities {
            match arity {
                0 => circuit.require([weights[symbol][0]]),
                1 if !circuit.is_full() => {
                    for (_, rank) in ranks.iter().filter(|(other, _)| *other != symbol) {
                        let above = circuit.greater_binary(&ranks[symbol], rank);
                        circuit.require([weights[symbol][0], above]);
                    }
                }
                _ => {}
            }
        }
        Self { ranks, weights }
    }

    fn greater(&self, circuit: &mut Circuit, left: Subterm<'_>, right: Subterm<'_>) -> Bit {
        // What both sides have cancels out.
        let mut balance: BTreeMap<Head, i64> = BTreeMap::new();
        left.heads()
            .map(|head| (head, 1))
            .chain(right.heads().map(|head| (head, -1)))
            .for_each(|(head, sign)| *balance.entry(head).or_default() += sign);
        if left == right
            || circuit.is_full()
            || balance
                .iter()
                .any(|(head, &count)| head.variable().is_some() && count < 0)
        {
            return !circuit.yes;
        }
        let mut sums = [Vec::new(), Vec::new()];
        for (head, count) in balance {
            let weight = self
                .weights
                .get(&number(head))
                .cloned()
                .unwrap_or(vec![circuit.yes]);
            let part = circuit.multiply(
                &vec![circuit.yes; CAP.min(count.unsigned_abs() as usize)],
                &weight,
                CAP,
            );
            let sum = &mut sums[usize::from(count < 0)];
            *sum = circuit.add(sum, &part, CAP);
        }
        let on_a_tie = match left
            .arguments()
            .zip(right.arguments())
            .find(|(one, other)| one != other)
        {
            _ if right.head().variable().is_some() => circuit.yes,
            _ if left.head().variable().is_some() => !circuit.yes,
            Some((one, other)) if left.head() == right.head() => self.greater(circuit, one, other),
            _ => circuit.greater_binary(
                &self.ranks[&number(left.head())],
                &self.ranks[&number(right.head())],
            ),
        };
        let at_least = circuit.at_least(&sums[0], &sums[1]);
        let more = circuit.greater(&sums[0], &sums[1]);
        let decided = circuit.or(more, on_a_tie);
        circuit.all([at_least, decided, !circuit.reaches(&sums[1], CAP)])
    }
}

impl Encoding<'_> for KnuthBendix {
    fn orient(&mut self, circuit: &mut Circuit, rule: &TermRule) -> [Bit; 2] {
        [self.greater(circuit, rule.left.root(), rule.right.root()); 2]
    }

    fn regards(&mut self, circuit: &mut Circuit, _: usize, _: usize) -> Bit {
        circuit.yes
    }

    fn decode(&self, circuit: &Circuit) -> Order {
        Order::KnuthBendix(
            1,
            self.weights
                .iter()
                .map(|(&symbol, weight)| {
                    (
                        symbol,
                        (
                            circuit.binary_value(&self.ranks[&symbol]),
                            circuit.value(weight),
                        ),
                    )
                })
                .collect(),
        )
    }
}
