//! Adding and removing items by hand.

use itertools::Itertools;

use super::{StepError, Stepper};
use crate::engine::store::{EdgeId, Kind, NodeId};
use crate::graphs::{Role, Use};
use crate::{EdgeFault, GraphError, Name, Value};

impl Stepper {
    /// Adds a node. In an untyped grammar the sort may be empty.
    ///
    /// # Errors
    ///
    /// [`StepError::IllTyped`] if the grammar is typed and does not declare the sort.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_hypergraph::engine::{StepError, Stepper};
    /// use dpo_hypergraph::{Grammar, Hypergraph};
    ///
    /// let mut stepper = Stepper::new(Grammar::builder().build()?, &Hypergraph::default())?;
    /// let town = stepper.add_node("Town")?;
    /// let road = stepper.add_edge("road", [5.into()], &[town], &[town])?;
    /// assert_eq!(stepper.graph().to_string(), "{n0: Town, road[5](n0 -> n0)}");
    ///
    /// assert_eq!(stepper.remove_node(town), Err(StepError::Dangling));
    /// stepper.remove_edge(road)?;
    /// stepper.remove_node(town)?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_node(&mut self, sort: impl Into<Name>) -> Result<NodeId, StepError> {
        let mut sorts = [sort.into()];
        self.grammar()
            .signature()
            .infer(&mut sorts, std::iter::empty())?;
        self.grammar().signature().check_concrete(0, &sorts[0])?;
        self.action(|stepper| {
            let rewriter = &mut stepper.core.rewriter;
            let sort = rewriter
                .store
                .extend_vocabulary(|vocabulary| vocabulary.add_sort(&sorts[0]));
            let node = rewriter.add_node(sort);
            Ok(rewriter.store.node_id(node))
        })
    }

    /// Adds an edge. If its label is simple and it is there already, that one is returned. If it is symmetric, it
    /// does not matter which of its two nodes are given as sources.
    ///
    /// # Errors
    ///
    /// [`StepError::NoSuchItem`] if a node is not in the graph, and [`StepError::IllTyped`] if the
    /// edge fits no declaration of a typed grammar, or is symmetric with other than two nodes.
    pub fn add_edge(
        &mut self,
        label: impl Into<Name>,
        values: impl IntoIterator<Item = Value>,
        sources: &[NodeId],
        targets: &[NodeId],
    ) -> Result<EdgeId, StepError> {
        let store = self.store();
        let nodes: Option<Vec<_>> = sources
            .iter()
            .chain(targets)
            .map(|&node| store.find_node(node))
            .collect();
        let nodes = nodes.ok_or(StepError::NoSuchItem)?;
        let values = values.into_iter().collect_vec();
        let label = label.into();
        let is_symmetric = self.grammar().signature().is_symmetric(&label);
        if is_symmetric && nodes.len() != 2 {
            return Err(GraphError::Edge(0, EdgeFault::SymmetricNotBinary(label)).into());
        }
        let kind = Kind {
            label,
            is_symmetric,
            sources: if is_symmetric { 2 } else { sources.len() },
            sorts: nodes.iter().map(|&node| store.family(node)).collect(),
            values: values.len(),
        };
        let mut sorts = nodes
            .iter()
            .map(|&node| store.vocabulary()[store.sort(node)].clone())
            .collect_vec();
        let places = (0..nodes.len()).collect_vec();

        let uses = std::iter::once(Use::of(&kind.label, &values, kind.sources, &places));
        self.grammar().signature().infer(&mut sorts, uses)?;
        self.action(|stepper| {
            let rewriter = &mut stepper.core.rewriter;
            let kind = rewriter
                .store
                .extend_vocabulary(|vocabulary| vocabulary.add_kind(kind));
            let edge = match rewriter.store.vocabulary().role(kind) {
                Role::Plain => rewriter.add_edge(kind, nodes.into_iter(), values.into_iter()),
                _ => rewriter.add_simple_edge(kind, &nodes, values.into()),
            };
            Ok(rewriter.store.edge_id(edge))
        })
    }

    /// Removes a node that has no edges.
    ///
    /// # Errors
    ///
    /// [`StepError::NoSuchItem`] if it is not in the graph, and [`StepError::Dangling`] if it has edges.
    pub fn remove_node(&mut self, node: NodeId) -> Result<(), StepError> {
        let node = self.store().find_node(node).ok_or(StepError::NoSuchItem)?;
        if self.store().degree(node) > 0 {
            return Err(StepError::Dangling);
        }
        self.action(|stepper| {
            stepper.core.rewriter.remove_node(node);
            Ok(())
        })
    }

    /// Removes an edge.
    ///
    /// # Errors
    ///
    /// [`StepError::NoSuchItem`] if it is not in the graph.
    pub fn remove_edge(&mut self, edge: EdgeId) -> Result<(), StepError> {
        let edge = self.store().find_edge(edge).ok_or(StepError::NoSuchItem)?;
        self.action(|stepper| {
            stepper.core.rewriter.remove_edge(edge);
            Ok(())
        })
    }
}
