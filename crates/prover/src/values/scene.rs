//! A part of some graph, with a sum for each of its values, and what a rule's tests say about it.

use std::collections::BTreeMap;

use dpo_category::{Matching, Morphism as _, Span};
use dpo_hypergraph::view::{Pattern, RuleView, Slot, Term, Test, View};
use dpo_hypergraph::{Edge, Hypergraph, Morphism, Name, ValueType};

use super::sum::Atom;
use super::{Claim, Sum};

/// The values of a rule's variables. One that is bound to an unknown value has `None`.
pub(crate) type Bindings = BTreeMap<usize, Option<Sum>>;

/// How to read a test that depends on the rest of the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    /// The claim follows from the test.
    May,
    /// The test follows from the claim.
    Must,
}

#[derive(Clone)]
pub(crate) struct Scene<'a> {
    view: &'a View<'a>,
    pub(crate) graph: Hypergraph,
    /// One that is unknown is missing.
    pub(crate) values: BTreeMap<Slot, Sum>,
    /// Whether two of its items may be one item of the whole graph.
    may_fold: bool,
}

pub(crate) fn evaluate(term: &Term, bindings: &Bindings) -> Option<Sum> {
    match term {
        Term::Integer(number) => Some(Sum::constant(*number)),
        Term::Constant(index, value_type) => Some(Sum::code(*index, *value_type)),
        Term::Variable(variable) => bindings.get(variable).cloned().flatten(),
        Term::Apply(operation, arguments) => {
            let arguments = arguments
                .iter()
                .map(|argument| evaluate(argument, bindings));
            Some(Sum::apply(*operation, arguments.collect::<Option<_>>()?))
        }
        Term::Unknown => None,
    }
}

impl Bound {
    pub(crate) fn unknown(self) -> Claim {
        Claim::truth(self == Self::May)
    }

    pub(crate) fn opposite(self) -> Self {
        if self == Self::May {
            Self::Must
        } else {
            Self::May
        }
    }

    pub(crate) fn compare(
        self,
        relation: fn(&Sum, &Sum) -> Claim,
        one: Option<Sum>,
        other: Option<Sum>,
    ) -> Claim {
        one.zip(other)
            .map_or_else(|| self.unknown(), |(one, other)| relation(&one, &other))
    }
}

/// Whether a walk of one or more edges with these labels leads from one node to the other.
pub(crate) fn has_walk(graph: &Hypergraph, labels: &[Name], [from, to]: [usize; 2]) -> bool {
    let mut reached = vec![false; graph.node_count()];
    let mut pending = vec![from];
    while let Some(node) = pending.pop() {
        let edges = graph.edges().filter(|edge| labels.contains(edge.label));
        for (start, next) in edges.flat_map(Edge::passages) {
            if start == node && !std::mem::replace(&mut reached[next], true) {
                pending.push(next);
            }
        }
    }
    reached[to]
}

/// `text`, with each constant in the place of the number that stands for it.
pub(crate) fn with_constants(view: &View<'_>, text: String) -> String {
    let constants = view.constants.iter().enumerate();
    constants
        .filter(|(_, constant)| constant.as_int().is_none())
        .fold(text, |text, (index, constant)| {
            let code = Sum::code(index, ValueType::of(constant));
            text.replace(&code.to_string(), &constant.to_string())
        })
}

impl<'a> Scene<'a> {
    /// `graph` with an unknown of its own in each open place.
    pub(crate) fn general(view: &'a View<'a>, graph: &Hypergraph) -> Self {
        let mut values = BTreeMap::new();
        for (index, edge) in graph.edges().enumerate() {
            for place in (0..edge.values.len()).filter(|&place| view.is_open(edge.label, place)) {
                let unknown = Atom::Value((index, place), view.value_type(edge.label, place));
                values.insert((index, place), Sum::atom(unknown));
            }
        }
        Self {
            view,
            graph: graph.clone(),
            values,
            may_fold: false,
        }
    }

    /// The same, where two of its items may be one in the whole graph.
    pub(crate) fn foldable(self) -> Self {
        Self {
            may_fold: true,
            ..self
        }
    }

    /// That `matched` is a match of `pattern`. It adds the variables of the pattern to `bindings`.
    pub(crate) fn matches(
        &self,
        pattern: &Pattern,
        matched: &Morphism,
        bindings: &mut Bindings,
        bound: Bound,
    ) -> Claim {
        let agree = self.bind(pattern, matched, bindings, bound);
        agree.and(Claim::all(
            pattern
                .tests
                .iter()
                .map(|test| self.claim(test, matched, bindings, bound)),
        ))
    }

    /// The same without the tests.
    pub(crate) fn bind(
        &self,
        pattern: &Pattern,
        matched: &Morphism,
        bindings: &mut Bindings,
        bound: Bound,
    ) -> Claim {
        let mut claims = Vec::new();
        for ((edge, place), term) in &pattern.values {
            match (term, self.values.get(&(matched.edges()[*edge], *place))) {
                (Term::Variable(variable), value) if !bindings.contains_key(variable) => {
                    bindings.insert(*variable, value.cloned());
                }
                (_, value) => claims.push(bound.compare(
                    Claim::equal,
                    evaluate(term, bindings),
                    value.cloned(),
                )),
            }
        }
        Claim::all(claims)
    }

    /// That `matched` extends along `along` to a match of `pattern` within the scene.
    pub(crate) fn has_extension(
        &self,
        (along, pattern): (&Morphism, &Pattern),
        matched: &Morphism,
        bindings: &Bindings,
        bound: Bound,
    ) -> Claim {
        let mut cases = Vec::new();
        let _ = self.view.blank_category().for_each_extension(
            along,
            matched,
            pattern.matching,
            &mut |found| {
                cases.push(self.matches(pattern, &found, &mut bindings.clone(), bound));
                std::ops::ControlFlow::Continue(())
            },
        );
        Claim::any(cases)
    }

    pub(crate) fn claim(
        &self,
        test: &Test,
        matched: &Morphism,
        bindings: &Bindings,
        bound: Bound,
    ) -> Claim {
        let image = |node: &usize| matched.nodes()[*node];
        match test {
            Test::Equal(one, other) => bound.compare(
                Claim::equal,
                evaluate(one, bindings),
                evaluate(other, bindings),
            ),
            Test::Less(one, other) => bound.compare(
                Claim::greater,
                evaluate(other, bindings),
                evaluate(one, bindings),
            ),
            Test::Precedes(one, other) => bound.compare(
                Claim::precedes,
                evaluate(one, bindings),
                evaluate(other, bindings),
            ),
            Test::HasType(term, wanted) => evaluate(term, bindings)
                .map_or_else(|| bound.unknown(), |value| Claim::has_type(&value, *wanted)),
            Test::SameNode(one, other) if image(one) == image(other) => Claim::truth(true),
            Test::SameNode(..) if !self.may_fold => Claim::truth(false),
            Test::Walk(labels, ends)
                if has_walk(&self.graph, labels, ends.each_ref().map(image)) =>
            {
                Claim::truth(true)
            }
            Test::Exists(along, pattern) if bound == Bound::Must && !self.may_fold => {
                self.has_extension((along, pattern), matched, bindings, bound)
            }
            Test::Not(inner) => !self.claim(inner, matched, bindings, bound.opposite()),
            Test::All(parts) => Claim::all(
                parts
                    .iter()
                    .map(|part| self.claim(part, matched, bindings, bound)),
            ),
            Test::SameNode(..) | Test::Walk(..) | Test::Exists(..) | Test::Unknown => {
                bound.unknown()
            }
        }
    }

    /// The scene after a step of `rule` with this track and comatch.
    pub(crate) fn after(
        &self,
        rule: &RuleView,
        track: &Span<Morphism>,
        comatch: &Morphism,
        bindings: &Bindings,
    ) -> Self {
        let kept = track.left.edges().preimages();
        let moved = self.values.iter().filter_map(|(&(edge, place), value)| {
            Some(((track.right.edges()[kept[edge]?], place), value.clone()))
        });
        let created = rule.created.iter().filter_map(|((edge, place), term)| {
            Some(((comatch.edges()[*edge], *place), evaluate(term, bindings)?))
        });
        Self {
            view: self.view,
            graph: comatch.codomain().clone(),
            values: moved.chain(created).collect(),
            may_fold: self.may_fold,
        }
    }

    /// The graph, with its values as sums.
    pub(crate) fn show(&self) -> String {
        self.view.show_with(&self.graph, |slot @ (edge, place)| {
            let edge = self.graph.edge(edge);
            match self.values.get(&slot) {
                Some(sum) => with_constants(self.view, sum.to_string()),
                None if self.view.is_open(edge.label, place) => "?".into(),
                None => edge.values[place].to_string(),
            }
        })
    }
}
