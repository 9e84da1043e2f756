//! Rewriting beyond the double pushout.
//!
//! | Approach | What points to a deleted item | Can copy | Needs |
//! | --- | --- | --- | --- |
//! | [`Rewriting::apply`](crate::Rewriting::apply) | Forbids the step | No | [`Complements`](crate::Complements) |
//! | [`single_pushout`] | Is deleted | No | [`PartialPushouts`] |
//! | [`sesqui_pushout`] | Is deleted | With all that points to the item | [`FinalComplements`] |
//! | [`AgreeRule`] | Is deleted | With the part that the rule says | [`Classifier`] |
//! | [`PbpoRule`] | As the rule says | Also what is not matched | [`Pullbacks`](crate::Pullbacks) |
//!
//! Each returns its whole diagram, and copies the object.

mod agree;
mod pbpo;
mod sesqui;
mod single;
mod traits;

pub use agree::AgreeRule;
pub use pbpo::{PbpoRule, TypedStep};
pub use sesqui::sesqui_pushout;
pub use single::{PartialStep, single_pushout};
pub use traits::{Classifier, FinalComplements, Obstacle, PartialPushouts};

/// The approaches that a [`Rule`](crate::Rule) can be read in.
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
