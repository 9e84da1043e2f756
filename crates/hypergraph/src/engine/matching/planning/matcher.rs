//! A query with its plans, one for each way to start.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::indexes::{add_indexes, add_ways_back};
use super::known::Known;
use super::plan::Plan;
use crate::engine::matching::queries::{Item, Query, Shape};
use crate::engine::store::Vocabulary;
use crate::grammar::lowered::{Pattern, RuleNode, Scope};

/// The plans for one query.
#[derive(Debug)]
pub(crate) struct Matcher {
    pub(crate) query: Arc<Query>,
    /// The items that a search can start from. A seed is an index into them.
    pub(crate) seeds: Vec<Item>,
    /// The nodes of the left side that belong to other parts.
    pub(crate) hidden: Vec<RuleNode>,
    anywhere: OnceLock<Plan>,
    seeded: Vec<OnceLock<Plan>>,
}

impl Matcher {
    pub(crate) fn new(query: Arc<Query>, hidden: Vec<RuleNode>) -> Self {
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
        let known = Known {
            hidden: self.hidden.clone(),
            seed,
            ..Known::default()
        };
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

/// A pattern that is searched for when all of its scope is bound.
#[derive(Debug)]
pub(crate) struct Nested {
    pub(crate) query: Arc<Query>,
    known: Known,
    plan: OnceLock<Plan>,
}

impl Nested {
    pub(super) fn new(
        shape: &Shape,
        pattern: &Pattern,
        scope: &Scope,
        vocabulary: &mut Vocabulary,
    ) -> Self {
        let query = shape.query(pattern, &Item::all_in(scope));
        add_indexes(shape, &query, &scope.variables, vocabulary);
        add_ways_back(shape, &query, vocabulary);
        Self::of_query(shape, query, scope)
    }

    /// The same for any query of the rule. It uses the indexes that there are.
    pub(crate) fn of_query(shape: &Shape, query: Query, scope: &Scope) -> Self {
        let mut known = Known {
            items: Item::all_in(scope).into_iter().collect(),
            ..Known::default()
        };
        for &edge in &scope.edges {
            known.variables.extend(
                shape.variant.edges[edge]
                    .variables()
                    .map(|variable| (variable, Item::Edge(edge))),
            );
        }
        Self {
            query: Arc::new(query),
            known,
            plan: OnceLock::new(),
        }
    }

    pub(crate) fn plan(&self, shape: &Shape) -> &Plan {
        self.plan
            .get_or_init(|| shape.plan(&self.query, self.known.clone()))
    }
}
