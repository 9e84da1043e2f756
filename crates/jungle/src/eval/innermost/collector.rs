//! The generational collector.
//!
//! Nodes never change, so each refers only to lower addresses. Hence marking is one pass downwards, compaction is one
//! pass upwards, and the young part can be collected alone with the stack as its only roots.

use super::heap::{Heap, LINK};

/// Words are marked in groups of this many.
const GROUP: usize = u64::BITS as usize;
/// A region is not compacted for less than this share of garbage.
const LEAST_GAIN: usize = 8;

/// One bit for each word.
#[derive(Clone, Copy, Default)]
struct Group {
    /// The first words of live nodes.
    starts: u64,
    live: u64,
    /// How many words of the region before it are live.
    before: u32,
}

/// Which words of a region are live, and where they will go.
struct Marks {
    from: usize,
    groups: Vec<Group>,
}

impl Marks {
    /// Where the node that `word` points to is in the region, if it is.
    #[inline]
    fn offset(&self, word: u32) -> Option<usize> {
        (word as usize)
            .checked_sub(self.from)
            .filter(|_| word < LINK)
    }

    #[inline]
    fn mark(&mut self, word: u32) {
        if let Some(offset) = self.offset(word) {
            self.groups[offset / GROUP].starts |= 1 << (offset % GROUP);
        }
    }

    fn is_live(&self, address: u32) -> bool {
        self.offset(address)
            .is_none_or(|offset| self.groups[offset / GROUP].starts >> (offset % GROUP) & 1 == 1)
    }

    #[inline]
    fn moved(&self, word: u32) -> u32 {
        let Some(offset) = self.offset(word) else {
            return word;
        };
        let group = &self.groups[offset / GROUP];
        self.from as u32 + group.before + (group.live & ((1 << (offset % GROUP)) - 1)).count_ones()
    }

    /// Marks all that the marked nodes reach, and records their words.
    fn propagate(&mut self, heap: &Heap) {
        for index in (0..self.groups.len()).rev() {
            let first = self.from + index * GROUP;
            // Most arguments lie in the same group, whose marks stay in variables.
            let mut pending = self.groups[index].starts;
            let mut starts = 0;
            let mut live = 0;
            while let Some(bit) = pending.checked_ilog2() {
                pending ^= 1 << bit;
                starts |= 1 << bit;
                let node = heap.node(first as u32 + bit);
                for &argument in &node[1..] {
                    match (argument as usize).checked_sub(first) {
                        Some(below) => pending |= 1 << below,
                        None => self.mark(argument),
                    }
                }
                let end = bit as usize + node.len();
                live |= u64::MAX >> GROUP.saturating_sub(end) & u64::MAX << bit;
                for word in GROUP..end {
                    self.groups[index + word / GROUP].live |= 1 << (word % GROUP);
                }
            }
            self.groups[index].starts = starts;
            self.groups[index].live |= live;
        }
    }

    /// Settles where the words go, and returns how many are live.
    fn count(&mut self) -> usize {
        let mut total = 0;
        for group in &mut self.groups {
            group.before = total;
            total += group.live.count_ones();
        }
        total as usize
    }
}

impl Heap {
    fn mark(&self, from: usize, roots: &[u32]) -> Marks {
        let mut marks = Marks {
            from,
            groups: vec![Group::default(); (self.next - from).div_ceil(GROUP)],
        };
        for &root in roots {
            marks.mark(root);
        }
        marks.propagate(self);
        marks
    }

    /// Moves the marked nodes together, and updates `roots`.
    fn compact(&mut self, marks: &Marks, roots: &mut [u32]) {
        for (index, group) in marks.groups.iter().enumerate() {
            let is_settled = group.live == u64::MAX && group.before as usize == index * GROUP;
            let mut starts = if is_settled { 0 } else { group.starts };
            let first = marks.from + index * GROUP;
            let mut to =
                marks.moved((first + starts.trailing_zeros() as usize % GROUP) as u32) as usize;
            while starts != 0 {
                let address = first + starts.trailing_zeros() as usize;
                starts &= starts - 1;
                let size = self.node(address as u32).len();
                self.words[to] = self.words[address];
                for word in 1..size {
                    self.words[to + word] = marks.moved(self.words[address + word]);
                }
                to += size;
            }
        }
        for root in roots {
            *root = marks.moved(*root);
        }
    }

    /// Frees what `roots` do not reach from `from` upwards, unless that is little, and updates them.
    pub(super) fn collect(&mut self, from: usize, roots: &mut [u32]) {
        let mut marks = self.mark(from, roots);
        let size = self.next - from;
        let live = marks.count();
        if size - live > size / LEAST_GAIN {
            self.compact(&marks, roots);
            self.next = from + live;
        }
        self.old = self.next;
    }

    /// Collects everything, where nodes are interned. A remembered call survives if its arguments do.
    pub(super) fn collect_folded(&mut self, roots: &mut [u32]) {
        let mut marks = self.mark(self.statics, roots);
        self.results
            .retain(|call, _| call[1..].iter().all(|&argument| marks.is_live(argument)));
        for &result in self.results.values() {
            marks.mark(result);
        }
        marks.propagate(self);
        self.next = self.statics + marks.count();
        self.old = self.next;
        self.compact(&marks, roots);
        let calls = self.results.drain().map(|(mut call, result)| {
            for argument in &mut call[1..] {
                *argument = marks.moved(*argument);
            }
            (call, marks.moved(result))
        });
        self.results = calls.collect();
        self.intern_all();
    }
}
