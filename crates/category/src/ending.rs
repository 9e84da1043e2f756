//! How a program can end.

/// How a program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ending {
    /// It succeeded.
    Success,
    /// It failed.
    Failure,
    /// It reached [`Program::Halt`](crate::program::Program::Halt).
    Halt,
}
