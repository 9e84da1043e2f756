//! The steps out of one state, match by match, with what becomes of each node.

use dpo_category::explore::TrackedStep;
use dpo_category::program::Move;
use itertools::Itertools;

use super::{Scratch, States};
use crate::engine::Match;
use crate::engine::matching::{Bindings, CompiledRule, Context, Enumeration, Halt, Mode, Search};
use crate::engine::rewriting::{Entry, Event};
use crate::{Application, ValueError, ValueFault};

/// A step in the graph of a state.
pub(in crate::engine) struct Tracked {
    pub(in crate::engine) step: TrackedStep,
    /// The overall number of its variant.
    pub(in crate::engine) variant: usize,
    pub(in crate::engine) application: Application,
}

/// The serial of the node that the one with `serial` is after these changes. Of two merged nodes the older one stays.
fn after_merges(serial: u64, changes: &[Entry]) -> u64 {
    changes
        .iter()
        .fold(serial, |serial, entry| match entry.event {
            Event::Merge { from, into, .. } if [from.serial, into.serial].contains(&serial) => {
                from.serial.min(into.serial)
            }
            _ => serial,
        })
}

impl States {
    /// None is left out for a symmetry, or for a `per`.
    pub(in crate::engine) fn tracked(
        &self,
        key: &[u8],
        scratch: &mut Scratch,
    ) -> Result<Vec<Tracked>, Halt> {
        let mut all = Vec::new();
        for next in self.moves(key, scratch)?.moves {
            let Move::Apply { rule, position } = next else {
                return Err(Halt::Value(Box::new(ValueError::new(
                    ValueFault::Untracked,
                ))));
            };
            let rule = &self.compiled.variants[rule];
            for bindings in self.every_match(rule, scratch)? {
                all.push(self.track(rule, bindings, &position, scratch)?);
            }
        }
        Ok(all)
    }

    /// The gates of `rule` must be open.
    fn every_match(
        &self,
        rule: &CompiledRule,
        scratch: &mut Scratch,
    ) -> Result<Vec<Bindings>, Halt> {
        let context = Context {
            store: &scratch.rewriter.store,
            rule,
            budget: &self.budget,
            mode: Mode::List,
        };
        let mut all = Vec::new();
        scratch.work.fit(rule.variant());
        scratch.work.bindings.choices.clear();
        if rule.variant().needs_tree() {
            rule.for_each_choice(context, &mut scratch.work, &mut |bindings, _| {
                all.push(bindings.clone());
                Ok(())
            })?;
        } else {
            let mut matches =
                Enumeration::all(Search::new(context, rule.whole.anywhere(&rule.shape)));
            while let Some((bindings, _)) = matches.next(&mut scratch.work)? {
                all.push(bindings.clone());
            }
        }
        Ok(all)
    }

    /// Makes the step, and undoes it.
    fn track(
        &self,
        rule: &CompiledRule,
        mut bindings: Bindings,
        position: &[u8],
        scratch: &mut Scratch,
    ) -> Result<Tracked, Halt> {
        self.budget.check_stop()?;
        let Scratch { rewriter, keys, .. } = scratch;
        let found = Match::new(rule, &bindings, &rewriter.store);
        let serials = 0..rewriter.store.node_count() as u64;
        let mark = rewriter.mark();
        let applied = rewriter.apply(rule, &mut bindings, &self.budget);
        let mut target = position.to_vec();
        keys.write(&rewriter.store, &mut target);
        let order = keys.canonical_order(&rewriter.store).into_iter();
        let order = order
            .map(|node| rewriter.store.node_id(node).serial)
            .collect_vec();
        let number = |serial: u64| {
            let later = after_merges(serial, rewriter.changes_since(mark));
            order
                .iter()
                .position(|&own| own == later)
                .map(|number| number as u32)
        };
        let step = TrackedStep {
            label: found.rule() as u32,
            matched: found
                .nodes()
                .iter()
                .map(|node| node.serial as u32)
                .collect(),
            track: serials.map(number).collect(),
            target,
        };
        rewriter.undo(mark);
        applied?;
        Ok(Tracked {
            step,
            variant: rule.variant().id.overall,
            application: found.to_application(),
        })
    }
}
