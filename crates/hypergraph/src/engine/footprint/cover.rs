//! The present matches of a query, and what must happen before it has another.
//!
//! Bind the edges one by one. A match that is not there yet has a first edge that is missing. So it is enough to watch, at
//! each point of that search, for a new edge that would fit there. The engine's matcher cannot tell this, since it skips all
//! that it can. It alone decides whether a rule applies.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use dpo_category::{Budget, Limit, MatchKind};
use itertools::{Either, Itertools};
use smallvec::SmallVec;

use super::finder::Finder;
use super::{Binding, Change, End, Items, Motive, Query, Reading, Subject, Test, Watch};
use crate::engine::store::Store;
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
    /// The more is known, the fewer steps can add an image.
    knowns: Reverse<usize>,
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
            except: SmallVec::new(),
        });
    }

    /// Watches for a new item that `binding` could be extended to.
    fn watch_for_new(&mut self, items: Items, binding: &Binding) {
        let is_injective = self.subject.shape.variant.kind == MatchKind::Injective;
        let taken = binding.nodes.iter().flatten().filter(|_| is_injective);
        self.watches.push(Watch {
            items,
            reading: Reading::NONE,
            change: Change::Enter,
            motive: Motive::Pattern,
            except: taken.copied().collect(),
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
        let Self { subject, store, .. } = *self;
        let mut rest = open.to_vec();
        let mut isolated = query.isolated.iter().copied();
        let wider = if let Some(next) = self.cheapest(open, binding) {
            let edge = rest.swap_remove(next);
            self.watch_for(edge, binding);
            Either::Left(self.finder().images(edge, binding))
        } else if let Some(node) = isolated.find(|&own| binding.node(own).is_none()) {
            let family = subject.shape.sorts[node];
            self.watch_for_new(Items::Nodes(family, End::Any), binding);
            Either::Right(store.nodes_of(family).iter().filter_map(move |&image| {
                let mut wider = binding.clone();
                subject
                    .bind_node(&mut wider, node, image, store)
                    .then_some(wider)
            }))
        } else {
            return visit(self, binding);
        };
        for wider in wider {
            if self.extend(query, &rest, &wider, visit)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    pub(crate) fn finder(&self) -> Finder<'a> {
        Finder {
            subject: self.subject,
            store: self.store,
        }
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
        let (length, listed) = self.finder().listed(edge, binding);
        let images = if length > SHORT_LIST {
            length
        } else {
            let fitting = listed.filter(|&image| self.finder().is_like(edge, image, binding));
            fitting
                .filter(|&image| self.finder().is_in_range(edge, image))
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
            knowns: Reverse(known.iter().filter(|&&is_known| is_known).count()),
            images,
            supply,
        }
    }

    /// Watches for a new image of `edge`, and for a counter that moves so that its edge becomes one.
    fn watch_for(&mut self, edge: RuleEdge, binding: &Binding) {
        let form = self.subject.edge_form(edge);
        if binding.edge(edge).is_none() {
            self.watch_for_new(form.at(binding, self.store), binding);
        }
        let reading = self.subject.reading(edge);
        if reading == Reading::NONE {
            return;
        }
        for image in self.finder().listed(edge, binding).1 {
            if self.finder().is_like(edge, image, binding)
                && (reading == Reading::Exact || !self.finder().is_in_range(edge, image))
            {
                for wider in self.finder().bound_to(edge, image, binding) {
                    self.watch(form.at(&wider, self.store), reading, Change::Enter);
                }
            }
        }
    }
}
