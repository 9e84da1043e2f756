//! A start graph in the making: its nodes can still be made one, and each has a choice of sorts.

use dpo_hypergraph::lowered::Role;
use dpo_hypergraph::{Hypergraph, Name, Signature, Value};
use itertools::Itertools;

use super::Sampler;
use super::dice::Dice;

/// Beyond so many nodes, a missing image is a node that is there, if one has its sort.
const MOST_NODES: usize = 30;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct DraftEdge {
    pub(super) label: Name,
    pub(super) values: Vec<Value>,
    pub(super) sources: usize,
    pub(super) nodes: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Draft<'a> {
    signature: &'a Signature,
    /// The sorts that each node may still get. The one that it was added with comes first.
    sorts: Vec<Vec<Name>>,
    /// For each node, the one that stands for it since they were made one.
    owners: Vec<usize>,
    edges: Vec<DraftEdge>,
}

/// How the sorts of the nodes are settled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sorts {
    AsWritten,
    AnyBelow,
}

impl<'a> Draft<'a> {
    pub(super) fn new(signature: &'a Signature) -> Self {
        Self {
            signature,
            sorts: Vec::new(),
            owners: Vec::new(),
            edges: Vec::new(),
        }
    }

    fn nodes(&self) -> Vec<usize> {
        let all = 0..self.owners.len();
        all.filter(|&node| self.owners[node] == node).collect()
    }

    /// Adds a node of this sort or one below it. Without a sort it may have any.
    pub(super) fn add_node(&mut self, sort: &Name) -> usize {
        let signature = self.signature;
        let is_below = |own: &&Name| sort.is_empty() || signature.is_subsort(own, sort);
        let own = (signature.is_untyped() || !sort.is_empty()).then_some(sort);
        let sorts = own.into_iter().chain(signature.sorts().filter(is_below));
        let concrete = sorts.filter(|own| !signature.is_abstract(own));
        self.sorts.push(concrete.unique().cloned().collect());
        self.owners.push(self.owners.len());
        self.owners.len() - 1
    }

    /// Leaves `node` the sorts that pass `test`, unless none does.
    pub(super) fn narrow(&mut self, node: usize, test: impl Fn(&Name) -> bool) {
        let sorts = &mut self.sorts[self.owners[node]];
        if sorts.iter().any(&test) {
            sorts.retain(test);
        }
    }

    pub(super) fn add_edge(&mut self, mut edge: DraftEdge) {
        let signature = self.signature;
        let declared = signature.edges().filter(|(label, _)| **label == edge.label);
        let declared = declared.map(|(_, own)| [own.sources(), own.targets()].concat());
        let declared = declared.collect_vec();
        if !signature.is_symmetric(&edge.label) {
            for (place, &node) in edge.nodes.iter().enumerate() {
                self.narrow(node, |sort| {
                    let mut wanted = declared.iter().filter_map(|sorts| sorts.get(place));
                    wanted.any(|wanted| signature.is_subsort(sort, wanted))
                });
            }
        }
        edge.nodes
            .iter_mut()
            .for_each(|node| *node = self.owners[*node]);
        self.edges.push(edge);
    }

    fn common_sorts(&self, one: usize, other: usize) -> Vec<Name> {
        let [ours, theirs] = [one, other].map(|node| &self.sorts[self.owners[node]]);
        let common = ours.iter().filter(|sort| theirs.contains(sort));
        common.cloned().collect()
    }

    /// Makes two nodes one if they can have one sort, and tells whether they are one.
    pub(super) fn identify(&mut self, one: usize, other: usize) -> bool {
        let common = self.common_sorts(one, other);
        if common.is_empty() {
            return false;
        }
        let [kept, gone] = [one, other].map(|node| self.owners[node]);
        self.sorts[kept] = common;
        let ends = self.edges.iter_mut().flat_map(|edge| &mut edge.nodes);
        for node in ends.chain(&mut self.owners).filter(|node| **node == gone) {
            *node = kept;
        }
        true
    }

    /// Makes `node` one with some other node, if one fits.
    pub(super) fn attach(&mut self, node: usize, dice: &mut Dice) {
        let mut others = self.nodes();
        others.retain(|&other| {
            other != self.owners[node] && !self.common_sorts(node, other).is_empty()
        });
        if let Some(&other) = dice.pick(&others) {
            self.identify(other, node);
        }
    }

    /// Makes some two nodes one.
    pub(super) fn glue_nodes(&mut self, dice: &mut Dice) {
        if let Some(&node) = dice.pick(&self.nodes()) {
            self.attach(node, dice);
        }
    }

    /// Makes some two edges with one label one. The values are those of the first.
    pub(super) fn glue_edges(&mut self, dice: &mut Dice) {
        let pairs = (0..self.edges.len()).tuple_combinations();
        let alike = pairs.filter(|&(one, other)| self.edges[one].label == self.edges[other].label);
        if let Some(&(one, other)) = dice.pick(&alike.collect_vec()) {
            self.fold_edge(other, one);
        }
    }

    /// Drops the edge `gone`, and makes its nodes one with those of the earlier edge `kept`.
    fn fold_edge(&mut self, gone: usize, kept: usize) {
        let gone = self.edges.remove(gone);
        for (one, other) in self.edges[kept].nodes.clone().into_iter().zip(gone.nodes) {
            self.identify(one, other);
        }
    }

    /// Makes all nodes one, as far as their sorts allow.
    pub(super) fn collapse(&mut self) {
        let nodes = self.nodes();
        for (index, &node) in nodes.iter().enumerate() {
            _ = nodes[..index]
                .iter()
                .any(|&earlier| self.identify(earlier, node));
        }
    }

    pub(super) fn drop_parallel_edges(&mut self) {
        self.edges = self.edges.drain(..).unique().collect();
    }

    /// An element has one body, and each of its values once.
    fn fold_descriptions(&mut self) {
        let is_repeat = |one: &DraftEdge, other: &DraftEdge| {
            matches!(self.signature.role(&one.label), Role::Body | Role::Value)
                && one.label == other.label
                && one.nodes.first() == other.nodes.first()
        };
        while let Some((kept, gone)) = (0..self.edges.len())
            .tuple_combinations()
            .find(|&(one, other)| is_repeat(&self.edges[one], &self.edges[other]))
        {
            self.fold_edge(gone, kept);
        }
    }

    /// Over a schema, gives `node` the images and the values that it lacks.
    fn describe(&mut self, node: usize, sampler: &mut Sampler, dice: &mut Dice) {
        let Some(sort) = self.sorts[node].first().cloned() else {
            return;
        };
        let Some(declared) = self.signature.elements(&sort) else {
            return;
        };
        let lacks = |draft: &Self, label: &Name| {
            let mut edges = draft.edges.iter();
            !edges.any(|edge| edge.label == *label && edge.nodes.first() == Some(&node))
        };
        let description = |label: &Name, values, images: Vec<usize>| DraftEdge {
            label: label.clone(),
            values,
            sources: 1,
            nodes: [vec![node], images].concat(),
        };
        if !declared.images().is_empty() && lacks(self, &sort) {
            let images = declared.images().iter().map(|sort| {
                let image = self.add_node(sort);
                if image > MOST_NODES || !dice.one_in(3) {
                    self.attach(image, dice);
                }
                image
            });
            let body = description(&sort, Vec::new(), images.collect());
            self.add_edge(body);
        }
        for (label, wanted) in declared.values() {
            if lacks(self, label) {
                self.add_edge(description(label, vec![sampler.value(*wanted)], Vec::new()));
            }
        }
    }

    /// The graph, if a user could write it.
    pub(super) fn finish(
        mut self,
        sorts: Sorts,
        sampler: &mut Sampler,
        dice: &mut Dice,
    ) -> Option<Hypergraph> {
        self.fold_descriptions();
        let mut next = 0;
        while let Some(&owner) = self.owners.get(next) {
            if owner == next {
                self.describe(next, sampler, dice);
            }
            next += 1;
        }
        let nodes = self.nodes();
        let mut builder = Hypergraph::builder();
        for options in nodes.iter().map(|&node| &self.sorts[node]) {
            let sort = match sorts {
                Sorts::AsWritten => options.first(),
                Sorts::AnyBelow => dice.pick(options),
            };
            builder.add_node(sort?.clone());
        }
        for edge in self.edges {
            let number = |end: &usize| nodes.partition_point(|own| own < end);
            let ends = edge.nodes.iter().map(number).collect_vec();
            let (sources, targets) = ends.split_at(edge.sources);
            builder.add_edge(edge.label, edge.values, sources, targets);
        }
        let graph = builder.build().ok()?.typed(self.signature).ok()?;
        self.signature.category().contains(&graph).then_some(graph)
    }
}
