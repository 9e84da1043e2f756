//! Peaks that provably cannot join.

use dpo_jungle::analysis::TermPair;
use dpo_jungle::{Head, Substitution, Symbol, Term, TermRule, Variable};
use itertools::Itertools;

use super::Subject;
use crate::terms::proof::{Peak, Steps};
use crate::terms::search::automata;
use crate::terms::search::terms::{Patterns, agree, usable};

/// So many terms are tried as the top of a peak.
const MOST_STARTS: usize = 150;
/// So many reducts of each are compared.
const REDUCTS: usize = 40;
/// So many of their stable tops are compared.
const MOST_CAPS: usize = 200;
/// So many critical pairs that join are followed further, and so many of their continuations are looked at.
const JOINED_PAIRS: usize = 10;
const LATER_PEAKS: usize = 30;

impl Subject<'_> {
    pub(super) fn peak(&self) -> Option<Peak> {
        let starts = self
            .pairs
            .iter()
            .map(|pair| pair.peak.clone())
            .chain(self.unfolded_starts());
        let lefts = Patterns::new(self.system.rules().iter().map(|rule| &rule.left));
        starts
            .unique()
            .take(self.effort.scale(MOST_STARTS))
            .find_map(|start| self.diverges(&start, &lefts))
            .or_else(|| {
                // Normal forms that are too far away for a search in breadth.
                self.pairs.iter().find_map(|pair| {
                    let [(one, true), (other, true)] =
                        pair.results.each_ref().map(|side| self.normalize(side))
                    else {
                        return None;
                    };
                    (one.last() != other.last()).then(|| Peak {
                        sides: [one, other].map(|steps| [vec![pair.peak.clone()], steps].concat()),
                        finite: true,
                        separation: None,
                        automaton: None,
                    })
                })
            })
    }

    /// Short derivations from the two results of `pair`, the shortest first.
    fn continuations(&self, pair: &TermPair, reducts: usize) -> Vec<[Steps; 2]> {
        let [one, other] = pair
            .results
            .each_ref()
            .map(|side| self.reducts(side, reducts));
        let ends = (0..one.states.len())
            .cartesian_product(0..other.states.len())
            .sorted_by_key(|(here, there)| here + there);
        let sides = ends.take(self.effort.scale(reducts)).map(|(here, there)| {
            [one.path(here), other.path(there)]
                .map(|steps| [vec![pair.peak.clone()], steps].concat())
        });
        sides.collect()
    }

    /// Short derivations from the critical pairs, whose ends do not seem to join. Without termination a pair that joins can
    /// have them too.
    fn open_peaks(&self) -> impl Iterator<Item = [Steps; 2]> {
        let is_open = |pair: &&TermPair| self.join(pair.results.each_ref()).is_none();
        let open = self.pairs.iter().filter(is_open);
        let later = (self.pairs.iter().take(self.effort.scale(JOINED_PAIRS)))
            .filter(move |pair| !is_open(pair))
            .flat_map(|pair| self.continuations(pair, 6))
            .take(self.effort.scale(LATER_PEAKS))
            .take_while(|_| self.budget.check().is_ok())
            .filter(|sides| {
                self.join(sides.each_ref().map(|steps| &steps[steps.len() - 1]))
                    .is_none()
            });
        open.flat_map(|pair| self.continuations(pair, 3))
            .chain(later)
            .take(self.effort.scale(8))
            .take_while(|_| self.budget.check().is_ok())
    }

    /// The two ends, with their variables as symbols.
    fn frozen_ends(&self, sides: &[Steps; 2]) -> [Term; 2] {
        let symbols = self.system.signature().symbols().len() as u32;
        let frozen = |head: Head| {
            head.variable()
                .map_or(head, |variable| Head::Symbol(Symbol(symbols + variable.0)))
        };
        sides
            .each_ref()
            .map(|steps| steps[steps.len() - 1].map_heads(frozen))
    }

    /// A peak whose ends an order keeps apart (Aoto).
    pub(super) fn separated_peak(&self) -> Option<Peak> {
        let rules = self.system.rules();
        let mut peaks = self
            .open_peaks()
            .flat_map(|[one, other]| [[one.clone(), other.clone()], [other, one]]);
        peaks.find_map(|sides| {
            let [high, low] = self.frozen_ends(&sides);
            let rising = usable(rules, high.root())
                .into_iter()
                .map(|rule| TermRule::new(rule.right.clone(), rule.left.clone()));
            let weak = rising
                .chain(usable(rules, low.root()).into_iter().cloned())
                .collect_vec();
            let order = crate::terms::search::termination::separation(
                &TermRule::new(high, low),
                &weak,
                self.effort,
                self.budget,
            )?;
            Some(Peak {
                sides,
                finite: false,
                separation: Some(order),
                automaton: None,
            })
        })
    }

    /// A peak whose ends a tree automaton keeps apart.
    pub(super) fn regular_peak(&self) -> Option<Peak> {
        self.open_peaks()
            .take(self.effort.scale(2))
            .find_map(|sides| {
                let ends = self.frozen_ends(&sides);
                let rules = ends
                    .iter()
                    .flat_map(|end| usable(self.system.rules(), end.root()))
                    .collect_vec();
                let automaton = self.effort.automaton_sizes().find_map(|size| {
                    automata::apart(ends.each_ref(), &rules, size, self.effort, self.budget)
                })?;
                Some(Peak {
                    sides,
                    finite: false,
                    separation: None,
                    automaton: Some(automaton),
                })
            })
    }

    /// The sides of the rules; and left sides with one step undone or made possible inside, at a variable too.
    fn unfolded_starts(&self) -> impl Iterator<Item = Term> {
        let rules = self.system.rules();
        let inside = itertools::iproduct!(rules, rules, [false, true]).flat_map(
            move |(outer, inner, undo)| {
                let offset = outer.left.variable_bound();
                let [left, right] = [&inner.left, &inner.right]
                    .map(|side| side.rename(|variable| Variable(variable.0 + offset)));
                (1..outer.left.size()).filter_map(move |position| {
                    let unifier = Substitution::unifier(
                        outer.left.at(position),
                        if undo { right.root() } else { left.root() },
                    )?
                    .ok()?;
                    let [start] = Term::standardize([
                        &unifier.apply(outer.left.replace(position, left.root()).root())
                    ]);
                    dpo_jungle::TermGraph::tree(&start)
                        .check(self.system.signature())
                        .ok()
                        .map(|()| start)
                })
            },
        );
        rules
            .iter()
            .map(|rule| rule.left.clone())
            .chain(inside.take_while(|_| self.budget.check().is_ok()))
    }

    fn diverges(&self, start: &Term, lefts: &Patterns<'_>) -> Option<Peak> {
        let reach = self.reducts(start, REDUCTS);
        let frozen = |head: Head| {
            head.variable()
                .map_or(head, |variable| Head::Symbol(Symbol(u32::MAX - variable.0)))
        };
        let caps = reach
            .states
            .iter()
            .map(|state| lefts.cap(state.map_heads(frozen).root()))
            .enumerate()
            .unique_by(|entry| entry.1.clone())
            .take(MOST_CAPS)
            .collect_vec();
        let clash = caps
            .iter()
            .tuple_combinations()
            .find(|(one, other)| !agree(one.1.root(), other.1.root()));
        let rigid = clash.map(|(one, other)| Peak {
            sides: [reach.path(one.0), reach.path(other.0)],
            finite: false,
            separation: None,
            automaton: None,
        });
        rigid.or_else(|| {
            reach.two_traps().map(|sides| Peak {
                sides,
                finite: true,
                separation: None,
                automaton: None,
            })
        })
    }
}
