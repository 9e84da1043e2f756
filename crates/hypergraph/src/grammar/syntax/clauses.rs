//! The items and clauses of a rule.

use dpo_category::MatchKind;

use super::Expr;
use super::Nodes;
use crate::{EdgeFault, GraphError, Hypergraph, Name};

/// A node or an edge in a clause. Make one with [`node`] or [`edge`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Item {
    /// The name of the node, or the label of the edge.
    pub name: Name,
    /// The sort of the node; empty if it is not stated.
    pub sort: Name,
    /// The values of the edge.
    pub values: Vec<Expr>,
    /// The sources and the targets of the edge; `None` for a node.
    pub ends: Option<[Vec<Name>; 2]>,
    /// Whether `name` is not the label of the edge, but a variable for it.
    #[cfg_attr(
        feature = "serde",
        serde(default, skip_serializing_if = "std::ops::Not::not")
    )]
    pub is_wildcard: bool,
}

/// The node with this name.
pub fn node(name: impl Into<Name>) -> Item {
    Item {
        name: name.into(),
        sort: Name::default(),
        values: Vec::new(),
        ends: None,
        is_wildcard: false,
    }
}

/// An edge between the nodes with these names.
///
/// ```
/// use dpo_hypergraph::{Hypergraph, edge};
///
/// let graph = Hypergraph::from_items([edge("flag", [], []), edge("e", [String::from("a")], ["b"])])?;
/// assert_eq!(graph.to_string(), "{flag(), e(a -> b)}");
/// # Ok::<(), dpo_hypergraph::GraphError>(())
/// ```
pub fn edge(label: impl Into<Name>, sources: impl Nodes, targets: impl Nodes) -> Item {
    let ends = [sources.names(), targets.names()];
    Item {
        ends: Some(ends),
        ..node(label)
    }
}

impl Item {
    /// The same node, with this sort.
    pub fn of_sort(self, sort: impl Into<Name>) -> Self {
        Self {
            sort: sort.into(),
            ..self
        }
    }

    /// The same edge, with its label read as a variable that stands for any declared label. The rule
    /// becomes one for each choice. An empty name binds nothing.
    pub fn wildcard(self) -> Self {
        Self {
            is_wildcard: true,
            ..self
        }
    }

    /// The same edge, with one more value.
    pub fn with_value(mut self, value: impl Into<Expr>) -> Self {
        self.values.push(value.into());
        self
    }

    /// The names of the nodes that it mentions.
    pub fn nodes(&self) -> impl Iterator<Item = &Name> {
        self.ends
            .iter()
            .flatten()
            .flatten()
            .chain(self.ends.is_none().then_some(&self.name))
    }
}

impl Hypergraph {
    /// The untyped graph with these items, whose values must be constants.
    pub fn from_items(items: impl IntoIterator<Item = Item>) -> Result<Self, GraphError> {
        let mut builder = Self::builder();
        let mut edges = 0;
        for item in items {
            let nodes: Vec<usize> = item.nodes().map(|name| builder.node(name)).collect();
            let Some([sources, _]) = &item.ends else {
                if !item.sort.is_empty() {
                    builder.set_sort(nodes[0], item.sort)?;
                }
                continue;
            };
            let values = item.values.into_iter().map(|value| match value {
                Expr::Value(value) => Ok(value),
                _ => Err(GraphError::Edge(edges, EdgeFault::NotConstant)),
            });
            builder.push_edge(
                item.name,
                values.collect::<Result<Vec<_>, _>>()?,
                sources.len(),
                nodes,
            );
            edges += 1;
        }
        builder.build()
    }
}

/// A part of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Clause {
    /// Items of the interface.
    Keep(Vec<Item>),
    /// Items of the left side only. A node is deleted only if it is an item of its own here.
    Delete(Vec<Item>),
    /// Items of the right side only. A node that only `Create` clauses name is new.
    Create(Vec<Item>),
    /// Identifies two nodes, each of them kept or new.
    Merge(Name, Name),
    /// The first name is a new twin of the kept node with the second. It gets a copy of each edge that
    /// the rule does not match. This needs sesqui-pushout rewriting.
    Clone(Name, Name),
    /// The kept element with the first name gets this as its value with the second. This needs a schema.
    Set(Name, Name, Expr),
    /// The match must extend to these items so that the inner clauses, all conditions, hold.
    Require(Vec<Item>, Vec<Self>),
    /// The match must not extend so.
    Forbid(Vec<Item>, Vec<Self>),
    /// The expression must be true.
    When(Expr),
    /// A part of the rule with its own pattern and effects. All its matches are found before the step.
    Block(Quantifier, Vec<Self>),
    /// Matches that agree on these nodes and values count as one.
    Per(Vec<Expr>),
    /// Variables that a program may give values, in a [`Program::CallWith`](super::Program::CallWith). Those of a named
    /// condition are the nodes and values of an [`Expr::Condition`].
    Parameters(Vec<Name>),
    /// Without a program `main`, the rule applies only if none with a higher number does. The default is 0.
    Priority(i64),
    /// In a [simulation](crate::engine::Simulation), each match fires at this rate. It may use the match's values,
    /// and [counts](Expr::count) of the whole graph, whose names are their own. Division in it does not round.
    Rate(Expr),
    /// An observable with this clause is this number, and not that of its matches. It has no `Keep`.
    Measure(Expr),
    /// The kind of match of this rule, named condition or observable, in the place of the grammar's. It holds for the
    /// patterns inside it too, but not for the conditions that it calls.
    Matching(MatchKind),
    /// Of the matches at which the rule could be applied, only those count at which this number is least.
    ///
    /// ```
    /// use dpo_hypergraph::{Clause, Expr, Grammar, Hypergraph, edge};
    ///
    /// let job = |length: Expr| edge("job", [], []).with_value(length);
    /// let grammar = Grammar::builder().rule("serve", [Clause::Least("d".into()), Clause::Delete(vec![job("d".into())])]).build()?;
    /// let steps = grammar.rules()[0].steps(&Hypergraph::from_items([job(7.into()), job(2.into())])?)?;
    /// assert_eq!(steps.len(), 1);
    /// assert_eq!(steps[0].result().to_string(), "{job[7]()}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    Least(Expr),
}

/// The parameters that `clauses` declare.
pub(crate) fn parameters(clauses: &[Clause]) -> Vec<Name> {
    let lists = clauses.iter().filter_map(|clause| match clause {
        Clause::Parameters(names) => Some(names),
        _ => None,
    });
    lists.flatten().cloned().collect()
}

impl Clause {
    /// Whether it only tests the match.
    pub(crate) fn is_condition(&self) -> bool {
        matches!(self, Self::Require(..) | Self::Forbid(..) | Self::When(_))
    }
}

/// A rule for one choice of the labels that its wildcards stand for. An encoding whose items depend on those labels
/// gives a rule [in cases](crate::GrammarBuilder::rule_in_cases).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// One for each wildcard.
    pub labels: Vec<Name>,
    /// The clauses with those labels filled in.
    pub clauses: Vec<Clause>,
    /// The names of the wildcards, or of the first few.
    pub wildcards: Vec<Name>,
}

impl Case {
    /// The case with these labels and clauses.
    pub fn new(labels: Vec<Name>, clauses: Vec<Clause>) -> Self {
        Self {
            labels,
            clauses,
            wildcards: Vec::new(),
        }
    }

    /// The same, for wildcards with these names. A call that gives a parameter of such a name takes only the cases with
    /// that label.
    #[must_use]
    pub fn for_wildcards(self, wildcards: Vec<Name>) -> Self {
        Self { wildcards, ..self }
    }
}

/// At how many of its matches a [`Clause::Block`] is applied.
///
/// ```
/// use dpo_hypergraph::engine::{Engine, RunOptions};
/// use dpo_hypergraph::{Clause, Grammar, Hypergraph, Quantifier, edge};
///
/// let spread = [
///     Clause::Delete(vec![edge("ill", ["x"], [])]),
///     Clause::Block(Quantifier::Forall, vec![
///         Clause::Delete(vec![edge("near", ["x"], ["y"])]),
///         Clause::Create(vec![edge("warned", ["y"], [])]),
///     ]),
/// ];
/// let grammar = Grammar::builder().rule("spread", spread).build()?;
/// let start = [edge("ill", ["a"], []), edge("near", ["a"], ["b"]), edge("near", ["a"], ["c"])];
/// let run = Engine::new(&grammar).run(&Hypergraph::from_items(start)?, RunOptions::default())?;
/// assert_eq!(run.graph().to_string(), "{a, warned(b), warned(c)}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Quantifier {
    /// At all of them, which may be none.
    Forall,
    /// At one. Without one the rule does not apply.
    Exists,
    /// At one, if there is one.
    Optional,
    /// The blocks of this kind in one level are alternatives. One of them is applied, at one of its matches.
    /// If none has a match, the level does not apply.
    Either,
}
