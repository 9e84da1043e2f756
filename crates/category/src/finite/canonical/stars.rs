//! Long tuples as stars.
//!
//! Refinement reads a whole tuple for each of its vertices. A star says the same in pairs: a new vertex stands for the tuple,
//! and is joined to each vertex by a colour that tells the place.

use itertools::Itertools;

use super::Labeller;
use super::relation::{Relation, Tuple};

/// The different colours, in order.
struct Palette(Vec<u32>);

impl Palette {
    fn new(colours: impl Iterator<Item = u32>) -> Self {
        Self(colours.sorted_unstable().dedup().collect())
    }

    fn rank(&self, colour: u32) -> u32 {
        self.0.partition_point(|&own| own < colour) as u32
    }

    /// The first rank that no colour has.
    fn unused(&self) -> u32 {
        self.0.len() as u32
    }
}

impl Tuple {
    fn is_long(&self) -> bool {
        self.arity as usize > Labeller::LONGEST_PLAIN_TUPLE
    }
}

impl Relation {
    /// The same with a star for each long tuple, if it has one. The centres come after its own vertices.
    #[inline]
    pub(super) fn with_stars(&self) -> Option<Self> {
        let has_long = self.tuples.iter().any(Tuple::is_long);
        has_long.then(|| self.starred())
    }

    fn starred(&self) -> Self {
        let of_vertices = Palette::new(self.colours.iter().copied());
        let of_tuples = Palette::new(self.tuples.iter().map(|tuple| tuple.colour));
        let mut stars = Self::default();
        stars
            .colours
            .extend(self.colours.iter().map(|&own| of_vertices.rank(own)));
        for (index, tuple) in self.tuples.iter().enumerate() {
            let colour = of_tuples.rank(tuple.colour);
            let vertices = self.vertices(index);
            if tuple.is_long() {
                let centre = stars.colours.len() as u32;
                stars.colours.push(of_vertices.unused() + colour);
                for (place, &vertex) in (of_tuples.unused()..).zip(vertices) {
                    stars.push(place, [centre, vertex]);
                }
            } else if tuple.is_unordered {
                stars.push_unordered(colour, [vertices[0], vertices[1]]);
            } else {
                stars.push(colour, vertices.iter().copied());
            }
        }
        stars
    }
}
