//! The images of one edge of a rule, given those of some others.

use itertools::{Either, Itertools};

use super::{Binding, Reading, Subject};
use crate::engine::store::{EdgeSlot, Index, Key, Store};
use crate::grammar::lowered::RuleEdge;

#[derive(Clone, Copy)]
pub(crate) struct Finder<'a> {
    pub(super) subject: Subject<'a>,
    pub(super) store: &'a Store,
}

impl<'a> Finder<'a> {
    /// The extensions of `binding` to one more edge.
    pub(crate) fn images(self, edge: RuleEdge, binding: &Binding) -> impl Iterator<Item = Binding> {
        let pattern = &self.subject.shape.variant.edges[edge];
        let listed = self.listed(edge, binding).1;
        let fitting = listed
            .filter(move |&own| self.is_like(edge, own, binding) && self.is_in_range(edge, own));
        fitting.flat_map(move |image| {
            self.bound_to(edge, image, binding)
                .filter_map(move |mut wider| {
                    let mut values = pattern.values.iter().zip(self.store.edge_values(image));
                    let fits = values.all(|(formula, value)| wider.bind_value(formula, value));
                    fits.then_some(wider)
                })
        })
    }

    /// The shortest list that holds every image of `edge`, whatever its counter, and the length of that list.
    pub(super) fn listed(
        self,
        edge: RuleEdge,
        binding: &Binding,
    ) -> (usize, impl Iterator<Item = EdgeSlot> + use<'a>) {
        let Self { subject, store } = self;
        if let Some(only) = binding.edge(edge) {
            return (1, Either::Left(Either::Left(Some(only).into_iter())));
        }
        let (kind, pattern) = (
            subject.shape.kinds[edge],
            &subject.shape.variant.edges[edge],
        );
        let nodes = pattern.nodes.iter().enumerate();
        let by_node = nodes
            .filter_map(|(place, &node)| Some(store.list_at(binding.node(node)?, kind, place)));
        let indexes = store.vocabulary().indexes(kind).iter().enumerate();
        let by_value = indexes.filter_map(|(number, index)| match *index {
            Index::Value(place) if subject.counters.place(kind) != Some(place) => {
                let value = binding.value(&pattern.values[place])?;
                Some(store.lookup(kind, number, Key::of_value(&value)))
            }
            _ => None,
        });
        match by_node
            .chain(by_value)
            .min_by_key(|list| list.map_or(0, |(list, _)| list.len))
        {
            Some(None) => (0, Either::Left(Either::Left(None.into_iter()))),
            None => {
                let all = store.edges_of(kind);
                (all.len(), Either::Left(Either::Right(all.iter().copied())))
            }
            Some(Some((list, link))) => {
                let edges = store.walk(kind, list, link);
                // The list at a node holds a symmetric loop twice.
                let edges = match pattern.is_symmetric {
                    true => Either::Left(edges.unique()),
                    false => Either::Right(edges),
                };
                (list.len as usize, Either::Right(edges))
            }
        }
    }

    /// Whether `image` has the nodes and the values that are known of `edge`, apart from its counter.
    pub(super) fn is_like(self, edge: RuleEdge, image: EdgeSlot, binding: &Binding) -> bool {
        let pattern = &self.subject.shape.variant.edges[edge];
        let counter = self.subject.counters.place(self.subject.shape.kinds[edge]);
        let mut values = pattern
            .values
            .iter()
            .zip(self.store.edge_values(image))
            .enumerate();
        let has_nodes = |way: usize| {
            let mut nodes = pattern.nodes.iter().enumerate();
            nodes.all(|(place, &node)| {
                binding
                    .node(node)
                    .is_none_or(|own| own == self.store.node_at(image, place ^ way))
            })
        };
        (0..=usize::from(pattern.is_symmetric)).any(has_nodes)
            && values.all(|(place, (formula, value))| {
                counter == Some(place) || binding.value(formula).is_none_or(|own| own == *value)
            })
    }

    pub(super) fn is_in_range(self, edge: RuleEdge, image: EdgeSlot) -> bool {
        let counter = self.subject.counters.place(self.subject.shape.kinds[edge]);
        let number = counter.and_then(|place| self.store.edge_values(image)[place].as_int());
        match (number, self.subject.reading(edge)) {
            (Some(number), Reading::Within(range)) => range.contains(number),
            _ => true,
        }
    }

    /// The ways to give `edge` this image, apart from its values.
    pub(super) fn bound_to(
        self,
        edge: RuleEdge,
        image: EdgeSlot,
        binding: &Binding,
    ) -> impl Iterator<Item = Binding> + use<'a> {
        let Self { subject, store } = self;
        let pattern = &subject.shape.variant.edges[edge];
        let is_two_way = pattern.is_symmetric && !store.edge_nodes(image).all_equal();
        let ways = std::iter::repeat_n(binding.clone(), 1 + usize::from(is_two_way));
        ways.enumerate().filter_map(move |(way, mut wider)| {
            let mut nodes = pattern.nodes.iter().enumerate();
            let fits = subject.bind_edge(&mut wider, edge, image)
                && nodes.all(|(place, &node)| {
                    subject.bind_node(&mut wider, node, store.node_at(image, place ^ way), store)
                });
            fits.then_some(wider)
        })
    }
}
