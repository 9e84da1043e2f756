//! Steps that overwrite edges.
//!
//! To relabel an edge, or to move a flag, a rule deletes one edge and creates another. The new edge can take the slot of the
//! old one, with the nodes and values that stay. That is the same step, but it copies nothing, and little is needed to undo it.

use dpo_category::MatchKind;
use dpo_category::approaches::Approach;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Rewriter;
use crate::engine::matching::{Bindings, CompiledRule, Halt};
use crate::engine::store::{KindId, PortId, Vocabulary};
use crate::grammar::lowered::{EdgePattern, Formula, RuleEdge, RuleNode, Variable};
use crate::graphs::Role;
use crate::{Value, Variant};

/// How a created edge differs from the deleted one that it overwrites, beside its label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Difference {
    None,
    Values,
    /// It has another node at one place.
    Node(usize),
}

/// What is written over the image of a deleted edge.
#[derive(Clone, Copy, Debug)]
enum Overwrite {
    Label(KindId),
    /// The new values start at this place among the computed ones.
    Values(KindId, usize),
    Node(usize, RuleNode),
    /// A simple edge on one node moves to another, unless that has one at this port.
    Flag(RuleNode, PortId),
}

/// A variable that a computation reads, and where the match has its value.
#[derive(Clone, Copy, Debug)]
struct Reading {
    variable: Variable,
    edge: RuleEdge,
    place: usize,
}

/// The effects of a rule, with as many of them as overwrites as can be.
#[derive(Debug, Default)]
pub(crate) struct Script {
    readings: Vec<Reading>,
    /// The created edges whose values are computed.
    computed: Vec<RuleEdge>,
    removed: Vec<RuleEdge>,
    overwritten: Vec<(RuleEdge, Overwrite)>,
    /// Each with the place at which its values start among the computed ones.
    added: Vec<(RuleEdge, usize)>,
}

impl Script {
    /// `None` if a step of `rule` may do more than to delete and create its own items, each once.
    pub(crate) fn new(rule: &CompiledRule, vocabulary: &mut Vocabulary) -> Option<Self> {
        let variant = rule.variant();
        let top = &variant.top;
        let deletes_exactly = variant.approach == Approach::DoublePushout
            || (variant.kind == MatchKind::Injective && top.deleted_nodes.is_empty());
        if !deletes_exactly
            || variant.needs_tree()
            || rule.cloning.is_some()
            || !top.merges.is_empty()
        {
            return None;
        }
        let mut script = Self {
            removed: top.deleted_edges.clone(),
            ..Self::default()
        };
        let pairs = pairs(rule);
        let mut values = 0;
        for new in top.new_edges.clone() {
            let pair = pairs.iter().find(|pair| pair.new == new);
            match pair {
                Some(pair) => script.overwrite(pair, values, rule, vocabulary),
                None => script.added.push((new, values)),
            }
            if pair.is_none_or(|pair| pair.difference == Difference::Values) {
                script.computed.push(new);
                values += variant.edges[new].values.len();
            }
        }
        script.readings = readings(variant, &script.computed)?;
        Some(script)
    }

    /// `values` is how many are computed before those of the new edge.
    fn overwrite(
        &mut self,
        pair: &Pair,
        values: usize,
        rule: &CompiledRule,
        vocabulary: &mut Vocabulary,
    ) {
        let new = &rule.variant().edges[pair.new];
        let [old_kind, kind] = [pair.old, pair.new].map(|edge| rule.shape.kinds[edge]);
        if old_kind != kind {
            vocabulary.make_interchangeable([old_kind, kind]);
        }
        let overwrite = match pair.difference {
            Difference::None => Overwrite::Label(kind),
            Difference::Values => Overwrite::Values(kind, values),
            Difference::Node(place) if new.role == Role::Plain => {
                Overwrite::Node(place, new.nodes[place])
            }
            Difference::Node(_) => Overwrite::Flag(new.nodes[0], vocabulary.port(kind, 0)),
        };
        self.removed.retain(|&edge| edge != pair.old);
        self.overwritten.push((pair.old, overwrite));
    }
}

/// The variables that the values of these created edges read. `None` unless the edges of the left side bind them all.
fn readings(variant: &Variant, created: &[RuleEdge]) -> Option<Vec<Reading>> {
    let mut bound = FxHashMap::default();
    for edge in variant.top.pattern.edges.clone() {
        for (place, value) in variant.edges[edge].values.iter().enumerate() {
            if let Formula::Variable(variable) = *value {
                bound.insert(
                    variable,
                    Reading {
                        variable,
                        edge,
                        place,
                    },
                );
            }
        }
    }
    let formulas = created.iter().flat_map(|&edge| &variant.edges[edge].values);
    let variables = formulas.flat_map(Formula::variables).unique();
    variables
        .map(|variable| bound.get(&variable).copied())
        .collect()
}

/// A deleted edge, and a created one that can overwrite it.
struct Pair {
    old: RuleEdge,
    new: RuleEdge,
    difference: Difference,
}

/// Pairs that have no edge in common. Those with the least difference are taken first.
fn pairs(rule: &CompiledRule) -> Vec<Pair> {
    let top = &rule.variant().top;
    let all = top
        .deleted_edges
        .iter()
        .cartesian_product(top.new_edges.clone());
    let possible = all.filter_map(|(&old, new)| {
        let difference = difference(rule, old, new)?;
        Some(Pair {
            old,
            new,
            difference,
        })
    });
    let mut taken: Vec<Pair> = Vec::new();
    for pair in possible.sorted_by_key(|pair| pair.difference) {
        if taken
            .iter()
            .all(|own| own.old != pair.old && own.new != pair.new)
        {
            taken.push(pair);
        }
    }
    taken
}

/// `None` if the one edge cannot overwrite the other.
fn difference(rule: &CompiledRule, old: RuleEdge, new: RuleEdge) -> Option<Difference> {
    let variant = rule.variant();
    let is_same_kind = rule.shape.kinds[old] == rule.shape.kinds[new];
    let (before, after) = (&variant.edges[old], &variant.edges[new]);
    if before.is_symmetric
        || after.is_symmetric
        || before.nodes.len() != after.nodes.len()
        || before.values.len() != after.values.len()
    {
        return None;
    }
    let are_plain = before.role == Role::Plain && after.role == Role::Plain;
    let keeps_values = before.values == after.values && !may_misfit(after);
    let changed = before
        .nodes
        .iter()
        .zip(&after.nodes)
        .positions(|(one, other)| one != other);
    match changed.at_most_one().ok()? {
        None if are_plain && keeps_values => Some(Difference::None),
        None => are_plain.then_some(Difference::Values),
        Some(place) => {
            // New nodes are made after the edges are overwritten.
            let is_there = variant.top.pattern.nodes.contains(&after.nodes[place]);
            let is_noted = u16::try_from(place).is_ok();
            let moves = is_noted
                && is_same_kind
                && keeps_values
                && is_there
                && (are_plain || is_movable_flag(rule, new));
            moves.then_some(Difference::Node(place))
        }
    }
}

/// Whether the values of a created edge have to be checked against declarations.
fn may_misfit(edge: &EdgePattern) -> bool {
    if edge.values.is_empty() {
        edge.compute(&[], &mut Vec::new()).is_err()
    } else {
        !(edge.types.is_empty() && edge.value_types.is_empty())
    }
}

/// Whether the created edge is a simple flag, and the step certainly deletes none like it. If the graph has one, that stays.
fn is_movable_flag(rule: &CompiledRule, new: RuleEdge) -> bool {
    let variant = rule.variant();
    let flag = &variant.edges[new];
    let is_alike = |&old: &RuleEdge| {
        rule.shape.kinds[old] == rule.shape.kinds[new] && variant.edges[old].nodes == flag.nodes
    };
    flag.role == Role::Simple
        && flag.nodes.len() == 1
        && flag.values.is_empty()
        && variant.kind == MatchKind::Injective
        && !variant.top.deleted_edges.iter().any(is_alike)
}

impl Rewriter {
    /// Like [`apply`](Self::apply), by the rule's `script`. The bindings need only have the nodes and edges of the match.
    pub(crate) fn apply_script(
        &mut self,
        rule: &CompiledRule,
        script: &Script,
        bindings: &mut Bindings,
    ) -> Result<(), Halt> {
        let variant = rule.variant();
        if !script.computed.is_empty() {
            self.compute(rule, script, bindings)?;
        }
        for &edge in &script.removed {
            self.remove_edge(bindings.edges[edge]);
        }
        for &(edge, overwrite) in &script.overwritten {
            let edge = bindings.edges[edge];
            match overwrite {
                Overwrite::Label(kind) => self.relabel(edge, kind),
                Overwrite::Values(kind, start) => self.revalue(edge, kind, start),
                Overwrite::Flag(node, port)
                    if self.store.list(bindings.nodes[node], port).is_some() =>
                {
                    self.remove_edge(edge)
                }
                Overwrite::Flag(node, _) => self.redirect(edge, 0, bindings.nodes[node]),
                Overwrite::Node(place, node) => self.redirect(edge, place, bindings.nodes[node]),
            }
        }
        self.delete_nodes(variant, bindings);
        for node in variant.top.new_nodes.clone() {
            bindings.nodes[node] = self.add_node(rule.shape.exact_sorts[node]);
        }
        if !script.added.is_empty() {
            let mut computed = std::mem::take(&mut self.computed);
            for &(edge, start) in &script.added {
                let values = &mut computed[start..][..variant.edges[edge].values.len()];
                let values = values
                    .iter_mut()
                    .map(|value| std::mem::replace(value, Value::Int(0)));
                self.create_edge(rule, edge, bindings, values);
            }
            self.computed = computed;
        }
        Ok(())
    }

    fn compute(
        &mut self,
        rule: &CompiledRule,
        script: &Script,
        bindings: &mut Bindings,
    ) -> Result<(), Halt> {
        let variant = rule.variant();
        for &Reading {
            variable,
            edge,
            place,
        } in &script.readings
        {
            bindings.values[variable].clone_from(self.store.value_at(bindings.edges[edge], place));
        }
        self.computed.clear();
        for &edge in &script.computed {
            variant.edges[edge]
                .compute(&bindings.values, &mut self.computed)
                .map_err(|cause| Halt::value(variant, cause))?;
        }
        Ok(())
    }
}
