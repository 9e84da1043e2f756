//! Walking a decision tree over the mutable graph.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::cells::Cells;
use crate::eval::decision::{Decision, Decisions};
use crate::{Node, Variable};

/// Sorted by variable.
pub(super) type Bindings = SmallVec<[(Variable, Node); 8]>;

impl Cells {
    /// Resolves `node`, and notes that the frame at depth `watcher` has looked at it.
    fn inspect(&mut self, node: Node, watcher: usize) -> Node {
        let node = self.find(node);
        self[node].watcher = self[node].watcher.min(watcher);
        node
    }

    /// Whether two nodes unwind to the same term, so that folding could make them one.
    pub(super) fn equal(&mut self, left: Node, right: Node, watcher: usize) -> bool {
        let mut pending = vec![(left, right)];
        let mut seen = FxHashSet::default();
        while let Some((left, right)) = pending.pop() {
            let left = self.inspect(left, watcher);
            let right = self.inspect(right, watcher);
            if self[left].head != self[right].head {
                return false;
            }
            if left != right && seen.insert((left, right)) {
                pending.extend(
                    self[left]
                        .arguments
                        .iter()
                        .copied()
                        .zip(self[right].arguments.iter().copied()),
                );
            }
        }
        true
    }

    /// The first rule from `first_rule` on whose left side matches at `node`.
    pub(super) fn find_rule(
        &mut self,
        decisions: &Decisions,
        node: Node,
        first_rule: usize,
        watcher: usize,
    ) -> Option<(usize, Bindings)> {
        let mut decision = decisions.roots[self[node].head.symbol()?.0 as usize];
        let mut slots: SmallVec<[Node; 16]> = self[node].arguments.as_slice().into();
        let mut alternatives = Vec::new();
        let mut through_shared = false;
        loop {
            decision = match &decisions.nodes[decision] {
                Decision::Fail => {
                    let (next, filled) = alternatives.pop()?;
                    slots.truncate(filled);
                    next
                }
                &Decision::Either(first, second) => {
                    alternatives.push((second, slots.len()));
                    first
                }
                Decision::Switch {
                    slot,
                    cases,
                    default,
                } => {
                    let tested = self.inspect(slots[*slot], watcher);
                    through_shared |= self.marks_sharing
                        && self[tested].shared
                        && !self[tested].arguments.is_empty();
                    let case = self[tested]
                        .head
                        .symbol()
                        .and_then(|symbol| cases.binary_search_by_key(&symbol, |case| case.0).ok());
                    case.map_or(*default, |case| {
                        slots.extend_from_slice(&self[tested].arguments);
                        cases[case].1
                    })
                }
                Decision::Rule {
                    rule,
                    bindings,
                    otherwise,
                } => {
                    let bound: Bindings = bindings
                        .iter()
                        .map(|&(variable, slot)| (variable, slots[slot]))
                        .collect();
                    let mut repeats = bound.chunk_by(|one, other| one.0 == other.0);
                    let mut agrees = |same: &[(Variable, Node)]| {
                        same[1..]
                            .iter()
                            .all(|&(_, value)| self.equal(same[0].1, value, watcher))
                    };
                    if *rule >= first_rule && repeats.all(&mut agrees) {
                        // What is taken from below a shared node may keep its old parent.
                        bound
                            .iter()
                            .filter(|_| through_shared)
                            .for_each(|&(_, value)| self.share(value));
                        return Some((*rule, bound));
                    }
                    *otherwise
                }
            };
        }
    }
}
