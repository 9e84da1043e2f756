//! The arena of normal forms. A node is a word for its head and a word for each argument.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Head, Signature, Symbol, TermGraph, Variable};

/// A stack word with this bit is part of a return address, not a node.
pub(super) const LINK: u32 = 1 << 31;
/// So many of those lie below each frame.
pub(super) const LINKS: u32 = 2;

/// A head and its arguments.
pub(super) type Call = SmallVec<[u32; 4]>;

#[derive(Debug, Default)]
pub(super) struct Heap {
    pub(super) words: Vec<u32>,
    /// The first free word.
    pub(super) next: usize,
    /// Below this are the constants of the code, which never move.
    pub(super) statics: usize,
    /// Below this, everything has survived a collection.
    pub(super) old: usize,
    arities: Vec<u32>,
    /// The heads that are not symbols. They are numbered after those.
    others: Vec<Head>,
    other_words: FxHashMap<Head, u32>,
    /// The constants; with folding, all nodes.
    interned: HashTable<u32>,
    static_nodes: Vec<u32>,
    /// With folding, the normal forms of calls.
    pub(super) results: FxHashMap<Call, u32>,
    pending: Vec<(u32, u32)>,
}

fn node<'a>(words: &'a [u32], arities: &[u32], address: u32) -> &'a [u32] {
    let arity = arities
        .get(words[address as usize] as usize)
        .copied()
        .unwrap_or(0);
    &words[address as usize..][..1 + arity as usize]
}

impl Heap {
    pub(super) fn new(signature: &Signature) -> Self {
        Self {
            arities: signature
                .symbols()
                .map(|symbol| signature.arguments(symbol).len() as u32)
                .collect(),
            ..Self::default()
        }
    }

    #[inline]
    pub(super) fn word(&mut self, head: Head) -> u32 {
        match head {
            Head::Symbol(Symbol(symbol)) => symbol,
            Head::Variable(Variable(_)) | Head::BlackHole => {
                *self.other_words.entry(head).or_insert_with(|| {
                    self.others.push(head);
                    (self.arities.len() + self.others.len() - 1) as u32
                })
            }
        }
    }

    #[cfg(feature = "native")]
    pub(super) fn arity(&self, symbol: usize) -> u32 {
        self.arities[symbol]
    }

    /// The head and the arguments at `address`.
    #[inline]
    pub(super) fn node(&self, address: u32) -> &[u32] {
        node(&self.words, &self.arities, address)
    }

    pub(super) fn bytes(&self) -> usize {
        self.words.len() * 4 + self.interned.capacity() * 5 + self.results.capacity() * 33
    }

    /// Appends a node, making room if there is none.
    #[inline]
    pub(super) fn push(&mut self, head: u32, arguments: impl ExactSizeIterator<Item = u32>) -> u32 {
        let address = self.next;
        self.next += 1 + arguments.len();
        if self.words.len() < self.next {
            self.words.resize(self.next, 0);
        }
        self.words[address] = head;
        for (word, argument) in self.words[address + 1..].iter_mut().zip(arguments) {
            *word = argument;
        }
        address as u32
    }

    pub(super) fn intern(&mut self, wanted: &[u32]) -> u32 {
        let found = self
            .interned
            .find(FxBuildHasher.hash_one(wanted), |&address| {
                self.node(address) == wanted
            });
        found.copied().unwrap_or_else(|| {
            let address = self.push(wanted[0], wanted[1..].iter().copied());
            self.enter(address);
            address
        })
    }

    fn enter(&mut self, address: u32) {
        let hash =
            |&address: &u32| FxBuildHasher.hash_one(node(&self.words, &self.arities, address));
        self.interned.insert_unique(hash(&address), address, hash);
    }

    /// Adds a constant of the code. This must come before all evaluation.
    pub(super) fn add_static(&mut self, head: u32, arguments: &[u32]) -> u32 {
        let address = self.intern(&[&[head], arguments].concat());
        if self.next > self.statics {
            self.static_nodes.push(address);
        }
        self.statics = self.next;
        self.old = self.next;
        address
    }

    /// Drops everything but the constants.
    pub(super) fn clear(&mut self) {
        self.next = self.statics;
        self.old = self.statics;
        self.results = FxHashMap::default();
        self.forget_interned();
    }

    fn forget_interned(&mut self) {
        if self.interned.len() > self.static_nodes.len() {
            self.interned = HashTable::new();
            (0..self.static_nodes.len()).for_each(|index| self.enter(self.static_nodes[index]));
        }
    }

    /// Whether two nodes have the same term, in time at most the product of the sizes of their graphs.
    pub(super) fn equal(&mut self, left: u32, right: u32) -> bool {
        /// Pairs are remembered only once a comparison has turned out long.
        const PATIENCE: usize = 256;
        let mut seen = FxHashSet::default();
        let mut branchings = 0;
        let mut pair = (left, right);
        self.pending.clear();
        loop {
            if pair.0 != pair.1 {
                if self.words[pair.0 as usize] != self.words[pair.1 as usize] {
                    return false;
                }
                let ones = &node(&self.words, &self.arities, pair.0)[1..];
                let others = &node(&self.words, &self.arities, pair.1)[1..];
                if let ([one], [other]) = (ones, others) {
                    pair = (*one, *other);
                    continue;
                }
                branchings += 1;
                if branchings < PATIENCE || seen.insert(pair) {
                    self.pending
                        .extend(ones.iter().copied().zip(others.iter().copied()));
                }
            }
            let Some(next) = self.pending.pop() else {
                return true;
            };
            pair = next;
        }
    }

    /// Enters all nodes anew, after they have moved.
    pub(super) fn intern_all(&mut self) {
        self.forget_interned();
        let mut address = self.statics as u32;
        while (address as usize) < self.next {
            self.enter(address);
            address += self.node(address).len() as u32;
        }
    }

    pub(super) fn to_graph(&self, roots: &[u32]) -> TermGraph {
        let head = |address: u32| {
            let word = self.words[address as usize];
            (word as usize)
                .checked_sub(self.arities.len())
                .map_or(Head::Symbol(Symbol(word)), |other| self.others[other])
        };
        TermGraph::collect(self.next, roots, head, |address, index| {
            self.node(address).get(1 + index).copied()
        })
    }
}
