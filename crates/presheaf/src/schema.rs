//! Schemas: finitely presented categories.

/// Why something is not a schema, an instance or a homomorphism.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SchemaError(pub(crate) String);

/// Sorts, arrows between them, and equations between paths of arrows. Sorts and arrows are numbered as declared.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schema {
    sorts: Vec<String>,
    arrows: Vec<(String, usize, usize)>,
    /// The sort at which both paths start, and the paths.
    pub(crate) equations: Vec<(usize, [Vec<usize>; 2])>,
}

impl Schema {
    /// The same schema with one more sort.
    pub fn with_sort(mut self, name: &str) -> Result<Self, SchemaError> {
        if self.sort(name).is_ok() {
            return Err(SchemaError(format!("the sort `{name}` is declared twice")));
        }
        self.sorts.push(name.into());
        Ok(self)
    }

    /// The same schema with one more arrow: every element of sort `from` has one of sort `to`.
    pub fn with_arrow(mut self, name: &str, from: &str, to: &str) -> Result<Self, SchemaError> {
        if self.arrow(name).is_ok() {
            return Err(SchemaError(format!("the arrow `{name}` is declared twice")));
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
                return Err(SchemaError(
                    "the two sides are not paths between the same two sorts".into(),
                ));
            }
        }
        Ok(self)
    }

    fn sort(&self, name: &str) -> Result<usize, SchemaError> {
        self.sorts
            .iter()
            .position(|own| own == name)
            .ok_or_else(|| SchemaError(format!("there is no sort `{name}`")))
    }

    fn arrow(&self, name: &str) -> Result<usize, SchemaError> {
        self.arrows
            .iter()
            .position(|own| own.0 == name)
            .ok_or_else(|| SchemaError(format!("there is no arrow `{name}`")))
    }

    /// The names of the sorts.
    pub fn sorts(&self) -> &[String] {
        &self.sorts
    }

    /// Each arrow's name, the sort that it leaves, and the sort that it enters.
    pub fn arrows(&self) -> &[(String, usize, usize)] {
        &self.arrows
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
