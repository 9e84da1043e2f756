//! An instance whose elements have names and values.

use std::fmt;

use dpo_hypergraph::engine::Stepper;
use dpo_hypergraph::{Expr, Hypergraph, Item, Name, Value};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Encoding;
use super::encoding::{Entry, Place};
use crate::Schema;
use dpo_hypergraph::{edge, node};

/// An instance of a schema, with names and values. Cheap to clone.
///
/// ```
/// use dpo_presheaf::{NamedInstance, Schema, element};
///
/// let meshes = Schema::semi_simplicial_sets();
/// let whole = NamedInstance::from_items(&meshes, [element("t", "triangle", [])])?;
/// assert_eq!(whole.sizes(), [3, 3, 1]);
///
/// let open = [element("e", "edge", ["a", "b"]), element("t", "triangle", ["e", "e", "e"])];
/// assert_eq!(
///     NamedInstance::from_items(&meshes, open).unwrap_err().to_string(),
///     "the equation `first.target = second.source` fails at `t`: it needs `a` and `b` to be one",
/// );
/// # Ok::<(), dpo_presheaf::InstanceError>(())
/// ```
#[derive(Clone, Debug)]
pub struct NamedInstance {
    pub(crate) encoding: Encoding,
    pub(crate) graph: Hypergraph,
}

/// An element of a [`NamedInstance`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Element {
    /// Its name. One that nothing refers to may have none.
    pub name: Option<String>,
    /// Its sort.
    pub sort: Name,
    /// Its values, in the order of their declaration.
    pub values: Vec<Value>,
    /// The names of its images, in the order of the arrows.
    pub images: Vec<String>,
}

impl NamedInstance {
    /// Its schema.
    pub fn schema(&self) -> &Schema {
        self.encoding.schema()
    }

    pub(super) fn entries(&self) -> Vec<Entry<'_>> {
        self.encoding
            .read(&self.graph)
            .expect("the graph encodes an instance")
    }

    /// The number of elements of each sort. It takes linear time.
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.encoding.sorts.len()];
        for entry in self.entries() {
            sizes[entry.sort] += 1;
        }
        sizes
    }

    /// Its elements, sort by sort.
    pub fn elements(&self) -> impl Iterator<Item = Element> {
        self.entries()
            .into_iter()
            .sorted_by_key(|entry| entry.sort)
            .map(|entry| self.element(entry))
    }

    /// Its elements in the order of the numbers that a derivation gives them: first those with a name.
    pub fn elements_by_number(&self) -> impl Iterator<Item = Element> {
        self.entries().into_iter().map(|entry| self.element(entry))
    }

    fn element(&self, entry: Entry<'_>) -> Element {
        let name = |node: usize| self.graph.node_name(node).into_owned();
        Element {
            name: match entry.place {
                Place::Node(node) => Some(name(node)),
                Place::Edge(_) => None,
            },
            sort: self.encoding.sorts[entry.sort].name.clone(),
            values: entry.values,
            images: entry.images.iter().copied().map(name).collect(),
        }
    }
}

impl Encoding {
    /// The hypergraph of `instance`, unless that has another schema. Elements that need no node here
    /// lose their names.
    pub fn encode(&self, instance: &NamedInstance) -> Option<Hypergraph> {
        if instance.schema() != self.schema() {
            return None;
        }
        if instance.encoding.has_nodes == self.has_nodes {
            return Some(instance.graph.clone());
        }
        let entries = instance.entries();
        let mut builder = Hypergraph::builder();
        let mut nodes = Vec::new();
        for entry in &entries {
            let node = self.has_nodes[entry.sort].then(|| match entry.place {
                Place::Node(node) => builder.node(&instance.graph.node_name(node)),
                Place::Edge(_) => builder.node(""),
            });
            if let Some(node) = node {
                builder
                    .set_sort(node, self.sorts[entry.sort].name.clone())
                    .ok()?;
            }
            nodes.push(node);
        }
        for (entry, &node) in entries.iter().zip(&nodes) {
            let images: Option<Vec<usize>> =
                entry.images.iter().map(|&image| nodes[image]).collect();
            self.write(&mut builder, entry.sort, node, &entry.values, &images?);
        }
        builder.build().ok()
    }

    /// The instance that `graph` stands for, if any. Steps keep the equations, so they are not checked.
    pub fn decode(&self, graph: &Hypergraph) -> Option<NamedInstance> {
        let has_values =
            |entry: &Entry<'_>| entry.values.len() == self.sorts[entry.sort].fields.len();
        self.read(graph)?
            .iter()
            .all(has_values)
            .then(|| NamedInstance {
                encoding: self.clone(),
                graph: graph.clone(),
            })
    }

    /// The number of elements of each sort in the graph of `stepper`, without a pass over it.
    pub fn sizes(&self, stepper: &Stepper) -> Vec<usize> {
        let sorts = self.sorts.iter().zip(&self.has_nodes);
        sorts
            .map(|(sort, &has_nodes)| {
                if has_nodes {
                    stepper.count_nodes(&sort.name)
                } else {
                    stepper.count_edges(&sort.name)
                }
            })
            .collect()
    }
}

impl Element {
    /// The item that says the same, for [`NamedInstance::from_items`] or for a clause.
    pub fn to_item(&self) -> Item {
        let bare = crate::element(
            self.name.as_deref().unwrap_or_default(),
            self.sort.clone(),
            self.images.iter().map(String::as_str),
        );
        self.values
            .iter()
            .cloned()
            .map(Expr::Value)
            .fold(bare, Item::with_value)
    }
}

/// As in a grammar, such as `ab: edge[3](a, b)`.
impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.name {
            write!(f, "{name}: ")?;
        }
        write!(f, "{}", self.sort)?;
        if !self.values.is_empty() {
            write!(f, "[{}]", self.values.iter().format(", "))?;
        }
        if !self.images.is_empty() || (self.name.is_none() && self.values.is_empty()) {
            write!(f, "({})", self.images.iter().format(", "))?;
        }
        Ok(())
    }
}

/// The elements, except those that are just an image of another.
impl fmt::Display for NamedInstance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let elements = self.elements().collect_vec();
        let images: FxHashSet<&String> = elements
            .iter()
            .flat_map(|element| &element.images)
            .collect();
        let is_implied = |element: &Element| {
            element.values.is_empty()
                && element.images.is_empty()
                && element
                    .name
                    .as_ref()
                    .is_some_and(|name| images.contains(name))
        };
        write!(
            f,
            "{{{}}}",
            elements
                .iter()
                .filter(|element| !is_implied(element))
                .format(", ")
        )
    }
}

/// An element of a graph or a clause over a schema. Its name may be empty. Without images it gets fresh
/// ones; add values with [`Item::with_value`]. [`NamedInstance`] has an example.
pub fn element<'a>(
    name: impl Into<Name>,
    sort: impl Into<Name>,
    images: impl IntoIterator<Item = &'a str>,
) -> Item {
    let images = images.into_iter().collect_vec();
    if images.is_empty() {
        node(name)
    } else {
        edge(name, images, [])
    }
    .of_sort(sort)
}
