//! An object in terms that anyone can read or draw.

use std::fmt;

use itertools::Itertools;

/// An object as a list of named items, which may link to each other.
///
/// ```
/// use dpo_category::figure::{Description, Item, Shape};
///
/// let edge = Item::new("e").with_link("source", 0).with_link("target", 1).with_shape(Shape::Arrow);
/// let graph = Description::from_iter([Item::new("a"), Item::new("b").with_label("red"), edge]);
/// assert_eq!(graph.to_string(), "{a, b: red, e | source(e) = a, target(e) = b}");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    /// The items. A link gives the place of one in this list.
    pub items: Vec<Item>,
}

/// A node, an edge or any other part of an object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// A short name that no other item of the object has.
    pub name: String,
    /// What else there is to say of it, or nothing.
    pub label: String,
    /// The items that it refers to.
    pub links: Vec<Link>,
    /// How it is drawn.
    pub shape: Shape,
}

/// A reference from one item to another, such as the source of an edge.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// What the other item is to this one.
    pub name: String,
    /// The place of the other item.
    pub item: usize,
}

/// How an item is drawn. An arrow or a line needs two links, and nothing may link to it. Otherwise it becomes a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// A vertex, with a named arrow for each link.
    Vertex,
    /// An arrow from its first link to its second.
    Arrow,
    /// A line between its two links.
    Line,
}

impl Item {
    /// A vertex without label or links.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            label: String::new(),
            links: Vec::new(),
            shape: Shape::Vertex,
        }
    }

    /// The same with this label.
    #[must_use]
    pub fn with_label(self, label: impl Into<String>) -> Self {
        let label = label.into();
        Self { label, ..self }
    }

    /// The same with one more link, to the item at this place.
    #[must_use]
    pub fn with_link(mut self, name: impl Into<String>, item: usize) -> Self {
        let name = name.into();
        self.links.push(Link { name, item });
        self
    }

    /// The same with this shape.
    #[must_use]
    pub fn with_shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }
}

/// Its name, and its label if it has one.
impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.label.as_str() {
            "" => write!(f, "{}", self.name),
            label => write!(f, "{}: {label}", self.name),
        }
    }
}

impl Description {
    /// Adds the items of `other` after its own, with `prefix` before their names.
    pub fn append(&mut self, prefix: &str, other: Self) {
        let offset = self.items.len();
        for mut item in other.items {
            item.name.insert_str(0, prefix);
            item.links.iter_mut().for_each(|link| link.item += offset);
            self.items.push(item);
        }
    }

    /// The name of the item at this place, or `?` if there is none.
    pub fn name(&self, item: usize) -> &str {
        self.items.get(item).map_or("?", |item| &item.name)
    }
}

impl FromIterator<Item> for Description {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        let items = items.into_iter().collect();
        Self { items }
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{{}", self.items.iter().format(", "))?;
        let mut separator = " | ";
        for item in &self.items {
            for link in &item.links {
                let image = self.name(link.item);
                write!(f, "{separator}{}({}) = {image}", link.name, item.name)?;
                separator = ", ";
            }
        }
        write!(f, "}}")
    }
}
