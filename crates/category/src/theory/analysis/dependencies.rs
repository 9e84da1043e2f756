//! The ways in which a step of the second rule cannot be swapped with one of the first that came before it.
//!
//! Under the double pushout they are the conflicts with the inverse of the first rule. Otherwise a step cannot be undone,
//! and they are found forwards: the first step enables the second, or the second would have disturbed the first.

use super::overlaps::{Causes, Miss, Outcome};
use super::{Found, Meeting, PairSearch, Party, numbered};
use crate::approaches::{Dangling, NotApplied, Residuals};
use crate::theory::atoms::{Atom, Sign};
use crate::theory::{CriticalPair, PairKind, inverse_rule};
use crate::{
    Cospan, Error, Initial, Items, MatchKind, Morphism, Overlaps, Refusal, Rewriting, Step,
};

impl<'a, S> PairSearch<'a, S>
where
    S: Residuals<Category: Rewriting + Overlaps + Initial>,
{
    /// The ways in which a step of the second rule depends on one of the first. If the first merges or copies, those
    /// through what it makes are missing, which is a [doubt](Self::doubts).
    ///
    /// # Panics
    ///
    /// If there is no such rule.
    pub fn dependencies(&self, rules: [usize; 2]) -> Vec<CriticalPair<S::Morphism>> {
        let [first, second] = rules.map(|rule| &self.parties[rule]);
        let meeting = self.meeting(first, second);
        let found = match self.inverses[rules[0]].get_or_init(|| self.inverse(first)) {
            Some(inverse) if meeting.is_classical => meeting.by_inverse(inverse),
            _ => meeting.forwards(),
        };
        numbered(rules, found)
    }

    fn inverse(&self, party: &Party<'a, S>) -> Option<Party<'a, S>> {
        if !party.is_classical() {
            return None;
        }
        let category = party.semantics.category();
        // The conditions that the inverse lacks are tested on the object that it leads back to.
        let inverse = match party.plain.matching() {
            MatchKind::Injective => inverse_rule(category, &party.plain),
            MatchKind::Any => party.plain.reversed(category),
        };
        match inverse {
            Ok(inverse) => Some(self.prepare(party.semantics, &inverse)),
            Err(Error::Irreversible) => None,
            Err(error) => {
                self.note_failure(error);
                None
            }
        }
    }
}

/// The dependency in which the second step has this conflict with the first, or with its inverse.
fn sealing(kind: PairKind) -> PairKind {
    match kind {
        PairKind::DeleteUse | PairKind::DeleteProduce => PairKind::DeliverDelete,
        PairKind::CopyUse => PairKind::DeliverCopy,
        PairKind::MergeUse => PairKind::DeliverMerge,
        PairKind::ProduceDangling => PairKind::DeliverDangling,
        PairKind::DeleteRequire => PairKind::RequireDelete,
        PairKind::ProduceDelete => PairKind::DeleteRestore,
        _ => PairKind::ForbidProduce,
    }
}

/// The dependency in which the inverse of the first step has this conflict with the second.
fn enabling(kind: PairKind) -> PairKind {
    match kind {
        PairKind::DeleteUse => PairKind::ProduceUse,
        PairKind::ProduceDangling => PairKind::RemoveDangling,
        PairKind::DeleteRequire => PairKind::ProduceRequire,
        _ => PairKind::DeleteForbid,
    }
}

impl<'a, S> Meeting<'_, 'a, S>
where
    S: Residuals<Category: Rewriting + Overlaps>,
{
    fn by_inverse(&self, inverse: &Party<'a, S>) -> Vec<Found<S::Morphism>> {
        let mut found = self.search.meeting(inverse, self.second).conflicts();
        found
            .iter_mut()
            .for_each(|own| own.kind = enabling(own.kind));
        let sealed = self.search.meeting(self.second, inverse).conflicts();
        found.extend(sealed.into_iter().map(
            |Found {
                 kind,
                 steps: [other, back],
             }| Found {
                kind: sealing(kind),
                steps: [back, other],
            },
        ));
        let is_shifted = self.first.plain.matching() == MatchKind::Injective;
        if !is_shifted {
            found.retain(|own| self.allows(self.first, own.steps[0].comatch()));
        }
        let is_lacking = |atom: &&Atom<S::Morphism>| {
            !(is_shifted && atom.is_plain && atom.sign == Sign::Forbidden)
        };
        let swapped = self.search.meeting(self.second, self.first);
        for atom in self.first.atoms.iter().filter(is_lacking) {
            // The second would have disabled the first, had it come earlier.
            let conflicts = swapped.through_atom(atom, &Ok).into_iter();
            found.extend(conflicts.flat_map(|own| self.sealed(own)));
        }
        found
    }

    fn forwards(&self) -> Vec<Found<S::Morphism>> {
        let forwards = Meeting {
            is_classical: false,
            ..*self
        };
        let swapped = Meeting {
            first: self.second,
            second: self.first,
            ..forwards
        };
        let mut found = forwards.produce_use();
        found.extend(forwards.remove_dangling());
        for atom in &self.second.atoms {
            found.extend(match atom.sign {
                Sign::Needed => forwards.produce_require(atom),
                Sign::Forbidden => forwards.delete_forbid(atom),
            });
        }
        found.extend(swapped.concluded_conflicts(&|conflict| forwards.sealed(conflict)));
        found
    }

    /// The dependency for a conflict of the second rule with the first, if the second step can still come after.
    fn sealed(&self, conflict: Found<S::Morphism>) -> Outcome<S::Morphism> {
        let [early, one] = conflict.steps;
        self.followed(sealing(conflict.kind), &one, early.matched())
    }

    /// The step `one` of the first rule, and then one of the second at what has become of `early`.
    fn followed(
        &self,
        kind: PairKind,
        one: &Step<S::Morphism>,
        early: &S::Morphism,
    ) -> Outcome<S::Morphism> {
        let late = self.survivor(self.first, one, early)?;
        let other = self.step_after(one, self.second, &late)?;
        let steps = [one.backwards(), other];
        Ok(Found { kind, steps })
    }

    /// The step of the first rule that `undone` takes back, and then one of the second at `late`.
    fn preceded(
        &self,
        kind: PairKind,
        undone: Step<S::Morphism>,
        late: &S::Morphism,
    ) -> Outcome<S::Morphism> {
        let one = self.step(self.first, undone.comatch());
        let one = one.map_err(|miss| miss.before(undone.track()))?;
        // Where equal items are one, the step may delete what the step back has kept.
        self.survivor(self.first, &one, &undone.track().right)?;
        let steps = [undone, self.step(self.second, late)?];
        Ok(Found { kind, steps })
    }

    fn produce_use(&self) -> Vec<Found<S::Morphism>> {
        if !self.first.is_linear() {
            return Vec::new();
        }
        self.creating(self.second.bare.left().codomain(), None, |undone, late| {
            self.preceded(PairKind::ProduceUse, undone, late)
        })
    }

    fn produce_require(&self, atom: &Atom<S::Morphism>) -> Vec<Found<S::Morphism>> {
        if !self.first.is_linear() {
            return Vec::new();
        }
        self.making(atom, |undone, late| {
            let early = undone.follow(self.category, &late).ok_or(Miss::ForGood)?;
            if atom.is_plain
                && let Some(another) =
                    self.occurrence(&atom.whole, &early, self.second.bare.matching())
            {
                return Err(another.into_miss().before(undone.track()));
            }
            self.preceded(PairKind::ProduceRequire, undone, &late)
        })
    }

    fn delete_forbid(&self, atom: &Atom<S::Morphism>) -> Vec<Found<S::Morphism>> {
        self.removing(atom, |one, early| {
            self.followed(PairKind::DeleteForbid, &one, &early)
        })
    }

    fn remove_dangling(&self) -> Vec<Found<S::Morphism>> {
        let second = self.second;
        if second.semantics.dangling() == Dangling::Deleted {
            return Vec::new();
        }
        let causes = |overlap: &Cospan<S::Morphism>| {
            let deleted = Items::changed(second.bare.left(), &overlap.right);
            Causes::single(vec![[Items::Image(overlap.left.clone()), deleted]])
        };
        self.in_overlaps(
            [self.first.bare.left(), second.bare.left()],
            causes,
            |overlap| {
                let one = self.step(self.first, &overlap.left)?;
                match second
                    .semantics
                    .step_at(&second.bare, &overlap.right, self.search.budget)
                {
                    Err(NotApplied::Refused(Refusal::Gluing(_))) => {
                        self.followed(PairKind::RemoveDangling, &one, &overlap.right)
                    }
                    Err(_) => Err(Miss::ForGood),
                    Ok(_) => Err(Miss::Harmless),
                }
            },
        )
    }
}
