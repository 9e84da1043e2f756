//! Labels whose edges are more than hyperedges: they form a set, or they describe an element of a schema.

use std::collections::{BTreeMap, BTreeSet};

use dpo_category::finite::{Equation, Function};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Edge, ElementSort, Hypergraph, Morphism, Name, Signature, Subsorts, ValueType};

/// What the edges of one label are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Parallel edges are different.
    Plain,
    /// Parallel edges with equal values are one.
    Simple,
    /// A value of the element that is its node. It is simple.
    Value,
    /// The first node is an element, and the others are its images. The element exists only as long
    /// as this edge does. It is simple.
    Body,
}

/// All that a signature declares beside the types of edges.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Roles {
    /// The labels whose edges go with a deleted node, and never dangle.
    pub(crate) attributes: BTreeSet<Name>,
    counters: BTreeSet<Name>,
    /// The labels whose edges have no direction.
    pub(crate) symmetric: BTreeSet<Name>,
    pub(crate) subsorts: Subsorts,
    pub(super) by_label: BTreeMap<Name, Role>,
    /// The sorts and labels that some equation starts at. Its colour is an index into them.
    starts: Vec<Name>,
    pub(crate) equations: Vec<Equation>,
    /// In a schema, the types of the values that each label carries.
    pub(crate) value_types: BTreeMap<Name, Vec<ValueType>>,
    /// The labels of the values that each node of a sort has.
    pub(crate) fields: BTreeMap<Name, Vec<Name>>,
    /// In a schema, all its sorts.
    pub(crate) elements: BTreeMap<Name, ElementSort>,
}

impl Roles {
    pub(crate) fn of(&self, label: &Name) -> Role {
        self.by_label.get(label).copied().unwrap_or(Role::Plain)
    }

    pub(crate) fn are_plain(&self) -> bool {
        self.by_label.is_empty()
    }

    /// The colour by which the equations know a sort or a label.
    pub(crate) fn colour(&self, name: &Name) -> usize {
        let position = self.starts.iter().position(|own| own == name);
        position.unwrap_or(self.starts.len())
    }

    /// The same, where an equation is about to start at `name`.
    pub(super) fn add_colour(&mut self, name: &Name) -> usize {
        if !self.starts.contains(name) {
            self.starts.push(name.clone());
        }
        self.colour(name)
    }

    /// Whether `graph` has some edge with a role twice.
    pub(super) fn has_repeats<'g>(&self, graph: &'g Hypergraph) -> bool {
        // Neighbouring edges mostly have one label, which then needs no look-up.
        let mut latest: Option<(&Name, Role)> = None;
        let has_role = |edge: &Edge<'g>| {
            let known = latest.filter(|&(label, _)| label == edge.label);
            let role = known.map_or_else(|| self.of(edge.label), |(_, role)| role);
            latest = Some((edge.label, role));
            role != Role::Plain
        };
        !graph.edges().filter(has_role).all_unique()
    }

    /// The morphism that makes the parallel edges of each label with a role one.
    pub(crate) fn collapse(&self, graph: &Hypergraph) -> Morphism {
        let mut seen = FxHashMap::default();
        let mut kept = Vec::new();
        let mut images = Vec::new();
        for (index, edge) in graph.edges().enumerate() {
            let image = match self.of(edge.label) {
                Role::Plain => kept.len(),
                _ => *seen.entry(edge).or_insert(kept.len()),
            };
            if image == kept.len() {
                kept.push(index);
            }
            images.push(image);
        }
        let result = graph.with_edges(&kept);
        let edges = Function::new(images, kept.len()).expect("each image is a kept edge");
        Morphism::unchecked(
            graph,
            &result,
            Function::identity(graph.node_count()),
            edges,
        )
    }
}

impl Signature {
    /// What the edges with this label are.
    pub fn role(&self, label: &Name) -> Role {
        self.roles.of(label)
    }

    /// Declares that the edges with this label form a set: a graph has each at most once, and creating
    /// or merging never makes a second. This alone does not make the signature typed.
    ///
    /// ```
    /// use dpo_hypergraph::{Hypergraph, Signature, edge};
    ///
    /// let mut signature = Signature::default();
    /// signature.add_simple("e");
    /// let twice = Hypergraph::from_items([edge("e", ["a"], ["b"]), edge("e", ["a"], ["b"])])?;
    /// assert_eq!(twice.typed(&signature)?.edge_count(), 1);
    /// # Ok::<(), dpo_hypergraph::GraphError>(())
    /// ```
    pub fn add_simple(&mut self, label: impl Into<Name>) {
        self.roles.by_label.insert(label.into(), Role::Simple);
    }

    /// The signature of its graphs with blanks in the place of some values. It declares no types, which blanks would break.
    /// The simple labels that have blanks are ordinary ones.
    pub(crate) fn with_blanks(&self, has_blanks: impl Fn(&Name) -> bool) -> Self {
        let mut signature = Self {
            roles: self.roles.clone(),
            ..Self::default()
        };
        let roles = &mut signature.roles.by_label;
        roles.retain(|label, role| !(*role == Role::Simple && has_blanks(label)));
        signature
    }

    /// Declares that the edges with this label never dangle: a deleted node takes them with it. This
    /// alone does not make the signature typed.
    pub fn add_attribute(&mut self, label: impl Into<Name>) {
        self.roles.attributes.insert(label.into());
    }

    /// Declares that an edge with this label stands for as many tokens as its first value says, when formulas count.
    /// Rules see an ordinary edge.
    pub fn add_counter(&mut self, label: impl Into<Name>) {
        self.roles.counters.insert(label.into());
    }

    /// The labels that are declared to be counters, by name.
    pub fn counter_labels(&self) -> impl Iterator<Item = &Name> {
        self.roles.counters.iter()
    }

    /// The labels that are declared to be attributes, by name.
    pub fn attribute_labels(&self) -> impl Iterator<Item = &Name> {
        self.roles.attributes.iter()
    }

    /// The labels that are declared simple, by name.
    pub fn simple_labels(&self) -> impl Iterator<Item = &Name> {
        let simple = self
            .roles
            .by_label
            .iter()
            .filter(|(_, role)| **role == Role::Simple);
        simple.map(|(label, _)| label)
    }

    /// The declared type of the value in this place of a label. With none or several it is a list, which may be any value.
    pub fn value_type(&self, label: &Name, place: usize) -> ValueType {
        let declared = self
            .edges()
            .filter(|(own, _)| *own == label)
            .map(|(_, edge)| edge.values());
        let of_schema = self.roles.value_types.get(label).map(Vec::as_slice);
        let types = declared
            .chain(of_schema)
            .filter_map(|types| types.get(place).copied());
        types.dedup().exactly_one().unwrap_or(ValueType::List)
    }

    /// Whether some element of a schema is a node with images, or is bound by an equation. To delete or to clone a node
    /// may then do more than to drop or to copy its edges.
    pub fn has_dependent_elements(&self) -> bool {
        self.roles.by_label.values().contains(&Role::Body) || !self.roles.equations.is_empty()
    }

    /// Whether to merge nodes never merges anything else: no label is simple, and no [element](Self::add_elements) is
    /// described by edges or bound by an equation.
    pub fn has_plain_edges(&self) -> bool {
        self.roles.are_plain() && self.roles.equations.is_empty()
    }
}
