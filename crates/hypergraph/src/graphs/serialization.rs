//! Graphs and morphisms through serde. What is read is checked as if it were built.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{Hypergraph, Morphism, Name, Value};

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Node {
    name: String,
    sort: Name,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Edge {
    label: Name,
    values: Vec<Value>,
    sources: Vec<usize>,
    targets: Vec<usize>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename = "Hypergraph", deny_unknown_fields)]
struct StoredGraph {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename = "Morphism", deny_unknown_fields)]
struct StoredMorphism {
    domain: Hypergraph,
    codomain: Hypergraph,
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

impl Serialize for Name {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}

impl Serialize for Hypergraph {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let nodes = self.sorts().iter().enumerate().map(|(node, sort)| Node {
            name: self.node_name(node).into(),
            sort: sort.clone(),
        });
        let edges = self.edges().map(|edge| Edge {
            label: edge.label.clone(),
            values: edge.values.to_vec(),
            sources: edge.sources.to_vec(),
            targets: edge.targets.to_vec(),
        });
        StoredGraph {
            nodes: nodes.collect(),
            edges: edges.collect(),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Hypergraph {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredGraph::deserialize(deserializer)?;
        let mut builder = Self::builder();
        for (number, node) in stored.nodes.into_iter().enumerate() {
            if builder.node(&node.name) != number {
                return Err(de::Error::custom(format!(
                    "two nodes have the name `{}`",
                    node.name
                )));
            }
            builder
                .set_sort(number, node.sort)
                .map_err(de::Error::custom)?;
        }
        for edge in stored.edges {
            builder.add_edge(edge.label, edge.values, &edge.sources, &edge.targets);
        }
        builder.build().map_err(de::Error::custom)
    }
}

impl Serialize for Morphism {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredMorphism {
            domain: self.domain.clone(),
            codomain: self.codomain.clone(),
            nodes: self.nodes.images().to_vec(),
            edges: self.edges.images().to_vec(),
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Morphism {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = StoredMorphism::deserialize(deserializer)?;
        Self::new(&stored.domain, &stored.codomain, stored.nodes, stored.edges)
            .map_err(de::Error::custom)
    }
}
