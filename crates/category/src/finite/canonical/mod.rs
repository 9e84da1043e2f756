//! Canonical labelling by individualisation and refinement, with pruning by automorphisms.
//!
//! Hashes only guide the search. The key is the relabelled structure itself, so it is exact.

mod automorphisms;
mod components;
mod partition;
mod relation;
mod search;
mod signatures;
mod stars;

use super::{read_number, write_number};
use relation::Relation;
use search::Search;

/// Computes canonical forms of coloured vertices with a multiset of coloured tuples over them.
///
/// Colours must not depend on how the vertices are numbered. Reuse one labeller to avoid allocation.
#[derive(Debug, Default)]
pub struct Labeller {
    relation: Relation,
    search: Search,
    order: Vec<u32>,
    ranks: Vec<u32>,
    sorted: Vec<(u64, u32)>,
    packed: Vec<u32>,
}

impl Labeller {
    /// A longer tuple is labelled as a star of pairs.
    pub const LONGEST_PLAIN_TUPLE: usize = 64;

    /// Starts a new structure.
    pub fn clear(&mut self) {
        self.relation.clear();
    }

    /// Adds a vertex and returns its number.
    #[inline]
    pub fn add_vertex(&mut self, colour: u32) -> u32 {
        self.relation.colours.push(colour);
        self.relation.colours.len() as u32 - 1
    }

    /// Adds a tuple. [`write_key`](Self::write_key) panics if one of its vertices is never added.
    #[inline]
    pub fn add_tuple(&mut self, colour: u32, vertices: impl IntoIterator<Item = u32>) {
        self.relation.push(colour, vertices);
    }

    /// Adds a pair of vertices in no order, as an undirected edge has them. No ordered tuple may have its colour. A key
    /// holds it as a tuple with the lower vertex first.
    ///
    /// ```
    /// use dpo_category::finite::Labeller;
    ///
    /// let key = |pairs: [[u32; 2]; 2]| {
    ///     let (mut labeller, mut key) = (Labeller::default(), Vec::new());
    ///     (0..3).for_each(|_| _ = labeller.add_vertex(0));
    ///     pairs.into_iter().for_each(|pair| labeller.add_pair(0, pair));
    ///     labeller.write_key(&mut key);
    ///     key
    /// };
    /// assert_eq!(key([[0, 1], [1, 2]]), key([[0, 1], [0, 2]]));
    /// ```
    #[inline]
    pub fn add_pair(&mut self, colour: u32, vertices: [u32; 2]) {
        self.relation.push_unordered(colour, vertices);
    }

    /// Appends bytes that are equal for two structures exactly when they are isomorphic.
    pub fn write_key(&mut self, key: &mut Vec<u8>) {
        self.order.clear();
        match self.relation.with_stars() {
            None => self.order.extend(self.search.order(&mut self.relation)),
            Some(mut stars) => {
                let is_given = |&&vertex: &&u32| (vertex as usize) < self.relation.colours.len();
                let order = self.search.order(&mut stars).iter();
                self.order.extend(order.filter(is_given));
            }
        }
        self.relation
            .write_vertices(&self.order, &mut self.ranks, key);
        if self.relation.is_tiny() {
            self.relation
                .write_tiny_tuples(&self.ranks, &mut self.packed, key);
        } else {
            self.relation
                .write_tuples(&self.ranks, &mut self.sorted, key);
        }
    }

    /// All automorphisms of the structure, the identity first, each as the images of the vertices. `None` if there are more
    /// than `most`, or if it takes more than a few times `most` refinements to find them.
    ///
    /// ```
    /// use dpo_category::finite::Labeller;
    ///
    /// let mut ring = Labeller::default();
    /// (0..5).for_each(|_| _ = ring.add_vertex(0));
    /// (0..5).for_each(|vertex| ring.add_pair(0, [vertex, (vertex + 1) % 5]));
    /// assert_eq!(ring.automorphisms(10).map(|all| all.len()), Some(10));
    /// assert_eq!(ring.automorphisms(9), None);
    /// ```
    pub fn automorphisms(&mut self, most: usize) -> Option<Vec<Vec<u32>>> {
        let size = self.relation.colours.len();
        let mut stars = self.relation.with_stars();
        let mut all = automorphisms::all(stars.as_mut().unwrap_or(&mut self.relation), most)?;
        all.iter_mut().for_each(|images| images.truncate(size));
        all.sort_unstable();
        all.dedup();
        Some(all)
    }

    /// The vertices in the order of the last key.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// Takes a key from the front of `key`. Gives `vertex` the colour of each vertex in turn, then gives `tuple` the
    /// colour and the vertices of each tuple. `target` is passed to both.
    ///
    /// The key must come from [`write_key`](Self::write_key). So a state space need keep only the keys of its objects.
    ///
    /// ```
    /// use dpo_category::finite::Labeller;
    ///
    /// let mut labeller = Labeller::default();
    /// let ends = [labeller.add_vertex(5), labeller.add_vertex(5)];
    /// labeller.add_tuple(9, ends);
    /// let mut key = Vec::new();
    /// labeller.write_key(&mut key);
    ///
    /// let mut colours = Vec::new();
    /// Labeller::read_key(&mut &key[..], &mut colours, |all, colour| all.push(colour), |all, colour, _| all.push(colour));
    /// assert_eq!(colours, [5, 5, 9]);
    /// ```
    pub fn read_key<T>(
        key: &mut &[u8],
        target: &mut T,
        vertex: impl Fn(&mut T, u32),
        tuple: impl Fn(&mut T, u32, &[u32]),
    ) {
        while let count @ 1.. = read_number(key) {
            let colour = read_number(key) as u32;
            (0..count).for_each(|_| vertex(target, colour));
        }
        let mut vertices = Vec::new();
        while let count @ 1.. = read_number(key) {
            let colour = read_number(key) as u32;
            let arity = read_number(key);
            for _ in 0..count {
                vertices.clear();
                vertices.extend((0..arity).map(|_| read_number(key) as u32));
                tuple(target, colour, &vertices);
            }
        }
    }
}

impl Relation {
    /// Writes the structure with its vertices in this order: runs of vertex colours, then runs of sorted tuples.
    fn write(
        &self,
        order: &[u32],
        ranks: &mut Vec<u32>,
        sorted: &mut Vec<(u64, u32)>,
        key: &mut Vec<u8>,
    ) {
        self.write_vertices(order, ranks, key);
        self.write_tuples(ranks, sorted, key);
    }

    /// Also sets `ranks` to the inverse of `order`.
    fn write_vertices(&self, order: &[u32], ranks: &mut Vec<u32>, key: &mut Vec<u8>) {
        ranks.resize(order.len(), 0);
        for (rank, &vertex) in order.iter().enumerate() {
            ranks[vertex as usize] = rank as u32;
        }
        for run in order.chunk_by(|&a, &b| self.colours[a as usize] == self.colours[b as usize]) {
            write_number(key, run.len() as u64);
            write_number(key, self.colours[run[0] as usize].into());
        }
        key.push(0);
    }

    /// Whether each tuple fits four bytes: its colour, its arity, and two vertices that a key writes as they are.
    fn is_tiny(&self) -> bool {
        self.colours.len() <= 1 << 7
            && self
                .tuples
                .iter()
                .all(|tuple| tuple.colour <= u8::MAX.into() && tuple.arity <= 2)
    }

    /// The same as [`write_tuples`](Self::write_tuples), for a [tiny](Self::is_tiny) structure.
    fn write_tiny_tuples(&self, ranks: &[u32], packed: &mut Vec<u32>, key: &mut Vec<u8>) {
        packed.clear();
        packed.extend(self.tuples.iter().enumerate().map(|(index, tuple)| {
            let rank = |place: usize| {
                self.vertices(index)
                    .get(place)
                    .map_or(0, |&vertex| ranks[vertex as usize] as u8)
            };
            let [mut first, mut second] = [rank(0), rank(1)];
            if tuple.is_unordered {
                [first, second] = [first.min(second), first.max(second)];
            }
            u32::from_be_bytes([tuple.colour as u8, tuple.arity as u8, first, second])
        }));
        packed.sort_unstable();
        for run in packed.chunk_by(|one, other| one >> u16::BITS == other >> u16::BITS) {
            let [colour, arity, ..] = run[0].to_be_bytes();
            write_number(key, run.len() as u64);
            write_number(key, colour.into());
            key.push(arity);
            match arity {
                0 => {}
                1 => key.extend(run.iter().map(|tuple| tuple.to_be_bytes()[2])),
                _ => key.extend(run.iter().flat_map(|&tuple| (tuple as u16).to_be_bytes())),
            }
        }
        key.push(0);
    }

    fn write_tuples(&self, ranks: &[u32], sorted: &mut Vec<(u64, u32)>, key: &mut Vec<u8>) {
        let renamed = |tuple: u32| {
            self.renamed(tuple as usize, |vertex| ranks[vertex as usize])
                .map(u64::from)
        };
        let class = |tuple: u32| {
            (
                self.tuples[tuple as usize].colour,
                self.tuples[tuple as usize].arity,
            )
        };
        // Most comparisons are settled by a prefix of the tuple, packed in one word.
        let packs = ranks.len() < 1 << 20
            && self
                .tuples
                .iter()
                .all(|t| t.colour < 1 << 18 && t.arity < 1 << 6);
        sorted.clear();
        sorted.extend((0..self.tuples.len() as u32).map(|tuple| {
            let (colour, arity) = class(tuple);
            let mut rest = renamed(tuple);
            let first = rest.next().unwrap_or(0);
            let second = rest.next().unwrap_or(0);
            (
                if packs {
                    u64::from(colour) << 46 | u64::from(arity) << 40 | first << 20 | second
                } else {
                    0
                },
                tuple,
            )
        }));
        sorted.sort_unstable_by_key(|entry| entry.0);
        for tied in sorted
            .chunk_by_mut(|a, b| a.0 == b.0)
            .filter(|tied| tied.len() > 1)
        {
            tied.sort_unstable_by(|a, b| {
                class(a.1)
                    .cmp(&class(b.1))
                    .then_with(|| renamed(a.1).cmp(renamed(b.1)))
            });
        }
        for run in sorted.chunk_by(|a, b| class(a.1) == class(b.1)) {
            let (colour, arity) = class(run[0].1);
            [run.len() as u64, colour.into(), arity.into()]
                .into_iter()
                .for_each(|number| write_number(key, number));
            for &(_, tuple) in run {
                renamed(tuple).for_each(|vertex| write_number(key, vertex));
            }
        }
        key.push(0);
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    #[test]
    fn tiny_tuples_are_written_like_the_others() {
        for (size, colour, step) in iproduct!([1, 5, 128], [2, 127, 253], 1..20) {
            let mut relation = Relation::default();
            relation.colours = vec![0; size as usize];
            for tuple in 0..10 * step {
                relation.push(
                    colour + tuple * step % 3,
                    (1..=tuple % 7 % 3).map(|place| (tuple + place) * step % size),
                );
            }
            for pair in 0..step {
                relation.push_unordered(1, [pair * 3 % size, pair * step % size]);
            }
            let ranks: Vec<u32> = (0..size).rev().collect();
            let [mut tiny, mut plain] = [Vec::new(), Vec::new()];
            relation.write_tiny_tuples(&ranks, &mut Vec::new(), &mut tiny);
            relation.write_tuples(&ranks, &mut Vec::new(), &mut plain);
            assert!(relation.is_tiny() && tiny == plain);
        }
    }
}
