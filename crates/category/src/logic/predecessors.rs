//! Searching a structure backwards.

use fixedbitset::FixedBitSet;

use super::structure::Structure;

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

    pub(super) fn before(&self, state: usize) -> impl Iterator<Item = usize> {
        self.sources[self.starts[state]..self.starts[state + 1]]
            .iter()
            .map(|&source| source as usize)
    }

    /// The states from which a path through `allowed` leads into `reached`.
    pub(super) fn closure(&self, allowed: &FixedBitSet, mut reached: FixedBitSet) -> FixedBitSet {
        let mut missing = allowed.clone();
        missing.difference_with(&reached);
        if missing.is_clear() {
            return reached;
        }
        let mut open: Vec<usize> = reached.ones().collect();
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
