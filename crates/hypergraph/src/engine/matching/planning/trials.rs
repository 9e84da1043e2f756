//! Starting a plan: the conditions that are due before its next item is bound.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::known::{Known, Progress};
use super::plan::{Plan, PlannedTest, Trial};
use crate::engine::matching::queries::{Condition, Item, Query, Shape, Test};
use crate::grammar::lowered::{Formula, Guard, Probe};

impl Shape {
    /// The plan that finds the rest of `query`.
    pub(super) fn plan(&self, query: &Arc<Query>, mut known: Known) -> Plan {
        known
            .progress
            .resize(query.conditions.len(), Progress::Waiting);
        let mut trials = Vec::new();
        for (index, condition) in query.conditions.iter().enumerate() {
            known.progress[index] =
                self.add_trials(condition, known.progress[index], &known, &mut trials);
        }
        trials.sort_by_key(|trial| {
            (
                matches!(trial.test, PlannedTest::Extension(..)),
                !trial.is_preview,
            )
        });
        Plan {
            trials,
            is_complete: query.items().all(|item| known.items.contains(item)),
            has_paths: query
                .guards()
                .any(|own| matches!(own, Guard::Holds(Formula::Probe(Probe::Path(..))))),
            query: Arc::clone(query),
            known,
            branches: OnceLock::new(),
        }
    }

    /// Adds the trials of `condition` that are due, and tells how far it has then got.
    fn add_trials(
        &self,
        condition: &Condition,
        progress: Progress,
        known: &Known,
        trials: &mut Vec<Trial>,
    ) -> Progress {
        let is_ready = condition
            .items
            .iter()
            .all(|&item| known.items.contains(item))
            && condition
                .variables
                .iter()
                .all(|&variable| known.binder(variable).is_some());
        if progress == Progress::Done || !is_ready {
            return progress;
        }
        let rivals = condition
            .rivals
            .iter()
            .filter(|node| !known.hidden.contains(node));
        let rivals = rivals.copied().collect_vec();
        let is_exact = rivals.iter().all(|&node| known.has_node(node));
        // A preview ignores the rivals: it comes before they are bound, and a refusal does not blame them.
        let pays = !rivals.is_empty() && !known.is_nested && (!is_exact || known.level > 1);
        if progress == Progress::Waiting && pays {
            let mut blind = known.clone();
            for &node in &rivals {
                blind.items.remove(Item::Node(node));
                blind.hidden.push(node);
            }
            trials.push(Trial {
                is_preview: true,
                ..self.trial(condition, &blind)
            });
        }
        if !is_exact {
            return Progress::Previewed;
        }
        trials.push(self.trial(condition, known));
        Progress::Done
    }

    fn trial(&self, condition: &Condition, known: &Known) -> Trial {
        let rivals = condition
            .rivals
            .iter()
            .filter(|&&node| known.has_node(node));
        let binders = condition
            .variables
            .iter()
            .filter_map(|&variable| known.binder(variable));
        let items = condition.items.iter().copied();
        Trial {
            reads: items
                .chain(rivals.copied().map(Item::Node))
                .chain(binders)
                .collect(),
            is_preview: false,
            test: match &condition.test {
                Test::Guard(guard) => PlannedTest::Guard(Arc::clone(guard)),
                Test::Extension(polarity, query) => PlannedTest::Extension(
                    *polarity,
                    Box::new(self.plan(query, known.inside(*polarity))),
                ),
            },
        }
    }
}
