//! Five ways to apply a rule.
//!
//! They differ in what a step does to the items that its rule does not match. Each is a [`Semantics`], made from a
//! category:
//!
//! | Semantics | Rules | What points to a deleted item | Can copy | Needs |
//! | --- | --- | --- | --- | --- |
//! | The category itself | [`Rule`](crate::Rule) | Forbids the step | No | [`Complements`](crate::Complements) |
//! | [`SinglePushout`] | [`Rule`](crate::Rule) | Is deleted | No | [`PartialPushouts`] |
//! | [`SesquiPushout`] | [`Rule`](crate::Rule) | Is deleted | With all that points to the item | [`FinalComplements`] |
//! | [`Agree`] | [`AgreeRule`] | Is deleted | With the part that the rule says | [`Classifier`] |
//! | [`PbpoPlus`] | [`PbpoRule`] | As the rule says | Also what is not matched | [`Pullbacks`](crate::Pullbacks) |
//!
//! [`RuleSystem`](crate::explore::RuleSystem), [`ProgramSystem`](crate::program::ProgramSystem),
//! [`Control::run`](crate::program::Control::run) and [`Derivation::normalize`](crate::Derivation::normalize) take any
//! of them. The first three also have [`Residuals`], and so [independence](crate::theory::parallel_independence).
//!
//! For one step with all of its approach's own diagram, call [`single_pushout`], [`sesqui_pushout`],
//! [`AgreeRule::apply`] or [`PbpoRule::apply`]. Every step copies the object.

mod agree;
mod pbpo;
mod sesqui;
mod single;
mod traits;

pub use crate::rewriting::{Dangling, NotApplied, Residual, Residuals, Semantics};
pub use agree::{Agree, AgreeRule};
pub use pbpo::{PbpoPlus, PbpoRule, StrongMatch, TypedStep};
pub use sesqui::{SesquiPushout, sesqui_pushout};
pub use single::{PartialStep, SinglePushout, single_pushout};
pub use traits::{Classifier, FinalComplements, Obstacle, PartialPushouts};

/// The names of the approaches that a [`Rule`](crate::Rule) can be read in. [`Semantics`] is their meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Approach {
    /// A step may leave nothing dangling.
    #[default]
    DoublePushout,
    /// What would dangle is deleted too, and deleting wins over keeping.
    SinglePushout,
    /// What would dangle is deleted too, and items can be cloned.
    SesquiPushout,
}

/// The usual abbreviation in lower case, such as `sqpo`.
impl std::fmt::Display for Approach {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::DoublePushout => "dpo",
            Self::SinglePushout => "spo",
            Self::SesquiPushout => "sqpo",
        })
    }
}
