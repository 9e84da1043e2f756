//! Paths, as far as they are first-order. A repetition is left to [`walks`](super::walks).

use dpo_hypergraph::{Path, Value};
use itertools::Itertools;

use super::State;
use super::states::{Edge, Node};
use crate::grammars::check::invariant::{Relation, Shape, Standing, Statement};
use crate::grammars::check::values::{Fact, Term};

fn is_passable(shape: &Shape) -> bool {
    shape.is_symmetric || (shape.sources, shape.ends) == (1, 2)
}

/// Whether an edge of this shape may be part of a walk of `path`.
pub(super) fn is_used_by(path: &Path, shape: &Shape) -> bool {
    match path {
        Path::Edge(label, _) => *label == shape.label && is_passable(shape),
        Path::Flag(label, _) => {
            *label == shape.label
                && (shape.sources, shape.ends) == (1, 1)
                && shape.standing != Standing::End
        }
        Path::Through(label, _, places) => {
            *label == shape.label
                && !shape.is_symmetric
                && places.iter().all(|&own| own < shape.ends)
        }
        Path::AnyEdge => is_passable(shape),
        Path::Reverse(inner) | Path::Repeat(inner) => is_used_by(inner, shape),
        Path::Sequence(parts) | Path::Choice(parts) => {
            parts.iter().any(|part| is_used_by(part, shape))
        }
        _ => false,
    }
}

impl State<'_> {
    /// That `path` leads from one of its nodes to another.
    pub(super) fn leads(self, path: &Path, from: &Node, to: &Node) -> Statement {
        let (reader, logic) = (self.reader, &self.reader.logic);
        let passes = |edge: &Edge| self.is_attached(edge, &[from.clone(), to.clone()]);
        match path {
            Path::Edge(_, values) => self.has_edge(path, values, passes),
            Path::AnyEdge => self.has_edge(path, &[], passes),
            Path::Through(_, values, [entry, exit]) if reader.vocabulary.sorts.is_some() => self
                .has_edge(path, values, |edge| {
                    logic.all([
                        self.same_node(&edge.ends[*entry], from),
                        self.same_node(&edge.ends[*exit], to),
                    ])
                }),
            Path::Flag(_, values) => {
                let is_flagged =
                    self.has_edge(path, values, |edge| self.same_node(&edge.ends[0], from));
                logic.all([self.same_node(from, to), is_flagged])
            }
            Path::Sort(sort) => logic.all([self.same_node(from, to), self.is(from, sort)]),
            Path::Reverse(inner) => self.leads(inner, to, from),
            Path::Choice(parts) => logic.any(parts.iter().map(|part| self.leads(part, from, to))),
            Path::Sequence(parts) => self.leads_in_turn(parts, from, to),
            Path::Repeat(round) => match &**round {
                Path::Reverse(inner) => self.walks(inner).join(to, from),
                _ => self.walks(round).join(from, to),
            },
            _ => logic.holds(
                Relation::Open(reader.new_open_number()),
                [&from.items[..], &to.items].concat(),
            ),
        }
    }

    fn leads_in_turn(self, parts: &[Path], from: &Node, to: &Node) -> Statement {
        match parts {
            [] => self.same_node(from, to),
            [only] => self.leads(only, from, to),
            _ if !self.reader.has_room(0) => Statement::FALSE,
            _ => {
                let (first, second) = parts.split_at(parts.len() / 2);
                self.reader.some(&self.nodes(), |between| {
                    self.reader.logic.all([
                        self.leads_in_turn(first, from, between),
                        self.leads_in_turn(second, between, to),
                    ])
                })
            }
        }
    }

    /// That some edge that `atom` may use, and whose values start with these, is as wanted.
    fn has_edge(
        self,
        atom: &Path,
        start: &[Value],
        wanted: impl Fn(&Edge) -> Statement,
    ) -> Statement {
        let (reader, logic) = (self.reader, &self.reader.logic);
        let shapes = &reader.vocabulary.shapes;
        let starts_so = |edge: &Edge| match shapes[edge.shape].standing {
            _ if start.is_empty() => Statement::TRUE,
            Standing::Exact if edge.values.len() < start.len() => Statement::FALSE,
            Standing::Exact => {
                let values = edge.values.iter().zip(start);
                logic.all(values.map(|(own, value)| {
                    logic.fact(&Fact::equal(own, &Term::Constant(value.clone())))
                }))
            }
            Standing::Rest | Standing::End => {
                logic.holds(Relation::Starts(start.to_vec()), edge.origin.items.clone())
            }
        };
        let used = shapes.iter().positions(|shape| is_used_by(atom, shape));
        logic.any(used.map(|shape| {
            reader.some(&self.edges(shape), |edge| {
                logic.all([starts_so(edge), wanted(edge)])
            })
        }))
    }
}
