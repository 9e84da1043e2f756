//! Context that tells the nodes of a graph apart. Results that are isomorphic without it may differ with it.

use dpo_hypergraph::{EdgeType, GraphBuilder, Hypergraph, Name, Signature, Value, ValueType};
use itertools::{Itertools, iproduct};

fn builder_with(graph: &Hypergraph) -> GraphBuilder {
    let mut builder = Hypergraph::builder();
    for sort in graph.sorts() {
        builder.add_node(sort.clone());
    }
    for edge in graph.edges() {
        builder.copy_edge(edge, |node| node);
    }
    builder
}

/// `graph` with a number at each node, which only a grammar without declarations and schema admits.
pub(super) fn numbered(graph: &Hypergraph) -> Option<Hypergraph> {
    let mut builder = builder_with(graph);
    for node in 0..graph.node_count() {
        builder.add_edge("context", [(node as i64).into()], &[node], &[]);
    }
    builder.build().ok()
}

fn plainest(value_type: ValueType) -> Value {
    match value_type {
        ValueType::Text => "".into(),
        ValueType::Bool => false.into(),
        ValueType::Real => Value::real(0.0).unwrap_or(Value::Int(0)),
        _ => Value::Int(0),
    }
}

/// `graph` with one more edge of a declared type at one of its nodes, in each way. The other nodes of that edge are new.
pub(super) fn marked<'a>(
    signature: &'a Signature,
    graph: &'a Hypergraph,
) -> impl Iterator<Item = Hypergraph> {
    // Without declarations, an attribute is the one label that rules need not name and that means something to them.
    let flag = EdgeType::new([Name::default()], []);
    let flags = signature
        .attribute_labels()
        .filter(|_| signature.is_untyped());
    let declared = signature.edges().map(|(label, edge)| (label, edge.clone()));
    let declared = declared
        .chain(flags.map(|label| (label, flag.clone())))
        .collect_vec();
    iproduct!(declared, 0..graph.node_count()).filter_map(move |((label, edge), node)| {
        let sorts: Vec<&Name> = edge.sources().iter().chain(edge.targets()).collect();
        let place = sorts
            .iter()
            .position(|own| signature.is_subsort(&graph.sorts()[node], own))?;
        let mut builder = builder_with(graph);
        let end = |(index, &sort): (usize, &&Name)| {
            if index == place {
                node
            } else {
                builder.add_node(sort.clone())
            }
        };
        let ends = sorts.iter().enumerate().map(end).collect_vec();
        let (sources, targets) = ends.split_at(edge.sources().len());
        let values = edge.values().iter().copied().map(plainest);
        builder.add_edge(label.clone(), values, sources, targets);
        builder.build().ok()
    })
}
