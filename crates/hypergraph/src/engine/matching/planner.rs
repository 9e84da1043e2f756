//! Growing a plan. Nothing here depends on the order of a rule's clauses, except to break ties.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::plan::{
    Attachment, Branch, FreshNode, Lists, Plan, PlannedTest, Source, Step, Trial, ValuePattern,
};
use super::query::{Condition, Query, Shape, Test};
use super::twins::{self, Twins};
use super::{Item, ItemSet};
use crate::engine::store::{Index, Vocabulary};
use crate::grammar::lowered::{Formula, Polarity};

/// The most branches that a search compares at one level.
const MOST_BRANCHES: usize = 12;
/// A query with this many edges or more may leave the best guess only `LEAST_DETOURS` times, and
/// a smaller one more often. That bounds the size of its plan.
const LARGE_QUERY: usize = 14;
const LEAST_DETOURS: usize = 2;

/// How far a condition has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Waiting,
    Previewed,
    Done,
}

/// Twins of which some arms are still to be bound.
#[derive(Clone, Debug)]
struct OpenTwins {
    twins: Arc<Twins>,
    /// The arm that was opened last, and the level that opened it.
    arm: usize,
    level: usize,
}

/// What is known at one point of a search.
#[derive(Clone, Debug, Default)]
pub(super) struct Known {
    /// The bound items, those of enclosing patterns included.
    pub(super) items: ItemSet,
    /// The bound variables, each with the edge that gave its value.
    pub(super) variables: Vec<(usize, Item)>,
    /// Nodes of the left side whose images are taken to be unknown.
    pub(super) hidden: Vec<usize>,
    /// The item that must be bound first.
    pub(super) seed: Option<Item>,
    /// Whether finding the query counts against the rule. With hidden nodes it must then be certain.
    hinders: bool,
    is_nested: bool,
    progress: Vec<Progress>,
    twins: Vec<OpenTwins>,
    level: usize,
    detours: usize,
}

impl Known {
    pub(super) fn has_node(&self, node: usize) -> bool {
        self.items.contains(Item::Node(node))
    }

    pub(super) fn binder(&self, variable: usize) -> Option<Item> {
        let found = self.variables.iter().find(|(own, _)| *own == variable);
        found.map(|&(_, edge)| edge)
    }

    fn has_all_of(&self, formula: &Formula) -> bool {
        formula
            .variables()
            .into_iter()
            .all(|variable| self.binder(variable).is_some())
    }

    /// What a condition at this point knows when it starts.
    fn inside(&self, polarity: Polarity) -> Self {
        Self {
            items: self.items,
            variables: self.variables.clone(),
            hidden: self.hidden.clone(),
            hinders: self.hinders != (polarity == Polarity::Forbid),
            is_nested: true,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Planner<'a> {
    pub(super) shape: &'a Shape,
    pub(super) vocabulary: &'a Vocabulary,
}

impl Shape {
    /// The plan that finds the rest of `query`.
    pub(super) fn plan(&self, query: &Arc<Query>, mut known: Known) -> Plan {
        known
            .progress
            .resize(query.conditions.len(), Progress::Waiting);
        let mut trials = Vec::new();
        for (index, condition) in query.conditions.iter().enumerate() {
            known.progress[index] =
                self.add_trials(condition, known.progress[index], &known, &mut trials);
        }
        trials.sort_by_key(|trial| {
            (
                matches!(trial.test, PlannedTest::Extension(..)),
                !trial.is_preview,
            )
        });
        Plan {
            trials,
            is_complete: query.items().all(|item| known.items.contains(item)),
            query: Arc::clone(query),
            known,
            branches: OnceLock::new(),
        }
    }

    /// Adds the trials of `condition` that are due, and tells how far it has then got.
    fn add_trials(
        &self,
        condition: &Condition,
        progress: Progress,
        known: &Known,
        trials: &mut Vec<Trial>,
    ) -> Progress {
        let is_ready = condition
            .items
            .iter()
            .all(|&item| known.items.contains(item))
            && condition
                .variables
                .iter()
                .all(|&variable| known.binder(variable).is_some());
        if progress == Progress::Done || !is_ready {
            return progress;
        }
        let rivals = condition
            .rivals
            .iter()
            .filter(|node| !known.hidden.contains(node));
        let rivals = rivals.copied().collect_vec();
        let is_exact = rivals.iter().all(|&node| known.has_node(node));
        // A preview ignores the rivals: it comes before they are bound, and a refusal does not blame them.
        let pays = !rivals.is_empty() && !known.is_nested && (!is_exact || known.level > 1);
        if progress == Progress::Waiting && pays {
            let mut blind = known.clone();
            for &node in &rivals {
                blind.items.remove(Item::Node(node));
                blind.hidden.push(node);
            }
            trials.push(Trial {
                is_preview: true,
                ..self.trial(condition, &blind)
            });
        }
        if !is_exact {
            return Progress::Previewed;
        }
        trials.push(self.trial(condition, known));
        Progress::Done
    }

    fn trial(&self, condition: &Condition, known: &Known) -> Trial {
        let rivals = condition
            .rivals
            .iter()
            .filter(|&&node| known.has_node(node));
        let binders = condition
            .variables
            .iter()
            .filter_map(|&variable| known.binder(variable));
        let items = condition.items.iter().copied();
        Trial {
            reads: items
                .chain(rivals.copied().map(Item::Node))
                .chain(binders)
                .collect(),
            is_preview: false,
            test: match &condition.test {
                Test::Guard(guard) => PlannedTest::Guard(Arc::clone(guard)),
                Test::Extension(polarity, query) => PlannedTest::Extension(
                    *polarity,
                    Box::new(self.plan(query, known.inside(*polarity))),
                ),
            },
        }
    }
}

impl Planner<'_> {
    /// The items that may be bound next, the best guess first.
    pub(super) fn branches(self, plan: &Plan) -> Vec<Branch> {
        let branch = |item: Item, source: Source| Branch {
            item,
            source,
            step: OnceLock::new(),
        };
        let known = &plan.known;
        if let Some(seed) = known.seed {
            return vec![branch(seed, Source::Seed)];
        }
        let is_open = |item: &Item| !known.items.contains(*item);
        // Twins are bound arm by arm, each to its end.
        let open = match known.twins.last() {
            None => plan.query.items().filter(is_open).collect_vec(),
            Some(last) => {
                let rest = last.twins.arms[last.arm]
                    .items
                    .iter()
                    .copied()
                    .filter(is_open)
                    .collect_vec();
                if rest.is_empty() {
                    let head = last.twins.arms[last.arm + 1].items[0];
                    return vec![branch(head, Source::AfterTwin(last.level))];
                }
                rest
            }
        };
        let edges = open.iter().filter_map(|item| match item {
            Item::Edge(edge) => Some(*edge),
            Item::Node(_) => None,
        });
        let may_choose =
            known.detours < LEAST_DETOURS + LARGE_QUERY.saturating_sub(plan.query.edges.len());
        let room = if may_choose { MOST_BRANCHES } else { 1 };
        let sourced = edges.map(|edge| (edge, self.source(edge, plan)));
        let mut branches: Vec<Branch> = Vec::new();
        for (edge, source) in sourced
            .sorted_by_cached_key(|(edge, source)| Reverse(self.promise(*edge, source, plan)))
        {
            if branches.len() < room && branches.iter().all(|earlier| earlier.source != source) {
                branches.push(branch(Item::Edge(edge), source));
            }
        }
        if let (true, Some(&Item::Node(node))) = (branches.is_empty(), open.first()) {
            branches.push(branch(
                Item::Node(node),
                Source::Sort(self.shape.sorts[node]),
            ));
        }
        branches
    }

    /// A guess at how good it is to bind `edge` next, without a look at the graph.
    fn promise(self, edge: usize, source: &Source, plan: &Plan) -> impl Ord + use<> {
        let schema = &self.shape.schema;
        let nodes = schema.edges[edge].nodes.iter().copied();
        let (bound, fresh): (Vec<usize>, Vec<usize>) =
            nodes.partition(|&node| plan.known.has_node(node));
        let is_local = matches!(source, Source::Lists(_));
        // A deleted node has only the edges that the rule lists.
        let is_narrow = bound.iter().any(|&node| schema.must_not_dangle(node));
        let constraints = |&node: &usize| {
            let names = |condition: &&Condition| condition.items.contains(&Item::Node(node));
            let conditions = plan.query.conditions.iter().filter(names).count();
            conditions + self.shape.places_of(node, &plan.query.edges).count()
        };
        (
            is_local,
            fresh.is_empty(),
            is_narrow,
            bound.len(),
            fresh.iter().map(constraints).sum::<usize>(),
        )
    }

    fn source(self, edge: usize, plan: &Plan) -> Source {
        let kind = self.shape.kinds[edge];
        let pattern = &self.shape.schema.edges[edge];
        let places = pattern
            .nodes
            .iter()
            .enumerate()
            .map(|(place, &node)| Attachment { place, node });
        let anchors = places
            .filter(|at| plan.known.has_node(at.node))
            .collect_vec();
        let pair = anchors
            .iter()
            .tuple_combinations()
            .find_map(|(one, other)| {
                let index = self
                    .vocabulary
                    .find_index(kind, Index::Pair(one.place, other.place))?;
                Some((index, [one.node, other.node]))
            });
        let mut values = Vec::new();
        for (place, value) in pattern.values.iter().enumerate() {
            for (index, known) in look_ups(place, value, plan) {
                values.extend(
                    self.vocabulary
                        .find_index(kind, index)
                        .map(|number| (number, known.clone())),
                );
            }
        }
        if anchors.is_empty() && values.is_empty() {
            return Source::Kind(kind);
        }
        Source::Lists(Lists {
            kind,
            anchors,
            pair,
            values,
        })
    }

    /// The step of the branch with this index.
    pub(super) fn step(self, plan: &Plan, branch: &Branch, index: usize) -> Step {
        let before = &plan.known;
        let mut known = Known {
            seed: None,
            level: before.level + 1,
            detours: before.detours + usize::from(index > 0),
            ..before.clone()
        };
        let twin = self.enter_twins(plan, branch, &mut known);
        let (nodes, formulas) = match &branch.item {
            Item::Node(node) => (std::slice::from_ref(node), &[][..]),
            Item::Edge(edge) => {
                let pattern = &self.shape.schema.edges[*edge];
                (&pattern.nodes[..], &pattern.values[..])
            }
        };
        let mut anchors = Vec::new();
        let mut fresh = Vec::new();
        let mut repeats = Vec::new();
        let mut apart = Vec::new();
        for (place, &node) in nodes.iter().enumerate() {
            let at = Attachment { place, node };
            if before.has_node(node) {
                anchors.push(at);
            } else if known.has_node(node) {
                repeats.push(at);
            } else {
                self.bind(Item::Node(node), &mut known, &mut apart);
                fresh.push(self.fresh_node(at, branch.item, plan));
            }
        }
        if let Item::Edge(_) = branch.item {
            self.bind(branch.item, &mut known, &mut apart);
        }
        let values = formulas
            .iter()
            .map(|formula| value_pattern(formula, branch.item, &mut known));
        let values = values.collect();
        // The last arm stays on the stack until it is complete, so that it is bound like the others.
        while let Some(last) = known.twins.last()
            && last.arm + 1 == last.twins.arms.len()
            && last.twins.arms[last.arm]
                .items
                .iter()
                .all(|&item| known.items.contains(item))
        {
            known.twins.pop();
        }
        let looked_up = formulas
            .iter()
            .enumerate()
            .flat_map(|(place, formula)| look_ups(place, formula, plan))
            .map(|(_, known)| known);
        let binders = looked_up
            .flat_map(Formula::variables)
            .filter_map(|variable| before.binder(variable));
        let binds = fresh
            .iter()
            .map(|fresh: &FreshNode| Item::Node(fresh.at.node))
            .chain([branch.item])
            .collect();
        Step {
            item: branch.item,
            reads: anchors
                .iter()
                .map(|at| Item::Node(at.node))
                .chain(binders)
                .collect(),
            anchors,
            fresh,
            repeats,
            values,
            apart,
            binds,
            twin,
            next: self.shape.plan(&plan.query, known),
        }
    }

    /// Marks `item` as bound, and lists the earlier items that it must differ from.
    fn bind(self, item: Item, known: &mut Known, apart: &mut Vec<(Item, Item)>) {
        let nodes = (0..self.shape.sorts.len()).map(Item::Node);
        let all = nodes.chain((0..self.shape.kinds.len()).map(Item::Edge));
        let rivals =
            all.filter(|&other| known.items.contains(other) && self.shape.are_rivals(item, other));
        apart.extend(rivals.map(|other| (item, other)));
        known.items.insert(item);
    }

    /// `item` is bound together with the node.
    fn fresh_node(self, at: Attachment, item: Item, plan: &Plan) -> FreshNode {
        let known = &plan.known;
        let mut others = plan.query.edges.clone();
        others.retain(|&edge| Item::Edge(edge) != item);
        let ports = self.shape.port_set(at.node, &others, self.vocabulary);
        let is_rival = |&&hidden: &&usize| {
            known.hinders
                && self
                    .shape
                    .are_rivals(Item::Node(at.node), Item::Node(hidden))
        };
        let rivals = known.hidden.iter().filter(is_rival);
        FreshNode {
            at,
            ports,
            degree: self.shape.wanted_degree(at.node),
            suspects: rivals
                .map(|&rival| self.shape.ports_of(rival))
                .unique()
                .collect(),
        }
    }

    /// Notes in `known` the arm of twins that this branch opens, if it opens one.
    fn enter_twins(
        self,
        plan: &Plan,
        branch: &Branch,
        known: &mut Known,
    ) -> Option<(Arc<Twins>, usize)> {
        let level = plan.known.level;
        match branch.source {
            Source::Seed => return None,
            Source::AfterTwin(_) => {
                let last = known.twins.last_mut()?;
                last.arm += 1;
                last.level = level;
            }
            _ => {
                let within = plan
                    .known
                    .twins
                    .last()
                    .map(|outer| &outer.twins.arms[outer.arm].items[..]);
                let twins = twins::find(self.shape, &plan.query, &plan.known, branch.item, within)?;
                known.twins.push(OpenTwins {
                    twins: Arc::new(twins),
                    arm: 0,
                    level,
                });
            }
        }
        known
            .twins
            .last()
            .map(|last| (Arc::clone(&last.twins), last.arm))
    }
}

/// The indexes that could narrow down the edges with `value` at `place`, each with what to look up there.
fn look_ups<'a>(
    place: usize,
    value: &'a Formula,
    plan: &'a Plan,
) -> impl Iterator<Item = (Index, &'a Formula)> {
    let whole = known_value(value, plan).map(|known| (Index::Value(place), known));
    let items = plan
        .query
        .known_items(value)
        .filter(|(_, known)| plan.known.has_all_of(known));
    whole
        .into_iter()
        .chain(items.map(move |(item, known)| (Index::Item { place, item }, known)))
}

/// What `value`, a constant or a variable, is known to equal: itself, or the other side of a `when`.
fn known_value<'a>(value: &'a Formula, plan: &'a Plan) -> Option<&'a Formula> {
    if plan.known.has_all_of(value) {
        return Some(value);
    }
    let guards = plan
        .query
        .conditions
        .iter()
        .filter_map(|condition| match &condition.test {
            Test::Guard(guard) => Some(guard),
            Test::Extension(..) => None,
        });
    let mut definitions = guards.flat_map(|guard| guard.definitions());
    let found = definitions.find(|&(variable, other)| {
        *value == Formula::Variable(variable) && plan.known.has_all_of(other)
    });
    found.map(|(_, other)| other)
}

fn value_pattern(formula: &Formula, edge: Item, known: &mut Known) -> ValuePattern {
    match formula {
        Formula::Variable(variable) if known.binder(*variable).is_some() => {
            ValuePattern::Variable(*variable)
        }
        Formula::Variable(variable) => {
            known.variables.push((*variable, edge));
            ValuePattern::Bind(*variable)
        }
        Formula::Constant(value) => ValuePattern::Constant(value.clone()),
        _ => unreachable!("a pattern has only constants and variables"),
    }
}
