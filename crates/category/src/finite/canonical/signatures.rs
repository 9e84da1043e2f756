//! Hashes of the surroundings of all vertices at once. On a small structure that is cheaper than refining cell by cell,
//! and mostly tells all vertices apart.

use super::relation::{Relation, mix};

/// Larger structures may need too many rounds.
pub(super) const MOST_VERTICES: usize = 64;
/// Hashes are counted by this many leading bits.
const COUNTED_BITS: u32 = 12;

#[derive(Debug, Default)]
pub(super) struct Signatures {
    /// For each vertex.
    pub(super) hashes: Vec<u64>,
    sums: Vec<u64>,
    keys: Vec<u64>,
    pub(super) order: Vec<u32>,
}

impl Signatures {
    /// Hashes ever wider surroundings, until that tells no more vertices apart.
    pub(super) fn compute(&mut self, relation: &Relation) {
        self.hashes.clear();
        self.hashes
            .extend(relation.colours.iter().map(|&colour| mix(colour.into(), 0)));
        let mut classes = 0;
        loop {
            self.widen(relation);
            let finer = self.count_classes();
            if finer <= classes || finer == self.hashes.len() {
                return;
            }
            classes = finer;
        }
    }

    fn widen(&mut self, relation: &Relation) {
        let Self { hashes, sums, .. } = self;
        sums.clone_from(hashes);
        let mut add = |vertex: u32, hash: u64| {
            sums[vertex as usize] = sums[vertex as usize].wrapping_add(hash)
        };
        for (index, tuple) in relation.tuples.iter().enumerate() {
            let colour = u64::from(tuple.colour) + 1;
            match *relation.vertices(index) {
                [only] => add(only, mix(colour, 1)),
                [one, other] if tuple.is_unordered => {
                    let link = mix(colour, u64::from(one == other));
                    add(one, mix(link, hashes[other as usize]));
                    add(other, mix(link, hashes[one as usize]));
                }
                [one, other] => {
                    let hash = mix(
                        hashes[one as usize] ^ colour,
                        hashes[other as usize].rotate_left(u32::from(one == other) + 1),
                    );
                    add(one, hash);
                    add(other, hash.rotate_left(u64::BITS / 2));
                }
                ref vertices => {
                    let hash = vertices
                        .iter()
                        .fold(colour, |hash, &vertex| mix(hash, hashes[vertex as usize]));
                    (0..)
                        .zip(vertices)
                        .for_each(|(place, &vertex)| add(vertex, mix(hash, place)));
                }
            }
        }
        std::mem::swap(hashes, sums);
    }

    fn count_classes(&self) -> usize {
        let mut seen = [0_u64; 1 << (COUNTED_BITS - u64::BITS.ilog2())];
        let mut is_new = |hash: &&u64| {
            let leading = **hash >> (u64::BITS - COUNTED_BITS);
            let word = &mut seen[leading as usize / 64];
            let bit = 1 << (leading % 64);
            std::mem::replace(word, *word | bit) & bit == 0
        };
        self.hashes.iter().filter(|hash| is_new(hash)).count()
    }

    /// Orders the vertices by colour and hash, and tells whether that left no tie.
    pub(super) fn sort(&mut self, relation: &Relation) -> bool {
        const VERTEX: u64 = MOST_VERTICES as u64 - 1;
        let keys = (0..).zip(relation.colours.iter().zip(&self.hashes));
        self.keys.clear();
        self.keys.extend(keys.map(|(vertex, (&colour, hash))| {
            u64::from(colour) << u32::BITS | (hash >> u32::BITS & !VERTEX) | vertex
        }));
        self.keys.sort_unstable();
        self.order.clear();
        self.order
            .extend(self.keys.iter().map(|key| (key & VERTEX) as u32));
        self.keys
            .array_windows()
            .all(|[one, other]| one ^ other > VERTEX)
    }
}
