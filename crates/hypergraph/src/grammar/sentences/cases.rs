//! Splitting patterns into the cases that a grammar's own conditions can state.
//!
//! Under `matching injective` each item of a pattern differs from all others, and from all that are bound around it. So a pattern
//! becomes one for each way in which its items can coincide. Over a schema, a pattern has the images of its elements too.

use std::collections::BTreeSet;

use dpo_category::MatchKind;
use itertools::Itertools;

use super::facts::Facts;
use super::parts::{Part, Rewriter};
use super::reduction::Valued;
use super::{Edge, Node, Pattern, Sentence, Term};
use crate::{Gap, Name};

/// The most cases that are tried for one pattern.
const MOST_CASES: usize = 400;

/// An element that generates more elements than this is taken to generate infinitely many.
const MOST_IMAGES: usize = 60;

/// Splits all patterns of a sentence. Under `matching injective`, the facts must say that all bound items differ.
pub(super) struct Splitting<'a>(pub(super) &'a Facts<'a>);

/// A pattern, some of whose items are known to differ from each other and from those around it.
#[derive(Clone)]
struct Partial {
    valued: Valued,
    separate: BTreeSet<usize>,
}

impl Rewriter for Splitting<'_> {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        let facts = self.0;
        match sentence {
            Sentence::Exists(pattern) => {
                let parts = self.independent_parts(pattern);
                Sentence::all(parts.into_iter().map(|part| self.existence(part)))
            }
            Sentence::All(_) | Sentence::Any(_) if self.is_injective() => {
                facts.pruned(self.within_sentence(sentence))
            }
            _ => self.within_sentence(sentence),
        }
    }

    fn term(&self, term: &Term) -> Term {
        let Term::Fold(fold, value, pattern) = term else {
            return self.within_term(term);
        };
        let valued = Valued {
            value: (**value).clone(),
            pattern: (**pattern).clone(),
        };
        match self.cases(valued) {
            Ok(cases) if cases.len() < 2 || value.folds_in_any_order(*fold) => Term::fold_cases(
                *fold,
                cases
                    .into_iter()
                    .map(|own| (own.value, own.pattern))
                    .collect(),
            ),
            cases => Term::Vague(cases.err().unwrap_or(Gap::OrderOfSum).anywhere().into()),
        }
    }
}

impl Splitting<'_> {
    fn is_injective(&self) -> bool {
        self.0.logic.grammar.matching() == MatchKind::Injective
    }

    fn existence(&self, pattern: Pattern) -> Sentence {
        match self.cases(pattern.into()) {
            Ok(cases) => self.0.pruned(Sentence::any(
                cases.into_iter().map(|own| Sentence::exists(own.pattern)),
            )),
            Err(gap) => Sentence::unknown(gap.anywhere()),
        }
    }

    /// Parts of `pattern` that nothing connects, if their nodes could coincide. Side by side they need no cases for that.
    fn independent_parts(&self, pattern: &Pattern) -> Vec<Pattern> {
        let edges = pattern
            .edges
            .iter()
            .map(|edge| &Part::Edge(edge).mentions() | &BTreeSet::from([edge.id.0]));
        let mut links = edges
            .chain(
                pattern
                    .tests
                    .iter()
                    .map(|test| Part::Sentence(test).mentions()),
            )
            .collect_vec();
        links
            .iter_mut()
            .for_each(|link| link.retain(|&id| pattern.binds(id)));
        let mut reached: BTreeSet<usize> =
            pattern.nodes.iter().take(1).map(|node| node.id).collect();
        while let Some(index) = links.iter().position(|link| !link.is_disjoint(&reached)) {
            reached.extend(links.swap_remove(index));
        }
        let [first, rest] = pattern.parted(&reached);
        let mut pairs = first.nodes.iter().cartesian_product(&rest.nodes);
        if self.is_injective()
            && pairs.any(|(one, other)| self.0.logic.sorts_meet(&one.sort, &other.sort))
        {
            [vec![first], self.independent_parts(&rest)].concat()
        } else {
            vec![pattern.clone()]
        }
    }

    /// Patterns whose matches together are those of `valued`, each once.
    fn cases(&self, mut valued: Valued) -> Result<Vec<Valued>, Gap> {
        if !self.add_images(&mut valued, &|sort| !self.is_recursive(sort)) {
            return Err(Gap::TooLarge);
        }
        if !self.is_injective() {
            let within = self.0.binding(&valued.pattern);
            return Ok(vec![Valued {
                value: Splitting(&within).term(&valued.value),
                pattern: Splitting(&within).within_pattern(&valued.pattern),
            }]);
        }
        let separate = BTreeSet::new();
        let mut pending = vec![Partial { valued, separate }];
        let mut cases = Vec::new();
        for _ in 0..MOST_CASES {
            let Some(mut partial) = pending.pop() else {
                return Ok(cases);
            };
            self.0.reducer().reduce(&mut partial.valued);
            if self.0.within(&partial.valued.pattern).clash() {
                continue;
            }
            match self.branches(&partial) {
                Some(branches) => pending.extend(branches.into_iter().rev()),
                None => cases.push(self.finished(partial.valued)),
            }
        }
        Err(Gap::TooLarge)
    }

    /// The cases for the next item of `partial`: it differs from all before it, or it is one of them.
    fn branches(&self, partial: &Partial) -> Option<Vec<Partial>> {
        let Partial { valued, separate } = partial;
        let (facts, logic) = (self.0, self.0.logic);
        let known = facts.within(&valued.pattern);
        let is_open = |same: &Sentence| known.decide(&known.renamed(same)) != Some(false);
        let mut branches = Vec::new();
        let mut apart = partial.clone();
        if let Some(node) = valued
            .pattern
            .nodes
            .iter()
            .find(|own| !separate.contains(&own.id))
        {
            let earlier = valued
                .pattern
                .nodes
                .iter()
                .filter(|own| separate.contains(&own.id));
            for same in facts
                .scope
                .nodes
                .iter()
                .chain(earlier)
                .map(|other| logic.same_node(other, node))
                .filter(is_open)
            {
                apart.valued.pattern.require(!same.clone());
                branches.push(valued.clone().such_that(same));
            }
            apart.separate.insert(node.id);
        } else {
            let edge = valued
                .pattern
                .edges
                .iter()
                .find(|own| !separate.contains(&own.id.0))?;
            let earlier = valued
                .pattern
                .edges
                .iter()
                .filter(|own| separate.contains(&own.id.0));
            for other in facts.scope.edges.iter().chain(earlier) {
                let same = logic.same_edge(other, edge);
                if is_open(&same) {
                    apart.valued.pattern.require(!same);
                    let mut joined = valued.clone();
                    joined.absorb(edge, other, logic);
                    branches.push(joined);
                }
            }
            apart.separate.insert(edge.id.0);
        }
        let joined = branches.into_iter().map(|valued| Partial {
            valued,
            separate: separate.clone(),
        });
        Some([apart].into_iter().chain(joined).collect())
    }

    /// Simplifies and splits what lies within a pattern whose items all differ.
    fn finished(&self, Valued { value, mut pattern }: Valued) -> Valued {
        let logic = self.0.logic;
        let tests = Sentence::All(std::mem::take(&mut pattern.tests));
        pattern.require(logic.all_differ(&self.0.scope, &pattern));
        let within = self.0.within(&pattern);
        let tests = within.shortest(&tests);
        let value = Splitting(&within).term(&within.term(&value));
        pattern.require(Splitting(&within).sentence(&tests));
        Valued { value, pattern }
    }

    /// Gives each element of the wanted sorts its images, and so on. It tells whether that came to an end.
    fn add_images(&self, valued: &mut Valued, is_wanted: &dyn Fn(&Name) -> bool) -> bool {
        let most = MOST_IMAGES * valued.pattern.nodes.len();
        for _ in 0..=most {
            let pattern = &valued.pattern;
            let has_body = |node: &Node| {
                let is_body =
                    |edge: &Edge| edge.label == node.sort && edge.ends.first() == Some(node);
                pattern.edges.iter().any(is_body)
            };
            let open = pattern.nodes.iter().filter(|node| !has_body(node));
            let mut bodies = open
                .filter_map(|node| self.0.logic.body_of(node).filter(|_| is_wanted(&node.sort)));
            let Some(body) = bodies.next() else {
                self.0.reducer().reduce(valued);
                return true;
            };
            valued.pattern.extend(body);
            self.0.reducer().reduce(valued);
        }
        false
    }

    /// Whether a pattern leaves the images of the elements of `sort` open, since they would never end.
    fn is_recursive(&self, sort: &Name) -> bool {
        let logic = self.0.logic;
        let alone = Pattern {
            nodes: vec![logic.node(sort, sort)],
            ..Pattern::default()
        };
        logic.sorts_below(sort).contains(&sort)
            && (logic.roles().equations.is_empty()
                || !self.add_images(&mut alone.into(), &|_| true))
    }
}

impl super::Logic<'_> {
    /// The items of `pattern` differ from each other, and from those `around` it.
    pub(super) fn all_differ(&self, around: &Pattern, pattern: &Pattern) -> Sentence {
        let mut tests = Vec::new();
        for (index, node) in pattern.nodes.iter().enumerate() {
            let earlier = around.nodes.iter().chain(&pattern.nodes[..index]);
            tests.extend(earlier.map(|other| !self.same_node(other, node)));
        }
        for (index, edge) in pattern.edges.iter().enumerate() {
            let earlier = around.edges.iter().chain(&pattern.edges[..index]);
            // Edges on different nodes differ anyway.
            let parallel = earlier.filter(|other| other.orders().contains(&edge.ends));
            tests.extend(parallel.map(|other| !self.same_edge(other, edge)));
        }
        Sentence::all(tests)
    }
}
