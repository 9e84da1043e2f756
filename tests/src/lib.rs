//! Tests across the library crates, through their public API alone. The command's tests are in crates/cli/tests.

#[cfg(test)]
mod categories;
#[cfg(test)]
mod formats;
#[cfg(test)]
mod grammars;
#[cfg(test)]
mod habits;
#[cfg(test)]
mod provers;
#[cfg(test)]
mod support;
#[cfg(test)]
mod terms;

#[cfg(doctest)]
#[doc = include_str!("../../docs/classes.md")]
struct Classes;

#[cfg(doctest)]
#[doc = include_str!("../../docs/tutorial.md")]
struct Tutorial;

#[cfg(doctest)]
#[doc = include_str!("../../docs/combinators.md")]
struct Combinators;

#[cfg(doctest)]
#[doc = include_str!("../../docs/approaches.md")]
struct Approaches;

#[cfg(doctest)]
#[doc = include_str!("../../docs/schemas.md")]
struct Schemas;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
