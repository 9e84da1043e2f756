//! Why an exploration by several processes has no result.

use std::time::Duration;

use super::KeyError;

/// Why there is no result: a process is missing, lost, different from this one, or met an error.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("process {process} ({address}) {cause}")]
pub struct ClusterError {
    pub(super) process: usize,
    pub(super) address: String,
    pub(super) cause: Cause,
}

const SAME_KEY: &str = "copy one key file to all machines";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Cause {
    #[error("is not among the hosts")]
    NotListed,
    #[error("has no key: {0}")]
    NoKey(KeyError),
    #[error("cannot listen there: {0}")]
    CannotListen(String),
    #[error("cannot start its links: {0}")]
    CannotStart(String),
    #[error("is missing: it was not reached within {} seconds", .0.as_secs_f64())]
    Missing(Duration),
    #[error(
        "is missing: it was not reached within {} seconds, but a caller had another key; {SAME_KEY}",
        .0.as_secs_f64()
    )]
    MissingOrOtherKey(Duration),
    #[error("has another key; {SAME_KEY}")]
    OtherKey,
    #[error("was started twice, or with other hosts")]
    Unexpected,
    #[error("has another grammar, start graph, question, number of hosts or version of dpo")]
    OtherIdentity,
    #[error("was lost: it was silent for {} seconds", .0.as_secs_f64())]
    Silent(Duration),
    #[error("was lost: its connection closed")]
    Closed,
    #[error("was lost: what came from it could not be read")]
    Unreadable,
    #[error("failed: {0}")]
    Failed(String),
}
