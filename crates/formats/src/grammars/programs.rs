//! Programs of .hgr. `!` binds most tightly, then `try` and `if`, then `|`, then `or`, then `;`.

use dpo_hypergraph::{Name, Program};

use super::lists::{deeper, owned_name};
use crate::text::words::{DECLARATIONS, constant};
use crate::text::{Cursor, Parsed};

fn one_or(mut parts: Vec<Program>, many: fn(Vec<Program>) -> Program) -> Program {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        many(parts)
    }
}

pub(super) fn program(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Program> {
    let mut parts = vec![either(cursor, depth)?];
    while cursor.eat(";")
        && !cursor.is_done()
        && !cursor.rest().starts_with(')')
        && !DECLARATIONS.contains(&cursor.peek_word())
    {
        parts.push(either(cursor, depth)?);
    }
    Ok(one_or(parts, Program::Sequence))
}

fn either(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Program> {
    let mut parts = vec![choice(cursor, depth)?];
    while cursor.eat_word("or") {
        parts.push(choice(cursor, depth)?);
    }
    Ok(one_or(parts, Program::Either))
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
    Ok(Program::CallWith(name, arguments))
}

/// Turns the calls of `break` and `halt` into those commands, unless the grammar declares these names.
pub(super) fn find_commands(program: &mut Program, declared: &[Name]) {
    match program {
        Program::Call(name) if *name == "break" && !declared.contains(name) => {
            *program = Program::Break
        }
        Program::Call(name) if *name == "halt" && !declared.contains(name) => {
            *program = Program::Halt
        }
        Program::Sequence(parts) | Program::Choice(parts) | Program::Either(parts) => parts
            .iter_mut()
            .for_each(|part| find_commands(part, declared)),
        Program::Try(parts) | Program::If(parts) => parts
            .iter_mut()
            .for_each(|part| find_commands(part, declared)),
        Program::Loop(body) => find_commands(body, declared),
        _ => {}
    }
}

fn choice(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Program> {
    let mut parts = vec![command(cursor, depth)?];
    while cursor.eat("|") {
        parts.push(command(cursor, depth)?);
    }
    Ok(one_or(parts, Program::Choice))
}

fn command(cursor: &mut Cursor<'_>, mut depth: usize) -> Parsed<Program> {
    let mut command = match cursor.peek_word() {
        word @ ("try" | "if") => {
            let depth = deeper(cursor, depth)?;
            cursor.advance(word.len());
            // Before `then`, a sequence needs no parentheses.
            let test = program_before_then(cursor, depth)?;
            let mut branch = |keyword: &str| {
                if cursor.eat_word(keyword) {
                    command(cursor, depth)
                } else {
                    Ok(Program::Sequence(Vec::new()))
                }
            };
            let parts = Box::new([test, branch("then")?, branch("else")?]);
            return Ok(if word == "try" {
                Program::Try(parts)
            } else {
                Program::If(parts)
            });
        }
        "skip" if cursor.eat("skip") => Program::Sequence(Vec::new()),
        "fail" if cursor.eat("fail") => Program::Choice(Vec::new()),
        "then" | "else" => return Err(cursor.expected("a program")),
        _ if cursor.eat("(") => {
            let inner = program(cursor, deeper(cursor, depth)?)?;
            cursor.expect(")")?;
            inner
        }
        _ => call(cursor)?,
    };
    while cursor.eat("!") {
        command = Program::Loop(Box::new(command));
        depth = deeper(cursor, depth)?;
    }
    Ok(command)
}

/// The test of a `try` or an `if`: one command, or several if only plain ones stand between it and a `then`.
fn program_before_then(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Program> {
    let mut ahead = cursor.clone();
    let mut open = 0_usize;
    loop {
        match (ahead.peek_word(), ahead.rest().chars().next()) {
            ("then", _) if open == 0 => return program(cursor, depth),
            (word, _)
                if open == 0
                    && (["try", "if", "else"].contains(&word) || DECLARATIONS.contains(&word)) =>
            {
                break;
            }
            ("", Some(quote @ ('`' | '"'))) => _ = ahead.quoted(quote)?,
            ("", Some(c)) if c != ')' || open > 0 => {
                open = open + usize::from(c == '(') - usize::from(c == ')');
                ahead.advance(c.len_utf8());
            }
            ("", _) => break,
            (word, _) => _ = ahead.advance(word.len()),
        }
    }
    command(cursor, depth)
}
