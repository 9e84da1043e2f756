//! The elements of the two sides of a rule or a block.

use std::collections::{BTreeMap, BTreeSet};

use dpo_hypergraph::{Clause, Item, Mistake, Name, Wanted};
use itertools::Itertools;

use super::fault::{Fault, SchemaMistake};
use super::items::{Effect, listed, names_of};
use super::pattern::Pattern;
use super::scope::{Scope, Word};
use crate::named::{Clash, Flaw};

/// How often the left side may be unfolded. Each time, what is deleted or cloned reaches one arrow further.
const MOST_UNFOLDINGS: usize = 32;

/// What the levels around a block match and do. Around a rule, all is empty.
#[derive(Clone, Copy)]
pub(super) struct Around<'a> {
    pub(super) left: &'a Scope<'a>,
    pub(super) right: &'a Scope<'a>,
    /// How many elements of `right` are matched, and not made.
    pub(super) matched: usize,
    pub(super) deleted: &'a BTreeSet<usize>,
}

/// The elements of a rule or a block, before their values are looked at.
pub(super) struct Sides<'a> {
    around: Around<'a>,
    /// The pattern of `keep` and `delete`.
    pub(super) left: Pattern<'a>,
    pub(super) deleted: BTreeSet<usize>,
    /// The left side with the twins.
    pub(super) interface: Scope<'a>,
    /// The original of each twin.
    pub(super) originals: BTreeMap<usize, usize>,
    /// The interface after what the levels around it merge and create.
    pub(super) before: Scope<'a>,
    /// That after its own merges, with what it creates.
    pub(super) right: Scope<'a>,
    /// The items of `create`, with their elements.
    pub(super) created: Vec<(usize, &'a Item)>,
}

/// Why the sides are not yet built.
enum Setback {
    /// What is created demands that two elements of the left side are one.
    Identify(Clash),
    /// The images of these open elements of the left side are needed.
    Unfold(Vec<usize>),
    Fault(Fault),
}

impl From<Fault> for Setback {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

fn need(open: Vec<usize>) -> Result<(), Setback> {
    if open.is_empty() {
        Ok(())
    } else {
        Err(Setback::Unfold(open))
    }
}

fn left_side(clauses: &[Clause]) -> impl Iterator<Item = (Effect, &Item)> {
    listed(clauses).filter(|&(effect, _)| effect != Effect::Create)
}

fn reachable(scope: &Scope<'_>, from: usize) -> BTreeSet<usize> {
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
    pub(super) fn new(around: Around<'a>, clauses: &'a [Clause]) -> Result<Self, Fault> {
        let items = left_side(clauses).map(|(_, item)| item).collect_vec();
        let is_made = |name: &&Name| {
            around
                .right
                .known
                .get(*name)
                .is_some_and(|&own| own >= around.matched)
        };
        if let Some(name) = items.iter().flat_map(|item| names_of(item)).find(is_made) {
            return Err(Fault::new(name, Mistake::NewNodeMatched));
        }
        let mut left = Pattern::new(around.left, &items, clauses)?;
        let mut first_open = None;
        let mut unfoldings = 0;
        loop {
            match Self::on(left.clone(), around, clauses) {
                Ok(sides) => return Ok(sides),
                Err(Setback::Fault(fault)) => return Err(fault),
                Err(Setback::Identify(demand)) => left.identify(demand)?,
                Err(Setback::Unfold(open)) => {
                    let cause = *first_open.get_or_insert(open[0]);
                    unfoldings += 1;
                    if unfoldings > MOST_UNFOLDINGS {
                        return Err(left.scope.fault(cause, Flaw::DrawsInAll));
                    }
                    left.unfold(&open)?;
                }
            }
        }
    }

    fn on(left: Pattern<'a>, around: Around<'a>, clauses: &'a [Clause]) -> Result<Self, Setback> {
        let mut sides = Self {
            around,
            interface: left.scope.clone(),
            before: left.scope.clone(),
            right: left.scope.clone(),
            left,
            deleted: BTreeSet::new(),
            originals: BTreeMap::new(),
            created: Vec::new(),
        };
        sides.interface.presentation.end_pattern();
        sides.add_twins(clauses)?;
        sides.inherit()?;
        sides.add_merges(clauses)?;
        sides.add_created(clauses)?;
        sides.find_deleted(clauses)?;
        sides.check_uses(clauses)?;
        Ok(sides)
    }

    /// Asks for the images of those among `elements` that are open.
    fn need_images(&self, elements: impl IntoIterator<Item = usize>) -> Result<(), Setback> {
        let presentation = &self.left.scope.presentation;
        need(
            elements
                .into_iter()
                .filter(|&own| presentation.is_open(own))
                .collect(),
        )
    }

    /// An element is cloned together with those that it points to and that point back to it. The n-th
    /// clone of any of them names a twin in the n-th copy of them all.
    fn add_twins(&mut self, clauses: &[Clause]) -> Result<(), Setback> {
        let mut unnamed: Vec<usize> = Vec::new();
        for clause in clauses {
            let Clause::Clone(name, original) = clause else {
                continue;
            };
            let original = self.left.scope.find(original, Wanted::KeptNode)?;
            if self.interface.refer(name).is_some() {
                return Err(Fault::new(name, Mistake::TwinNameTaken).into());
            }
            if !unnamed.iter().any(|twin| self.originals[twin] == original) {
                unnamed.extend(self.copy_cycle(original)?);
            }
            if let Some(index) = unnamed
                .iter()
                .position(|twin| self.originals[twin] == original)
            {
                self.interface.give_name(unnamed.remove(index), name);
            }
        }
        let first = self.left.scope.len();
        self.interface
            .grow(first, |elements| elements.complete(first))?;
        need(self.interface.presentation.take_needed())
    }

    /// Adds and returns a twin for `original`, and for each element on a cycle with it.
    fn copy_cycle(&mut self, original: usize) -> Result<Vec<usize>, Setback> {
        let left = &self.left.scope;
        let mut cycle = reachable(left, original);
        cycle.retain(|&other| reachable(left, other).contains(&original));
        self.need_images(cycle.iter().copied())?;
        let mut twins = BTreeMap::new();
        for member in cycle {
            twins.insert(member, self.interface.add(left.presentation.sort(member))?);
        }
        for (&member, &twin) in &twins {
            for (place, image) in left.presentation.images(member).enumerate() {
                let image = twins.get(&image).copied().unwrap_or(image);
                self.interface.presentation.link(twin, place, image);
            }
            self.originals.insert(twin, member);
        }
        Ok(twins.into_values().collect())
    }

    /// Repeats what the levels around it merge and create. They apply whenever it does, so it may rely on that.
    fn inherit(&mut self) -> Result<(), Fault> {
        let Around {
            left,
            right,
            matched,
            ..
        } = self.around;
        let mut scope = self.interface.clone();
        for element in left.presentation.classes_from(0) {
            let pair = [right.presentation.find(element), element];
            scope.presentation.identify(pair, element, None);
        }
        scope.presentation.take_clashes();
        scope.presentation.take_needed();
        let mut copies = BTreeMap::new();
        for element in right.presentation.classes_from(matched) {
            let copy = scope.add(right.presentation.sort(element))?;
            scope.names[copy] = right.names[element].clone();
            scope.given.insert(copy);
            copies.insert(element, copy);
        }
        let copy_of = |element: usize| copies.get(&element).copied().unwrap_or(element);
        for (&element, &copy) in &copies {
            let images = right
                .presentation
                .images(element)
                .map(copy_of)
                .collect_vec();
            scope.presentation.set_images(copy, &images);
        }
        for (name, &element) in right.known.iter().filter(|&(_, &own)| own >= matched) {
            scope
                .known
                .insert(name.clone(), copy_of(right.presentation.find(element)));
        }
        self.before = scope;
        Ok(())
    }

    fn add_merges(&mut self, clauses: &[Clause]) -> Result<(), Fault> {
        self.right = self.before.clone();
        for clause in clauses {
            if let Clause::Merge(one, other) = clause {
                let pair = [
                    self.interface.find(one, Wanted::KeptNode)?,
                    self.interface.find(other, Wanted::KeptNode)?,
                ];
                let elements = &mut self.right.presentation;
                if elements.sort(pair[0]) != elements.sort(pair[1]) {
                    return Err(Fault::new(other, Mistake::UnmergeableWith(one.clone())));
                }
                elements.identify(pair, pair[0], None);
            }
        }
        self.right.presentation.take_clashes();
        // The step itself merges what open elements lead to, so their images need not be matched.
        self.right.presentation.take_needed();
        Ok(())
    }

    /// The elements that its own merges make one with another.
    fn merged(&self) -> impl Iterator<Item = usize> {
        let classes = self.before.presentation.classes_from(0);
        let pairs = classes.map(|element| [element, self.right.presentation.find(element)]);
        pairs.filter(|[element, class]| element != class).flatten()
    }

    fn add_created(&mut self, clauses: &'a [Clause]) -> Result<(), Setback> {
        let first = self.before.len();
        let scope = &mut self.right;
        for (_, item) in listed(clauses).filter(|&(effect, _)| effect == Effect::Create) {
            self.created.push((scope.add_item(item)?, item));
        }
        let is_old = |&&(element, item): &&(usize, &Item)| {
            element < first && (item.ends.is_some() || !item.values.is_empty())
        };
        if let Some(&(element, _)) = self.created.iter().find(is_old) {
            return Err(scope.fault(element, Flaw::Exists).into());
        }
        let clashes = scope.grow(first, |elements| elements.complete(first));
        need(scope.presentation.take_needed())?;
        let is_fresh =
            |element: usize| element < self.left.scope.len() && !scope.given.contains(&element);
        for clash in clashes? {
            let [one, other] = clash.pair;
            if is_fresh(other) || (is_fresh(one) && other < self.left.scope.len()) {
                return Err(Setback::Identify(clash));
            }
            if other < first || !is_fresh(one) {
                return Err(scope.explain(clash).into());
            }
        }
        Ok(())
    }

    /// The elements of the items that have this effect on the left side.
    fn listed_with(&self, wanted: Effect, clauses: &[Clause]) -> Vec<usize> {
        let scope = &self.left.scope;
        let pairs = left_side(clauses).zip(&self.left.items);
        // An arrow only says where an element points.
        let pairs = pairs.filter(|((effect, item), _)| *effect == wanted && !is_arrow(scope, item));
        pairs
            .map(|(_, &(element, _))| scope.presentation.find(element))
            .collect()
    }

    /// A fresh element is deleted if it points to one that is.
    fn find_deleted(&mut self, clauses: &[Clause]) -> Result<(), Setback> {
        let scope = &self.left.scope;
        for (effect, item) in left_side(clauses) {
            if effect == Effect::Delete && is_arrow(scope, item) {
                let word = if item.is_wildcard {
                    &item.name
                } else {
                    &item.sort
                };
                return Err(SchemaMistake::ArrowChanged(word.clone()).at(word).into());
            }
        }
        let mut deleted = BTreeSet::from_iter(self.listed_with(Effect::Delete, clauses));
        // What becomes of an element that only the levels around it name is left to the approach.
        let is_own = |element: usize| {
            element >= self.around.left.len()
                || !scope.given.contains(&element)
                || self.left.items.iter().any(|&(own, _)| own == element)
        };
        let own = scope
            .presentation
            .classes_from(0)
            .filter(|&element| is_own(element))
            .collect_vec();
        let dangles = |element: usize, deleted: &BTreeSet<usize>| {
            !deleted.contains(&element)
                && scope
                    .presentation
                    .images(element)
                    .any(|image| deleted.contains(&image))
        };
        while let Some(&element) = own.iter().find(|&&element| dangles(element, &deleted)) {
            if scope.given.contains(&element) {
                return Err(scope.fault(element, Flaw::Dangles).into());
            }
            deleted.insert(element);
        }
        self.need_images(deleted.iter().copied())?;
        self.deleted = deleted;
        Ok(())
    }

    /// Checks that nothing deleted is kept, merged, cloned, or pointed to by what is created.
    fn check_uses(&self, clauses: &[Clause]) -> Result<(), Fault> {
        let right = &self.right.presentation;
        // A block may look at what the levels around it delete.
        let mut kept = self.listed_with(Effect::Keep, clauses);
        kept.retain(|element| self.deleted.contains(element));
        let twins = self
            .originals
            .iter()
            .flat_map(|(&twin, &original)| [original, right.find(twin)]);
        let new = right.classes_from(self.before.len());
        kept.into_iter()
            .chain(self.created.iter().map(|&(element, _)| element))
            .chain(self.merged())
            .chain(twins)
            .chain(new.flat_map(|element| right.images(element)))
            .try_for_each(|element| self.check_kept(element))
    }

    fn check_kept(&self, element: usize) -> Result<(), Fault> {
        if self.deleted.contains(&element) || self.around.deleted.contains(&element) {
            return Err(self.left.scope.fault(element, Flaw::Deleted));
        }
        Ok(())
    }

    /// The kept element or the twin with this name.
    pub(super) fn kept(&self, name: &Name) -> Result<usize, Fault> {
        let element = self.interface.find(name, Wanted::KeptNode)?;
        self.check_kept(element).map(|()| element)
    }
}

fn is_arrow(scope: &Scope<'_>, item: &Item) -> bool {
    matches!(scope.context.word(item), Ok(Word::Arrow(_)))
}
