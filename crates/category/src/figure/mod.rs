//! Diagrams for people to read. They belong to no category, so one printer and one painter serve all.

mod description;

use std::fmt;

pub use description::{Description, Item, Link, Shape};

/// Objects that are named once, and the morphisms between them. Print it, or draw it with `Picture::figure`.
///
/// ```
/// use dpo_category::figure::{Content, Description, Figure, Item};
///
/// let mut figure = Figure::default();
/// let point = Content::Items(Description::from_iter([Item::new("x")]));
/// let [from, to] = ["A", "B"].map(|name| figure.add_object(name, point.clone(), None));
/// figure.add_morphism("f", [from, to], "x ↦ x");
/// assert_eq!(figure.to_string(), "A = {x}\nB = {x}\nf: A → B  x ↦ x\n");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Figure {
    objects: Vec<NamedObject>,
    morphisms: Vec<NamedMorphism>,
}

/// What a figure shows of an object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    /// Its items.
    Items(Description),
    /// A text, where its items are not known.
    Text(String),
}

/// A place in a grid, counted from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    /// From the top.
    pub row: u8,
    /// From the left.
    pub column: u8,
}

/// An object of a [`Figure`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedObject {
    /// Its name.
    pub name: String,
    /// What it is.
    pub content: Content,
    /// Where it is drawn. A painter heeds this if every object has a cell of its own.
    pub cell: Option<Cell>,
}

/// A morphism of a [`Figure`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedMorphism {
    /// Its name.
    pub name: String,
    /// The places of its domain and its codomain among the objects.
    pub ends: [usize; 2],
    /// What it does.
    pub map: String,
}

impl Figure {
    /// Adds an object, and gives its place among the objects.
    pub fn add_object(&mut self, name: &str, content: Content, cell: Option<Cell>) -> usize {
        self.objects.push(NamedObject {
            name: name.into(),
            content,
            cell,
        });
        self.objects.len() - 1
    }

    /// Adds a morphism from the first of `ends` to the second.
    ///
    /// # Panics
    ///
    /// If an end is not the place of an object.
    pub fn add_morphism(&mut self, name: &str, ends: [usize; 2], map: &str) {
        let has_ends = ends.iter().all(|&end| end < self.objects.len());
        assert!(has_ends, "an end of `{name}` is not in the figure");
        self.morphisms.push(NamedMorphism {
            name: name.into(),
            ends,
            map: map.into(),
        });
    }

    /// Its objects.
    pub fn objects(&self) -> &[NamedObject] {
        &self.objects
    }

    /// Its morphisms.
    pub fn morphisms(&self) -> &[NamedMorphism] {
        &self.morphisms
    }

    /// A line for each morphism, with its ends and what it does.
    pub fn legend(&self) -> impl Iterator<Item = String> {
        self.morphisms.iter().map(|morphism| {
            let [from, to] = morphism.ends.map(|end| &self.objects[end].name);
            let line = format!("{}: {from} → {to}  {}", morphism.name, morphism.map);
            line.trim_end().into()
        })
    }
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Items(description) => description.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for object in &self.objects {
            writeln!(f, "{} = {}", object.name, object.content)?;
        }
        self.legend().try_for_each(|line| writeln!(f, "{line}"))
    }
}
