//! Rewriting a mutable graph in place, under any strategy.

mod cells;
mod matcher;
mod traversal;

pub(super) use traversal::Reducer;
