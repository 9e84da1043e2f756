//! Labelled structures on the engine.

use dpo_category::finite::{FiniteLabels, Labelled, LabelledMap, Structure, Structures};
use dpo_category::{Error, MatchKind, Morphism as _, Rule};
use itertools::Itertools;

use super::labels::{Marks, Unfit};
use super::{Encode, are_alike};
use crate::{EdgeType, Hypergraph, Morphism, Name, Signature};

/// What an edge says of its item.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Fact {
    Links,
    Mark(usize),
    /// It has a label that cannot be encoded, with this text. The signature allows no such edge.
    Unlisted(String),
}

/// A structure, and for each item its facts, in order.
struct Marked<'a> {
    structure: &'a Structure,
    facts: Vec<Vec<Fact>>,
}

fn sort(colour: usize) -> Name {
    colour.to_string().into()
}

fn mark(number: usize) -> Name {
    format!("label {number}").into()
}

impl<'a> Marked<'a> {
    fn new<L: FiniteLabels>(category: &Structures<L>, object: &'a Labelled<L::Label>) -> Self {
        let marks = Marks::new(category);
        let structure = object.structure();
        let types = category.types();
        let facts_of = |(item, label): (usize, &L::Label)| {
            let colour = structure.colours()[item];
            // An item that lacks its links gets the edge too, which then breaks the signature.
            let needs_links = colour < types.len() && !types.links(colour).is_empty();
            let mut facts = Vec::new();
            if needs_links || !structure.links(item).is_empty() {
                facts.push(Fact::Links);
            }
            match marks.of(label) {
                Ok(own) => facts.extend(own.into_iter().map(Fact::Mark)),
                Err(_) => facts.push(Fact::Unlisted(format!("{label:?}"))),
            }
            facts
        };
        Self {
            structure,
            facts: object.labels().iter().enumerate().map(facts_of).collect(),
        }
    }

    /// The item and the fact of each edge, in order.
    fn edges(&self) -> impl Iterator<Item = (usize, &Fact)> {
        let items = self.facts.iter().enumerate();
        items.flat_map(|(item, facts)| facts.iter().map(move |fact| (item, fact)))
    }

    fn graph(&self) -> Hypergraph {
        let colours = self.structure.colours();
        let mut builder = Hypergraph::builder();
        for &colour in colours {
            builder.add_node(sort(colour));
        }
        for (item, fact) in self.edges() {
            let (label, targets) = match fact {
                Fact::Links => (sort(colours[item]), self.structure.links(item)),
                Fact::Mark(number) => (mark(*number), &[][..]),
                Fact::Unlisted(text) => (format!("unlisted {text}").into(), &[][..]),
            };
            builder.add_edge(label, [], &[item], targets);
        }
        builder.finish()
    }

    fn morphism(&self, to: &Self, images: &[usize]) -> Result<Morphism, Error> {
        let all = to.edges().collect_vec();
        let edges: Result<Vec<usize>, usize> = self
            .edges()
            .map(|(item, fact)| all.binary_search(&(images[item], fact)))
            .collect();
        let edges = edges.map_err(|_| {
            Error::Undefined("where rules relabel, only a rule may raise a label".into())
        })?;
        Morphism::new(&self.graph(), &to.graph(), images.to_vec(), edges)
            .map_err(|_| Error::Mismatch)
    }
}

fn check_listed<L: FiniteLabels>(
    marks: &Marks<'_, L>,
    morphism: &LabelledMap<L::Label>,
) -> Result<(), Unfit<L::Label>> {
    let ends = [morphism.domain(), morphism.codomain()];
    let mut labels = ends.into_iter().flat_map(Labelled::labels);
    labels.try_for_each(|label| marks.of(label).map(drop))
}

/// Fails unless the pushout along `right` exists in every host, since the engine unites any marks.
///
/// A kept item may have any label above its own. The result joins that with the label on the right, and with those of
/// the items that it is merged with. Each join is again above the label that was checked, so several at once exist too.
fn check_gluing<L: FiniteLabels>(
    marks: &Marks<'_, L>,
    right: &LabelledMap<L::Label>,
) -> Result<(), Unfit<L::Label>> {
    let images = right.map.images();
    let in_host = |item: usize| marks.above(&right.domain().labels()[item]);
    for (item, &image) in images.iter().enumerate() {
        marks.check_joins(&in_host(item), &[&right.codomain().labels()[image]])?;
        for merged in (0..item).filter(|&other| images[other] == image) {
            marks.check_joins(&in_host(item), &in_host(merged))?;
        }
    }
    Ok(())
}

/// Where rules relabel, an item of the interface keeps its mark only if both sides have it.
fn relabelling<L: FiniteLabels>(
    category: &Structures<L>,
    rule: &Rule<LabelledMap<L::Label>>,
) -> Result<Rule<Morphism>, Error> {
    if !rule.conditions().is_empty() {
        return Err(Error::Undefined(
            "where rules relabel, the engine takes no conditions".into(),
        ));
    }
    let legs = [rule.left(), rule.right()];
    let sides = legs.map(|leg| Marked::new(category, leg.codomain()));
    let mut interface = Marked::new(category, rule.left().domain());
    for (item, facts) in interface.facts.iter_mut().enumerate() {
        facts.retain(|fact| {
            (0..2).all(|side| sides[side].facts[legs[side].map[item]].contains(fact))
        });
    }
    let [left, right] =
        [0, 1].map(|side| interface.morphism(&sides[side], legs[side].map.images()));
    Ok(Rule::cloning(left?, right?)?.with_matching(MatchKind::Injective))
}

/// An item is a node with an edge to its links. Its label is a set of simple edges on it, one for each
/// irreducible label below it, so that gluing takes their union.
///
/// What a union would get wrong is refused: a label that is not among [`all`](FiniteLabels::all), and unless rules
/// relabel, labels that are not distributive and a rule that may meet two labels without a join.
impl<L: FiniteLabels> Encode for Structures<L> {
    fn encode(&self, object: &Labelled<L::Label>) -> Hypergraph {
        Marked::new(self, object).graph()
    }

    fn encode_morphism(&self, morphism: &LabelledMap<L::Label>) -> Result<Morphism, Error> {
        check_listed(&Marks::new(self), morphism)?;
        Marked::new(self, morphism.domain()).morphism(
            &Marked::new(self, morphism.codomain()),
            morphism.map.images(),
        )
    }

    fn decode(&self, graph: &Hypergraph) -> Option<Labelled<L::Label>> {
        let mut found = vec![Vec::new(); graph.node_count()];
        let mut links = vec![&[][..]; graph.node_count()];
        for edge in graph.edges() {
            let item = *edge.sources.first()?;
            match edge.label.strip_prefix("label ") {
                Some(number) => found[item].push(number.parse().ok()?),
                None => links[item] = edge.targets,
            }
        }
        let mut structure = Structure::default();
        for (sort, links) in graph.sorts().iter().zip(links) {
            structure.push(sort.parse().ok()?, links.iter().copied());
        }
        let marks = Marks::new(self);
        let labels: Option<_> = found.iter().map(|own| marks.label(own)).collect();
        let object = self.object_of(structure, labels?).ok()?;
        are_alike(&self.encode(&object), graph).then_some(object)
    }

    fn signature(&self) -> Signature {
        let marks = Marks::new(self);
        let mut signature = Signature::default();
        for colour in 0..self.types().len() {
            signature.add_sort(sort(colour));
            signature.add_body(sort(colour));
            let links = self.types().links(colour);
            if !links.is_empty() {
                let targets = links.iter().copied().map(sort);
                signature.add_edge(sort(colour), EdgeType::new([sort(colour)], targets));
            }
            for &number in marks.all() {
                signature.add_edge(mark(number), EdgeType::new([sort(colour)], []));
                signature.add_value_label(mark(number));
            }
        }
        signature
    }

    fn encode_rule(
        &self,
        rule: &Rule<LabelledMap<L::Label>>,
    ) -> Result<Vec<Rule<Morphism>>, Error> {
        let marks = Marks::new(self);
        check_listed(&marks, rule.left())?;
        check_listed(&marks, rule.right())?;
        if self.labels().relabels() {
            return Ok(vec![relabelling(self, rule)?]);
        }
        marks.check_distributive()?;
        check_gluing(&marks, rule.right())?;
        Ok(vec![rule.map(&|morphism| self.encode_morphism(morphism))?])
    }
}
