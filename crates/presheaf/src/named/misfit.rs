//! How an element, in an instance or in a rule, can fail to fit its schema.

use std::fmt;

use dpo_hypergraph::Name;
use itertools::Itertools;

use crate::ValueType;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Misfit {
    #[error("the schema has no sort `{name}`{hint}")]
    NoSort { name: Name, hint: Hint },
    #[error("the values of `{sort}` are [{}], but this element is given {given}", values.iter().format(", "))]
    Values {
        sort: Name,
        values: Vec<Name>,
        given: usize,
    },
    #[error("the arrows of `{sort}` are ({}), but this element is given {given} images", arrows.iter().format(", "))]
    Images {
        sort: Name,
        arrows: Vec<Name>,
        given: usize,
    },
    #[error("the value `{value}` has the type {wanted}, not {found}")]
    Type {
        value: Name,
        wanted: ValueType,
        found: ValueType,
    },
}

/// What an unknown name may be a misspelling of. It ends a message.
#[derive(Clone, Debug)]
pub(crate) struct Hint(Option<Name>);

impl Hint {
    pub(crate) fn among(name: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self(Name::from(name).nearest(known))
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(other) => write!(f, "; did you mean `{other}`?"),
            None => Ok(()),
        }
    }
}
