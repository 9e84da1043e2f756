//! The functions that compute as Java does. The models of GROOVE and AGG rely on them.

use crate::Value;

/// A [function](crate::Function) whose name starts with `java_`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Java {
    /// `java_length`.
    Length,
    /// `java_substring`.
    Substring,
    /// `java_index`.
    Index,
    /// `java_compare`.
    Compare,
    /// `java_int`.
    Int,
    /// `java_real`.
    Real,
    /// `java_float`.
    Float,
    /// `java_string`.
    String,
}

impl Java {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Length => "java_length",
            Self::Substring => "java_substring",
            Self::Index => "java_index",
            Self::Compare => "java_compare",
            Self::Int => "java_int",
            Self::Real => "java_real",
            Self::Float => "java_float",
            Self::String => "java_string",
        }
    }

    /// `None` for arguments of other types, and where Java's result is no value here: half of a
    /// surrogate pair, or a real that is not finite.
    pub(super) fn apply(self, arguments: &[Value]) -> Option<Value> {
        use Value::{Int, Real, Text};
        match (self, arguments) {
            (Self::Length, [Text(text)]) => Some(Int(units(text))),
            (Self::Substring, [Text(text), Int(from), Int(to)]) => substring(text, *from, *to),
            (Self::Index, [Text(text), Text(part)]) => {
                let place = text.find(&**part);
                Some(Int(place.map_or(-1, |place| units(&text[..place]))))
            }
            (Self::Compare, [Text(one), Text(other)]) => Some(Int(compare(one, other))),
            (Self::Int, [Real(number)]) => Some(Int((f64::from(*number) as i32).into())),
            (Self::Int, [Text(text)]) => read_int(text),
            (Self::Real, [Text(text)]) => read_real(text),
            (Self::Float, [Int(number)]) => Value::real((*number as f32).into()),
            (Self::Float, [Real(number)]) => Value::real((f64::from(*number) as f32).into()),
            (Self::String, [Real(number)]) => Some(write_real((*number).into()).into()),
            (Self::String, [Text(text)]) => Some(text.clone().into()),
            (Self::String, [other]) => Some(other.to_string().into()),
            _ => None,
        }
    }
}

fn units(text: &str) -> i64 {
    text.encode_utf16().count() as i64
}

fn substring(text: &str, from: i64, to: i64) -> Option<Value> {
    let units: Vec<u16> = text.encode_utf16().collect();
    let range = usize::try_from(from).ok().zip(usize::try_from(to).ok());
    let part = range.and_then(|(from, to)| units.get(from..to));
    let part = String::from_utf16(part.unwrap_or_default());
    part.ok().map(Value::from)
}

fn compare(one: &str, other: &str) -> i64 {
    let mut pairs = one.encode_utf16().zip(other.encode_utf16());
    match pairs.find(|(own, others)| own != others) {
        Some((own, others)) => i64::from(own) - i64::from(others),
        None => units(one) - units(other),
    }
}

fn read_int(text: &str) -> Option<Value> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    match text.parse::<i32>() {
        Ok(number) => Some(Value::Int(number.into())),
        // Java also reads the digits of other scripts, so `[]` could be wrong.
        Err(_) if !digits.is_ascii() && digits.chars().all(char::is_numeric) => None,
        Err(_) => Some(Value::list([])),
    }
}

fn read_real(text: &str) -> Option<Value> {
    let text = text.trim_matches(|c| c <= ' ');
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_hexadecimal = unsigned.to_lowercase().starts_with("0x") && text.contains(['p', 'P']);
    if is_hexadecimal || ["NaN", "Infinity"].contains(&unsigned) {
        return None;
    }
    let bare = text.strip_suffix(['f', 'F', 'd', 'D']).unwrap_or(text);
    match bare.parse() {
        // Rust also reads words such as `inf`.
        Ok(number) if !unsigned.starts_with(char::is_alphabetic) => Value::real(number),
        _ => Some(Value::list([])),
    }
}

fn write_real(number: f64) -> String {
    if number == 0.0 || (1e-3..1e7).contains(&number.abs()) {
        return format!("{number:?}");
    }
    let shortest = format!("{number:E}");
    if shortest.contains('.') {
        shortest
    } else {
        format!("{number:.1E}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown<const N: usize>(function: Java, arguments: [Value; N]) -> String {
        let result = function.apply(&arguments);
        result.map_or_else(|| "error".into(), |value| value.to_string())
    }

    fn real(number: f64) -> Value {
        Value::real(number).unwrap()
    }

    #[test]
    fn strings_are_made_of_utf_16_units() {
        let text = || Value::from("a😀b");
        assert_eq!(shown(Java::Length, [text()]), "4");
        assert_eq!(shown(Java::Index, [text(), "b".into()]), "3");
        assert_eq!(shown(Java::Index, [text(), "c".into()]), "-1");
        let part = |from: i64, to: i64| shown(Java::Substring, [text(), from.into(), to.into()]);
        assert_eq!(
            [part(3, 4), part(3, 5), part(-1, 1), part(1, 0), part(0, 2)],
            [r#""b""#, r#""""#, r#""""#, r#""""#, "error"]
        );
        let order = |one: &str, other: &str| shown(Java::Compare, [one.into(), other.into()]);
        assert_eq!([order("😀", "\u{ff21}"), order("abc", "a")], ["-9956", "2"]);
    }

    #[test]
    fn numbers_are_read_as_in_java() {
        let ints = ["+7", "-2147483648", "2147483648", " 1", "1.0", "", "٣"];
        assert_eq!(
            ints.map(|text| shown(Java::Int, [text.into()])),
            ["7", "-2147483648", "[]", "[]", "[]", "[]", "error"]
        );
        let reals = [
            " 1.5f ", ".5", "2.", "1e2", "inf", "nan", "1,5", "NaN", "0x1p3",
        ];
        assert_eq!(
            reals.map(|text| shown(Java::Real, [text.into()])),
            [
                "1.5", "0.5", "2.0", "100.0", "[]", "[]", "[]", "error", "error"
            ]
        );
    }

    #[test]
    fn numbers_are_cast_and_written_as_in_java() {
        assert_eq!(shown(Java::Int, [real(1e10)]), "2147483647");
        assert_eq!(shown(Java::Int, [real(-2.9)]), "-2");
        assert_eq!(
            Java::Float.apply(&[16_777_217.into()]),
            Some(real(16_777_216.0))
        );
        assert_eq!(Java::Float.apply(&[real(0.1)]), Some(real(0.1_f32.into())));
        assert_eq!(Java::Float.apply(&[real(1e39)]), None);
        assert_eq!(
            [0.0, 0.001, 9_999_999.0, 1e7, -1.25e-4, 5e-324].map(write_real),
            ["0.0", "0.001", "9999999.0", "1.0E7", "-1.25E-4", "4.9E-324"]
        );
    }
}
