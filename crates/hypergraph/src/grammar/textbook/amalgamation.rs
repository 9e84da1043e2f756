//! The meaning of blocks, subsorts and attributes: one plain rule, put together for one step.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::approaches::Approach;
use dpo_category::finite::Classes;
use dpo_category::{Category, Morphism as _, Rewriting, Rule, Step};
use itertools::Itertools;

use super::matches::Match;
use crate::grammar::lowered::{
    Cause, Child, LevelId, Per, RuleEdge, RuleNode, Selection, Tree, ValueFault, Variant,
};
use crate::graphs::{Elements, Role};
use crate::{Hypergraph, Hypergraphs, Morphism, Name};

/// What all the matches of a step do together. New nodes are numbered after those of the host.
#[derive(Default)]
struct Effects {
    matched_nodes: BTreeSet<usize>,
    matched_edges: BTreeSet<usize>,
    deleted_nodes: BTreeSet<usize>,
    deleted_edges: BTreeSet<usize>,
    merges: Vec<(usize, usize)>,
    sorts: Vec<Name>,
    created: Vec<Created>,
}

/// An edge that one match of a level creates.
struct Created {
    edge: RuleEdge,
    /// The index of that match among the parts of the selection.
    part: usize,
    nodes: Vec<usize>,
}

impl Variant {
    /// The identification condition of the left side, and its dangling condition unless blocks may help.
    pub(super) fn may_glue(&self, at: &Match<'_>) -> bool {
        let mut nodes = self.top.pattern.nodes.clone().tuple_combinations();
        let mut edges = self.top.pattern.edges.clone().tuple_combinations();
        let dangles = |node: RuleNode| {
            let deleted = self
                .top
                .deleted_edges
                .iter()
                .map(|&edge| at.edges[edge])
                .collect();
            self.must_not_dangle(node) && self.dangles(at.nodes[node], &deleted, at.host)
        };
        nodes.all(|(one, other)| {
            at.nodes[one] != at.nodes[other] || !self.keeps_nodes_apart(one, other)
        }) && edges.all(|(one, other)| {
            at.edges[one] != at.edges[other] || !self.keeps_edges_apart(one, other)
        }) && !self.top.pattern.nodes.clone().any(dangles)
    }

    fn dangles(&self, node: usize, deleted: &BTreeSet<usize>, host: &Hypergraph) -> bool {
        host.edges().enumerate().any(|(index, edge)| {
            edge.nodes.contains(&node)
                && !deleted.contains(&index)
                && !self.signature.roles.attributes.contains(edge.label)
        })
    }

    /// All matches of the blocks in this level, which is matched at `at`.
    pub(super) fn tree<'a>(&'a self, id: LevelId, at: Match<'a>) -> Result<Tree<Match<'a>>, Cause> {
        let level = &self[id];
        let mut blocks = Vec::new();
        for &Child { quantifier, block } in &level.children {
            let pattern = &self.blocks[block].pattern;
            let mut matches = at.extensions(pattern)?;
            matches.sort_by_cached_key(|own| {
                (
                    own.nodes[pattern.nodes.clone()].to_vec(),
                    own.values[pattern.variables.clone()].to_vec(),
                    own.edges[pattern.edges.clone()]
                        .iter()
                        .map(|&edge| (self.deletion_rank(edge, &own.edges), edge))
                        .collect_vec(),
                )
            });
            blocks.push((
                quantifier,
                matches
                    .into_iter()
                    .map(|own| self.tree(LevelId::Block(block), own))
                    .try_collect()?,
            ));
        }
        let key = level
            .per
            .as_ref()
            .map(|per| per.iter().map(|part| part.evaluate_in(&mut &at)).collect())
            .transpose()?;
        Ok(Tree::new(id, at, key, blocks))
    }

    fn effects(&self, selection: &Selection<'_, Match<'_>>, host: &Hypergraph) -> Effects {
        let mut effects = Effects {
            sorts: host.sorts().to_vec(),
            ..Effects::default()
        };
        let mut images: Vec<Per<RuleNode, usize>> = Vec::new();
        for (index, &(tree, parent)) in selection.parts.iter().enumerate() {
            let level = &self[tree.level];
            let mut nodes = tree.matched.nodes.clone();
            for &node in &level.inherited {
                nodes[node] = images[parent][node];
            }
            for node in level.new_nodes.clone() {
                nodes[node] = effects.sorts.len();
                effects.sorts.push(self.sorts[node].clone());
            }
            effects
                .matched_nodes
                .extend(&nodes[level.pattern.nodes.clone()]);
            effects
                .matched_edges
                .extend(&tree.matched.edges[level.pattern.edges.clone()]);
            effects
                .deleted_nodes
                .extend(level.deleted_nodes.iter().map(|&node| nodes[node]));
            effects.deleted_edges.extend(
                level
                    .deleted_edges
                    .iter()
                    .map(|&edge| tree.matched.edges[edge]),
            );
            effects.merges.extend(
                level
                    .merges
                    .iter()
                    .map(|&(one, other)| (nodes[one], nodes[other])),
            );
            effects.created.extend(level.new_edges.clone().map(|edge| {
                let ends = self.edges[edge].nodes.iter().map(|&node| nodes[node]);
                Created {
                    edge,
                    part: index,
                    nodes: ends.collect(),
                }
            }));
            images.push(nodes);
        }
        effects
    }

    /// The classes of the deleted nodes, and of the elements that point to those, however indirectly.
    fn dead_classes(
        &self,
        effects: &Effects,
        class: &[usize],
        host: &Hypergraph,
    ) -> BTreeSet<usize> {
        let old = host
            .edges()
            .filter(|edge| self.signature.roles.of(edge.label) == Role::Body);
        let new = effects
            .created
            .iter()
            .filter(|new| self.edges[new.edge].role == Role::Body);
        let bodies = old
            .map(|edge| edge.nodes)
            .chain(new.map(|new| &new.nodes[..]))
            .collect_vec();
        let mut dead: BTreeSet<usize> = effects
            .deleted_nodes
            .iter()
            .map(|&node| class[node])
            .collect();
        loop {
            let before = dead.len();
            for body in &bodies {
                if body.iter().any(|&node| dead.contains(&class[node])) {
                    dead.insert(class[body[0]]);
                }
            }
            if dead.len() == before {
                return dead;
            }
        }
    }

    /// Fails if an element of `right` has two different values with one label. The rest of the host adds none: a
    /// value that is replaced, or whose element is merged, is matched.
    fn check_values(&self, right: &Hypergraph) -> Result<(), Cause> {
        let mut all: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for edge in right
            .edges()
            .filter(|edge| self.signature.roles.of(edge.label) == Role::Value)
        {
            all.entry((edge.label, edge.nodes))
                .or_default()
                .extend(edge.values);
        }
        for ((label, _), values) in all {
            if values.len() > 1 {
                return Err(Cause::two_values(label, values.into_iter()));
            }
        }
        Ok(())
    }

    /// Merges the images of merged elements too, as a pushout of instances does. In a class that grows by that, a value
    /// that is set replaces all the old ones. It tells whether the other values agree.
    fn spread_merges(&self, effects: &mut Effects, host: &Hypergraph) -> bool {
        let elements = Elements {
            roles: &self.signature.roles,
            graph: host,
        };
        let mut classes = Classes::new(effects.sorts.len());
        for &(one, other) in &effects.merges {
            classes.union(one, other);
        }
        let stated = effects.merges.len();
        let mut next = 0;
        while let Some(&(one, other)) = effects.merges.get(next) {
            for (&one, &other) in elements.images(one).iter().zip(elements.images(other)) {
                effects
                    .merges
                    .extend(classes.union(one, other).then_some((one, other)));
            }
            next += 1;
        }
        for &(node, _) in &effects.merges[stated..] {
            let class = (0..host.node_count())
                .filter(|&own| classes.find(own) == classes.find(node))
                .collect_vec();
            let describing = |label| {
                class
                    .iter()
                    .filter_map(|&own| elements.describing(own, label))
                    .collect_vec()
            };
            effects.matched_nodes.extend(&class);
            effects
                .matched_edges
                .extend(describing(&host.sorts()[node]));
            for label in elements.fields(node) {
                let old = describing(label);
                let is_set = |new: &Created| {
                    self.edges[new.edge].label == *label && class.contains(&new.nodes[0])
                };
                if effects.created.iter().any(is_set) {
                    effects.deleted_edges.extend(&old);
                } else if !old.iter().map(|&edge| host.edge(edge).values).all_equal() {
                    return false;
                }
                effects.matched_edges.extend(old);
            }
        }
        true
    }

    /// The step that applies all of `selection`; `None` if an edge would dangle, or a merge cannot spread.
    pub(super) fn amalgamated_step(
        &self,
        selection: &Selection<'_, Match<'_>>,
        new_name: &dyn Fn(usize) -> Name,
    ) -> Result<Option<Step<Morphism>>, Cause> {
        let host = selection.parts[0].0.matched.host;
        let mut effects = self.effects(selection, host);
        if self.merges_spread && !self.spread_merges(&mut effects, host) {
            return Ok(None);
        }
        let is_in_use = |&node: &usize| {
            self.dangles(node, &effects.deleted_edges, host)
                || effects.created.iter().any(|new| new.nodes.contains(&node))
                || effects
                    .merges
                    .iter()
                    .any(|&(one, other)| node == one || node == other)
        };
        if self.approach == Approach::DoublePushout && effects.deleted_nodes.iter().any(is_in_use) {
            return Ok(None);
        }

        let mut classes = Classes::new(effects.sorts.len());
        for &(one, other) in &effects.merges {
            let sorts = [one, other].map(|node| effects.sorts[classes.find(node)].clone());
            let sort = self
                .signature
                .roles
                .subsorts
                .merged(&sorts[0], &sorts[1])
                .cloned();
            let sort = sort.ok_or(ValueFault::Unmergeable(sorts))?;
            classes.union(one, other);
            effects.sorts[classes.find(one)] = sort;
        }
        let class = (0..effects.sorts.len())
            .map(|node| classes.find(node))
            .collect_vec();
        let dead = self.dead_classes(&effects, &class, host);
        let is_dead = |node: usize| dead.contains(&class[node]);
        let is_torn = |edge: usize| host.edge(edge).nodes.iter().any(|&node| is_dead(node));

        let left_edges = (0..host.edge_count())
            .filter(|&edge| effects.matched_edges.contains(&edge) || is_torn(edge))
            .collect_vec();
        effects
            .matched_nodes
            .extend(left_edges.iter().flat_map(|&edge| host.edge(edge).nodes));
        let matched = Morphism::subgraph(
            host,
            |node| effects.matched_nodes.contains(&node),
            |edge| left_edges.contains(&edge),
        );
        let left = Morphism::subgraph(
            matched.domain(),
            |node| !is_dead(matched.nodes()[node]),
            |edge| !is_torn(left_edges[edge]) && !effects.deleted_edges.contains(&left_edges[edge]),
        );
        let interface = Hypergraphs.compose(&left, &matched)?;

        let present = effects
            .matched_nodes
            .iter()
            .copied()
            .chain(host.node_count()..class.len());
        let survivors = present
            .filter(|&node| class[node] == node && !is_dead(node))
            .collect_vec();
        let position = |node: usize| survivors.partition_point(|&own| own < class[node]);
        let mut builder = Hypergraph::builder();
        for &node in &survivors {
            let name = node
                .checked_sub(host.node_count())
                .map_or_else(|| (*host.node_name(node)).into(), new_name);
            builder.push_node(&name, effects.sorts[node].clone());
        }
        let is_alive = |nodes: &[usize]| !nodes.iter().any(|&node| is_dead(node));
        for &edge in interface.edges().images() {
            builder.copy_edge(host.edge(edge), position);
        }
        for Created { edge, part, nodes } in &effects.created {
            let edge = &self.edges[*edge];
            let values = edge.compute_in(&mut &selection.parts[*part].0.matched)?;
            if is_alive(nodes) {
                edge.add_to(
                    &mut builder,
                    values,
                    nodes.iter().map(|&node| position(node)),
                );
            }
        }
        let glued = builder.finish();
        self.check_values(&glued)?;
        let nodes = interface
            .nodes()
            .images()
            .iter()
            .map(|&node| position(node))
            .collect();
        // Where a merge makes a node more special, so does the right leg.
        let right = self
            .signature
            .category()
            .morphism(
                left.domain(),
                &glued,
                nodes,
                (0..left.domain().edge_count()).collect(),
            )
            .map_err(ValueFault::NoMorphism)?;
        let rule = Hypergraphs
            .compose(&right, &self.signature.roles.collapse(&glued))
            .and_then(|right| Rule::cloning(left, right))?;
        Ok(Some(self.signature.category().apply(&rule, &matched)?))
    }
}
