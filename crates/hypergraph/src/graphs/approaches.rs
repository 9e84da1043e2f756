//! Deleting in context, cloning, and partial map classifiers of hypergraphs.

use dpo_category::approaches::{Classifier, FinalComplements, Obstacle, PartialPushouts};
use dpo_category::finite::{Function, Setting};
use dpo_category::{Budget, Complement, Error, Refusal};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::structures::{from_items, items, structures};
use super::{Hypergraph, Hypergraphs, Morphism, Name, Roles, WithRoles};

impl PartialPushouts for Hypergraphs {
    fn surviving_part(&self, part: &Morphism, along: &Morphism) -> Result<Morphism, Error> {
        WithRoles(&Roles::default()).surviving_part(part, along)
    }
}

impl FinalComplements for Hypergraphs {
    fn final_complement(
        &self,
        left: &Morphism,
        matched: &Morphism,
        budget: &Budget,
    ) -> Result<Complement<Morphism>, Refusal<Obstacle>> {
        WithRoles(&Roles::default()).final_complement(left, matched, budget)
    }
}

/// The morphism from `graph` to the graph with one node for each sort, and one edge for each kind of
/// edge, that it and `others` have.
fn typing(graph: &Hypergraph, others: &[&Hypergraph]) -> Result<Morphism, Error> {
    let all = || others.iter().copied().chain([graph]);
    let sorts: Vec<&Name> = all().flat_map(Hypergraph::sorts).sorted().dedup().collect();
    let number = |sort: &Name| sorts.partition_point(|&other| other < sort);
    let mut builder = Hypergraph::builder();
    for &sort in &sorts {
        builder.add_node(sort.clone());
    }
    let mut kinds = FxHashMap::default();
    let mut edges = Vec::new();
    for own in all() {
        edges.clear();
        for edge in own.edges() {
            let ends = edge
                .nodes
                .iter()
                .map(|&node| number(&own.sorts()[node]))
                .collect_vec();
            let kind = kinds.entry((edge.label, edge.values, edge.sources.len(), ends.clone()));
            edges.push(*kind.or_insert_with(|| {
                builder.push_edge(
                    edge.label.clone(),
                    edge.values.iter().cloned(),
                    edge.sources.len(),
                    ends,
                )
            }));
        }
    }
    let nodes = graph.sorts().iter().map(number).collect();
    Morphism::new(graph, &builder.finish(), nodes, edges).map_err(|_| Error::Mismatch)
}

impl Classifier for Hypergraphs {
    fn classifier(
        &self,
        graph: &Hypergraph,
        context: &[&Hypergraph],
        budget: &Budget,
    ) -> Result<Morphism, Refusal<Obstacle>> {
        let typing = typing(graph, context)?;
        let types = &typing.codomain;
        let [own, kinds] = structures([graph, types]);
        let found = own.classifier(
            &kinds,
            &items(&typing),
            &Setting {
                equations: &[],
                budget,
            },
            &|item| item.to_string(),
        );
        let (copies, legs) = found.map_err(Refusal::Gluing)?;
        let mut builder = Hypergraph::builder();
        for (copy, &kind) in legs.inclusion.images().iter().enumerate() {
            match kind.checked_sub(types.node_count()) {
                None => _ = builder.add_node(types.sorts()[kind].clone()),
                Some(edge) => {
                    builder.copy_edge(types.edge(edge), |place, _| copies.links(copy)[place])
                }
            }
        }
        Ok(from_items([graph, &builder.finish()], &legs.interface).ok_or(Error::NoMediator)?)
    }

    fn classify(
        &self,
        part: &Morphism,
        map: &Morphism,
        unit: &Morphism,
        budget: &Budget,
    ) -> Result<Morphism, Refusal<Obstacle>> {
        if part.domain != map.domain || map.codomain != unit.domain {
            return Err(Error::Mismatch.into());
        }
        let ends = [&part.codomain, &unit.codomain];
        let [whole, classifier] = structures(ends);
        let functions: [Function; 3] = [part, map, unit].map(items);
        let found = whole.classify(functions.each_ref(), &classifier, budget)?;
        Ok(from_items(ends, &found).ok_or(Error::NoMediator)?)
    }
}
