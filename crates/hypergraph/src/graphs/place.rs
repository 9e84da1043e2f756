//! Places in files.

use std::fmt;
use std::sync::Arc;

/// Where something stands in a file. It prints as `file:line:column`.
///
/// ```
/// use dpo_hypergraph::{Grammar, Name, Place, Program};
///
/// let misspelt = Name::placed("gorw", Some(Place::new("g.hgr", 3, 16)));
/// let error = Grammar::builder().program("main", Program::Call(misspelt)).build().unwrap_err();
/// assert_eq!(error.place().unwrap().to_string(), "g.hgr:3:16");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    file: Arc<str>,
    line: usize,
    column: usize,
}

impl Place {
    /// Lines and columns count from 1, and columns count characters.
    pub fn new(file: impl Into<Arc<str>>, line: usize, column: usize) -> Self {
        Self {
            file: file.into(),
            line,
            column,
        }
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
