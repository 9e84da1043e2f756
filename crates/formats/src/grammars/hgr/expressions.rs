//! Expressions of .hgr, by precedence climbing.

use dpo_hypergraph::{Clause, Expr, Fold, Function, Item, Name, Operator, Value};

use super::clauses::RuleReader;
use super::nesting::{Nested, Recursion};
use super::paths;
use crate::text::words::{EXPRESSION_WORDS, composed};
use crate::text::{Cursor, Parsed};

/// Each spelling with its operator and how tightly that binds. The first spelling is the one written.
pub(super) const OPERATORS: &[(&str, Operator, u8)] = &[
    ("or", Operator::Or, 1),
    ("||", Operator::Or, 1),
    ("and", Operator::And, 2),
    ("&&", Operator::And, 2),
    ("==", Operator::Equal, COMPARISON),
    ("=", Operator::Equal, COMPARISON),
    ("!=", Operator::NotEqual, COMPARISON),
    ("<>", Operator::NotEqual, COMPARISON),
    ("≠", Operator::NotEqual, COMPARISON),
    ("<=", Operator::LessOrEqual, COMPARISON),
    ("≤", Operator::LessOrEqual, COMPARISON),
    (">=", Operator::GreaterOrEqual, COMPARISON),
    ("≥", Operator::GreaterOrEqual, COMPARISON),
    ("<", Operator::Less, COMPARISON),
    (">", Operator::Greater, COMPARISON),
    (":", Operator::Join, LIST),
    ("+", Operator::Add, 6),
    ("-", Operator::Subtract, 6),
    ("−", Operator::Subtract, 6),
    ("*", Operator::Multiply, 7),
    ("/", Operator::Divide, 7),
    ("%", Operator::Remainder, 7),
];
pub(super) const NEGATION: u8 = 3;
pub(super) const COMPARISON: u8 = 4;
pub(super) const LIST: u8 = 5;
pub(super) const FOLDS: [(&str, Fold); 4] = [
    ("sum", Fold::Sum),
    ("product", Fold::Product),
    ("min", Fold::Min),
    ("max", Fold::Max),
];
/// The deepest nesting of aggregates.
const MOST_AGGREGATES: usize = 4;
const UNARY_MINUS: u8 = 8;

/// The operator that the cursor is at, with its spelling and how tightly it binds.
fn operator_ahead(cursor: &Cursor<'_>) -> Option<(&'static str, Operator, u8)> {
    OPERATORS.iter().copied().find(|(spelling, ..)| {
        if EXPRESSION_WORDS.contains(spelling) {
            cursor.peek_word() == *spelling
        } else {
            cursor.rest().starts_with(spelling)
        }
    })
}

impl RuleReader<'_, '_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        Ok(self.above(0, Recursion::default())?.value)
    }

    /// Expressions with commas between them, up to `closer`.
    pub(super) fn expressions(&mut self, closer: &str) -> Parsed<Vec<Expr>> {
        let mut all = Vec::new();
        while !self.cursor.eat(closer) {
            all.push(self.expression()?);
            if !self.cursor.eat(",") && !self.cursor.rest().starts_with(closer) {
                return Err(self.cursor.expected(format!("`,` or `{closer}`")));
            }
        }
        Ok(all)
    }

    /// An expression whose operators bind more tightly than `level`.
    fn above(&mut self, level: u8, recursion: Recursion) -> Parsed<Nested<Expr>> {
        let mut left = self.operand(recursion)?;
        while let Some((spelling, operator, binding)) = operator_ahead(self.cursor)
            && binding > level
        {
            self.cursor.advance(spelling.len());
            let right = self.above(binding, recursion.in_operator(self.cursor)?)?;
            left = Nested::of(self.cursor, [left, right], |[left, right]| {
                self.operation(left, operator, right)
            })?;
        }
        Ok(left)
    }

    /// A string that is compared with a sort or a label is a name, and so is read like one.
    fn operation(&self, left: Expr, operator: Operator, right: Expr) -> Expr {
        let gives_name = |side: &Expr| match side {
            Expr::Call(function, _) => *function == Function::Sort,
            Expr::Name(name) => self.wildcards.contains(name),
            _ => false,
        };
        let is_about_names = gives_name(&left) || gives_name(&right);
        let [left, right] = [left, right].map(|side| match side {
            Expr::Value(Value::Text(text)) if is_about_names => {
                Expr::Value((*composed(&text)).into())
            }
            other => other,
        });
        Expr::binary(left, operator, right)
    }

    fn operand(&mut self, recursion: Recursion) -> Parsed<Nested<Expr>> {
        if let Some(atom) = self.path_or_constant()? {
            Ok(Nested::atom(atom))
        } else if self.cursor.eat("(") {
            let inner = self.above(0, recursion.in_brackets(self.cursor)?)?;
            self.cursor.expect(")")?;
            inner.bracketed(self.cursor)
        } else if self.cursor.eat_word("not") || self.cursor.eat("!") {
            let inner = self.above(NEGATION, recursion.in_operator(self.cursor)?)?;
            Nested::of(self.cursor, [inner], |[inner]| Expr::Not(Box::new(inner)))
        } else if self.cursor.eat("-") {
            let inner = self.above(UNARY_MINUS, recursion.in_operator(self.cursor)?)?;
            Nested::of(self.cursor, [inner], |[inner]| {
                Expr::binary(0, Operator::Subtract, inner)
            })
        } else {
            let name = self.used_name("an expression")?;
            if self.cursor.eat("(") {
                self.call(&name, recursion.in_operator(self.cursor)?)
            } else {
                Ok(Nested::atom(Expr::Name(name)))
            }
        }
    }

    fn path_or_constant(&mut self) -> Parsed<Option<Expr>> {
        let word = self.cursor.peek_word();
        let mut ahead = self.cursor.clone();
        if word != "not"
            && let Some((path, [from, to])) = paths::between(&mut ahead)?
        {
            *self.cursor = ahead;
            self.words.add_used([&from, &to]);
            Ok(Some(Expr::Path(Box::new(path), from, to)))
        } else if self.cursor.eat("[") {
            self.cursor.expect("]")?;
            Ok(Some(Expr::Value(Value::list([]))))
        } else if let Ok(truth) = word.parse() {
            self.cursor.advance(word.len());
            Ok(Some(Expr::Truth(truth)))
        } else {
            Ok(self.cursor.literal()?.map(Expr::Value))
        }
    }

    /// A function, an aggregate or a condition, from after its parenthesis.
    fn call(&mut self, name: &Name, recursion: Recursion) -> Parsed<Nested<Expr>> {
        if *name == "count" {
            let (items, conditions) = self.aggregated()?;
            return Ok(Nested::atom(Expr::count(items, conditions)));
        }
        let fold = FOLDS.iter().find(|entry| *name == entry.0);
        let function = Function::all().find(|function| *name == function.name());
        if fold.is_none() && function.is_none() {
            return self.condition_call(name, recursion);
        }
        let first = self.above(0, recursion)?;
        if let Some(&(_, fold)) = fold
            && self.cursor.eat_word("for")
        {
            let (items, conditions) = self.aggregated()?;
            return Nested::of(self.cursor, [first], |[value]| {
                Expr::Fold(fold, Box::new(value), items, conditions)
            });
        }
        let function = function.ok_or_else(|| self.cursor.expected("`for`"))?;
        let mut arguments = vec![first];
        while self.cursor.eat(",") {
            arguments.push(self.above(0, recursion)?);
        }
        self.cursor.expect(")")?;
        Nested::of_all(self.cursor, arguments, |arguments| {
            Expr::Call(function, arguments)
        })
    }

    /// The call of a named condition, from after its parenthesis.
    fn condition_call(&mut self, name: &Name, recursion: Recursion) -> Parsed<Nested<Expr>> {
        let mut arguments = Vec::new();
        while !self.cursor.eat(")") {
            arguments.push(self.above(0, recursion)?);
            if !self.cursor.eat(",") && !self.cursor.rest().starts_with(')') {
                let mut error = self.cursor.expected("`,` or `)`");
                // Only an aggregate goes on so.
                if self.cursor.peek_word() == "for" {
                    error.cause += &name.suggest(FOLDS.map(|entry| entry.0));
                }
                return Err(error);
            }
        }
        Nested::of_all(self.cursor, arguments, |arguments| {
            Expr::Condition(name.clone(), arguments)
        })
    }

    /// The items and conditions of an aggregate, and its closing parenthesis.
    fn aggregated(&mut self) -> Parsed<(Vec<Item>, Vec<Clause>)> {
        if self.aggregates == MOST_AGGREGATES {
            return Err(self.cursor.error(format!(
                "aggregates are nested more than {MOST_AGGREGATES} deep"
            )));
        }
        self.aggregates += 1;
        let extension = self.extension(0)?;
        self.aggregates -= 1;
        self.cursor.expect(")")?;
        Ok(extension)
    }
}
