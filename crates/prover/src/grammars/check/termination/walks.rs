//! The walks that surely lead through a [`Scene`].

use std::collections::BTreeSet;

use dpo_hypergraph::lowered::{EdgePattern, Formula, RuleNode};
use dpo_hypergraph::{Name, Path, Value};
use itertools::iproduct;

use super::scene::{Scene, orders};

/// Pairs of nodes.
pub(super) type Relation = BTreeSet<[RuleNode; 2]>;

fn composed(first: &Relation, second: &Relation) -> Relation {
    let joined = iproduct!(first, second).filter(|(one, other)| one[1] == other[0]);
    joined.map(|(one, other)| [one[0], other[1]]).collect()
}

/// The pairs that one or more steps of `relation` join.
fn transitive(mut relation: Relation) -> Relation {
    loop {
        let longer = composed(&relation, &relation);
        if longer.is_subset(&relation) {
            return relation;
        }
        relation.extend(longer);
    }
}

impl Scene<'_> {
    /// The edges that surely have this label, and values that start with these.
    fn labelled(&self, label: &Name, values: &[Value]) -> impl Iterator<Item = &EdgePattern> {
        self.edges
            .iter()
            .map(|&edge| self.edge(edge))
            .filter(move |edge| {
                let known = edge.values.iter().map_while(Formula::constant);
                edge.label == *label && known.take(values.len()).eq(values.iter().cloned())
            })
    }

    /// The pairs of its nodes that `path` surely leads from and to.
    pub(super) fn relation(&self, path: &Path) -> Relation {
        let staying = || self.nodes.iter().map(|&node| [node, node]);
        let mut found: Relation = match path {
            Path::Edge(label, values) => {
                let arrows = self.labelled(label, values);
                let arrows = arrows.filter(|edge| {
                    edge.nodes.len() == 2 && (edge.sources == 1 || edge.is_symmetric)
                });
                arrows
                    .flat_map(orders)
                    .map(|ends| [ends[0], ends[1]])
                    .collect()
            }
            Path::Through(label, values, [from, to]) => {
                let edges = self
                    .labelled(label, values)
                    .filter(|edge| !edge.is_symmetric);
                edges
                    .filter_map(|edge| Some([*edge.nodes.get(*from)?, *edge.nodes.get(*to)?]))
                    .collect()
            }
            Path::Flag(label, values) => {
                let flags = self.labelled(label, values);
                let flags = flags.filter(|edge| edge.sources == 1 && edge.nodes.len() == 1);
                flags.map(|edge| [edge.nodes[0]; 2]).collect()
            }
            Path::Sort(sort) => staying()
                .filter(|pair| self.is_within(pair[0], sort))
                .collect(),
            Path::Reverse(inner) => self
                .relation(inner)
                .iter()
                .map(|&[from, to]| [to, from])
                .collect(),
            Path::Sequence(parts) => parts.iter().fold(staying().collect(), |reached, part| {
                composed(&reached, &self.relation(part))
            }),
            Path::Choice(parts) => parts.iter().flat_map(|part| self.relation(part)).collect(),
            Path::Repeat(inner) => self.relation(inner),
            _ => Relation::new(),
        };
        let tested = self.walks.iter().filter(|(own, _)| *own == path);
        found.extend(tested.map(|(_, ends)| ends));
        match path {
            Path::Repeat(_) => transitive(found),
            _ => found,
        }
    }
}
