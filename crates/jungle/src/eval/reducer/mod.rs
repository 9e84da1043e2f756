//! Rewriting a mutable graph in place, under any strategy.

mod cells;
mod conditions;
mod matcher;
mod traversal;

pub(super) use traversal::Reducer;
