//! Tables of nodes and edges, as CSV.
//!
//! A row with a `source` or a `target` is an edge, and another row a node. So a file may be a table of edges, one of nodes,
//! or both in one. The other columns are [attributes](super::attributed).

mod cells;
mod read;
mod rows;
mod write;

pub(crate) use cells::guarded;
pub(super) use read::read;
pub(super) use write::{Rows, write};

/// The columns that mean something to dpo. Their names may have any case.
const OWN_COLUMNS: [&str; 10] = [
    "id",
    "source",
    "target",
    "sort",
    "label",
    "weight",
    "values",
    "type",
    "hyperedge",
    "place",
];

/// The column that `name` stands for, if it is one of those.
fn own_column(name: &str) -> Option<&'static str> {
    OWN_COLUMNS
        .into_iter()
        .find(|own| own.eq_ignore_ascii_case(name))
}
