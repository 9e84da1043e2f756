//! GROOVE's start graphs and type graphs.

use dpo_hypergraph::{Expr, Hypergraph, Name, Value, edge, node};
use rustc_hash::FxHashMap;

use super::gxl::{Arrow, Graph};
use super::identities::IDENTITY;
use super::labels::{Kind, Typing, Vocabulary};
use super::policies::Checks;
use crate::text::Parsed;

/// The union of the start graphs.
#[derive(Default)]
pub(super) struct Host {
    /// Each with its types.
    nodes: Vec<(Name, Vec<Name>)>,
    by_id: FxHashMap<String, usize>,
    edges: Vec<(Kind, Name, [usize; 2])>,
    fields: Vec<(Name, usize, Value)>,
}

/// A node of a file.
#[derive(Clone)]
enum End {
    Node(usize),
    Value(Value),
}

impl Host {
    /// Adds `graph`. The names of its nodes start with `prefix`.
    pub(super) fn add(
        &mut self,
        graph: &Graph,
        prefix: &str,
        vocabulary: &mut Vocabulary,
    ) -> Parsed<()> {
        let ends = self.add_nodes(graph, prefix, vocabulary)?;
        for arrow in &graph.arrows {
            match (arrow.head(), &ends[arrow.from], &ends[arrow.to]) {
                (Some("id" | "color" | "int" | "real" | "string" | "bool"), ..)
                    if arrow.is_loop() => {}
                (Some("let"), &End::Node(owner), _) if arrow.is_loop() => {
                    let (field, value) = arrow.assignment()?;
                    let value = vocabulary.constant(value, None, &arrow.spot)?;
                    self.fields.push((field.into(), owner, value));
                }
                (None | Some(""), &End::Node(owner), End::Value(value)) => {
                    self.fields
                        .push((arrow.rest.as_str().into(), owner, value.clone()))
                }
                (None | Some(""), &End::Node(from), &End::Node(to)) => {
                    self.add_edge(arrow, [from, to], vocabulary)?
                }
                _ => return Err(arrow.spot.error("a start graph cannot have this edge")),
            }
        }
        vocabulary
            .fields
            .extend(self.fields.iter().map(|own| own.0.clone()));
        Ok(())
    }

    fn add_nodes(
        &mut self,
        graph: &Graph,
        prefix: &str,
        vocabulary: &Vocabulary,
    ) -> Parsed<Vec<End>> {
        let mut values = vec![None; graph.ids.len()];
        let mut ids = vec![None; graph.ids.len()];
        for arrow in graph.arrows.iter().filter(|arrow| arrow.is_loop()) {
            if let Some(sort) = arrow.value_type() {
                values[arrow.from] =
                    Some(vocabulary.constant(&arrow.rest, Some(sort), &arrow.spot)?);
            } else if arrow.head() == Some("id") {
                ids[arrow.from] = Some(&arrow.rest);
            }
        }
        let mut ends = Vec::new();
        for ((name, value), id) in graph.ids.iter().zip(values).zip(ids) {
            let new = self.nodes.len();
            ends.push(value.map_or_else(
                || End::Node(id.map_or(new, |id| *self.by_id.entry(id.clone()).or_insert(new))),
                End::Value,
            ));
            if matches!(ends.last(), Some(&End::Node(own)) if own == new) {
                self.nodes
                    .push((format!("{prefix}{name}").into(), Vec::new()));
            }
        }
        Ok(ends)
    }

    fn add_edge(
        &mut self,
        arrow: &Arrow,
        ends: [usize; 2],
        vocabulary: &mut Vocabulary,
    ) -> Parsed<()> {
        if !arrow.is_loop() && arrow.after("type:").or(arrow.after("flag:")).is_some() {
            return Err(arrow.spot.error("a type or a flag must be a loop"));
        }
        if let Some(sort) = arrow.after("type:") {
            let own = &mut self.nodes[ends[0]].1;
            if !own.contains(&sort.into()) {
                own.push(sort.into());
            }
            if own.len() > 1 && vocabulary.has_type_graph {
                return Err(arrow.spot.error("with a type graph, a node has one type"));
            }
            vocabulary.sorts.insert(sort.into());
            return Ok(());
        }
        let (kind, label) = arrow
            .after("flag:")
            .map_or((Kind::Binary, &*arrow.rest), |flag| (Kind::Flag, flag));
        vocabulary.labels.insert((kind, label.into()));
        self.edges.push((kind, label.into(), ends));
        Ok(())
    }

    pub(super) fn has_single_types(&self) -> bool {
        self.nodes.iter().all(|(_, types)| types.len() < 2)
    }

    /// Where nodes have identities, each node gets a number of its own.
    pub(super) fn graph(&self, vocabulary: &Vocabulary) -> Hypergraph {
        let name = |node: usize| &self.nodes[node].0;
        let valued = |label: Name, owner: usize, value: Value| {
            edge(label, [name(owner).clone()], []).with_value(value)
        };
        let nodes = self.nodes.iter().flat_map(|(name, types)| {
            let sort = types.first().filter(|_| vocabulary.typing == Typing::Sorts);
            let labels = types.iter().filter(|_| vocabulary.typing == Typing::Labels);
            let loops = labels.map(move |own| {
                vocabulary.item(Kind::Type, Expr::Value(own.clone().into()), [name; 2])
            });
            let sort = sort.unwrap_or(&vocabulary.top).clone();
            std::iter::once(node(name.clone()).of_sort(sort)).chain(loops)
        });
        let edges = self.edges.iter().map(|(kind, label, ends)| {
            vocabulary.item(*kind, Expr::Value(label.clone().into()), ends.map(name))
        });
        let fields = self
            .fields
            .iter()
            .map(|(field, owner, value)| valued(field.clone(), *owner, value.clone()));
        let numbers = (0..self.nodes.len())
            .filter(|_| vocabulary.has_identities)
            .map(|node| valued(IDENTITY.into(), node, Value::Int(node as i64)));
        Hypergraph::from_items(nodes.chain(edges).chain(fields).chain(numbers))
            .expect("the values are constants, and each node has one sort")
    }
}

/// Enters a type graph in `vocabulary`, and what it asks of each state in `checks`.
pub(super) fn add_types(
    graph: &Graph,
    vocabulary: &mut Vocabulary,
    checks: &mut Checks,
) -> Parsed<()> {
    let mut sorts = vec![None; graph.ids.len()];
    for arrow in graph.arrows.iter().filter(|arrow| arrow.is_loop()) {
        if let Some(sort) = arrow.after("type:") {
            sorts[arrow.from] = Some(Name::from(sort));
            vocabulary.sorts.insert(sort.into());
        }
    }
    for arrow in &graph.arrows {
        let sort = |node: usize| {
            sorts[node].clone().ok_or_else(|| {
                arrow
                    .spot
                    .unsupported("subtypes and multiplicities of what is no node type")
            })
        };
        if arrow.prefix("sub").is_some() {
            vocabulary
                .subsorts
                .push((sort(arrow.from)?, sort(arrow.to)?));
        }
        if arrow.is_loop()
            && arrow.prefix("abs").is_some()
            && (arrow.rest.is_empty() || arrow.after("type:").is_some())
        {
            vocabulary.abstract_sorts.push(sort(arrow.from)?);
        }
        checks.add(
            arrow,
            || Ok([sort(arrow.from)?, sort(arrow.to)?]),
            vocabulary,
        )?;
    }
    Ok(())
}
