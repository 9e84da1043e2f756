//! Random numbers.

/// A steady draw heeds about this many leading bits of its bound.
const STEADY_BITS: u32 = 5;

/// A small random number generator (SplitMix64), written out so that a seed means the same on
/// every machine.
#[derive(Clone, Debug)]
pub(crate) struct Random(std::cell::Cell<u64>);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed.into())
    }

    /// The generator with this number among those of `seed`.
    pub(crate) fn stream(seed: u64, number: u64) -> Self {
        Self::new(Self::new(Self::new(seed).bits() ^ number).bits())
    }

    #[inline]
    fn bits(&self) -> u64 {
        let state = self.0.get().wrapping_add(0x9e37_79b9_7f4a_7c15);
        self.0.set(state);
        let mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    #[inline]
    pub(crate) fn below(&self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Like [`below`](Self::below), but a slightly different bound would mostly give the same number.
    #[inline]
    pub(crate) fn steadily_below(&self, bound: usize) -> usize {
        let grain = (bound >> STEADY_BITS).next_power_of_two();
        let rounded = (bound + grain - 1) & !(grain - 1);
        loop {
            let number = self.below(rounded);
            if number < bound {
                return number;
            }
        }
    }

    /// A generator of its own.
    #[inline]
    pub(crate) fn split(&self) -> Self {
        Self::new(self.bits())
    }

    /// A number from 0 up to, but not including, 1.
    #[inline]
    pub(crate) fn fraction(&self) -> f64 {
        (self.bits() >> (64 - f64::MANTISSA_DIGITS)) as f64 / (1_u64 << f64::MANTISSA_DIGITS) as f64
    }
}
