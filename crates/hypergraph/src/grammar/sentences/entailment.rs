//! Short searches for what follows from the facts.
//!
//! A pattern has a match if it maps into the items that are known. It has none if a match would give one to a pattern that is
//! known to have none.

use super::facts::Facts;
use super::{Edge, Node, Pattern, Sentence, Substitution, Term};

/// How many matches a search may assume, one within the other.
const DEPTH: usize = 2;

impl Facts<'_> {
    /// Whether `sentence` is seen to follow.
    pub(super) fn entail(&self, sentence: &Sentence) -> bool {
        self.is_absurd || self.show(&self.renamed(sentence), DEPTH)
    }

    /// Whether the facts are seen to contradict each other.
    pub(super) fn clash(&self) -> bool {
        self.clash_within(DEPTH - 1)
    }

    fn show(&self, sentence: &Sentence, depth: usize) -> bool {
        match sentence {
            Sentence::All(parts) => parts.iter().all(|part| self.show(part, depth)),
            Sentence::Any(parts) => {
                parts.iter().any(|part| self.show(part, depth)) || self.state_no_more_than(parts)
            }
            Sentence::Exists(pattern) => self.have_match(pattern, depth),
            _ => match sentence.forbidden() {
                Some(pattern) => self.exclude(pattern, depth),
                None => self.decide(sentence) == Some(true),
            },
        }
    }

    /// Whether one of the truths is a disjunction of some of `parts`.
    fn state_no_more_than(&self, parts: &[Sentence]) -> bool {
        let is_listed = |own: &Sentence| self.spend() && parts.iter().any(|part| part.is_like(own));
        let mut truths = self.truths.iter();
        truths.any(|truth| matches!(truth, Sentence::Any(own) if own.len() <= parts.len() && own.iter().all(is_listed)))
    }

    fn exclude(&self, pattern: &Pattern, depth: usize) -> bool {
        if depth == 0 || !self.may_clash() || !self.spend() {
            return false;
        }
        self.within(&self.logic.copy(pattern).0)
            .clash_within(depth - 1)
    }

    /// Whether it has more than atoms, whose clashes show at once.
    pub(super) fn may_clash(&self) -> bool {
        let mut truths = self.truths.iter();
        truths.any(|truth| matches!(truth, Sentence::Any(_)) || truth.forbidden().is_some())
    }

    fn clash_within(&self, depth: usize) -> bool {
        self.is_absurd
            || self.have_misfit()
            || self.truths.iter().any(|truth| match truth {
                Sentence::Any(parts) => parts.iter().all(|part| self.show(&!part.clone(), depth)),
                _ => truth
                    .forbidden()
                    .is_some_and(|pattern| self.have_match(pattern, depth)),
            })
    }

    /// Whether the ends of some edge are known to lack the sorts that its declarations need.
    fn have_misfit(&self) -> bool {
        let may_fit = |edge: &Edge| {
            self.logic.shapes_of(edge).any(|shape| {
                let mut ends = edge.ends.iter().zip(&shape.sorts);
                ends.all(|(end, sort)| self.has_sort(end, sort) != Some(false))
            })
        };
        !self.logic.roles().subsorts.is_flat() && !self.edges.iter().all(may_fit)
    }

    /// Whether a [renamed](Self::renamed) pattern maps into the known items so that its tests follow.
    pub(super) fn have_match(&self, pattern: &Pattern, depth: usize) -> bool {
        let is_known = |edge: &Edge| self.edges.iter().any(|known| known.has_form_of(edge));
        pattern.edges.iter().all(is_known)
            && Search {
                facts: self,
                pattern,
                depth,
            }
            .extend(&pattern.edges, &Substitution::default())
    }
}

struct Search<'a> {
    facts: &'a Facts<'a>,
    pattern: &'a Pattern,
    depth: usize,
}

impl Search<'_> {
    /// Whether `map` extends to `edges`, and then to a match.
    fn extend(&self, edges: &[Edge], map: &Substitution) -> bool {
        let facts = self.facts;
        if !facts.spend() {
            return false;
        }
        if let Some((edge, rest)) = edges.split_first() {
            let mut known = facts.edges.iter().filter(|known| known.has_form_of(edge));
            return known.any(|known| {
                let mut maps = known
                    .orders()
                    .into_iter()
                    .filter_map(|ends| self.onto(edge, known, &ends, map));
                maps.any(|map| self.extend(rest, &map))
            });
        }
        let mut nodes = self.pattern.nodes.iter();
        if let Some(node) = nodes.find(|node| !map.nodes.contains_key(&node.id)) {
            return facts.nodes.iter().any(|image| {
                let mut map = map.clone();
                self.bind(node, image, &mut map) && self.extend(&[], &map)
            });
        }
        let mut tests = self.pattern.tests.iter();
        tests.all(|test| facts.show(&facts.logic.substituted(test, map), self.depth))
    }

    /// `map`, where `edge` goes to `known` with its `ends` in this order.
    fn onto(
        &self,
        edge: &Edge,
        known: &Edge,
        ends: &[Node],
        map: &Substitution,
    ) -> Option<Substitution> {
        let mut map = map.clone();
        map.set_edge(edge.id, known.id);
        for (end, image) in edge.ends.iter().zip(ends) {
            self.bind(end, image, &mut map).then_some(())?;
        }
        for (value, image) in edge.values.iter().zip(&known.values) {
            let wanted = match value {
                Term::Variable(own) if self.pattern.variables.contains(own) => {
                    map.values.entry(own.id).or_insert_with(|| image.clone())
                }
                _ => value,
            };
            (wanted == image).then_some(())?;
        }
        Some(map)
    }

    fn bind(&self, node: &Node, image: &Node, map: &mut Substitution) -> bool {
        if !self.pattern.nodes.contains(node) {
            return node == image;
        }
        self.facts.has_sort(image, &node.sort) == Some(true)
            && map.nodes.entry(node.id).or_insert_with(|| image.clone()) == image
    }
}
