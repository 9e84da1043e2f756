//! A caller's own data on the items of a stepper.

use std::collections::HashMap;

use super::{Change, Stepper};
use crate::engine::store::{EdgeId, NodeId};

/// Data of your own on nodes and edges. Rules do not see it.
///
/// An item keeps its identifier for as long as it exists, and gets it back when its removal is undone.
/// [`follow`](Self::follow) drops the data of what is gone.
///
/// ```
/// use dpo_hypergraph::engine::{ItemData, Stepper};
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
///
/// let contract = [Clause::Delete(vec![edge("e", ["x"], ["y"])]), Clause::Merge("x".into(), "y".into())];
/// let grammar = Grammar::builder().rule("contract", contract).build()?;
/// let mut stepper = Stepper::new(grammar, &Hypergraph::from_items([edge("e", ["a"], ["b"])])?)?;
///
/// let mut masses = ItemData::<f64>::default();
/// masses.nodes.extend(stepper.nodes().zip([1.5, 2.0]));
/// stepper.run()?;
/// masses.follow(&stepper, |kept, lost| *kept += lost);
/// assert_eq!(masses.nodes[&stepper.node_named("a").unwrap()], 3.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ItemData<N, E = ()> {
    /// The data on nodes.
    pub nodes: HashMap<NodeId, N>,
    /// The data on edges.
    pub edges: HashMap<EdgeId, E>,
}

impl<N, E> Default for ItemData<N, E> {
    fn default() -> Self {
        Self {
            nodes: HashMap::new(),
            edges: HashMap::new(),
        }
    }
}

impl<N, E> ItemData<N, E> {
    /// Follows the [last action](Stepper::changes) of `stepper`, at the cost of its changes. Removed items
    /// lose their data for good. Where two nodes with data are merged, `merge` puts the younger one's into
    /// the older one's.
    pub fn follow(&mut self, stepper: &Stepper, mut merge: impl FnMut(&mut N, N)) {
        for change in stepper.changes() {
            match change {
                Change::RemovedNode(node) => _ = self.nodes.remove(&node),
                Change::RemovedEdge(edge) => _ = self.edges.remove(&edge.id),
                Change::Merged { lost, kept } => {
                    match (self.nodes.remove(&lost), self.nodes.get_mut(&kept)) {
                        (Some(data), Some(own)) => merge(own, data),
                        (Some(data), None) => _ = self.nodes.insert(kept, data),
                        (None, _) => {}
                    }
                }
                _ => {}
            }
        }
    }
}
