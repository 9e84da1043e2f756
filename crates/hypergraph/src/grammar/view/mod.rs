//! Rules as an analysis sees them: spans of graphs, and beside them terms and tests on integers.
//!
//! A place of a label is *open* if some rule has more than a constant there. The graphs have 0 in open places.

mod graphs;
mod translate;

use std::collections::BTreeSet;

use dpo_category::approaches::Approach;
use dpo_category::{Condition, Rule};

use super::formula::Formula;
use crate::graphs::Role;
pub use crate::graphs::WithRoles;
use crate::{Grammar, Morphism, Name, Value};
use translate::Translator;

/// An edge of a graph, and the number of one of its values.
pub type Slot = (usize, usize);

/// What a [`Term`] computes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operation {
    /// `a + b` on integers.
    Add,
    /// `a - b` on integers.
    Subtract,
    /// `a * b` on integers.
    Multiply,
    /// `a / b` on integers, rounded towards zero.
    Divide,
    /// The remainder of that.
    Remainder,
    /// The greater of two integers.
    Max,
    /// A function of which nothing is known but its name.
    Opaque(Name),
}

/// A value that a rule matches or computes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    /// An integer.
    Integer(i64),
    /// Another constant, by its index in [`View::constants`].
    Constant(usize),
    /// A variable of the rule.
    Variable(usize),
    /// A function of terms.
    Apply(Operation, Vec<Self>),
    /// It depends on the graph around the match.
    Unknown,
}

/// What a match must satisfy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    /// The values are equal.
    Equal(Term, Term),
    /// One integer is less than another.
    Less(Term, Term),
    /// Two nodes of the pattern have one image.
    SameNode(usize, usize),
    /// A walk of one or more edges with these labels leads from one node of the pattern to another.
    Walk(Vec<Name>, [usize; 2]),
    /// The match extends along the morphism to the pattern.
    Exists(Morphism, Box<Pattern>),
    /// This does not hold.
    Not(Box<Self>),
    /// All of these hold.
    All(Vec<Self>),
    /// It depends on the graph around the match in another way.
    Unknown,
}

/// What a match demands beyond the shape of a graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// The open places of the edges that the pattern adds, each with a variable or a constant.
    pub values: Vec<(Slot, Term)>,
    /// All of these must hold.
    pub tests: Vec<Test>,
}

/// A rule or a named condition.
#[derive(Clone, Debug)]
pub struct RuleView {
    /// Its name.
    pub name: Name,
    /// `L ← K → R`, without conditions.
    pub span: Rule<Morphism>,
    /// The pattern of `L`.
    pub left: Pattern,
    /// The open places of the created edges of `R`.
    pub created: Vec<(Slot, Term)>,
}

/// The rules and conditions of a grammar.
#[derive(Clone, Debug)]
pub struct View<'a> {
    /// The grammar.
    pub grammar: &'a Grammar,
    /// Its rules, in order.
    pub rules: Vec<RuleView>,
    /// Its named conditions, in order.
    pub conditions: Vec<RuleView>,
    /// The constants that occur in terms.
    pub constants: Vec<Value>,
    /// Whether a value of no declared type was taken for an integer.
    pub assumes_integers: bool,
    open: BTreeSet<(Name, usize)>,
}

impl<'a> View<'a> {
    /// The view of `grammar`, or else the feature that spans cannot stand for.
    pub fn of(grammar: &'a Grammar) -> Result<Self, String> {
        if grammar.approach() != Approach::DoublePushout {
            return Err(format!("`rewriting {}`", grammar.approach()));
        }
        if let Some(label) = grammar.signature().simple_labels().next() {
            return Err(format!("simple labels, such as `{label}`"));
        }
        if let Some(feature) = grammar.feature_beyond_spans() {
            return Err(feature.into());
        }
        let mut open = BTreeSet::new();
        for edge in grammar
            .rules()
            .iter()
            .chain(grammar.conditions())
            .flat_map(|rule| &rule.edges)
        {
            for (place, value) in edge.values.iter().enumerate() {
                // Two constants for one value of an element would not overlap, though they are one edge.
                if edge.role == Role::Value || !matches!(value, Formula::Constant(_)) {
                    open.insert((edge.label.clone(), place));
                }
            }
        }
        let mut view = Self {
            grammar,
            rules: Vec::new(),
            conditions: Vec::new(),
            constants: Vec::new(),
            assumes_integers: false,
            open,
        };
        let mut translator = Translator::new(&view);
        // The first pass finds out which types of value the grammar has.
        translator.all(grammar.rules())?;
        translator.assumes_integers = false;
        let conditions = translator.all(grammar.conditions())?;
        let rules = translator.all(grammar.rules())?;
        let Translator {
            constants,
            assumes_integers,
            ..
        } = translator;
        view = Self {
            rules,
            conditions,
            constants,
            assumes_integers,
            ..view
        };
        Ok(view)
    }

    /// The category of its graphs.
    pub fn category(&self) -> WithRoles<'a> {
        self.grammar.signature().category()
    }

    /// Whether this place of this label is open.
    pub fn is_open(&self, label: &Name, place: usize) -> bool {
        self.open.contains(&(label.clone(), place))
    }
}

impl Pattern {
    /// Whether every occurrence of its graph is a match.
    pub fn is_free(&self, outer: &Self) -> bool {
        let terms = || {
            outer
                .values
                .iter()
                .chain(&self.values)
                .map(|(_, term)| term)
        };
        let is_lone = |term: &Term| {
            matches!(term, Term::Variable(_)) && terms().filter(|other| *other == term).count() == 1
        };
        self.tests.is_empty() && self.values.iter().all(|(_, term)| is_lone(term))
    }

    /// A condition with the same patterns. Where it says less than the tests, it is no plain one.
    fn condition(&self) -> Vec<Condition<Morphism>> {
        let is_plain = |inner: &Self| inner.is_free(self);
        let exists = |along: &Morphism, inner: &Self| {
            let mut parts = inner.condition();
            parts.extend((!is_plain(inner)).then(|| Condition::All(Vec::new())));
            Condition::Exists(along.clone(), Box::new(Condition::All(parts)))
        };
        let conditions = self
            .tests
            .iter()
            .filter_map(|test| match (test, test.forbidden()) {
                (Test::Exists(along, inner), _) => Some(exists(along, inner)),
                (_, Some((along, inner))) => Some(!exists(along, inner)),
                _ => None,
            });
        conditions.collect()
    }
}

impl Test {
    /// The extension, if the test says that there is none.
    pub fn forbidden(&self) -> Option<(&Morphism, &Pattern)> {
        match self {
            Self::Not(inner) => match &**inner {
                Self::Exists(along, pattern) => Some((along, pattern)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether `wanted` holds of it or of a test inside it.
    pub fn contains(&self, wanted: &impl Fn(&Self) -> bool) -> bool {
        wanted(self)
            || match self {
                Self::Not(inner) => inner.contains(wanted),
                Self::All(parts) => parts.iter().any(|part| part.contains(wanted)),
                Self::Exists(_, pattern) => pattern.tests.iter().any(|part| part.contains(wanted)),
                _ => false,
            }
    }
}

impl RuleView {
    /// The span with the patterns of its conditions, for finding critical pairs.
    pub fn with_conditions(&self) -> Rule<Morphism> {
        self.span
            .clone()
            .with_condition(Condition::All(self.left.condition()))
            .expect("the conditions extend the left side")
    }

    /// Whether `wanted` holds of one of its tests, at any depth.
    pub fn has_test(&self, wanted: impl Fn(&Test) -> bool) -> bool {
        self.left.tests.iter().any(|test| test.contains(&wanted))
    }

    /// Whether it asks about the graph in a way that is no pattern.
    pub fn has_probes(&self) -> bool {
        self.has_test(|test| matches!(test, Test::Walk(..) | Test::Unknown))
            || self.created.iter().any(|(_, term)| *term == Term::Unknown)
    }

    /// Whether it makes two items one.
    pub fn merges(&self) -> bool {
        !(self.span.right().nodes().is_injective() && self.span.right().edges().is_injective())
    }
}
