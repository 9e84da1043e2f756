//! Rules as an analysis sees them: spans of graphs, and beside them terms and tests on values.
//!
//! A place of a label is *open* if some rule has more than a constant there. The graphs have 0 in open places. A value
//! counts as an integer only if a declaration or the rule's own tests say so.

mod formulas;
mod graphs;
mod instances;
mod integers;
mod readings;
mod terms;
mod translate;
mod types;

use std::collections::BTreeSet;

use dpo_category::{Condition, Rule};

pub use super::lowered::{Arithmetic, Builtin, Java};
use crate::grammar::lowered::{Formula, Variable};
use crate::graphs::Role;
use crate::{Feature, Grammar, GraphsOver, Morphism, Name, Unsupported, Value, Variant};
use formulas::Tables;
pub use integers::Amendment;
use integers::Supposition;
pub use readings::{Change, Reading, Readings, Subject};
pub use terms::{Opaque, Operation, Term, Test};
use translate::translate;

/// An edge of a graph, and the number of one of its values.
pub type Slot = (usize, usize);

/// A label, and the number of one of its values.
type Place = (Name, usize);

/// Whether further steps bring the results of a conflict together, and leave the rest of the graph as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joinability {
    /// They do, in every graph in which both steps apply.
    Joins,
    /// They do unless one of them ends in an error.
    JoinsUnlessError,
    /// They do in no such graph.
    Apart,
    /// None of these was shown.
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
    /// The changes outside its match that it may notice.
    pub readings: Readings,
    /// Whether its `per` leaves out matches with other results. The rest of the view has all matches.
    pub chooses: bool,
    /// Whether something other than the arithmetic on integers in its terms may end in an error.
    pub may_fail: bool,
    /// The variables of unknown type that it computes with or orders.
    numbers: BTreeSet<Variable>,
    /// The variables for which an amended view adds `is(n, int)`.
    supposed: Vec<Name>,
}

/// The rules and conditions of a grammar.
#[derive(Clone, Debug)]
pub struct View<'a> {
    /// The grammar.
    pub grammar: &'a Grammar,
    /// The variants of its rules that [can run](Grammar::running_variants).
    pub variants: Vec<&'a Variant>,
    /// One for each of those.
    pub rules: Vec<RuleView>,
    /// Its named conditions, in order.
    pub conditions: Vec<RuleView>,
    /// The constants that occur in terms.
    pub constants: Vec<Value>,
    open: BTreeSet<Place>,
    supposition: Option<Supposition>,
}

impl<'a> View<'a> {
    /// The view of `grammar`, or else the feature that spans cannot stand for.
    pub fn of(grammar: &'a Grammar) -> Result<Self, Unsupported> {
        grammar.check_is_classical()?;
        Self::supposing(grammar, None)
    }

    fn supposing(
        grammar: &'a Grammar,
        supposition: Option<Supposition>,
    ) -> Result<Self, Unsupported> {
        let mut view = Self {
            grammar,
            variants: grammar.running_variants(),
            rules: Vec::new(),
            conditions: Vec::new(),
            constants: Vec::new(),
            open: BTreeSet::new(),
            supposition,
        };
        for edge in view.schemas().flat_map(|rule| &rule.edges) {
            for (place, value) in edge.values.iter().enumerate() {
                // Two constants for one value of an element would not overlap, though they are one edge.
                if edge.role == Role::Value || !matches!(value, Formula::Constant(_)) {
                    view.open.insert((edge.label.clone(), place));
                }
            }
        }
        let mut tables = Tables::default();
        let translated = view.schemas().map(|rule| {
            translate(&view, rule, &mut tables)
                .map_err(|cause| Feature::FailingValue(rule.error(cause)).of(&rule.name))
        });
        view.rules = translated.collect::<Result<_, _>>()?;
        view.conditions = view.rules.split_off(view.variants.len());
        view.constants = tables.constants;
        Ok(view)
    }

    /// The grammar's rules, and then its conditions.
    fn schemas(&self) -> impl Iterator<Item = &'a Variant> + use<'a> {
        let conditions = self.grammar.conditions().iter();
        let rules = self.variants.clone().into_iter();
        rules.chain(conditions.flat_map(|condition| condition.variants()))
    }

    /// The category of its graphs.
    pub fn category(&self) -> GraphsOver<'a> {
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
        !self.readings.of_probes.is_empty()
            || self.has_test(|test| matches!(test, Test::Walk(..) | Test::Unknown))
            || self.created.iter().any(|(_, term)| *term == Term::Unknown)
    }

    /// Whether it makes two items one.
    pub fn merges(&self) -> bool {
        !(self.span.right().nodes().is_injective() && self.span.right().edges().is_injective())
    }
}
