//! Critical pairs in a subcategory whose pushouts can fail.

use dpo_category::theory::{Doubt, PairKind, conflicts, initial_conflicts, parallel_independence};
use dpo_category::{Budget, Category, MatchKind, Rewriting, Rule};

use super::zoo::{acyclic_with_closed_monos, graph, map};

#[test]
fn two_edges_that_would_close_a_cycle_are_in_conflict() {
    let graphs = acyclic_with_closed_monos();
    let ends = graph(2, &[]);
    let add = map(&ends, &graph(2, &[[0, 1]]), &[0, 1]);
    let rule = Rule::new(&graphs, graphs.identity(&ends), add).unwrap();
    let rules = [rule.with_matching(MatchKind::Injective)];
    let steps = graphs.try_steps(&rules[0], &ends).unwrap();
    assert!(
        parallel_independence(&graphs, (&rules[0], &steps[0]), (&rules[0], &steps[1])).is_err()
    );
    for list in [conflicts, initial_conflicts] {
        let found = list(&graphs, &rules, &Budget::default());
        let kinds: Vec<_> = found.pairs.iter().map(|pair| pair.kind).collect();
        assert_eq!(kinds, [PairKind::ProduceClash]);
        // A longer cycle, through the context, is in no overlap.
        assert!(!found.exact && found.doubts.contains(&Doubt::Pushout(0)));
    }
}
