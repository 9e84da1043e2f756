//! Which items around them the blocks and the aggregates of a rule depend on.
//!
//! A counter beside a rule is in all of its matches. If a block or a count were taken to depend on it, each new value would
//! make every match new.

use super::{Item, Query, Shape};
use crate::grammar::lowered::{Aggregate, Check, Formula, Pattern, Polarity, Probe};

impl Shape {
    /// The items of `scope` that the matches of `pattern` depend on, or the values of `formulas` there.
    fn footing(&self, pattern: &Pattern, formulas: &[Formula], scope: &[Item]) -> Vec<Item> {
        let own = self.condition(&Check::Extension(Polarity::Require, pattern.clone()), scope);
        let mut nodes = own.rivals;
        let mut variables = own.variables;
        for reads in formulas.iter().map(Formula::reads) {
            if reads.probes.iter().any(|probe| probe.searches()) {
                return scope.to_vec();
            }
            nodes.extend(reads.nodes);
            variables.extend(reads.variables);
        }
        let is_read = |item: &Item| match *item {
            Item::Node(node) => nodes.contains(&node),
            Item::Edge(edge) => {
                let mut bound = self.variant.edges[edge].variables();
                bound.any(|variable| variables.contains(&variable))
            }
        };
        let items = scope.iter().copied();
        items
            .filter(|item| own.items.contains(item) || is_read(item))
            .collect()
    }

    /// Whether `aggregate` has one value for all matches around it.
    pub(crate) fn is_closed(&self, aggregate: &Aggregate) -> bool {
        let value = std::slice::from_ref(&aggregate.value);
        self.footing(&aggregate.pattern, value, &Item::all_in(&aggregate.scope))
            .is_empty()
    }

    /// The items of `left`, the left side, that the matches of the blocks or the keys of `per` depend on.
    fn footing_of_levels(&self, left: &[Item]) -> Vec<Item> {
        let top_key = self.variant.top.per.as_deref().unwrap_or_default();
        let mut items = self.footing(&Pattern::default(), top_key, left);
        for block in &self.variant.blocks {
            let key = block.per.as_deref().unwrap_or_default();
            items.extend(self.footing(&block.pattern, key, left));
        }
        items
    }

    /// The items of `left`, the query of the left side, that decide which choices a match has.
    pub(crate) fn footing_of_choices(&self, left: &Query) -> Vec<Item> {
        let items = Vec::from_iter(left.items());
        if self.variant.blocks_may_dangle() || self.variant.merges_spread {
            return self.awaited_by(&Probe::Glues, &items);
        }
        self.footing_of_levels(&items)
    }

    /// The items of `scope` that must be bound before `probe` is asked, beside the nodes that it names. If it searches, those
    /// are the connected parts that it depends on.
    pub(super) fn awaited_by(&self, probe: &Probe, scope: &[Item]) -> Vec<Item> {
        let footing = match *probe {
            Probe::Aggregate(index) => {
                let own = &self.variant.aggregates[index];
                self.footing(&own.pattern, std::slice::from_ref(&own.value), scope)
            }
            Probe::Glues => self.footing_of_gluing(scope),
            Probe::Least => return scope.to_vec(),
            Probe::SameEdge(edges) => return edges.map(Item::Edge).into(),
            Probe::Indegree(_)
            | Probe::Outdegree(_)
            | Probe::Sort(_)
            | Probe::Is(..)
            | Probe::Path(..) => return Vec::new(),
        };
        // A search that starts at no node may be long, so it waits until nothing else can refuse the match.
        let is_local = footing.iter().any(|item| matches!(item, Item::Node(_)));
        if !is_local || self.variant.merges_spread {
            return scope.to_vec();
        }
        self.connected(footing, scope)
    }

    /// The items of `left` that decide whether a step would leave an edge dangling.
    fn footing_of_gluing(&self, left: &[Item]) -> Vec<Item> {
        let mut items = self.footing_of_levels(left);
        if self.variant.blocks_delete_nodes() {
            // Any node of the left side may be one of those.
            items.extend(left.iter().filter(|item| matches!(item, Item::Node(_))));
        }
        items.extend(
            self.variant
                .top
                .deleted_nodes
                .iter()
                .copied()
                .map(Item::Node),
        );
        items
    }

    /// `items`, with all of `scope` that edges connect to them.
    fn connected(&self, mut items: Vec<Item>, scope: &[Item]) -> Vec<Item> {
        let touch = |edge: Item, node: Item| match (edge, node) {
            (Item::Edge(edge), Item::Node(node)) => self.variant.edges[edge].nodes.contains(&node),
            _ => false,
        };
        let mut done = 0;
        while let Some(&item) = items.get(done) {
            done += 1;
            for &other in scope {
                if (touch(item, other) || touch(other, item)) && !items.contains(&other) {
                    items.push(other);
                }
            }
        }
        scope
            .iter()
            .copied()
            .filter(|item| items.contains(item))
            .collect()
    }
}
