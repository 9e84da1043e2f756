//! Labelled structures on the engine.

use dpo_category::finite::{FiniteLabels, Labelled, LabelledMap, Structure, Structures};
use dpo_category::{Error, MatchKind, Morphism as _, Rule};
use itertools::Itertools;

use super::Encode;
use crate::{Hypergraph, Morphism, Name, Signature};

/// A structure, and for each item the numbers of the labels that it is marked with.
struct Marked<'a> {
    structure: &'a Structure,
    marks: Vec<Vec<usize>>,
}

fn sort(colour: usize) -> Name {
    colour.to_string().into()
}

fn mark(number: usize) -> Name {
    format!("label {number}").into()
}

impl<'a> Marked<'a> {
    /// An item is marked with each label that lies below its own, or where rules relabel, with its own alone.
    fn new<L: FiniteLabels>(category: &Structures<L>, object: &'a Labelled<L::Label>) -> Self {
        let all = category.labels().all();
        let marks = object
            .labels()
            .iter()
            .map(|label| match category.labels().relabels() {
                true => all.iter().positions(|own| own == label).collect(),
                false => all
                    .iter()
                    .positions(|own| {
                        category.is_below(own, label) && is_irreducible(category, &all, own)
                    })
                    .collect(),
            });
        Self {
            structure: object.structure(),
            marks: marks.collect(),
        }
    }

    /// The item of each edge, and its mark unless it leads to the item's links.
    fn edges(&self) -> Vec<(usize, Option<usize>)> {
        let of_item = |(item, marks): (usize, &Vec<usize>)| {
            let body = (!self.structure.links(item).is_empty()).then_some((item, None));
            body.into_iter()
                .chain(marks.iter().map(|&mark| (item, Some(mark))))
                .collect_vec()
        };
        self.marks.iter().enumerate().flat_map(of_item).collect()
    }

    fn graph(&self) -> Hypergraph {
        let mut builder = Hypergraph::builder();
        for &colour in self.structure.colours() {
            builder.add_node(sort(colour));
        }
        for (item, own) in self.edges() {
            match own {
                Some(own) => builder.add_edge(mark(own), [], &[item], &[]),
                None => builder.add_edge(
                    sort(self.structure.colours()[item]),
                    [],
                    &[item],
                    self.structure.links(item),
                ),
            };
        }
        builder.finish()
    }

    fn morphism(&self, to: &Self, images: &[usize]) -> Result<Morphism, Error> {
        let all = to.edges();
        let edges: Result<Vec<usize>, usize> = self
            .edges()
            .into_iter()
            .map(|(item, mark)| all.binary_search(&(images[item], mark)))
            .collect();
        let edges = edges.map_err(|_| {
            Error::Undefined("where rules relabel, only a rule may raise a label".into())
        })?;
        Morphism::new(&self.graph(), &to.graph(), images.to_vec(), edges)
            .map_err(|_| Error::Mismatch)
    }
}

/// Whether `label` is neither the least label nor the join of lesser ones.
fn is_irreducible<L: FiniteLabels>(
    category: &Structures<L>,
    all: &[L::Label],
    label: &L::Label,
) -> bool {
    let lesser = all
        .iter()
        .filter(|&own| own != label && category.is_below(own, label));
    let joined = lesser
        .cloned()
        .reduce(|one, other| category.labels().join(&one, &other).unwrap_or(one));
    joined.is_some_and(|joined| joined != *label)
}

/// An item is a node with an edge to its links. Its label is a set of simple edges on it, one for each
/// irreducible label below it, so that gluing takes their union. Every label must be among
/// [`all`](FiniteLabels::all), and they must form a distributive lattice unless rules relabel.
impl<L: FiniteLabels> Encode for Structures<L> {
    fn encode(&self, object: &Labelled<L::Label>) -> Hypergraph {
        Marked::new(self, object).graph()
    }

    fn encode_morphism(&self, morphism: &LabelledMap<L::Label>) -> Result<Morphism, Error> {
        Marked::new(self, morphism.domain()).morphism(
            &Marked::new(self, morphism.codomain()),
            morphism.map.images(),
        )
    }

    fn decode(&self, graph: &Hypergraph) -> Option<Labelled<L::Label>> {
        let all = self.labels().all();
        let least = all
            .iter()
            .cloned()
            .reduce(|one, other| self.labels().meet(&one, &other))?;
        let mut labels = vec![least; graph.node_count()];
        let mut links = vec![&[][..]; graph.node_count()];
        for edge in graph.edges() {
            let item = *edge.sources.first()?;
            match edge.label.strip_prefix("label ") {
                Some(number) => {
                    labels[item] = self
                        .labels()
                        .join(&labels[item], all.get(number.parse::<usize>().ok()?)?)?
                }
                None => links[item] = edge.targets,
            }
        }
        let mut structure = Structure::default();
        for (sort, links) in graph.sorts().iter().zip(links) {
            structure.push(sort.parse().ok()?, links.iter().copied());
        }
        Labelled::new(structure, labels)
    }

    fn signature(&self) -> Signature {
        let mut signature = Signature::default();
        for colour in 0..self.types().len() {
            signature.add_body(sort(colour));
        }
        for number in 0..self.labels().all().len() {
            signature.add_value_label(mark(number));
        }
        signature
    }

    /// Where rules relabel, an item of the interface keeps its mark only if both sides have it.
    fn encode_rule(
        &self,
        rule: &Rule<LabelledMap<L::Label>>,
    ) -> Result<Vec<Rule<Morphism>>, Error> {
        if !self.labels().relabels() {
            return Ok(vec![rule.map(&|morphism| self.encode_morphism(morphism))?]);
        }
        if !rule.conditions().is_empty() {
            return Err(Error::Undefined(
                "where rules relabel, the engine takes no conditions".into(),
            ));
        }
        let legs = [rule.left(), rule.right()];
        let sides = legs.map(|leg| Marked::new(self, leg.codomain()));
        let mut interface = Marked::new(self, rule.left().domain());
        for (item, marks) in interface.marks.iter_mut().enumerate() {
            marks.retain(|mark| {
                (0..2).all(|side| sides[side].marks[legs[side].map[item]].contains(mark))
            });
        }
        let [left, right] =
            [0, 1].map(|side| interface.morphism(&sides[side], legs[side].map.images()));
        Ok(vec![
            Rule::cloning(left?, right?)?.with_matching(MatchKind::Injective),
        ])
    }
}
