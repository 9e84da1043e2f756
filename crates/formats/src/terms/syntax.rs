//! Terms written `f(a, g(x))`, parsed with an explicit stack, and the checks that every term reader makes.

use dpo_hypergraph::Name;
use dpo_jungle::{Head, Signature, Symbol, Term, TermBuilder};

use crate::Source;
use crate::text::{Cursor, Parsed};

/// A name with its offset.
pub(super) type Token<'a> = (&'a str, usize);

/// Builds a term whose heads are known only once their arguments are counted. One serves for term after term.
#[derive(Default)]
pub(super) struct Nest<'a> {
    builder: TermBuilder,
    /// Each open application, with the number of finished subterms before it.
    open: Vec<(Token<'a>, usize)>,
    finished: Vec<(Head, usize)>,
}

/// Gives the head for a name with these arguments, each a head with its offset.
pub(super) trait Resolve<'a>: FnMut(Token<'a>, &[(Head, usize)]) -> Parsed<Head> {}

impl<'a, F: FnMut(Token<'a>, &[(Head, usize)]) -> Parsed<Head>> Resolve<'a> for F {}

impl<'a> Nest<'a> {
    pub(super) fn open(&mut self, name: Token<'a>) {
        self.builder.open(Head::BlackHole);
        self.open.push((name, self.finished.len()));
    }

    /// Closes the innermost application, and gives the term if that was the outermost.
    pub(super) fn close(&mut self, resolve: &mut impl Resolve<'a>) -> Parsed<Option<Term>> {
        if let Some((name, start)) = self.open.pop() {
            let head = resolve(name, &self.finished[start..])?;
            self.finished.truncate(start);
            self.finished.push((head, name.1));
            self.builder.close_as(head);
        }
        if !self.open.is_empty() {
            return Ok(None);
        }
        self.finished.clear();
        Ok(self.builder.take())
    }
}

/// `name` takes a name from the cursor. A semicolon between arguments counts as a comma.
pub(super) fn term<'a>(
    cursor: &mut Cursor<'a>,
    nest: &mut Nest<'a>,
    name: impl Fn(&mut Cursor<'a>) -> Parsed<&'a str>,
    resolve: &mut impl Resolve<'a>,
) -> Parsed<Term> {
    loop {
        let offset = cursor.offset();
        nest.open((name(cursor)?, offset));
        if cursor.eat("(") && !cursor.eat(")") {
            continue;
        }
        loop {
            if let Some(term) = nest.close(resolve)? {
                return Ok(term);
            }
            if cursor.eat(",") || cursor.eat(";") {
                break;
            }
            if !cursor.eat(")") {
                return Err(cursor.expected("`,` or `)`"));
            }
        }
    }
}

/// Checks the number and the sorts of the arguments of `symbol`.
#[inline]
pub(super) fn applied(
    source: &Source,
    signature: &Signature,
    symbol: Symbol,
    (name, offset): Token<'_>,
    arguments: &[(Head, usize)],
) -> Parsed<Head> {
    let sorts = signature.arguments(symbol);
    if sorts.len() != arguments.len() {
        let plural = if sorts.len() == 1 { "" } else { "s" };
        return Err(source.error(
            offset,
            format!(
                "`{name}` takes {} argument{plural}, not {}",
                sorts.len(),
                arguments.len()
            ),
        ));
    }
    for (&(head, offset), &wanted) in arguments.iter().zip(sorts) {
        if let Some(found) = head
            .symbol()
            .map(|argument| signature.result(argument))
            .filter(|&found| found != wanted)
        {
            let [found, wanted] = [found, wanted].map(|sort| signature.sort_name(sort));
            return Err(source.error(
                offset,
                format!("this has the sort {found}, but `{name}` needs {wanted} here"),
            ));
        }
    }
    Ok(Head::Symbol(symbol))
}

/// Like [`applied`], declaring the symbol if it is new.
pub(super) fn inferred(
    source: &Source,
    signature: &mut Signature,
    name: Token<'_>,
    arguments: &[(Head, usize)],
) -> Parsed<Head> {
    let symbol = signature
        .symbol(name.0)
        .map_or_else(|| signature.add_unsorted(name.0, arguments.len()), Ok);
    applied(
        source,
        signature,
        symbol.map_err(|error| source.error(name.1, error))?,
        name,
        arguments,
    )
}

pub(super) fn undeclared(signature: &Signature, name: &str) -> String {
    let known = signature
        .symbols()
        .map(|symbol| signature.symbol_name(symbol))
        .chain(signature.variables().iter().map(String::as_str));
    format!(
        "`{name}` is not declared{}",
        Name::from(name).suggest(known)
    )
}

pub(super) fn sort(
    source: &Source,
    signature: &Signature,
    (name, offset): Token<'_>,
) -> Parsed<dpo_jungle::Sort> {
    let unknown = || {
        source.error(
            offset,
            format!(
                "the sort `{name}` is not declared{}",
                Name::from(name).suggest(signature.sorts())
            ),
        )
    };
    signature.sort(name).ok_or_else(unknown)
}

/// The most arguments that a declaration may give a symbol.
const LARGEST_ARITY: usize = 100_000;

pub(super) fn arity(source: &Source, (text, offset): Token<'_>) -> Parsed<usize> {
    let arity = text.parse().ok().filter(|&arity| arity <= LARGEST_ARITY);
    arity.ok_or_else(|| {
        source.error(
            offset,
            format!("expected an arity of at most {LARGEST_ARITY}, found `{text}`"),
        )
    })
}
