//! Items that refer to items.

use std::fmt;

use itertools::Itertools;

use super::{Function, Labeller};
use crate::{Cospan, Error, Morphism, Span};

/// A link that leads to no item, however many are added.
const NOWHERE: usize = usize::MAX;

/// Numbered items, each with a colour and a list of links to items. A morphism preserves both, so it
/// is one [`Function`] for all sorts of item together.
///
/// An edge of a graph, for example, is an item with links to its two ends. While items are being added,
/// a link may lead to no item. Such a structure is no [object](super::Structures::object_of), and a search in it panics.
///
/// ```
/// use dpo_category::finite::{Function, Structure};
///
/// // Glue the target of one edge to the source of another.
/// let edge = Structure::graph(2, [[0, 1]]);
/// let [target, source] = [1, 0].map(|end| Function::new(vec![end], edge.len()).unwrap());
/// let path = Structure::cover([&edge, &edge], &Function::pushout(&target, &source)?);
/// assert_eq!(format!("{path:?}"), "{0, 1, 2:1(0, 1), 3, 4:1(1, 3)}");
/// # Ok::<(), dpo_category::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Structure {
    pub(super) colours: Vec<usize>,
    ends: Vec<usize>,
    links: Vec<usize>,
}

impl Structure {
    /// A directed graph: this many nodes, of colour 0, and then the edges, of colour 1. An end that is not below
    /// `nodes` leads to no item, so the graph is then no [object](super::Structures::object_of).
    pub fn graph(nodes: usize, edges: impl IntoIterator<Item = [usize; 2]>) -> Self {
        let mut graph = Self::default();
        (0..nodes).for_each(|_| graph.push(0, []));
        for ends in edges {
            graph.push(1, ends.map(|end| if end < nodes { end } else { NOWHERE }));
        }
        graph
    }

    /// No items yet, but room for so many, and for so many links in all.
    pub fn with_capacity(items: usize, links: usize) -> Self {
        Self {
            colours: Vec::with_capacity(items),
            ends: Vec::with_capacity(items),
            links: Vec::with_capacity(links),
        }
    }

    /// The structure with these items, each a colour and its links.
    pub fn of(items: &[(usize, &[usize])]) -> Self {
        let mut structure = Self::default();
        for &(colour, links) in items {
            structure.push(colour, links.iter().copied());
        }
        structure
    }

    /// Adds the next item. Its links may lead to later items.
    pub fn push(&mut self, colour: usize, links: impl IntoIterator<Item = usize>) {
        self.colours.push(colour);
        self.links.extend(links);
        self.ends.push(self.links.len());
    }

    /// How many items it has.
    pub fn len(&self) -> usize {
        self.colours.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.colours.is_empty()
    }

    /// The colour of each item.
    pub fn colours(&self) -> &[usize] {
        &self.colours
    }

    /// What an item links to. As with slices, a number out of range panics.
    pub fn links(&self, item: usize) -> &[usize] {
        &self.links[item.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[item]]
    }

    /// For each item, the items that link to it, with the place of the link.
    pub(super) fn users(&self) -> Vec<Vec<(usize, usize)>> {
        let mut users = vec![Vec::new(); self.len()];
        for item in 0..self.len() {
            for (place, &link) in self.links(item).iter().enumerate() {
                users[link].push((item, place));
            }
        }
        users
    }

    /// Whether `map` is a morphism from this structure to `codomain`.
    pub fn is_morphism(&self, map: &Function, codomain: &Self) -> bool {
        let is_preserved = |item: usize| {
            let moved = self.links(item).iter().map(|&link| map.images().get(link));
            self.colours[item] == codomain.colours[map[item]]
                && moved.eq(codomain.links(map[item]).iter().map(Some))
        };
        *map.domain() == self.len()
            && *map.codomain() == codomain.len()
            && (0..self.len()).all(is_preserved)
    }

    /// The structure that jointly surjective `legs` make of `feet`: the apex of a pushout or an overlap.
    pub fn cover(feet: [&Self; 2], legs: &Cospan<Function>) -> Self {
        let sides = [(feet[0], &legs.left), (feet[1], &legs.right)];
        let origins = sides.map(|(_, leg)| leg.preimages());
        let mut apex = Self::default();
        for item in 0..*legs.apex() {
            let found = sides
                .iter()
                .zip(&origins)
                .find_map(|(side, origins)| Some((side, origins[item]?)));
            if let Some((&(foot, leg), origin)) = found {
                apex.push(
                    foot.colours[origin],
                    foot.links(origin).iter().map(|&link| leg[link]),
                );
            }
        }
        apex
    }

    /// The structure on the pairs that `legs`, a [pullback](Function::pullback), makes of `feet`.
    ///
    /// # Errors
    ///
    /// If the links of some pair lead to no pair: the legs were not those of two morphisms.
    pub fn pairs(feet: [&Self; 2], legs: &Span<Function>) -> Result<Self, Error> {
        let pairs = legs
            .left
            .images()
            .iter()
            .copied()
            .zip(legs.right.images().iter().copied())
            .collect_vec();
        let mut apex = Self::default();
        for &(one, other) in &pairs {
            let below = feet[0]
                .links(one)
                .iter()
                .copied()
                .zip(feet[1].links(other).iter().copied());
            let links: Vec<usize> = below
                .map(|pair| pairs.binary_search(&pair))
                .try_collect()
                .map_err(|_| Error::NoMediator)?;
            apex.push(feet[0].colours[one], links);
        }
        Ok(apex)
    }

    /// The structure on the items that the injective `inclusion` picks.
    ///
    /// # Errors
    ///
    /// An item that would dangle, and the missing one that it links to.
    pub fn part(&self, inclusion: &Function) -> Result<Self, [usize; 2]> {
        let places = inclusion.preimages();
        let mut part = Self::default();
        for &item in inclusion.images() {
            let links: Vec<usize> = self
                .links(item)
                .iter()
                .map(|&link| places[link].ok_or([item, link]))
                .try_collect()?;
            part.push(self.colours[item], links);
        }
        Ok(part)
    }

    /// The inclusion of what is left once the images under `along` of the items that `part` misses
    /// are deleted, with all that links to them.
    pub fn surviving(&self, part: &Function, along: &Function) -> Function {
        let users = self.users();
        let mut is_deleted = vec![false; self.len()];
        let missed = part
            .preimages()
            .into_iter()
            .positions(|origin| origin.is_none());
        let mut pending = missed.map(|item| along[item]).collect_vec();
        while let Some(item) = pending.pop() {
            if !std::mem::replace(&mut is_deleted[item], true) {
                pending.extend(users[item].iter().map(|&(user, _)| user));
            }
        }
        Function::subset(self.len(), |item| !is_deleted[item])
    }

    /// Appends bytes that are equal for two structures exactly when they are isomorphic, with the
    /// items coloured by `colour` instead.
    pub fn write_key(&self, colour: impl Fn(usize) -> u32, key: &mut Vec<u8>) {
        let mut labeller = Labeller::default();
        for item in 0..self.len() {
            let vertex = labeller.add_vertex(colour(item));
            for (place, &link) in (0..).zip(self.links(item)) {
                labeller.add_tuple(place, [vertex, link as u32]);
            }
        }
        labeller.write_key(key);
    }

    /// An item by its number, with its colour unless that is 0, and its links.
    pub(super) fn show(&self, item: usize) -> String {
        match (self.colours[item], self.links(item)) {
            (0, []) => item.to_string(),
            (colour, []) => format!("{item}:{colour}"),
            (colour, links) => format!("{item}:{colour}({})", links.iter().format(", ")),
        }
    }
}

impl fmt::Debug for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{{{}}}",
            (0..self.len()).map(|item| self.show(item)).format(", ")
        )
    }
}
