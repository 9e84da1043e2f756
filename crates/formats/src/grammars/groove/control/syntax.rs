//! GROOVE's control programs as they are written.

use dpo_hypergraph::ValueType;

use crate::Source;
use crate::text::{Cursor, Parsed};

/// The deepest nesting of statements.
const DEEPEST: usize = 40;

/// What a variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Node,
    Value(ValueType),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Function,
    Recipe,
}

pub(super) enum Actual {
    Open,
    Out(String),
    In(String),
    /// The text of a constant or an expression.
    Computed(String),
}

/// `any` or `other`.
#[derive(Default)]
pub(super) struct Group {
    /// If it is empty, and there is no `*.`, the present package and the imports are meant.
    pub(super) package: String,
    pub(super) reaches_below: bool,
    pub(super) skips_called: bool,
}

pub(super) enum Callee {
    Named(String),
    Group(Group),
}

pub(super) struct Invocation {
    pub(super) callee: Callee,
    pub(super) arguments: Option<Vec<Actual>>,
    /// The variables before `:=`.
    pub(super) targets: Vec<String>,
    pub(super) offset: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Repetition {
    While,
    Until,
}

pub(super) enum Statement {
    Block(Vec<Self>),
    /// With the call that gives the variables their first values.
    Declare(Sort, Vec<String>, Option<Invocation>),
    Call(Invocation),
    Choice(Vec<Self>),
    Star(Box<Self>),
    Plus(Box<Self>),
    Alap(Box<Self>),
    Atom(Box<Self>),
    /// A test and a body.
    Loop(Repetition, Box<[Self; 2]>),
    /// The same, but the body comes once before the first test.
    Do(Repetition, Box<[Self; 2]>),
    If(Box<[Self; 3]>),
    Try(Box<[Self; 2]>),
    Halt,
}

const SKIP: Statement = Statement::Block(Vec::new());

pub(super) struct Formal {
    pub(super) name: String,
    pub(super) sort: Sort,
    pub(super) is_output: bool,
}

pub(super) struct Declaration {
    pub(super) name: String,
    pub(super) kind: Kind,
    pub(super) priority: i64,
    pub(super) parameters: Vec<Formal>,
    pub(super) body: Statement,
    pub(super) offset: usize,
}

/// One file.
#[derive(Default)]
pub(super) struct Module {
    pub(super) package: String,
    /// Each with its offset.
    pub(super) imports: Vec<(String, usize)>,
    pub(super) procedures: Vec<Declaration>,
    pub(super) statements: Vec<Statement>,
}

pub(super) fn read(source: &Source) -> Parsed<Module> {
    source.decoded(module(&mut Cursor::new(source, comments)))
}

fn comments(text: &str) -> usize {
    Cursor::block_comment(text) + Cursor::line_comment(text, "//")
}

fn identifier(cursor: &mut Cursor<'_>) -> Parsed<String> {
    match cursor.between('`')? {
        Some(name) => Ok(name.into()),
        None => cursor
            .take(peek_identifier(cursor), "a name")
            .map(String::from),
    }
}

fn peek_identifier<'a>(cursor: &Cursor<'a>) -> &'a str {
    cursor.peek_until(|c, _| !c.is_alphanumeric() && !"_$-".contains(c))
}

fn keyword(cursor: &mut Cursor<'_>, word: &str) -> bool {
    peek_identifier(cursor) == word && cursor.eat(word)
}

fn separated(cursor: &mut Cursor<'_>, separator: &str) -> Parsed<Vec<String>> {
    let mut all = vec![identifier(cursor)?];
    while cursor.eat(separator) {
        all.push(identifier(cursor)?);
    }
    Ok(all)
}

/// What `item` reads between commas, up to the closing bracket.
fn listed<T>(cursor: &mut Cursor<'_>, item: fn(&mut Cursor<'_>) -> Parsed<T>) -> Parsed<Vec<T>> {
    let mut all = Vec::new();
    while !cursor.eat(")") {
        if !all.is_empty() {
            cursor.expect(",")?;
        }
        all.push(item(cursor)?);
    }
    Ok(all)
}

fn deeper(cursor: &Cursor<'_>, depth: usize) -> Parsed<usize> {
    if depth > DEEPEST {
        return Err(cursor.error(format!("this is nested more than {DEEPEST} deep")));
    }
    Ok(depth + 1)
}

fn module(cursor: &mut Cursor<'_>) -> Parsed<Module> {
    let mut module = Module::default();
    if keyword(cursor, "package") {
        module.package = separated(cursor, ".")?.join(".");
        cursor.expect(";")?;
    }
    while keyword(cursor, "import") {
        let offset = cursor.offset();
        module
            .imports
            .push((separated(cursor, ".")?.join("."), offset));
        cursor.expect(";")?;
    }
    while !cursor.is_done() {
        if keyword(cursor, "function") {
            module.procedures.push(declaration(cursor, Kind::Function)?);
        } else if keyword(cursor, "recipe") {
            module.procedures.push(declaration(cursor, Kind::Recipe)?);
        } else {
            module.statements.push(statement(cursor, 0)?);
        }
    }
    Ok(module)
}

fn declaration(cursor: &mut Cursor<'_>, kind: Kind) -> Parsed<Declaration> {
    let offset = cursor.offset();
    let name = identifier(cursor)?;
    cursor.expect("(")?;
    let parameters = listed(cursor, formal)?;
    let mut priority = 0;
    if kind == Kind::Recipe && keyword(cursor, "priority") {
        let digits = peek_identifier(cursor);
        priority = digits.parse().map_err(|_| cursor.expected("a priority"))?;
        cursor.advance(digits.len());
    }
    cursor.expect("{")?;
    Ok(Declaration {
        name,
        kind,
        priority,
        parameters,
        body: block(cursor, "}", 1)?,
        offset,
    })
}

fn sort(cursor: &mut Cursor<'_>) -> Parsed<Option<Sort>> {
    let word = peek_identifier(cursor);
    let sort = match word {
        "node" => Some(Sort::Node),
        "int" | "real" | "string" | "bool" => ValueType::named(word).map(Sort::Value),
        "user" => {
            return Err(cursor
                .source
                .unsupported(cursor.offset(), "variables of the type `user`"));
        }
        _ => None,
    };
    Ok(sort.inspect(|_| _ = cursor.advance(word.len())))
}

fn formal(cursor: &mut Cursor<'_>) -> Parsed<Formal> {
    Ok(Formal {
        is_output: keyword(cursor, "out"),
        sort: sort(cursor)?.ok_or_else(|| cursor.expected("a type"))?,
        name: identifier(cursor)?,
    })
}

fn block(cursor: &mut Cursor<'_>, end: &str, depth: usize) -> Parsed<Statement> {
    let mut all = Vec::new();
    while !cursor.eat(end) {
        all.push(statement(cursor, depth)?);
    }
    Ok(Statement::Block(all))
}

fn statement(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Statement> {
    let depth = deeper(cursor, depth)?;
    Ok(if cursor.eat("{") {
        block(cursor, "}", depth)?
    } else if cursor.eat("<") {
        Statement::Atom(Box::new(block(cursor, ">", depth)?))
    } else if keyword(cursor, "alap") {
        Statement::Alap(Box::new(statement(cursor, depth)?))
    } else if let Some(kind) = repetition(cursor) {
        Statement::Loop(
            kind,
            Box::new([condition(cursor)?, statement(cursor, depth)?]),
        )
    } else if keyword(cursor, "do") {
        let body = statement(cursor, depth)?;
        let kind = repetition(cursor).ok_or_else(|| cursor.expected("`while` or `until`"))?;
        Statement::Do(kind, Box::new([condition(cursor)?, body]))
    } else if keyword(cursor, "if") {
        Statement::If(Box::new([
            condition(cursor)?,
            statement(cursor, depth)?,
            otherwise(cursor, depth)?,
        ]))
    } else if keyword(cursor, "try") {
        Statement::Try(Box::new([
            statement(cursor, depth)?,
            otherwise(cursor, depth)?,
        ]))
    } else if keyword(cursor, "choice") {
        let mut all = vec![statement(cursor, depth)?];
        while keyword(cursor, "or") {
            all.push(statement(cursor, depth)?);
        }
        Statement::Choice(all)
    } else if keyword(cursor, "halt") {
        cursor.eat(";");
        Statement::Halt
    } else {
        simple(cursor, depth)?
    })
}

fn repetition(cursor: &mut Cursor<'_>) -> Option<Repetition> {
    if keyword(cursor, "while") {
        Some(Repetition::While)
    } else {
        keyword(cursor, "until").then_some(Repetition::Until)
    }
}

fn otherwise(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Statement> {
    if keyword(cursor, "else") {
        statement(cursor, depth)
    } else {
        Ok(SKIP)
    }
}

/// A declaration of variables, or an expression.
fn simple(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Statement> {
    if ["function", "recipe"].contains(&peek_identifier(cursor)) {
        return Err(cursor.error("a function or a recipe cannot be declared inside a statement"));
    }
    let statement = match sort(cursor)? {
        Some(sort) => {
            let names = separated(cursor, ",")?;
            let first = cursor.eat(":=").then(|| call(cursor, names.clone()));
            Statement::Declare(sort, names, first.transpose()?)
        }
        None => choice(cursor, depth)?,
    };
    cursor.expect(";").map(|()| statement)
}

fn condition(cursor: &mut Cursor<'_>) -> Parsed<Statement> {
    cursor.expect("(")?;
    let mut all = Vec::new();
    while all.is_empty() || cursor.eat("|") {
        all.push(if keyword(cursor, "true") {
            SKIP
        } else {
            Statement::Call(call(cursor, Vec::new())?)
        });
    }
    cursor.expect(")").map(|()| Statement::Choice(all))
}

fn choice(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Statement> {
    let mut all = vec![repeated(cursor, depth)?];
    while cursor.eat("|") {
        all.push(repeated(cursor, depth)?);
    }
    Ok(Statement::Choice(all))
}

fn repeated(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Statement> {
    let is_exhaustive = cursor.eat("#");
    let mut ahead = cursor.clone();
    let body = if cursor.eat("(") {
        let inner = choice(cursor, deeper(cursor, depth)?)?;
        cursor.expect(")").map(|()| inner)?
    } else if let Ok(targets) = separated(&mut ahead, ",")
        && ahead.eat(":=")
    {
        *cursor = ahead;
        Statement::Call(call(cursor, targets)?)
    } else {
        Statement::Call(call(cursor, Vec::new())?)
    };
    Ok(if is_exhaustive {
        Statement::Alap(Box::new(body))
    } else if cursor.eat("*") {
        Statement::Star(Box::new(body))
    } else if cursor.eat("+") {
        Statement::Plus(Box::new(body))
    } else {
        body
    })
}

fn call(cursor: &mut Cursor<'_>, targets: Vec<String>) -> Parsed<Invocation> {
    Ok(Invocation {
        offset: cursor.offset(),
        callee: callee(cursor)?,
        arguments: cursor
            .eat("(")
            .then(|| listed(cursor, actual))
            .transpose()?,
        targets,
    })
}

fn callee(cursor: &mut Cursor<'_>) -> Parsed<Callee> {
    let mut path = Vec::new();
    loop {
        let reaches_below = cursor.eat("*");
        if reaches_below {
            cursor.expect(".")?;
        }
        let skips_called = keyword(cursor, "other");
        if skips_called || keyword(cursor, "any") {
            return Ok(Callee::Group(Group {
                package: path.join("."),
                reaches_below,
                skips_called,
            }));
        }
        if reaches_below {
            return Err(cursor.expected("`any` or `other`"));
        }
        path.push(identifier(cursor)?);
        if !cursor.eat(".") {
            return Ok(Callee::Named(path.join(".")));
        }
    }
}

fn actual(cursor: &mut Cursor<'_>) -> Parsed<Actual> {
    if keyword(cursor, "_") {
        return Ok(Actual::Open);
    }
    if keyword(cursor, "out") {
        return Ok(Actual::Out(identifier(cursor)?));
    }
    // A name may have a `-` in it, so it is tried before an expression.
    let mut ahead = cursor.clone();
    if cursor
        .rest()
        .starts_with(|c: char| c.is_alphabetic() || c == '`')
        && !["true", "false"].contains(&peek_identifier(cursor))
        && let Ok(name) = identifier(&mut ahead)
        && ahead.rest().starts_with([',', ')'])
    {
        *cursor = ahead;
        return Ok(Actual::In(name));
    }
    let text = expression(cursor.rest());
    Ok(Actual::Computed(cursor.take(text, "an argument")?.into()))
}

/// The start of `text`, up to the comma, the bracket or the comment that ends an argument.
fn expression(text: &str) -> &str {
    let mut open = 0;
    let mut is_quoted = false;
    let mut letters = text.char_indices();
    while let Some((index, letter)) = letters.next() {
        match letter {
            '"' => is_quoted = !is_quoted,
            '\\' if is_quoted => _ = letters.next(),
            _ if is_quoted => {}
            ',' | ')' if open == 0 => return &text[..index],
            '(' => open += 1,
            ')' => open -= 1,
            ';' => return &text[..index],
            _ if comments(&text[index..]) > 0 => return &text[..index],
            _ => {}
        }
    }
    text
}
