//! What becomes of the nodes in a step: which are merged, and what sorts they end with.

use std::cell::Cell;

use itertools::Itertools;

use super::effects::Origin;
use super::{Logic, Sentence, Step, Term};
use crate::{Gap, Name};

/// The most classes of merged nodes among which all connections are spelt out.
const MOST_CLASSES: usize = 5;

/// Nodes that a step makes one, whatever its match. At some matches several classes are one.
struct Class {
    /// Those that the match settles.
    members: Vec<Origin>,
    /// Those that a `forall` adds, each with the index of its effects.
    spokes: Vec<(usize, Origin)>,
}

/// A step, read from its result backwards.
pub(crate) struct Track<'a> {
    pub(super) logic: &'a Logic<'a>,
    pub(super) step: &'a Step<'a>,
    classes: Vec<Class>,
    /// The sorts of the nodes that a `forall` merges with each other. Such merges form chains of any length.
    chained: Vec<Name>,
    /// How many cases of patterns have been tried.
    pub(super) tried: Cell<usize>,
}

impl<'a> Track<'a> {
    pub(crate) fn new(logic: &'a Logic<'a>, step: &'a Step<'a>) -> Self {
        let mut track = Self {
            logic,
            step,
            classes: Vec::new(),
            chained: Vec::new(),
            tried: Cell::new(0),
        };
        for (index, effects) in step.effects.iter().enumerate() {
            for [one, other] in effects.merges.iter().filter(|pair| pair[0] != pair[1]) {
                track.add_merge(index, one, other);
            }
        }
        if track.classes.len() > MOST_CLASSES {
            let classes = track.classes.drain(..);
            let sorts = classes.map(|class| class.members[0].node().sort.clone());
            track.chained.extend(sorts);
        }
        track
    }

    fn add_merge(&mut self, effects: usize, one: &Origin, other: &Origin) {
        let (hub, spoke) = match [one, other].map(|own| own.is_fixed_by(self.step)) {
            [true, _] => (one, other),
            [_, true] => (other, one),
            _ => return self.chained.push(one.node().sort.clone()),
        };
        let mut class = self.take_class(hub);
        if effects != 0 {
            class.spokes.push((effects, spoke.clone()));
        } else if !class.members.contains(spoke) {
            let joined = self.take_class(spoke);
            class.members.extend(joined.members);
            class.spokes.extend(joined.spokes);
        }
        self.classes.push(class);
    }

    fn take_class(&mut self, member: &Origin) -> Class {
        match self
            .classes
            .iter()
            .position(|own| own.members.contains(member))
        {
            Some(index) => self.classes.remove(index),
            None => Class {
                members: vec![member.clone()],
                spokes: Vec::new(),
            },
        }
    }

    fn are_related(&self, one: &Name, other: &Name) -> bool {
        let subsorts = &self.logic.roles().subsorts;
        subsorts.family(one) == subsorts.family(other)
    }

    fn is_chained(&self, sort: &Name) -> bool {
        self.chained.iter().any(|own| self.are_related(own, sort))
    }

    /// Whether the step may merge a node of this sort.
    pub(crate) fn merges(&self, sort: &Name) -> bool {
        let mut hubs = self.classes.iter().map(|class| class.members[0].node());
        self.is_chained(sort) || hubs.any(|hub| self.are_related(&hub.sort, sort))
    }

    /// Whether a merge may give a node this sort that did not have it.
    pub(super) fn may_specialise(&self, sort: &Name) -> bool {
        self.merges(sort) && !self.logic.roles().subsorts.is_top(sort)
    }

    /// The pairs of nodes that the step merges, if its match settles them all.
    pub(super) fn merged_pairs(&self) -> Option<Vec<[Origin; 2]>> {
        let is_fixed =
            self.chained.is_empty() && self.classes.iter().all(|own| own.spokes.is_empty());
        let pairs = self
            .classes
            .iter()
            .flat_map(|class| class.members.iter().tuple_combinations());
        is_fixed.then(|| {
            pairs
                .map(|(one, other)| [one.clone(), other.clone()])
                .collect()
        })
    }

    /// `claim` holds of some node of the class with this index.
    fn within(&self, class: usize, claim: &dyn Fn(&Origin) -> Sentence) -> Sentence {
        let Class { members, spokes } = &self.classes[class];
        let spokes = spokes.iter().map(|(effects, spoke)| {
            let (pattern, map) = self.logic.copy(&self.step.effects[*effects].pattern);
            Sentence::exists(pattern.such_that(claim(&self.logic.moved(spoke, &map))))
        });
        Sentence::any(members.iter().map(claim).chain(spokes))
    }

    fn is_member(&self, class: usize, node: &Origin) -> Sentence {
        self.within(class, &|member| self.logic.same_origin(node, member))
    }

    /// The two classes are one, by a chain of classes that overlap and that avoids those `passed`.
    fn are_joined(&self, from: usize, to: usize, passed: &[usize]) -> Sentence {
        if from == to {
            return Sentence::TRUE;
        }
        let passed = [passed, &[from]].concat();
        let others = (0..self.classes.len()).filter(|next| !passed.contains(next));
        Sentence::any(others.map(|next| {
            let overlap = self.within(from, &|member| self.is_member(next, member));
            Sentence::all([overlap, self.are_joined(next, to, &passed)])
        }))
    }

    /// `claim` holds of `node`, or of one that the step merges it with.
    fn at_some_origin(&self, node: &Origin, claim: &dyn Fn(&Origin) -> Sentence) -> Sentence {
        let classes = 0..self.classes.len();
        let merged = classes
            .clone()
            .cartesian_product(classes)
            .map(|(from, to)| {
                let is_member = self.is_member(from, node);
                if is_member.is_false() {
                    return is_member;
                }
                Sentence::all([
                    is_member,
                    self.are_joined(from, to, &[]),
                    self.within(to, claim),
                ])
            });
        let known = Sentence::any([claim(node)].into_iter().chain(merged));
        if self.is_chained(&node.node().sort) {
            return Sentence::vague(known, Sentence::TRUE, self.step.gap(Gap::ChainOfMerges));
        }
        known
    }

    /// The two end as one node.
    pub(super) fn same(&self, one: &Origin, other: &Origin) -> Sentence {
        if !self.are_related(&one.node().sort, &other.node().sort) {
            return Sentence::FALSE;
        }
        self.at_some_origin(one, &|origin| self.logic.same_origin(origin, other))
    }

    /// Among the origins of a node after the step, `node` is the one by which it is counted.
    pub(super) fn represents(&self, node: &Origin) -> Sentence {
        if self.is_chained(&node.node().sort) {
            return Sentence::unknown(self.step.gap(Gap::ChainOfMerges));
        }
        let classes = 0..self.classes.len();
        let is_alone = Sentence::all(classes.clone().map(|class| !self.is_member(class, node)));
        let is_first = classes.map(|class| {
            let is_hub = self
                .logic
                .same_origin(node, &self.classes[class].members[0]);
            let earlier = (0..class).map(|earlier| !self.are_joined(earlier, class, &[]));
            Sentence::all([is_hub].into_iter().chain(earlier))
        });
        Sentence::any([is_alone].into_iter().chain(is_first))
    }

    /// `node` ends with this sort, or one below it. A merged node has the most special sort of its origins.
    pub(super) fn is(&self, node: &Origin, sort: &Name) -> Sentence {
        let has_sort = |origin: &Origin| match origin {
            Origin::Old(node) => self.logic.is(node, sort),
            Origin::Made(node, _) => (self.logic.roles().subsorts)
                .is_within(&node.sort, sort)
                .into(),
        };
        if self.may_specialise(sort) && self.are_related(sort, &node.node().sort) {
            self.at_some_origin(node, &has_sort)
        } else {
            has_sort(node)
        }
    }

    /// The name of the sort that `node` ends with.
    pub(super) fn sort(&self, node: &Origin) -> Term {
        let name = |sort: &Name| Term::Constant(sort.clone().into());
        let own = &node.node().sort;
        let subsorts = &self.logic.roles().subsorts;
        if subsorts.is_flat() || !self.merges(own) {
            return match node {
                Origin::Old(node) => Term::Sort(node.clone()),
                Origin::Made(..) => name(own),
            };
        }
        // The tests for the more special sorts end up further out.
        let sorts = || self.logic.grammar.signature().sorts();
        let below = sorts().filter(|sort| subsorts.is_within(sort, own));
        let height = |sort: &&Name| {
            sorts()
                .filter(|upper| subsorts.is_within(sort, upper))
                .count()
        };
        below
            .sorted_by_key(height)
            .fold(name(own), |otherwise, sort| {
                Term::choice(self.is(node, sort), name(sort), otherwise)
            })
    }
}
