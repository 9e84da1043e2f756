//! Instances as people draw them: a node for each element, and an edge for each arrow that leaves it.

use dpo_category::Morphism as _;
use dpo_hypergraph::{Hypergraph, Morphism};

use super::{Encoding, NamedInstance};

/// A picture, and what each edge of the encoding has become in it.
struct Drawn {
    graph: Hypergraph,
    /// For each edge, and once more for the end, the numbers of the next node and the next edge.
    starts: Vec<[usize; 2]>,
}

impl Encoding {
    fn draw(&self, graph: &Hypergraph) -> Option<Drawn> {
        let mut builder = Hypergraph::builder();
        for (node, sort) in graph.sorts().iter().enumerate() {
            builder.node(&graph.node_name(node));
            builder.set_sort(node, sort.clone()).ok()?;
        }
        let mut starts = vec![[graph.node_count(), 0]];
        for edge in graph.edges() {
            let (index, field) = self.label(edge.label)?;
            let sort = &self.sorts[index];
            let [mut nodes, mut edges] = *starts.last()?;
            let (element, images) = if self.has_nodes[index] {
                (*edge.sources.first()?, edge.targets)
            } else {
                nodes += 1;
                (builder.add_node(sort.name.clone()), edge.nodes)
            };
            for ((arrow, _), &image) in sort.arrows.iter().zip(images) {
                edges = builder.add_edge(arrow.clone(), [], &[element], &[image]) + 1;
            }
            for (field, value) in sort.fields[field.unwrap_or(0)..].iter().zip(edge.values) {
                edges = builder.add_edge(field.name.clone(), [value.clone()], &[element], &[]) + 1;
            }
            starts.push([nodes, edges]);
        }
        Some(Drawn {
            graph: builder.build().ok()?,
            starts,
        })
    }

    /// A morphism between encoded instances as one between their [pictures](NamedInstance::picture). Its graphs may
    /// lack images and values, as the sides of a rule do. `None` if they have a label that this encoding does not use.
    pub fn picture(&self, morphism: &Morphism) -> Option<Morphism> {
        let from = self.draw(morphism.domain())?;
        let to = self.draw(morphism.codomain())?;
        let mut nodes = morphism.nodes().images().to_vec();
        let mut edges = Vec::new();
        for &image in morphism.edges().images() {
            let [start, end] = [to.starts[image], to.starts[image + 1]];
            nodes.extend(start[0]..end[0]);
            edges.extend(start[1]..end[1]);
        }
        Morphism::new(&from.graph, &to.graph, nodes, edges).ok()
    }
}

impl NamedInstance {
    /// The graph with a node for each element, an edge for each of its arrows, and an edge on it for each
    /// of its values.
    pub fn picture(&self) -> Hypergraph {
        self.encoding
            .draw(&self.graph)
            .expect("the graph encodes an instance")
            .graph
    }
}
