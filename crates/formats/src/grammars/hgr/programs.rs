//! Programs of .hgr. `!` binds most tightly, then `try` and `if`, then `|`, then `or`, then `;`.

use std::collections::BTreeSet;

use dpo_hypergraph::{Name, Program};

use super::keywords::declaration_ahead;
use super::nesting::{Nested, Recursion};
use crate::grammars::lists::owned_name;
use crate::text::words::{DECLARATIONS, FURTHER_DECLARATIONS, constant};
use crate::text::{Cursor, Parsed};

pub(super) fn program(cursor: &mut Cursor<'_>) -> Parsed<Program> {
    Ok(sequence(cursor, Recursion::default())?.value)
}

fn sequence(cursor: &mut Cursor<'_>, recursion: Recursion) -> Parsed<Nested<Program>> {
    let mut parts = vec![either(cursor, recursion)?];
    while cursor.eat(";") && !is_at_end(cursor) {
        parts.push(either(cursor, recursion)?);
    }
    Nested::joined(cursor, parts, Program::Sequence)
}

/// Whether a `;` was the last thing in its sequence.
fn is_at_end(cursor: &Cursor<'_>) -> bool {
    cursor.is_done() || cursor.rest().starts_with([')', '>']) || declaration_ahead(cursor)
}

fn either(cursor: &mut Cursor<'_>, recursion: Recursion) -> Parsed<Nested<Program>> {
    let mut parts = vec![choice(cursor, recursion)?];
    while cursor.eat_word("or") {
        parts.push(choice(cursor, recursion)?);
    }
    Nested::joined(cursor, parts, Program::Either)
}

/// A name, perhaps with `?` or with arguments.
fn call(cursor: &mut Cursor<'_>) -> Parsed<Program> {
    let name = owned_name(cursor, "a program")?;
    if cursor.eat("?") {
        return Ok(Program::Enabled(name));
    }
    if !cursor.eat("(") {
        return Ok(Program::Call(name));
    }
    let mut arguments = Vec::new();
    while !cursor.eat(")") {
        arguments.push(if cursor.eat_word("_") {
            None
        } else {
            Some(constant(cursor)?)
        });
        if !cursor.eat(",") && !cursor.rest().starts_with(')') {
            return Err(cursor.expected("`,` or `)`"));
        }
    }
    if cursor.rest().starts_with('?') {
        return Err(cursor.error(format!(
            "to test a call with arguments, write `<{name}(…)>?`"
        )));
    }
    Ok(Program::CallWith(name, arguments))
}

/// Turns the calls of `break` and `halt` into those commands, unless the grammar declares these names.
pub(super) fn find_commands(program: &mut Program, declared: &BTreeSet<Name>) {
    match program {
        Program::Call(name) if *name == "break" && !declared.contains(name) => {
            *program = Program::Break
        }
        Program::Call(name) if *name == "halt" && !declared.contains(name) => {
            *program = Program::Halt
        }
        other => other
            .parts_mut()
            .iter_mut()
            .for_each(|part| find_commands(part, declared)),
    }
}

fn choice(cursor: &mut Cursor<'_>, recursion: Recursion) -> Parsed<Nested<Program>> {
    let mut parts = vec![command(cursor, recursion)?];
    while cursor.eat("|") {
        parts.push(command(cursor, recursion)?);
    }
    Nested::joined(cursor, parts, Program::Choice)
}

fn command(cursor: &mut Cursor<'_>, recursion: Recursion) -> Parsed<Nested<Program>> {
    let mut command = match cursor.peek_word() {
        "try" if cursor.eat("try") => return branching(cursor, Program::Try, recursion),
        "if" if cursor.eat("if") => return branching(cursor, Program::If, recursion),
        "skip" if cursor.eat("skip") => Nested::atom(Program::Sequence(Vec::new())),
        "fail" if cursor.eat("fail") => Nested::atom(Program::Choice(Vec::new())),
        "then" | "else" => return Err(cursor.expected("a program")),
        "each" if starts_marked_call(cursor) && cursor.eat("each") => {
            Nested::atom(Program::Each(Box::new(call(cursor)?)))
        }
        _ if cursor.eat("<") => transaction(cursor, recursion)?,
        _ if cursor.eat("(") => {
            let inner = sequence(cursor, recursion.in_brackets(cursor)?)?;
            cursor.expect(")")?;
            inner.bracketed(cursor)?
        }
        _ => Nested::atom(call(cursor)?),
    };
    while cursor.eat("!") {
        command = Nested::of(cursor, [command], |[body]| Program::Loop(Box::new(body)))?;
    }
    Ok(command)
}

/// Whether this word may come after a whole program.
pub(super) fn follows_a_program(word: &str) -> bool {
    ["then", "else", "or"].contains(&word)
        || DECLARATIONS.contains(&word)
        || FURTHER_DECLARATIONS.contains(&word)
}

/// Whether the `each` ahead has a call after it. Otherwise it is a name.
fn starts_marked_call(cursor: &Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    ahead.eat("each");
    match ahead.peek_word() {
        "" => ahead.rest().starts_with('`'),
        word => !["then", "else", "or"].contains(&word) && !declaration_ahead(&ahead),
    }
}

/// What follows `<`.
fn transaction(cursor: &mut Cursor<'_>, recursion: Recursion) -> Parsed<Nested<Program>> {
    let inner = sequence(cursor, recursion.in_operator(cursor)?)?;
    cursor.expect(">")?;
    let make = if cursor.eat("?") {
        Program::Possible
    } else {
        Program::Atomic
    };
    Nested::of(cursor, [inner], |[body]| make(Box::new(body)))
}

/// What follows `try` or `if`.
fn branching(
    cursor: &mut Cursor<'_>,
    make: fn(Box<[Program; 3]>) -> Program,
    recursion: Recursion,
) -> Parsed<Nested<Program>> {
    let recursion = recursion.in_operator(cursor)?;
    let test = test(cursor, recursion)?;
    let mut branch = |keyword: &str| {
        if cursor.eat_word(keyword) {
            command(cursor, recursion)
        } else {
            Ok(Nested::atom(Program::Sequence(Vec::new())))
        }
    };
    let parts = [test, branch("then")?, branch("else")?];
    Nested::of(cursor, parts, |parts| make(Box::new(parts)))
}

/// The test of a `try` or an `if`: one command, or several if only plain ones stand between it and a `then`.
fn test(cursor: &mut Cursor<'_>, recursion: Recursion) -> Parsed<Nested<Program>> {
    let mut ahead = cursor.clone();
    let mut open = 0_usize;
    loop {
        match (ahead.peek_word(), ahead.rest().chars().next()) {
            ("then", _) if open == 0 => return sequence(cursor, recursion),
            (word, _)
                if open == 0
                    && (["try", "if", "else"].contains(&word) || DECLARATIONS.contains(&word)) =>
            {
                break;
            }
            ("", Some(quote @ ('`' | '"'))) => _ = ahead.quoted(quote)?,
            ("", Some(c)) if !")>".contains(c) || open > 0 => {
                open = open + usize::from("(<".contains(c)) - usize::from(")>".contains(c));
                ahead.advance(c.len_utf8());
            }
            ("", _) => break,
            (word, _) => _ = ahead.advance(word.len()),
        }
    }
    command(cursor, recursion)
}
