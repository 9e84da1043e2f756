//! Finding matches, in three stages. Each uses only those before it.
//!
//! | Folder | Says |
//! | --- | --- |
//! | [`queries`] | What to find: the items of a pattern, its conditions, and what each condition depends on |
//! | [`planning`] | In which orders those items can be bound, and when each condition is due |
//! | [`search`] | Which items of the store they are bound to |
//!
//! Only the search recurses, since it tests a condition by searching.

mod planning;
mod queries;
mod search;

pub(super) use planning::{
    Anchors, Bound, Cloning, CompiledRule, Landmarks, Matcher, Nested, Order, Ranked, Ranking,
};
pub(super) use queries::{Condition, Correlation, Item, Leg, Link, Query, Route, Shape};
pub(super) use search::{
    Around, Bindings, Context, Enumeration, Found, Fuel, Halt, Mode, Nodes, Search, Stop, Symmetry,
    Tuples, Verdict, Walk, Work, follow, passage,
};
