//! What is known at one place in a sentence.

use std::cell::Cell;

use itertools::Itertools;

use super::parts::{Part, Rewriter};
use super::paths::may_stay;
use super::{Edge, EdgeId, Logic, Node, Pattern, Sentence, Substitution, Term};
use crate::grammar::lowered::Comparison;
use crate::{Name, ValueType};

/// The items that are bound around a part of a sentence, and what may be assumed there.
///
/// What it concludes is right, but it does not find all that follows.
#[derive(Clone)]
pub(super) struct Facts<'a> {
    pub(super) logic: &'a Logic<'a>,
    /// How many more steps the searches for a conclusion may take in all.
    fuel: &'a Cell<usize>,
    /// The nodes and edges that are bound. A sentence here may speak of them.
    pub(super) scope: Pattern,
    /// Those, and the ones that an assumption says there are.
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    /// Of items that are known to be equal it picks one. All else here speaks only of that one.
    pub(super) renaming: Substitution,
    /// None is a conjunction, and none says that a pattern has a match.
    pub(super) truths: Vec<Sentence>,
    pub(super) is_absurd: bool,
}

impl<'a> Facts<'a> {
    pub(super) fn none(logic: &'a Logic<'a>, fuel: &'a Cell<usize>) -> Self {
        Self {
            logic,
            fuel,
            scope: Pattern::default(),
            nodes: Vec::new(),
            edges: Vec::new(),
            renaming: Substitution::default(),
            truths: Vec::new(),
            is_absurd: false,
        }
    }

    /// Whether a search may take one more step.
    pub(super) fn spend(&self) -> bool {
        self.spend_on(1)
    }

    /// Whether it may take so many.
    pub(super) fn spend_on(&self, steps: usize) -> bool {
        self.fuel.replace(self.fuel.get().saturating_sub(steps)) > 0
    }

    /// What is known within `pattern`, before any of its tests.
    pub(super) fn binding(&self, pattern: &Pattern) -> Self {
        let mut within = self.clone();
        within.scope.nodes.extend_from_slice(&pattern.nodes);
        within.scope.edges.extend_from_slice(&pattern.edges);
        within.add_items(pattern);
        within
    }

    /// What is known at a match of `pattern`.
    pub(super) fn within(&self, pattern: &Pattern) -> Self {
        self.binding(pattern).assuming(&pattern.tests)
    }

    pub(super) fn assuming<'s>(mut self, all: impl IntoIterator<Item = &'s Sentence>) -> Self {
        all.into_iter().for_each(|own| self.assume(own));
        self
    }

    fn add_items(&mut self, pattern: &Pattern) {
        let renamed = self.renaming.with(&self.logic.supply);
        self.nodes.extend_from_slice(&pattern.nodes);
        self.edges
            .extend(pattern.edges.iter().map(|edge| renamed.edge(edge)));
    }

    pub(super) fn renamed(&self, sentence: &Sentence) -> Sentence {
        if self.renaming.is_empty() {
            return sentence.clone();
        }
        self.logic.substituted(sentence, &self.renaming)
    }

    pub(super) fn assume(&mut self, sentence: &Sentence) {
        match sentence {
            _ if self.is_absurd => {}
            Sentence::All(parts) => parts.iter().for_each(|part| self.assume(part)),
            Sentence::Exists(pattern) => {
                let (witness, _) = self.logic.copy(pattern);
                self.add_items(&witness);
                witness.tests.iter().for_each(|test| self.assume(test));
            }
            _ => self.add_truth(self.renamed(sentence)),
        }
    }

    fn add_truth(&mut self, truth: Sentence) {
        match self.decide(&truth) {
            Some(true) => {}
            Some(false) => self.is_absurd = true,
            None if self.identify(&truth) => {}
            None => self.truths.push(truth),
        }
    }

    /// If `truth` is an equation that a renaming can stand for, adds that renaming.
    ///
    /// The older item stays. So an item that is only assumed never takes the place of one that is bound.
    fn identify(&mut self, truth: &Sentence) -> bool {
        let mut map = Substitution::default();
        let mut implied = Sentence::TRUE;
        let gone = match truth {
            Sentence::SameNode(one, other) => {
                let (old, new) = if one.id < other.id {
                    (one, other)
                } else {
                    (other, one)
                };
                if !self.logic.is(old, &new.sort).is_true() {
                    return false;
                }
                map.set_node(new, old.clone());
                new.id
            }
            &Sentence::SameEdge(one, other) => {
                if let Some((one, other)) = self.edge(one).zip(self.edge(other)) {
                    implied = self.logic.alike(one, other);
                }
                map.set_edge(one.max(other), one.min(other));
                one.max(other).0
            }
            Sentence::Compare(Comparison::Equal, sides) => match &**sides {
                [Term::Variable(one), Term::Variable(other)]
                    if one.value_type == other.value_type =>
                {
                    let (old, new) = if one.id < other.id {
                        (one, other)
                    } else {
                        (other, one)
                    };
                    map.set_value(new, Term::Variable(old.clone()));
                    new.id
                }
                [Term::Variable(variable), value @ Term::Constant(_)]
                | [value @ Term::Constant(_), Term::Variable(variable)] => {
                    map.set_value(variable, value.clone());
                    variable.id
                }
                _ => return false,
            },
            _ => return false,
        };
        self.rename(map, gone);
        self.assume(&implied);
        true
    }

    /// Applies `map`, which replaces only the item with the number `gone`.
    fn rename(&mut self, map: Substitution, gone: usize) {
        let renamed = map.with(&self.logic.supply);
        self.nodes.retain(|node| node.id != gone);
        self.edges
            .iter_mut()
            .for_each(|edge| *edge = renamed.edge(edge));
        let own = &mut self.renaming;
        own.nodes
            .values_mut()
            .for_each(|node| *node = map.node(node));
        own.edges
            .values_mut()
            .for_each(|edge| *edge = map.edge(*edge));
        own.values
            .values_mut()
            .for_each(|value| *value = renamed.term(value));
        own.nodes.extend(map.nodes);
        own.edges.extend(map.edges);
        own.values.extend(map.values);
        let is_stale = |truth: &mut Sentence| Part::Sentence(truth).mentions().contains(&gone);
        let stale: Vec<Sentence> = self.truths.extract_if(.., is_stale).collect();
        stale.iter().for_each(|truth| self.assume(truth));
    }

    fn edge(&self, id: EdgeId) -> Option<&Edge> {
        self.edges.iter().find(|edge| edge.id == id)
    }

    /// What the truths say in so many words of an atom that passes `is_meant`.
    fn stated(&self, is_meant: impl Fn(&Sentence) -> bool) -> Option<bool> {
        self.truths.iter().find_map(|truth| match truth {
            Sentence::Not(inner) => is_meant(inner).then_some(false),
            _ => is_meant(truth).then_some(true),
        })
    }

    /// The truth of a [renamed](Self::renamed) sentence, if it shows without a search.
    pub(super) fn decide(&self, sentence: &Sentence) -> Option<bool> {
        let settled_by = |parts: &[Sentence], deciding: bool| {
            let mut is_open = false;
            for part in parts {
                match self.decide(part) {
                    Some(truth) if truth == deciding => return Some(deciding),
                    truth => is_open |= truth.is_none(),
                }
            }
            (!is_open).then_some(!deciding)
        };
        match sentence {
            Sentence::All(parts) => settled_by(parts, false),
            Sentence::Any(parts) => settled_by(parts, true),
            Sentence::Not(inner) => self.decide(inner).map(|truth| !truth),
            Sentence::SameNode(one, other) => self.are_one_node(one, other),
            &Sentence::SameEdge(one, other) => self.are_one_edge(one, other),
            Sentence::Is(node, sort) => self.has_sort(node, sort),
            Sentence::Compare(comparison, sides) => self.compare(*comparison, sides),
            Sentence::HasType(_, ValueType::List) => Some(true),
            Sentence::HasType(term, wanted) => match term.value_type() {
                Some(own) => Some(own == *wanted),
                None => self.stated(|truth| {
                    matches!(truth, Sentence::HasType(..)) && truth.is_like(sentence)
                }),
            },
            Sentence::Walk(path, [from, to]) => {
                let stays =
                    from == to && may_stay(path, &|sort| self.logic.is(from, sort).is_true());
                if stays {
                    Some(true)
                } else {
                    self.stated(|truth| truth == sentence)
                }
            }
            Sentence::Exists(_) | Sentence::Vague(_) => None,
        }
    }

    fn are_one_node(&self, one: &Node, other: &Node) -> Option<bool> {
        if one == other || !self.logic.sorts_meet(&one.sort, &other.sort) {
            return Some(one == other);
        }
        self.stated(|truth| matches!(truth, Sentence::SameNode(a, b) if (a, b) == (one, other) || (b, a) == (one, other)))
    }

    fn are_one_edge(&self, one: EdgeId, other: EdgeId) -> Option<bool> {
        if one == other {
            return Some(true);
        }
        let stated = self.stated(|truth| matches!(*truth, Sentence::SameEdge(a, b) if (a, b) == (one, other) || (b, a) == (one, other)));
        stated.or_else(|| {
            let alike = self.logic.alike(self.edge(one)?, self.edge(other)?);
            self.decide(&alike).filter(|are_alike| !are_alike)
        })
    }

    pub(super) fn has_sort(&self, node: &Node, sort: &Name) -> Option<bool> {
        let plainly = self.logic.is(node, sort);
        if plainly.is_true() || plainly.is_false() {
            return Some(plainly.is_true());
        }
        let signature = self.logic.grammar.signature();
        let is_possible = |own: &&Name| {
            let agrees = |truth: &Sentence| match truth {
                Sentence::Is(about, known) if about == node => signature.is_subsort(own, known),
                Sentence::Not(inner) => {
                    !matches!(&**inner, Sentence::Is(about, known) if about == node && signature.is_subsort(own, known))
                }
                _ => true,
            };
            signature.is_subsort(own, &node.sort) && self.truths.iter().all(agrees)
        };
        let possible = signature.sorts().filter(is_possible);
        possible
            .map(|own| signature.is_subsort(own, sort))
            .all_equal_value()
            .ok()
    }
}
