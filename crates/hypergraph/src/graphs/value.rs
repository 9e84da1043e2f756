//! Values, and their types.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use super::Name;

/// A value on an edge. It is part of the label: morphisms preserve it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
// With a whole word for the tag a value is copied as two words, and not in odd pieces that stall the processor.
#[repr(u64)]
pub enum Value {
    /// An integer.
    Int(i64),
    /// A string.
    Text(Name),
    /// True or false.
    Bool(bool),
    /// A real number. It equals no integer.
    Real(Real),
    /// None or several of the others. Make one with [`Value::list`].
    List(List),
}

/// A finite 64-bit floating-point number. There is one zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Deserialize, serde::Serialize),
    serde(try_from = "f64", into = "f64")
)]
pub struct Real(u64);

impl TryFrom<f64> for Real {
    type Error = &'static str;

    fn try_from(number: f64) -> Result<Self, Self::Error> {
        if !number.is_finite() {
            return Err("a real number must be finite");
        }
        // Adding zero turns the negative zero into the positive one.
        Ok(Self((number + 0.0).to_bits()))
    }
}

impl From<Real> for f64 {
    fn from(number: Real) -> Self {
        Self::from_bits(number.0)
    }
}

impl Ord for Real {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        f64::from(*self).total_cmp(&f64::from(*other))
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

/// The items of a [`Value::List`], which [`Value::items`] gives. None is a list, and there is not just one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Deserialize, serde::Serialize),
    serde(try_from = "Vec<Value>", into = "Vec<Value>")
)]
pub struct List(Option<Arc<Vec<Value>>>);

impl TryFrom<Vec<Value>> for List {
    type Error = &'static str;

    fn try_from(items: Vec<Value>) -> Result<Self, Self::Error> {
        match Value::list(items) {
            Value::List(list) => Ok(list),
            _ => Err("a list of one item is that item"),
        }
    }
}

impl From<List> for Vec<Value> {
    fn from(list: List) -> Self {
        list.0.map_or_else(Self::new, Arc::unwrap_or_clone)
    }
}

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum ValueType {
    /// A 64-bit integer.
    Int,
    /// A string.
    Text,
    /// True or false.
    Bool,
    /// A real number.
    Real,
    /// Any value, since a single one is a list too.
    List,
}

impl ValueType {
    /// The narrowest type of `value`.
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Int(_) => Self::Int,
            Value::Text(_) => Self::Text,
            Value::Bool(_) => Self::Bool,
            Value::Real(_) => Self::Real,
            Value::List(_) => Self::List,
        }
    }

    /// Whether each value of the type `other` has this type too.
    pub fn includes(self, other: Self) -> bool {
        self == other || self == Self::List
    }

    /// The type that is displayed as `name`.
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Int, Self::Text, Self::Bool, Self::Real, Self::List];
        all.into_iter().find(|own| own.to_string() == name)
    }
}

/// `int`, `string`, `bool`, `real` or `list`.
impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Int => "int",
            Self::Text => "string",
            Self::Bool => "bool",
            Self::Real => "real",
            Self::List => "list",
        })
    }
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

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Bool(truth)
    }
}

impl Value {
    /// The integer, if it is one.
    ///
    /// ```
    /// use dpo_hypergraph::Value;
    ///
    /// assert_eq!(Value::from(1).as_int(), Some(1));
    /// assert!(Value::from(String::from("red")) == "red" && Value::from(3) == 3);
    /// ```
    pub fn as_int(&self) -> Option<i64> {
        if let Self::Int(number) = self {
            Some(*number)
        } else {
            None
        }
    }

    /// The real number, if it is finite.
    pub fn real(number: f64) -> Option<Self> {
        number.try_into().ok().map(Self::Real)
    }

    /// The number, if it is an integer or a real.
    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Int(number) => Some(number as f64),
            Self::Real(number) => Some(number.into()),
            _ => None,
        }
    }

    /// The concatenation of `parts`. Lists are flat, and a list of one item is that item.
    ///
    /// ```
    /// use dpo_hypergraph::Value;
    ///
    /// let pair = Value::list([1.into(), "a".into()]);
    /// assert_eq!(Value::list([pair, true.into()]).to_string(), r#"1 : "a" : true"#);
    /// assert_eq!(Value::list([Value::list([]), 5.into()]), Value::Int(5));
    /// ```
    #[inline]
    pub fn list(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut items = Vec::new();
        for part in parts {
            items.extend_from_slice(part.items());
        }
        match items.len() {
            0 => Self::List(List(None)),
            1 => items.swap_remove(0),
            _ => Self::List(List(Some(Arc::new(items)))),
        }
    }

    /// The items of a list. Any other value is its own only item.
    #[inline]
    pub fn items(&self) -> &[Self] {
        match self {
            Self::List(List(Some(items))) => items,
            Self::List(List(None)) => &[],
            single => std::slice::from_ref(single),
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
    Value, bool: |value, truth| *value == Value::Bool(*truth);
}

impl Value {
    /// Its text for a message, which is only the start of a long one.
    pub(crate) fn excerpt(&self) -> String {
        const LONGEST: usize = 60;
        let text = self.to_string();
        match text.char_indices().nth(LONGEST) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Text(text) => write!(f, "{:?}", &**text),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::Real(number) => write!(f, "{:?}", f64::from(*number)),
            Self::List(List(None)) => f.write_str("[]"),
            Self::List(_) => write!(f, "{}", self.items().iter().format(" : ")),
        }
    }
}
