//! State spaces, programs and independence under each of the five approaches.

mod agreement;
pub(super) mod graphs;
mod independence;
mod models;
mod spaces;
