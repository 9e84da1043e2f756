//! Tools on terms that several searches use.

use std::hash::Hash;

use dpo_category::Budget;
use dpo_jungle::{Head, Subterm, Term, TermBuilder, TermRule, Variable};
use rustc_hash::FxHashMap;

pub(super) fn number(head: Head) -> usize {
    head.symbol().map_or(usize::MAX, |symbol| symbol.0 as usize)
}

/// Whether they agree wherever neither has a variable.
pub(super) fn agree(one: Subterm<'_>, other: Subterm<'_>) -> bool {
    let mut here = 0;
    let mut there = 0;
    while here < one.size() {
        let a = one.at(here);
        let b = other.at(there);
        if a.head().variable().is_some() || b.head().variable().is_some() {
            here += a.size();
            there += b.size();
        } else if a.head() == b.head() {
            here += 1;
            there += 1;
        } else {
            return false;
        }
    }
    true
}

/// The rules that may apply in `term`, and so on in their right sides.
pub(super) fn usable<'a>(rules: &'a [TermRule], term: Subterm<'_>) -> Vec<&'a TermRule> {
    let lefts = Patterns::new(rules.iter().map(|rule| &rule.left));
    let mut found: Vec<usize> = Vec::new();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        for part in term.subterms() {
            for rule in lefts.agreeing(lefts.cap_arguments(part).root()) {
                if !found.contains(&rule) {
                    found.push(rule);
                    pending.push(rules[rule].right.root());
                }
            }
        }
    }
    found.into_iter().map(|rule| &rules[rule]).collect()
}

/// Sides of rules, by their root.
pub(super) struct Patterns<'a> {
    by_head: FxHashMap<Head, Vec<(usize, &'a Term)>>,
    has_variable: bool,
}

impl<'a> Patterns<'a> {
    pub(super) fn new(sides: impl Iterator<Item = &'a Term>) -> Self {
        let mut by_head: FxHashMap<Head, Vec<_>> = FxHashMap::default();
        sides
            .enumerate()
            .for_each(|(index, side)| by_head.entry(side.head()).or_default().push((index, side)));
        Self {
            has_variable: by_head.keys().any(|head| head.variable().is_some()),
            by_head,
        }
    }

    /// The patterns with the root of `term` that agree with it.
    pub(super) fn agreeing(&self, term: Subterm<'_>) -> impl Iterator<Item = usize> {
        self.by_head
            .get(&term.head())
            .into_iter()
            .flatten()
            .filter(move |(_, pattern)| agree(pattern.root(), term))
            .map(|entry| entry.0)
    }

    /// `term` with a variable for each part that a step could change, in any instance.
    pub(super) fn cap(&self, term: Subterm<'_>) -> Term {
        let top = self.cap_arguments(term);
        if self.has_variable || self.agreeing(top.root()).next().is_some() {
            Variable(0).into()
        } else {
            top
        }
    }

    pub(super) fn cap_arguments(&self, term: Subterm<'_>) -> Term {
        let mut builder = TermBuilder::default();
        builder.open(term.head());
        term.arguments()
            .for_each(|argument| builder.push(self.cap(argument).root()));
        builder.close();
        builder.finish().unwrap_or_else(|| term.to_term())
    }
}

/// What a breadth-first search has reached. State 0 is the start.
pub(super) struct Reach<T> {
    pub(super) states: Vec<T>,
    numbers: FxHashMap<T, usize>,
    /// For each state but the first, the state and the label that it was found by.
    parents: Vec<(usize, usize)>,
    /// The successors of the first states; `None` where some were left out.
    successors: Vec<Option<Vec<usize>>>,
}

impl<T: Clone + Eq + Hash> Reach<T> {
    /// Expands states until there are `most`. A successor that is `None` was too large to keep.
    pub(super) fn new(
        start: T,
        most: usize,
        budget: &Budget,
        next: impl Fn(&T) -> Vec<Option<(usize, T)>>,
    ) -> Self {
        let numbers = [(start.clone(), 0)].into_iter().collect();
        let mut reach = Self {
            states: vec![start],
            numbers,
            parents: vec![(0, 0)],
            successors: Vec::new(),
        };
        while reach.successors.len() < reach.states.len()
            && reach.states.len() < most
            && budget.check().is_ok()
        {
            let source = reach.successors.len();
            let targets: Vec<Option<usize>> = next(&reach.states[source])
                .into_iter()
                .map(|step| step.map(|(label, state)| reach.enter(state, (source, label))))
                .collect();
            reach.successors.push(targets.into_iter().collect());
        }
        reach
    }

    fn enter(&mut self, state: T, parent: (usize, usize)) -> usize {
        *self.numbers.entry(state).or_insert_with_key(|state| {
            self.states.push(state.clone());
            self.parents.push(parent);
            self.states.len() - 1
        })
    }

    pub(super) fn find(&self, state: &T) -> Option<usize> {
        self.numbers.get(state).copied()
    }

    fn trail(&self, state: usize) -> Vec<usize> {
        let mut trail: Vec<usize> =
            std::iter::successors(Some(state), |&at| (at > 0).then(|| self.parents[at].0))
                .collect();
        trail.reverse();
        trail
    }

    /// The states on a shortest way to `state`.
    pub(super) fn path(&self, state: usize) -> Vec<T> {
        self.trail(state)
            .into_iter()
            .map(|at| self.states[at].clone())
            .collect()
    }

    /// The labels on that way.
    pub(super) fn labels(&self, state: usize) -> Vec<usize> {
        self.trail(state)[1..]
            .iter()
            .map(|&at| self.parents[at].1)
            .collect()
    }

    /// Ways into two different sets of states that no step leaves.
    pub(super) fn two_traps(&self) -> Option<[Vec<T>; 2]> {
        let known = |state: usize| self.successors.get(state).and_then(Option::as_ref);
        let components = dpo_category::finite::strong_components(self.states.len(), |state| {
            known(state).into_iter().flatten().copied()
        });
        let closed = |members: &&Vec<usize>| {
            members.iter().all(|&state| {
                known(state).is_some_and(|next| next.iter().all(|own| members.contains(own)))
            })
        };
        let mut traps = components
            .iter()
            .filter(closed)
            .filter_map(|members| Some(self.path(*members.iter().min()?)));
        Some([traps.next()?, traps.next()?])
    }
}
