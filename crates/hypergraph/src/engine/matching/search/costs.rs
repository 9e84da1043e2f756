//! `least`, the plain way: the lowest cost is that of all matches of the contenders. It is found once for each graph.

use super::{Around, Context, Enumeration, Halt, Mode, Search, Work};
use crate::Value;
use crate::engine::matching::planning::CompiledRule;
use crate::grammar::lowered::{Cause, lowest};

/// The lowest cost among some contenders, in one version of the graph.
#[derive(Clone, Debug)]
pub(super) struct LeastCost {
    /// Their address, and the version.
    key: (usize, u64),
    cost: Result<Option<Value>, Cause>,
}

impl Context<'_> {
    fn contest(self) -> (usize, u64) {
        (
            self.rule.variant().contenders().as_ptr().addr(),
            self.store.version(),
        )
    }

    /// Spares the next searches for its rule the work of finding `cost`, which is the lowest.
    pub(crate) fn remember_least(self, cost: Option<Value>, work: &mut Work) {
        work.least = Some(LeastCost {
            key: self.contest(),
            cost: Ok(cost),
        });
    }
}

impl Around<'_, '_> {
    pub(super) fn is_least(&mut self) -> Result<bool, Cause> {
        let key = self.context.contest();
        let least = match &self.work.least {
            Some(known) if known.key == key => known.cost.clone(),
            _ => {
                let cost = self.least_cost();
                if !cost.as_ref().is_err_and(|cause| cause.limit().is_some()) {
                    self.work.least = Some(LeastCost {
                        key,
                        cost: cost.clone(),
                    });
                }
                cost
            }
        };
        self.context
            .rule
            .variant()
            .is_least_in(self, least?.as_ref())
    }

    fn least_cost(&mut self) -> Result<Option<Value>, Cause> {
        let mut least = None;
        for rule in self.context.rule.contenders() {
            let context = Context {
                rule,
                mode: Mode::List,
                ..self.context
            };
            let work = &mut Work::new(rule.variant());
            least = rule
                .least_cost(context, work)?
                .into_iter()
                .fold(least, lowest);
            self.work.effort += work.effort;
        }
        Ok(least)
    }
}

impl CompiledRule {
    /// The lowest cost of its own matches, by a fresh search.
    fn least_cost(&self, context: Context<'_>, work: &mut Work) -> Result<Option<Value>, Cause> {
        let mut least = None;
        if !self.gates_are_open(context, work)? {
            return Ok(least);
        }
        let mut scene = Around {
            context,
            work: &mut Work::new(self.variant()),
        };
        let mut matches =
            Enumeration::unrefused(Search::new(context, self.whole.anywhere(&self.shape)));
        while let Some((bindings, _)) = matches.next(work).map_err(Halt::into_cause)? {
            scene.work.bindings.copy(bindings);
            least = lowest(least, self.variant().cost_in(&mut scene)?);
        }
        Ok(least)
    }
}
