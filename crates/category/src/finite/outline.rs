//! Objects as labelled items with ties between them.

use itertools::Itertools;

use super::{Function, Labeller, Structure, write_number};
use crate::Category;

/// A category whose objects are made of numbered items, and whose morphisms are functions between them.
///
/// It gives keys to the [combinators](crate::combinators) that hold a morphism in each object. The key of such an
/// object cannot be made from the keys of its parts.
///
/// ```
/// use dpo_category::finite::{Concrete, Structure, Structures};
///
/// let graphs = Structures::plain();
/// let [forth, back] = [[0, 1], [1, 0]].map(|edge| graphs.unlabelled(Structure::graph(2, [edge])));
/// assert_eq!(graphs.outline(&forth).len(), 3);
/// assert_eq!(graphs.outline(&forth).key(), graphs.outline(&back).key());
/// ```
pub trait Concrete: Category {
    /// The items of `object`. A bijection between the items of two objects must keep labels and ties exactly if it is
    /// the [map](Self::item_map) of an isomorphism.
    fn outline(&self, object: &Self::Object) -> Outline;

    /// What `morphism` does to the items. Two morphisms with the same ends and the same map must be equal.
    fn item_map(&self, morphism: &Self::Morphism) -> Function;
}

/// The items of an object of a [`Concrete`] category. Each has a label, and is tied to items at numbered places. Ties
/// that share a place have no order, as the ends of an undirected edge have none.
///
/// ```
/// use dpo_category::finite::Outline;
///
/// let edge = |ends: [&str; 2]| {
///     let mut outline = Outline::default();
///     let edge = outline.push("edge");
///     for end in ends {
///         let node = outline.push(end);
///         outline.tie(edge, 0, node);
///     }
///     outline
/// };
/// assert_eq!(edge(["red", "blue"]).key(), edge(["blue", "red"]).key());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Outline {
    labels: Vec<Vec<u8>>,
    ties: Vec<Tie>,
}

#[derive(Clone, Copy, Debug)]
struct Tie {
    from: usize,
    place: usize,
    to: usize,
}

/// The colours become labels, and the links ties.
impl From<&Structure> for Outline {
    fn from(structure: &Structure) -> Self {
        let mut outline = Self::default();
        for (item, &colour) in structure.colours().iter().enumerate() {
            outline.push([]);
            outline.mark(item, &[colour]);
            for (place, &link) in structure.links(item).iter().enumerate() {
                outline.tie(item, place, link);
            }
        }
        outline
    }
}

impl Outline {
    /// Adds an item, and returns its number.
    pub fn push(&mut self, label: impl Into<Vec<u8>>) -> usize {
        self.labels.push(label.into());
        self.labels.len() - 1
    }

    /// Ties one item to another. [`key`](Self::key) panics if one of them is never added.
    pub fn tie(&mut self, from: usize, place: usize, to: usize) {
        self.ties.push(Tie { from, place, to });
    }

    /// How many items it has.
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    pub(crate) fn label(&self, item: usize) -> &[u8] {
        &self.labels[item]
    }

    /// Puts `bytes` after an item's label.
    pub(super) fn extend_label(&mut self, item: usize, bytes: &[u8]) {
        self.labels[item].extend_from_slice(bytes);
    }

    /// Puts `numbers` in front of an item's label. Labels stay apart if every item is marked.
    pub(crate) fn mark(&mut self, item: usize, numbers: &[usize]) {
        let mut label = Vec::new();
        write_number(&mut label, numbers.len() as u64);
        for &number in numbers {
            write_number(&mut label, number as u64);
        }
        label.append(&mut self.labels[item]);
        self.labels[item] = label;
    }

    /// The items of `parts` in turn, each marked with its part.
    pub(crate) fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut sum = Self::default();
        for (number, part) in parts.into_iter().enumerate() {
            let offset = sum.len();
            for label in part.labels {
                let item = sum.push(label);
                sum.mark(item, &[number]);
            }
            for tie in part.ties {
                sum.tie(offset + tie.from, tie.place, offset + tie.to);
            }
        }
        sum
    }

    /// Bytes that are equal for two outlines exactly when a bijection of their items keeps labels and ties.
    pub fn key(&self) -> Vec<u8> {
        let labels = self.labels.iter().sorted().dedup().collect_vec();
        let mut key = Vec::new();
        write_number(&mut key, labels.len() as u64);
        for label in &labels {
            write_number(&mut key, label.len() as u64);
            key.extend_from_slice(label);
        }
        let mut labeller = Labeller::default();
        for label in &self.labels {
            labeller.add_vertex(labels.partition_point(|&other| other < label) as u32);
        }
        for tie in &self.ties {
            labeller.add_tuple(tie.place as u32, [tie.from as u32, tie.to as u32]);
        }
        labeller.write_key(&mut key);
        key
    }
}
