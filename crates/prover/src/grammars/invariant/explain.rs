//! The answers in words.

use dpo_hypergraph::view::View;
use dpo_hypergraph::{Grammar, Hypergraph};
use itertools::Itertools;

use super::attempts::Doubt;
use super::breaches::Breach;
use super::strengthening::Strengthening;
use crate::checked::Checked;
use crate::grammars::check::invariant::{Gap, Question};
use crate::text::one_line;

/// What is known of the given conditions.
pub(super) enum Givens {
    None,
    /// Every step preserves them too.
    Preserved,
    Assumed,
}

pub(super) struct Wording<'a> {
    pub(super) grammar: &'a Grammar,
    /// The condition, and then the given ones.
    pub(super) names: &'a [&'a str],
}

fn listed(names: &[&str]) -> String {
    one_line(names.iter().map(|name| format!("`{name}`")).format(" and "))
}

impl Wording<'_> {
    fn condition(&self) -> String {
        listed(&self.names[..1])
    }

    pub(super) fn preserved(&self, question: &Question<'_>) -> String {
        let rules = question
            .rules
            .iter()
            .map(|rule| self.grammar.rules()[rule.rule()].name());
        let rules = match one_line(rules.unique().format(", ")) {
            none if none.is_empty() => "No rule can run.".into(),
            rules => format!("The rules that can run are {rules}."),
        };
        let (all, condition) = (listed(self.names), self.condition());
        format!(
            "From any graph that satisfies {all}, every step leads to one that satisfies {condition}.\n{rules}\n"
        )
    }

    pub(super) fn start(&self, holds: Option<&Checked<Vec<bool>>>) -> String {
        let those = |holds: &[bool], wanted: bool| {
            let names = self
                .names
                .iter()
                .zip(holds)
                .filter(|(_, holds)| **holds == wanted);
            listed(&names.map(|(name, _)| *name).collect_vec())
        };
        match holds {
            None => "There is no start graph.\n".into(),
            Some(Err(why)) => format!("The start graph could not be tested: {}.\n", one_line(why)),
            Some(Ok(holds)) if !holds.contains(&false) => {
                format!("The start graph satisfies {}.\n", listed(self.names))
            }
            Some(Ok(holds)) if !holds.contains(&true) => {
                format!("The start graph breaks {}.\n", listed(self.names))
            }
            Some(Ok(holds)) => format!(
                "The start graph satisfies {}, but breaks {}.\n",
                those(holds, true),
                those(holds, false)
            ),
        }
    }

    pub(super) fn consequence(&self, givens: Givens, hold_at_start: bool) -> String {
        let (all, condition, given) = (
            listed(self.names),
            self.condition(),
            listed(&self.names[1..]),
        );
        let (preface, proviso) = match givens {
            Givens::None => (String::new(), String::new()),
            Givens::Preserved => (format!("Every step preserves {given} too. "), String::new()),
            Givens::Assumed => (
                String::new(),
                format!(", for as long as the run keeps {given}, which is only assumed"),
            ),
        };
        if hold_at_start {
            format!(
                "{preface}So {condition} holds in every reachable graph{proviso}.\nThat is true from any start that satisfies {all}, of any size.\n"
            )
        } else {
            format!(
                "{preface}From a start that satisfies {all}, of any size, {condition} holds in every reachable graph{proviso}.\n"
            )
        }
    }

    pub(super) fn broken(&self, breach: &Breach) -> String {
        let view = View::of(self.grammar);
        let show = |graph: &Hypergraph| {
            one_line(
                view.as_ref()
                    .map_or_else(|_| graph.to_string(), |view| view.show(graph)),
            )
        };
        format!(
            "This step leads from a graph that satisfies {} to one that breaks {}:\n  {}\n  => {}   by {}\n",
            listed(self.names),
            self.condition(),
            show(&breach.before),
            show(&breach.after),
            one_line(self.grammar.rules()[breach.rule].name()),
        )
    }

    /// If clauses were found, the last line announces them.
    pub(super) fn remedy(&self, found: Option<&Strengthening>) -> String {
        let condition = self.condition();
        match found {
            Some(Strengthening::Found(_)) if self.names.len() == 1 => format!(
                "No run from it breaks {condition}. Every step is proved to preserve it\nwith these further clauses, which the start graph satisfies too:\n"
            ),
            Some(Strengthening::Found(_)) => format!(
                "Given {}, every step is proved to preserve {condition}\nwith these further clauses, which the start graph satisfies too:\n",
                listed(&self.names[1..])
            ),
            Some(Strengthening::Hopeless) if self.grammar.program("main").is_none() => {
                format!("A run from it breaks {condition}. `explore --invariant` shows a shortest one.\n")
            }
            Some(Strengthening::Hopeless) => format!(
                "The rules lead from it to a graph that breaks {condition}, if they run in any order. `explore --invariant` tells whether the program does.\n"
            ),
            Some(Strengthening::NotFound) => "No further clauses were found with which every step would preserve it. It may still hold in every reachable graph.\n".into(),
            None => String::new(),
        }
    }

    pub(super) fn doubt(&self, doubt: &Doubt<'_>, holds_for_integers: bool) -> String {
        let rule = one_line(doubt.rule.name());
        let mut lines = vec![format!(
            "No proof was found that {rule} preserves {}, and no step that breaks it.",
            self.condition()
        )];
        lines.extend(doubt.gaps.iter().map(|gap| {
            let subject = match gap {
                Gap::CloneOverSchema => "what `clone` makes over a schema",
                Gap::OpenMerge => "what it does to merge elements with open images",
                Gap::Fold => "the `min`, `max` or `product` over matches",
                Gap::Count => "a count or a degree after items are merged or copied, or after a block creates simple edges",
                Gap::Priority => "whether each rule of higher priority applies",
                Gap::TooLarge => "anything, since the rule and the condition have too many cases",
            };
            format!("The proof cannot tell {subject}.")
        }));
        lines.extend(holds_for_integers.then(|| {
            "There is a proof for integers, but some values may be of any type. Declare them as `int`, or test them with `is(n, int)`.".into()
        }));
        lines.join("\n")
    }
}
