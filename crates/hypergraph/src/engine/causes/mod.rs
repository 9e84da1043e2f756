//! The partial order of a recorded derivation's steps, from what each reads and changes.
//!
//! A step's [watches](super::footprint) say which changes it would notice. In another order it misses some earlier changes,
//! and sees some later ones. So a later step that makes a watched change must stay after it. And an earlier step must stay
//! before it, if to take that one's change back is watched.
//!
//! [`dpo_category::theory::causes`] is the reference. It makes the steps change places, and suits only short derivations.

mod facts;
mod history;
mod timeline;

use dpo_category::Budget;
use dpo_category::theory::Causes;

use super::Engine;
use super::footprint::{Binding, Counters, Footprint, Scout, supply};
use crate::{Application, Hypergraph, Item, ReplayError};
use history::History;

/// How a step depends on an earlier one. Each name says what the earlier step does with an item, and then what the later does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tie {
    /// The later one matches what the earlier one made.
    ProduceUse,
    /// It deletes a node, at which the edge that the earlier one deleted would dangle.
    DeleteDangle,
    /// It deletes what the earlier one kept, or required.
    UseDelete,
    /// It forbids what the earlier one deleted.
    DeleteForbid,
    /// It makes what the earlier one forbids.
    ForbidProduce,
    /// It makes a simple edge that the earlier one deleted.
    DeleteProduce,
    /// It deletes a simple edge that the earlier one made, or would have made if it had been missing.
    ProduceDelete,
    /// A block, a count, a degree or a path of it sees what the earlier one changed.
    ChangeRead,
    /// It changes what a block, a count, a degree or a path of the earlier one saw.
    ReadChange,
    /// One of the two merges or clones a node near what the other matches or changes.
    Copy,
}

/// Why a step needs an earlier one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reason {
    /// What the two do with the item.
    pub tie: Tie,
    /// The node or the edge, with the names that the derivation gives to nodes.
    pub item: Item,
}

impl Engine {
    /// Replays `applications` from `start`, and tells which of them need which.
    ///
    /// Every order that respects the result is a derivation with the same matches and an isomorphic result. Like a replay, it
    /// takes no notice of programs and priorities. For rules that only match, delete, create and forbid single edges outright, no
    /// other order is one. Where a step needs just one of several others, it is tied to one. With blocks, counts, degrees,
    /// paths, merges and clones, steps may be ordered that could change places.
    ///
    /// A step costs what it and its conditions look at.
    ///
    /// # Errors
    ///
    /// If a step does not apply, a computation fails, or the budget runs out.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_category::Budget;
    /// use dpo_hypergraph::engine::{Engine, Tie};
    /// use dpo_hypergraph::{Application, Clause, Grammar, Hypergraph, edge};
    ///
    /// let turn = |from, to| [Clause::Delete(vec![edge(from, ["x"], [])]), Clause::Create(vec![edge(to, ["x"], [])])];
    /// let grammar = Grammar::builder().rule("wash", turn("dirty", "wet")).rule("dry", turn("wet", "clean")).build()?;
    /// let start = Hypergraph::from_items([edge("dirty", ["cup"], []), edge("dirty", ["pot"], [])])?;
    /// let step = |rule, node| Application::new(rule, vec![node], Vec::new());
    ///
    /// let causes = Engine::new(&grammar).causes(&start, &[step(0, 0), step(0, 1), step(1, 0)], &Budget::default())?;
    /// let [need] = causes.needs(2) else { unreachable!() };
    /// assert_eq!((need.step, need.reason.tie, &need.reason.item), (0, Tie::ProduceUse, &edge("wet", ["cup"], [])));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn causes(
        &self,
        start: &Hypergraph,
        applications: &[Application],
        budget: &Budget,
    ) -> Result<Causes<Reason>, ReplayError> {
        let mut replay = self
            .replay(start)
            .map_err(|error| ReplayError::Value(error.into()))?;
        replay.set_budget(budget.clone());
        let vocabulary = replay.stepper().store().vocabulary().clone();
        // A recorded step has its values, so steps on one counter do not change places.
        let counters = Counters::default();
        let variants = self.compiled.variants.iter();
        let footprints = variants.map(|rule| Footprint::of(&rule.shape, &vocabulary, &counters));
        let footprints: Vec<Footprint> = footprints.collect();
        let supply = supply(&footprints, &vocabulary);
        let mut history = History::default();
        for (step, application) in applications.iter().enumerate() {
            budget
                .report(step as u64, 0, history.bytes())
                .map_err(ReplayError::Limit)?;
            let found = replay
                .locate(application)
                .map_err(|error| error.at_step(step))?;
            let store = replay.stepper().store();
            let (shape, footprint) = (
                &self.compiled.variants[found.id.overall].shape,
                &footprints[found.id.overall],
            );
            let nodes: Vec<_> = found
                .nodes()
                .iter()
                .filter_map(|&node| store.find_node(node))
                .collect();
            let edges: Vec<_> = found.edges().iter().map(|edge| edge.slot).collect();
            let mut scout = Scout {
                subject: footprint.subject(shape, &vocabulary, &counters),
                store,
                supply: &supply,
                budget,
                fuel: &mut { u64::MAX },
                watches: Vec::new(),
                levels: Vec::new(),
            };
            let binding = Binding::of_match(&shape.variant, &nodes, &edges, store);
            scout
                .keep(&footprint.left, &binding)
                .map_err(ReplayError::Limit)?;
            history.add_watches(step, &scout.watches, store);
            replay.apply(&found).map_err(|error| error.at_step(step))?;
            history.add_changes(step, &replay.stepper().core.rewriter);
        }
        let order = timeline::needs(&history, applications.len(), &vocabulary, budget)
            .and_then(|needs| Causes::new(needs, budget));
        Ok(order.map_err(ReplayError::Limit)?.map(|link| Reason {
            tie: link.tie,
            item: history.events[link.event]
                .fact
                .item(&vocabulary, &replay.stepper().start),
        }))
    }
}
