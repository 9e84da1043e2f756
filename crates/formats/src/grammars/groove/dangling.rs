//! The property `checkDangling`.

use dpo_hypergraph::{Clause, Expr, Name, Operator, Value};
use itertools::Itertools;

use super::labels::{Kind, Typing};
use super::matching::Translator;
use super::pattern::{Claim, Role};
use crate::grammars::logic::{equal, named, not};

impl Translator<'_> {
    /// The conditions that no edge is left dangling. GROOVE asks that only of the nodes that the top level deletes,
    /// and not of their fields.
    pub(super) fn no_dangling(&self) -> Vec<Clause> {
        let nodes = self.pattern.nodes.iter();
        let deleted = nodes.positions(|node| node.role == Role::Deleted && node.level == 0);
        let other = Name::from("any:node");
        let mut clauses = Vec::new();
        for node in deleted {
            let own = self.name(node);
            clauses.push(self.all_matched(node, Kind::Binary, [own, &other]));
            clauses.push(self.all_matched(node, Kind::Binary, [&other, own]));
            clauses.push(self.all_matched(node, Kind::Flag, [own, own]));
            if self.vocabulary.typing == Typing::Labels {
                clauses.push(self.all_matched(node, Kind::Type, [own, own]));
            }
        }
        clauses
    }

    /// The condition that each edge of this kind between `ends` is the image of one that the top level has at `node`.
    fn all_matched(&self, node: usize, kind: Kind, ends: [&Name; 2]) -> Clause {
        let label = named("any:label");
        let mut differences = Vec::new();
        for (index, fact) in self.pattern.facts.iter().enumerate() {
            let (own_label, own_ends) = match &fact.claim {
                Claim::Edge(own, label, ends) if *own == kind => {
                    (Value::from(label.clone()).into(), ends)
                }
                Claim::Wildcard(own, wildcard, ends) if *own == kind => {
                    (named(wildcard.name(index)), ends)
                }
                _ => continue,
            };
            if fact.role.is_matched() && fact.level == 0 && own_ends.contains(&node) {
                let pairs = ends.into_iter().zip(own_ends.map(|end| self.name(end)));
                let is_same = pairs.fold(equal(label.clone(), own_label), |all, (one, other)| {
                    Expr::binary(
                        all,
                        Operator::And,
                        equal(named(one.clone()), named(other.clone())),
                    )
                });
                differences.push(Clause::When(not(is_same)));
            }
        }
        Clause::Forbid(vec![self.vocabulary.item(kind, label, ends)], differences)
    }
}
