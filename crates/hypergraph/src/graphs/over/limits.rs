//! Pushouts, their complements, and pullbacks: those of hypergraphs, with the sorts and the simple edges put right.

use dpo_category::{
    Category, Complement, Complements, Cospan, Error, Pullbacks, Pushouts, Refusal, Span,
};
use itertools::Itertools;

use super::GraphsOver;
use crate::graphs::category::{glued, paired, with_apex_sorts};
use crate::{Hypergraph, Hypergraphs, Morphism, Name, Violation};

/// For each node of the apex, the sorts of the nodes that `legs` send to it.
pub(super) fn glued_sorts(legs: &Cospan<Morphism>) -> Vec<Vec<&Name>> {
    let mut sorts = vec![Vec::new(); legs.apex().node_count()];
    for leg in [&legs.left, &legs.right] {
        for (&image, sort) in leg.nodes.images().iter().zip(leg.domain.sorts()) {
            if !sorts[image].contains(&sort) {
                sorts[image].push(sort);
            }
        }
    }
    sorts
}

impl GraphsOver<'_> {
    fn meet(&self, sorts: &[&Name]) -> Result<Name, Error> {
        match self.subsorts().greatest_below(sorts)[..] {
            [only] => Ok(only.clone()),
            _ => Err(Error::NoPushout(format!(
                "no sort is the most general one below `{}`",
                sorts.iter().format("` and `")
            ))),
        }
    }
}

impl GraphsOver<'_> {
    /// `right` with sorts so special that its pushout with `interface` exists. Where several would do, it takes the
    /// first. `None` if it merges nodes that have no sort in common.
    pub(crate) fn with_meets(&self, interface: &Morphism, right: &Morphism) -> Option<Morphism> {
        let legs = glued(interface, right).ok()?;
        let all = glued_sorts(&legs);
        let meet = |&node: &usize| {
            self.subsorts()
                .greatest_below(&all[node])
                .first()
                .copied()
                .cloned()
        };
        let sorts = legs
            .right
            .nodes
            .images()
            .iter()
            .map(meet)
            .collect::<Option<_>>()?;
        Some(Morphism {
            codomain: right.codomain.with_sorts(sorts),
            ..right.clone()
        })
    }
}

impl Pushouts for GraphsOver<'_> {
    fn has_all_pushouts(&self) -> bool {
        self.subsorts().is_flat()
    }

    /// The edges stay well typed, since a node of a more special sort may stand wherever it stood.
    fn pushout(&self, left: &Morphism, right: &Morphism) -> Result<Cospan<Morphism>, Error> {
        let mut legs = glued(left, right)?;
        if !self.subsorts().is_flat() {
            let sorts = glued_sorts(&legs)
                .iter()
                .map(|sorts| self.meet(sorts))
                .try_collect()?;
            legs = with_apex_sorts(&legs, sorts);
        }
        if self.signature.roles.are_plain() {
            return Ok(legs);
        }
        let collapse = self.signature.roles.collapse(legs.apex());
        Ok(Cospan {
            left: self.compose(&legs.left, &collapse)?,
            right: self.compose(&legs.right, &collapse)?,
        })
    }

    fn pushout_mediator(
        &self,
        from: &Cospan<Morphism>,
        to: &Cospan<Morphism>,
    ) -> Result<Morphism, Error> {
        Some(Hypergraphs.pushout_mediator(from, to)?)
            .filter(|mediator| mediator.misfit(self.subsorts()).is_none())
            .ok_or(Error::NoMediator)
    }
}

impl Complements for GraphsOver<'_> {
    type Violation = Violation;

    /// With simple labels there may be others, which keep an edge that the rule deletes. This is the smallest.
    fn complement(
        &self,
        left: &Morphism,
        matched: &Morphism,
    ) -> Result<Complement<Morphism>, Refusal<Violation>> {
        Hypergraphs.complement(left, matched)
    }

    fn has_unique_complements(&self) -> bool {
        self.signature.simple_labels().next().is_none()
    }
}

impl Pullbacks for GraphsOver<'_> {
    /// A pair of nodes gets the most special sort above both of theirs.
    fn pullback(&self, left: &Morphism, right: &Morphism) -> Result<Span<Morphism>, Error> {
        let legs = paired(left, right)?;
        if self.subsorts().is_flat() {
            return Ok(legs);
        }
        let join = |node: usize| {
            let [one, other] =
                [&legs.left, &legs.right].map(|leg| &leg.codomain.sorts()[leg.nodes[node]]);
            self.subsorts().join(one, other).cloned().ok_or_else(|| {
                Error::Undefined(format!(
                    "there is no pullback: no sort is the most special one above `{one}` and `{other}`"
                ))
            })
        };
        let sorts = (0..legs.apex().node_count()).map(join).try_collect()?;
        let apex = legs.apex().with_sorts(sorts);
        // No cone has an edge at nodes whose sorts are too general for it, so the pullback does without that edge.
        let typed = self.well_typed_part(&apex);
        let leg = |leg: &Morphism| {
            let domain = apex.clone();
            self.compose(
                &typed,
                &Morphism {
                    domain,
                    ..leg.clone()
                },
            )
        };
        Ok(Span {
            left: leg(&legs.left)?,
            right: leg(&legs.right)?,
        })
    }

    fn pullback_mediator(
        &self,
        limit: &Span<Morphism>,
        cone: &Span<Morphism>,
    ) -> Result<Morphism, Error> {
        Some(Hypergraphs.pullback_mediator(limit, cone)?)
            .filter(|mediator| mediator.misfit(self.subsorts()).is_none())
            .ok_or(Error::NoMediator)
    }
}

impl GraphsOver<'_> {
    /// The inclusion of all nodes of `graph`, and the edges that fit their declarations.
    pub(super) fn well_typed_part(&self, graph: &Hypergraph) -> Morphism {
        let fits = |edge: usize| self.signature.admits(graph.edge(edge), graph.sorts());
        Morphism::subgraph(graph, |_| true, fits)
    }
}
