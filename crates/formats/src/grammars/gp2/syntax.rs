//! Reading the rules of a GP 2 program.

use dpo_hypergraph::{Operator, Value};

use crate::graphs::host::{self, MARKS, skip_position};
use crate::text::{Cursor, Parsed};

/// The deepest nesting of commands, of conditions and of expressions.
const DEEPEST: usize = 60;
/// The most items in a label.
const LONGEST_LABEL: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Int,
    Char,
    String,
    Atom,
    List,
}

const TYPES: [(&str, Type); 5] = [
    ("int", Type::Int),
    ("char", Type::Char),
    ("string", Type::String),
    ("atom", Type::Atom),
    ("list", Type::List),
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Atom<'a> {
    Constant(Value),
    Variable(&'a str),
    Indegree(&'a str),
    Outdegree(&'a str),
    Length(&'a str),
    Arithmetic(Operator, Box<[Self; 2]>),
    /// Strings joined by `.`.
    Text(Vec<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mark {
    None,
    Named(&'static str),
    Any,
}

#[derive(Clone, Debug)]
pub(super) struct Label<'a> {
    pub(super) list: Vec<Atom<'a>>,
    pub(super) mark: Mark,
}

pub(super) struct Node<'a> {
    pub(super) id: &'a str,
    pub(super) is_root: bool,
    pub(super) label: Label<'a>,
    pub(super) offset: usize,
}

pub(super) struct Edge<'a> {
    pub(super) id: &'a str,
    pub(super) is_bidirectional: bool,
    pub(super) ends: [&'a str; 2],
    pub(super) label: Label<'a>,
    pub(super) offset: usize,
}

#[derive(Default)]
pub(super) struct Graph<'a> {
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) edges: Vec<Edge<'a>>,
}

pub(super) enum Condition<'a> {
    HasType(&'a str, Type),
    Edge([&'a str; 2], Option<Label<'a>>),
    Compare(Operator, [Vec<Atom<'a>>; 2]),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

pub(super) struct Rule<'a> {
    pub(super) variables: Vec<(&'a str, Type)>,
    pub(super) left: Graph<'a>,
    pub(super) right: Graph<'a>,
    pub(super) interface: Vec<&'a str>,
    /// With its offset.
    pub(super) condition: Option<(Condition<'a>, usize)>,
    pub(super) offset: usize,
}

pub(super) fn deeper(cursor: &Cursor<'_>, depth: usize) -> Parsed<usize> {
    if depth < DEEPEST {
        Ok(depth + 1)
    } else {
        Err(cursor.error(format!("this is nested more than {DEEPEST} deep")))
    }
}

pub(super) fn word<'a>(cursor: &mut Cursor<'a>, what: &str) -> Parsed<&'a str> {
    cursor.take(cursor.peek_word(), what)
}

fn type_name(cursor: &mut Cursor<'_>) -> Option<Type> {
    TYPES
        .into_iter()
        .find(|(word, _)| cursor.eat_word(word))
        .map(|(_, own)| own)
}

/// A rule, from after its name.
pub(super) fn rule<'a>(cursor: &mut Cursor<'a>, offset: usize) -> Parsed<Rule<'a>> {
    let mut variables: Vec<(&str, Type)> = Vec::new();
    cursor.expect("(")?;
    while !cursor.eat(")") {
        let start = cursor.clone();
        let mut names = vec![word(cursor, "a variable")?];
        while cursor.eat(",") {
            names.push(word(cursor, "a variable")?);
        }
        cursor.expect(":")?;
        let own = type_name(cursor)
            .ok_or_else(|| cursor.expected("`int`, `char`, `string`, `atom` or `list`"))?;
        for name in names {
            if variables.iter().any(|known| known.0 == name) {
                return Err(start.error(format!("the variable `{name}` is declared twice")));
            }
            variables.push((name, own));
        }
        cursor.eat(";");
    }
    let left = graph(cursor)?;
    cursor.expect("=>")?;
    let right = graph(cursor)?;
    for token in ["interface", "=", "{"] {
        cursor.expect(token)?;
    }
    let mut interface = Vec::new();
    while !cursor.eat("}") {
        let start = cursor.clone();
        let id = host::id(cursor, "a node or `}`")?;
        if ![&left, &right]
            .iter()
            .all(|side| side.nodes.iter().any(|node| node.id == id))
        {
            return Err(start.error(format!("the node `{id}` is not on both sides")));
        }
        interface.push(id);
        cursor.eat(",");
    }
    let start = cursor.offset();
    let condition = if cursor.eat_word("where") {
        Some((disjunction(cursor, 0)?, start))
    } else {
        None
    };
    Ok(Rule {
        variables,
        left,
        right,
        interface,
        condition,
        offset,
    })
}

fn graph<'a>(cursor: &mut Cursor<'a>) -> Parsed<Graph<'a>> {
    let mut graph = Graph::default();
    cursor.expect("[")?;
    if cursor.rest().starts_with('<') {
        skip_position(cursor)?;
        cursor.expect("|")?;
    }
    while let (offset, true) = (cursor.offset(), cursor.eat("(")) {
        let id = host::id(cursor, "the id of a node")?;
        if graph.nodes.iter().any(|node| node.id == id) {
            return Err(cursor
                .source
                .error(offset, format!("the node id `{id}` is used twice")));
        }
        let is_root = cursor.eat("(R)");
        cursor.expect(",")?;
        graph.nodes.push(Node {
            id,
            is_root,
            label: label(cursor, 0)?,
            offset,
        });
        skip_position(cursor)?;
        cursor.expect(")")?;
    }
    cursor.expect("|")?;
    while let (offset, true) = (cursor.offset(), cursor.eat("(")) {
        let id = host::id(cursor, "the id of an edge")?;
        let is_bidirectional = cursor.eat("(B)");
        let mut end = || {
            cursor.expect(",")?;
            let start = cursor.clone();
            let id = host::id(cursor, "the id of a node")?;
            if graph.nodes.iter().all(|node| node.id != id) {
                return Err(start.error(format!("there is no node `{id}` on this side")));
            }
            Ok(id)
        };
        let ends = [end()?, end()?];
        cursor.expect(",")?;
        graph.edges.push(Edge {
            id,
            is_bidirectional,
            ends,
            label: label(cursor, 0)?,
            offset,
        });
        cursor.expect(")")?;
    }
    cursor.expect("]").map(|()| graph)
}

fn label<'a>(cursor: &mut Cursor<'a>, depth: usize) -> Parsed<Label<'a>> {
    let list = list(cursor, depth)?;
    let mark = if !cursor.eat("#") {
        Mark::None
    } else if cursor.eat_word("any") {
        Mark::Any
    } else {
        Mark::Named(
            MARKS
                .into_iter()
                .find(|mark| cursor.eat_word(mark))
                .ok_or_else(|| cursor.expected("a mark"))?,
        )
    };
    Ok(Label { list, mark })
}

fn list<'a>(cursor: &mut Cursor<'a>, depth: usize) -> Parsed<Vec<Atom<'a>>> {
    let mut atoms = Vec::new();
    loop {
        if !cursor.eat_word("empty") {
            atoms.push(arithmetic(cursor, 0, depth)?);
        }
        if atoms.len() > LONGEST_LABEL {
            return Err(cursor.error(format!(
                "a list in a rule may have at most {LONGEST_LABEL} items"
            )));
        }
        if !cursor.eat(":") {
            return Ok(atoms);
        }
    }
}

/// Sums at level 0, and products at level 1.
fn arithmetic<'a>(cursor: &mut Cursor<'a>, level: usize, mut depth: usize) -> Parsed<Atom<'a>> {
    const LEVELS: [[(&str, Operator); 2]; 2] = [
        [("+", Operator::Add), ("-", Operator::Subtract)],
        [("*", Operator::Multiply), ("/", Operator::Divide)],
    ];
    let Some(operators) = LEVELS.get(level) else {
        return text(cursor, depth);
    };
    let mut left = arithmetic(cursor, level + 1, depth)?;
    while let Some(&(_, operator)) = operators.iter().find(|(sign, _)| cursor.eat(sign)) {
        depth = deeper(cursor, depth)?;
        left = Atom::Arithmetic(
            operator,
            Box::new([left, arithmetic(cursor, level + 1, depth)?]),
        );
    }
    Ok(left)
}

fn text<'a>(cursor: &mut Cursor<'a>, mut depth: usize) -> Parsed<Atom<'a>> {
    let mut parts = Vec::new();
    loop {
        match operand(cursor, depth)? {
            Atom::Text(inner) => parts.extend(inner),
            other => parts.push(other),
        }
        if !cursor.eat(".") {
            return Ok(if parts.len() == 1 {
                parts.remove(0)
            } else {
                Atom::Text(parts)
            });
        }
        depth = deeper(cursor, depth)?;
    }
}

fn operand<'a>(cursor: &mut Cursor<'a>, depth: usize) -> Parsed<Atom<'a>> {
    if let Some(text) = cursor.between('"')? {
        return Ok(Atom::Constant(text.into()));
    }
    if let Some(number) = cursor.value()? {
        return Ok(Atom::Constant(number));
    }
    if cursor.eat("-") {
        return Ok(Atom::Arithmetic(
            Operator::Subtract,
            Box::new([
                Atom::Constant(0.into()),
                operand(cursor, deeper(cursor, depth)?)?,
            ]),
        ));
    }
    if cursor.eat("(") {
        let inner = arithmetic(cursor, 0, deeper(cursor, depth)?)?;
        return cursor.expect(")").map(|()| inner);
    }
    let function = match word(cursor, "an expression")? {
        "indeg" => Atom::Indegree,
        "outdeg" => Atom::Outdegree,
        "length" => Atom::Length,
        name => return Ok(Atom::Variable(name)),
    };
    argument(cursor).map(function)
}

fn argument<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    cursor.expect("(")?;
    let name = host::id(cursor, "a name")?;
    cursor.expect(")").map(|()| name)
}

fn disjunction<'a>(cursor: &mut Cursor<'a>, depth: usize) -> Parsed<Condition<'a>> {
    let mut alternatives = Vec::new();
    loop {
        let mut parts = vec![test(cursor, depth)?];
        while cursor.eat_word("and") {
            parts.push(test(cursor, depth)?);
        }
        alternatives.push(Condition::All(parts));
        if !cursor.eat_word("or") {
            return Ok(Condition::Any(alternatives));
        }
    }
}

fn test<'a>(cursor: &mut Cursor<'a>, depth: usize) -> Parsed<Condition<'a>> {
    let depth = deeper(cursor, depth)?;
    if cursor.eat_word("not") {
        return Ok(Condition::Not(Box::new(test(cursor, depth)?)));
    }
    if let Some(own) = type_name(cursor) {
        return Ok(Condition::HasType(argument(cursor)?, own));
    }
    if cursor.eat_word("edge") {
        cursor.expect("(")?;
        let from = host::id(cursor, "a node")?;
        cursor.expect(",")?;
        let to = host::id(cursor, "a node")?;
        let label = if cursor.eat(",") {
            Some(label(cursor, depth)?)
        } else {
            None
        };
        return cursor
            .expect(")")
            .map(|()| Condition::Edge([from, to], label));
    }
    // A parenthesis may open an expression or a condition.
    let mut ahead = cursor.clone();
    match comparison(&mut ahead, depth) {
        Ok(comparison) => {
            *cursor = ahead;
            Ok(comparison)
        }
        Err(_) if cursor.eat("(") => {
            let inner = disjunction(cursor, depth)?;
            cursor.expect(")").map(|()| inner)
        }
        Err(error) => Err(error),
    }
}

fn comparison<'a>(cursor: &mut Cursor<'a>, depth: usize) -> Parsed<Condition<'a>> {
    const SIGNS: [(&str, Operator); 6] = [
        ("=", Operator::Equal),
        ("!=", Operator::NotEqual),
        ("<=", Operator::LessOrEqual),
        (">=", Operator::GreaterOrEqual),
        ("<", Operator::Less),
        (">", Operator::Greater),
    ];
    let left = list(cursor, depth)?;
    let (_, operator) = SIGNS
        .into_iter()
        .find(|(sign, _)| cursor.eat(sign))
        .ok_or_else(|| cursor.expected("a comparison"))?;
    Ok(Condition::Compare(operator, [left, list(cursor, depth)?]))
}
