//! Ordered partitions of the vertices, and their refinement.

use super::relation::{Relation, WIDE, mix};

/// An ordered partition. A cell is named by the position at which it starts.
#[derive(Debug, Default)]
pub(super) struct Partition {
    pub(super) order: Vec<u32>,
    position: Vec<u32>,
    pub(super) cell_of: Vec<u32>,
    /// For each cell, the position after it.
    end: Vec<u32>,
    cells: usize,
    /// A hash of the splits that led here, the same for isomorphic inputs.
    pub(super) trace: u64,
}

/// Working memory of refinement. Between calls `sums` is zero, `queued` is false and the lists are empty.
#[derive(Debug, Default)]
pub(super) struct Refiner {
    sums: Vec<u64>,
    touched: Vec<u32>,
    queue: Vec<u32>,
    queued: Vec<bool>,
}

impl Partition {
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.position.clone_from(&other.position);
        self.cell_of.clone_from(&other.cell_of);
        self.end.clone_from(&other.end);
        self.cells = other.cells;
        self.trace = other.trace;
    }

    pub(super) fn is_discrete(&self) -> bool {
        self.cells == self.order.len()
    }

    pub(super) fn members(&self, cell: u32) -> &[u32] {
        &self.order[cell as usize..self.end[cell as usize] as usize]
    }

    /// Whether `vertex` has a cell of its own.
    pub(super) fn is_fixed(&self, vertex: u32) -> bool {
        self.members(self.cell_of[vertex as usize]).len() == 1
    }

    /// The first of the smallest cells with more than one vertex.
    pub(super) fn smallest_open_cell(&self) -> Option<u32> {
        let cells = std::iter::successors(self.next_open_cell(0), |&cell| {
            self.next_open_cell(self.end[cell as usize])
        });
        cells.min_by_key(|&cell| self.members(cell).len())
    }

    /// Arranges each cell in the order of `vertices`, which are all that are not fixed. Only `order`
    /// may be read afterwards.
    pub(super) fn arrange(&mut self, vertices: &[u32]) {
        for &vertex in vertices.iter().rev() {
            let free = &mut self.end[self.cell_of[vertex as usize] as usize];
            *free -= 1;
            self.order[*free as usize] = vertex;
        }
    }

    /// The first cell at or after the cell `from` with more than one vertex.
    pub(super) fn next_open_cell(&self, from: u32) -> Option<u32> {
        (from..self.order.len() as u32).find(|&cell| self.end[cell as usize] > cell + 1)
    }

    /// The partition by colour. It is still to be refined.
    pub(super) fn start(&mut self, relation: &Relation, refiner: &mut Refiner) {
        let size = relation.colours.len();
        for list in [&mut self.order, &mut self.position] {
            list.clear();
            list.extend(0..size as u32);
        }
        self.cell_of.clear();
        self.cell_of.resize(size, 0);
        self.end.clear();
        self.end.resize(size, size as u32);
        self.cells = size.min(1);
        self.trace = 0;
        refiner.sums.resize(size, 0);
        refiner.queued.resize(size, false);
        for (vertex, &colour) in relation.colours.iter().enumerate() {
            refiner.add(vertex as u32, u64::from(colour) << 1);
        }
        if size > 0 {
            refiner.enqueue(0);
        }
        self.split_touched(refiner);
    }

    /// Splits the cells by `hashes`, which stand in for refinement.
    pub(super) fn split_by(&mut self, hashes: &[u64], refiner: &mut Refiner) {
        (0..)
            .zip(hashes)
            .for_each(|(vertex, &hash)| refiner.add(vertex, hash));
        self.split_touched(refiner);
        while let Some(cell) = refiner.queue.pop() {
            refiner.queued[cell as usize] = false;
        }
    }

    /// Gives each of `vertices`, which share a cell, a cell of its own, in this order; then refines.
    pub(super) fn individualise(
        &mut self,
        vertices: &[u32],
        relation: &Relation,
        refiner: &mut Refiner,
    ) {
        for (index, &vertex) in vertices.iter().enumerate() {
            refiner.add(vertex, (index as u64) << 1);
        }
        self.split_touched(refiner);
        self.refine(relation, refiner);
    }

    pub(super) fn refine(&mut self, relation: &Relation, refiner: &mut Refiner) {
        while let Some(splitter) = refiner.queue.pop() {
            refiner.queued[splitter as usize] = false;
            if self.is_discrete() {
                continue;
            }
            for &vertex in self.members(splitter) {
                for incidence in relation.incidences(vertex) {
                    if incidence.neighbour != WIDE {
                        refiner.add(incidence.neighbour, incidence.weight);
                        continue;
                    }
                    let vertices = relation.vertices(incidence.tuple as usize);
                    let hash = vertices.iter().fold(incidence.weight, |h, &v| {
                        mix(h, self.cell_of[v as usize].into())
                    });
                    for (place, &other) in vertices.iter().enumerate() {
                        refiner.add(other, mix(hash, place as u64));
                    }
                }
            }
            self.split_touched(refiner);
        }
    }

    /// Splits each cell by the sums of its vertices, in time that depends only on the touched ones.
    fn split_touched(&mut self, refiner: &mut Refiner) {
        let mut touched = std::mem::take(&mut refiner.touched);
        touched.retain(|&vertex| {
            let open = self.members(self.cell_of[vertex as usize]).len() > 1;
            if !open {
                refiner.sums[vertex as usize] = 0;
            }
            open
        });
        touched.sort_unstable_by_key(|&vertex| {
            (self.cell_of[vertex as usize], refiner.sums[vertex as usize])
        });
        let mut rest = touched.as_slice();
        while let Some(&first) = rest.first() {
            let cell = self.cell_of[first as usize];
            let count = rest
                .iter()
                .take_while(|&&vertex| self.cell_of[vertex as usize] == cell)
                .count();
            self.split(cell, &rest[..count], refiner);
            rest = &rest[count..];
        }
        touched
            .drain(..)
            .for_each(|vertex| refiner.sums[vertex as usize] = 0);
        refiner.touched = touched;
    }

    /// Moves `touched`, which is sorted by sum, to the end of `cell`, and cuts the cell where the sum changes.
    fn split(&mut self, cell: u32, touched: &[u32], refiner: &mut Refiner) {
        let end = self.end[cell as usize];
        let first = end - touched.len() as u32;
        let sum =
            |refiner: &Refiner, at: u32| refiner.sums[touched[(at - first) as usize] as usize];
        if first == cell && sum(refiner, first) == sum(refiner, end - 1) {
            return;
        }
        for (at, &vertex) in (first..).zip(touched) {
            let from = self.position[vertex as usize];
            let other = self.order[at as usize];
            self.order.swap(from as usize, at as usize);
            self.position[other as usize] = from;
            self.position[vertex as usize] = at;
        }
        let mut current = cell;
        for at in first..end {
            if at > cell && (at == first || sum(refiner, at) != sum(refiner, at - 1)) {
                self.end[current as usize] = at;
                self.cells += 1;
                self.trace = mix(self.trace ^ sum(refiner, at), at.into());
                current = at;
            }
            self.cell_of[self.order[at as usize] as usize] = current;
        }
        self.end[current as usize] = end;
        // The largest part says nothing that the others and the whole do not.
        let parts = || {
            std::iter::successors(Some(cell), |&part| {
                Some(self.end[part as usize]).filter(|&next| next < end)
            })
        };
        let largest = parts()
            .max_by_key(|&part| self.end[part as usize] - part)
            .filter(|_| !refiner.queued[cell as usize]);
        parts()
            .filter(|&part| Some(part) != largest)
            .for_each(|part| refiner.enqueue(part));
    }
}

impl Refiner {
    /// Adds to the sum of `vertex`. The lowest bit marks it as touched.
    #[inline]
    fn add(&mut self, vertex: u32, weight: u64) {
        let sum = &mut self.sums[vertex as usize];
        if *sum == 0 {
            self.touched.push(vertex);
        }
        *sum = sum.wrapping_add(weight & !1) | 1;
    }

    fn enqueue(&mut self, cell: u32) {
        if !std::mem::replace(&mut self.queued[cell as usize], true) {
            self.queue.push(cell);
        }
    }
}
