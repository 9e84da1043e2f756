//! Programs on the textbook construction, for any category.

use std::ops::ControlFlow;

use super::moves::Move;
use super::position::{saved_keys, split_position};
use super::{Advance, Control, Ending, Execution, Machine};
use crate::explore::{Emit, EmitCounted, Expansion, System, UNDO};
use crate::rewriting::ExistingSteps as _;
use crate::{Budget, Canonical, Derivation, Limit, Rewriting, Rule};

struct Textbook<'a, C: Rewriting> {
    category: &'a C,
    rules: &'a [Rule<C::Morphism>],
    derivation: &'a mut Derivation<C::Morphism>,
    budget: &'a Budget,
    /// The steps made, undone ones included.
    attempts: u64,
}

impl<C: Rewriting> Machine for Textbook<'_, C> {
    /// The length of the derivation.
    type Checkpoint = usize;
    type Error = Limit;

    fn apply(&mut self, rule: usize) -> Result<bool, Limit> {
        let host = self.derivation.result();
        let Some(step) = self.category.existing_step(&self.rules[rule], host)? else {
            return Ok(false);
        };
        if self.attempts >= self.budget.max_steps() {
            return Err(Limit::Steps);
        }
        self.attempts += 1;
        self.derivation.push_within(rule, step, self.budget)?;
        Ok(true)
    }

    fn is_enabled(&mut self, rule: usize) -> Result<bool, Limit> {
        let step = self
            .category
            .existing_step(&self.rules[rule], self.derivation.result())?;
        Ok(step.is_some())
    }

    fn save(&mut self) -> usize {
        self.derivation.steps().len()
    }

    fn undo(&mut self, length: usize) -> bool {
        let undoes = self.derivation.steps().len() > length;
        self.derivation.truncate(length);
        undoes
    }

    fn poll(&mut self) -> Result<(), Limit> {
        self.budget.check()
    }
}

impl Control {
    /// Runs the program from the result of `derivation`, and appends its steps. It takes the first
    /// match and the first branch. Each step copies the object.
    ///
    /// # Errors
    ///
    /// The limit that stopped it. `derivation` holds the steps so far.
    ///
    /// # Panics
    ///
    /// If the program names a rule beyond `rules`.
    pub fn run<C: Rewriting>(
        &self,
        category: &C,
        rules: &[Rule<C::Morphism>],
        derivation: &mut Derivation<C::Morphism>,
        budget: &Budget,
    ) -> Result<Ending, Limit> {
        let mut machine = Textbook {
            category,
            rules,
            derivation,
            budget,
            attempts: 0,
        };
        let mut execution = Execution::new(self);
        loop {
            if let Advance::Ended(ending) = execution.advance(self, &mut machine)? {
                return Ok(ending);
            }
        }
    }
}

/// A state of a [`ProgramSystem`].
#[derive(Clone, Debug)]
pub struct ProgramState<O> {
    object: O,
    /// The objects that the program may still return to, with their keys.
    earlier: Vec<(Vec<u8>, O)>,
}

impl<O: Clone> ProgramState<O> {
    /// Its object.
    pub fn object(&self) -> &O {
        &self.object
    }

    /// Of this state's objects, those that `position` may return to.
    fn needed_at(&self, position: &[u8], own_key: &[u8]) -> Vec<(Vec<u8>, O)> {
        let saved = |key: &[u8]| Some((key.to_vec(), self.find(key, own_key)?.clone()));
        saved_keys(position).filter_map(saved).collect()
    }

    fn find(&self, key: &[u8], own_key: &[u8]) -> Option<&O> {
        if key == own_key {
            return Some(&self.object);
        }
        let found = self.earlier.iter().find(|(saved, _)| saved == key);
        found.map(|(_, object)| object)
    }
}

/// All runs of a program, for [`explore`](crate::explore::explore). A state is an object with the
/// rest of the program. A label is the index of a rule, or [`UNDO`].
#[derive(Debug)]
pub struct ProgramSystem<'a, C: Rewriting> {
    category: &'a C,
    rules: &'a [Rule<C::Morphism>],
    control: &'a Control,
    start: C::Object,
}

impl<'a, C: Rewriting + Canonical> ProgramSystem<'a, C> {
    /// The system of everything that `control` derives from `start`. Exploring it panics if the
    /// program names a rule beyond `rules`.
    pub fn new(
        category: &'a C,
        rules: &'a [Rule<C::Morphism>],
        control: &'a Control,
        start: C::Object,
    ) -> Self {
        Self {
            category,
            rules,
            control,
            start,
        }
    }

    fn emit_all(
        &self,
        key: &[u8],
        state: &ProgramState<C::Object>,
        emit: EmitCounted<'_, ProgramState<C::Object>>,
    ) -> Result<Expansion, Limit> {
        let applies = &mut |rule: usize| {
            let step = self
                .category
                .existing_step(&self.rules[rule], &state.object);
            step.map(|step| step.is_some())
        };
        let found = self.control.moves(key, &Budget::default(), applies)?;
        let own_key = split_position(key).1;
        let mut emit_object = |label: u32, position: &[u8], object: &C::Object| {
            let next = ProgramState {
                object: object.clone(),
                earlier: state.needed_at(position, own_key),
            };
            let key = [position, &self.category.canonical_key(object)].concat();
            emit(label, &key, next, 1)
        };
        for next in &found.moves {
            let flow = match next {
                Move::Apply { rule, position } => self.category.for_each_existing_step(
                    &self.rules[*rule],
                    &state.object,
                    &mut |step| emit_object(*rule as u32, position, step.result()),
                )?,
                Move::Undo { object, position } => match state.find(object, own_key) {
                    Some(earlier) => emit_object(UNDO, position, earlier),
                    None => ControlFlow::Continue(()),
                },
            };
            if flow.is_break() {
                break;
            }
        }
        Ok(Expansion::Complete(found.endings))
    }
}

impl<C> System for ProgramSystem<'_, C>
where
    C: Rewriting + Canonical + Sync,
    C::Object: Send + Sync,
    C::Morphism: Sync,
{
    type State = ProgramState<C::Object>;
    type Scratch = ();
    type Error = Limit;

    fn start(&self) -> (Vec<u8>, Self::State) {
        let mut key = self.control.start_position();
        key.extend(self.category.canonical_key(&self.start));
        let state = ProgramState {
            object: self.start.clone(),
            earlier: Vec::new(),
        };
        (key, state)
    }

    fn successors(
        &self,
        key: &[u8],
        state: &Self::State,
        (): &mut (),
        emit: Emit<'_, Self::State>,
    ) -> Result<(), Limit> {
        self.emit_all(key, state, &mut |label, key, state, _| {
            emit(label, key, state)
        })?;
        Ok(())
    }

    fn expand(
        &self,
        key: &[u8],
        state: &Self::State,
        (): &mut (),
        emit: EmitCounted<'_, Self::State>,
    ) -> Result<Expansion, Limit> {
        self.emit_all(key, state, emit)
    }

    fn limit_in(&self, limit: &Limit) -> Option<Limit> {
        Some(*limit)
    }

    fn result_key<'k>(&self, key: &'k [u8]) -> &'k [u8] {
        split_position(key).1
    }
}
