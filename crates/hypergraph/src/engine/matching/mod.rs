//! Finding matches.
//!
//! A [`Query`](query::Query) is a pattern with its conditions. Its [`Plan`] is a tree, grown on
//! demand, of the orders in which its items can be bound. A [`Search`] walks down that tree: at
//! each level it takes the shortest list of candidates, tests each condition as soon as it can, and
//! on a failure jumps back to the latest item that had a part in it.

mod anchors;
mod arrangements;
mod bindings;
mod blame;
mod cloning;
mod cursor;
mod floors;
mod indexes;
mod items;
mod nested;
mod plan;
mod planner;
mod probes;
mod query;
mod random;
mod rule;
mod search;
mod symmetry;
mod twins;
mod verify;

pub(super) use arrangements::Enumeration;
pub(super) use bindings::{Bindings, Halt, Work};
use blame::Blame;
pub(super) use cloning::Cloning;
pub(super) use items::Item;
use items::ItemSet;
use plan::Plan;
pub(super) use probes::Around;
pub(super) use query::{Query, Shape};
pub(super) use random::Random;
pub(super) use rule::{CompiledRule, Matcher};
pub(super) use search::{Context, Found, Mode, Search};
pub(super) use symmetry::{Symmetry, Tuples};
