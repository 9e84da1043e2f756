//! Facts, and the least image of a multiset of them.
//!
//! Images are ordered first by the sum of their facts' weights, which are hashes. A step changes each sum by a few terms, so
//! mostly one image alone has to be written out. Those that tie are compared as bytes, so the key is exact.
//!
//! A key lists the facts in order, each by the distance of its site from the one before, and then its values. Checkpoints hold
//! such keys, so the weights must stay as they are.

use dpo_category::finite::{read_number, write_number};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::sites::Sites;
use crate::Value;

/// The last byte of a packed key. That of a labelled one is 0.
const END: u8 = 1;
/// The number that begins a fact is at least this.
const FIRST_HEAD: u64 = 2;

pub(in crate::engine::states) fn is_packed(graph: &[u8]) -> bool {
    graph.last() == Some(&END)
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    pub(super) site: u32,
    /// As keys write them.
    pub(super) values: SmallVec<[u8; 8]>,
}

impl Fact {
    /// The facts of a packed key, in order.
    pub(super) fn all_in(mut key: &[u8]) -> impl Iterator<Item = Self> {
        let mut site = 0;
        std::iter::from_fn(move || {
            let head = read_number(&mut key).checked_sub(FIRST_HEAD)?;
            site += (head >> 1) as u32;
            let mut values = SmallVec::new();
            if head & 1 == 1 {
                let length = read_number(&mut key) as usize;
                values.extend_from_slice(key.split_off(..length)?);
            }
            Some(Self { site, values })
        })
    }

    #[inline]
    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        let mut rest = &self.values[..];
        std::iter::from_fn(move || (!rest.is_empty()).then(|| Value::read_key(&mut rest)))
    }
}

fn mix(hash: u64, word: u64) -> u64 {
    let product = (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product ^ product >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) ^ product >> 32
}

/// The number of a fact in a [`Catalogue`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FactId(pub(super) u32);

impl FactId {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The facts that were met, with their images.
#[derive(Debug)]
pub(super) struct Catalogue {
    facts: IndexSet<Fact, FxBuildHasher>,
    symmetries: usize,
    /// For each fact in turn, its site under each symmetry, and likewise its weight there.
    sites: Vec<u32>,
    weights: Vec<u32>,
    /// The length of the values of all facts.
    value_bytes: usize,
    buffer: Vec<u8>,
}

impl std::ops::Index<FactId> for Catalogue {
    type Output = Fact;

    #[inline]
    fn index(&self, id: FactId) -> &Fact {
        &self.facts[id.index()]
    }
}

impl Catalogue {
    pub(super) fn new(sites: &Sites) -> Self {
        Self {
            facts: IndexSet::default(),
            symmetries: sites.symmetries(),
            sites: Vec::new(),
            weights: Vec::new(),
            value_bytes: 0,
            buffer: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.facts.len()
    }

    /// About how much memory it holds.
    pub(super) fn bytes(&self) -> usize {
        self.len() * size_of::<Fact>() + 2 * size_of_val(&*self.sites) + self.value_bytes
    }

    #[inline]
    pub(super) fn find(&self, fact: &Fact) -> Option<FactId> {
        let index = self.facts.get_index_of(fact)?;
        Some(FactId(index as u32))
    }

    #[inline]
    pub(super) fn enter(&mut self, fact: Fact, sites: &Sites) -> FactId {
        self.find(&fact).unwrap_or_else(|| self.add(fact, sites))
    }

    /// Enters the fact with these values at `site`.
    #[inline]
    pub(super) fn enter_at(&mut self, site: u32, values: &[Value], sites: &Sites) -> FactId {
        self.buffer.clear();
        values
            .iter()
            .for_each(|value| value.write_key(&mut self.buffer));
        let values = SmallVec::from_slice(&self.buffer);
        self.enter(Fact { site, values }, sites)
    }

    fn add(&mut self, fact: Fact, sites: &Sites) -> FactId {
        let bytes = fact.values.iter();
        let hash = bytes.fold(u64::MAX, |hash, &byte| mix(hash, byte.into()));
        for image in sites.images(fact.site) {
            self.sites.push(image);
            self.weights.push((mix(hash, image.into()) >> 32) as u32);
        }
        self.value_bytes += fact.values.len();
        self.facts.insert(fact);
        FactId(self.facts.len() as u32 - 1)
    }

    #[inline]
    fn site(&self, id: FactId, symmetry: usize) -> u32 {
        self.sites[id.index() * self.symmetries + symmetry]
    }

    #[inline]
    fn weights(&self, id: FactId) -> &[u32] {
        &self.weights[id.index() * self.symmetries..][..self.symmetries]
    }
}

/// A multiset of the facts of a catalogue.
#[derive(Debug, Default)]
pub(super) struct Facts {
    ids: Vec<FactId>,
    /// For each symmetry, the weight of that image.
    sums: Vec<u32>,
    /// Working memory: sites above the numbers of their facts, and a key.
    words: Vec<u64>,
    rival: Vec<u8>,
}

impl Facts {
    pub(super) fn clear(&mut self, catalogue: &Catalogue) {
        self.ids.clear();
        self.sums.clear();
        self.sums.resize(catalogue.symmetries, 0);
    }

    #[inline]
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.ids.clone_from(&other.ids);
        self.sums.clone_from(&other.sums);
    }

    pub(super) fn ids(&self) -> &[FactId] {
        &self.ids
    }

    #[inline]
    pub(super) fn add(&mut self, id: FactId, catalogue: &Catalogue) {
        self.ids.push(id);
        for (sum, weight) in self.sums.iter_mut().zip(catalogue.weights(id)) {
            *sum = sum.wrapping_add(*weight);
        }
    }

    /// Adds a created edge. One of a simple label is there at most once.
    #[inline]
    pub(super) fn create(&mut self, Created { id, is_simple }: Created, catalogue: &Catalogue) {
        if !(is_simple && self.ids.contains(&id)) {
            self.add(id, catalogue);
        }
    }

    /// Removes a fact that it has.
    #[inline]
    pub(super) fn remove(&mut self, id: FactId, catalogue: &Catalogue) {
        let position = self.ids.iter().position(|&own| own == id);
        self.ids
            .swap_remove(position.expect("a matched edge is there"));
        for (sum, weight) in self.sums.iter_mut().zip(catalogue.weights(id)) {
            *sum = sum.wrapping_sub(*weight);
        }
    }

    /// Appends the least image, and returns a symmetry that gives it.
    pub(super) fn write_key(&mut self, catalogue: &Catalogue, key: &mut Vec<u8>) -> usize {
        let Self {
            ids,
            sums,
            words,
            rival,
        } = self;
        let least = sums.iter().copied().fold(u32::MAX, u32::min);
        let mut tied = (0..sums.len()).filter(|&symmetry| sums[symmetry] == least);
        let mut best = tied.next().expect("the identity is a symmetry");
        let start = key.len();
        write_image(ids, best, catalogue, words, key);
        for other in tied {
            let agrees = |&id: &FactId| catalogue.site(id, other) == catalogue.site(id, best);
            if ids.iter().all(agrees) {
                continue;
            }
            rival.clear();
            write_image(ids, other, catalogue, words, rival);
            if rival[..] < key[start..] {
                key.truncate(start);
                key.extend_from_slice(rival);
                best = other;
            }
        }
        best
    }
}

/// An edge that a step creates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Created {
    pub(super) id: FactId,
    pub(super) is_simple: bool,
}

fn write_image(
    ids: &[FactId],
    symmetry: usize,
    catalogue: &Catalogue,
    words: &mut Vec<u64>,
    key: &mut Vec<u8>,
) {
    let word = |&id: &FactId| u64::from(catalogue.site(id, symmetry)) << 32 | u64::from(id.0);
    let values = |word: u64| &catalogue[FactId(word as u32)].values[..];
    let has_values = catalogue.value_bytes > 0;
    words.clear();
    words.extend(ids.iter().map(word));
    words.sort_unstable();
    if has_values {
        // The numbers of facts depend on the order in which they were met, so they must not show.
        for at_one_site in words.chunk_by_mut(|one, other| one >> 32 == other >> 32) {
            at_one_site.sort_unstable_by_key(|&word| values(word));
        }
    }
    let mut last = 0;
    for &word in words.iter() {
        let gap = (word >> 32) - std::mem::replace(&mut last, word >> 32);
        let own = if has_values { values(word) } else { &[] };
        write_number(key, FIRST_HEAD + (gap << 1 | u64::from(!own.is_empty())));
        if !own.is_empty() {
            write_number(key, own.len() as u64);
            key.extend_from_slice(own);
        }
    }
    key.push(END);
}
