//! The graphs of an AGG grammar, and the mappings between them.

use dpo_hypergraph::{EdgeType, Expr, Hypergraph, Item, Name, edge, node};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::types::{Attribute, Kind, Types};
use crate::grammars::infix::{self, Infix};
use crate::text::Parsed;
use crate::text::xml::Element;

const CHILDREN: [&str; 4] = ["Attribute", "NodeLayout", "EdgeLayout", "additionalLayout"];

/// A node or an edge.
pub(super) struct Object<'a> {
    pub(super) id: &'a str,
    pub(super) type_name: Name,
    /// For an edge, the ids of its source and its target.
    pub(super) ends: Option<[&'a str; 2]>,
    /// All that its type has, each with what the file says of it.
    pub(super) attributes: Vec<(Attribute<'a>, Option<Infix>)>,
    pub(super) element: Element<'a>,
}

impl Object<'_> {
    /// Its items, given the names of the nodes and one value for each attribute. A node leaves out those without one.
    pub(super) fn items(
        &self,
        name: &dyn Fn(&str) -> Name,
        values: Vec<Option<Expr>>,
    ) -> Vec<Item> {
        if let Some([from, to]) = self.ends {
            return vec![values.into_iter().flatten().fold(
                edge(self.type_name.clone(), [name(from)], [name(to)]),
                Item::with_value,
            )];
        }
        let attributes =
            self.attributes
                .iter()
                .zip(values)
                .filter_map(|((attribute, _), value)| {
                    Some(edge(attribute.name.clone(), [name(self.id)], []).with_value(value?))
                });
        [node(name(self.id)).of_sort(self.type_name.clone())]
            .into_iter()
            .chain(attributes)
            .collect()
    }

    /// What a new object has for an attribute that is not set.
    pub(super) fn default_value(&self, attribute: &Attribute<'_>) -> Expr {
        let value = attribute.java_type.default_value();
        self.element.warn(format!(
            "the attribute `{}` is not set, so it is {value}",
            attribute.name
        ));
        value.into()
    }
}

/// The text in the `Value` of an attribute or a condition.
pub(super) fn value_text(holder: Element<'_>) -> Parsed<Option<String>> {
    let Some(mut inner) = holder
        .all("Value")
        .next()
        .and_then(|value| value.children().next())
    else {
        return Ok(None);
    };
    if inner.name() == "java" {
        inner = inner.children().next().unwrap_or(inner);
    }
    match inner.children().next() {
        None if inner.name() != "null" => Ok(Some(inner.text())),
        None => Ok(None),
        Some(_) => Err(inner.unsupported("Java objects as values")),
    }
}

pub(super) fn expression(text: &str, holder: Element<'_>) -> Parsed<Infix> {
    infix::parse(text).map_err(|cause| holder.unsupported(format!("this Java, {cause}")))
}

fn stated(element: Element<'_>, attribute: &Attribute<'_>) -> Parsed<Option<Infix>> {
    let Some(own) = element
        .all("Attribute")
        .find(|own| own.get("type") == Some(attribute.id))
    else {
        return Ok(None);
    };
    match value_text(own)? {
        Some(text) if own.get("constant") == Some("true") => {
            let value = attribute.java_type.constant(&text).ok_or_else(|| {
                own.error(format!(
                    "`{text}` is no value for the attribute `{}`",
                    attribute.name
                ))
            })?;
            Ok(Some(Infix::Literal(value)))
        }
        Some(text) if !text.trim().is_empty() => expression(&text, own).map(Some),
        _ => Ok(None),
    }
}

/// The objects of a graph, nodes first. Each edge is also declared, for the sorts that it joins.
pub(super) fn objects<'a>(graph: Element<'a>, types: &mut Types<'a>) -> Parsed<Vec<Object<'a>>> {
    let mut objects = Vec::new();
    let mut sorts = FxHashMap::default();
    let mut ids = FxHashSet::default();
    for element in graph
        .only(&["Node", "Edge"])?
        .all("Node")
        .chain(graph.all("Edge"))
    {
        if ["sourcemin", "sourcemax", "targetmin", "targetmax"]
            .iter()
            .any(|bound| element.get(bound).is_some())
        {
            element.warn("multiplicities are passed over");
        }
        let id = element.only(&CHILDREN)?.attribute("ID")?;
        let kind = if element.name() == "Node" {
            Kind::Node
        } else {
            Kind::Edge
        };
        let type_name = types.name(kind, element.attribute("type")?, element)?;
        if !ids.insert(id) {
            return Err(element.error(format!("the id {id} is used twice")));
        }
        let declared = types.attributes(kind, &type_name);
        if let Some(stray) = element.all("Attribute").find(|own| {
            declared
                .iter()
                .all(|attribute| own.get("type") != Some(attribute.id))
        }) {
            return Err(stray.error(format!("the type `{type_name}` has no such attribute")));
        }
        let attributes: Vec<_> = declared
            .into_iter()
            .map(|attribute| stated(element, &attribute).map(|value| (attribute, value)))
            .try_collect()?;
        let ends = if kind == Kind::Edge {
            Some([element.attribute("source")?, element.attribute("target")?])
        } else {
            None
        };
        if let Some([from, to]) = ends {
            let sort = |end: &str| {
                sorts
                    .get(end)
                    .cloned()
                    .ok_or_else(|| element.error(format!("there is no node {end} in this graph")))
            };
            let bare = EdgeType::new::<Name>([sort(from)?], [sort(to)?]);
            types.signature.add_edge(
                type_name.clone(),
                attributes.iter().fold(bare, |own, (attribute, _)| {
                    own.with_value(attribute.java_type.value_type())
                }),
            );
        } else {
            sorts.insert(id, type_name.clone());
        }
        objects.push(Object {
            id,
            type_name,
            ends,
            attributes,
            element,
        });
    }
    Ok(objects)
}

pub(super) fn host<'a>(graph: Element<'a>, types: &mut Types<'a>) -> Parsed<Hypergraph> {
    let mut items = Vec::new();
    for object in objects(graph, types)? {
        let value = |(attribute, stated): &(Attribute<'_>, Option<Infix>)| match stated {
            None => Ok(Some(object.default_value(attribute))),
            Some(Infix::Literal(value)) => Ok(Some(value.clone().into())),
            Some(_) => Err(object
                .element
                .unsupported("variables and expressions in a start graph")),
        };
        items.extend(object.items(
            &|id| id.into(),
            object.attributes.iter().map(value).try_collect()?,
        ));
    }
    Hypergraph::from_items(items).map_err(|error| graph.error(error))
}

/// For each object of `to`, the ids of the objects of `from` that `morphism` maps to it. It must
/// preserve ends, and may make the type of a node more special.
pub(super) fn preimages<'a>(
    morphism: Element<'a>,
    from: &[Object<'a>],
    to: &[Object<'a>],
    types: &Types<'_>,
) -> Parsed<Vec<Vec<&'a str>>> {
    let pairs = morphism
        .only(&["Mapping"])?
        .children()
        .map(|pair| Ok((pair.attribute("orig")?, pair.attribute("image")?)));
    let map: FxHashMap<&str, &str> = pairs.collect::<Parsed<_>>()?;
    let places: FxHashMap<&str, usize> = to.iter().map(|object| object.id).zip(0..).collect();
    let mut preimages = vec![Vec::new(); to.len()];
    for origin in from.iter().filter(|origin| map.contains_key(origin.id)) {
        let is_preserved = |image: &Object<'_>| match origin.ends {
            None => {
                image.ends.is_none()
                    && types
                        .signature
                        .is_subsort(&image.type_name, &origin.type_name)
            }
            Some(ends) => {
                let [from, to] = ends.map(|end| map.get(end).copied().unwrap_or(""));
                let may_turn = types.signature.is_symmetric(&origin.type_name);
                image.type_name == origin.type_name
                    && (image.ends == Some([from, to])
                        || (may_turn && image.ends == Some([to, from])))
            }
        };
        let Some(&place) = places
            .get(map[origin.id])
            .filter(|&&place| is_preserved(&to[place]))
        else {
            break;
        };
        if origin.ends.is_some() && !preimages[place].is_empty() {
            return Err(morphism.unsupported("morphisms that identify edges"));
        }
        preimages[place].push(origin.id);
    }
    if preimages.iter().map(Vec::len).sum::<usize>() < map.len() {
        return Err(morphism.error("this mapping is not a morphism"));
    }
    Ok(preimages)
}
