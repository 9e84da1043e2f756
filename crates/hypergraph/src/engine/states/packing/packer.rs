//! The packed keys of a loaded graph and of its successors.

use std::sync::Arc;

use super::Frame;
use super::facts::{Catalogue, Created, FactId, Facts};
use crate::Value;
use crate::engine::matching::{Bindings, CompiledRule, Halt, Symmetry};
use crate::engine::store::{EdgeSlot, NodeSlot, Store, Vocabulary};
use crate::grammar::lowered::{Role, RuleEdge};

/// A larger catalogue is forgotten between two states.
const MOST_BYTES: usize = 1 << 22;

/// Working memory for the keys in one frame.
#[derive(Debug)]
pub(in crate::engine::states) struct Packer {
    pub(in crate::engine::states) frame: Arc<Frame>,
    catalogue: Catalogue,
    /// The facts of the loaded graph, once a step has asked for them.
    source: Facts,
    has_source: bool,
    target: Facts,
    /// The one that gave the last key.
    symmetry: usize,
}

impl Catalogue {
    /// Enters an edge of `store`. `number` gives the numbers that its nodes have in the frame.
    #[inline]
    fn enter_edge(
        &mut self,
        edge: EdgeSlot,
        store: &Store,
        frame: &Frame,
        number: impl Fn(NodeSlot) -> u32,
    ) -> FactId {
        let nodes = store.edge_nodes(edge).map(number);
        let site = frame.sites.site(store.kind(edge), nodes);
        self.enter_at(site, store.edge_values(edge), &frame.sites)
    }

    /// Enters what a step at `bindings` creates for `edge`.
    #[inline]
    pub(super) fn enter_created(
        &mut self,
        edge: RuleEdge,
        rule: &CompiledRule,
        bindings: &Bindings,
        frame: &Frame,
    ) -> Result<Created, Halt> {
        let pattern = &rule.variant().edges[edge];
        let mut values: Vec<Value> = Vec::new();
        pattern
            .compute(&bindings.values, &mut values)
            .map_err(|cause| Halt::value(rule.variant(), cause))?;
        let nodes = pattern.nodes.iter().map(|&node| bindings.nodes[node].0);
        let site = frame.sites.site(rule.shape.kinds[edge], nodes);
        Ok(Created {
            id: self.enter_at(site, &values, &frame.sites),
            is_simple: pattern.role != Role::Plain,
        })
    }
}

impl Facts {
    /// Makes them those of `store`.
    fn survey(
        &mut self,
        store: &Store,
        frame: &Frame,
        number: impl Fn(NodeSlot) -> u32,
        catalogue: &mut Catalogue,
    ) {
        self.clear(catalogue);
        for &edge in frame.sites.kinds().flat_map(|kind| store.edges_of(kind)) {
            let id = catalogue.enter_edge(edge, store, frame, &number);
            self.add(id, catalogue);
        }
    }
}

impl Packer {
    pub(in crate::engine::states) fn new(frame: &Arc<Frame>) -> Self {
        Self {
            frame: Arc::clone(frame),
            catalogue: Catalogue::new(&frame.sites),
            source: Facts::default(),
            has_source: false,
            target: Facts::default(),
            symmetry: 0,
        }
    }

    pub(in crate::engine::states) fn load(
        &mut self,
        key: &[u8],
        vocabulary: &Arc<Vocabulary>,
        store: &mut Store,
        symmetry: &mut Symmetry,
    ) {
        self.frame.load(key, vocabulary, store, symmetry);
        self.has_source = false;
        if self.catalogue.bytes() > MOST_BYTES {
            self.catalogue = Catalogue::new(&self.frame.sites);
        }
    }

    /// Appends the key of the graph in `store`. `number` gives the numbers that its nodes have in the frame.
    pub(in crate::engine::states) fn write(
        &mut self,
        store: &Store,
        number: impl Fn(NodeSlot) -> u32,
        key: &mut Vec<u8>,
    ) {
        self.target
            .survey(store, &self.frame, number, &mut self.catalogue);
        self.symmetry = self.target.write_key(&self.catalogue, key);
    }

    /// Appends the key of the result of a step in the loaded graph, without making it. The rule must need no tree.
    pub(in crate::engine::states) fn write_result(
        &mut self,
        rule: &CompiledRule,
        bindings: &Bindings,
        store: &Store,
        key: &mut Vec<u8>,
    ) -> Result<(), Halt> {
        let (frame, catalogue) = (&*self.frame, &mut self.catalogue);
        if !std::mem::replace(&mut self.has_source, true) {
            self.source.survey(store, frame, |node| node.0, catalogue);
        }
        self.target.copy_from(&self.source);
        let top = &rule.variant().top;
        for (index, &edge) in top.deleted_edges.iter().enumerate() {
            // Some approaches let two deleted edges have one image.
            let image = bindings.edges[edge];
            let mut earlier = top.deleted_edges[..index].iter();
            if earlier.all(|&other| bindings.edges[other] != image) {
                let id = catalogue.enter_edge(image, store, frame, |node| node.0);
                self.target.remove(id, catalogue);
            }
        }
        for edge in top.new_edges.clone() {
            let created = catalogue.enter_created(edge, rule, bindings, frame)?;
            self.target.create(created, catalogue);
        }
        self.symmetry = self.target.write_key(catalogue, key);
        Ok(())
    }

    /// The nodes of the graph that was last written in the order of its key, given them in the order of the frame.
    pub(in crate::engine::states) fn order(&self, mut nodes: Vec<NodeSlot>) -> Vec<NodeSlot> {
        for (number, node) in (0..).zip(nodes.clone()) {
            nodes[self.frame.sites.node_image(number, self.symmetry) as usize] = node;
        }
        nodes
    }
}
