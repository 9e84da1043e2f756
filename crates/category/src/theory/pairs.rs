//! Critical pairs: conflicts and dependencies between rules, in a minimal context.

use itertools::iproduct;
use rayon::prelude::*;

use super::{CriticalPair, PairSearch, Pairs, Scope};
use crate::approaches::{Dangling, Residuals};
use crate::{Budget, Error, Initial, Overlaps, Rewriting, Rule, RuleName};

/// What `find` gives for each ordered pair of `rules`.
fn collect<'a, S>(
    semantics: &'a S,
    rules: &'a [Rule<S::Morphism>],
    scope: Scope,
    budget: &'a Budget,
    find: impl Fn(&PairSearch<'a, S>, [usize; 2]) -> Vec<CriticalPair<S::Morphism>> + Sync,
) -> Pairs<S::Morphism>
where
    S: Residuals<Category: Rewriting + Overlaps, Morphism: Send + Sync> + Sync,
{
    let search = PairSearch::new(rules.iter().map(|rule| (semantics, rule)), scope, budget);
    let jobs: Vec<(usize, usize)> = iproduct!(0..rules.len(), 0..rules.len()).collect();
    let jobs = jobs.into_par_iter().filter(|_| budget.check().is_ok());
    let pairs = jobs
        .flat_map_iter(|two| find(&search, two.into()))
        .collect();
    let limit = budget.check().err();
    let doubts = search.doubts();
    Pairs {
        pairs,
        exact: doubts.is_empty(),
        doubts,
        limit,
    }
}

/// Fails if `semantics` is the double pushout, and one of `rules` has no inverse.
fn check_reversible<S: Residuals>(semantics: &S, rules: &[Rule<S::Morphism>]) -> Result<(), Error> {
    if semantics.dangling() == Dangling::Refused {
        for (index, rule) in rules.iter().enumerate() {
            let inverse = rule.reversed(semantics.category());
            inverse.map_err(|error| error.in_rule(RuleName::Index(index)))?;
        }
    }
    Ok(())
}

/// The conflicts between all ordered pairs of `rules`. Each overlap counts once up to isomorphism;
/// pairs are not merged by swapping or by symmetries of a rule, and a rule twice at the same match counts.
///
/// `semantics` is a category for the double pushout, or [another approach](crate::approaches) in it. A step that deletes
/// or copies an item of the other's match is a conflict. So is one after which that match is refused, and where edges
/// are simple, one that creates what the other deletes.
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
pub fn conflicts<S>(
    semantics: &S,
    rules: &[Rule<S::Morphism>],
    budget: &Budget,
) -> Pairs<S::Morphism>
where
    S: Residuals<Category: Rewriting + Overlaps, Morphism: Send + Sync> + Sync,
{
    collect(semantics, rules, Scope::All, budget, PairSearch::conflicts)
}

/// The dependencies between all ordered pairs of `rules`: the conflicts, in both directions, between
/// the inverse of the first and the second. Under the other approaches no step has an inverse. There the first step
/// enables the second, or the second would have been in conflict with the first.
///
/// The overlaps of two sides can be exponentially many.
///
/// # Errors
///
/// Under the double pushout, the first rule that cannot be [reversed](Rule::reversed), as an [`Error::InRule`].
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
pub fn dependencies<S>(
    semantics: &S,
    rules: &[Rule<S::Morphism>],
    budget: &Budget,
) -> Result<Pairs<S::Morphism>, Error>
where
    S: Residuals<Category: Rewriting + Overlaps + Initial, Morphism: Send + Sync> + Sync,
{
    check_reversible(semantics, rules)?;
    Ok(collect(
        semantics,
        rules,
        Scope::All,
        budget,
        PairSearch::dependencies,
    ))
}

/// The initial conflicts (Lambers, Born, Orejas, Strüber and Taentzer 2018): those [`conflicts`] that share no more
/// than it takes to conflict. Every other one is an instance: a morphism leads to it from an initial conflict of the
/// same rules, and commutes with both matches.
///
/// Under the double pushout that morphism identifies no deleted item. The other approaches have no such condition, and so
/// fewer initial conflicts.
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
pub fn initial_conflicts<S>(
    semantics: &S,
    rules: &[Rule<S::Morphism>],
    budget: &Budget,
) -> Pairs<S::Morphism>
where
    S: Residuals<Category: Rewriting + Overlaps, Morphism: Send + Sync> + Sync,
{
    collect(
        semantics,
        rules,
        Scope::Initial,
        budget,
        PairSearch::conflicts,
    )
}

/// Those [`dependencies`] of which, under injective matching, every other is an instance, as for [`initial_conflicts`].
///
/// # Errors
///
/// Under the double pushout, the first rule that cannot be [reversed](Rule::reversed), as an [`Error::InRule`].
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
pub fn initial_dependencies<S>(
    semantics: &S,
    rules: &[Rule<S::Morphism>],
    budget: &Budget,
) -> Result<Pairs<S::Morphism>, Error>
where
    S: Residuals<Category: Rewriting + Overlaps + Initial, Morphism: Send + Sync> + Sync,
{
    check_reversible(semantics, rules)?;
    Ok(collect(
        semantics,
        rules,
        Scope::Initial,
        budget,
        PairSearch::dependencies,
    ))
}
