//! Termination by the removal of rules: a measure that no rule raises removes those that lower it.
//!
//! Each kind of measure has a file, with its `effect` on a rule. That is all that a proof rests on. What [`search`]
//! finds is only a proposal.

mod gaps;
mod growth;
mod labels;
mod loops;
mod question;
mod ranks;
mod search;
mod subgraphs;
#[cfg(test)]
mod tests;
mod type_graphs;

use dpo_category::Budget;
use dpo_category::Morphism as _;
use dpo_hypergraph::view::{RuleView, View};
use dpo_hypergraph::{Edge, Morphism, Name, Value};
use itertools::Itertools;

use crate::checked::{Checked, ensure, in_time};
use crate::phases::phases;
pub(super) use labels::Weights;
pub use loops::Loop;
pub use question::grammar_termination;

/// What every step of a rule does to a measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    MayRaise,
    DoesNotRaise,
    Lowers,
}

impl Effect {
    fn of(is_weak: bool, is_strict: bool) -> Self {
        match (is_weak, is_strict) {
            (false, _) => Self::MayRaise,
            (true, false) => Self::DoesNotRaise,
            (true, true) => Self::Lowers,
        }
    }
}

/// All of an edge but its nodes and its open values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct EdgeKind {
    label: Name,
    values: Vec<Value>,
    sources: usize,
    targets: usize,
}

impl EdgeKind {
    fn of(edge: Edge<'_>) -> Self {
        Self {
            label: edge.label.clone(),
            values: edge.values.to_vec(),
            sources: edge.sources.len(),
            targets: edge.targets.len(),
        }
    }

    /// Its label and values, where `open` names those in open places.
    fn show(&self, view: &View<'_>, open: impl Fn(usize) -> String) -> String {
        let value = |(place, value): (usize, &Value)| {
            if view.is_open(&self.label, place) {
                open(place)
            } else {
                value.to_string()
            }
        };
        match self.values.iter().enumerate().map(value).join(", ") {
            values if values.is_empty() => crate::text::one_line(&self.label),
            values => crate::text::one_line(format_args!("{}[{values}]", self.label)),
        }
    }
}

/// The nodes that a leg of a rule misses: those deleted, or those created.
fn own_nodes(leg: &Morphism) -> Vec<usize> {
    leg.nodes()
        .preimages()
        .iter()
        .positions(Option::is_none)
        .collect()
}

/// The edges that a leg of a rule misses, with their numbers.
fn own_edges(leg: &Morphism) -> Vec<(usize, Edge<'_>)> {
    leg.edges()
        .preimages()
        .iter()
        .positions(Option::is_none)
        .map(|edge| (edge, leg.codomain().edge(edge)))
        .collect()
}

/// A well-founded measure of graphs.
#[derive(Clone, Debug)]
enum Measure {
    Labels(Weights),
    Gap(gaps::Gap),
    Ranks(ranks::Ranks),
    Subgraphs(subgraphs::Counts),
    TypeGraph(type_graphs::TypeGraph),
}

/// The rules that have not been removed yet.
#[derive(Clone, Copy)]
struct Remaining<'a> {
    view: &'a View<'a>,
    indices: &'a [usize],
    budget: &'a Budget,
}

impl<'a> Remaining<'a> {
    fn rules(self) -> impl Iterator<Item = &'a RuleView> + Clone {
        self.indices.iter().map(|&rule| &self.view.rules[rule])
    }
}

impl Measure {
    fn effects(&self, remaining: Remaining<'_>) -> Vec<Effect> {
        match self {
            Self::Labels(weights) => remaining
                .rules()
                .map(|rule| labels::effect(weights, rule))
                .collect(),
            Self::Gap(gap) => gap.effects(remaining),
            Self::Ranks(ranks) => ranks.effects(remaining),
            Self::Subgraphs(counts) => remaining
                .rules()
                .map(|rule| counts.effect(rule, remaining))
                .collect(),
            Self::TypeGraph(graph) => remaining.rules().map(|rule| graph.effect(rule)).collect(),
        }
    }

    /// The rules that it removes, if no rule raises it.
    fn removes(&self, remaining: Remaining<'_>) -> Vec<usize> {
        let effects = self.effects(remaining);
        if effects.contains(&Effect::MayRaise) {
            return Vec::new();
        }
        effects
            .iter()
            .positions(|&effect| effect == Effect::Lowers)
            .map(|place| remaining.indices[place])
            .collect()
    }

    fn explain(&self, view: &View<'_>) -> String {
        match self {
            Self::Labels(weights) => labels::explain(weights),
            Self::Gap(gap) => gap.explain(view),
            Self::Ranks(ranks) => ranks.explain(view),
            Self::Subgraphs(counts) => counts.explain(view),
            Self::TypeGraph(graph) => graph.explain(view),
        }
    }
}

/// Rules that may take turns for ever, and the measures that remove them.
#[derive(Clone, Debug)]
struct Phase {
    rules: Vec<usize>,
    removals: Vec<(Measure, Vec<usize>)>,
}

impl Phase {
    fn remaining(&self) -> Vec<usize> {
        self.rules
            .iter()
            .copied()
            .filter(|rule| {
                self.removals
                    .iter()
                    .all(|(_, removed)| !removed.contains(rule))
            })
            .collect()
    }
}

/// A proof that a grammar stops on every graph. Its `Debug` form shows the measures.
#[derive(Clone, Debug)]
pub struct Measures(Vec<Phase>);

impl Measures {
    /// No rule is removed yet.
    pub(super) fn begin(view: &View<'_>) -> Self {
        Self(
            phases(view)
                .into_iter()
                .map(|rules| Phase {
                    rules,
                    removals: Vec::new(),
                })
                .collect(),
        )
    }

    pub(super) fn remaining(&self) -> Vec<usize> {
        self.0
            .iter()
            .flat_map(Phase::remaining)
            .sorted()
            .dedup()
            .collect()
    }

    /// The proof as weighted counts of labels that remove all `rules`, if it is one.
    pub(super) fn as_weights(&self, rules: usize) -> Option<Vec<(Weights, Vec<usize>)>> {
        let [phase] = &self.0[..] else { return None };
        let weights = phase
            .removals
            .iter()
            .map(|(measure, removed)| match measure {
                Measure::Labels(weights) if phase.rules.len() == rules => {
                    Some((weights.clone(), removed.clone()))
                }
                _ => None,
            });
        weights.collect()
    }

    pub(super) fn check(&self, view: &View<'_>, budget: &Budget) -> Checked {
        ensure(
            self.0.iter().map(|phase| &phase.rules).eq(&phases(view)),
            "the phases are not the loops of the program",
        )?;
        for phase in &self.0 {
            let mut indices = phase.rules.clone();
            for (measure, removed) in &phase.removals {
                let lowering = measure.removes(Remaining {
                    view,
                    indices: &indices,
                    budget,
                });
                in_time(budget)?;
                ensure(
                    removed.iter().all(|rule| lowering.contains(rule)),
                    "a rule raises a measure, or does not lower it",
                )?;
                indices.retain(|rule| !removed.contains(rule));
            }
            ensure(indices.is_empty(), "a rule is not removed")?;
        }
        Ok(())
    }

    pub(super) fn explain(&self, view: &View<'_>) -> String {
        let mut text = String::new();
        for phase in &self.0 {
            if phase.rules.len() < view.rules.len() {
                text += &format!(
                    "A loop of the program has the rules {}.\n",
                    crate::text::names(view, &phase.rules)
                );
            }
            for (measure, removed) in &phase.removals {
                text += &format!(
                    "{} No remaining rule raises the {}, and these lower it: {}.\n",
                    measure.explain(view),
                    if matches!(measure, Measure::Ranks(_) | Measure::TypeGraph(_)) {
                        "measure"
                    } else {
                        "count"
                    },
                    crate::text::names(view, removed)
                );
            }
        }
        if self.0.is_empty() {
            return "No rule is in a loop, so every derivation is finite.\n".into();
        }
        text + "No rule remains, so every derivation is finite.\n"
    }
}
