//! The format of the Rewrite Engines Competition, in both dialects.

use dpo_jungle::{Head, Sort, Term, TermRule, Variable};
use rustc_hash::FxHashMap;

use super::Problem;
use super::rec_files::{Files, SECTIONS, comments};
use super::syntax::{self, Nest, Token};
use crate::Source;
use crate::text::{Cursor, Parsed};

#[inline]
fn peek_name<'a>(cursor: &Cursor<'a>) -> &'a str {
    cursor.peek_name(|c, rest| {
        matches!(
            c,
            '(' | ')' | ',' | ';' | ':' | '#' | '%' | '=' | '<' | '>' | '→' | '≠'
        ) || rest.starts_with("->")
    })
}

#[inline]
fn name<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    cursor.take(peek_name(cursor), "a name")
}

fn token<'a>(cursor: &mut Cursor<'a>) -> Parsed<Token<'a>> {
    let offset = cursor.offset();
    Ok((name(cursor)?, offset))
}

#[derive(Default)]
struct Reader<'a> {
    problem: Problem,
    /// The sort of each variable in the file that declares it. Another file may give it another sort.
    sorts: FxHashMap<(usize, Variable), Sort>,
    file: usize,
    nest: Nest<'a>,
}

pub(super) fn read(main: &Source) -> Parsed<Problem> {
    let mut files = Files::gather(main)?;
    let mut reader = Reader::default();
    if files.segments.is_empty() {
        return Err(main.error(0, format!("expected a section: {}", SECTIONS.join(", "))));
    }
    files.segments.sort_by_key(|segment| segment.section);
    for segment in &files.segments {
        let source = segment
            .file
            .checked_sub(1)
            .and_then(|index| files.included[index].as_ref())
            .unwrap_or(main);
        let mut cursor = Cursor::at(source, segment.range.start, comments);
        reader.file = segment.file;
        while cursor.offset() < segment.range.end {
            reader.entry(&mut cursor, SECTIONS[segment.section])?;
        }
    }
    Ok(reader.problem)
}

impl<'a> Reader<'a> {
    fn entry(&mut self, cursor: &mut Cursor<'a>, section: &str) -> Parsed<()> {
        let source = cursor.source;
        let start = cursor.offset();
        let signature = self.problem.system.signature_mut();
        match section {
            "SORTS" => _ = signature.add_sort(name(cursor)?),
            "VARS" => {
                let mut variables = vec![signature.add_variable(name(cursor)?)];
                while !cursor.eat(":") {
                    variables.push(signature.add_variable(name(cursor)?));
                }
                let sort = syntax::sort(source, signature, token(cursor)?)?;
                self.sorts.extend(
                    variables
                        .into_iter()
                        .map(|variable| ((self.file, variable), sort)),
                );
            }
            "RULES" => {
                let rule = self.rule(cursor)?;
                self.problem.add_rule(source, start, rule)?;
                self.problem
                    .places
                    .last_mut()
                    .filter(|_| self.file > 0)
                    .map(Option::take);
            }
            "EVAL" => {
                let term = self.term(cursor)?;
                self.problem.terms.push(term);
            }
            _ => {
                let symbol = name(cursor)?;
                let mut arguments = Vec::new();
                cursor.expect(":")?;
                while !cursor.eat_arrow() {
                    arguments.push(syntax::sort(source, signature, token(cursor)?)?);
                }
                let result = syntax::sort(source, signature, token(cursor)?)?;
                signature
                    .add_symbol(symbol, arguments, result)
                    .map_err(|error| source.error(start, error))?;
            }
        }
        Ok(())
    }

    fn rule(&mut self, cursor: &mut Cursor<'a>) -> Parsed<TermRule> {
        let left = self.term(cursor)?;
        cursor.expect_arrow()?;
        let mut rule = TermRule::new(left, self.term(cursor)?);
        let mut keyword = "if";
        // At the start of a line, `if` begins the next rule if it is a symbol.
        while peek_name(cursor) == keyword
            && !(cursor.on_new_line && self.problem.system.signature().symbol(keyword).is_some())
        {
            cursor.advance(keyword.len());
            let left = self.term(cursor)?;
            let relations = [
                ("-><-", true),
                ("→<-", true),
                ("=", true),
                ("->/<-", false),
                ("→/<-", false),
                ("<>", false),
                ("≠", false),
            ];
            let (_, equal) = relations
                .into_iter()
                .find(|(sign, _)| cursor.eat(sign))
                .ok_or_else(|| cursor.expected("`=` or `<>`"))?;
            rule = rule.with_condition([left, self.term(cursor)?], equal);
            keyword = "and-if";
        }
        Ok(rule)
    }

    fn term(&mut self, cursor: &mut Cursor<'a>) -> Parsed<Term> {
        let source = cursor.source;
        let signature = self.problem.system.signature();
        let own_sort = |variable: Variable| self.sorts.get(&(self.file, variable)).copied();
        syntax::term(cursor, &mut self.nest, name, &mut |token, arguments| {
            let symbol = signature.symbol(token.0);
            let variable = arguments
                .is_empty()
                .then(|| signature.variable(token.0))
                .flatten();
            let symbol = match (symbol, variable) {
                (_, Some(variable)) if symbol.is_none() || own_sort(variable).is_some() => {
                    return Ok(Head::Variable(variable));
                }
                _ => symbol
                    .ok_or_else(|| source.error(token.1, syntax::undeclared(signature, token.0)))?,
            };
            for (&(head, offset), &wanted) in arguments.iter().zip(signature.arguments(symbol)) {
                if let Some(found) = head
                    .variable()
                    .and_then(own_sort)
                    .filter(|&found| found != wanted)
                {
                    let [found, wanted] = [found, wanted].map(|sort| signature.sort_name(sort));
                    return Err(source.error(
                        offset,
                        format!(
                            "this variable has the sort {found}, but `{}` needs {wanted} here",
                            token.0
                        ),
                    ));
                }
            }
            syntax::applied(source, signature, symbol, token, arguments)
        })
    }
}
