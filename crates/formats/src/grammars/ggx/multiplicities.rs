//! The multiplicities of the type graph.

use dpo_category::MatchKind;
use dpo_hypergraph::{Clause, Expr, Item, Name, Operator, edge, node};
use itertools::Itertools;

use super::graphs::{Graph, Object};
use super::options::Level;
use super::type_graph::TypeGraph;
use super::types::{Kind, Types};
use crate::grammars::logic::named;
use crate::text::Parsed;
use crate::text::xml::Element;

/// What a multiplicity counts.
#[derive(Clone, Copy)]
enum Counted<'t> {
    Nodes(&'t Name),
    /// At each node that can be the end with this index, the edges of this kind.
    Edges {
        edge: EdgeKind<'t>,
        end: usize,
    },
}

#[derive(Clone, Copy)]
struct EdgeKind<'t> {
    label: &'t Name,
    sorts: [&'t Name; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Limit {
    AtLeast,
    AtMost,
}

pub(super) struct Bound<'t> {
    counted: Counted<'t>,
    limit: Limit,
    number: u32,
}

/// Those that count at `level`.
pub(super) fn read<'t>(type_graph: &'t TypeGraph<'_, '_>, level: Level) -> Parsed<Vec<Bound<'t>>> {
    let mut bounds = Vec::new();
    for class in &type_graph.graph.objects {
        for (prefix, counted) in counted_by(class, &type_graph.graph) {
            for (suffix, limit, needed) in [
                ("min", Limit::AtLeast, Level::Minima),
                ("max", Limit::AtMost, Level::Maxima),
            ] {
                let number = number(class.element, &format!("{prefix}{suffix}"))?;
                let Some(number) =
                    number.filter(|&own| level >= needed && (own, limit) != (0, Limit::AtLeast))
                else {
                    continue;
                };
                if !class.is_node() && type_graph.types.signature.is_symmetric(&class.type_name) {
                    return Err(class
                        .element
                        .unsupported("multiplicities of undirected edges"));
                }
                bounds.push(Bound {
                    counted,
                    limit,
                    number,
                });
            }
        }
    }
    Ok(bounds)
}

/// As in UML, the multiplicity at the target of an edge counts the targets of one source.
fn counted_by<'t>(class: &'t Object<'_>, graph: &'t Graph<'_>) -> Vec<(&'static str, Counted<'t>)> {
    let Some(sorts) = graph.sorts_at(class) else {
        return vec![("source", Counted::Nodes(&class.type_name))];
    };
    let edge = EdgeKind {
        label: &class.type_name,
        sorts,
    };
    vec![
        ("target", Counted::Edges { edge, end: 0 }),
        ("source", Counted::Edges { edge, end: 1 }),
    ]
}

fn number(class: Element<'_>, attribute: &str) -> Parsed<Option<u32>> {
    match class.get(attribute).map(str::trim) {
        None | Some("" | "*" | "-1") => Ok(None),
        Some(text) => match text.parse() {
            Ok(number) => Ok(Some(number)),
            Err(_) => Err(class.error(format!("the multiplicity `{text}` is no number"))),
        },
    }
}

impl Bound<'_> {
    pub(super) fn is_maximum(&self) -> bool {
        self.limit == Limit::AtMost
    }

    pub(super) fn holds_in(&self, graph: &Graph<'_>, types: &Types<'_>) -> bool {
        let admits = |count: usize| match self.limit {
            Limit::AtLeast => count >= self.number as usize,
            Limit::AtMost => count <= self.number as usize,
        };
        let has = |object: &Object<'_>, sort| {
            object.is_node() && types.is_within(&object.type_name, sort)
        };
        let objects = &graph.objects;
        match self.counted {
            Counted::Nodes(sort) => admits(objects.iter().filter(|own| has(own, sort)).count()),
            Counted::Edges { edge, end } => {
                let labelled = objects.iter().filter(|own| own.type_name == *edge.label);
                let edges = labelled.filter_map(|own| own.ends);
                let edges = edges.filter(|ends| has(&objects[ends[1 - end]], edge.sorts[1 - end]));
                let counts = edges.counts_by(|ends| ends[end]);
                let mut nodes = objects.iter().positions(|own| has(own, edge.sorts[end]));
                nodes.all(|node| admits(counts.get(&node).copied().unwrap_or(0)))
            }
        }
    }

    /// The condition that a graph meets it.
    pub(super) fn clause(&self, kind: MatchKind, types: &Types<'_>) -> Clause {
        let broken = |count: Expr| {
            let operator = if self.is_maximum() {
                Operator::Greater
            } else {
                Operator::Less
            };
            vec![Clause::When(Expr::binary(
                count,
                operator,
                i64::from(self.number),
            ))]
        };
        match self.counted {
            Counted::Nodes(sort) => {
                let count = Expr::count(vec![node("x").of_sort(sort.clone())], Vec::new());
                Clause::Forbid(Vec::new(), broken(count))
            }
            Counted::Edges { edge, end } => {
                let here = node("x").of_sort(edge.sorts[end].clone());
                Clause::Forbid(vec![here], broken(edge.count(end, kind, types)))
            }
        }
    }
}

impl EdgeKind<'_> {
    /// How many have the node `x` as this end.
    fn count(self, end: usize, kind: MatchKind, types: &Types<'_>) -> Expr {
        let item = |other: &str| {
            let [from, to] = if end == 0 { ["x", other] } else { [other, "x"] };
            let values = types
                .attributes_of(Kind::Edge, self.label)
                .map(|_| named("_"));
            values.fold(edge(self.label.clone(), [from], [to]), Item::with_value)
        };
        let far = self.sorts[1 - end];
        let others = Expr::count(vec![node("y").of_sort(far.clone()), item("y")], Vec::new());
        if kind == MatchKind::Any || !types.overlap(self.sorts[end], far) {
            return others;
        }
        // An injective match keeps `y` from being `x`, so loops are counted beside.
        let mut items = vec![item("x")];
        if !types.is_within(self.sorts[end], far) {
            items.insert(0, node("x").of_sort(far.clone()));
        }
        Expr::binary(others, Operator::Add, Expr::count(items, Vec::new()))
    }
}
