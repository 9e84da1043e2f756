//! The nodes and edges of the graph before a step, and after it.

use dpo_hypergraph::Name;
use dpo_hypergraph::lowered::{Role, RuleEdge, RuleNode};
use itertools::Itertools;

use super::{Case, Reader, Step};
use crate::grammars::check::invariant::{Item, Kind, Quantity, Relation, Standing, Statement};
use crate::grammars::check::values::{Fact, Term};

/// Where an item comes from. An old one has no maker, and is its one item. A new one has the items of the match of its block.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Origin<Maker> {
    pub(super) maker: Option<Maker>,
    pub(super) items: Vec<Item>,
}

pub(super) type Node = Origin<RuleNode>;

impl<Maker> Origin<Maker> {
    pub(super) fn as_old(&self) -> Option<Item> {
        self.maker.is_none().then(|| self.items[0])
    }

    pub(super) fn old(item: Item) -> Self {
        Self {
            maker: None,
            items: vec![item],
        }
    }
}

#[derive(Clone)]
pub(super) struct Edge {
    pub(super) origin: Origin<RuleEdge>,
    pub(super) shape: usize,
    pub(super) ends: Vec<Node>,
    pub(super) values: Vec<Term>,
}

/// The graph before the step, or the one after it.
#[derive(Clone, Copy)]
pub(super) struct State<'a> {
    pub(super) reader: &'a Reader<'a>,
    pub(super) after: Option<&'a Step<'a>>,
}

impl<'a> Reader<'a> {
    pub(super) fn before(&'a self) -> State<'a> {
        State {
            reader: self,
            after: None,
        }
    }

    /// That two items have one origin. Nodes that do not may still be merged.
    pub(super) fn identical<Maker: PartialEq>(
        &self,
        one: &Origin<Maker>,
        other: &Origin<Maker>,
    ) -> Statement {
        if one.maker != other.maker {
            return Statement::FALSE;
        }
        self.logic.same_each(&one.items, &other.items)
    }

    pub(super) fn old_edge(&self, edge: Item, shape: usize) -> Edge {
        let own = &self.vocabulary.shapes[shape];
        let values = own.values.iter().enumerate();
        Edge {
            origin: Origin::old(edge),
            shape,
            ends: (0..own.ends)
                .map(|place| Node::old(edge.end(place)))
                .collect(),
            values: values
                .map(|(place, known)| self.logic.term(Quantity::Value(edge, place), *known))
                .collect(),
        }
    }

    pub(super) fn old_nodes(&self) -> Vec<Case<Node>> {
        let node = self.logic.variable(Kind::Node);
        vec![Case {
            variables: vec![node],
            holds: Statement::TRUE,
            thing: Node::old(node),
        }]
    }

    pub(super) fn old_edges(&self, shape: usize) -> Vec<Case<Edge>> {
        let edge = self.logic.variable(Kind::Edge(shape));
        vec![Case {
            variables: vec![edge],
            holds: Statement::TRUE,
            thing: self.old_edge(edge, shape),
        }]
    }

    /// The cases in which also `wanted` holds.
    pub(super) fn those<T>(
        &self,
        mut cases: Vec<Case<T>>,
        wanted: impl Fn(&T) -> Statement,
    ) -> Vec<Case<T>> {
        for case in &mut cases {
            case.holds = self.logic.all([case.holds, wanted(&case.thing)]);
        }
        cases.retain(|case| case.holds != Statement::FALSE);
        cases
    }
}

impl State<'_> {
    /// Its nodes, with new variables. A node that is merged from several comes once for each.
    pub(super) fn nodes(self) -> Vec<Case<Node>> {
        match self.after {
            None => self.reader.old_nodes(),
            Some(step) => self
                .reader
                .those(step.old_and_new_nodes(), |node| !step.kills(node)),
        }
    }

    /// Its edges of one shape, with new variables. A simple edge may come more than once.
    pub(super) fn edges(self, shape: usize) -> Vec<Case<Edge>> {
        let Some(step) = self.after else {
            return self.reader.old_edges(shape);
        };
        let reader = self.reader;
        let kept = reader.those(reader.old_edges(shape), |edge| !step.deletes_edge(edge));
        let mut edges = kept
            .into_iter()
            .flat_map(|edge| step.copies(edge))
            .collect_vec();
        edges.extend(step.created_edges(shape));
        let is_part = reader.vocabulary.shapes[shape].standing == Standing::End;
        reader.those(edges, |edge| {
            let is_spared = (is_part && step.may_tear()).then(|| {
                reader
                    .logic
                    .holds(Relation::Spared, edge.origin.items.clone())
            });
            reader.logic.all(
                edge.ends
                    .iter()
                    .map(|end| !step.kills(end))
                    .chain(is_spared),
            )
        })
    }

    pub(super) fn same_node(self, one: &Node, other: &Node) -> Statement {
        match self.after {
            None => self.reader.identical(one, other),
            Some(step) => step.makes_one(one, other),
        }
    }

    /// That an edge of this shape is on these nodes.
    pub(super) fn is_attached(self, edge: &Edge, nodes: &[Node]) -> Statement {
        let logic = &self.reader.logic;
        let forwards = logic.all(
            edge.ends
                .iter()
                .zip(nodes)
                .map(|(end, node)| self.same_node(end, node)),
        );
        if !self.reader.vocabulary.shapes[edge.shape].is_symmetric {
            return forwards;
        }
        let backwards = edge.ends.iter().zip(nodes.iter().rev());
        logic.any([
            forwards,
            logic.all(backwards.map(|(end, node)| self.same_node(end, node))),
        ])
    }

    /// That two edges of one shape have the same nodes and values.
    pub(super) fn look_alike(self, one: &Edge, other: &Edge) -> Statement {
        let logic = &self.reader.logic;
        let values = one.values.iter().zip(&other.values);
        let agree = values.map(|(our, their)| logic.fact(&Fact::equal(our, their)));
        logic.all(agree.chain([self.is_attached(one, &other.ends)]))
    }

    pub(super) fn same_edge(self, one: &Edge, other: &Edge) -> Statement {
        let makers = |edge: &Edge| edge.ends.iter().map(|end| end.maker).collect_vec();
        if one.shape != other.shape {
            Statement::FALSE
        } else if self.after.is_some()
            && self.reader.vocabulary.shapes[one.shape].role != Role::Plain
        {
            self.look_alike(one, other)
        } else if makers(one) != makers(other) {
            // They are different copies.
            Statement::FALSE
        } else {
            self.reader.identical(&one.origin, &other.origin)
        }
    }

    /// That `node` has this sort or one below it.
    pub(super) fn is(self, node: &Node, sort: &Name) -> Statement {
        let reader = self.reader;
        let signature = reader.vocabulary.signature;
        let was = |own: &Node| match self.after.zip(own.maker) {
            Some((step, maker)) => {
                Statement::truth(signature.is_subsort(&step.rule.sorts()[maker], sort))
            }
            None => reader.logic.is(own.items[0], sort),
        };
        let has_subsorts = || {
            signature
                .sorts()
                .any(|own| signature.supersorts(own).next().is_some())
        };
        match self.after {
            // Merged nodes get the most special of their sorts.
            Some(step) if step.merges() && has_subsorts() => {
                let by_another = reader.some(&step.merged_nodes(), |own| {
                    reader.logic.all([step.makes_one(node, own), was(own)])
                });
                reader.logic.any([was(node), by_another])
            }
            _ => was(node),
        }
    }
}
