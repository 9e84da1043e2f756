//! The type graph: which edges there may be, and the values that attributes start with.

use super::graphs::{Graph, Object};
use super::java::Java;
use super::types::{Attribute, Types};
use crate::text::Parsed;

pub(super) struct TypeGraph<'t, 'a> {
    pub(super) graph: Graph<'a>,
    pub(super) types: &'t Types<'a>,
}

impl<'a> TypeGraph<'_, 'a> {
    /// Those of its objects of which `object` is an instance.
    pub(super) fn classes<'s>(
        &'s self,
        object: &'s Object<'_>,
        graph: &'s Graph<'_>,
    ) -> impl Iterator<Item = &'s Object<'a>> + Clone {
        let types = self.types;
        let all = self.graph.objects.iter();
        all.filter(
            move |class| match (graph.sorts_at(object), self.graph.sorts_at(class)) {
                (None, None) => types.is_within(&object.type_name, &class.type_name),
                (Some(own), Some(allowed)) => {
                    let is_within = |lower, upper| types.is_within(lower, upper);
                    object.type_name == class.type_name
                        && types.ends_agree(&class.type_name, own, allowed, is_within)
                }
                _ => false,
            },
        )
    }

    /// AGG drops an edge that the type graph does not allow, and says so only on its console.
    pub(super) fn check(&self, graph: &Graph<'_>) -> Parsed<()> {
        let mut edges = graph.objects.iter().filter(|own| !own.is_node());
        match edges.find(|edge| self.classes(edge, graph).next().is_none()) {
            Some(edge) => Err(edge.element.error(format!(
                "the type graph has no edge `{}` between these types",
                edge.type_name
            ))),
            None => Ok(()),
        }
    }

    /// The value that the most special class of `object` states.
    fn default(
        &self,
        attribute: &Attribute<'_>,
        object: &Object<'_>,
        graph: &Graph<'_>,
    ) -> Option<Java> {
        let stating = self
            .classes(object, graph)
            .filter(|class| class.stated(attribute).is_some());
        let nearest = stating.reduce(|best, class| {
            let is_nearer =
                class.is_node() && self.types.is_within(&class.type_name, &best.type_name);
            if is_nearer { class } else { best }
        });
        nearest?.stated(attribute).cloned()
    }

    /// Gives the defaults to the attributes that the object at `place` leaves unset.
    pub(super) fn complete(&self, graph: &mut Graph<'_>, place: usize) {
        for index in 0..graph.objects[place].fields.len() {
            let object = &graph.objects[place];
            if object.fields[index].stated.is_none() {
                let default = self.default(&object.fields[index].attribute, object, graph);
                graph.objects[place].fields[index].stated = default;
            }
        }
    }
}
