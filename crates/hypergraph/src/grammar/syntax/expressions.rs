//! Expressions.

use super::{Clause, Fold, Function, Item, Operator, Path};
use crate::{Name, Value};

/// An expression over the variables and nodes of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Expr {
    /// A constant.
    Value(Value),
    /// A variable or a node.
    Name(Name),
    /// True or false.
    Truth(bool),
    /// Boolean negation.
    Not(Box<Self>),
    /// An operator with its operands.
    Binary(Operator, Box<[Self; 2]>),
    /// A function with its arguments.
    Call(Function, Vec<Self>),
    /// Whether such a path leads from the first node to the second.
    Path(Box<Path>, Name, Name),
    /// The values of the expression, one for each extension to the items that satisfies the clauses,
    /// folded into one.
    Fold(Fold, Box<Self>, Vec<Item>, Vec<Clause>),
    /// Whether the named condition holds of these nodes and values. All other names in it are its own.
    ///
    /// ```
    /// use dpo_hypergraph::{Clause, Expr, Grammar, Hypergraph, edge};
    ///
    /// let free = [Clause::Parameters(vec!["f".into()]), Clause::Forbid(vec![edge("holds", ["p"], ["f"])], vec![])];
    /// let drop = [Clause::Delete(vec![edge("fork", ["x"], [])]), Clause::When(Expr::Condition("free".into(), vec!["x".into()]))];
    /// let grammar = Grammar::builder().condition("free", free).rule("drop", drop).build()?;
    /// let table = [edge("fork", ["a"], []), edge("fork", ["b"], []), edge("holds", ["ann"], ["a"])];
    /// assert_eq!(grammar.rules()[0].steps(&Hypergraph::from_items(table)?)?.len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    Condition(Name, Vec<Self>),
}

impl Expr {
    /// `left operator right`.
    pub fn binary(left: impl Into<Self>, operator: Operator, right: impl Into<Self>) -> Self {
        Self::Binary(operator, Box::new([left.into(), right.into()]))
    }

    /// The first name in it, which stands for the place of the whole.
    pub(crate) fn anchor(&self) -> Option<&Name> {
        match self {
            Self::Value(_) | Self::Truth(_) => None,
            Self::Name(name) | Self::Path(_, name, _) | Self::Condition(name, _) => Some(name),
            Self::Not(inner) => inner.anchor(),
            Self::Binary(_, parts) => parts.iter().find_map(Self::anchor),
            Self::Call(_, parts) => parts.iter().find_map(Self::anchor),
            Self::Fold(_, value, items, _) => {
                value.anchor().or(items.first().map(|item| &item.name))
            }
        }
    }

    /// `word`, at the place of this expression.
    pub(crate) fn subject(&self, word: &str) -> Name {
        self.anchor()
            .map_or_else(|| word.into(), |name| name.respelt(word))
    }

    /// Whether it is a [count](Self::count).
    pub fn is_count(&self) -> bool {
        matches!(self, Self::Fold(Fold::Sum, value, ..) if **value == 1.into())
    }

    /// How many extensions to `items` satisfy the clauses, which are conditions.
    pub fn count(items: Vec<Item>, clauses: Vec<Clause>) -> Self {
        Self::Fold(Fold::Sum, Box::new(1.into()), items, clauses)
    }
}

impl From<i64> for Expr {
    fn from(number: i64) -> Self {
        Self::Value(number.into())
    }
}

impl From<Value> for Expr {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

/// A variable or a node, not a string constant.
impl From<&str> for Expr {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}
