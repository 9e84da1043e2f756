//! The limit on nesting.
//!
//! It counts operators, and only those brackets that enclose none. The writer puts brackets around operators that were
//! read without them, so whatever it writes is nested as deeply as what was read.

use crate::grammars::lists::DEEPEST;
use crate::text::{Cursor, Parsed};

/// One level more than `depth`.
pub(super) fn deeper(cursor: &Cursor<'_>, depth: usize) -> Parsed<usize> {
    if depth < DEEPEST {
        Ok(depth + 1)
    } else {
        Err(cursor.error(format!("this is nested more than {DEEPEST} deep")))
    }
}

/// What the reader is inside of. Neither number exceeds the depth of the whole, so it can stop before its stack does.
#[derive(Clone, Copy, Default)]
pub(super) struct Recursion {
    brackets: usize,
    operators: usize,
}

impl Recursion {
    pub(super) fn in_brackets(self, cursor: &Cursor<'_>) -> Parsed<Self> {
        let brackets = deeper(cursor, self.brackets)?;
        Ok(Self { brackets, ..self })
    }

    pub(super) fn in_operator(self, cursor: &Cursor<'_>) -> Parsed<Self> {
        let operators = deeper(cursor, self.operators)?;
        Ok(Self { operators, ..self })
    }
}

/// An expression, a path or a program, with the depth of its nesting.
pub(super) struct Nested<T> {
    pub(super) value: T,
    depth: usize,
    /// Whether it is an operator with its operands, and no brackets around them.
    is_bare_operation: bool,
}

impl<T> Nested<T> {
    pub(super) fn atom(value: T) -> Self {
        Self {
            value,
            depth: 0,
            is_bare_operation: false,
        }
    }

    /// What `operator` makes of `operands`.
    pub(super) fn of_all(
        cursor: &Cursor<'_>,
        operands: Vec<Self>,
        operator: impl FnOnce(Vec<T>) -> T,
    ) -> Parsed<Self> {
        let depth = operands.iter().map(|own| own.depth).max().unwrap_or(0);
        Ok(Self {
            depth: deeper(cursor, depth)?,
            value: operator(operands.into_iter().map(|own| own.value).collect()),
            is_bare_operation: true,
        })
    }

    /// The same for a fixed number of operands.
    pub(super) fn of<const N: usize>(
        cursor: &Cursor<'_>,
        operands: [Self; N],
        operator: impl FnOnce([T; N]) -> T,
    ) -> Parsed<Self> {
        let depth = operands.iter().map(|own| own.depth).max().unwrap_or(0);
        Ok(Self {
            depth: deeper(cursor, depth)?,
            value: operator(operands.map(|own| own.value)),
            is_bare_operation: true,
        })
    }

    /// The only one of `parts`, or else what `operator` makes of them.
    pub(super) fn joined(
        cursor: &Cursor<'_>,
        mut parts: Vec<Self>,
        operator: fn(Vec<T>) -> T,
    ) -> Parsed<Self> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        Self::of_all(cursor, parts, operator)
    }

    /// The same, between brackets.
    pub(super) fn bracketed(mut self, cursor: &Cursor<'_>) -> Parsed<Self> {
        if !self.is_bare_operation {
            self.depth = deeper(cursor, self.depth)?;
        }
        self.is_bare_operation = false;
        Ok(self)
    }
}
