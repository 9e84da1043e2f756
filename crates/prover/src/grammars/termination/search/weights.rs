//! Weights under which some sums do not rise, and others fall.

use std::collections::BTreeSet;

use dpo_category::Budget;
use itertools::Itertools;

use crate::effort::Effort;
use crate::grammars::check::termination::counts::{Balance, Rises};
use crate::sat::{Circuit, Number};

const HEAVIEST: usize = 12;
/// Sums of weights are told apart up to this.
const CAP: usize = 64;

/// What is asked of the weights.
#[derive(Default)]
pub(super) struct Problem {
    /// None of these may have a positive sum.
    weak: BTreeSet<Rises>,
    /// All of some goal must have a negative one.
    goals: Vec<BTreeSet<Rises>>,
}

fn weigh(rises: &Rises, weights: &[u32]) -> i64 {
    let parts = rises.iter().zip(weights);
    parts.map(|(rise, &weight)| rise * i64::from(weight)).sum()
}

impl Problem {
    /// None of `balances` may raise the sum, and it is a goal that all lower it.
    pub(super) fn add_goal<'b>(&mut self, balances: impl IntoIterator<Item = &'b Balance>) {
        let mut goal = BTreeSet::new();
        for balance in balances {
            self.weak
                .extend(balance.once.iter().chain(&balance.repeated).cloned());
            goal.extend(balance.once.iter().cloned());
        }
        self.goals.push(goal);
    }

    /// How many goals the weights reach, if they raise nothing.
    fn score(&self, weights: &[u32]) -> usize {
        if self.weak.iter().any(|rises| weigh(rises, weights) > 0) {
            return 0;
        }
        let is_reached =
            |goal: &&BTreeSet<Rises>| goal.iter().all(|rises| weigh(rises, weights) < 0);
        self.goals.iter().filter(is_reached).count()
    }

    /// For each weight, whether it may be other than 0. What rises where nothing falls may not.
    fn possible(&self, size: usize) -> Vec<bool> {
        let mut possible = vec![true; size];
        loop {
            let before = possible.clone();
            for rises in &self.weak {
                if (0..size).all(|own| !possible[own] || rises[own] >= 0) {
                    rises
                        .iter()
                        .positions(|&rise| rise > 0)
                        .for_each(|own| possible[own] = false);
                }
            }
            if possible == before {
                return possible;
            }
        }
    }

    fn by_sat(&self, possible: &[bool], effort: Effort, budget: &Budget) -> Option<Vec<u32>> {
        let mut circuit = Circuit::new(effort, budget);
        let weights = possible
            .iter()
            .map(|&may| circuit.number(if may { HEAVIEST } else { 0 }))
            .collect_vec();
        let mut falls = std::collections::BTreeMap::new();
        let in_goals: BTreeSet<&Rises> = self.goals.iter().flatten().collect();
        for rises in &self.weak {
            let may_rise = rises
                .iter()
                .zip(possible)
                .any(|(&rise, &may)| may && rise > 0);
            if !may_rise && !in_goals.contains(rises) {
                continue;
            }
            let mut sums: [Number; 2] = Default::default();
            for (&rise, weight) in rises.iter().zip(&weights).filter(|(rise, _)| **rise != 0) {
                let factor = vec![circuit.yes; CAP.min(rise.unsigned_abs() as usize)];
                let part = circuit.multiply(&factor, weight, CAP);
                let sum = &mut sums[usize::from(rise > 0)];
                *sum = circuit.add(sum, &part, CAP);
            }
            let [lost, gained] = &sums;
            let at_least = circuit.at_least(lost, gained);
            circuit.require([at_least]);
            circuit.require([!circuit.reaches(gained, CAP)]);
            falls.insert(rises, circuit.greater(lost, gained));
        }
        let goals = self
            .goals
            .iter()
            .map(|goal| circuit.all(goal.iter().map(|rises| falls[rises])));
        let goals = goals.collect_vec();
        circuit.require(goals);
        circuit.solve().ok()?;
        Some(
            weights
                .iter()
                .map(|weight| circuit.value(weight) as u32)
                .collect(),
        )
    }

    /// Lowers each weight as far as no goal is lost.
    fn lighten(&self, weights: &mut [u32]) {
        loop {
            let before = weights.to_vec();
            for own in (0..weights.len()).rev() {
                let (score, most) = (self.score(weights), weights[own]);
                let least = (0..most).find(|&weight| {
                    weights[own] = weight;
                    self.score(weights) >= score
                });
                weights[own] = least.unwrap_or(most);
            }
            let divides = |unit: &u32| weights.iter().all(|weight| weight % unit == 0);
            let unit = (1..=HEAVIEST as u32).rfind(divides).unwrap_or(1);
            weights.iter_mut().for_each(|weight| *weight /= unit);
            if weights == before {
                return;
            }
        }
    }

    /// Those of `items` that get a weight. One alone is tried first, since that is quick and easy to read.
    pub(super) fn solve<T>(
        &self,
        items: Vec<T>,
        effort: Effort,
        budget: &Budget,
    ) -> Option<Vec<(T, u32)>> {
        let possible = self.possible(items.len());
        let may_fall = |rises: &Rises| {
            rises
                .iter()
                .zip(&possible)
                .any(|(&rise, &may)| may && rise < 0)
        };
        self.goals.iter().find(|goal| goal.iter().all(may_fall))?;
        let alone = |one: usize| {
            (0..items.len())
                .map(|own| u32::from(own == one))
                .collect_vec()
        };
        let singles = possible.iter().positions(|&may| may).map(alone);
        let best = singles.rev().max_by_key(|weights| self.score(weights));
        let mut weights = match best {
            Some(weights) if self.score(&weights) > 0 => weights,
            _ => self.by_sat(&possible, effort, budget)?,
        };
        self.lighten(&mut weights);
        Some(
            items
                .into_iter()
                .zip(weights)
                .filter(|(_, weight)| *weight > 0)
                .collect(),
        )
    }
}
