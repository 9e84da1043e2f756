//! Names.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::{Hint, Place};

/// A string that is one word wide and cheap to clone. The empty name is the sort of an unlabelled node.
///
/// A name that was read from a rule also knows its [place](Self::place), so that a message about it can point there.
/// Comparisons see only the text.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(Option<Arc<Spelling>>);

struct Spelling {
    text: Box<str>,
    place: Option<Box<Place>>,
}

impl PartialEq for Spelling {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Spelling {}

impl Ord for Spelling {
    fn cmp(&self, other: &Self) -> Ordering {
        self.text.cmp(&other.text)
    }
}

impl PartialOrd for Spelling {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Name {
    /// The name `text`, written at `place`. The empty name has no place.
    pub fn placed(text: impl Into<Box<str>>, place: Option<Place>) -> Self {
        let text = text.into();
        if text.is_empty() {
            return Self(None);
        }
        let place = place.map(Box::new);
        Self(Some(Arc::new(Spelling { text, place })))
    }

    /// Where it was written, if that is known.
    pub fn place(&self) -> Option<&Place> {
        self.0.as_ref()?.place.as_deref()
    }

    /// Another text at the same place.
    #[must_use]
    pub fn respelt(&self, text: impl Into<Box<str>>) -> Self {
        Self::placed(text, self.place().cloned())
    }

    /// The text of the [`Hint`] for this name among `known`, which may be empty.
    pub fn suggest(&self, known: impl IntoIterator<Item = impl AsRef<str>>) -> String {
        Hint::among(self, known).to_string()
    }
}

impl Deref for Name {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        self.0.as_ref().map_or("", |spelling| &spelling.text)
    }
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        self
    }
}

impl std::hash::Hash for Name {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self::placed(text, None)
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::placed(text, None)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

impl From<&String> for Name {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        (*name).into()
    }
}
