//! Steps and runs between objects that are known by their keys.

use std::sync::Arc;

use super::control::CommandId;
use crate::Limit;

/// The program inside an [`Atomic`](super::Program::Atomic) or a [`Possible`](super::Program::Possible). It is good only
/// for the [`Control`](super::Control) that it comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transaction(pub(super) CommandId);

/// A step, by its rule and the key of its result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyedStep {
    /// The index of the rule.
    pub rule: usize,
    /// The key of the result.
    pub object: Arc<[u8]>,
    /// How many matches it stands for.
    pub weight: u64,
}

/// Rules, as they apply to objects that are known by their keys. [`Transactions`](super::Transactions) has an example.
pub trait KeyedRules {
    /// Why the work cannot go on.
    type Error: From<Limit>;

    /// Whether the rule with this index has a match in the object.
    fn applies(&mut self, rule: usize, object: &[u8]) -> Result<bool, Self::Error>;

    /// All steps of these rules from the object.
    fn steps(&mut self, rules: &[usize], object: &[u8]) -> Result<Vec<KeyedStep>, Self::Error>;

    /// Which of this many ways to go on, at least one, is tried first.
    fn choose(&mut self, _ways: usize) -> usize {
        0
    }
}

/// A run of a transaction that succeeds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completion {
    /// The steps that it does not take back.
    pub steps: Vec<KeyedStep>,
    /// The rule that it is named after: that of its first [`Each`](super::Program::Each), or else of its first step.
    pub rule: Option<usize>,
    /// How many transitions it stands for.
    pub weight: u64,
}

impl Completion {
    /// All its steps as one, if it has any.
    pub fn transition(&self) -> Option<KeyedStep> {
        Some(KeyedStep {
            rule: self.rule?,
            object: Arc::clone(&self.steps.last()?.object),
            weight: self.weight,
        })
    }
}
