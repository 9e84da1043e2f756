//! Rules as an analysis sees them: spans of graphs, and beside them terms and tests on values.
//!
//! A place of a label is *open* if some rule has more than a constant there. The graphs have 0 in open places. A value
//! counts as an integer only if a declaration or the rule's own tests say so.
//!
//! Every grammar has a view. A span does not tell all that a rule does, so an analysis must also heed its
//! [blocks](RuleView::blocks), [twins](RuleView::twins) and [side effects](RuleView::may).

mod effects;
mod events;
mod formulas;
mod graphs;
mod instances;
mod integers;
mod readings;
mod semantics;
mod sorts;
mod spans;
mod terms;
mod translate;
mod types;

use std::collections::BTreeSet;

use dpo_category::{Condition, Rule};

pub use super::lowered::{Arithmetic, Builtin, Java};
use crate::grammar::lowered::{Formula, Variable};
use crate::graphs::Role;
use crate::{
    Feature, Grammar, GraphsOver, Morphism, Name, Quantifier, Signature, Unsupported, Value,
    Variant,
};
pub use effects::{Effects, SideEffect};
pub use events::{Change, End, Event, Location, Meeting, Site, Subject};
use formulas::Tables;
pub use integers::Amendment;
use integers::Supposition;
pub use readings::Readings;
pub use semantics::SpanSteps;
pub use sorts::{SortTest, repeats_sort};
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
    /// Which morphisms are its matches.
    pub matching: dpo_category::MatchKind,
}

/// A `forall`, `exists`, `optional` or `either` with effects. What it only tests is a test of the rule's pattern.
///
/// All levels are matched in the graph before the step, and their effects happen together.
#[derive(Clone, Debug)]
pub struct Block {
    /// At which extensions it applies. The `either` blocks of one level are alternatives.
    pub quantifier: Quantifier,
    /// From the left side of the level around it into its own, which adds items at the end.
    pub along: Morphism,
    /// `L ← K → R` for its own effects. So `K` keeps what only a level around it deletes, and lacks every edge at a node
    /// that it deletes itself.
    pub span: Rule<Morphism>,
    /// The nodes of `R` that stand for the new nodes of the levels around it, outermost first. It does not create those.
    pub inherited: Vec<usize>,
    /// The pattern of what `L` adds. Its variables are numbered with those of the rule.
    pub left: Pattern,
    /// The open places of the created edges of `R`.
    pub created: Vec<(Slot, Term)>,
    /// What holds at each extension that it applies at, since the step ends in an error otherwise.
    pub fits: Vec<Test>,
    /// The blocks in it.
    pub blocks: Vec<Self>,
}

/// A node that `clone` makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Twin {
    /// Its number in `K`.
    pub node: usize,
    /// The node of `L` that it is a clone of.
    pub original: usize,
}

/// A rule or a named condition.
#[derive(Clone, Debug)]
pub struct RuleView {
    /// Its name.
    pub name: Name,
    /// `L ← K → R` for its top level, without conditions. It lies in the [category of blank graphs](View::blank_category).
    pub span: Rule<Morphism>,
    /// The pattern of `L`.
    pub left: Pattern,
    /// The open places of the created edges of `R`.
    pub created: Vec<(Slot, Term)>,
    /// Those of its tests that ask only for the sort of a node.
    pub sort_tests: Vec<SortTest>,
    /// The blocks directly in it.
    pub blocks: Vec<Block>,
    /// Its clones. A rule has these or blocks, and never both.
    pub twins: Vec<Twin>,
    /// Its priority, which counts only in a grammar without a `main`.
    pub priority: i64,
    /// All ways in which a step may differ from the double pushouts of its levels.
    pub side_effects: Vec<SideEffect>,
    /// The changes that a step may make.
    pub effects: Effects,
    /// The changes that may take a step away, or alter what it does.
    pub readings: Readings,
    /// The changes that may make a step possible, or alter what it does.
    pub enablers: Readings,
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
    /// The signature of the graphs whose open places are blank.
    blank: Signature,
    has_open_images: bool,
    supposition: Option<Supposition>,
}

impl<'a> View<'a> {
    /// The view of `grammar`.
    ///
    /// ```
    /// use dpo_hypergraph::view::{SideEffect, View};
    /// use dpo_hypergraph::{Clause, Grammar, Signature, edge};
    ///
    /// let mut signature = Signature::default();
    /// signature.add_simple("seen");
    /// let look = [Clause::Create(vec![edge("seen", ["x"], [])]), Clause::Priority(2)];
    /// let grammar = Grammar::builder().signature(signature).rule("look", look).build()?;
    /// let view = View::of(&grammar)?;
    /// assert!(view.rules[0].may(SideEffect::FindsCreated) && view.rules[0].priority == 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the sides of a rule make no span.
    pub fn of(grammar: &'a Grammar) -> Result<Self, Unsupported> {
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
            blank: Signature::default(),
            has_open_images: false,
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
        let is_open = |label: &Name| view.has_open_places(label);
        view.blank = grammar.signature().with_blanks(is_open);
        view.has_open_images = view.schemas().any(|rule| {
            let mut levels = rule.levels();
            levels.any(|level| rule.open_element(&level.pattern).is_some())
        });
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

    /// The category of its graphs while their open places are blank. Two edges with a simple label may then look alike
    /// and differ in those places, so such a label is an ordinary one here.
    pub fn blank_category(&self) -> GraphsOver<'_> {
        self.blank.category()
    }

    /// Whether some pattern matches an element of a schema without its images. An overlap of such patterns is no
    /// instance, and need not extend to one.
    pub fn has_open_images(&self) -> bool {
        self.has_open_images
    }

    /// Whether a step of the first rule may take away a step of the second, or alter what it does. If neither may do so
    /// to the other, any two of their steps from one graph commute. Priorities play no part in this.
    ///
    /// It compares [effects](RuleView::effects) with [readings](RuleView::readings), and so is quick.
    ///
    /// ```
    /// use dpo_hypergraph::view::View;
    /// use dpo_hypergraph::{Clause, Grammar, edge};
    ///
    /// let dust = || vec![edge("dust", ["x"], [])];
    /// let grammar = Grammar::builder().rule("clean", [Clause::Delete(dust())]).rule("live", [Clause::Create(dust())]).build()?;
    /// let view = View::of(&grammar)?;
    /// assert!(view.may_disturb(0, 0) && !view.may_disturb(1, 0));
    /// assert!(view.may_enable(1, 0) && !view.may_enable(0, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If the view has no such rule.
    pub fn may_disturb(&self, first: usize, second: usize) -> bool {
        self.may_meet(&self.rules[first].effects, &self.rules[second].readings)
    }

    /// Whether a step of the first rule may make a step of the second possible, or alter what it does.
    ///
    /// # Panics
    ///
    /// If the view has no such rule.
    pub fn may_enable(&self, first: usize, second: usize) -> bool {
        self.may_meet(&self.rules[first].effects, &self.rules[second].enablers)
    }

    fn may_meet(&self, effects: &Effects, readings: &Readings) -> bool {
        let signature = self.grammar.signature();
        let mut both = itertools::iproduct!(effects.all(), readings.all());
        both.any(|(made, read)| !made.meetings(read, signature).is_empty())
    }

    /// Whether some place of this label is open.
    pub fn has_open_places(&self, label: &Name) -> bool {
        let mut later = self.open.range((label.clone(), 0)..);
        later.next().is_some_and(|(own, _)| own == label)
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

    /// Whether some step of it may have this side effect.
    pub fn may(&self, effect: SideEffect) -> bool {
        self.side_effects.contains(&effect)
    }

    /// Its blocks at any depth, each after the one around it.
    pub fn all_blocks(&self) -> Vec<&Block> {
        let mut all: Vec<&Block> = self.blocks.iter().collect();
        let mut next = 0;
        while let Some(&block) = all.get(next) {
            all.extend(&block.blocks);
            next += 1;
        }
        all
    }

    /// Whether `wanted` holds of one of its tests, at any depth and in any block.
    pub fn has_test(&self, wanted: impl Fn(&Test) -> bool) -> bool {
        let blocks = self.all_blocks();
        let inner = blocks.iter().flat_map(|block| &block.left.tests);
        let mut tests = self.left.tests.iter().chain(inner);
        tests.any(|test| test.contains(&wanted))
    }

    /// Whether it asks about the graph in a way that is no pattern.
    pub fn has_probes(&self) -> bool {
        let blocks = self.all_blocks();
        let inner = blocks.iter().flat_map(|block| &block.created);
        let mut created = self.created.iter().chain(inner);
        !self.readings.of_probes.is_empty()
            || !self.readings.of_choice.is_empty()
            || self.has_test(|test| matches!(test, Test::Walk(..) | Test::Unknown))
            || created.any(|(_, term)| *term == Term::Unknown)
    }

    /// Whether its top level makes two items one.
    pub fn merges(&self) -> bool {
        !(self.span.right().nodes().is_injective() && self.span.right().edges().is_injective())
    }
}
