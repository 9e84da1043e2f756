//! The theorems of double-pushout rewriting, as constructions.

mod analysis;
mod atoms;
mod causes;
mod composition;
mod concurrency;
mod context;
mod critical_pair;
mod doubt;
mod independence;
mod joinability;
mod order;
mod pairs;
mod quotients;
mod sameness;
mod shift;

pub use analysis::{PairSearch, Scope};
pub use causes::causes;
pub use composition::{coproduct, parallel_rule};
pub use concurrency::{Concurrency, Concurrent, compose, concurrent_rule};
pub use critical_pair::{CriticalPair, PairKind, Pairs};
pub use doubt::Doubt;
pub use independence::{
    Dependence, Diamond, church_rosser, parallel_independence, sequential_independence,
};
pub use joinability::{Join, strong_join};
pub use order::{Causes, Need};
pub use pairs::{conflicts, dependencies, initial_conflicts, initial_dependencies};
pub use shift::{inverse_rule, shift, shift_over_rule};
