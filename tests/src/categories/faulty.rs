//! Hypergraphs with one fault each, which the expected law must catch on a few items.

use std::ops::ControlFlow;

use dpo_category::theory::coproduct;
use dpo_category::{
    Canonical, Category, Complement, Complements, Cospan, Error, Matching, Morphism as _,
    Pullbacks, Pushouts, Refusal, Span, Visitor,
};
use dpo_hypergraph::{Hypergraph, Hypergraphs, Morphism, Violation};
use dpo_laws::{Choices, Generate, check};

use crate::support::graph;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    None,
    PushoutForgetsToGlue,
    PushoutHasASpareNode,
    PushoutMergesParallelEdges,
    PullbackLacksEdges,
    ComplementIgnoresDanglingEdges,
    ComplementRefusesToDeleteNodes,
    MatcherDropsAMatch,
    MatcherRepeatsAMatch,
    EverythingIsInM,
    KeyCountsItems,
}

impl Category for Fault {
    type Object = Hypergraph;
    type Morphism = Morphism;

    fn identity(&self, object: &Hypergraph) -> Morphism {
        Hypergraphs.identity(object)
    }

    fn compose(&self, first: &Morphism, second: &Morphism) -> Result<Morphism, Error> {
        Hypergraphs.compose(first, second)
    }

    fn is_in_m(&self, morphism: &Morphism) -> bool {
        *self == Self::EverythingIsInM || Hypergraphs.is_in_m(morphism)
    }
}

impl Pushouts for Fault {
    fn pushout(&self, left: &Morphism, right: &Morphism) -> Result<Cospan<Morphism>, Error> {
        let glued = Hypergraphs.pushout(left, right)?;
        let apex = glued.apex();
        let onward = match self {
            Self::PushoutForgetsToGlue => {
                return coproduct(&Hypergraphs, left.codomain(), right.codomain());
            }
            Self::PushoutHasASpareNode => coproduct(&Hypergraphs, apex, &graph("spare"))?.left,
            Self::PushoutMergesParallelEdges => {
                let first =
                    |edge: usize| apex.edges().position(|own| own == apex.edge(edge)).unwrap();
                let simple = Morphism::subgraph(apex, |_| true, |edge| first(edge) == edge);
                let edges = (0..apex.edge_count())
                    .map(|edge| simple.edges().preimages()[first(edge)].unwrap());
                Morphism::new(
                    apex,
                    simple.domain(),
                    (0..apex.node_count()).collect(),
                    edges.collect(),
                )
                .unwrap()
            }
            _ => return Ok(glued),
        };
        Ok(Cospan {
            left: self.compose(&glued.left, &onward)?,
            right: self.compose(&glued.right, &onward)?,
        })
    }

    fn pushout_mediator(
        &self,
        pushout: &Cospan<Morphism>,
        cocone: &Cospan<Morphism>,
    ) -> Result<Morphism, Error> {
        Hypergraphs.pushout_mediator(pushout, cocone)
    }
}

impl Pullbacks for Fault {
    fn pullback(&self, left: &Morphism, right: &Morphism) -> Result<Span<Morphism>, Error> {
        let span = Hypergraphs.pullback(left, right)?;
        let part = Morphism::subgraph(span.apex(), |_| true, |_| *self != Self::PullbackLacksEdges);
        Ok(Span {
            left: self.compose(&part, &span.left)?,
            right: self.compose(&part, &span.right)?,
        })
    }

    fn pullback_mediator(
        &self,
        pullback: &Span<Morphism>,
        cone: &Span<Morphism>,
    ) -> Result<Morphism, Error> {
        Hypergraphs.pullback_mediator(pullback, cone)
    }
}

impl Complements for Fault {
    type Violation = Violation;

    fn complement(
        &self,
        left: &Morphism,
        matched: &Morphism,
    ) -> Result<Complement<Morphism>, Refusal<Violation>> {
        match (self, Hypergraphs.complement(left, matched)) {
            (
                Self::ComplementIgnoresDanglingEdges,
                Err(Refusal::Gluing(Violation::Dangling { edge, .. })),
            ) => {
                let rest = Morphism::subgraph(matched.codomain(), |_| true, |own| own != edge);
                let inner = self.complement(
                    left,
                    &Hypergraphs.lift(matched, &rest).ok_or(Error::NoMediator)?,
                )?;
                Ok(Complement {
                    inclusion: self.compose(&inner.inclusion, &rest)?,
                    interface: inner.interface,
                })
            }
            (Self::ComplementRefusesToDeleteNodes, _) if !left.nodes().is_surjective() => {
                Err(Refusal::Gluing(Violation::IdentifiedNodes(0, 0)))
            }
            (_, outcome) => outcome,
        }
    }
}

impl Matching for Fault {
    fn for_each_morphism(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        let mut count = 0;
        Hypergraphs.for_each_morphism(pattern, host, &mut |found| {
            count += 1;
            match (self, count) {
                (Self::MatcherDropsAMatch, 2) => return ControlFlow::Continue(()),
                (Self::MatcherRepeatsAMatch, 2) => visit(found.clone())?,
                _ => {}
            }
            visit(found)
        })
    }
}

impl Canonical for Fault {
    fn canonical_key(&self, object: &Hypergraph) -> Vec<u8> {
        if *self == Self::KeyCountsItems {
            vec![object.node_count() as u8, object.edge_count() as u8]
        } else {
            Hypergraphs.canonical_key(object)
        }
    }
}

impl Generate for Fault {
    fn object(&self, choices: &mut Choices) -> Hypergraph {
        Hypergraphs.object(choices)
    }

    fn morphism_from(&self, object: &Hypergraph, choices: &mut Choices) -> Morphism {
        Hypergraphs.morphism_from(object, choices)
    }

    fn morphism_into(&self, object: &Hypergraph, choices: &mut Choices) -> Morphism {
        Hypergraphs.morphism_into(object, choices)
    }

    fn is_morphism(&self, morphism: &Morphism) -> bool {
        Hypergraphs.is_morphism(morphism)
    }

    fn size(&self, object: &Hypergraph) -> usize {
        Hypergraphs.size(object)
    }
}

#[test]
fn without_a_fault_every_law_passes() {
    check!(Fault::None).assert_lawful();
}

macro_rules! caught {
    ($($name:ident: $fault:ident by $law:literal,)*) => {$(
        #[test]
        fn $name() {
            let report = check!(Fault::$fault);
            let (_, failure) = report.failures().find(|(name, _)| *name == $law).unwrap_or_else(|| panic!("{report}"));
            let sizes = failure.diagram.iter().flat_map(|(_, f)| [f.domain(), f.codomain()]).map(|end| Hypergraphs.size(end));
            assert!(sizes.max().is_some_and(|size| size <= 5), "{report}");
        }
    )*};
}

caught! {
    a_pushout_that_forgets_to_glue: PushoutForgetsToGlue by "pushouts commute",
    a_pushout_with_a_spare_node: PushoutHasASpareNode by "pushouts are universal",
    a_pushout_that_glues_too_much: PushoutMergesParallelEdges by "pushouts are universal",
    a_pullback_without_edges: PullbackLacksEdges by "pullbacks are universal",
    a_complement_that_ignores_dangling_edges: ComplementIgnoresDanglingEdges by "the gluing condition is sufficient",
    a_complement_that_refuses_too_much: ComplementRefusesToDeleteNodes by "the gluing condition is necessary",
    a_matcher_that_drops_a_match: MatcherDropsAMatch by "matching is complete",
    a_matcher_that_repeats_a_match: MatcherRepeatsAMatch by "matching is free of duplicates",
    a_class_m_that_is_too_large: EverythingIsInM by "M is a class of monomorphisms",
    a_key_that_only_counts: KeyCountsItems by "canonical forms agree with isomorphism",
}
