//! What a search is to find.
//!
//! A [`Query`] is a set of [items](Item) of a rule, with the conditions that must hold once they are bound. A condition is a
//! test of values or another query. Each knows the items and variables from outside that its answer depends on, so it can be
//! tested as soon as those are bound.
//!
//! A [`Shape`] is a rule in the numbers of the store's vocabulary. It makes the queries, and splits them into connected parts.

mod conditions;
mod correlations;
mod equations;
mod footing;
mod items;
mod links;
mod parts;
mod query;
mod shape;

pub(crate) use correlations::Correlation;
pub(crate) use equations::Solution;
pub(crate) use items::{Item, ItemSet};
pub(crate) use links::{Leg, Link, Route};
pub(crate) use query::{Condition, Query, Test};
pub(crate) use shape::Shape;
