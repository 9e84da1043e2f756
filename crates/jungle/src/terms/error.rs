//! Why a term, a rule or a system is refused.

use super::Symbol;

/// Something ill-formed, or unfit for what was asked.
///
/// ```
/// use dpo_jungle::{Signature, TermError};
///
/// let mut signature = Signature::default();
/// signature.add_unsorted("f", 1)?;
/// assert_eq!(signature.add_unsorted("f", 2), Err(TermError::Redeclared("f".into())));
/// # Ok::<(), TermError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TermError {
    /// A symbol is declared twice, in different ways.
    #[error("`{0}` is declared already, with other arguments or another sort")]
    Redeclared(String),
    /// The signature has no such symbol.
    #[error("symbol {} is not in the signature", .0.0)]
    UnknownSymbol(Symbol),
    /// A symbol has the wrong number of arguments.
    #[error("`{name}` takes {wanted} arguments, not {found}")]
    Arity {
        /// The symbol.
        name: String,
        /// How many it takes.
        wanted: usize,
        /// How many it has.
        found: usize,
    },
    /// A symbol or a variable stands where another sort is needed.
    #[error("`{name}` has the sort {found}, but {wanted} is needed there")]
    WrongSort {
        /// The symbol or the variable.
        name: String,
        /// The sort that is needed.
        wanted: String,
        /// The sort that it has.
        found: String,
    },
    /// There are no equations, or two for one name.
    #[error("each name needs exactly one equation")]
    NotOneEquationEach,
    /// The two sides are not those of a graph rule.
    #[error("the left side must start with a symbol, and have every variable of the right side")]
    NoGraphRule,
    /// A rule with conditions was to become a graph rule.
    #[error("a conditional rule is not a graph rule")]
    ConditionalGraphRule,
    /// The rule with this index cannot be used in this way.
    #[error("rule {}: {}", .0 + 1, .1)]
    Rule(usize, RuleFault),
}

/// Why a rule of a system cannot be used for what was asked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuleFault {
    /// Its left side is a variable.
    #[error("its left side is a variable")]
    VariableLeft,
    /// It uses this variable, which its left side does not bind.
    #[error("the variable `{0}` does not occur in its left side")]
    ExtraVariable(String),
    /// It has conditions.
    #[error("conditional rules are not supported here")]
    Conditional,
    /// Its left side has more symbols than this, or a black hole.
    #[error("a left side may have {0} symbols, and no black hole")]
    UnfitPattern(usize),
    /// No rule of jungles stands for it.
    #[error("it has no evaluation rule")]
    NoEvaluationRule,
}
