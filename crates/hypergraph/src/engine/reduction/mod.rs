//! Stubborn sets of matches, so that an exploration takes independent steps in one order.
//!
//! Start with one match. Add every step that could change what it reads, or read what it changes, now or later. If such a
//! step has no match yet, add the steps of which one must come before it has. When nothing is left to add, no run of other
//! steps can tell whether a match of the set was applied first. The goal counts as one more rule, which never fires.
//!
//! | File | Holds |
//! | --- | --- |
//! | `totals` | What is true of the numbers of edges in every state |
//! | `bounds` | The bounds in tests that therefore hold anyway |
//! | `sites` | Where one rule reads and writes |
//! | `actors` | The rules and the goal, by the kinds of item that they read and write |
//! | `needs` | What a stubborn set must hold, once it holds something else |
//! | `closure` | The stubborn sets of one state |
//! | `headway` | Which steps can put the others off only for a while |
//! | `hindrances` | The features that are judged only roughly |

mod actors;
mod bounds;
mod closure;
mod headway;
mod hindrances;
mod needs;
mod sites;
mod totals;

use dpo_category::explore::{Emit, Endings, Headway, Reducible, Successor, System};
use dpo_category::program::{Move, Round};
use dpo_category::{Budget, Stopped, Visitor};
pub use hindrances::Hindrance;

use super::footprint::Binding;
use super::matching::{Around, Context, Halt, Mode};
use super::{Goal, Scratch, States};
use crate::ValueError;
use crate::grammar::lowered::LevelId;
use actors::Cast;
use closure::Closure;
use headway::Horizon;
use needs::{Step, Unfolder};

/// The search for stubborn sets in one state gives up after so many tries, and so many more for each item and rule.
const LEAST_FUEL: u64 = 20_000;
const FUEL_PER_ITEM: u64 = 200;
/// A smaller set is worth having, however symmetric its matches are.
const LARGE_SET: u64 = 64;

/// A grammar's [`States`], with what it takes to tell which steps are independent. [`States::reduced`] gives it.
#[derive(Debug)]
pub struct Reduced<'a> {
    states: &'a States,
    cast: Cast,
    horizon: Horizon,
    /// If the goal is a graph, whether each variant may have a match in it.
    applies_in_goal: Option<Vec<bool>>,
}

impl States {
    /// The same system for [`explore_reduced`](dpo_category::explore::explore_reduced), which finds the same final states
    /// and tells whether the goal is reached, often in far fewer states. It reads each rule once, and lists no critical pairs.
    ///
    /// ```
    /// use dpo_category::explore::{Options, explore, explore_reduced};
    /// use dpo_hypergraph::engine::Engine;
    /// use dpo_hypergraph::{Clause, Expr, Grammar, Hypergraph, edge};
    ///
    /// let job = |id: Expr| edge("job", ["queue"], []).with_value(id);
    /// let grammar = Grammar::builder().rule("finish", [Clause::Delete(vec![job("id".into())])]).build()?;
    /// let start = Hypergraph::from_items((0..10).map(|id| job(Expr::Value(id.into()))))?;
    /// let options = Options::default();
    /// let states = Engine::new(&grammar).states(&start, None, &options.budget);
    ///
    /// assert_eq!(explore(&states, &options)?.states().len(), 1024);
    /// let space = explore_reduced(&states.reduced(), &options)?;
    /// assert_eq!((space.states().len(), space.finals().len()), (11, 1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reduced(&self) -> Reduced<'_> {
        let scratch = &mut Scratch::default();
        self.load(&self.start, scratch);
        let cast = Cast::new(self, &scratch.rewriter.store);
        let horizon = Horizon::new(self, &cast, &scratch.rewriter.store);
        let applies_in_goal = matches!(self.goal, Some(Goal::Graph(_))).then(|| {
            self.load_graph(&self.goal_key, scratch);
            let variants = self.compiled.variants.iter();
            let applies = variants.map(|rule| self.applies(rule, scratch).unwrap_or(true));
            applies.collect()
        });
        Reduced {
            states: self,
            cast,
            horizon,
            applies_in_goal,
        }
    }
}

/// A state in which the program repeats some rules, with the matches that it can choose from.
struct Situation {
    round: Round,
    /// Where the program stands after any of them.
    position: Vec<u8>,
    /// One of each set of symmetric matches.
    steps: Vec<Step>,
    /// How many they are in all.
    count: u64,
}

impl Reduced<'_> {
    /// Loads a state. `None` if the program does more there than repeat some rules, or has no choice.
    fn situation(&self, key: &[u8], scratch: &mut Scratch) -> Result<Option<Situation>, Halt> {
        let states = self.states;
        let found = states.moves(key, scratch)?;
        let Some(position) = found.moves.first().map(Move::position) else {
            return Ok(None);
        };
        let is_alike = |next: &Move<'_>| next.rule().is_some() && next.position() == position;
        if found.endings != Endings::default() || !found.moves.iter().all(is_alike) {
            return Ok(None);
        }
        let control = &states.compiled.grammar.control;
        let applies = &mut |rule| states.collect(rule, scratch);
        let round = match control.round(position, &states.budget, applies) {
            Ok(Some(round)) => round,
            // The program has not tried that rule in this state, so its error is none yet.
            Ok(None) | Err(Halt::Value(_)) => return Ok(None),
            Err(limit) => return Err(limit),
        };
        let mut situation = Situation {
            position: position.to_vec(),
            steps: Vec::new(),
            count: 0,
            round,
        };
        let mut rules = Vec::new();
        for &variant in &situation.round.rules {
            match states.collect(variant, scratch) {
                Ok(true) => rules.push(variant),
                Ok(false) => continue,
                Err(Halt::Value(_)) => return Ok(None),
                Err(limit) => return Err(limit),
            }
            let rule = states.compiled.variants[variant].variant();
            for found in scratch.collected(rule) {
                let store = &scratch.rewriter.store;
                let binding = Binding::of_match(rule, found.nodes, found.edges, store);
                situation.steps.push(Step { variant, binding });
                situation.count = situation.count.saturating_add(found.weight);
            }
        }
        // The program must do here what it does in the states to come.
        let mut moves: Vec<usize> = found.moves.iter().filter_map(Move::rule).collect();
        moves.sort_unstable();
        rules.sort_unstable();
        Ok((moves == rules && situation.count > 1).then_some(situation))
    }

    /// Offers sets of one match as they are found, and then the others by size.
    fn offer_sets(
        &self,
        situation: &Situation,
        closure: &mut Closure<'_>,
        scratch: &mut Scratch,
        visit: Visitor<'_, Vec<Successor<()>>>,
    ) -> Result<(), Halt> {
        let mut offer = |set: &[usize], closure: &mut Closure<'_>, scratch: &mut Scratch| {
            if !self.keeps_goal_graph(set, closure) {
                return Ok::<_, Halt>(false);
            }
            let successors = self.successors_by(set, situation, closure, scratch)?;
            Ok(!successors.is_empty() && visit(successors).is_break())
        };
        let mut larger = Vec::new();
        while let Some(set) = closure.next_set(scratch)? {
            if set.len() > 1 {
                larger.push(set);
            } else if offer(&set, closure, scratch)? {
                return Ok(());
            }
        }
        if let Some(set) = closure.towards_goal(scratch)?.filter(|set| !set.is_empty()) {
            larger.insert(0, set.to_vec());
        }
        larger.sort_by_key(Vec::len);
        for set in &larger {
            if offer(set, closure, scratch)? {
                break;
            }
        }
        Ok(())
    }

    /// A match of the set stays as long as the set is avoided. If the goal has no such match, no run to it avoids the set.
    fn keeps_goal_graph(&self, set: &[usize], closure: &Closure<'_>) -> bool {
        let applies = self.applies_in_goal.as_ref();
        applies.is_none_or(|applies| set.iter().any(|&own| !applies[closure.step(own).variant]))
    }

    fn successors_by(
        &self,
        set: &[usize],
        situation: &Situation,
        closure: &mut Closure<'_>,
        scratch: &mut Scratch,
    ) -> Result<Vec<Successor<()>>, Halt> {
        let is_finite = |&own: &usize| self.cast.is_finite[closure.step(own).variant];
        // Only errors and goals suffer from being put off for ever, and a goal does not if each run to it meets the set.
        let is_certain = set.iter().any(is_finite)
            || (!self.cast.may_fail
                && closure
                    .towards_goal(scratch)?
                    .is_some_and(|needed| needed.iter().all(|own| set.contains(own))));
        let mut successors = Vec::new();
        for step in set.iter().map(|&own| closure.step(own)) {
            for choices in self.choices(step, scratch)? {
                let (key, is_near) = self.result(step, choices, &situation.position, scratch)?;
                successors.push(Successor {
                    label: self.states.label(step.variant),
                    key,
                    state: (),
                    headway: match (is_certain, is_near) {
                        (true, _) => Headway::Certain,
                        (false, true) => Headway::IfOpen,
                        (false, false) => Headway::Unknown,
                    },
                });
            }
        }
        Ok(successors)
    }

    /// The ways to complete a match with matches of its blocks.
    fn choices(&self, step: &Step, scratch: &mut Scratch) -> Result<Vec<Vec<usize>>, Halt> {
        let rule = &self.states.compiled.variants[step.variant];
        if !rule.variant().needs_tree() {
            return Ok(vec![Vec::new()]);
        }
        step.bind(rule, scratch);
        let mut around = Around {
            context: Context {
                store: &scratch.rewriter.store,
                rule,
                budget: &self.states.budget,
                mode: Mode::List,
            },
            work: &mut scratch.work,
        };
        let tree = around.tree(LevelId::Top);
        let tree = tree.map_err(|cause| Halt::value(rule.variant(), cause))?;
        let selections = tree
            .selections()
            .filter(|selection| around.glues(selection));
        Ok(selections.map(|selection| selection.choices()).collect())
    }

    /// The key of a step's target, and whether the step stays within the horizon.
    fn result(
        &self,
        step: &Step,
        choices: Vec<usize>,
        position: &[u8],
        scratch: &mut Scratch,
    ) -> Result<(Vec<u8>, bool), Halt> {
        let rule = &self.states.compiled.variants[step.variant];
        self.states.budget.check()?;
        step.bind(rule, scratch);
        scratch.work.bindings.choices = choices;
        let Scratch {
            rewriter,
            work,
            keys,
            ..
        } = scratch;
        let mark = rewriter.mark();
        let applied = rewriter.apply(rule, &mut work.bindings, &self.states.budget);
        let is_near = self.horizon.admits(rewriter, mark);
        let mut key = position.to_vec();
        keys.write(&rewriter.store, &mut key);
        rewriter.undo(mark);
        applied.map(|()| (key, is_near))
    }
}

impl Reducible for Reduced<'_> {
    /// It heeds the budget that the states were made with.
    fn for_each_stubborn_set(
        &self,
        key: &[u8],
        (): &(),
        scratch: &mut Scratch,
        _: &Budget,
        visit: Visitor<'_, Vec<Successor<()>>>,
    ) -> Result<(), Stopped<ValueError>> {
        self.states.check_types()?;
        let Some(situation) = self.situation(key, scratch)? else {
            return Ok(());
        };
        let store = &scratch.rewriter.store;
        let size = store.node_count() + store.edge_count() + situation.round.rules.len();
        let fuel = LEAST_FUEL + FUEL_PER_ITEM * size as u64;
        let unfolder = Unfolder::new(self.states, &self.cast, &situation.round, fuel);
        // To follow all matches costs only one step for each set of symmetric ones.
        let useless = situation
            .count
            .min(LARGE_SET + 4 * situation.steps.len() as u64);
        let mut closure = Closure::new(unfolder, &situation.steps, useless);
        Ok(self.offer_sets(&situation, &mut closure, scratch, visit)?)
    }
}

impl System for Reduced<'_> {
    type State = ();
    type Scratch = Scratch;
    type Error = ValueError;

    fn start(&self) -> (Vec<u8>, ()) {
        self.states.start()
    }

    fn successors(
        &self,
        key: &[u8],
        (): &(),
        scratch: &mut Scratch,
        budget: &Budget,
        emit: Emit<'_, ()>,
    ) -> Result<Endings, Stopped<ValueError>> {
        self.states.successors(key, &(), scratch, budget, emit)
    }

    fn result_key<'k>(&self, key: &'k [u8]) -> &'k [u8] {
        self.states.result_key(key)
    }

    fn is_goal(
        &self,
        key: &[u8],
        (): &(),
        scratch: &mut Scratch,
    ) -> Result<bool, Stopped<ValueError>> {
        self.states.is_goal(key, &(), scratch)
    }
}
