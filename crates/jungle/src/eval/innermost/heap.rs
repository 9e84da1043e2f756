//! The arena of normal forms, and its generational collector.
//!
//! A node is a word for its head and a word for each argument. Nodes never change, so each refers only to lower
//! addresses. Hence marking is one pass downwards, compaction is one pass upwards, and the young part can be collected
//! alone with the stack as its only roots.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{Head, Signature, Symbol, TermGraph, Variable};

/// A stack word with this bit is part of a return address, not a node.
pub(super) const LINK: u32 = 1 << 31;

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

/// Which words of a region are live, and where they will go.
struct Marks {
    from: usize,
    starts: Vec<u64>,
    /// The live words, in groups of 64, each with the number of live words before it.
    live: Vec<(u64, u32)>,
}

impl Marks {
    #[inline]
    fn mark(&mut self, word: u32) {
        if let Some(offset) = (word as usize)
            .checked_sub(self.from)
            .filter(|_| word < LINK)
        {
            self.starts[offset / 64] |= 1 << (offset % 64);
        }
    }

    fn is_live(&self, address: u32) -> bool {
        (address as usize)
            .checked_sub(self.from)
            .is_none_or(|offset| self.starts[offset / 64] >> (offset % 64) & 1 == 1)
    }

    #[inline]
    fn moved(&self, word: u32) -> u32 {
        let Some(offset) = (word as usize)
            .checked_sub(self.from)
            .filter(|_| word < LINK)
        else {
            return word;
        };
        let (live, before) = self.live[offset / 64];
        self.from as u32 + before + (live & ((1 << (offset % 64)) - 1)).count_ones()
    }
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
    fn node(&self, address: u32) -> &[u32] {
        node(&self.words, &self.arities, address)
    }

    pub(super) fn bytes(&self) -> usize {
        self.words.len() * 4 + self.interned.capacity() * 5 + self.results.capacity() * 33
    }

    /// Appends a node, making room if there is none.
    pub(super) fn push(&mut self, node: &[u32]) -> u32 {
        let address = self.next;
        self.next += node.len();
        self.words.resize(self.words.len().max(self.next), 0);
        self.words[address..self.next].copy_from_slice(node);
        address as u32
    }

    pub(super) fn intern(&mut self, wanted: &[u32]) -> u32 {
        let found = self
            .interned
            .find(FxBuildHasher.hash_one(wanted), |&address| {
                self.node(address) == wanted
            });
        found.copied().unwrap_or_else(|| {
            let address = self.push(wanted);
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
        (self.statics, self.old) = (self.next, self.next);
        address
    }

    /// Drops everything but the constants.
    pub(super) fn clear(&mut self) {
        (self.next, self.old) = (self.statics, self.statics);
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
        let (mut seen, mut branchings) = (FxHashSet::default(), 0);
        let mut pair = (left, right);
        self.pending.clear();
        loop {
            if pair.0 != pair.1 {
                if self.words[pair.0 as usize] != self.words[pair.1 as usize] {
                    return false;
                }
                let (ones, others) = (
                    &node(&self.words, &self.arities, pair.0)[1..],
                    &node(&self.words, &self.arities, pair.1)[1..],
                );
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

    /// Marks all that the marked nodes reach, and records their words.
    fn propagate(&self, marks: &mut Marks) {
        for group in (0..marks.starts.len()).rev() {
            let mut below = u64::MAX;
            while marks.starts[group] & below != 0 {
                let bit = (marks.starts[group] & below).ilog2() as usize;
                below = (1 << bit) - 1;
                let offset = group * 64 + bit;
                let node = self.node((marks.from + offset) as u32);
                node[1..].iter().for_each(|&argument| marks.mark(argument));
                (offset..offset + node.len())
                    .for_each(|word| marks.live[word / 64].0 |= 1 << (word % 64));
            }
        }
    }

    /// Compacts everything from `from` upwards to what `roots` reach, and updates them. With `folding`, `from` must be
    /// the end of the constants; a remembered call survives if its arguments do.
    pub(super) fn collect(&mut self, from: usize, roots: &mut [u32], folding: bool) {
        let groups = (self.next - from).div_ceil(64);
        let mut marks = Marks {
            from,
            starts: vec![0; groups],
            live: vec![(0, 0); groups],
        };
        roots.iter().for_each(|&root| marks.mark(root));
        self.propagate(&mut marks);
        if folding {
            self.results
                .retain(|call, _| call[1..].iter().all(|&argument| marks.is_live(argument)));
            self.results.values().for_each(|&result| marks.mark(result));
            self.propagate(&mut marks);
        }
        let mut total = 0;
        for (live, before) in &mut marks.live {
            *before = total;
            total += live.count_ones();
        }
        let mut to = from;
        for (group, mut starts) in marks.starts.iter().copied().enumerate() {
            while starts != 0 {
                let address = from + group * 64 + starts.trailing_zeros() as usize;
                starts &= starts - 1;
                let size = self.node(address as u32).len();
                self.words[to] = self.words[address];
                (1..size).for_each(|word| {
                    self.words[to + word] = marks.moved(self.words[address + word])
                });
                to += size;
            }
        }
        roots.iter_mut().for_each(|root| *root = marks.moved(*root));
        (self.next, self.old) = (to, to);
        if folding {
            let calls = self.results.drain().map(|(mut call, result)| {
                call[1..]
                    .iter_mut()
                    .for_each(|argument| *argument = marks.moved(*argument));
                (call, marks.moved(result))
            });
            self.results = calls.collect();
            self.forget_interned();
            let mut address = from as u32;
            while (address as usize) < to {
                self.enter(address);
                address += self.node(address).len() as u32;
            }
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
