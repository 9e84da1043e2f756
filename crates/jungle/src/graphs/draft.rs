//! A term graph under construction.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Node, TermGraph};
use crate::{Head, Subterm, Term, Variable};

pub(crate) type Arguments = SmallVec<[Node; 4]>;

/// Nodes can be added, changed, and forwarded to other nodes. Garbage is dropped by [`finish`](Self::finish).
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub(crate) heads: Vec<Head>,
    pub(crate) arguments: Vec<Arguments>,
    forward: Vec<Node>,
}

/// A subterm whose arguments are being added.
struct Open {
    head: Head,
    /// The position after it.
    end: usize,
    first_argument: usize,
}

impl TermGraph {
    /// The tree of `term`, in which nothing is shared (Plump 1993, Definition 6.10).
    pub fn tree(term: &Term) -> Self {
        let mut graph = Self::with_capacity(term.size());
        // The subterms that have begun, and the nodes that still wait for their parents.
        let mut open: Vec<Open> = Vec::new();
        let mut made: Vec<Node> = Vec::new();
        for (position, part) in term.root().subterms().enumerate() {
            open.push(Open {
                head: part.head(),
                end: position + part.size(),
                first_argument: made.len(),
            });
            while let Some(done) = open.pop_if(|last| last.end == position + 1) {
                let node = graph.push(done.head, made.drain(done.first_argument..));
                made.push(node);
            }
        }
        graph.with_roots(made)
    }

    /// The tree of `term` with shared variables (Definition 5.3).
    pub fn with_shared_variables(term: &Term) -> Self {
        let mut draft = Draft::default();
        let mut variables = FxHashMap::default();
        let root = draft.add_shared(term.root(), &mut variables);
        draft.finish(&[root])
    }
}

impl Draft {
    pub(crate) fn of(graph: &TermGraph) -> Self {
        let mut draft = Self::default();
        draft.add_graph(graph);
        draft
    }

    /// Adds a copy of `graph`, and returns what must be added to its node numbers.
    pub(crate) fn add_graph(&mut self, graph: &TermGraph) -> Node {
        let offset = self.heads.len() as Node;
        for node in graph.nodes() {
            self.add(
                graph.head(node),
                graph
                    .arguments(node)
                    .iter()
                    .map(|below| below + offset)
                    .collect(),
            );
        }
        offset
    }

    pub(crate) fn add(&mut self, head: Head, arguments: Arguments) -> Node {
        self.forward.push(self.heads.len() as Node);
        self.heads.push(head);
        self.arguments.push(arguments);
        self.heads.len() as Node - 1
    }

    /// Adds the tree of `term`, with the node that `variable` gives, if any, in place of each variable.
    pub(crate) fn add_term(
        &mut self,
        term: Subterm<'_>,
        mut variable: impl FnMut(&mut Self, Variable) -> Option<Node>,
    ) -> Node {
        let mut made: Vec<Node> = Vec::new();
        for part in term.subterms().rev() {
            let given = part.head().variable().and_then(|own| variable(self, own));
            let arguments = made
                .drain(made.len() - part.arguments().count()..)
                .rev()
                .collect();
            made.push(given.unwrap_or_else(|| self.add(part.head(), arguments)));
        }
        made[0]
    }

    /// Adds the tree of `term` with one node for each variable, taken from `variables` or entered there.
    pub(crate) fn add_shared(
        &mut self,
        term: Subterm<'_>,
        variables: &mut FxHashMap<Variable, Node>,
    ) -> Node {
        self.add_term(term, |draft, own| {
            Some(
                *variables
                    .entry(own)
                    .or_insert_with(|| draft.add(Head::Variable(own), Arguments::new())),
            )
        })
    }

    pub(crate) fn find(&mut self, mut node: Node) -> Node {
        while self.forward[node as usize] != node {
            self.forward[node as usize] = self.forward[self.forward[node as usize] as usize];
            node = self.forward[node as usize];
        }
        node
    }

    /// Makes `node` stand for `target`. A node that stands for itself is a black hole.
    pub(crate) fn redirect(&mut self, node: Node, target: Node) {
        let node = self.find(node);
        let target = self.find(target);
        self.forward[node as usize] = target;
        if node == target {
            self.heads[node as usize] = Head::BlackHole;
            self.arguments[node as usize] = Arguments::new();
        }
    }

    /// Identifies two nodes and all that must follow; a variable gives way to anything. Fails on a clash of symbols, or
    /// if `allowed` refuses a pair. The lesser node of a pair stands for both. Cycles are not looked for.
    pub(crate) fn unify(
        &mut self,
        one: Node,
        other: Node,
        allowed: impl Fn(Node, Node) -> bool,
    ) -> bool {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            let one = self.find(one);
            let other = self.find(other);
            let kept = one.min(other) as usize;
            let lost = one.max(other) as usize;
            if kept == lost {
                continue;
            }
            match (self.heads[kept], self.heads[lost]) {
                _ if !allowed(kept as Node, lost as Node) => return false,
                (_, Head::Variable(_)) => {}
                (Head::Variable(_), _) => {
                    self.heads.swap(kept, lost);
                    self.arguments.swap(kept, lost);
                }
                (a, b) if a == b => pending.extend(
                    self.arguments[kept]
                        .iter()
                        .copied()
                        .zip(self.arguments[lost].iter().copied()),
                ),
                _ => return false,
            }
            self.forward[lost] = kept as Node;
        }
        true
    }

    pub(crate) fn finish(&mut self, roots: &[Node]) -> TermGraph {
        let targets: Vec<Node> = (0..self.heads.len() as Node)
            .map(|node| self.find(node))
            .collect();
        let roots: Vec<Node> = roots.iter().map(|&root| targets[root as usize]).collect();
        let argument = |node: Node, index: usize| {
            self.arguments[node as usize]
                .get(index)
                .map(|&below| targets[below as usize])
        };
        TermGraph::collect(
            targets.len(),
            &roots,
            |node| self.heads[node as usize],
            argument,
        )
    }
}
