//! From a plain rule to the clauses that say the same.

use std::collections::BTreeSet;

use dpo_category::{Condition, Error, Morphism as _, Rule};
use itertools::Itertools;

use crate::grammar::syntax::{Clause, Expr, Item, Operator, edge, node};
use crate::graphs::{Role, Roles};
use crate::{Hypergraph, Morphism, Name, Signature};

fn edge_item(graph: &Hypergraph, index: usize, names: &[Name]) -> Item {
    let own = graph.edge(index);
    let [sources, targets] = [own.sources, own.targets]
        .map(|nodes| nodes.iter().map(|&node| names[node].clone()).collect_vec());
    own.values
        .iter()
        .cloned()
        .map(Expr::Value)
        .fold(edge(own.label.clone(), sources, targets), Item::with_value)
}

/// What a morphism does to a graph whose nodes have names.
struct Extension {
    /// The names of the nodes of the codomain.
    names: Vec<Name>,
    added: Vec<Item>,
    identified: Vec<(Name, Name)>,
}

/// The labels that some rules use.
#[derive(Default)]
pub(super) struct Labels {
    directed: BTreeSet<Name>,
    symmetric: BTreeSet<Name>,
}

impl Labels {
    fn add(&mut self, graph: &Hypergraph) {
        for edge in graph.edges() {
            let labels = if edge.is_symmetric {
                &mut self.symmetric
            } else {
                &mut self.directed
            };
            labels.insert(edge.label.clone());
        }
    }

    /// Clauses do not say which edges are symmetric, so the signature must.
    pub(super) fn declare(self, signature: &mut Signature) -> Result<(), Error> {
        if let Some(label) = self.symmetric.intersection(&self.directed).next() {
            return Err(Error::Undefined(format!(
                "a grammar cannot have both directed and symmetric edges `{label}`"
            )));
        }
        self.symmetric
            .into_iter()
            .for_each(|label| signature.add_symmetric(label));
        Ok(())
    }
}

struct Writer<'a> {
    roles: &'a Roles,
    labels: &'a mut Labels,
    named: usize,
}

impl Writer<'_> {
    fn fresh_name(&mut self) -> Name {
        self.named += 1;
        format!("n{}", self.named - 1).into()
    }

    fn extension(&mut self, along: &Morphism, known: &[Name]) -> Result<Extension, Error> {
        let graph = along.codomain();
        self.labels.add(graph);
        let mut shared = along.edges().images().iter().duplicates();
        if shared.any(|&edge| self.roles.of(graph.edge(edge).label) == Role::Plain) {
            return Err(Error::Undefined(
                "a grammar cannot identify two edges unless their label is simple".into(),
            ));
        }
        let mut names = Vec::new();
        let mut added = Vec::new();
        for (origin, sort) in along.nodes().preimages().into_iter().zip(graph.sorts()) {
            let name = origin.map_or_else(|| self.fresh_name(), |origin| known[origin].clone());
            added.extend(
                origin
                    .is_none()
                    .then(|| node(name.clone()).of_sort(sort.clone())),
            );
            names.push(name);
        }
        let new_edges = along
            .edges()
            .preimages()
            .into_iter()
            .positions(|origin| origin.is_none());
        added.extend(new_edges.map(|edge| edge_item(graph, edge, &names)));
        let pairs = known
            .iter()
            .zip(along.nodes().images())
            .map(|(name, &image)| (name.clone(), names[image].clone()));
        let identified = pairs.filter(|(one, other)| one != other).collect();
        Ok(Extension {
            names,
            added,
            identified,
        })
    }

    fn all(
        &mut self,
        conditions: &[Condition<Morphism>],
        names: &[Name],
    ) -> Result<Vec<Clause>, Error> {
        conditions
            .iter()
            .map(|condition| self.condition(condition, names))
            .flatten_ok()
            .collect()
    }

    fn condition(
        &mut self,
        condition: &Condition<Morphism>,
        names: &[Name],
    ) -> Result<Vec<Clause>, Error> {
        match condition {
            Condition::All(parts) => self.all(parts, names),
            Condition::Any(parts) => {
                let none = parts
                    .iter()
                    .map(|part| self.condition(part, names).map(negation));
                Ok(vec![negation(none.try_collect()?)])
            }
            Condition::Not(inner) => Ok(vec![negation(self.condition(inner, names)?)]),
            Condition::Exists(along, inner) => {
                let wider = self.extension(along, names)?;
                let same = |(one, other): (Name, Name)| {
                    Clause::When(Expr::binary(
                        Expr::Name(one),
                        Operator::Equal,
                        Expr::Name(other),
                    ))
                };
                let inner = self.condition(inner, &wider.names)?;
                Ok(vec![Clause::Require(
                    wider.added,
                    wider
                        .identified
                        .into_iter()
                        .map(same)
                        .chain(inner)
                        .collect(),
                )])
            }
            Condition::Function(predicate) => Err(Error::Opaque(predicate.name().into())),
            _ => Err(Error::Undefined(
                "a grammar cannot say this condition".into(),
            )),
        }
    }
}

fn negation(clauses: Vec<Clause>) -> Clause {
    match &clauses[..] {
        [Clause::Require(items, inner)] => Clause::Forbid(items.clone(), inner.clone()),
        _ => Clause::Forbid(Vec::new(), clauses),
    }
}

pub(super) fn clauses(
    rule: &Rule<Morphism>,
    roles: &Roles,
    labels: &mut Labels,
) -> Result<Vec<Clause>, Error> {
    let leg = rule.left();
    if !leg.nodes().is_injective() || !leg.edges().is_injective() {
        return Err(Error::NeedsSesquiPushout);
    }
    let mut writer = Writer {
        roles,
        labels,
        named: 0,
    };
    let interface =
        writer.extension(&Morphism::subgraph(leg.domain(), |_| false, |_| false), &[])?;
    let left = writer.extension(leg, &interface.names)?;
    let right = writer.extension(rule.right(), &interface.names)?;
    let mut clauses = vec![
        Clause::Keep(interface.added),
        Clause::Delete(left.added),
        Clause::Create(right.added),
    ];
    clauses.extend(
        right
            .identified
            .into_iter()
            .map(|(one, other)| Clause::Merge(one, other)),
    );
    clauses.extend(writer.all(rule.conditions(), &left.names)?);
    Ok(clauses)
}
