//! Ranks for edges: sums of one or two values, or how far a node reaches.
//!
//! A sum is first tried on some steps with sample values, which the rules' own evaluation computes. That is quick, and it
//! owes nothing to the checker's reasoning on values.

use dpo_hypergraph::lowered::{EdgePattern, RuleEdge};
use dpo_hypergraph::{Value, Variant};
use itertools::{Itertools, iproduct};

use crate::effort::Effort;
use crate::grammars::check::termination::ranks::{Rank, Ranking, Ranks};
use crate::grammars::check::termination::{
    Change, Direction, Kind, Measure, Remaining, Rule, Rules,
};
use crate::grammars::runs::Sampler;

/// How many choices of ranks are tried.
const FUEL: usize = 300;
/// How many samples each rule gets.
const SAMPLES: usize = 6;

/// The edges that one step deletes, and those that it creates, with their values.
struct Sample([Vec<(Kind, Vec<Value>)>; 2]);

impl Sample {
    /// A step of the top level alone. `None` if no values were found, or if blocks may delete more.
    fn draw(all: &Rules<'_>, rule: &Variant, sampler: &mut Sampler) -> Option<Self> {
        let (top, mut values) = (rule.top(), Sampler::blank(rule));
        if rule
            .blocks()
            .iter()
            .any(|block| !block.deleted_edges.is_empty())
        {
            return None;
        }
        sampler
            .satisfy(rule, &top.pattern, &mut values)
            .then_some(())?;
        let evaluated = |edge: RuleEdge| {
            let edge = &rule.edges()[edge];
            let values: Option<_> = edge
                .values
                .iter()
                .map(|own| own.value_at(&values))
                .collect();
            Some((all.blank_kind(edge), values?))
        };
        let deleted: Option<_> = top.deleted_edges.iter().copied().map(evaluated).collect();
        let created: Option<_> = top.new_edges.clone().map(evaluated).collect();
        Some(Self([deleted?, created?]))
    }

    /// Whether it raises the multiset of those ranks that are sums of integers.
    fn refutes(&self, ranks: &Ranks) -> bool {
        let rank = |(kind, values): &(Kind, Vec<Value>)| match ranks
            .0
            .iter()
            .find(|(own, _)| own == kind)?
        {
            (_, Rank::Sum(parts)) => {
                let parts = parts.iter().map(|&(place, factor)| {
                    Some(i128::from(values[place].as_int()?) * i128::from(factor))
                });
                parts.sum::<Option<i128>>()
            }
            (_, Rank::Reach { .. }) => None,
        };
        let [before, after] = self
            .0
            .each_ref()
            .map(|edges| edges.iter().filter_map(rank).sorted().rev().collect_vec());
        after > before
    }
}

/// A remaining rule, which can be judged once so many kinds have their ranks.
struct Candidate<'r, 'a> {
    rule: &'r Rule<'a>,
    needed: usize,
    samples: Vec<Sample>,
}

struct Search<'r, 'a> {
    all: &'r Rules<'a>,
    ranking: Ranking<'r, 'a>,
    /// Each kind, with the ranks that it may get.
    options: Vec<(Kind, Vec<Rank>)>,
    rules: Vec<Candidate<'r, 'a>>,
    ranks: Ranks,
    fuel: usize,
}

fn options(all: &Rules<'_>, kind: &Kind) -> Vec<Rank> {
    let open = (0..kind.values.len())
        .filter(|&place| all.is_open(&kind.label, place))
        .collect_vec();
    let single = iproduct!(&open, [1, -1]).map(|(&place, sign)| vec![(place, sign)]);
    let double = iproduct!(open.iter().tuple_combinations(), [(1, -1), (-1, 1), (1, 1)])
        .map(|((&one, &other), signs)| vec![(one, signs.0), (other, signs.1)]);
    let acyclic = all
        .assumptions()
        .iter()
        .positions(|own| own.acyclic().is_some());
    let reaches = iproduct!(
        acyclic,
        [Direction::Forwards, Direction::Backwards],
        0..kind.nodes
    )
    .map(|(assumption, direction, end)| Rank::Reach {
        end,
        assumption,
        direction,
    });
    single.chain(double).map(Rank::Sum).chain(reaches).collect()
}

/// The edges that `rule` deletes or creates.
fn changed(rule: &Variant) -> impl Iterator<Item = &EdgePattern> {
    let edges = rule.levels().flat_map(|level| {
        level
            .deleted_edges
            .iter()
            .copied()
            .chain(level.new_edges.clone())
    });
    edges.map(|edge| &rule.edges()[edge])
}

impl Search<'_, '_> {
    /// The best that the rules do which need just the first `settled` kinds. `None` if one may raise the measure.
    fn judge(&self, settled: usize) -> Option<Change> {
        let mut rules = self.rules.iter().filter(|own| own.needed == settled);
        if rules
            .clone()
            .flat_map(|own| &own.samples)
            .any(|sample| sample.refutes(&self.ranks))
        {
            return None;
        }
        rules.try_fold(Change::DOES_NOT_RAISE, |best, own| {
            let change = self.ranking.change(own.rule, &self.ranks);
            (!change.may_raise()).then(|| best.min(change))
        })
    }

    /// Whether the ranks of the first `settled` kinds extend to a measure. `best` is the best change so far.
    fn extend(&mut self, settled: usize, best: Change) -> bool {
        let Some(best) = self.judge(settled).map(|own| own.min(best)) else {
            return false;
        };
        let Some((kind, options)) = self.options.get(settled).cloned() else {
            // A rank that was chosen later may have a say on an earlier rule, through what that copies or joins.
            return best.lowers()
                && self
                    .rules
                    .iter()
                    .all(|own| !self.ranking.change(own.rule, &self.ranks).may_raise());
        };
        let ranked = self.ranks.0.len();
        for option in [None].into_iter().chain(options.into_iter().map(Some)) {
            if self.fuel == 0 || self.all.budget.check().is_err() {
                break;
            }
            self.fuel -= 1;
            self.ranks.0.extend(option.map(|rank| (kind.clone(), rank)));
            if self.extend(settled + 1, best) {
                return true;
            }
            self.ranks.0.truncate(ranked);
        }
        false
    }
}

pub(super) fn find(remaining: Remaining<'_, '_>, effort: Effort) -> Option<Measure> {
    let all = remaining.all;
    let kinds = remaining
        .rules()
        .flat_map(|rule| changed(rule.variant))
        .map(|edge| all.blank_kind(edge));
    let options = kinds.unique().map(|kind| (options(all, &kind), kind));
    let options = options
        .filter_map(|(ranks, kind)| (!ranks.is_empty()).then_some((kind, ranks)))
        .collect_vec();
    let mut sampler = (!options.is_empty()).then(|| Sampler::new(all.grammar))?;
    let candidate = |rule| {
        let rule: &Rule<'_> = rule;
        let kinds = changed(rule.variant).map(|edge| all.blank_kind(edge));
        let last = kinds
            .filter_map(|kind| options.iter().position(|(own, _)| *own == kind))
            .max();
        // The sampler knows only the rule's own tests.
        let samples = if rule.blockers.is_empty() && all.assumptions().is_empty() {
            SAMPLES
        } else {
            0
        };
        Candidate {
            rule,
            needed: last.map_or(0, |last| last + 1),
            samples: (0..samples)
                .filter_map(|_| Sample::draw(all, rule.variant, &mut sampler))
                .collect(),
        }
    };
    let mut search = Search {
        all,
        ranking: Ranking::new(remaining),
        rules: remaining.rules().map(candidate).collect(),
        options,
        ranks: Ranks::default(),
        fuel: effort.scale(FUEL),
    };
    search
        .extend(0, Change::DOES_NOT_RAISE)
        .then_some(Measure::Ranks(search.ranks))
}
