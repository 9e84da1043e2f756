//! The stubborn sets of one state.
//!
//! What a set must hold is a graph of [needs](Need), which is unfolded as far as it is asked for. The set of a match is all
//! that it reaches there. An edge keeps its identity, so a need for one particular edge is met by no edge that comes later.

use std::ops::ControlFlow;

use dpo_category::Limit;
use dpo_category::program::Round;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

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
enum Need {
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
enum Status {
    /// It is no match.
    Latent,
    Match,
    /// It is a match that may give a rule of higher priority one. Then the order of any two steps may matter.
    Preempting,
}

#[derive(Debug)]
struct Unfolded {
    status: Status,
    needs: Vec<usize>,
}

/// What an actor does in the present round of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    None,
    Fires,
    Precedes,
    Goal,
}

pub(super) struct Closure<'a> {
    states: &'a States,
    cast: &'a Cast,
    roles: Vec<Role>,
    needs: IndexMap<Need, Option<Unfolded>, FxBuildHasher>,
    /// The matches whose sets are still to be found, the next one last.
    seeds: Vec<usize>,
    tried: FxHashSet<usize>,
    /// The outer `None` means that it has not been asked for.
    towards_goal: Option<Option<Vec<usize>>>,
    fuel: u64,
}

impl<'a> Closure<'a> {
    pub(super) fn new(
        states: &'a States,
        cast: &'a Cast,
        round: &Round,
        steps: &[Step],
        fuel: u64,
    ) -> Self {
        let role = |actor: &Actor| match actor.part {
            Part::Rule => Role::None,
            Part::Goal | Part::OfGoal => Role::Goal,
        };
        let mut roles = cast.actors.iter().map(role).collect_vec();
        round.rules.iter().for_each(|&own| roles[own] = Role::Fires);
        round
            .passed_over
            .iter()
            .for_each(|&own| roles[own] = Role::Precedes);
        let mut closure = Self {
            states,
            cast,
            roles,
            needs: IndexMap::default(),
            seeds: Vec::new(),
            tried: FxHashSet::default(),
            towards_goal: None,
            fuel,
        };
        let seeds = steps
            .iter()
            .rev()
            .map(|step| closure.number(Need::One(step.clone())));
        closure.seeds = seeds.collect();
        closure
    }

    /// The member of a set that has this number.
    pub(super) fn step(&self, number: usize) -> &Step {
        match self.needs.get_index(number) {
            Some((Need::One(step), _)) => step,
            _ => unreachable!("a set holds only matches"),
        }
    }

    /// The matches of another stubborn set. It leaves out the sets that hold an earlier one.
    pub(super) fn next_set(&mut self, scratch: &mut Scratch) -> Result<Option<Vec<usize>>, Halt> {
        while let Some(seed) = self.seeds.pop().filter(|_| self.fuel > 0) {
            if self.tried.contains(&seed) {
                continue;
            }
            let set = self.reach(seed, |own, number| own.tried.contains(&number), scratch)?;
            self.tried.insert(seed);
            if let Some(set) = set {
                // The set of one of its members may be smaller.
                self.seeds.extend(set.iter().rev());
                return Ok(Some(set));
            }
        }
        Ok(None)
    }

    /// A stubborn set that each run to the goal meets. It is empty if there is no such run, and `None` if none was found.
    pub(super) fn towards_goal(&mut self, scratch: &mut Scratch) -> Result<Option<&[usize]>, Halt> {
        if self.towards_goal.is_none() {
            let goal = self.number(Need::Goal);
            self.towards_goal = Some(self.reach(goal, |_, _| false, scratch)?);
        }
        Ok(self.towards_goal.as_ref().and_then(Option::as_deref))
    }

    /// The matches that `start` needs; `None` if it needs something `unwanted` or all steps, or the fuel runs out.
    fn reach(
        &mut self,
        start: usize,
        unwanted: impl Fn(&Self, usize) -> bool,
        scratch: &mut Scratch,
    ) -> Result<Option<Vec<usize>>, Halt> {
        let mut found = vec![start, self.number(Need::Precedence)];
        let mut seen: FxHashSet<usize> = found.iter().copied().collect();
        let mut matches = Vec::new();
        let mut next = 0;
        while let Some(&number) = found.get(next) {
            next += 1;
            self.fuel = self.fuel.saturating_sub(1);
            if self.needs[number].is_none() {
                match self.unfold(number, scratch) {
                    Ok(unfolded) => self.needs[number] = Some(unfolded),
                    Err(Halt::Limit(Limit::Steps)) if self.fuel == 0 => return Ok(None),
                    Err(halt) => return Err(halt),
                }
            }
            let unfolded = self.needs[number].as_ref().expect("it was just unfolded");
            if unfolded.status == Status::Preempting
                || unfolded.needs.iter().any(|&own| unwanted(self, own))
            {
                return Ok(None);
            }
            matches.extend((unfolded.status == Status::Match).then_some(number));
            found.extend(unfolded.needs.iter().filter(|&&own| seen.insert(own)));
        }
        Ok(Some(matches))
    }

    fn number(&mut self, need: Need) -> usize {
        let entry = self.needs.entry(need);
        let number = entry.index();
        entry.or_default();
        number
    }

    fn unfold(&mut self, number: usize, scratch: &mut Scratch) -> Result<Unfolded, Halt> {
        let need = self
            .needs
            .get_index(number)
            .expect("it has a number")
            .0
            .clone();
        let mut status = Status::Latent;
        let needs = match &need {
            Need::One(step) if self.is_match(step, scratch)? => {
                let needs = self.rivals(step, &scratch.rewriter.store)?;
                let preempts = |need: &Need| self.preempts(need);
                status = if needs.iter().any(preempts) {
                    Status::Preempting
                } else {
                    Status::Match
                };
                needs
            }
            Need::One(step) => self.enablers(step, &scratch.rewriter.store)?,
            Need::Like(step) => self.instances(step, &scratch.rewriter.store)?,
            Need::Causing(items, reading, change) => {
                self.causing(items, *reading, *change, &scratch.rewriter.store)?
            }
            Need::HarmedBy(items, deed) => self.harmed_by(items, *deed, &scratch.rewriter.store)?,
            Need::Precedence => self.all_of(|actor| self.roles[actor] == Role::Precedes),
            Need::Goal => self.all_of(|actor| self.cast.actors[actor].part == Part::Goal),
        };
        let needs = needs.into_iter().map(|need| self.number(need)).collect();
        Ok(Unfolded { status, needs })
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
                needs.extend(self.from_there(writer.actor, bindings, &writer.context, store)?);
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
                needs.extend(self.from_there(site.actor, bindings, &site.context, store)?);
            }
        }
        Ok(needs)
    }

    /// The steps of an actor that have one of `bindings` in some nested pattern. The edges of `context` lead from there
    /// back to its left side. No rule creates them, so those that are there now are all.
    fn from_there(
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
