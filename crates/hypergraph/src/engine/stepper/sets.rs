//! Keeping all matches of a rule.

use super::{Match, StepError, Stepper};
use crate::Variant;
use crate::engine::matching::Mode;
use crate::engine::tracking::{self, AgendaId, MatchTable};

/// The matches of one variant.
#[derive(Clone, Debug)]
pub(super) enum Kept {
    /// Those of a variant with choices, which is searched afresh; or none, if they were never asked for.
    Listed(Vec<Match>),
    Table {
        agenda: AgendaId,
        table: MatchTable,
        /// While a condition on the whole graph keeps the rule from applying, the table is out of date.
        is_open: bool,
    },
}

impl Kept {
    fn len(&self) -> usize {
        match self {
            Self::Listed(matches) => matches.len(),
            Self::Table {
                table,
                is_open: true,
                ..
            } => table.len(),
            Self::Table { is_open: false, .. } => 0,
        }
    }
}

/// All matches of a rule in the present graph. [`Stepper::match_set`] gives it.
#[derive(Clone, Copy, Debug)]
pub struct MatchSet<'a> {
    stepper: &'a Stepper,
    variants: &'a [Variant],
}

impl<'a> MatchSet<'a> {
    /// How many there are.
    pub fn len(self) -> usize {
        self.variants
            .iter()
            .map(|variant| self.stepper.kept[variant.id.overall].len())
            .sum()
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The match with this index, in a time that does not depend on the graph. A change of the graph may reorder them.
    pub fn get(self, mut index: usize) -> Option<Match> {
        let Stepper {
            compiled,
            core,
            kept,
            ..
        } = self.stepper;
        for variant in self.variants {
            match &kept[variant.id.overall] {
                own if index >= own.len() => index -= own.len(),
                Kept::Listed(matches) => return Some(matches[index].clone()),
                Kept::Table { table, .. } => {
                    let rule = compiled.compiled(variant);
                    let bindings = &mut core.work.borrow_mut()[variant.id.overall].bindings;
                    table.read(index, &rule.whole, bindings);
                    rule.read_values(self.stepper.store(), bindings);
                    return Some(Match::new(rule, bindings, self.stepper.store()));
                }
            }
        }
        None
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
        self.kept
            .resize(self.compiled.variants.len(), Kept::Listed(Vec::new()));
        for within in 0..self.general_variants(rule)?.len() {
            self.refresh(self.variant(rule, within)?.variant().id.overall)?;
        }
        Ok(MatchSet {
            stepper: self,
            variants: self.general_variants(rule)?,
        })
    }

    /// Brings the matches of a variant up to date.
    fn refresh(&mut self, index: usize) -> Result<(), StepError> {
        let rule = &self.compiled.variants[index];
        if rule.has_choices() {
            self.kept[index] = Kept::Listed(self.list_choices(index)?);
        } else if let Kept::Listed(_) = self.kept[index] {
            self.kept[index] = Kept::Table {
                agenda: self.core.rewriter.follow(rule, &rule.whole),
                table: MatchTable::default(),
                is_open: false,
            };
        }
        let Kept::Table {
            agenda,
            table,
            is_open,
        } = &mut self.kept[index]
        else {
            return Ok(());
        };
        let context = self.core.context(rule, Mode::List);
        let work = &mut self.core.work.borrow_mut()[index];
        let agendas = &mut self.core.rewriter.agendas.borrow_mut();
        let first = self.compiled.first_agendas[index];
        *is_open = tracking::gates_are_open(rule, agendas, first, context, work)?;
        if *is_open {
            agendas.with(*agenda, |agenda| {
                table.refresh(&rule.whole, agenda, context, work)
            })?;
        }
        Ok(())
    }
}
