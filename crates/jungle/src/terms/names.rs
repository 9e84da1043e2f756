//! Names that are numbered as they come.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A name of at most this many bytes is its own key, so the table finds it without reading a text.
const SHORT: usize = 7;

/// The bytes and the length of a short name, or the hash of a long one.
#[inline]
fn key(name: &str) -> u64 {
    let content = if name.len() <= SHORT {
        name.bytes().fold(0, |key, byte| key << 8 | u64::from(byte))
    } else {
        FxBuildHasher.hash_one(name)
    };
    content << 8 | name.len().min(SHORT + 1) as u64
}

#[inline]
fn hash(key: u64) -> u64 {
    let product = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed(4))]
struct Entry {
    key: u64,
    number: u32,
}

/// Distinct names in one string, since a generated system may have millions.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    text: String,
    ends: Vec<usize>,
    table: HashTable<Entry>,
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.ends == other.ends
    }
}

impl Eq for Names {}

impl Names {
    /// Panics unless there is a name with this number.
    #[inline]
    pub(super) fn get(&self, number: u32) -> &str {
        let number = number as usize;
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start..self.ends[number]]
    }

    #[inline]
    pub(super) fn number(&self, name: &str) -> Option<u32> {
        let key = key(name);
        let mut alike = self
            .table
            .iter_hash(hash(key))
            .filter(|entry| entry.key == key);
        let entry = alike.find(|entry| name.len() <= SHORT || self.get(entry.number) == name)?;
        Some(entry.number)
    }

    /// Adds a name that is new, and gives its number.
    pub(super) fn push(&mut self, name: &str) -> u32 {
        let entry = Entry {
            key: key(name),
            number: self.ends.len() as u32,
        };
        self.text.push_str(name);
        self.ends.push(self.text.len());
        (self.table).insert_unique(hash(entry.key), entry, |own| hash(own.key));
        entry.number
    }
}
