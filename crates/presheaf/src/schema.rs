//! Schemas: finitely presented categories.

use dpo_hypergraph::ValueType;
use itertools::Itertools;

use crate::SchemaError;

/// Sorts, arrows between them, equations between paths of arrows, and values. Sorts and arrows are numbered as declared.
///
/// ```
/// use dpo_presheaf::{Schema, ValueType};
///
/// // Graphs with forks: pairs of edges that leave one node.
/// let forks = Schema::directed_graphs()
///     .with_sort("fork")?
///     .with_arrow("left", "fork", "edge")?
///     .with_arrow("right", "fork", "edge")?
///     .with_equation(&["left", "source"], &["right", "source"])?
///     .with_value("angle", "fork", ValueType::Int)?;
/// assert_eq!(forks.arrows().len(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schema {
    sorts: Vec<String>,
    arrows: Vec<(String, usize, usize)>,
    /// The sort at which both paths start, and the paths.
    pub(crate) equations: Vec<(usize, [Vec<usize>; 2])>,
    values: Vec<(String, usize, ValueType)>,
}

impl Schema {
    /// The same schema with one more sort.
    pub fn with_sort(mut self, name: &str) -> Result<Self, SchemaError> {
        if self.sort(name).is_ok() {
            return Err(SchemaError::SortTwice(name.into()));
        }
        self.sorts.push(name.into());
        self.with_distinct_labels()
    }

    /// The same schema in which every element of `sort` has one more value. A
    /// [`NamedInstance`](crate::NamedInstance) has values; an [`Instance`](crate::Instance) leaves them out.
    ///
    /// # Errors
    ///
    /// If there is no such sort, or it has a value of this name.
    pub fn with_value(
        mut self,
        name: &str,
        sort: &str,
        value_type: ValueType,
    ) -> Result<Self, SchemaError> {
        self.values
            .push((name.into(), self.sort(sort)?, value_type));
        self.with_distinct_labels()
    }

    /// The encoding names a value `sort.value`.
    fn with_distinct_labels(self) -> Result<Self, SchemaError> {
        let values = self
            .values()
            .map(|(name, sort, _)| format!("{}.{name}", self.sorts[sort]));
        let repeated = values.chain(self.sorts.iter().cloned()).duplicates().next();
        repeated.map_or(Ok(self), |label| Err(SchemaError::ValueTwice(label)))
    }

    pub(crate) fn without_values(&self) -> Self {
        Self {
            values: Vec::new(),
            ..self.clone()
        }
    }

    /// The same schema with one more arrow: every element of sort `from` has one of sort `to`.
    pub fn with_arrow(mut self, name: &str, from: &str, to: &str) -> Result<Self, SchemaError> {
        if self.arrow(name).is_ok() {
            return Err(SchemaError::ArrowTwice(name.into()));
        }
        self.arrows
            .push((name.into(), self.sort(from)?, self.sort(to)?));
        Ok(self)
    }

    /// The same schema with one more equation. A path lists its arrows in the order that they are followed; the empty
    /// path stays put.
    pub fn with_equation(mut self, left: &[&str], right: &[&str]) -> Result<Self, SchemaError> {
        let [one, other] = [left, right].map(|path| {
            path.iter()
                .map(|name| self.arrow(name))
                .collect::<Result<Vec<_>, _>>()
        });
        let paths = [one?, other?];
        let start = paths
            .iter()
            .flatten()
            .next()
            .map(|&arrow| self.arrows[arrow].1);
        let end = |path: &[usize]| {
            path.iter().try_fold(start?, |at, &arrow| {
                (self.arrows[arrow].1 == at).then_some(self.arrows[arrow].2)
            })
        };
        match (start, end(&paths[0]), end(&paths[1])) {
            (Some(start), Some(one), Some(other)) if one == other => {
                self.equations.push((start, paths))
            }
            _ => {
                return Err(SchemaError::NotParallel);
            }
        }
        Ok(self)
    }

    fn sort(&self, name: &str) -> Result<usize, SchemaError> {
        self.sorts
            .iter()
            .position(|own| own == name)
            .ok_or_else(|| SchemaError::UnknownSort(name.into()))
    }

    fn arrow(&self, name: &str) -> Result<usize, SchemaError> {
        self.arrows
            .iter()
            .position(|own| own.0 == name)
            .ok_or_else(|| SchemaError::UnknownArrow(name.into()))
    }

    /// The names of the sorts.
    pub fn sorts(&self) -> &[String] {
        &self.sorts
    }

    /// Each arrow's name, the sort that it leaves, and the sort that it enters.
    pub fn arrows(&self) -> &[(String, usize, usize)] {
        &self.arrows
    }

    /// Each value's name, the sort that has it, and its type.
    pub fn values(&self) -> impl Iterator<Item = (&str, usize, ValueType)> {
        self.values
            .iter()
            .map(|(name, sort, value_type)| (name.as_str(), *sort, *value_type))
    }

    /// The two paths of each equation, by the names of their arrows.
    pub fn equations(&self) -> impl Iterator<Item = [Vec<&str>; 2]> {
        let names = |path: &Vec<usize>| {
            path.iter()
                .map(|&arrow| self.arrows[arrow].0.as_str())
                .collect()
        };
        self.equations
            .iter()
            .map(move |(_, paths)| paths.each_ref().map(names))
    }

    /// The equation with this number, such as `reverse.reverse = id`.
    pub(crate) fn show_equation(&self, number: usize) -> String {
        let paths = self.equations().nth(number).into_iter().flatten();
        paths
            .map(|path| {
                if path.is_empty() {
                    "id".into()
                } else {
                    path.join(".")
                }
            })
            .join(" = ")
    }

    /// The ready schemas by name, such as `petri-nets`.
    pub fn named() -> impl Iterator<Item = (&'static str, Self)> {
        [
            ("sets", Self::sets()),
            ("directed-graphs", Self::directed_graphs()),
            ("symmetric-graphs", Self::symmetric_graphs()),
            ("reflexive-graphs", Self::reflexive_graphs()),
            ("petri-nets", Self::petri_nets()),
            ("semi-simplicial-sets", Self::semi_simplicial_sets()),
        ]
        .into_iter()
    }

    fn ready(sorts: &[&str], arrows: &[[&str; 3]], equations: &[[&[&str]; 2]]) -> Self {
        let build = || {
            let schema = sorts
                .iter()
                .try_fold(Self::default(), |schema, sort| schema.with_sort(sort))?;
            let schema = arrows.iter().try_fold(schema, |schema, [name, from, to]| {
                schema.with_arrow(name, from, to)
            })?;
            equations.iter().try_fold(schema, |schema, [left, right]| {
                schema.with_equation(left, right)
            })
        };
        build().expect("a ready schema is well-formed")
    }

    /// Finite sets: the one sort `element`.
    pub fn sets() -> Self {
        Self::ready(&["element"], &[], &[])
    }

    /// Sorts `node`, `edge`; arrows `source`, `target`.
    pub fn directed_graphs() -> Self {
        Self::ready(&["node", "edge"], &ENDS, &[])
    }

    /// Directed graphs, and a third arrow `reverse` that pairs each edge with its opposite.
    pub fn symmetric_graphs() -> Self {
        let equations: [[&[&str]; 2]; 2] = [
            [&["reverse", "reverse"], &[]],
            [&["reverse", "source"], &["target"]],
        ];
        Self::ready(
            &["node", "edge"],
            &[ENDS[0], ENDS[1], ["reverse", "edge", "edge"]],
            &equations,
        )
    }

    /// Directed graphs, and a third arrow `loop` that gives each node a loop of its own.
    pub fn reflexive_graphs() -> Self {
        let equations: [[&[&str]; 2]; 2] = [[&["loop", "source"], &[]], [&["loop", "target"], &[]]];
        Self::ready(
            &["node", "edge"],
            &[ENDS[0], ENDS[1], ["loop", "node", "edge"]],
            &equations,
        )
    }

    /// Marked Petri nets. Sorts `place`, `transition`, `input`, `output`, `token`; arrows `input_place`,
    /// `input_transition`, `output_place`, `output_transition`, `token_place`.
    pub fn petri_nets() -> Self {
        let arrows = [
            ["input_place", "input", "place"],
            ["input_transition", "input", "transition"],
            ["output_place", "output", "place"],
            ["output_transition", "output", "transition"],
            ["token_place", "token", "place"],
        ];
        Self::ready(
            &["place", "transition", "input", "output", "token"],
            &arrows,
            &[],
        )
    }

    /// Two-dimensional semi-simplicial sets: directed graphs, the sort `triangle`, and arrows `first`, `second`, `long`
    /// to its edges `a → b`, `b → c` and `a → c`.
    pub fn semi_simplicial_sets() -> Self {
        let sides = ["first", "second", "long"].map(|side| [side, "triangle", "edge"]);
        let equations: [[&[&str]; 2]; 3] = [
            [&["first", "source"], &["long", "source"]],
            [&["first", "target"], &["second", "source"]],
            [&["second", "target"], &["long", "target"]],
        ];
        Self::ready(
            &["node", "edge", "triangle"],
            &[&ENDS[..], &sides].concat(),
            &equations,
        )
    }
}

const ENDS: [[&str; 3]; 2] = [["source", "edge", "node"], ["target", "edge", "node"]];
