//! Whether one candidate fits what is bound.

use super::Bindings;
use crate::Value;
use crate::engine::matching::planning::{FreshNode, Step, ValuePattern};
use crate::engine::matching::queries::Item;
use crate::engine::store::{EdgeSlot, End, NodeSlot, SortId, Store};

impl Step {
    /// Maps the item to `candidate`, and tells whether that fits what was bound before.
    #[inline(always)]
    pub(super) fn bind(&self, candidate: u32, store: &Store, bindings: &mut Bindings) -> bool {
        let Item::Edge(own) = self.item else {
            return self.fresh[0].bind(NodeSlot(candidate), store, bindings);
        };
        if let Some(family) = self.symmetric {
            bindings.edges[own] = End(candidate).edge();
            return self.bind_symmetric(End(candidate), family, store, bindings);
        }
        let edge = EdgeSlot(candidate);
        bindings.edges[own] = edge;
        self.bind_parts(edge, |place| store.node_at(edge, place), store, bindings)
    }

    /// The slot of the item that `candidate` offers.
    pub(super) fn slot(&self, candidate: u32) -> u32 {
        self.symmetric
            .map_or(candidate, |_| End(candidate).edge().0)
    }

    /// With a bound node, the lists offer an edge once and that node settles the way. Without one they offer both ends, and
    /// the first node goes to `end`, if it is of the right `family`.
    #[inline]
    fn bind_symmetric(
        &self,
        end: End,
        family: SortId,
        store: &Store,
        bindings: &mut Bindings,
    ) -> bool {
        let Some(mut nodes) = store.nodes_from(end) else {
            return false;
        };
        match self.anchors.first() {
            Some(at) if nodes[at.place] != bindings.nodes[at.node] => nodes.reverse(),
            None if store.family(nodes[0]) != family => return false,
            _ => {}
        }
        self.bind_parts(end.edge(), |place| nodes[place], store, bindings)
    }

    /// Binds the nodes and the values of `edge`.
    #[inline(always)]
    fn bind_parts(
        &self,
        edge: EdgeSlot,
        node_at: impl Fn(usize) -> NodeSlot,
        store: &Store,
        bindings: &mut Bindings,
    ) -> bool {
        for at in &self.anchors {
            if node_at(at.place) != bindings.nodes[at.node] {
                return false;
            }
        }
        for fresh in &self.fresh {
            if !fresh.bind(node_at(fresh.at.place), store, bindings) {
                return false;
            }
        }
        for at in &self.repeats {
            if node_at(at.place) != bindings.nodes[at.node] {
                return false;
            }
        }
        self.values.is_empty() || self.bind_values(edge, store, bindings)
    }

    fn bind_values(&self, edge: EdgeSlot, store: &Store, bindings: &mut Bindings) -> bool {
        let mut pairs = self.values.iter().zip(store.edge_values(edge));
        pairs.all(|(pattern, value)| pattern.bind(value, bindings))
    }
}

impl ValuePattern {
    /// Whether `value` fits. A new variable gets it.
    #[inline]
    pub(super) fn bind(&self, value: &Value, bindings: &mut Bindings) -> bool {
        match self {
            Self::Bind(variable) => {
                match (&mut bindings.values[*variable], value) {
                    // The commonest case needs neither a clone nor a drop.
                    (Value::Int(own), Value::Int(number)) => *own = *number,
                    (own, _) => own.clone_from(value),
                }
                true
            }
            Self::Variable(variable) => bindings.values[*variable] == *value,
            Self::Constant(constant) => constant == value,
        }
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
