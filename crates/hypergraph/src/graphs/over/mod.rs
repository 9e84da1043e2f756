//! The category of the graphs over a signature, in which the steps of a grammar are made.

mod copying;
mod items;
mod limits;
mod overlaps;

use std::ops::ControlFlow;

use dpo_category::{
    Budget, Canonical, Category, Cospan, Error, Initial, Limit, MatchKind, Matching, Visitor,
};

use super::search::{adherences, extensions, matches};
use super::{GraphError, Hypergraph, Hypergraphs, Morphism, Signature, Subsorts};

/// The category of the graphs over a [`Signature`].
///
/// A signature says more than which graphs are allowed. It also says what it means to find one graph in another, and to glue
/// two together. All of that is in this category, so a rule applies here by the same two pushouts as in any other.
///
/// | The signature has | Then |
/// | --- | --- |
/// | Subsorts | A morphism may send a node to one of a more special sort. Glued nodes get the most general sort that lies below all of theirs |
/// | Simple labels | No graph has such an edge twice, so gluing makes equal ones one |
/// | Symmetric labels | A morphism may turn such an edge round |
/// | Attributes | Nothing changes. The rule for a step lists the attributes of the nodes that it deletes |
///
/// The objects are the graphs that it [contains](Self::contains). M holds the injective morphisms that keep all sorts.
///
/// ```
/// use dpo_category::{MatchKind, Matching, Pushouts};
/// use dpo_hypergraph::{Hypergraph, Signature, node};
///
/// let mut signature = Signature::default();
/// signature.add_subsort("Dog", "Animal");
/// signature.add_subsort("Cat", "Animal");
/// let category = signature.category();
/// let [animal, dog, cat] = ["Animal", "Dog", "Cat"].map(|sort| Hypergraph::from_items([node("x").of_sort(sort)]).unwrap());
///
/// // An animal can be found in a dog, but not the other way round.
/// let to_dog = category.morphism(&animal, &dog, vec![0], vec![])?;
/// assert!(category.morphisms(&dog, &animal, MatchKind::Any).is_empty());
///
/// // Nothing is both a dog and a cat.
/// let to_cat = category.morphism(&animal, &cat, vec![0], vec![])?;
/// assert!(category.pushout(&to_dog, &to_cat).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Laws
///
/// Without simple labels it is M-adhesive, so the theorems on double pushouts hold. With subsorts a pushout that is not
/// along M may be missing, and so may a pullback if some sort has two supersorts.
///
/// With a simple label it is not M-adhesive: to create an edge that is there already changes nothing, so a step cannot
/// always be undone. A smaller M would mend that, but no rule could then delete such an edge and keep its nodes.
#[derive(Clone, Copy, Debug)]
pub struct GraphsOver<'a> {
    signature: &'a Signature,
}

impl Signature {
    /// The category of the graphs over it. [`GraphsOver`] has an example.
    pub fn category(&self) -> GraphsOver<'_> {
        GraphsOver { signature: self }
    }
}

impl<'a> GraphsOver<'a> {
    /// Its signature.
    pub fn signature(&self) -> &'a Signature {
        self.signature
    }

    fn subsorts(&self) -> &'a Subsorts {
        &self.signature.roles.subsorts
    }

    /// Whether `graph` is an object: one that a grammar with this signature could have as its start graph. It is
    /// [typed](Hypergraph::typed) already, only edges with symmetric labels are symmetric, and all
    /// [elements](Signature::add_elements) are whole.
    ///
    /// ```
    /// use dpo_hypergraph::{Hypergraph, Signature, edge};
    ///
    /// let mut signature = Signature::default();
    /// signature.add_simple("e");
    /// let twice = Hypergraph::from_items([edge("e", ["a"], ["b"]), edge("e", ["a"], ["b"])])?;
    /// assert!(!signature.category().contains(&twice));
    /// assert!(signature.category().contains(&twice.typed(&signature)?));
    /// # Ok::<(), dpo_hypergraph::GraphError>(())
    /// ```
    pub fn contains(&self, graph: &Hypergraph) -> bool {
        let signature = self.signature;
        graph.clone().typed(signature).as_ref() == Ok(graph)
            && graph
                .symmetric_labels()
                .all(|label| signature.is_symmetric(label))
            && signature.has_whole_elements(graph)
    }

    /// The morphism with these images of the nodes and of the edges. Unlike [`Morphism::new`], it may make sorts more special.
    ///
    /// # Errors
    ///
    /// The first node or edge that cannot have its image.
    pub fn morphism(
        &self,
        domain: &Hypergraph,
        codomain: &Hypergraph,
        nodes: Vec<usize>,
        edges: Vec<usize>,
    ) -> Result<Morphism, GraphError> {
        Morphism::checked([domain, codomain], nodes, edges, self.subsorts())
    }
}

impl Category for GraphsOver<'_> {
    type Object = Hypergraph;
    type Morphism = Morphism;

    fn identity(&self, graph: &Hypergraph) -> Morphism {
        Hypergraphs.identity(graph)
    }

    fn compose(&self, first: &Morphism, second: &Morphism) -> Result<Morphism, Error> {
        Hypergraphs.compose(first, second)
    }

    fn is_in_m(&self, morphism: &Morphism) -> bool {
        Hypergraphs.is_in_m(morphism)
    }

    /// An injective match may still make sorts more special.
    fn is_injective(&self, morphism: &Morphism) -> bool {
        morphism.is_injective()
    }
}

impl Initial for GraphsOver<'_> {
    fn initial_morphism(&self, graph: &Hypergraph) -> Morphism {
        Hypergraphs.initial_morphism(graph)
    }
}

/// An isomorphism keeps sorts, so it is one of hypergraphs.
impl Canonical for GraphsOver<'_> {
    fn canonical_key(&self, graph: &Hypergraph) -> Vec<u8> {
        Hypergraphs.canonical_key(graph)
    }
}

impl Matching for GraphsOver<'_> {
    fn for_each_morphism(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        self.for_each_match(pattern, host, MatchKind::Any, visit)
    }

    fn for_each_match(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| self.for_each_match_within(pattern, host, kind, budget, visit))
    }

    fn for_each_match_within(
        &self,
        pattern: &Hypergraph,
        host: &Hypergraph,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        matches([pattern, host], self.subsorts(), kind, budget, visit)
    }

    fn for_each_extension(
        &self,
        along: &Morphism,
        matched: &Morphism,
        kind: MatchKind,
        visit: Visitor<'_, Morphism>,
    ) -> ControlFlow<()> {
        Budget::unlimited(|budget| {
            self.for_each_extension_within(along, matched, kind, budget, visit)
        })
    }

    fn for_each_extension_within(
        &self,
        along: &Morphism,
        matched: &Morphism,
        kind: MatchKind,
        budget: &Budget,
        visit: Visitor<'_, Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        extensions([along, matched], self.subsorts(), kind, budget, visit)
    }

    fn for_each_adherence(
        &self,
        matched: &Morphism,
        typing: &Morphism,
        over: &[Cospan<Morphism>],
        budget: &Budget,
        visit: Visitor<'_, Morphism>,
    ) -> Result<ControlFlow<()>, Limit> {
        adherences([matched, typing], over, self.subsorts(), budget, visit)
    }

    fn lift(&self, morphism: &Morphism, through: &Morphism) -> Option<Morphism> {
        // `through` may have made a sort as special as `morphism` needs it.
        morphism
            .lifted(through)
            .filter(|lifted| lifted.misfit(self.subsorts()).is_none())
    }

    fn isomorphism(&self, from: &Hypergraph, to: &Hypergraph) -> Option<Morphism> {
        Hypergraphs.isomorphism(from, to)
    }
}
