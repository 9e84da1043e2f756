//! The search tree of individualisation. The best leaf has the least traces, and among those the least key.

use std::cmp::Ordering;

use super::components::{open_parts, order_parts};
use super::partition::{Partition, Refiner};
use super::relation::Relation;
use super::signatures::{MOST_VERTICES, Signatures};
use crate::finite::Classes;

/// Up to this many vertices, splitting into parts costs more than it saves.
const SMALL: usize = 10;
/// Parts are split into parts at most this deep. Each level is a level of recursion.
const DEEPEST: usize = 64;

/// Where in the tree a partition stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Root,
    Below,
}

/// An automorphism, as the vertices that it moves with their images.
type Moves = Vec<(u32, u32)>;

#[derive(Debug, Default)]
struct Level {
    partition: Partition,
    /// The cell whose vertices are tried in turn.
    cell: u32,
    next: usize,
    tried: Vec<u32>,
    /// The partition below the first vertex tried, to guess automorphisms from.
    first_child: Partition,
    /// The orbits of the first `seen` automorphisms, as far as they preserve `partition`.
    orbits: Classes,
    seen: usize,
}

#[derive(Debug, Default)]
struct Leaf {
    order: Vec<u32>,
    path: Vec<u32>,
    traces: Vec<u64>,
    /// Written only once a second leaf ties with this one.
    key: Vec<u8>,
}

#[derive(Debug, Default)]
pub(super) struct Search {
    signatures: Signatures,
    refiner: Refiner,
    levels: Vec<Level>,
    child: Partition,
    automorphisms: Vec<Moves>,
    best: Leaf,
    path: Vec<u32>,
    traces: Vec<u64>,
    buffer: Vec<u32>,
    lists: [Vec<(u64, u32)>; 2],
    /// The search that labels parts, and how many searches this one is inside of.
    inner: Option<Box<Self>>,
    nesting: usize,
}

impl Search {
    /// The vertices in canonical order.
    pub(super) fn order(&mut self, relation: &mut Relation) -> &[u32] {
        let is_small = relation.colours.len() <= MOST_VERTICES;
        if is_small {
            self.signatures.compute(relation);
            if self.signatures.sort(relation) {
                return &self.signatures.order;
            }
        }
        relation.index();
        self.child.start(relation, &mut self.refiner);
        if is_small {
            self.child
                .split_by(&self.signatures.hashes, &mut self.refiner);
        } else {
            self.child.refine(relation, &mut self.refiner);
        }
        let Some(cell) = self.open_cell(relation, Place::Root) else {
            return &self.child.order;
        };
        self.automorphisms.clear();
        self.best.order.clear();
        let mut depth = self.descend(0, cell);
        while depth > 0 {
            let Some(vertex) = self.levels[depth - 1].next_candidate(&self.automorphisms) else {
                depth -= 1;
                continue;
            };
            self.child.copy_from(&self.levels[depth - 1].partition);
            self.child
                .individualise(&[vertex], relation, &mut self.refiner);
            if self.repeats_first_child(relation, depth - 1) {
                continue;
            }
            let open = self.open_cell(relation, Place::Below);
            self.path.truncate(depth - 1);
            self.path.push(vertex);
            self.traces.truncate(depth - 1);
            self.traces.push(self.child.trace);
            let rival = &self.best.traces[..depth.min(self.best.traces.len())];
            if !self.best.order.is_empty() && self.traces.as_slice() > rival {
                continue;
            }
            depth = match open {
                Some(cell) => self.descend(depth, cell),
                None => self.reach_leaf(relation, depth),
            };
        }
        &self.best.order
    }

    /// The cell to branch on; `None` if the order of the child is settled without a search.
    fn open_cell(&mut self, relation: &Relation, place: Place) -> Option<u32> {
        let first = self.split_twins(relation, 0)?;
        if relation.colours.len() <= SMALL || self.nesting == DEEPEST {
            return Some(first);
        }
        let parts = open_parts(relation, &self.child);
        let sizes = || parts.iter().map(|part| part.vertices.len());
        // Below the root a part may be labelled once for each sibling, so it must be much smaller.
        let shrinks = 3 * sizes().max().unwrap_or(0) <= 2 * sizes().sum::<usize>();
        if parts.len() == 1 || (place == Place::Below && !shrinks) {
            return self.child.smallest_open_cell();
        }
        let inner = self.inner.get_or_insert_default();
        inner.nesting = self.nesting + 1;
        let order = order_parts(relation, &self.child, parts, inner);
        self.child.arrange(&order);
        None
    }

    /// Splits up leading cells whose vertices can all be swapped, since their order cannot matter.
    /// Returns the first cell that needs a search.
    fn split_twins(&mut self, relation: &Relation, mut from: u32) -> Option<u32> {
        while !self.child.is_discrete() {
            from = self.child.next_open_cell(from)?;
            self.buffer.clear();
            self.buffer.extend_from_slice(self.child.members(from));
            let twins = self.buffer.windows(2).all(|pair| {
                let swap = |v: u32| {
                    pair.iter()
                        .position(|&twin| twin == v)
                        .map_or(v, |index| pair[1 - index])
                };
                relation.is_automorphism([pair[0]], swap, &mut self.lists)
            });
            if !twins {
                return Some(from);
            }
            self.child
                .individualise(&self.buffer, relation, &mut self.refiner);
        }
        None
    }

    fn descend(&mut self, depth: usize, cell: u32) -> usize {
        if self.levels.len() == depth {
            self.levels.push(Level::default());
        }
        let level = &mut self.levels[depth];
        std::mem::swap(&mut level.partition, &mut self.child);
        level.cell = cell;
        level.next = 0;
        level.seen = 0;
        level.tried.clear();
        depth + 1
    }

    /// Whether the plainest map from the first child of this level to the present one is an automorphism.
    fn repeats_first_child(&mut self, relation: &Relation, depth: usize) -> bool {
        let level = &mut self.levels[depth];
        let child = &self.child;
        let first = &mut level.first_child;
        if level.tried.len() == 1 {
            first.copy_from(child);
            return false;
        }
        if first.trace != child.trace {
            return false;
        }
        // A vertex that is in the same cell in both stays; the others are paired up in order.
        let differs =
            |&&vertex: &&u32| first.cell_of[vertex as usize] != child.cell_of[vertex as usize];
        let moves: Moves = first
            .order
            .iter()
            .filter(differs)
            .copied()
            .zip(child.order.iter().filter(differs).copied())
            .collect();
        if moves
            .iter()
            .any(|&(from, to)| first.cell_of[from as usize] != child.cell_of[to as usize])
        {
            return false;
        }
        self.buffer.clear();
        self.buffer.extend(0..child.order.len() as u32);
        moves
            .iter()
            .for_each(|&(from, to)| self.buffer[from as usize] = to);
        let moved = moves.iter().map(|&(from, _)| from);
        let found = relation.is_automorphism(
            moved,
            |vertex| self.buffer[vertex as usize],
            &mut self.lists,
        );
        if found {
            self.automorphisms.push(moves);
        }
        found
    }

    /// Compares a discrete partition with the best one, and returns the depth at which the search goes on.
    fn reach_leaf(&mut self, relation: &Relation, depth: usize) -> usize {
        let best = &mut self.best;
        let mut key = Vec::new();
        let mut comparison = if best.order.is_empty() {
            Ordering::Less
        } else {
            self.traces.cmp(&best.traces)
        };
        if comparison == Ordering::Equal {
            if best.key.is_empty() {
                relation.write(
                    &best.order,
                    &mut self.buffer,
                    &mut self.lists[0],
                    &mut best.key,
                );
            }
            relation.write(
                &self.child.order,
                &mut self.buffer,
                &mut self.lists[0],
                &mut key,
            );
            comparison = key.cmp(&best.key);
        }
        match comparison {
            Ordering::Less => {
                best.order.clone_from(&self.child.order);
                best.path.clone_from(&self.path);
                best.traces.clone_from(&self.traces);
                best.key = key;
                depth
            }
            Ordering::Equal => {
                let pairs = best
                    .order
                    .iter()
                    .copied()
                    .zip(self.child.order.iter().copied());
                self.automorphisms
                    .push(pairs.filter(|(from, to)| from != to).collect());
                1 + self
                    .path
                    .iter()
                    .zip(&best.path)
                    .take_while(|(one, other)| one == other)
                    .count()
            }
            Ordering::Greater => depth,
        }
    }
}

impl Level {
    /// The next vertex of the cell that no known automorphism relates to one already tried.
    fn next_candidate(&mut self, automorphisms: &[Moves]) -> Option<u32> {
        let cell_of = &self.partition.cell_of;
        if self.next > 0 {
            if self.seen == 0 && !automorphisms.is_empty() {
                self.orbits = Classes::new(cell_of.len());
            }
            for moves in &automorphisms[self.seen..] {
                if moves
                    .iter()
                    .all(|&(from, to)| cell_of[from as usize] == cell_of[to as usize])
                {
                    for &(from, to) in moves {
                        self.orbits.union(from as usize, to as usize);
                    }
                }
            }
            self.seen = automorphisms.len();
        }
        loop {
            let vertex = *self.partition.members(self.cell).get(self.next)?;
            self.next += 1;
            let mut same_orbit = |&other: &u32| {
                self.orbits.find(other as usize) == self.orbits.find(vertex as usize)
            };
            if self.seen == 0 || !self.tried.iter().any(&mut same_orbit) {
                self.tried.push(vertex);
                return Some(vertex);
            }
        }
    }
}
