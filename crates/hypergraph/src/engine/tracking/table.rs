//! The exact set of matches of a query.
//!
//! A match that has come or gone since the last refresh contains one of the agenda's seeds. So for
//! each seed, the matches with it are dropped and searched again.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Weights;
use super::agenda::Agenda;
use super::ranks::Ranks;
use super::seed::Seed;
use crate::engine::matching::{Bindings, Context, Enumeration, Halt, Item, Matcher, Search, Work};
use crate::engine::store::{EdgeSlot, NodeSlot};
use crate::grammar::lowered::RuleNode;
use crate::graphs::prefetch;

/// The memory is looked at once in this many new matches.
const CHECK_EVERY: usize = 1 << 12;

/// The image of one item in one match.
#[derive(Clone, Copy, Debug)]
struct Cell {
    slot: u32,
    /// Where the match stands in the list of those with this image.
    position: u32,
}

/// What has happened to the rows of a table.
#[derive(Clone, Copy, Debug)]
pub(crate) enum RowChange {
    Cleared,
    Pushed,
    /// The last row has taken the place of this one.
    SwapRemoved(usize),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct MatchTable {
    len: usize,
    /// A row for each match, with a cell for each seed item.
    cells: Vec<Cell>,
    /// The first items are nodes that never become seeds, and are not in `with_seed`.
    unlisted: usize,
    with_seed: FxHashMap<Seed, SmallVec<[u32; 4]>>,
    /// One for each row, if the matches have any.
    pub(crate) weights: Option<Weights>,
    pub(super) ranks: Option<Ranks>,
    /// The changes that its owner has yet to see, if that keeps something of its own for each row.
    log: Option<Vec<RowChange>>,
}

/// The number of nodes of `matcher`, if every match comes and goes with one of its edges; else 0.
fn idle_nodes(matcher: &Matcher, context: Context<'_>) -> usize {
    let query = &matcher.query;
    let is_idle = |&node: &RuleNode| {
        context
            .shape()
            .places_of(node, &query.edges)
            .next()
            .is_some()
            && context.shape().wanted_degree(node).is_none()
    };
    if query.conditions.is_empty() && !context.rule.has_choices() && query.nodes.iter().all(is_idle)
    {
        query.nodes.len()
    } else {
        0
    }
}

impl MatchTable {
    pub(crate) fn weighted(weights: Option<Weights>) -> Self {
        Self {
            weights,
            ..Self::default()
        }
    }

    pub(super) fn ranked(ranks: Ranks) -> Self {
        Self {
            ranks: Some(ranks),
            ..Self::default()
        }
    }

    /// A table that remembers its [changes](Self::changes).
    pub(crate) fn logged() -> Self {
        Self {
            log: Some(Vec::new()),
            ..Self::default()
        }
    }

    /// Those since the last call, in order.
    pub(crate) fn changes(&mut self) -> impl Iterator<Item = RowChange> {
        self.log.iter_mut().flat_map(|log| log.drain(..))
    }

    #[inline]
    fn note(&mut self, change: RowChange) {
        if let Some(log) = &mut self.log {
            log.push(change);
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    fn bytes(&self) -> usize {
        2 * size_of_val(&*self.cells)
            + self.with_seed.capacity() * size_of::<(Seed, SmallVec<[u32; 4]>)>()
    }

    /// Sets the items in `bindings` to the match in this row.
    pub(crate) fn read(&self, row: usize, matcher: &Matcher, bindings: &mut Bindings) {
        for (item, cell) in matcher
            .seeds
            .iter()
            .zip(&self.cells[row * matcher.seeds.len()..])
        {
            match *item {
                Item::Node(node) => bindings.nodes[node] = NodeSlot(cell.slot),
                Item::Edge(edge) => bindings.edges[edge] = EdgeSlot(cell.slot),
            }
        }
    }

    /// The image of a node of the rule in this row, if the table has that node.
    pub(crate) fn node(&self, row: usize, matcher: &Matcher, node: RuleNode) -> Option<NodeSlot> {
        let item = matcher.query.nodes.iter().position(|&own| own == node)?;
        Some(NodeSlot(self.cells[row * matcher.seeds.len() + item].slot))
    }

    /// Fetches into the cache what a change of one of these `edges` would look at.
    pub(crate) fn warm(&self, matcher: &Matcher, context: Context<'_>, edges: &[EdgeSlot]) {
        let mut seeds = Vec::new();
        for (item, &own) in (0..).zip(&matcher.seeds) {
            let Item::Edge(own) = own else { continue };
            let alike = edges
                .iter()
                .filter(|&&edge| context.store.kind(edge) == context.shape().kinds[own]);
            seeds.extend(alike.map(|edge| Seed { item, slot: edge.0 }));
        }
        let lists: Vec<_> = seeds
            .iter()
            .filter_map(|seed| self.with_seed.get(seed))
            .collect();
        prefetch(
            lists
                .iter()
                .filter_map(|rows| rows.last())
                .map(|&row| self.cells[row as usize * matcher.seeds.len()].slot),
        );
    }

    /// Catches up with the changes that `agenda` has noted. After an error it starts afresh.
    pub(crate) fn refresh(
        &mut self,
        matcher: &Matcher,
        agenda: &mut Agenda,
        context: Context<'_>,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let effort = work.effort;
        let refreshed = self.catch_up(matcher, agenda, context, work);
        agenda.earn(work.effort - effort);
        if refreshed.is_err() {
            agenda.rescan();
        }
        refreshed
    }

    fn catch_up(
        &mut self,
        matcher: &Matcher,
        agenda: &mut Agenda,
        context: Context<'_>,
        work: &mut Work,
    ) -> Result<(), Halt> {
        if agenda.is_asleep() {
            agenda.clear();
            *self = Self {
                weights: self.weights.take().map(Weights::emptied),
                ranks: self.ranks.take().map(Ranks::emptied),
                log: self.log.as_ref().map(|_| vec![RowChange::Cleared]),
                unlisted: idle_nodes(matcher, context),
                ..Self::default()
            };
            return self.add_all(
                Search::new(context, matcher.anywhere(context.shape())),
                matcher,
                context,
                work,
            );
        }
        while let Some(seed) = agenda.pop() {
            while let Some(&row) = self.with_seed.get(&seed).and_then(|rows| rows.last()) {
                self.remove(row as usize, matcher.seeds.len());
            }
            if seed.is_live(matcher, context) {
                for start in seed.starts(matcher, context) {
                    self.add_all(start.search(matcher, context), matcher, context, work)?;
                }
            }
        }
        Ok(())
    }

    fn add_all(
        &mut self,
        search: Search<'_>,
        matcher: &Matcher,
        context: Context<'_>,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let mut matches = Enumeration::all(search);
        while let Some((bindings, _)) = matches.next(work)? {
            if let Some(weights) = &mut self.weights {
                weights
                    .push(&bindings.values)
                    .map_err(|cause| Halt::value(&context.shape().variant, cause))?;
            }
            self.ranks.iter_mut().for_each(Ranks::push);
            for (item, &own) in (0..).zip(&matcher.seeds) {
                let slot = bindings.image(own);
                if (item as usize) < self.unlisted {
                    self.cells.push(Cell { slot, position: 0 });
                    continue;
                }
                let rows = self.with_seed.entry(Seed { item, slot }).or_default();
                let position = rows.len() as u32;
                self.cells.push(Cell { slot, position });
                rows.push(self.len as u32);
            }
            self.len += 1;
            self.note(RowChange::Pushed);
            if self.len.is_multiple_of(CHECK_EVERY)
                && (self.bytes() > context.budget.max_memory() || self.len > i32::MAX as usize)
            {
                return Err(dpo_category::Limit::Memory.into());
            }
        }
        Ok(())
    }

    /// Removes a row. The last one takes its place.
    fn remove(&mut self, row: usize, width: usize) {
        self.len -= 1;
        self.note(RowChange::SwapRemoved(row));
        self.cells.copy_within(
            self.len * width..self.len * width + self.unlisted,
            row * width,
        );
        if let Some(weights) = &mut self.weights {
            weights.swap_remove(row);
        }
        if let Some(ranks) = &mut self.ranks {
            ranks.swap_remove(row);
        }
        for item in self.unlisted..width {
            let seed = |cell: Cell| Seed {
                item: item as u32,
                slot: cell.slot,
            };
            let cell = self.cells[row * width + item];
            if let Some(rows) = self.with_seed.get_mut(&seed(cell)) {
                debug_assert_eq!(rows[cell.position as usize] as usize, row);
                rows.swap_remove(cell.position as usize);
                if let Some(&moved) = rows.get(cell.position as usize) {
                    self.cells[moved as usize * width + item].position = cell.position;
                } else if rows.is_empty() {
                    self.with_seed.remove(&seed(cell));
                }
            }
            let last = self.cells[self.len * width + item];
            if row != self.len
                && let Some(rows) = self.with_seed.get_mut(&seed(last))
            {
                rows[last.position as usize] = row as u32;
                self.cells[row * width + item] = last;
            }
        }
        self.cells.truncate(self.len * width);
    }
}
