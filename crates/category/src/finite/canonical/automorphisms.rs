//! All automorphisms of a structure that has few.
//!
//! An automorphism takes the first leaf of the tree of individualisation to a leaf with the same traces. So the tree is
//! walked without other pruning, and each leaf that reads like the first gives one.

use super::partition::{Partition, Refiner};
use super::relation::Relation;

/// So many partitions are refined for each automorphism that is allowed.
const TRIES_EACH: usize = 8;
/// Each level at least doubles the tree. Each is a level of recursion.
const DEEPEST: usize = 16;

struct Leaf {
    order: Vec<u32>,
    key: Vec<u8>,
}

struct Walk<'a> {
    relation: &'a Relation,
    refiner: Refiner,
    /// Those on the way to the first leaf.
    traces: Vec<u64>,
    first: Option<Leaf>,
    found: Vec<Vec<u32>>,
    most: usize,
    tries: usize,
}

/// The automorphisms, unless it gives up.
pub(super) fn all(relation: &mut Relation, most: usize) -> Option<Vec<Vec<u32>>> {
    relation.index();
    let mut walk = Walk {
        relation,
        refiner: Refiner::default(),
        traces: Vec::new(),
        first: None,
        found: Vec::new(),
        most,
        tries: most.saturating_mul(TRIES_EACH),
    };
    let mut root = Partition::default();
    root.start(walk.relation, &mut walk.refiner);
    root.refine(walk.relation, &mut walk.refiner);
    walk.visit(&root, 0)?;
    Some(walk.found)
}

impl Walk<'_> {
    fn visit(&mut self, partition: &Partition, depth: usize) -> Option<()> {
        self.tries = self.tries.checked_sub(1)?;
        if self.first.is_none() {
            self.traces.push(partition.trace);
        } else if self.traces.get(depth) != Some(&partition.trace) {
            return Some(());
        }
        let Some(cell) = partition.smallest_open_cell() else {
            self.reach_leaf(&partition.order);
            return (self.found.len() <= self.most).then_some(());
        };
        if depth == DEEPEST || partition.members(cell).len() > self.tries {
            return None;
        }
        let mut child = Partition::default();
        for &vertex in partition.members(cell) {
            child.copy_from(partition);
            child.individualise(&[vertex], self.relation, &mut self.refiner);
            self.visit(&child, depth + 1)?;
        }
        Some(())
    }

    fn reach_leaf(&mut self, order: &[u32]) {
        let mut key = Vec::new();
        self.relation
            .write(order, &mut Vec::new(), &mut Vec::new(), &mut key);
        let first = self.first.get_or_insert_with(|| Leaf {
            order: order.to_vec(),
            key: key.clone(),
        });
        if key == first.key {
            let mut images = vec![0; order.len()];
            for (&vertex, &image) in first.order.iter().zip(order) {
                images[vertex as usize] = image;
            }
            self.found.push(images);
        }
    }
}
