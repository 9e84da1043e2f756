//! Ranks for edges, by trying sums of one or two values.

use itertools::{Itertools, iproduct};

use crate::effort::Effort;
use crate::grammars::termination::ranks::{Rank, Ranks, Sides};
use crate::grammars::termination::{EdgeKind, Effect, Measure, Remaining};

/// The work of one search for ranks.
const FUEL: usize = 300;

struct Search<'a> {
    remaining: Remaining<'a>,
    kinds: Vec<EdgeKind>,
    /// Each rule, with the number of kinds that must be settled to judge it.
    rules: Vec<(usize, Sides<'a>)>,
    ranks: Ranks,
    fuel: usize,
}

impl Search<'_> {
    fn options(&self, kind: &EdgeKind) -> Vec<Option<Rank>> {
        let open = (0..kind.values.len())
            .filter(|&place| self.remaining.view.is_open(&kind.label, place))
            .collect_vec();
        let single = iproduct!(&open, [1, -1]).map(|(&place, sign)| vec![(place, sign)]);
        let double = iproduct!(open.iter().tuple_combinations(), [(1, -1), (-1, 1), (1, 1)])
            .map(|((&one, &other), signs)| vec![(one, signs.0), (other, signs.1)]);
        [None]
            .into_iter()
            .chain(single.chain(double).map(Some))
            .collect()
    }

    /// Whether the ranks of the first `settled` kinds extend to a measure. `best` is the best effect so far.
    fn extend(&mut self, settled: usize, mut best: Effect) -> bool {
        for (_, sides) in self.rules.iter().filter(|(needed, _)| *needed == settled) {
            match sides.effect(&self.ranks) {
                Effect::MayRaise => return false,
                effect => best = best.max(effect),
            }
        }
        let Some(kind) = self.kinds.get(settled).cloned() else {
            return best == Effect::Lowers;
        };
        for option in self.options(&kind) {
            if self.fuel == 0 || self.remaining.budget.check().is_err() {
                break;
            }
            self.fuel -= 1;
            self.ranks.0.extend(option.map(|rank| (kind.clone(), rank)));
            if self.extend(settled + 1, best) {
                return true;
            }
            self.ranks.0.remove(&kind);
        }
        false
    }
}

pub(super) fn find(remaining: Remaining<'_>, effort: Effort) -> Option<Measure> {
    let all = Sides::all(remaining);
    let is_valued = |kind: &EdgeKind| {
        (0..kind.values.len()).any(|place| remaining.view.is_open(&kind.label, place))
    };
    let kinds = all
        .iter()
        .flat_map(Sides::kinds)
        .filter(is_valued)
        .unique()
        .collect_vec();
    let needed = |sides: &Sides<'_>| {
        sides
            .kinds()
            .filter_map(|kind| kinds.iter().position(|own| *own == kind))
            .max()
            .map_or(0, |last| last + 1)
    };
    let rules = all
        .into_iter()
        .map(|sides| (needed(&sides), sides))
        .collect();
    let mut search = Search {
        remaining,
        kinds,
        rules,
        ranks: Ranks::default(),
        fuel: effort.scale(FUEL),
    };
    search
        .extend(0, Effect::DoesNotRaise)
        .then_some(Measure::Ranks(search.ranks))
}
