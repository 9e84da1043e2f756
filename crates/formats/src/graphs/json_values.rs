//! What the readers of JSON share: values, and errors with their places.

use crate::Source;
use crate::text::Parsed;
use dpo_hypergraph::Value;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
#[serde(
    untagged,
    expecting = "a value must be a 64-bit integer or a string, a real, a truth value, or a list of those"
)]
pub(super) enum Scalar {
    Single(Single),
    List(Vec<Single>),
}

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
pub(super) enum Single {
    Int(i64),
    #[serde(deserialize_with = "fraction")]
    Real(f64),
    Bool(bool),
    Text(String),
}

/// An integer that is too large is not rounded to a real.
fn fraction<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    let number = serde_json::Number::deserialize(deserializer)?;
    number
        .as_f64()
        .filter(|_| number.is_f64())
        .ok_or_else(|| serde::de::Error::custom("too large"))
}

impl From<Single> for Value {
    fn from(single: Single) -> Self {
        match single {
            Single::Int(number) => Self::Int(number),
            Single::Real(number) => Self::real(number).expect("the numbers of JSON are finite"),
            Single::Bool(truth) => Self::Bool(truth),
            Single::Text(text) => Self::Text(text.into()),
        }
    }
}

impl From<Scalar> for Value {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Single(single) => single.into(),
            Scalar::List(items) => Self::list(items.into_iter().map(Self::from)),
        }
    }
}

impl From<&Value> for Scalar {
    fn from(value: &Value) -> Self {
        let single = |item: &Value| match item {
            Value::Int(number) => Single::Int(*number),
            Value::Real(number) => Single::Real((*number).into()),
            Value::Bool(truth) => Single::Bool(*truth),
            other => Single::Text(other.as_str().unwrap_or_default().into()),
        };
        match value.items() {
            [only] => Self::Single(single(only)),
            items => Self::List(items.iter().map(single).collect()),
        }
    }
}

/// Parses `part`, which lies within `whole`, and gives its offset too.
pub(super) fn parse<'a, T: Deserialize<'a>>(
    source: &Source,
    whole: &str,
    part: &'a str,
) -> Parsed<(T, usize)> {
    let offset = part.as_ptr().addr() - whole.as_ptr().addr();
    serde_json::from_str(part)
        .map(|parsed| (parsed, offset))
        .map_err(|error| {
            let line: usize = part
                .split_inclusive('\n')
                .take(error.line().saturating_sub(1))
                .map(str::len)
                .sum();
            let cause = error.to_string();
            source.error(
                offset + line + error.column().saturating_sub(1),
                cause
                    .rsplit_once(" at line ")
                    .map_or(&*cause, |(cause, _)| cause),
            )
        })
}
