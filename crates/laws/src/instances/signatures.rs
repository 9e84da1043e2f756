//! Random graphs over a signature, and signatures to try them on.

use dpo_category::Morphism as _;
use dpo_hypergraph::{
    EdgeType, GraphsOver, Hypergraph, Morphism, Name, Signature, Value, ValueType,
};
use itertools::Itertools;

use super::hypergraphs::{Content, Draft, place};
use crate::generate::{some_copy, some_items};
use crate::{Choices, Generate};

/// Something that a signature may declare beside sorts and the types of edges.
///
/// ```
/// use dpo_laws::{SignatureFeature, kit};
///
/// let signature = SignatureFeature::signature(&[SignatureFeature::Subsorts, SignatureFeature::SymmetricLabels]);
/// kit!(&signature.category()).cases(20).run().assert_lawful();
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SignatureFeature {
    /// Sorts below others, and an abstract one.
    Subsorts,
    /// Labels whose edges form a set.
    SimpleLabels,
    /// Labels whose edges go with their node.
    Attributes,
    /// Labels whose edges have no direction.
    SymmetricLabels,
}

impl SignatureFeature {
    /// Each, with its name.
    pub const NAMED: [(&'static str, Self); 4] = [
        ("subsorts", Self::Subsorts),
        ("simple-labels", Self::SimpleLabels),
        ("attributes", Self::Attributes),
        ("symmetric-labels", Self::SymmetricLabels),
    ];

    /// A small signature with these features. They all bear on the label `e`, so that they meet.
    pub fn signature(features: &[Self]) -> Signature {
        let mut signature = Signature::default();
        signature.add_edge("e", EdgeType::new(["A"], ["A"]));
        signature.add_edge("e", EdgeType::new(["A"], ["B"]));
        signature.add_edge("m", EdgeType::new(["A"], []).with_value(ValueType::Bool));
        for feature in features {
            match feature {
                Self::Subsorts => {
                    for (lower, upper) in [("A", "Any"), ("B", "Any"), ("C", "A"), ("D", "A")] {
                        signature.add_subsort(lower, upper);
                    }
                    signature.add_abstract("Any");
                    signature.add_edge("t", EdgeType::new(["C"], ["Any"]));
                }
                Self::SimpleLabels => signature.add_simple("e"),
                Self::Attributes => signature.add_attribute("e"),
                Self::SymmetricLabels => signature.add_symmetric("e"),
            }
        }
        signature
    }
}

/// What may be drawn.
struct Vocabulary<'a> {
    signature: &'a Signature,
    /// The sorts that a node can have.
    sorts: Vec<Name>,
}

impl<'a> Vocabulary<'a> {
    fn of(signature: &'a Signature) -> Self {
        let concrete = signature
            .sorts()
            .filter(|sort| !signature.is_abstract(sort));
        let mut sorts = concrete.cloned().collect_vec();
        sorts.extend(signature.is_untyped().then(Name::default));
        Self { signature, sorts }
    }

    /// Without declarations, the labels that the signature speaks of and one more, all on two nodes.
    fn declarations(&self) -> Vec<(Name, EdgeType)> {
        let signature = self.signature;
        if !signature.is_untyped() {
            let declared = signature.edges();
            return declared
                .map(|(label, own)| (label.clone(), own.clone()))
                .collect();
        }
        let special = signature
            .simple_labels()
            .chain(signature.symmetric_labels());
        let labels = special
            .chain(signature.attribute_labels())
            .cloned()
            .chain(["e".into()]);
        labels
            .map(|label| (label, EdgeType::new([""], [""])))
            .collect()
    }

    /// Mostly `sort`, and sometimes another for which `is_related` holds.
    fn near(&self, sort: &Name, is_related: impl Fn(&Name) -> bool, choices: &mut Choices) -> Name {
        let others = self
            .sorts
            .iter()
            .filter(|other| *other != sort && is_related(other));
        let others = others.collect_vec();
        let other = (!others.is_empty() && choices.one_in(4)).then(|| choices.pick(others));
        other.flatten().unwrap_or(sort).clone()
    }

    /// Some edge among nodes of these sorts, if the declaration that is drawn finds its nodes.
    fn edge(&self, sorts: &[Name], choices: &mut Choices) -> Option<Content> {
        let (label, declared) = choices.pick(self.declarations())?;
        let values = declared
            .values()
            .iter()
            .map(|&own| value(own, choices))
            .collect();
        let node = |wanted: &Name| {
            choices.pick(
                sorts
                    .iter()
                    .positions(|sort| self.signature.is_subsort(sort, wanted)),
            )
        };
        let wanted = declared.sources().iter().chain(declared.targets());
        let nodes = wanted.map(node).collect::<Option<_>>()?;
        let sources = (!self.signature.is_symmetric(&label)).then_some(declared.sources().len());
        Some(Content::new(label, values, sources, nodes))
    }
}

/// One of two values of this type.
fn value(value_type: ValueType, choices: &mut Choices) -> Value {
    let number = choices.below(2) as i64;
    match value_type {
        ValueType::Text => number.to_string().into(),
        ValueType::Bool => Value::Bool(number == 1),
        ValueType::Real => Value::real(number as f64).expect("the number is finite"),
        _ => Value::Int(number),
    }
}

/// Adds `edge` unless the graph is then no object, and tells whether it did.
fn try_add(category: &GraphsOver<'_>, draft: &mut Draft, edge: Content) -> bool {
    draft.edges.push(edge);
    let is_object = category.contains(&draft.finish());
    if !is_object {
        draft.edges.pop();
    }
    is_object
}

/// A morphism out of `graph` that may identify items, make sorts more special, and add up to `most` nodes and edges.
fn extend(
    category: &GraphsOver<'_>,
    graph: &Hypergraph,
    most: usize,
    choices: &mut Choices,
) -> Morphism {
    let signature = category.signature();
    let vocabulary = Vocabulary::of(signature);
    let is_merging = choices.one_in(2);
    let mut draft = Draft::default();
    let mut nodes = Vec::new();
    for sort in graph.sorts() {
        let sort = vocabulary.near(sort, |lower| signature.is_subsort(lower, sort), choices);
        let reuse = is_merging && choices.one_in(2);
        nodes.push(place(&mut draft.sorts, sort, reuse, choices));
    }
    let mut edges = Vec::new();
    for edge in graph.edges() {
        let moved = Content::like(edge, edge.renamed(|node| nodes[node]));
        let reuse =
            signature.simple_labels().contains(edge.label) || (is_merging && choices.one_in(2));
        edges.push(place(&mut draft.edges, moved, reuse, choices));
    }
    // Few cases on the empty graph say anything.
    let least = usize::from(draft.sorts.is_empty() && choices.below(8) > 0);
    for _ in 0..least + choices.below(most) {
        draft.sorts.extend(choices.pick(&vocabulary.sorts).cloned());
    }
    for _ in 0..choices.below(most + 2) {
        if let Some(edge) = vocabulary.edge(&draft.sorts, choices) {
            try_add(category, &mut draft, edge);
        }
    }
    category
        .morphism(graph, &draft.finish(), nodes, edges)
        .expect("merged items agree")
}

/// The graphs are drawn from the signature's declarations. It must not declare [elements](Signature::add_elements): for
/// those, try the schema's own category.
impl Generate for GraphsOver<'_> {
    fn object(&self, choices: &mut Choices) -> Hypergraph {
        extend(self, &Hypergraph::default(), 3, choices)
            .codomain()
            .clone()
    }

    fn morphism_from(&self, graph: &Hypergraph, choices: &mut Choices) -> Morphism {
        extend(self, graph, 2, choices)
    }

    fn morphism_into(&self, graph: &Hypergraph, choices: &mut Choices) -> Morphism {
        let signature = self.signature();
        let vocabulary = Vocabulary::of(signature);
        let repeat = choices.one_in(3);
        let nodes = some_items(graph.node_count(), repeat, choices);
        let mut draft = Draft::default();
        for sort in nodes.iter().map(|&node| &graph.sorts()[node]) {
            let is_above = |upper: &Name| signature.is_subsort(sort, upper);
            draft.sorts.push(vocabulary.near(sort, is_above, choices));
        }
        let mut edges = Vec::new();
        for index in some_items(graph.edge_count(), repeat, choices) {
            let edge = graph.edge(index);
            let ends = edge
                .nodes
                .iter()
                .map(|node| some_copy(&nodes, node, choices));
            if let Some(ends) = ends.collect()
                && try_add(self, &mut draft, Content::like(edge, ends))
            {
                edges.push(index);
            }
        }
        self.morphism(&draft.finish(), graph, nodes, edges)
            .expect("copies agree with their originals")
    }

    fn is_morphism(&self, morphism: &Morphism) -> bool {
        let [nodes, edges] = [morphism.nodes(), morphism.edges()].map(|map| map.images().to_vec());
        let [domain, codomain] = [morphism.domain(), morphism.codomain()];
        self.contains(domain)
            && self.contains(codomain)
            && self.morphism(domain, codomain, nodes, edges).is_ok()
    }

    fn size(&self, graph: &Hypergraph) -> usize {
        graph.node_count() + graph.edge_count()
    }
}
