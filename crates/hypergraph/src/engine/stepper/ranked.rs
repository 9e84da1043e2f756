//! Finding a match of a rule that asks for a least or a greatest value.

use dpo_category::Limit;
use rustc_hash::FxHashMap;

use super::Core;
use crate::Value;
use crate::engine::compiled::Compiled;
use crate::engine::matching::{Mode, Work};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::tracking::{self, Standings, Unranked};
use crate::grammar::lowered::{is_lower, lowest};

/// The tables of the variants that have a ranking, by their overall numbers. They stay empty until they are asked.
pub(super) fn standings(
    compiled: &Compiled,
    rewriter: &mut Rewriter,
) -> FxHashMap<usize, Standings> {
    let mut all = FxHashMap::default();
    for (index, rule) in compiled.variants.iter().enumerate() {
        if let Some(ranking) = &rule.ranking {
            all.insert(
                index,
                Standings::new(ranking, |matcher| rewriter.follow(rule, matcher)),
            );
        }
    }
    all
}

impl Core {
    /// Whether a variant has a match, if its ranking can tell. The match is then left in `work`.
    pub(super) fn find_ranked(
        &self,
        compiled: &Compiled,
        index: usize,
        random: Option<&Random>,
        work: &mut Work,
    ) -> Result<Option<bool>, Limit> {
        match self.is_first(compiled, index, random, work) {
            Ok(is_found) => Ok(Some(is_found)),
            Err(Unranked::GivesUp) => Ok(None),
            Err(Unranked::Limit(limit)) => Err(limit),
        }
    }

    fn is_first(
        &self,
        compiled: &Compiled,
        index: usize,
        random: Option<&Random>,
        work: &mut Work,
    ) -> Result<bool, Unranked> {
        let rule = &compiled.variants[index];
        let Some(own) = self.first_key(compiled, index, random, work)? else {
            return Ok(false);
        };
        let first_sibling = index - rule.variant().earlier_siblings;
        let siblings = (first_sibling..).take(rule.contenders().len());
        let mut least = Some(own.clone());
        for sibling in siblings.filter(|&sibling| sibling != index) {
            let work = &mut Work::new(compiled.variants[sibling].variant());
            least = self
                .first_key(compiled, sibling, None, work)?
                .into_iter()
                .fold(least, lowest);
        }
        let is_beaten = least.as_ref().is_some_and(|least| is_lower(least, &own));
        self.context(rule, Mode::List).remember_least(least, work);
        Ok(!is_beaten)
    }

    fn first_key(
        &self,
        compiled: &Compiled,
        index: usize,
        random: Option<&Random>,
        work: &mut Work,
    ) -> Result<Option<Value>, Unranked> {
        let rule = &compiled.variants[index];
        let agendas = &mut self.rewriter.agendas.borrow_mut();
        let (first, context) = (
            compiled.first_agendas[index],
            self.context(rule, Mode::Find(random)),
        );
        // Otherwise each row of the table would be tried in vain.
        if !tracking::gates_are_open(rule, agendas, first, context, work)?
            || !tracking::unranked_parts_have_matches(rule, agendas, first, context, work)?
        {
            return Ok(None);
        }
        let mut all = self.standings.borrow_mut();
        all.get_mut(&index)
            .ok_or(Unranked::GivesUp)?
            .first(agendas, context, work)
    }
}
