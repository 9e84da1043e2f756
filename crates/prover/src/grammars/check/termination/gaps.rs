//! The measure for a rule that creates what keeps it from applying: the places where that is still missing.
//!
//! A place is a choice of the nodes and values of the left side that the pattern names, its *anchors*. Under injective
//! matching the rule may apply at one again, if its match hides the occurrences there. But each step adds one of new
//! items, and a match hides few.

use std::collections::BTreeSet;

use dpo_category::Budget;
use dpo_category::approaches::Approach;
use dpo_hypergraph::lowered::{
    Check, EdgePattern, Formula, LevelId, Pattern, Polarity, Probe, RuleNode, Variable,
};
use dpo_hypergraph::{Name, Variant};
use itertools::Itertools;

use super::blocks::{Selection, Times};
use super::occurrences::Binding;
use super::rules::{Rule, clones, merges};
use super::scene::{Scene, may_agree, sorts_below};
use super::{Change, Remaining};

/// What must be missing for a rule to apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Missing {
    /// What the check with this number of a level forbids. Each step must apply that level.
    Forbidden(LevelId, usize),
    /// A match of the blocker with this number.
    Blocker(usize),
}

/// A step of the program, and what it fills in.
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    pub(crate) step: usize,
    pub(crate) missing: Missing,
}

/// A node or a value of an edge.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    End(usize),
    Value(usize),
}

/// A match may turn a symmetric edge round, so its two nodes have one position.
fn ends(edge: &EdgePattern) -> impl Iterator<Item = (Position, RuleNode)> {
    let position = |end: usize| Position::End(if edge.is_symmetric { 0 } else { end });
    edge.nodes
        .iter()
        .enumerate()
        .map(move |(end, &node)| (position(end), node))
}

/// Finitely many nodes and values: those of some graph of the run, and the constants of the rules. The sorts that are
/// never created have only such *old* nodes, and so do the positions at which steps put only old ones.
struct Old<'a> {
    created_sorts: BTreeSet<&'a Name>,
    /// The created edges with a position at which they may have something new.
    spreading: Vec<(&'a EdgePattern, Position)>,
}

impl<'a> Old<'a> {
    fn of(remaining: Remaining<'_, 'a>) -> Self {
        let levels = remaining
            .rules()
            .flat_map(|rule| rule.levels().map(move |level| (rule, level)));
        let created = levels
            .clone()
            .flat_map(|(rule, (_, level))| &rule.variant.sorts()[level.new_nodes.clone()]);
        let mut old = Self {
            created_sorts: created.collect(),
            spreading: Vec::new(),
        };
        loop {
            let mut spreading = Vec::new();
            for (rule, (id, level)) in levels.clone() {
                for edge in &rule.variant.edges()[level.new_edges.clone()] {
                    spreading.extend(
                        old.new_at(rule.scene(id), edge)
                            .into_iter()
                            .map(|own| (edge, own)),
                    );
                }
            }
            if spreading.len() == old.spreading.len() {
                return old;
            }
            old.spreading = spreading;
        }
    }

    fn new_at(&self, scene: &Scene<'_>, edge: &EdgePattern) -> Vec<Position> {
        let nodes = ends(edge).filter(|&(_, node)| !self.has_node(scene, node));
        let values = edge.values.iter().positions(|value| match value {
            Formula::Variable(variable) => !self.has_value(scene, *variable),
            other => other.constant().is_none(),
        });
        nodes
            .map(|(position, _)| position)
            .chain(values.map(Position::Value))
            .collect()
    }

    fn is_closed(&self, edge: &EdgePattern, position: Position) -> bool {
        let mut spreading = self.spreading.iter();
        !spreading.any(|&(created, own)| own == position && may_agree(created, edge))
    }

    fn has_node(&self, scene: &Scene<'_>, node: RuleNode) -> bool {
        let is_at_closed = |edge: &EdgePattern| {
            ends(edge).any(|(position, own)| own == node && self.is_closed(edge, position))
        };
        scene
            .sorts(node)
            .iter()
            .all(|sort| !self.created_sorts.contains(sort))
            || scene
                .edges
                .iter()
                .any(|&edge| is_at_closed(scene.edge(edge)))
    }

    fn has_value(&self, scene: &Scene<'_>, variable: Variable) -> bool {
        scene
            .edges
            .iter()
            .map(|&edge| scene.edge(edge))
            .any(|edge| {
                let mut places = edge
                    .values
                    .iter()
                    .positions(|own| *own == Formula::Variable(variable));
                places.any(|place| self.is_closed(edge, Position::Value(place)))
            })
    }
}

/// Whether a match of `pattern` stays one as long as its items are there, and none is merged.
pub(super) fn is_local(pattern: &Pattern) -> bool {
    let is_about_sorts = |probe: &&Probe| matches!(probe, Probe::Is(..) | Probe::Sort(_));
    pattern.checks.iter().all(|check| match check {
        Check::Guard(guard) => guard.reads().probes.iter().all(is_about_sorts),
        Check::Extension(..) => false,
    })
}

/// Whether a step of `rule` may destroy a match of `pattern` of `owner`, and leave its anchors.
fn may_harm(rule: &Rule<'_>, owner: &Variant, pattern: &Pattern) -> bool {
    let signature = rule.grammar.signature();
    let edges = &owner.edges()[pattern.edges.clone()];
    let is_dpo = rule.grammar.approach() == Approach::DoublePushout;
    let holds_on = |node: RuleNode| {
        let mut own = edges.iter().filter(|edge| edge.nodes.contains(&node));
        is_dpo && own.any(|edge| !signature.attribute_labels().contains(&edge.label))
    };
    let loose = pattern.nodes.clone().filter(|&node| !holds_on(node));
    let loose = loose
        .flat_map(|node| sorts_below(signature, &owner.sorts()[node]))
        .collect_vec();
    // A deletion spreads along the arrows of a schema, to any sort.
    let spreads = signature.has_schema() && !is_dpo && !loose.is_empty();
    rule.levels().any(|(id, level)| {
        let is_loose = |&node: &RuleNode| {
            spreads
                || rule
                    .scene(id)
                    .sorts(node)
                    .iter()
                    .any(|sort| loose.contains(sort))
        };
        let mut deleted = level
            .deleted_edges
            .iter()
            .map(|&edge| &rule.variant.edges()[edge]);
        level.deleted_nodes.iter().any(is_loose)
            || deleted.any(|one| edges.iter().any(|other| may_agree(one, other)))
    })
}

/// Whether all anchors of `pattern`, which is forbidden in `scene`, are old.
fn has_old_anchors(scene: &Scene<'_>, pattern: &Pattern, old: &Old<'_>) -> bool {
    let mut nodes = Vec::new();
    let mut variables = Vec::new();
    for edge in &scene.rule.edges()[pattern.edges.clone()] {
        nodes.extend(&edge.nodes);
        variables.extend(edge.variables());
    }
    for check in &pattern.checks {
        if let Check::Guard(guard) = check {
            nodes.extend(guard.reads().nodes);
            variables.extend(guard.reads().variables);
        }
    }
    nodes
        .iter()
        .all(|&node| pattern.nodes.contains(&node) || old.has_node(scene, node))
        && variables
            .iter()
            .all(|&own| pattern.variables.contains(&own) || old.has_value(scene, own))
}

impl Gap {
    fn level(&self) -> LevelId {
        match self.missing {
            Missing::Forbidden(id, _) => id,
            Missing::Blocker(_) => LevelId::Top,
        }
    }

    /// The pattern, and the rule that it belongs to.
    pub(crate) fn pattern<'a>(&self, rule: &Rule<'a>) -> Option<(&'a Variant, &'a Pattern)> {
        let (owner, pattern) = match self.missing {
            Missing::Blocker(blocker) => rule
                .blockers
                .get(blocker)
                .map(|&own| (own, &own.top().pattern))?,
            Missing::Forbidden(id, check) => match rule
                .levels()
                .find(|own| own.0 == id)?
                .1
                .pattern
                .checks
                .get(check)?
            {
                Check::Extension(Polarity::Forbid, pattern) => (rule.variant, pattern),
                _ => return None,
            },
        };
        is_local(pattern).then_some((owner, pattern))
    }

    /// Whether each step of `rule` leaves a match of the pattern, if it harms none.
    pub(crate) fn is_filled_by(&self, rule: &Rule<'_>, budget: &Budget) -> bool {
        let Some((owner, pattern)) = self.pattern(rule) else {
            return false;
        };
        let id = self.level();
        let levels = rule.chain(id).into_iter().map(|own| &rule.variant[own]);
        let mut after = rule.scene(id).clone();
        after.nodes.clear();
        after.edges.clear();
        for level in levels.rev() {
            after
                .nodes
                .extend(level.pattern.nodes.clone().chain(level.new_nodes.clone()));
            after
                .edges
                .extend(level.pattern.edges.clone().chain(level.new_edges.clone()));
            after
                .nodes
                .retain(|node| !level.deleted_nodes.contains(node));
            after
                .edges
                .retain(|edge| !level.deleted_edges.contains(edge));
        }
        // An injective extension takes nothing that the left side has matched, so it is made of new items.
        let binding = match self.missing {
            Missing::Forbidden(..) => Binding::within(&after, &rule.variant[id]),
            Missing::Blocker(_) => Binding::empty(&after, owner),
        };
        let is_filled = binding.extends(pattern);
        let applies = |selection: &Selection| {
            selection
                .0
                .iter()
                .any(|&(own, times)| own == id && times != Times::Any)
        };
        is_filled.as_truth() != Some(false)
            && after.facts.entails(&is_filled, budget)
            && rule.selections(budget).iter().all(applies)
    }

    pub(super) fn changes(&self, remaining: Remaining<'_, '_>) -> Option<Vec<Change>> {
        let own = remaining.all.steps.get(self.step)?;
        let (owner, pattern) = self.pattern(own)?;
        let is_filled = self.is_filled_by(own, remaining.all.budget)
            && (matches!(self.missing, Missing::Blocker(_))
                || has_old_anchors(own.scene(self.level()), pattern, &Old::of(remaining)));
        let change = |(&step, rule): (&usize, &Rule<'_>)| {
            let is_safe =
                !(merges(rule.variant) || clones(rule.variant) || may_harm(rule, owner, pattern));
            Change::of(is_safe, step == self.step)
        };
        is_filled.then(|| {
            remaining
                .steps
                .iter()
                .zip(remaining.rules())
                .map(change)
                .collect()
        })
    }
}
