//! Critical pairs: conflicts and dependencies between rules, in a minimal context.

use super::analysis::{Analysis, Scope};
use super::critical_pair::Pairs;
use crate::{Budget, Error, Initial, Overlaps, Rewriting, Rule};

/// The conflicts between all ordered pairs of `rules`. Each overlap counts once up to isomorphism;
/// pairs are not merged by swapping or by symmetries of a rule, and a rule twice at the same match counts.
///
/// An empty list shows that there is no conflict only if it is [exact](Pairs::exact). If not, it has its
/// [reasons](Pairs::doubts).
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
/// The first rule that cannot be [reversed](Rule::reversed), as an [`Error::InRule`].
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
    C: Rewriting + Overlaps + Initial + Sync,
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
/// The first rule that cannot be [reversed](Rule::reversed), as an [`Error::InRule`].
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
    C: Rewriting + Overlaps + Initial + Sync,
    C::Morphism: Send + Sync,
{
    Analysis::new(category, Scope::Initial, budget).dependencies(rules)
}
