//! The mutable graph: nodes that are overwritten or forwarded, with folding and garbage collection.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::eval::{Options, Sharing};
use crate::graphs::Arguments;
use crate::{Head, Node, TermGraph, Variable};

pub(super) const NOBODY: usize = usize::MAX;

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub(super) head: Head,
    pub(super) arguments: Arguments,
    /// The node that this one stands for; itself unless it was collapsed or folded away.
    pub(super) forward: Node,
    /// The outermost frame whose failure to match depends on this node.
    pub(super) watcher: usize,
    /// The pass in which it was found normal, and the round in which it or something below it was rewritten.
    pub(super) normal: u64,
    pub(super) changed: u64,
    /// Under exact sharing, while a copy of it has a frame: the steps made before that copy.
    pub(super) copied_at: Option<u32>,
    /// Whether it has a frame.
    pub(super) open: bool,
    /// Whether only constructors lie between it and a root, and rounds already start below it.
    pub(super) passed: bool,
    /// Whether it may have several references. This is kept up only while [`Cells::marks_sharing`] is set.
    pub(super) shared: bool,
}

#[derive(Debug)]
pub(super) struct Cells {
    cells: Vec<Cell>,
    free: Vec<Node>,
    options: Options,
    folded: FxHashMap<(Head, Arguments), Node>,
    pub(super) pass: u64,
    pub(super) marks_sharing: bool,
    /// The nodes to make before the next collection.
    allowance: usize,
}

impl std::ops::Index<Node> for Cells {
    type Output = Cell;

    fn index(&self, node: Node) -> &Cell {
        &self.cells[node as usize]
    }
}

impl std::ops::IndexMut<Node> for Cells {
    fn index_mut(&mut self, node: Node) -> &mut Cell {
        &mut self.cells[node as usize]
    }
}

const LEAST_ALLOWANCE: usize = 1 << 14;

impl Cells {
    pub(super) fn new(options: Options) -> Self {
        Self {
            cells: Vec::new(),
            free: Vec::new(),
            options,
            folded: FxHashMap::default(),
            pass: 1,
            marks_sharing: false,
            allowance: LEAST_ALLOWANCE,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + self.folded.capacity() * 41
    }

    pub(super) fn is_normal(&self, node: Node) -> bool {
        self[node].normal == self.pass
    }

    pub(super) fn find(&mut self, mut node: Node) -> Node {
        while self[node].forward != node {
            self[node].forward = self[self[node].forward].forward;
            node = self[node].forward;
        }
        node
    }

    pub(super) fn add(&mut self, head: Head, arguments: Arguments) -> Node {
        let node = self.free.pop().unwrap_or(self.cells.len() as Node);
        let cell = Cell {
            head,
            arguments,
            forward: node,
            watcher: NOBODY,
            normal: 0,
            changed: 0,
            copied_at: None,
            open: false,
            passed: false,
            shared: false,
        };
        if node as usize == self.cells.len() {
            self.cells.push(cell)
        } else {
            self[node] = cell
        }
        self.allowance = self.allowance.saturating_sub(1);
        node
    }

    /// Adds `graph` to an empty store, and returns a node whose arguments are its roots.
    pub(super) fn load(&mut self, graph: &TermGraph) -> Node {
        for node in graph.nodes() {
            self.add(graph.head(node), graph.arguments(node).into());
        }
        self.mark_shared(graph, graph.nodes());
        if self.options.folds() {
            graph.nodes().for_each(|node| _ = self.fold(node, node));
        }
        self.add(Head::BlackHole, graph.roots().into())
    }

    /// Marks those of `images`, one for each node of `graph` in order, whose node is shared there.
    fn mark_shared(&mut self, graph: &TermGraph, images: impl Iterator<Item = Node>) {
        if self.marks_sharing {
            images
                .zip(graph.references())
                .filter(|&(_, count)| count > 1)
                .for_each(|(image, _)| self.share(image));
        }
    }

    pub(super) fn share(&mut self, node: Node) {
        let node = self.find(node);
        self[node].shared = true;
    }

    /// Forwards `node` to an equal node other than `avoid`, if one is known, and returns the node that stands for it.
    pub(super) fn fold(&mut self, node: Node, avoid: Node) -> Node {
        let key = (
            self[node].head,
            self[node]
                .arguments
                .clone()
                .into_iter()
                .map(|below| self.find(below))
                .collect::<Arguments>(),
        );
        if let Some(&entry) = self.folded.get(&key) {
            let other = self.find(entry);
            let current = self[other].head == key.0
                && self[other]
                    .arguments
                    .clone()
                    .into_iter()
                    .map(|below| self.find(below))
                    .eq(key.1.iter().copied());
            let remembered = self.options.sharing == Sharing::Memo && self.is_normal(other);
            if other != node && other != avoid && !self[other].open && (current || remembered) {
                self[node].forward = other;
                self[other].shared = true;
                return other;
            }
        }
        self.folded.insert(key, node);
        node
    }

    /// Makes the nodes of `body` but its root. Gives the node of the root if that is a variable, and else its parts.
    pub(super) fn instantiate(
        &mut self,
        body: &TermGraph,
        bindings: &[(Variable, Node)],
        redex: Node,
    ) -> Result<(Head, Arguments), Node> {
        let mut made = Arguments::new();
        for node in body.nodes() {
            let head = body.head(node);
            let arguments = body
                .arguments(node)
                .iter()
                .map(|&below| made[below as usize])
                .collect();
            made.push(match bound_to(bindings, head) {
                Some(bound) => bound,
                None if node == body.root() => {
                    self.mark_shared(body, made.into_iter());
                    return Ok((head, arguments));
                }
                None => {
                    let new = self.add(head, arguments);
                    if self.options.folds() {
                        self.fold(new, redex)
                    } else {
                        new
                    }
                }
            });
        }
        Err(self.find(made[0]))
    }

    pub(super) fn wants_collection(&self) -> bool {
        self.allowance == 0 && self.options.sharing != Sharing::Memo
    }

    /// Frees what `roots` do not reach.
    pub(super) fn collect(&mut self, mut roots: Vec<Node>) {
        let mut live = FixedBitSet::with_capacity(self.cells.len());
        while let Some(node) = roots.pop() {
            if live.put(node as usize) {
                continue;
            }
            let target = self.find(node);
            if target == node {
                roots.extend(&self[node].arguments);
            } else {
                self[node].forward = target;
                roots.push(target);
            }
        }
        self.folded.retain(|(_, arguments), node| {
            arguments
                .iter()
                .chain([&*node])
                .all(|&part| live[part as usize])
        });
        self.free = live.zeroes().map(|node| node as Node).collect();
        self.allowance = (self.cells.len() - self.free.len())
            .max(self.free.len())
            .max(LEAST_ALLOWANCE);
    }

    pub(super) fn to_graph(&self, roots: &[Node]) -> TermGraph {
        let resolve = |mut node: Node| {
            while self[node].forward != node {
                node = self[node].forward;
            }
            node
        };
        let roots: Vec<Node> = roots.iter().map(|&root| resolve(root)).collect();
        TermGraph::collect(
            self.cells.len(),
            &roots,
            |node| self[node].head,
            |node, index| self[node].arguments.get(index).map(|&below| resolve(below)),
        )
    }
}

/// The node that `head` is bound to, if it is a variable.
pub(super) fn bound_to(bindings: &[(Variable, Node)], head: Head) -> Option<Node> {
    let variable = head.variable()?;
    let first = bindings.partition_point(|binding| binding.0 < variable);
    bindings
        .get(first)
        .filter(|binding| binding.0 == variable)
        .map(|binding| binding.1)
}
