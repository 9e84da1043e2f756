//! Graphs and morphisms through serde. What is read is checked as if it were built.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{GraphBuilder, Hypergraph, Morphism, Name, Value};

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
    targets: Vec<Target>,
}

/// A target of an edge, or the mark that stands in the place of a symmetric edge's targets. A further field would not
/// do for that: a format without names of fields cannot leave one out.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Node(usize),
    Symmetric,
}

/// How [`Target::Symmetric`] is written for people.
const SYMMETRIC_WORD: &str = "symmetric";
/// The same in compact formats. No graph has so many nodes.
const SYMMETRIC_NUMBER: u64 = u64::MAX;

impl Serialize for Target {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Node(node) => node.serialize(serializer),
            Self::Symmetric if serializer.is_human_readable() => {
                SYMMETRIC_WORD.serialize(serializer)
            }
            Self::Symmetric => SYMMETRIC_NUMBER.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Target {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "the number of a node, or \"symmetric\"")]
        enum Written {
            Number(u64),
            Word(String),
        }
        let written = if deserializer.is_human_readable() {
            Written::deserialize(deserializer)?
        } else {
            Written::Number(u64::deserialize(deserializer)?)
        };
        match written {
            Written::Number(SYMMETRIC_NUMBER) => Ok(Self::Symmetric),
            Written::Number(node) => node.try_into().map(Self::Node).map_err(de::Error::custom),
            Written::Word(word) if word == SYMMETRIC_WORD => Ok(Self::Symmetric),
            Written::Word(word) => Err(de::Error::unknown_variant(&word, &[SYMMETRIC_WORD])),
        }
    }
}

impl Edge {
    /// `None` if it is marked as symmetric, and has not two sources and nothing else.
    fn add_to(self, builder: &mut GraphBuilder) -> Option<usize> {
        if self.targets == [Target::Symmetric] {
            let nodes = self.sources.try_into().ok()?;
            return Some(builder.add_symmetric_edge(self.label, self.values, nodes));
        }
        let node = |target: &Target| match *target {
            Target::Node(node) => Some(node),
            Target::Symmetric => None,
        };
        let targets: Vec<usize> = self.targets.iter().map(node).collect::<Option<_>>()?;
        Some(builder.add_edge(self.label, self.values, &self.sources, &targets))
    }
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
            targets: if edge.is_symmetric {
                vec![Target::Symmetric]
            } else {
                edge.targets.iter().copied().map(Target::Node).collect()
            },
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
            edge.add_to(&mut builder).ok_or_else(|| {
                de::Error::custom("a symmetric edge has two sources and no target")
            })?;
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
