//! Running plans against the store.
//!
//! A [`Search`] walks down a plan. At each level it takes the branch with the fewest candidates, binds one of them, and tests
//! the conditions that have become due. On a failure it jumps back to the latest item that had a part in it. It finds each
//! match in one order of its twins, and an [`Enumeration`] makes the other orders.
//!
//! The matcher recurses here and nowhere else: a search tests a condition (`conditions`), which is a search itself, or has an
//! expression (`probes`) that folds over the matches of a pattern (`nested`). The depth is bounded by the size of a rule.

mod arrangements;
mod backtracking;
mod bindings;
mod conditions;
mod context;
mod costs;
mod cursor;
mod fitting;
mod following;
mod halt;
mod nested;
mod probes;
mod reach;
mod shortcuts;
mod spread;
mod symmetry;
mod verify;
mod walks;
mod work;

pub(crate) use arrangements::Enumeration;
pub(crate) use backtracking::Search;
pub(crate) use bindings::Bindings;
pub(crate) use context::{Context, Found, Mode};
pub(crate) use following::Verdict;
pub(crate) use halt::Halt;
pub(crate) use probes::Around;
pub(crate) use symmetry::{Symmetry, Tuples};
pub(crate) use walks::{Fuel, Nodes, Stop, Walk, follow, passage};
pub(crate) use work::Work;
