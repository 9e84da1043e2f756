//! The present matches of a query, and what must happen before it has another.
//!
//! Bind the edges one by one. A match that is not there yet has a first edge that is missing. So it is enough to watch, at
//! each point of that search, for a new edge that would fit there. The engine's matcher cannot tell this, since it skips all
//! that it can. It alone decides whether a rule applies.

use std::ops::ControlFlow;

use dpo_category::{Budget, Limit};
use itertools::{Either, Itertools};

use super::{Binding, Change, End, Items, Motive, Query, Reading, Subject, Test, Watch};
use crate::engine::store::{EdgeSlot, Store};
use crate::grammar::lowered::{LevelId, Number, RuleEdge};

/// In a list that is no longer, the edges that fit are counted before one is chosen to bind next.
const SHORT_LIST: usize = 64;
/// The budget is looked at once in so many tries.
const CHECK_EVERY: u64 = 1024;

/// Looks at one graph on behalf of one rule, and gathers watches.
pub(crate) struct Scout<'a> {
    pub(crate) subject: Subject<'a>,
    pub(crate) store: &'a Store,
    /// For each kind of edge, how many effects can bring one about.
    pub(crate) supply: &'a [usize],
    pub(crate) budget: &'a Budget,
    /// The tries that are left. When they run out, the work stops with [`Limit::Steps`].
    pub(crate) fuel: &'a mut u64,
    pub(crate) watches: Vec<Watch>,
    /// The places where the effects of a level may happen.
    pub(crate) levels: Vec<(LevelId, Binding)>,
}

/// Is shown each morphism that passes the tests which need no look at the graph.
pub(crate) type Visit<'v, 'a> =
    &'v mut dyn FnMut(&mut Scout<'a>, &Binding) -> Result<ControlFlow<()>, Limit>;

/// How good it is to bind an edge next. The least is the best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// An edge without an image ends the search.
    has_images: bool,
    is_unanchored: bool,
    needs_a_watch: bool,
    unknowns: usize,
    images: usize,
    supply: usize,
}

impl<'a> Scout<'a> {
    pub(crate) fn tick(&mut self) -> Result<(), Limit> {
        *self.fuel = self.fuel.checked_sub(1).ok_or(Limit::Steps)?;
        if self.fuel.is_multiple_of(CHECK_EVERY) {
            self.budget.check()?;
        }
        Ok(())
    }

    pub(super) fn watch(&mut self, items: Items, reading: Reading, change: Change) {
        self.watches.push(Watch {
            items,
            reading,
            change,
            motive: Motive::Pattern,
        });
    }

    /// Visits the extensions of `binding` to `query`, and watches for what would give it another.
    pub(crate) fn cover(
        &mut self,
        query: &Query,
        binding: &Binding,
        visit: Visit<'_, 'a>,
    ) -> Result<ControlFlow<()>, Limit> {
        self.extend(query, &query.edges.clone().collect_vec(), binding, visit)
    }

    fn extend(
        &mut self,
        query: &Query,
        open: &[RuleEdge],
        binding: &Binding,
        visit: Visit<'_, 'a>,
    ) -> Result<ControlFlow<()>, Limit> {
        self.tick()?;
        let is_false = |test: &Test| self.value_at(test, binding) == Some(false);
        if query.tests.iter().any(is_false) {
            return Ok(ControlFlow::Continue(()));
        }
        let mut rest = open.to_vec();
        let wider = if let Some(next) = self.cheapest(open, binding) {
            let edge = rest.swap_remove(next);
            self.watch_for(edge, binding);
            self.images(edge, binding)
        } else if let Some(&node) = query
            .isolated
            .iter()
            .find(|&&own| binding.node(own).is_none())
        {
            let family = self.subject.shape.sorts[node];
            self.watch(Items::Nodes(family, End::Any), Reading::NONE, Change::Enter);
            let images = self.store.nodes_of(family).iter().filter_map(|&image| {
                let mut wider = binding.clone();
                let fits = self.subject.bind_node(&mut wider, node, image, self.store);
                fits.then_some(wider)
            });
            images.collect()
        } else {
            return visit(self, binding);
        };
        for wider in &wider {
            if self.extend(query, &rest, wider, visit)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The position in `open` of the edge to bind next.
    fn cheapest(&self, open: &[RuleEdge], binding: &Binding) -> Option<usize> {
        if open.len() == 1 {
            return Some(0);
        }
        open.iter()
            .position_min_by_key(|&&edge| self.cost(edge, binding))
    }

    fn cost(&self, edge: RuleEdge, binding: &Binding) -> Cost {
        let pattern = &self.subject.shape.variant.edges[edge];
        let (length, listed) = self.listed(edge, binding);
        let images = if length > SHORT_LIST {
            length
        } else {
            let fitting = listed.filter(|&image| self.is_like(edge, image, binding));
            fitting
                .filter(|&image| self.is_in_range(edge, image))
                .count()
        };
        let nodes = pattern
            .nodes
            .iter()
            .map(|&node| binding.node(node).is_some());
        let values = pattern
            .variables()
            .map(|own| binding.values[own.index()].is_some());
        let known = nodes.chain(values).collect_vec();
        let supply = self.supply[self.subject.shape.kinds[edge].index()];
        Cost {
            has_images: images > 0,
            is_unanchored: images > 1 && !known.contains(&true),
            needs_a_watch: supply > 0 && binding.edge(edge).is_none(),
            unknowns: known.iter().filter(|&&is_known| !is_known).count(),
            images,
            supply,
        }
    }

    /// The shortest list that holds every image of `edge`, and its length.
    fn listed(
        &self,
        edge: RuleEdge,
        binding: &Binding,
    ) -> (usize, impl Iterator<Item = EdgeSlot> + use<'a>) {
        let store = self.store;
        let kind = self.subject.shape.kinds[edge];
        let only = binding.edge(edge);
        let nodes = self.subject.shape.variant.edges[edge]
            .nodes
            .iter()
            .enumerate();
        let lists = nodes
            .filter_map(|(place, &node)| Some(store.list_at(binding.node(node)?, kind, place)));
        let shortest = lists.min_by_key(|list| list.map_or(0, |(list, _)| list.len));
        match (only, shortest) {
            (Some(_), _) | (None, Some(None)) => {
                (usize::from(only.is_some()), Either::Left(only.into_iter()))
            }
            (None, Some(Some((list, link)))) => (
                list.len as usize,
                Either::Right(Either::Left(store.walk(kind, list, link))),
            ),
            (None, None) => {
                let all = store.edges_of(kind);
                (all.len(), Either::Right(Either::Right(all.iter().copied())))
            }
        }
    }

    /// Whether `image` has the nodes and the values that are known of `edge`, apart from its counter.
    fn is_like(&self, edge: RuleEdge, image: EdgeSlot, binding: &Binding) -> bool {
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

    fn is_in_range(&self, edge: RuleEdge, image: EdgeSlot) -> bool {
        let counter = self.subject.counters.place(self.subject.shape.kinds[edge]);
        let number = counter.and_then(|place| self.store.edge_values(image)[place].as_int());
        match (number, self.subject.reading(edge)) {
            (Some(number), Reading::Within(range)) => range.contains(number),
            _ => true,
        }
    }

    /// Watches for a new image of `edge`, and for a counter that moves so that its edge becomes one.
    fn watch_for(&mut self, edge: RuleEdge, binding: &Binding) {
        let form = self.subject.edge_form(edge);
        if binding.edge(edge).is_none() {
            self.watch(form.at(binding, self.store), Reading::NONE, Change::Enter);
        }
        let reading = self.subject.reading(edge);
        if reading == Reading::NONE {
            return;
        }
        for image in self.listed(edge, binding).1 {
            if self.is_like(edge, image, binding)
                && (reading == Reading::Exact || !self.is_in_range(edge, image))
            {
                for wider in self.bound_to(edge, image, binding) {
                    self.watch(form.at(&wider, self.store), reading, Change::Enter);
                }
            }
        }
    }

    /// The extensions of `binding` to one more edge.
    pub(crate) fn images(&self, edge: RuleEdge, binding: &Binding) -> Vec<Binding> {
        let pattern = &self.subject.shape.variant.edges[edge];
        let mut found = Vec::new();
        // A list holds a symmetric loop twice.
        for image in self.listed(edge, binding).1.sorted().dedup() {
            if self.is_like(edge, image, binding) && self.is_in_range(edge, image) {
                found.extend(self.bound_to(edge, image, binding).filter_map(|mut wider| {
                    let mut values = pattern.values.iter().zip(self.store.edge_values(image));
                    let fits = values.all(|(formula, value)| wider.bind_value(formula, value));
                    fits.then_some(wider)
                }));
            }
        }
        found
    }

    /// The ways to give `edge` this image, apart from its values.
    fn bound_to(
        &self,
        edge: RuleEdge,
        image: EdgeSlot,
        binding: &Binding,
    ) -> impl Iterator<Item = Binding> + use<'a> {
        let Self { subject, store, .. } = *self;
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
