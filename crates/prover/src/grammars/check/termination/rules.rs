//! The rules of a grammar where its program tries them, with all that is known there.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use dpo_category::Budget;
use dpo_category::approaches::Approach;
use dpo_hypergraph::lowered::{EdgePattern, Formula, Level, LevelId};
use dpo_hypergraph::{Grammar, Name, Signature, ValueType, Variant};
use itertools::Itertools;

use super::super::values::Fact;
use super::assumptions::Assumption;
use super::flow::Flow;
use super::occurrences::Binding;
use super::scene::Scene;
use crate::checked::Checked;

/// A label, and the number of one of its values.
pub(crate) type Place = (Name, usize);

/// What a proof is about.
#[derive(Clone)]
pub(crate) struct Question<'a> {
    pub(crate) grammar: &'a Grammar,
    /// The index of the condition that the start graph satisfies.
    pub(crate) among: Option<usize>,
    /// The numbers of those of its checks for which the checker of invariants has accepted that every step preserves them.
    pub(crate) invariants: Vec<usize>,
    /// The places whose values are taken for integers. A proof with some only tells an author what to declare.
    pub(crate) integers: BTreeSet<Place>,
    pub(crate) priorities: Priorities,
}

/// Whether a rule waits for those of a higher priority.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Priorities {
    Heeded,
    /// The question is about more runs than the grammar has.
    Ignored,
}

/// The types of the values in a graph.
pub(super) struct Types<'a> {
    pub(super) signature: &'a Signature,
    integers: BTreeSet<Place>,
}

impl Types<'_> {
    /// The type on which all declarations of the label agree. A step that creates another ends in an error.
    pub(super) fn declared(&self, edge: &EdgePattern, place: usize) -> ValueType {
        let declared = self
            .signature
            .edges()
            .filter(|(label, _)| **label == edge.label);
        let declared = declared
            .map(|(_, own)| own.values())
            .chain([&edge.value_types[..]]);
        let types = declared.filter_map(|types| types.get(place).copied());
        types.dedup().exactly_one().unwrap_or(ValueType::List)
    }

    pub(super) fn of_matched(&self, edge: &EdgePattern, place: usize) -> ValueType {
        if self.integers.contains(&(edge.label.clone(), place)) {
            ValueType::Int
        } else {
            self.declared(edge, place)
        }
    }
}

/// What holds at every step of a run.
struct Knowledge<'a> {
    types: Types<'a>,
    assumptions: Vec<Assumption<'a>>,
}

/// One [step](super::flow::Step) of the program.
pub(crate) struct Rule<'a> {
    pub(crate) variant: &'a Variant,
    pub(super) grammar: &'a Grammar,
    /// Variants whose left sides have no match where it applies.
    pub(crate) blockers: Vec<&'a Variant>,
    knowledge: Rc<Knowledge<'a>>,
    scenes: BTreeMap<LevelId, OnceCell<Scene<'a>>>,
}

/// All steps of the program.
pub(crate) struct Rules<'a> {
    pub(crate) grammar: &'a Grammar,
    pub(crate) flow: Flow,
    pub(crate) steps: Vec<Rule<'a>>,
    pub(crate) budget: &'a Budget,
    knowledge: Rc<Knowledge<'a>>,
    /// The places at which some rule has more than a constant.
    open: BTreeSet<Place>,
}

pub(super) fn deletes_nodes(variant: &Variant) -> bool {
    variant
        .levels()
        .any(|level| !level.deleted_nodes.is_empty())
}

pub(super) fn merges(variant: &Variant) -> bool {
    variant.levels().any(|level| !level.merges.is_empty())
}

pub(super) fn clones(variant: &Variant) -> bool {
    !variant.twins().is_empty()
}

/// Whether each match of its left side gives a step or an error: no edge can dangle, and no schema can object.
fn applies_wherever_it_matches(variant: &Variant, grammar: &Grammar) -> bool {
    if grammar.signature().has_schema() {
        !(deletes_nodes(variant) || merges(variant) || clones(variant))
    } else {
        !deletes_nodes(variant) || grammar.approach() != Approach::DoublePushout
    }
}

fn level_ids(variant: &Variant) -> impl Iterator<Item = LevelId> + Clone + use<> {
    let blocks = (0..variant.blocks().len()).map(LevelId::Block);
    [LevelId::Top].into_iter().chain(blocks)
}

impl<'a> Rules<'a> {
    /// `assumed` are numbers of checks of the question's condition. It is not checked here that they always hold.
    pub(crate) fn new(
        question: &Question<'a>,
        assumed: &[usize],
        budget: &'a Budget,
    ) -> Checked<Self> {
        let grammar = question.grammar;
        let assumptions = assumed.iter().map(|&check| Assumption::of(question, check));
        let assumptions: Option<_> = assumptions.collect();
        let knowledge = Rc::new(Knowledge {
            types: Types {
                signature: grammar.signature(),
                integers: question.integers.clone(),
            },
            assumptions: assumptions.ok_or("an assumption is no `forbid` of the condition")?,
        });
        let flow = Flow::of(grammar, question.priorities)?;
        let variants = grammar.variants().collect_vec();
        let steps = flow.steps.iter().map(|step| {
            let blockers = step.blockers.iter().map(|&own| variants[own]);
            Rule {
                variant: variants[step.variant],
                grammar,
                blockers: blockers
                    .filter(|own| applies_wherever_it_matches(own, grammar))
                    .collect(),
                knowledge: Rc::clone(&knowledge),
                scenes: level_ids(variants[step.variant])
                    .map(|id| (id, OnceCell::new()))
                    .collect(),
            }
        });
        let steps = steps.collect_vec();
        let mut open = BTreeSet::new();
        for edge in steps.iter().flat_map(|rule| rule.variant.edges()) {
            let places = edge
                .values
                .iter()
                .positions(|own| !matches!(own, Formula::Constant(_)));
            open.extend(places.map(|place| (edge.label.clone(), place)));
        }
        Ok(Self {
            grammar,
            flow,
            steps,
            budget,
            knowledge,
            open,
        })
    }

    pub(crate) fn assumptions(&self) -> &[Assumption<'a>] {
        &self.knowledge.assumptions
    }

    pub(crate) fn is_open(&self, label: &Name, place: usize) -> bool {
        self.open.contains(&(label.clone(), place))
    }
}

impl<'a> Rule<'a> {
    /// Its levels, the top first.
    pub(crate) fn levels(&self) -> impl Iterator<Item = (LevelId, &'a Level)> + Clone + use<'a> {
        let variant = self.variant;
        level_ids(variant).map(move |id| (id, &variant[id]))
    }

    /// `id`, and the levels around it from the inside out.
    pub(super) fn chain(&self, id: LevelId) -> Vec<LevelId> {
        let parent = |&id: &LevelId| {
            let has_it = |level: &Level| {
                level
                    .children
                    .iter()
                    .any(|own| LevelId::Block(own.block) == id)
            };
            Some(self.levels().find(|(_, level)| has_it(level))?.0)
        };
        std::iter::successors(Some(id), parent).collect()
    }

    /// What is known at each match of a level in a step.
    pub(super) fn scene(&self, id: LevelId) -> &Scene<'a> {
        self.scenes[&id].get_or_init(|| {
            let levels = self
                .chain(id)
                .into_iter()
                .rev()
                .map(|own| &self.variant[own]);
            let mut scene = Scene::new(&self.knowledge.types, self.variant, &levels.collect_vec());
            let blocking = self.blockers.iter().map(|&own| (own, &own.top().pattern));
            let assumed = self.knowledge.assumptions.iter();
            let absent = blocking.chain(assumed.map(|own| (own.condition, own.forbidden)));
            let absent =
                absent.map(|(owner, pattern)| !Binding::empty(&scene, owner).extends(pattern));
            scene.facts = Fact::all(absent).and(scene.facts.clone());
            scene
        })
    }

    /// Whether what is known at its matches is a contradiction.
    pub(super) fn never_applies(&self, budget: &Budget) -> bool {
        self.scene(LevelId::Top).facts.is_impossible(budget)
    }
}
