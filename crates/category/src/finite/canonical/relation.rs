//! The input of canonical labelling, with its incidence lists.

pub(super) fn mix(one: u64, other: u64) -> u64 {
    let product =
        u128::from(one ^ 0x243f_6a88_85a3_08d3) * u128::from(other ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tuple {
    pub(super) colour: u32,
    pub(super) arity: u32,
    /// Whether it is a pair whose two vertices are in no order.
    pub(super) is_unordered: bool,
    start: u32,
}

/// One place of a vertex in a tuple.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Incidence {
    pub(super) tuple: u32,
    /// The other vertex of a pair, or the vertex itself in a singleton, or [`WIDE`].
    pub(super) neighbour: u32,
    /// A hash of the colour and the place.
    pub(super) weight: u64,
}

/// Stands for the other vertices of a tuple with more than two.
pub(super) const WIDE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(super) struct Relation {
    pub(super) colours: Vec<u32>,
    pub(super) tuples: Vec<Tuple>,
    members: Vec<u32>,
    starts: Vec<u32>,
    incidences: Vec<Incidence>,
}

impl Relation {
    pub(super) fn clear(&mut self) {
        self.colours.clear();
        self.tuples.clear();
        self.members.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, colour: u32, vertices: impl IntoIterator<Item = u32>) {
        let start = self.members.len() as u32;
        self.members.extend(vertices);
        self.tuples.push(Tuple {
            colour,
            arity: self.members.len() as u32 - start,
            is_unordered: false,
            start,
        });
    }

    #[inline]
    pub(super) fn push_unordered(&mut self, colour: u32, vertices: [u32; 2]) {
        self.tuples.push(Tuple {
            colour,
            arity: 2,
            is_unordered: true,
            start: self.members.len() as u32,
        });
        self.members.extend(vertices);
    }

    /// Adds a tuple like the one of `whole` with this index, at the vertices that `rename` gives.
    pub(super) fn push_copy(&mut self, whole: &Self, tuple: usize, rename: impl Fn(u32) -> u32) {
        self.tuples.push(Tuple {
            start: self.members.len() as u32,
            ..whole.tuples[tuple]
        });
        self.members.extend(whole.renamed(tuple, rename));
    }

    /// The vertices of a tuple under `rename`. Of an unordered pair the lower comes first, so equal pairs read alike.
    #[inline]
    pub(super) fn renamed(
        &self,
        tuple: usize,
        rename: impl Fn(u32) -> u32,
    ) -> impl Iterator<Item = u32> {
        let vertices = self.vertices(tuple);
        let is_turned =
            self.tuples[tuple].is_unordered && rename(vertices[0]) > rename(vertices[1]);
        (0..vertices.len()).map(move |place| rename(vertices[place ^ usize::from(is_turned)]))
    }

    #[inline]
    pub(super) fn vertices(&self, tuple: usize) -> &[u32] {
        let Tuple { start, arity, .. } = self.tuples[tuple];
        &self.members[start as usize..(start + arity) as usize]
    }

    /// Builds the incidence lists.
    pub(super) fn index(&mut self) {
        self.starts.clear();
        self.starts.resize(self.colours.len() + 2, 0);
        for &vertex in &self.members {
            self.starts[vertex as usize + 2] += 1;
        }
        for vertex in 2..self.starts.len() {
            self.starts[vertex] += self.starts[vertex - 1];
        }
        self.incidences
            .resize(self.members.len(), Incidence::default());
        for (index, tuple) in self.tuples.iter().enumerate() {
            let vertices = &self.members[tuple.start as usize..][..tuple.arity as usize];
            for (place, &vertex) in vertices.iter().enumerate() {
                let neighbour = if vertices.len() > 2 {
                    WIDE
                } else {
                    vertices[vertices.len() - 1 - place]
                };
                let weight = mix(
                    u64::from(tuple.colour) << 1 | u64::from(neighbour == vertex),
                    if tuple.is_unordered { 0 } else { place as u64 },
                );
                let next = &mut self.starts[vertex as usize + 1];
                self.incidences[*next as usize] = Incidence {
                    tuple: index as u32,
                    neighbour,
                    weight,
                };
                *next += 1;
            }
        }
    }

    #[inline]
    pub(super) fn incidences(&self, vertex: u32) -> &[Incidence] {
        &self.incidences
            [self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    /// Whether a permutation that preserves vertex colours, and moves only `moved`, preserves the tuples.
    pub(super) fn is_automorphism(
        &self,
        moved: impl IntoIterator<Item = u32>,
        image: impl Fn(u32) -> u32,
        [from, to]: &mut [Vec<(u64, u32)>; 2],
    ) -> bool {
        // Sorting by hash lines the tuples up; they are then compared exactly. A collision can only hide an automorphism.
        moved.into_iter().all(|vertex| {
            self.sort_tuples_at(vertex, &image, from);
            self.sort_tuples_at(image(vertex), |other| other, to);
            let mut pairs = from.iter().zip(to.iter());
            from.len() == to.len()
                && pairs
                    .all(|(one, other)| self.maps_onto(one.1 as usize, other.1 as usize, &image))
        })
    }

    /// Fills `list` with the tuples at `vertex`, in the order of their hashes under `rename`.
    fn sort_tuples_at(&self, vertex: u32, rename: impl Fn(u32) -> u32, list: &mut Vec<(u64, u32)>) {
        let add = |hash: u64, other: u32| mix(hash, rename(other).into());
        list.clear();
        list.extend(self.incidences(vertex).iter().map(|incidence| {
            let hash = match incidence.neighbour {
                WIDE => {
                    let vertices = self.vertices(incidence.tuple as usize);
                    vertices.iter().copied().fold(incidence.weight, add)
                }
                neighbour => add(incidence.weight, neighbour),
            };
            (hash, incidence.tuple)
        }));
        list.sort_unstable_by_key(|entry| entry.0);
    }

    /// Whether `image` makes the tuple `other` of the tuple `one`.
    #[inline]
    fn maps_onto(&self, one: usize, other: usize, image: impl Fn(u32) -> u32) -> bool {
        let [from, to] = [self.vertices(one), self.vertices(other)];
        let agree = |(&vertex, &wanted): (&u32, &u32)| image(vertex) == wanted;
        self.tuples[one].colour == self.tuples[other].colour
            && from.len() == to.len()
            && (from.iter().zip(to).all(agree)
                || (self.tuples[one].is_unordered && from.iter().rev().zip(to).all(agree)))
    }
}
