//! What a stubborn set must hold, once it holds something else.
//!
//! An edge keeps its identity, so a need for one particular edge is met by no edge that comes later.

use std::ops::ControlFlow;

use dpo_category::Limit;
use dpo_category::program::Round;
use itertools::Itertools;

use super::actors::{Actor, Cast, Part};
use crate::engine::footprint::{Binding, Change, Deed, Items, Reading, Scout, Watch};
use crate::engine::matching::{CompiledRule, Context, Halt, Mode};
use crate::engine::store::Store;
use crate::engine::{Scratch, States};
use crate::grammar::lowered::{Number, RuleEdge};

/// A morphism from the left side of an actor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Step {
    /// The number of the actor, which for a rule is that of its variant.
    pub(super) variant: usize,
    pub(super) binding: Binding,
}

impl Step {
    /// Hands it to the engine.
    pub(super) fn bind(&self, rule: &CompiledRule, scratch: &mut Scratch) {
        scratch.work.fit(rule.variant());
        let bindings = &mut scratch.work.bindings;
        let left = &rule.variant().top.pattern;
        for node in left.nodes.clone() {
            bindings.nodes[node] = self.binding.node(node).expect("a step binds its nodes");
        }
        for edge in left.edges.clone() {
            bindings.edges[edge] = self.binding.edge(edge).expect("and its edges");
        }
        bindings.choices.clear();
        rule.read_values(&scratch.rewriter.store, bindings);
    }
}

/// Some steps, present or to come, that a stubborn set must hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Need {
    /// This one, whose items are all there.
    One(Step),
    /// All that extend this partial one.
    Like(Step),
    /// All that may make this change.
    Causing(Items, Reading, Change),
    /// All that this deed may harm.
    HarmedBy(Items, Deed),
    /// Enough to keep the rules of higher priority from applying.
    Precedence,
    /// Enough to keep the goal from being reached.
    Goal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    /// It is no match.
    Latent,
    Match,
    /// It is a match that may give a rule of higher priority one. Then the order of any two steps may matter.
    Preempting,
}

/// What an actor does in the present round of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    None,
    Fires,
    Precedes,
    Goal,
}

/// Tells what follows from each need, in one state.
pub(super) struct Unfolder<'a> {
    states: &'a States,
    cast: &'a Cast,
    roles: Vec<Role>,
    /// The tries that are left. Without any, the work stops with [`Limit::Steps`].
    pub(super) fuel: u64,
}

impl<'a> Unfolder<'a> {
    pub(super) fn new(states: &'a States, cast: &'a Cast, round: &Round, fuel: u64) -> Self {
        let role = |actor: &Actor| match actor.part {
            Part::Rule => Role::None,
            Part::Goal | Part::OfGoal => Role::Goal,
        };
        let mut roles = cast.actors.iter().map(role).collect_vec();
        for &variant in &round.rules {
            roles[variant] = Role::Fires;
        }
        for &rule in &round.passed_over {
            roles[rule] = Role::Precedes;
        }
        Self {
            states,
            cast,
            roles,
            fuel,
        }
    }

    /// What `need` is in the loaded state, and the needs that follow from it.
    pub(super) fn unfold(
        &mut self,
        need: &Need,
        scratch: &mut Scratch,
    ) -> Result<(Status, Vec<Need>), Halt> {
        if let Need::One(step) = need
            && self.is_match(step, scratch)?
        {
            let needs = self.rivals(step, &scratch.rewriter.store)?;
            let preempts = needs.iter().any(|need| self.preempts(need));
            return Ok((
                if preempts {
                    Status::Preempting
                } else {
                    Status::Match
                },
                needs,
            ));
        }
        let store = &scratch.rewriter.store;
        let needs = match need {
            Need::One(step) => self.enablers(step, store)?,
            Need::Like(step) => self.instances(step, store)?,
            Need::Causing(items, reading, change) => {
                self.causing(items, *reading, *change, store)?
            }
            Need::HarmedBy(items, deed) => self.harmed_by(items, *deed, store)?,
            Need::Precedence => self.all_of(|actor| self.roles[actor] == Role::Precedes),
            Need::Goal => self.all_of(|actor| self.cast.actors[actor].part == Part::Goal),
        };
        Ok((Status::Latent, needs))
    }

    fn all_of(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Need> {
        let actors = (0..self.roles.len()).filter(|&actor| is_wanted(actor));
        let all = |variant: usize| {
            let binding = Binding::empty(&self.cast.subject(variant, self.states).shape.variant);
            Need::Like(Step { variant, binding })
        };
        actors.map(all).collect()
    }

    fn is_match(&self, step: &Step, scratch: &mut Scratch) -> Result<bool, Halt> {
        if self.roles[step.variant] != Role::Fires {
            return Ok(false);
        }
        let rule = &self.states.compiled.variants[step.variant];
        step.bind(rule, scratch);
        let context = Context {
            store: &scratch.rewriter.store,
            rule,
            budget: &self.states.budget,
            mode: Mode::List,
        };
        Ok(rule.gates_are_open(context, &mut scratch.work)?
            && rule.admits(context, &mut scratch.work)?)
    }

    fn scout<'s>(&'s mut self, actor: usize, store: &'s Store) -> Scout<'s> {
        Scout {
            subject: self.cast.subject(actor, self.states),
            store,
            supply: &self.cast.supply,
            budget: &self.states.budget,
            fuel: &mut self.fuel,
            watches: Vec::new(),
            levels: Vec::new(),
        }
    }

    /// The steps that a match may not commute with.
    fn rivals(&mut self, step: &Step, store: &Store) -> Result<Vec<Need>, Limit> {
        let footprint = &self.cast.footprints[step.variant];
        let mut scout = self.scout(step.variant, store);
        scout.keep(&footprint.left, &step.binding)?;
        let mut needs = causing(scout.watches);
        for (level, binding) in &scout.levels {
            let effects = footprint
                .effects
                .iter()
                .filter(|effect| effect.level == *level);
            needs.extend(effects.map(|own| Need::HarmedBy(own.form.at(binding, store), own.deed)));
        }
        Ok(needs)
    }

    /// Whether `need` is about a deed that may give a rule of higher priority a match.
    fn preempts(&self, need: &Need) -> bool {
        let Need::HarmedBy(items, deed) = need else {
            return false;
        };
        let mut sites = self.cast.readers.of(items).iter();
        sites.any(|site| self.roles[site.actor] == Role::Precedes && site.is_helped_by(*deed))
    }

    /// Steps of which one must come before `step` is a match.
    fn enablers(&mut self, step: &Step, store: &Store) -> Result<Vec<Need>, Limit> {
        let actor = &self.cast.actors[step.variant];
        // One reason for all such parts, so that one step is enough to hold them all back.
        if actor.part == Part::OfGoal && actor.root.edges.is_empty() {
            return Ok(vec![Need::Goal]);
        }
        let mut scout = self.scout(step.variant, store);
        if scout.refute(&actor.root.tests, &step.binding)? {
            return Ok(causing(scout.watches));
        }
        if actor.part == Part::OfGoal {
            return Ok(vec![Need::Goal]);
        }
        if let Some(items) = scout.dangling(&step.binding) {
            return Ok(vec![Need::Causing(items, Reading::NONE, Change::Leave)]);
        }
        // The reason is not known, so any change of what it sees may help.
        for test in &actor.root.tests {
            scout.freeze(test, &step.binding)?;
        }
        scout.look(&actor.root.looks, &step.binding)?;
        let both = |watch: Watch| {
            [Change::Enter, Change::Leave].map(|change| Watch {
                change,
                ..watch.clone()
            })
        };
        Ok(causing(scout.watches.into_iter().flat_map(both)))
    }

    /// The extensions of `step` whose items are there, and steps of which one must come before it has another.
    fn instances(&mut self, step: &Step, store: &Store) -> Result<Vec<Need>, Limit> {
        let variant = step.variant;
        let root = &self.cast.actors[variant].root;
        let mut scout = self.scout(variant, store);
        let mut needs = Vec::new();
        _ = scout.cover(root, &step.binding, &mut |_, binding| {
            let binding = binding.clone();
            needs.push(Need::One(Step { variant, binding }));
            Ok(ControlFlow::Continue(()))
        })?;
        needs.extend(causing(scout.watches));
        Ok(needs)
    }

    fn causing(
        &mut self,
        items: &Items,
        reading: Reading,
        change: Change,
        store: &Store,
    ) -> Result<Vec<Need>, Limit> {
        let is_there = matches!(items, Items::Edges(edges) if edges.only.is_some());
        let mut needs = Vec::new();
        for writer in self.cast.writers.of(items) {
            if self.roles[writer.actor] == Role::Fires
                && writer.deed.may_be(change, reading)
                && !(is_there && writer.deed == Deed::Adds)
            {
                let subject = self.cast.subject(writer.actor, self.states);
                let bindings = subject.unify(&writer.form, items, store);
                needs.extend(self.leading_to(writer.actor, bindings, &writer.context, store)?);
            }
        }
        Ok(needs)
    }

    fn harmed_by(&mut self, items: &Items, deed: Deed, store: &Store) -> Result<Vec<Need>, Limit> {
        let mut needs = Vec::new();
        for site in self.cast.readers.of(items) {
            if matches!(self.roles[site.actor], Role::Fires | Role::Goal) && site.is_harmed_by(deed)
            {
                let subject = self.cast.subject(site.actor, self.states);
                let bindings = subject.unify(&site.form, items, store);
                needs.extend(self.leading_to(site.actor, bindings, &site.context, store)?);
            }
        }
        Ok(needs)
    }

    /// The steps of an actor that have one of `bindings` in some nested pattern. The edges of `context` lead from there
    /// back to its left side. No rule creates them, so those that are there now are all.
    fn leading_to(
        &mut self,
        variant: usize,
        mut bindings: Vec<Binding>,
        context: &[RuleEdge],
        store: &Store,
    ) -> Result<Vec<Need>, Limit> {
        let root = &self.cast.actors[variant].root;
        let mut scout = self.scout(variant, store);
        let edges = &scout.subject.shape.variant.edges;
        let mut open = context.to_vec();
        let is_anchored = |edge: RuleEdge, binding: &Binding| {
            edges[edge]
                .nodes
                .iter()
                .any(|&node| binding.node(node).is_some())
                || (edges[edge].variables()).any(|own| binding.values[own.index()].is_some())
        };
        while let Some(first) = bindings.first()
            && let Some(next) = open.iter().position(|&edge| is_anchored(edge, first))
        {
            let edge = open.swap_remove(next);
            bindings = bindings
                .iter()
                .flat_map(|own| scout.finder().images(edge, own))
                .collect();
            bindings.iter().try_for_each(|_| scout.tick())?;
        }
        let like = |own: Binding| {
            let binding = own.within(root);
            Need::Like(Step { variant, binding })
        };
        Ok(bindings.into_iter().map(like).collect())
    }
}

fn causing(watches: impl IntoIterator<Item = Watch>) -> Vec<Need> {
    let need = |watch: Watch| Need::Causing(watch.items, watch.reading, watch.change);
    watches.into_iter().map(need).collect()
}
