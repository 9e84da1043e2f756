//! The road from any category to the engine.

mod clauses;
mod labels;
mod structures;

use dpo_category::{Category, Error, Morphism as _, Rule, RuleName, Slice};
use itertools::Itertools;

use super::{Grammar, GrammarBuilder};
use crate::grammar::syntax::Program;
use crate::{Edge, Hypergraph, Hypergraphs, Morphism, Name, Signature};

/// A category whose objects and rules can be written as hypergraphs, so that the engine runs them.
///
/// The steps of an encoded rule from an encoded object must decode to the category's own steps, one for
/// one. The law kit tests that.
///
/// ```
/// use dpo_category::{Category, Initial, Morphism as _, Rule, Slice};
/// use dpo_hypergraph::engine::{Engine, RunOptions};
/// use dpo_hypergraph::{Encode, Grammar, Hypergraph, Hypergraphs, Morphism, node};
///
/// // Graphs typed by two nodes. The rule deletes a node of the first type.
/// let types = Hypergraph::from_items([node("red"), node("blue")])?;
/// let typed = Slice::new(Hypergraphs, types.clone());
/// let red = Morphism::new(&Hypergraph::from_items([node("x")])?, &types, vec![0], vec![])?;
/// let left = typed.initial_morphism(&red);
/// let rule = Rule::new(&typed, left.clone(), typed.identity(left.domain()))?;
///
/// let grammar = Grammar::encoding(&typed, [("drop", &rule)])?.build()?;
/// let run = Engine::new(&grammar).run(&typed.encode(&Hypergraphs.identity(&types)), RunOptions::default())?;
/// assert_eq!(typed.decode(&run.graph()).unwrap().nodes().images(), [1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Encode: Category {
    /// The hypergraph of an object. One that the encoding cannot hold gets a graph that breaks the
    /// [signature](Self::signature), so that the engine refuses it and it does not decode.
    fn encode(&self, object: &Self::Object) -> Hypergraph;

    /// The morphism between the hypergraphs of two objects.
    ///
    /// # Errors
    ///
    /// If `morphism` is none of this category.
    fn encode_morphism(&self, morphism: &Self::Morphism) -> Result<Morphism, Error>;

    /// The object that `graph` stands for, however its items are numbered; `None` if there is none.
    fn decode(&self, graph: &Hypergraph) -> Option<Self::Object>;

    /// The declarations of the encoding, such as its [simple labels](Signature::add_simple).
    fn signature(&self) -> Signature {
        Signature::default()
    }

    /// Rules whose matches together are those of `rule`. By default it is the one with the encoded morphisms.
    ///
    /// # Errors
    ///
    /// If the rule cannot be encoded.
    fn encode_rule(&self, rule: &Rule<Self::Morphism>) -> Result<Vec<Rule<Morphism>>, Error> {
        Ok(vec![rule.map(&|morphism| self.encode_morphism(morphism))?])
    }
}

impl Grammar {
    /// A builder that holds these rules of `category`, encoded. [`Encode`] has an example. A rule that
    /// becomes several is a program that chooses among `name/1`, `name/2` and so on.
    ///
    /// # Errors
    ///
    /// If the rules have different kinds of match, or the engine cannot make just the steps of one: its left leg
    /// is not in M, it identifies two edges whose label is not simple, a condition is a function, or
    /// [`Encode::encode_rule`] refuses it. These are an [`Error::InRule`]. Also if a label has both directed and symmetric edges.
    pub fn encoding<'a, C: Encode<Morphism: 'a>>(
        category: &C,
        rules: impl IntoIterator<Item = (&'a str, &'a Rule<C::Morphism>)>,
    ) -> Result<GrammarBuilder, Error> {
        let mut signature = category.signature();
        let mut labels = clauses::Labels::default();
        let mut builder = Self::builder();
        let mut kind = None;
        for (name, rule) in rules {
            let in_rule = |error: Error| error.in_rule(RuleName::Given(name.into()));
            if !category.is_in_m(rule.left()) {
                return Err(in_rule(Error::NeedsSesquiPushout));
            }
            let variants = category.encode_rule(rule).map_err(in_rule)?;
            let mut names: Vec<Name> = vec![name.into()];
            if variants.len() != 1 {
                names = (1..=variants.len())
                    .map(|number| format!("{name}/{number}").into())
                    .collect();
                builder = builder.program(
                    name,
                    Program::Choice(names.iter().cloned().map(Program::Call).collect()),
                );
            }
            for (name, variant) in names.into_iter().zip(variants) {
                if *kind.get_or_insert(variant.matching()) != variant.matching() {
                    return Err(in_rule(Error::Undefined(
                        "the rules of a grammar need one kind of match".into(),
                    )));
                }
                let clauses = clauses::clauses(&variant, &signature.roles, &mut labels);
                builder = builder.rule(name, clauses.map_err(in_rule)?);
            }
        }
        labels.declare(&mut signature)?;
        Ok(builder
            .signature(signature)
            .matching(kind.unwrap_or_default()))
    }
}

impl Encode for Hypergraphs {
    fn encode(&self, graph: &Hypergraph) -> Hypergraph {
        graph.clone()
    }

    fn encode_morphism(&self, morphism: &Morphism) -> Result<Morphism, Error> {
        Ok(morphism.clone())
    }

    fn decode(&self, graph: &Hypergraph) -> Option<Hypergraph> {
        Some(graph.clone())
    }
}

/// The sort of a node, and the label of an edge, is the number of its type.
impl Encode for Slice<Hypergraphs> {
    fn encode(&self, typing: &Morphism) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        for (node, own) in typing.nodes().images().iter().enumerate() {
            builder.push_node(&typing.domain().node_name(node), own.to_string().into());
        }
        for (edge, own) in typing.domain().edges().zip(typing.edges().images()) {
            let label = &own.to_string().into();
            builder.copy_edge(
                Edge {
                    label,
                    values: &[],
                    ..edge
                },
                |node| node,
            );
        }
        builder.finish()
    }

    fn encode_morphism(&self, morphism: &Self::Morphism) -> Result<Morphism, Error> {
        let [nodes, edges] =
            [morphism.map.nodes(), morphism.map.edges()].map(|map| map.images().to_vec());
        Morphism::new(
            &self.encode(morphism.domain()),
            &self.encode(morphism.codomain()),
            nodes,
            edges,
        )
        .map_err(|_| Error::Mismatch)
    }

    fn decode(&self, graph: &Hypergraph) -> Option<Morphism> {
        let types = self.types();
        let nodes: Vec<usize> = graph
            .sorts()
            .iter()
            .map(|sort| sort.parse())
            .try_collect()
            .ok()?;
        let edges: Vec<usize> = graph
            .edges()
            .map(|edge| edge.label.parse())
            .try_collect()
            .ok()?;
        let mut builder = Hypergraph::builder();
        for (node, &own) in nodes.iter().enumerate() {
            builder.push_node(&graph.node_name(node), types.sorts().get(own)?.clone());
        }
        for (edge, &own) in graph.edges().zip(&edges) {
            let own = (own < types.edge_count()).then(|| types.edge(own))?;
            let Edge { label, values, .. } = own;
            builder.copy_edge(
                Edge {
                    label,
                    values,
                    ..edge
                },
                |node| node,
            );
        }
        let typing = Morphism::new(&builder.finish(), types, nodes, edges).ok()?;
        are_alike(&self.encode(&typing), graph).then_some(typing)
    }

    fn signature(&self) -> Signature {
        let mut signature = Signature::default();
        for own in self.types().edges().positions(|edge| edge.is_symmetric) {
            signature.add_symmetric(own.to_string());
        }
        signature
    }
}

/// Whether two graphs have the same nodes and, in any order, the same edges. A decoding that passes this test against
/// its own encoding has dropped nothing.
pub(super) fn are_alike(one: &Hypergraph, other: &Hypergraph) -> bool {
    let [ones, others] = [one, other].map(|graph| graph.edges().counts());
    one.sorts() == other.sorts() && ones == others
}
