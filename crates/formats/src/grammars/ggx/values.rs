//! The values of attributes, as a file states them.

use super::java::{self, Java, JavaType};
use crate::text::Parsed;
use crate::text::xml::Element;

/// The elements in which AGG saves a value that is no object.
const PLAIN: [&str; 9] = [
    "string", "String", "boolean", "byte", "short", "int", "long", "float", "double",
];

/// The text in the `Value` of an attribute or a condition.
pub(super) fn text(holder: Element<'_>) -> Parsed<Option<String>> {
    let Some(mut value) = holder.optional("Value")? else {
        return Ok(None);
    };
    value = value.optional("java")?.unwrap_or(value);
    match value.children().next() {
        None => Ok(None),
        Some(inner) if PLAIN.contains(&inner.name()) => Ok(Some(unwrapped(inner.text()))),
        Some(inner) => Err(inner.unsupported("Java objects and `null` as values")),
    }
}

/// AGG wraps and indents long lines when it saves. It takes any two spaces for a sign of that.
fn unwrapped(text: String) -> String {
    let mut line = text.replace('\n', "");
    if !line.contains("  ") {
        return text;
    }
    let mut previous = '\n';
    line.retain(|c| std::mem::replace(&mut previous, c) != ' ' || c != ' ');
    line
}

pub(super) fn expression(text: &str, holder: Element<'_>) -> Parsed<Java> {
    java::parse(text).map_err(|cause| holder.unsupported(format!("this Java, {cause}")))
}

pub(super) fn constant(text: &str, java_type: JavaType, holder: Element<'_>) -> Parsed<Java> {
    if text == "null" {
        return Err(holder.unsupported("`null` as a value"));
    }
    match java_type.constant(text) {
        Some(value) => Ok(Java::Literal(value)),
        None if text.trim().parse::<f64>().is_ok() && java_type != JavaType::Boolean => {
            Err(holder.unsupported(format!("`{text}`, which is no {java_type:?} of 32 bits")))
        }
        None => Err(holder.error(format!("`{text}` is no value of the type {java_type:?}"))),
    }
}

/// What an `Attribute` says: a constant, a variable, an expression or nothing.
pub(super) fn stated(attribute: Element<'_>, java_type: JavaType) -> Parsed<Option<Java>> {
    let is_constant = attribute
        .get("constant")
        .is_some_and(|flag| !flag.is_empty());
    match text(attribute)? {
        Some(text) if is_constant => constant(&text, java_type, attribute).map(Some),
        Some(text) if !text.trim().is_empty() => expression(&text, attribute).map(Some),
        _ => Ok(None),
    }
}
