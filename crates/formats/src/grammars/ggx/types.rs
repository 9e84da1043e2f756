//! The types of an AGG grammar, with their attributes and parents.

use dpo_hypergraph::{EdgeType, Name, Signature};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::java::JavaType;
use super::{name_of, unique};
use crate::text::Parsed;
use crate::text::xml::Element;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Node,
    Edge,
}

/// A node's attribute is an edge on it. An edge's attributes are its values, in order.
#[derive(Clone, Debug)]
pub(super) struct Attribute<'a> {
    pub(super) id: &'a str,
    pub(super) name: Name,
    pub(super) java_type: JavaType,
    /// The type that declares it.
    pub(super) owner: Name,
}

pub(super) struct Types<'a> {
    names: FxHashMap<(Kind, &'a str), Name>,
    attributes: Vec<(Kind, Attribute<'a>)>,
    pub(super) signature: Signature,
}

impl<'a> Types<'a> {
    pub(super) fn read(all: Element<'a>) -> Parsed<Self> {
        let mut types = Self {
            names: FxHashMap::default(),
            attributes: Vec::new(),
            signature: Signature::default(),
        };
        let mut taken = [FxHashSet::default(), FxHashSet::default()];
        let mut parents = Vec::new();
        for declared in all
            .only(&["NodeType", "EdgeType", "Type", "Graph"])?
            .children()
            .filter(|child| child.name() != "Graph")
        {
            let full = name_of(declared.only(&["AttrType", "Parent"])?)?;
            let is_node = declared.name() == "NodeType"
                || (declared.name() == "Type" && full.contains("[NODE]"));
            let (kind, fallback) = if is_node {
                (Kind::Node, "Node")
            } else {
                (Kind::Edge, "e")
            };
            let name = unique(
                &mut taken[usize::from(is_node)],
                full.split('%').next().unwrap_or(""),
                fallback,
            );
            let id = declared.attribute("ID")?;
            if types.names.insert((kind, id), name.clone()).is_some() {
                return Err(declared.error(format!("the id {id} is used twice")));
            }
            if is_node {
                types.signature.add_sort(name.clone());
                if declared.get("abstract") == Some("true") {
                    types.signature.add_abstract(name.clone());
                }
                for parent in declared.all("Parent") {
                    parents.push((name.clone(), parent.attribute("pID")?, parent));
                }
                parents.extend(
                    declared
                        .get("parent")
                        .map(|id| (name.clone(), id, declared)),
                );
            } else if let Some(parent) = declared.all("Parent").next() {
                return Err(parent.unsupported("inheritance between types of edges"));
            }
            for attribute in declared.all("AttrType") {
                types.add_attribute(kind, &name, attribute)?;
            }
        }
        for (name, id, element) in parents {
            let parent = types.name(Kind::Node, id, element)?;
            if types.signature.is_subsort(&parent, &name) {
                return Err(element.error(format!("the type `{name}` inherits from itself")));
            }
            types.signature.add_subsort(name, parent);
        }
        Ok(types)
    }

    /// Takes the direction from all types of edges.
    pub(super) fn make_symmetric(&mut self) {
        for ((kind, _), name) in &self.names {
            if *kind == Kind::Edge {
                self.signature.add_symmetric(name.clone());
            }
        }
    }

    fn add_attribute(&mut self, kind: Kind, owner: &Name, element: Element<'a>) -> Parsed<()> {
        let class = element.attribute("typename")?;
        let java_type = JavaType::named(class)
            .ok_or_else(|| element.unsupported(format!("attributes of the Java type `{class}`")))?;
        let name = Name::from(element.attribute("attrname")?);
        if kind == Kind::Node {
            self.signature.add_edge(
                name.clone(),
                EdgeType::new([owner.clone()], []).with_value(java_type.value_type()),
            );
        }
        self.attributes.push((
            kind,
            Attribute {
                id: element.attribute("ID")?,
                name,
                java_type,
                owner: owner.clone(),
            },
        ));
        Ok(())
    }

    pub(super) fn name(&self, kind: Kind, id: &str, user: Element<'_>) -> Parsed<Name> {
        let found = self.names.get(&(kind, id)).cloned();
        found.ok_or_else(|| user.error(format!("its type is not a declared {kind:?}Type")))
    }

    /// The attributes of a type, inherited ones included.
    pub(super) fn attributes(&self, kind: Kind, name: &Name) -> Vec<Attribute<'a>> {
        let has = |owner: &Name| {
            if kind == Kind::Node {
                self.signature.is_subsort(name, owner)
            } else {
                name == owner
            }
        };
        self.attributes
            .iter()
            .filter(|(own, attribute)| *own == kind && has(&attribute.owner))
            .map(|(_, attribute)| attribute.clone())
            .collect()
    }

    /// Lets a rule delete a node of this type although a subtype has further attributes.
    pub(super) fn allow_deleting(&mut self, sort: &Name) {
        let below = self
            .signature
            .sorts()
            .filter(|own| self.signature.is_subsort(own, sort));
        let further = below
            .flat_map(|own| self.attributes(Kind::Node, own))
            .filter(|attribute| !self.signature.is_subsort(sort, &attribute.owner));
        for attribute in further.collect_vec() {
            self.signature.add_attribute(attribute.name);
        }
    }
}
