//! The elements of the two sides of a rule.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::{Clause, Item, Name};
use itertools::Itertools;

use super::Fault;
use super::scope::{Scope, items_of};

/// The elements of a rule, before their values are looked at.
pub(super) struct Sides<'a> {
    pub(super) left: Scope,
    /// The items of `keep` and `delete`, with their elements.
    pub(super) matched: Vec<(usize, &'a Item)>,
    pub(super) deleted: BTreeSet<usize>,
    /// The left side with the twins, before anything is merged.
    pub(super) interface: Scope,
    /// The original of each twin.
    pub(super) originals: BTreeMap<usize, usize>,
    /// The interface after the merges, with what is created.
    pub(super) right: Scope,
    /// The items of `create`, with their elements.
    pub(super) created: Vec<(usize, &'a Item)>,
}

fn add_items<'a>(
    scope: &mut Scope,
    clauses: &'a [Clause],
    is_wanted: fn(&Clause) -> bool,
) -> Result<Vec<(usize, &'a Item)>, Fault> {
    let items = clauses
        .iter()
        .filter(|clause| is_wanted(clause))
        .flat_map(items_of);
    items
        .map(|item| Ok((scope.add_item(item)?, item)))
        .collect()
}

fn reachable(scope: &Scope, from: usize) -> BTreeSet<usize> {
    let mut reached = BTreeSet::new();
    let mut pending = vec![from];
    while let Some(element) = pending.pop() {
        if reached.insert(element) {
            pending.extend(scope.presentation.images(element));
        }
    }
    reached
}

impl<'a> Sides<'a> {
    pub(super) fn new(mut left: Scope, clauses: &'a [Clause]) -> Result<Self, Fault> {
        left.look_ahead(&[], clauses);
        let matched = add_items(&mut left, clauses, |clause| {
            matches!(clause, Clause::Keep(_) | Clause::Delete(_))
        })?;
        let mut clashes = left.complete(0)?;
        loop {
            if let Some(&clash) = clashes
                .iter()
                .find(|clash| left.given.contains(&clash.pair[1]))
            {
                return Err(left.explain(clash));
            }
            let mut sides = Self {
                interface: left.clone(),
                right: left.clone(),
                left: left.clone(),
                matched: matched.clone(),
                deleted: BTreeSet::new(),
                originals: BTreeMap::new(),
                created: Vec::new(),
            };
            sides.add_twins(clauses)?;
            // What is created may demand that fresh images on the left are one.
            let Some(demand) = sides.add_right(clauses)? else {
                sides.find_deleted(clauses)?;
                return Ok(sides);
            };
            left.presentation
                .identify(demand.pair, demand.pair[0], demand.equation);
            clashes = left.presentation.take_clashes();
        }
    }

    /// An element is cloned together with those that it points to and that point back to it. The n-th
    /// clone of any of them names a twin in the n-th copy of them all.
    fn add_twins(&mut self, clauses: &[Clause]) -> Result<(), Fault> {
        let scope = &mut self.interface;
        let mut unnamed: Vec<usize> = Vec::new();
        for clause in clauses {
            let Clause::Clone(name, original) = clause else {
                continue;
            };
            let original = self.left.kept(original)?;
            if scope.refer(name).is_some() {
                return Err((
                    name.clone(),
                    format!("a twin needs a new name, but `{name}` is taken"),
                ));
            }
            if !unnamed.iter().any(|twin| self.originals[twin] == original) {
                let cycle = reachable(scope, original)
                    .into_iter()
                    .filter(|&other| reachable(scope, other).contains(&original))
                    .collect_vec();
                let twins: BTreeMap<usize, usize> = cycle
                    .iter()
                    .map(|&member| {
                        scope
                            .add(scope.presentation.sort(member))
                            .map(|twin| (member, twin))
                    })
                    .try_collect()?;
                for (&member, &twin) in &twins {
                    for (place, image) in self.left.presentation.images(member).enumerate() {
                        scope.presentation.link(
                            twin,
                            place,
                            twins.get(&image).copied().unwrap_or(image),
                        );
                    }
                    self.originals.insert(twin, member);
                    unnamed.push(twin);
                }
            }
            if let Some(index) = unnamed
                .iter()
                .position(|twin| self.originals[twin] == original)
            {
                scope.give_name(unnamed.remove(index), name);
            }
        }
        scope.complete(self.left.len())?;
        Ok(())
    }

    /// Returns two elements of the left side that have to be one, if there are such.
    fn add_right(&mut self, clauses: &'a [Clause]) -> Result<Option<crate::named::Clash>, Fault> {
        let mut scope = self.interface.clone();
        for clause in clauses {
            if let Clause::Merge(one, other) = clause {
                let pair = [scope.kept(one)?, scope.kept(other)?];
                if scope.presentation.sort(pair[0]) != scope.presentation.sort(pair[1]) {
                    return Err((
                        other.clone(),
                        format!(
                            "`{one}` and `{other}` have different sorts, so they cannot be merged"
                        ),
                    ));
                }
                scope.presentation.identify(pair, pair[0], None);
            }
        }
        scope.presentation.take_clashes();
        self.created = add_items(&mut scope, clauses, |clause| {
            matches!(clause, Clause::Create(_))
        })?;
        let is_old = |&&(element, item): &&(usize, &Item)| {
            element < self.interface.len() && (item.ends.is_some() || !item.values.is_empty())
        };
        if let Some(&(element, _)) = self.created.iter().find(is_old) {
            return Err(scope.fault(
                element,
                "exists already, so `create` cannot give it images or values",
            ));
        }
        for clash in scope.complete(self.interface.len())? {
            let [one, other] = clash.pair;
            let is_open =
                |element: usize| element < self.left.len() && !scope.given.contains(&element);
            if is_open(other) {
                return Ok(Some(clash));
            }
            if other < self.interface.len() || !is_open(one) {
                return Err(scope.explain(clash));
            }
        }
        self.right = scope;
        Ok(None)
    }

    /// A fresh element is deleted if it points to one that is.
    fn find_deleted(&mut self, clauses: &[Clause]) -> Result<(), Fault> {
        let fates = clauses
            .iter()
            .filter(|clause| matches!(clause, Clause::Keep(_) | Clause::Delete(_)));
        let fates = fates.flat_map(|clause| {
            items_of(clause)
                .iter()
                .map(move |_| matches!(clause, Clause::Delete(_)))
        });
        let (deleted, kept): (Vec<_>, Vec<_>) = self
            .matched
            .iter()
            .map(|pair| pair.0)
            .zip(fates)
            .partition(|pair| pair.1);
        self.deleted = deleted.into_iter().map(|pair| pair.0).collect();
        let scope = &self.left;
        let dangles = |element: usize, deleted: &BTreeSet<usize>| {
            !deleted.contains(&element)
                && scope
                    .presentation
                    .images(element)
                    .any(|image| deleted.contains(&image))
        };
        while let Some(element) = scope
            .presentation
            .classes_from(0)
            .find(|&element| dangles(element, &self.deleted))
        {
            if scope.given.contains(&element) {
                return Err(scope.fault(
                    element,
                    "is kept, but points to a deleted element; delete it too",
                ));
            }
            self.deleted.insert(element);
        }
        let merged = scope
            .presentation
            .classes_from(0)
            .filter(|&element| self.right.presentation.find(element) != element);
        let merged = merged.flat_map(|element| [element, self.right.presentation.find(element)]);
        let twins = self
            .originals
            .iter()
            .flat_map(|(&twin, &original)| [original, self.right.presentation.find(twin)]);
        let new = self.right.presentation.classes_from(self.interface.len());
        let used = kept
            .into_iter()
            .chain(self.created.iter().map(|pair| (pair.0, false)))
            .map(|pair| pair.0);
        let mut used = used
            .chain(merged)
            .chain(twins)
            .chain(new.flat_map(|element| self.right.presentation.images(element)));
        match used.find(|element| self.deleted.contains(element)) {
            Some(element) => Err(self.misused(element)),
            None => Ok(()),
        }
    }

    fn misused(&self, element: usize) -> Fault {
        self.left.fault(
            element,
            "is deleted, so only `delete` and conditions may name it",
        )
    }

    /// The kept element or the twin with this name.
    pub(super) fn kept(&mut self, name: &Name) -> Result<usize, Fault> {
        let element = self.interface.kept(name)?;
        if self.deleted.contains(&element) {
            Err(self.misused(element))
        } else {
            Ok(element)
        }
    }
}
