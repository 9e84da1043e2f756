//! A rule, compiled to the searches that the engine makes for it.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::cloning::Cloning;
use super::courses::Courses;
use super::floors::Floor;
use super::indexes::{add_indexes, add_simple_indexes};
use super::known::Known;
use super::matcher::{Matcher, Nested};
use super::plan::Plan;
use super::ranking::Ranking;
use crate::Variant;
use crate::engine::matching::queries::{Item, Query, Shape, Test};
use crate::engine::store::{Store, Vocabulary};
use crate::grammar::lowered::{Check, Formula, Guard, Polarity, Probe, RuleNode};

#[derive(Debug)]
pub(crate) struct CompiledRule {
    pub(crate) shape: Shape,
    /// The left side with its conditions, except the gates.
    pub(crate) whole: Matcher,
    /// The connected parts of the left side, if it pays to search for them separately. Each match
    /// of the whole is a match of every part.
    pub(crate) parts: Vec<Matcher>,
    /// The conditions that do not depend on the match.
    pub(crate) gates: Vec<(Polarity, Matcher)>,
    /// In the order of the variant's blocks, and of its aggregates.
    pub(crate) blocks: Vec<Nested>,
    pub(crate) aggregates: Vec<Nested>,
    /// For each aggregate, whether its value is the same at all matches.
    pub(crate) are_closed: Vec<bool>,
    /// In the order of its tallies.
    pub(crate) tallies: Vec<Self>,
    /// Those of its variant, which its siblings share.
    contenders: Option<Arc<[Self]>>,
    /// How to search in the order of a value, if only matches with the first values can count.
    pub(crate) ranking: Option<Box<Ranking>>,
    apart: OnceLock<Vec<(Item, Item)>>,
    /// The deleted nodes, with the degrees that their images must have.
    pub(crate) degrees: Vec<(RuleNode, u32)>,
    pub(crate) cloning: Option<Cloning>,
    floors: Vec<Floor>,
    pub(super) courses: Courses,
    at_match: OnceLock<Plan>,
}

impl CompiledRule {
    pub(crate) fn new(variant: &Variant, vocabulary: &mut Vocabulary) -> Self {
        let shape = Shape::new(variant, vocabulary);
        let blocks = variant
            .blocks
            .iter()
            .map(|level| Nested::new(&shape, &level.pattern, &level.scope, vocabulary))
            .collect();
        let aggregates = variant
            .aggregates
            .iter()
            .map(|own| Nested::new(&shape, &own.pattern, &own.scope, vocabulary))
            .collect();
        let mut query = shape.query(&variant.top.pattern, &[]);
        if variant.blocks_may_dangle() || variant.merges_spread {
            let glues = Check::Guard(Guard::Holds(Formula::Probe(Probe::Glues)));
            query
                .conditions
                .push(shape.condition(&glues, &query.items().collect_vec()));
        }
        add_indexes(&shape, &query, &[], vocabulary);
        add_simple_indexes(&shape, vocabulary);
        let ranking = Ranking::of(&shape, &query).map(Box::new);
        let mut gates = Vec::new();
        query.conditions.retain(|condition| match &condition.test {
            Test::Extension(polarity, inner) if condition.is_gate() => {
                gates.push((*polarity, Matcher::new(Arc::clone(inner), Vec::new())));
                false
            }
            _ => true,
        });
        let degrees = query
            .nodes
            .iter()
            .filter_map(|&node| Some((node, shape.wanted_degree(node)?)));
        Self {
            degrees: degrees.collect(),
            are_closed: variant
                .aggregates
                .iter()
                .map(|own| shape.is_closed(own))
                .collect(),
            parts: separate_parts(&shape, &query),
            courses: Courses::new(&shape, &query),
            whole: Matcher::new(Arc::new(query), Vec::new()),
            floors: Floor::all_of(&shape),
            shape,
            gates,
            blocks,
            aggregates,
            tallies: variant
                .tallies
                .iter()
                .map(|own| Self::new(&own.pattern, vocabulary))
                .collect(),
            contenders: None,
            ranking,
            apart: OnceLock::new(),
            cloning: Cloning::new(variant),
            at_match: OnceLock::new(),
        }
    }

    /// The variants of some rules, in their order, with their contenders.
    pub(crate) fn all<'a>(
        variants: impl Iterator<Item = &'a Variant>,
        vocabulary: &mut Vocabulary,
    ) -> Vec<Self> {
        let mut all = Vec::new();
        let mut contenders = None;
        for variant in variants {
            let rule = Self::new(variant, vocabulary);
            if variant.earlier_siblings == 0 {
                let each = variant
                    .contenders()
                    .iter()
                    .map(|own| Self::new(own, vocabulary));
                contenders = variant.cost().map(|_| each.collect());
            }
            all.push(Self {
                contenders: contenders.clone(),
                ..rule
            });
        }
        all
    }

    /// The rules whose matches its own compete with, if it has a `least`.
    pub(crate) fn contenders(&self) -> &[Self] {
        self.contenders.as_deref().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn variant(&self) -> &Variant {
        &self.shape.variant
    }

    /// The pairs of items of the left side that must have different images.
    #[inline]
    pub(crate) fn rivals(&self) -> &[(Item, Item)] {
        self.apart.get_or_init(|| {
            let pairs = self.whole.query.items().tuple_combinations();
            pairs
                .filter(|&(one, other)| self.shape.are_rivals(one, other))
                .collect()
        })
    }

    /// The plan that only tests the conditions.
    pub(crate) fn at_match(&self) -> &Plan {
        self.at_match.get_or_init(|| {
            let query = &self.whole.query;
            let mut known = Known {
                items: query.items().collect(),
                ..Known::default()
            };
            for variable in self.variant().top.pattern.variables.clone() {
                let edges = self.shape.edges_with(variable, query);
                known
                    .variables
                    .extend(edges.take(1).map(|edge| (variable, Item::Edge(edge))));
            }
            self.shape.plan(query, known)
        })
    }

    /// Whether a counter holds too little for any match.
    #[inline]
    pub(crate) fn is_starved(&self, store: &Store) -> bool {
        self.floors.iter().any(|floor| floor.is_missed(store))
    }
}

/// Where each part is one plain edge or node, any candidate will do, and a scan finds it at once.
fn separate_parts(shape: &Shape, query: &Query) -> Vec<Matcher> {
    let bridges = query
        .conditions
        .iter()
        .flat_map(|own| shape.bridges(own, query));
    let parts = shape.parts(query, bridges);
    if parts.len() < 2 || parts.iter().all(|part| shape.is_plain(part)) {
        return Vec::new();
    }
    parts
        .into_iter()
        .map(|part| Matcher::of_part(part, query))
        .collect()
}
