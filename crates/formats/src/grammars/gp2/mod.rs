//! Programs of GP 2, and the host graphs that they run on.
//!
//! A node has one edge `node[label](n)`, or `red[label](n)` and so on if it is marked, and a root has
//! `root(n)`. An edge is `e[label](s -> t)`, or `e_red` and so on. Each label is one list.
//!
//! ```
//! use dpo_formats::grammars::gp2;
//! use dpo_formats::{Document, Source};
//! use dpo_hypergraph::engine::{Engine, RunOptions};
//!
//! let program = "Main = count! count(i: int) [ (n, i) | ] => [ (n, i + 1 # red) | ] interface = {n}";
//! let Document::Grammar(grammar) = Source::from_text("count.gp2", program).read(None)? else { unreachable!() };
//! let host = gp2::read_host(&Source::from_text("one.host", "[ (7, 41) | ]"))?;
//! let run = Engine::new(&grammar).run(&host, RunOptions::default())?;
//! assert_eq!(gp2::write_host(&run.graph()).unwrap(), "[\n  (7, 42 # red)\n|\n]\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod labels;
mod rules;
mod syntax;

use dpo_category::MatchKind;
use dpo_hypergraph::{Clause, Grammar, Hypergraph, Name, Program, Signature};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use self::syntax::{deeper, word};
use crate::Source;
use crate::graphs::host::{self, Labels, ROOT};
use crate::graphs::host_writer;
use crate::text::{Cursor, Parsed};

/// Reads a host graph, in the form that a GP 2 program runs on.
///
/// # Errors
///
/// If it is none.
pub fn read_host(source: &Source) -> Parsed<Hypergraph> {
    source
        .decoded(host::read(source, Labels::Lists))?
        .finish(source, &Signature::default())
}

/// Writes a graph of that form as a host graph; `None` if it has another form. Nodes that are named by
/// numbers keep them.
pub fn write_host(graph: &Hypergraph) -> Option<String> {
    host_writer::write(graph)
}

#[derive(Default)]
struct Reader {
    rules: Vec<(Name, Vec<Clause>)>,
    /// Each with the prefix of the names that are local to it. Its calls are not yet resolved.
    procedures: Vec<(Name, String, Program)>,
    /// For each declaration by its full name: what a call of it runs, and where it is.
    declared: FxHashMap<String, (Vec<Name>, usize)>,
    /// For each name that is called, the first place.
    calls: FxHashMap<Name, usize>,
}

pub(crate) fn read(source: &Source) -> Parsed<Grammar> {
    let mut cursor = Cursor::new(source, |text| Cursor::line_comment(text, "//"));
    let mut reader = Reader::default();
    while !cursor.is_done() {
        reader.declaration(&mut cursor, "", 0)?;
    }
    if !reader.declared.contains_key("Main") {
        return Err(source.error(0, "there is no `Main`"));
    }
    let mut signature = Signature::default();
    signature.add_simple(ROOT);
    signature.add_attribute(ROOT);
    let mut builder = Grammar::builder()
        .signature(signature)
        .matching(MatchKind::Injective);
    for (name, scope, body) in &reader.procedures {
        let is_called = *name == "main"
            || reader
                .calls
                .contains_key(name.rsplit('.').next().unwrap_or(name));
        match reader.resolved(body, scope, source) {
            Ok(body) => builder = builder.program(name.clone(), body),
            Err(error) if is_called => return Err(error),
            Err(error) => source.warn(
                reader.declared[&**name].1,
                format!(
                    "`{name}` is never called, and is passed over: {}",
                    error.cause
                ),
            ),
        }
    }
    for (name, clauses) in reader.rules {
        builder = builder.rule(name, clauses);
    }
    builder.build().map_err(|error| {
        let place = reader
            .declared
            .values()
            .find(|(names, _)| names.contains(&error.declaration));
        source.error(place.map_or(0, |place| place.1), error)
    })
}

impl Reader {
    fn declaration(&mut self, cursor: &mut Cursor<'_>, scope: &str, depth: usize) -> Parsed<()> {
        let offset = cursor.offset();
        let full = format!("{scope}{}", word(cursor, "a rule or a procedure")?);
        let name = match full.as_str() {
            "Main" => "main",
            "main" => "main'",
            other => other,
        };
        let mut names = vec![Name::from(name)];
        if cursor.eat("=") {
            let inner = format!("{full}.");
            if cursor.eat("[") {
                while !cursor.eat("]") {
                    self.declaration(cursor, &inner, deeper(cursor, depth)?)?;
                }
            }
            let body = self.sequence(cursor, 0)?;
            self.procedures.push((name.into(), inner, body));
        } else {
            let variants = rules::variants(&syntax::rule(cursor, offset)?, cursor.source)?;
            if variants.len() > 1 {
                names = (1..=variants.len())
                    .map(|number| format!("{name}/{number}").into())
                    .collect();
            }
            self.rules.extend(names.iter().cloned().zip(variants));
        }
        match self.declared.insert(full.clone(), (names, offset)) {
            Some(_) => Err(cursor
                .source
                .error(offset, format!("`{full}` is declared twice"))),
            None => Ok(()),
        }
    }

    fn sequence(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Program> {
        let mut parts = vec![self.command(cursor, depth)?];
        while cursor.eat(";") {
            parts.push(self.command(cursor, depth)?);
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            Program::Sequence(parts)
        })
    }

    fn command(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Program> {
        let Some(keyword) = ["if", "try"].into_iter().find(|word| cursor.eat_word(word)) else {
            let first = self.block(cursor, depth)?;
            return Ok(if cursor.eat_word("or") {
                Program::Either(vec![first, self.block(cursor, depth)?])
            } else {
                first
            });
        };
        let test = self.block(cursor, depth)?;
        let mut branch = |word: &str| {
            if cursor.eat_word(word) {
                self.block(cursor, depth)
            } else {
                Ok(Program::Sequence(Vec::new()))
            }
        };
        let parts = Box::new([test, branch("then")?, branch("else")?]);
        Ok(if keyword == "if" {
            Program::If(parts)
        } else {
            Program::Try(parts)
        })
    }

    fn block(&mut self, cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Program> {
        let block = if cursor.eat("(") {
            let inner = self.sequence(cursor, deeper(cursor, depth)?)?;
            cursor.expect(")").map(|()| inner)?
        } else if cursor.eat("{") {
            let mut rules = vec![self.call(cursor)?];
            while cursor.eat(",") {
                rules.push(self.call(cursor)?);
            }
            cursor.expect("}").map(|()| Program::Choice(rules))?
        } else {
            self.call(cursor)?
        };
        Ok(if cursor.eat("!") {
            Program::Loop(Box::new(block))
        } else {
            block
        })
    }

    fn call(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Program> {
        let offset = cursor.offset();
        Ok(match word(cursor, "a command")? {
            "skip" => Program::Sequence(Vec::new()),
            "fail" => Program::Choice(Vec::new()),
            "break" => Program::Break,
            name => {
                self.calls.entry(name.into()).or_insert(offset);
                Program::Call(name.into())
            }
        })
    }

    /// `program` with each name replaced by its innermost declaration.
    fn resolved(&self, program: &Program, scope: &str, source: &Source) -> Parsed<Program> {
        let each = |parts: &[Program]| {
            parts
                .iter()
                .map(|part| self.resolved(part, scope, source))
                .collect::<Parsed<Vec<_>>>()
        };
        let three = |[test, pass, fail]: &[Program; 3]| {
            Ok(Box::new([
                self.resolved(test, scope, source)?,
                self.resolved(pass, scope, source)?,
                self.resolved(fail, scope, source)?,
            ]))
        };
        Ok(match program {
            Program::Call(name) => {
                let mut scopes = scope
                    .rmatch_indices('.')
                    .map(|(end, _)| &scope[..=end])
                    .chain([""]);
                let unknown = || {
                    source.error(
                        self.calls[name],
                        format!(
                            "there is no rule or procedure `{name}`{}",
                            name.suggest(self.declared.keys())
                        ),
                    )
                };
                match &scopes
                    .find_map(|scope| self.declared.get(&format!("{scope}{name}")))
                    .ok_or_else(unknown)?
                    .0[..]
                {
                    [only] => Program::Call(only.clone()),
                    variants => {
                        Program::Choice(variants.iter().cloned().map(Program::Call).collect())
                    }
                }
            }
            Program::Choice(parts) => Program::Choice(
                each(parts)?
                    .into_iter()
                    .flat_map(|part| {
                        if let Program::Choice(variants) = part {
                            variants
                        } else {
                            vec![part]
                        }
                    })
                    .collect_vec(),
            ),
            Program::Sequence(parts) => Program::Sequence(each(parts)?),
            Program::Either(parts) => Program::Either(each(parts)?),
            Program::Loop(body) => Program::Loop(Box::new(self.resolved(body, scope, source)?)),
            Program::Try(parts) => Program::Try(three(parts)?),
            Program::If(parts) => Program::If(three(parts)?),
            other => other.clone(),
        })
    }
}
