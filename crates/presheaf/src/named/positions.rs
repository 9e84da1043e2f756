//! Between the hypergraphs of the engine and the numbered instances of the category.

use dpo_category::finite::Function;
use dpo_category::{Error, Morphism as _};
use dpo_hypergraph::{Encode, Hypergraph, Morphism, Signature};
use itertools::Itertools;

use super::encoding::Place;
use super::{Encoding, NamedInstance};
use crate::{Homomorphism, Instance, Presheaves};

/// An instance, and where its elements are in a hypergraph.
pub(crate) struct Numbered {
    instance: Instance,
    /// For each sort, its elements.
    pub(crate) places: Vec<Vec<Place>>,
    /// The number that each node, and each edge that is an element, has within its sort.
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

impl Encoding {
    /// The instance of `graph` without its values.
    pub(crate) fn numbered(&self, category: &Presheaves, graph: &Hypergraph) -> Option<Numbered> {
        let entries = self.read(graph)?;
        let mut places = vec![Vec::new(); self.sorts.len()];
        let mut nodes = vec![0; graph.node_count()];
        let mut edges = vec![0; graph.edge_count()];
        for entry in &entries {
            match entry.place {
                Place::Node(node) => nodes[node] = places[entry.sort].len(),
                Place::Edge(edge) => edges[edge] = places[entry.sort].len(),
            }
            places[entry.sort].push(entry.place);
        }
        let arrows = self.schema.arrows();
        let leaving = (0..arrows.len()).into_group_map_by(|&arrow| arrows[arrow].1);
        let mut actions = vec![Vec::new(); arrows.len()];
        for entry in &entries {
            for (&arrow, &image) in leaving
                .get(&entry.sort)
                .into_iter()
                .flatten()
                .zip(entry.images)
            {
                actions[arrow].push(nodes[image]);
            }
        }
        let instance = category
            .instance(&places.iter().map(Vec::len).collect_vec(), actions)
            .ok()?;
        Some(Numbered {
            instance,
            places,
            nodes,
            edges,
        })
    }

    /// The homomorphism that `morphism` encodes, without the values. `None` unless both its graphs encode instances
    /// of `category`.
    pub fn decode_morphism(
        &self,
        category: &Presheaves,
        morphism: &Morphism,
    ) -> Option<Homomorphism> {
        let from = self.numbered(category, morphism.domain())?;
        let to = self.numbered(category, morphism.codomain())?;
        let image = |place: &Place| match *place {
            Place::Node(node) => to.nodes[morphism.nodes()[node]],
            Place::Edge(edge) => to.edges[morphism.edges()[edge]],
        };
        let images = from
            .places
            .iter()
            .map(|places| places.iter().map(image).collect());
        Homomorphism::new(&from.instance, &to.instance, images.collect()).ok()
    }
}

impl NamedInstance {
    /// The object of [`Presheaves`] with the [elements](Self::elements) in their order, without names and
    /// values. `None` if it was decoded from a graph that breaks an equation.
    pub fn to_instance(&self) -> Option<Instance> {
        let category = Presheaves::new(self.schema().clone());
        Some(self.encoding.numbered(&category, &self.graph)?.instance)
    }
}

/// The nodes are the elements, sort by sort. Each that has images also has an edge to them.
impl Encode for Presheaves {
    fn encode(&self, instance: &Instance) -> Hypergraph {
        let encoding = Encoding::bare(instance.schema());
        let mut builder = Hypergraph::builder();
        for (sort, images) in crate::search::elements(instance) {
            let node = builder.add_node(encoding.sorts[sort].name.clone());
            encoding.write(&mut builder, sort, Some(node), &[], &images);
        }
        builder.build().expect("every image is an element")
    }

    fn encode_morphism(&self, morphism: &Homomorphism) -> Result<Morphism, Error> {
        let has_arrows = |sort: usize| morphism.domain.leaving(sort).next().is_some();
        let components = morphism.components.iter().enumerate();
        let nodes = Function::sum(&morphism.components);
        let edges = Function::sum(
            components
                .filter(|(sort, _)| has_arrows(*sort))
                .map(|(_, component)| component),
        );
        Morphism::new(
            &self.encode(&morphism.domain),
            &self.encode(&morphism.codomain),
            nodes.images().to_vec(),
            edges.images().to_vec(),
        )
        .map_err(|_| Error::Mismatch)
    }

    fn decode(&self, graph: &Hypergraph) -> Option<Instance> {
        Some(
            Encoding::bare(self.schema())
                .numbered(self, graph)?
                .instance,
        )
    }

    fn signature(&self) -> Signature {
        Encoding::bare(self.schema()).signature()
    }
}
