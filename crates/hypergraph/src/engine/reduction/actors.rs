//! Who reads and who changes each kind of item. An actor is a variant of a rule, a condition, or a part of the goal.

use super::bounds::Bounds;
use super::sites::{Site, Survey, Writer};
use super::totals::Totals;
use crate::Variant;
use crate::engine::footprint::{
    Counters, Footprint, Form, Items, Look, Query, Subject, Test, Wants, supply,
};
use crate::engine::store::{Store, Vocabulary};
use crate::engine::{Goal, States};
use crate::grammar::lowered::{Formula, RuleEdge};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    /// A variant, or a condition that a program may test.
    Rule,
    /// The goal is reached if one of these has a match.
    Goal,
    /// The goal is reached only if all of these have one.
    OfGoal,
}

#[derive(Debug)]
pub(super) struct Actor {
    pub(super) part: Part,
    /// The number of its variant or condition, as a program's tests have it.
    rule: usize,
    pub(super) root: Query,
}

/// A list for each kind of edge, and for each family of sorts.
#[derive(Debug)]
pub(super) struct ByKind<T> {
    edges: Vec<Vec<T>>,
    nodes: Vec<Vec<T>>,
}

impl<T> ByKind<T> {
    fn new(vocabulary: &Vocabulary) -> Self {
        Self {
            edges: vocabulary.kinds().map(|_| Vec::new()).collect(),
            nodes: vocabulary.sorts().map(|_| Vec::new()).collect(),
        }
    }

    fn for_form(&mut self, form: &Form) -> &mut Vec<T> {
        match form {
            Form::Nodes(family, _) => &mut self.nodes[family.index()],
            Form::Edges(edges) => &mut self.edges[edges.kind.index()],
        }
    }

    pub(super) fn of(&self, items: &Items) -> &[T] {
        match items {
            Items::Nodes(family, _) => &self.nodes[family.index()],
            Items::Edges(edges) => &self.edges[edges.kind.index()],
        }
    }
}

/// All that is known of a grammar, its start graph and its goal before a state is explored.
#[derive(Debug)]
pub(super) struct Cast {
    counters: Counters,
    /// Of the variants, and then of the conditions. The first actors are the same.
    pub(super) footprints: Vec<Footprint>,
    pub(super) actors: Vec<Actor>,
    pub(super) readers: ByKind<Site>,
    pub(super) writers: ByKind<Writer>,
    /// For each kind of edge, how many effects can bring one about.
    pub(super) supply: Vec<usize>,
    /// For each variant, whether every run has only finitely many of its steps.
    pub(super) is_finite: Vec<bool>,
    /// Whether some step or test of a run may end in an error.
    pub(super) may_fail: bool,
}

impl Cast {
    pub(super) fn new(states: &States, start: &Store) -> Self {
        let (compiled, vocabulary) = (&states.compiled, &*states.vocabulary);
        let variants = compiled.variants.len();
        let counters = Counters::of(compiled.variants.iter().map(|rule| &rule.shape), start);
        let all = compiled.variants.iter().chain(&compiled.conditions);
        let footprints = all.map(|rule| Footprint::of(&rule.shape, vocabulary, &counters));
        let mut footprints: Vec<Footprint> = footprints.collect();
        let supply = supply(&footprints, vocabulary);
        let totals = Totals::new(&footprints[..variants], &counters, start);
        let bounds = Bounds::new(&footprints, &totals, &counters, start);
        // The conditions come first, in case the work runs out.
        for (rule, footprint) in footprints.iter_mut().enumerate().rev() {
            bounds.simplify(footprint, &compiled.rule_or_condition(rule).shape);
        }
        let actors = footprints.iter().enumerate().map(|(rule, own)| Actor {
            part: Part::Rule,
            rule,
            root: own.left.clone(),
        });
        let mut actors: Vec<Actor> = actors.collect();
        if let Some(goal) = &states.goal {
            for rule in goal
                .conditions()
                .iter()
                .map(|index| variants.saturating_add(*index))
            {
                let tests = footprints.get(rule).map(|own| own.left.tests.clone());
                actors.extend(
                    tests
                        .into_iter()
                        .flat_map(|tests| goal_actors(goal, rule, tests)),
                );
            }
        }
        let is_tested = |rule: usize| rule < variants || !compiled.grammar.programs().is_empty();
        let may_fail = footprints.iter().enumerate().any(|(rule, own)| {
            is_tested(rule) && may_fail(compiled.rule_or_condition(rule).variant(), own)
        });
        let mut cast = Self {
            is_finite: totals.finite_variants(),
            readers: ByKind::new(vocabulary),
            writers: ByKind::new(vocabulary),
            counters,
            footprints,
            actors,
            supply,
            may_fail,
        };
        (0..cast.actors.len()).for_each(|actor| cast.enter(actor, states));
        cast
    }

    pub(super) fn subject<'a>(&'a self, actor: usize, states: &'a States) -> Subject<'a> {
        let rule = self.actors[actor].rule;
        let shape = &states.compiled.rule_or_condition(rule).shape;
        self.footprints[rule].subject(shape, &states.vocabulary, &self.counters)
    }

    /// Whether an actor is a rule or belongs to the goal, and is not just some condition.
    pub(super) fn is_in_play(&self, actor: usize, states: &States) -> bool {
        actor < states.compiled.variants.len() || self.actors[actor].part != Part::Rule
    }

    /// Lists where an actor reads and writes.
    fn enter(&mut self, actor: usize, states: &States) {
        let Actor { part, rule, root } = &self.actors[actor];
        // The parts of such a goal read all that it does.
        if *part == Part::Goal && self.actors.iter().any(|own| own.part == Part::OfGoal) {
            return;
        }
        let mut survey = Survey::new(
            actor,
            self.subject(actor, states),
            &self.footprints[*rule],
            &self.supply,
        );
        survey.items(root, Wants::Present, &[]);
        for test in &root.tests {
            // A change that helps a rule to a match can hide an error that its test would have had.
            let may_hide = *part == Part::Rule && test.may_fail();
            survey.test(
                test,
                if may_hide {
                    Wants::Same
                } else {
                    Wants::Present
                },
                &[],
            );
        }
        survey.around(root, &[]);
        let Survey { sites, writers, .. } = survey;
        sites
            .into_iter()
            .for_each(|site| self.readers.for_form(&site.form).push(site));
        writers
            .into_iter()
            .for_each(|own| self.writers.for_form(&own.form).push(own));
    }
}

/// The goal as actors. A pattern that it asks for becomes a left side, so that a need can name a part of its match.
fn goal_actors(goal: &Goal, rule: usize, tests: Vec<Test>) -> Vec<Actor> {
    let testing = |tests| Query {
        tests,
        ..Query::default()
    };
    let actor = |part, test| Actor {
        part,
        rule,
        root: match test {
            Test::Exists(query) => query,
            other => testing(vec![other]),
        },
    };
    match goal {
        Goal::Breaks(_) | Goal::BreaksAny(_) => {
            let broken = tests.into_iter().map(Test::negated);
            broken.map(|test| actor(Part::Goal, test)).collect()
        }
        Goal::Satisfies(_) => {
            let whole = Actor {
                part: Part::Goal,
                rule,
                root: testing(tests.clone()),
            };
            let parts = tests.into_iter().map(|test| actor(Part::OfGoal, test));
            parts.chain([whole]).collect()
        }
        Goal::Graph(_) => Vec::new(),
    }
}

/// Whether to match or to apply `variant` may end in an error.
fn may_fail(variant: &Variant, footprint: &Footprint) -> bool {
    let mut queries = vec![&footprint.left];
    while let Some(query) = queries.pop() {
        if query.tests.iter().any(Test::may_fail) {
            return true;
        }
        queries.extend(query.looks.iter().filter_map(|look| match look {
            Look::Matches(inner) => Some(inner),
            Look::Items { .. } => None,
        }));
    }
    let is_plain = |formula: &Formula| {
        matches!(
            formula,
            Formula::Constant(_) | Formula::Variable(_) | Formula::Node(_)
        )
    };
    let may_misfit = |edge: RuleEdge| {
        let own = &variant.edges[edge];
        if own
            .values
            .iter()
            .all(|value| matches!(value, Formula::Constant(_)))
        {
            return own.compute(&[], &mut Vec::new()).is_err();
        }
        !(own.values.iter().all(is_plain) && own.types.is_empty() && own.value_types.is_empty())
    };
    let mut created = variant.levels().flat_map(|level| level.new_edges.clone());
    created.any(|edge| !footprint.renews(edge) && may_misfit(edge))
        || !variant
            .levels()
            .flat_map(|level| level.per.iter().flatten())
            .all(is_plain)
        || variant.levels().any(|level| !level.merges.is_empty())
        || !variant.originals.is_empty()
        || variant.blocks_give_values()
}
