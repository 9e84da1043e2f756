//! What the search for critical pairs finds.

use super::Doubt;
use crate::{Limit, Step};
use std::fmt;

/// How the first step of a critical pair bears on the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum PairKind {
    /// Conflict: the first deletes an item of the second match.
    DeleteUse,
    /// Conflict: after the first, the second match fails the gluing condition.
    ProduceDangling,
    /// Conflict: after the first, the second match breaks a negative condition.
    ProduceForbid,
    /// Conflict: the first merges items that the second match must keep apart.
    MergeUse,
    /// Conflict: after the first, the right side of the second has no pushout, as when two labels have no join.
    ProduceClash,
    /// Dependency: the first creates an item of the second match.
    ProduceUse,
    /// Dependency: the first deletes what made the second match fail the gluing condition.
    RemoveDangling,
    /// Dependency: the first deletes what the second forbids.
    DeleteForbid,
    /// Dependency: the second deletes an item of the first comatch.
    DeliverDelete,
    /// Dependency: the second attaches something to what the first created.
    DeliverDangling,
    /// Dependency: the second creates what the first forbids.
    ForbidProduce,
    /// Conflict: the first deletes what a condition of the second needs.
    DeleteRequire,
    /// Dependency: the first creates what a condition of the second needs.
    ProduceRequire,
    /// Dependency: the second deletes what a condition of the first needs.
    RequireDelete,
    /// Conflict: the first may change what the second reads outside its match, such as a path, a degree or a count.
    ChangeRead,
    /// Conflict: the first merges, and may change what a condition of the second sees.
    MergeCondition,
    /// Dependency: the second may read, outside its match, what the first has changed.
    PrepareRead,
    /// Dependency: the second may change what the first has read outside its match.
    ReadChange,
    /// Conflict: the first copies an item of the second match.
    CopyUse,
    /// Conflict: the first creates a simple edge that is there already, and the second deletes it.
    ProduceDelete,
    /// Conflict: the first deletes a simple edge, and the second creates it.
    DeleteProduce,
    /// Conflict: the first may enable a rule whose priority is higher than that of the second.
    ProducePriority,
    /// Dependency: the second copies an item of the first comatch.
    DeliverCopy,
    /// Dependency: the second merges items that the first match had to keep apart.
    DeliverMerge,
    /// Dependency: the second creates a simple edge that the first has deleted.
    DeleteRestore,
    /// Dependency: the first may disable a rule whose priority is higher than that of the second.
    DeletePriority,
    /// Dependency: the second may enable a rule whose priority is higher than that of the first.
    PriorityProduce,
}

impl PairKind {
    /// Whether it is a conflict, and not a dependency.
    pub fn is_conflict(self) -> bool {
        match self {
            Self::DeleteUse
            | Self::ProduceDangling
            | Self::ProduceForbid
            | Self::MergeUse
            | Self::ProduceClash
            | Self::DeleteRequire
            | Self::ChangeRead
            | Self::MergeCondition
            | Self::CopyUse
            | Self::ProduceDelete
            | Self::DeleteProduce
            | Self::ProducePriority => true,
            Self::ProduceUse
            | Self::RemoveDangling
            | Self::DeleteForbid
            | Self::DeliverDelete
            | Self::DeliverDangling
            | Self::ForbidProduce
            | Self::ProduceRequire
            | Self::RequireDelete
            | Self::PrepareRead
            | Self::ReadChange
            | Self::DeliverCopy
            | Self::DeliverMerge
            | Self::DeleteRestore
            | Self::DeletePriority
            | Self::PriorityProduce => false,
        }
    }
}

impl fmt::Display for PairKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::DeleteUse => "delete-use",
            Self::ProduceDangling => "produce-dangling",
            Self::ProduceForbid => "produce-forbid",
            Self::MergeUse => "merge-use",
            Self::ProduceClash => "produce-clash",
            Self::ProduceUse => "produce-use",
            Self::RemoveDangling => "remove-dangling",
            Self::DeleteForbid => "delete-forbid",
            Self::DeliverDelete => "deliver-delete",
            Self::DeliverDangling => "deliver-dangling",
            Self::ForbidProduce => "forbid-produce",
            Self::DeleteRequire => "delete-require",
            Self::ProduceRequire => "produce-require",
            Self::RequireDelete => "require-delete",
            Self::ChangeRead => "change-read",
            Self::MergeCondition => "merge-condition",
            Self::PrepareRead => "prepare-read",
            Self::ReadChange => "read-change",
            Self::CopyUse => "copy-use",
            Self::ProduceDelete => "produce-delete",
            Self::DeleteProduce => "delete-produce",
            Self::ProducePriority => "produce-priority",
            Self::DeliverCopy => "deliver-copy",
            Self::DeliverMerge => "deliver-merge",
            Self::DeleteRestore => "delete-restore",
            Self::DeletePriority => "delete-priority",
            Self::PriorityProduce => "priority-produce",
        })
    }
}

/// Two steps from one minimal object. In a dependency the first step is read [backwards](Step::backwards).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CriticalPair<M> {
    /// The indices of the first and the second rule.
    pub rules: [usize; 2],
    /// The steps of the first and the second rule.
    pub steps: [Step<M>; 2],
    /// How they interfere.
    pub kind: PairKind,
}

impl<M> CriticalPair<M> {
    /// A pair of two steps from one object, for an analysis of rules that read more than their conditions say.
    pub fn new(rules: [usize; 2], steps: [Step<M>; 2], kind: PairKind) -> Self {
        Self { rules, steps, kind }
    }
}

/// The outcome of a critical pair analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pairs<M> {
    /// The pairs, by ordered pair of rules.
    pub pairs: Vec<CriticalPair<M>>,
    /// Whether `pairs` are known to be just the critical pairs: none is missing, and each can occur.
    pub exact: bool,
    /// Why they are not. It is empty just if they are exact.
    pub doubts: Vec<Doubt>,
    /// What cut the analysis short, if anything.
    pub limit: Option<Limit>,
}
