//! Checking a recorded derivation with the textbook construction.

use dpo_category::{Morphism as _, Step};

use super::{Grammar, ValueError};
use crate::{Hypergraph, Morphism, Value};

/// One step of a run, in a form that can be stored and replayed.
///
/// Nodes are given by serial number. Those of the start graph are numbered from 0, each new node gets the next number,
/// and a merged node keeps the least.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Application {
    /// The index of the rule in the grammar.
    pub rule: usize,
    /// The images of [`RuleSchema::node_names`](crate::RuleSchema::node_names).
    pub nodes: Vec<u64>,
    /// The values of [`RuleSchema::variable_names`](crate::RuleSchema::variable_names).
    pub values: Vec<Value>,
}

impl Application {
    /// The application of this rule at these nodes, with these values.
    pub fn new(rule: usize, nodes: Vec<u64>, values: Vec<Value>) -> Self {
        Self {
            rule,
            nodes,
            values,
        }
    }
}

/// Why a recorded derivation is not one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The rule of the step with this index does not apply as recorded.
    #[error("step {} does not apply: its rule has no such match", .0 + 1)]
    Refused(usize),
    /// A computation failed.
    #[error(transparent)]
    Value(#[from] ValueError),
}

impl Grammar {
    /// Repeats recorded steps from `start`, each as two pushouts with every condition checked. Each step copies the
    /// graph. The iterator ends after the first error.
    pub fn replay<'a>(
        &'a self,
        start: &Hypergraph,
        applications: &'a [Application],
    ) -> impl Iterator<Item = Result<Step<Morphism>, ReplayError>> + use<'a> {
        let mut next = start.node_count() as u64;
        let mut state = Some((start.clone(), (0..next).collect::<Vec<u64>>()));
        applications
            .iter()
            .enumerate()
            .map_while(move |(index, application)| {
                let (host, serials) = state.take()?;
                let nodes = application
                    .nodes
                    .iter()
                    .map(|serial| serials.iter().position(|own| own == serial));
                let Some((rule, nodes)) = self.rules().get(application.rule).zip(nodes.collect())
                else {
                    return Some(Err(ReplayError::Refused(index)));
                };
                let step = match rule.step_for(&host, nodes, application) {
                    Ok(Some(step)) => step,
                    Ok(None) => return Some(Err(ReplayError::Refused(index))),
                    Err(error) => return Some(Err(error.into())),
                };
                let mut after = vec![u64::MAX; step.result().node_count()];
                for (&from, &to) in step
                    .track()
                    .left
                    .nodes()
                    .images()
                    .iter()
                    .zip(step.track().right.nodes().images())
                {
                    after[to] = after[to].min(serials[from]);
                }
                let first_new = step.comatch().domain().node_count() - rule.new_nodes.len();
                for &node in &step.comatch().nodes().images()[first_new..] {
                    after[node] = next;
                    next += 1;
                }
                state = Some((step.result().clone(), after));
                Some(Ok(step))
            })
    }
}
