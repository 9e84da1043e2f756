//! The measure that adds up weights of nodes and edges.
//!
//! It bounds what a step creates from above, and what it deletes from below. So it need not know what else goes: edges
//! at a deleted node, a simple edge that was there already, or what a merge makes one.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::Budget;
use dpo_category::approaches::Approach;
use dpo_hypergraph::Name;
use dpo_hypergraph::lowered::{LevelId, RuleNode};
use itertools::{Itertools, iproduct};

use super::Change;
use super::blocks::{Changed, Selection, Times};
use super::kinds::{Kind, points_to};
use super::rules::{Rule, deletes_nodes, merges};
use super::scene::{Item, Scene};

/// The most ways to give sorts to the nodes of a left side that are told apart.
const MOST_CASES: usize = 64;

/// A number of items of a graph.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tally {
    AllNodes,
    /// Those that have just this sort.
    Nodes(Name),
    Edges(Kind),
    /// The ends at nodes of just this sort, among those with this number of edges of the kind. Both ends of a symmetric
    /// edge count.
    Ends(Kind, usize, Name),
}

/// Tallies with their weights.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counts(pub(crate) Vec<(Tally, u32)>);

/// For each tally, by how much it rises at most.
pub(crate) type Rises = Vec<i64>;

/// What the steps of a rule do to some tallies: one entry of `once`, plus any multiples of those of `repeated`.
#[derive(Clone, Default)]
pub(crate) struct Balance {
    pub(crate) once: BTreeSet<Rises>,
    pub(crate) repeated: BTreeSet<Rises>,
}

/// The sorts that a case has settled for nodes of the left side.
type Case<'a> = BTreeMap<RuleNode, &'a Name>;

/// The ways to settle the sorts of the nodes that a rule changes, or at which it changes edges.
fn cases<'r>(rule: &'r Rule<'_>) -> Vec<Case<'r>> {
    let (variant, scene) = (rule.variant, rule.scene(LevelId::Top));
    let edges = variant.levels().flat_map(|level| {
        level
            .deleted_edges
            .iter()
            .copied()
            .chain(level.new_edges.clone())
    });
    let ends = edges.flat_map(|edge| &variant.edges()[edge].nodes);
    let nodes = ends.chain(&variant.top().deleted_nodes).unique();
    let mut cases = vec![Case::new()];
    for &node in nodes.filter(|node| variant.top().pattern.nodes.contains(node)) {
        let sorts = scene.sorts(node);
        if sorts.len() > 1 && cases.len() * sorts.len() <= MOST_CASES {
            let finer = iproduct!(&cases, sorts)
                .map(|(case, sort)| case.clone().into_iter().chain([(node, sort)]).collect());
            cases = finer.collect();
        }
    }
    cases
}

/// The changed items of one selection that one tally may look at, whatever the sorts of their nodes.
struct Entries<'r, 'a> {
    rule: &'r Rule<'a>,
    tally: &'r Tally,
    deleted: Vec<Changed>,
    created: Vec<Changed>,
}

impl<'r, 'a> Entries<'r, 'a> {
    fn new(
        rule: &'r Rule<'a>,
        tally: &'r Tally,
        [deleted, created]: [&[Changed]; 2],
        budget: &Budget,
    ) -> Self {
        let among = |all: &[Changed], test: fn(&Kind, &Scene<'_>, _, &Budget) -> bool| {
            let counts = |own: &Changed| match (tally, own.item) {
                (Tally::AllNodes | Tally::Nodes(_), Item::Node(_)) => true,
                (Tally::Edges(kind) | Tally::Ends(kind, ..), Item::Edge(edge)) => {
                    test(kind, rule.scene(own.level), edge, budget)
                }
                _ => false,
            };
            all.iter().copied().filter(counts).collect()
        };
        Self {
            rule,
            tally,
            deleted: among(deleted, Kind::surely_holds),
            created: among(created, Kind::may_hold),
        }
    }

    /// The least and the most that one image of the item adds to the tally.
    fn share(&self, changed: Changed, case: &Case<'_>) -> [i64; 2] {
        let scene = self.rule.scene(changed.level);
        let (nodes, sort) = match (self.tally, changed.item) {
            (Tally::Nodes(sort), Item::Node(node)) => (vec![node], sort),
            (Tally::Ends(_, end, sort), Item::Edge(edge)) => {
                let edge = scene.edge(edge);
                let ends = edge
                    .nodes
                    .iter()
                    .enumerate()
                    .filter(|(own, _)| own == end || edge.is_symmetric);
                (ends.map(|(_, &node)| node).collect(), sort)
            }
            _ => return [1, 1],
        };
        nodes.into_iter().fold([0, 0], |[least, most], node| {
            let sorts = case
                .get(&node)
                .map_or(scene.sorts(node), |&own| std::slice::from_ref(own));
            [
                least + i64::from(sorts == [sort.clone()]),
                most + i64::from(sorts.contains(sort)),
            ]
        })
    }

    /// How much each match of each level raises the tally. A deleted item counts only if no earlier one may be the same.
    fn rises(&self, case: &Case<'_>) -> BTreeMap<LevelId, i64> {
        let mut rises = BTreeMap::new();
        let mut counted: Vec<Changed> = Vec::new();
        for &deleted in self
            .deleted
            .iter()
            .sorted_by_key(|own| own.times != Times::Once)
        {
            let [least, _] = self.share(deleted, case);
            if least > 0
                && counted
                    .iter()
                    .all(|&other| self.rule.are_always_apart(deleted, other))
            {
                counted.push(deleted);
                *rises.entry(deleted.level).or_default() -= least;
            }
        }
        for &created in &self.created {
            *rises.entry(created.level).or_default() += self.share(created, case)[1];
        }
        rises
    }
}

impl Tally {
    /// Whether a step may raise it by any amount: a clone copies its context, and a merge changes the sort of a node.
    fn may_jump(&self, rule: &Rule<'_>) -> bool {
        let signature = rule.grammar.signature();
        let mut cloned = rule.variant.twins().map(|twin| &rule.variant.sorts()[twin]);
        match self {
            Self::AllNodes => signature.has_schema() && cloned.next().is_some(),
            Self::Nodes(sort) => cloned.any(|own| points_to(signature, sort, own)),
            Self::Edges(kind) => kind.may_be_copied(rule),
            Self::Ends(kind, ..) => kind.may_be_copied(rule) || merges(rule.variant),
        }
    }

    /// What the twins and the merges of a rule add to it.
    fn by_twins_and_merges(&self, rule: &Rule<'_>) -> i64 {
        let (variant, scene) = (rule.variant, rule.scene(LevelId::Top));
        let (may_count, surely_counts): (&dyn Fn(RuleNode) -> bool, &dyn Fn(RuleNode) -> bool) =
            match self {
                Self::AllNodes => (&|_| true, &|_| true),
                Self::Nodes(sort) => (&|node| scene.sorts(node).contains(sort), &|node| {
                    scene.sorts(node) == [sort.clone()]
                }),
                Self::Edges(_) | Self::Ends(..) => return 0,
            };
        // If a merged node may be a deleted one, that one loss would be counted twice.
        let may_overlap = deletes_nodes(variant)
            && (rule.grammar.approach() == Approach::SinglePushout || !variant.blocks().is_empty());
        let saves_one = |&(one, other): &(RuleNode, RuleNode)| {
            [one, other]
                .into_iter()
                .all(|node| surely_counts(node) && scene.nodes.contains(&node))
                && scene.are_apart(Item::Node(one), Item::Node(other))
        };
        let twins = variant.twins().filter(|&twin| may_count(twin)).count() as i64;
        twins - i64::from(!may_overlap && variant.top().merges.iter().any(saves_one))
    }
}

/// The deleted items that count. In a block with many matches, those are the ones that pay for all that it creates.
fn payers(rule: &Rule<'_>, selection: &Selection, created: &[Changed]) -> Vec<Changed> {
    let mut deleted = selection.deleted(rule);
    deleted.retain(|&own| {
        let mut beside = created.iter().filter(|other| other.level == own.level);
        own.times == Times::Once || beside.all(|&other| rule.pays_for(selection, own, other))
    });
    deleted
}

impl Balance {
    pub(crate) fn of(rule: &Rule<'_>, tallies: &[&Tally], budget: &Budget) -> Self {
        let mut balance = Self::default();
        for index in tallies.iter().positions(|tally| tally.may_jump(rule)) {
            balance.repeated.insert(
                (0..tallies.len())
                    .map(|own| i64::from(own == index))
                    .collect(),
            );
        }
        let base = tallies
            .iter()
            .map(|tally| tally.by_twins_and_merges(rule))
            .collect_vec();
        let minds_sorts = tallies
            .iter()
            .any(|tally| matches!(tally, Tally::Nodes(_) | Tally::Ends(..)));
        let cases = if minds_sorts {
            cases(rule)
        } else {
            vec![Case::new()]
        };
        for selection in rule.selections(budget) {
            let created = selection.created(rule);
            let deleted = payers(rule, &selection, &created);
            let entries = tallies
                .iter()
                .map(|tally| Entries::new(rule, tally, [&deleted, &created], budget));
            let entries = entries.collect_vec();
            for case in &cases {
                let rises = entries.iter().map(|own| own.rises(case)).collect_vec();
                balance.add(&selection, base.clone(), &rises);
            }
        }
        balance
    }

    fn add(&mut self, selection: &Selection, mut once: Rises, rises: &[BTreeMap<LevelId, i64>]) {
        for (level, times) in &selection.0 {
            let own: Rises = rises
                .iter()
                .map(|own| own.get(level).copied().unwrap_or(0))
                .collect();
            if *times != Times::Any {
                once.iter_mut()
                    .zip(&own)
                    .for_each(|(total, rise)| *total += rise);
            }
            if *times != Times::Once {
                self.repeated.insert(own);
            }
        }
        self.once.insert(once);
    }

    /// What the steps do to the sum with these weights.
    pub(super) fn change(&self, weights: &[u32]) -> Change {
        let weigh = |rises: &Rises| {
            let parts = rises.iter().zip(weights);
            Change::AtMost(parts.map(|(rise, &weight)| rise * i64::from(weight)).sum())
        };
        if self.repeated.iter().any(|rises| weigh(rises).may_raise()) {
            return Change::Unbounded;
        }
        self.once.iter().map(weigh).max().unwrap_or(Change::LOWERS)
    }
}

impl Counts {
    pub(super) fn change(&self, rule: &Rule<'_>, budget: &Budget) -> Change {
        let (tallies, weights): (Vec<&Tally>, Vec<u32>) =
            self.0.iter().map(|(tally, weight)| (tally, weight)).unzip();
        Balance::of(rule, &tallies, budget).change(&weights)
    }
}
