//! The transitions out of a state whose graph need not be loaded.

use std::ops::ControlFlow;

use dpo_category::Limit;
use dpo_category::explore::Emit;
use dpo_category::program::{Moves, split_position};

use super::net::Net;
use super::packing::{Ground, is_packed};
use super::{Scratch, States};
use crate::engine::matching::Halt;

/// What knows the steps in the state that was last read.
#[derive(Clone, Copy)]
pub(super) enum Shortcut<'a> {
    Net(&'a Net),
    Ground(&'a Ground),
}

impl States {
    /// Reads the graph with this key, if there is a shortcut for it.
    pub(super) fn shortcut(&self, graph: &[u8], scratch: &mut Scratch) -> Option<Shortcut<'_>> {
        if self.compiled.grammar.control.has_transactions() {
            return None;
        }
        if let Some(net) = &self.net {
            // The matcher makes the same steps in the same order, and has candidates to count.
            let is_read = self.meters.is_empty() && scratch.marking.read(net, graph);
            return is_read.then_some(Shortcut::Net(net));
        }
        let frame = self.frame.as_ref().filter(|_| is_packed(graph))?;
        let ground = frame.ground(
            &self.compiled,
            &self.vocabulary,
            split_position(&self.start).1,
        )?;
        let is_read = ground.read(graph, &mut scratch.situation);
        is_read.then_some(Shortcut::Ground(ground))
    }

    /// Emits all steps from `graph` without asking the program, if that just repeats some rules at `position` and one of them
    /// applies. Tells whether it did.
    pub(super) fn emit_round(
        &self,
        shortcut: Shortcut<'_>,
        [position, graph]: [&[u8]; 2],
        scratch: &mut Scratch,
        emit: Emit<'_, ()>,
    ) -> bool {
        // No position is the beginning of another.
        if !self.start.starts_with(position) || !self.meters.is_empty() {
            return false;
        }
        let mut has_steps = false;
        for &variant in self.first_round.get_or_init(|| self.round_at(position)) {
            let applies = match shortcut {
                Shortcut::Net(_) => scratch.marking.enables(variant),
                Shortcut::Ground(ground) => ground.count(variant, &scratch.situation) > 0,
            };
            has_steps |= applies;
            if applies
                && self
                    .emit_by(shortcut, variant, [position, graph], scratch, emit)
                    .is_break()
            {
                break;
            }
        }
        has_steps
    }

    /// The variants that the program repeats at `position`, and tries before all others. There are none if it does more.
    fn round_at(&self, position: &[u8]) -> Vec<usize> {
        let control = &self.compiled.grammar.control;
        match control.round(position, &self.budget, &mut |_| Ok::<_, Limit>(true)) {
            Ok(Some(round)) => round.rules,
            // The exploration comes to a limit by itself.
            Ok(None) | Err(_) => Vec::new(),
        }
    }

    /// What the program can do. The graph is loaded only if it tests a named condition.
    pub(super) fn moves_by<'k>(
        &self,
        shortcut: Shortcut<'_>,
        key: &'k [u8],
        scratch: &mut Scratch,
    ) -> Result<Moves<'k>, Halt> {
        let variants = self.compiled.variants.len();
        let mut is_loaded = false;
        let applies = &mut |index: usize| match shortcut {
            Shortcut::Net(_) if index < variants => Ok(scratch.marking.enables(index)),
            Shortcut::Ground(ground) if index < variants => {
                self.metered(index, scratch, |scratch| {
                    let count = ground.count(index, &scratch.situation);
                    scratch.work.effort += count as u64;
                    Ok(count > 0)
                })
            }
            _ => {
                if !std::mem::replace(&mut is_loaded, true) {
                    self.load(key, scratch);
                }
                self.collect(index, scratch)
            }
        };
        self.compiled
            .grammar
            .control
            .moves(key, &self.budget, applies)
    }

    /// Emits the steps of `variant` from `graph`, after which the program is at `position`.
    #[inline]
    pub(super) fn emit_by(
        &self,
        shortcut: Shortcut<'_>,
        variant: usize,
        [position, graph]: [&[u8]; 2],
        scratch: &mut Scratch,
        emit: Emit<'_, ()>,
    ) -> ControlFlow<()> {
        let label = self.label(variant);
        let key = &mut scratch.target;
        key.clear();
        key.extend_from_slice(position);
        match shortcut {
            Shortcut::Net(net) => {
                net.write_result(variant, &scratch.marking, graph, key);
                emit(label, key, (), 1)
            }
            Shortcut::Ground(ground) => {
                let visit = |key: &[u8], matches: u64| emit(label, key, (), matches);
                ground.for_each_result(variant, &mut scratch.situation, key, visit)
            }
        }
    }
}
