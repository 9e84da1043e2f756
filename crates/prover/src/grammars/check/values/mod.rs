//! What the checker knows of values: [terms](Term), [facts](Fact) about them, and whether a fact is impossible.
//!
//! Here no computation fails. Integers have no bounds, and where an operation would end in an error it has some result,
//! always the same. A step of the grammar is a step in this sense too, so a proof holds for the runs without an error.
//!
//! | File | Step |
//! | --- | --- |
//! | `reading` | From a rule's formulas and guards to terms and facts |
//! | `encoding`, `functions` | From a fact to a statement about integers and truth values, which has a solution if the fact has |
//! | `statements` | Such statements, and the search through their cases |
//! | `integers` | Whether linear inequalities have a solution |
//!
//! The answer is exact for linear arithmetic, equality, order and types. Of products and of the other functions only some
//! laws are known, so a fact may be impossible and not be found so.

mod encoding;
mod functions;
mod integers;
mod polynomials;
mod reading;
mod statements;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use reading::Surroundings;
pub(crate) use terms::{Fact, Term};
