//! What a format of rewriting systems cannot say.

/// Why a system cannot be written in a format.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unwritable {
    /// ARI cannot quote this name.
    #[error("the name `{0}` cannot be written in ARI")]
    NameInAri(String),
    /// The older syntax, which quotes nothing, cannot spell this name.
    #[error("the name `{0}` cannot be written in this syntax; use ARI")]
    NameInTrs(String),
    /// A variable and a symbol have this name.
    #[error("`{0}` is both a variable and a symbol, which this syntax cannot tell apart")]
    VariableAndSymbol(String),
    /// The system has both sorts and conditions.
    #[error("ARI has no format with both sorts and conditions")]
    SortsAndConditions,
    /// The rule with this index asks for different normal forms, which only REC can say.
    #[error("rule {}: this format has no conditions of inequality", .0 + 1)]
    Inequality(usize),
}

impl Unwritable {
    /// The index of the rule at fault, if one is.
    pub fn rule(&self) -> Option<usize> {
        match self {
            Self::Inequality(rule) => Some(*rule),
            Self::NameInAri(_)
            | Self::NameInTrs(_)
            | Self::VariableAndSymbol(_)
            | Self::SortsAndConditions => None,
        }
    }
}
