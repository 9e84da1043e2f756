//! What expressions ask of the graph: sorts, degrees, counts and sums.

use std::ops::Add;

use dpo_hypergraph::lowered::{Aggregate, Probe, Role, RuleNode, Variable};
use dpo_hypergraph::{Fold, ValueType};
use itertools::Itertools;

use super::states::{Edge, Node};
use super::{Case, Gap, Match, State};
use crate::grammars::check::invariant::{Quantity, Shape, Standing, Statement, Total};
use crate::grammars::check::values::{Fact, Surroundings, Term};

/// A match in a state.
pub(super) struct Scene<'a> {
    pub(super) state: State<'a>,
    pub(super) at: &'a Match<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Degree {
    In,
    Out,
}

impl Degree {
    /// The places at which an edge of this shape counts.
    fn places(self, shape: &Shape) -> std::ops::Range<usize> {
        match self {
            _ if shape.is_symmetric => 0..2,
            _ if shape.sources == shape.ends && shape.standing != Standing::End => 0..0,
            Self::Out => 0..shape.sources,
            Self::In => shape.sources..shape.ends,
        }
    }
}

impl Surroundings for Scene<'_> {
    fn variable(&mut self, variable: Variable) -> Term {
        let value = self.at.values.get(&variable).cloned();
        value.unwrap_or_else(|| self.open(ValueType::List))
    }

    fn same_node(&mut self, one: RuleNode, other: RuleNode) -> Fact {
        self.state
            .same_node(&self.at.nodes[&one], &self.at.nodes[&other])
            .flag()
    }

    fn answer(&mut self, probe: &Probe) -> Term {
        let image = |node: &RuleNode| &self.at.nodes[node];
        let open_count = || {
            self.state.reader.leave(Gap::Count);
            self.open(ValueType::Int)
        };
        match probe {
            Probe::Indegree(node) => self
                .state
                .degree(image(node), Degree::In)
                .unwrap_or_else(open_count),
            Probe::Outdegree(node) => self
                .state
                .degree(image(node), Degree::Out)
                .unwrap_or_else(open_count),
            Probe::Sort(node) => self.sort(*node),
            Probe::Is(node, sort) => Term::truth_of(self.state.is(image(node), sort).flag()),
            Probe::Path(path, [from, to]) => {
                Term::truth_of(self.state.leads(&path.0, image(from), image(to)).flag())
            }
            Probe::Aggregate(index) => self.aggregate(&self.at.rule.aggregates()[*index]),
            Probe::Glues | Probe::SameEdge(_) | Probe::Least => self.open(ValueType::Bool),
        }
    }

    fn image(&mut self, _: RuleNode) -> Term {
        self.open(ValueType::Int)
    }
}

impl Scene<'_> {
    /// Some value that depends only on the match.
    fn open(&self, value_type: ValueType) -> Term {
        let reader = self.state.reader;
        reader.logic.term(
            Quantity::Open(reader.new_open_number(), self.at.items()),
            value_type,
        )
    }

    fn sort(&self, node: RuleNode) -> Term {
        let vocabulary = self.state.reader.vocabulary;
        let stated = &self.at.rule.sorts()[node];
        let sorts = vocabulary.sorts.iter().flatten();
        let above = |sort| {
            sorts
                .clone()
                .filter(|own| vocabulary.signature.is_subsort(sort, own))
                .count()
        };
        let below = sorts
            .clone()
            .filter(|own| vocabulary.signature.is_subsort(own, stated));
        // The most special sort is tested outermost.
        below.sorted_by_key(|sort| above(sort)).fold(
            Term::Constant(stated.clone().into()),
            |otherwise, sort| {
                let is_within = self.state.is(&self.at.nodes[&node], sort);
                Term::choice(
                    is_within.flag(),
                    Term::Constant(sort.clone().into()),
                    otherwise,
                )
            },
        )
    }

    fn aggregate(&self, aggregate: &Aggregate) -> Term {
        let (state, reader) = (self.state, self.state.reader);
        if aggregate.fold != Fold::Sum {
            reader.leave(Gap::Fold);
            return self.open(ValueType::List);
        }
        let ends = self.at.rule.edges()[aggregate.pattern.edges.clone()]
            .iter()
            .flat_map(|edge| &edge.nodes);
        let anchors = ends
            .map(|end| self.at.nodes.get(end)?.as_old())
            .collect_vec();
        let mut totals = Vec::new();
        let mut has_other_values = Vec::new();
        for case in state.extensions(&aggregate.pattern, self.at) {
            let wider = &case.thing;
            let nodes = wider.picked[self.at.picked.len()..]
                .iter()
                .map(|node| state.is_first_node(&wider.nodes[node]));
            let edges = aggregate
                .pattern
                .edges
                .clone()
                .map(|edge| state.is_first_edge(&wider.edges[&edge]));
            let Some(are_first) = nodes.chain(edges).collect::<Option<Vec<_>>>() else {
                reader.leave(Gap::Count);
                return self.open(ValueType::List);
            };
            let value = Scene { state, at: wider }.value(&aggregate.value);
            let is_integer = reader.logic.fact(&Fact::has_type(&value, ValueType::Int));
            has_other_values.push(
                reader
                    .logic
                    .exists(&case.variables, reader.logic.all([case.holds, !is_integer])),
            );
            totals.push(
                reader.logic.total(Total {
                    counts: reader
                        .logic
                        .all(are_first.into_iter().chain([case.holds, is_integer])),
                    variables: case.variables,
                    weight: value,
                    anchors: anchors.clone(),
                }),
            );
        }
        let sum = totals.into_iter().reduce(Term::add).unwrap_or(Term::int(0));
        Term::choice(
            reader.logic.any(has_other_values).flag(),
            self.open(ValueType::List),
            sum,
        )
    }
}

impl State<'_> {
    fn degree(self, node: &Node, degree: Degree) -> Option<Term> {
        let logic = &self.reader.logic;
        let mut totals = Vec::new();
        for (index, shape) in self.reader.vocabulary.shapes.iter().enumerate() {
            // Edges that are not seen whole may be copied, or become one, unseen.
            let is_unseen = self.after.is_some_and(|step| {
                let collapses =
                    step.merges() && !self.reader.vocabulary.signature.has_plain_edges();
                shape.standing != Standing::Exact && (step.clones() || collapses)
            });
            for place in degree.places(shape) {
                for Case {
                    variables,
                    holds,
                    thing,
                } in self.edges(index)
                {
                    let is_first = self.is_first_edge(&thing).filter(|_| !is_unseen)?;
                    let counts =
                        logic.all([holds, is_first, self.same_node(&thing.ends[place], node)]);
                    let anchors = (0..shape.ends)
                        .map(|end| node.as_old().filter(|_| end == place))
                        .collect();
                    totals.push(logic.total(Total {
                        variables,
                        counts,
                        weight: Term::int(1),
                        anchors,
                    }));
                }
            }
        }
        Some(totals.into_iter().reduce(Term::add).unwrap_or(Term::int(0)))
    }

    /// That, of the cases that give this node, this is the one that counts. `None` if that cannot be said.
    fn is_first_node(self, node: &Node) -> Option<Statement> {
        self.after
            .map_or(Some(Statement::TRUE), |step| step.is_first_of_merged(node))
    }

    /// The same for an edge. A simple edge that is created counts unless it was there, or is also created earlier.
    fn is_first_edge(self, edge: &Edge) -> Option<Statement> {
        let is_simple = self.reader.vocabulary.shapes[edge.shape].role != Role::Plain;
        match self.after.filter(|_| is_simple) {
            Some(step) if step.merges() => None,
            Some(_) if edge.origin.maker.is_some() => {
                let mut earlier = self.edges(edge.shape);
                earlier.retain(|other| other.thing.origin.maker < edge.origin.maker);
                let is_new = !self
                    .reader
                    .some(&earlier, |other| self.look_alike(edge, other));
                edge.origin.items.is_empty().then_some(is_new)
            }
            _ => Some(Statement::TRUE),
        }
    }
}
