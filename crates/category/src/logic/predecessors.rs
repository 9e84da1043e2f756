//! Searching a structure backwards.
//!
//! States are numbered breadth first, so most transitions lead to later states. A sweep from the last state to the first
//! therefore settles most of a fixed point, and reads memory in order. The predecessors serve for what it leaves.

use fixedbitset::FixedBitSet;

use super::structure::Structure;

/// So many sweeps are made before the predecessors are asked.
const SWEEPS: usize = 2;
/// A set is sparse if it has one in this many states, or fewer.
const SPARSE: usize = 16;

/// For each state, the sources of the transitions into it.
pub(super) struct Predecessors {
    starts: Vec<usize>,
    sources: Vec<u32>,
}

impl Predecessors {
    pub(super) fn of(structure: &Structure<'_>) -> Self {
        let mut starts = vec![0; structure.size + 1];
        for step in structure.transitions {
            starts[step.target as usize] += 1;
        }
        for state in 1..starts.len() {
            starts[state] += starts[state - 1];
        }
        let mut sources = vec![0; structure.transitions.len()];
        for step in structure.transitions {
            starts[step.target as usize] -= 1;
            sources[starts[step.target as usize]] = step.source;
        }
        Self { starts, sources }
    }

    fn before(&self, state: usize) -> impl Iterator<Item = usize> {
        self.sources[self.starts[state]..self.starts[state + 1]]
            .iter()
            .map(|&source| source as usize)
    }

    /// Adds to `states` those with a transition into `targets`.
    pub(super) fn add_sources(
        &self,
        structure: &Structure<'_>,
        targets: &FixedBitSet,
        states: &mut FixedBitSet,
    ) {
        if targets.count_ones(..) <= structure.size / SPARSE {
            states.extend(targets.ones().flat_map(|state| self.before(state)));
        } else {
            let all = 0..structure.labelled;
            states.extend(all.filter(|&state| structure.leads_into(state, targets)));
        }
    }

    /// The states from which a path through `allowed` leads into `reached`.
    pub(super) fn closure(
        &self,
        structure: &Structure<'_>,
        allowed: &FixedBitSet,
        mut reached: FixedBitSet,
    ) -> FixedBitSet {
        if reached.is_clear() {
            return reached;
        }
        let mut missing = allowed.clone();
        // A sweep has looked at the transitions into all states but those that it added itself.
        let mut open = Vec::new();
        for _ in 0..SWEEPS {
            open.clear();
            missing.difference_with(&reached);
            for state in missing.ones().rev() {
                if structure.leads_into(state, &reached) {
                    reached.insert(state);
                    open.push(state);
                }
            }
            if open.is_empty() {
                return reached;
            }
        }
        missing.difference_with(&reached);
        while let Some(state) = open.pop() {
            for source in self.before(state) {
                if missing.contains(source) {
                    missing.remove(source);
                    reached.insert(source);
                    open.push(source);
                }
            }
        }
        reached
    }

    /// The states of `inside` from which a path stays there for ever, or until it reaches one of `open`.
    ///
    /// It peels off each state that has no move left into the rest. That is far cheaper than finding the loops, but
    /// cannot tell whether they are fair.
    pub(super) fn core(
        &self,
        structure: &Structure<'_>,
        inside: &FixedBitSet,
        open: &FixedBitSet,
    ) -> FixedBitSet {
        let mut core = inside.clone();
        for _ in 0..SWEEPS {
            let mut doubtful = core.clone();
            doubtful.difference_with(open);
            let mut is_settled = true;
            for state in doubtful.ones().rev() {
                if !structure.leads_into(state, &core) && !structure.is_deadlock(state) {
                    core.remove(state);
                    is_settled = false;
                }
            }
            if is_settled {
                return core;
            }
        }
        self.peel(structure, &core, open)
    }

    fn peel(
        &self,
        structure: &Structure<'_>,
        inside: &FixedBitSet,
        open: &FixedBitSet,
    ) -> FixedBitSet {
        let mut ways_on = vec![0_u32; structure.size];
        let mut stuck = Vec::new();
        for state in inside.ones() {
            let moves = structure.moves(state);
            let staying = moves.filter(|&(_, target)| inside.contains(target));
            ways_on[state] = staying.count() as u32 + u32::from(open.contains(state));
            if ways_on[state] == 0 {
                stuck.push(state);
            }
        }
        let mut core = inside.clone();
        while let Some(state) = stuck.pop() {
            core.remove(state);
            for source in self.before(state).filter(|&source| inside.contains(source)) {
                ways_on[source] -= 1;
                if ways_on[source] == 0 {
                    stuck.push(source);
                }
            }
        }
        core
    }
}
