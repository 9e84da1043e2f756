//! The graphs that a join passes through, and the steps that are sure to apply to them in every context.

use itertools::Itertools;

use super::claims::{Inquiry, Lead, MOST_PLACEMENTS, Made, Scene};
use super::rules::Rule;
use super::{Move, Peak, Step};
use crate::fragments::{Changes, Edit, Fragment, Images, Reach, Snag, Sorts, Source};
use crate::values::{Bindings, Bound, Claim, evaluate};

/// A fragment that has been derived from a peak.
#[derive(Clone)]
pub(super) struct Position {
    pub(super) graph: Fragment,
    made: Made,
    changes: Changes,
    /// Those after the step of the peak.
    pub(super) moves: Vec<Move>,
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

impl Peak<'_> {
    /// The fragment after its step on this side.
    pub(super) fn result(&self, side: usize) -> Result<Position, Snag> {
        let start = Position {
            graph: self.graph.clone(),
            made: Made::new(),
            changes: Changes::default(),
            moves: Vec::new(),
        };
        self.after(&start, &self.steps[side])
    }

    pub(super) fn scene<'s>(&'s self, position: &'s Position) -> Scene<'s> {
        Scene {
            made: &position.made,
            ..Scene::of(self.rules.view, &position.graph)
        }
    }

    fn after(&self, position: &Position, Step { rule, at }: &Step) -> Result<Position, Snag> {
        let rule = &self.rules.all[*rule];
        let edit = rule.edit.as_ref().ok_or(Snag::Context)?;
        let mut next = Position {
            graph: edit.apply(&position.graph, at, position.made.len())?,
            made: position.made.clone(),
            changes: position.changes.clone(),
            moves: position.moves.clone(),
        };
        let mut bindings = Bindings::new();
        (self.scene(position)).bind(&rule.left, at, &mut bindings, Bound::May);
        for terms in &rule.created {
            let values = terms.iter().map(|&term| evaluate(term?, &bindings));
            next.made.push(values.collect());
        }
        next.changes.record(&rule.footprint, &position.graph, at);
        Ok(next)
    }
}

impl Inquiry<'_> {
    pub(super) fn settle(&self, claim: Claim) -> Result<(), Doubt> {
        if claim == Claim::truth(true) {
            Ok(())
        } else if claim == Claim::truth(false) || self.facts.and(claim.clone()).is_impossible() {
            Err(Doubt::Never)
        } else if self.facts.implies(&claim) {
            Ok(())
        } else {
            Err(Doubt::Values(claim))
        }
    }

    /// The same for a claim that is false wherever the context is in doubt.
    fn assure(&self, claim: Claim) -> Result<(), Doubt> {
        self.settle(claim).map_err(|doubt| match doubt {
            Doubt::Never => Doubt::Context,
            other => other,
        })
    }

    fn scene<'s>(&'s self, position: &'s Position) -> Scene<'s> {
        Scene {
            inquiry: Some(self),
            ..self.peak.scene(position)
        }
    }

    /// Notes that it would help to know the sort of this node of `graph`.
    pub(super) fn ask_for_sort(&self, graph: &Fragment, node: usize) {
        let node = &graph.nodes[node];
        if let (&[origin], Some(sort)) = (&node.origins[..], node.sorts.names().first()) {
            let lead = Lead::Sort(origin, Sorts::exactly(sort));
            self.leads.borrow_mut().push(lead);
        }
    }

    /// Drops the simple edges that are known to repeat others. It returns the claim that some further two do, if they may.
    pub(super) fn tidy(&self, position: &mut Position) -> Option<Claim> {
        let mut open = None;
        for later in (0..position.graph.edges.len()).rev() {
            let scene = self.peak.scene(position);
            let edges = &position.graph.edges;
            let mut alike = (0..later).filter(|&own| edges[own].may_repeat(&edges[later]));
            let repeated = alike.find(|&own| {
                match self.settle(scene.has_values_of(own, (scene, later), Bound::Must)) {
                    Ok(()) => return true,
                    Err(Doubt::Values(claim)) => open = Some(claim),
                    Err(Doubt::Never | Doubt::Context) => {}
                }
                false
            });
            if let Some(earlier) = repeated {
                position.graph.edges.remove(later);
                position.moves.push(Move::Identify([earlier, later]));
            }
        }
        open
    }

    /// Makes a step of a rule in the layer with this index, if it applies whatever the context is.
    pub(super) fn advance(
        &self,
        position: &Position,
        step: &Step,
        layer: usize,
    ) -> Result<Position, Doubt> {
        let rule = &self.peak.rules.all[step.rule];
        let at = &step.at;
        let edit = rule.edit.as_ref().ok_or(Doubt::Context)?;
        if edit.surely_dangles(&position.graph, at) {
            return Err(Doubt::Never);
        }
        self.passes_tests(position, step)?;
        self.glues(position, edit, at)?;
        for &higher in self.peak.setting.layers[..layer].iter().flatten() {
            self.rests(position, &self.peak.rules.all[higher])?;
        }
        let mut next = self.peak.after(position, step).map_err(|snag| {
            if let Snag::Sort(node) = snag {
                self.ask_for_sort(&position.graph, node);
            }
            Doubt::Context
        })?;
        next.moves.push(Move::Step(step.clone()));
        Ok(next)
    }

    fn passes_tests(&self, position: &Position, Step { rule, at }: &Step) -> Result<(), Doubt> {
        let own = &self.peak.rules.all[*rule];
        let left = &own.left;
        let scene = self.scene(position);
        if let Some(node) = left.shape.doubtful_node(&position.graph, at) {
            let wanted = &left.shape.graph.nodes[node].sorts;
            return self
                .assure(scene.has_sort(at.nodes[node], wanted, Bound::Must))
                .and(Err(Doubt::Context));
        }
        let mut bindings = Bindings::new();
        let agree = scene.bind(left, at, &mut bindings, Bound::Must);
        // A step of the peak has passed its tests, and passes them again if nothing has changed for them.
        let earlier = position.graph.traced_back(at);
        let is_carried = self.peak.steps.iter().any(|step| {
            (step.rule, Some(&step.at)) == (*rule, earlier.as_ref())
                && position
                    .changes
                    .spare(&own.footprint, &self.peak.graph, &step.at)
        });
        if is_carried {
            return self.assure(agree);
        }
        let plain = self.peak.scene(position);
        self.settle(plain.matches(left, at, &Bindings::new(), Bound::May))?;
        self.assure(agree)?;
        let mut demands = left.demands.iter();
        demands.try_for_each(|own| self.assure(scene.claim(own, at, &bindings, Bound::Must)))
    }

    /// That no edge dangles, and no simple edge that the step deletes is there once more.
    fn glues(&self, position: &Position, edit: &Edit<'_>, at: &Images) -> Result<(), Doubt> {
        let graph = &position.graph;
        let sealed = self.peak.sealed();
        let deleted = edit.sealed(at);
        let mut origins = deleted.iter().flat_map(|&node| &graph.nodes[node].origins);
        if !origins.all(|origin| sealed.contains(origin)) || !edit.dangling(graph, at).is_empty() {
            return Err(Doubt::Context);
        }
        let scene = self.scene(position);
        for edge in edit.unrepeatable(graph, at) {
            for other in 0..graph.edges.len() {
                self.assure(scene.are_distinct(&[edge, other], Bound::Must))?;
            }
            let repeats = |wider: Scene<'_>| {
                wider.has_values_of(edge, (wider, graph.edges.len()), Bound::May)
            };
            if scene.may_widen(graph.repetitions(&self.peak.graph, edge), repeats) {
                return Err(Doubt::Context);
            }
        }
        Ok(())
    }

    /// That `rule`, which has no step at the peak, has none here.
    fn rests(&self, position: &Position, rule: &Rule<'_>) -> Result<(), Doubt> {
        if !position.changes.may_enable(&rule.footprint) {
            return Ok(());
        }
        let graph = &position.graph;
        let may_release = position.changes.may_release(&rule.footprint);
        let nowhere = Images::default();
        let places = rule
            .shape()
            .placements(graph, &nowhere, Reach::Anywhere, MOST_PLACEMENTS);
        let places = places.ok_or(Doubt::Context)?.into_iter();
        let scene = self.scene(position);
        // Those inside come first, since they need no cases.
        for at in places.sorted_by_key(|at| !graph.holds(at)) {
            let dangles = |edit: &Edit<'_>| graph.holds(&at) && edit.surely_dangles(graph, &at);
            if (may_release || graph.has_made(&at)) && !rule.edit.as_ref().is_some_and(dangles) {
                self.assure(!scene.may_match(&rule.left, &at, &Bindings::new()))?;
            }
        }
        Ok(())
    }
}

impl Position {
    /// The match that `at` in the peak has become, if all its items are still there.
    pub(super) fn follow(&self, at: &Images) -> Option<Images> {
        let (nodes, edges) = (&self.graph.nodes, &self.graph.edges);
        let node = |origin| nodes.iter().position(|own| own.origins.contains(origin));
        let edge = |&given| {
            edges
                .iter()
                .position(|own| own.source == Source::Given(given))
        };
        Some(Images {
            nodes: at.nodes.iter().map(node).collect::<Option<_>>()?,
            edges: at.edges.iter().map(edge).collect::<Option<_>>()?,
        })
    }
}
