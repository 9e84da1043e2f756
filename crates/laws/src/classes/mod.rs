//! How adhesive a category is: the search for counterexamples to each class, and what it finds.
//!
//! ```
//! # #[cfg(feature = "presheaves")] {
//! use dpo_laws::classes::{Adhesivity, Flaw};
//! use dpo_presheaf::SimpleGraphs;
//!
//! let classes = dpo_laws::kit!(&SimpleGraphs::EdgeReflecting).cases(30).classify();
//! let square = classes.finding(Adhesivity::Adhesive).counterexample().unwrap();
//! assert_eq!(square.flaw, Flaw::PushoutIsNoPullback);
//! println!("{}", square.figure);
//! assert_eq!(classes.finding(Adhesivity::RmQuasiadhesive).holds(), Some(true));
//! # }
//! ```
//!
//! A counterexample is checked by searching for morphisms before it is shown. A pass is evidence, and no proof.

mod adhesivity;
pub(crate) mod backs;
mod classification;
mod closure;
mod confirm;
mod counterexample;
mod cubes;
mod gluing;
mod ledger;
mod random;
mod search;
mod squares;
mod stages;
mod unions;
mod universal;

pub use adhesivity::{Adhesivity, Theorem};
pub use classification::{Classification, Coverage, Doubt, Finding, Standing, Tally};
pub use counterexample::{Counterexample, Diagram, Family, Flaw, Front};
