//! Instances as graphs of the petgraph crate, and back.

use ::petgraph::graph::{DiGraph, NodeIndex};
use ::petgraph::visit::EdgeRef;
use dpo_hypergraph::{Expr, Item, Name, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Encoding, InstanceError, Misfit, NamedInstance, Schema, element};

/// A vertex for each element, with its name, its sort and its values, and a link for each of its arrows.
type Digraph = DiGraph<(Option<String>, Name, Vec<Value>), Name>;

impl NamedInstance {
    /// The graph with a vertex for each of the [elements](Self::elements), whose weight is its name, its sort
    /// and its values. A link leads to each of its images, with the arrow's name as its weight.
    ///
    /// ```
    /// use dpo_presheaf::{NamedInstance, Schema, element};
    ///
    /// let schema = Schema::directed_graphs();
    /// let graph = NamedInstance::from_items(&schema, [element("", "edge", ["a", "b"])])?.to_petgraph();
    /// assert_eq!((graph.node_count(), graph.edge_count()), (3, 2));
    /// assert_eq!(NamedInstance::from_petgraph(&schema, &graph)?.to_string(), "{edge(a, b)}");
    /// # Ok::<(), dpo_presheaf::InstanceError>(())
    /// ```
    pub fn to_petgraph(&self) -> Digraph {
        let elements = self.elements().collect_vec();
        let mut graph = Digraph::new();
        let mut vertices = FxHashMap::default();
        for own in &elements {
            let vertex = graph.add_node((own.name.clone(), own.sort.clone(), own.values.clone()));
            vertices.extend(own.name.as_ref().map(|name| (name, vertex)));
        }
        for (index, own) in elements.iter().enumerate() {
            let arrows = self
                .encoding
                .sort(&own.sort)
                .into_iter()
                .flat_map(|sort| &self.encoding.sorts[sort].arrows);
            for ((arrow, _), image) in arrows.zip(&own.images) {
                graph.add_edge(NodeIndex::new(index), vertices[image], arrow.clone());
            }
        }
        graph
    }

    /// The inverse of [`to_petgraph`](Self::to_petgraph).
    ///
    /// # Errors
    ///
    /// Unless each vertex has one link for each arrow of its sort, to one with a name; and those of
    /// [`from_items`](Self::from_items).
    pub fn from_petgraph(schema: &Schema, graph: &Digraph) -> Result<Self, InstanceError> {
        let encoding = Encoding::bare(schema);
        let item = |vertex: NodeIndex| {
            let (name, sort, values) = &graph[vertex];
            let number = encoding.sort(sort)?;
            let arrows = &encoding.sorts[number].arrows;
            let image = |(arrow, _): &(Name, usize)| {
                let link = graph
                    .edges(vertex)
                    .filter(|link| link.weight() == arrow)
                    .exactly_one()
                    .ok()?;
                graph[link.target()].0.as_deref()
            };
            let images: Option<Vec<&str>> = arrows.iter().map(image).collect();
            let images = images.filter(|images| images.len() == graph.edges(vertex).count());
            let images = images.ok_or(Misfit::Links)?;
            let bare = element(name.as_deref().unwrap_or_default(), sort.clone(), images);
            Ok(values
                .iter()
                .cloned()
                .map(Expr::Value)
                .fold(bare, Item::with_value))
        };
        let items = graph
            .node_indices()
            .map(|vertex| item(vertex).map_err(|cause| InstanceError::new(vertex.index(), cause)));
        Self::from_items(schema, items.collect::<Result<Vec<_>, _>>()?)
    }
}
