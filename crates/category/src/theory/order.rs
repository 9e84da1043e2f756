//! A partial order of the steps of a derivation.

use fixedbitset::FixedBitSet;

use crate::{Budget, Limit};

/// Implied needs are looked for among so many earlier steps at a time, with one bit for each.
const BLOCK: usize = 1024;

/// That a step must come after an earlier one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Need<R> {
    /// The index of the earlier step.
    pub step: usize,
    /// Why the two cannot change places.
    pub reason: R,
}

/// Which steps of a derivation need which. It holds only the direct needs, from which the others follow.
///
/// ```
/// use dpo_category::Budget;
/// use dpo_category::theory::{Causes, Need};
///
/// let need = |step| Need { step, reason: () };
/// let causes = Causes::new(vec![vec![], vec![need(0)], vec![need(0), need(1)], vec![]], &Budget::default())?;
/// assert_eq!(causes.needs(2), [need(1)]);
/// assert!(causes.precedes(0, 2) && !causes.precedes(0, 3));
/// assert_eq!(causes.height(), 3);
/// # Ok::<(), dpo_category::Limit>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Causes<R> {
    needs: Vec<Vec<Need<R>>>,
}

impl<R> Causes<R> {
    /// The order that these needs of each step generate. Of several reasons for one need it keeps the first.
    ///
    /// At worst it takes the number of needs times a 64th of the number of steps.
    ///
    /// # Errors
    ///
    /// A limit.
    ///
    /// # Panics
    ///
    /// If a step needs one that is not earlier.
    pub fn new(mut needs: Vec<Vec<Need<R>>>, budget: &Budget) -> Result<Self, Limit> {
        // For each block, the last step that may have an implied need in it.
        let mut ends = vec![0; needs.len().div_ceil(BLOCK)];
        for (step, own) in needs.iter_mut().enumerate() {
            own.sort_by_key(|need| need.step);
            own.dedup_by_key(|need| need.step);
            assert!(
                own.iter().all(|need| need.step < step),
                "a step needs only earlier ones"
            );
            for need in own.iter().rev().skip(1) {
                ends[need.step / BLOCK] = step;
            }
        }
        for (block, end) in ends.into_iter().enumerate() {
            budget.check()?;
            let first = block * BLOCK;
            // For each step from the first on, those of the block that precede it.
            let mut earlier: Vec<[u64; BLOCK / 64]> = Vec::new();
            for own in needs.iter_mut().take(end + 1).skip(first) {
                let mut bits = [0; BLOCK / 64];
                for offset in own.iter().filter_map(|need| need.step.checked_sub(first)) {
                    bits.iter_mut()
                        .zip(&earlier[offset])
                        .for_each(|(own, more)| *own |= more);
                }
                own.retain(
                    |need| match need.step.checked_sub(first).filter(|&own| own < BLOCK) {
                        Some(offset) => {
                            let (word, bit) = (&mut bits[offset / 64], 1 << (offset % 64));
                            std::mem::replace(word, *word | bit) & bit == 0
                        }
                        None => true,
                    },
                );
                earlier.push(bits);
            }
        }
        Ok(Self { needs })
    }

    /// How many steps it orders.
    pub fn steps(&self) -> usize {
        self.needs.len()
    }

    /// The direct needs of a step, earliest first. As with slices, an index out of range panics.
    pub fn needs(&self, step: usize) -> &[Need<R>] {
        &self.needs[step]
    }

    /// Whether `later` needs `earlier`, directly or through other steps.
    pub fn precedes(&self, earlier: usize, later: usize) -> bool {
        let mut seen = FixedBitSet::with_capacity(self.steps());
        let mut pending = vec![later];
        while let Some(step) = pending.pop() {
            let needed = self.needs[step].iter().map(|need| need.step);
            pending.extend(needed.filter(|&own| own >= earlier && !seen.put(own)));
        }
        seen.contains(earlier)
    }

    /// The number of steps in a longest chain: how many rounds the derivation takes if independent steps are made at once.
    pub fn height(&self) -> usize {
        let mut heights: Vec<usize> = Vec::new();
        for own in &self.needs {
            heights.push(1 + own.iter().map(|need| heights[need.step]).max().unwrap_or(0));
        }
        heights.into_iter().max().unwrap_or(0)
    }

    /// The same order, with other reasons.
    pub fn map<T>(self, mut convert: impl FnMut(R) -> T) -> Causes<T> {
        let mut convert = |Need { step, reason }| Need {
            step,
            reason: convert(reason),
        };
        let needs = self.needs.into_iter();
        Causes {
            needs: needs
                .map(|own| own.into_iter().map(&mut convert).collect())
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn implied_needs_go_also_across_blocks() {
        // Two chains, of the even and of the odd steps. Each step also names the start of its own, and one far back.
        let steps = 3 * BLOCK;
        let needs = (0..steps).map(|step| {
            let earlier = [2, step & !1, BLOCK + 2].map(|back| step.checked_sub(back));
            let earlier = earlier.into_iter().flatten().filter(|&own| own < step);
            earlier.map(|step| Need { step, reason: () }).collect()
        });
        let causes = Causes::new(needs.collect(), &Budget::default()).unwrap();
        for step in 2..steps {
            assert_eq!(
                causes.needs(step),
                [Need {
                    step: step - 2,
                    reason: ()
                }]
            );
        }
        assert_eq!(causes.height(), steps / 2);
        assert!(causes.precedes(1, steps - 1) && !causes.precedes(0, steps - 1));
    }
}
