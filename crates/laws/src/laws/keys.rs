//! Canonical keys.

use std::collections::HashMap;

use dpo_category::{Canonical, CanonicalTypings, Morphism};
use itertools::Itertools;

use crate::Generate;
use crate::case::{Case, Stop, Verdict, all, require};

const FAMILIES: usize = 40;
const MEMBERS: usize = 30;
/// How many pieces are drawn in search of a connected one.
const PIECE_DRAWS: usize = 10;

/// Objects that are too large to search from are compared by how often so many small parts occur in them.
const PROBES: usize = 4;
const LARGEST_PROBE: usize = 5;

impl<C: Generate> Case<'_, C> {
    /// Whether some isomorphism passes `test`. It searches exhaustively, because `isomorphism` may itself use
    /// canonical forms.
    pub(super) fn has_isomorphism(
        &self,
        [one, other]: [&C::Object; 2],
        test: impl Fn(&C::Morphism) -> bool,
    ) -> Result<bool, Stop> {
        if self.category.size(one) != self.category.size(other) {
            return Ok(false);
        }
        self.may_search(one, other)?;
        let found = all(|visit| self.category.for_each_morphism(one, other, visit))?;
        let mut injections = found
            .iter()
            .filter(|found| self.category.is_injective(found) && test(found))
            .peekable();
        if injections.peek().is_none() {
            return Ok(false);
        }
        let backwards = all(|visit| self.category.for_each_morphism(other, one, visit))?;
        let is_identity = |f: &C::Morphism, g: &C::Morphism| {
            self.category.compose(f, g) == Ok(self.category.identity(f.domain()))
        };
        Ok(injections.any(|found| {
            backwards
                .iter()
                .any(|back| is_identity(found, back) && is_identity(back, found))
        }))
    }

    /// Whether a small part of `one` is found to have more morphisms into one object than into the other.
    fn are_told_apart(&mut self, [one, other]: [&C::Object; 2]) -> bool {
        let category = self.category;
        (0..PROBES).any(|_| {
            let parts = (0..8).map(|_| category.morphism_into(one, self.choices));
            let small = parts.map(|part| part.domain().clone());
            let probe = small
                .filter(|part| category.size(part) <= LARGEST_PROBE)
                .max_by_key(|part| category.size(part));
            probe.is_some_and(|probe| {
                let count = |host| all(|visit| category.for_each_morphism(&probe, host, visit));
                count(one).map(|found| found.len()).ok()
                    != count(other).map(|found| found.len()).ok()
            })
        })
    }

    /// Fails unless two objects have equal keys exactly if they are isomorphic.
    fn compare(&mut self, objects: [&C::Object; 2], has_one_key: bool) -> Result<(), Stop> {
        let is_isomorphic = match self.has_isomorphism(objects, |_| true) {
            Ok(is_isomorphic) => is_isomorphic,
            Err(_) if has_one_key && self.are_told_apart(objects) => false,
            Err(_) => {
                self.too_large += 1;
                return Ok(());
            }
        };
        if is_isomorphic != has_one_key {
            self.diagram = ["A", "B"]
                .into_iter()
                .zip(objects)
                .map(|(name, object)| (name.into(), self.category.identity(object)))
                .collect();
        }
        require(
            is_isomorphic || !has_one_key,
            "A and B have one key but are not isomorphic",
        )?;
        require(
            !is_isomorphic || has_one_key,
            "A and B are isomorphic but have two keys",
        )
    }
}

pub(crate) fn canonical_forms<C: Generate + Canonical>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let object = case.object();
    let mut objects = Vec::new();
    for _ in 0..3 {
        objects.push(
            category
                .morphism_into(&object, case.choices)
                .domain()
                .clone(),
        );
        objects.push(
            category
                .morphism_from(&object, case.choices)
                .codomain()
                .clone(),
        );
    }
    let mut counts = false;
    for (one, other) in objects.iter().tuple_combinations() {
        case.compare(
            [one, other],
            category.canonical_key(one) == category.canonical_key(other),
        )?;
        counts |= category.size(one) > 0 && category.size(one) == category.size(other);
    }
    Ok(counts)
}

/// A weak key fails only on objects that are much alike, so each family is built from copies of one piece.
/// All families go into one table, the smallest objects first.
pub(crate) fn keys_of_families<C: Generate + Canonical>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let mut objects = Vec::new();
    let mut draws = PIECE_DRAWS;
    for family in 0..FAMILIES {
        // Many loose items would make the search for an isomorphism slow.
        let piece = (0..draws).find_map(|_| {
            // The test searches for the piece in two copies of it.
            Some(case.piece())
                .filter(|piece| category.size(piece) <= LARGEST_PROBE)
                .filter(|piece| case.is_connected(piece) == Some(true))
        });
        // A category without an empty object, such as a coslice, has no such piece, and each draw is slow.
        draws = if piece.is_some() {
            PIECE_DRAWS
        } else {
            draws.div_ceil(2)
        };
        for _ in 0..MEMBERS {
            let mut object = piece
                .clone()
                .unwrap_or_else(|| category.object(case.choices));
            for _ in 0..2 + case.choices.below(3) {
                let larger = piece.as_ref().and_then(|piece| case.glued(&object, piece));
                object = larger
                    .filter(|larger| category.size(larger) <= case.size)
                    .unwrap_or(object);
            }
            objects.push((category.size(&object), family, object));
        }
    }
    objects.sort_by_key(|&(size, family, _)| (size, family));
    let mut table: HashMap<Vec<u8>, &C::Object> = HashMap::new();
    let mut latest: Vec<&C::Object> = Vec::new();
    for (_, _, object) in &objects {
        let first = *table
            .entry(category.canonical_key(object))
            .or_insert(object);
        if !std::ptr::eq(first, object) {
            if first != object {
                case.compare([first, object], true)?;
            }
            continue;
        }
        for other in latest.iter().rev().take(2) {
            case.compare([other, object], false)?;
        }
        latest.push(object);
    }
    Ok(table.len() > 1)
}

pub(crate) fn typing_keys<C: Generate + CanonicalTypings>(case: &mut Case<'_, C>) -> Verdict {
    let category = case.category;
    let types = case.object();
    let typings: Vec<C::Morphism> = (0..5)
        .map(|_| category.morphism_into(&types, case.choices))
        .collect();
    let mut counts = false;
    for (f, g) in typings.iter().tuple_combinations() {
        case.diagram = vec![("f".into(), f.clone()), ("g".into(), g.clone())];
        let is_isomorphic = case.has_isomorphism([f.domain(), g.domain()], |found| {
            category.compose(found, g).as_ref() == Ok(f)
        })?;
        let has_one_key = category.typing_key(f) == category.typing_key(g);
        require(
            is_isomorphic || !has_one_key,
            "f and g have one key, but no isomorphism takes one to the other",
        )?;
        require(
            !is_isomorphic || has_one_key,
            "an isomorphism takes f to g, but they have two keys",
        )?;
        counts |=
            category.size(f.domain()) > 0 && category.size(f.domain()) == category.size(g.domain());
    }
    Ok(counts)
}
