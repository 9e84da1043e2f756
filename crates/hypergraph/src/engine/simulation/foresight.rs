//! Guessing where the next tries will be, so that their waits for memory overlap. It changes no result.
//!
//! Each try has a generator of its own, and a few steps seldom change what that draws from a large graph.

use itertools::Itertools;

use super::channel::{Channel, choose};
use super::pool::Pool;
use crate::Variant;
use crate::engine::Stepper;
use crate::engine::matching::Mode;
use crate::engine::random::Random;
use crate::engine::store::End;
use crate::grammar::lowered::RuleNode;

/// How many tries are guessed at a time.
pub(super) const TRIES: usize = 32;
/// A store with fewer bytes fits the cache.
const LARGE: usize = 1 << 22;

/// The nodes at which `rule` deletes or creates an edge.
fn changed_nodes(rule: &Variant) -> impl Iterator<Item = RuleNode> {
    let edges = rule
        .top
        .deleted_edges
        .iter()
        .copied()
        .chain(rule.top.new_edges.clone());
    edges
        .flat_map(|edge| &rule.edges[edge].nodes)
        .copied()
        .dedup()
}

/// Fetches what the tries will touch whose generators come from `source`.
pub(super) fn look_ahead(channels: &[Channel], source: Random, stepper: &Stepper) {
    let Stepper { compiled, core, .. } = stepper;
    let store = stepper.store();
    if store.bytes().is_some_and(|bytes| bytes < LARGE) {
        return;
    }
    let mut drawn = Vec::with_capacity(2 * TRIES);
    for _ in 0..TRIES {
        let random = source.split();
        let index = choose(channels, &random);
        let rule = &compiled.variants[channels[index].rule];
        drawn.extend(
            channels[index]
                .pools()
                .iter()
                .map(|pool| (rule, pool, pool.draw(rule, store, &random))),
        );
    }
    let mut nodes = Vec::with_capacity(4 * TRIES);
    let mut edges = Vec::with_capacity(2 * TRIES);
    for (rule, pool, index) in drawn {
        match pool {
            Pool::Nodes(node) => nodes.push(store.nodes_of(rule.shape.sorts[*node])[index]),
            Pool::Edges(edge) => edges.push(store.edges_of(rule.shape.kinds[*edge])[index]),
            Pool::Ends(edge) => {
                edges.push(End::among(store.edges_of(rule.shape.kinds[*edge]), index).edge())
            }
            Pool::Table(table) => nodes.extend(
                changed_nodes(rule.variant())
                    .filter_map(|node| table.rows.node(index, &table.matcher, node)),
            ),
            Pool::Choices(_) => {}
        }
    }
    store.warm_edges(&edges, &mut nodes);
    nodes.dedup();
    let lists = store.warm_nodes(&nodes);
    let pools = channels
        .iter()
        .map(|channel| (channel, &compiled.variants[channel.rule]))
        .flat_map(|(channel, rule)| channel.pools().iter().map(move |pool| (rule, pool)));
    if !pools
        .clone()
        .any(|(_, pool)| matches!(pool, Pool::Table(..)))
    {
        return;
    }
    // A table is searched again around each change: at the neighbours, and their edges on one node.
    edges.clear();
    nodes.clear();
    store.warm_lists(lists, &mut edges);
    store.warm_edges(&edges, &mut nodes);
    nodes.sort_unstable_by_key(|node| node.0);
    nodes.dedup();
    let flags = store
        .warm_nodes(&nodes)
        .into_iter()
        .filter(|list| store.vocabulary()[list.kind].sorts.len() == 1);
    store.warm_lists(flags.collect(), &mut edges);
    for (rule, pool) in pools {
        if let Pool::Table(table) = pool {
            table
                .rows
                .warm(&table.matcher, core.context(rule, Mode::List), &edges);
        }
    }
}
