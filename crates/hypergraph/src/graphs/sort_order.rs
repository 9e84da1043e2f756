//! Which sorts lie below which, without a list of all such pairs.
//!
//! The sorts are numbered so that each comes right after those below it. In a tree, the sorts below one are then a single
//! run of numbers. Only a sort with several supersorts makes for further runs (Agrawal, Borgida and Jagadish 1989).

use std::collections::BTreeSet;
use std::ops::Range;

use dpo_category::finite::strong_components;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Name;

/// A set of numbers, as ascending runs that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Runs(SmallVec<[Range<usize>; 1]>);

impl FromIterator<Range<usize>> for Runs {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        let mut ranges: SmallVec<[Range<usize>; 4]> = ranges.into_iter().collect();
        ranges.sort_unstable_by_key(|range| range.start);
        let joined = ranges.into_iter().coalesce(|one, next| {
            if next.start <= one.end {
                Ok(one.start..one.end.max(next.end))
            } else {
                Err((one, next))
            }
        });
        Self(joined.collect())
    }
}

impl Runs {
    pub(super) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().cloned()
    }

    pub(super) fn len(&self) -> usize {
        self.0.iter().map(Range::len).sum()
    }

    pub(super) fn last(&self) -> Option<usize> {
        Some(self.0.last()?.end - 1)
    }

    /// Its parts within `range`.
    fn within(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = range;
        let later = &self.0[self.0.partition_point(|run| run.end <= start)..];
        let meeting = later.iter().take_while(move |run| run.start < end);
        meeting.map(move |run| run.start.max(start)..run.end.min(end))
    }

    fn contains(&self, number: usize) -> bool {
        self.within(number..number + 1).next().is_some()
    }

    /// The numbers in both.
    pub(super) fn common(&self, other: &Self) -> impl Iterator<Item = Range<usize>> {
        other.ranges().flat_map(|range| self.within(range))
    }
}

struct Entry {
    name: Name,
    /// Itself, and the sorts below it.
    below: Runs,
    family: usize,
}

/// The sorts of some declared pairs, by their numbers.
#[derive(Default)]
pub(super) struct SortOrder {
    numbers: FxHashMap<Name, usize>,
    entries: Vec<Entry>,
    /// The sorts that pairs connect, by name.
    families: Vec<Vec<Name>>,
    /// The first sort that lies below itself.
    pub(super) circular: Option<Name>,
}

impl SortOrder {
    /// Each pair is a sort and one above it.
    pub(super) fn new(pairs: &BTreeSet<(Name, Name)>) -> Self {
        // The search starts at the topmost sorts, so that it takes each tree in one go.
        let lowers: BTreeSet<&Name> = pairs.iter().map(|(lower, _)| lower).collect();
        let uppers = pairs.iter().map(|(_, upper)| upper);
        let tops = uppers.filter(|upper| !lowers.contains(upper)).unique();
        let names = tops.chain(lowers.iter().copied()).collect_vec();
        let indices: FxHashMap<&Name, usize> = names.iter().copied().zip(0..).collect();
        let mut children = vec![Vec::new(); names.len()];
        let mut relatives = children.clone();
        for (lower, upper) in pairs {
            let [lower, upper] = [indices[lower], indices[upper]];
            children[upper].push(lower);
            relatives[upper].push(lower);
            relatives[lower].push(upper);
        }
        let mut order = Self::default();
        for members in strong_components(names.len(), |sort| children[sort].iter().copied()) {
            let direct = members.iter().flat_map(|&member| &children[member]);
            order.push(
                members.iter().map(|&member| names[member]).collect(),
                direct.map(|&child| names[child]),
            );
        }
        for members in strong_components(names.len(), |sort| relatives[sort].iter().copied()) {
            order.add_family(
                members
                    .iter()
                    .map(|&member| names[member].clone())
                    .collect(),
            );
        }
        order
    }

    /// Numbers one sort, or all of a cycle. Those `children` that are no `members` have their numbers already.
    fn push<'a>(&mut self, mut members: Vec<&Name>, children: impl Iterator<Item = &'a Name>) {
        members.sort_unstable();
        let mut below = Vec::new();
        for child in children {
            match self.number(child) {
                Some(number) => below.extend(self.below(number).ranges()),
                None if self.circular.as_ref().is_some_and(|own| own <= child) => {}
                None => self.circular = Some(child.clone()),
            }
        }
        below.push(self.len()..self.len() + members.len());
        let below = Runs::from_iter(below);
        for &name in members.iter().rev() {
            self.numbers.insert(name.clone(), self.len());
            self.entries.push(Entry {
                name: name.clone(),
                below: below.clone(),
                family: 0,
            });
        }
    }

    fn add_family(&mut self, mut members: Vec<Name>) {
        members.sort_unstable();
        for member in &members {
            self.entries[self.numbers[member]].family = self.families.len();
        }
        self.families.push(members);
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn number(&self, sort: &Name) -> Option<usize> {
        self.numbers.get(sort).copied()
    }

    pub(super) fn name(&self, number: usize) -> &Name {
        &self.entries[number].name
    }

    /// This sort, and those below it.
    pub(super) fn below(&self, number: usize) -> &Runs {
        &self.entries[number].below
    }

    /// Whether pairs lead up from one sort to another.
    pub(super) fn leads_up(&self, lower: &Name, upper: &Name) -> bool {
        let numbers = self.number(lower).zip(self.number(upper));
        numbers.is_some_and(|(lower, upper)| self.below(upper).contains(lower))
    }

    /// The sorts that pairs connect with `sort`, and itself, by name.
    pub(super) fn family<'a>(&'a self, sort: &'a Name) -> &'a [Name] {
        match self.number(sort) {
            Some(number) => &self.families[self.entries[number].family],
            None => std::slice::from_ref(sort),
        }
    }
}
