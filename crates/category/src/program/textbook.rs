//! Programs on the textbook construction, for any category and approach.

use std::fmt::{self, Debug};
use std::ops::ControlFlow;

use super::moves::Move;
use super::position::{saved_keys, split_position};
use super::{Advance, Control, Ending, Execution, Machine};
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

struct Textbook<'a, S: Semantics> {
    rules: Rules<'a, S>,
    derivation: &'a mut Derivation<S::Morphism>,
    budget: &'a Budget,
    /// The steps made, undone ones included.
    attempts: u64,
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
        if self.attempts >= self.budget.max_steps() {
            return Err(Limit::Steps.into());
        }
        self.attempts += 1;
        self.derivation.push_within(rule, step, self.budget)?;
        Ok(true)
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
        let applies = &mut |rule: usize| {
            let step = self.rules.first_step(rule, &state.object, budget);
            step.map(|step| step.is_some())
        };
        let found = self.control.moves(key, budget, applies)?;
        let own_key = split_position(key).1;
        let mut emit_object = |label: u32, position: &[u8], object: &S::Object| {
            let next = ProgramState {
                object: object.clone(),
                earlier: state.needed_at(position, own_key),
            };
            emit(label, &self.key(position, object), next, 1)
        };
        for next in &found.moves {
            let flow = match next {
                Move::Apply { rule, position } => self.rules.semantics.for_each_step(
                    self.rules.get(*rule)?,
                    &state.object,
                    budget,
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
        Ok(found.endings)
    }

    fn result_key<'k>(&self, key: &'k [u8]) -> &'k [u8] {
        split_position(key).1
    }
}
