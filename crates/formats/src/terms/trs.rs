//! The old syntax of TPDB and COPS: `(VAR x) (RULES f(x) -> x)`.

use dpo_hypergraph::Name;
use dpo_jungle::{Head, System, Term, TermRule};
use rustc_hash::FxHashSet;

use super::Problem;
use super::syntax::{self, Nest};
use crate::text::{Cursor, Parsed};
use crate::{Diagnostic, Source};

pub(super) fn ends_name(c: char, rest: &str) -> bool {
    matches!(c, '(' | ')' | ',' | '"' | '→') || rest.starts_with("->")
}

#[inline]
fn name<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    cursor.take(cursor.peek_name(ends_name), "a name")
}

/// Takes the rest of the present section.
fn skip_section<'a>(cursor: &mut Cursor<'a>, start: usize) -> Parsed<&'a str> {
    let mut depth = 1;
    let end = cursor.rest().bytes().position(|byte| {
        depth += i64::from(byte == b'(') - i64::from(byte == b')');
        depth == 0
    });
    let end = end.ok_or_else(|| cursor.source.error(start, "this `(` is never closed"))?;
    Ok(cursor.advance(end + 1))
}

/// The sections that only speak of the problem, in any case. TPDB has `(from …)` for its source.
const REMARKS: [&str; 7] = [
    "COMMENT",
    "ORIGIN",
    "FROM",
    "SOURCE",
    "AUTHOR",
    "PROOF",
    "META-INFO",
];

/// The sections that change its meaning. Of these, only `VAR` may be repeated.
const SECTIONS: [&str; 7] = [
    "VAR",
    "SIG",
    "RULES",
    "STRATEGY",
    "CONDITIONTYPE",
    "PROBLEM",
    "THEORY",
];

/// What a name in a rule is if no section declares it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Undeclared {
    Symbol,
    Variable,
    Error,
}

/// What `==` means in a condition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Equality {
    Join,
    Oriented,
}

struct Reader<'a> {
    problem: Problem,
    seen: FxHashSet<&'a str>,
    /// They are read last, since sections come in any order.
    rules: Option<Cursor<'a>>,
    equality: Equality,
    has_oriented: bool,
    nest: Nest<'a>,
}

pub(super) fn read(source: &Source) -> Parsed<Problem> {
    let mut cursor = Cursor::new(source, |_| 0);
    let mut reader = Reader {
        problem: Problem::default(),
        seen: FxHashSet::default(),
        rules: None,
        equality: Equality::Oriented,
        has_oriented: false,
        nest: Nest::default(),
    };
    while !cursor.is_done() {
        reader.section(&mut cursor)?;
    }
    let rules = reader.rules.take();
    let mut cursor = rules.ok_or_else(|| source.error(0, "there is no RULES section"))?;
    let undeclared = reader.undeclared();
    while !cursor.eat(")") {
        reader.rule(&mut cursor, undeclared)?;
    }
    if reader.has_oriented {
        reader.problem.check_oriented(source)?;
    }
    Ok(reader.problem)
}

/// The error for a section that is not read.
fn refusal(section: &str, source: &Source, start: usize) -> Diagnostic {
    let feature = match section {
        "THEORY" | "EQUATIONS" => "rewriting modulo an equational theory".into(),
        "REPLACEMENT-MAP" => "context-sensitive rewriting".into(),
        "STARTTERM" | "GOAL" => {
            format!("problems of complexity, which the section {section} belongs to")
        }
        _ => {
            let mut hint = Name::from(section).suggest(SECTIONS);
            if hint.is_empty() {
                hint = "; a remark goes in `(COMMENT …)`".into();
            }
            return source.error(start, format!("unknown section `{section}`{hint}"));
        }
    };
    source.unsupported(start, feature)
}

impl<'a> Reader<'a> {
    fn section(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        let source = cursor.source;
        let start = cursor.offset();
        let refuse = |feature: &str| Err(source.unsupported(start, feature));
        cursor.expect("(")?;
        let section = name(cursor)?;
        if REMARKS.contains(&&*section.trim_end_matches(':').to_uppercase()) {
            source.pass_comment(skip_section(cursor, start)?);
            return Ok(());
        }
        match (section, self.seen.insert(section)) {
            ("VAR", _) => {
                while !cursor.rest().starts_with(')') {
                    self.problem
                        .system
                        .signature_mut()
                        .add_variable(name(cursor)?);
                }
            }
            ("RULES", false) => {
                return refuse(
                    "problems with several systems; the rules of one go in one RULES section",
                );
            }
            (_, false) => {
                return Err(source.error(start, format!("the section {section} is given twice")));
            }
            ("RULES", _) => {
                self.rules = Some(cursor.clone());
                return skip_section(cursor, start).map(drop);
            }
            ("SIG", _) => signature(cursor, &mut self.problem.system)?,
            ("STRATEGY", _) => match name(cursor)? {
                "CONTEXTSENSITIVE" => return refuse("context-sensitive rewriting"),
                other => self.problem.set_strategy(source, other, start)?,
            },
            ("CONDITIONTYPE", _) => match name(cursor)? {
                "JOIN" => self.equality = Equality::Join,
                "ORIENTED" => self.equality = Equality::Oriented,
                other => return refuse(&format!("conditional rules of the type {other}")),
            },
            ("PROBLEM", _) => match name(cursor)? {
                "CONFLUENCE" | "TERMINATION" => {}
                "COMMUTATION" => return refuse("problems with several systems (COMMUTATION)"),
                other => return refuse(&format!("problems of the kind {other}")),
            },
            _ => return Err(refusal(section, source, start)),
        }
        cursor.expect(")")
    }

    fn undeclared(&self) -> Undeclared {
        let is_sorted = !self.problem.system.signature().sorts().is_empty();
        match (self.seen.contains("SIG"), self.seen.contains("VAR")) {
            (false, _) => Undeclared::Symbol,
            // A sorted system of COPS has no VAR section.
            (true, false) if is_sorted => Undeclared::Variable,
            (true, _) => Undeclared::Error,
        }
    }

    fn term(&mut self, cursor: &mut Cursor<'a>, undeclared: Undeclared) -> Parsed<Term> {
        let source = cursor.source;
        let signature = self.problem.system.signature_mut();
        syntax::term(cursor, &mut self.nest, name, &mut |token, arguments| {
            let (word, offset) = token;
            let fail = |cause: String| Err(source.error(offset, cause));
            match (signature.variable(word), signature.symbol(word)) {
                (Some(_), Some(_)) => fail(format!("`{word}` is declared both in VAR and in SIG")),
                (Some(variable), None) if arguments.is_empty() => Ok(Head::Variable(variable)),
                (Some(_), None) => {
                    fail(format!("`{word}` is a variable, so it takes no arguments"))
                }
                (None, None) if undeclared == Undeclared::Variable && arguments.is_empty() => {
                    Ok(Head::Variable(signature.add_variable(word)))
                }
                (None, None) if undeclared != Undeclared::Symbol => {
                    fail(syntax::undeclared(signature, word))
                }
                (None, None) => syntax::inferred(source, signature, token, arguments),
                (None, Some(symbol)) => {
                    syntax::applied(source, signature, symbol, token, arguments)
                }
            }
        })
    }

    fn rule(&mut self, cursor: &mut Cursor<'a>, undeclared: Undeclared) -> Parsed<()> {
        let source = cursor.source;
        let start = cursor.offset();
        let left = self.term(cursor, undeclared)?;
        let is_relative = ["->=", "→="].iter().any(|arrow| {
            let after = cursor.rest().strip_prefix(arrow);
            after.is_some_and(|rest| !rest.starts_with('('))
        });
        if !cursor.peek_word().is_empty() && !source.text()[start..cursor.offset()].contains('(') {
            let feature = "string rewriting systems; write `a b` as `a(b(x))`";
            return Err(source.unsupported(cursor.offset(), feature));
        }
        cursor.expect_arrow()?;
        if is_relative {
            cursor.expect("=")?;
        }
        let mut rule = TermRule::new(left, self.term(cursor, undeclared)?);
        let after_bar = cursor.rest().strip_prefix('|');
        let mut more =
            after_bar.is_some_and(|rest| rest.starts_with(char::is_whitespace)) && cursor.eat("|");
        while more {
            rule = rule.with_condition(self.condition(cursor, undeclared)?, true);
            more = cursor.eat(",");
        }
        self.problem.add_rule(source, start, rule)?;
        if is_relative {
            self.problem.relate();
        }
        Ok(())
    }

    fn condition(&mut self, cursor: &mut Cursor<'a>, undeclared: Undeclared) -> Parsed<[Term; 2]> {
        let left = self.term(cursor, undeclared)?;
        if cursor.eat("==") {
            self.has_oriented |= self.equality == Equality::Oriented;
        } else if !cursor.eat("-><-") {
            cursor.expect_arrow()?;
            self.has_oriented = true;
        }
        Ok([left, self.term(cursor, undeclared)?])
    }
}

fn signature(cursor: &mut Cursor<'_>, system: &mut System) -> Parsed<()> {
    let signature = system.signature_mut();
    while cursor.eat("(") {
        let start = cursor.offset();
        let symbol = name(cursor)?;
        let mut words = Vec::new();
        while !cursor.rest().starts_with(')') && !cursor.eat_arrow() {
            words.push((cursor.offset(), name(cursor)?));
        }
        let added = if let (&[(offset, arity)], true) = (&words[..], cursor.rest().starts_with(')'))
        {
            signature.add_unsorted(symbol, syntax::arity(cursor.source, (arity, offset))?)
        } else {
            let arguments = words
                .iter()
                .map(|word| signature.add_sort(word.1))
                .collect();
            let result = signature.add_sort(name(cursor)?);
            signature.add_symbol(symbol, arguments, result)
        };
        added.map_err(|error| cursor.source.error(start, error))?;
        cursor.expect(")")?;
    }
    Ok(())
}
