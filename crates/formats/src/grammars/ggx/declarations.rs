//! The signature of a translated grammar.

use dpo_hypergraph::{EdgeType, Name, Signature, ValueType};
use rustc_hash::FxHashSet;

use super::graphs::{Field, Graph};
use super::rule::Rule;
use super::types::{Attribute, Kind, Types};

/// The attributes that some node or edge may lack a value for.
pub(super) struct Unset<'a>(FxHashSet<&'a str>);

impl<'a> Unset<'a> {
    /// No step takes a value away, so only start graphs and new objects matter.
    pub(super) fn of(hosts: &[Graph<'a>], rules: &[Rule<'a>]) -> Self {
        let mut objects = Vec::from_iter(hosts.iter().flat_map(|host| &host.objects));
        for rule in rules {
            objects.extend(
                rule.created()
                    .into_iter()
                    .map(|place| &rule.right.objects[place]),
            );
        }
        let fields = objects.into_iter().flat_map(|object| &object.fields);
        let unset = fields.filter(|field| field.stated.is_none());
        Self(unset.map(|field| field.attribute.id).collect())
    }

    pub(super) fn has(&self, attribute: &Attribute<'_>) -> bool {
        self.0.contains(attribute.id)
    }

    /// The type that an edge declares for this field.
    fn value_type(&self, field: &Field<'_>) -> ValueType {
        if self.has(&field.attribute) {
            ValueType::List
        } else {
            field.attribute.java_type.value_type()
        }
    }
}

/// Each edge of `graphs` is declared for the sorts that it joins.
pub(super) fn signature<'g, 'a: 'g>(
    types: &Types<'a>,
    graphs: impl Iterator<Item = &'g Graph<'a>>,
    rules: &[Rule<'a>],
    unset: &Unset<'a>,
) -> Signature {
    let mut signature = types.signature.clone();
    for attribute in types.attributes.iter().filter(|own| own.kind == Kind::Node) {
        let bare = EdgeType::new([attribute.owner.clone()], []);
        signature.add_edge(
            attribute.name.clone(),
            bare.with_value(attribute.java_type.value_type()),
        );
        if rules
            .iter()
            .any(|rule| may_drop(rule, attribute, types, unset))
        {
            signature.add_attribute(attribute.name.clone());
        }
    }
    for graph in graphs {
        for edge in &graph.objects {
            if let Some([from, to]) = graph.sorts_at(edge) {
                let bare = EdgeType::new::<Name>([from.clone()], [to.clone()]);
                let values = edge.fields.iter().map(|field| unset.value_type(field));
                signature.add_edge(
                    edge.type_name.clone(),
                    values.fold(bare, EdgeType::with_value),
                );
            }
        }
    }
    signature
}

/// Whether `rule` deletes a node that may have `attribute` or not, so that its pattern cannot list it.
fn may_drop(
    rule: &Rule<'_>,
    attribute: &Attribute<'_>,
    types: &Types<'_>,
    unset: &Unset<'_>,
) -> bool {
    let objects = rule.left.objects.iter().zip(&rule.mapping);
    let mut deleted = objects.filter(|(object, image)| object.is_node() && image.is_none());
    deleted.any(|(node, _)| {
        let is_certain =
            types.is_within(&node.type_name, &attribute.owner) && !unset.has(attribute);
        !is_certain && types.overlap(&node.type_name, &attribute.owner)
    })
}
