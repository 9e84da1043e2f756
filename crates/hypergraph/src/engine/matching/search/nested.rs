//! All matches of the blocks and aggregates of a rule, once the pattern around them is bound.

use dpo_category::Limit;
use dpo_category::approaches::Approach;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Around, Bindings, Context, Enumeration, Halt, Mode, Search, Work};
use crate::engine::matching::planning::{CompiledRule, Nested};
use crate::engine::random::Random;
use crate::engine::store::{EdgeSlot, NodeSlot};
use crate::grammar::lowered::{
    Cause, Child, Formula, Key, LevelId, RuleEdge, RuleNode, Selection, Tree,
};
use crate::{Fold, Value};

impl<'a> Around<'a, '_> {
    /// Shows `visit` each match of `nested`.
    fn for_each_extension(
        &mut self,
        nested: &'a Nested,
        mut visit: impl FnMut(&Bindings) -> Result<(), Limit>,
    ) -> Result<(), Cause> {
        let context = Context {
            mode: Mode::List,
            ..self.context
        };
        let plan = nested.plan(context.shape());
        let mut matches = Enumeration::all(Search::new(context, plan));
        while let Some((bindings, _)) = matches.next(self.work).map_err(Halt::into_cause)? {
            visit(bindings)?;
        }
        Ok(())
    }

    fn extensions(&mut self, nested: &'a Nested) -> Result<Vec<Bindings>, Cause> {
        let most = self.context.budget.max_memory() / self.work.bindings.bytes();
        let mut all = Vec::new();
        self.for_each_extension(nested, |bindings| {
            all.push(bindings.clone());
            if all.len() > most {
                Err(Limit::Memory)
            } else {
                Ok(())
            }
        })?;
        Ok(all)
    }

    /// Does `work` at another match.
    pub(crate) fn at<T>(&mut self, mut bindings: Bindings, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(&mut self.work.bindings, &mut bindings);
        let result = work(self);
        self.work.bindings = bindings;
        result
    }

    /// One that does not depend on the match is computed once for each graph.
    pub(super) fn aggregate(&mut self, index: usize) -> Result<Value, Cause> {
        let Context { rule, store, .. } = self.context;
        if !rule.are_closed[index] {
            return self.fold(index);
        }
        let address = std::ptr::from_ref(&rule.aggregates[index]).addr();
        if let Some((version, value)) = self.work.folded.get(&address)
            && *version == store.version()
        {
            return Ok(value.clone());
        }
        let value = self.fold(index)?;
        self.work
            .folded
            .insert(address, (store.version(), value.clone()));
        Ok(value)
    }

    fn fold(&mut self, index: usize) -> Result<Value, Cause> {
        let rule = self.context.rule;
        let aggregate = &rule.variant().aggregates[index];
        if aggregate.fold == Fold::Sum && aggregate.value == Formula::Constant(Value::Int(1)) {
            let mut count = 0;
            self.for_each_extension(&rule.aggregates[index], |_| {
                count += 1;
                Ok(())
            })?;
            return Ok(Value::Int(count));
        }
        let matches = self.extensions(&rule.aggregates[index])?;
        let values = matches
            .into_iter()
            .map(|bindings| self.at(bindings, |around| aggregate.value.evaluate_in(around)));
        aggregate.fold.apply(values.try_collect()?)
    }

    /// The present match of this level, with all matches of its blocks.
    pub(crate) fn tree(&mut self, id: LevelId) -> Result<Tree<Bindings>, Cause> {
        let Context { rule, store, .. } = self.context;
        let level = &rule.variant()[id];
        let mut blocks = Vec::new();
        for &Child { quantifier, block } in &level.children {
            let pattern = &rule.variant().blocks[block].pattern;
            let mut matches = self.extensions(&rule.blocks[block])?;
            matches.sort_by(|one, other| {
                let serials = |own: &Bindings| {
                    own.nodes[pattern.nodes.clone()]
                        .iter()
                        .map(|&node| store.node_id(node).serial)
                        .collect::<smallvec::SmallVec<[u64; 8]>>()
                };
                let stamps = |own: &Bindings| {
                    own.edges[pattern.edges.clone()]
                        .iter()
                        .map(|&edge| {
                            (
                                rule.variant().deletion_rank(edge, &own.edges),
                                store.edge_id(edge).stamp,
                            )
                        })
                        .collect_vec()
                };
                serials(one)
                    .cmp(&serials(other))
                    .then_with(|| {
                        one.values[pattern.variables.clone()]
                            .cmp(&other.values[pattern.variables.clone()])
                    })
                    .then_with(|| stamps(one).cmp(&stamps(other)))
            });
            let trees = matches
                .into_iter()
                .map(|bindings| self.at(bindings, |around| around.tree(LevelId::Block(block))));
            blocks.push((quantifier, trees.try_collect()?));
        }
        let key = level
            .per
            .as_ref()
            .map(|per| per.iter().map(|part| part.evaluate_in(self)).collect())
            .transpose()?;
        Ok(Tree::new(id, self.work.bindings.clone(), key, blocks))
    }

    /// Whether `selection` has a step.
    pub(crate) fn glues(&self, selection: &Selection<'_, Bindings>) -> bool {
        self.leaves_nothing_dangling(selection) && self.spread(selection).is_some()
    }

    fn leaves_nothing_dangling(&self, selection: &Selection<'_, Bindings>) -> bool {
        let Context { rule, store, .. } = self.context;
        let variant = &rule.variant();
        if variant.approach != Approach::DoublePushout || !variant.has_blocks() {
            return true;
        }
        let parts = selection
            .parts
            .iter()
            .map(|(tree, _)| (&variant[tree.level], &tree.matched));
        let nodes: FxHashSet<NodeSlot> = parts
            .clone()
            .flat_map(|(level, own)| level.deleted_nodes.iter().map(|&node| own.nodes[node]))
            .collect();
        if nodes.is_empty() {
            return true;
        }
        // What only the left side deletes differs from its other nodes. So those do not matter, and may not be bound yet.
        let left = &variant.top;
        let is_safe = |node: &RuleNode| {
            left.pattern.nodes.contains(node)
                && !left.deleted_nodes.contains(node)
                && !variant.blocks_delete_nodes()
        };
        let edges: FxHashSet<EdgeSlot> = parts
            .clone()
            .flat_map(|(level, own)| {
                let deleted = level.deleted_edges.iter();
                let exposed =
                    deleted.filter(|&&edge| !variant.edges[edge].nodes.iter().all(is_safe));
                exposed.map(|&edge| own.edges[edge])
            })
            .collect();
        let is_used = parts.clone().any(|(level, own)| {
            let ends = variant.edges[level.new_edges.clone()]
                .iter()
                .flat_map(|edge| edge.nodes.iter().copied());
            let mut used = ends.chain(level.merges.iter().flat_map(|&(one, other)| [one, other]));
            used.any(|node| {
                !level.new_nodes.contains(&node)
                    && !level.inherited.contains(&node)
                    && !is_safe(&node)
                    && nodes.contains(&own.nodes[node])
            })
        });
        let goes = |edge: EdgeSlot| {
            edges.contains(&edge) || store.vocabulary().is_attribute(store.kind(edge))
        };
        !is_used && nodes.iter().all(|&node| store.incident(node).all(goes))
    }

    /// Whether a node that the left side deletes has an edge that no level can delete. That shows without the matches of
    /// the blocks, which are many at a hub. Where listing those could end in an error, the answer is no.
    pub(super) fn is_held(&self) -> bool {
        let Context { rule, store, .. } = self.context;
        let variant = rule.variant();
        let images = &self.work.bindings.nodes;
        let may_delete = |own: RuleEdge, edge: EdgeSlot| {
            let pattern = &variant.edges[own];
            let agrees = |(node, image): (&RuleNode, NodeSlot)| {
                !variant.top.pattern.nodes.contains(node) || images[*node] == image
            };
            rule.shape.kinds[own] == store.kind(edge)
                && (pattern.is_symmetric
                    || pattern.nodes.iter().zip(store.edge_nodes(edge)).all(agrees))
        };
        let stays = |edge: EdgeSlot| {
            let mut deleted = variant.levels().flat_map(|level| &level.deleted_edges);
            !store.vocabulary().is_attribute(store.kind(edge))
                && !deleted.any(|&own| may_delete(own, edge))
        };
        let deleted = variant.top.deleted_nodes.iter();
        let lists = deleted.flat_map(|&node| store.ports(images[node]));
        let mut samples =
            lists.filter_map(|(kind, place, list)| store.walk(kind, list, place).next());
        variant.approach == Approach::DoublePushout
            && samples.any(stays)
            && !variant.levels_may_fail()
    }

    /// The first choices that glue, if some do.
    pub(super) fn first_choices(&mut self) -> Result<Option<Vec<usize>>, Cause> {
        for selection in self.tree(LevelId::Top)?.selections() {
            self.work.tick(self.context.budget)?;
            if self.glues(&selection) {
                return Ok(Some(selection.choices()));
            }
        }
        Ok(None)
    }

    /// Completes the present match with choices that glue: random ones, or else the first.
    pub(crate) fn choose(&mut self, random: Option<&Random>) -> Result<(), Cause> {
        if let Some(random) = random {
            let tree = self.tree(LevelId::Top)?;
            let selection = tree.select(|count| random.below(count));
            if self.glues(&selection) {
                self.work.bindings.choices = selection.choices();
                return Ok(());
            }
        }
        self.work.bindings.choices = self.first_choices()?.unwrap_or_default();
        Ok(())
    }
}

impl CompiledRule {
    /// Whether a match of the left side is not all that tells one step from another.
    pub(crate) fn has_choices(&self) -> bool {
        let chooses = |child: &Child| child.quantifier != crate::Quantifier::Forall;
        let mut levels = self.variant().levels();
        levels.any(|level| level.per.is_some() || level.children.iter().any(chooses))
    }

    /// Shows `visit` each match of a rule with levels, with its choices and its key. It does not test the gates.
    pub(crate) fn for_each_choice(
        &self,
        context: Context<'_>,
        work: &mut Work,
        visit: &mut dyn FnMut(&Bindings, Key) -> Result<(), Limit>,
    ) -> Result<(), Halt> {
        let variant = self.variant();
        let mut matches = Enumeration::all(Search::new(context, self.whole.anywhere(&self.shape)));
        while let Some((bindings, _)) = matches.next(work)? {
            let mut bindings = bindings.clone();
            let mut around = Around { context, work };
            let tree = around
                .at(bindings.clone(), |around| around.tree(LevelId::Top))
                .map_err(|cause| Halt::value(variant, cause))?;
            for selection in tree.selections() {
                around.work.tick(context.budget)?;
                if around.glues(&selection) {
                    bindings.choices = selection.choices();
                    visit(&bindings, selection.key())?;
                }
            }
        }
        Ok(())
    }
}
