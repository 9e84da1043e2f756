//! What the processes tell each other in a round: a report, and then states.

use serde::{Deserialize, Serialize};

use super::Share;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(super) struct Report {
    pub(super) share: Share,
    /// Its states at the present depth that are not yet expanded.
    pub(super) waiting: u64,
    /// How many transitions it has followed at the present depth, whose targets may be new.
    pub(super) offered: u64,
    /// The number that it has for a goal.
    pub(super) goal: Option<u32>,
    /// An error of the system.
    pub(super) error: Option<String>,
}

/// The target of a transition, on its way to the process that owns it.
#[derive(Deserialize, Serialize)]
pub(super) struct Offer<'a> {
    /// The number that the sender has for the source.
    pub(super) source: u32,
    pub(super) label: u32,
    #[serde(with = "serde_bytes")]
    pub(super) key: &'a [u8],
}

/// A state on the way to a goal, as it was first offered.
#[derive(Deserialize, Serialize)]
pub(super) struct Ancestor<'a> {
    pub(super) sender: u32,
    #[serde(borrow)]
    pub(super) offer: Offer<'a>,
}

pub(super) fn append(message: &mut Vec<u8>, value: &impl Serialize) {
    postcard::to_io(value, message).expect("a vector takes any value of a known length");
}

/// Removes a value from the front of `message`.
pub(super) fn take<'a, T: Deserialize<'a>>(message: &mut &'a [u8]) -> postcard::Result<T> {
    let (value, rest) = postcard::take_from_bytes(message)?;
    *message = rest;
    Ok(value)
}
