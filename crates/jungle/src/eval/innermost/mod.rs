//! Innermost evaluation as call by value: each symbol is a function from normal forms to a normal form.

mod code;
mod collector;
mod compile;
mod heap;
#[allow(unsafe_code)]
mod interpreter;
mod machine;
#[cfg(feature = "native")]
#[allow(unsafe_code)]
mod native;
mod tables;
#[cfg(feature = "native")]
#[allow(unsafe_code)]
mod tiers;

pub(super) use machine::Machine;
