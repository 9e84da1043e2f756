//! The term graph type.

use num_traits::{CheckedAdd, One, Zero};
use rustc_hash::FxHashMap;

use crate::{Head, Signature, Sort, Term, TermBuilder, TermError, Variable};

/// A node of a [`TermGraph`]. As with slices, one out of range panics.
pub type Node = u32;

/// A term graph with one or more roots, from which every node is reachable. It may have cycles.
///
/// Nodes are numbered in postorder from the roots, so two graphs are equal exactly when they are isomorphic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TermGraph {
    heads: Vec<Head>,
    /// Where the arguments of each node start, and at last where they end.
    starts: Vec<u32>,
    arguments: Vec<Node>,
    roots: Vec<Node>,
}

impl TermGraph {
    /// No nodes yet, and room for a tree with so many.
    pub(super) fn with_capacity(nodes: usize) -> Self {
        let mut starts = Vec::with_capacity(nodes + 1);
        starts.push(0);
        Self {
            heads: Vec::with_capacity(nodes),
            starts,
            arguments: Vec::with_capacity(nodes),
            roots: Vec::new(),
        }
    }

    /// Adds the node that is next in postorder.
    #[inline]
    pub(super) fn push(&mut self, head: Head, arguments: impl Iterator<Item = Node>) -> Node {
        self.heads.push(head);
        self.arguments.extend(arguments);
        self.starts.push(self.arguments.len() as u32);
        self.heads.len() as Node - 1
    }

    pub(super) fn with_roots(self, roots: Vec<Node>) -> Self {
        Self { roots, ..self }
    }

    /// The part reachable from `roots` of a graph on `0..size`, given by the head and each argument of a node.
    pub(crate) fn collect(
        size: usize,
        roots: &[Node],
        head: impl Fn(Node) -> Head,
        argument: impl Fn(Node, usize) -> Option<Node>,
    ) -> Self {
        const OPEN: u32 = u32::MAX;
        let mut graph = Self::with_capacity(0);
        // One more than the new number of a node; 0 while it is unseen.
        let mut numbers = vec![0_u32; size];
        let mut path: Vec<(Node, u32)> = Vec::new();
        for &root in roots {
            let mut entering = Some(root);
            loop {
                if let Some(node) = entering.filter(|&node| numbers[node as usize] == 0) {
                    numbers[node as usize] = OPEN;
                    path.push((node, 0));
                }
                let Some((node, next)) = path.last_mut() else {
                    break;
                };
                entering = argument(*node, *next as usize);
                if entering.is_some() {
                    *next += 1;
                    continue;
                }
                let arguments = (0..*next as usize).filter_map(|index| argument(*node, index));
                numbers[*node as usize] = graph.push(head(*node), arguments) + 1;
                path.pop();
            }
        }
        graph.roots = roots.to_vec();
        graph
            .arguments
            .iter_mut()
            .chain(&mut graph.roots)
            .for_each(|node| *node = numbers[*node as usize] - 1);
        graph
    }

    /// The first root.
    pub fn root(&self) -> Node {
        self.roots[0]
    }

    /// All roots. Every operation takes them to their descendants, so extra roots follow the track function.
    pub fn roots(&self) -> &[Node] {
        &self.roots
    }

    /// The part below `root` and `others`, with those as its roots.
    pub fn below(&self, root: Node, others: &[Node]) -> Self {
        self.redirect(&[&[root], others].concat(), |node| node)
    }

    /// The graph in which every reference to a node is one to its `image`.
    pub(crate) fn redirect(&self, roots: &[Node], image: impl Fn(Node) -> Node) -> Self {
        let roots: Vec<Node> = roots.iter().map(|&root| image(root)).collect();
        Self::collect(
            self.heads.len(),
            &roots,
            |node| self.head(node),
            |node, i| self.arguments(node).get(i).map(|&n| image(n)),
        )
    }

    /// All nodes, in postorder.
    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.heads.len() as Node
    }

    /// What stands at `node`.
    #[inline]
    pub fn head(&self, node: Node) -> Head {
        self.heads[node as usize]
    }

    /// The arguments of `node`.
    #[inline]
    pub fn arguments(&self, node: Node) -> &[Node] {
        &self.arguments
            [self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// The node that these argument indices lead to from the root.
    pub fn node_at(&self, path: &[usize]) -> Option<Node> {
        path.iter().try_fold(self.root(), |node, &index| {
            self.arguments(node).get(index).copied()
        })
    }

    /// Whether it has a cycle.
    pub fn is_cyclic(&self) -> bool {
        self.nodes().any(|node| {
            self.arguments(node)
                .iter()
                .any(|&argument| argument >= node)
        })
    }

    /// For each node, how many roots and arguments refer to it.
    pub(crate) fn references(&self) -> Vec<u32> {
        let mut counts = vec![0; self.heads.len()];
        self.arguments
            .iter()
            .chain(&self.roots)
            .for_each(|&node| counts[node as usize] += 1);
        counts
    }

    /// The number of paths from `from` to each node, which is how many term steps a step there stands for
    /// (Corollary 5.18). `None` if the graph is cyclic or `N` overflows.
    pub fn path_counts<N: Zero + One + CheckedAdd + Clone>(&self, from: Node) -> Option<Vec<N>> {
        let mut counts = vec![N::zero(); self.heads.len()];
        counts[from as usize] = N::one();
        for node in self.nodes().rev() {
            for &argument in self.arguments(node) {
                let sum = counts[argument as usize].checked_add(&counts[node as usize]);
                counts[argument as usize] = sum.filter(|_| argument < node)?;
            }
        }
        Some(counts)
    }

    /// The number of paths from the root to `node`. `None` if a cycle lies on one, or `N` overflows.
    /// Cycles elsewhere do not matter.
    pub fn paths_to<N: Zero + One + CheckedAdd + Clone>(&self, node: Node) -> Option<N> {
        if !self.is_cyclic() {
            return self
                .path_counts::<N>(self.root())
                .map(|mut counts| counts.swap_remove(node as usize));
        }
        let mut parents = vec![Vec::new(); self.heads.len()];
        for parent in self.nodes() {
            for &argument in self.arguments(parent) {
                parents[argument as usize].push(parent);
            }
        }
        let mut leads_there = vec![false; self.heads.len()];
        let mut pending = vec![node];
        while let Some(next) = pending.pop() {
            if !std::mem::replace(&mut leads_there[next as usize], true) {
                pending.extend(&parents[next as usize]);
            }
        }
        let mut counts = vec![N::zero(); self.heads.len()];
        counts[self.root() as usize] = N::one();
        for parent in (0..=self.root()).rev() {
            for &argument in self
                .arguments(parent)
                .iter()
                .filter(|&&below| leads_there[below as usize])
            {
                // Nodes are in postorder, so only an edge that closes a cycle leads upwards.
                let sum = counts[argument as usize].checked_add(&counts[parent as usize]);
                counts[argument as usize] = sum.filter(|_| argument < parent)?;
            }
        }
        Some(counts.swap_remove(node as usize))
    }

    /// The size of the term at the root; `None` if that is infinite or does not fit.
    pub fn tree_size(&self) -> Option<u64> {
        let mut sizes: Vec<u64> = Vec::with_capacity(self.root() as usize + 1);
        for node in 0..=self.root() {
            let size = self.arguments(node).iter().try_fold(1_u64, |sum, &below| {
                sum.checked_add(*sizes.get(below as usize)?)
            });
            sizes.push(size?);
        }
        sizes.pop()
    }

    /// The term at the root, unless it is infinite or has more than `u32::MAX` positions.
    pub fn to_term(&self) -> Option<Term> {
        self.tree_size().filter(|&size| size <= u32::MAX.into())?;
        self.unwind(usize::MAX, usize::MAX)
    }

    /// The tree at the root, cut off with black holes below `depth` symbols; `None` if it is larger than `most`.
    pub fn unwind(&self, depth: usize, most: usize) -> Option<Term> {
        let mut builder = TermBuilder::default();
        let mut size = 0;
        let mut path = vec![self.roots[..1].iter()];
        while let Some(rest) = path.last_mut() {
            let Some(&node) = rest.next() else {
                path.pop();
                builder.close();
                continue;
            };
            size += 1;
            if size > most {
                return None;
            }
            let cut = path.len() > depth;
            builder.open(if cut {
                Head::BlackHole
            } else {
                self.head(node)
            });
            path.push(if cut {
                [].iter()
            } else {
                self.arguments(node).iter()
            });
        }
        builder.finish()
    }

    /// The sort of each node, as its symbol or a parent's says; else sort 0.
    pub(crate) fn sorts(&self, signature: &Signature) -> Vec<Sort> {
        let mut sorts = vec![Sort(0); self.heads.len()];
        for (node, symbol) in self
            .nodes()
            .filter_map(|node| Some((node, self.head(node).symbol()?)))
        {
            sorts[node as usize] = signature.result(symbol);
            self.arguments(node)
                .iter()
                .zip(signature.arguments(symbol))
                .for_each(|(&below, &sort)| sorts[below as usize] = sort);
        }
        sorts
    }

    /// The graph with a variable of its own at each variable node, numbered from `first`.
    pub(crate) fn number_variables(mut self, first: u32) -> Self {
        for (number, head) in (first..).zip(
            self.heads
                .iter_mut()
                .filter(|head| head.variable().is_some()),
        ) {
            *head = Head::Variable(Variable(number));
        }
        self
    }

    /// Fails unless every symbol has its declared arguments, of the right sorts.
    pub fn check(&self, signature: &Signature) -> Result<(), TermError> {
        let mut variables = FxHashMap::default();
        self.nodes().try_for_each(|node| {
            signature.check(
                self.head(node),
                self.arguments(node).iter().map(|&below| self.head(below)),
                &mut variables,
            )
        })
    }
}
