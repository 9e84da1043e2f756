//! Matching and overlaps in the category of hypergraphs. A graph is a structure of nodes, then edges that link to them.

use std::ops::ControlFlow;

use dpo_category::finite::{Function, Structure};
use dpo_category::{Budget, Category, Cospan, Limit, MatchKind, Matching, Overlaps, Visitor};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::category::cover;
use super::structures::{Darts, Items, nodes_and_edges, structures};
use super::{Hypergraph, Hypergraphs, Morphism};

fn search(
    [pattern, host]: [&Items<'_>; 2],
    given: [&Function; 2],
    kind: MatchKind,
    budget: &Budget,
    visit: Visitor<'_, Morphism>,
) -> Result<ControlFlow<()>, Limit> {
    let [from, to] = structures([pattern, host], Darts::Linked);
    from.for_each_morphism_within(&to, given, kind, &|_, _| true, budget, &mut |found| {
        pattern
            .morphism(&found, host)
            .map_or(ControlFlow::Continue(()), &mut *visit)
    })
}

impl Matching for Hypergraphs {
    fn for_each_morphism(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        self.for_each_match(pattern, host, MatchKind::Any, visit)
    }

    fn for_each_match(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        let nothing = Function::identity(0);
        let graphs = [pattern, host].map(Items::new);
        Budget::unlimited(|budget| search(graphs.each_ref(), [&nothing; 2], kind, budget, visit))
    }

    fn for_each_extension(
        &self,
        along: &Morphism,
        matched: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_extension_within(along, matched, kind, budget, visit)
        })
    }

    fn for_each_extension_within(
        &self,
        along: &Morphism,
        matched: &Morphism,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        if along.domain != matched.domain {
            return Ok(ControlFlow::Continue(()));
        }
        let [part, pattern, host] =
            [&along.domain, &along.codomain, &matched.codomain].map(Items::new);
        search(
            [&pattern, &host],
            [
                &part.function(along, &pattern),
                &part.function(matched, &host),
            ],
            kind,
            budget,
            visit,
        )
    }

    fn lift(&self, f: &Morphism, through: &Morphism) -> Option<Morphism> {
        if f.codomain != through.codomain || !self.is_in_m(through) {
            return None;
        }
        Some(Morphism::unchecked(
            &f.domain,
            &through.domain,
            f.nodes.lift(&through.nodes)?,
            f.edges.lift(&through.edges)?,
        ))
    }

    fn isomorphism(&self, from: &Hypergraph, to: &Hypergraph) -> Option<Morphism> {
        super::canonical::isomorphism(from, to)
    }
}

/// Which overlaps are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    All,
    Least,
}

/// The least overlaps so far. Two symmetric edges can be identified in two ways. To do both only makes a loop of them, and
/// gives an instance of an earlier overlap.
struct LeastOverlaps<'a> {
    legs: [&'a Morphism; 2],
    /// What they do to nodes, by what they do to edges.
    by_edges: FxHashMap<[Function; 2], Vec<Cospan<Function>>>,
}

impl LeastOverlaps<'_> {
    /// Adds an overlap, unless it is an earlier one with perhaps more kept nodes identified.
    fn admits(&mut self, nodes: &Cospan<Function>, edges: &Cospan<Function>) -> bool {
        let legs = self.legs;
        let is_instance_of = |general: &Cospan<Function>| {
            let maps = [&general.left, &general.right];
            let Ok(onward) = Function::pushout_mediator(maps, [&nodes.left, &nodes.right]) else {
                return false;
            };
            let sizes = onward.images().iter().counts();
            legs.into_iter().zip(maps).all(|(leg, map)| {
                let origins = leg.nodes.preimages();
                let mut deleted = origins.iter().positions(Option::is_none);
                deleted.all(|node| sizes[&onward[map[node]]] == 1)
            })
        };
        let key = [edges.left.clone(), edges.right.clone()];
        let earlier = self.by_edges.entry(key).or_default();
        let is_new = !earlier.iter().any(is_instance_of);
        if is_new {
            earlier.push(nodes.clone());
        }
        is_new
    }
}

/// Visits the overlaps of the codomains of `legs`. `link` may add links to the structure of each.
pub(super) fn overlaps(
    wanted: Wanted,
    legs: [&Morphism; 2],
    link: impl Fn(&Hypergraph, Structure) -> Structure,
    kind: MatchKind,
    visit: Visitor<'_, Cospan<Morphism>>,
) -> ControlFlow<()> {
    let graphs = legs.map(|leg| &leg.codomain);
    let items = graphs.map(Items::new);
    let [one, other] = structures(items.each_ref(), Darts::Linked);
    let sides = [link(graphs[0], one), link(graphs[1], other)];
    let kept = [0, 1].map(|side| Items::new(&legs[side].domain).function(legs[side], &items[side]));
    let enumerate = match wanted {
        Wanted::All => Structure::for_each_open_overlap,
        Wanted::Least => Structure::for_each_least_overlap,
    };
    let has_darts = graphs
        .iter()
        .any(|graph| graph.symmetric_labels().next().is_some());
    let mut least = LeastOverlaps {
        legs,
        by_edges: FxHashMap::default(),
    };
    enumerate(
        [(&sides[0], &kept[0]), (&sides[1], &kept[1])],
        kind,
        &mut |classes| {
            // Among all overlaps, the one that also joins the darts of that loop comes too, and is the same.
            if wanted == Wanted::All
                && (items[0].splits_a_loop(&classes.left) || items[1].splits_a_loop(&classes.right))
            {
                return ControlFlow::Continue(());
            }
            let Some([nodes, edges]) = nodes_and_edges(items.each_ref(), &classes) else {
                return ControlFlow::Continue(());
            };
            if wanted == Wanted::Least && has_darts && !least.admits(&nodes, &edges) {
                return ControlFlow::Continue(());
            }
            visit(cover(graphs, nodes, edges))
        },
    )
}

impl Overlaps for Hypergraphs {
    fn for_each_overlap(
        &self,
        left: &Morphism,
        right: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> ControlFlow<()> {
        overlaps(Wanted::All, [left, right], |_, plain| plain, kind, visit)
    }

    fn for_each_least_overlap(
        &self,
        left: &Morphism,
        right: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> Option<ControlFlow<()>> {
        Some(overlaps(
            Wanted::Least,
            [left, right],
            |_, plain| plain,
            kind,
            visit,
        ))
    }

    /// The nodes.
    fn boundary(&self, graph: &Hypergraph) -> Morphism {
        Morphism::subgraph(graph, |_| true, |_| false)
    }
}
