//! A graph as a [`Structure`]: its nodes, then edges that link to them.
//!
//! A symmetric edge is two *darts*, one for each way along it, and a symmetric loop is one. A morphism of graphs maps darts
//! to darts, and is determined by that. So the searches and constructions on structures need not know of symmetry.

use dpo_category::finite::{Function, Structure};
use dpo_category::{Cospan, Error};
use rustc_hash::FxHashMap;

use super::{Hypergraph, Morphism, Name, Role, Roles, Subsorts};

/// Whether a dart links to the one that leads back, beside its two nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Darts {
    /// For searches, which must send both darts of an edge to the same one of several parallel edges.
    Linked,
    /// For copying. A copy of one dart determines the copy of the other, so a link would only add a cycle.
    Apart,
}

/// The numbers of a graph's items: the nodes, the edges, and last the darts that lead back along symmetric edges.
pub(super) struct Items<'a> {
    pub(super) graph: &'a Hypergraph,
    /// For each edge, the item that it is, or is the body of.
    pub(super) forth: Vec<usize>,
    /// For each edge, the dart from its second node to its first. Without one, the same as `forth`.
    back: Vec<usize>,
    /// For each item, the edge that it belongs to.
    pub(super) edges: Vec<Option<usize>>,
}

impl<'a> Items<'a> {
    pub(super) fn new(graph: &'a Hypergraph) -> Self {
        Self::numbered(graph, |_| false)
    }

    /// The body of an element is no item of its own: the element's node links to the images.
    pub(super) fn with_bodies(graph: &'a Hypergraph, roles: &Roles) -> Self {
        Self::numbered(graph, |label| roles.of(label) == Role::Body)
    }

    fn numbered(graph: &'a Hypergraph, is_body: impl Fn(&Name) -> bool) -> Self {
        let mut edges = Vec::with_capacity(graph.node_count() + graph.edge_count());
        edges.resize(graph.node_count(), None);
        let mut two_way = Vec::new();
        let mut forth = Vec::with_capacity(graph.edge_count());
        for (index, edge) in graph.edges().enumerate() {
            if edge.is_symmetric && edge.nodes[0] != edge.nodes[1] {
                two_way.push(index);
            }
            if is_body(edge.label) {
                edges[edge.nodes[0]] = Some(index);
                forth.push(edge.nodes[0]);
            } else {
                forth.push(edges.len());
                edges.push(Some(index));
            }
        }
        let mut back = forth.clone();
        for index in two_way {
            back[index] = edges.len();
            edges.push(Some(index));
        }
        Self {
            graph,
            forth,
            back,
            edges,
        }
    }

    /// The edge that `item` is, or is a dart of. A node is none, even if it has a body.
    pub(super) fn edge_of(&self, item: usize) -> Option<usize> {
        self.edges[item].filter(|_| item >= self.graph.node_count())
    }

    pub(super) fn structure(
        &self,
        darts: Darts,
        mut colour: impl FnMut(usize) -> usize,
    ) -> Structure {
        let mut structure = Structure::with_capacity(self.edges.len(), 2 * self.forth.len());
        for (item, &index) in self.edges.iter().enumerate() {
            let Some(index) = index else {
                structure.push(colour(item), []);
                continue;
            };
            let edge = self.graph.edge(index);
            if edge.is_symmetric {
                let [one, other] = [edge.nodes[0], edge.nodes[1]];
                let links = if item == self.forth[index] {
                    [one, other, self.back[index]]
                } else {
                    [other, one, self.forth[index]]
                };
                let count = if darts == Darts::Linked { 3 } else { 2 };
                structure.push(colour(item), links.into_iter().take(count));
            } else {
                let is_body = item < self.graph.node_count();
                structure.push(
                    colour(item),
                    edge.nodes[usize::from(is_body)..].iter().copied(),
                );
            }
        }
        structure
    }

    /// What `morphism`, which leads from this graph to that of `to`, does to items.
    pub(super) fn function(&self, morphism: &Morphism, to: &Items<'_>) -> Function {
        let image = |item: usize| {
            let Some(edge) = self.edge_of(item) else {
                return morphism.nodes[item];
            };
            let image = morphism.edges[edge];
            if to.forth[image] == to.back[image] {
                return to.forth[image];
            }
            let start = self.graph.edge(edge).nodes[usize::from(item != self.forth[edge])];
            if morphism.nodes[start] == to.graph.edge(image).nodes[0] {
                to.forth[image]
            } else {
                to.back[image]
            }
        };
        Function::new((0..self.edges.len()).map(image).collect(), to.edges.len())
            .expect("a morphism maps items to items")
    }

    /// The inverse of [`function`](Self::function).
    pub(super) fn morphism(&self, function: &Function, to: &Items<'_>) -> Option<Morphism> {
        self.morphism_into(function, to.graph, &to.edges)
    }

    /// The same into `graph`, where `edges` gives the edge of each item, or of at least one of its darts.
    pub(super) fn morphism_into(
        &self,
        function: &Function,
        graph: &Hypergraph,
        edges: &[Option<usize>],
    ) -> Option<Morphism> {
        let nodes = function.images()[..self.graph.node_count()].to_vec();
        let darts = self.forth.iter().zip(&self.back);
        let images = darts.map(|(&forth, &back)| edges[function[forth]].or(edges[function[back]]));
        Some(Morphism::unchecked(
            self.graph,
            graph,
            Function::new(nodes, graph.node_count())?,
            Function::new(images.collect::<Option<_>>()?, graph.edge_count())?,
        ))
    }

    /// Whether `map` makes a loop of a symmetric edge and yet keeps its darts apart, as no morphism does.
    pub(super) fn splits_a_loop(&self, map: &Function) -> bool {
        self.graph.edges().enumerate().any(|(index, edge)| {
            map[self.forth[index]] != map[self.back[index]]
                && map[edge.nodes[0]] == map[edge.nodes[1]]
        })
    }

    /// `map` on the nodes and then the edges. An edge goes where the first of its darts does.
    fn without_darts(&self, map: &Function, codomain: usize) -> Option<Function> {
        let nodes = map.images()[..self.graph.node_count()].iter().copied();
        let darts = self.forth.iter().zip(&self.back);
        let edges = darts.map(|(&forth, &back)| map[forth].min(map[back]));
        Function::new(nodes.chain(edges).collect(), codomain)
    }

    /// An item as people read it.
    pub(super) fn name(&self, item: usize) -> String {
        match self.edge_of(item) {
            Some(edge) => self.graph.show_edge(edge),
            None => self.graph.node_name(item).into(),
        }
    }

    /// The graph of `copies`, each of which is like the item that `origins` gives. The nodes come first.
    pub(super) fn copied(
        &self,
        copies: &Structure,
        origins: &Function,
        naming: Naming,
    ) -> Result<Copied, Error> {
        let mut builder = Hypergraph::builder();
        let node_count = origins
            .images()
            .partition_point(|&item| item < self.graph.node_count());
        let nodes = &origins.images()[..node_count];
        let mut named = vec![false; self.graph.node_count()];
        for &node in nodes {
            let name = self.graph.node_name(node);
            let sort = self.graph.sorts()[node].clone();
            let is_further = std::mem::replace(&mut named[node], true);
            match naming {
                Naming::Nameless => builder.add_node(sort),
                Naming::Primed if is_further => builder.push_node(&format!("{name}'"), sort),
                Naming::Primed | Naming::Fresh => builder.push_node(&name, sort),
            };
        }
        let mut edges = vec![None; copies.len()];
        let mut originals = Vec::new();
        for (copy, &item) in origins.images().iter().enumerate() {
            let links = copies.links(copy);
            if let Some(edge) = self.edges[item].filter(|&edge| self.stands_for(edge, item, links))
            {
                let own = (copy < node_count).then_some(copy);
                let ends = own.into_iter().chain(links.iter().copied());
                edges[copy] = Some(builder.copy_edge_to(self.graph.edge(edge), ends));
                originals.push(edge);
            }
        }
        let nodes = Function::new(nodes.to_vec(), self.graph.node_count());
        let originals = Function::new(originals, self.graph.edge_count());
        let (nodes, originals) = nodes.zip(originals).ok_or(Error::NoMediator)?;
        Ok(Copied {
            origin: Morphism::unchecked(&builder.finish(), self.graph, nodes, originals),
            edges,
        })
    }

    /// Whether a copy of `item` with these links makes a copy of `edge`. Of two darts that belong together, one does.
    fn stands_for(&self, edge: usize, item: usize, links: &[usize]) -> bool {
        let is_symmetric_loop =
            self.graph.edge(edge).is_symmetric && self.forth[edge] == self.back[edge];
        if is_symmetric_loop {
            links[0] <= links[1]
        } else {
            item == self.forth[edge]
        }
    }
}

/// What the copies of a node are called.
#[derive(Clone, Copy)]
pub(super) enum Naming {
    Nameless,
    /// The first has the node's name, and the others new ones.
    Fresh,
    /// The same, but the second has the name with a prime.
    Primed,
}

/// A graph that is made of copies of another's items.
pub(super) struct Copied {
    /// From the new graph to the other.
    pub(super) origin: Morphism,
    /// For each copy, the edge that it makes.
    pub(super) edges: Vec<Option<usize>>,
}

/// The structures of two graphs, in which edges have a colour for each kind, and nodes one for each family of sorts.
pub(super) fn structures(
    graphs: [&Items<'_>; 2],
    darts: Darts,
    subsorts: &Subsorts,
) -> [Structure; 2] {
    let mut colours = FxHashMap::default();
    graphs.map(|items| {
        items.structure(darts, |item| {
            let key = match items.edge_of(item).map(|edge| items.graph.edge(edge)) {
                None => (subsorts.family(&items.graph.sorts()[item]), None),
                Some(edge) => (edge.label, Some(edge.kind())),
            };
            let next = colours.len();
            *colours.entry(key).or_insert(next)
        })
    })
}

/// What `classes`, an overlap of the items of two graphs, does to nodes and to edges.
pub(super) fn nodes_and_edges(
    sides: [&Items<'_>; 2],
    classes: &Cospan<Function>,
) -> Option<[Cospan<Function>; 2]> {
    let whole = Cospan {
        left: sides[0].without_darts(&classes.left, *classes.apex())?,
        right: sides[1].without_darts(&classes.right, *classes.apex())?,
    };
    let [left, right] = sides.map(|side| [side.graph.node_count(), side.graph.edge_count()]);
    whole.summands(&left, &right)?.try_into().ok()
}
