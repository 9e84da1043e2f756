//! Fragments: the known part of a graph whose rest, the *context*, may be anything.
//!
//! A fragment lies injectively in the whole graph. The context has further nodes, and further edges that may end at nodes of
//! the fragment. A step inside the fragment does nothing to the context but move, copy or drop its edges with the nodes that
//! they end at. So each node remembers its *origins*, the nodes of the first fragment whose context it has now. Two fragments
//! that are isomorphic with their origins make isomorphic graphs in every context, under each approach.
//!
//! A simple edge may stand twice in a derived fragment, or there and in the context. The whole graph then has it once.
//!
//! | File | Holds |
//! | --- | --- |
//! | `graph` | Fragments |
//! | `shapes` | The places of a pattern in a fragment and its context |
//! | `gluing` | Fragments with more of the context, and the overlaps of two patterns |
//! | `edits` | The result of a step |
//! | `accesses`, `footprints` | Which items a rule may look at or change |
//! | `independence` | Which steps therefore commute |
//!
//! Nothing here knows what a test or a value means. The search for joins and the checker each read that on their own.

mod accesses;
mod edits;
mod footprints;
mod gluing;
mod graph;
mod independence;
mod shapes;

pub(crate) use accesses::Changes;
pub(crate) use edits::{Edit, Snag, may_refuse};
pub(crate) use footprints::Footprint;
pub(crate) use gluing::{Overlap, Widening};
pub(crate) use graph::{Edge, Fragment, Images, Kind, Sorts, Source};
pub(crate) use shapes::{Reach, Shape};
