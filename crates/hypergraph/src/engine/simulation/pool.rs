//! The matches of one part of a left side, to count and to draw from.

use std::sync::Arc;

use crate::engine::matching::{Bindings, CompiledRule, Halt, Matcher, Mode, Work};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::engine::store::Store;
use crate::engine::tracking::{Agenda, AgendaId, MatchTable, Weights};
use crate::grammar::lowered::Formula;

#[derive(Clone, Debug)]
pub(super) enum Pool {
    /// All nodes of the sort of this node of the rule.
    Nodes(usize),
    /// All edges of the kind of this edge of the rule.
    Edges(usize),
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
                    return Self::Edges(edge);
                }
                ([], &[node]) => return Self::Nodes(node),
                _ => {}
            }
        }
        let weights = (!factors.is_empty()).then(|| Weights::new(factors.into()));
        let agenda = rewriter.follow(rule, &matcher);
        Self::Table(
            Arc::new(matcher),
            agenda,
            Box::new(MatchTable::weighted(weights)),
        )
    }

    /// Stops following the graph.
    pub(super) fn retire(&self, rewriter: &mut Rewriter) {
        if let Self::Table(_, agenda, _) = self {
            rewriter.agendas.get_mut().with(*agenda, Agenda::rescan);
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

    #[inline]
    pub(super) fn len(&self, rule: &CompiledRule, store: &Store) -> usize {
        match self {
            Self::Nodes(node) => store.nodes_of(rule.shape.sorts[*node]).len(),
            Self::Edges(edge) => store.edges_of(rule.shape.kinds[*edge]).len(),
            Self::Table(_, _, table) => table.len(),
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

    /// Binds the items of the part to the match with this number.
    #[inline]
    pub(super) fn bind(
        &self,
        rule: &CompiledRule,
        store: &Store,
        index: usize,
        bindings: &mut Bindings,
    ) {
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
            Self::Table(ref matcher, _, ref table) => table.read(index, matcher, bindings),
        }
    }
}
