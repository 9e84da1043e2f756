//! Programs as they are written.

/// A program. Rules and procedures are given by their indices.
///
/// ```
/// use dpo_category::program::Program;
///
/// // Rule 0 once, then rule 1 as long as possible.
/// let program = Program::Sequence(vec![Program::Rule(0), Program::Rule(1).repeated()]);
/// # assert_ne!(program, Program::skip());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Program {
    /// Applies this rule once, or fails.
    Rule(usize),
    /// Runs this procedure.
    Call(usize),
    /// Each in turn. With none it succeeds at once.
    Sequence(Vec<Self>),
    /// One that succeeds; those that fail are undone. With none it fails.
    Choice(Vec<Self>),
    /// Again and again, until a round fails, which is undone, or tries no step.
    Loop(Box<Self>),
    /// The first; then the second if it succeeded, or else, with the first undone, the third.
    Try(Box<[Self; 3]>),
    /// Like `Try`, but the first is undone either way.
    If(Box<[Self; 3]>),
    /// Any one of them, whether or not it succeeds. With none it fails.
    Either(Vec<Self>),
    /// Succeeds if this rule could be applied, and makes no step.
    Enabled(usize),
    /// Leaves the innermost loop, and keeps the steps of its round.
    Break,
    /// Ends the whole run where it stands, with no result. Nothing is undone.
    Halt,
    /// Any run of it that succeeds, whatever matches and branches that takes. It fails only if there is none.
    /// All its steps are one transition: one for each first rule and result.
    Atomic(Box<Self>),
    /// Succeeds if some run of it does, and makes no step.
    Possible(Box<Self>),
    /// Applies one of these rules. The innermost `Atomic` around it has a transition for each match of this step,
    /// and is named after its first such step.
    Each(Vec<usize>),
}

impl Program {
    /// The program that succeeds at once.
    pub fn skip() -> Self {
        Self::Sequence(Vec::new())
    }

    /// This program as long as possible.
    #[must_use]
    pub fn repeated(self) -> Self {
        Self::Loop(Box::new(self))
    }

    /// Any of the first `rules` rules, as long as one applies.
    pub fn all_rules(rules: usize) -> Self {
        Self::Choice((0..rules).map(Self::Rule).collect()).repeated()
    }
}
