//! The matches of a rule with `exists`, `optional`, `either` or `per`, kept up to date.
//!
//! A table holds the matches of the part of the left side that the choices depend on. A row weighs its rate once for each of its
//! steps. Steps with one key are one, so a key is held by the first row that has it. The rows of the variants that differ only in
//! their labels and come earlier are first of all.

use std::collections::BTreeSet;
use std::sync::Arc;

use dpo_category::Limit;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::grouping::Grouping;
use super::ledger::{Ledger, Place, Row};
use super::pool::{Followed, Pool};
use crate::engine::compiled::Compiled;
use crate::engine::matching::{Around, CompiledRule, Context, Halt, Matcher, Mode, Work};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::engine::tracking::{self, Interest, MatchTable, Weights, rate_of};
use crate::grammar::lowered::{Formula, Key, LevelId};

/// About the memory that a key takes.
const KEY_BYTES: usize = 256;

impl Ledger {
    /// Catches up with the table of `variant`.
    fn refresh(
        &mut self,
        variant: usize,
        table: &mut Followed,
        rule: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<(), Halt> {
        table.refresh(rule, core, work)?;
        let context = core.context(rule, Mode::List);
        for row in self.replay(variant, table.rows.changes()) {
            table.read(row, context, &mut work.bindings);
            let factors = if variant == self.own() {
                self.weights.factors()
            } else {
                &[]
            };
            let found =
                describe(factors, context, work).inspect_err(|_| table.forget(&core.rewriter))?;
            self.enter(Place { variant, row }, found);
        }
        if self.claims.len() * KEY_BYTES > core.budget.max_memory() {
            return Err(Limit::Memory.into());
        }
        Ok(())
    }
}

/// Shows `visit` the choices and the key of each step at the present match, until it returns something.
fn find_step<T>(
    context: Context<'_>,
    work: &mut Work,
    mut visit: impl FnMut(Vec<usize>, Key) -> Result<Option<T>, Limit>,
) -> Result<Option<T>, Halt> {
    let mut around = Around { context, work };
    let tree = around.tree(LevelId::Top);
    let tree = tree.map_err(|cause| Halt::value(context.rule.variant(), cause))?;
    for selection in tree.selections() {
        around.work.tick(context.budget)?;
        if around.glues(&selection)
            && let Some(found) = visit(selection.choices(), selection.key())?
        {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// The row of the present match.
fn describe(factors: &[Formula], context: Context<'_>, work: &mut Work) -> Result<Row, Halt> {
    let variant = context.rule.variant();
    let rate =
        rate_of(factors, &work.bindings.values).map_err(|cause| Halt::value(variant, cause))?;
    let has_keys = variant.has_keys();
    let mut keys = BTreeSet::new();
    let mut steps = 0;
    find_step::<()>(context, work, |_, key| {
        if has_keys {
            keys.insert(key);
        } else {
            steps += 1;
        }
        let is_too_large = keys.len() * KEY_BYTES > context.budget.max_memory();
        if is_too_large {
            Err(Limit::Memory)
        } else {
            Ok(None)
        }
    })?;
    Ok(Row {
        is_known: true,
        rate,
        keys: keys.into_iter().collect(),
        steps,
    })
}

/// An earlier variant, whose keys are not the chooser's to take.
#[derive(Clone, Debug)]
struct Sibling {
    /// Its overall number.
    index: usize,
    table: Followed,
    /// Its other parts. Unless each has a match, it has none.
    rest: Vec<Pool>,
    work: Work,
}

#[derive(Clone, Debug)]
pub(super) struct Chooser {
    compiled: Arc<Compiled>,
    pub(super) table: Followed,
    siblings: Vec<Sibling>,
    ledger: Ledger,
}

fn follow(rule: &CompiledRule, matcher: Matcher, rewriter: &mut Rewriter) -> Followed {
    Followed::new(
        rule,
        matcher,
        MatchTable::logged(),
        Interest::Choices,
        rewriter,
    )
}

impl Sibling {
    fn new(rule: &CompiledRule, grouping: &Grouping, rewriter: &mut Rewriter) -> Self {
        let parts = grouping.parts(rule).into_iter();
        let mut parts = parts.map(|part| Matcher::of_part(part, &rule.whole.query));
        let first = parts
            .next()
            .expect("a rule with choices has a part for them");
        Self {
            index: rule.variant().id.overall,
            table: follow(rule, first, rewriter),
            rest: parts
                .map(|part| Pool::exact(rule, part, Vec::new(), rewriter))
                .collect(),
            work: Work::new(rule.variant()),
        }
    }

    /// Whether the members of its table are matches.
    fn is_open(&mut self, compiled: &Compiled, core: &Core) -> Result<bool, Halt> {
        let rule = &compiled.variants[self.index];
        let context = core.context(rule, Mode::List);
        let first = compiled.first_agendas[self.index];
        let agendas = &core.rewriter.agendas;
        if !tracking::gates_are_open(
            rule,
            &mut agendas.borrow_mut(),
            first,
            context,
            &mut self.work,
        )? {
            return Ok(false);
        }
        for pool in &mut self.rest {
            pool.refresh(rule, core, &mut self.work)?;
        }
        Ok(self
            .rest
            .iter()
            .all(|pool| pool.len(rule, context.store) > 0))
    }
}

impl Chooser {
    /// `matcher` is for the first part in `grouping`. A step weighs the product of `factors`.
    pub(super) fn new(
        compiled: &Arc<Compiled>,
        rule: &CompiledRule,
        matcher: Matcher,
        grouping: &Grouping,
        factors: Vec<Formula>,
        rewriter: &mut Rewriter,
    ) -> Self {
        let variant = rule.variant();
        let earlier = if variant.has_keys() {
            variant.earlier_siblings
        } else {
            0
        };
        let siblings = &compiled.variants[variant.id.overall - earlier..variant.id.overall];
        Self {
            compiled: Arc::clone(compiled),
            table: follow(rule, matcher, rewriter),
            siblings: siblings
                .iter()
                .map(|own| Sibling::new(own, grouping, rewriter))
                .collect(),
            ledger: Ledger {
                rows: vec![Vec::new(); earlier + 1],
                claims: FxHashMap::default(),
                weights: Weights::new(factors.into()),
            },
        }
    }

    pub(super) fn weights(&self) -> &Weights {
        &self.ledger.weights
    }

    pub(super) fn weights_mut(&mut self) -> &mut Weights {
        &mut self.ledger.weights
    }

    pub(super) fn refresh(
        &mut self,
        rule: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<(), Halt> {
        for (variant, sibling) in self.siblings.iter_mut().enumerate() {
            if sibling.is_open(&self.compiled, core)? {
                let rule = &self.compiled.variants[sibling.index];
                self.ledger
                    .refresh(variant, &mut sibling.table, rule, core, &mut sibling.work)?;
            } else {
                sibling.table.forget(&core.rewriter);
                self.ledger.clear(variant);
            }
        }
        self.ledger
            .refresh(self.siblings.len(), &mut self.table, rule, core, work)
    }

    /// Completes the present match, which extends this row, with the choices of one of the steps that count for it.
    pub(super) fn choose(
        &self,
        row: usize,
        context: Context<'_>,
        work: &mut Work,
        random: &Random,
    ) -> Result<(), Halt> {
        let variant = self.ledger.own();
        let own = &self.ledger.rows[variant][row];
        let is_held =
            |key: &&Key| self.ledger.claims[*key].first() == Some(&Place { variant, row });
        let held = own.keys.iter().filter(is_held).collect_vec();
        let drawn = random.below(own.steps);
        let mut numbers = 0..;
        let choices = find_step(context, work, |choices, key| {
            let is_drawn = match held.get(drawn) {
                Some(&wanted) => key == *wanted,
                None => numbers.next() == Some(drawn),
            };
            Ok(is_drawn.then_some(choices))
        })?;
        work.bindings.choices = choices.expect("the table is up to date");
        Ok(())
    }
}
