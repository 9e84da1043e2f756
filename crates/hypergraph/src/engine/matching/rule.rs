//! A rule, compiled to the searches that the engine makes for it.

use std::sync::{Arc, OnceLock};

use dpo_category::Limit;
use dpo_category::approaches::Approach;
use itertools::Itertools;

use super::anchors::Anchor;
use super::floors::Floor;
use super::indexes::{add_indexes, add_simple_indexes};
use super::planner::Known;
use super::query::{Query, Shape, Test};
use super::{Cloning, Context, Found, Halt, Item, Plan, Work};
use crate::Variant;
use crate::engine::store::{Store, Vocabulary};
use crate::grammar::lowered::{Check, Formula, Guard, Polarity, Probe};

/// The plans for one query.
#[derive(Debug)]
pub(crate) struct Matcher {
    pub(crate) query: Arc<Query>,
    /// The items that a search can start from. A seed is an index into them.
    pub(crate) seeds: Vec<Item>,
    /// The nodes of the left side that belong to other parts.
    pub(crate) hidden: Vec<usize>,
    anywhere: OnceLock<Plan>,
    seeded: Vec<OnceLock<Plan>>,
}

impl Matcher {
    pub(crate) fn new(query: Arc<Query>, hidden: Vec<usize>) -> Self {
        let seeds = query.items().collect_vec();
        Self {
            seeded: seeds.iter().map(|_| OnceLock::new()).collect(),
            anywhere: OnceLock::new(),
            query,
            seeds,
            hidden,
        }
    }

    /// The matcher of a part of the left side `whole`. It may find more than extends to a match of that.
    pub(crate) fn of_part(part: Query, whole: &Query) -> Self {
        let hidden = whole
            .nodes
            .iter()
            .copied()
            .filter(|node| !part.nodes.contains(node))
            .collect();
        Self::new(Arc::new(part), hidden)
    }

    fn plan(&self, shape: &Shape, seed: Option<Item>) -> Plan {
        let mut known = Known::default();
        known.hidden.clone_from(&self.hidden);
        known.seed = seed;
        shape.plan(&self.query, known)
    }

    /// The plan that starts wherever it is cheapest.
    pub(crate) fn anywhere(&self, shape: &Shape) -> &Plan {
        self.anywhere.get_or_init(|| self.plan(shape, None))
    }

    #[inline]
    pub(crate) fn seeded(&self, shape: &Shape, seed: usize) -> &Plan {
        self.seeded[seed].get_or_init(|| self.plan(shape, Some(self.seeds[seed])))
    }
}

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
    /// The pairs of items of the left side that must have different images.
    pub(super) apart: OnceLock<Vec<(Item, Item)>>,
    /// The deleted nodes, with the degrees that their images must have.
    pub(crate) degrees: Vec<(usize, u32)>,
    pub(crate) cloning: Option<Cloning>,
    floors: Vec<Floor>,
    anchors: Vec<Anchor>,
    at_match: OnceLock<Plan>,
}

impl CompiledRule {
    pub(crate) fn new(schema: &Variant, vocabulary: &mut Vocabulary) -> Self {
        let shape = Shape::new(schema, vocabulary);
        let mut query = shape.query(&schema.top.pattern, &[]);
        if schema.approach == Approach::DoublePushout
            && schema.has_blocks()
            && schema.levels().any(|level| !level.deleted_nodes.is_empty())
        {
            let glues = Check::Guard(Guard::Holds(Formula::Probe(Probe::Glues)));
            query
                .conditions
                .push(shape.condition(&glues, &query.items().collect_vec()));
        }
        add_indexes(&shape, &query, &[], vocabulary);
        add_simple_indexes(&shape, vocabulary);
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
            parts: separate_parts(&shape, &query),
            anchors: Anchor::all_of(&shape, &query, vocabulary),
            whole: Matcher::new(Arc::new(query), Vec::new()),
            floors: Floor::all_of(&shape),
            shape,
            gates,
            apart: OnceLock::new(),
            cloning: Cloning::new(schema),
            at_match: OnceLock::new(),
        }
    }

    #[inline]
    pub(crate) fn schema(&self) -> &Variant {
        &self.shape.schema
    }

    /// The plan that only tests the conditions.
    pub(crate) fn at_match(&self) -> &Plan {
        self.at_match.get_or_init(|| {
            let query = &self.whole.query;
            let mut known = Known::default();
            known.items = query.items().collect();
            for variable in self.schema().top.pattern.variables.clone() {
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

    /// Whether a rare flag is nowhere with the surroundings that a match needs.
    #[inline]
    pub(crate) fn is_adrift(&self, store: &Store) -> bool {
        self.anchors.iter().any(|anchor| anchor.is_missed(store))
    }

    /// Whether the rule has a match, by a fresh search.
    pub(crate) fn applies(&self, context: Context<'_>, work: &mut Work) -> Result<bool, Halt> {
        Ok(self.gates_are_open(context, work)?
            && context
                .exists(self.whole.anywhere(&self.shape), work)?
                .certain(self.schema())?)
    }

    /// Whether the gates let the rule apply, by a fresh search for each.
    pub(crate) fn gates_are_open(
        &self,
        context: Context<'_>,
        work: &mut Work,
    ) -> Result<bool, Limit> {
        for (polarity, gate) in &self.gates {
            let exists = context.exists(gate.anywhere(&self.shape), work)? == Found::Yes;
            if !polarity.is_met_if(exists) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Where each part is one plain edge or node, any candidate will do, and a scan finds it at once.
fn separate_parts(shape: &Shape, query: &Query) -> Vec<Matcher> {
    let parts = shape.parts(query);
    if parts.len() < 2 || parts.iter().all(|part| shape.is_plain(part)) {
        return Vec::new();
    }
    parts
        .into_iter()
        .map(|part| Matcher::of_part(part, query))
        .collect()
}
