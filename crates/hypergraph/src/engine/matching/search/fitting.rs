//! Whether one candidate fits what is bound.

use super::Bindings;
use crate::engine::matching::planning::{FreshNode, Step, ValuePattern};
use crate::engine::matching::queries::Item;
use crate::engine::store::{EdgeSlot, NodeSlot, Store};

impl Step {
    /// Maps the item to the slot `candidate`, and tells whether that fits what was bound before.
    #[inline(always)]
    pub(super) fn bind(&self, candidate: u32, store: &Store, bindings: &mut Bindings) -> bool {
        let Item::Edge(own) = self.item else {
            return self.fresh[0].bind(NodeSlot(candidate), store, bindings);
        };
        let edge = EdgeSlot(candidate);
        bindings.edges[own] = edge;
        for at in &self.anchors {
            if store.node_at(edge, at.place) != bindings.nodes[at.node] {
                return false;
            }
        }
        for fresh in &self.fresh {
            if !fresh.bind(store.node_at(edge, fresh.at.place), store, bindings) {
                return false;
            }
        }
        for at in &self.repeats {
            if store.node_at(edge, at.place) != bindings.nodes[at.node] {
                return false;
            }
        }
        self.values.is_empty() || self.bind_values(edge, store, bindings)
    }

    fn bind_values(&self, edge: EdgeSlot, store: &Store, bindings: &mut Bindings) -> bool {
        let mut pairs = self.values.iter().zip(store.edge_values(edge));
        pairs.all(|(pattern, value)| match pattern {
            ValuePattern::Bind(variable) => {
                bindings.values[*variable].clone_from(value);
                true
            }
            ValuePattern::Variable(variable) => bindings.values[*variable] == *value,
            ValuePattern::Constant(constant) => constant == value,
        })
    }
}

impl FreshNode {
    #[inline]
    fn bind(&self, image: NodeSlot, store: &Store, bindings: &mut Bindings) -> bool {
        bindings.nodes[self.at.node] = image;
        let has_all = |ports: &Vec<_>| {
            ports
                .iter()
                .all(|&(kind, place)| store.port(image, kind, place).is_some())
        };
        (self.ports.is_empty() || store.used_ports(image).includes(self.ports))
            && self
                .degree
                .is_none_or(|degree| store.firm_degree(image) == degree)
            && !self.suspects.iter().any(has_all)
    }
}
