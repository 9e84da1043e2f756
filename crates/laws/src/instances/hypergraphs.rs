//! Random hypergraphs.

use dpo_category::Morphism as _;
use dpo_hypergraph::{Edge, GraphBuilder, Hypergraph, Hypergraphs, Morphism, Name, Value};

use crate::fixture::Fixture;
use crate::generate::{some_copy, some_items};
use crate::{Choices, Generate};

/// A label with its numbers of sources, targets and values. One label has two arities.
type Shape = (&'static str, usize, usize, usize);

/// The edges that are drawn.
pub(super) struct Palette {
    pub(super) shapes: &'static [Shape],
    /// For jungles, which have no sorts and no parallel edges, the test of a graph.
    pub(super) admits: Option<fn(Hypergraph) -> bool>,
}

const EDGES: Palette = Palette {
    shapes: &[
        ("e", 1, 1, 0),
        ("e", 1, 1, 0),
        ("e", 1, 1, 0),
        ("e", 1, 0, 0),
        ("v", 1, 0, 1),
        ("t", 1, 2, 0),
        ("z", 0, 0, 0),
    ],
    admits: None,
};

/// An edge of a [`Draft`].
#[derive(Clone, PartialEq)]
pub(super) struct Content {
    label: Name,
    values: Vec<Value>,
    /// `None` for a symmetric edge, whose nodes are in order.
    sources: Option<usize>,
    nodes: Vec<usize>,
}

impl Content {
    pub(super) fn new(
        label: Name,
        values: Vec<Value>,
        sources: Option<usize>,
        mut nodes: Vec<usize>,
    ) -> Self {
        if sources.is_none() {
            nodes.sort_unstable();
        }
        Self {
            label,
            values,
            sources,
            nodes,
        }
    }

    /// An edge like `edge` at these nodes.
    pub(super) fn like(edge: Edge<'_>, nodes: Vec<usize>) -> Self {
        let sources = (!edge.is_symmetric).then_some(edge.sources.len());
        Self::new(edge.label.clone(), edge.values.to_vec(), sources, nodes)
    }
}

/// A graph in which equal edges can be merged.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) sorts: Vec<Name>,
    pub(super) edges: Vec<Content>,
}

impl Draft {
    pub(super) fn finish(&self) -> Hypergraph {
        let mut builder = GraphBuilder::default();
        self.sorts
            .iter()
            .for_each(|sort| _ = builder.add_node(sort.clone()));
        for Content {
            label,
            values,
            sources,
            nodes,
        } in self.edges.iter().cloned()
        {
            match sources {
                Some(count) => builder.add_edge(label, values, &nodes[..count], &nodes[count..]),
                None => builder.add_symmetric_edge(label, values, [nodes[0], nodes[1]]),
            };
        }
        builder
            .build()
            .expect("edges are attached to nodes of the draft")
    }
}

pub(super) fn extend(
    graph: &Hypergraph,
    most: usize,
    palette: &Palette,
    choices: &mut Choices,
) -> Morphism {
    let jungle = palette.admits.is_some();
    let merging = choices.one_in(2);
    let mut draft = Draft::default();
    let mut nodes = Vec::new();
    let mut edges = Vec::new();
    for sort in graph.sorts() {
        nodes.push(place(
            &mut draft.sorts,
            sort.clone(),
            merging && choices.one_in(2),
            choices,
        ));
    }
    for edge in graph.edges() {
        let moved = Content::like(edge, edge.nodes.iter().map(|&node| nodes[node]).collect());
        edges.push(place(
            &mut draft.edges,
            moved,
            merging && (jungle || choices.one_in(2)),
            choices,
        ));
    }
    draft.sorts.extend(choices.list(most, |choices| {
        if !jungle && choices.one_in(5) {
            "S".into()
        } else {
            Name::default()
        }
    }));
    // Few cases on the empty graph say anything.
    if draft.sorts.is_empty() && choices.below(8) > 0 {
        draft.sorts.resize(2, Name::default());
    }
    let shapes = palette.shapes;
    let count = draft.sorts.len();
    let added = choices.list(most, |choices| {
        let (label, sources, targets, values) = shapes[choices.below(shapes.len())];
        let values = (0..values)
            .map(|_| Value::Int(choices.below(2) as i64))
            .collect();
        Content::new(
            label.into(),
            values,
            Some(sources),
            (0..sources + targets)
                .map(|_| choices.below(count))
                .collect::<Vec<_>>(),
        )
    });
    for edge in added
        .into_iter()
        .filter(|edge| count > 0 || edge.nodes.is_empty())
    {
        draft.edges.push(edge);
        if palette.admits.is_some_and(|admits| !admits(draft.finish())) {
            draft.edges.pop();
        }
    }
    Morphism::new(graph, &draft.finish(), nodes, edges).expect("merged items agree")
}

pub(super) fn restrict(graph: &Hypergraph, choices: &mut Choices) -> Morphism {
    let repeat = choices.one_in(3);
    let nodes = some_items(graph.node_count(), repeat, choices);
    let mut draft = Draft {
        sorts: nodes
            .iter()
            .map(|&node| graph.sorts()[node].clone())
            .collect(),
        edges: Vec::new(),
    };
    let mut edges = Vec::new();
    for index in some_items(graph.edge_count(), repeat, choices) {
        if let Some(ends) = graph
            .edge(index)
            .nodes
            .iter()
            .map(|node| some_copy(&nodes, node, choices))
            .collect()
        {
            draft.edges.push(Content::like(graph.edge(index), ends));
            edges.push(index);
        }
    }
    Morphism::new(&draft.finish(), graph, nodes, edges).expect("copies agree with their originals")
}

impl Generate for Hypergraphs {
    fn object(&self, choices: &mut Choices) -> Hypergraph {
        extend(&Hypergraph::default(), 3, &EDGES, choices)
            .codomain()
            .clone()
    }

    fn morphism_from(&self, graph: &Hypergraph, choices: &mut Choices) -> Morphism {
        extend(graph, 2, &EDGES, choices)
    }

    fn morphism_into(&self, graph: &Hypergraph, choices: &mut Choices) -> Morphism {
        restrict(graph, choices)
    }

    fn is_morphism(&self, f: &Morphism) -> bool {
        Morphism::new(
            f.domain(),
            f.codomain(),
            f.nodes().images().to_vec(),
            f.edges().images().to_vec(),
        )
        .is_ok()
    }

    fn size(&self, graph: &Hypergraph) -> usize {
        graph.node_count() + graph.edge_count()
    }
}

/// The place of `item` in `items`: an old one with `reuse`, if there is one, and else a new one.
pub(super) fn place<T: PartialEq>(
    items: &mut Vec<T>,
    item: T,
    reuse: bool,
    choices: &mut Choices,
) -> usize {
    reuse
        .then(|| some_copy(items, &item, choices))
        .flatten()
        .unwrap_or_else(|| {
            items.push(item);
            items.len() - 1
        })
}

impl Fixture for Hypergraphs {
    type Category = Self;

    fn category() -> Self {
        Self
    }
}
