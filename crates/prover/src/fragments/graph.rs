//! Graphs whose sorts and values are known only in part.

use std::sync::Arc;

use dpo_hypergraph::lowered::{EdgePattern, Formula, Role};
use dpo_hypergraph::{Name, Signature, Value};
use itertools::Itertools;

/// The sorts of which a node has one. None is abstract.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Sorts(Arc<[Name]>);

impl Sorts {
    pub(crate) fn exactly(sort: &Name) -> Self {
        Self([sort.clone()].into())
    }

    /// Those that a pattern's node of this sort matches.
    pub(crate) fn within(signature: &Signature, sort: &Name) -> Self {
        let all = signature.sorts().chain([sort]).sorted().dedup();
        let own = all.filter(|own| signature.is_subsort(own, sort) && !signature.is_abstract(own));
        Self(own.cloned().collect())
    }

    pub(crate) fn names(&self) -> &[Name] {
        &self.0
    }

    /// The sort, if it is known.
    pub(crate) fn only(&self) -> Option<&Name> {
        self.0.first().filter(|_| self.0.len() == 1)
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().any(|sort| other.0.contains(sort))
    }

    pub(crate) fn is_within(&self, other: &Self) -> bool {
        self.0.iter().all(|sort| other.0.contains(sort))
    }

    pub(crate) fn and(&self, other: &Self) -> Self {
        self.those(|sort| other.0.contains(sort))
    }

    pub(crate) fn without(&self, other: &Self) -> Self {
        self.those(|sort| !other.0.contains(sort))
    }

    fn those(&self, is_wanted: impl Fn(&Name) -> bool) -> Self {
        if self.0.iter().all(&is_wanted) {
            return self.clone();
        }
        Self(
            self.0
                .iter()
                .filter(|own| is_wanted(own))
                .cloned()
                .collect(),
        )
    }
}

/// All that is known of an edge but its nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Kind {
    pub(crate) label: Name,
    pub(crate) role: Role,
    pub(crate) sources: usize,
    pub(crate) is_symmetric: bool,
    /// For each of its values, the constant that it is known to be.
    pub(crate) constants: Vec<Option<Value>>,
}

impl Kind {
    pub(crate) fn of(edge: &EdgePattern) -> Self {
        let constant = |value: &Formula| match value {
            Formula::Constant(value) => Some(value.clone()),
            _ => None,
        };
        Self {
            label: edge.label.clone(),
            role: edge.role,
            sources: edge.sources,
            is_symmetric: edge.is_symmetric,
            constants: edge.values.iter().map(constant).collect(),
        }
    }

    /// Whether some edge is of both kinds.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let mut both = self.constants.iter().zip(&other.constants);
        self.label == other.label
            && (self.sources, self.constants.len()) == (other.sources, other.constants.len())
            && both.all(|(one, other)| one.is_none() || other.is_none() || one == other)
    }

    /// Whether no graph has two such edges with the same nodes and values.
    pub(crate) fn is_simple(&self) -> bool {
        self.role != Role::Plain
    }
}

/// Where the values of an edge come from. Its copies have the same source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The edge with this number in the first fragment.
    Given(usize),
    /// The steps since then have created so many edges before it.
    Made(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub(crate) sorts: Sorts,
    /// In ascending order.
    pub(crate) origins: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) kind: Arc<Kind>,
    pub(crate) nodes: Vec<usize>,
    pub(crate) source: Source,
}

impl Edge {
    /// Whether it may be an edge of this kind at these nodes.
    pub(crate) fn may_be(&self, kind: &Kind, nodes: &[usize]) -> bool {
        let is_turned = || kind.is_symmetric && self.nodes.iter().rev().eq(nodes);
        (self.nodes == nodes || is_turned()) && self.kind.overlaps(kind)
    }

    /// Whether it is the same edge as `other` if their values are equal.
    pub(crate) fn may_repeat(&self, other: &Self) -> bool {
        self.kind.is_simple() && self.may_be(&other.kind, &other.nodes)
    }

    /// Whether no graph has both it and another edge like `other`.
    pub(super) fn excludes(&self, other: &Self) -> bool {
        match self.kind.role {
            Role::Plain => false,
            Role::Simple => self.is_parallel_to(other),
            Role::Value | Role::Body => {
                self.kind.label == other.kind.label && self.nodes.first() == other.nodes.first()
            }
        }
    }

    /// Whether it is known to have the nodes and the values of `other`.
    pub(crate) fn is_parallel_to(&self, other: &Self) -> bool {
        self.may_be(&other.kind, &other.nodes)
            && self.kind.constants == other.kind.constants
            && self.kind.constants.iter().all(Option::is_some)
    }
}

/// The images of the first nodes and edges of a pattern.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Images {
    pub(crate) nodes: Vec<usize>,
    pub(crate) edges: Vec<usize>,
}

impl Images {
    pub(crate) fn of_nodes(&self, nodes: &[usize]) -> Vec<usize> {
        nodes.iter().map(|&node| self.nodes[node]).collect()
    }
}

/// The known part of a graph.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fragment {
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
}

impl Fragment {
    /// Adds a node that is its own origin.
    pub(crate) fn add_node(&mut self, sorts: Sorts) {
        let origins = vec![self.nodes.len()];
        self.nodes.push(Node { sorts, origins });
    }

    /// Adds an edge that is its own source.
    pub(crate) fn add_edge(&mut self, kind: Arc<Kind>, nodes: Vec<usize>) {
        let source = Source::Given(self.edges.len());
        self.edges.push(Edge {
            kind,
            nodes,
            source,
        });
    }

    pub(crate) fn identity(&self) -> Images {
        Images {
            nodes: (0..self.nodes.len()).collect(),
            edges: (0..self.edges.len()).collect(),
        }
    }

    /// Whether none of the images is in the context.
    pub(crate) fn holds(&self, images: &Images) -> bool {
        images.nodes.iter().all(|&node| node < self.nodes.len())
            && images.edges.iter().all(|&edge| edge < self.edges.len())
    }

    /// Whether it can lie injectively in a graph: each node has a sort, no simple edge is there twice, and no element of a
    /// schema has two lists of images, or one value twice.
    pub(crate) fn is_consistent(&self) -> bool {
        let clash = |(one, other): (&Edge, &Edge)| one.excludes(other);
        self.nodes.iter().all(|node| !node.sorts.0.is_empty())
            && !self.edges.iter().tuple_combinations().any(clash)
    }

    pub(super) fn describes(&self, node: usize, label: &Name) -> bool {
        let mut edges = self.edges.iter();
        edges.any(|edge| edge.kind.label == *label && edge.nodes.first() == Some(&node))
    }

    /// Adds the values that the elements of a schema have, whether or not a rule reads them.
    pub(crate) fn add_fields(&mut self, signature: &Signature) {
        for node in 0..self.nodes.len() {
            let elements = self.nodes[node]
                .sorts
                .only()
                .and_then(|sort| signature.elements(sort));
            for (label, _) in elements.map_or(&[][..], |own| own.values()) {
                if !self.describes(node, label) {
                    let kind = Kind {
                        label: label.clone(),
                        role: Role::Value,
                        sources: 1,
                        is_symmetric: false,
                        constants: vec![None],
                    };
                    self.add_edge(kind.into(), vec![node]);
                }
            }
        }
    }

    /// Whether the images of some element of a schema are left to the context.
    pub(crate) fn has_open_element(&self, signature: &Signature) -> bool {
        self.nodes.iter().enumerate().any(|(index, node)| {
            let is_open = |sort| signature.role(sort) == Role::Body && !self.describes(index, sort);
            node.sorts.0.iter().any(is_open)
        })
    }

    /// Whether some node of the first fragment has several copies in it.
    pub(crate) fn has_twins(&self) -> bool {
        !self.nodes.iter().flat_map(|own| &own.origins).all_unique()
    }

    /// Whether a step has created one of these items.
    pub(crate) fn has_made(&self, images: &Images) -> bool {
        let mut nodes = images.nodes.iter().filter_map(|&own| self.nodes.get(own));
        let mut edges = images.edges.iter().filter_map(|&own| self.edges.get(own));
        nodes.any(|node| node.origins.is_empty())
            || edges.any(|edge| matches!(edge.source, Source::Made(_)))
    }

    /// The items of the first fragment that these are, if each is just one of those.
    pub(crate) fn traced_back(&self, images: &Images) -> Option<Images> {
        let origin = |&node: &usize| self.nodes[node].origins.iter().exactly_one().ok().copied();
        let source = |&edge: &usize| match self.edges[edge].source {
            Source::Given(given) => Some(given),
            Source::Made(_) => None,
        };
        Some(Images {
            nodes: images.nodes.iter().map(origin).collect::<Option<_>>()?,
            edges: images.edges.iter().map(source).collect::<Option<_>>()?,
        })
    }

    /// Whether a walk of one or more edges with these labels leads from one node to the other.
    pub(crate) fn has_walk(&self, labels: &[Name], [from, to]: [usize; 2]) -> bool {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = vec![from];
        while let Some(node) = pending.pop() {
            for edge in &self.edges {
                let next = match edge.nodes[..] {
                    _ if !labels.contains(&edge.kind.label) => continue,
                    [one, other] if one == node && edge.kind.sources == 1 => other,
                    [one, other] if one == node && edge.kind.is_symmetric => other,
                    [one, other] if other == node && edge.kind.is_symmetric => one,
                    _ => continue,
                };
                if !std::mem::replace(&mut reached[next], true) {
                    pending.push(next);
                }
            }
        }
        reached[to]
    }
}
