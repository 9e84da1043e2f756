//! Simple graphs on the engine.

use dpo_category::finite::{Classes, Function};
use dpo_category::theory::shift;
use dpo_category::{Category, Error, MatchKind, Morphism as _, Pushouts, Rule};
use dpo_hypergraph::{Encode, Hypergraph, Morphism, Signature};
use itertools::Itertools;

use crate::{SimpleGraph, SimpleGraphs, SimpleMorphism};

const LABEL: &str = "e";

impl SimpleGraphs {
    /// `rule` with the nodes of its interface identified as `classes` says.
    fn quotient(
        self,
        rule: &Rule<SimpleMorphism>,
        classes: &Function,
    ) -> Result<Rule<SimpleMorphism>, Error> {
        let interface = rule.left().domain();
        let edges = interface
            .edges()
            .map(|(from, to)| (classes[from], classes[to]));
        let smaller = SimpleGraph::new(*classes.codomain(), edges)
            .and_then(|graph| SimpleMorphism::new(interface, &graph, classes.clone()));
        let smaller = smaller.ok_or(Error::Mismatch)?;
        let left = self.pushout(rule.left(), &smaller)?;
        let right = self.pushout(rule.right(), &smaller)?;
        let mut quotient = Rule::new(&self, left.right, right.right)?;
        for condition in rule.conditions() {
            quotient =
                quotient.with_condition(shift(&self, condition, &left.left, MatchKind::Any)?)?;
        }
        Ok(quotient)
    }
}

/// Each way to identify nodes of the interface so that some deleted edges coincide, and no others are.
fn identifications(leg: &SimpleMorphism) -> Vec<Function> {
    let kept = leg.nodes().preimages();
    let is_deleted = |&(from, to): &(usize, usize)| {
        kept[from]
            .zip(kept[to])
            .is_none_or(|edge| !leg.domain().edges().contains(&edge))
    };
    let deleted = leg.codomain().edges().filter(is_deleted).collect_vec();
    let mut found = vec![Function::identity(leg.domain().node_count())];
    let mut next = 0;
    while let Some(old) = found.get(next).cloned() {
        next += 1;
        for (one, other) in deleted.iter().tuple_combinations() {
            let mut classes = Classes::new(*old.codomain());
            let can_coincide =
                [(one.0, other.0), (one.1, other.1)]
                    .into_iter()
                    .all(|(one, other)| {
                        let pair = kept[one].zip(kept[other]);
                        pair.inspect(|&(one, other)| _ = classes.union(old[one], old[other]))
                            .is_some()
                            || one == other
                    });
            if let (true, Ok(new)) = (can_coincide, old.then(&classes.quotient()))
                && !found.contains(&new)
            {
                found.push(new);
            }
        }
    }
    found
}

/// Its edges have the simple label `e`.
impl Encode for SimpleGraphs {
    fn encode(&self, graph: &SimpleGraph) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        for _ in 0..graph.node_count() {
            builder.add_node("");
        }
        for (from, to) in graph.edges() {
            builder.add_edge(LABEL, [], &[from], &[to]);
        }
        builder.build().expect("every edge is between nodes")
    }

    fn encode_morphism(&self, morphism: &SimpleMorphism) -> Result<Morphism, Error> {
        let nodes = morphism.nodes();
        let all = morphism.codomain().edges().collect_vec();
        let edges = morphism
            .domain()
            .edges()
            .map(|(from, to)| all.partition_point(|&edge| edge < (nodes[from], nodes[to])));
        Morphism::new(
            &self.encode(morphism.domain()),
            &self.encode(morphism.codomain()),
            nodes.images().to_vec(),
            edges.collect(),
        )
        .map_err(|_| Error::Mismatch)
    }

    fn decode(&self, graph: &Hypergraph) -> Option<SimpleGraph> {
        let mut edges = graph.edges();
        let is_plain = graph.sorts().iter().all(|sort| sort.is_empty())
            && edges.all(|edge| {
                *edge.label == LABEL && edge.values.is_empty() && edge.sources.len() == 1
            });
        if !is_plain {
            return None;
        }
        let edges: Option<Vec<(usize, usize)>> = graph
            .edges()
            .map(|edge| edge.nodes.iter().copied().collect_tuple())
            .collect();
        SimpleGraph::new(
            graph.node_count(),
            edges.filter(|edges| edges.iter().all_unique())?,
        )
    }

    fn signature(&self) -> Signature {
        let mut signature = Signature::default();
        signature.add_simple(LABEL);
        signature
    }

    /// Here two deleted edges may have one image, and in a hypergraph they may not. So each way for them
    /// to coincide is a rule of its own.
    fn encode_rule(&self, rule: &Rule<SimpleMorphism>) -> Result<Vec<Rule<Morphism>>, Error> {
        let mut rules = vec![rule.clone()];
        if rule.matching() == MatchKind::Any && self.is_in_m(rule.left()) {
            for classes in identifications(rule.left()).iter().skip(1) {
                rules.push(self.quotient(rule, classes)?);
            }
        }
        rules
            .iter()
            .map(|rule| rule.map(&|morphism| self.encode_morphism(morphism)))
            .collect()
    }
}
