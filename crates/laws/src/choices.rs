//! Randomness that can be shrunk. A generator makes numbered choices; a smaller list of them gives a smaller value.

use quickcheck::{Arbitrary, Gen};

use crate::panics::guarded;

/// The most runs that shrinking may take.
const SHRINK_RUNS: usize = 3000;
/// A case with more choices than this is not shrunk.
const LONGEST_SHRUNK: usize = 5000;

/// The source of a generator's choices. Let 0 be the simplest choice, and counterexamples shrink with no further code.
pub struct Choices {
    source: Source,
    made: Vec<usize>,
}

enum Source {
    Random(Box<Gen>),
    /// Recorded choices, then zeros.
    Replay(Vec<usize>),
}

impl Choices {
    /// Random choices, the same for the same seed.
    pub fn from_seed(seed: u64) -> Self {
        Self {
            source: Source::Random(Box::new(Gen::from_size_and_seed(8, seed))),
            made: Vec::new(),
        }
    }

    /// The choices for the first case of the run from `seed`. A run counts up from there, and the seed is in the
    /// upper half of the count, so runs from different seeds below 2³² share no case.
    pub(crate) fn of_run(seed: u64) -> Self {
        Self::from_seed(seed.rotate_left(32))
    }

    /// A number below `bound`; 0 if `bound` is 0.
    pub fn below(&mut self, bound: usize) -> usize {
        let raw = match &mut self.source {
            // `u32::arbitrary` favours its extremes, so two are mixed.
            Source::Random(source) => {
                (u32::arbitrary(source) ^ u32::arbitrary(source).rotate_left(7)) as usize
            }
            Source::Replay(choices) => choices.get(self.made.len()).copied().unwrap_or(0),
        };
        self.made.push(raw % bound.max(1));
        raw % bound.max(1)
    }

    /// Random choices that QuickCheck's `source` decides.
    pub(crate) fn from_source(source: &mut Gen) -> Self {
        Self::from_seed(u64::arbitrary(source) ^ u64::arbitrary(source).rotate_left(17))
    }

    pub(crate) fn replaying(record: Vec<usize>) -> Self {
        Self {
            source: Source::Replay(record),
            made: Vec::new(),
        }
    }

    /// The choices made so far.
    pub(crate) fn record(&self) -> &[usize] {
        &self.made
    }

    /// True once in `times`, on average.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) + 1 == times
    }

    /// One of `items`, unless there is none.
    pub fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        let index = self.below(items.len());
        (index < items.len()).then(|| items.swap_remove(index))
    }

    /// Up to `most` values of `item`.
    pub fn list<T>(&mut self, most: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while items.len() < most && self.below(most - items.len() + 1) > 0 {
            items.push(item(self));
        }
        items
    }

    /// A value from QuickCheck's own generator for `T`, of at most this size. It shrinks by size only.
    pub fn arbitrary<T: Arbitrary>(&mut self, size: usize) -> T {
        T::arbitrary(&mut Gen::from_size_and_seed(
            1 + self.below(size),
            self.below(1 << 16) as u64,
        ))
    }
}

/// The seed in `DPO_SEED`, or else 0. Any other text there is taken as a seed too.
pub(crate) fn first_seed() -> u64 {
    let hash = |text: &str| {
        text.bytes().fold(0_u64, |hash, byte| {
            hash.wrapping_mul(257).wrapping_add(byte.into())
        })
    };
    std::env::var("DPO_SEED").map_or(0, |text| {
        text.trim().parse().unwrap_or_else(|_| hash(&text))
    })
}

/// The seed of the run whose first case is the case with this number in the run from `seed`.
pub(crate) fn later_seed(seed: u64, number: u64) -> u64 {
    let first = seed.rotate_left(32);
    first.wrapping_add(number).rotate_right(32)
}

/// Small changes of `record` at one place, the boldest first.
pub(crate) fn edits(record: &[usize], at: usize) -> Vec<Vec<usize>> {
    let spliced = |length: usize, with: &[usize]| {
        [
            &record[..at],
            with,
            &record[record.len().min(at + length)..],
        ]
        .concat()
    };
    let deletions = [8, 5, 4, 3, 2, 1].map(|length| spliced(length, &[]));
    let zeroings = [8, 4, 2, 1].map(|length| spliced(length, &[0]));
    let lowerings =
        [record[at] / 2, record[at].saturating_sub(1), 1].map(|value| spliced(1, &[value]));
    deletions
        .into_iter()
        .chain(zeroings)
        .chain(lowerings)
        .filter(|edit| edit != record)
        .collect()
}

pub(crate) fn is_simpler(one: &[usize], other: &[usize]) -> bool {
    (one.len(), one) < (other.len(), other)
}

/// Given choices on which `attempt` gave `failure`, the failure for the simplest choices that can be found.
pub(crate) fn shrink<F>(
    failed: Choices,
    mut failure: F,
    mut attempt: impl FnMut(&mut Choices) -> Option<F>,
) -> F {
    let mut best = failed.made;
    let mut runs = 0;
    let mut improved = best.len() <= LONGEST_SHRUNK;
    while std::mem::take(&mut improved) {
        let mut at = 0;
        while at < best.len() && runs < SHRINK_RUNS {
            let simpler = edits(&best, at).into_iter().find_map(|edit| {
                runs += 1;
                let mut replay = Choices::replaying(edit);
                let found = attempt(&mut replay)?;
                is_simpler(&replay.made, &best).then_some((replay.made, found))
            });
            match simpler {
                Some(found) => {
                    (best, failure) = found;
                    improved = true;
                }
                None => at += 1,
            }
        }
    }
    failure
}

/// Runs `test`, which asserts, on `cases` seeded inputs. It returns whether its case was non-trivial.
///
/// # Panics
///
/// With the shrunk failure and its seed; or if fewer than one case in twenty was non-trivial.
///
/// # Examples
///
/// ```
/// dpo_laws::property(100, |choices| {
///     let list = choices.list(5, |choices| choices.below(10));
///     assert!(list.iter().sum::<usize>() < 50);
///     !list.is_empty()
/// });
/// ```
#[track_caller]
pub fn property(cases: u64, test: impl Fn(&mut Choices) -> bool) {
    let mut met = 0;
    for seed in (0..cases).map(|case| later_seed(first_seed(), case)) {
        let mut choices = Choices::of_run(seed);
        match guarded(|| test(&mut choices)) {
            Ok(counts) => met += u64::from(counts),
            Err(message) => {
                let message = shrink(choices, message, |choices| guarded(|| test(choices)).err());
                panic!("the property fails; replay it with DPO_SEED={seed}\n{message}");
            }
        }
    }
    assert!(
        met > 0 && met * 20 >= cases,
        "only {met} of {cases} cases were non-trivial"
    );
}
