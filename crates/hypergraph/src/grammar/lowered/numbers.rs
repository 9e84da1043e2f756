//! The numbers of a rule's nodes, edges and variables, and tables by them.
//!
//! Each kind has a type, so that none can be taken for another, or for an item of the graph that is rewritten.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut, Range};

/// The number of one of a [`Variant`](super::Variant)'s nodes, edges or variables.
pub trait Number: Copy + Ord {
    /// The number at this position, counted from 0.
    fn new(index: usize) -> Self;
    /// Its position.
    fn index(self) -> usize;
}

macro_rules! numbers {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(usize);

        impl Number for $name {
            #[inline]
            fn new(index: usize) -> Self {
                Self(index)
            }

            #[inline]
            fn index(self) -> usize {
                self.0
            }
        }
    )*};
}

numbers! {
    /// A node of a rule: matched, cloned, new, or of a condition or a block.
    RuleNode;
    /// An edge of a rule.
    RuleEdge;
    /// A variable of a rule, which stands for a value.
    Variable;
}

/// Consecutive numbers. A pattern's own items are such, since items are numbered as they are entered.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Numbers<N> {
    /// The first.
    pub start: N,
    /// The one after the last.
    pub end: N,
}

impl<N: Number> Numbers<N> {
    /// Whether `number` is one of them.
    #[inline]
    pub fn contains(&self, number: &N) -> bool {
        self.start <= *number && *number < self.end
    }

    /// Whether there is none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.start >= self.end
    }

    /// How many of them come before `number`, if it is one of them.
    pub fn offset(&self, number: N) -> Option<usize> {
        self.contains(&number)
            .then(|| number.index() - self.start.index())
    }

    #[inline]
    fn indices(&self) -> Range<usize> {
        self.start.index()..self.end.index()
    }
}

impl<N: Number> Iterator for Numbers<N> {
    type Item = N;

    #[inline]
    fn next(&mut self) -> Option<N> {
        if self.start >= self.end {
            return None;
        }
        let first = self.start;
        self.start = N::new(first.index() + 1);
        Some(first)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices().size_hint()
    }
}

impl<N: Number> ExactSizeIterator for Numbers<N> {}

/// One `T` for each number. It reads as a slice, but only an `N` can index it.
#[derive(Debug, PartialEq, Eq)]
pub struct Per<N, T>(Vec<T>, PhantomData<N>);

impl<N: Number, T> Per<N, T> {
    /// Adds an entry, and returns its number.
    pub(crate) fn add(&mut self, entry: T) -> N {
        self.0.push(entry);
        N::new(self.0.len() - 1)
    }

    /// The number that the next entry will get.
    pub(crate) fn next_number(&self) -> N {
        N::new(self.0.len())
    }

    /// The numbers of all entries.
    pub fn numbers(&self) -> Numbers<N> {
        self.numbers_from(N::new(0))
    }

    /// The numbers of the entries from `start` on.
    pub(crate) fn numbers_from(&self, start: N) -> Numbers<N> {
        Numbers {
            start,
            end: self.next_number(),
        }
    }

    /// The entries before the one with this number.
    pub(crate) fn before(&self, number: N) -> &[T] {
        &self.0[..number.index()]
    }

    /// Each entry with its number.
    pub fn entries(&self) -> impl Iterator<Item = (N, &T)> + Clone {
        self.numbers().zip(&self.0)
    }

    #[inline]
    pub(crate) fn resize(&mut self, length: usize, filler: T)
    where
        T: Clone,
    {
        self.0.resize(length, filler);
    }
}

impl<N, T> Default for Per<N, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<N, T: Clone> Clone for Per<N, T> {
    fn clone(&self) -> Self {
        self.0.clone().into()
    }

    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}

impl<N, T> From<Vec<T>> for Per<N, T> {
    fn from(entries: Vec<T>) -> Self {
        Self(entries, PhantomData)
    }
}

impl<N, T> FromIterator<T> for Per<N, T> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Vec::from_iter(entries).into()
    }
}

impl<'a, N, T> IntoIterator for &'a Per<N, T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl<N, T> Deref for Per<N, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<N, T> DerefMut for Per<N, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<N: Number, T> Index<N> for Per<N, T> {
    type Output = T;

    #[inline]
    fn index(&self, number: N) -> &T {
        &self.0[number.index()]
    }
}

impl<N: Number, T> IndexMut<N> for Per<N, T> {
    #[inline]
    fn index_mut(&mut self, number: N) -> &mut T {
        &mut self.0[number.index()]
    }
}

impl<N: Number, T> Index<Numbers<N>> for Per<N, T> {
    type Output = [T];

    #[inline]
    fn index(&self, numbers: Numbers<N>) -> &[T] {
        &self.0[numbers.indices()]
    }
}

impl<N: Number, T> IndexMut<Numbers<N>> for Per<N, T> {
    #[inline]
    fn index_mut(&mut self, numbers: Numbers<N>) -> &mut [T] {
        &mut self.0[numbers.indices()]
    }
}
