//! What a step does, in the terms of the graph before it.

use super::{Edge, Logic, Node, Pattern, Sentence, Substitution};

/// A match of a `forall` and of those around it. What two matches create is different.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Occasion {
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
}

/// Where a node of the graph after a step comes from. A merged node has several origins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Old(Node),
    /// The twin or the new node of the rule that was made on this occasion.
    Made(Node, Occasion),
}

impl Origin {
    pub(crate) fn node(&self) -> &Node {
        match self {
            Self::Old(node) | Self::Made(node, _) => node,
        }
    }
}

/// An edge that a rule creates.
#[derive(Clone, Debug)]
pub(crate) struct NewEdge {
    /// Its values may be any terms.
    pub(crate) edge: Edge,
    pub(crate) ends: Vec<Origin>,
}

/// What happens at each match of a pattern.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    /// That of a `forall`, with those around it. For what happens once, it is empty.
    pub(crate) pattern: Pattern,
    pub(crate) deleted_nodes: Vec<Node>,
    pub(crate) deleted_edges: Vec<Edge>,
    pub(crate) new_nodes: Vec<Origin>,
    pub(crate) new_edges: Vec<NewEdge>,
    pub(crate) merges: Vec<[Origin; 2]>,
    /// The matched nodes that it merges with its own new ones. Those are then only other names for them.
    pub(crate) renamed: Vec<Node>,
}

impl Effects {
    pub(crate) fn occasion(&self) -> Occasion {
        Occasion {
            nodes: self.pattern.nodes.clone(),
            edges: self.pattern.edges.clone(),
        }
    }

    pub(crate) fn happens_once(&self) -> bool {
        self.pattern.binds_nothing()
    }

    /// The same over a copy of its pattern. The rule's new nodes and edges keep their numbers.
    pub(crate) fn copy(&self, logic: &Logic<'_>) -> Self {
        let (pattern, map) = logic.copy(&self.pattern);
        let within = map.with(&logic.supply);
        let origin = |origin: &Origin| logic.moved(origin, &map);
        let nodes = |nodes: &[Node]| nodes.iter().map(|node| map.node(node)).collect();
        let new_edge = |new: &NewEdge| NewEdge {
            edge: within.edge(&new.edge),
            ends: new.ends.iter().map(origin).collect(),
        };
        Self {
            pattern,
            deleted_nodes: nodes(&self.deleted_nodes),
            deleted_edges: (self.deleted_edges.iter().map(|edge| within.edge(edge))).collect(),
            new_nodes: self.new_nodes.iter().map(origin).collect(),
            new_edges: self.new_edges.iter().map(new_edge).collect(),
            merges: (self.merges.iter().map(|pair| pair.each_ref().map(origin))).collect(),
            renamed: nodes(&self.renamed),
        }
    }

    /// At some match, `claim` holds of what happens there.
    pub(crate) fn somewhere(
        &self,
        logic: &Logic<'_>,
        claim: impl FnOnce(&Self) -> Sentence,
    ) -> Sentence {
        if self.pattern == Pattern::default() {
            return claim(self);
        }
        let copy = self.copy(logic);
        let test = claim(&copy);
        Sentence::exists(copy.pattern.such_that(test))
    }
}

impl Logic<'_> {
    /// `origin`, with `map` applied to the old items in it.
    pub(crate) fn moved(&self, origin: &Origin, map: &Substitution) -> Origin {
        match origin {
            Origin::Old(node) => Origin::Old(map.node(node)),
            Origin::Made(node, occasion) => {
                let edges = occasion.edges.iter();
                let occasion = Occasion {
                    nodes: occasion.nodes.iter().map(|own| map.node(own)).collect(),
                    edges: edges.map(|own| map.with(&self.supply).edge(own)).collect(),
                };
                Origin::Made(node.clone(), occasion)
            }
        }
    }

    /// Two matches of one pattern are the same.
    pub(crate) fn same_occasion(&self, one: &Occasion, other: &Occasion) -> Sentence {
        let nodes = one.nodes.iter().zip(&other.nodes);
        let edges = one.edges.iter().zip(&other.edges);
        let nodes = nodes.map(|(one, other)| self.same_node(one, other));
        Sentence::all(nodes.chain(edges.map(|(one, other)| self.same_edge(one, other))))
    }

    /// The two are one node even before anything is merged.
    pub(crate) fn same_origin(&self, one: &Origin, other: &Origin) -> Sentence {
        match (one, other) {
            (Origin::Old(one), Origin::Old(other)) => self.same_node(one, other),
            (Origin::Made(one, first), Origin::Made(other, second)) if one == other => {
                self.same_occasion(first, second)
            }
            _ => Sentence::FALSE,
        }
    }
}
