//! From a draft to drafts that can be written as they stand.
//!
//! A draft lets any two items share an image, and a written rule may not. So wherever the grammar would keep two items
//! apart, the draft is split: in one half they are one item, and in the other they differ. That gives one rule for each
//! overlap under `matching injective`, and far fewer under `matching any`.

use dpo_category::approaches::Approach;
use dpo_category::{Budget, MatchKind};
use itertools::{Itertools, iproduct};

use super::draft::{Draft, Level};
use super::refusal::{Obstacle, Outcome};
use crate::grammar::lowered::Comparison;
use crate::grammar::sentences::{Edge, Logic, Node, Sentence, Substitution, Term};
use crate::graphs::Role;

/// The most rules that one draft is split into.
pub(super) const MOST_RULES: usize = 5000;

/// Which items of a written rule cannot share an image.
#[derive(Clone, Copy, Debug)]
pub(super) struct Matching {
    pub(super) kind: MatchKind,
    /// The approach whose identification condition holds.
    pub(super) gluing: Approach,
}

impl Matching {
    /// For two items of the top level, each deleted or not.
    pub(super) fn keeps_apart(self, [one, other]: [bool; 2]) -> bool {
        self.kind == MatchKind::Injective
            || match self.gluing {
                Approach::SinglePushout => false,
                Approach::SesquiPushout => one != other,
                _ => one || other,
            }
    }
}

/// Splits drafts.
pub(super) struct Settler<'a> {
    pub(super) logic: &'a Logic<'a>,
    pub(super) matching: Matching,
    pub(super) budget: &'a Budget,
}

/// A draft, and what is settled about it.
#[derive(Clone)]
struct Case {
    draft: Draft,
    /// Pairs of items that are known to differ.
    apart: Vec<Pair>,
}

#[derive(Clone, PartialEq)]
enum Pair {
    Nodes([Node; 2]),
    Edges([Edge; 2]),
}

/// One level of a draft.
#[derive(Clone, Copy, PartialEq, Eq)]
enum At {
    Top,
    Forall(usize),
}

impl Draft {
    fn level(&self, at: At) -> &Level {
        match at {
            At::Top => &self.top,
            At::Forall(index) => &self.foralls[index],
        }
    }

    fn level_mut(&mut self, at: At) -> &mut Level {
        match at {
            At::Top => &mut self.top,
            At::Forall(index) => &mut self.foralls[index],
        }
    }
}

impl Settler<'_> {
    /// Drafts that together make the steps of `draft`, and in which all that `matching` keeps apart does differ.
    pub(super) fn settle(&self, mut draft: Draft) -> Outcome<Vec<Draft>> {
        for level in &mut draft.foralls {
            *level = self.renumbered(level);
        }
        let apart = Vec::new();
        let mut pending = vec![Case { draft, apart }];
        let mut settled = Vec::new();
        while let Some(mut case) = pending.pop() {
            self.budget.check()?;
            if !self.tidy(&mut case.draft) {
                continue;
            }
            match self.split(&case) {
                Some(cases) => pending.extend(cases.into_iter().rev()),
                None => settled.extend(self.without_dangling(case.draft)?),
            }
            if settled.len() > MOST_RULES {
                return Err(Obstacle::TooManyRules(MOST_RULES).anywhere());
            }
        }
        Ok(settled)
    }

    /// Simplifies the tests, and draws the consequences of deletions. It tells whether the draft may still apply.
    fn tidy(&self, draft: &mut Draft) -> bool {
        for level in draft.levels_mut() {
            let tests = Sentence::all(std::mem::take(&mut level.pattern.tests));
            level.pattern.require(self.logic.simplified(&tests));
        }
        self.let_deletion_win(draft);
        draft
            .foralls
            .retain(|level| !level.pattern.is_void() && !level.is_idle());
        !draft.top.pattern.is_void()
    }

    /// The cases that the next open question has, if there is one.
    fn split(&self, case: &Case) -> Option<Vec<Case>> {
        if let Some(cases) = self.split_level(case, At::Top) {
            return Some(cases);
        }
        (0..case.draft.foralls.len()).find_map(|index| {
            self.split_level(case, At::Forall(index))
                .or_else(|| self.split_on_single_match(case, index))
        })
    }

    fn split_level(&self, case: &Case, at: At) -> Option<Vec<Case>> {
        let level = case.draft.level(at);
        let mut tests = level.pattern.tests.iter();
        if let Some(drafts) = tests.find_map(|test| self.use_equation(&case.draft, at, test)) {
            return Some(self.with_each(case, at, drafts));
        }
        let pair = self.open_pair(case, at)?;
        let (same, mut drafts) = match &pair {
            Pair::Nodes([one, other]) => (
                self.logic.same_node(one, other),
                self.identify_nodes(&case.draft, at, one, other),
            ),
            Pair::Edges([one, other]) => (
                self.logic.same_edge(one, other),
                self.identify_edges(&case.draft, at, one, other),
            ),
        };
        let mut different = case.draft.clone();
        different.level_mut(at).pattern.require(!same);
        drafts.push(different);
        let mut cases = self.with_each(case, at, drafts);
        cases.last_mut()?.apart.push(pair);
        Some(cases)
    }

    /// What becomes of `case` if the level `at` is as in one of `drafts`. The halves of a `forall` stay in one rule.
    fn with_each(&self, case: &Case, at: At, drafts: Vec<Draft>) -> Vec<Case> {
        let with = |draft| Case {
            draft,
            apart: case.apart.clone(),
        };
        let At::Forall(index) = at else {
            return drafts.into_iter().map(with).collect();
        };
        let halves = drafts.into_iter().map(|mut own| own.foralls.remove(index));
        let mut halves = halves.collect_vec();
        // What is known to be apart in one half is not in another.
        for half in halves.iter_mut().rev().skip(1) {
            *half = self.renumbered(half);
        }
        let mut draft = case.draft.clone();
        draft.foralls.splice(index..=index, halves);
        vec![with(draft)]
    }

    fn renumbered(&self, level: &Level) -> Level {
        let (pattern, map) = self.logic.copy(&level.pattern);
        let mut copy = Level {
            pattern: Default::default(),
            ..level.clone()
        };
        copy.substitute(self.logic, &map);
        Level { pattern, ..copy }
    }

    /// Two items that the written rule would keep apart, and that may be one. The second belongs to the level `at`.
    fn open_pair(&self, case: &Case, at: At) -> Option<Pair> {
        let Self {
            logic, matching, ..
        } = *self;
        let (top, level) = (&case.draft.top, case.draft.level(at));
        // A block has no identification condition.
        let is_free = at != At::Top && matching.kind == MatchKind::Any;
        let keeps_apart = |fates| !is_free && matching.keeps_apart(fates);
        let is_open = |pair: &Pair, same: [Sentence; 2]| {
            let is_denied = |same: Sentence| level.pattern.tests.contains(&!same);
            !same[0].is_false() && !case.apart.contains(pair) && !same.into_iter().any(is_denied)
        };
        let around = if at == At::Top || is_free {
            &Level::default()
        } else {
            top
        };
        let nodes =
            pairs(&around.pattern.nodes, &level.pattern.nodes).filter_map(|[one, other]| {
                let fates = [one, other].map(|node| top.deleted_nodes.contains(node));
                let pair = Pair::Nodes([one.clone(), other.clone()]);
                let same = [logic.same_node(one, other), logic.same_node(other, one)];
                (keeps_apart(fates) && is_open(&pair, same)).then_some(pair)
            });
        let edges =
            pairs(&around.pattern.edges, &level.pattern.edges).filter_map(|[one, other]| {
                let fates = [one, other].map(|edge| top.deletes(edge));
                let pair = Pair::Edges([one.clone(), other.clone()]);
                let same = [logic.same_edge(one, other), logic.same_edge(other, one)];
                // Over a schema, a value that is set is not read under another name, whatever the approach.
                let is_set = logic.roles().of(&one.label) == Role::Value && fates.contains(&true);
                let matters = keeps_apart(fates) || is_set || same[0].is_true();
                (matters && is_open(&pair, same)).then_some(pair)
            });
        nodes.chain(edges).next()
    }

    /// If `test` says that something which the level binds is something else, the drafts that use that instead.
    fn use_equation(&self, draft: &Draft, at: At, test: &Sentence) -> Option<Vec<Draft>> {
        let own = &draft.level(at).pattern;
        match test {
            Sentence::SameNode(one, other) => {
                let [one, other] = own_last([one, other], &own.nodes)?;
                Some(self.identify_nodes(draft, at, one, other))
            }
            Sentence::SameEdge(one, other) => {
                let edges = || draft.top.pattern.edges.iter().chain(&own.edges);
                let [one, other] = [one, other].map(|id| edges().find(|edge| edge.id == *id));
                let [one, other] = own_last([one?, other?], &own.edges)?;
                Some(self.identify_edges(draft, at, one, other))
            }
            Sentence::Compare(Comparison::Equal, sides) if sides.iter().all(Term::is_plain) => {
                let variables = own.variables.iter().cloned().map(Term::Variable);
                let [value, last] = own_last(sides.each_ref(), &variables.collect_vec())?;
                let Term::Variable(variable) = last else {
                    return None;
                };
                let mut map = Substitution::default();
                map.set_value(variable, value.clone());
                let mut draft = draft.clone();
                let variables = &mut draft.level_mut(at).pattern.variables;
                variables.retain(|own| own != variable);
                draft.substitute(self.logic, &map);
                Some(vec![draft])
            }
            _ => None,
        }
    }

    /// The drafts in which `other`, which the level binds, is `one`. There is one for each sort that both may have.
    fn identify_nodes(&self, draft: &Draft, at: At, one: &Node, other: &Node) -> Vec<Draft> {
        let with = |image: Node, test: Sentence| {
            let mut map = Substitution::default();
            map.set_node(one, image.clone());
            map.set_node(other, image);
            let mut draft = draft.clone();
            let pattern = &mut draft.level_mut(at).pattern;
            pattern.nodes.retain(|own| own != other);
            pattern.require(test);
            draft.substitute(self.logic, &map);
            draft
        };
        if !draft.level(at).pattern.nodes.contains(one) {
            return vec![with(one.clone(), self.logic.is(one, &other.sort))];
        }
        let subsorts = &self.logic.roles().subsorts;
        let sorts = subsorts.greatest_below(&[&one.sort, &other.sort]);
        let cases = sorts.iter().enumerate().map(|(index, &sort)| {
            let sort = sort.clone();
            let image = Node {
                sort,
                ..one.clone()
            };
            let earlier = sorts[..index].iter().map(|own| self.logic.is(&image, own));
            let is_first = !Sentence::any(earlier);
            with(image, is_first)
        });
        cases.collect()
    }

    /// The drafts in which `other`, which the level binds, is `one`. There is one for each order of the ends.
    fn identify_edges(&self, draft: &Draft, at: At, one: &Edge, other: &Edge) -> Vec<Draft> {
        let logic = self.logic;
        let mut map = Substitution::default();
        map.set_edge(other.id, one.id);
        let values = one.values.iter().zip(&other.values);
        let values = Sentence::all(values.map(|(one, other)| Sentence::equal(one, other)));
        let orders = other.orders().into_iter().enumerate();
        let cases = orders.map(|(index, order)| {
            let mut draft = draft.clone();
            let pattern = &mut draft.level_mut(at).pattern;
            pattern.edges.retain(|own| own.id != other.id);
            for (one, other) in one.ends.iter().zip(&order) {
                pattern.require(logic.same_node(one, other));
            }
            pattern.require(values.clone());
            if index > 0 && at != At::Top {
                // A loop is one match, and a `forall` must not take it twice.
                pattern.require(!logic.same_node(&order[0], &order[1]));
            }
            draft.substitute(logic, &map);
            draft
        });
        cases.collect()
    }

    /// A `forall` with at most one match is a plain part of the rule where it has one, and nothing elsewhere.
    fn split_on_single_match(&self, case: &Case, index: usize) -> Option<Vec<Case>> {
        let pattern = &case.draft.foralls[index].pattern;
        let is_simple = |edge: &Edge| self.logic.roles().of(&edge.label) != Role::Plain;
        let is_fixed = pattern.nodes.is_empty() && pattern.variables.is_empty();
        if !is_fixed || !pattern.edges.iter().all(is_simple) {
            return None;
        }
        let mut without = case.draft.clone();
        let level = without.foralls.remove(index);
        let mut with = without.clone();
        let without = without.such_that(!level.somewhere(self.logic, Sentence::TRUE));
        with.top.extend(level);
        Some(self.with_each(case, At::Top, vec![with, without]))
    }
}

/// Each item of `own` with each of `around`, and with each earlier one.
fn pairs<'a, T>(around: &'a [T], own: &'a [T]) -> impl Iterator<Item = [&'a T; 2]> {
    let all = iproduct!(around, own).chain(own.iter().tuple_combinations());
    all.map(<[_; 2]>::from)
}

/// The two different items of `pair`, so that the second is among `own` and the first comes earlier or not at all.
fn own_last<'a, T: PartialEq>(mut pair: [&'a T; 2], own: &[T]) -> Option<[&'a T; 2]> {
    pair.sort_by_key(|item| own.iter().position(|other| other == *item));
    (pair[0] != pair[1] && own.contains(pair[1])).then_some(pair)
}
