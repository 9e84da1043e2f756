//! Keys in one array, with their numbers.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A key with its hash, to look for in several tables.
#[derive(Clone, Copy)]
pub(super) struct Hashed<'a> {
    key: &'a [u8],
    hash: u64,
}

impl<'a> Hashed<'a> {
    #[inline]
    pub(super) fn new(key: &'a [u8]) -> Self {
        Self {
            key,
            hash: FxBuildHasher.hash_one(key),
        }
    }
}

/// Different keys, numbered in the order in which they came.
#[derive(Debug)]
pub(super) struct KeyTable {
    bytes: Vec<u8>,
    /// Where each key starts, and where the last one ends.
    starts: Vec<usize>,
    index: HashTable<u32>,
}

impl KeyTable {
    pub(super) fn with_capacity(keys: usize) -> Self {
        let mut starts = Vec::with_capacity(keys + 1);
        starts.push(0);
        Self {
            bytes: Vec::new(),
            starts,
            index: HashTable::with_capacity(keys),
        }
    }

    /// The length of all keys together.
    pub(super) fn bytes(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    pub(super) fn key(&self, number: usize) -> &[u8] {
        &self.bytes[self.starts[number]..self.starts[number + 1]]
    }

    #[inline]
    pub(super) fn find(&self, Hashed { key, hash }: Hashed<'_>) -> Option<u32> {
        let is_same = |&number: &u32| self.key(number as usize) == key;
        self.index.find(hash, is_same).copied()
    }

    /// Adds a key that it does not have, and returns its number.
    #[inline]
    pub(super) fn push(&mut self, Hashed { key, hash }: Hashed<'_>) -> u32 {
        if self.index.len() == self.index.capacity() {
            self.grow();
        }
        let number = self.index.len() as u32;
        self.bytes.extend_from_slice(key);
        self.starts.push(self.bytes.len());
        self.index
            .insert_unique(hash, number, |_| unreachable!("there is room"));
        number
    }

    /// Doubles the index. Left to itself it would read the keys in the order of their hashes, and wait for memory at each.
    #[cold]
    fn grow(&mut self) {
        let count = self.index.len();
        self.index = HashTable::new();
        let mut index = HashTable::with_capacity(2 * count + 1);
        for number in 0..count {
            let hash = Hashed::new(self.key(number)).hash;
            index.insert_unique(hash, number as u32, |_| unreachable!("there is room"));
        }
        self.index = index;
    }
}
