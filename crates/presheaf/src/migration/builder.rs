//! Making a morphism of schemas from names, and checking it.

use std::collections::BTreeMap;

use dpo_hypergraph::Value;
use itertools::Itertools;

use super::{SchemaMorphism, ValuePath};
use crate::named::Equality;
use crate::{Encoding, Presheaves, Schema, ValueType};

/// Why some names make no [`SchemaMorphism`]. A value is named as `sort.value`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SchemaMorphismError {
    /// An image is given for something that the source lacks.
    #[error("the source has no {0} `{1}`")]
    NotInSource(&'static str, String),
    /// An image is given, or implied by the same name, that the target lacks.
    #[error("the target has no {0} `{1}`")]
    NotInTarget(&'static str, String),
    /// Something is given two images, or two defaults.
    #[error("the {0} `{1}` is given twice")]
    Twice(&'static str, String),
    /// An arrow of a path does not leave the sort that the path has reached.
    #[error("in the image of `{name}`, the arrow `{arrow}` does not leave the sort `{sort}`")]
    NoPath {
        /// The arrow or value of the source.
        name: String,
        /// The arrow of the target.
        arrow: String,
        /// The sort that the path has reached.
        sort: String,
    },
    /// The image of an arrow does not end at the image of its sort.
    #[error("the image of the arrow `{arrow}` ends at `{found}`, and not at `{wanted}`")]
    WrongEnd {
        /// The arrow of the source.
        arrow: String,
        /// Where the path ends.
        found: String,
        /// Where it must end.
        wanted: String,
    },
    /// The image or the default of a value has another type.
    #[error("`{value}` has the type {wanted}, and not {found}")]
    WrongType {
        /// The value.
        value: String,
        /// Its type.
        wanted: ValueType,
        /// That of its image or default.
        found: ValueType,
    },
    /// Some instance of the target breaks the image of this equation.
    #[error("the equation `{0}` does not follow from those of the target")]
    BrokenEquation(String),
    /// No proof was found for the image of this equation. The question is undecidable, so the search gives up after
    /// 10,000 elements.
    #[error("the equation `{0}` was not found to follow from those of the target")]
    UnprovenEquation(String),
}

type Checked<T> = Result<T, SchemaMorphismError>;

/// Collects the images of a [`SchemaMorphism`]. What is not mentioned goes to the sort, arrow or value with its name.
///
/// ```
/// use dpo_presheaf::{Schema, SchemaMorphism};
///
/// // To turn all edges round respects the equations of symmetric graphs. To make each its own reverse does not.
/// let graphs = Schema::symmetric_graphs();
/// let to_itself = || SchemaMorphism::builder(&graphs, &graphs);
/// assert!(to_itself().arrow("source", &["target"]).arrow("target", &["source"]).build().is_ok());
/// assert_eq!(
///     to_itself().arrow("reverse", &[]).build().unwrap_err().to_string(),
///     "the equation `reverse.source = target` does not follow from those of the target",
/// );
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SchemaMorphismBuilder {
    source: Schema,
    target: Schema,
    sorts: Vec<(String, String)>,
    arrows: Vec<(String, Vec<String>)>,
    values: Vec<(String, NamedValue)>,
    defaults: Vec<(String, Value)>,
}

/// Some arrows, and then a value, by their names.
#[derive(Clone, Debug)]
struct NamedValue {
    arrows: Vec<String>,
    value: String,
}

impl SchemaMorphism {
    /// A builder for a morphism from `source` to `target`.
    pub fn builder(source: &Schema, target: &Schema) -> SchemaMorphismBuilder {
        SchemaMorphismBuilder {
            source: source.clone(),
            target: target.clone(),
            sorts: Vec::new(),
            arrows: Vec::new(),
            values: Vec::new(),
            defaults: Vec::new(),
        }
    }
}

fn owned(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.into()).collect()
}

fn arrow_names(schema: &Schema) -> Vec<String> {
    let arrows = schema.arrows().iter();
    arrows.map(|(name, ..)| name.clone()).collect()
}

/// Each as `sort.value`.
fn value_names(schema: &Schema) -> Vec<String> {
    let name = |(value, sort, _): (&str, usize, _)| format!("{}.{value}", schema.sorts()[sort]);
    schema.values().map(name).collect()
}

/// What `given` says of each of `names`. `unknown` makes the error for a name that is not among them.
fn by_number<'a, T>(
    kind: &'static str,
    names: &[String],
    given: &'a [(String, T)],
    unknown: fn(&'static str, String) -> SchemaMorphismError,
) -> Checked<Vec<Option<&'a T>>> {
    let mut table = BTreeMap::new();
    for (name, image) in given {
        if !names.contains(name) {
            return Err(unknown(kind, name.clone()));
        }
        if table.insert(name, image).is_some() {
            return Err(SchemaMorphismError::Twice(kind, name.clone()));
        }
    }
    Ok(names.iter().map(|name| table.get(name).copied()).collect())
}

fn in_target(kind: &'static str, names: &[String], name: &str) -> Checked<usize> {
    let number = names.iter().position(|own| own == name);
    number.ok_or_else(|| SchemaMorphismError::NotInTarget(kind, name.into()))
}

impl SchemaMorphismBuilder {
    /// Sends a sort to `image`.
    pub fn sort(mut self, sort: &str, image: &str) -> Self {
        self.sorts.push((sort.into(), image.into()));
        self
    }

    /// Sends an arrow to a path, which lists its arrows in the order that they are followed. It may be empty.
    pub fn arrow(mut self, arrow: &str, path: &[&str]) -> Self {
        self.arrows.push((arrow.into(), owned(path)));
        self
    }

    /// Sends the value `name` of `sort` to the value `image` of the element that `path` leads to.
    pub fn value(mut self, name: &str, sort: &str, path: &[&str], image: &str) -> Self {
        let image = NamedValue {
            arrows: owned(path),
            value: image.into(),
        };
        self.values.push((format!("{sort}.{name}"), image));
        self
    }

    /// An element of `sort`, in the target, gets this as its value `name` if none is pushed forward to it.
    pub fn default_value(mut self, name: &str, sort: &str, value: impl Into<Value>) -> Self {
        self.defaults.push((format!("{sort}.{name}"), value.into()));
        self
    }

    /// The morphism.
    ///
    /// # Errors
    ///
    /// The first name that is unknown, path or value that does not fit, or equation that does not follow.
    pub fn build(self) -> Result<SchemaMorphism, SchemaMorphismError> {
        let sorts = self.sort_images()?;
        let morphism = SchemaMorphism {
            arrows: self.arrow_images(&sorts)?,
            values: self.value_images(&sorts)?,
            defaults: self.checked_defaults()?,
            sorts,
            encoding: Encoding::bare(&self.target),
            source: Presheaves::new(self.source),
            target: Presheaves::new(self.target),
        };
        morphism.check_equations()?;
        Ok(morphism)
    }

    fn sort_images(&self) -> Checked<Vec<usize>> {
        let names = self.source.sorts();
        let given = by_number("sort", names, &self.sorts, SchemaMorphismError::NotInSource)?;
        let images = given.into_iter().zip(names);
        images
            .map(|(image, own)| in_target("sort", self.target.sorts(), image.unwrap_or(own)))
            .collect()
    }

    /// The numbers of the arrows of `path`, and the sort that it leads to from `start`. It is the image of `name`.
    fn walk(&self, name: &str, start: usize, path: &[String]) -> Checked<(Vec<usize>, usize)> {
        let names = arrow_names(&self.target);
        let mut arrows = Vec::new();
        let mut sort = start;
        for arrow in path {
            let number = in_target("arrow", &names, arrow)?;
            let (_, from, to) = self.target.arrows()[number];
            if from != sort {
                return Err(SchemaMorphismError::NoPath {
                    name: name.into(),
                    arrow: arrow.clone(),
                    sort: self.target.sorts()[sort].clone(),
                });
            }
            arrows.push(number);
            sort = to;
        }
        Ok((arrows, sort))
    }

    fn arrow_images(&self, sorts: &[usize]) -> Checked<Vec<Vec<usize>>> {
        let names = arrow_names(&self.source);
        let given = by_number(
            "arrow",
            &names,
            &self.arrows,
            SchemaMorphismError::NotInSource,
        )?;
        let mut images = Vec::new();
        for ((name, from, to), path) in self.source.arrows().iter().zip(given) {
            let path = path.map_or(std::slice::from_ref(name), Vec::as_slice);
            let (arrows, end) = self.walk(name, sorts[*from], path)?;
            if end != sorts[*to] {
                return Err(SchemaMorphismError::WrongEnd {
                    arrow: name.clone(),
                    found: self.target.sorts()[end].clone(),
                    wanted: self.target.sorts()[sorts[*to]].clone(),
                });
            }
            images.push(arrows);
        }
        Ok(images)
    }

    fn value_images(&self, sorts: &[usize]) -> Checked<Vec<ValuePath>> {
        let [names, target_names] = [&self.source, &self.target].map(value_names);
        let types = self.target.values().map(|(.., own)| own).collect_vec();
        let given = by_number(
            "value",
            &names,
            &self.values,
            SchemaMorphismError::NotInSource,
        )?;
        let mut images = Vec::new();
        for (number, (own, sort, wanted)) in self.source.values().enumerate() {
            let (path, image) = match given[number] {
                Some(named) => (named.arrows.as_slice(), named.value.as_str()),
                None => (&[][..], own),
            };
            let (arrows, end) = self.walk(&names[number], sorts[sort], path)?;
            let image = format!("{}.{image}", self.target.sorts()[end]);
            let value = in_target("value", &target_names, &image)?;
            if types[value] != wanted {
                return Err(SchemaMorphismError::WrongType {
                    value: names[number].clone(),
                    wanted,
                    found: types[value],
                });
            }
            images.push(ValuePath { arrows, value });
        }
        Ok(images)
    }

    fn checked_defaults(&self) -> Checked<Vec<Option<Value>>> {
        let names = value_names(&self.target);
        let given = by_number(
            "value",
            &names,
            &self.defaults,
            SchemaMorphismError::NotInTarget,
        )?;
        for (number, (.., wanted)) in self.target.values().enumerate() {
            if let Some(found) = given[number].map(ValueType::of)
                && !wanted.includes(found)
            {
                return Err(SchemaMorphismError::WrongType {
                    value: names[number].clone(),
                    wanted,
                    found,
                });
            }
        }
        Ok(given.into_iter().map(Option::<&Value>::cloned).collect())
    }
}

impl SchemaMorphism {
    fn check_equations(&self) -> Checked<()> {
        let source = self.source.schema();
        for (number, (start, paths)) in source.equations.iter().enumerate() {
            let images = paths.each_ref().map(|path| {
                let arrows = path.iter().flat_map(|&arrow| &self.arrows[arrow]);
                self.encoding.places(arrows.copied())
            });
            let equation = source.show_equation(number);
            match self.encoding.compare_paths(self.sorts[*start], &images) {
                Equality::Equal => {}
                Equality::Different => return Err(SchemaMorphismError::BrokenEquation(equation)),
                Equality::Unknown => return Err(SchemaMorphismError::UnprovenEquation(equation)),
            }
        }
        Ok(())
    }
}
