//! Simplifying the sentence that a pattern has a match.

use std::collections::BTreeSet;

use super::facts::Facts;
use super::parts::Part;
use super::reduction::Valued;
use super::{Pattern, Sentence};

/// The most cases into which the disjunctions in one pattern are multiplied out.
const MOST_CASES: usize = 24;

/// How often the tests of one pattern are simplified at most.
const MOST_ROUNDS: usize = 6;

impl Facts<'_> {
    pub(super) fn existence(&self, pattern: &Pattern) -> Sentence {
        let mut valued = Valued::from(self.logic.substituted_pattern(pattern, &self.renaming).0);
        self.reducer().reduce(&mut valued);
        for _ in 0..MOST_ROUNDS {
            self.simplify_tests(&mut valued.pattern);
            let has_grown = self.take_in_required(&mut valued.pattern);
            if !(self.reducer().reduce(&mut valued) || has_grown) || !self.spend() {
                break;
            }
        }
        if valued.pattern.is_void() || self.within(&valued.pattern).clash() {
            return Sentence::FALSE;
        }
        self.reducer().drop_unread_values(&mut valued);
        let pattern = self.core(valued.pattern);
        if self.have_match(&pattern, 1) {
            return Sentence::TRUE;
        }
        let cases = self.multiplied_out(&pattern);
        let whole = Sentence::exists(pattern);
        // Flat cases are easier to read than nested ones, so they may be somewhat longer.
        let is_short =
            |cases: &Sentence| Part::Sentence(cases).size() <= 2 * Part::Sentence(&whole).size();
        cases.filter(is_short).unwrap_or(whole)
    }

    /// Makes the patterns that its tests require parts of `pattern`, and tells whether there were any.
    fn take_in_required(&self, pattern: &mut Pattern) -> bool {
        let is_required = |test: &mut Sentence| matches!(test, Sentence::Exists(_));
        let required: Vec<Sentence> = pattern.tests.extract_if(.., is_required).collect();
        for test in &required {
            if let Sentence::Exists(inner) = test {
                pattern.extend(self.logic.copy(inner).0);
            }
        }
        !required.is_empty()
    }

    /// One sentence for each case of a disjunction in `pattern`, if those cases add items to it or settle some.
    fn multiplied_out(&self, pattern: &Pattern) -> Option<Sentence> {
        let changes_pattern = |case: &Sentence| {
            let mut parts = case.clone().conjuncts().into_iter();
            parts.any(|part| {
                matches!(part, Sentence::Exists(_))
                    || self.reducer().settled_by(&part, pattern).is_some()
            })
        };
        let disjunctions =
            pattern
                .tests
                .iter()
                .enumerate()
                .filter_map(|(index, test)| match test {
                    Sentence::Any(cases) if cases.iter().any(changes_pattern) => {
                        Some((index, cases))
                    }
                    _ => None,
                });
        let disjunctions: Vec<(usize, &Vec<Sentence>)> = disjunctions.collect();
        let product = (disjunctions.iter())
            .fold(1, |product: usize, own| product.saturating_mul(own.1.len()));
        let &(index, cases) = disjunctions.first()?;
        if pattern.binds_nothing() || product > MOST_CASES || !self.spend_on(100) {
            return None;
        }
        let mut rest = pattern.clone();
        rest.tests.remove(index);
        let cases = cases
            .iter()
            .map(|case| self.existence(&rest.clone().such_that(case.clone())));
        Some(self.pruned(Sentence::any(cases)))
    }

    /// `pattern` without the edges and lone nodes that each match of the rest extends to.
    fn core(&self, mut pattern: Pattern) -> Pattern {
        let edges = pattern.edges.iter().map(|edge| edge.id.0);
        let items: Vec<usize> = pattern
            .nodes
            .iter()
            .map(|node| node.id)
            .chain(edges)
            .collect();
        for &item in items.iter().rev() {
            if let Some([part, rest]) = pattern.split_off(item)
                && self.may_cover(&part, &rest)
                && self.within(&rest).entail(&Sentence::exists(part))
            {
                pattern = rest;
            }
        }
        pattern
    }

    /// Whether the edge of `part` has any other to go to.
    fn may_cover(&self, part: &Pattern, rest: &Pattern) -> bool {
        let mut known = self.edges.iter().chain(&rest.edges);
        part.edges
            .first()
            .is_none_or(|edge| known.any(|other| other.has_form_of(edge)))
    }
}

impl Pattern {
    /// Its edge or lone node with this number, with all that no other edge has and the tests on that; and the rest.
    fn split_off(&self, item: usize) -> Option<[Self; 2]> {
        let (own, others): (Vec<_>, Vec<_>) = self
            .edges
            .iter()
            .cloned()
            .partition(|edge| edge.id.0 == item);
        let shared: BTreeSet<usize> = others
            .iter()
            .flat_map(|edge| Part::Edge(edge).mentions())
            .collect();
        let mut private: BTreeSet<usize> = own
            .iter()
            .flat_map(|edge| Part::Edge(edge).mentions())
            .collect();
        private.insert(item);
        private.retain(|id| !shared.contains(id) && self.binds(*id));
        (!private.is_empty()).then(|| self.parted(&private))
    }

    pub(super) fn binds(&self, id: usize) -> bool {
        self.nodes.iter().any(|node| node.id == id)
            || self.edges.iter().any(|edge| edge.id.0 == id)
            || self.variables.iter().any(|variable| variable.id == id)
    }

    /// What it binds with these numbers, with the tests on that; and the rest.
    pub(super) fn parted(&self, ids: &BTreeSet<usize>) -> [Self; 2] {
        [true, false].map(|is_wanted| {
            let belongs = |id: usize| ids.contains(&id) == is_wanted;
            let tests = self.tests.iter();
            let tests =
                tests.filter(|test| Part::Sentence(test).mentions().is_disjoint(ids) != is_wanted);
            Self {
                nodes: self
                    .nodes
                    .iter()
                    .filter(|own| belongs(own.id))
                    .cloned()
                    .collect(),
                edges: self
                    .edges
                    .iter()
                    .filter(|own| belongs(own.id.0))
                    .cloned()
                    .collect(),
                variables: self
                    .variables
                    .iter()
                    .filter(|own| belongs(own.id))
                    .cloned()
                    .collect(),
                tests: tests.cloned().collect(),
            }
        })
    }
}
