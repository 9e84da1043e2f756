//! The matches of one part of a left side, to count and to draw from.

use std::sync::Arc;

use itertools::Itertools;

use super::choices::Chooser;
use crate::engine::matching::{Bindings, CompiledRule, Context, Halt, Item, Matcher, Mode, Work};
use crate::engine::random::Random;
use crate::engine::rewriting::Rewriter;
use crate::engine::stepper::Core;
use crate::engine::store::{End, Store};
use crate::engine::tracking::{Agenda, AgendaId, Interest, MatchTable, Weights};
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
    Table(Box<Followed>),
    /// A table whose rows weigh as much as all their choices.
    Choices(Box<Chooser>),
}

/// A table of matches, with the agenda that keeps it up to date.
#[derive(Clone, Debug)]
pub(super) struct Followed {
    pub(super) matcher: Arc<Matcher>,
    agenda: AgendaId,
    pub(super) rows: MatchTable,
}

impl Followed {
    pub(super) fn new(
        rule: &CompiledRule,
        matcher: Matcher,
        rows: MatchTable,
        interest: Interest,
        rewriter: &mut Rewriter,
    ) -> Self {
        Self {
            agenda: rewriter.follow_for(interest, rule, &matcher),
            matcher: Arc::new(matcher),
            rows,
        }
    }

    /// Stops following the graph. If it is refreshed again, all its matches are found and weighed anew.
    pub(super) fn forget(&self, rewriter: &Rewriter) {
        rewriter
            .agendas
            .borrow_mut()
            .with(self.agenda, Agenda::rescan);
    }

    /// Catches up with the changes of the graph.
    #[inline]
    pub(super) fn refresh(
        &mut self,
        rule: &CompiledRule,
        core: &Core,
        work: &mut Work,
    ) -> Result<(), Halt> {
        let context = core.context(rule, Mode::List);
        core.rewriter
            .agendas
            .borrow_mut()
            .with(self.agenda, |agenda| {
                self.rows.refresh(&self.matcher, agenda, context, work)
            })
    }

    /// Sets the items and the variables of the part to the match in this row.
    pub(super) fn read(&self, row: usize, context: Context<'_>, bindings: &mut Bindings) {
        self.rows.read(row, &self.matcher, bindings);
        let edges = self.matcher.query.edges.iter().copied();
        context.rule.read_values_of(edges, context.store, bindings);
    }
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
        Self::exact(rule, matcher, factors, rewriter)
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
            return Self::exact(rule, matcher, Vec::new(), rewriter);
        }
        Self::new(rule, matcher, Vec::new(), rewriter)
    }

    /// A pool whose members are all matches.
    pub(super) fn exact(
        rule: &CompiledRule,
        matcher: Matcher,
        factors: Vec<Formula>,
        rewriter: &mut Rewriter,
    ) -> Self {
        let weights = (!factors.is_empty()).then(|| Weights::new(factors.into()));
        let rows = MatchTable::weighted(weights);
        Self::Table(Box::new(Followed::new(
            rule,
            matcher,
            rows,
            Interest::NewAndLost,
            rewriter,
        )))
    }

    pub(super) fn table(&self) -> Option<&Followed> {
        match self {
            Self::Nodes(_) | Self::Edges(_) | Self::Ends(_) => None,
            Self::Table(table) => Some(table),
            Self::Choices(chooser) => Some(&chooser.table),
        }
    }

    /// Stops following the graph. If it is refreshed again, all its matches are found and weighed anew.
    pub(super) fn forget(&self, rewriter: &Rewriter) {
        if let Some(table) = self.table() {
            table.forget(rewriter);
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
        match self {
            Self::Nodes(_) | Self::Edges(_) | Self::Ends(_) => Ok(()),
            Self::Table(table) => table.refresh(rule, core, work),
            Self::Choices(chooser) => chooser.refresh(rule, core, work),
        }
    }

    #[inline(always)]
    pub(super) fn len(&self, rule: &CompiledRule, store: &Store) -> usize {
        match self {
            Self::Nodes(node) => store.nodes_of(rule.shape.sorts[*node]).len(),
            Self::Edges(edge) => store.edges_of(rule.shape.kinds[*edge]).len(),
            Self::Ends(edge) => 2 * store.edges_of(rule.shape.kinds[*edge]).len(),
            Self::Table(table) => table.rows.len(),
            Self::Choices(chooser) => chooser.table.rows.len(),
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

    #[inline]
    pub(super) fn weights(&self) -> Option<&Weights> {
        match self {
            Self::Nodes(_) | Self::Edges(_) | Self::Ends(_) => None,
            Self::Table(table) => table.rows.weights.as_ref(),
            Self::Choices(chooser) => Some(chooser.weights()),
        }
    }

    pub(super) fn weights_mut(&mut self) -> Option<&mut Weights> {
        match self {
            Self::Nodes(_) | Self::Edges(_) | Self::Ends(_) => None,
            Self::Table(table) => table.rows.weights.as_mut(),
            Self::Choices(chooser) => Some(chooser.weights_mut()),
        }
    }

    #[inline(always)]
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
            Self::Table(ref table) => table.rows.read(index, &table.matcher, bindings),
            Self::Choices(ref chooser) => {
                chooser
                    .table
                    .rows
                    .read(index, &chooser.table.matcher, bindings)
            }
        }
        true
    }
}

/// Whether two of `nodes` must have different images.
fn has_rivals(rule: &CompiledRule, nodes: &[RuleNode]) -> bool {
    let mut pairs = nodes.iter().copied().map(Item::Node).tuple_combinations();
    pairs.any(|(one, other)| rule.shape.are_rivals(one, other))
}
