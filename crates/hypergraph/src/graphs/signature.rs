//! Signatures, and the inference of sorts from them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Edge, EdgeFault, GraphError, Hint, Name, NodeFault, Roles, Value, ValueType};

/// One way in which a label may be used.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EdgeType {
    values: Vec<ValueType>,
    sources: usize,
    sorts: Vec<Name>,
}

impl EdgeType {
    /// Edges without values from these source sorts to these target sorts.
    pub fn new<N: Into<Name>>(
        sources: impl IntoIterator<Item = N>,
        targets: impl IntoIterator<Item = N>,
    ) -> Self {
        let mut sorts: Vec<Name> = sources.into_iter().map(Into::into).collect();
        let sources = sorts.len();
        sorts.extend(targets.into_iter().map(Into::into));
        Self {
            values: Vec::new(),
            sources,
            sorts,
        }
    }

    /// The same, with one more value of this type.
    pub fn with_value(mut self, value_type: ValueType) -> Self {
        self.values.push(value_type);
        self
    }

    /// The types of its values.
    pub fn values(&self) -> &[ValueType] {
        &self.values
    }

    pub(super) fn is_binary(&self) -> bool {
        self.sorts.len() == 2
    }

    fn mirrored(mut self) -> Self {
        self.sorts.reverse();
        self
    }

    pub(super) fn sort_at(&self, place: usize) -> &Name {
        &self.sorts[place]
    }

    /// The sorts of the sources.
    pub fn sources(&self) -> &[Name] {
        &self.sorts[..self.sources]
    }

    /// The sorts of the targets.
    pub fn targets(&self) -> &[Name] {
        &self.sorts[self.sources..]
    }

    pub(crate) fn admits_values(&self, values: &[Value]) -> bool {
        self.values.len() == values.len()
            && self
                .values
                .iter()
                .zip(values)
                .all(|(own, value)| own.includes(ValueType::of(value)))
    }

    /// `allows` tells whether a node may stand where a sort is wanted.
    fn admits(&self, edge: &Use<'_>, allows: &impl Fn(usize, &Name) -> bool) -> bool {
        (self.sources, self.sorts.len(), self.values.len())
            == (edge.sources, edge.nodes.len(), edge.values.len())
            && self
                .values
                .iter()
                .zip(&edge.values)
                .all(|(want, have)| have.is_none_or(|have| want.includes(have)))
            && self
                .sorts
                .iter()
                .zip(edge.nodes)
                .all(|(want, &node)| allows(node, want))
    }
}

impl fmt::Display for EdgeType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.values.is_empty() {
            write!(f, "[{}]", self.values.iter().format(", "))?;
        }
        let arrow = if self.targets().is_empty() {
            ""
        } else {
            " -> "
        };
        write!(
            f,
            "({}{arrow}{})",
            self.sources().iter().format(", "),
            self.targets().iter().format(", ")
        )
    }
}

/// An edge as type inference sees it. The type of a value may be unknown.
#[derive(Clone)]
pub(crate) struct Use<'a> {
    pub(crate) label: &'a Name,
    pub(crate) values: SmallVec<[Option<ValueType>; 8]>,
    pub(crate) sources: usize,
    pub(crate) nodes: &'a [usize],
    /// Whether it is only searched for. Then it may need a more special sort than a node is known to have.
    pub(crate) is_matched: bool,
    /// The nodes before this one are matched by patterns around that of the edge. It only tests them, and does not narrow their sorts.
    pub(crate) first_own: usize,
}

impl<'a> Use<'a> {
    /// An edge whose values are known.
    pub(crate) fn of(
        label: &'a Name,
        values: &[Value],
        sources: usize,
        nodes: &'a [usize],
    ) -> Self {
        let values = values
            .iter()
            .map(|value| Some(ValueType::of(value)))
            .collect();
        Self {
            is_matched: false,
            first_own: 0,
            label,
            values,
            sources,
            nodes,
        }
    }
}

/// Sorts, and the types of edge labels, which may be overloaded. The empty signature allows everything.
///
/// ```
/// use dpo_hypergraph::{EdgeType, Hypergraph, Signature, edge};
///
/// let mut signature = Signature::default();
/// signature.add_edge("holds", EdgeType::new(["Process"], ["Resource"]));
/// let graph = Hypergraph::from_items([edge("holds", ["p"], ["r"])])?.typed(&signature)?;
/// assert_eq!(graph.sorts(), ["Process", "Resource"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub(super) sorts: BTreeSet<Name>,
    /// A symmetric label has each of its types in both orders, so that inference treats it as overloaded.
    pub(super) edges: BTreeMap<Name, Vec<EdgeType>>,
    pub(crate) roles: Roles,
}

impl Signature {
    /// Declares a sort.
    pub fn add_sort(&mut self, sort: impl Into<Name>) {
        self.sorts.insert(sort.into());
    }

    /// Declares one more type for `label`, and the sorts in it.
    pub fn add_edge(&mut self, label: impl Into<Name>, edge_type: EdgeType) {
        self.sorts.extend(edge_type.sorts.iter().cloned());
        let label = label.into();
        let orders = if self.is_symmetric(&label) && edge_type.is_binary() {
            let edge_type = EdgeType {
                sources: 2,
                ..edge_type
            };
            vec![edge_type.clone(), edge_type.mirrored()]
        } else {
            vec![edge_type]
        };
        let types = self.edges.entry(label).or_default();
        for order in orders {
            if !types.contains(&order) {
                types.push(order);
            }
        }
    }

    /// Whether no sort and no type is declared.
    pub fn is_untyped(&self) -> bool {
        self.sorts.is_empty() && self.edges.is_empty()
    }

    /// The sorts, by name.
    pub fn sorts(&self) -> impl Iterator<Item = &Name> {
        self.sorts.iter()
    }

    /// The labels with each of their types, by name. A type of a symmetric label has two sources, and comes once.
    pub fn edges(&self) -> impl Iterator<Item = (&Name, &EdgeType)> {
        let labels = self.edges.keys();
        labels.flat_map(|label| {
            self.types_of(label)
                .map(move |edge_type| (label, edge_type))
        })
    }

    /// The types of `label`, as they were declared.
    fn types_of(&self, label: &Name) -> impl Iterator<Item = &EdgeType> + use<'_> {
        let types = self.edges.get(label).map_or(&[][..], Vec::as_slice);
        let is_symmetric = self.is_symmetric(label);
        let declared = types.iter().enumerate().filter(move |&(index, own)| {
            !(is_symmetric && types[..index].contains(&own.clone().mirrored()))
        });
        declared.map(|(_, own)| own)
    }

    /// The types of `label` for nodes of these sorts and this many values.
    pub(crate) fn types_on(
        &self,
        label: &Name,
        sources: usize,
        sorts: &[Name],
        values: usize,
    ) -> Vec<EdgeType> {
        let fits = |known: &&EdgeType| {
            known.sources == sources
                && known.values.len() == values
                && known.sorts.len() == sorts.len()
                && sorts
                    .iter()
                    .zip(&known.sorts)
                    .all(|(own, wanted)| self.is_subsort(own, wanted))
        };
        self.edges
            .get(label)
            .into_iter()
            .flatten()
            .filter(fits)
            .cloned()
            .collect()
    }

    /// Whether `edge` fits a declaration, where the nodes have these sorts.
    pub(super) fn admits(&self, edge: Edge<'_>, sorts: &[Name]) -> bool {
        let used = Use::of(edge.label, edge.values, edge.sources.len(), edge.nodes);
        let allows = |node: usize, wanted: &Name| self.is_subsort(&sorts[node], wanted);
        let mut types = self.edges.get(edge.label).into_iter().flatten();
        self.is_untyped() || types.any(|own| own.admits(&used, &allows))
    }

    /// Fills in the empty `sorts`, and checks all of them and all edges.
    pub(crate) fn infer<'a>(
        &self,
        sorts: &mut [Name],
        edges: impl Iterator<Item = Use<'a>> + Clone,
    ) -> Result<(), GraphError> {
        if self.is_untyped() {
            return Ok(());
        }
        if let Some(node) = sorts
            .iter()
            .position(|sort| !sort.is_empty() && !self.sorts.contains(sort))
        {
            let hint = Hint::among(&sorts[node], self.sorts());
            return Err(GraphError::Node(
                node,
                NodeFault::UnknownSort(sorts[node].clone(), hint),
            ));
        }
        if !self.roles.subsorts.is_flat() {
            return self.infer_among_subsorts(sorts, edges);
        }
        if let Ok(only) = self.sorts.iter().exactly_one() {
            sorts.fill(only.clone());
        }
        // A node that learns its sort wakes the overloaded edges that were waiting for it.
        let mut waiting = BTreeMap::<usize, Vec<usize>>::new();
        let mut undecided = Vec::new();
        let mut woken = Vec::new();
        for (index, edge) in edges.enumerate() {
            self.narrow(index, &edge, sorts, &mut woken)?;
            let open = edge.nodes.iter().filter(|&&node| sorts[node].is_empty());
            if open
                .map(|&node| waiting.entry(node).or_default().push(undecided.len()))
                .count()
                > 0
            {
                undecided.push((index, edge));
            }
            while let Some(node) = woken.pop() {
                for (index, edge) in waiting
                    .remove(&node)
                    .into_iter()
                    .flatten()
                    .map(|entry| &undecided[entry])
                {
                    self.narrow(*index, edge, sorts, &mut woken)?;
                }
            }
        }
        match sorts.iter().position(|sort| sort.is_empty()) {
            Some(node) => Err(GraphError::Node(node, NodeFault::NoSort)),
            None => Ok(()),
        }
    }

    /// The declarations that `edge`, which has this index, may fit. There is at least one.
    pub(super) fn fitting(
        &self,
        index: usize,
        edge: &Use<'_>,
        allows: impl Fn(usize, &Name) -> bool,
    ) -> Result<SmallVec<[&EdgeType; 4]>, GraphError> {
        let label = edge.label;
        let Some(types) = self.edges.get(label) else {
            let hint = Hint::among(label, self.edges.keys());
            return Err(GraphError::Edge(
                index,
                EdgeFault::UnknownLabel(label.clone(), hint),
            ));
        };
        let fitting: SmallVec<_> = types
            .iter()
            .filter(|known| known.admits(edge, &allows))
            .collect();
        if fitting.is_empty() {
            let fault = EdgeFault::Misfit {
                label: label.clone(),
                declared: self.types_of(label).cloned().collect(),
            };
            return Err(GraphError::Edge(index, fault));
        }
        Ok(fitting)
    }

    /// Gives each node of `edge` the sort on which all fitting types agree.
    fn narrow(
        &self,
        index: usize,
        edge: &Use<'_>,
        sorts: &mut [Name],
        woken: &mut Vec<usize>,
    ) -> Result<(), GraphError> {
        loop {
            let fitting = self.fitting(index, edge, |node, wanted| {
                sorts[node].is_empty() || sorts[node] == *wanted
            })?;
            let first = fitting[0];
            let agreed = |&(place, &node): &(usize, &usize)| {
                sorts[node].is_empty()
                    && fitting
                        .iter()
                        .all(|known| known.sorts[place] == first.sorts[place])
            };
            let Some((place, &node)) = edge.nodes.iter().enumerate().find(agreed) else {
                return Ok(());
            };
            sorts[node] = first.sorts[place].clone();
            woken.push(node);
        }
    }
}
