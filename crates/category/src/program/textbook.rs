//! Programs on the textbook construction, for any category and approach.

use std::fmt::{self, Debug};
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::moves::Move;
use super::position::{saved_keys, split_position, tag};
use super::{
    Advance, Completion, Control, Ending, Execution, KeyedRules, KeyedStep, Machine, Transaction,
    Transactions,
};
use crate::explore::{Emit, Endings, System, UNDO};
use crate::rewriting::Semantics;
use crate::{Budget, Canonical, Derivation, Error, Limit, Step, Stopped};

/// The rules that a program names by their indices, with their meaning.
struct Rules<'a, S: Semantics> {
    semantics: &'a S,
    all: &'a [S::Rule],
}

impl<S: Semantics> Rules<'_, S> {
    fn get(&self, rule: usize) -> Result<&S::Rule, Error> {
        self.all.get(rule).ok_or(Error::NoSuchRule(rule))
    }

    fn first_step(
        &self,
        rule: usize,
        host: &S::Object,
        budget: &Budget,
    ) -> Result<Option<Step<S::Morphism>>, Stopped> {
        self.semantics
            .first_step_within(self.get(rule)?, host, budget)
    }
}

/// The steps that a search for transactions has made from `start`, by the keys of their results.
struct Table<'a, S: Semantics> {
    rules: &'a Rules<'a, S>,
    start: &'a S::Object,
    start_key: &'a [u8],
    key_of: &'a mut dyn FnMut(&S::Object) -> Vec<u8>,
    steps: &'a mut FxHashMap<Vec<u8>, Step<S::Morphism>>,
    budget: &'a Budget,
}

impl<S: Semantics> Table<'_, S> {
    fn object(&self, key: &[u8]) -> &S::Object {
        if key == self.start_key {
            self.start
        } else {
            self.steps[key].result()
        }
    }
}

impl<S: Semantics> KeyedRules for Table<'_, S> {
    type Error = Stopped;

    fn applies(&mut self, rule: usize, object: &[u8]) -> Result<bool, Stopped> {
        Ok(self
            .rules
            .first_step(rule, self.object(object), self.budget)?
            .is_some())
    }

    fn steps(&mut self, rules: &[usize], object: &[u8]) -> Result<Vec<KeyedStep>, Stopped> {
        let host = self.object(object).clone();
        let mut found = Vec::new();
        for &rule in rules {
            let visit = &mut |step: Step<S::Morphism>| {
                let key = (self.key_of)(step.result());
                found.push(KeyedStep {
                    rule,
                    object: key.as_slice().into(),
                    weight: 1,
                });
                self.steps.entry(key).or_insert(step);
                ControlFlow::Continue(())
            };
            _ = self.rules.semantics.for_each_step(
                self.rules.get(rule)?,
                &host,
                self.budget,
                visit,
            )?;
        }
        Ok(found)
    }
}

struct Textbook<'a, S: Semantics> {
    control: &'a Control,
    rules: Rules<'a, S>,
    derivation: &'a mut Derivation<S::Morphism>,
    budget: &'a Budget,
    /// The steps made, undone ones included.
    attempts: u64,
}

impl<S: Semantics> Textbook<'_, S> {
    fn push(&mut self, rule: usize, step: Step<S::Morphism>) -> Result<(), Stopped> {
        if self.attempts >= self.budget.max_steps() {
            return Err(Limit::Steps.into());
        }
        self.attempts += 1;
        self.derivation.push_within(rule, step, self.budget)?;
        Ok(())
    }
}

impl<S: Semantics> Machine for Textbook<'_, S> {
    /// The length of the derivation.
    type Checkpoint = usize;
    type Error = Stopped;

    fn apply(&mut self, rule: usize) -> Result<bool, Stopped> {
        let host = self.derivation.result();
        let Some(step) = self.rules.first_step(rule, host, self.budget)? else {
            return Ok(false);
        };
        self.push(rule, step)?;
        Ok(true)
    }

    fn complete(&mut self, transaction: Transaction) -> Result<Option<Completion>, Stopped> {
        // The category need not have keys, so each result gets a number of its own.
        let mut results = 0;
        let mut steps = FxHashMap::default();
        let mut table = Table {
            rules: &self.rules,
            start: self.derivation.result(),
            start_key: &tag(0),
            key_of: &mut |_| {
                results += 1;
                tag(results)
            },
            steps: &mut steps,
            budget: self.budget,
        };
        let run =
            Transactions::new(self.control, &mut table, self.budget).first(transaction, &tag(0))?;
        let before = self.save();
        for step in run.iter().flat_map(|run| &run.steps) {
            self.push(step.rule, steps[&*step.object].clone())
                .inspect_err(|_| _ = self.undo(before))?;
        }
        Ok(run)
    }

    fn is_enabled(&mut self, rule: usize) -> Result<bool, Stopped> {
        let host = self.derivation.result();
        Ok(self.rules.first_step(rule, host, self.budget)?.is_some())
    }

    fn save(&mut self) -> usize {
        self.derivation.steps().len()
    }

    fn undo(&mut self, length: usize) -> bool {
        let undoes = self.derivation.steps().len() > length;
        self.derivation.truncate(length);
        undoes
    }

    fn poll(&mut self) -> Result<(), Stopped> {
        Ok(self.budget.check()?)
    }
}

impl Control {
    /// Runs the program from the result of `derivation`, and appends its steps. It takes the first
    /// match and the first branch. Each step copies the object. For the double pushout, `semantics` is the category.
    /// The search for a transaction does not notice that it returns to an object, so only the budget ends a cycle in it.
    ///
    /// # Errors
    ///
    /// A limit, a failed construction, or a rule beyond `rules`. `derivation` holds the steps so far.
    ///
    /// # Examples
    ///
    /// ```
    /// # use dpo_category::finite::{Structure, Structures};
    /// # use dpo_category::{explore::*, program::*, *};
    /// # let graphs = Structures::plain();
    /// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
    /// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
    /// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
    /// // The rule `cut` deletes an edge, and `path` has two. The third step fails.
    /// let thrice = Control::new(&Program::Sequence(vec![Program::Rule(0); 3]), &[])?;
    /// let mut derivation = Derivation::new(path);
    /// assert_eq!(thrice.run(&graphs, &[cut], &mut derivation, &Budget::default())?, Ending::Failure);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run<S: Semantics>(
        &self,
        semantics: &S,
        rules: &[S::Rule],
        derivation: &mut Derivation<S::Morphism>,
        budget: &Budget,
    ) -> Result<Ending, Stopped> {
        let mut machine = Textbook {
            control: self,
            rules: Rules {
                semantics,
                all: rules,
            },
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

/// All runs of a program under any approach, for [`explore`](crate::explore::explore). A state is an object with the
/// rest of the program. A label is the index of a rule, or [`UNDO`].
///
/// ```
/// # use dpo_category::finite::{Structure, Structures};
/// # use dpo_category::{explore::*, program::*, *};
/// # let graphs = Structures::plain();
/// # let graph = |nodes: usize, edges: &[[usize; 2]]| graphs.unlabelled(Structure::graph(nodes, edges.to_vec()));
/// # let [ends, edge, path] = [graph(2, &[]), graph(2, &[[0, 1]]), graph(3, &[[0, 1], [1, 2]])];
/// # let cut = Rule::new(&graphs, graphs.morphism(&ends, &edge, vec![0, 1])?, graphs.identity(&ends))?;
/// // The rule `cut` deletes an edge, and `path` has two. Either leaves the same graph.
/// let rules = [cut];
/// let once = Control::new(&Program::Rule(0), &[])?;
/// let space = explore(&ProgramSystem::new(&graphs, &rules, &once, path), &Options::default())?;
/// assert_eq!((space.states().len(), space.transition_count()), (2, 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ProgramSystem<'a, S: Semantics> {
    rules: Rules<'a, S>,
    control: &'a Control,
    start: S::Object,
}

impl<'a, S: Semantics<Category: Canonical>> ProgramSystem<'a, S> {
    /// The system of everything that `control` derives from `start`. For the double pushout, `semantics` is the
    /// category. Exploring it fails if the program gets to a rule beyond `rules`.
    pub fn new(
        semantics: &'a S,
        rules: &'a [S::Rule],
        control: &'a Control,
        start: S::Object,
    ) -> Self {
        Self {
            rules: Rules {
                semantics,
                all: rules,
            },
            control,
            start,
        }
    }

    fn key(&self, position: &[u8], object: &S::Object) -> Vec<u8> {
        let category = self.rules.semantics.category();
        [position, &category.canonical_key(object)].concat()
    }
}

impl<S: Semantics<Rule: Debug>> Debug for ProgramSystem<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProgramSystem")
            .field("rules", &self.rules.all)
            .field("control", &self.control)
            .field("start", &self.start)
            .finish_non_exhaustive()
    }
}

impl<S> System for ProgramSystem<'_, S>
where
    S: Semantics<Category: Canonical, Object: Send + Sync, Rule: Sync> + Sync,
{
    type State = ProgramState<S::Object>;
    type Scratch = ();
    type Error = Error;

    fn start(&self) -> (Vec<u8>, Self::State) {
        let state = ProgramState {
            object: self.start.clone(),
            earlier: Vec::new(),
        };
        (self.key(&self.control.start_position(), &self.start), state)
    }

    fn successors(
        &self,
        key: &[u8],
        state: &Self::State,
        (): &mut (),
        budget: &Budget,
        emit: Emit<'_, Self::State>,
    ) -> Result<Endings, Stopped> {
        let own_key = split_position(key).1;
        let mut table = Table {
            rules: &self.rules,
            start: &state.object,
            start_key: own_key,
            key_of: &mut |object| self.key(&[], object),
            steps: &mut FxHashMap::default(),
            budget,
        };
        let mut transactions = Transactions::new(self.control, &mut table, budget);
        let found = transactions.moves(key)?;
        let mut runs = FxHashMap::default();
        for next in &found.moves {
            if let Move::Complete { transaction, .. } = *next {
                runs.insert(transaction, transactions.all(transaction, own_key)?);
            }
        }
        let mut emit_object = |label: u32, position: &[u8], object: &S::Object, weight: u64| {
            let next = ProgramState {
                object: object.clone(),
                earlier: state.needed_at(position, own_key),
            };
            emit(label, &self.key(position, object), next, weight)
        };
        for next in &found.moves {
            let flow = match next {
                Move::Apply { rule, position } => self.rules.semantics.for_each_step(
                    self.rules.get(*rule)?,
                    &state.object,
                    budget,
                    &mut |step| emit_object(*rule as u32, position, step.result(), 1),
                )?,
                Move::Undo { object, position } => match state.find(object, own_key) {
                    Some(earlier) => emit_object(UNDO, position, earlier, 1),
                    None => ControlFlow::Continue(()),
                },
                Move::Complete {
                    transaction,
                    position,
                } => runs[transaction]
                    .iter()
                    .filter_map(Completion::transition)
                    .try_for_each(|step| {
                        emit_object(
                            step.rule as u32,
                            position,
                            table.object(&step.object),
                            step.weight,
                        )
                    }),
            };
            if flow.is_break() {
                break;
            }
        }
        Ok(found.endings)
    }

    fn result_key<'k>(&self, key: &'k [u8]) -> &'k [u8] {
        split_position(key).1
    }
}
