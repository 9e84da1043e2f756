//! Adding rules that are derivations, and removing rules that the others join (Nagele, Felgenhauer and Middeldorp).

use dpo_jungle::{System, Term, TermRule};
use itertools::Itertools;

use super::Subject;
use crate::effort::Effort;
use crate::terms::proof::{Confluence, Steps};

/// Larger systems are not rearranged.
pub(super) const MOST_RULES: usize = 60;

impl Subject<'_> {
    pub(super) fn by_equivalent_system(&self) -> Option<Confluence> {
        if self.system.rules().len() > MOST_RULES {
            return None;
        }
        let given = self
            .system
            .rules()
            .iter()
            .map(|rule| vec![rule.left.clone(), rule.right.clone()])
            .collect_vec();
        let joins = self
            .pairs
            .iter()
            .filter_map(|pair| self.join(pair.results.each_ref()))
            .flatten()
            .filter(|steps| steps.len() > 2);
        let further = given.iter().flat_map(|steps| {
            self.system
                .steps(&steps[1])
                .map(|(_, _, result)| [&steps[..], &[result]].concat())
        });
        let normalized = given.iter().map(|steps| match self.normalize(&steps[1]) {
            (more, true) => [&steps[..1], &more].concat(),
            _ => steps.clone(),
        });
        let ends = |steps: &Steps| Term::standardize([&steps[0], &steps[steps.len() - 1]]);
        let extended = |more: Vec<Steps>| {
            given
                .iter()
                .cloned()
                .chain(more)
                .filter(|steps| steps.first() != steps.last())
                .unique_by(ends)
                .take(MOST_RULES)
                .collect_vec()
        };
        let joined = extended(joins.collect());
        let further = extended(further.collect());
        let normalized = normalized.collect_vec();
        let reversed = given.iter().rev().cloned().collect();
        let thinned = [given.clone(), reversed, further.clone(), normalized.clone()]
            .map(|rules| self.thin(rules));
        thinned
            .into_iter()
            .chain([joined, further, normalized])
            .filter(|rules| *rules != given)
            .unique()
            .find_map(|derivations| {
                let system = self.system_of(&derivations)?;
                let subject = Subject::new(&system, self.effort, self.budget)?;
                let joins = self
                    .system
                    .rules()
                    .iter()
                    .map(|rule| subject.join([&rule.left, &rule.right]))
                    .collect::<Option<_>>()?;
                Some(Confluence::Equivalent(
                    derivations,
                    joins,
                    Box::new(subject.directly()?),
                ))
            })
    }

    pub(super) fn system_of(&self, derivations: &[Steps]) -> Option<System> {
        let mut system = System::new(self.system.signature().clone());
        derivations.iter().try_for_each(|steps| {
            system
                .add_rule(TermRule::new(steps[0].clone(), steps.last()?.clone()))
                .ok()
        })?;
        Some(system)
    }

    /// Drops, one after another, the rules whose sides the rest joins.
    fn thin(&self, mut rules: Vec<Steps>) -> Vec<Steps> {
        for index in (0..rules.len()).rev() {
            let steps = rules.remove(index);
            let join = self.system_of(&rules).and_then(|rest| {
                Subject {
                    system: &rest,
                    pairs: Vec::new(),
                    effort: Effort::LEAST,
                    budget: self.budget,
                }
                .join([&steps[0], steps.last()?])
            });
            if join.is_none() {
                rules.insert(index, steps);
            }
        }
        rules
    }
}
