//! Sentences and patterns.

use std::sync::Arc;

use super::{Edge, EdgeId, Node, Term, Variable};
use crate::grammar::lowered::Comparison;
use crate::{Name, Path, Unsupported, ValueType};

/// A statement about a graph, and about the nodes, edges and values that are free in it.
///
/// Its constructors [`all`](Self::all), [`any`](Self::any), [`exists`](Self::exists) and `!` drop what is trivial, and keep
/// negations at the atoms and at `Exists`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sentence {
    /// Each of them holds. With none it is true.
    All(Vec<Self>),
    /// One of them holds. With none it is false.
    Any(Vec<Self>),
    /// It does not hold.
    Not(Box<Self>),
    /// The pattern has a match.
    Exists(Arc<Pattern>),
    /// The two stand for one node.
    SameNode(Node, Node),
    /// The two stand for one edge. Their label is not simple, since such edges are one if they look alike.
    SameEdge(EdgeId, EdgeId),
    /// The node has this sort, or one below it.
    Is(Node, Name),
    /// A test on two values.
    Compare(Comparison, Box<[Term; 2]>),
    /// The value has this type.
    HasType(Term, ValueType),
    /// Such a path leads from the first node to the second.
    Walk(Path, [Node; 2]),
    /// Something that no sentence says exactly. Two of these need not agree, even if they look alike.
    Vague(Arc<Bounds>),
}

/// What is known of a statement that no sentence says exactly.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bounds {
    /// Where this holds, so does the statement.
    pub stronger: Sentence,
    /// Where the statement holds, so does this.
    pub weaker: Sentence,
    /// Why no more is known.
    pub cause: Unsupported,
}

/// Nodes, edges and variables to be found in a graph, and tests on them.
///
/// A match gives each an image. Any two may share it, also with one that is bound further out, unless a test says otherwise.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pattern {
    /// The nodes that it binds.
    pub nodes: Vec<Node>,
    /// The edges that it binds. Their ends may be bound further out.
    pub edges: Vec<Edge>,
    /// The variables that it binds. Each is a value of one of its edges.
    pub variables: Vec<Variable>,
    /// What must hold at a match.
    pub tests: Vec<Sentence>,
}

impl Pattern {
    /// Whether it binds nothing, so that it has at most one match.
    pub fn binds_nothing(&self) -> bool {
        self.nodes.is_empty() && self.edges.is_empty()
    }

    /// Adds a test.
    pub fn require(&mut self, test: Sentence) {
        self.tests.extend(test.conjuncts());
    }

    /// The same with one more test.
    #[must_use]
    pub fn such_that(mut self, test: Sentence) -> Self {
        self.require(test);
        self
    }

    /// Adds all of `other`, which binds other things.
    pub fn extend(&mut self, other: Self) {
        self.nodes.extend(other.nodes);
        self.edges.extend(other.edges);
        self.variables.extend(other.variables);
        self.tests.extend(other.tests);
    }

    /// Whether one of its tests is plainly false.
    pub(crate) fn is_void(&self) -> bool {
        self.tests.iter().any(Sentence::is_false)
    }
}

impl Sentence {
    /// It holds in every graph.
    pub const TRUE: Self = Self::All(Vec::new());
    /// It holds in none.
    pub const FALSE: Self = Self::Any(Vec::new());

    /// Whether it is [`TRUE`](Self::TRUE).
    pub fn is_true(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    /// Whether it is [`FALSE`](Self::FALSE).
    pub fn is_false(&self) -> bool {
        matches!(self, Self::Any(parts) if parts.is_empty())
    }

    /// Each of `parts` holds.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            if part.is_false() {
                return part;
            }
            flat.extend(part.conjuncts());
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::All, |[only]| only)
    }

    /// One of `parts` holds.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            if part.is_true() {
                return part;
            }
            flat.extend(part.disjuncts());
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::Any, |[only]| only)
    }

    /// `pattern` has a match.
    pub fn exists(pattern: Pattern) -> Self {
        if pattern.binds_nothing() || pattern.is_void() {
            return Self::all(pattern.tests);
        }
        Self::Exists(Arc::new(pattern))
    }

    /// `claim` holds at each match of `pattern`.
    pub fn for_all(pattern: Pattern, claim: Self) -> Self {
        !Self::exists(pattern.such_that(!claim))
    }

    /// The test `left comparison right`.
    pub fn compare(left: Term, comparison: Comparison, right: Term) -> Self {
        Self::Compare(comparison, Box::new([left, right]))
    }

    /// The two are one value.
    pub fn equal(left: &Term, right: &Term) -> Self {
        match (left, right) {
            (Term::Constant(one), Term::Constant(other)) => (one == other).into(),
            (Term::Variable(one), Term::Variable(other)) if one == other => Self::TRUE,
            _ => Self::compare(left.clone(), Comparison::Equal, right.clone()),
        }
    }

    pub(super) fn vague(stronger: Self, weaker: Self, cause: Unsupported) -> Self {
        if stronger.is_true() || weaker.is_false() {
            return stronger.is_true().into();
        }
        Self::Vague(Arc::new(Bounds {
            stronger,
            weaker,
            cause,
        }))
    }

    /// A statement of which nothing is known.
    pub(super) fn unknown(cause: Unsupported) -> Self {
        Self::vague(Self::FALSE, Self::TRUE, cause)
    }

    /// Sentences that all hold exactly if it does.
    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::All(parts) => parts,
            other => vec![other],
        }
    }

    /// Sentences of which one holds exactly if it does.
    pub fn disjuncts(self) -> Vec<Self> {
        match self {
            Self::Any(parts) => parts,
            other => vec![other],
        }
    }

    /// The pattern that it says has no match, if it says that.
    pub fn forbidden(&self) -> Option<&Pattern> {
        match self {
            Self::Not(inner) => match &**inner {
                Self::Exists(pattern) => Some(pattern),
                _ => None,
            },
            _ => None,
        }
    }
}

impl From<bool> for Sentence {
    fn from(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

impl std::ops::Not for Sentence {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::All(parts) => Self::any(parts.into_iter().map(Self::not)),
            Self::Any(parts) => Self::all(parts.into_iter().map(Self::not)),
            Self::Not(inner) => *inner,
            Self::Compare(comparison, sides) => Self::Compare(opposite(comparison), sides),
            atom => Self::Not(Box::new(atom)),
        }
    }
}

/// Values that have an order at all have a total one, so each comparison has an opposite.
fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Equal => Comparison::NotEqual,
        Comparison::NotEqual => Comparison::Equal,
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
    }
}
