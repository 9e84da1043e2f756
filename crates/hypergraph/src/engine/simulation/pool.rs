//! The matches of one part of a left side, to count and to draw from.

use std::sync::Arc;

use itertools::Itertools;

use crate::engine::matching::{Bindings, CompiledRule, Halt, Item, Matcher, Mode, Work};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::engine::store::{End, Store};
use crate::engine::tracking::{Agenda, AgendaId, MatchTable, Weights};
use crate::grammar::lowered::{Formula, RuleEdge, RuleNode};

/// The members of a table are matches. Among all edges or ends some may be none, such as a loop for two different nodes.
#[derive(Clone, Debug)]
pub(super) enum Pool {
    /// All nodes of the sort of this node of the rule.
    Nodes(RuleNode),
    /// All edges of the kind of this edge of the rule.
    Edges(RuleEdge),
    /// Both ends of all those, if it is symmetric.
    Ends(RuleEdge),
    Table(Arc<Matcher>, AgendaId, Box<MatchTable>),
}

impl Pool {
    /// A match weighs the product of `factors`.
    pub(super) fn new(
        rule: &CompiledRule,
        matcher: Matcher,
        factors: Vec<Formula>,
        rewriter: &mut Rewriter,
    ) -> Self {
        let query = &matcher.query;
        if factors.is_empty() && rule.shape.is_plain(query) {
            match (&query.edges[..], &query.nodes[..]) {
                (&[edge], nodes) if nodes.len() == rule.variant().edges[edge].nodes.len() => {
                    let is_symmetric = rule.variant().edges[edge].is_symmetric;
                    return if is_symmetric {
                        Self::Ends(edge)
                    } else {
                        Self::Edges(edge)
                    };
                }
                ([], &[node]) => return Self::Nodes(node),
                _ => {}
            }
        }
        let weights = (!factors.is_empty()).then(|| Weights::new(factors.into()));
        Self::table(rule, matcher, weights, rewriter)
    }

    /// A pool whose matches can be [counted](Self::count).
    pub(super) fn countable(
        rule: &CompiledRule,
        matcher: Matcher,
        rewriter: &mut Rewriter,
    ) -> Self {
        // The store counts the edges that repeat a node only among those with two places.
        let nodes = &matcher.query.nodes;
        if nodes.len() > 2 && has_rivals(rule, nodes) {
            return Self::table(rule, matcher, None, rewriter);
        }
        Self::new(rule, matcher, Vec::new(), rewriter)
    }

    fn table(
        rule: &CompiledRule,
        matcher: Matcher,
        weights: Option<Weights>,
        rewriter: &mut Rewriter,
    ) -> Self {
        let agenda = rewriter.follow(rule, &matcher);
        Self::Table(
            Arc::new(matcher),
            agenda,
            Box::new(MatchTable::weighted(weights)),
        )
    }

    /// Stops following the graph. If it is refreshed again, all its matches are found and weighed anew.
    pub(super) fn forget(&self, rewriter: &Rewriter) {
        if let Self::Table(_, agenda, _) = self {
            rewriter.agendas.borrow_mut().with(*agenda, Agenda::rescan);
        }
    }

    /// Catches up with the changes of the graph.
    #[inline]
    pub(super) fn refresh(
        &mut self,
        rule: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let Self::Table(matcher, agenda, table) = self else {
            return Ok(());
        };
        let context = core.context(rule, Mode::List);
        core.rewriter.agendas.borrow_mut().with(*agenda, |agenda| {
            table.refresh(matcher, agenda, context, work)
        })
    }

    #[inline(always)]
    pub(super) fn len(&self, rule: &CompiledRule, store: &Store) -> usize {
        match self {
            Self::Nodes(node) => store.nodes_of(rule.shape.sorts[*node]).len(),
            Self::Edges(edge) => store.edges_of(rule.shape.kinds[*edge]).len(),
            Self::Ends(edge) => 2 * store.edges_of(rule.shape.kinds[*edge]).len(),
            Self::Table(_, _, table) => table.len(),
        }
    }

    /// How many of its members are matches.
    pub(super) fn count(&self, rule: &CompiledRule, store: &Store) -> usize {
        let (Self::Edges(edge) | Self::Ends(edge)) = *self else {
            return self.len(rule, store);
        };
        let pattern = &rule.variant().edges[edge];
        let kind = rule.shape.kinds[edge];
        let loops = store.loop_count(kind);
        let others = store.edges_of(kind).len() - loops;
        // Between two families a symmetric edge fits only one way.
        let is_two_way = pattern.is_symmetric && store.vocabulary()[kind].sorts.iter().all_equal();
        let ways = if is_two_way { 2 } else { 1 };
        ways * others
            + if has_rivals(rule, &pattern.nodes) {
                0
            } else {
                loops
            }
    }

    fn weights(&self) -> Option<&Weights> {
        match self {
            Self::Table(_, _, table) => table.weights.as_ref(),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn weight(&self, rule: &CompiledRule, store: &Store) -> f64 {
        self.weights()
            .map_or_else(|| self.len(rule, store) as f64, Weights::total)
    }

    /// The number of a match, with a chance in proportion to its weight.
    #[inline]
    pub(super) fn draw(&self, rule: &CompiledRule, store: &Store, random: &Random) -> usize {
        match self.weights() {
            Some(weights) => weights.row_at(random.fraction()),
            None => random.steadily_below(self.len(rule, store)),
        }
    }

    /// Binds the items of the part to the member with this number, unless that is an end which does not fit.
    #[inline]
    pub(super) fn bind(
        &self,
        rule: &CompiledRule,
        store: &Store,
        index: usize,
        bindings: &mut Bindings,
    ) -> bool {
        match *self {
            Self::Nodes(node) => {
                bindings.nodes[node] = store.nodes_of(rule.shape.sorts[node])[index]
            }
            Self::Edges(edge) => {
                let image = store.edges_of(rule.shape.kinds[edge])[index];
                bindings.edges[edge] = image;
                for (place, &node) in rule.variant().edges[edge].nodes.iter().enumerate() {
                    bindings.nodes[node] = store.node_at(image, place);
                }
            }
            Self::Ends(edge) => {
                let end = End::among(store.edges_of(rule.shape.kinds[edge]), index);
                let nodes = &rule.variant().edges[edge].nodes;
                let Some([near, far]) = store.nodes_from(end) else {
                    return false;
                };
                bindings.edges[edge] = end.edge();
                bindings.nodes[nodes[0]] = near;
                bindings.nodes[nodes[1]] = far;
                return store.family(near) == rule.shape.sorts[nodes[0]];
            }
            Self::Table(ref matcher, _, ref table) => table.read(index, matcher, bindings),
        }
        true
    }
}

/// Whether two of `nodes` must have different images.
fn has_rivals(rule: &CompiledRule, nodes: &[RuleNode]) -> bool {
    let mut pairs = nodes.iter().copied().map(Item::Node).tuple_combinations();
    pairs.any(|(one, other)| rule.shape.are_rivals(one, other))
}
