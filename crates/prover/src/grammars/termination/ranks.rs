//! The measure that ranks edges by their values, and compares the multisets of ranks (Dershowitz and Manna 1979).

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::{Category, MatchKind, Morphism as _};
use dpo_hypergraph::view::{RuleView, View};
use dpo_hypergraph::{Hypergraphs, Morphism};
use itertools::{Itertools, iproduct};

use super::{EdgeKind, Effect, Remaining, own_edges};
use crate::values::{Bindings, Bound, Claim, Scene, Sum};

/// The values of a start graph lie within two to this power.
const START_BOUND: usize = 100;
/// Ranks below minus two to this power count as equal.
const FLOOR: usize = 200;
/// With more deleted edges than this, not all ways to pair them with created ones are tried.
const MOST_PAIRED: usize = 8;

/// A sum of the values of an edge: places with their factors.
pub(super) type Rank = Vec<(usize, i64)>;

/// The edges of other kinds do not count.
#[derive(Clone, Debug, Default)]
pub(super) struct Ranks(pub(super) BTreeMap<EdgeKind, Rank>);

/// A place of a kind of edge whose values, times the sign, never fall below what the start graph has.
type Fence = (EdgeKind, usize, i64);

/// The two sides of a rule, and what is known of their values.
pub(super) struct Sides<'a> {
    rule: &'a RuleView,
    scenes: [Scene<'a>; 2],
    facts: Claim,
}

/// That the values of `scene` heed `fence`.
fn heeds(scene: &Scene<'_>, (kind, place, sign): &Fence) -> Claim {
    let edges = scene
        .graph
        .edges()
        .positions(|edge| EdgeKind::of(edge) == *kind);
    Claim::all(edges.map(|edge| match scene.values.get(&(edge, *place)) {
        Some(value) => Claim::at_least(
            &Sum::power_of_two(START_BOUND).plus(*sign, value),
            &Sum::default(),
        ),
        None => Claim::truth(false),
    }))
}

impl<'a> Sides<'a> {
    /// Those of the remaining rules, with the fences that all of them heed.
    pub(super) fn all(remaining: Remaining<'a>) -> Vec<Self> {
        let mut all = remaining
            .rules()
            .map(|rule| Self::new(remaining.view, rule))
            .collect_vec();
        let slots = all.iter().flat_map(|sides| {
            let left = &sides.scenes[0];
            left.values
                .keys()
                .map(|&(edge, place)| (EdgeKind::of(left.graph.edge(edge)), place))
        });
        let mut fences: BTreeSet<Fence> = iproduct!(slots, [1, -1])
            .map(|((kind, place), sign)| (kind, place, sign))
            .collect();
        loop {
            let facts = all
                .iter()
                .map(|sides| {
                    sides.facts.and(Claim::all(
                        fences.iter().map(|fence| heeds(&sides.scenes[0], fence)),
                    ))
                })
                .collect_vec();
            let before = fences.len();
            fences.retain(|fence| {
                all.iter()
                    .zip(&facts)
                    .all(|(sides, facts)| facts.implies(&heeds(&sides.scenes[1], fence)))
            });
            if fences.len() == before {
                all.iter_mut()
                    .zip(facts)
                    .for_each(|(sides, facts)| sides.facts = facts);
                return all;
            }
        }
    }

    fn new(view: &'a View<'a>, rule: &'a RuleView) -> Self {
        let graph = rule.span.left().codomain();
        let mut left = Scene::general(view, graph);
        if rule.span.matching() == MatchKind::Any {
            left = left.foldable();
        }
        let mut bindings = Bindings::new();
        let facts = left.matches(
            &rule.left,
            &Hypergraphs.identity(graph),
            &mut bindings,
            Bound::May,
        );
        let right = left.right_side(rule, &bindings);
        Self {
            rule,
            scenes: [left, right],
            facts,
        }
    }

    /// The kinds of the edges that the rule deletes or creates.
    pub(super) fn kinds(&self) -> impl Iterator<Item = EdgeKind> {
        [self.rule.span.left(), self.rule.span.right()]
            .into_iter()
            .flat_map(own_edges)
            .map(|(_, edge)| EdgeKind::of(edge))
    }

    /// Whether each of `created` is below a deleted rank, or takes the place of one that is no lower and that
    /// serves for nothing else. `spare` may still do either; `above` has been used in the first way.
    fn compare(&self, created: &[Sum], spare: &[&Sum], above: &[&Sum]) -> Effect {
        let Some((first, rest)) = created.split_first() else {
            return Effect::of(true, spare.len() + above.len() > 0);
        };
        let floor = Sum::default().plus(-1, &Sum::power_of_two(FLOOR));
        let is_above = |rank: &Sum| {
            self.facts
                .implies(&Claim::greater(rank, first).and(Claim::greater(rank, &floor)))
        };
        if above.iter().any(|rank| is_above(rank)) {
            return self.compare(rest, spare, above);
        }
        let mut best = Effect::MayRaise;
        for (index, &rank) in spare.iter().enumerate().take(MOST_PAIRED) {
            let others = [&spare[..index], &spare[index + 1..]].concat();
            if is_above(rank) {
                best = best.max(self.compare(rest, &others, &[above, &[rank]].concat()));
            } else if self.facts.implies(&Claim::at_least(rank, first)) {
                best = best.max(self.compare(rest, &others, above));
            }
            if best == Effect::Lowers
                || (best == Effect::DoesNotRaise && rest.len() > MOST_PAIRED / 2)
            {
                break;
            }
        }
        best
    }

    pub(super) fn effect(&self, ranks: &Ranks) -> Effect {
        let of_side = |leg: &Morphism, scene: &Scene<'_>| -> Option<Vec<Sum>> {
            let ranked = own_edges(leg)
                .into_iter()
                .filter_map(|(index, edge)| Some((index, ranks.0.get(&EdgeKind::of(edge))?)));
            let rank = |(edge, rank): (usize, &Rank)| {
                rank.iter()
                    .try_fold(Sum::default(), |sum, &(place, factor)| {
                        Some(sum.plus(factor, scene.values.get(&(edge, place))?))
                    })
            };
            ranked.map(rank).collect()
        };
        if self.facts.is_impossible() {
            return Effect::Lowers;
        }
        match (
            of_side(self.rule.span.left(), &self.scenes[0]),
            of_side(self.rule.span.right(), &self.scenes[1]),
        ) {
            (Some(deleted), Some(created)) => {
                self.compare(&created, &deleted.iter().collect_vec(), &[])
            }
            _ => Effect::MayRaise,
        }
    }
}

impl Ranks {
    pub(super) fn effects(&self, remaining: Remaining<'_>) -> Vec<Effect> {
        Sides::all(remaining)
            .iter()
            .map(|sides| sides.effect(self))
            .collect()
    }

    pub(super) fn explain(&self, view: &View<'_>) -> String {
        if self.0.is_empty() {
            return "A rule whose conditions contradict each other has no step, so it lowers any measure.".into();
        }
        let name = |place: usize| format!("v{}", place + 1);
        let ranks = self.0.iter().map(|(kind, rank)| {
            let parts = rank
                .iter()
                .map(|&(place, factor)| {
                    format!("{} {}", if factor < 0 { "-" } else { "+" }, name(place))
                })
                .join(" ");
            format!(
                "`{}` by {}",
                kind.show(view, name),
                if rank.is_empty() {
                    "0"
                } else {
                    parts.trim_start_matches("+ ")
                }
            )
        });
        format!(
            "Rank each edge {}. The measure is the multiset of ranks: it falls if an edge gives way to any number of lower ones, above a fixed bound.",
            ranks.format(", ")
        )
    }
}
