//! The functor that takes a set of nodes to all the ends that an edge could have.

use std::ops::{ControlFlow, RangeInclusive};

use itertools::{Itertools, repeat_n};

use super::{Functor, Origin, Origins};
use crate::combinators::Linked;
use crate::figure::{Item, Shape};
use crate::finite::{Function, Labelled, LabelledMap, Structure, Structures};
use crate::{Arrow, Error, Limit, Search, Visitor};

/// The functor that takes a set of nodes to its short lists, or to its small subsets. As the right functor of a
/// [`Comma`](crate::combinators::Comma) category it gives graphs and hypergraphs, directed or not.
///
/// The image of `n` nodes is built whole, and has about `n` to the power of the most ends.
///
/// ```
/// use dpo_category::combinators::{Ends, Functor};
///
/// let [pairs, subsets] = [Ends::ordered(2..=2), Ends::unordered(2)];
/// let three = pairs.source().set(3);
/// assert_eq!([pairs, subsets].map(|ends| ends.object(&three).labels().len()), [9, 6]);
/// ```
#[derive(Clone, Debug)]
pub struct Ends {
    nodes: Structures<()>,
    lengths: RangeInclusive<usize>,
    collection: Collection,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Collection {
    List,
    Subset,
}

type Set = Labelled<()>;

impl Ends {
    /// The lists of these lengths, in which a node may come several times.
    pub fn ordered(lengths: RangeInclusive<usize>) -> Self {
        Self::new(lengths, Collection::List)
    }

    /// The subsets with at least one node and at most `most`. A morphism that merges nodes makes a subset smaller.
    pub fn unordered(most: usize) -> Self {
        Self::new(1..=most, Collection::Subset)
    }

    fn new(lengths: RangeInclusive<usize>, collection: Collection) -> Self {
        Self {
            nodes: Structures::sets("node"),
            lengths,
            collection,
        }
    }

    /// The graph with this many nodes, and edges with these ends. It is an object of the comma category whose left
    /// functor is the [identity](super::Identity) of [sets](Structures::sets).
    ///
    /// # Errors
    ///
    /// The first edge that ends in no node, or has too few or too many ends.
    pub fn graph(
        &self,
        nodes: usize,
        edges: &[&[usize]],
    ) -> Result<Linked<Set, Set, LabelledMap<()>>, Error> {
        let mut images = Vec::new();
        for (edge, ends) in edges.iter().enumerate() {
            let ends = self.normal(ends.to_vec());
            if let Some(end) = ends.iter().find(|&&end| end >= nodes) {
                return Err(Error::NotAnObject(format!(
                    "edge {edge} ends in node {end}, but there are {nodes} nodes"
                )));
            }
            if !self.lengths.contains(&ends.len()) {
                return Err(Error::NotAnObject(format!(
                    "edge {edge} has {} ends, but must have from {} to {}",
                    ends.len(),
                    self.lengths.start(),
                    self.lengths.end()
                )));
            }
            images.push(self.rank(nodes, &ends));
        }
        let link = self.function(images, nodes);
        Ok(Linked {
            left: link.domain.clone(),
            right: self.nodes.set(nodes),
            link,
        })
    }

    fn normal(&self, mut ends: Vec<usize>) -> Vec<usize> {
        if self.collection == Collection::Subset {
            ends.sort_unstable();
            ends.dedup();
        }
        ends
    }

    /// The lengths that ends among so many nodes can have.
    fn lengths(&self, nodes: usize) -> RangeInclusive<usize> {
        match self.collection {
            Collection::List => self.lengths.clone(),
            Collection::Subset => 1..=nodes.min(*self.lengths.end()),
        }
    }

    fn count(&self, nodes: usize, length: usize) -> usize {
        match self.collection {
            Collection::List => repeat_n(nodes, length).product(),
            Collection::Subset => binomial(nodes, length),
        }
    }

    /// The number of these ends: shorter ones come first. A list is read as digits, and a subset in the combinatorial
    /// number system.
    fn rank(&self, nodes: usize, ends: &[usize]) -> usize {
        let shorter = *self.lengths.start()..ends.len();
        let before: usize = shorter.map(|length| self.count(nodes, length)).sum();
        let own = match self.collection {
            Collection::List => ends.iter().fold(0, |rank, end| rank * nodes + end),
            Collection::Subset => (1..).zip(ends).map(|(k, &end)| binomial(end, k)).sum(),
        };
        before + own
    }

    /// All ends among so many nodes, by rank.
    fn all(&self, nodes: usize) -> Vec<Vec<usize>> {
        let mut all = Vec::new();
        for length in self.lengths(nodes) {
            match self.collection {
                Collection::List => {
                    all.extend(repeat_n(0..nodes, length).multi_cartesian_product())
                }
                Collection::Subset => all.extend((0..nodes).combinations(length)),
            }
        }
        all.sort_by_cached_key(|ends| self.rank(nodes, ends));
        all
    }

    /// The different ends that `link` hits among those of `nodes`.
    fn used(&self, nodes: &Set, link: &LabelledMap<()>) -> Vec<Vec<usize>> {
        let all = self.all(nodes.labels().len());
        let ranks = link.map.images().iter().sorted().dedup();
        ranks.map(|&rank| all[rank].clone()).collect()
    }

    /// The lists of this length that give `ends`. For a subset they are in any order, and with repeats.
    fn spellings(&self, ends: &[usize], length: usize) -> Vec<Vec<usize>> {
        match self.collection {
            Collection::List if ends.len() == length => vec![ends.to_vec()],
            Collection::List => Vec::new(),
            Collection::Subset => repeat_n(ends.iter().copied(), length)
                .multi_cartesian_product()
                .filter(|list| ends.iter().all(|end| list.contains(end)))
                .collect(),
        }
    }

    /// The function with these ranks as images, into the ends among so many nodes.
    fn function(&self, ranks: Vec<usize>, nodes: usize) -> LabelledMap<()> {
        let lengths = self.lengths(nodes);
        let total = lengths.map(|length| self.count(nodes, length)).sum();
        Arrow {
            domain: self.nodes.set(ranks.len()),
            codomain: self.nodes.set(total),
            map: Function::new(ranks, total).expect("a rank is below the number of all ends"),
        }
    }
}

/// The nodes, then an item for each list. Its colour tells its length.
fn relation(nodes: &Set, lists: Vec<Vec<usize>>) -> Structure {
    let mut relation = nodes.structure().clone();
    for list in lists {
        relation.push(1 + list.len(), list);
    }
    relation
}

fn binomial(n: usize, k: usize) -> usize {
    (0..k).fold(1, |product, i| product * n.saturating_sub(i) / (i + 1))
}

impl Functor for Ends {
    type Source = Structures<()>;
    type Target = Structures<()>;

    fn source(&self) -> &Structures<()> {
        &self.nodes
    }

    fn target(&self) -> &Structures<()> {
        &self.nodes
    }

    fn morphism(&self, f: &LabelledMap<()>) -> LabelledMap<()> {
        let nodes = f.codomain.labels().len();
        let moved = |mut ends: Vec<usize>| {
            ends.iter_mut().for_each(|end| *end = f.map[*end]);
            self.rank(nodes, &self.normal(ends))
        };
        let all = self.all(f.domain.labels().len());
        self.function(all.into_iter().map(moved).collect(), nodes)
    }

    fn object(&self, nodes: &Set) -> Set {
        self.function(Vec::new(), nodes.labels().len()).codomain
    }

    /// The candidates are the morphisms between two relations. No list is in the host's twice, so each comes once.
    fn for_each_candidate(
        &self,
        search: &Search<'_, LabelledMap<()>>,
        [from, to]: [&LabelledMap<()>; 2],
        visit: Visitor<'_, LabelledMap<()>>,
    ) -> Result<ControlFlow<()>, Limit> {
        let Search { pattern, host, .. } = *search;
        let wanted = self.used(pattern, from);
        let lengths = wanted.iter().map(Vec::len).dedup();
        let offered = self.used(host, to);
        let offered = lengths.cartesian_product(&offered);
        let offered = offered.flat_map(|(length, ends)| self.spellings(ends, length));
        let in_host = relation(host, offered.collect());
        let nothing = Function::identity(0);
        let given = search.given.map(|given| given.map(|leg| &leg.map));
        relation(pattern, wanted).for_each_morphism_within(
            &in_host,
            given.unwrap_or([&nothing; 2]),
            search.kind,
            &|_, _| true,
            search.budget,
            &mut |map| {
                let nodes = map.images()[..pattern.labels().len()].to_vec();
                let nodes = Function::new(nodes, host.labels().len()).expect("nodes go to nodes");
                visit(Arrow::new(pattern, host, nodes))
            },
        )
    }
}

impl Origins for Ends {
    const SUFFIX: &'static str = "";

    fn show_link(&self, edge: Item, ends: &[Origin]) -> Item {
        let is_plain = edge.links.is_empty() && *self.lengths.end() == 2;
        match (self.collection, ends) {
            (Collection::List, [from, to]) if is_plain => edge
                .with_link("source", from.item)
                .with_link("target", to.item)
                .with_shape(Shape::Arrow),
            (Collection::Subset, [one, other] | [one @ other]) if is_plain => edge
                .with_link("end", one.item)
                .with_link("end", other.item)
                .with_shape(Shape::Line),
            (Collection::List, _) => ends.iter().fold(edge, |edge, end| {
                edge.with_link(format!("end{}", end.place), end.item)
            }),
            (Collection::Subset, _) => ends
                .iter()
                .fold(edge, |edge, end| edge.with_link("end", end.item)),
        }
    }

    fn origins(&self, nodes: &Set) -> Vec<Vec<Origin>> {
        let origin = |(place, item): (usize, usize)| match self.collection {
            Collection::List => Origin { item, place },
            Collection::Subset => Origin { item, place: 0 },
        };
        let all = self.all(nodes.labels().len()).into_iter();
        all.map(|ends| ends.into_iter().enumerate().map(origin).collect())
            .collect()
    }
}
