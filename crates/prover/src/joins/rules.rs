//! The rules as the search for joins reads them: shapes from the lowered form, with the terms and tests of the view.

use dpo_category::Morphism as _;
use dpo_hypergraph::lowered::{self, Check, Formula, Guard, Probe};
use dpo_hypergraph::view::{Pattern, RuleView, Slot, Term, Test, View, repeats_sort};
use dpo_hypergraph::{Signature, Variant};
use itertools::Itertools;

use crate::fragments::{Edit, Footprint, Shape, Sorts, may_refuse};

/// A left side, or the pattern of a condition.
pub(super) struct Query<'a> {
    pub(super) shape: Shape,
    pub(super) values: &'a [(Slot, Term)],
    /// One for each check of the lowered pattern, and then those on types.
    pub(super) demands: Vec<Demand<'a>>,
}

pub(super) enum Demand<'a> {
    Test(&'a Test),
    /// The node has one of these sorts.
    Sort(usize, Sorts),
    Exists(Query<'a>),
    Not(Box<Self>),
    All(Vec<Self>),
}

pub(crate) struct Rule<'a> {
    pub(super) left: Query<'a>,
    /// Without one, its steps are known only by their footprint.
    pub(super) edit: Option<Edit<'a>>,
    /// For each created edge, the terms in its open places.
    pub(super) created: Vec<Vec<Option<&'a Term>>>,
    pub(super) may_refuse: bool,
    pub(crate) footprint: Footprint,
}

/// All rules of a view, and the clauses of a condition that every graph in question satisfies.
pub(crate) struct Rules<'a> {
    pub(crate) view: &'a View<'a>,
    pub(crate) all: Vec<Rule<'a>>,
    pub(super) invariants: Vec<Demand<'a>>,
}

struct Reader<'a> {
    signature: &'a Signature,
    rule: &'a Variant,
}

impl<'a> Reader<'a> {
    fn query(&self, shape: Shape, lowered: &lowered::Pattern, seen: &'a Pattern) -> Query<'a> {
        let mut tests = seen.tests.iter();
        let mut demands = Vec::new();
        for check in &lowered.checks {
            demands.push(if repeats_sort(self.rule, check) {
                Demand::All(Vec::new())
            } else {
                let test = tests.next().expect("each other check has a test");
                self.demand(&shape, check, test)
            });
        }
        demands.extend(tests.map(Demand::Test));
        Query {
            demands,
            values: &seen.values,
            shape,
        }
    }

    fn demand(&self, shape: &Shape, check: &Check, test: &'a Test) -> Demand<'a> {
        match (check, test) {
            (Check::Extension(..), Test::Not(inner)) => {
                Demand::Not(Box::new(self.demand(shape, check, inner)))
            }
            (Check::Extension(_, lowered), Test::Exists(_, seen)) => {
                let wider = shape.with(self.signature, self.rule, lowered);
                Demand::Exists(self.query(wider, lowered, seen))
            }
            (Check::Guard(guard), _) => self.on_sorts(shape, guard).unwrap_or(Demand::Test(test)),
            _ => Demand::Test(test),
        }
    }

    /// What `guard` demands, if it asks only for sorts.
    fn on_sorts(&self, shape: &Shape, guard: &Guard) -> Option<Demand<'a>> {
        let not = |demand| Demand::Not(Box::new(demand));
        let each = |parts: &[Guard]| -> Option<Vec<_>> {
            parts
                .iter()
                .map(|part| self.on_sorts(shape, part))
                .collect()
        };
        match guard {
            Guard::Holds(Formula::Probe(Probe::Is(node, sort))) => Some(Demand::Sort(
                shape.number(*node),
                Sorts::within(self.signature, sort),
            )),
            Guard::Not(inner) => self.on_sorts(shape, inner).map(not),
            Guard::All(parts) => each(parts).map(Demand::All),
            Guard::Any(parts) => {
                let none = each(parts)?.into_iter().map(not).collect();
                Some(not(Demand::All(none)))
            }
            Guard::Holds(_) | Guard::SameNode(..) | Guard::HasType(..) | Guard::Compare(..) => None,
        }
    }
}

fn left_side<'a>(view: &'a View<'a>, rule: &'a Variant, seen: &'a RuleView) -> Query<'a> {
    let signature = view.grammar.signature();
    let shape = Shape::left_side(signature, rule);
    Reader { signature, rule }.query(shape, &rule.top().pattern, &seen.left)
}

/// The right side of the view has the created edges of each label in their order, unless a merge has made some one.
fn created<'a>(rule: &Variant, seen: &'a RuleView) -> Vec<Vec<Option<&'a Term>>> {
    let right = seen.span.right();
    let origins = right.edges().preimages();
    let edges = &rule.edges()[rule.top().new_edges.clone()];
    let terms = |(index, edge): (usize, &lowered::EdgePattern)| {
        let ours = edges.iter().positions(|own| own.label == edge.label);
        let theirs = origins.iter().positions(Option::is_none);
        let theirs = theirs.filter(|&own| *right.codomain().edge(own).label == edge.label);
        let (ours, theirs) = (ours.collect_vec(), theirs.collect_vec());
        let image =
            (ours.len() == theirs.len()).then(|| theirs[ours.partition_point(|&own| own < index)]);
        let term = |place| {
            let found = seen
                .created
                .iter()
                .find(|own| Some(own.0) == image.zip(Some(place)));
            found.map(|(_, term)| term)
        };
        (0..edge.values.len()).map(term).collect()
    };
    edges.iter().enumerate().map(terms).collect()
}

impl<'a> Rules<'a> {
    pub(crate) fn of(view: &'a View<'a>) -> Self {
        let grammar = view.grammar;
        let rule = |(&variant, seen): (&&'a Variant, &'a RuleView)| Rule {
            left: left_side(view, variant, seen),
            edit: Edit::of(grammar, variant),
            created: created(variant, seen),
            may_refuse: may_refuse(grammar, variant),
            footprint: Footprint::of(grammar, variant),
        };
        Self {
            view,
            all: view.variants.iter().zip(&view.rules).map(rule).collect(),
            invariants: Vec::new(),
        }
    }

    /// The same for the graphs that pass the checks with these indices of a condition, which has one variant.
    pub(crate) fn among(mut self, condition: usize, clauses: &[usize]) -> Self {
        let conditions = self.view.grammar.conditions();
        let earlier = conditions[..condition].iter();
        let index: usize = earlier.map(|own| own.variants().len()).sum();
        if let [variant] = conditions[condition].variants() {
            let whole = left_side(self.view, variant, &self.view.conditions[index]);
            let demands = whole.demands.into_iter().enumerate();
            let wanted = demands.filter(|(index, _)| clauses.contains(index));
            self.invariants = wanted.map(|(_, demand)| demand).collect();
        }
        self
    }
}

impl Rule<'_> {
    pub(crate) fn shape(&self) -> &Shape {
        &self.left.shape
    }
}
