//! Keeping all matches of a rule.

use super::{Match, StepError, Stepper};
use crate::engine::matching::Mode;
use crate::engine::tracking::{self, MatchTable};

/// All matches of a rule in the present graph. [`Stepper::match_set`] gives it.
#[derive(Clone, Copy, Debug)]
pub struct MatchSet<'a> {
    stepper: &'a Stepper,
    rule: usize,
    /// `None` while a condition on the whole graph keeps the rule from applying.
    table: Option<&'a MatchTable>,
    /// Instead of a table, the matches of a rule with choices.
    listed: &'a [Match],
}

impl<'a> MatchSet<'a> {
    /// How many there are.
    pub fn len(self) -> usize {
        self.table.map_or(self.listed.len(), MatchTable::len)
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The match with this index, in constant time. A change of the graph may reorder them.
    pub fn get(self, index: usize) -> Option<Match> {
        if let Some(found) = self.listed.get(index) {
            return Some(found.clone());
        }
        let table = self.table.filter(|table| index < table.len())?;
        let rule = &self.stepper.compiled.rules[self.rule];
        let bindings = &mut self.stepper.core.work.borrow_mut()[self.rule].bindings;
        table.read(index, &rule.whole, bindings);
        rule.read_values(self.stepper.store(), bindings);
        Some(Match::new(self.rule, rule, bindings, self.stepper.store()))
    }

    /// All of them.
    pub fn iter(self) -> impl Iterator<Item = Match> + 'a {
        (0..self.len()).filter_map(move |index| self.get(index))
    }
}

impl Stepper {
    /// The exact set of a rule's matches.
    ///
    /// The first call for a rule finds them all. From then on the stepper keeps them, and a call
    /// searches only around what has changed since the last. A rule with `exists`, `optional` or `per` is
    /// searched afresh.
    ///
    /// # Errors
    ///
    /// A limit or a failed computation.
    ///
    /// # Examples
    ///
    /// ```
    /// use dpo_hypergraph::engine::Stepper;
    /// use dpo_hypergraph::{Clause, Grammar, Hypergraph, edge};
    ///
    /// let cut = [Clause::Delete(vec![edge("e", ["a"], ["b"])])];
    /// let path = Hypergraph::from_items([edge("e", ["x"], ["y"]), edge("e", ["y"], ["z"])])?;
    /// let mut stepper = Stepper::new(Grammar::builder().rule("cut", cut).build()?, &path)?;
    ///
    /// let chosen = stepper.match_set(0)?.get(1).unwrap();
    /// stepper.apply(&chosen)?;
    /// assert_eq!(stepper.match_set(0)?.len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn match_set(&mut self, rule: usize) -> Result<MatchSet<'_>, StepError> {
        if self.rule(rule)?.has_choices() {
            self.listed = self.list_choices(rule)?;
            return Ok(MatchSet {
                stepper: self,
                rule,
                table: None,
                listed: &self.listed,
            });
        }
        let is_open = self.refresh_table(rule)?;
        let kept = self.tables[rule].as_ref().filter(|_| is_open);
        Ok(MatchSet {
            stepper: self,
            rule,
            table: kept.map(|(_, table)| table),
            listed: &[],
        })
    }

    /// Tells whether the rule's gates are open. Only then is its table brought up to date.
    fn refresh_table(&mut self, index: usize) -> Result<bool, StepError> {
        let rule = self
            .compiled
            .rules
            .get(index)
            .ok_or(StepError::NoSuchRule(index))?;
        self.tables.resize_with(self.compiled.rules.len(), || None);
        let (agenda, table) = self.tables[index].get_or_insert_with(|| {
            (
                self.core.rewriter.follow(&rule.shape, &rule.whole),
                MatchTable::default(),
            )
        });
        let context = self.core.context(rule, Mode::List);
        let work = &mut self.core.work.borrow_mut()[index];
        let agendas = &mut self.core.rewriter.agendas.borrow_mut();
        if !tracking::gates_are_open(
            rule,
            agendas,
            self.compiled.first_agendas[index],
            context,
            work,
        )? {
            return Ok(false);
        }
        agendas.with(*agenda, |agenda| {
            table.refresh(&rule.whole, agenda, context, work)
        })?;
        Ok(true)
    }
}
