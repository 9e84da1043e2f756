//! The lines that start with `expect`.

use dpo_hypergraph::{Expectation, Expected};

use super::files::Files;
use crate::grammars::lists::owned_name;
use crate::text::escape::quote;
use crate::text::words::safe;
use crate::text::{Cursor, Parsed};

/// The words that may follow `expect`.
pub(super) const KINDS: [&str; 5] = ["states", "invariant", "ltl", "ctl", "result"];

/// What follows the `expect` at `start`.
pub(super) fn read(
    cursor: &mut Cursor<'_>,
    start: &Cursor<'_>,
    files: &Files<'_>,
) -> Parsed<Expectation> {
    let place = Some(start.source.place(start.offset()));
    let expected = if cursor.eat_word("states") {
        let number = cursor.clone();
        let value = files.value(cursor, start)?;
        let count = value.as_int().and_then(|count| count.try_into().ok());
        Expected::States(count.ok_or_else(|| number.expected("a number of states"))?)
    } else if cursor.eat_word("invariant") {
        Expected::Invariant(owned_name(cursor, "a condition")?)
    } else if cursor.eat_word("ltl") {
        Expected::Ltl(formula(cursor)?)
    } else if cursor.eat_word("ctl") {
        Expected::Ctl(formula(cursor)?)
    } else if cursor.eat_word("result") {
        Expected::Result(owned_name(cursor, "a graph or a condition")?)
    } else {
        return Err(cursor.expected(format!("`{}`", KINDS.join("`, `"))));
    };
    Ok(Expectation::new(expected, place))
}

fn formula(cursor: &mut Cursor<'_>) -> Parsed<String> {
    let text = cursor.quoted('"')?;
    text.ok_or_else(|| cursor.expected("a formula in double quotes"))
}

/// `expected` as a file has it.
pub(crate) fn show(expected: &Expected) -> String {
    match expected {
        Expected::States(count) => format!("expect states {count}"),
        Expected::Invariant(name) => format!("expect invariant {}", safe(name)),
        Expected::Ltl(formula) => format!("expect ltl {}", quote(formula, '"')),
        Expected::Ctl(formula) => format!("expect ctl {}", quote(formula, '"')),
        Expected::Result(name) => format!("expect result {}", safe(name)),
    }
}
