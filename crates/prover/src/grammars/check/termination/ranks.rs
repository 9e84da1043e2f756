//! The measure that ranks edges, and compares the multisets of ranks (Dershowitz and Manna 1979).
//!
//! The multiset falls if a rank gives way to any number of lower ones. So a block may create as many edges as it likes,
//! if each is below one that the step deletes.

use dpo_category::Budget;
use dpo_hypergraph::ValueType;
use dpo_hypergraph::lowered::RuleEdge;
use itertools::Itertools;

use super::super::values::{Fact, Term};
use super::assumptions::Direction;
use super::blocks::{Changed, Selection, Times};
use super::fences::Fences;
use super::kinds::Kind;
use super::rules::Rule;
use super::scene::{Item, Scene};
use super::{Change, Remaining};

/// How many ways are tried to set the created edges of a rule against the deleted ones.
const MOST_TRIES: usize = 2000;

/// The rank of an edge. Ranks of different forms are not compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Rank {
    /// A sum of its values: places with their factors. One that is no integer, or very low, counts as the floor.
    Sum(Vec<(usize, i64)>),
    /// How many nodes its node with this number reaches, along the path of the assumption with that number.
    Reach {
        end: usize,
        assumption: usize,
        direction: Direction,
    },
}

/// An edge adds a rank to the multiset for each of these kinds that it has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranks(pub(crate) Vec<(Kind, Rank)>);

/// A deleted or created edge, and the number of its kind.
#[derive(Clone, Copy)]
struct Entry {
    changed: Changed,
    edge: RuleEdge,
    kind: usize,
}

/// How a deleted rank accounts for a created one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    /// It is higher, and may be so for others too.
    Above,
    /// It is no lower. It then serves for nothing else.
    Replaced,
}

/// The deleted entries, by their numbers, that may account for a created one.
type Options = Vec<(usize, Use)>;

fn sum(scene: &Scene<'_>, edge: RuleEdge, parts: &[(usize, i64)]) -> Option<Term> {
    let values = scene.values(edge);
    parts
        .iter()
        .try_fold(Term::int(0), |sum, &(place, factor)| {
            let value = values.get(place)?.clone();
            Some(match factor {
                1 => sum + value,
                -1 => sum - value,
                _ => sum + Term::int(factor) * value,
            })
        })
}

/// The search for one way to account for all created entries.
struct Accounts<'r, 'a> {
    rule: &'r Rule<'a>,
    deleted: &'r [Entry],
    used: Vec<(usize, Use)>,
    tries: usize,
}

impl Accounts<'_, '_> {
    /// Whether the entry can serve so, beside those that serve already.
    fn is_free(&self, entry: usize, how: Use) -> bool {
        self.used.iter().all(|&(earlier, so)| {
            let [one, other] = [entry, earlier].map(|own| self.deleted[own]);
            [how, so] == [Use::Above; 2]
                || one.kind != other.kind
                || (entry != earlier && self.rule.are_always_apart(one.changed, other.changed))
        })
    }

    fn best(&mut self, created: &[Options]) -> Change {
        let Some((options, rest)) = created.split_first() else {
            let is_lost = |own: usize| {
                self.deleted[own].changed.times != Times::Any && self.is_free(own, Use::Above)
            };
            return Change::of(true, (0..self.deleted.len()).any(is_lost));
        };
        let mut best = Change::Unbounded;
        for &(entry, how) in options {
            if self.tries > 0 && !best.lowers() && self.is_free(entry, how) {
                self.tries -= 1;
                self.used.push((entry, how));
                best = best.min(self.best(rest));
                self.used.pop();
            }
        }
        best
    }
}

/// Judges ranks for some remaining rules.
pub(crate) struct Ranking<'r, 'a> {
    remaining: Remaining<'r, 'a>,
    fences: Fences<'r, 'a>,
}

impl<'r, 'a> Ranking<'r, 'a> {
    pub(crate) fn new(remaining: Remaining<'r, 'a>) -> Self {
        Self {
            remaining,
            fences: Fences::new(remaining),
        }
    }

    fn compare_sums(&self, scene: &Scene<'_>, [old, new]: [Term; 2]) -> Option<Use> {
        let follows = |fact: Fact| scene.facts.entails(&fact, self.remaining.all.budget);
        let are_integers =
            || Fact::all([&old, &new].map(|own| Fact::has_type(own, ValueType::Int)));
        if old == new {
            Some(Use::Replaced)
        } else if !follows(are_integers().and(Fact::at_most(&new, &old))) {
            None
        } else if follows(Fact::less(&new, &old)) && self.fences.is_above_floor(scene, &old) {
            Some(Use::Above)
        } else {
            Some(Use::Replaced)
        }
    }

    /// How the rank of `deleted` can account for that of `created`, at each match of the latter's level.
    fn compare(
        &self,
        rule: &Rule<'_>,
        ranks: &Ranks,
        deleted: Entry,
        created: Entry,
    ) -> Option<Use> {
        if !rule
            .chain(created.changed.level)
            .contains(&deleted.changed.level)
        {
            return None;
        }
        let scene = rule.scene(created.changed.level);
        match [deleted, created].map(|own| &ranks.0[own.kind].1) {
            [Rank::Sum(old), Rank::Sum(new)] => self.compare_sums(
                scene,
                [
                    sum(scene, deleted.edge, old)?,
                    sum(scene, created.edge, new)?,
                ],
            ),
            [
                &Rank::Reach {
                    end: from,
                    assumption,
                    direction,
                },
                &Rank::Reach {
                    end: to,
                    assumption: other,
                    direction: way,
                },
            ] if (assumption, direction) == (other, way) => {
                let node = |entry: Entry, end: usize| {
                    let edge = scene.edge(entry.edge);
                    edge.nodes.get(end).copied().filter(|_| !edge.is_symmetric)
                };
                let ends = [node(deleted, from)?, node(created, to)?];
                let acyclic = self
                    .remaining
                    .all
                    .assumptions()
                    .get(assumption)?
                    .acyclic()?;
                if acyclic.leads_down(scene, ends, direction) {
                    Some(Use::Above)
                } else {
                    (ends[0] == ends[1]).then_some(Use::Replaced)
                }
            }
            _ => None,
        }
    }

    fn of_selection(&self, rule: &Rule<'_>, ranks: &Ranks, selection: &Selection) -> Change {
        let budget = self.remaining.all.budget;
        let entries =
            |all: Vec<Changed>, test: fn(&Kind, &Scene<'_>, RuleEdge, &Budget) -> bool| {
                let both = all.into_iter().cartesian_product(0..ranks.0.len());
                let entries = both.filter_map(|(changed, kind)| match changed.item {
                    Item::Edge(edge)
                        if test(&ranks.0[kind].0, rule.scene(changed.level), edge, budget) =>
                    {
                        Some(Entry {
                            changed,
                            edge,
                            kind,
                        })
                    }
                    _ => None,
                });
                entries.collect_vec()
            };
        let deleted = entries(selection.deleted(rule), Kind::surely_holds);
        let options = |created: Entry| -> Options {
            let uses = deleted.iter().enumerate().filter_map(|(number, &own)| {
                let how = self.compare(rule, ranks, own, created)?;
                (how == Use::Above || rule.pays_for(selection, own.changed, created.changed))
                    .then_some((number, how))
            });
            uses.sorted_by_key(|&(_, how)| how != Use::Above).collect()
        };
        let created = entries(selection.created(rule), Kind::may_hold)
            .into_iter()
            .map(options);
        let mut accounts = Accounts {
            rule,
            deleted: &deleted,
            used: Vec::new(),
            tries: MOST_TRIES,
        };
        accounts.best(&created.collect_vec())
    }

    /// Whether a step of `rule` leaves each edge that it does not create with no higher a rank, and copies none.
    fn spares_context(&self, rule: &Rule<'_>, ranks: &Ranks) -> bool {
        ranks.0.iter().all(|(kind, rank)| match rank {
            _ if kind.may_be_copied(rule) => false,
            Rank::Sum(_) => true,
            Rank::Reach { assumption, .. } => {
                let assumption = self.remaining.all.assumptions().get(*assumption);
                assumption
                    .and_then(|own| own.acyclic())
                    .is_some_and(|own| own.reaches_no_further(rule))
            }
        })
    }

    pub(crate) fn change(&self, rule: &Rule<'_>, ranks: &Ranks) -> Change {
        if !self.spares_context(rule, ranks) {
            return Change::Unbounded;
        }
        let selections = rule.selections(self.remaining.all.budget);
        let changes = selections
            .iter()
            .map(|own| self.of_selection(rule, ranks, own));
        changes.max().unwrap_or(Change::Unbounded)
    }
}
