//! The small graphs that the items of one condition or block make, as they are written.

use dpo_hypergraph::{Clause, Hypergraph, Item, Morphism, Name, Value};
use itertools::Itertools;

use crate::grammars::show_expr;

/// What becomes of a node in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Kept,
    Deleted,
    Created,
}

#[derive(Clone, Debug)]
struct Node {
    name: Name,
    sort: Name,
    fate: Fate,
}

/// The nodes that a clause may name.
#[derive(Clone, Debug)]
pub(super) struct Scope<'a> {
    /// The labels whose edges have no direction.
    symmetric: &'a [Name],
    nodes: Vec<Node>,
}

/// The items that the `keep`, `delete` and `create` among `clauses` list, with those of `create` last.
fn listed(clauses: &[Clause]) -> Vec<(&Item, Fate)> {
    let lists = clauses.iter().filter_map(|clause| match clause {
        Clause::Keep(items) => Some((items, Fate::Kept)),
        Clause::Delete(items) => Some((items, Fate::Deleted)),
        Clause::Create(items) => Some((items, Fate::Created)),
        _ => None,
    });
    let items = lists.flat_map(|(items, fate)| items.iter().map(move |item| (item, fate)));
    items
        .sorted_by_key(|&(_, fate)| fate == Fate::Created)
        .collect()
}

impl<'a> Scope<'a> {
    /// The scope inside a rule with these clauses and sides. The sides know the sorts that the clauses leave out.
    pub(super) fn of_rule(
        symmetric: &'a [Name],
        clauses: &[Clause],
        sides: [&Hypergraph; 2],
    ) -> Self {
        let mut scope = Self {
            symmetric,
            nodes: Vec::new(),
        }
        .in_block(clauses);
        for side in sides {
            for (node, sort) in side.sorts().iter().enumerate() {
                scope.enter(&(*side.node_name(node)).into(), sort, Fate::Created);
            }
        }
        scope
    }

    fn find(&self, name: &str) -> Option<&Node> {
        self.nodes.iter().find(|node| node.name == name)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.find(name).is_some()
    }

    /// A node that is known keeps its fate, unless it is now deleted.
    fn enter(&mut self, name: &Name, sort: &Name, fate: Fate) {
        let Some(node) = self.nodes.iter_mut().find(|node| node.name == *name) else {
            self.nodes.push(Node {
                name: name.clone(),
                sort: sort.clone(),
                fate,
            });
            return;
        };
        if !sort.is_empty() {
            node.sort = sort.clone();
        }
        if fate == Fate::Deleted {
            node.fate = fate;
        }
    }

    fn with<'i>(&self, items: impl IntoIterator<Item = (&'i Item, Fate)>) -> Self {
        let mut scope = self.clone();
        for (item, fate) in items {
            if item.ends.is_none() {
                scope.enter(&item.name, &item.sort, fate);
                continue;
            }
            // Deleting an edge leaves its nodes.
            let fate = if fate == Fate::Deleted {
                Fate::Kept
            } else {
                fate
            };
            for name in item.nodes() {
                scope.enter(name, &Name::default(), fate);
            }
        }
        scope
    }

    /// The scope inside a block with these clauses.
    pub(super) fn in_block(&self, clauses: &[Clause]) -> Self {
        self.with(listed(clauses))
    }

    /// The scope of the conditions here. They do not see the nodes that are yet to be created.
    pub(super) fn before_the_step(&self) -> Self {
        let mut scope = self.clone();
        scope.nodes.retain(|node| node.fate != Fate::Created);
        scope
    }

    /// The scope inside a condition with these items.
    pub(super) fn in_condition(&self, items: &[Item]) -> Self {
        self.with(items.iter().map(|item| (item, Fate::Kept)))
    }

    /// The graph with these nodes and edges. Each node is replaced by what `merged` makes of it.
    fn graph(
        &self,
        nodes: &[&Name],
        edges: &[&Item],
        merged: &dyn Fn(&Name) -> Name,
    ) -> Option<Hypergraph> {
        let mut builder = Hypergraph::builder();
        for name in nodes.iter().map(|name| merged(name)).unique() {
            let node = builder.node(&name);
            builder
                .set_sort(node, self.find(&name)?.sort.clone())
                .ok()?;
        }
        for item in edges {
            let [sources, targets] = item.ends.as_ref()?.each_ref().map(|names| {
                names
                    .iter()
                    .map(|name| builder.node(&merged(name)))
                    .collect_vec()
            });
            let label: Name = if item.is_wildcard {
                format!("?{}", item.name).into()
            } else {
                item.name.clone()
            };
            let values = item
                .values
                .iter()
                .map(|value| Value::Text(show_expr(value, 0).into()));
            match [&sources[..], &targets[..]].concat()[..] {
                [one, other] if self.symmetric.contains(&label) => {
                    builder.add_symmetric_edge(label, values, [one, other])
                }
                _ => builder.add_edge(label, values, &sources, &targets),
            };
        }
        builder.build().ok()
    }

    /// The graph of a condition's items, where this is the scope inside it.
    pub(super) fn pattern(&self, items: &[Item]) -> Option<Hypergraph> {
        let nodes = items.iter().flat_map(Item::nodes).collect_vec();
        let edges = items.iter().filter(|item| item.ends.is_some());
        self.graph(&nodes, &edges.collect_vec(), &Name::clone)
    }

    /// `L ← K → R` of a block, where this is the scope inside it. Of the nodes around it, it has those that it names.
    pub(super) fn span(&self, clauses: &[Clause]) -> Option<[Morphism; 2]> {
        let items = listed(clauses);
        let merges = clauses.iter().filter_map(|clause| match clause {
            Clause::Merge(one, other) => Some([one, other]),
            _ => None,
        });
        let merges = merges.collect_vec();
        let named = items.iter().flat_map(|(item, _)| item.nodes());
        let named = named
            .chain(merges.iter().flatten().copied())
            .unique()
            .collect_vec();
        let has_fate =
            |name: &Name, fate: Fate| self.find(name).is_some_and(|node| node.fate == fate);
        let nodes = |fate: Fate| {
            named
                .iter()
                .copied()
                .filter(|name| has_fate(name, fate))
                .collect_vec()
        };
        let edge_fate = |item: &Item, fate: Fate| {
            // An edge does not outlast its nodes.
            let loses_node = item.nodes().any(|name| has_fate(name, Fate::Deleted));
            if fate == Fate::Kept && loses_node {
                Fate::Deleted
            } else {
                fate
            }
        };
        let edges = |wanted: Fate| {
            let own = items
                .iter()
                .filter(|(item, fate)| item.ends.is_some() && edge_fate(item, *fate) == wanted);
            own.map(|&(item, _)| item).collect_vec()
        };
        let kept_nodes = nodes(Fate::Kept);
        let kept_edges = edges(Fate::Kept);
        let interface = self.graph(&kept_nodes, &kept_edges, &Name::clone)?;
        let leg = |fate: Fate, merged: &dyn Fn(&Name) -> Name| {
            let nodes = [kept_nodes.clone(), nodes(fate)].concat();
            let side = self.graph(&nodes, &[kept_edges.clone(), edges(fate)].concat(), merged)?;
            let image = |name: &&Name| {
                let name = merged(name);
                (0..side.node_count()).find(|&node| *name == *side.node_name(node))
            };
            let images = kept_nodes.iter().map(image).collect::<Option<Vec<_>>>()?;
            Morphism::new(&interface, &side, images, (0..kept_edges.len()).collect()).ok()
        };
        Some([
            leg(Fate::Deleted, &Name::clone)?,
            leg(Fate::Created, &|name| representative(name, &merges))?,
        ])
    }
}

/// The same one of all the nodes that `merges` make one with `name`.
fn representative(name: &Name, merges: &[[&Name; 2]]) -> Name {
    let mut pairs = merges.to_vec();
    let mut own = name;
    while let Some([stays, goes]) = pairs.pop() {
        for name in pairs.iter_mut().flatten().chain([&mut own]) {
            if *name == goes {
                *name = stays;
            }
        }
    }
    own.clone()
}
