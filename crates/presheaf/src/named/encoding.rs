//! How the elements of a schema are written as nodes and hyperedges.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use dpo_hypergraph::{ElementSort, GraphBuilder, Hint, Hypergraph, Name, Signature, Value};
use rustc_hash::FxHashMap;

use super::Misfit;
use crate::{Schema, ValueType};

/// One value of the elements of a sort.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) name: Name,
    /// The label of its edges.
    pub(crate) label: Name,
    pub(crate) value_type: ValueType,
}

impl Field {
    /// Checks that it may hold a value of this type.
    pub(crate) fn check(&self, found: ValueType) -> Result<(), Misfit> {
        if self.value_type.includes(found) {
            return Ok(());
        }
        Err(Misfit::Type {
            value: self.name.clone(),
            wanted: self.value_type,
            found,
        })
    }
}

/// All that the schema says about one sort.
#[derive(Clone, Debug)]
pub(crate) struct Sort {
    pub(crate) name: Name,
    /// For each arrow that leaves it, the arrow's name and the sort that it enters. An index is a place.
    pub(crate) arrows: Vec<(Name, usize)>,
    pub(crate) fields: Vec<Field>,
    /// The number of each equation that starts at it, with its paths as places.
    pub(crate) equations: Vec<(usize, [Vec<usize>; 2])>,
}

impl Sort {
    pub(crate) fn wrong_values(&self, given: usize) -> Misfit {
        Misfit::Values {
            sort: self.name.clone(),
            values: self.fields.iter().map(|own| own.name.clone()).collect(),
            given,
        }
    }
}

/// An arrow, between the sorts with these numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrow {
    pub(crate) from: usize,
    /// Its index among the arrows that leave that sort.
    pub(crate) place: usize,
    pub(crate) to: usize,
}

/// How the instances of one schema are written as hypergraphs, for the engine.
///
/// An element is a node of its sort. An edge with the sort as its label leads from it to its images, and
/// each value is an edge `sort.value` on it. An element that nothing refers to needs no node: it is one
/// edge on its images, with its sort as the label and with all its values.
#[derive(Clone, Debug)]
pub struct Encoding {
    pub(crate) schema: Arc<Schema>,
    pub(crate) sorts: Arc<[Sort]>,
    /// The sort, and for a value the field, that each label stands for.
    labels: Arc<FxHashMap<Name, (usize, Option<usize>)>>,
    /// For each sort, whether its elements are nodes.
    pub(crate) has_nodes: Vec<bool>,
    /// For each sort, once that is asked, whether a pattern may leave the images of its elements open.
    pub(super) is_recursive: Arc<[OnceLock<bool>]>,
}

/// An element as it is read from a hypergraph. Its images are nodes.
pub(crate) struct Entry<'a> {
    pub(crate) place: Place,
    pub(crate) sort: usize,
    /// Those that the graph has.
    pub(crate) values: Vec<Value>,
    pub(crate) images: &'a [usize],
}

#[derive(Clone, Copy)]
pub(crate) enum Place {
    Node(usize),
    Edge(usize),
}

impl Encoding {
    /// The encoding with nodes only for the sorts that some arrow enters.
    pub(crate) fn lean(schema: Arc<Schema>) -> Self {
        let arrows = schema.arrows();
        let place = |&arrow: &usize| {
            arrows[..arrow]
                .iter()
                .filter(|other| other.1 == arrows[arrow].1)
                .count()
        };
        let sort = |(index, name): (usize, &String)| {
            let leaving = arrows.iter().filter(|arrow| arrow.1 == index);
            let fields =
                schema
                    .values()
                    .filter(|value| value.1 == index)
                    .map(|(own, _, value_type)| Field {
                        name: own.into(),
                        label: format!("{name}.{own}").into(),
                        value_type,
                    });
            let equations = schema
                .equations
                .iter()
                .enumerate()
                .filter(|(_, equation)| equation.0 == index);
            Sort {
                name: name.as_str().into(),
                arrows: leaving
                    .map(|(name, _, to)| (name.as_str().into(), *to))
                    .collect(),
                fields: fields.collect(),
                equations: equations
                    .map(|(number, (_, paths))| {
                        (
                            number,
                            paths
                                .each_ref()
                                .map(|path| path.iter().map(place).collect()),
                        )
                    })
                    .collect(),
            }
        };
        let sorts: Arc<[Sort]> = schema.sorts().iter().enumerate().map(sort).collect();
        let mut labels = FxHashMap::default();
        for (index, sort) in sorts.iter().enumerate() {
            labels.insert(sort.name.clone(), (index, None));
            labels.extend(
                sort.fields
                    .iter()
                    .enumerate()
                    .map(|(field, own)| (own.label.clone(), (index, Some(field)))),
            );
        }
        let has_nodes = (0..sorts.len())
            .map(|sort| arrows.iter().any(|arrow| arrow.2 == sort))
            .collect();
        Self {
            is_recursive: sorts.iter().map(|_| OnceLock::new()).collect(),
            schema,
            sorts,
            labels: Arc::new(labels),
            has_nodes,
        }
    }

    /// The encoding without values, in which every element is a node. [`Presheaves`](crate::Presheaves)
    /// implement [`Encode`](dpo_hypergraph::Encode) by it.
    pub fn bare(schema: &Schema) -> Self {
        let mut encoding = Self::lean(Arc::new(schema.without_values()));
        encoding.has_nodes.fill(true);
        encoding
    }

    /// Its schema.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// Gives nodes to every sort that has them in `other`.
    pub(crate) fn widen(&mut self, other: &Self) {
        for (own, other) in self.has_nodes.iter_mut().zip(&other.has_nodes) {
            *own |= other;
        }
    }

    pub(crate) fn label(&self, label: &str) -> Option<(usize, Option<usize>)> {
        self.labels.get(label).copied()
    }

    /// The sort with this name.
    pub(crate) fn sort(&self, name: &str) -> Result<usize, Misfit> {
        match self.label(name) {
            Some((sort, None)) => Ok(sort),
            _ => Err(Misfit::UnknownSort(
                name.into(),
                Hint::among(name, self.schema.sorts()),
            )),
        }
    }

    /// The arrow with this name, if there is one.
    pub(crate) fn arrow(&self, name: &str) -> Option<Arrow> {
        let mut arrows = self.schema.arrows().iter();
        let &(_, from, to) = arrows.find(|arrow| arrow.0 == name)?;
        let mut leaving = self.sorts[from].arrows.iter();
        let place = leaving.position(|arrow| arrow.0 == name)?;
        Some(Arrow { from, place, to })
    }

    /// The arrows that leave `sort`.
    pub(crate) fn leaving(&self, from: usize) -> impl Iterator<Item = Arrow> {
        let arrows = self.sorts[from].arrows.iter().enumerate();
        arrows.map(move |(place, &(_, to))| Arrow { from, place, to })
    }

    /// The sorts to which one or more arrows lead from `sort`.
    pub(crate) fn below(&self, sort: usize) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        let mut pending = vec![sort];
        while let Some(from) = pending.pop() {
            let entered = self.leaving(from).map(|arrow| arrow.to);
            pending.extend(entered.filter(|&to| reached.insert(to)));
        }
        reached
    }

    /// Checks that an element of `sort` is given all its values or none, and likewise its images.
    pub(crate) fn check_counts(
        &self,
        sort: usize,
        values: usize,
        images: Option<usize>,
    ) -> Result<(), Misfit> {
        let sort = &self.sorts[sort];
        if values != 0 && values != sort.fields.len() {
            return Err(sort.wrong_values(values));
        }
        match images {
            Some(given) if given != sort.arrows.len() => Err(Misfit::Images {
                sort: sort.name.clone(),
                arrows: sort.arrows.iter().map(|arrow| arrow.0.clone()).collect(),
                given,
            }),
            _ => Ok(()),
        }
    }

    pub(crate) fn signature(&self) -> Signature {
        let mut signature = Signature::default();
        for (sort, &has_nodes) in self.sorts.iter().zip(&self.has_nodes) {
            let images = sort.arrows.iter();
            let images = images.map(|&(_, to)| self.sorts[to].name.clone());
            let mut elements = if has_nodes {
                ElementSort::nodes(images)
            } else {
                ElementSort::edges(images)
            };
            for field in &sort.fields {
                elements = elements.with_value(field.label.clone(), field.value_type);
            }
            for (_, paths) in &sort.equations {
                elements = elements.with_equation(paths.clone());
            }
            signature.add_elements(sort.name.clone(), elements);
        }
        signature
    }

    /// Adds the edges of an element, which is `node` if its sort has nodes.
    pub(crate) fn write(
        &self,
        builder: &mut GraphBuilder,
        sort: usize,
        node: Option<usize>,
        values: &[Value],
        images: &[usize],
    ) {
        debug_assert_eq!(node.is_some(), self.has_nodes[sort]);
        let sort = &self.sorts[sort];
        let Some(node) = node else {
            builder.add_edge(sort.name.clone(), values.iter().cloned(), images, &[]);
            return;
        };
        if !images.is_empty() {
            builder.add_edge(sort.name.clone(), [], &[node], images);
        }
        for (field, value) in sort.fields.iter().zip(values) {
            builder.add_edge(field.label.clone(), [value.clone()], &[node], &[]);
        }
    }

    /// The elements of `graph`: its nodes, then the others. `None` unless it encodes an instance, but
    /// for missing values and for the equations.
    pub(crate) fn read<'a>(&self, graph: &'a Hypergraph) -> Option<Vec<Entry<'a>>> {
        let node = |(node, sort): (usize, &Name)| {
            let sort = self.sort(sort).ok().filter(|&sort| self.has_nodes[sort])?;
            Some(Entry {
                place: Place::Node(node),
                sort,
                values: Vec::new(),
                images: &[],
            })
        };
        let mut entries: Vec<Entry<'a>> = graph
            .sorts()
            .iter()
            .enumerate()
            .map(node)
            .collect::<Option<_>>()?;
        let mut values = Vec::new();
        for (index, edge) in graph.edges().enumerate() {
            let (sort, field) = self.label(edge.label)?;
            if !self.has_nodes[sort] && field.is_none() {
                entries.push(Entry {
                    place: Place::Edge(index),
                    sort,
                    values: edge.values.to_vec(),
                    images: edge.nodes,
                });
                continue;
            }
            let &[node] = edge.sources else { return None };
            match field {
                _ if entries[node].sort != sort => return None,
                Some(field) => values.push((field, node, edge.values.first()?)),
                None if entries[node].images.is_empty() => entries[node].images = edge.targets,
                None => return None,
            }
        }
        values.sort_by_key(|&(field, ..)| field);
        for (_, node, value) in values {
            entries[node].values.push(value.clone());
        }
        let has_images = |entry: &Entry<'_>| {
            let wanted = self.sorts[entry.sort].arrows.iter().map(|arrow| arrow.1);
            wanted.eq(entry.images.iter().map(|&node| entries[node].sort))
        };
        entries.iter().all(has_images).then_some(entries)
    }
}
