//! Splitting patterns into the cases that a grammar's own conditions can state.
//!
//! Under `matching injective` each item of a pattern differs from all others, and from all that are bound around it. So a pattern
//! becomes one for each way in which its items can coincide. Over a schema, a pattern has the images of its elements too.

use std::cell::Cell;
use std::collections::BTreeSet;

use dpo_category::MatchKind;
use itertools::Itertools;

use super::facts::Facts;
use super::parts::{Part, Rewriter};
use super::reduction::Valued;
use super::{Edge, Logic, Node, Pattern, Sentence, Term};
use crate::{Gap, Name};

/// The most cases that are tried for all patterns of a sentence.
const MOST_CASES: usize = 4000;

/// The most combinations of the cases of independent parts that are listed one by one.
const MOST_COMBINATIONS: usize = 4;

/// An element that generates more elements than this is taken to generate infinitely many.
const MOST_IMAGES: usize = 60;

/// Splits all patterns of a sentence. Under `matching injective`, the facts must say that all bound items differ.
#[derive(Clone, Copy)]
pub(super) struct Splitting<'a> {
    pub(super) facts: &'a Facts<'a>,
    /// How many cases have been tried.
    pub(super) tried: &'a Cell<usize>,
    /// Whether the sentence [has an edge](has_unwritable_edge) that calls for cases by sort.
    pub(super) heeds_supersorts: bool,
}

/// A pattern, some of whose items are known to differ from each other and from those around it.
#[derive(Clone)]
struct Partial {
    valued: Valued,
    separate: BTreeSet<usize>,
}

impl Rewriter for Splitting<'_> {
    fn sentence(&self, sentence: &Sentence) -> Sentence {
        let facts = self.facts;
        match sentence {
            Sentence::Exists(pattern) => {
                let parts = self.independent_parts(pattern);
                let parts = parts
                    .into_iter()
                    .map(|part| self.existence(part))
                    .collect_vec();
                multiplied_out(parts)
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

/// Whether some edge of `sentence` has an end whose sort lies neither above nor below the declared one. No pattern may have that.
pub(super) fn has_unwritable_edge(logic: &Logic<'_>, sentence: &Sentence) -> bool {
    let signature = logic.grammar.signature();
    let suits = |(end, sort): (&Node, &Name)| {
        signature.is_subsort(&end.sort, sort) || signature.is_subsort(sort, &end.sort)
    };
    let is_writable = |edge: &Edge| {
        logic
            .shapes_of(edge)
            .any(|shape| edge.ends.iter().zip(&shape.sorts).all(suits))
    };
    let mut parts = Part::Sentence(sentence).within();
    !logic.roles().subsorts.is_flat()
        && parts.any(|part| matches!(part, Part::Edge(edge) if !is_writable(edge)))
}

/// That all of `parts` hold, case by case if those are few. That reads better than a `forbid` of several `forbid`s.
fn multiplied_out(parts: Vec<Sentence>) -> Sentence {
    let cases = parts
        .iter()
        .map(|part| part.clone().disjuncts())
        .multi_cartesian_product();
    let cases = cases.take(MOST_COMBINATIONS + 1).collect_vec();
    if cases.len() > MOST_COMBINATIONS {
        return Sentence::all(parts);
    }
    Sentence::any(cases.into_iter().map(Sentence::all))
}

impl Splitting<'_> {
    fn at<'b>(&'b self, facts: &'b Facts<'b>) -> Splitting<'b> {
        Splitting { facts, ..*self }
    }

    fn is_injective(&self) -> bool {
        self.facts.logic.grammar.matching() == MatchKind::Injective
    }

    fn existence(&self, pattern: Pattern) -> Sentence {
        match self.cases(pattern.into()) {
            Ok(cases) => self.facts.pruned(Sentence::any(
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
        let has_patterns = |test: &Sentence| {
            Part::Sentence(test)
                .within()
                .any(|part| matches!(part, Part::Edge(_)))
        };
        if !self.is_injective() || first.nodes.is_empty() {
            return vec![pattern.clone()];
        } else if rest.nodes.is_empty() {
            return if rest.tests.iter().any(has_patterns) {
                vec![first, rest]
            } else {
                vec![pattern.clone()]
            };
        }
        let mut parts = self.independent_parts(&rest);
        let is_unrelated = |part: &Pattern| {
            let mut pairs = first.nodes.iter().cartesian_product(&part.nodes);
            !part.tests.iter().any(has_patterns)
                && !first.tests.iter().any(has_patterns)
                && !pairs.any(|(one, other)| self.facts.logic.sorts_meet(&one.sort, &other.sort))
        };
        let mut joined = first.clone();
        if let Some(index) = parts.iter().position(is_unrelated) {
            joined.extend(parts.remove(index));
        }
        parts.insert(0, joined);
        parts
    }

    /// Patterns whose matches together are those of `valued`, each once.
    fn cases(&self, mut valued: Valued) -> Result<Vec<Valued>, Gap> {
        if !self.add_images(&mut valued, &|sort| !self.is_recursive(sort)) {
            return Err(Gap::TooLarge);
        }
        let separate = BTreeSet::new();
        let mut pending = vec![Partial { valued, separate }];
        let mut cases = Vec::new();
        while let Some(mut partial) = pending.pop() {
            if self.tried.replace(self.tried.get() + 1) >= MOST_CASES {
                return Err(Gap::TooLarge);
            }
            self.facts.reducer().reduce(&mut partial.valued);
            if self.facts.within(&partial.valued.pattern).clash() {
                continue;
            }
            match self.by_sort(&partial).or_else(|| self.branches(&partial)) {
                Some(branches) => pending.extend(branches.into_iter().rev()),
                None => cases.push(self.finished(partial.valued)),
            }
        }
        Ok(cases)
    }

    /// Whether or not the next node has a sort with several supersorts. A pattern may put an edge on a node only if the sort that
    /// it needs lies above or below the node's. After these cases, any other edge is known to be absent.
    fn by_sort(&self, partial: &Partial) -> Option<Vec<Partial>> {
        let (pattern, logic) = (&partial.valued.pattern, self.facts.logic);
        let signature = logic.grammar.signature();
        let is_below = |lower: &Name, upper: &Name| signature.is_subsort(lower, upper);
        let is_meet = |sort: &&Name| signature.supersorts(sort).nth(1).is_some();
        let meets = signature
            .sorts()
            .filter(|_| self.heeds_supersorts)
            .filter(is_meet)
            .collect_vec();
        let known = (!meets.is_empty()).then(|| self.facts.within(pattern))?;
        let mut pairs = pattern.nodes.iter().cartesian_product(meets);
        let (node, sort) = pairs.find(|&(node, sort)| {
            is_below(sort, &node.sort) && known.has_sort(node, sort).is_none()
        })?;
        let has_sort = logic.is(node, sort);
        let case = |test| Partial {
            valued: partial.valued.clone().such_that(test),
            separate: partial.separate.clone(),
        };
        Some(vec![case(!has_sort.clone()), case(has_sort)])
    }

    /// The cases for the next item of `partial`: it differs from all before it, or it is one of them.
    fn branches(&self, partial: &Partial) -> Option<Vec<Partial>> {
        let Partial { valued, separate } = partial;
        let (facts, logic) = (self.facts, self.facts.logic);
        let known = self.is_injective().then(|| facts.within(&valued.pattern))?;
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

    /// Simplifies and splits what lies within a pattern that needs no more cases.
    fn finished(&self, Valued { value, mut pattern }: Valued) -> Valued {
        let logic = self.facts.logic;
        // What is known of sorts stays, since the edges are known to be absent only by that.
        let is_further = |test: &mut Sentence| !matches!(test, Sentence::Not(inner) if matches!(**inner, Sentence::Is(..)));
        let tests = Sentence::All(pattern.tests.extract_if(.., is_further).collect());
        if self.is_injective() {
            pattern.require(logic.all_differ(&self.facts.scope, &pattern));
        }
        let within = self.facts.within(&pattern);
        let is_changed = self.is_injective() || self.heeds_supersorts;
        let tests = if is_changed {
            within.shortest(&tests)
        } else {
            tests
        };
        let value = if is_changed {
            within.term(&value)
        } else {
            value
        };
        let value = self.at(&within).term(&value);
        pattern.require(self.at(&within).sentence(&tests));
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
            let mut bodies = open.filter_map(|node| {
                self.facts
                    .logic
                    .body_of(node)
                    .filter(|_| is_wanted(&node.sort))
            });
            let Some(body) = bodies.next() else {
                self.facts.reducer().reduce(valued);
                return true;
            };
            valued.pattern.extend(body);
            self.facts.reducer().reduce(valued);
        }
        false
    }

    /// Whether a pattern leaves the images of the elements of `sort` open, since they would never end.
    fn is_recursive(&self, sort: &Name) -> bool {
        let logic = self.facts.logic;
        let alone = Pattern {
            nodes: vec![logic.node(sort, sort)],
            ..Pattern::default()
        };
        logic.sorts_below(sort).contains(&sort)
            && (logic.roles().equations.is_empty()
                || !self.add_images(&mut alone.into(), &|_| true))
    }
}

impl Logic<'_> {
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
