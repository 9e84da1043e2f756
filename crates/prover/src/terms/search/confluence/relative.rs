//! Criteria for left-linear systems that need only some of the steps to terminate, relative to the others.

use dpo_jungle::TermRule;
use itertools::Itertools;

use super::Subject;
use crate::terms::proof::Confluence;
use crate::terms::search::termination::relative;

/// Larger systems are not tried.
const MOST_RULES: usize = 120;

impl Subject<'_> {
    pub(super) fn by_duplication(&self) -> Option<Confluence> {
        if !self.is_left_linear() || self.is_linear() {
            return None;
        }
        let (labels, joins) = self.decreasing_joins()?;
        let weak = self
            .system
            .rules()
            .iter()
            .positions(|rule| !rule.is_duplicating())
            .collect_vec();
        Some(Confluence::Duplication(
            relative(self.system, &weak, self.effort, self.budget)?.ok()?,
            labels,
            joins,
        ))
    }

    pub(super) fn by_critical_steps(&self) -> Option<Confluence> {
        let weak = (0..self.system.rules().len()).collect_vec();
        if !self.is_left_linear() || weak.len() + 2 * self.pairs.len() > MOST_RULES {
            return None;
        }
        let joins = self
            .pairs
            .iter()
            .map(|pair| self.join(pair.results.each_ref()))
            .collect::<Option<_>>()?;
        let mut all = self.system.clone();
        let proper = self
            .pairs
            .iter()
            .filter(|pair| pair.results[0] != pair.results[1]);
        for (peak, result) in proper
            .flat_map(|pair| pair.results.each_ref().map(|result| (&pair.peak, result)))
            .unique()
        {
            all.add_rule(TermRule::new(peak.clone(), result.clone()))
                .ok()?;
        }
        let proof = relative(&all, &weak, self.effort, self.budget)?.ok()?;
        Some(Confluence::CriticalSteps(Box::new(all), proof, joins))
    }
}
