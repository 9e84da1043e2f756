//! The graphs of an AGG grammar, and the mappings between them.

use dpo_hypergraph::{Expr, Hypergraph, Item, Name, Value, edge, node};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::java::Java;
use super::types::{Attribute, Kind, Types};
use super::values;
use crate::text::Parsed;
use crate::text::xml::Element;

/// A node or an edge.
pub(super) struct Object<'a> {
    pub(super) id: &'a str,
    pub(super) type_name: Name,
    /// For an edge, the places of its source and its target in the graph.
    pub(super) ends: Option<[usize; 2]>,
    /// One for each attribute of its type.
    pub(super) fields: Vec<Field<'a>>,
    pub(super) element: Element<'a>,
}

pub(super) struct Field<'a> {
    pub(super) attribute: Attribute<'a>,
    /// What the file says of it.
    pub(super) stated: Option<Java>,
}

pub(super) struct Graph<'a> {
    /// The nodes come first.
    pub(super) objects: Vec<Object<'a>>,
    pub(super) element: Element<'a>,
}

/// For each object of a graph, the place of its image in another.
pub(super) type Mapping = Vec<Option<usize>>;

/// The edge on the node `name` that holds the value of one of its attributes.
pub(super) fn attribute_item(attribute: &Attribute<'_>, name: &Name, value: Expr) -> Item {
    edge(attribute.name.clone(), [name.clone()], []).with_value(value)
}

impl<'a> Object<'a> {
    pub(super) fn is_node(&self) -> bool {
        self.ends.is_none()
    }

    pub(super) fn stated(&self, attribute: &Attribute<'_>) -> Option<&Java> {
        let field = self
            .fields
            .iter()
            .find(|own| own.attribute.id == attribute.id)?;
        field.stated.as_ref()
    }

    /// Its items, given its name, the names of its graph's nodes, and a value for each field. Where there is
    /// none, a node has no edge for it, and an edge has the empty list.
    pub(super) fn items(
        &self,
        name: &Name,
        names: &[Name],
        values: Vec<Option<Expr>>,
    ) -> Vec<Item> {
        if let Some(ends) = self.ends {
            let [from, to] = ends.map(|end| [names[end].clone()]);
            let values = values
                .into_iter()
                .map(|value| value.unwrap_or_else(|| Value::list([]).into()));
            return vec![values.fold(edge(self.type_name.clone(), from, to), Item::with_value)];
        }
        let mut items = vec![node(name.clone()).of_sort(self.type_name.clone())];
        for (field, value) in self.fields.iter().zip(values) {
            items.extend(value.map(|value| attribute_item(&field.attribute, name, value)));
        }
        items
    }

    fn read(element: Element<'a>, kind: Kind, types: &Types<'a>) -> Parsed<Self> {
        let type_name = types.name(kind, element.attribute("type")?, element)?;
        let unset = |attribute: &Attribute<'a>| Field {
            attribute: attribute.clone(),
            stated: None,
        };
        let mut fields = types
            .attributes_of(kind, &type_name)
            .map(unset)
            .collect_vec();
        for given in element.all("Attribute") {
            let id = given.attribute("type")?;
            let Some(field) = fields.iter_mut().find(|own| own.attribute.id == id) else {
                return Err(given.error(format!("the type `{type_name}` has no such attribute")));
            };
            if field.stated.is_some() {
                return Err(given.error(format!("`{}` is given twice", field.attribute.name)));
            }
            field.stated = values::stated(given, field.attribute.java_type)?;
        }
        Ok(Self {
            id: element.attribute("ID")?,
            type_name,
            ends: None,
            fields,
            element,
        })
    }
}

impl<'a> Graph<'a> {
    pub(super) fn read(element: Element<'a>, types: &Types<'a>) -> Parsed<Self> {
        let mut objects: Vec<Object<'a>> = Vec::new();
        let mut places = FxHashMap::<&str, usize>::default();
        let nodes = element.all("Node").map(|own| (own, Kind::Node));
        for (own, kind) in nodes.chain(element.all("Edge").map(|own| (own, Kind::Edge))) {
            let mut object = Object::read(own, kind, types)?;
            let end = |role: &str| {
                let id = own.attribute(role)?;
                let place = places
                    .get(id)
                    .copied()
                    .filter(|&place| objects[place].is_node());
                place.ok_or_else(|| own.error(format!("there is no node {id} in this graph")))
            };
            if kind == Kind::Edge {
                object.ends = Some([end("source")?, end("target")?]);
            }
            if places.insert(object.id, objects.len()).is_some() {
                return Err(own.error(format!("the id {} is used twice", object.id)));
            }
            objects.push(object);
        }
        Ok(Self { objects, element })
    }

    /// The sorts of the source and the target of an edge.
    pub(super) fn sorts_at(&self, edge: &Object<'_>) -> Option<[&Name; 2]> {
        Some(edge.ends?.map(|end| &self.objects[end].type_name))
    }

    /// As a start graph.
    pub(super) fn to_host(&self) -> Parsed<Hypergraph> {
        let names = self
            .objects
            .iter()
            .map(|own| Name::from(own.id))
            .collect_vec();
        let mut items = Vec::new();
        for (object, name) in self.objects.iter().zip(&names) {
            let value = |field: &Field<'_>| match &field.stated {
                None => Ok(None),
                Some(Java::Literal(value)) => Ok(Some(value.clone().into())),
                Some(_) => Err(object
                    .element
                    .unsupported("variables and expressions in a start graph")),
            };
            items.extend(object.items(
                name,
                &names,
                object.fields.iter().map(value).try_collect()?,
            ));
        }
        Hypergraph::from_items(items).map_err(|error| self.element.error(error))
    }

    fn places(&self) -> FxHashMap<&str, usize> {
        self.objects
            .iter()
            .map(|object| object.id)
            .zip(0..)
            .collect()
    }

    /// The `Morphism` of `holder`, from this graph. It must preserve ends, and may make the type of a node more special.
    pub(super) fn mapping(
        &self,
        holder: Element<'a>,
        to: &Self,
        types: &Types<'_>,
    ) -> Parsed<Mapping> {
        let morphism = holder.child("Morphism")?;
        let wrong = || morphism.error("this mapping is not a morphism");
        let [origins, images] = [self.places(), to.places()];
        let mut mapping = vec![None; self.objects.len()];
        for pair in morphism.all("Mapping") {
            let origin = *origins.get(pair.attribute("orig")?).ok_or_else(wrong)?;
            let image = *images.get(pair.attribute("image")?).ok_or_else(wrong)?;
            if *mapping[origin].get_or_insert(image) != image {
                return Err(wrong());
            }
        }
        let is_preserved = |origin: &Object<'_>, image: &Object<'_>| match (origin.ends, image.ends)
        {
            (None, None) => types.is_within(&image.type_name, &origin.type_name),
            (Some(own), Some(theirs)) => {
                image.type_name == origin.type_name
                    && types.ends_agree(&origin.type_name, own, theirs, |end, image| {
                        mapping[end] == Some(image)
                    })
            }
            _ => false,
        };
        let mut pairs = self.objects.iter().zip(&mapping);
        if !pairs.all(|(origin, image)| {
            image.is_none_or(|image| is_preserved(origin, &to.objects[image]))
        }) {
            return Err(wrong());
        }
        Ok(mapping)
    }
}
