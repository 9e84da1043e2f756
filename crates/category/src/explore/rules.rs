//! The state space of rules that are applied freely.

use std::fmt::{self, Debug};

use super::{Emit, Endings, System};
use crate::rewriting::Semantics;
use crate::{Budget, Canonical, Error, Stopped};

/// Rules applied freely to a start object by the textbook construction, under any approach. A label is the index of a
/// rule, and there is one transition for each match.
///
/// ```
/// use dpo_category::approaches::SesquiPushout;
/// use dpo_category::explore::{Options, RuleSystem, explore};
/// use dpo_category::finite::{Structure, Structures};
/// use dpo_category::{Category, Initial, Morphism, Rule};
///
/// let graphs = Structures::plain();
/// let left = graphs.initial_morphism(&graphs.unlabelled(Structure::graph(1, [])));
/// let rules = [Rule::new(&graphs, left.clone(), graphs.identity(left.domain()))?];
/// let path = graphs.unlabelled(Structure::graph(3, [[0, 1], [1, 2]]));
///
/// // The rule deletes a node. Under the double pushout an edge is always in the way.
/// let space = explore(&RuleSystem::new(&graphs, &rules, path.clone()), &Options::default())?;
/// assert_eq!(space.states().len(), 1);
///
/// // Under the sesqui-pushout: the path, an edge, two nodes, one node, and nothing.
/// let space = explore(&RuleSystem::new(&SesquiPushout(&graphs), &rules, path), &Options::default())?;
/// assert_eq!(space.states().len(), 5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct RuleSystem<'a, S: Semantics> {
    semantics: &'a S,
    rules: &'a [S::Rule],
    start: S::Object,
}

impl<'a, S: Semantics> RuleSystem<'a, S> {
    /// The system of everything that `rules` derive from `start`. For the double pushout, `semantics` is the category.
    pub fn new(semantics: &'a S, rules: &'a [S::Rule], start: S::Object) -> Self {
        Self {
            semantics,
            rules,
            start,
        }
    }
}

impl<S: Semantics<Rule: Debug>> Debug for RuleSystem<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RuleSystem")
            .field("rules", &self.rules)
            .field("start", &self.start)
            .finish_non_exhaustive()
    }
}

impl<S> System for RuleSystem<'_, S>
where
    S: Semantics<Category: Canonical, Object: Send + Sync, Rule: Sync> + Sync,
{
    type State = S::Object;
    type Scratch = ();
    type Error = Error;

    fn start(&self) -> (Vec<u8>, S::Object) {
        let key = self.semantics.category().canonical_key(&self.start);
        (key, self.start.clone())
    }

    fn successors(
        &self,
        _: &[u8],
        host: &S::Object,
        (): &mut (),
        budget: &Budget,
        emit: Emit<'_, S::Object>,
    ) -> Result<Endings, Stopped> {
        let semantics = self.semantics;
        for (label, rule) in (0..).zip(self.rules) {
            let flow = semantics.for_each_step(rule, host, budget, &mut |step| {
                let key = semantics.category().canonical_key(step.result());
                emit(label, &key, step.result().clone(), 1)
            })?;
            if flow.is_break() {
                break;
            }
        }
        Ok(Endings::default())
    }
}
