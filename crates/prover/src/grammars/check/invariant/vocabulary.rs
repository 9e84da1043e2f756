//! The sorts and the shapes of edge that a graph may have, as finitely many cases.
//!
//! Without declarations a graph may have any edge. Those that no pattern matches still count for paths, degrees and the
//! dangling condition, so they get shapes that stand for many.

use dpo_hypergraph::lowered::{EdgePattern, Role};
use dpo_hypergraph::{Name, Path, Signature, ValueType, Variant};
use itertools::Itertools;

use super::Kind;

/// What the edges of a shape stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Themselves.
    Exact,
    /// The edges on such nodes that have no exact shape. A path may follow them.
    Rest,
    /// One end of an edge that has no other shape.
    End,
}

/// A label, with the numbers of nodes and values that some of its edges have.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub(crate) label: Name,
    pub(crate) sources: usize,
    pub(crate) ends: usize,
    pub(crate) values: Vec<ValueType>,
    pub(crate) is_symmetric: bool,
    pub(crate) role: Role,
    pub(crate) standing: Standing,
}

pub(crate) struct Vocabulary<'a> {
    pub(crate) signature: &'a Signature,
    pub(crate) shapes: Vec<Shape>,
    /// The sorts that a node can have, if they are declared.
    pub(crate) sorts: Option<Vec<Name>>,
}

/// `other`, with as many underscores as it needs to differ from all these names.
fn other_than<'n>(names: impl Iterator<Item = &'n Name> + Clone) -> Name {
    let mut name = String::from("other");
    while names.clone().any(|own| **own == *name) {
        name.push('_');
    }
    name.into()
}

impl<'a> Vocabulary<'a> {
    /// The cases that `readers`, which are rules and conditions, can tell apart.
    pub(crate) fn new(signature: &'a Signature, readers: &[&Variant]) -> Self {
        let mut vocabulary = Self {
            signature,
            shapes: Vec::new(),
            sorts: None,
        };
        vocabulary.add_elements();
        vocabulary.add_declarations();
        for edge in readers.iter().flat_map(|reader| reader.edges()) {
            let values = vec![ValueType::List; edge.values.len()];
            vocabulary.add(
                &edge.label,
                [edge.sources, edge.nodes.len()],
                values,
                Standing::Exact,
            );
        }
        if vocabulary.sorts.is_none() {
            vocabulary.add_strangers(readers);
        }
        vocabulary
    }

    fn add(
        &mut self,
        label: &Name,
        [sources, ends]: [usize; 2],
        values: Vec<ValueType>,
        standing: Standing,
    ) {
        let is_symmetric = self.signature.is_symmetric(label) && ends == 2;
        let sources = if is_symmetric { 2 } else { sources };
        if self
            .find(label, [sources, ends], values.len(), standing)
            .is_none()
        {
            // Two edges of another standing may differ in what it does not show.
            let role = if standing == Standing::Exact {
                self.signature.role(label)
            } else {
                Role::Plain
            };
            self.shapes.push(Shape {
                label: label.clone(),
                sources,
                ends,
                values,
                is_symmetric,
                role,
                standing,
            });
        }
    }

    pub(super) fn find(
        &self,
        label: &Name,
        nodes: [usize; 2],
        values: usize,
        standing: Standing,
    ) -> Option<usize> {
        self.shapes.iter().position(|own| {
            (
                &own.label,
                [own.sources, own.ends],
                own.values.len(),
                own.standing,
            ) == (label, nodes, values, standing)
        })
    }

    fn add_elements(&mut self) {
        for (sort, elements) in self.signature.element_sorts() {
            let images = elements.images().len();
            let sorts = self.sorts.get_or_insert_default();
            if !elements.has_nodes() {
                let values = elements.values().iter().map(|(_, own)| *own);
                self.add(sort, [images, images], values.collect(), Standing::Exact);
                continue;
            }
            sorts.push(sort.clone());
            if images > 0 {
                self.add(sort, [1, 1 + images], Vec::new(), Standing::Exact);
            }
            for (label, value_type) in elements.values() {
                self.add(label, [1, 1], vec![*value_type], Standing::Exact);
            }
        }
    }

    fn add_declarations(&mut self) {
        let signature = self.signature;
        if signature.is_untyped() {
            return;
        }
        let concrete = signature
            .sorts()
            .filter(|sort| !signature.is_abstract(sort));
        self.sorts
            .get_or_insert_with(|| concrete.cloned().collect());
        for (label, declared) in signature.edges() {
            let ends = declared.sources().len() + declared.targets().len();
            // A place has a type of its own only if all declarations of the label agree on it.
            let values = declared.values().iter().enumerate().map(|(place, &own)| {
                let mut all = signature.edges().filter(|(other, _)| *other == label);
                let agree = all
                    .all(|(_, other)| other.values().get(place).is_none_or(|&other| other == own));
                if agree { own } else { ValueType::List }
            });
            self.add(
                label,
                [declared.sources().len(), ends],
                values.collect(),
                Standing::Exact,
            );
        }
    }

    fn add_strangers(&mut self, readers: &[&Variant]) {
        let signature = self.signature;
        let special = signature
            .attribute_labels()
            .chain(signature.symmetric_labels())
            .collect_vec();
        let mut follows_any_edge = false;
        for atom in readers.iter().flat_map(|reader| reader.path_atoms()) {
            match atom {
                Path::Edge(label, _) => self.add(label, [1, 2], Vec::new(), Standing::Rest),
                Path::Flag(label, _) => self.add(label, [1, 1], Vec::new(), Standing::Rest),
                _ => follows_any_edge |= *atom == Path::AnyEdge,
            }
        }
        let labels = self.shapes.iter().map(|shape| &shape.label);
        let other = other_than(labels.chain(special.iter().copied()));
        for label in special
            .into_iter()
            .chain([&other])
            .filter(|_| follows_any_edge)
        {
            self.add(label, [1, 2], Vec::new(), Standing::Rest);
        }
        // A node of an edge without targets counts for no degree, but the edge may dangle from it.
        self.add(&other, [1, 1], Vec::new(), Standing::Rest);
        // An end that counts for the outdegree, and one that counts for the indegree.
        for nodes in [[1, 1], [0, 1]] {
            self.add(&other, nodes, Vec::new(), Standing::End);
        }
    }

    /// The index of the shape of an edge of a rule or a condition.
    pub(crate) fn shape_of(&self, edge: &EdgePattern) -> usize {
        let found = self.find(
            &edge.label,
            [edge.sources, edge.nodes.len()],
            edge.values.len(),
            Standing::Exact,
        );
        found.expect("each edge of a reader has its shape")
    }

    /// How many nodes an item of this kind is attached to.
    pub(crate) fn ends(&self, kind: Kind) -> usize {
        match kind {
            Kind::Node => 0,
            Kind::Edge(shape) => self.shapes[shape].ends,
        }
    }

    /// A sort that a node can have, and that is within exactly those of these sorts that have `true` beside them.
    pub(crate) fn sort_with(&self, tests: &[(Name, bool)]) -> Option<Name> {
        let tested = tests.iter().map(|(sort, _)| sort);
        let candidates = match &self.sorts {
            Some(declared) if !declared.is_empty() => declared.clone(),
            _ => tested
                .clone()
                .cloned()
                .chain([Name::default(), other_than(tested)])
                .collect(),
        };
        let passes = |own: &Name| {
            tests
                .iter()
                .all(|(sort, is_within)| self.signature.is_subsort(own, sort) == *is_within)
        };
        candidates.into_iter().find(passes)
    }
}
