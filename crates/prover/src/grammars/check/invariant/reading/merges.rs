//! Which nodes a step makes one.

use itertools::{Itertools, iproduct};

use super::states::Node;
use super::{Case, Reader, Step};
use crate::grammars::check::invariant::{Relation, Statement};

pub(super) enum Merges {
    /// Only these few nodes are merged.
    Among(Closure),
    /// Blocks merge any number, so it is a relation with [laws](Step::laws_of_merges).
    Unbounded,
}

/// Which of a few nodes, the *ports*, are connected through others of them.
pub(super) struct Closure {
    pub(super) ports: Vec<Node>,
    /// By the indices of two ports, that one or more links lead from the first to the second.
    connects: Vec<Vec<Statement>>,
}

impl Closure {
    /// The closure of `link`, by Warshall's algorithm.
    pub(super) fn new(
        reader: &Reader<'_>,
        ports: Vec<Node>,
        link: impl Fn(&Node, &Node) -> Statement,
    ) -> Self {
        let logic = &reader.logic;

        let rows = ports
            .iter()
            .map(|from| ports.iter().map(|to| link(from, to)).collect_vec());
        let mut connects = rows.collect_vec();
        let count = if reader.has_room(ports.len().pow(2) * 10) {
            ports.len()
        } else {
            0
        };
        for (via, from, to) in iproduct!(0..count, 0..count, 0..count)
            .filter(|(via, from, to)| via != from && via != to)
        {
            connects[from][to] = logic.any([
                connects[from][to],
                logic.all([connects[from][via], connects[via][to]]),
            ]);
        }
        Self { ports, connects }
    }

    /// That some port that `enters` accepts is connected to one that `leaves` accepts.
    pub(super) fn is_passed(
        &self,
        reader: &Reader<'_>,
        enters: impl Fn(&Node) -> Statement,
        leaves: impl Fn(&Node) -> Statement,
    ) -> Statement {
        let logic = &reader.logic;
        let exits = self.ports.iter().map(leaves).collect_vec();
        logic.any(self.ports.iter().zip(&self.connects).map(|(port, row)| {
            let onwards = row
                .iter()
                .zip(&exits)
                .map(|(&connects, &exit)| logic.all([connects, exit]));
            logic.all([enters(port), logic.any(onwards)])
        }))
    }
}

impl Step<'_> {
    pub(super) fn merges(&self) -> bool {
        self.rule.levels().any(|level| !level.merges.is_empty())
    }

    /// The pairs that it merges, in both orders.
    fn merged_pairs(&self) -> Vec<Case<[Node; 2]>> {
        self.each(
            |level| {
                level
                    .merges
                    .iter()
                    .flat_map(|&(one, other)| [[one, other], [other, one]])
                    .collect()
            },
            |part, pair| pair.map(|node| part.at.nodes[&node].clone()),
        )
    }

    pub(super) fn merged_nodes(&self) -> Vec<Case<Node>> {
        let first = |Case {
                         variables,
                         holds,
                         thing: [node, _],
                     }: Case<[Node; 2]>| Case {
            variables,
            holds,
            thing: node,
        };
        self.merged_pairs().into_iter().map(first).collect()
    }

    fn classes(&self) -> &Merges {
        self.merges.get_or_init(|| {
            let (reader, pairs) = (self.reader, self.merged_pairs());
            if pairs.iter().any(|pair| !pair.variables.is_empty()) {
                return Merges::Unbounded;
            }
            let ports = pairs
                .iter()
                .map(|pair| pair.thing[0].clone())
                .unique()
                .collect();
            Merges::Among(Closure::new(self.reader, ports, |from, to| {
                self.reader.some(&pairs, |[one, other]| {
                    reader
                        .logic
                        .all([reader.identical(one, from), reader.identical(other, to)])
                })
            }))
        })
    }

    /// That two nodes are one in the result.
    pub(super) fn makes_one(&self, one: &Node, other: &Node) -> Statement {
        let reader = self.reader;
        let are_merged = match self.classes() {
            Merges::Among(closure) => closure.is_passed(
                reader,
                |port| reader.identical(one, port),
                |port| reader.identical(port, other),
            ),
            Merges::Unbounded => self.are_merged(one, other),
        };
        reader.logic.any([reader.identical(one, other), are_merged])
    }

    fn are_merged(&self, one: &Node, other: &Node) -> Statement {
        let items = [&one.items[..], &other.items].concat();
        self.reader
            .logic
            .holds(Relation::Merged([one.maker, other.maker]), items)
    }

    /// That `node` is the first port of its class, or in a class without ports. `None` if blocks merge.
    pub(super) fn is_first_of_merged(&self, node: &Node) -> Option<Statement> {
        let logic = &self.reader.logic;
        let Merges::Among(closure) = self.classes() else {
            return None;
        };
        Some(
            closure
                .ports
                .iter()
                .rev()
                .fold(Statement::TRUE, |later, port| {
                    logic.any([
                        self.reader.identical(node, port),
                        logic.all([!self.makes_one(node, port), later]),
                    ])
                }),
        )
    }

    /// To be merged is an equivalence on the nodes that some `merge` names.
    pub(super) fn laws_of_merges(&self) -> Statement {
        let (reader, logic) = (self.reader, &self.reader.logic);
        if let Merges::Among(_) = self.classes() {
            return Statement::TRUE;
        }
        let stated = reader.every(&self.merged_pairs(), |[one, other]| {
            self.are_merged(one, other)
        });
        let pairs = reader.pairs(&self.old_and_new_nodes(), &self.old_and_new_nodes());
        let merged = reader.those(pairs, |(one, other)| self.are_merged(one, other));
        let is_equivalence = reader.every(&merged, |(one, other)| {
            let is_named = reader.some(&self.merged_nodes(), |own| reader.identical(own, one));
            let goes_on = reader.every(&self.old_and_new_nodes(), |third| {
                logic.implies(self.are_merged(other, third), self.are_merged(one, third))
            });
            logic.all([is_named, self.are_merged(other, one), goes_on])
        });
        logic.all([stated, is_equivalence])
    }
}
