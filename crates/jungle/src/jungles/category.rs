//! The category of jungles, in which a pushout is unification (Plump 1993, 1.4).

use std::ops::ControlFlow;

use dpo_category::finite::{Concrete, Function, Outline};
use dpo_category::{
    Budget, Canonical, Category, Complement, Complements, Cospan, Error, Initial, Limit, MatchKind,
    Matching, Morphism as _, Overlaps, Pullbacks, Pushouts, Refusal, Span, Visitor,
};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism, Violation};
use itertools::Itertools;

use super::Jungle;

/// The full subcategory of hypergraphs that are [`Jungle`]s. Open nodes act as variables, so a pushout unifies, and fails
/// on a clash of symbols or a cycle.
///
/// M holds the injective morphisms that leave open nodes open. Mere injections would not do: unifying `f(x, x)` with
/// `f(y, z)` glues along them and identifies `y` with `z`.
///
/// [Evaluation and folding rules](super::JungleRules) open a node, so their left legs are injective but not in M. They
/// apply here all the same, with the least complement, which is that of hypergraphs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jungles;

/// The quotient of `graph` that identifies the two edges, and their nodes.
fn identify(graph: &Hypergraph, one: usize, other: usize) -> Result<Morphism, Error> {
    let edge = graph.edge(one);
    let clash = |_| {
        Error::NoPushout(format!(
            "{} clashes with {}",
            graph.show_edge(one),
            graph.show_edge(other)
        ))
    };
    let copies = |count: usize| {
        let mut builder = Hypergraph::builder();
        for _ in 0..count {
            let nodes = edge
                .nodes
                .iter()
                .map(|&node| builder.add_node(graph.sorts()[node].clone()))
                .collect_vec();
            builder.add_edge(
                edge.label.clone(),
                edge.values.iter().cloned(),
                &nodes[..1],
                &nodes[1..],
            );
        }
        builder.build().map_err(clash)
    };
    let pair = copies(2)?;
    let arity = edge.nodes.len();
    let both = Morphism::new(
        &pair,
        graph,
        [edge.nodes, graph.edge(other).nodes].concat(),
        vec![one, other],
    )
    .map_err(clash)?;
    let fold = Morphism::new(
        &pair,
        &copies(1)?,
        (0..arity).chain(0..arity).collect(),
        vec![0, 0],
    )
    .map_err(clash)?;
    Ok(Hypergraphs.pushout(&both, &fold)?.left)
}

impl Category for Jungles {
    type Object = Hypergraph;
    type Morphism = Morphism;

    fn identity(&self, jungle: &Hypergraph) -> Morphism {
        Hypergraphs.identity(jungle)
    }

    fn compose(&self, first: &Morphism, second: &Morphism) -> Result<Morphism, Error> {
        Hypergraphs.compose(first, second)
    }

    fn is_in_m(&self, f: &Morphism) -> bool {
        let nodes = f.nodes().preimages();
        let leaving = f
            .codomain()
            .edges()
            .filter(|edge| edge.sources.iter().all(|&source| nodes[source].is_some()));
        self.is_injective(f) && leaving.count() == f.domain().edge_count()
    }

    fn is_injective(&self, f: &Morphism) -> bool {
        Hypergraphs.is_in_m(f)
    }
}

impl Pushouts for Jungles {
    fn no_pushout_means_no_cocone(&self) -> bool {
        true
    }

    fn pushout(&self, left: &Morphism, right: &Morphism) -> Result<Cospan<Morphism>, Error> {
        let mut glued = Hypergraphs.pushout(left, right)?;
        loop {
            let graph = glued.apex().clone();
            if graph.edges().any(|edge| edge.sources.len() != 1) {
                return Err(Error::Undefined(
                    "an edge of a jungle has exactly one source".into(),
                ));
            }
            let mut pairs = (0..graph.edge_count())
                .sorted_by_key(|&edge| graph.edge(edge).sources)
                .tuple_windows();
            let Some((one, other)) =
                pairs.find(|&(one, other)| graph.edge(one).sources == graph.edge(other).sources)
            else {
                return Jungle::new(graph)
                    .map(|_| glued)
                    .ok_or_else(|| Error::NoPushout("a term would contain itself".into()));
            };
            let quotient = identify(&graph, one, other)?;
            glued = Cospan {
                left: self.compose(&glued.left, &quotient)?,
                right: self.compose(&glued.right, &quotient)?,
            };
        }
    }

    fn pushout_mediator(
        &self,
        pushout: &Cospan<Morphism>,
        cocone: &Cospan<Morphism>,
    ) -> Result<Morphism, Error> {
        Hypergraphs.pushout_mediator(pushout, cocone)
    }
}

impl Complements for Jungles {
    type Violation = Violation;

    fn complement(
        &self,
        left: &Morphism,
        matched: &Morphism,
    ) -> Result<Complement<Morphism>, Refusal<Violation>> {
        Hypergraphs.complement(left, matched)
    }
}

impl Matching for Jungles {
    fn for_each_morphism(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        Hypergraphs.for_each_morphism(pattern, host, visit)
    }

    fn for_each_match_within(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        Hypergraphs.for_each_match_within(pattern, host, kind, budget, visit)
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
        Hypergraphs.for_each_extension_within(along, matched, kind, budget, visit)
    }

    fn for_each_adherence(
        &self,
        matched: &Morphism,
        typing: &Morphism,
        over: &[Cospan<Morphism>],
        budget: &Budget,
        visit: Visitor<'_, Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        Hypergraphs.for_each_adherence(matched, typing, over, budget, visit)
    }

    fn lift(&self, morphism: &Morphism, through: &Morphism) -> Option<Morphism> {
        Hypergraphs.lift(morphism, through)
    }
}

impl Pullbacks for Jungles {
    fn pullback(&self, left: &Morphism, right: &Morphism) -> Result<Span<Morphism>, Error> {
        Hypergraphs.pullback(left, right)
    }

    fn pullback_mediator(
        &self,
        pullback: &Span<Morphism>,
        cone: &Span<Morphism>,
    ) -> Result<Morphism, Error> {
        Hypergraphs.pullback_mediator(pullback, cone)
    }
}

impl Initial for Jungles {
    fn initial_morphism(&self, jungle: &Hypergraph) -> Morphism {
        Hypergraphs.initial_morphism(jungle)
    }
}

impl Overlaps for Jungles {
    fn for_each_overlap(
        &self,
        left: &Morphism,
        right: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Cospan<Morphism>>,
    ) -> ControlFlow<()> {
        Hypergraphs.for_each_overlap(left, right, kind, &mut |overlap| {
            if Jungle::new(overlap.apex().clone()).is_some() {
                visit(overlap)
            } else {
                ControlFlow::Continue(())
            }
        })
    }
}

impl Canonical for Jungles {
    fn canonical_key(&self, jungle: &Hypergraph) -> Vec<u8> {
        Hypergraphs.canonical_key(jungle)
    }
}

impl dpo_category::CanonicalTypings for Jungles {
    fn typing_key(&self, typing: &Morphism) -> Vec<u8> {
        Hypergraphs.typing_key(typing)
    }
}

impl Concrete for Jungles {
    fn outline(&self, jungle: &Hypergraph) -> Outline {
        Hypergraphs.outline(jungle)
    }

    fn item_map(&self, morphism: &Morphism) -> Function {
        Hypergraphs.item_map(morphism)
    }
}
