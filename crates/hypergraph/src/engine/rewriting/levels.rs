//! One step of a rule with blocks, and merges among subsorts.

use dpo_category::Budget;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Rewriter;
use crate::engine::matching::{Around, Bindings, CompiledRule, Context, Halt, Mode, Work};
use crate::engine::store::{KindId, NodeSlot};
use crate::grammar::lowered::{Cause, LevelId, Per, RuleNode};
use crate::graphs::Role;
use crate::{Name, Value, ValueFault, Variant};

/// For each node that was merged into another, that one.
#[derive(Default)]
struct Moves(FxHashMap<NodeSlot, NodeSlot>);

impl Moves {
    fn find(&self, mut node: NodeSlot) -> NodeSlot {
        while let Some(&next) = self.0.get(&node) {
            node = next;
        }
        node
    }
}

impl Rewriter {
    fn sort_name(&self, node: NodeSlot) -> &Name {
        &self.store.vocabulary()[self.store.sort(node)]
    }

    /// `pair` with the node of the more special sort last; or why neither is that.
    fn by_sort(&self, rule: &Variant, pair: [NodeSlot; 2]) -> Result<[NodeSlot; 2], Cause> {
        let [one, other] = pair.map(|node| self.sort_name(node));
        match rule.signature.roles.subsorts.merged(one, other) {
            Some(sort) if sort == other => Ok(pair),
            Some(_) => Ok([pair[1], pair[0]]),
            None => Err(ValueFault::Unmergeable([one.clone(), other.clone()]).into()),
        }
    }

    /// Fails if these merges, made in turn, would meet two sorts of which neither is the more special.
    pub(super) fn check_merges(
        &self,
        rule: &Variant,
        pairs: impl Iterator<Item = [NodeSlot; 2]>,
    ) -> Result<(), Halt> {
        if rule.signature.roles.subsorts.is_flat() {
            return Ok(());
        }
        let mut moves = Moves::default();
        for pair in pairs {
            let [from, into] = self
                .by_sort(rule, pair.map(|node| moves.find(node)))
                .map_err(|cause| Halt::value(rule, cause))?;
            if from != into {
                moves.0.insert(from, into);
            }
        }
        Ok(())
    }

    /// Like [`merge`](Self::merge), for a pair that was [checked](Self::check_merges).
    pub(super) fn merge_by_sort(&mut self, rule: &Variant, pair: [NodeSlot; 2]) -> [NodeSlot; 2] {
        self.merge(self.by_sort(rule, pair).unwrap_or(pair))
    }

    /// Applies the rule at `bindings`, and its blocks at their matches. On an error the graph is unchanged.
    pub(super) fn apply_levels(
        &mut self,
        rule: &CompiledRule,
        bindings: &Bindings,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let variant = rule.variant();
        let failed = |cause| Halt::value(variant, cause);
        let mut work = Work::new(variant);
        work.bindings.clone_from(bindings);
        let context = Context {
            store: &self.store,
            rule,
            budget,
            mode: Mode::List,
        };
        let mut around = Around {
            context,
            work: &mut work,
        };
        let tree = around.tree(LevelId::Top).map_err(failed)?;
        let selection = tree.select_by(&bindings.choices);
        let spread = around.spread(&selection).expect("a match glues");
        let parts = selection.parts;
        let matches = parts
            .iter()
            .map(|(tree, _)| (&variant[tree.level], &tree.matched));

        let mut values: Vec<Vec<Value>> = Vec::new();
        for (level, own) in matches.clone() {
            // A block may have very many matches, and each may compute long values.
            budget.check()?;
            around.work.bindings.clone_from(own);
            for edge in &variant.edges[level.new_edges.clone()] {
                values.push(edge.compute_in(&mut around).map_err(failed)?);
            }
        }

        self.effort += work.effort;

        // Whether two sorts cannot be merged, or two matches set one value differently, shows only on the way.
        let may_clash = !variant.signature.roles.subsorts.is_flat()
            && matches.clone().any(|(level, _)| !level.merges.is_empty());
        let mark = (may_clash || variant.blocks_give_values() || variant.merges_spread)
            .then(|| self.mark());
        let mut merges = Vec::new();
        let mut given = Vec::new();
        for edge in matches
            .clone()
            .flat_map(|(level, own)| level.deleted_edges.iter().map(|&edge| own.edges[edge]))
            .chain(spread.replaced)
        {
            if self.store.has_edge(edge) {
                self.remove_edge(edge);
            }
        }
        let mut values = values.into_iter();
        let mut images: Vec<Per<RuleNode, NodeSlot>> = Vec::new();
        for ((level, own), &(_, parent)) in matches.clone().zip(&parts) {
            let mut nodes = own.nodes.clone();
            for &node in &level.inherited {
                nodes[node] = images[parent][node];
            }
            for node in level.new_nodes.clone() {
                nodes[node] = self.add_node(rule.shape.exact_sorts[node]);
            }
            for (index, values) in level.new_edges.clone().zip(values.by_ref()) {
                let ends = variant.edges[index].nodes.iter().map(|&node| nodes[node]);
                if variant.edges[index].role == Role::Value {
                    given.extend(ends.clone().map(|node| (node, rule.shape.kinds[index])));
                }
                match variant.edges[index].role {
                    Role::Plain => self.add_edge(rule.shape.kinds[index], ends, values.into_iter()),
                    _ => self.add_simple_edge(
                        rule.shape.kinds[index],
                        &ends.collect_vec(),
                        values.into(),
                    ),
                };
            }
            merges.extend(
                level
                    .merges
                    .iter()
                    .map(|&(one, other)| [nodes[one], nodes[other]]),
            );
            images.push(nodes);
        }
        merges.extend(spread.merges);
        if let Some(mark) = mark {
            self.check_merges(variant, merges.iter().copied())
                .inspect_err(|_| _ = self.undo(mark))?;
        }
        let mut moves = Moves::default();
        for pair in merges {
            let pair = pair.map(|node| moves.find(node));
            if pair[0] != pair[1] {
                let [from, into] = self.merge_by_sort(variant, pair);
                moves.0.insert(from, into);
            }
        }
        for node in
            matches.flat_map(|(level, own)| level.deleted_nodes.iter().map(|&node| own.nodes[node]))
        {
            self.delete_with_users(moves.find(node));
        }
        if let Some(mark) = mark {
            let mut given = given.into_iter();
            given
                .try_for_each(|(node, kind)| self.check_one_value(moves.find(node), kind))
                .inspect_err(|_| _ = self.undo(mark))
                .map_err(failed)?;
            self.keep();
        }
        Ok(())
    }

    /// Fails if `node` is still there, and has two edges of this kind of value.
    fn check_one_value(&self, node: NodeSlot, kind: KindId) -> Result<(), Cause> {
        let store = &self.store;
        match store.has_node(node).then(|| store.port(node, kind, 0)) {
            Some(Some(list)) if list.len > 1 => {
                let values = store
                    .walk(kind, list, 0)
                    .flat_map(|edge| store.edge_values(edge));
                Err(Cause::two_values(&store.vocabulary()[kind].label, values))
            }
            _ => Ok(()),
        }
    }
}
