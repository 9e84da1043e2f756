//! A rule in the numbers of a vocabulary.

use dpo_category::MatchKind;
use itertools::Itertools;

use super::{Item, Query};
use crate::Variant;
use crate::engine::store::{Kind, KindId, PortSet, SortId, Vocabulary};

/// A rule with its sorts and kinds interned.
#[derive(Debug)]
pub(crate) struct Shape {
    pub(crate) variant: Variant,
    /// The family of each node's sort, and that sort itself.
    pub(crate) sorts: Vec<SortId>,
    pub(crate) exact_sorts: Vec<SortId>,
    pub(crate) kinds: Vec<KindId>,
}

impl Shape {
    pub(crate) fn new(variant: &Variant, vocabulary: &mut Vocabulary) -> Self {
        let exact_sorts = variant
            .sorts
            .iter()
            .map(|sort| vocabulary.add_sort(sort))
            .collect_vec();
        let sorts = exact_sorts
            .iter()
            .map(|&sort| vocabulary.family(sort))
            .collect_vec();
        let kinds = variant.edges.iter().map(|edge| {
            vocabulary.add_kind(Kind {
                label: edge.label.clone(),
                sources: edge.sources,
                sorts: edge.nodes.iter().map(|&node| sorts[node]).collect(),
                values: edge.values.len(),
            })
        });
        Self {
            kinds: kinds.collect(),
            variant: variant.clone(),
            sorts,
            exact_sorts,
        }
    }

    /// The ports that the image of `node` has, if these edges are matched.
    pub(crate) fn port_set(
        &self,
        node: usize,
        edges: &[usize],
        vocabulary: &Vocabulary,
    ) -> PortSet {
        let mut ports = PortSet::default();
        for (edge, place) in self.places_of(node, edges) {
            ports.insert(vocabulary.first_port(self.kinds[edge]) + place);
        }
        ports
    }

    /// The places of `edges` that hold `node`, each with its edge.
    pub(crate) fn places_of<'a>(
        &'a self,
        node: usize,
        edges: &'a [usize],
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        edges.iter().flat_map(move |&edge| {
            let places = self.variant.edges[edge]
                .nodes
                .iter()
                .positions(move |&own| own == node);
            places.map(move |place| (edge, place))
        })
    }

    /// The kind and the place of each edge that the left side has at `node`.
    pub(crate) fn ports_of(&self, node: usize) -> Vec<(KindId, usize)> {
        let edges = self.variant.top.pattern.edges.clone().collect_vec();
        let places = self.places_of(node, &edges);
        places
            .map(|(edge, place)| (self.kinds[edge], place))
            .collect()
    }

    /// The degree, without attributes, that the image of `node` must have so that no edge dangles, if that matters.
    pub(crate) fn wanted_degree(&self, node: usize) -> Option<u32> {
        let variant = &self.variant;
        let firm = variant.edges[variant.top.pattern.edges.clone()]
            .iter()
            .filter(|edge| !variant.roles.attributes.contains(&edge.label));
        variant.must_not_dangle(node).then(|| {
            firm.flat_map(|edge| &edge.nodes)
                .filter(|&&own| own == node)
                .count() as u32
        })
    }

    /// Whether the search must see to it that two items have different images.
    pub(crate) fn are_rivals(&self, one: Item, other: Item) -> bool {
        let variant = &self.variant;
        match (one, other) {
            (Item::Node(one), Item::Node(other)) => {
                self.sorts[one] == self.sorts[other] && variant.keeps_nodes_apart(one, other)
            }
            (Item::Edge(one), Item::Edge(other)) => {
                // Where nodes are kept apart, edges on different nodes are apart already.
                let may_coincide = variant.kind == MatchKind::Any
                    || variant.edges[one].nodes == variant.edges[other].nodes;
                self.kinds[one] == self.kinds[other]
                    && may_coincide
                    && variant.keeps_edges_apart(one, other)
            }
            _ => false,
        }
    }

    /// The edges of `query` that have `variable` among their values.
    pub(crate) fn edges_with<'a>(
        &'a self,
        variable: usize,
        query: &'a Query,
    ) -> impl Iterator<Item = usize> + 'a {
        let has = move |edge: &usize| {
            self.variant.edges[*edge]
                .variables()
                .any(|own| own == variable)
        };
        query.edges.iter().copied().filter(has)
    }
}
