//! Collapsing and copying, and rewriting with them (Plump 1998; Schett 2011, chapter 3).

use dpo_category::{Budget, Limit};
use itertools::{Itertools, iproduct};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Arguments, Draft, GraphRule, Node, TermGraph};

/// A rewrite relation on term graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// Rule applications only.
    Plain,
    /// Rule applications and collapsing steps: collapsed tree rewriting.
    Collapsing,
    /// Rule applications and copying steps.
    Copying,
    /// Rule applications, collapsing steps and copying steps.
    Both,
}

impl TermGraph {
    /// The graph with all nodes merged that `mergeable` allows and that have the same head and, then, arguments.
    fn collapse_where(&self, mergeable: impl Fn(Node) -> bool) -> Self {
        let mut images: Vec<Node> = self.nodes().collect();
        let mut seen = FxHashMap::default();
        for node in self.nodes().filter(|&node| mergeable(node)) {
            let arguments: Arguments = self
                .arguments(node)
                .iter()
                .map(|&below| images[below as usize])
                .collect();
            images[node as usize] = *seen.entry((self.head(node), arguments)).or_insert(node);
        }
        self.redirect(self.roots(), |node| images[node as usize])
    }

    /// The fully collapsed graph: the smallest with the same terms, finite or infinite, at its roots.
    pub fn collapse(&self) -> Self {
        if self.is_cyclic() {
            self.minimize_cyclic()
        } else {
            self.collapse_where(|_| true)
        }
    }

    /// The graph with one node for each variable.
    pub fn share_variables(&self) -> Self {
        self.collapse_where(|node| self.head(node).variable().is_some())
    }

    /// The graph with the part below `node` fully collapsed (Schett 2011, Lemma 3.19). It must be acyclic for that.
    pub fn share_below(&self, node: Node) -> Self {
        let mut below = vec![false; self.nodes().len()];
        below[node as usize] = true;
        for node in (0..=node).rev() {
            if below[node as usize] {
                self.arguments(node)
                    .iter()
                    .for_each(|&argument| below[argument as usize] = true);
            }
        }
        self.collapse_where(|node| below[node as usize])
    }

    /// The graph in which only `path` leads from the root to the node at its end (Schett 2011, Lemma 3.17).
    pub fn unshare_above(&self, path: &[usize]) -> Option<Self> {
        let mut draft = Draft::of(self);
        let mut roots = self.roots().to_vec();
        let mut node = self.root();
        roots[0] = draft.add(self.head(node), self.arguments(node).into());
        for &index in path {
            node = *self.arguments(node).get(index)?;
            let copy = draft.add(self.head(node), self.arguments(node).into());
            draft.arguments[copy as usize - 1][index] = copy;
        }
        Some(draft.finish(&roots))
    }

    /// The graph step that is exactly the term step at `path`: unshare above, share below, rewrite
    /// (Schett 2011, Theorem 3.21). It copies the graph; [`Options::exact`](crate::eval::Options::exact) does not.
    pub fn exact_step(&self, rule: &GraphRule, path: &[usize]) -> Option<Self> {
        let unshared = self.unshare_above(path)?;
        let shared = unshared.share_below(unshared.node_at(path)?);
        rule.apply(&shared, shared.node_at(path)?)
    }

    /// The results of all folding steps: each merges two nodes with the same head and arguments.
    pub fn collapsings(&self) -> impl Iterator<Item = Self> {
        let same = |&(one, other): &(Node, Node)| {
            self.head(one) == self.head(other) && self.arguments(one) == self.arguments(other)
        };
        let pairs = self.nodes().tuple_combinations().filter(same);
        pairs.map(|(one, other)| {
            self.redirect(self.roots(), |node| if node == other { one } else { node })
        })
    }

    /// The results of all copying steps, the inverses of folding steps: each splits one shared node in two.
    pub fn copyings(&self) -> impl Iterator<Item = Self> {
        self.nodes().flat_map(move |node| {
            let places = self.nodes().flat_map(|parent| {
                self.arguments(parent)
                    .iter()
                    .positions(move |&below| below == node)
                    .map(move |i| (parent, i))
            });
            // One reference always stays: a root if the node is one, and else the first argument.
            let movable = places
                .skip(usize::from(!self.roots().contains(&node)))
                .collect_vec();
            movable.into_iter().powerset().skip(1).map(move |moved| {
                let mut draft = Draft::of(self);
                let copy = draft.add(self.head(node), self.arguments(node).into());
                moved
                    .into_iter()
                    .for_each(|(parent, index)| draft.arguments[parent as usize][index] = copy);
                draft.finish(self.roots())
            })
        })
    }

    /// The graphs one step away under `relation`: rule applications first.
    pub fn successors<'a>(
        &'a self,
        rules: &'a [GraphRule],
        relation: Relation,
    ) -> impl Iterator<Item = Self> + 'a {
        let collapse =
            matches!(relation, Relation::Collapsing | Relation::Both).then(|| self.collapsings());
        let copy = matches!(relation, Relation::Copying | Relation::Both).then(|| self.copyings());
        let steps =
            iproduct!(self.nodes(), rules).filter_map(|(node, rule)| rule.apply(self, node));
        steps
            .chain(collapse.into_iter().flatten())
            .chain(copy.into_iter().flatten())
    }

    /// Rewriting modulo bisimilarity: the fully collapsed results of a step from any graph with the same term.
    /// Those graphs are enumerated, and the state limit bounds their number.
    pub fn successors_modulo_bisimilarity(
        &self,
        rules: &[GraphRule],
        budget: &Budget,
    ) -> Result<Vec<Self>, Limit> {
        let mut class = vec![self.collapse()];
        let mut seen = FxHashSet::default();
        let mut results = Vec::new();
        let mut done = 0;
        while let Some(graph) = class.get(done).cloned() {
            results.extend(
                graph
                    .successors(rules, Relation::Plain)
                    .map(|result| result.collapse()),
            );
            for copy in graph.copyings().filter(|copy| seen.insert(copy.clone())) {
                class.push(copy);
                budget.check()?;
                if class.len() as u64 > budget.max_states() {
                    return Err(Limit::States);
                }
            }
            done += 1;
        }
        Ok(results.into_iter().unique().collect())
    }
}
