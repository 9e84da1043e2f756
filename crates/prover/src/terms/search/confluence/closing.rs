//! Critical pairs that close in a restricted way, which gives confluence without termination.

use dpo_jungle::{Head, Substitution, Subterm, Term};
use itertools::Itertools;

use super::Subject;
use crate::terms::proof::Confluence;

/// The most multistep reducts of one subterm that are kept.
const MOST_DEVELOPMENTS: usize = 300;

impl Subject<'_> {
    pub(super) fn strongly_closed(&self) -> Option<Confluence> {
        if !self.is_linear() {
            return None;
        }
        let mut joins = Vec::new();
        for (pair, short) in self.pairs.iter().cartesian_product(0..2) {
            let start = &pair.results[short];
            let far = self.reducts(&pair.results[1 - short], 100);
            let mut near = [vec![start.clone()]].into_iter().chain(
                self.system
                    .steps(start)
                    .map(|(_, _, result)| vec![start.clone(), result]),
            );
            let mut join =
                near.find_map(|steps| Some([far.path(far.find(steps.last()?)?), steps]))?;
            join.rotate_left(1 - short);
            joins.push(join);
        }
        Some(Confluence::StronglyClosed(joins))
    }

    /// This covers orthogonal, weakly orthogonal and parallel closed systems.
    pub(super) fn development_closed(&self) -> Option<Confluence> {
        if !self.is_left_linear() {
            return None;
        }
        let joins = self.pairs.iter().map(|pair| {
            let [outer, inner] = &pair.results;
            let far = self.reducts(
                outer,
                if pair.position == 0 && outer != inner {
                    100
                } else {
                    0
                },
            );
            let met = far.find(inner).or_else(|| {
                self.developments(inner.root())
                    .iter()
                    .filter_map(|end| far.find(end))
                    .min()
            })?;
            Some([far.path(met), vec![inner.clone()]])
        });
        joins
            .collect::<Option<_>>()
            .map(Confluence::DevelopmentClosed)
    }

    /// Terms that come from contracting a set of redexes of `term`.
    fn developments(&self, term: Subterm<'_>) -> Vec<Term> {
        let (Head::Symbol(symbol), Ok(())) = (term.head(), self.budget.check()) else {
            return vec![term.to_term()];
        };
        let mut found = Vec::new();
        for rule in self
            .system
            .rules_for(term.head())
            .iter()
            .map(|&rule| &self.system.rules()[rule])
        {
            let Some(values) = Substitution::matching(rule.left.root(), term) else {
                continue;
            };
            let choices = rule.right.variables().unique().filter_map(|variable| {
                Some(
                    self.developments(values.get(variable)?.root())
                        .into_iter()
                        .map(|value| (variable, value))
                        .collect_vec(),
                )
            });
            let instances = choices
                .multi_cartesian_product()
                .map(|values| Substitution::from_iter(values).apply(rule.right.root()));
            found.extend(
                instances
                    .take(MOST_DEVELOPMENTS)
                    .filter(|result| result.size() < 4 * term.size() + 100),
            );
        }
        let below = term
            .arguments()
            .map(|argument| self.developments(argument))
            .multi_cartesian_product();
        below
            .take(MOST_DEVELOPMENTS)
            .map(|arguments| Term::apply(symbol, arguments))
            .chain(found)
            .unique()
            .collect()
    }
}
