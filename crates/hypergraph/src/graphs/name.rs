//! Names and values.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

/// A string that is one word wide and cheap to clone. The empty name is the sort of an unlabelled node.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(Option<Arc<String>>);

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        self.0.as_ref().map_or("", |text| text)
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
        Self((!text.is_empty()).then(|| Arc::new(text)))
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        text.to_owned().into()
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

/// A value on an edge. It is part of the label: morphisms preserve it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Value {
    /// An integer.
    Int(i64),
    /// A string.
    Text(Name),
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Int(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl From<Name> for Value {
    fn from(text: Name) -> Self {
        Self::Text(text)
    }
}

/// The integer 1 or 0.
impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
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

impl Value {
    /// The integer, if it is one.
    ///
    /// ```
    /// use dpo_hypergraph::Value;
    ///
    /// assert_eq!(Value::from(true).as_int(), Some(1));
    /// assert!(Value::from(String::from("red")) == "red" && Value::from(3) == 3);
    /// ```
    pub fn as_int(&self) -> Option<i64> {
        if let Self::Int(number) = self {
            Some(*number)
        } else {
            None
        }
    }

    /// The string, if it is one.
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Text(text) = self {
            Some(text)
        } else {
            None
        }
    }
}

/// The other direction would spoil the inference of comparisons between plain integers or strings.
macro_rules! comparisons {
    ($($own:ty, $other:ty: $test:expr;)*) => {$(
        impl PartialEq<$other> for $own {
            fn eq(&self, other: &$other) -> bool {
                let test: fn(&$own, &$other) -> bool = $test;
                test(self, other)
            }
        }
    )*};
}

comparisons! {
    Name, str: |name, text| **name == *text;
    Name, &str: |name, text| **name == **text;
    Name, String: |name, text| **name == **text;
    Value, str: |value, text| value.as_str() == Some(text);
    Value, &str: |value, text| value.as_str() == Some(*text);
    Value, String: |value, text| value.as_str() == Some(text.as_str());
    Value, i64: |value, number| value.as_int() == Some(*number);
    Value, bool: |value, truth| value.as_int() == Some((*truth).into());
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "{:?}", &**text),
        }
    }
}
