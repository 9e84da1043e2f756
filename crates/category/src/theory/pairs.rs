//! Critical pairs: conflicts and dependencies between rules, in a minimal context.

use std::fmt;

use super::analysis::{Analysis, Scope};
use crate::{Budget, Error, Limit, Overlaps, Rewriting, Rule, Step};

/// How the first step of a critical pair bears on the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum PairKind {
    /// Conflict: the first deletes an item of the second match.
    DeleteUse,
    /// Conflict: after the first, the second match fails the gluing condition.
    ProduceDangling,
    /// Conflict: after the first, the second match breaks a negative condition.
    ProduceForbid,
    /// Conflict: the first merges items that the second match must keep apart.
    MergeUse,
    /// Dependency: the first creates an item of the second match.
    ProduceUse,
    /// Dependency: the first deletes what made the second match fail the gluing condition.
    RemoveDangling,
    /// Dependency: the first deletes what the second forbids.
    DeleteForbid,
    /// Dependency: the second deletes an item of the first comatch.
    DeliverDelete,
    /// Dependency: the second attaches something to what the first created.
    DeliverDangling,
    /// Dependency: the second creates what the first forbids.
    ForbidProduce,
    /// Conflict: the first deletes what a condition of the second needs.
    DeleteRequire,
    /// Dependency: the first creates what a condition of the second needs.
    ProduceRequire,
    /// Dependency: the second deletes what a condition of the first needs.
    RequireDelete,
}

impl fmt::Display for PairKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::DeleteUse => "delete-use",
            Self::ProduceDangling => "produce-dangling",
            Self::ProduceForbid => "produce-forbid",
            Self::MergeUse => "merge-use",
            Self::ProduceUse => "produce-use",
            Self::RemoveDangling => "remove-dangling",
            Self::DeleteForbid => "delete-forbid",
            Self::DeliverDelete => "deliver-delete",
            Self::DeliverDangling => "deliver-dangling",
            Self::ForbidProduce => "forbid-produce",
            Self::DeleteRequire => "delete-require",
            Self::ProduceRequire => "produce-require",
            Self::RequireDelete => "require-delete",
        })
    }
}

/// Two steps from one minimal object. In a dependency the first step is that of the inverse rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CriticalPair<M> {
    /// The indices of the first and the second rule.
    pub rules: [usize; 2],
    /// The steps of the first and the second rule.
    pub steps: [Step<M>; 2],
    /// How they interfere.
    pub kind: PairKind,
}

/// The outcome of a critical pair analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pairs<M> {
    /// The pairs, by ordered pair of rules.
    pub pairs: Vec<CriticalPair<M>>,
    /// False if a rule has a condition other than a plain negative one (some pairs may then be impossible), or if a
    /// rule that merges meets a condition (what the merge makes forbidden is not listed), or if a construction
    /// failed at some overlap.
    pub exact: bool,
    /// What cut the analysis short, if anything.
    pub limit: Option<Limit>,
}

/// The conflicts between all ordered pairs of `rules`. Each overlap counts once up to isomorphism;
/// pairs are not merged by swapping or by symmetries of a rule, and a rule twice at the same match counts.
///
/// The overlaps of two left sides can be exponentially many.
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let cut = cut.with_matching(MatchKind::Injective);
/// // The rule `cut` deletes an edge, and `path` has two.
/// let found = conflicts(&graphs, &[cut], &Budget::default());
/// assert_eq!(found.pairs[0].kind, PairKind::DeleteUse);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn conflicts<C>(
    category: &C,
    rules: &[Rule<C::Morphism>],
    budget: &Budget,
) -> Pairs<C::Morphism>
where
    C: Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    Analysis::new(category, Scope::All, budget).conflicts(rules)
}

/// The dependencies between all ordered pairs of `rules`: the conflicts, in both directions, between
/// the inverse of the first and the second.
///
/// The overlaps of two sides can be exponentially many.
///
/// # Errors
///
/// If a rule cannot be [reversed](Rule::reversed).
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, explore::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// # let cut = cut.with_matching(MatchKind::Injective);
/// // The rule `cut` deletes an edge, and `path` has two.
/// let rules = [cut.reversed(&graphs)?, cut];
/// let found = dependencies(&graphs, &rules, &Budget::default())?;
/// assert!(found.pairs.iter().any(|pair| pair.rules == [0, 1] && pair.kind == PairKind::ProduceUse));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn dependencies<C>(
    category: &C,
    rules: &[Rule<C::Morphism>],
    budget: &Budget,
) -> Result<Pairs<C::Morphism>, Error>
where
    C: Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    Analysis::new(category, Scope::All, budget).dependencies(rules)
}

/// The initial conflicts (Lambers, Born, Orejas, Strüber and Taentzer 2018): those [`conflicts`] that share no more
/// than it takes to conflict. Every other one is an instance: a morphism leads to it from an initial conflict of the
/// same rules, and commutes with both matches.
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [kept, left] = [graph(3, &[]), graph(3, &[[0, 1]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&kept, &left, vec![0, 1, 2])?, graphs.identity(&kept))?;
/// # let rules = [cut.with_matching(MatchKind::Injective)];
/// // The rule deletes an edge and keeps a third node. Two steps may share that node, but need not.
/// assert_eq!(conflicts(&graphs, &rules, &Budget::default()).pairs.len(), 2);
/// assert_eq!(initial_conflicts(&graphs, &rules, &Budget::default()).pairs.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn initial_conflicts<C>(
    category: &C,
    rules: &[Rule<C::Morphism>],
    budget: &Budget,
) -> Pairs<C::Morphism>
where
    C: Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    Analysis::new(category, Scope::Initial, budget).conflicts(rules)
}

/// Those [`dependencies`] of which, under injective matching, every other is an instance, as for [`initial_conflicts`].
///
/// # Errors
///
/// If a rule cannot be [reversed](Rule::reversed).
///
/// # Examples
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{theory::*, *};
/// # let graphs = Structures::plain();
/// # let [empty, node] = [0, 1].map(|nodes| graphs.unlabelled(Structure::graph(nodes, [])));
/// # let [stay, grow] = [graphs.identity(&empty), graphs.morphism(&empty, &node, vec![])?];
/// # let [add, remove] = [Rule::new(&graphs, stay.clone(), grow.clone())?, Rule::new(&graphs, grow, stay)?];
/// // One rule adds a node, and the other removes one.
/// let found = initial_dependencies(&graphs, &[add, remove], &Budget::default())?;
/// assert_eq!((found.pairs[0].rules, found.pairs[0].kind), ([0, 1], PairKind::ProduceUse));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn initial_dependencies<C>(
    category: &C,
    rules: &[Rule<C::Morphism>],
    budget: &Budget,
) -> Result<Pairs<C::Morphism>, Error>
where
    C: Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    Analysis::new(category, Scope::Initial, budget).dependencies(rules)
}
