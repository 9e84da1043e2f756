//! What each state is checked for beside its constraints, and what becomes of one that fails.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::engine::{StepError, Stepper};
use dpo_hypergraph::{Clause, Expr, Grammar, Item, Name, Operator, Path, node};

use super::folder::{Folder, Spot};
use super::gxl::Arrow;
use super::labels::{Kind, Vocabulary};
use super::{Action, Purpose, errors};
use crate::text::Parsed;
use crate::{Diagnostic, DiagnosticKind, Source};

/// What becomes of a state that breaks a constraint or the type graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Policy {
    /// It is counted, but is not final and not rewritten.
    Error,
    /// It is left out, with the steps into it.
    Remove,
}

/// The named conditions that hold where a graph breaks the type graph, or holds an error value.
pub(super) struct Breaches {
    pub(super) conditions: BTreeMap<Name, Vec<Clause>>,
    pub(super) policy: Policy,
    /// Whether the properties name that policy anywhere, even where it removes nothing.
    pub(super) has_remove_policy: bool,
}

impl Breaches {
    pub(super) fn new(
        checks: &Checks,
        actions: &[Action],
        vocabulary: &Vocabulary,
        folder: &Folder<'_>,
    ) -> Self {
        let mut conditions = BTreeMap::from_iter(checks.breaches(vocabulary));
        let stored = errors::stored_error(actions.iter().map(|action| &action.pattern));
        if let Some(breach) = stored.filter(|_| vocabulary.stores_errors) {
            conditions.insert("a field holds an error".into(), breach);
        }
        let removes = folder.words("typePolicy") == ["remove"];
        let mut of_actions = folder.words("actionPolicy").into_iter();
        Self {
            conditions,
            has_remove_policy: removes || of_actions.any(|word| word.ends_with(":remove")),
            policy: if removes {
                Policy::Remove
            } else {
                Policy::Error
            },
        }
    }

    /// Refuses a grammar that would have no state at all.
    pub(super) fn check_start(
        &self,
        grammar: &Grammar,
        actions: &[Action],
        folder: &Source,
    ) -> Parsed<()> {
        let Some(start) = grammar.start().filter(|_| self.has_remove_policy) else {
            return Ok(());
        };
        let stepper = Stepper::new(grammar.clone(), start).map_err(StepError::from);
        match stepper.and_then(|stepper| self.removes(&stepper, actions)) {
            Ok(false) => Ok(()),
            Ok(true) => Err(Diagnostic::of_file(
                folder.name(),
                "not supported: a start graph that the policy `remove` leaves out",
            )
            .of_kind(DiagnosticKind::Unsupported)),
            Err(error) => Err(Diagnostic::of_file(folder.name(), error)),
        }
    }

    fn removes(&self, stepper: &Stepper, actions: &[Action]) -> Result<bool, StepError> {
        for (index, condition) in stepper.grammar().conditions().iter().enumerate() {
            if self.conditions.contains_key(condition.name()) && stepper.satisfies(index)? {
                return Ok(self.policy == Policy::Remove);
            }
        }
        for (index, rule) in stepper.grammar().rules().iter().enumerate() {
            if let Some(action) = actions.iter().find(|own| own.name == rule.name())
                && action.policy == Policy::Remove
                && stepper.matches(index).next().transpose()?.is_some()
                    == (action.purpose == Purpose::Forbidden)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// What the type graphs ask of each state.
#[derive(Default)]
pub(super) struct Checks {
    multiplicities: Vec<Multiplicity>,
    /// The labels from a node to its parts.
    containments: BTreeSet<Name>,
}

impl Checks {
    /// Adds what `arrow` asks, which is an edge between the types `sorts`.
    pub(super) fn add(
        &mut self,
        arrow: &Arrow,
        sorts: impl Fn() -> Parsed<[Name; 2]>,
        vocabulary: &mut Vocabulary,
    ) -> Parsed<()> {
        let label = Name::from(arrow.rest.as_str());
        // Although GROOVE's help says so, a part may have several wholes.
        if arrow.prefix("part").is_some() {
            vocabulary.labels.insert((Kind::Binary, label.clone()));
            self.containments.insert(label.clone());
        }
        for (side, word) in ["out", "in"].into_iter().enumerate() {
            let Some(text) = arrow.prefix(word) else {
                continue;
            };
            if arrow.head().is_some_and(|head| !head.is_empty()) || arrow.after("flag:").is_some() {
                return Err(arrow.spot.unsupported("multiplicities of fields and flags"));
            }
            let (least, most) = bounds(text, &arrow.spot)?;
            vocabulary.labels.insert((Kind::Binary, label.clone()));
            self.multiplicities.push(Multiplicity {
                label: label.clone(),
                sorts: sorts()?,
                side,
                least,
                most,
            });
        }
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.multiplicities.is_empty() && self.containments.is_empty()
    }

    /// For each check, the condition that a graph fails it.
    fn breaches(&self, vocabulary: &Vocabulary) -> Vec<(Name, Vec<Clause>)> {
        let numbered = (1..).zip(&self.multiplicities);
        let mut all: Vec<(Name, Vec<Clause>)> = numbered
            .map(|(number, own)| {
                (
                    format!("multiplicity {number} is broken").into(),
                    own.breach(vocabulary),
                )
            })
            .collect();
        if !self.containments.is_empty() {
            let step = vocabulary.step(Kind::Binary, |label| self.containments.contains(label));
            let cycle = Expr::Path(
                Box::new(Path::Repeat(Box::new(step))),
                "whole".into(),
                "whole".into(),
            );
            let whole = node("whole").of_sort(vocabulary.top.clone());
            all.push((
                "a node contains itself".into(),
                vec![Clause::Require(vec![whole], vec![Clause::When(cycle)])],
            ));
        }
        all
    }
}

/// How many edges with one label a node of some type may have, on one of its sides.
struct Multiplicity {
    label: Name,
    /// The types of the source and of the target.
    sorts: [Name; 2],
    /// Which of those the bound is for.
    side: usize,
    least: i64,
    most: Option<i64>,
}

impl Multiplicity {
    /// The condition that some node breaks it.
    fn breach(&self, vocabulary: &Vocabulary) -> Vec<Clause> {
        let names: [Name; 2] = ["source".into(), "target".into()];
        let end = |side: usize| node(names[side].clone()).of_sort(self.sorts[side].clone());
        let edges: Vec<Item> = vec![
            end(1 - self.side),
            vocabulary.item(
                Kind::Binary,
                Expr::Value(self.label.clone().into()),
                names.each_ref(),
            ),
        ];
        let count = Expr::count(edges, Vec::new());
        let too_few = Expr::binary(count.clone(), Operator::Less, self.least);
        let test = self.most.into_iter().fold(too_few, |too_few, most| {
            Expr::binary(
                too_few,
                Operator::Or,
                Expr::binary(count.clone(), Operator::Greater, most),
            )
        });
        vec![Clause::Require(
            vec![end(self.side)],
            vec![Clause::When(test)],
        )]
    }
}

fn bounds(text: &str, spot: &Spot) -> Parsed<(i64, Option<i64>)> {
    let number = |text: &str| {
        text.parse::<i64>()
            .map_err(|_| spot.error(format!("`{text}` is no multiplicity")))
    };
    Ok(match text.split_once("..") {
        _ if text == "*" => (0, None),
        Some((least, "*")) => (number(least)?, None),
        Some((least, most)) => (number(least)?, Some(number(most)?)),
        None => (number(text)?, Some(number(text)?)),
    })
}
