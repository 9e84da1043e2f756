//! The search for critical pairs, one ordered pair of rules at a time.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use itertools::iproduct;
use rayon::prelude::*;

use super::atoms::{Atom, Sign, atoms};
use super::doubt::doubts;
use super::{CriticalPair, Doubt, PairKind, Pairs, inverse_rule};
use crate::{
    Budget, Cospan, Error, MatchKind, Morphism, Overlaps, Refusal, Rewriting, Rule, RuleName, Step,
};

type Pair<M> = (PairKind, [Step<M>; 2]);

/// Which pairs are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    All,
    Initial,
}

/// Why an overlap gives no pair.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Miss {
    /// Nor does any instance of it.
    ForGood,
    /// One that identifies more may give one.
    AsItIs,
}

/// A rule as the analysis uses it: steps heed only its plain negative conditions.
struct Prepared<M> {
    plain: Rule<M>,
    atoms: Vec<Atom<M>>,
}

pub(super) struct Analysis<'a, C> {
    category: &'a C,
    scope: Scope,
    budget: &'a Budget,
    /// A construction that failed, so that pairs may be missing.
    failure: Mutex<Option<Error>>,
}

impl<'a, C> Analysis<'a, C>
where
    C: Rewriting + Overlaps + Sync,
    C::Morphism: Send + Sync,
{
    pub(super) fn new(category: &'a C, scope: Scope, budget: &'a Budget) -> Self {
        Self {
            category,
            scope,
            budget,
            failure: Mutex::new(None),
        }
    }

    pub(super) fn conflicts(&self, rules: &[Rule<C::Morphism>]) -> Pairs<C::Morphism> {
        let prepared: Vec<_> = rules.iter().map(|rule| self.prepare(rule)).collect();
        self.collect(rules, |first, second| {
            self.between(&prepared[first].plain, &prepared[second])
        })
    }

    pub(super) fn dependencies(
        &self,
        rules: &[Rule<C::Morphism>],
    ) -> Result<Pairs<C::Morphism>, Error>
    where
        C: crate::Initial,
    {
        let prepared: Vec<_> = rules.iter().map(|rule| self.prepare(rule)).collect();
        let mut inverses = Vec::new();
        for (index, Prepared { plain, .. }) in prepared.iter().enumerate() {
            // Conditions can cross a rule only under injective matching.
            let inverse = match plain.matching() {
                MatchKind::Injective => inverse_rule(self.category, plain),
                MatchKind::Any => plain.reversed(self.category),
            };
            let inverse = inverse.map_err(|error| error.in_rule(RuleName::Index(index)))?;
            inverses.push(self.prepare(&inverse));
        }
        Ok(self.collect(rules, |first, second| {
            self.depending(&prepared[first], &inverses[first], &prepared[second])
        }))
    }

    fn prepare(&self, rule: &Rule<C::Morphism>) -> Prepared<C::Morphism> {
        let atoms = atoms(self.category, rule).unwrap_or_else(|error| {
            self.note_failure(error);
            Vec::new()
        });
        Prepared {
            plain: rule.negative_part(),
            atoms,
        }
    }

    fn collect(
        &self,
        rules: &[Rule<C::Morphism>],
        find: impl Fn(usize, usize) -> Vec<Pair<C::Morphism>> + Sync,
    ) -> Pairs<C::Morphism> {
        let jobs: Vec<(usize, usize)> = iproduct!(0..rules.len(), 0..rules.len()).collect();
        let pairs = jobs
            .into_par_iter()
            .filter(|_| self.budget.check().is_ok())
            .flat_map_iter(|(first, second)| {
                find(first, second)
                    .into_iter()
                    .map(move |(kind, steps)| CriticalPair {
                        rules: [first, second],
                        steps,
                        kind,
                    })
            })
            .collect();
        let limit = self.budget.check().err();
        let mut doubts = doubts(self.category, rules);
        let mut failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        doubts.extend(failure.take().map(Doubt::Failed));
        doubts.extend(limit.map(Doubt::Limit));
        Pairs {
            pairs,
            exact: doubts.is_empty(),
            doubts,
            limit,
        }
    }

    /// It keeps the least by its message, so that the order of the threads does not show.
    fn note_failure(&self, error: Error) {
        let mut failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        let both = failure.take().into_iter().chain([error]);
        *failure = both.min_by_key(Error::to_string);
    }

    /// A failed gluing condition is a miss of the kind `stuck`.
    fn step(
        &self,
        rule: &Rule<C::Morphism>,
        matched: &C::Morphism,
        stuck: Miss,
    ) -> Result<Step<C::Morphism>, Miss> {
        self.category
            .apply(rule, matched)
            .map_err(|refusal| match refusal {
                Refusal::Gluing(_) => stuck,
                // What is forbidden must be apart from the match, and in an instance it may not be.
                Refusal::Condition(_) if rule.matching() == MatchKind::Injective => Miss::AsItIs,
                // That is a doubt of its own.
                Refusal::Construction(Error::NeedsSesquiPushout) => Miss::ForGood,
                Refusal::Construction(error) => {
                    self.note_failure(error);
                    Miss::ForGood
                }
                _ => Miss::ForGood,
            })
    }

    fn allows(&self, rule: &Rule<C::Morphism>, matched: &C::Morphism) -> bool {
        let mut conditions = rule.conditions().iter();
        conditions.all(|condition| condition.holds(self.category, matched, rule.matching()))
    }

    fn proceed(&self) -> ControlFlow<()> {
        if self.budget.check().is_ok() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    /// The pairs that `find` makes of the overlaps of two legs, for a step of `first` and one of `second`.
    fn in_overlaps(
        &self,
        [first, second]: [&Rule<C::Morphism>; 2],
        [left, right]: [&C::Morphism; 2],
        find: impl Fn(&Cospan<C::Morphism>) -> Result<Pair<C::Morphism>, Miss>,
    ) -> Vec<Pair<C::Morphism>> {
        let kind = if first.matching() == second.matching() {
            first.matching()
        } else {
            MatchKind::Any
        };
        let mut found = Vec::new();
        // A merge, or a pushout that fails, can cause a conflict through items that no rule deletes.
        let is_regular = self.category.is_injective(first.right())
            && first.matching() == second.matching()
            && self.category.has_all_pushouts();
        if self.scope == Scope::Initial && is_regular {
            let flow = self
                .category
                .for_each_least_overlap(left, right, kind, &mut |overlap| {
                    match find(&overlap) {
                        Ok(pair) => found.push(pair),
                        Err(Miss::AsItIs) => return ControlFlow::Break(()),
                        Err(Miss::ForGood) => {}
                    }
                    self.proceed()
                });
            if flow.is_some_and(|flow| flow.is_continue() || self.budget.check().is_err()) {
                return found;
            }
            found.clear();
        }
        let _ = self
            .category
            .for_each_overlap(left, right, kind, &mut |overlap| {
                match find(&overlap) {
                    Ok(pair) if self.scope == Scope::Initial => self.keep_least(&mut found, pair),
                    other => found.extend(other),
                }
                self.proceed()
            });
        found
    }

    fn keep_least(&self, least: &mut Vec<Pair<C::Morphism>>, pair: Pair<C::Morphism>) {
        if !least.iter().any(|old| self.is_instance(&pair, old)) {
            least.retain(|old| !self.is_instance(old, &pair));
            least.push(pair);
        }
    }

    /// Whether a morphism takes the matches of `general` to those of `special`, and identifies no deleted item.
    fn is_instance(
        &self,
        (kind, special): &Pair<C::Morphism>,
        (general_kind, general): &Pair<C::Morphism>,
    ) -> bool {
        let category = self.category;
        let embeds = |morphism: &C::Morphism| {
            category.compose(general[1].matched(), morphism).as_ref() == Ok(special[1].matched())
                && general
                    .iter()
                    .all(|step| category.check_gluing(&step.track().left, morphism).is_ok())
        };
        let mut visit = |morphism: C::Morphism| {
            if embeds(&morphism) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        kind == general_kind
            && category
                .for_each_extension(
                    general[0].matched(),
                    special[0].matched(),
                    MatchKind::Any,
                    &mut visit,
                )
                .is_break()
    }

    /// The ways in which a step of `first` disables one of `second`.
    fn between(
        &self,
        first: &Rule<C::Morphism>,
        second: &Prepared<C::Morphism>,
    ) -> Vec<Pair<C::Morphism>> {
        let other = &second.plain;
        let mut found = self.in_overlaps([first, other], [first.left(), other.left()], |overlap| {
            self.direct_conflict(first, other, overlap)
        });
        for atom in &second.atoms {
            found.extend(self.through_atom(first, other, atom));
        }
        found
    }

    fn direct_conflict(
        &self,
        first: &Rule<C::Morphism>,
        second: &Rule<C::Morphism>,
        overlap: &Cospan<C::Morphism>,
    ) -> Result<Pair<C::Morphism>, Miss> {
        let one = self.step(first, &overlap.left, Miss::ForGood)?;
        let kind = match one.follow(self.category, &overlap.right) {
            None => PairKind::DeleteUse,
            // To label an item takes away the absence of a label, which the other match needs.
            Some(late) if !self.category.is_match(&late) => PairKind::DeleteUse,
            Some(late) if !second.matching().admits(self.category, &late) => PairKind::MergeUse,
            Some(late) => self.hindrance(second, &late)?,
        };
        Ok((
            kind,
            [one, self.step(second, &overlap.right, Miss::ForGood)?],
        ))
    }

    /// What keeps `rule` from a step at `late`, a match that has survived another step.
    fn hindrance(&self, rule: &Rule<C::Morphism>, late: &C::Morphism) -> Result<PairKind, Miss> {
        let gluing = self.category.check_gluing(rule.left(), late);
        if matches!(gluing, Err(Refusal::Gluing(_))) {
            return if self.allows(rule, late) {
                Ok(PairKind::ProduceDangling)
            } else {
                Err(Miss::AsItIs)
            };
        }
        if self.category.has_all_pushouts() {
            return Err(Miss::ForGood);
        }
        let Err(Refusal::Construction(error)) = self.category.apply(rule, late) else {
            return Err(Miss::ForGood);
        };
        let outcome = match error {
            Error::NoPushout(_) => Ok(PairKind::ProduceClash),
            _ => Err(Miss::ForGood),
        };
        self.note_failure(error);
        outcome
    }

    fn through_atom(
        &self,
        first: &Rule<C::Morphism>,
        second: &Rule<C::Morphism>,
        atom: &Atom<C::Morphism>,
    ) -> Vec<Pair<C::Morphism>> {
        match atom.sign {
            Sign::Forbidden => self.produce_forbid(first, second, atom),
            Sign::Needed => self.delete_require(first, second, atom),
        }
    }

    /// Whether `found` is an occurrence of `atom` for `rule`, and `step` deletes some of what the atom adds, and none
    /// of what it starts from.
    fn removes(
        &self,
        step: &Step<C::Morphism>,
        rule: &Rule<C::Morphism>,
        atom: &Atom<C::Morphism>,
        found: &C::Morphism,
    ) -> bool {
        let base = self.category.compose(&atom.own, found);
        rule.matching().admits(self.category, found)
            && step.follow(self.category, found).is_none()
            && base.is_ok_and(|base| step.follow(self.category, &base).is_some())
    }

    /// Overlaps the right side of `first` with what `second` forbids, and goes one step back.
    fn produce_forbid(
        &self,
        first: &Rule<C::Morphism>,
        second: &Rule<C::Morphism>,
        atom: &Atom<C::Morphism>,
    ) -> Vec<Pair<C::Morphism>> {
        let category = self.category;
        let creates = category.inverse(first.right()).is_none();
        let (true, Ok(undo)) = (creates, first.reversed(category)) else {
            return Vec::new();
        };
        let whole = category.identity(atom.whole.codomain());
        self.in_overlaps([first, second], [first.right(), &whole], |overlap| {
            let undone = self.step(&undo, &overlap.left, Miss::ForGood)?;
            if !self.removes(&undone, second, atom, &overlap.right) {
                return Err(Miss::ForGood);
            }
            let late = category
                .compose(&atom.whole, &overlap.right)
                .map_err(|_| Miss::ForGood)?;
            let early = undone.follow(category, &late).ok_or(Miss::ForGood)?;
            let other = self.step(second, &early, Miss::AsItIs)?;
            Ok((
                PairKind::ProduceForbid,
                [self.step(first, undone.comatch(), Miss::ForGood)?, other],
            ))
        })
    }

    /// Overlaps the left side of `first` with what `second` needs.
    fn delete_require(
        &self,
        first: &Rule<C::Morphism>,
        second: &Rule<C::Morphism>,
        atom: &Atom<C::Morphism>,
    ) -> Vec<Pair<C::Morphism>> {
        let category = self.category;
        let whole = category.identity(atom.whole.codomain());
        self.in_overlaps([first, second], [first.left(), &whole], |overlap| {
            let one = self.step(first, &overlap.left, Miss::ForGood)?;
            if !self.removes(&one, second, atom, &overlap.right) {
                return Err(Miss::ForGood);
            }
            let matched = category
                .compose(&atom.whole, &overlap.right)
                .map_err(|_| Miss::ForGood)?;
            let other = self.step(second, &matched, Miss::AsItIs)?;
            let late = one.follow(category, &matched).ok_or(Miss::ForGood)?;
            if atom.is_still_met(category, &late, second.matching()) {
                return Err(Miss::AsItIs);
            }
            Ok((PairKind::DeleteRequire, [one, other]))
        })
    }

    /// The ways in which a step of `second` depends on one of `first`. The conditions of `first` that `inverse`
    /// lacks are tested on the object that it leads back to.
    fn depending(
        &self,
        first: &Prepared<C::Morphism>,
        inverse: &Prepared<C::Morphism>,
        second: &Prepared<C::Morphism>,
    ) -> Vec<Pair<C::Morphism>> {
        let enabled = self
            .between(&inverse.plain, second)
            .into_iter()
            .map(|(kind, steps)| match kind {
                PairKind::DeleteUse => (PairKind::ProduceUse, steps),
                PairKind::ProduceDangling => (PairKind::RemoveDangling, steps),
                PairKind::DeleteRequire => (PairKind::ProduceRequire, steps),
                _ => (PairKind::DeleteForbid, steps),
            });
        let sealing = |kind: PairKind| match kind {
            PairKind::DeleteUse => PairKind::DeliverDelete,
            PairKind::ProduceDangling => PairKind::DeliverDangling,
            PairKind::DeleteRequire => PairKind::RequireDelete,
            _ => PairKind::ForbidProduce,
        };
        let sealed = self
            .between(&second.plain, inverse)
            .into_iter()
            .map(|(kind, [other, back])| (sealing(kind), [back, other]));
        let mut found: Vec<_> = enabled.chain(sealed).collect();
        let is_shifted = first.plain.matching() == MatchKind::Injective;
        if !is_shifted {
            found.retain(|(_, [back, _])| self.allows(&first.plain, back.comatch()));
        }
        let is_lacking = |atom: &&Atom<C::Morphism>| {
            !(is_shifted && atom.is_plain && atom.sign == Sign::Forbidden)
        };
        for atom in first.atoms.iter().filter(is_lacking) {
            // The second would have disabled the first, had it come earlier.
            for (kind, [early, one]) in self.through_atom(&second.plain, &first.plain, atom) {
                let late = one.follow(self.category, early.matched());
                let other =
                    late.and_then(|late| self.step(&second.plain, &late, Miss::ForGood).ok());
                let steps = self
                    .step(&inverse.plain, one.comatch(), Miss::ForGood)
                    .ok()
                    .zip(other);
                found.extend(steps.map(|steps| (sealing(kind), steps.into())));
            }
        }
        found
    }
}
