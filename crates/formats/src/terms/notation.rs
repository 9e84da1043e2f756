//! Terms and term graphs as users type them: `f(a, g(x))`, `{a = F(b, b), b = G(a)}` and `mu a. F(a)`.

use dpo_jungle::{Equations, Head, Signature, Term, Variable};
use rustc_hash::FxHashMap;

use super::syntax::{self, Nest, Token};
use crate::Source;
use crate::text::{Cursor, Parsed};

/// What a name without arguments is, if the signature lacks it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// A variable, unless it starts with a digit. A new function symbol gets a warning, and in a sorted signature an error.
    Variable,
    /// A constant. New symbols are expected.
    Constant,
}

/// The names of equations are variables from here on, beyond any that a signature names.
const FIRST_NAME: u32 = 1 << 30;
/// Shared notation may stand for a tree of so many symbols.
const LARGEST_TREE: usize = 1 << 24;

pub(super) struct Reader<'a, 's> {
    pub(super) cursor: Cursor<'a>,
    signature: &'s mut Signature,
    unknown: Unknown,
    /// For each name, the equations that bind it, the innermost last.
    scopes: FxHashMap<&'a str, Vec<Variable>>,
    bodies: Vec<Option<Term>>,
}

fn peek_name<'a>(cursor: &Cursor<'a>, stops: &str) -> &'a str {
    cursor.peek_until(|c, rest| "(),{}→".contains(c) || stops.contains(c) || rest.starts_with("->"))
}

impl<'a, 's> Reader<'a, 's> {
    pub(super) fn new(cursor: Cursor<'a>, signature: &'s mut Signature, unknown: Unknown) -> Self {
        Self {
            cursor,
            signature,
            unknown,
            scopes: FxHashMap::default(),
            bodies: Vec::new(),
        }
    }

    fn name(&mut self) -> Parsed<Token<'a>> {
        let offset = self.cursor.offset();
        let plain = peek_name(&self.cursor, "");
        let quoted = if self.signature.is_taken(plain) {
            None
        } else {
            self.cursor.between('|')?
        };
        Ok((
            quoted.map_or_else(|| self.cursor.take(plain, "a term"), Ok)?,
            offset,
        ))
    }

    fn bind(&mut self, name: &'a str) -> usize {
        self.scopes
            .entry(name)
            .or_default()
            .push(Variable(FIRST_NAME + self.bodies.len() as u32));
        self.bodies.push(None);
        self.bodies.len() - 1
    }

    /// Takes `mu a.` and gives the name.
    fn binder(&mut self) -> Option<&'a str> {
        let mut ahead = self.cursor.clone();
        if !(ahead.eat_word("mu") || ahead.eat("μ") || ahead.eat("µ")) {
            return None;
        }
        // Such a name cannot be written between bars.
        if peek_name(&self.cursor, "").contains('|') {
            return None;
        }
        let name = ahead.advance(peek_name(&ahead, ".").len());
        (!name.is_empty() && ahead.eat("."))
            .then(|| self.cursor = ahead)
            .map(|()| name)
    }

    fn resolve(&mut self, token: Token<'a>, arguments: &[(Head, usize)]) -> Parsed<Head> {
        let source = self.cursor.source;
        let (name, offset) = token;
        let bound = self.scopes.get(name).and_then(|scopes| scopes.last());
        match (
            bound,
            self.signature.symbol(name),
            self.signature.variable(name),
        ) {
            (Some(&variable), ..) | (None, None, Some(variable)) if arguments.is_empty() => {
                return Ok(Head::Variable(variable));
            }
            (_, Some(symbol), _) => {
                return syntax::applied(source, self.signature, symbol, token, arguments);
            }
            (_, _, Some(_)) => {
                return Err(source.error(
                    offset,
                    format!("`{name}` is a variable, so it takes no arguments"),
                ));
            }
            _ if name == "•" && arguments.is_empty() => return Ok(Head::BlackHole),
            _ => {}
        }
        if self.unknown == Unknown::Variable {
            let complaint = syntax::undeclared(self.signature, name);
            if arguments.is_empty() && !name.starts_with(|c: char| c.is_ascii_digit()) {
                if name.len() > 2 && complaint.ends_with('?') {
                    source.warn(offset, format!("{complaint} It is taken as a variable"));
                }
                return Ok(Head::Variable(self.signature.add_variable(name)));
            }
            if !self.signature.sorts().is_empty() {
                return Err(source.error(offset, complaint));
            }
            source.warn(offset, format!("taken as a new constructor: {complaint}"));
        }
        syntax::inferred(source, self.signature, token, arguments)
    }

    /// A term, in which each μ-binder becomes an equation of its own.
    fn term(&mut self) -> Parsed<Term> {
        let mut nest = Nest::default();
        let mut outer = Vec::new();
        loop {
            while let Some(name) = self.binder() {
                outer.push((std::mem::take(&mut nest), name, self.bind(name)));
            }
            nest.open(self.name()?);
            if self.cursor.eat("(") && !self.cursor.eat(")") {
                continue;
            }
            let mut closed = nest.close(&mut |name, arguments| self.resolve(name, arguments))?;
            loop {
                closed = if let Some(body) = closed {
                    let Some((around, name, equation)) = outer.pop() else {
                        return Ok(body);
                    };
                    nest = around;
                    self.bodies[equation] = Some(body);
                    self.scopes.get_mut(name).and_then(Vec::pop);
                    nest.open((name, self.cursor.offset()));
                    nest.close(&mut |_, _| {
                        Ok(Head::Variable(Variable(FIRST_NAME + equation as u32)))
                    })?
                } else if self.cursor.eat(")") {
                    nest.close(&mut |name, arguments| self.resolve(name, arguments))?
                } else if self.cursor.eat(",") || self.cursor.eat(";") {
                    break;
                } else {
                    return Err(self.cursor.expected("`,` or `)`"));
                };
            }
        }
    }

    /// Moves to the comma or brace that ends a term. One between bars is part of a name.
    fn skip_term(&self, ahead: &mut Cursor<'a>) -> Parsed<()> {
        let mut depth = 0_i64;
        while let Some(c) = ahead
            .rest()
            .chars()
            .next()
            .filter(|&c| c != '}' && (c != ',' || depth != 0))
        {
            depth += i64::from(c == '(') - i64::from(c == ')');
            let plain = peek_name(ahead, "");
            if self.signature.is_taken(plain) || ahead.between('|')?.is_none() {
                ahead.advance(plain.len().max(c.len_utf8()));
            }
        }
        Ok(())
    }

    /// Binds the names of all equations up to the closing brace, since they may be used before they are defined.
    fn bind_names(&mut self) -> Parsed<()> {
        let mut ahead = self.cursor.clone();
        loop {
            let offset = ahead.offset();
            let name = ahead.take(peek_name(&ahead, "="), "the name of a node")?;
            if self.scopes.contains_key(name) {
                return Err(ahead
                    .source
                    .error(offset, format!("`{name}` has two equations")));
            }
            self.bind(name);
            ahead.eat("=");
            self.skip_term(&mut ahead)?;
            if !ahead.eat(",") || ahead.rest().starts_with('}') {
                return Ok(());
            }
        }
    }

    pub(super) fn equations(&mut self) -> Parsed<Equations> {
        let start = self.cursor.offset();
        self.scopes.clear();
        if self.cursor.eat("{") {
            self.bind_names()?;
            for equation in 0..self.bodies.len() {
                self.cursor.advance(peek_name(&self.cursor, "=").len());
                self.cursor.expect("=")?;
                self.bodies[equation] = Some(self.term()?);
                if !self.cursor.rest().starts_with('}') {
                    self.cursor.expect(",")?;
                }
            }
            self.cursor.expect("}")?;
        } else {
            self.bodies.push(None);
            self.bodies[0] = Some(self.term()?);
        }
        let named = (FIRST_NAME..)
            .zip(self.bodies.drain(..))
            .filter_map(|(name, body)| Some((Variable(name), body?)));
        Equations::new(named.collect()).map_err(|error| self.cursor.source.error(start, error))
    }
}

/// Reads a term, a μ-term or recursion equations. New names are added to `signature`.
///
/// # Errors
///
/// If the text is no term graph over `signature`.
///
/// # Examples
///
/// ```
/// # use dpo_formats::{Document, Source, terms::*};
/// let source = Source::from_text("twice.trs", "(VAR x) (RULES twice(x) -> pair(x, x))");
/// let Document::Terms(mut problem) = source.read(None)? else { unreachable!() };
/// let text = Source::from_text("graph", "{a = pair(b, b), b = c}");
/// let graph = read_equations(&text, problem.system.signature_mut(), Unknown::Constant)?.to_graph();
/// assert_eq!(graph.nodes().len(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_equations(
    source: &Source,
    signature: &mut Signature,
    unknown: Unknown,
) -> Parsed<Equations> {
    let mut reader = Reader::new(Cursor::new(source, |_| 0), signature, unknown);
    let equations = source.decoded(reader.equations())?;
    reader.cursor.expect_end()?;
    equations
        .to_graph()
        .check(signature)
        .map_err(|error| source.error(0, error))?;
    Ok(equations)
}

/// Reads the same, and gives the term that it unwinds to, which must be finite.
///
/// # Errors
///
/// If the text is no term over `signature`.
///
/// # Examples
///
/// ```
/// # use dpo_formats::{Document, Source, terms::*};
/// let source = Source::from_text("twice.trs", "(VAR x) (RULES twice(x) -> pair(x, x))");
/// let Document::Terms(mut problem) = source.read(None)? else { unreachable!() };
/// let signature = problem.system.signature_mut();
/// assert_eq!(read_term(&Source::from_text("term", "twice(a)"), signature, Unknown::Constant)?.size(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_term(source: &Source, signature: &mut Signature, unknown: Unknown) -> Parsed<Term> {
    let most = LARGEST_TREE.max(source.text().len());
    let graph = read_equations(source, signature, unknown)?.to_graph();
    graph
        .tree_size()
        .and_then(|_| graph.unwind(usize::MAX, most))
        .ok_or_else(|| {
            source.error(
                0,
                "a term is needed here, but this one is infinite or too large",
            )
        })
}
