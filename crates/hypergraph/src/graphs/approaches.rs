//! Deleting in context, cloning, and partial map classifiers of hypergraphs.

use dpo_category::approaches::{Classifier, FinalComplements, Obstacle, PartialPushouts};
use dpo_category::finite::Setting;
use dpo_category::{Budget, Complement, Error, Refusal};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::structures::{Copied, Darts, Items, Naming, structures};
use super::{Hypergraph, Hypergraphs, Morphism, Name, Signature, Subsorts};

impl PartialPushouts for Hypergraphs {
    fn surviving_part(&self, part: &Morphism, along: &Morphism) -> Result<Morphism, Error> {
        Signature::default().category().surviving_part(part, along)
    }
}

impl FinalComplements for Hypergraphs {
    fn final_complement(
        &self,
        left: &Morphism,
        matched: &Morphism,
        budget: &Budget,
    ) -> Result<Complement<Morphism>, Refusal<Obstacle>> {
        Signature::default()
            .category()
            .final_complement(left, matched, budget)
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
            let ends = edge.renamed(|node| number(&own.sorts()[node]));
            let kind = kinds.entry((edge.label, edge.kind(), ends.clone()));
            edges.push(*kind.or_insert_with(|| builder.copy_edge_to(edge, ends)));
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
        let [items, types] = [graph, &typing.codomain].map(Items::new);
        let [own, kinds] = structures([&items, &types], Darts::Apart, &Subsorts::default());
        let found = own.classifier(
            &kinds,
            &items.function(&typing, &types),
            &Setting {
                equations: &[],
                budget,
            },
            &|item| item.to_string(),
        );
        let (copies, legs) = found.map_err(Refusal::Gluing)?;
        let Copied { origin, edges } = types.copied(&copies, &legs.inclusion, Naming::Nameless)?;
        let unit = items.morphism_into(&legs.interface, &origin.domain, &edges);
        Ok(unit.ok_or(Error::NoMediator)?)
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
        let [defined, images, from, to] =
            [&part.domain, &map.codomain, &part.codomain, &unit.codomain].map(Items::new);
        let [whole, classifier] = structures([&from, &to], Darts::Apart, &Subsorts::default());
        let functions = [
            defined.function(part, &from),
            defined.function(map, &images),
            images.function(unit, &to),
        ];
        let found = whole.classify(functions.each_ref(), &classifier, budget)?;
        Ok(from.morphism(&found, &to).ok_or(Error::NoMediator)?)
    }
}
