//! State spaces, programs and independence under each of the five approaches.

mod agreement;
mod causes;
pub(super) mod graphs;
mod independence;
mod models;
mod spaces;
