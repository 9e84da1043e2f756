//! Suggestions for misspelt names.

use std::fmt;

use super::Name;

/// A longer name gets no suggestion.
const LONGEST_MISSPELT: usize = 200;

/// What an unknown name may be a misspelling of. It is shown as the end of a message, or as nothing.
///
/// ```
/// use dpo_hypergraph::Hint;
///
/// assert_eq!(Hint::among("gorw", ["prune", "grow"]).to_string(), "; did you mean `grow`?");
/// assert_eq!(Hint::among("water", ["prune", "grow"]), Hint(None));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hint(pub Option<Name>);

impl Hint {
    /// The nearest of `known` to `name`, if one is near enough.
    pub fn among(name: &str, known: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        if name.len() > LONGEST_MISSPELT {
            return Self(None);
        }
        let own = name.to_lowercase();
        let most_edits = (own.len() / 3).clamp(1, 3);
        let mut near = Vec::new();
        for other in known {
            let other = other.as_ref();
            if other.is_empty() || other == name || other.len().abs_diff(own.len()) > 3 {
                continue;
            }
            let edits = strsim::damerau_levenshtein(&own, &other.to_lowercase());
            if edits <= most_edits {
                near.push((edits, other.to_owned()));
            }
        }
        Self(near.into_iter().min().map(|(_, other)| other.into()))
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
