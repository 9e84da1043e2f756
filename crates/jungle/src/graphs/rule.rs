//! Rules on term graphs (Plump 1998; Ariola and Klop 1995, section 7).

use dpo_category::{Budget, Limit};
use itertools::{Itertools, iproduct};

use super::{Draft, Node, TermGraph};
use crate::{Head, System, TermError, TermRule};

/// A rule between two term graphs that share their root and their variables. Either side may have cycles.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GraphRule {
    left: TermGraph,
    right: TermGraph,
}

impl GraphRule {
    /// The rule `left → right`. The left side must start with a symbol and have all variables of the right.
    pub fn new(left: &TermGraph, right: &TermGraph) -> Result<Self, TermError> {
        let left = left.below(left.root(), &[]).share_variables();
        let is_bound = |head: Head| {
            head.variable().is_none() || left.nodes().any(|node| left.head(node) == head)
        };
        if left.head(left.root()).symbol().is_none()
            || !right.nodes().all(|node| is_bound(right.head(node)))
        {
            return Err(TermError::NoGraphRule);
        }
        Ok(Self {
            left,
            right: right.below(right.root(), &[]),
        })
    }

    /// The translation of a term rule without conditions: both sides as trees with shared variables.
    pub fn from_term_rule(rule: &TermRule) -> Result<Self, TermError> {
        if !rule.conditions.is_empty() {
            return Err(TermError::ConditionalGraphRule);
        }
        Self::new(
            &TermGraph::tree(&rule.left),
            &TermGraph::with_shared_variables(&rule.right),
        )
    }

    /// The left side.
    pub fn left(&self) -> &TermGraph {
        &self.left
    }

    /// The right side.
    pub fn right(&self) -> &TermGraph {
        &self.right
    }

    /// The image of each node of the left side, if the rule matches at `node`. A shared node needs a shared image.
    pub fn matching(&self, graph: &TermGraph, node: Node) -> Option<Vec<Node>> {
        self.left
            .morphism_to(graph, node, |head| head.variable().is_some())
    }

    /// The step at `node`, if the rule matches there. Garbage is removed.
    pub fn apply(&self, graph: &TermGraph, node: Node) -> Option<TermGraph> {
        let images = self.matching(graph, node)?;
        let mut draft = Draft::of(graph);
        self.replace(&mut draft, node, &images);
        Some(draft.finish(graph.roots()))
    }

    pub(crate) fn replace(&self, draft: &mut Draft, redex: Node, images: &[Node]) {
        let offset = draft.add_graph(&self.right);
        for node in self
            .right
            .nodes()
            .filter(|&node| self.right.head(node).variable().is_some())
        {
            if let Some(own) = self
                .left
                .nodes()
                .find(|&own| self.left.head(own) == self.right.head(node))
            {
                draft.redirect(node + offset, images[own as usize]);
            }
        }
        draft.redirect(redex, self.right.root() + offset);
    }

    /// Whether every left side is a tree and none overlaps another (Ariola and Klop 1995, Definition 7.7).
    pub fn are_orthogonal(rules: &[Self]) -> bool {
        let overlap = |(outer, inner): (usize, usize)| {
            let one = &rules[outer].left;
            let other = &rules[inner].left;
            one.nodes()
                .filter(|&node| one.head(node) == other.head(other.root()))
                .any(|node| {
                    let mut draft = Draft::of(one);
                    let root = draft.add_graph(other) + other.root();
                    (outer != inner || node != one.root()) && draft.unify(node, root, |_, _| true)
                })
        };
        rules
            .iter()
            .all(|rule| rule.left.references().iter().all(|&count| count == 1))
            && !iproduct!(0..rules.len(), 0..rules.len()).any(overlap)
    }

    /// Rewrites `graph` in place until no rule matches, each time at a redex nearest to the root, and tells `observer`
    /// the graph, the redex and the rule of each step. Each step copies the graph. Returns the number of steps.
    pub fn normalize(
        rules: &[Self],
        graph: &mut TermGraph,
        budget: &Budget,
        mut observer: impl FnMut(&TermGraph, Node, usize),
    ) -> Result<u64, Limit> {
        let mut steps = 0;
        loop {
            let redex = iproduct!(graph.by_depth(), 0..rules.len())
                .find_map(|(n, r)| Some((n, r, rules[r].apply(graph, n)?)));
            let Some((node, rule, next)) = redex else {
                return Ok(steps);
            };
            if steps >= budget.max_steps() {
                return Err(Limit::Steps);
            }
            budget.report(steps, 0, graph.nodes().len() * 64)?;
            observer(graph, node, rule);
            *graph = next;
            steps += 1;
        }
    }
}

impl System {
    /// The translation of each rule. Fails unless the system is [plain](Self::check_plain).
    pub fn graph_rules(&self) -> Result<Vec<GraphRule>, TermError> {
        self.check_plain()?;
        self.rules().iter().map(GraphRule::from_term_rule).collect()
    }
}

impl TermGraph {
    /// The map of nodes that takes the root to `root` and preserves heads and arguments, except at `open` heads.
    pub(crate) fn morphism_to(
        &self,
        other: &Self,
        root: Node,
        open: impl Fn(Head) -> bool,
    ) -> Option<Vec<Node>> {
        if !open(self.head(self.root())) && self.head(self.root()) != other.head(root) {
            return None;
        }
        let mut images = vec![Node::MAX; self.nodes().len()];
        let mut pending = vec![(self.root(), root)];
        while let Some((node, image)) = pending.pop() {
            let earlier = std::mem::replace(&mut images[node as usize], image);
            if earlier == Node::MAX && !open(self.head(node)) {
                if self.head(node) != other.head(image) {
                    return None;
                }
                pending.extend(
                    self.arguments(node)
                        .iter()
                        .copied()
                        .zip(other.arguments(image).iter().copied()),
                );
            }
            if earlier != Node::MAX && earlier != image {
                return None;
            }
        }
        Some(images)
    }

    /// The nodes, breadth first from the roots.
    fn by_depth(&self) -> Vec<Node> {
        let mut order = self.roots().iter().copied().unique().collect_vec();
        let mut seen = vec![false; self.nodes().len()];
        order.iter().for_each(|&root| seen[root as usize] = true);
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            order.extend(
                self.arguments(node)
                    .iter()
                    .filter(|&&below| !std::mem::replace(&mut seen[below as usize], true)),
            );
            done += 1;
        }
        order
    }
}
