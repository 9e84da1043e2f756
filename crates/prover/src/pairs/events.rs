//! The pairs for [grounds](super::grounds) that no overlap shows. Such a pair tells only how the two matches lie.

use std::ops::ControlFlow;

use dpo_category::approaches::{NotApplied, Residual, Residuals, Semantics};
use dpo_category::theory::{CriticalPair, PairKind, Scope};
use dpo_category::{
    Budget, Category, Cospan, Error, Itemwise, MatchKind, Morphism as _, Overlaps, Refusal, Rule,
    Step, Stopped,
};
use dpo_hypergraph::view::{RuleView, SideEffect, SpanSteps};
use dpo_hypergraph::{GraphsOver, Morphism};
use itertools::Itertools;

use super::grounds::Ground;
use super::{Analysis, Relation};

type Pair = CriticalPair<Morphism>;

/// One of the two steps of a pair.
struct Side<'a> {
    semantics: SpanSteps<'a>,
    /// With the plain negative conditions that the step must heed.
    rule: Rule<Morphism>,
    bare: Rule<Morphism>,
    /// Whether the step is refused only where it is refused in every graph that holds the overlap.
    is_strict: bool,
}

pub(super) struct Finder<'a> {
    category: GraphsOver<'a>,
    rules: [usize; 2],
    relation: Relation,
    sides: [Side<'a>; 2],
    /// For each node of the first rule's left side, its number in the side that is overlapped.
    places: Vec<Option<usize>>,
    scope: Scope,
    budget: &'a Budget,
}

/// Whether each step leaves just the right side of its span at the match, and can be undone.
pub(super) fn has_plain_result(rule: &RuleView) -> bool {
    rule.effects.beyond_span.is_empty() && !rule.merges()
}

/// The rule that matches the codomain of `leg` and does nothing.
fn idle(category: &GraphsOver<'_>, leg: &Morphism) -> Result<Rule<Morphism>, Error> {
    let same = category.identity(leg.codomain());
    Rule::cloning(same.clone(), same)
}

impl<'a> Finder<'a> {
    pub(super) fn new(
        analysis: &'a Analysis<'a>,
        rules: [usize; 2],
        relation: Relation,
    ) -> Result<Self, Error> {
        let view = analysis.view;
        let category = view.blank_category();
        let first = &view.rules[rules[0]];
        let mut sides = rules.map(|rule| Side {
            semantics: view.semantics(rule),
            rule: analysis.rules[rule].negative_part(),
            bare: view.rules[rule].span.clone(),
            is_strict: true,
        });
        let nodes = 0..first.span.left().codomain().node_count();
        let mut places = nodes.map(Some).collect_vec();
        if relation == Relation::Dependency {
            let span = &first.span;
            let kept = |node: usize| {
                span.left()
                    .nodes()
                    .images()
                    .iter()
                    .position(|&own| own == node)
            };
            places = places
                .into_iter()
                .map(|node| Some(span.right().nodes()[kept(node?)?]))
                .collect();
            let undo = if has_plain_result(first) {
                span.reversed(&category)?
            } else {
                idle(&category, span.right())?
            };
            let is_strict = has_plain_result(first) && !first.may(SideEffect::DeletesKept);
            sides[0] = Side {
                // A simple edge that the rule creates may be one that it keeps.
                is_strict: is_strict && !first.may(SideEffect::FindsCreated),
                semantics: view.semantics(rules[0]),
                rule: undo.clone(),
                bare: undo,
            };
            sides[1].is_strict = is_strict;
        }
        Ok(Self {
            category,
            rules,
            relation,
            sides,
            places,
            scope: analysis.scope,
            budget: analysis.budget,
        })
    }

    pub(super) fn pairs(&self, grounds: &[Ground]) -> Result<Vec<Pair>, Error> {
        // The second step cannot match a node that the first has deleted.
        let placed = grounds.iter().filter_map(|ground| {
            let shared = ground
                .shared
                .iter()
                .map(|&[one, other]| Some([self.places[one]?, other]));
            Some(Ground {
                shared: shared.collect::<Option<_>>()?,
                ..*ground
            })
        });
        let placed = placed.collect_vec();
        match self.scope {
            Scope::Initial => self.least_pairs(&placed),
            Scope::All => self.all_pairs(&placed),
        }
    }

    fn least_pairs(&self, grounds: &[Ground]) -> Result<Vec<Pair>, Error> {
        let [one, other] = self
            .sides
            .each_ref()
            .map(|side| side.bare.left().codomain());
        let apart = self.category.apart(one, other);
        let mut least: Vec<Pair> = Vec::new();
        let mut listed: Vec<&Ground> = Vec::new();
        for ground in grounds.iter().sorted_by_key(|ground| ground.shared.len()) {
            let is_within = |old: &&Ground| {
                old.kind == ground.kind && old.shared.iter().all(|own| ground.shared.contains(own))
            };
            if listed.iter().any(is_within) {
                continue;
            }
            let nodes = ground.shared.iter();
            let nodes =
                nodes.map(|&[one, other]| [apart.left.nodes()[one], apart.right.nodes()[other]]);
            for quotient in self
                .category
                .identifying(apart.apex(), &nodes.collect_vec())
            {
                let overlap = Cospan {
                    left: self.category.compose(&apart.left, &quotient)?,
                    right: self.category.compose(&apart.right, &quotient)?,
                };
                for pair in self.pairs_in(&overlap, &[ground])? {
                    if !least.iter().any(|old| self.is_covered(&pair, old)) {
                        least.retain(|old| !self.is_covered(old, &pair));
                        least.push(pair);
                    }
                }
            }
            listed.push(ground);
        }
        Ok(least)
    }

    fn all_pairs(&self, grounds: &[Ground]) -> Result<Vec<Pair>, Error> {
        let [one, other] = self
            .sides
            .each_ref()
            .map(|side| self.category.identity(side.bare.left().codomain()));
        let kind = self
            .sides
            .iter()
            .map(|side| side.bare.matching())
            .all_equal_value();
        let mut found = Vec::new();
        if grounds.is_empty() {
            return Ok(Vec::new());
        }
        let _ = self.category.for_each_overlap(
            &one,
            &other,
            kind.unwrap_or_default(),
            &mut |overlap| {
                let is_shared = |&[one, other]: &[usize; 2]| {
                    overlap.left.nodes()[one] == overlap.right.nodes()[other]
                };
                let given = grounds
                    .iter()
                    .filter(|ground| ground.shared.iter().all(is_shared));
                let given = given.collect_vec();
                if !given.is_empty()
                    && self.sides[1]
                        .bare
                        .matching()
                        .admits(&self.category, &overlap.right)
                {
                    found.push(self.pairs_in(&overlap, &given));
                }
                match self.budget.check() {
                    Ok(()) => ControlFlow::Continue(()),
                    Err(_) => ControlFlow::Break(()),
                }
            },
        );
        found.into_iter().flatten_ok().collect()
    }

    /// One pair for each kind among `grounds`, if both steps may apply in `overlap`.
    fn pairs_in(
        &self,
        overlap: &Cospan<Morphism>,
        grounds: &[&Ground],
    ) -> Result<Vec<Pair>, Error> {
        let Some(one) = self.step(&self.sides[0], &overlap.left)? else {
            return Ok(Vec::new());
        };
        let Some(other) = self.step(&self.sides[1], &overlap.right)? else {
            return Ok(Vec::new());
        };
        let steps = [one, other];
        let wanted = grounds
            .iter()
            .filter(|ground| !ground.needs_survival || self.survives(&steps, ground.kind));
        let kinds = wanted.map(|ground| ground.kind).unique();
        Ok(kinds
            .map(|kind| CriticalPair::new(self.rules, steps.clone(), kind))
            .collect())
    }

    /// The step to show at `matched`, unless there is none in any graph that the overlap stands for.
    fn step(&self, side: &Side<'_>, matched: &Morphism) -> Result<Option<Step<Morphism>>, Error> {
        let is_general = self.scope == Scope::Initial;
        let is_mendable = |refusal: &Refusal<_>| match refusal {
            Refusal::Gluing(_) => is_general,
            Refusal::Condition(_) => is_general && side.bare.matching() == MatchKind::Injective,
            _ => false,
        };
        if !side.bare.matching().admits(&self.category, matched) {
            return Ok(None);
        }
        match side.semantics.step_at(&side.rule, matched, self.budget) {
            Ok(step) => return Ok(Some(step)),
            Err(NotApplied::Refused(refusal)) if side.is_strict && !is_mendable(&refusal) => {
                return Ok(None);
            }
            Err(NotApplied::Stopped(Stopped::Limit(_))) => return Ok(None),
            Err(_) => {}
        }
        let lenient = side.semantics.lenient();
        let step = lenient
            .step_at(&side.bare, matched, self.budget)
            .or_else(|_| {
                let idle = idle(&self.category, side.bare.left())?;
                lenient.step_at(&idle, matched, self.budget)
            });
        match step {
            Ok(step) => Ok(Some(step)),
            Err(
                NotApplied::Refused(Refusal::Construction(error))
                | NotApplied::Stopped(Stopped::Failed(error)),
            ) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// Whether the step that makes the change leaves the match of the other as it is.
    fn survives(&self, steps: &[Step<Morphism>; 2], kind: PairKind) -> bool {
        use PairKind::*;
        let is_sealing = self.relation == Relation::Dependency
            && matches!(
                kind,
                ReadChange
                    | DeliverCopy
                    | DeliverMerge
                    | DeliverDelete
                    | ForbidProduce
                    | RequireDelete
            );
        let [actor, reader] = if is_sealing { [1, 0] } else { [0, 1] };
        match self.sides[actor]
            .semantics
            .residual(&steps[actor], steps[reader].matched())
        {
            Ok(Residual::Kept(late)) => self.sides[reader]
                .bare
                .matching()
                .admits(&self.category, &late),
            Ok(_) => false,
            Err(_) => true,
        }
    }

    /// Whether `general` stands for `special`: it is the same or, among initial pairs, `special` identifies more.
    pub(super) fn is_covered(&self, special: &Pair, general: &Pair) -> bool {
        let [from, to] = [general, special].map(|pair| pair.steps.each_ref().map(Step::matched));
        special.kind == general.kind
            && self.category.leads_to(from, to)
            && (self.scope == Scope::Initial || self.category.leads_to(to, from))
    }
}
