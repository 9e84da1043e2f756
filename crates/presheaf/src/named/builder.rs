//! Making an instance from its elements.

use std::sync::Arc;

use dpo_hypergraph::{Expr, GraphBuilder, Item, Value};
use itertools::Itertools;

use super::{Encoding, Flaw, Mention, Misfit, NamedInstance, Presentation};
use crate::{Schema, ValueType};

const NONE: u32 = u32::MAX;

/// Why some elements are not an instance.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct InstanceError {
    /// The element at fault. Elements are numbered in the order in which they are first mentioned.
    pub element: usize,
    /// What is wrong.
    pub cause: Box<Misfit>,
}

impl InstanceError {
    pub(crate) fn new(element: usize, cause: Misfit) -> Self {
        Self {
            element,
            cause: Box::new(cause),
        }
    }
}

/// Collects the elements of a [`NamedInstance`] one by one, as a reader of large files does.
///
/// ```
/// use dpo_presheaf::{InstanceBuilder, Schema};
///
/// let mut builder = InstanceBuilder::new(&Schema::directed_graphs());
/// let [road, from, to] = ["", "a", "b"].map(|name| builder.mention(name));
/// builder.define(road, "edge", &[], Some(&[from, to]))?;
/// assert_eq!(builder.finish()?.to_string(), "{edge(a, b)}");
/// # Ok::<(), dpo_presheaf::InstanceError>(())
/// ```
#[derive(Debug)]
pub struct InstanceBuilder {
    presentation: Presentation,
    /// It holds the named elements as its nodes.
    graph: GraphBuilder,
    named: Vec<u32>,
    values: Vec<Value>,
    /// For each element up to the last that has values, where they start.
    value_starts: Vec<u32>,
}

impl InstanceBuilder {
    /// A builder for an instance of `schema`.
    pub fn new(schema: &Schema) -> Self {
        Self {
            presentation: Presentation::new(Encoding::lean(Arc::new(schema.clone()))),
            graph: GraphBuilder::default(),
            named: Vec::new(),
            values: Vec::new(),
            value_starts: Vec::new(),
        }
    }

    /// Tells it names that may soon be mentioned. That changes nothing but the speed.
    pub fn prefetch<'a>(&self, names: impl IntoIterator<Item = &'a [u8]>) {
        self.graph.prefetch(names);
    }

    /// The number of the element with this name, which is added if it is new or has no name.
    pub fn mention(&mut self, name: &str) -> usize {
        if name.is_empty() {
            return self.presentation.add();
        }
        let node = self.graph.node(name);
        if node == self.named.len() {
            self.named.push(self.presentation.add() as u32);
        }
        self.named[node] as usize
    }

    fn describe(&self, element: usize) -> Mention {
        let graph = self.graph.clone().build().unwrap_or_default();
        let name = self
            .named
            .binary_search(&(element as u32))
            .ok()
            .map(|node| graph.node_name(node));
        self.presentation.describe(element, name.as_deref())
    }

    fn error(&self, element: usize, flaw: Flaw) -> InstanceError {
        InstanceError::new(element, Misfit::Element(self.describe(element), flaw))
    }

    /// Says what `element` is. Values and images that are left out may be given later.
    ///
    /// # Errors
    ///
    /// If they do not fit the sort, or contradict what was said before.
    ///
    /// # Panics
    ///
    /// If a number is not one that [`mention`](Self::mention) gave.
    pub fn define(
        &mut self,
        element: usize,
        sort: &str,
        values: &[Value],
        images: Option<&[usize]>,
    ) -> Result<(), InstanceError> {
        let encoding = &self.presentation.encoding;
        let misfit = |cause: Misfit| InstanceError::new(element, cause);
        let sort = encoding.sort(sort).map_err(misfit)?;
        encoding
            .check_counts(sort, values.len(), images.map(<[_]>::len))
            .map_err(misfit)?;
        for (field, value) in encoding.sorts[sort].fields.iter().zip(values) {
            field.check(ValueType::of(value)).map_err(misfit)?;
        }
        self.set_sort(element, sort)?;
        for (place, &image) in images.into_iter().flatten().enumerate() {
            self.set_sort(
                image,
                self.presentation.encoding.sorts[sort].arrows[place].1,
            )?;
            self.presentation.link(element, place, image);
        }
        self.check_clashes()?;
        self.set_values(element, values)
    }

    fn set_sort(&mut self, element: usize, sort: usize) -> Result<(), InstanceError> {
        self.presentation
            .set_sort(element, sort)
            .map_err(|flaw| self.error(element, flaw))
    }

    fn values(&self, element: usize) -> Option<&[Value]> {
        let count = self.presentation.encoding.sorts[self.presentation.sort(element)]
            .fields
            .len();
        match self.value_starts.get(element) {
            None | Some(&NONE) => (count == 0).then_some(&[]),
            Some(&start) => Some(&self.values[start as usize..][..count]),
        }
    }

    fn set_values(&mut self, element: usize, values: &[Value]) -> Result<(), InstanceError> {
        match self.values(element) {
            _ if values.is_empty() => {}
            Some(old) if old == values => {}
            Some(_) => return Err(self.error(element, Flaw::OtherValues)),
            None => {
                self.value_starts
                    .resize(self.value_starts.len().max(element + 1), NONE);
                self.value_starts[element] = self.values.len() as u32;
                self.values.extend_from_slice(values);
            }
        }
        Ok(())
    }

    fn check_clashes(&mut self) -> Result<(), InstanceError> {
        match self.presentation.take_clashes().first() {
            Some(&clash) => {
                let cause = self
                    .presentation
                    .explain(clash, |element| self.describe(element));
                Err(InstanceError::new(clash.at, cause))
            }
            None => Ok(()),
        }
    }

    /// Fills in the missing images, and checks the equations and that no value is missing.
    fn complete(&mut self) -> Result<(), InstanceError> {
        let given = self.presentation.len();
        for element in 0..given {
            if self.presentation.encoding.sorts.len() == 1 {
                self.set_sort(element, 0)?;
            } else if !self.presentation.has_sort(element) {
                return Err(self.error(element, Flaw::NoSort));
            }
        }
        let completed = self.presentation.complete(0);
        self.check_clashes()?;
        completed.map_err(|endless| self.error(endless.at, Flaw::Endless))?;
        let Some(lacking) = self
            .presentation
            .classes_from(0)
            .find(|&element| self.values(element).is_none())
        else {
            return Ok(());
        };
        if lacking < given {
            return Err(self.error(lacking, Flaw::NeedsValues));
        }
        let is_open = |&element: &usize| {
            self.presentation
                .images(element)
                .any(|image| image >= given)
        };
        let sort = &self.presentation.encoding.sorts[self.presentation.sort(lacking)].name;
        Err(self.error(
            (0..given).find(is_open).unwrap_or(0),
            Flaw::NeedsImages(sort.clone()),
        ))
    }

    /// The instance, with fresh elements as the images that were never given.
    ///
    /// # Errors
    ///
    /// If an element breaks an equation, lacks a sort or values, or would need infinitely many images.
    pub fn finish(mut self) -> Result<NamedInstance, InstanceError> {
        self.complete()?;
        let mut graph = std::mem::take(&mut self.graph);
        let presentation = &self.presentation;
        let mut encoding = presentation.encoding.clone();
        let mut nodes = vec![NONE; presentation.len()];
        for (node, &element) in self.named.iter().enumerate() {
            let sort = presentation.sort(element as usize);
            encoding.has_nodes[sort] = true;
            nodes[element as usize] = node as u32;
            graph
                .set_sort(node, encoding.sorts[sort].name.clone())
                .expect("the node has no sort yet");
        }
        for element in presentation.classes_from(0) {
            let sort = presentation.sort(element);
            if nodes[element] == NONE && encoding.has_nodes[sort] {
                nodes[element] = graph.add_node(encoding.sorts[sort].name.clone()) as u32;
            }
        }
        let mut images = Vec::new();
        for element in presentation.classes_from(0) {
            images.clear();
            images.extend(
                presentation
                    .images(element)
                    .map(|image| nodes[image] as usize),
            );
            let node = (nodes[element] != NONE).then_some(nodes[element] as usize);
            encoding.write(
                &mut graph,
                presentation.sort(element),
                node,
                self.values(element).unwrap_or_default(),
                &images,
            );
        }
        Ok(NamedInstance {
            encoding,
            graph: graph.build().expect("every image has a node"),
        })
    }
}

impl NamedInstance {
    /// The instance with these [elements](crate::element), whose values must be constants. A bare
    /// [`node`](dpo_hypergraph::node) is an element whose sort is known from elsewhere.
    ///
    /// # Errors
    ///
    /// If an element breaks an equation, does not fit its sort, or would need infinitely many images.
    pub fn from_items(
        schema: &Schema,
        items: impl IntoIterator<Item = Item>,
    ) -> Result<Self, InstanceError> {
        let mut builder = InstanceBuilder::new(schema);
        for item in items {
            let element = builder.mention(&item.name);
            if item.sort.is_empty()
                && item.ends.is_none()
                && item.values.is_empty()
                && !item.name.is_empty()
            {
                continue;
            }
            let images = item.ends.as_ref().map(|ends| {
                ends.iter()
                    .flatten()
                    .map(|name| builder.mention(name))
                    .collect_vec()
            });
            let values = item.values.into_iter().map(|value| match value {
                Expr::Value(value) => Ok(value),
                Expr::Truth(truth) => Ok(truth.into()),
                _ => Err(InstanceError::new(element, Misfit::NotConstant)),
            });
            builder.define(
                element,
                &item.sort,
                &values.collect::<Result<Vec<_>, _>>()?,
                images.as_deref(),
            )?;
        }
        builder.finish()
    }
}
