//! Which kinds of node and edge a grammar's graphs can have, and the paths that none of them fits.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Grammar, GrammarError, Mistake};
use crate::grammar::lowered::{Numbers, RuleEdge, RuleNode, RuleSchema, Variant};
use crate::grammar::syntax::Path;
use crate::{Hypergraph, Name};

/// What an item must share with its image, apart from its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape<'a> {
    Node { sort: &'a Name },
    Edge { label: &'a Name, arity: Arity },
}

/// How many of each an edge has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Arity {
    is_symmetric: bool,
    sources: usize,
    nodes: usize,
    values: usize,
}

impl<'a> Shape<'a> {
    /// Its sort or its label.
    pub(super) fn name(self) -> &'a Name {
        match self {
            Self::Node { sort } => sort,
            Self::Edge { label, .. } => label,
        }
    }

    pub(super) fn is_edge(self) -> bool {
        matches!(self, Self::Edge { .. })
    }

    /// Whether the step `atom` of a path can pass such an edge.
    fn serves(self, atom: &Path) -> bool {
        let Self::Edge { label, arity } = self else {
            return false;
        };
        match atom {
            Path::Edge(own, _) => {
                own == label && arity.nodes == 2 && (arity.sources == 1 || arity.is_symmetric)
            }
            Path::Flag(own, _) => own == label && arity.nodes == 1,
            _ => false,
        }
    }
}

/// A set of shapes, by their names.
#[derive(Default)]
pub(super) struct Shapes<'a>(FxHashMap<&'a Name, SmallVec<[Shape<'a>; 1]>>);

impl<'a> Shapes<'a> {
    /// Whether `shape` is new.
    pub(super) fn insert(&mut self, shape: Shape<'a>) -> bool {
        let named = self.0.entry(shape.name()).or_default();
        let is_new = !named.contains(&shape);
        named.extend(is_new.then_some(shape));
        is_new
    }

    fn named(&self, name: &Name) -> &[Shape<'a>] {
        self.0.get(name).map_or(&[], SmallVec::as_slice)
    }

    pub(super) fn contains(&self, shape: Shape<'_>) -> bool {
        self.named(shape.name()).contains(&shape)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'a Name> {
        self.0.keys().copied()
    }

    /// Whether the step `atom` of a path, which has this label, can pass one of them.
    pub(super) fn serve(&self, label: &Name, atom: &Path) -> bool {
        self.named(label).iter().any(|shape| shape.serves(atom))
    }
}

impl<'a> FromIterator<Shape<'a>> for Shapes<'a> {
    fn from_iter<I: IntoIterator<Item = Shape<'a>>>(all: I) -> Self {
        let mut shapes = Self::default();
        for shape in all {
            shapes.insert(shape);
        }
        shapes
    }
}

pub(super) fn in_graph(graph: &Hypergraph) -> impl Iterator<Item = Shape<'_>> {
    let edges = graph.edges().map(|edge| Shape::Edge {
        label: edge.label,
        arity: Arity {
            is_symmetric: edge.is_symmetric,
            sources: edge.sources.len(),
            nodes: edge.nodes.len(),
            values: edge.values.len(),
        },
    });
    edges.chain(graph.sorts().iter().map(|sort| Shape::Node { sort }))
}

impl Variant {
    pub(super) fn shapes(
        &self,
        nodes: Numbers<RuleNode>,
        edges: Numbers<RuleEdge>,
    ) -> impl Iterator<Item = Shape<'_>> {
        let edges = self.edges[edges].iter().map(|edge| Shape::Edge {
            label: &edge.label,
            arity: Arity {
                is_symmetric: edge.is_symmetric,
                sources: edge.sources,
                nodes: edge.nodes.len(),
                values: edge.values.len(),
            },
        });
        edges.chain(self.sorts[nodes].iter().map(|sort| Shape::Node { sort }))
    }

    /// The shapes of all its items, those of conditions too.
    pub(super) fn all_shapes(&self) -> impl Iterator<Item = Shape<'_>> {
        self.shapes(self.sorts.numbers(), self.edges.numbers())
    }

    pub(super) fn created_shapes(&self) -> impl Iterator<Item = Shape<'_>> {
        self.levels()
            .flat_map(|level| self.shapes(level.new_nodes.clone(), level.new_edges.clone()))
    }
}

impl Grammar {
    /// The variants of its rules, conditions and observables, each with its declaration.
    fn all_variants(&self) -> impl Iterator<Item = (&RuleSchema, &Variant)> {
        let declarations = [self.rules(), self.conditions(), self.observables()];
        declarations.into_iter().flatten().flat_map(|rule| {
            let variants = rule.variants().iter().flat_map(Variant::with_tallies);
            variants.map(move |variant| (rule, variant))
        })
    }

    /// Checks that each step of a path could pass some edge with its label, if there are such edges at all.
    /// [Building](super::GrammarBuilder::build) does so for the grammar's own graphs; this adds `start`.
    ///
    /// ```
    /// use dpo_hypergraph::{Clause, Expr, Grammar, Hypergraph, Path, edge, node};
    ///
    /// let on_loop = Expr::Path(Box::new(Path::Edge("makes".into(), Vec::new())), "x".into(), "x".into());
    /// let grammar = Grammar::builder().rule("r", [Clause::Keep(vec![node("x")]), Clause::When(on_loop)]).build()?;
    /// assert!(grammar.check_paths(&Hypergraph::from_items([edge("makes", ["a"], ["b"])])?).is_ok());
    /// assert!(grammar.check_paths(&Hypergraph::from_items([edge("makes", ["a", "b"], ["a"])])?).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first step whose label only edges of other shapes have. The path would silently find nothing.
    pub fn check_paths(&self, start: &Hypergraph) -> Result<(), GrammarError> {
        let mut steps = self
            .all_variants()
            .flat_map(|(rule, variant)| variant.path_atoms.iter().map(move |atom| (rule, atom)))
            .peekable();
        if steps.peek().is_none() {
            return Ok(());
        }
        let shapes = self.mentioned_shapes(start);
        for (rule, atom) in steps {
            let (label, cause) = match atom {
                Path::Edge(label, _) => (label, Mistake::PathCannotFollow),
                Path::Flag(label, _) => (label, Mistake::PathCannotTest),
                _ => continue,
            };
            let has_label = shapes.named(label).iter().any(|shape| shape.is_edge());
            if has_label && !shapes.serve(label, atom) {
                return Err(cause.at(label).within(&rule.name));
            }
        }
        Ok(())
    }

    /// The shapes that are declared, or stand in `start`, in its graphs or in its rules.
    fn mentioned_shapes<'a>(&'a self, start: &'a Hypergraph) -> Shapes<'a> {
        let declared = self.signature().edges().map(|(label, own)| Shape::Edge {
            label,
            arity: Arity {
                is_symmetric: self.signature().is_symmetric(label),
                sources: own.sources().len(),
                nodes: own.sources().len() + own.targets().len(),
                values: own.values().len(),
            },
        });
        let graphs = self.graphs().iter().map(|(_, graph)| graph).chain([start]);
        let in_rules = self
            .all_variants()
            .flat_map(|(_, variant)| variant.all_shapes());
        declared
            .chain(graphs.flat_map(in_graph))
            .chain(in_rules)
            .collect()
    }
}
