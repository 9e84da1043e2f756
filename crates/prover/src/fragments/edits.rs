//! What a step does to a fragment that holds its match.

use std::sync::Arc;

use dpo_category::approaches::Approach;
use dpo_category::finite::Classes;
use dpo_hypergraph::lowered::{Level, Number, Role};
use dpo_hypergraph::{Grammar, Signature, Variant};
use itertools::Itertools;

use super::graph::Node;
use super::{Edge, Fragment, Images, Kind, Sorts, Source};

/// The most edges that cloning may give a fragment.
const MOST_EDGES: usize = 1000;

/// The effects of a rule without blocks. Its nodes are those of the left side, then the twins, then the new ones.
#[derive(Clone, Debug)]
pub(crate) struct Edit<'a> {
    signature: &'a Signature,
    approach: Approach,
    deleted_nodes: Vec<usize>,
    deleted_edges: Vec<usize>,
    /// For each twin, the node that it is a clone of.
    originals: Vec<usize>,
    new_sorts: Vec<Sorts>,
    merges: Vec<[usize; 2]>,
    new_edges: Vec<(Arc<Kind>, Vec<usize>)>,
}

/// Why a step has no result in a fragment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Snag {
    /// It ends in an error.
    Error,
    /// The result depends on the sort of this node.
    Sort(usize),
    /// It depends on the context in a way that origins do not tell.
    Context,
}

/// Whether a match of `rule` that passes its tests may still give no step, for something outside it.
pub(crate) fn may_refuse(grammar: &Grammar, rule: &Variant) -> bool {
    let may_dangle = |level: &Level| {
        grammar.approach() == Approach::DoublePushout && !level.deleted_nodes.is_empty()
    };
    let merges = |level: &Level| !level.merges.is_empty();
    rule.levels().any(may_dangle)
        || (rule.levels().any(merges) && Edit::of(grammar, rule).is_none())
}

impl<'a> Edit<'a> {
    /// `None` if a step of the rule may do more to the context than to move, copy or drop edges.
    pub(crate) fn of(grammar: &'a Grammar, rule: &Variant) -> Option<Self> {
        let signature = grammar.signature();
        let top = rule.top();
        let copies_elements = !rule.twins().is_empty() && signature.has_dependent_elements();
        if !rule.blocks().is_empty() || rule.merges_spread() || copies_elements {
            return None;
        }
        let new_sorts = rule.sorts()[top.new_nodes.clone()].iter();
        let new_edges = rule.edges()[top.new_edges.clone()].iter().map(|edge| {
            let nodes = edge.nodes.iter().map(|node| node.index());
            (Kind::of(edge).into(), nodes.collect())
        });
        let merges = top.merges.iter();
        Some(Self {
            signature,
            approach: grammar.approach(),
            deleted_nodes: top.deleted_nodes.iter().map(|own| own.index()).collect(),
            deleted_edges: top.deleted_edges.iter().map(|own| own.index()).collect(),
            originals: rule.twins().map(|own| rule.original(own).index()).collect(),
            new_sorts: new_sorts.map(Sorts::exactly).collect(),
            merges: merges.map(|own| [own.0.index(), own.1.index()]).collect(),
            new_edges: new_edges.collect(),
        })
    }

    /// The images that may have no further edges but attributes: the dangling condition.
    pub(crate) fn sealed(&self, at: &Images) -> Vec<usize> {
        match self.approach {
            Approach::DoublePushout => at.of_nodes(&self.deleted_nodes),
            _ => Vec::new(),
        }
    }

    fn deletes(&self, edge: usize, at: &Images) -> bool {
        self.deleted_edges.iter().any(|&own| at.edges[own] == edge)
    }

    /// The edges of `host` that break that condition, unless they only repeat a deleted edge.
    pub(crate) fn dangling(&self, host: &Fragment, at: &Images) -> Vec<usize> {
        let sealed = self.sealed(at);
        let dangles = |&(index, edge): &(usize, &Edge)| {
            edge.nodes.iter().any(|node| sealed.contains(node))
                && !self.deletes(index, at)
                && !self.signature.attribute_labels().contains(&edge.kind.label)
        };
        let edges = host.edges.iter().enumerate().filter(dangles);
        edges.map(|(index, _)| index).collect()
    }

    /// Whether some edge breaks it, whatever the values are.
    pub(crate) fn surely_dangles(&self, host: &Fragment, at: &Images) -> bool {
        self.dangling(host, at).into_iter().any(|edge| {
            let mut matched = at.edges.iter();
            !matched.any(|&own| host.edges[own].may_repeat(&host.edges[edge]))
        })
    }

    /// The matched simple edges that the step would treat otherwise than a repetition of them. So they may have none.
    pub(crate) fn unrepeatable(&self, host: &Fragment, at: &Images) -> Vec<usize> {
        let cloned = at.of_nodes(&self.originals);
        let is_at_twin = |edge: &Edge| edge.nodes.iter().any(|node| cloned.contains(node));
        let edges = at.edges.iter().copied().unique();
        edges
            .filter(|&edge| host.edges[edge].kind.is_simple())
            .filter(|&edge| self.deletes(edge, at) || is_at_twin(&host.edges[edge]))
            .collect()
    }

    /// The result of the step at a match that satisfies the gluing condition. `made` edges were created before it.
    pub(crate) fn apply(
        &self,
        host: &Fragment,
        at: &Images,
        made: usize,
    ) -> Result<Fragment, Snag> {
        let mut graph = self.cloned(host, at)?;
        let twins = host.nodes.len()..graph.nodes.len() + self.new_sorts.len();
        let images = at.nodes.iter().copied().chain(twins).collect_vec();
        graph.nodes.extend(self.new_sorts.iter().map(|sorts| Node {
            sorts: sorts.clone(),
            origins: Vec::new(),
        }));
        for (number, (kind, nodes)) in self.new_edges.iter().enumerate() {
            graph.edges.push(Edge {
                kind: kind.clone(),
                nodes: nodes.iter().map(|&node| images[node]).collect(),
                source: Source::Made(made + number),
            });
        }
        let class = self.merge(&mut graph, &images)?;
        let dead = self.dead_classes(host, at, &graph, &class)?;

        let survivors = (0..class.len()).filter(|&node| class[node] == node && !dead[node]);
        let survivors = survivors.collect_vec();
        graph.edges.retain_mut(|edge| {
            let is_alive = edge.nodes.iter().all(|&node| !dead[class[node]]);
            for node in &mut edge.nodes {
                *node = survivors.partition_point(|&own| own < class[*node]);
            }
            is_alive
        });
        graph.nodes = (survivors.iter().map(|&node| graph.nodes[node].clone())).collect();
        Ok(graph)
    }

    /// `host` without the deleted edges, and with the twins. Each edge that is not matched is copied for each way to
    /// choose between a node and its twins.
    fn cloned(&self, host: &Fragment, at: &Images) -> Result<Fragment, Snag> {
        let mut graph = Fragment {
            nodes: host.nodes.clone(),
            edges: Vec::new(),
        };
        let originals = at.of_nodes(&self.originals);
        for &original in &originals {
            // A symmetric edge that a merge has made a loop has fewer copies than one that it has not.
            if host.nodes[original].origins.len() > 1 {
                return Err(Snag::Context);
            }
            graph.nodes.push(host.nodes[original].clone());
        }
        let choices = |&node: &usize| {
            let twins = originals.iter().positions(move |&own| own == node);
            let twins = twins.map(|twin| host.nodes.len() + twin);
            [node].into_iter().chain(twins).collect_vec()
        };
        for (index, edge) in host.edges.iter().enumerate() {
            if originals.is_empty() || at.edges.contains(&index) {
                graph
                    .edges
                    .extend((!self.deletes(index, at)).then(|| edge.clone()));
                continue;
            }
            let has_no_order = edge.kind.is_symmetric && edge.nodes.iter().all_equal();
            let ends = edge.nodes.iter().map(choices).multi_cartesian_product();
            for nodes in ends.filter(|nodes| !has_no_order || nodes.is_sorted()) {
                if graph.edges.len() > MOST_EDGES {
                    return Err(Snag::Context);
                }
                graph.edges.push(Edge {
                    nodes,
                    ..edge.clone()
                });
            }
        }
        Ok(graph)
    }

    /// For each node the one that stands for its class, which gets the sort and the origins of the class.
    fn merge(&self, graph: &mut Fragment, images: &[usize]) -> Result<Vec<usize>, Snag> {
        let mut classes = Classes::new(graph.nodes.len());
        for ends in &self.merges {
            let [one, other] = ends.map(|node| classes.find(images[node]));
            if one == other {
                continue;
            }
            let sort = |node: usize| graph.nodes[node].sorts.only().ok_or(Snag::Sort(node));
            let sort = match [sort(one)?, sort(other)?] {
                [lower, upper] | [upper, lower] if self.signature.is_subsort(lower, upper) => lower,
                _ => return Err(Snag::Error),
            };
            let origins = [one, other].map(|node| &graph.nodes[node].origins);
            let merged = Node {
                sorts: Sorts::exactly(sort),
                origins: origins[0].iter().merge(origins[1]).copied().collect(),
            };
            // Twins that are merged would have each edge of the context twice.
            if !merged.origins.iter().all_unique() {
                return Err(Snag::Context);
            }
            classes.union(one, other);
            graph.nodes[classes.find(one)] = merged;
        }
        Ok((0..graph.nodes.len())
            .map(|own| classes.find(own))
            .collect())
    }

    /// For each class whether it is deleted, or is an element of a schema that points to such a class.
    fn dead_classes(
        &self,
        host: &Fragment,
        at: &Images,
        graph: &Fragment,
        class: &[usize],
    ) -> Result<Vec<bool>, Snag> {
        let mut dead = vec![false; class.len()];
        for node in at.of_nodes(&self.deleted_nodes) {
            dead[class[node]] = true;
        }
        if self.approach == Approach::DoublePushout || self.deleted_nodes.is_empty() {
            return Ok(dead);
        }
        if host.has_open_element(self.signature) {
            return Err(Snag::Context);
        }
        let bodies = graph.edges.iter().filter(|own| own.kind.role == Role::Body);
        while let Some(body) = bodies.clone().find(|body| {
            !dead[class[body.nodes[0]]] && body.nodes.iter().any(|&node| dead[class[node]])
        }) {
            dead[class[body.nodes[0]]] = true;
        }
        Ok(dead)
    }
}
