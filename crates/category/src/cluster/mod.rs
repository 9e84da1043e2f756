//! Exploration by several processes. It needs the feature `cluster`.
//!
//! Each process owns the states whose keys hash to it. The search goes breadth first in rounds: every process expands
//! states on all its threads for a moment, and sends their successors to the owners, with a report. All get the same
//! reports, so all take the same decisions. The links are authenticated and encrypted with a [`Key`] that all share.

mod connect;
mod error;
mod key;
mod link;
mod lobby;
mod mesh;
mod search;
mod wire;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use error::Cause;
pub use error::ClusterError;
pub use key::{Key, KeyError};
pub use search::explore;

use crate::Limit;
use crate::explore::{StateSpace, Stop};

/// The processes of one exploration, and the place of this one among them.
#[derive(Clone, Debug)]
pub struct Cluster {
    addresses: Vec<String>,
    index: usize,
    identity: u128,
    key: Option<Key>,
    patience: Duration,
}

impl Cluster {
    /// The process with this index among those at `addresses`, which read `host:port`. It listens on its own address only.
    ///
    /// All must have the same addresses, the same version of dpo and the same `identity`: bytes that tell the system and what
    /// is asked of it from any other. They must also have the same key, which is that in the
    /// [user's file](Key::user_file) unless [`with_key`](Self::with_key) gives another.
    pub fn new(addresses: Vec<String>, index: usize, identity: &[u8]) -> Self {
        let all = [
            env!("CARGO_PKG_VERSION").as_bytes(),
            &(addresses.len() as u64).to_le_bytes(),
            identity,
        ]
        .concat();
        Self {
            addresses,
            index,
            identity: twox_hash::XxHash3_128::oneshot(&all),
            key: None,
            patience: Duration::from_secs(25),
        }
    }

    /// The same, with this key instead of the user's. [`Key`] has an example.
    pub fn with_key(self, key: Key) -> Self {
        Self {
            key: Some(key),
            ..self
        }
    }

    /// The same, waiting this long instead of 25 seconds for a process that is missing or silent.
    pub fn with_patience(self, patience: Duration) -> Self {
        Self {
            patience: patience.max(Duration::from_millis(100)),
            ..self
        }
    }

    fn failure(&self, process: usize, cause: Cause) -> ClusterError {
        ClusterError {
            process,
            address: self
                .addresses
                .get(process)
                .cloned()
                .unwrap_or_else(|| "no address".into()),
            cause,
        }
    }
}

/// What one process has done. Counts stay at `u64::MAX` once they get there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Share {
    /// The states that it owns.
    pub states: u64,
    /// The transitions out of them.
    pub transitions: u64,
    /// Those of them that are final.
    pub finals: u64,
    /// The final ones in which the program can fail.
    pub failed: u64,
    /// The bytes that its states take.
    pub memory: u64,
    /// The bytes of successors that it has sent to other processes.
    pub sent: u64,
    /// The limit that it has met.
    pub limit: Option<Limit>,
}

/// The result, which is the same in every process.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why the search ended. The number of a goal is that in `trail`.
    pub stop: Stop,
    /// What each process has done.
    pub shares: Vec<Share>,
    /// The states on a shortest path to the goal; without one, the start state.
    pub trail: StateSpace<()>,
}

impl Outcome {
    /// The sum of one count over all processes.
    pub fn total(&self, count: impl Fn(&Share) -> u64) -> u64 {
        self.shares.iter().map(count).fold(0, u64::saturating_add)
    }
}
