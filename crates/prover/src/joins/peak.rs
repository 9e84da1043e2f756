//! A critical pair inside an unknown graph, and the steps that are sure to apply to its results.

use std::ops::ControlFlow;

use dpo_category::theory::CriticalPair;
use dpo_category::{Category, MatchKind, Matching, Morphism as _, Rewriting};
use dpo_hypergraph::view::{Pattern, Test, View};
use dpo_hypergraph::{Hypergraphs, Morphism};

use super::Move;
use super::context::{Context, contexts};
use crate::text::one_line;
use crate::values::{Bindings, Bound, Claim, Scene};

pub(crate) struct Peak<'a> {
    pub(super) view: &'a View<'a>,
    pub(super) pair: &'a CriticalPair<Morphism>,
    /// Tests that the whole graph passes.
    invariants: &'a [&'a Test],
    pub(crate) scene: Scene<'a>,
    /// The nodes that both steps keep. Only they can have edges of the context.
    persistent: Morphism,
    /// What is known of the values.
    pub(crate) facts: Claim,
}

/// A graph that has been derived from a peak.
#[derive(Clone)]
pub(super) struct Position<'a> {
    pub(super) scene: Scene<'a>,
    /// Where the persistent nodes are.
    anchors: Morphism,
}

/// Why something is not sure.
pub(super) enum Doubt {
    /// It is not so in any context.
    Never,
    /// It is so for the values that satisfy the claim.
    Values(Claim),
    /// The rest of the graph may decide.
    Context,
}

fn settle(facts: &Claim, claim: Claim) -> Result<(), Doubt> {
    if facts.implies(&claim) {
        Ok(())
    } else if facts.and(claim.clone()).is_impossible() {
        Err(Doubt::Never)
    } else {
        Err(Doubt::Values(claim))
    }
}

impl Position<'_> {
    /// Whether an isomorphism that keeps the anchors and the values leads to `other`.
    pub(super) fn meets(&self, other: &Self, facts: &Claim) -> Result<(), Doubt> {
        let [ours, theirs] = [&self.scene, &other.scene];
        let mut outcome = Err(Doubt::Never);
        if (ours.graph.node_count(), ours.graph.edge_count())
            != (theirs.graph.node_count(), theirs.graph.edge_count())
        {
            return outcome;
        }
        let _ = Hypergraphs.for_each_extension(
            &self.anchors,
            &other.anchors,
            MatchKind::Injective,
            &mut |isomorphism| {
                let agree = ours.values.iter().map(|(&(edge, place), value)| {
                    theirs
                        .values
                        .get(&(isomorphism.edges()[edge], place))
                        .map_or(Claim::truth(false), |their| Claim::equal(value, their))
                });
                match settle(facts, Claim::all(agree)) {
                    Err(Doubt::Never) => {}
                    other => outcome = other,
                }
                if outcome.is_ok() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            },
        );
        outcome
    }
}

impl<'a> Peak<'a> {
    pub(crate) fn new(
        view: &'a View<'a>,
        pair: &'a CriticalPair<Morphism>,
        invariants: &'a [&'a Test],
    ) -> Self {
        let host = pair.steps[0].host();
        let is_persistent = |node: usize| {
            pair.steps
                .iter()
                .all(|step| step.track().left.nodes().images().contains(&node))
        };
        let persistent = Morphism::subgraph(host, is_persistent, |_| false);
        let mut peak = Self {
            view,
            pair,
            invariants,
            scene: Scene::general(view, host),
            persistent,
            facts: Claim::truth(true),
        };
        peak.facts = peak.known_of(&Hypergraphs.identity(host));
        peak
    }

    /// What is known of the values of a larger part of the whole graph.
    fn known_of(&self, inclusion: &Morphism) -> Claim {
        let scene = Scene::general(self.view, inclusion.codomain());
        let applies = |side: usize| {
            let matched = Hypergraphs
                .compose(self.pair.steps[side].matched(), inclusion)
                .expect("the inclusion starts at the peak");
            scene.matches(
                &self.view.rules[self.pair.rules[side]].left,
                &matched,
                &mut Bindings::new(),
                Bound::May,
            )
        };
        Claim::all([applies(0), applies(1), scene.satisfies(self.invariants)])
    }

    pub(super) fn result(&self, side: usize) -> Position<'a> {
        let rule = &self.view.rules[self.pair.rules[side]];
        let step = &self.pair.steps[side];
        let mut bindings = Bindings::new();
        self.scene
            .bind(&rule.left, step.matched(), &mut bindings, Bound::May);
        Position {
            scene: self
                .scene
                .after(rule, step.track(), step.comatch(), &bindings),
            anchors: step
                .follow(&Hypergraphs, &self.persistent)
                .expect("both steps keep the persistent nodes"),
        }
    }

    /// The graph, and the result of each step.
    pub(crate) fn show(&self) -> String {
        let [one, other] = [0, 1].map(|side| {
            one_line(format_args!(
                "  => {}   by {}",
                self.result(side).scene.show(),
                self.view.rules[self.pair.rules[side]].name
            ))
        });
        format!("  {}\n{one}\nand\n{other}", one_line(self.scene.show()))
    }

    /// Makes a step that keeps the anchors, if it applies whatever the context is.
    pub(super) fn advance(
        &self,
        position: &Position<'a>,
        Move { rule, matched }: &Move,
        facts: &Claim,
    ) -> Result<Position<'a>, Doubt> {
        let rule = self.view.rules.get(*rule).ok_or(Doubt::Never)?;
        let scene = &position.scene;
        let step = Hypergraphs
            .apply(&rule.span, matched)
            .map_err(|_| Doubt::Never)?;
        let anchors = step
            .follow(&Hypergraphs, &position.anchors)
            .ok_or(Doubt::Context)?;
        let mut bindings = Bindings::new();
        settle(
            facts,
            scene.matches(&rule.left, matched, &mut bindings, Bound::May),
        )?;
        for test in &rule.left.tests {
            let sure = || settle(facts, scene.claim(test, matched, &bindings, Bound::Must));
            match test.forbidden() {
                Some(extension)
                    if self.excludes(position, extension, matched, &bindings, facts) => {}
                Some(_) => return Err(Doubt::Context),
                None if test.contains(&|inner| inner.forbidden().is_some()) => {
                    sure().map_err(|_| Doubt::Context)?
                }
                // What the scene lacks, the context may have.
                None if matches!(test, Test::Exists(..)) => {
                    sure().map_err(|doubt| match doubt {
                        Doubt::Never => Doubt::Context,
                        other => other,
                    })?
                }
                None => sure()?,
            }
        }
        Ok(Position {
            scene: scene.after(rule, step.track(), step.comatch(), &bindings),
            anchors,
        })
    }

    /// For each node of `position` that the context can be attached to, a node of the peak that it comes from.
    pub(super) fn origins(&self, position: &Position<'_>) -> Vec<Option<usize>> {
        let anchors = position.anchors.nodes().preimages().into_iter();
        anchors
            .map(|anchor| Some(self.persistent.nodes()[anchor?]))
            .collect()
    }

    /// Whether the context gives no element of a schema a second list of images, or a second value.
    pub(super) fn is_consistent(&self, context: &Context) -> bool {
        let signature = self.view.grammar.signature();
        signature.is_consistent(context.found.codomain())
            && signature.is_consistent(context.peak.codomain())
    }

    /// Whether no context extends `matched` to the pattern: it would have been there at the peak, against what is known.
    fn excludes(
        &self,
        position: &Position<'a>,
        (along, pattern): (&Morphism, &Pattern),
        matched: &Morphism,
        bindings: &Bindings,
        facts: &Claim,
    ) -> bool {
        // A merged node has the contexts of several nodes of the peak, and what is known of one says nothing of the others.
        if !position.anchors.nodes().is_injective() {
            return false;
        }
        let origins = self.origins(position);
        let Some(contexts) = contexts(
            along,
            matched,
            &origins,
            &self.scene.graph,
            self.view.grammar.matching(),
        ) else {
            return false;
        };
        contexts.iter().all(|context @ Context { found, peak }| {
            if !self.is_consistent(context) {
                return true;
            }
            // The edges of the context come last in both graphs, and have the same values.
            let mut scene = position.scene.clone();
            scene.graph = found.codomain().clone();
            let first = self.scene.graph.edge_count();
            let outside = Scene::general(self.view, peak.codomain())
                .values
                .into_iter()
                .filter(|((edge, _), _)| *edge >= first);
            scene.values.extend(outside.map(|((edge, place), value)| {
                (
                    (edge - first + position.scene.graph.edge_count(), place),
                    value,
                )
            }));
            let is_found = scene.matches(pattern, found, &mut bindings.clone(), Bound::May);
            Claim::all([facts.clone(), self.known_of(peak), is_found]).is_impossible()
        })
    }
}
