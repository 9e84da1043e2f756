//! The types of an AGG grammar, with their attributes and parents.

use dpo_hypergraph::{Name, Signature};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::java::JavaType;
use super::{flag, name_of, unique};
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
    pub(super) kind: Kind,
    /// The type that declares it.
    pub(super) owner: Name,
}

#[derive(Default)]
pub(super) struct Types<'a> {
    names: FxHashMap<(Kind, &'a str), Name>,
    pub(super) attributes: Vec<Attribute<'a>>,
    /// The sorts, with their order, and the symmetric labels.
    pub(super) signature: Signature,
}

/// The types of nodes and edges that `all` declares.
fn declarations(all: Element<'_>) -> Parsed<Vec<(Kind, Element<'_>)>> {
    let mut found = Vec::new();
    for declared in all.children() {
        let kind = match declared.name() {
            "NodeType" => Kind::Node,
            "Type" if name_of(declared)?.contains("[NODE]") => Kind::Node,
            "EdgeType" | "Type" => Kind::Edge,
            _ => continue,
        };
        found.push((kind, declared));
    }
    Ok(found)
}

impl<'a> Types<'a> {
    pub(super) fn read(all: Element<'a>) -> Parsed<Self> {
        let mut types = Self::default();
        let declarations = declarations(all)?;
        let mut sorts = FxHashSet::default();
        let mut labels = FxHashSet::default();
        for &(kind, declared) in &declarations {
            // The rest of the name is a style.
            let wanted = name_of(declared)?.split('%').next().unwrap_or("");
            let name = match kind {
                Kind::Node => unique(&mut sorts, wanted, "Node"),
                Kind::Edge => unique(&mut labels, wanted, "e"),
            };
            let id = declared.attribute("ID")?;
            if types.names.insert((kind, id), name.clone()).is_some() {
                return Err(declared.error(format!("the id {id} is used twice")));
            }
            if kind == Kind::Node {
                types.signature.add_sort(name);
            }
        }
        for (kind, declared) in declarations {
            let name = types.name(kind, declared.attribute("ID")?, declared)?;
            match (kind, declared.all("Parent").next()) {
                (Kind::Node, _) => types.add_inheritance(&name, declared)?,
                (Kind::Edge, None) => {}
                (Kind::Edge, Some(parent)) => {
                    return Err(parent.unsupported("inheritance between types of edges"));
                }
            }
            for element in declared.all("AttrType") {
                types
                    .attributes
                    .push(attribute(element, kind, &name, &labels)?);
            }
        }
        Ok(types)
    }

    fn add_inheritance(&mut self, sort: &Name, declared: Element<'a>) -> Parsed<()> {
        if flag(declared, "abstract")? == Some(true) {
            self.signature.add_abstract(sort.clone());
        }
        let mut parents = Vec::from_iter(declared.get("parent").map(|id| (id, declared)));
        for parent in declared.all("Parent") {
            parents.push((parent.attribute("pID")?, parent));
        }
        for (id, element) in parents {
            let parent = self.name(Kind::Node, id, element)?;
            if self.is_within(&parent, sort) {
                return Err(element.error(format!("the type `{sort}` inherits from itself")));
            }
            self.signature.add_subsort(sort.clone(), parent);
        }
        Ok(())
    }

    /// Takes the direction from all types of edges.
    pub(super) fn make_symmetric(&mut self) {
        for ((kind, _), name) in &self.names {
            if *kind == Kind::Edge {
                self.signature.add_symmetric(name.clone());
            }
        }
    }

    pub(super) fn name(&self, kind: Kind, id: &str, user: Element<'_>) -> Parsed<Name> {
        let found = self.names.get(&(kind, id)).cloned();
        found.ok_or_else(|| user.error(format!("its type is not a declared {kind:?}Type")))
    }

    pub(super) fn is_within(&self, lower: &Name, upper: &Name) -> bool {
        self.signature.is_subsort(lower, upper)
    }

    /// The sorts that are within both.
    pub(super) fn common(&self, one: &Name, other: &Name) -> Vec<&Name> {
        let sorts = self.signature.sorts();
        sorts
            .filter(|own| self.is_within(own, one) && self.is_within(own, other))
            .collect_vec()
    }

    /// Whether a node can have both sorts.
    pub(super) fn overlap(&self, one: &Name, other: &Name) -> bool {
        one == other || !self.common(one, other).is_empty()
    }

    /// Whether `agree` holds of the ends of two edges with this label, either way round if it is symmetric.
    pub(super) fn ends_agree<T: Copy, U: Copy>(
        &self,
        label: &Name,
        [from, to]: [T; 2],
        [one, other]: [U; 2],
        agree: impl Fn(T, U) -> bool,
    ) -> bool {
        (agree(from, one) && agree(to, other))
            || (self.signature.is_symmetric(label) && agree(from, other) && agree(to, one))
    }

    /// The attributes of a type, inherited ones included.
    pub(super) fn attributes_of(
        &self,
        kind: Kind,
        name: &Name,
    ) -> impl Iterator<Item = &Attribute<'a>> {
        self.attributes.iter().filter(move |own| {
            own.kind == kind
                && match kind {
                    Kind::Node => self.is_within(name, &own.owner),
                    Kind::Edge => *name == own.owner,
                }
        })
    }
}

fn attribute<'a>(
    element: Element<'a>,
    kind: Kind,
    owner: &Name,
    labels: &FxHashSet<Name>,
) -> Parsed<Attribute<'a>> {
    let class = element.attribute("typename")?;
    let java_type = JavaType::named(class)
        .ok_or_else(|| element.unsupported(format!("attributes of the Java type `{class}`")))?;
    // Being symmetric or an attribute goes by the label, so a type of edges must not share it.
    let mut name = Name::from(element.attribute("attrname")?);
    while kind == Kind::Node && labels.contains(&name) {
        name = format!("{name}'").into();
    }
    Ok(Attribute {
        id: element.attribute("ID")?,
        name,
        java_type,
        kind,
        owner: owner.clone(),
    })
}
