//! What the demands of a rule say about the values of a fragment.

use std::cell::RefCell;

use dpo_hypergraph::view::{Slot, Term, Test, View};
use dpo_hypergraph::{Value, ValueType};
use itertools::Itertools;

use super::Peak;
use super::rules::{Demand, Query};
use crate::fragments::{Fragment, Images, Reach, Sorts, Source, Widening};
use crate::values::{Bindings, Bound, Claim, Sum, evaluate};

/// The most placements of one pattern that are looked at.
pub(super) const MOST_PLACEMENTS: usize = 5000;

/// The values of the edges that steps have created. One that depends on the context is `None`.
pub(super) type Made = Vec<Vec<Option<Sum>>>;

/// Something about the context that would settle a demand.
#[derive(Clone)]
pub(super) enum Lead {
    /// Whether this node of the peak has one of these sorts.
    Sort(usize, Sorts),
    /// Whether the peak extends to this graph, with such values.
    Items(Fragment, Claim),
}

/// What is known of the context.
pub(super) struct Inquiry<'a> {
    pub(super) peak: &'a Peak<'a>,
    pub(super) facts: &'a Claim,
    pub(super) leads: RefCell<Vec<Lead>>,
}

/// A fragment with its values.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a> {
    pub(super) view: &'a View<'a>,
    pub(super) graph: &'a Fragment,
    pub(super) made: &'a [Vec<Option<Sum>>],
    /// Without one, the context may hold anything.
    pub(super) inquiry: Option<&'a Inquiry<'a>>,
}

impl<'a> Scene<'a> {
    /// A fragment that no step has changed.
    pub(super) fn of(view: &'a View<'a>, graph: &'a Fragment) -> Self {
        Self {
            view,
            graph,
            made: &[],
            inquiry: None,
        }
    }

    pub(super) fn constant(self, value: &Value) -> Option<Sum> {
        let term = match value {
            Value::Int(number) => Term::Integer(*number),
            _ => {
                let index = self.view.constants.iter().position(|own| own == value)?;
                Term::Constant(index, ValueType::of(value))
            }
        };
        evaluate(&term, &Bindings::new())
    }

    pub(super) fn value(self, (edge, place): Slot) -> Option<Sum> {
        let edge = &self.graph.edges[edge];
        match (&edge.kind.constants[place], edge.source) {
            (Some(value), _) => self.constant(value),
            (None, Source::Given(given)) => {
                let declared = self.view.value_type(&edge.kind.label, place);
                Some(Sum::unknown((given, place), declared))
            }
            (None, Source::Made(made)) => self.made[made][place].clone(),
        }
    }

    /// That one of its edges has the values of one of `other`, whose kind overlaps its own.
    pub(super) fn has_values_of(
        self,
        own: usize,
        (other, edge): (Self, usize),
        bound: Bound,
    ) -> Claim {
        let [ours, theirs] = [&self.graph.edges[own], &other.graph.edges[edge]];
        if ours.kind.constants.is_empty()
            || (ours.source == theirs.source && std::ptr::eq(self.made, other.made))
        {
            return Claim::truth(true);
        }
        Claim::all((0..ours.kind.constants.len()).map(|place| {
            bound.compare(
                Claim::equal,
                self.value((own, place)),
                other.value((edge, place)),
            )
        }))
    }

    /// That no two of these edges are one simple edge.
    pub(super) fn are_distinct(self, edges: &[usize], bound: Bound) -> Claim {
        let all = &self.graph.edges;
        let twos = edges.iter().copied().tuple_combinations();
        let alike = twos.filter(|&(one, other)| one != other && all[one].may_repeat(&all[other]));
        Claim::all(
            alike.map(|(one, other)| !self.has_values_of(one, (self, other), bound.opposite())),
        )
    }

    /// That the placement is a match but for the demands. It adds the variables of `query` to `bindings`.
    pub(super) fn bind(
        self,
        query: &Query<'_>,
        at: &Images,
        bindings: &mut Bindings,
        bound: Bound,
    ) -> Claim {
        let mut claims = vec![self.are_distinct(&at.edges, bound)];
        for ((edge, place), term) in query.values {
            let value = self.value((at.edges[*edge], *place));
            match term {
                Term::Variable(variable) if !bindings.contains_key(variable) => {
                    bindings.insert(*variable, value);
                }
                _ => claims.push(bound.compare(Claim::equal, evaluate(term, bindings), value)),
            }
        }
        Claim::all(claims)
    }

    /// That the placement is a match, where `outer` has the variables of the patterns around it.
    pub(super) fn matches(
        self,
        query: &Query<'_>,
        at: &Images,
        outer: &Bindings,
        bound: Bound,
    ) -> Claim {
        let mut bindings = outer.clone();
        let agree = self.bind(query, at, &mut bindings, bound);
        let demands = query.demands.iter();
        let demands = demands.map(|demand| self.claim(demand, at, &bindings, bound));
        Claim::all([agree].into_iter().chain(demands))
    }

    pub(super) fn claim(
        self,
        demand: &Demand<'_>,
        at: &Images,
        bindings: &Bindings,
        bound: Bound,
    ) -> Claim {
        match demand {
            Demand::Test(test) => self.test(test, at, bindings, bound),
            Demand::Sort(node, sorts) => self.has_sort(at.nodes[*node], sorts, bound),
            Demand::Exists(query) => self.occurs(query, at, bindings, bound),
            Demand::Not(inner) => !self.claim(inner, at, bindings, bound.opposite()),
            Demand::All(parts) => Claim::all(
                parts
                    .iter()
                    .map(|part| self.claim(part, at, bindings, bound)),
            ),
        }
    }

    fn test(self, test: &Test, at: &Images, bindings: &Bindings, bound: Bound) -> Claim {
        let value = |term| evaluate(term, bindings);
        match test {
            Test::Equal(one, other) => bound.compare(Claim::equal, value(one), value(other)),
            Test::Less(one, other) => bound.compare(Claim::greater, value(other), value(one)),
            Test::Precedes(one, other) => bound.compare(Claim::precedes, value(one), value(other)),
            Test::HasType(term, wanted) => {
                value(term).map_or_else(|| bound.unknown(), |own| Claim::has_type(&own, *wanted))
            }
            Test::SameNode(one, other) => Claim::truth(at.nodes[*one] == at.nodes[*other]),
            Test::Walk(labels, ends)
                if self.graph.has_walk(labels, ends.map(|end| at.nodes[end])) =>
            {
                Claim::truth(true)
            }
            Test::Not(inner) => !self.test(inner, at, bindings, bound.opposite()),
            Test::All(parts) => Claim::all(
                parts
                    .iter()
                    .map(|part| self.test(part, at, bindings, bound)),
            ),
            Test::Walk(..) | Test::Exists(..) | Test::Unknown => bound.unknown(),
        }
    }

    pub(super) fn has_sort(self, node: usize, sorts: &Sorts, bound: Bound) -> Claim {
        let own = &self.graph.nodes[node];
        if own.sorts.is_within(sorts) || !own.sorts.overlaps(sorts) {
            return Claim::truth(own.sorts.is_within(sorts));
        }
        if let (Some(inquiry), &[origin]) = (self.inquiry, &own.origins[..]) {
            let lead = Lead::Sort(origin, sorts.clone());
            inquiry.leads.borrow_mut().push(lead);
        }
        bound.unknown()
    }

    /// That the whole graph has a match of `query` that continues `given`.
    pub(super) fn occurs(
        self,
        query: &Query<'_>,
        given: &Images,
        bindings: &Bindings,
        bound: Bound,
    ) -> Claim {
        let shape = &query.shape;
        let has_items = shape.graph.nodes.len() > given.nodes.len()
            || shape.graph.edges.len() > given.edges.len();
        let reach = match (bound, self.inquiry) {
            (Bound::May, None) if has_items => return Claim::truth(true),
            (Bound::May, _) => Reach::Anywhere,
            (Bound::Must, _) => Reach::Inside,
        };
        let Some(placements) = shape.placements(self.graph, given, reach, MOST_PLACEMENTS) else {
            return bound.unknown();
        };
        Claim::any(placements.iter().map(|at| match bound {
            Bound::May => self.may_match(query, at, bindings),
            Bound::Must => match shape.doubtful_node(self.graph, at) {
                Some(node) => self.has_sort(at.nodes[node], &shape.graph.nodes[node].sorts, bound),
                None => self.matches(query, at, bindings, bound),
            },
        }))
    }

    /// What follows if a placement, which may reach into the context, is a match.
    pub(super) fn may_match(self, query: &Query<'_>, at: &Images, bindings: &Bindings) -> Claim {
        if query.shape.lies_in(self.graph, at) {
            return self.matches(query, at, bindings, Bound::May);
        }
        let graphs = |inquiry: &'a Inquiry<'a>| [&inquiry.peak.graph, self.graph];
        let widenings = self
            .inquiry
            .and_then(|own| query.shape.widenings(graphs(own), at));
        let found = |wider: Scene<'_>| wider.matches(query, at, bindings, Bound::May);
        Claim::truth(self.may_widen(widenings, found))
    }

    /// Whether the context may have the items of one of `widenings`, with values of which `found` holds. They would have
    /// been there at the peak, which what is known of that may rule out.
    pub(super) fn may_widen(
        self,
        widenings: Option<Vec<Widening>>,
        found: impl Fn(Scene<'_>) -> Claim,
    ) -> bool {
        let Some((inquiry, widenings)) = self.inquiry.zip(widenings) else {
            return true;
        };
        widenings.into_iter().any(|Widening { first, derived }| {
            let found = found(Scene {
                graph: &derived,
                inquiry: None,
                ..self
            });
            let known = std::iter::once_with(|| inquiry.peak.known_of(&first));
            let all = Claim::all(
                [found.clone(), inquiry.facts.clone()]
                    .into_iter()
                    .chain(known),
            );
            let is_possible = !all.is_impossible();
            if is_possible {
                inquiry.leads.borrow_mut().push(Lead::Items(first, found));
            }
            is_possible
        })
    }
}
