//! What the readers and writers of JSON share: values, and errors with their places.

use std::collections::BTreeMap;
use std::fmt;

use crate::Source;
use crate::text::Parsed;
use dpo_hypergraph::Value;
use itertools::Itertools;
use serde::de::{Error, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Scalar {
    Single(Single),
    List(Vec<Single>),
}

#[derive(Serialize)]
#[serde(untagged)]
pub(super) enum Single {
    Int(i64),
    Real(f64),
    Bool(bool),
    Text(String),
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

/// `entry` on one line, with every control character escaped.
pub(super) fn to_json(entry: &impl Serialize) -> String {
    let text = serde_json::to_string(entry).unwrap_or_default();
    if !text.contains(char::is_control) {
        return text;
    }
    let escape = |c: char| {
        if c.is_control() {
            format!("\\u{:04x}", u32::from(c))
        } else {
            c.into()
        }
    };
    text.chars().map(escape).collect()
}

/// An array with an entry a line.
pub(super) fn lines(entries: impl Iterator<Item = impl Serialize>) -> String {
    let entries = entries
        .map(|entry| format!("\n    {}", to_json(&entry)))
        .join(",");
    if entries.is_empty() {
        "[]".into()
    } else {
        format!("[{entries}\n  ]")
    }
}

pub(super) fn offset_in(source: &Source, part: &str) -> usize {
    part.as_ptr().addr() - source.text().as_ptr().addr()
}

/// Whether `text` is a number without a fraction or an exponent.
pub(super) fn is_integer(text: &str) -> bool {
    let digits = text.trim_start_matches('-');
    digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// A number is read from its own digits, as in .hgr. `serde_json` would round a large integer, and may miss the nearest real.
pub(super) fn number(source: &Source, text: &str) -> Parsed<Value> {
    let (found, cause) = if is_integer(text) {
        let found = text.parse().ok().map(Value::Int);
        (found, "this number is beyond a 64-bit integer")
    } else {
        let found = text.parse().ok().and_then(Value::real);
        (found, "this number is too large for a real")
    };
    found.ok_or_else(|| source.error(offset_in(source, text), cause))
}

fn single(source: &Source, raw: &RawValue) -> Parsed<Option<Value>> {
    Ok(match raw.get().bytes().next() {
        Some(b'"') => Some(parse::<String>(source, raw.get())?.0.into()),
        Some(b't') => Some(true.into()),
        Some(b'f') => Some(false.into()),
        Some(b'-' | b'0'..=b'9') => Some(number(source, raw.get())?),
        _ => None,
    })
}

/// The value of `raw`, which lies within `source`; none for `null`, an object, or a list that holds such or lists.
fn optional_value(source: &Source, raw: &RawValue) -> Parsed<Option<Value>> {
    if !raw.get().starts_with('[') {
        return single(source, raw);
    }
    let (items, _) = parse::<Vec<&RawValue>>(source, raw.get())?;
    let items: Option<Vec<Value>> = items
        .into_iter()
        .map(|item| single(source, item))
        .collect::<Parsed<_>>()?;
    Ok(items.map(Value::list))
}

/// The value of `raw`, which lies within `source`.
pub(super) fn value(source: &Source, raw: &RawValue) -> Parsed<Value> {
    optional_value(source, raw)?.ok_or_else(|| {
        source.error(
            offset_in(source, raw.get()),
            "a value must be a 64-bit integer or a string, a real, a truth value, or a list of those",
        )
    })
}

/// Reads an object as a map. Serde's own way would let the second of two fields with one name replace the first.
pub(super) fn distinct_fields<'a, D: Deserializer<'a>, V: Deserialize<'a>>(
    deserializer: D,
) -> Result<BTreeMap<String, V>, D::Error> {
    struct Distinct<V>(BTreeMap<String, V>);

    impl<'a, V: Deserialize<'a>> Visitor<'a> for Distinct<V> {
        type Value = BTreeMap<String, V>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<A: MapAccess<'a>>(mut self, mut fields: A) -> Result<Self::Value, A::Error> {
            while let Some(name) = fields.next_key::<String>()? {
                if self.0.contains_key(&name) {
                    return Err(A::Error::custom(format!("duplicate field `{name}`")));
                }
                self.0.insert(name, fields.next_value()?);
            }
            Ok(self.0)
        }
    }

    deserializer.deserialize_map(Distinct(BTreeMap::new()))
}

/// Parses `part`, which lies within `source`, and gives its offset too.
pub(super) fn parse<'a, T: Deserialize<'a>>(source: &Source, part: &'a str) -> Parsed<(T, usize)> {
    let offset = offset_in(source, part);
    let error = match serde_json::from_str(part) {
        Ok(parsed) => return Ok((parsed, offset)),
        // A text that is no JSON may have been taken for the wrong kind of file, so that fault comes first.
        Err(error) => serde_json::from_str::<IgnoredAny>(part)
            .err()
            .unwrap_or(error),
    };
    let line: usize = part
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1))
        .map(str::len)
        .sum();
    let place = line + error.column().saturating_sub(1);
    let rest = part.get(place..).unwrap_or_default();
    if let Some(word) = ["NaN", "Infinity"]
        .iter()
        .find(|word| rest.starts_with(**word))
    {
        let cause = format!("`{word}` is no number in JSON; write `null` for a missing one");
        return Err(source.error(offset + place, cause));
    }
    let message = error.to_string();
    let cause = message
        .rsplit_once(" at line ")
        .map_or(&*message, |(cause, _)| cause);
    Err(source.error(offset + place, cause))
}
