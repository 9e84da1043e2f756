//! Rules with `forall`, `exists`, `optional`, `either` and `per`: their levels, and the ways to apply them.

use rustc_hash::FxHashSet;

use super::{Check, Formula, Level, LevelId, Per, RuleEdge, RuleNode};
use crate::Value;
use crate::grammar::syntax::Quantifier;
use crate::graphs::Role;

/// The values of each `per` in a step, as often as they occur. Steps with one key count as one, and any of them may be the one that is made.
pub(crate) type Key = Vec<(LevelId, Vec<Value>)>;

/// The keys of the steps so far.
pub(crate) type Keys = FxHashSet<Key>;

/// A match `M` of one level, with all matches of the blocks in it.
#[derive(Debug)]
pub(crate) struct Tree<M> {
    pub(crate) level: LevelId,
    pub(crate) matched: M,
    /// The values of the level's `per`.
    pub(crate) key: Option<Vec<Value>>,
    /// The matches of each block, by the ages of their nodes, then their values, then the ages of their edges.
    pub(crate) blocks: Vec<(Quantifier, Vec<Self>)>,
}

/// The matches that one step applies, each after its parent and with the index of that.
pub(crate) struct Selection<'a, M> {
    pub(crate) parts: Vec<(&'a Tree<M>, usize)>,
    /// For each choice that was passed and has several matches: the one taken, and their number.
    choices: Vec<(usize, usize)>,
}

impl<M> Tree<M> {
    /// The match of a level with the matches of each of its blocks. Those of all its `either` blocks become one choice.
    pub(crate) fn new(
        level: LevelId,
        matched: M,
        key: Option<Vec<Value>>,
        mut blocks: Vec<(Quantifier, Vec<Self>)>,
    ) -> Self {
        // The resolver lists the alternatives together.
        blocks.dedup_by(|next, last| {
            let are_alternatives = [last.0, next.0] == [Quantifier::Either; 2];
            if are_alternatives {
                last.1.append(&mut next.1);
            }
            are_alternatives
        });
        Self {
            level,
            matched,
            key,
            blocks,
        }
    }

    /// The selection in which `choose` picks among each number of alternatives.
    pub(crate) fn select(&self, mut choose: impl FnMut(usize) -> usize) -> Selection<'_, M> {
        let mut selection = Selection {
            parts: vec![(self, 0)],
            choices: Vec::new(),
        };
        let mut next = 0;
        while let Some(&(tree, _)) = selection.parts.get(next) {
            for (quantifier, matches) in &tree.blocks {
                if *quantifier == Quantifier::Forall || matches.len() < 2 {
                    selection
                        .parts
                        .extend(matches.iter().map(|part| (part, next)));
                } else {
                    let taken = choose(matches.len()).min(matches.len() - 1);
                    selection.choices.push((taken, matches.len()));
                    selection.parts.push((&matches[taken], next));
                }
            }
            next += 1;
        }
        selection
    }

    /// The selection that starts with these choices, and takes the first alternative after them.
    pub(crate) fn select_by(&self, choices: &[usize]) -> Selection<'_, M> {
        let mut choices = choices.iter().copied();
        self.select(|_| choices.next().unwrap_or(0))
    }

    /// All selections.
    pub(crate) fn selections(&self) -> impl Iterator<Item = Selection<'_, M>> {
        std::iter::successors(Some(self.select_by(&[])), |selection| {
            let last_open = selection
                .choices
                .iter()
                .rposition(|&(taken, count)| taken + 1 < count)?;
            let mut choices = selection.choices();
            choices[last_open] += 1;
            Some(self.select_by(&choices[..=last_open]))
        })
    }
}

impl<M> Selection<'_, M> {
    pub(crate) fn choices(&self) -> Vec<usize> {
        self.choices.iter().map(|&(taken, _)| taken).collect()
    }

    /// What tells it from others, if some level has a `per`.
    pub(crate) fn key(&self) -> Key {
        let mut key: Vec<_> = self
            .parts
            .iter()
            .filter_map(|(tree, _)| Some((tree.level, tree.key.clone()?)))
            .collect();
        key.sort_unstable();
        key
    }
}

impl super::Variant {
    /// Where `image` stands among its parallel edges, when the matches of a block are numbered. A recorded step does not say
    /// which of those the left side deletes, so these come first, whatever their age. The others are all alike.
    pub(crate) fn deletion_rank<E: PartialEq>(&self, image: E, images: &Per<RuleEdge, E>) -> usize {
        let deleted = self.top.deleted_edges.iter();
        deleted.take_while(|&&edge| images[edge] != image).count()
    }

    /// Whether matches are told apart by `per`.
    pub(crate) fn has_keys(&self) -> bool {
        self.levels().any(|level| level.per.is_some())
    }

    /// Whether it can end in an error to list the matches of its blocks, with their keys.
    pub(crate) fn levels_may_fail(&self) -> bool {
        let mut checks = self.blocks.iter().flat_map(|block| &block.pattern.checks);
        let mut keys = self.levels().flat_map(|level| level.per.iter().flatten());
        checks.any(Check::may_fail) || keys.any(Formula::may_fail)
    }

    /// Whether its text shows that steps with one key have one result: each `per` lists all that the effects of its
    /// level use, and no block makes something once for each of its matches.
    pub(crate) fn keys_settle_effects(&self) -> bool {
        let counts_matches = |block: &Level| {
            let mut edges = self.edges[block.new_edges.clone()].iter();
            !block.new_nodes.is_empty() || edges.any(|edge| edge.role == Role::Plain)
        };
        let is_listed = |level: &Level, part: &Formula| {
            let mut keys = level.per.iter().chain(&self.top.per);
            keys.any(|key| key.contains(part))
        };
        let is_settled = |level: &Level| {
            let used = self.used_by_effects(level);
            used.iter().all(|part| is_listed(level, part))
        };
        // A block without a key leaves no trace in that of the step, not even of whether it has a match.
        let is_keyed = |block: &Level| block.per.is_some() && !counts_matches(block);
        !self.creates_from_probes
            && self.blocks.iter().all(is_keyed)
            && self.levels().all(is_settled)
    }

    /// The matched nodes and the variables that the effects of `level` name.
    fn used_by_effects(&self, level: &Level) -> Vec<Formula> {
        let edges = level
            .deleted_edges
            .iter()
            .copied()
            .chain(level.new_edges.clone());
        let edges = edges.map(|edge| &self.edges[edge]);
        let merged = level.merges.iter().flat_map(|&(one, other)| [one, other]);
        let nodes = edges.clone().flat_map(|edge| edge.nodes.iter().copied());
        let nodes = nodes
            .chain(level.deleted_nodes.iter().copied())
            .chain(merged);
        let is_matched =
            |node: &RuleNode| !level.new_nodes.contains(node) && !level.inherited.contains(node);
        let variables = edges
            .flat_map(|edge| &edge.values)
            .flat_map(Formula::variables);
        let nodes = nodes.filter(is_matched).map(Formula::Node);
        nodes.chain(variables.map(Formula::Variable)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(blocks: Vec<(Quantifier, Vec<Tree<()>>)>) -> Tree<()> {
        Tree::new(LevelId::Top, (), None, blocks)
    }

    #[test]
    fn choices_multiply_under_forall_and_add_under_exists() {
        let among = |count: usize| {
            tree(vec![(
                Quantifier::Exists,
                (0..count).map(|_| tree(Vec::new())).collect(),
            )])
        };
        let count = |quantifier| {
            tree(vec![(quantifier, vec![among(2), among(3)])])
                .selections()
                .count()
        };
        assert_eq!(
            [count(Quantifier::Forall), count(Quantifier::Exists)],
            [6, 5]
        );
    }
}
