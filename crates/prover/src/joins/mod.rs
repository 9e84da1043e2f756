//! Whether two steps from one graph can be brought together again, in every graph in which both apply.
//!
//! Such steps are a *peak*. Only a [fragment](crate::fragments) of its graph is known, with unknowns for its values. A step
//! of a join must be sure to apply: whatever in the context could hinder it must contradict what is known of the peak. Where
//! that is in doubt the search goes by cases, on values, on sorts, or on whether the context has certain items.
//!
//! | File | Holds |
//! | --- | --- |
//! | `argument` | What the search finds |
//! | `rules`, `claims` | The rules, and what their tests say of a fragment |
//! | `peak` | What is known of a peak, and its cases |
//! | `positions`, `meetings` | The steps of a join, and its end |
//! | `search` | The search |
//! | `apart` | That there is no join |
//! | `graphs` | Peaks as graphs |

mod apart;
mod argument;
mod claims;
mod graphs;
mod meetings;
mod peak;
mod positions;
mod rules;
mod search;

use dpo_category::{Budget, Morphism as _};
use dpo_hypergraph::Morphism;
use dpo_hypergraph::view::{Joinability, View};

use crate::fragments::Images;
use crate::stages::{Repetition, stages};
use crate::values::may_fail;
pub(crate) use argument::{Argument, Extension, Join, Move, Question, Requirement, Step};
pub(crate) use peak::{Peak, Setting};
pub(crate) use rules::Rules;
pub(crate) use search::Failure;

/// Tells which critical pairs of a grammar join. It takes every grammar, and says so where it does not know.
pub(crate) struct Joiner<'a> {
    rules: Rules<'a>,
    /// The rules by priority, if the grammar only applies them as long as possible.
    layers: Vec<Vec<usize>>,
    may_fail: Vec<bool>,
}

impl<'a> Joiner<'a> {
    pub(crate) fn new(view: &'a View<'a>) -> Self {
        let layers = match stages(view.grammar, &view.variants).as_deref() {
            Ok([stage]) if stage.repetition == Repetition::Loop => stage.layers.clone(),
            _ => Vec::new(),
        };
        Self {
            rules: Rules::of(view),
            layers,
            may_fail: view.rules.iter().map(|own| may_fail(view, own)).collect(),
        }
    }

    /// What holds in every graph in which these rules apply at these matches of their left sides. The search looks at
    /// about `states` graphs on each side.
    pub(crate) fn joinability(
        &self,
        rules: [usize; 2],
        matches: [&Morphism; 2],
        states: usize,
        budget: &Budget,
    ) -> Joinability {
        let graph = graphs::fragment(self.rules.view, matches[0].codomain());
        let steps = [0, 1].map(|side| Step {
            rule: rules[side],
            at: Images {
                nodes: matches[side].nodes().images().to_vec(),
                edges: matches[side].edges().images().to_vec(),
            },
        });
        let is_covered = |Step { rule, at }: &Step| {
            self.rules.all[*rule].shape().is_placed(&graph, at)
                && !self.rules.view.variants[*rule].has_open_keys()
        };
        if !steps.iter().all(is_covered) {
            return Joinability::Unknown;
        }
        let setting = self.setting(rules);
        match Peak::new(&self.rules, &setting, graph, steps).argue(states, budget) {
            Ok(argument) => self.claim(&argument),
            Err(failure) if self.may_be_apart(&setting) && failure.is_apart(budget) => {
                Joinability::Apart
            }
            Err(_) => Joinability::Unknown,
        }
    }

    /// A program may refuse the steps of a join, and so may a `per`. Then none is made.
    fn setting(&self, rules: [usize; 2]) -> Setting {
        let has_both = |layer: &Vec<usize>| rules.iter().all(|rule| layer.contains(rule));
        let own = self.layers.iter().position(has_both);
        own.map_or_else(Setting::default, |own| Setting {
            layers: self.layers[..=own].to_vec(),
            idle: self.layers[..own].concat(),
        })
    }

    /// Whether a join may use all rules at any time.
    fn may_be_apart(&self, setting: &Setting) -> bool {
        matches!(&setting.layers[..], [only] if only.len() == self.rules.all.len())
    }

    fn claim(&self, argument: &Argument) -> Joinability {
        let joins = argument.joins();
        let mut rules = joins
            .iter()
            .flat_map(|own| own.rules(0).chain(own.rules(1)));
        if joins.is_empty() {
            // The pair itself cannot occur, but it may stand for others that identify more.
            Joinability::Unknown
        } else if rules.any(|rule| self.may_fail[rule]) {
            Joinability::JoinsUnlessError
        } else {
            Joinability::Joins
        }
    }
}
